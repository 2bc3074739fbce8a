"""Adding and dropping mates, loops and couplings.

Each node that a constraint passes through is told who holds that constraint, so that an edit of
the node can find it without a search.
"""

import weakref
from collections.abc import Callable

from scenegraph.assembly.structure import (
    BaseAssembly,
    BaseNode,
    BoundCoupling,
    BoundLoop,
    BoundMate,
    Chain,
    mark_owner_edited,
    path_of,
)
from scenegraph.parts.definition import mark_edited


def set_mate(node: BaseNode, mate: BoundMate) -> None:
    """Give a node its mate, or a new form of it."""
    node._mate = mate
    _register(node, mate.own.chain + mate.target.chain)
    mark_owner_edited(node)


def set_loop(owner: BaseAssembly, loop: BoundLoop) -> None:
    """Give an assembly a loop, or a new form of one that it has."""
    owner._loops[loop.name] = loop
    _register(owner, loop.mate.own.chain + loop.mate.target.chain)
    mark_edited(owner)


def drop_loop(owner: BaseAssembly, name: str) -> None:
    """Open one of an assembly's loops."""
    del owner._loops[name]
    mark_edited(owner)


def add_coupling(owner: BaseAssembly, coupling: BoundCoupling) -> None:
    """Give an assembly a coupling."""
    owner._couplings[coupling.follower] = coupling
    _register(owner, coupling.follower + coupling.leader)
    mark_edited(owner)


def drop_coupling(owner: BaseAssembly, follower: Chain) -> None:
    """Free a follower."""
    del owner._couplings[follower]
    mark_edited(owner)


def drop_couplings(owner: BaseAssembly, is_affected: Callable[[Chain], bool]) -> list[str]:
    """Drop the couplings whose follower or leader is affected. Returns their followers' paths."""
    dropped = [
        coupling.follower
        for coupling in owner._couplings.values()
        if is_affected(coupling.follower) or is_affected(coupling.leader)
    ]
    for follower in dropped:
        drop_coupling(owner, follower)
    return [path_of(follower) for follower in dropped]


def leader_of(follower: Chain) -> Chain | None:
    """The joint that one follows, by a coupling of any assembly along its chain."""
    for depth, node in enumerate(follower):
        if node._owner is not None and (coupling := node._owner._couplings.get(follower[depth:])):
            return follower[:depth] + coupling.leader
    return None


def is_follower(owner: BaseAssembly, joint: Chain) -> bool:
    """Whether a joint in an assembly follows another, there or in any assembly around it."""
    if leader_of(joint):
        return True
    around = (each for each in assemblies_depending_on(joint[0]) if each is not owner)
    return any(follower[-len(joint) :] == joint for each in around for follower in each._couplings)


def follows(joint: Chain, other: Chain) -> bool:
    """Whether a joint is `other`, or follows it through any number of couplings."""
    if not other[-1]._dependents:  # nothing follows it, which spares a walk down a long chain
        return joint == other
    seen: set[Chain] = set()
    current: Chain | None = joint
    while current is not None and current != other and current not in seen:
        seen.add(current)
        current = leader_of(current)
    return current == other


def nodes_depending_on(node: BaseNode) -> list[BaseNode]:
    """The nodes whose mates pass through a node, or once did."""
    return [each for each in node._dependents or () if isinstance(each, BaseNode)]


def assemblies_depending_on(node: BaseNode) -> list[BaseAssembly]:
    """The assemblies whose loops or couplings pass through a node, or once did."""
    return [each for each in node._dependents or () if isinstance(each, BaseAssembly)]


def _register(holder: BaseNode | BaseAssembly, nodes: Chain) -> None:
    for node in nodes:
        if node._dependents is None:
            node._dependents = weakref.WeakSet()
        node._dependents.add(holder)

"""The edits of a node that bear on mates, loops and couplings. A refused edit changes nothing."""

from __future__ import annotations

from scenegraph.algebra.displacement import Displacement
from scenegraph.assembly import constraints, nesting, nodes
from scenegraph.assembly.constraints import assemblies_depending_on, nodes_depending_on
from scenegraph.assembly.paths import find_chain, require_frame
from scenegraph.assembly.rest_pose import rest_pose
from scenegraph.assembly.structure import (
    Anchor,
    BaseAssembly,
    BaseNode,
    BoundCoupling,
    BoundMate,
    Chain,
    mark_owner_edited,
    path_of,
)
from scenegraph.errors import BadValueError, UnknownNameError
from scenegraph.kinematics.joint import Joint, as_joint, has_one_value
from scenegraph.parts.definition import Definition
from scenegraph.support.messages import listing, warn


def set_joint(node: BaseNode, joint: Joint | None) -> None:
    """Give a node another joint, or none, and drop the couplings that this one cannot hold."""
    nodes.swap_joint(node, as_joint(joint))
    if has_one_value(joint):
        return
    dropped = []
    for assembly in assemblies_depending_on(node):
        dropped += constraints.drop_couplings(assembly, lambda chain: chain[-1] is node)
    if dropped:
        warn(f"changing the joint of {node._name!r} dropped the coupling of {listing(dropped)}")


def unmate(node: BaseNode) -> None:
    """Drop a node's mate and its joint, and fix it where it is at rest."""
    if node._mate is None:
        return
    pose = rest_pose((node,))
    set_joint(node, None)
    node._mate = None
    node._at = pose
    mark_owner_edited(node)


def remove(node: BaseNode) -> list[str]:
    """Take a node out of its assembly. Returns what else this changes, for a warning."""
    changes = _release(node)
    nodes.take_out(node)
    node._mate = None
    return changes


def require_room(owner: BaseAssembly, node: BaseNode, name: str) -> None:
    """Refuse to move a node into an assembly if that makes a cycle, or two things of one name."""
    nesting.prepare_to_place(node._definition, owner)
    nodes.require_free_name(owner, name, but_for=node)
    if node._joint is not None:
        nodes.require_free_joint_name(owner, node._joint.name or name, but_for=node)


def reparent(node: BaseNode, owner: BaseAssembly, name: str, at: Displacement) -> list[str]:
    """Move a node to the end of an assembly that has room. Returns what else this changes."""
    changes = remove(node)
    node._at = at
    nodes.insert(owner, node, name)
    return changes


def _release(node: BaseNode) -> list[str]:
    """Make every constraint let go of a node. What was mated to it stays where it is."""
    # Every pose is found before anything changes, as the node's loops and couplings bear on them.
    new_mates = {
        holder: mate._replace(own=_cut_at(node, mate.own), target=_cut_at(node, mate.target))
        for holder in nodes_depending_on(node)
        if (mate := holder._mate) and mate.refers_to(node)
    }
    changes = []
    for assembly in assemblies_depending_on(node):
        for loop in list(assembly._loops.values()):
            if loop.mate.refers_to(node):
                constraints.drop_loop(assembly, loop.name)
                changes.append(f"loop {loop.name!r} is opened")
        for path in constraints.drop_couplings(assembly, lambda chain: node in chain):
            changes.append(f"joint {path!r} is uncoupled")
    siblings = [h for h in new_mates if h._mate and h._mate.target.chain[:1] == (node,)]
    for holder, mate in new_mates.items():
        constraints.set_mate(holder, mate)
        changes.append(f"{holder._name!r}, which was mated to it, stays where it is")
    for holder in siblings:
        if holder._joint is None:  # it is fixed to its own assembly, which needs no mate
            unmate(holder)
    node._dependents = None
    return sorted(changes)


def _cut_at(node: BaseNode, anchor: Anchor) -> Anchor:
    """The same frame, held by the assembly that holds `node`, if its path passes through that."""
    if node not in anchor.chain:
        return anchor
    cut = anchor.chain.index(node)
    return Anchor(anchor.chain[:cut], rest_pose(anchor.chain[cut:]) * anchor.frame_pose(None))


def replace(node: BaseNode, definition: Definition) -> None:
    """Put another definition in a node. What reached into the old one finds its like in the new."""
    nesting.prepare_to_place(definition, nodes.owner_of(node))
    rebind = _Rebinder(node, definition)
    assemblies = assemblies_depending_on(node)
    try:
        mates = {
            holder: rebind.mate(holder._mate, own_start=(holder,))
            for holder in (node, *nodes_depending_on(node))
            if holder._mate is not None
        }
        loops = [
            (assembly, loop._replace(mate=rebind.mate(loop.mate)))
            for assembly in assemblies
            for loop in assembly._loops.values()
        ]
        couplings = [
            (assembly, rebind.coupling(coupling))
            for assembly in assemblies
            for coupling in assembly._couplings.values()
        ]
    except UnknownNameError as error:
        raise BadValueError(
            f"{definition.name!r} cannot replace {node._name!r}, as a mate or coupling needs "
            f"what it lacks: {error}"
        ) from None

    node._definition = definition
    mark_owner_edited(node)
    for holder, mate in mates.items():
        constraints.set_mate(holder, mate)
    for assembly, loop in loops:
        constraints.set_loop(assembly, loop)
    for assembly in assemblies:  # couplings are kept by their follower's chain, which may be new
        constraints.drop_couplings(assembly, lambda chain: True)
    for assembly, coupling in couplings:
        constraints.add_coupling(assembly, coupling)


class _Rebinder:
    """Gives constraints as they would be with another definition in a node. It changes nothing."""

    def __init__(self, node: BaseNode, definition: Definition) -> None:
        self._replaced = node
        self._replacement = definition

    def mate(self, mate: BoundMate, own_start: Chain = ()) -> BoundMate:
        """A mate whose own chain starts below `own_start`."""
        own = self._anchor(Anchor(own_start + mate.own.chain, mate.own.frame))
        own = own._replace(chain=own.chain[len(own_start) :])
        return mate._replace(own=own, target=self._anchor(mate.target))

    def coupling(self, coupling: BoundCoupling) -> BoundCoupling:
        follower, leader = self._chain(coupling.follower), self._chain(coupling.leader)
        for chain in follower, leader:
            if not has_one_value(chain[-1]._joint):
                path = path_of(chain)
                raise UnknownNameError(f"{path!r} would have no joint to couple", name=path)
        return coupling._replace(follower=follower, leader=leader)

    def _anchor(self, anchor: Anchor) -> Anchor:
        chain = self._chain(anchor.chain)
        if chain and isinstance(anchor.frame, str):
            is_replaced = chain[-1] is self._replaced
            require_frame(self._replacement if is_replaced else chain[-1]._definition, anchor.frame)
        return Anchor(chain, anchor.frame)

    def _chain(self, chain: Chain) -> Chain:
        if self._replaced not in chain[:-1]:
            return chain
        inside = chain.index(self._replaced) + 1
        return chain[:inside] + find_chain(self._replacement, path_of(chain[inside:]))

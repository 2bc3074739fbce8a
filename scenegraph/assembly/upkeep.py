"""Keeping mates, loops and couplings sound when a node that they refer to is edited."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from scenegraph.assembly.mates import (
    Anchor,
    Chain,
    Mate,
    add_coupling,
    add_loop,
    anchor,
    as_joint,
    attach,
    path_of,
    pose_of,
)
from scenegraph.errors import BadValueError, UnknownNameError
from scenegraph.kinematics.joints import Joint
from scenegraph.support.messages import listing, warn

if TYPE_CHECKING:
    from scenegraph.assembly.assembly import Assembly
    from scenegraph.assembly.node import Node
    from scenegraph.parts.definition import Part


def set_joint(node: Node, joint: Joint | None) -> None:
    """Give a node another joint, or none, dropping the couplings that no longer can hold."""
    owner, old = node._owner, node._joint_name if node._joint else None
    if as_joint(joint) is not None and owner is not None:
        assert joint is not None
        if (joint.name or node._name) != old:
            owner._require_free_joint_name(joint.name or node._name)
    lost = []
    if joint is None or len(joint._coordinates()) != 1:
        for holder in _holders(node):
            lost += _drop_couplings(holder, lambda chain: chain[-1] is node)
    if owner is not None:
        owner._unlist_joint(node)
    node._joint = joint
    if owner is not None:
        owner._list_joint(node)
    node._changed()
    if lost:
        warn(f"changing the joint of {node._name!r} dropped the coupling of {listing(lost)}")


def _holders(node: Node) -> list[Any]:
    return list(node._dependents or ())


def _drop_couplings(holder: Any, affected: Callable[[Chain], bool]) -> list[str]:
    couplings = getattr(holder, "_couplings", {})
    lost = [key for key, c in couplings.items() if affected(c.follower) or affected(c.leader)]
    for key in lost:
        del couplings[key]
        holder._changed()
    return [path_of(key) for key in lost]


def release(node: Node) -> list[str]:
    """Let go of a node that is about to leave its assembly, and say what this changes.

    What was mated to it stays where it is, now held by the assembly that held the node.
    """

    def shortened(end: Anchor) -> Anchor:
        if node not in end.chain:
            return end
        cut = end.chain.index(node)
        return Anchor(end.chain[:cut], pose_of(end.chain[cut:]) * end.frame_on(None))

    # Every pose is found before anything changes, as the node's loops and couplings bear on them.
    holders = _holders(node)
    remade = {
        holder: mate._replace(own=shortened(mate.own), target=shortened(mate.target))
        for holder in holders
        if (mate := getattr(holder, "_mate", None))
        and node in (*mate.own.chain, *mate.target.chain)
    }
    changes = []
    for holder in holders:
        if hasattr(holder, "_loops"):
            for name, (_, closing, _) in list(holder._loops.items()):
                if node in (*closing.own.chain, *closing.target.chain):
                    del holder._loops[name]
                    holder._changed()
                    changes.append(f"loop {name!r} is opened")
            lost = _drop_couplings(holder, lambda chain: node in chain)
            changes += [f"joint {path!r} is uncoupled" for path in lost]
        elif holder in remade:
            was_on_it, holder._mate = holder._mate.target.chain[:1] == (node,), remade[holder]
            holder._changed()
            if was_on_it and holder._joint is None:
                holder.unmate()
            changes.append(f"{holder._name!r}, which was mated to it, stays where it is")
    node._dependents = None
    return sorted(changes)


def redirect(node: Node, definition: Part | Assembly) -> None:
    """Point what reaches into `node` at the same paths and frames in its next definition.

    If one is not there, this raises before it has changed anything.
    """

    def chain_through(chain: Chain) -> Chain:
        if node not in chain[:-1]:
            return chain
        cut = chain.index(node) + 1
        return chain[:cut] + anchor(definition, f"{path_of(chain[cut:])}:", bare="path").chain

    def checked(end: Anchor, chain: Chain) -> Anchor:
        if isinstance(end.frame, str) and chain:
            (definition if chain[-1] is node else chain[-1]._definition).frames[end.frame]
        return Anchor(chain, end.frame)

    def mate_through(mate: Mate, own_start: Chain = ()) -> Mate:
        own = checked(mate.own, chain_through(own_start + mate.own.chain))
        target = checked(mate.target, chain_through(mate.target.chain))
        return mate._replace(own=own._replace(chain=own.chain[len(own_start) :]), target=target)

    def joint_through(chain: Chain) -> Chain:
        found = chain_through(chain)
        joint = found[-1]._joint
        if joint is None or len(joint._coordinates()) != 1:
            raise UnknownNameError(f"{path_of(found)!r} would have no joint to couple")
        return found

    edits: list[tuple[Callable[..., None], Any, Any]] = []
    try:
        holders: set[Any] = {node, *_holders(node)}
        for holder in holders:
            if hasattr(holder, "_loops"):
                for loop in holder._loops.values():
                    edits.append((add_loop, holder, loop._replace(mate=mate_through(loop.mate))))
                couplings = [
                    c._replace(follower=joint_through(c.follower), leader=joint_through(c.leader))
                    for c in holder._couplings.values()
                ]
                edits.append((_drop_couplings, holder, bool))  # type: ignore[arg-type]
                edits += [(add_coupling, holder, coupling) for coupling in couplings]
            elif holder._mate is not None:
                edits.append((attach, holder, mate_through(holder._mate, (holder,))))
    except UnknownNameError as error:
        raise BadValueError(
            f"{definition.name!r} cannot replace {node._name!r}, as a mate or coupling needs "
            f"what it lacks: {error}"
        ) from None
    for edit, holder, value in edits:
        edit(holder, value)

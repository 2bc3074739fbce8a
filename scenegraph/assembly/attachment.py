"""Mating a node that is already placed, so that nothing moves.

The mate's two ends are unnamed frames, worked out from where the node and its target stand.
"""

import contextlib
from collections.abc import Iterator

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.displacement import IDENTITY, Displacement
from scenegraph.assembly import anchors, constraints, nodes
from scenegraph.assembly.flattening import flatten
from scenegraph.assembly.nesting import contents_first
from scenegraph.assembly.rest_pose import rest_pose, scene_at_rest
from scenegraph.assembly.structure import (
    Anchor,
    BaseAssembly,
    BaseNode,
    BoundMate,
    Chain,
    joint_path_of,
    mark_owner_edited,
    path_of,
)
from scenegraph.errors import BadValueError
from scenegraph.kinematics.joint import Joint, has_one_value, move_at_rest, resting_at
from scenegraph.parts.features import Feature
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.messages import listing

#: How far a closed loop may settle from where it was, in mm or in a quaternion's components.
_SETTLING = 1e-6


def attach(
    root: BaseAssembly, chain: Chain, to: Chain, frame: Displacement, joint: Joint | None
) -> list[str]:
    """Mate the node at the end of `chain` to the end of `to`, with a joint at `frame`.

    All three start from `root`. Returns what else this changes, for a warning.
    """
    node = chain[-1]
    target = _from_owner(chain, to)
    _require_not_carried(chain, target)
    pose = rest_pose(chain)
    target_pose = rest_pose(chain[:-1] + target)
    moving_side = frame if joint is None else frame * move_at_rest(joint)
    mate = BoundMate(
        own=Anchor((), pose.to(moving_side)),
        target=Anchor(target, IDENTITY),
        offset=target_pose.to(frame),
        flip=False,
    )

    may_move_others = len(chain) > 1 or bool(node._dependents)
    before = scene_at_rest(root) if may_move_others and _has_loops_or_couplings(root) else None
    with _undone_on_error(node):
        changes = _swap_joint(node, joint)
        if target or joint is not None:
            constraints.set_mate(node, mate)
        else:  # it is fixed to its own assembly, which needs no mate
            node._mate = None
            node._at = target_pose.to(pose)
            mark_owner_edited(node)
        if before is not None:
            _require_unmoved(root, before, path_of(chain))
    return changes


def joint_frame(
    root: BaseAssembly, chain: Chain, frame: str | Feature | Displacement | None
) -> Displacement:
    """The pose in `root` of a user's `frame`; by default, that of the end of `chain`."""
    if frame is None:
        return rest_pose(chain)
    if isinstance(frame, Displacement):
        return frame
    anchor = anchors.find(root, frame, bare="path")
    return rest_pose(anchor.chain) * anchor.frame_pose(root)


def _from_owner(chain: Chain, to: Chain) -> Chain:
    """A target's chain from the assembly that holds the node, which is where its mate is kept."""
    holder = chain[:-1]
    if to and to[: len(holder)] != holder:
        raise BadValueError(
            f"cannot attach {path_of(chain)!r} to {path_of(to)!r}, which is outside "
            f"{path_of(holder)!r}: attach all of that, or first move the node out with reparent()"
        )
    return to[len(holder) :]


def _require_not_carried(chain: Chain, target: Chain) -> None:
    """Refuse a target that moves with the node: one inside it, or on it through any mates."""
    names = []
    carrier = target
    while carrier and carrier[0] is not chain[-1]:
        names.append(carrier[0]._name)
        mate = carrier[0]._mate
        carrier = () if mate is None else mate.target.chain
    if carrier:
        target_path = path_of(chain[:-1] + target)
        what = "itself" if target == chain[-1:] else f"{target_path!r}, which it carries,"
        advice = f"; attach {names[-1]!r} to something else first" if names else ""
        raise BadValueError(f"attaching {path_of(chain)!r} to {what} would make a cycle{advice}")


def _swap_joint(node: BaseNode, joint: Joint | None) -> list[str]:
    """Give a node another joint, at rest, and leave the joints coupled to it at their values.

    Returns the couplings that this drops, in words.
    """
    coupled = [
        (assembly, coupling, _values_at_rest(assembly, coupling.follower, coupling.leader))
        for assembly in constraints.assemblies_depending_on(node)
        for coupling in assembly._couplings.values()
        if node in (coupling.follower[-1], coupling.leader[-1])
    ]
    nodes.swap_joint(node, joint)
    changes = []
    for assembly, coupling, values in coupled:
        ends = coupling.follower, coupling.leader
        if joint is None or not has_one_value(joint):
            constraints.drop_coupling(assembly, coupling.follower)
            changes.append(f"joint {path_of(coupling.follower)!r} is uncoupled")
            for end, value in zip(ends, values or (), strict=False):
                _keep_value(end, value, but_for=node)
        elif values is not None:
            follower, leader = (
                joint.rest if end[-1] is node else value
                for end, value in zip(ends, values, strict=True)
            )
            offset = follower - coupling.ratio * leader
            constraints.add_coupling(assembly, coupling._replace(offset=offset))
    return sorted(changes)


def _values_at_rest(assembly: BaseAssembly, *chains: Chain) -> list[float] | None:
    """The value of the joint at the end of each chain; None if the assembly cannot be posed."""
    scene = scene_at_rest(assembly)
    if scene is None:
        return None
    table = scene.mechanism.joints
    numbers = [table.find(joint_path_of(chain)) for chain in chains]
    return scene.configuration.values[table.first_coordinate[numbers], 0].tolist()


def _keep_value(chain: Chain, value: float, but_for: BaseNode) -> None:
    """Make a joint rest at a value, unless it lies in a definition that others may share."""
    node = chain[0]
    if len(chain) == 1 and node is not but_for and node._joint is not None:
        nodes.swap_joint(node, resting_at(node._joint, np.array([value])))


def _has_loops_or_couplings(root: BaseAssembly) -> bool:
    """Whether anything may hold a joint away from its rest value."""
    assemblies = (each for each in contents_first([root]) if isinstance(each, BaseAssembly))
    return any(each._loops or each._couplings for each in assemblies)


def _require_unmoved(root: BaseAssembly, before: SceneArrays, path: str) -> None:
    """Refuse an edit after which loops or couplings hold something in another pose."""
    try:
        after = flatten(root)
    except BadValueError as error:
        raise BadValueError(f"cannot attach {path!r} so: {error}") from None
    moves = arrays.between(before.world, after.world)  # pairs (7, rows)
    shifts_and_turns = moves[[0, 1, 2, 4, 5, 6]]
    moved = np.flatnonzero(abs(shifts_and_turns).max(axis=0) > _SETTLING).tolist()
    if moved:
        raise BadValueError(
            f"attaching {path!r} so would move {listing(map(before.hierarchy.path, moved))}, "
            "through a loop or a coupling; open or uncouple that first"
        )


@contextlib.contextmanager
def _undone_on_error(node: BaseNode) -> Iterator[None]:
    """If the block fails, put back a node's place, and the joints and couplings around it."""
    mate, at = node._mate, node._at
    couplings = {each: dict(each._couplings) for each in constraints.assemblies_depending_on(node)}
    jointed = [node, *(other for each in couplings for other in each._jointed.values())]
    joints = {each: each._joint for each in jointed}
    try:
        yield
    except BaseException:
        node._mate, node._at = mate, at
        mark_owner_edited(node)
        for each, joint in joints.items():
            nodes.swap_joint(each, joint)
        for assembly, kept in couplings.items():
            constraints.drop_couplings(assembly, lambda chain: True)
            for coupling in kept.values():
                constraints.add_coupling(assembly, coupling)
        raise

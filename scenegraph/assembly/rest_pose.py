"""Poses with the joints at rest, without flattening where that can be avoided."""

from collections.abc import Callable

from scenegraph.algebra.displacement import IDENTITY, Displacement
from scenegraph.assembly.flattening import flatten
from scenegraph.assembly.structure import BaseAssembly, BaseNode, Chain, path_of
from scenegraph.errors import BadValueError, LoopError
from scenegraph.kinematics.joint import move_at_rest
from scenegraph.scene.scene_arrays import SceneArrays


def rest_pose(chain: Chain, *, strict: bool = False) -> Displacement:
    """The pose of a chain's end in the assembly where it starts.

    Unless `strict`, a loop that cannot close is taken as open, so that the model stays editable.
    """
    pose = IDENTITY
    for node in chain:
        if node._mate is not None or node._joint is not None:
            return _constrained_pose(chain, strict)
        pose = node._at if pose is IDENTITY else pose * node._at
    return pose


def pose_before_joint(node: BaseNode) -> Displacement:
    """A mated node's pose in its assembly, with its own joint at zero."""
    mate = node._mate
    assert mate is not None

    def pose_of(chain: Chain) -> Displacement:
        return pose_below((node,), chain) if chain is mate.own.chain else rest_pose(chain)

    return _pose_in_owner(node, IDENTITY, pose_of)


def pose_below(upper: Chain, lower: Chain) -> Displacement:
    """The pose of the end of `lower` in the end of `upper`, where it starts.

    A loop or a coupling along `upper` may hold a joint of `lower`, so this is not `rest_pose`.
    """
    if not lower:
        return IDENTITY
    owners = [node._owner for node in upper if node._owner is not None]
    if not any(owner._loops or owner._couplings for owner in owners):
        return rest_pose(lower)
    return rest_pose(upper).to(rest_pose(upper + lower))


def scene_at_rest(assembly: BaseAssembly) -> SceneArrays | None:
    """An assembly at rest; None if it cannot be posed, as such a model must stay editable."""
    try:
        return flatten(assembly)
    except BadValueError:
        return None


def _constrained_pose(chain: Chain, strict: bool) -> Displacement:
    poses = _unsolved_poses(chain)
    root = chain[0]._owner
    if root is not None and _needs_solving(poses):
        try:
            scene = flatten(root)
            return scene.pose(scene.hierarchy.find(path_of(chain)))
        except LoopError:
            if strict:
                raise
    return Displacement.from_series(poses[node] for node in chain)


def _unsolved_poses(chain: Chain) -> dict[BaseNode, Displacement]:
    """The pose in its assembly of each node that a chain rests on, each joint at its own rest."""
    poses: dict[BaseNode, Displacement] = {}

    def pose_of(known: Chain) -> Displacement:
        return Displacement.from_series(poses[node] for node in known)

    stack = list(chain)
    while stack:
        node = stack[-1]
        needed = node._mate.target.chain + node._mate.own.chain if node._mate else ()
        if waiting := [other for other in needed if other not in poses]:
            stack += waiting
            continue
        stack.pop()
        move = IDENTITY if node._joint is None else move_at_rest(node._joint)
        poses[node] = _pose_in_owner(node, move, pose_of)
    return poses


def _needs_solving(nodes: dict[BaseNode, Displacement]) -> bool:
    """Whether a loop or a coupling may hold one of these nodes' joints away from its own rest."""
    if all(node._joint is None for node in nodes):
        return False
    owners = {node._owner for node in nodes}
    return any(owner._loops or owner._couplings for owner in owners if owner is not None)


def _pose_in_owner(
    node: BaseNode, move: Displacement, pose_of: Callable[[Chain], Displacement]
) -> Displacement:
    """A node's pose when its joint makes `move`. `pose_of` gives those of its mate's chains."""
    mate = node._mate
    if mate is None:
        return node._at if move is IDENTITY else node._at * move
    fixed_side = pose_of(mate.target.chain) * mate.before_joint(node._owner)
    back_to_node = mate.after_joint(node._definition) * pose_of(mate.own.chain).inverse()
    return fixed_side * move * back_to_node

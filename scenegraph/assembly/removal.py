"""Taking a node out of its assembly, for good or to put it in another, so that nothing jumps.

The node's loops and couplings go with it, and they may have held joints away from their rest
values. So every pose and value is found first, while they still stand.
"""

from collections.abc import Collection

from scenegraph.assembly import constraints, nesting, nodes
from scenegraph.assembly.constraints import assemblies_depending_on, nodes_depending_on
from scenegraph.assembly.paths import end_of
from scenegraph.assembly.rest_pose import pose_below, rest_pose, scene_at_rest
from scenegraph.assembly.structure import (
    Anchor,
    BaseAssembly,
    BaseNode,
    BoundMate,
    Chain,
    joint_path_of,
    mark_owner_edited,
)
from scenegraph.kinematics.joint import rest_values, resting_at
from scenegraph.support.types import Floats


def remove(node: BaseNode) -> list[str]:
    """Take a node out of its assembly. Returns what else this changes, for a warning."""
    mated = [each for each in nodes_depending_on(node) if each._mate and each._mate.refers_to(node)]
    new_mates = {holder: _mate_without(node, holder) for holder in mated}
    # These end up fixed to their own assembly, which needs no mate.
    fixed_poses = {holder: rest_pose((holder,)) for holder in mated if _is_fixed_on(node, holder)}
    values: dict[BaseNode, Floats] = {}
    for assembly in assemblies_depending_on(node):
        values |= _values_to_keep(assembly, mated)

    changes = _drop_loops_and_couplings(node)
    if changes:
        for jointed, value in values.items():
            _keep_value(jointed, value)
    for holder, mate in new_mates.items():
        constraints.set_mate(holder, mate)
        changes.append(f"{holder._name!r}, which was mated to it, stays where it is")
    for holder, pose in fixed_poses.items():
        holder._mate = None
        holder._at = pose
        mark_owner_edited(holder)
    nodes.take_out(node)
    node._mate = None
    node._dependents = None
    return sorted(changes)


def reparent(root: BaseAssembly, chain: Chain, to: Chain, name: str) -> list[str]:
    """Move the node at the end of `chain` into the assembly at the end of `to`, keeping its pose.

    Both chains start from `root`. Returns what else this changes, for a warning.
    """
    node = chain[-1]
    owner = end_of(root, to)
    assert isinstance(owner, BaseAssembly)
    nesting.prepare_to_place(node._definition, owner)
    nodes.require_free_name(owner, name, but_for=node)
    if node._joint is not None:
        nodes.require_free_joint_name(owner, node._joint.name or name, but_for=node)
    old_parent = rest_pose(chain[:-1], strict=True)
    new_parent = rest_pose(to, strict=True)
    value = _value_at_rest(root, chain) if assemblies_depending_on(node) else None

    changes = remove(node)
    if changes:
        new_parent = rest_pose(to)  # a joint that the node had held may have let go
    node._at = new_parent.to(old_parent) * node._at
    if value is not None:
        _keep_value(node, value)
    nodes.insert(owner, node, name)
    return changes


def _is_fixed_on(node: BaseNode, holder: BaseNode) -> bool:
    """Whether a mated node is fixed on its sibling `node`, or on something inside that."""
    assert holder._mate is not None
    return holder._joint is None and holder._mate.target.chain[:1] == (node,)


def _mate_without(node: BaseNode, holder: BaseNode) -> BoundMate:
    """A mate with its frames where they are, but no longer on paths that pass through `node`."""

    def cut_short(anchor: Anchor, start: Chain) -> Anchor:
        if node not in anchor.chain:
            return anchor
        cut = anchor.chain.index(node)
        kept, lost = anchor.chain[:cut], anchor.chain[cut:]
        return Anchor(kept, pose_below(start + kept, lost) * anchor.frame_pose(None))

    mate = holder._mate
    assert mate is not None
    return mate._replace(own=cut_short(mate.own, (holder,)), target=cut_short(mate.target, ()))


def _drop_loops_and_couplings(node: BaseNode) -> list[str]:
    changes = []
    for assembly in assemblies_depending_on(node):
        for loop in list(assembly._loops.values()):
            if loop.mate.refers_to(node):
                constraints.drop_loop(assembly, loop.name)
                changes.append(f"loop {loop.name!r} is opened")
        for path in constraints.drop_couplings(assembly, lambda chain: node in chain):
            changes.append(f"joint {path!r} is uncoupled")
    return changes


def _values_to_keep(
    assembly: BaseAssembly, staying: Collection[BaseNode]
) -> dict[BaseNode, Floats]:
    """The values at rest of an assembly's own joints, less those that a loop solves.

    A loop that opens lets its joints go, except for those of the nodes that are `staying`.
    Joints further in belong to definitions that other instances share, so they are left alone.
    """
    scene = scene_at_rest(assembly)
    if scene is None:
        return {}
    table = scene.mechanism.joints
    solved = scene.mechanism.solved_joints(scene.configuration)
    values = {}
    for number, entry in enumerate(table.entries):
        if entry.owner == 0 and entry.row is not None:
            node = assembly._jointed[entry.name]
            if number not in solved or node in staying:
                values[node] = scene.configuration.values[table.span(number), 0]
    return values


def _value_at_rest(root: BaseAssembly, chain: Chain) -> Floats | None:
    """The value of the joint at the end of a chain; None if it has none, or cannot be posed."""
    if chain[-1]._joint is None or (scene := scene_at_rest(root)) is None:
        return None
    table = scene.mechanism.joints
    number = table.find(joint_path_of(chain))
    return scene.configuration.values[table.span(number), 0]


def _keep_value(node: BaseNode, value: Floats) -> None:
    """Make a joint that follows nothing rest at a value (coordinates,)."""
    assert node._joint is not None
    if tuple(value) != rest_values(node._joint) and not constraints.leader_of((node,)):
        nodes.swap_joint(node, resting_at(node._joint, value))

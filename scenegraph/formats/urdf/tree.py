"""A scene's mechanism as URDF needs it: a tree of links, with one axis at most between two.

An *edge* is what places a row on its carrier, and has that row's number. All rows here are the
whole model's, since a selection moves with rows that it leaves out.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.displacement import IDENTITY, Displacement, from_pair
from scenegraph.algebra.displacements import from_pairs
from scenegraph.algebra.vector import as_vector, cross
from scenegraph.formats.urdf.axes import Axis, Mimic, joint_axes
from scenegraph.formats.urdf.names import UniqueNames, short_paths
from scenegraph.formats.urdf.notes import Notes
from scenegraph.kinematics.joint import LIMIT_SLACK, stages_of
from scenegraph.kinematics.tree import KinematicTree
from scenegraph.scene.scene_arrays import SceneArrays

#: How far a link's origin may be from an axis, in mm, and count as on it.
_ON_AXIS = 1e-10


class Link(NamedTuple):
    """A link, and the joint above it. The root has no `parent`, and a fixed joint no `axis`."""

    name: str
    row: int | None  # in the scene, if it stands for an occurrence there
    parent: str | None
    origin: Displacement = IDENTITY  # in its parent, with the axis at zero
    axis: Axis | None = None


class LinkTree(NamedTuple):
    """Every link after its parent, and the names that the moving joints have taken."""

    links: list[Link]
    joint_names: UniqueNames


class _Step(NamedTuple):
    """One move outward from the root: from `parent` along an edge to `row`."""

    row: int
    parent: int
    edge: int
    is_backward: bool  # it ends on the edge's carrier


class _JointMove(NamedTuple):
    """The pose of one end of an edge in the other: before × each of the axes × after."""

    before: Displacement
    axes: list[Axis]
    after: Displacement

    def inverse(self) -> _JointMove:
        """The move from the other end, at the same values."""
        axes = [axis._replace(direction=-axis.direction) for axis in reversed(self.axes)]
        return _JointMove(self.after.inverse(), axes, self.before.inverse())


def link_tree(scene: SceneArrays, notes: Notes) -> LinkTree:
    """A link for each occurrence, in that occurrence's frame, and for all that carries one."""
    scene_row = {model_row: row for row, model_row in enumerate(scene.model_rows.tolist())}
    steps = _leading_to(scene_row, _walk_outward(scene.mechanism.tree))
    paths = short_paths(scene.whole)

    link_names = UniqueNames()
    name_of = {step.row: link_names.claim(paths[step.row]) for step in steps}
    name_of[0] = link_names.claim(scene.name)

    for loop in scene.mechanism.loops:
        if loop.own.row in scene_row and loop.target.row in scene_row:
            path = _path_in(paths[loop.owner], loop.name)
            notes.add("URDF is a tree, so these loops are left open", path)
    joint_names = UniqueNames()
    moves = _joint_moves(scene, {step.edge for step in steps}, paths, joint_names, notes)

    links = [Link(name_of[0], row=0, parent=None)]
    for step, origin in zip(steps, _poses_in_parents(scene, steps), strict=True):
        link = Link(name_of[step.row], scene_row.get(step.row), name_of[step.parent], origin)
        if step.edge in moves:
            move = moves[step.edge]
            links += _moving_links(link, move.inverse() if step.is_backward else move, link_names)
        else:
            links.append(link)
    if scene.whole.record(0).mass is None:
        links = _without_idle_root(links)
    return LinkTree(links, joint_names)


def _walk_outward(tree: KinematicTree) -> list[_Step]:
    """A step to every row, depth first from the root.

    An assembly that is mated by a frame inside it hangs from that inner row, so the edges from
    there to the assembly are walked backward.
    """
    # Each edge runs from a row's carrier to the row, or else to the inner row that it is mated by.
    starts = tree.carrier.tolist()
    ends = [tree.inner_row.get(row, row) for row in range(len(tree))]
    edges_at: list[list[int]] = [[] for _ in starts]
    for edge in reversed(range(1, len(tree))):  # so that the stack gives them back in order
        edges_at[starts[edge]].append(edge)
        edges_at[ends[edge]].append(edge)

    def step_from(row: int, edge: int) -> _Step:
        is_backward = row == ends[edge]
        return _Step(starts[edge] if is_backward else ends[edge], row, edge, is_backward)

    steps = []
    stack = [step_from(0, edge) for edge in edges_at[0]]
    while stack:
        step = stack.pop()
        steps.append(step)
        for edge in edges_at[step.row]:
            if edge != step.edge:
                stack.append(step_from(step.row, edge))
    return steps


def _leading_to(rows: Iterable[int], steps: list[_Step]) -> list[_Step]:
    """The steps that lie on the way from the root to some rows."""
    needed = set(rows)
    for step in reversed(steps):
        if step.row in needed:
            needed.add(step.parent)
    return [step for step in steps if step.row in needed]


def _poses_in_parents(scene: SceneArrays, steps: list[_Step]) -> Iterable[Displacement]:
    """The pose of each step's row in its parent, as the scene stands."""
    world = scene.mechanism.world(scene.configuration)[:, :, 0]  # pairs (7, the model's rows)
    rows = [step.row for step in steps]
    parents = [step.parent for step in steps]
    return from_pairs(arrays.between(world[:, parents], world[:, rows]))


def _path_in(assembly_path: str, name: str) -> str:
    return f"{assembly_path}/{name}" if assembly_path else name


def _joint_moves(
    scene: SceneArrays, edges: set[int], paths: list[str], names: UniqueNames, notes: Notes
) -> dict[int, _JointMove]:
    """The move along each of some edges that has a joint, from its carrier outward."""
    joints = scene.mechanism.joints
    edge_of = {}
    name_of = {}
    for joint, entry in enumerate(joints.entries):
        if entry.row is not None and entry.row in edges:
            edge_of[joint] = entry.row
            name_of[joint] = names.claim(_path_in(paths[entry.owner], entry.name))
    for joint, name in name_of.items():
        if joint not in joints.couplings.leader_of and _starts_elsewhere(scene, joint):
            notes.add("URDF holds no starting value, so set one in the simulator for", name)

    moves = {}
    for joint, edge in edge_of.items():
        entry = joints.entries[joint]
        mimic = _mimic(scene, joint, name_of, notes)
        axes = joint_axes(stages_of(entry.joint), name_of[joint], mimic, names, notes)
        moves[edge] = _JointMove(_origin(scene, edge), axes, entry.after)
    return moves


def _starts_elsewhere(scene: SceneArrays, joint: int) -> bool:
    """Whether a joint is away from zero, or from the limit nearest to zero."""
    joints = scene.mechanism.joints
    span = joints.span(joint)
    start = np.clip(0, joints.low[span], joints.high[span])
    return math.dist(scene.configuration.values[span, 0], start) > LIMIT_SLACK


def _mimic(scene: SceneArrays, joint: int, name_of: dict[int, str], notes: Notes) -> Mimic | None:
    """How a joint follows the first in its chain of couplings, if that is one of `name_of`."""
    joints = scene.mechanism.joints
    couplings = joints.couplings
    if joint not in couplings.leader_of:
        return None
    driver = joints.driver_of(joint)
    if driver not in name_of:
        notes.add("joints whose leader is not in the file move freely", name_of[joint])
        return None
    coordinate = joints.first_coordinate.item(joint)
    ratio = couplings.ratio.item(coordinate)
    offset = couplings.offset.item(coordinate)
    return Mimic(name_of[driver], ratio, offset)


def _origin(scene: SceneArrays, edge: int) -> Displacement:
    """From an edge's carrier to the fixed side of its joint."""
    if edge in scene.configuration.origins:  # a motion has moved it
        pair = scene.configuration.origins[edge][:, 0]
    else:
        pair = scene.mechanism.origins[:, scene.whole.node[edge]]
    return from_pair(tuple(pair.tolist()))


def _moving_links(link: Link, move: _JointMove, link_names: UniqueNames) -> list[Link]:
    """The chain of links by which `link` makes a move: the massless pivots, and then itself.

    URDF turns a link about its own origin. If that is on every axis that turns, the link takes the
    last axis itself. Otherwise it is fixed to a further pivot.
    """
    after = move.after
    distances = [math.hypot(*cross(axis.direction, after.u)) for axis in move.axes if axis.is_turn]
    if all(distance < _ON_AXIS for distance in distances):
        # before × axes × after = (before × after) × the same axes as seen in the link's frame.
        into_link = after.r.inverse()
        axes: list[Axis | None] = [
            axis._replace(direction=as_vector(into_link.apply(axis.direction), "axis"))
            for axis in move.axes
        ]
        origins = [move.before * after, *[IDENTITY] * (len(axes) - 1)]
    else:
        axes = [*move.axes, None]
        origins = [move.before, *[IDENTITY] * (len(axes) - 2), after]

    links = []
    parent = link.parent
    for position in range(len(axes) - 1):
        pivot = link_names.claim(f"{move.axes[position].name}_pivot")
        links.append(Link(pivot, None, parent, origins[position], axes[position]))
        parent = pivot
    return [*links, Link(link.name, link.row, parent, origins[-1], axes[-1])]


def _without_idle_root(links: list[Link]) -> list[Link]:
    """Drop a root that only holds one link where it is, as that of a robot read from URDF does."""
    root, first, *others = links
    has_one_child = all(link.parent != root.name for link in others)
    if has_one_child and first.axis is None and first.origin == IDENTITY:
        return [first._replace(parent=None), *others]
    return links

"""A scene's mechanism as URDF needs it: a tree of links, with one axis at most between two."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.displacement import IDENTITY, Displacement, from_pair
from scenegraph.algebra.displacements import from_pairs
from scenegraph.algebra.vector import Vector, as_vector
from scenegraph.formats import files
from scenegraph.formats.urdf.document import Notes
from scenegraph.kinematics.joint import LIMIT_SLACK, coordinates_of
from scenegraph.kinematics.joint_table import JointTable
from scenegraph.kinematics.lower_pairs import Ball, Cylindrical, Screw
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.support.types import Floats

#: A longer path, as in a very deep tree, gives way to its last step.
_LONGEST_NAME = 200


class Axis(NamedTuple):
    """One freedom, in degrees or mm. A `mimic` is the leader's name, the ratio and the offset."""

    name: str
    turns: bool
    direction: Vector
    low: float
    high: float
    mimic: tuple[str, float, float] | None = None


class Link(NamedTuple):
    """A link and the joint above it. `row` is the scene's, if it stands for an occurrence there."""

    name: str
    row: int | None
    parent: str | None
    origin: Displacement = IDENTITY
    axis: Axis | None = None


class Names:
    """Hands out names that XML keeps, each once."""

    def __init__(self) -> None:
        self._taken: dict[str, int] = {}

    def __call__(self, text: str) -> str:
        """`text`, numbered if it is taken."""
        name = stem = files.xml_safe(text).strip() or "link"
        while name in self._taken:
            self._taken[stem] += 1
            name = f"{stem}_{self._taken[stem]}"
        self._taken[name] = 1
        return name


class Tree:
    """`links` has every link after its parent. A link's frame is its occurrence's frame."""

    def __init__(self, scene: Scene, notes: Notes) -> None:
        self._notes, self._link_name, self.joint_name = notes, Names(), Names()
        self._source = source = arrays_of(scene)
        self._layout = layout = source.whole
        self._row = {row: i for i, row in enumerate(arrays_of(scene).model_rows.tolist())}
        world = source.mechanism.world(source.configuration)[:, :, 0]
        steps = self._steps()
        self._paths = paths = _paths(layout)
        names = {row: self._link_name(paths[row]) for row, _, _ in steps}
        names[0] = self._link_name(scene.name)
        self._axes = self._all_axes({edge for _, _, edge in steps})

        rows, parents, _ = np.array(steps, np.intp).reshape(-1, 3).T
        fixed = from_pairs(arrays.between(world[:, parents], world[:, rows]))
        self.links = [Link(names[0], 0, None)]
        for (row, parent, edge), origin in zip(steps, fixed, strict=True):
            link = Link(names[row], self._row.get(row), names[parent], origin)
            if edge in self._axes:
                self._add_moving(link, edge, backward=parent == self._end.get(edge, edge))
            else:
                self.links.append(link)
        # A root that only holds one link, as a robot that was read from URDF does, adds nothing.
        on_root = [link for link in self.links if link.parent == names[0]]
        if len(on_root) == 1 and layout.record(0).mass is None:
            only = on_root[0]
            if only.axis is None and only.origin == IDENTITY:
                self.links[:2] = [only._replace(parent=None)]

    def _steps(self) -> list[tuple[int, int, int]]:
        """(row, parent, edge) outward from the root, for the selected rows and what carries them.

        An edge is named by the row that it places. An assembly that is mated by a frame inside it
        hangs from that inner row, so the edges from there to the assembly are walked backward.
        """
        tree = self._source.mechanism.tree
        carrier, self._end = tree.carrier.tolist(), tree.inner_row
        neighbours: list[list[tuple[int, int, int]]] = [[] for _ in carrier]
        for edge in reversed(range(1, len(carrier))):
            start, end = carrier[edge], self._end.get(edge, edge)
            neighbours[start].append((end, start, edge))
            neighbours[end].append((start, end, edge))
        steps, stack = [], list(neighbours[0])
        while stack:
            steps.append(step := stack.pop())
            stack += (onward for onward in neighbours[step[0]] if onward[2] != step[2])
        needed = set(self._row)
        for row, parent, _ in reversed(steps):
            if row in needed:
                needed.add(parent)
        return [step for step in steps if step[0] in needed]

    def _all_axes(self, edges: set[int]) -> dict[int, tuple[int, list[Axis]]]:
        """The number of the joint on each edge that has one, and its axes."""
        mechanism, notes = self._source.mechanism, self._notes
        table = mechanism.joints
        for loop in mechanism.loops:
            if loop.own.row in self._row and loop.target.row in self._row:
                name = f"{self._paths[loop.owner]}/{loop.name}".lstrip("/")
                notes.add("URDF is a tree, so these loops are left open", name)
        paths = {
            j: f"{self._paths[entry.owner]}/{entry.name}".lstrip("/")
            for j, entry in enumerate(table.entries)
            if entry.row in edges
        }
        names = {j: self.joint_name(path) for j, path in paths.items()}
        for j, name in names.items():
            if j not in table.couplings.leader_of and _starts_elsewhere(
                table, j, self._source.configuration.values
            ):
                notes.add("URDF holds no starting value, so set one in the simulator for", name)
        return {table.rows.item(j): (j, self._joint_axes(table, j, names)) for j in names}

    def _joint_axes(self, table: JointTable, j: int, names: dict[int, str]) -> list[Axis]:
        joint, name, at = table.entries[j].joint, names[j], table.first_coordinate.item(j)
        axes = []
        for c in coordinates_of(joint):
            turns = c.unit == "°"
            axes.append(Axis(name, turns, c.rotation if turns else c.shift, c.low, c.high))
        if j in table.couplings.leader_of:
            if (leader := table.driver_of(j)) in names:
                mimic = (
                    names[leader],
                    table.couplings.ratio.item(at),
                    table.couplings.offset.item(at),
                )
                axes[0] = axes[0]._replace(mimic=mimic)
            else:
                self._notes.add("joints whose leader is not in the file move freely", name)
        if isinstance(joint, Screw) and joint.lead:
            pitch = joint.lead / 360
            follows, ratio, offset = axes[0].mimic or (name, 1.0, 0.0)
            low, high = sorted([pitch * axes[0].low, pitch * axes[0].high])
            mimic = follows, pitch * ratio, pitch * offset
            axes.append(Axis(name, False, joint.axis, low, high, mimic))
            self._notes.add("URDF has no screw; a turn and a slide that mimics it stand for", name)
        elif isinstance(joint, Cylindrical):
            self._notes.add("URDF has no cylindrical joint; a turn and a slide stand for", name)
        elif isinstance(joint, Ball):
            message = (
                "URDF has no ball joint; turns about X, Y and Z, each limited alone, stand for"
            )
            self._notes.add(message, name)
        suffixes = ["", "_slide"] if len(axes) < 3 else ["_x", "_y", "_z"]
        return [
            axis._replace(name=self.joint_name(name + suffix)) if suffix else axis
            for axis, suffix in zip(axes, suffixes, strict=False)
        ]

    def _add_moving(self, link: Link, edge: int, *, backward: bool) -> None:
        """The links of an edge whose far end is at before × joint × after."""
        mechanism, (j, axes) = self._source.mechanism, self._axes[edge]
        placed = self._source.configuration.origins.get(edge)
        pair = mechanism.origins[:, self._layout.node[edge]] if placed is None else placed[:, 0]
        before, after = from_pair(tuple(pair.tolist())), mechanism.joints.entries[j].after
        if backward:
            before, after = after.inverse(), before.inverse()
            axes = [axis._replace(direction=-axis.direction) for axis in reversed(axes)]
        # URDF turns a link about its own origin. One that is off the axis needs a link between.
        on_axis = all(
            np.linalg.norm(np.cross(axis.direction, after.u)) < 1e-10 for axis in axes if axis.turns
        )
        if on_axis:
            back = after.r.inverse()
            axes = [a._replace(direction=as_vector(back.apply(a.direction), "axis")) for a in axes]
            before *= after
        parent = link.parent
        for axis in axes[:-1] if on_axis else axes:
            pivot = self._link_name(f"{axis.name}_pivot")
            self.links.append(Link(pivot, None, parent, before, axis))
            parent, before = pivot, IDENTITY
        origin, last = (before, axes[-1]) if on_axis else (after, None)
        self.links.append(link._replace(parent=parent, origin=origin, axis=last))


def _paths(layout: Hierarchy) -> list[str]:
    paths = [""]
    for parent, slot in zip(layout.parent[1:].tolist(), layout.node[1:].tolist(), strict=True):
        is_short = 0 < len(paths[parent]) < _LONGEST_NAME
        paths.append(f"{paths[parent]}/{layout.names[slot]}" if is_short else layout.names[slot])
    return paths


def _starts_elsewhere(table: JointTable, joint: int, q: Floats) -> bool:
    """Whether a joint is away from zero, or from the limit nearest to zero."""
    span = table.span(joint)
    return math.dist(q[span, 0], np.clip(0, table.low[span], table.high[span])) > LIMIT_SLACK

"""A scene's mechanism as a simulator needs it: a tree of links that grows outward from the root.

An *edge* is what places a row on its carrier, and has that row's number. Rows here are the whole
model's, unless they are said to be the scene's, since a selection moves with rows that it omits.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from scenegraph.algebra.displacement import IDENTITY, Displacement, from_pair
from scenegraph.algebra.displacements import from_pairs
from scenegraph.errors import FormatError
from scenegraph.formats.notes import Notes
from scenegraph.formats.robots.axes import Axis, Mimic, is_free, joint_axes
from scenegraph.formats.robots.names import UniqueNames, short_paths
from scenegraph.kinematics.joint import Joint, stages_of
from scenegraph.kinematics.loop_entry import LoopEntry
from scenegraph.kinematics.tree import KinematicTree
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.grouping import roots
from scenegraph.support.types import Ints


class JointMove(NamedTuple):
    """The pose of one side of a joint in the other: before × each of the axes × after."""

    name: str
    number: int  # in the mechanism
    joint: Joint
    before: Displacement
    axes: list[Axis]
    after: Displacement
    is_backward: bool = False  # it runs from the joint's moving side to its fixed side

    def inverse(self) -> JointMove:
        """The move from the other side, at the same values."""
        return self._replace(
            before=self.after.inverse(),
            axes=[axis._replace(direction=-axis.direction) for axis in reversed(self.axes)],
            after=self.before.inverse(),
            is_backward=not self.is_backward,
        )


class Link(NamedTuple):
    """An occurrence, and what holds it. The first link is the root, and is its own parent."""

    name: str
    row: int
    scene_row: int | None  # None if it only carries what is in the scene
    parent: int  # an earlier link
    pose: Displacement  # in the scene
    move: JointMove | None = None  # from its parent; None if it is fixed to that


class Closure(NamedTuple):
    """A closed loop between two links: `move` leads from `target` to `own`, or they are fixed."""

    name: str
    target: int
    own: int
    frame: Displacement  # where the loop closes, in `own`
    move: JointMove | None


class LinkTree(NamedTuple):
    """Every link after its parent, the loops between them, and the names that they have taken."""

    links: list[Link]
    closures: list[Closure]
    #: (links,): the first link of each one's rigid group: of all that are fixed together.
    group: Ints
    link_names: UniqueNames
    joint_names: UniqueNames

    def members(self) -> dict[int, list[Link]]:
        """The links of each rigid group, by its first."""
        members: dict[int, list[Link]] = {}
        for link, group in zip(self.links, self.group.tolist(), strict=True):
            members.setdefault(group, []).append(link)
        return members

    def floats(self, link: int) -> bool:
        """Whether a link is on a free joint, and so is not held by its parent."""
        move = self.links[link].move
        return move is not None and is_free(stages_of(move.joint))

    def machines(self) -> Ints:
        """(links,): what each is held by in the end: the root, or a link that `floats`."""
        held_by = [n if self.floats(n) else link.parent for n, link in enumerate(self.links)]
        return roots(np.array(held_by))


class _Step(NamedTuple):
    """One move outward from the root: from `parent` along an edge to `row`."""

    row: int
    parent: int
    edge: int
    is_backward: bool  # it ends on the edge's carrier


def link_tree(scene: SceneArrays, notes: Notes, *, has_balls: bool) -> LinkTree:
    """A link for each occurrence, named by its path, and for all that carries one.

    Unless the format `has_balls`, a ball joint becomes three turns.
    """
    if len(scene) == 1:
        raise FormatError(f"{scene.name!r} holds nothing to write")
    scene_row = {row: number for number, row in enumerate(scene.model_rows.tolist())}
    steps = _leading_to(scene_row, _walk_outward(scene.mechanism.tree))
    paths = short_paths(scene.whole)
    link_of = {0: 0} | {step.row: number for number, step in enumerate(steps, 1)}
    joints = _Joints(scene, {step.edge for step in steps}, paths, notes, has_balls)

    world = scene.mechanism.world(scene.configuration)[:, :, 0]  # pairs (7, the model's rows)
    poses = from_pairs(world[:, [step.row for step in steps]])
    names = UniqueNames()
    links = []
    for step, pose in zip(steps, poses, strict=True):
        name = names.claim(paths[step.row])
        parent = link_of[step.parent]
        links.append(
            Link(name, step.row, scene_row.get(step.row), parent, pose, joints.along(step))
        )
    links.insert(0, Link(names.claim(scene.name), row=0, scene_row=0, parent=0, pose=IDENTITY))

    closures = []
    for loop in scene.mechanism.loops:
        name = _path_in(paths[loop.owner], loop.name)
        if loop.own.row in link_of and loop.target.row in link_of:
            move = None if loop.joint is None else joints.closing(loop, name)
            ends = link_of[loop.target.row], link_of[loop.own.row]
            closures.append(Closure(name, *ends, loop.after.inverse(), move))

    fixed_to = [number if link.move else link.parent for number, link in enumerate(links)]
    return LinkTree(links, closures, roots(np.array(fixed_to)), names, joints.names)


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


def _path_in(assembly_path: str, name: str) -> str:
    return f"{assembly_path}/{name}" if assembly_path else name


class _Joints:
    """Names the joints of some edges by their paths, and spells out their moves."""

    def __init__(
        self, scene: SceneArrays, edges: set[int], paths: list[str], notes: Notes, has_balls: bool
    ) -> None:
        self.names = UniqueNames()
        self._scene = scene
        self._table = scene.mechanism.joints
        self._notes = notes
        self._has_balls = has_balls
        self._joint_at: dict[int, int] = {}
        self._name_of: dict[int, str] = {}
        for joint, entry in enumerate(self._table.entries):
            if entry.row is not None and entry.row in edges:
                self._joint_at[entry.row] = joint
                self._name_of[joint] = self.names.claim(_path_in(paths[entry.owner], entry.name))

    def along(self, step: _Step) -> JointMove | None:
        """The move that a step makes; None if its edge has no joint."""
        joint = self._joint_at.get(step.edge)
        if joint is None:
            return None
        move = self._move(joint, _origin(self._scene, step.edge), self._table.entries[joint].after)
        return move.inverse() if step.is_backward else move

    def closing(self, loop: LoopEntry, path: str) -> JointMove:
        """The move of the joint that closes a loop."""
        assert loop.joint is not None
        self._name_of[loop.joint] = self.names.claim(path)
        return self._move(loop.joint, loop.before, loop.after)

    def _move(self, number: int, before: Displacement, after: Displacement) -> JointMove:
        name, joint = self._name_of[number], self._table.entries[number].joint
        span = self._table.span(number)
        values = self._scene.configuration.values[span, 0].tolist()
        axes = joint_axes(
            joint, name, span.start, values, self._mimic(number), self.names, self._has_balls
        )
        return JointMove(name, number, joint, before, axes, after)

    def _mimic(self, joint: int) -> Mimic | None:
        """How a joint follows the first in its chain of couplings, if that is in the file."""
        couplings = self._table.couplings
        if joint not in couplings.leader_of:
            return None
        driver = self._table.driver_of(joint)
        if driver not in self._name_of:
            message = "joints whose leader is not in the file move freely"
            self._notes.add(message, self._name_of[joint])
            return None
        coordinate = self._table.first_coordinate.item(joint)
        ratio = couplings.ratio.item(coordinate)
        offset = couplings.offset.item(coordinate)
        return Mimic(self._name_of[driver], ratio, offset)


def _origin(scene: SceneArrays, edge: int) -> Displacement:
    """From an edge's carrier to the fixed side of its joint."""
    if edge in scene.configuration.origins:  # a motion has moved it
        pair = scene.configuration.origins[edge][:, 0]
    else:
        pair = scene.mechanism.origins[:, scene.whole.node[edge]]
    return from_pair(tuple(pair.tolist()))

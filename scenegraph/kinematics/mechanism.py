"""`Mechanism`: from joint values to world poses, for any number of configurations at once."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import attrs
import numpy as np

from scenegraph.algebra import arrays, formulas
from scenegraph.algebra.displacement import Displacement
from scenegraph.algebra.forest import Forest
from scenegraph.kinematics.joint_table import JointTable
from scenegraph.scene.hierarchy import Layout
from scenegraph.support.grouping import roots
from scenegraph.support.types import Bools, Floats, Ints

if TYPE_CHECKING:
    from scenegraph.kinematics.loops import Linkage


class Reach(NamedTuple):
    """The rows of a node that is mated by a frame inside it, which is `inner` rows further on."""

    rows: Ints
    inner: int


class Closure(NamedTuple):
    """One occurrence of a loop: world[own] = world[target] × before × joint × after."""

    owner: int
    name: str
    own: int
    own_text: str
    target: int
    target_text: str
    before: Displacement
    after: Displacement
    joint: int | None


@attrs.frozen(eq=False, slots=False)
class Mechanism:
    """The kinematic tree over a layout's rows.

    A row's `carrier` is its mate's target, or else its parent, and always an earlier row. Its
    pose on the carrier is `before × joint × after`, and for a reach, times the inverse of the
    inner row's pose in it.
    """

    layout: Layout
    carrier: Ints  # per row
    forest: Forest
    before: Floats  # (7, slots)
    linked: Bools  # per slot: it has a mate or a joint, so `before` is not its pose in its parent
    mated: dict[int, str]  # the target of each mated slot
    reaches: list[Reach]  # innermost first
    closures: list[Closure]
    joints: JointTable

    @cached_property
    def linkages(self) -> list[Linkage]:
        """The loops, in groups that share no joint."""
        if not self.closures:
            return []
        from scenegraph.kinematics.loops import linkages

        return linkages(self)

    def solve(self, given: Mapping[int, Floats], count: int) -> Floats:
        """Every coordinate, (coordinates, count), from the values given for some joints."""
        table = self.joints
        q = np.repeat(table.rest[:, None], count, axis=1)
        known = np.zeros(len(q), bool)
        for joint, value in given.items():
            q[table.span(joint)], known[table.span(joint)] = value, True
        for linkage in self.linkages:
            linkage.close(q, known)
        q = table.coupled(q)
        if table.leaders:
            outside = (q.min(axis=1) < table.low) | (q.max(axis=1) > table.high)
            followers = (j for j in table.joint_of[outside].tolist() if j in table.leaders)
            table.require_in_range(q, followers, "which follows another")
        return q

    def world(self, q: Floats, placed: Mapping[int, Floats] | None = None) -> Floats:
        """World poses (7, rows, count). `placed` overrides `before` for some rows: (7, count)."""
        table, count = self.joints, q.shape[1]
        shared = len(self.layout) > self.before.shape[1]  # if not, slots and rows are the same
        pairs = self.before.take(self.layout.slot, axis=1, mode="clip") if shared else self.before
        pairs = pairs[:, :, None]
        if count != 1 or not shared:
            pairs = np.broadcast_to(pairs, (7, len(self.layout), count)).copy()
        for row, poses in (placed or {}).items():
            pairs[:, row] = poses
        if len(table.rows):
            moves = table.motions(q)[:, : len(table.rows)]
            if not np.array_equal(table.after, arrays.identity(len(table.rows))):
                moves = arrays.compose(moves, table.after[:, :, None])
            pairs[:, table.rows] = arrays.compose(pairs[:, table.rows], moves)
        for rows, inner in self.reaches:
            pose = pairs[:, rows]
            for step in self.steps(rows[0] + inner, rows[0]):
                pose = arrays.blockwise(_less, pose, pairs[:, rows + (step - rows[0])])
            pairs[:, rows] = pose
        self.forest.resolve(pairs[:, :, 0] if count == 1 else pairs)
        return pairs

    def target(self, row: int) -> str | None:
        """What a row is mated to, as `"path:frame"` in its assembly."""
        return self.mated.get(self.layout.slot.item(row))

    def steps(self, row: int, top: int) -> list[int]:
        """The rows from `row` up the kinematic tree to just below `top`."""
        found = []
        while row != top:
            found.append(int(row))
            row = self.carrier.item(row)
        return found

    def moved_by(self, joints: Ints | list[int]) -> Bools:
        """The rows whose pose on their carrier may change when some joints are driven."""
        table = self.joints
        active = np.isin(table.joint_of, joints)
        for linkage in self.linkages:
            active[linkage.coordinates] |= active[linkage.coordinates].any()
        changing = np.zeros(len(self.layout), bool)
        moving = np.unique(table.joint_of[active[table.source] | active])
        changing[table.rows[moving[moving < len(table.rows)]]] = True
        for rows, inner in self.reaches:
            for step in self.steps(rows[0] + inner, rows[0]):
                changing[rows] |= changing[rows + (step - rows[0])]
        return changing

    def bodies(self, changing: Bools) -> Ints:
        """For each row, the first row of its rigid body while only `changing` rows move."""
        return roots(np.where(changing, np.arange(len(changing)), self.carrier))


def _less(pose: Floats, step: Floats) -> tuple[Floats, ...]:
    return formulas.product(pose, formulas.inverse(step))

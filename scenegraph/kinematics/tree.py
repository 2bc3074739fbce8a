"""`KinematicTree`: which row carries which. It holds no pose, so it outlives a move."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from scenegraph.algebra.forest import Forest, depths
from scenegraph.support.grouping import roots
from scenegraph.support.types import Bools, Ints


class InnerMate(NamedTuple):
    """The rows of a node that is mated by a frame on something inside it."""

    rows: Ints
    offset: int  # how many rows after each of them that inner row stands


@attrs.frozen(eq=False, slots=False)
class KinematicTree:
    """A row's carrier is what it moves with: its mate's target, or else its parent.

    A carrier may be an earlier row or a later one. Row 0 is the ground, and is its own carrier.
    Rows that are occurrences of one node share what is stored by node.
    """

    carrier: Ints  # (rows,)
    node: Ints  # (rows,)
    is_constrained: Bools  # (nodes,): whether it has a mate or a joint
    targets: Mapping[int, str] = attrs.Factory(dict)  # "path:frame", by mated node
    inner_mates: Sequence[InnerMate] = ()  # innermost first

    def __len__(self) -> int:
        return len(self.carrier)

    @cached_property
    def forest(self) -> Forest:
        """The schedule that composes poses down the carriers."""
        return Forest(self.carrier)

    @cached_property
    def depth(self) -> Ints:
        """(rows,): how many carriers each row has, down to the ground."""
        return depths(self.carrier)

    @cached_property
    def inner_row(self) -> dict[int, int]:
        """For each row that is mated by a frame inside it, the row that holds that frame."""
        return {row: row + offset for rows, offset in self.inner_mates for row in rows.tolist()}

    def steps(self, jointed: Ints) -> Ints:
        """(rows, 4), with each row after its carrier: the row, its carrier, its node, its joint.

        That is its index in `jointed`, or else −1.
        """
        key = jointed.tobytes()
        if key not in self._steps_by_joints:
            joint = np.full(len(self), -1)
            joint[jointed] = np.arange(len(jointed))
            rows = np.arange(len(self))
            order = rows if (self.carrier <= rows).all() else np.argsort(self.depth, kind="stable")
            by_row = np.column_stack([rows, self.carrier, self.node, joint])
            self._steps_by_joints[key] = by_row[order].astype(np.int32)  # half as much to read
        return self._steps_by_joints[key]

    @cached_property
    def _steps_by_joints(self) -> dict[bytes, Ints]:
        return {}

    def target(self, row: int) -> str | None:
        """What a row is mated to, as `"path:frame"` in its assembly."""
        return self.targets.get(self.node.item(row))

    def rows_up_to(self, row: int, top: int) -> list[int]:
        """The rows from `row` through its carriers to just below `top`."""
        rows = []
        while row != top:
            rows.append(int(row))
            row = self.carrier.item(row)
        return rows

    def inner_offsets(self, mate: InnerMate) -> list[int]:
        """The way from a mate's inner row up to just below its own, as offsets from its own."""
        top = mate.rows.item(0)
        return [row - top for row in self.rows_up_to(top + mate.offset, top)]

    def common_carrier(self, a: int, b: int) -> int:
        """The lowest row that carries two rows, or is one of them."""
        while a != b:
            if self.depth[a] < self.depth[b]:
                a, b = b, a
            a = self.carrier.item(a)
        return a

    def displaced_with(self, rows: Sequence[int]) -> Bools:
        """(rows,): whether each moves on its carrier when some do: it, or what it is mated by."""
        is_moving = np.zeros(len(self), bool)
        is_moving[list(rows)] = True
        for mate in self.inner_mates:
            for offset in self.inner_offsets(mate):
                is_moving[mate.rows] |= is_moving[mate.rows + offset]
        return is_moving

    def rigid_bodies(self, is_moving: Bools) -> Ints:
        """For each row, the base row of its rigid body, if only some move on their carriers."""
        return roots(np.where(is_moving, np.arange(len(self)), self.carrier))

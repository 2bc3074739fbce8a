"""Every joint of every occurrence, with all their coordinates in one vector."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from scenegraph.algebra.displacement import Displacement
from scenegraph.algebra.displacements import stacked
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.kinematics import joints
from scenegraph.kinematics.joints import SLACK, Joint
from scenegraph.scene.hierarchy import Layout
from scenegraph.support.messages import describe, unknown
from scenegraph.support.types import Floats


class JointEntry(NamedTuple):
    """One occurrence of a joint. `row` is what it moves, or None where it closes a loop."""

    owner: int
    name: str
    joint: Joint
    row: int | None
    after: Displacement


class JointTable:
    """Joints are numbered in row order, with those that close loops last.

    Joint j has the coordinates `span(j)` of a vector q. With couplings traced back to their
    first leaders, q = ratio × q[source] + offset.
    """

    def __init__(
        self,
        layout: Layout,
        entries: list[JointEntry],
        couplings: list[tuple[int, int, float, float]],
    ) -> None:
        self.layout, self.entries = layout, entries
        kinds = {id(entry.joint): entry.joint for entry in entries}
        coordinates = {key: joint._coordinates() for key, joint in kinds.items()}
        each = [coordinates[id(entry.joint)] for entry in entries]
        self.coordinates = [c for group in each for c in group]
        self.start = np.cumsum([0, *map(len, each)])
        self.joint_of = np.repeat(np.arange(len(entries)), np.diff(self.start))
        self.basis = np.array([(*c.shift, *c.rotation) for c in self.coordinates]).reshape(-1, 6)
        self.low = np.array([c.low for c in self.coordinates])
        self.high = np.array([c.high for c in self.coordinates])
        rests = (entry.joint.rest for entry in entries)
        self.rest: Floats = np.array(
            [v for r in rests for v in (r if isinstance(r, tuple) else (r,))]
        )
        self.rows = np.array([e.row for e in entries if e.row is not None], np.intp)
        self.after = stacked(entry.after for entry in entries[: len(self.rows)])
        #: For each follower: its own leader, the ratio and the offset.
        self.leaders: dict[int, tuple[int, float, float]] = {}
        self._couple(couplings)

    def __len__(self) -> int:
        return len(self.entries)

    def span(self, joint: int) -> slice:
        """Where a joint's coordinates are."""
        return slice(self.start.item(joint), self.start.item(joint + 1))

    def path(self, joint: int) -> str:
        """A joint's assembly's path, and its name."""
        owner, name, *_ = self.entries[joint]
        return f"{self.layout.path(owner)}/{name}" if owner else name

    @cached_property
    def index(self) -> dict[str, int]:
        """Each joint's number, by path."""
        return {self.path(joint): joint for joint in range(len(self))}

    def find(self, path: str) -> int:
        """The number of the joint at a path."""
        if path not in self.index:
            raise unknown("joint", str(path), self.index, repr(self.layout.records[0].name))
        return self.index[path]

    def read(self, given: Mapping[str, Any] | None, *, many: bool) -> dict[int, Floats]:
        """Checked values by joint number, as (coordinates, configurations)."""
        if given is not None and not isinstance(given, Mapping):
            raise BadTypeError(f"joints must be a dict of values by path, got {describe(given)}")
        result = {}
        for path, value in (given or {}).items():
            joint = self.find(path)
            if joint in self.leaders:
                first = self.path(self.joint_of[self.source[self.start[joint]]])
                raise BadValueError(f"joint {path!r} follows {first!r}: give that one a value")
            result[joint] = self.entries[joint].joint._checked(value, f"joint {path!r}", many=many)
        return result

    def coupled(self, q: Floats) -> Floats:
        """(coordinates, configurations), with every follower set from its leader."""
        return self.ratio[:, None] * q[self.source] + self.offset[:, None] if self.leaders else q

    def require_in_range(self, q: Floats, which: Any, why: str, slack: float = SLACK) -> None:
        """Refuse coordinates that put one of some joints out of its range."""
        for joint in which:
            if self.entries[joint].joint._excess(q[self.span(joint)]).max() > slack:
                what = f"joint {self.path(joint)!r}, {why},"
                self.entries[joint].joint._require_in_range(q[self.span(joint)], what)

    def motions(self, q: Floats) -> Floats:
        """Each joint's move: (7, joints, configurations)."""
        twists = self.basis.T[:, :, None] * q
        if len(q) != len(self):
            twists = np.add.reduceat(twists, self.start[:-1], axis=1)
        return joints.motion(twists)

    def _couple(self, couplings: list[tuple[int, int, float, float]]) -> None:
        self.source = np.arange(len(self.rest))
        self.ratio, self.offset = np.ones(len(self.rest)), np.zeros(len(self.rest))
        for follower, leader, ratio, offset in couplings:
            if follower in self.leaders:
                raise BadValueError(f"joint {self.path(follower)!r} is coupled to two others")
            self.leaders[follower] = leader, ratio, offset
            at = self.start[follower]
            self.source[at], self.ratio[at], self.offset[at] = self.start[leader], ratio, offset
        for _ in range(len(couplings).bit_length()):
            self.offset = self.ratio * self.offset[self.source] + self.offset
            self.ratio = self.ratio * self.ratio[self.source]
            self.source = self.source[self.source]
        for follower in self.leaders:
            if self.joint_of[self.source[self.start[follower]]] in self.leaders:
                raise BadValueError(f"the couplings of joint {self.path(follower)!r} form a circle")
        # A leader rests as near to its own rest value as keeps its followers within their limits.
        at = self.start[list(self.leaders)]
        at = at[self.ratio[at] != 0]
        ends = (np.array([self.low[at], self.high[at]]) - self.offset[at]) / self.ratio[at]
        low, high = self.low.copy(), self.high.copy()
        np.maximum.at(low, self.source[at], ends.min(axis=0))
        np.minimum.at(high, self.source[at], ends.max(axis=0))
        self.rest = np.where(low <= high, np.clip(self.rest, low, high), self.rest)

"""`JointTable`: every occurrence of every joint, with all their coordinates in one vector."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.displacement import IDENTITY, Displacement
from scenegraph.algebra.displacements import stacked
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.kinematics.coordinates import stage_moves
from scenegraph.kinematics.couplings import CouplingEntry, Couplings
from scenegraph.kinematics.joint import (
    LIMIT_SLACK,
    Joint,
    checked_values,
    excess,
    has_one_value,
    require_within_limits,
    rest_values,
    stages_of,
)
from scenegraph.support.messages import describe, unknown
from scenegraph.support.types import Floats, Ints

_NUMBERS = (float, int)


class RowNames(Protocol):
    """What the rows of a mechanism are called. Paths are spelled only when asked for."""

    @property
    def root_name(self) -> str:
        """The model's name."""

    def path(self, row: int) -> str:
        """A row's path; `""` for the root."""


class JointEntry(NamedTuple):
    """One occurrence of a joint."""

    owner: int  # the row of the assembly that it is in
    name: str
    joint: Joint
    row: int | None  # what it moves; None if it closes a loop
    after: Displacement  # from its moving side to that row


class JointTable:
    """Joints are numbered in the order of the rows that they move. Those that close loops are last.

    Stages and coordinates are numbered on through all the joints. So a vector of values has those
    of joint j at `span(j)`.
    """

    def __init__(
        self,
        names: RowNames,
        entries: Sequence[JointEntry] = (),
        couplings: Sequence[CouplingEntry] = (),
    ) -> None:
        self.names = names
        self.entries = entries

        stages_by_joint = [stages_of(entry.joint) for entry in entries]
        self.stages = [stage for stages in stages_by_joint for stage in stages]
        self.coordinates = [coordinate for stage in self.stages for coordinate in stage]
        #: (joints + 1,): each joint's first stage, then the number of stages.
        self.first_stage: Ints = np.cumsum([0, *map(len, stages_by_joint)])
        #: (stages + 1,): each stage's first coordinate, then the number of coordinates.
        self.stage_start: Ints = np.cumsum([0, *map(len, self.stages)])
        #: (joints + 1,): each joint's first coordinate, then the number of coordinates.
        self.first_coordinate: Ints = self.stage_start[self.first_stage]
        #: (coordinates,): the joint that each belongs to.
        self.joint_of: Ints = np.repeat(np.arange(len(entries)), np.diff(self.first_coordinate))

        #: (coordinates, 6): the shift (mm) and the rotation vector (°) that one unit adds.
        self.unit_twists: Floats = np.array(
            [(*each.shift, *each.rotation) for each in self.coordinates]
        ).reshape(-1, 6)
        #: (coordinates,) each, in degrees or mm.
        self.low: Floats = np.array([each.low for each in self.coordinates])
        self.high: Floats = np.array([each.high for each in self.coordinates])
        self.couplings = Couplings(couplings, self.first_coordinate, self.path)
        own_rest = np.array([value for entry in entries for value in rest_values(entry.joint)])
        self.rest: Floats = self.couplings.feasible_rest(own_rest, self.low, self.high)

        in_tree = [entry for entry in entries if entry.row is not None]
        #: The row that each joint moves, for those that close no loop.
        self.rows: Ints = np.array([entry.row for entry in in_tree], np.intp)
        afters = [entry.after for entry in in_tree]
        #: Pairs (7, len(rows)): from each one's moving side to its row.
        self.afters: Floats = np.array(stacked(afters), order="C")
        self._has_afters = any(after != IDENTITY for after in afters)

    def __len__(self) -> int:
        return len(self.entries)

    def span(self, joint: int) -> slice:
        """Where a joint's coordinates are."""
        return slice(self.first_coordinate.item(joint), self.first_coordinate.item(joint + 1))

    def stages_in(self, joint: int) -> range:
        """The numbers of a joint's stages."""
        return range(self.first_stage.item(joint), self.first_stage.item(joint + 1))

    def coordinates_in(self, stage: int) -> range:
        """The numbers of a stage's coordinates."""
        return range(self.stage_start.item(stage), self.stage_start.item(stage + 1))

    def driver_of(self, joint: int) -> int:
        """The joint at the start of a joint's chain of couplings: itself, if it follows none."""
        return self.joint_of.item(self.couplings.source[self.first_coordinate[joint]])

    def path(self, joint: int) -> str:
        """The path of a joint's assembly, then its name."""
        entry = self.entries[joint]
        return path_within(self.names, entry.owner, entry.name)

    @cached_property
    def by_path(self) -> dict[str, int]:
        """Each joint's number."""
        return {self.path(joint): joint for joint in range(len(self))}

    def clip_to_stage_limits(self, values: Floats) -> None:
        """Shorten each stage's vector in `values` (coordinates, N) to any `limit` that it has."""
        for coordinates, limit in self._stage_limits:
            length = np.linalg.norm(values[coordinates], axis=0)
            values[coordinates] *= np.where(length > limit, limit / length.clip(min=1e-300), 1)

    @cached_property
    def _stage_limits(self) -> list[tuple[range, float]]:
        limits = enumerate(stage.limit for stage in self.stages)
        return [(self.coordinates_in(stage), limit) for stage, limit in limits if limit is not None]

    def find(self, path: str) -> int:
        """The number of the joint at a path."""
        if path not in self.by_path:
            raise unknown("joint", str(path), self.by_path, repr(self.names.root_name))
        return self.by_path[path]

    def checked(self, given: Mapping[str, Any] | None, *, many: bool) -> dict[int, Floats]:
        """A user's values by path, as arrays (the joint's coordinates, values) by joint number."""
        if given is not None and not isinstance(given, Mapping):
            raise BadTypeError(f"joints must be a dict of values by path, got {describe(given)}")
        values = {}
        for path, value in (given or {}).items():
            number = self.find(path)
            if number in self.couplings.leader_of:
                driver = self.path(self.driver_of(number))
                raise BadValueError(f"joint {path!r} follows {driver!r}: give that one a value")
            joint = self.entries[number].joint
            values[number] = checked_values(joint, value, f"joint {path!r}", many=many)
        return values

    def with_plain_numbers(self, values: Floats, given: Any) -> Floats | None:
        """A copy of `values` (coordinates, 1) with a user's, if all are numbers within the limits.

        This is the quick way for what a user's loop gives. If it gives None, `checked` is needed.
        """
        if type(given) is not dict:
            return None
        changed, inputs = values.copy(), self._inputs_of_one_value
        numbers: Any = changed.data  # a memoryview, which sets a number sooner than an array does
        try:
            for path, value in given.items():
                index, low, high = inputs[path]
                if not (isinstance(value, _NUMBERS) and low <= value <= high):
                    return None
                numbers[index] = value
        except KeyError:
            return None
        return changed

    @cached_property
    def _inputs_of_one_value(self) -> dict[str, tuple[Any, float, float]]:
        """By path, for each that follows no other: its index in `values`, and its finite limits."""
        inputs = {}
        for path, number in self.by_path.items():
            joint = self.entries[number].joint
            if has_one_value(joint) and number not in self.couplings.leader_of:
                [stage] = stages_of(joint)
                reach = sys.float_info.max if stage.limit is None else stage.limit
                index = self.first_coordinate.item(number), 0
                inputs[path] = index, max(stage[0].low, -reach), min(stage[0].high, reach)
        return inputs

    def require_within_limits(
        self, values: Floats, joints: Iterable[int], why: str, slack: float = LIMIT_SLACK
    ) -> None:
        """Refuse (coordinates, N) if it puts one of some joints, set for a reason, out of range."""
        for number in joints:
            joint, own = self.entries[number].joint, values[self.span(number)]
            if excess(joint, own).max() > slack:
                require_within_limits(joint, own, f"joint {self.path(number)!r}, {why},")

    def moves(self, values: Floats) -> Floats:
        """joint × after for each of `rows`, from (coordinates, N): pairs (7, len(rows), N)."""
        twists = self.unit_twists.T[:, :, None] * values  # (6, coordinates, N)
        if len(self.stages) < len(self.coordinates):
            twists = np.add.reduceat(twists, self.stage_start[:-1], axis=1)  # (6, stages, N)
        moves = stage_moves(twists)
        if len(self) < len(self.stages):
            moves = self._stages_composed(moves)
        moves = moves[:, : len(self.rows)]
        return arrays.compose(moves, self.afters[:, :, None]) if self._has_afters else moves

    def _stages_composed(self, by_stage: Floats) -> Floats:
        """From each stage's move (7, stages, N) to each joint's (7, joints, N)."""
        first, counts = self.first_stage[:-1], np.diff(self.first_stage)
        by_joint = by_stage[:, first]
        for position in range(1, counts.max()):
            longer = np.flatnonzero(counts > position)
            next_moves = by_stage[:, first[longer] + position]
            by_joint[:, longer] = arrays.compose(by_joint[:, longer], next_moves)
        return by_joint


class GivenValues(Mapping[int, Floats]):
    """`Configuration.given`, as the paths of the joints: most are never asked for their values."""

    __slots__ = ("_paths", "_table", "_values")

    def __init__(
        self, table: JointTable, values: Floats, earlier: Mapping[int, Floats], paths: Iterable[str]
    ) -> None:
        self._table, self._values = table, values
        self._paths: frozenset[str] = frozenset(paths)
        if type(earlier) is GivenValues:
            self._paths |= earlier._paths
        elif earlier:
            self._paths |= set(map(table.path, earlier))

    def __getitem__(self, joint: int) -> Floats:
        if self._table.path(joint) not in self._paths:
            raise KeyError(joint)
        return self._values[self._table.span(joint)]

    def __iter__(self) -> Iterator[int]:
        return iter(sorted(map(self._table.find, self._paths)))

    def __len__(self) -> int:
        return len(self._paths)


def path_within(names: RowNames, owner: int, name: str) -> str:
    """The path of a joint or a loop that is called `name` in the assembly at the row `owner`."""
    return f"{names.path(owner)}/{name}" if owner else name

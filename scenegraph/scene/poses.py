"""A scene's joints, and many configurations of them at once."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, overload

import attrs
import numpy as np

from scenegraph.algebra.displacements import Displacements, from_pairs
from scenegraph.errors import BadIndexError, BadValueError
from scenegraph.kinematics.joints import Joint, plain_value
from scenegraph.kinematics.mechanism import Mechanism
from scenegraph.support.arguments import integer
from scenegraph.support.messages import unknown
from scenegraph.support.types import Floats, Ints, read_only

if TYPE_CHECKING:
    from scenegraph.scene.scene import Scene


@attrs.frozen(eq=False)
class Source:
    """Where poses came from. The last axis of each array is the configuration."""

    mechanism: Mechanism
    rows: Ints | None  # the mechanism's row for each of the scene's, if they differ
    given: dict[int, Floats]  # the values that the user gave, by joint
    q: Floats  # every coordinate
    placed: dict[int, Floats]  # displacements that a motion overrides, by the mechanism's row

    def kept(self, rows: Ints) -> Source:
        """The source of a selection."""
        return attrs.evolve(self, rows=rows if self.rows is None else self.rows[rows])

    def column(self, index: int) -> Source:
        """The source of one configuration."""

        def pick(each: dict[int, Floats]) -> dict[int, Floats]:
            return {key: v[:, [index if v.shape[1] > 1 else 0]] for key, v in each.items()}

        return attrs.evolve(
            self, given=pick(self.given), q=self.q[:, [index]], placed=pick(self.placed)
        )

    def stored_locals(self) -> tuple[Floats, Ints]:
        """Each row's displacement as stored, and the rows whose pose in their parent differs."""
        mechanism = self.mechanism
        rows = slice(None) if self.rows is None else self.rows
        slot = mechanism.layout.slot
        derived = mechanism.linked[slot]
        derived[list(self.placed)] = True
        return mechanism.before.take(slot[rows], axis=1), np.flatnonzero(derived[rows])


@attrs.frozen(repr=False)
class JointState:
    """The `joint` at a `path` of a scene.

    `value` is in degrees or mm. `moves` is the path of the occurrence that it moves, or None if
    it closes a loop. `follows` is the path of the joint that it is coupled to, or None.
    `is_input` is false for a follower, and for a joint that a loop's solution sets.
    """

    path: str
    joint: Joint
    value: Any
    moves: str | None
    follows: str | None
    is_input: bool

    def __repr__(self) -> str:
        return f"<JointState {self.path!r}: {type(self.joint).__name__} at {self.value}>"


def joint_states(source: Source) -> dict[str, JointState]:
    """Every joint of one configuration, by path."""
    mechanism, table = source.mechanism, source.mechanism.joints
    known = np.isin(table.joint_of, list(source.given))
    solved = {j for linkage in mechanism.linkages for j in table.joint_of[linkage.solved(known)]}
    return {
        path: JointState(
            path,
            table.entries[j].joint,
            plain_value(source.q[table.span(j), 0].tolist()),
            None if (row := table.entries[j].row) is None else mechanism.layout.path(row),
            table.path(table.leaders[j][0]) if j in table.leaders else None,
            j not in table.leaders and j not in solved,
        )
        for path, j in table.index.items()
    }


class Poses:
    """A scene in many configurations, evaluated as one array operation.

    `poses["a/b"]` is that occurrence's world pose in each, as `Displacements`. `poses[i]` is the
    whole `Scene` in one. `len` counts the configurations, and iterating gives their scenes.
    """

    def __init__(
        self,
        scene: Scene,
        joints: Mapping[str, Any],
        *,
        many: bool = True,
        placed: Mapping[int, Floats] | None = None,
    ) -> None:
        self._scene = scene
        if (old := scene._source) is None:
            for path in joints:
                raise unknown("joint", path, (), f"{scene.name!r}, whose poses are fixed")
            if placed:
                raise BadValueError(f"{scene.name!r} has fixed poses; use to_assembly() first")
            self._source, self._world = None, scene._world[:, :, None]
            return
        mechanism = old.mechanism
        given = old.given | mechanism.joints.read(joints, many=many)
        moved = old.placed | dict(placed or {})
        counts = {each.shape[1] for each in (*given.values(), *moved.values())} - {1}
        if len(counts) > 1 or 0 in counts:
            raise BadValueError(
                f"every joint needs the same number of values, or one; got {sorted(counts)}"
            )
        q = mechanism.solve(given, max(counts, default=1))
        world = mechanism.world(q, moved)
        self._source = Source(mechanism, old.rows, given, read_only(q), moved)
        self._world = world if old.rows is None else world[:, old.rows]

    @property
    def paths(self) -> tuple[str, ...]:
        """Every occurrence's path, as in the scene."""
        return self._scene.paths

    @property
    def world(self) -> Displacements:
        """Every world pose, of shape (configurations, occurrences)."""
        return from_pairs(self._world.swapaxes(1, 2))

    @property
    def joints(self) -> dict[str, Floats]:
        """Each joint's value in every configuration (degrees or mm), solved ones too, by path."""
        if self._source is None:
            return {}
        table, q = self._source.mechanism.joints, self._source.q
        each = {path: q[table.span(j)] for path, j in table.index.items()}
        return {path: value[0] if len(value) == 1 else value.T for path, value in each.items()}

    def __len__(self) -> int:
        return self._world.shape[2]

    @overload
    def __getitem__(self, key: str) -> Displacements: ...
    @overload
    def __getitem__(self, key: int) -> Scene: ...
    def __getitem__(self, key: str | int) -> Displacements | Scene:
        layout = self._scene._layout
        if isinstance(key, str):
            return from_pairs(self._world[:, layout.find(key)])
        if not -len(self) <= (key := integer(key, "a configuration's index")) < len(self):
            raise BadIndexError(f"no configuration {key}: there are {len(self):,}")
        world = self._world[:, :, key].copy()
        return type(self._scene)(layout, world, self._source and self._source.column(key))

    def __iter__(self) -> Iterator[Scene]:
        return (self[i] for i in range(len(self)))

    def __repr__(self) -> str:
        return f"<Poses of {self._scene.name!r}: {len(self):,} configurations>"

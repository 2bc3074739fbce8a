"""Driving a linkage from one closed configuration to others, without leaving its branch.

This is predictor–corrector continuation. Each prediction goes on at the last step's rate, and the
solver corrects it. Steps shrink as another branch comes near, so they follow a sharp bend away
from it, yet carry straight on where the two truly cross.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from scenegraph.kinematics.least_squares import SOLVED
from scenegraph.kinematics.loop_equations import LoopEquations
from scenegraph.support.types import Bools, Floats, Ints

#: The longest step, and the shortest that is tried, in the units of the unknowns.
_LONGEST_STEP = 0.15
_SHORTEST_STEP = 1e-7
#: Two branches that come nearer than about this are taken to cross.
CROSSING = 1e-4


class LockedError(Exception):
    """The path of one `column` could go no further than the closed configuration `x`."""

    def __init__(self, column: int, x: Floats) -> None:
        self.column = column
        self.x = x  # (unknowns, 1)


def follow(
    equations: LoopEquations, start: Floats, target: Floats, driven: Bools, constraints: int
) -> Floats:
    """Take the `driven` unknowns in a line from `start` to `target`, keeping the loops closed.

    Both are (unknowns, N), as is the result. `constraints` is the usual rank of the Jacobian.
    """
    if not driven.any():
        return start
    return _Paths(equations, start, target, driven, constraints).finish()


class Trails:
    """`follow` from one start, which keeps its steps along each driven unknown for later calls.

    A path along one unknown takes the same steps whatever its length, so it can resume from those.
    """

    def __init__(
        self, equations: LoopEquations, start: Floats, driven: Bools, constraints: int
    ) -> None:
        """`start` is (unknowns, 1)."""
        self._equations = equations
        self._start = start
        self._driven = driven
        self._constraints = constraints
        self._trails: dict[tuple[int, int], _Trail] = {}  # by unknown and direction

    def follow(self, target: Floats) -> Floats:
        """The closed configurations for a `target` (unknowns, N)."""
        start = np.repeat(self._start, target.shape[1], axis=1)
        if not self._driven.any():
            return start
        paths = _Paths(self._equations, start, target, self._driven, self._constraints)
        travel = (target - start) * self._driven[:, None]
        is_straight = np.count_nonzero(travel, axis=0) == 1
        for unknown, direction in product(np.flatnonzero(self._driven).tolist(), (1, -1)):
            along = np.flatnonzero(is_straight & (direction * travel[unknown] > 0))
            if len(along):
                states = self._trail(unknown, direction, paths.length[along].max()).states
                # Each resumes before the first step that would have taken it past its end.
                furthest = np.maximum.accumulate(states[0] + states[1])
                first_past = np.searchsorted(furthest, paths.length[along], side="right")
                paths.resume(along, states.take(first_past, axis=1, mode="clip"))
        return paths.finish()

    def _trail(self, unknown: int, direction: int, length: float) -> _Trail:
        """The steps along an unknown, until the next would pass a `length` or the linkage locks."""
        far_off = self._start.copy()
        far_off[unknown] += direction
        path = _Paths(self._equations, self._start, far_off, self._driven, self._constraints)
        path.length[:] = np.inf
        trail = self._trails.get((unknown, direction)) or _Trail(path.state(), is_locked=False)
        only = np.arange(1)
        path.resume(only, trail.states[:, -1:])

        states, is_locked = [trail.states], trail.is_locked
        while not is_locked and path.next_stop().item() <= length:
            try:
                path.advance(only)
                states.append(path.state())
            except LockedError:
                is_locked = True
        trail = self._trails[unknown, direction] = _Trail(np.hstack(states), is_locked)
        return trail


class _Trail(NamedTuple):
    states: Floats  # a column for each step that was tried, as `_Paths.state` gives it
    is_locked: bool


def branch_margin(jacobians: Floats, constraints: int) -> Floats:
    """The least singular value that counts, (N,): about how far off another branch is."""
    if not constraints:
        return np.full(len(jacobians), np.inf)
    squares = np.linalg.eigvalsh(jacobians.mT @ jacobians)  # in rising order
    return np.sqrt(np.abs(squares[:, -constraints]))


class _Paths:
    """N paths under way. Arrays are (N,) or (unknowns, N); lengths are the largest driven move."""

    def __init__(
        self,
        equations: LoopEquations,
        start: Floats,
        target: Floats,
        driven: Bools,
        constraints: int,
    ) -> None:
        self._equations = equations
        self._constraints = constraints
        self._driven = driven
        self._start = start
        self.length = np.abs(target - start)[driven].max(axis=0)
        self._heading = (target - start) * driven[:, None]
        self._heading /= np.where(self.length > 0, self.length, 1)

        self.x = start.copy()
        self.done = np.zeros(len(self.length))
        self._rate = self._heading.copy()  # of x, along the path
        self._has_moved = np.zeros(len(self.length), bool)
        self._margin = branch_margin(equations.jacobians(start, ~driven), constraints)
        self._step = np.clip(self._margin / 8, CROSSING, _LONGEST_STEP / 8)

    def finish(self) -> Floats:
        """Take every path to its end, and return those."""
        while len(unfinished := np.flatnonzero(self.done < self.length)):
            self.advance(unfinished)
        return self.x

    def next_stop(self) -> Floats:
        """How far along each path its next step would end, if the path went on for ever."""
        return self.done + self._step

    def state(self) -> Floats:
        """All that changes as the paths advance, a column each: `done`, the next step, and more."""
        return np.vstack([self.done, self._step, self._margin, self._has_moved, self.x, self._rate])

    def resume(self, paths: Ints, states: Floats) -> None:
        """Put some paths where others on the same lines were, from the `state` of those."""
        self.done[paths], self._step[paths] = states[:2]
        self._margin[paths], self._has_moved[paths] = states[2:4]
        self.x[:, paths], self._rate[:, paths] = np.vsplit(states[4:], 2)

    def advance(self, paths: Ints) -> None:
        """Try one step on each of some paths, and choose the length of its next."""
        reached = np.minimum(self.done[paths] + self._step[paths], self.length[paths])
        stride = reached - self.done[paths]
        predicted = self.x[:, paths] + self._rate[:, paths] * stride
        on_line = self._start[:, paths] + self._heading[:, paths] * reached
        predicted[self._driven] = on_line[self._driven]

        iterations = 20 if self._has_moved[paths].all() else 40
        corrected = self._equations.solve(predicted, ~self._driven, iterations)
        correction = np.abs(corrected.x - predicted).max(axis=0)
        margin = branch_margin(corrected.jacobians, self._constraints)
        is_accepted = (corrected.error <= SOLVED) & (correction <= _LONGEST_STEP / 3)
        # Screws and slides alone give linear equations, which allow steps of any length.
        is_linear = (
            (correction < SOLVED)
            & np.isclose(margin, self._margin[paths], rtol=1e-8, atol=0)
            & (stride > _LONGEST_STEP / 8)
        )

        self._nudge(paths[~is_accepted & ~self._has_moved[paths]])
        moved, new_x = paths[is_accepted], corrected.x[:, is_accepted]
        self._rate[:, moved] = (new_x - self.x[:, moved]) / stride[is_accepted]
        self.x[:, moved] = new_x
        self.done[moved] = reached[is_accepted]
        self._margin[moved] = margin[is_accepted]
        self._has_moved[moved] = True

        fastest = np.abs(self._rate[:, paths]).max(axis=0).clip(min=1)
        longest = np.where(is_linear, np.inf, np.clip(margin, CROSSING, _LONGEST_STEP) / fastest)
        longer = np.minimum(2 * self._step[paths], longest)
        self._step[paths] = np.where(is_accepted, longer, stride / 4)

        locked = paths[~is_accepted & (self._step[paths] < _SHORTEST_STEP)]
        if len(locked):
            raise LockedError(locked.item(0), self.x[:, locked[:1]])

    def _nudge(self, paths: Ints) -> None:
        """A start from a dead centre has no slope to follow, so it is given an arbitrary one."""
        free = ~self._driven
        self._rate[np.ix_(np.flatnonzero(free), paths)] = self._equations.scatter(2)[free, 1:] / 3

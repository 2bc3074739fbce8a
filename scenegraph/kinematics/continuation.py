"""Driving a linkage from one closed configuration to others, without leaving its branch.

This is predictor–corrector continuation. Each prediction goes on at the last step's rate, and the
solver corrects it. Steps shrink as another branch comes near, so they follow a sharp bend away
from it, yet carry straight on where the two truly cross.
"""

from __future__ import annotations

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
    paths = _Paths(equations, start, target, driven, constraints)
    while len(unfinished := np.flatnonzero(paths.done < paths.length)):
        paths.advance(unfinished)
    return paths.x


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
        self._rate[np.ix_(free, paths)] = self._equations.scatter(2)[free, 1:] / 3

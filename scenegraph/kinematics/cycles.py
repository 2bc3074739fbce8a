"""Skipping the whole cycles in a crank's travel, so that many turns cost no more than a few."""

import math
from typing import NamedTuple

import numpy as np

from scenegraph.kinematics import continuation
from scenegraph.kinematics.loop_equations import LoopEquations
from scenegraph.support.types import Bools, Floats

#: A cycle is measured from this far along. Home may be where two branches cross, and a linkage can
#: come back there on the other one.
_LEAD_IN = 1.0
#: A linkage that passes a crossing needs two periods of its input to come back; few need more.
_MOST_PERIODS = 4
#: Two states that agree this well are the same.
_SAME = 1e-6


class Cycle(NamedTuple):
    """The travel of one input after which the linkage stands as it did."""

    length: float
    drift: Floats  # (unknowns,): what each has gained, which is a whole number of its periods


class Cycles:
    """The cycles of a linkage with some `inputs`, each found from `home` when first needed."""

    def __init__(
        self, equations: LoopEquations, home: Floats, inputs: Bools, constraints: int
    ) -> None:
        """`home` is (unknowns, 1), and `constraints` is as for `continuation.follow`."""
        self._equations = equations
        self._home = home
        self._inputs = inputs
        self._constraints = constraints
        self._known: dict[tuple[int, int], Cycle | None] = {}  # by input and direction

    def skipped(self, target: Floats) -> Floats:
        """What the unknowns gain in the whole cycles on the way to `target`: (unknowns, N).

        Driving to `target` less this, and then adding it, gives what driving all the way would.
        """
        gain = np.zeros(target.shape)
        for unknown in np.flatnonzero(self._inputs).tolist():
            for direction in 1, -1:
                travel = direction * (target[unknown] - self._home[unknown])
                is_far = travel > 2 * self._equations.periods[unknown]
                if is_far.any() and (cycle := self._cycle(unknown, direction)):
                    count = np.floor((travel - _LEAD_IN) / cycle.length) * is_far
                    gain += cycle.drift[:, None] * count
        return gain

    def _cycle(self, unknown: int, direction: int) -> Cycle | None:
        if (unknown, direction) not in self._known:
            try:
                cycle = self._search(unknown, direction)
            except continuation.LockedError:  # it is no crank
                cycle = None
            self._known[unknown, direction] = cycle
        return self._known[unknown, direction]

    def _search(self, unknown: int, direction: int) -> Cycle | None:
        """Drive one input on, a period at a time, until the linkage is back."""
        periods = self._equations.periods
        start = here = self._advanced(self._home, unknown, direction * _LEAD_IN)
        for count in range(1, _MOST_PERIODS + 1):
            here = self._advanced(here, unknown, direction * periods[unknown])
            change = (here - start)[:, 0]
            drift = np.rint(change / periods) * np.where(periods < math.inf, periods, 0)
            if np.abs(change - drift).max() < _SAME:
                return Cycle(count * periods[unknown], drift)
        return None

    def _advanced(self, x: Floats, unknown: int, travel: float) -> Floats:
        target = x.copy()
        target[unknown] += travel
        return continuation.follow(self._equations, x, target, self._inputs, self._constraints)

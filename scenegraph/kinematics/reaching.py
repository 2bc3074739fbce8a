"""`Reacher`: the joint values that bring a frame on one row to a goal."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.displacement import IDENTITY, Displacement, pair_of
from scenegraph.algebra.displacements import stacked
from scenegraph.kinematics.coordinates import Stage
from scenegraph.kinematics.kernels.inverse import Chains, descend
from scenegraph.kinematics.loop_entry import LoopEnd, LoopEntry
from scenegraph.kinematics.loop_equations import LoopEquations
from scenegraph.kinematics.loop_path import LoopPath, trace_loops
from scenegraph.kinematics.mechanism import Mechanism
from scenegraph.support.types import Floats, Ints

#: How many starts are tried after the given one.
_RESTARTS = 200
#: The most steps from one start, and from the best of them if none arrives.
_STEPS, _LAST_STEPS = 100, 5000
#: A start has arrived if its error, in radians and multiples of the longest link, is under this.
_ARRIVED = 1e-7
#: How many of the starts that came nearest are offered, if none arrives.
_NEAREST_OFFERED = 8
#: A loop's gap counts this many times as much as the goal's.
_LOOP_WEIGHT = 10.0


class Reacher:
    """For one frame of a mechanism. The loops that its joints are in are kept closed."""

    def __init__(self, mechanism: Mechanism, row: int, frame: Displacement) -> None:
        joints = mechanism.joints
        # Traced as a loop, the way from the ground to the frame is that frame's world pose.
        to_frame = LoopEntry(0, "", LoopEnd(0, ""), LoopEnd(row, ""), frame, IDENTITY, None)
        paths = trace_loops([to_frame], mechanism.tree, mechanism.origins, joints)
        movers = LoopEquations(paths, joints).coordinates
        #: The linkages that it moves.
        self.linkages = [e for e in mechanism.linkages if np.isin(e.coordinates, movers).any()]
        paths += [path for linkage in self.linkages for path in linkage.paths]
        equations = LoopEquations(paths, joints)
        #: (unknowns,): the coordinates that it changes, apart from their followers.
        self.coordinates: Ints = equations.coordinates
        self._scale = equations.scale

        low, high = joints.couplings.feasible_limits(joints.low, joints.high)
        bounds = (each[self.coordinates] * self._scale for each in (low, high))
        self._chains = _chains(paths, equations, joints.stages, *bounds)
        self._goals = arrays.identity(len(paths))
        self._weights = np.full((len(paths), 2), _LOOP_WEIGHT) / (equations.size, 1)
        self._weights[0] /= _LOOP_WEIGHT

    def candidates(self, values: Floats, goal: Displacement, *, turns: bool) -> Iterator[Floats]:
        """Values of `coordinates` that arrive, from `values` (coordinates,) and then from afar.

        Then come those that get nearest. The goal's rotation counts only if `turns`.
        """
        goals, weights = self._goals.copy(), self._weights.copy()
        goals[:, 0], weights[0, 1] = pair_of(goal), turns
        start = values[self.coordinates] * self._scale
        misses: list[tuple[float, int, Floats]] = []
        for x in self._starts(start):
            error = descend(*self._chains, goals, weights, x, _STEPS)
            if error < _ARRIVED:
                yield self._unwound(x, start) / self._scale
            else:
                misses.append((round(error, 4), len(misses), x))
        for _, _, x in sorted(misses)[:_NEAREST_OFFERED]:
            descend(*self._chains, goals, weights, x, _LAST_STEPS)
            yield self._unwound(x, start) / self._scale

    def _starts(self, given: Floats) -> Iterator[Floats]:
        yield given.copy()
        if len(given):
            yield from self._restarts.copy()

    @cached_property
    def _restarts(self) -> Floats:
        """(restarts, unknowns): seeded, and even over each one's limits, or over a turn."""
        low, high = self._chains.low, self._chains.high
        first = np.where(np.isfinite(low), low, np.minimum(high - math.tau, -math.pi))
        last = np.where(np.isfinite(high), high, np.maximum(first + math.tau, math.pi))
        last = np.minimum(last, first + self._chains.period)
        return np.random.default_rng(0).uniform(first, last, (_RESTARTS, len(low)))

    def _unwound(self, x: Floats, start: Floats) -> Floats:
        """The same pose, with each unknown as near to its start as whole periods can bring it."""
        chains = self._chains
        columns = (each.tolist() for each in (x, start, chains.period, chains.low, chains.high))
        unwound = []
        for value, near, period, low, high in zip(*columns, strict=True):
            if period < math.inf:
                value = near + math.remainder(value - near, period)
                value += period * ((value < low - 1e-9) - (value > high + 1e-9))
            unwound.append(min(max(value, low), high))
        return np.array(unwound)


def _chains(
    paths: list[LoopPath], equations: LoopEquations, stages: list[Stage], low: Floats, high: Floats
) -> Chains:
    moves = [move for path in paths for move in path.moves]
    return Chains(
        first_move=np.cumsum([0, *(len(path.moves) for path in paths)]),
        stage=np.array([equations.position_of[move.stage] for move in moves], np.intp),
        is_backwards=np.array([move.backwards for move in moves], bool),
        constants=np.array(stacked(each for path in paths for each in path.constants), order="C"),
        gain=np.array(equations.gain.T, order="C"),
        bias=np.array(equations.bias[:, :, 0].T, order="C"),
        limit=np.array([stages[number].limit or math.inf for number in equations.position_of]),
        low=low,
        high=high,
        period=equations.periods,
    )

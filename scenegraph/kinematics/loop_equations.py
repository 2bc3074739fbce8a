"""`LoopEquations`: the closure equations of some loops, scaled for the solver."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from scenegraph.algebra import arrays, formulas
from scenegraph.algebra.displacement import pair_of
from scenegraph.kinematics import least_squares
from scenegraph.kinematics.coordinates import stage_moves
from scenegraph.kinematics.joint_table import JointTable
from scenegraph.kinematics.least_squares import Bounds, Solution
from scenegraph.kinematics.loop_path import LoopPath
from scenegraph.support.types import Bools, Floats, Ints

#: A singular value under this is a redundant constraint, as three of a planar loop's six are.
_RANK_TOLERANCE = 1e-6
#: The longest period that is looked for, in turns.
_MOST_TURNS = 100


class LoopEquations:
    """Six equations a loop, in unknowns x that are joint values times `scale`.

    There is an unknown for each of `coordinates`: those of the loops' joints, with a follower's
    replaced by its leader's. Unknowns and residuals are in radians, or in multiples of `size`.
    """

    def __init__(self, paths: Sequence[LoopPath], joints: JointTable) -> None:
        self.paths = paths
        stages = sorted({move.stage for path in paths for move in path.moves})
        #: Where each of the loops' stages is, in `gain` and `bias`.
        self.position_of = {stage: position for position, stage in enumerate(stages)}
        used = [index for stage in stages for index in joints.coordinates_in(stage)]
        self.coordinates: Ints = np.unique(joints.couplings.source[np.array(used, np.intp)])
        #: The longest link of any of the loops, in mm.
        self.size = max(math.hypot(*c.u) for path in paths for c in path.constants) or 1.0

        gain, self.bias = self._twist_terms(stages, joints)
        shift = np.linalg.norm(gain[:3], axis=0)  # (stages, unknowns), mm a unit
        turn = np.linalg.norm(gain[3:], axis=0)  # (stages, unknowns), degrees a unit
        effect = np.maximum(shift / self.size, np.radians(turn)).max(axis=0, initial=0)
        self.scale: Floats = np.where(effect > 0, effect, 1)
        #: (6, stages, unknowns): the stages' twists are gain @ x + bias.
        self.gain = gain / self.scale

        self.rest: Floats = joints.rest[self.coordinates] * self.scale
        self.bounds = Bounds(
            joints.low[self.coordinates] * self.scale, joints.high[self.coordinates] * self.scale
        )
        #: (unknowns,): whether it turns one stage and shifts none, so that a full turn is no move.
        self.is_periodic: Bools = ~shift.any(axis=0) & (np.count_nonzero(turn, axis=0) == 1)
        self._turn_rates = np.radians(turn) / self.scale  # (stages, unknowns), radians a unit
        self._shifts = shift.any(axis=0)
        turns_in_stage = [sum(any(each.rotation) for each in joints.stages[s]) for s in stages]
        self._is_hinge_stage = np.array(turns_in_stage) == 1

    def __len__(self) -> int:
        """The number of unknowns."""
        return len(self.coordinates)

    def residual(self, x: Floats) -> Floats:
        """From (unknowns, N) to each loop's gap, then its misalignment: (6 × loops, N)."""
        moves = stage_moves(self.gain @ x + self.bias)  # (7, stages, N)
        residuals = []
        for path in self.paths:
            pose = pair_of(path.constants[0])
            for (stage, backwards), constant in zip(path.moves, path.constants[1:], strict=True):
                move = moves[:, self.position_of[stage]]
                pose = formulas.product(pose, formulas.inverse(move) if backwards else move)
                pose = formulas.product(pose, pair_of(constant))
            # A loop with no joint gives seven numbers, which hold for all N.
            pairs = np.array(pose).reshape(7, -1) * np.ones(x.shape[1])
            residuals.append(pairs[:3] / self.size)
            residuals.append(np.radians(arrays.rotation_vectors(pairs[3:])))
        return np.concatenate(residuals)

    def jacobians(self, x: Floats, free: Bools) -> Floats:
        """The derivatives at (unknowns, N) by the `free` unknowns: (N, 6 × loops, free)."""
        return least_squares.linearize(self.residual, x, free).jacobians

    def solve(
        self, start: Floats, free: Bools, iterations: int = 80, *, within_limits: bool = False
    ) -> Solution:
        """Close the loops from each `start` (unknowns, N), by changing the `free` unknowns."""
        bounds = self.bounds if within_limits else None
        return least_squares.solve(self.residual, start, free, iterations, bounds)

    @cached_property
    def periods(self) -> Floats:
        """(unknowns,): the least change that brings back every stage it moves; inf if none does.

        With couplings, that may be many turns. Shifts never come back, nor do rotation vectors.
        """
        periods = np.full(len(self), math.inf)
        for unknown in np.flatnonzero(~self._shifts):
            rates = self._turn_rates[:, unknown]
            if not rates.any() or not self._is_hinge_stage[rates > 0].all():
                continue
            ratios = [Fraction(rate).limit_denominator(_MOST_TURNS) for rate in rates]
            turns = math.lcm(*(ratio.denominator for ratio in ratios))
            if turns <= _MOST_TURNS and np.allclose(np.array(ratios, float), rates, 0, 1e-13):
                periods[unknown] = turns * math.tau
        return periods

    def scatter(self, count: int) -> Floats:
        """Fixed offsets (unknowns, count) that look random, and grow from zero to half a turn."""
        irrationals = np.sqrt(np.arange(len(self)) * 7.0 + 2)
        fractions = irrationals[:, None] * np.arange(count) % 1
        return (2 * fractions - 1) * np.linspace(0, math.pi, count)

    def _twist_terms(self, stages: list[int], joints: JointTable) -> tuple[Floats, Floats]:
        """Gain (6, stages, unknowns) and bias (6, stages, 1): twists = gain @ values + bias."""
        couplings = joints.couplings
        gain = np.zeros((6, len(stages), len(self)))
        bias = np.zeros((6, len(stages), 1))
        for position, stage in enumerate(stages):
            for index in joints.coordinates_in(stage):
                unknown = np.searchsorted(self.coordinates, couplings.source[index])
                gain[:, position, unknown] += joints.unit_twists[index] * couplings.ratio[index]
                bias[:, position, 0] += joints.unit_twists[index] * couplings.offset[index]
        return gain, bias


def rank(jacobian: Floats) -> int:
    """The number of independent constraints in one Jacobian."""
    return int(np.linalg.matrix_rank(jacobian, tol=_RANK_TOLERANCE)) if jacobian.size else 0

"""Inverse kinematics by Levenberg–Marquardt, within bounds.

The method is that of `least_squares`, which solves many problems at once. A reach is one small
problem, on which each NumPy call costs more than a whole step does here.
"""

import math
from typing import NamedTuple

import numpy as np

from scenegraph.algebra import formulas
from scenegraph.algebra.compiled import Pair, column
from scenegraph.kinematics.kernels.turns import turn
from scenegraph.support.compiling import helper, kernel, routine
from scenegraph.support.types import Bools, Floats, Ints

#: The step of the forward differences, and the length of a residual at which iteration stops.
_DIFFERENCE, _GOAL = 1e-7, 1e-12
#: A start is given up when the damping has grown to this,
_MOST_DAMPING = 1e7
#: or when this many steps have left more than this share of the error.
_PATIENCE, _STALLED = 12, 0.99
#: A stage's excess over its limit, as a share of that, counts this many radians.
_EXCESS_WEIGHT = 10.0


class Chains(NamedTuple):
    """P products, each of constants and stages' moves in turn, in U unknowns."""

    first_move: Ints  # (P + 1,): where each one's moves start
    stage: Ints  # (moves,)
    is_backwards: Bools  # (moves,)
    constants: Floats  # pairs (7, moves + P): for each product, one more than its moves
    gain: Floats  # (U, stages, 6): the twists are gain × x + bias
    bias: Floats  # (stages, 6)
    limit: Floats  # (stages,): on the length of each one's twist; inf if there is none
    low: Floats  # (U,)
    high: Floats  # (U,)
    period: Floats  # (U,): the change that is no move; inf if there is none


@kernel
def descend(
    first_move: Ints,
    stage: Ints,
    is_backwards: Bools,
    constants: Floats,
    gain: Floats,
    bias: Floats,
    limit: Floats,
    low: Floats,
    high: Floats,
    period: Floats,
    goals: Floats,
    weights: Floats,
    x: Floats,
    steps: int,
) -> float:
    """Move `x` (U,) toward where each product is its pair of `goals` (7, P); returns the error.

    The first arguments are those of `Chains`. `weights` (P, 2) multiply each product's gap in mm,
    and its misalignment in radians.
    """
    chains = Chains(
        first_move, stage, is_backwards, constants, gain, bias, limit, low, high, period
    )
    count, size = len(x), 6 * len(weights) + len(limit)
    twists, nudged = np.empty(bias.shape), np.empty(bias.shape)
    residual, other_residual = np.empty(size), np.empty(size)
    jacobian, system = np.empty((count, size)), np.empty((count, count + 1))
    trial = np.empty(count)

    _set_twists(chains, x, twists)
    error = earlier_error = _set_residual(chains, twists, goals, weights, residual)
    damping, has_moved = 1.0, True
    for step in range(1, steps + 1):
        if error < _GOAL or damping > _MOST_DAMPING:
            break
        if has_moved:
            for unknown in range(count):
                for s in range(len(bias)):
                    for k in range(6):
                        nudged[s, k] = twists[s, k] + _DIFFERENCE * gain[unknown, s, k]
                _set_residual(chains, nudged, goals, weights, other_residual)
                for k in range(size):
                    jacobian[unknown, k] = (other_residual[k] - residual[k]) / _DIFFERENCE
        # The ridge shrinks with the error, so convergence stays quadratic near a root.
        ridge = damping * error * min(error, 1.0) + 1e-14
        _set_trial(chains, x, jacobian, residual, ridge, system, trial)

        _set_twists(chains, trial, twists)
        trial_error = _set_residual(chains, twists, goals, weights, other_residual)
        has_moved = trial_error < error
        damping *= 0.5 if has_moved else 8.0
        if has_moved:
            error = trial_error
            residual, other_residual = other_residual, residual
            for unknown in range(count):
                x[unknown] = trial[unknown]
        if step % _PATIENCE == 0:
            if error > earlier_error * _STALLED ** (100 / steps):
                break
            earlier_error = error
    return error


@routine
def _set_twists(chains: Chains, x: Floats, twists: Floats) -> None:
    for s in range(len(twists)):
        for k in range(6):
            total = chains.bias[s, k]
            for unknown in range(len(x)):
                total += chains.gain[unknown, s, k] * x[unknown]
            twists[s, k] = total


@routine
def _set_residual(
    chains: Chains, twists: Floats, goals: Floats, weights: Floats, residual: Floats
) -> float:
    """Fill in each product's gap and misalignment, then each stage's excess; returns the length."""
    for s in range(len(twists)):
        excess = math.sqrt(_dot(twists[s], twists[s])) / chains.limit[s] - 1
        residual[6 * len(weights) + s] = _EXCESS_WEIGHT * max(excess, 0.0)
    for product in range(len(weights)):
        pose = column(chains.constants, chains.first_move[product] + product)
        for move in range(chains.first_move[product], chains.first_move[product + 1]):
            factor = _stage_move(twists[chains.stage[move]])
            if chains.is_backwards[move]:
                factor = formulas.inverse(factor)
            pose = formulas.product(pose, factor)
            pose = formulas.product(pose, column(chains.constants, move + product + 1))
        goal = column(goals, product)
        w, x, y, z = formulas.hamilton(goal[3], -goal[4], -goal[5], -goal[6], *pose[3:])
        sine = math.sqrt(x * x + y * y + z * z)
        angle_per_sine = math.copysign(2 * math.atan2(sine, abs(w)) / max(sine, 1e-300), w)
        for k, axis in enumerate((x, y, z)):
            residual[6 * product + k] = weights[product, 0] * (pose[k] - goal[k])
            residual[6 * product + 3 + k] = weights[product, 1] * angle_per_sine * axis
    return math.sqrt(_dot(residual, residual))


@routine
def _set_trial(
    chains: Chains,
    x: Floats,
    jacobian: Floats,
    residual: Floats,
    ridge: float,
    system: Floats,
    trial: Floats,
) -> None:
    """x − (JᵀJ + ridge I)⁻¹ Jᵀr, within the bounds. `system` (U, U + 1) is room to work in."""
    count = len(x)
    for row in range(count):
        for other in range(count):
            system[row, other] = _dot(jacobian[row], jacobian[other])
        system[row, row] += ridge
        gradient = system[row, count] = _dot(jacobian[row], residual)
        is_pressed = x[row] <= chains.low[row] if gradient > 0 else x[row] >= chains.high[row]
        if is_pressed and chains.high[row] - chains.low[row] < chains.period[row]:
            system[row, row] = 1e300  # so it stays

    for pivot in range(count):  # Gauss–Jordan; a positive definite matrix needs no exchanges
        for row in range(count):
            if row != pivot:
                share = system[row, pivot] / system[pivot, pivot]
                for other in range(pivot, count + 1):
                    system[row, other] -= share * system[pivot, other]

    for row in range(count):
        value = x[row] - system[row, count] / system[row, row]
        low, high, period = chains.low[row], chains.high[row], chains.period[row]
        if high - low >= period and not low <= value <= high:  # it can go on, a turn further back
            value += period if value < low else -period
        trial[row] = min(max(value, low), high)


@helper
def _stage_move(twist: Floats) -> Pair:
    """That of a twist (6,): a shift, and a rotation vector in degrees."""
    w, x, y, z = turn(twist[3], twist[4], twist[5])
    return twist[0], twist[1], twist[2], w, x, y, z


@helper
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for k in range(len(a)):
        total += a[k] * b[k]
    return total

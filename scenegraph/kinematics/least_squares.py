"""Nonlinear least squares by Levenberg–Marquardt, on many small problems at once.

The N problems share one residual function, and differ in where they start. Unknowns and residuals
should be scaled to about 1, as radians are.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from scenegraph.support.types import Bools, Floats

#: From points (unknowns, N) to their residuals (residuals, N).
type Residual = Callable[[Floats], Floats]

#: The length of a residual that counts as a solution, and the one that iteration goes on to.
SOLVED = 1e-9
_GOAL = 1e-13
#: The step of the central differences.
_DIFFERENCE = 1e-5
#: A problem is given up when its damping has grown to this.
_MOST_DAMPING = 1e9


class Bounds(NamedTuple):
    """The least and the greatest value of each unknown: (unknowns,) each."""

    low: Floats
    high: Floats

    def clip(self, x: Floats) -> Floats:
        """The nearest points (unknowns, N) inside."""
        return np.clip(x, self.low[:, None], self.high[:, None])


class Linearization(NamedTuple):
    """A residual function near N points."""

    residuals: Floats  # (N, residuals)
    jacobians: Floats  # (N, residuals, free unknowns)


class Solution(NamedTuple):
    """Where N problems ended."""

    x: Floats  # (unknowns, N)
    error: Floats  # (N,): the length of the residual there
    jacobians: Floats  # (N, residuals, free unknowns)


def linearize(residual: Residual, x: Floats, free: Bools) -> Linearization:
    """The residuals at points (unknowns, N), and their derivatives by the `free` unknowns."""
    unknowns, count = x.shape
    free_count = np.count_nonzero(free)
    nudges = np.eye(unknowns)[:, free] * _DIFFERENCE
    # Each point as it is, then nudged forward in each free unknown, then backward: one call.
    offsets = np.hstack([np.zeros((unknowns, 1)), nudges, -nudges])
    trials = x[:, None, :] + offsets[:, :, None]
    flat = residual(trials.reshape(unknowns, (2 * free_count + 1) * count))
    values = flat.reshape(len(flat), -1, count).transpose(2, 0, 1)  # (N, residuals, trials)
    forward, backward = values[:, :, 1 : free_count + 1], values[:, :, free_count + 1 :]
    return Linearization(values[:, :, 0], (forward - backward) / (2 * _DIFFERENCE))


def solve(
    residual: Residual, start: Floats, free: Bools, iterations: int, bounds: Bounds | None = None
) -> Solution:
    """The root nearest to each `start` (unknowns, N), or else the point of least residual.

    Only the `free` (unknowns,) change. Where a problem has more freedom than it needs, damping
    picks the least change.
    """
    x = start.copy()
    damping = np.ones(x.shape[1])
    residuals, jacobians = linearize(residual, x, free)
    error = np.linalg.norm(residuals, axis=1)
    for _ in range(iterations if free.any() else 0):
        active = np.flatnonzero((error > _GOAL) & (damping < _MOST_DAMPING))
        if not len(active):
            break
        trial = x[:, active]
        here = Linearization(residuals[active], jacobians[active])
        if bounds is not None:
            here = _without_blocked(here, trial[free].T, bounds.low[free], bounds.high[free])
        # The ridge shrinks with the error, so convergence stays quadratic near a root.
        ridge = damping[active] * error[active] * np.minimum(error[active], 1) + 1e-14
        trial[free] -= _damped_step(here, ridge).T
        if bounds is not None:
            trial = bounds.clip(trial)

        there = linearize(residual, trial, free)
        trial_error = np.linalg.norm(there.residuals, axis=1)
        is_better = trial_error < error[active]
        # A solved problem that gets no better has reached rounding, and is finished.
        if_worse = np.where(trial_error < SOLVED, 10 * _MOST_DAMPING, 8)
        damping[active] *= np.where(is_better, 0.5, if_worse)

        improved = active[is_better]
        x[:, improved] = trial[:, is_better]
        error[improved] = trial_error[is_better]
        residuals[improved] = there.residuals[is_better]
        jacobians[improved] = there.jacobians[is_better]
    return Solution(x, error, jacobians)


def _gradient(at: Linearization) -> Floats:
    """Jᵀr: (N, free unknowns, 1)."""
    return at.jacobians.mT @ at.residuals[:, :, None]


def _damped_step(at: Linearization, ridge: Floats) -> Floats:
    """(JᵀJ + ridge × I)⁻¹ Jᵀr, for a `ridge` (N,): (N, free unknowns)."""
    identity = np.eye(at.jacobians.shape[2])
    normal_matrix = at.jacobians.mT @ at.jacobians + ridge[:, None, None] * identity
    step: Any = np.linalg.solve(normal_matrix, _gradient(at))
    return step[:, :, 0]


def _without_blocked(at: Linearization, x: Floats, low: Floats, high: Floats) -> Linearization:
    """Zero the derivatives of the unknowns (N, free) that descent presses against a bound."""
    gradient = _gradient(at)[:, :, 0]
    is_blocked = ((x <= low) & (gradient > 0)) | ((x >= high) & (gradient < 0))
    return Linearization(at.residuals, at.jacobians * ~is_blocked[:, None, :])

"""Finding where a pair starts to clash, between a point at which it is clear and one where not.

An overlap counts only once it is thicker than the tolerance. That *onset* is late by an angle that
grows as parts get smaller, so the piece found there is traced back to its first touch.

N pairs are bisected together, since posing a closed loop costs by the call. Each has its own
column in the arrays of points, which are (axes, N).
"""

import math
from collections.abc import Callable

import numpy as np

from scenegraph.collision.detector import Detector
from scenegraph.collision.placed_parts import PartPairs
from scenegraph.collision.sweeps.grid import ConfigurationGrid, GridAxis
from scenegraph.collision.sweeps.moving_parts import MovingParts
from scenegraph.support.types import Bools, Floats

#: How finely a boundary is found, in each unit, where a 256th of a step is not finer still.
_RESOLUTION = {"°": 0.005, "mm": 0.001, "s": 0.0001}
#: How many steps before its first sample an overlap's first touch is looked for, in turn.
_STEPS_BACK = (2, 8)
#: Or with no samples, at what shares of the way.
_SHARES_BACK = (1 / 256, 1 / 64, 1 / 16, 1 / 4, 1)


def clash_boundaries(
    detector: Detector, moving: MovingParts, pairs: PartPairs, clear: Floats, clashing: Floats
) -> Floats:
    """Where each pair's clash first touches, between two samples: `clear` and `clashing`."""
    boundaries = clash_onsets(detector, moving, pairs, clear, clashing)
    if detector.broad_phase.clearance:
        return boundaries
    overlapping = moving.relative_poses(pairs, boundaries)

    def has_entered(points: Floats) -> Bools:
        return detector.have_entered(pairs, moving.relative_poses(pairs, points), overlapping)

    before_touch = clear
    is_still_inside = has_entered(clear)
    for steps in _STEPS_BACK:
        if is_still_inside.any():
            further_back = moving.grid.clipped(clashing + steps * (clear - clashing))
            before_touch = np.where(is_still_inside, further_back, before_touch)
            is_still_inside = has_entered(before_touch)
    # A pair that has not come apart by then was in contact all along, and keeps its boundary.
    before_touch = np.where(is_still_inside, boundaries, before_touch)
    return _bisect(moving.grid, before_touch, boundaries, has_entered)


def clash_onsets(
    detector: Detector, moving: MovingParts, pairs: PartPairs, clear: Floats, clashing: Floats
) -> Floats:
    """Where each pair's clash begins to count, on the way from `clear` to `clashing`."""

    def is_clashing(points: Floats) -> Bools:
        found = detector.clashes(pairs, moving.relative_poses(pairs, points))
        return np.isin(np.arange(len(pairs)), list(found))

    return _bisect(moving.grid, clear, clashing, is_clashing)


def first_touches(
    detector: Detector, moving: MovingParts, pairs: PartPairs, onsets: Floats, furthest: Floats
) -> Floats:
    """Where each pair's overlap first touches, on the way back from its onset to `furthest`.

    It goes back by short steps first, so as not to land in another overlap.
    """
    if detector.broad_phase.clearance:
        return onsets
    overlapping = moving.relative_poses(pairs, onsets)

    def has_entered(points: Floats, among: Bools) -> Bools:
        found = np.zeros(len(pairs), bool)
        if among.any():
            b_in_a = moving.relative_poses(pairs[among], points[:, among])
            found[among] = detector.have_entered(pairs[among], b_in_a, overlapping[:, among])
        return found

    inside = outside = onsets
    is_inside = (furthest != onsets).any(axis=0)
    for share in _SHARES_BACK:
        inside = np.where(is_inside, outside, inside)
        outside = np.where(is_inside, onsets + share * (furthest - onsets), outside)
        is_inside = has_entered(outside, is_inside)
    # A pair that has not come apart by then was in contact all along, and keeps its onset.
    inside, outside = np.where(is_inside, onsets, inside), np.where(is_inside, onsets, outside)
    is_open = (inside != outside).any(axis=0)
    return _bisect(moving.grid, outside, inside, lambda points: has_entered(points, is_open))


def _bisect(
    grid: ConfigurationGrid, outside: Floats, inside: Floats, is_inside: Callable[[Floats], Bools]
) -> Floats:
    """The inside end of each interval, once all are halved down to the grid's resolution."""
    resolutions = [_resolution(axis) for axis in grid.axes]
    longest = (np.abs(inside - outside).T / resolutions).max(initial=1)  # in resolutions
    for _ in range(math.ceil(math.log2(longest))):
        middle = (outside + inside) / 2
        middle_is_inside = is_inside(middle)
        outside = np.where(middle_is_inside, outside, middle)
        inside = np.where(middle_is_inside, middle, inside)
    return inside


def _resolution(axis: GridAxis) -> float:
    """In the axis's unit. Any but zero serves for an axis with a single value."""
    return min(_RESOLUTION[axis.unit], axis.step / 256) or 1.0

"""From the points at which a search saw each pair clash to where it starts, ends and is worst."""

from itertools import pairwise

import numpy as np

from scenegraph.collision.detector import Detector
from scenegraph.collision.proof.search import Search, Sighting
from scenegraph.collision.sweeps.bisection import clash_onsets, first_touches
from scenegraph.collision.sweeps.closest_approach import refine_near_misses, refine_overlaps
from scenegraph.collision.sweeps.grid import ConfigurationGrid
from scenegraph.collision.sweeps.grid_scan import ClashingPair, part_pairs
from scenegraph.collision.sweeps.moving_parts import MovingParts
from scenegraph.collision.sweeps.spans import Extent
from scenegraph.support.types import Bools, Floats

#: How many steps of the grid before an overlap counts its first touch is looked for.
_STEPS_BACK = 8


def locate(
    detector: Detector, moving: MovingParts, search: Search
) -> tuple[list[ClashingPair], list[Extent]]:
    """The pairs that a search saw clash, and the extent of each.

    The search stops wherever it first sees a clash, so each is also tried all over the range.
    """
    grid, survey = moving.grid, moving.grid.survey()
    numbers = sorted(search.sightings)
    if not numbers:
        return [], []
    clashing, at_points, clear_points = [], [], []
    for number in numbers:
        pairs = search.pairs[[number] * survey.shape[1]]
        found = detector.clashes(pairs, moving.relative_poses(pairs, survey))
        sightings = [Sighting(survey[:, n], clash) for n, clash in found.items()]
        sightings += search.sightings[number]
        sightings.sort(key=lambda each: _progress_along(grid, each.point).tolist())

        pair = ClashingPair(pairs.a.item(0), pairs.b.item(0), True, *sightings[0][::-1])
        for point, clash in sightings:
            pair.keep_if_worse(clash, point)
        clashing.append(pair)
        at_points.append(np.array([each.point for each in sightings]))
        clear_points.append(np.delete(survey.T, list(found), axis=0))

    if len(grid.axes) == 1:
        clear_points = [
            np.vstack([points, search.clear_points(number)])
            for points, number in zip(clear_points, numbers, strict=True)
        ]
        is_mapped = search.is_mapped()[numbers]
        extents = _spans(detector, moving, clashing, at_points, clear_points, is_mapped)
    else:
        starts = _starts(detector, moving, clashing, np.array([each[0] for each in at_points]).T)
        extents = [Extent(start, ()) for start in starts.T]
        refine_overlaps(detector, moving, clashing)
    refine_near_misses(detector, moving, clashing)
    return clashing, extents


def _progress_along(grid: ConfigurationGrid, points: Floats) -> Floats:
    """How far points (..., axes) are from the start of the sweep, along each axis."""
    return np.abs(points - grid.first)


def _spans(
    detector: Detector,
    moving: MovingParts,
    clashing: list[ClashingPair],
    at_points: list[Floats],
    clear_points: list[Floats],
    is_mapped: Bools,
) -> list[Extent]:
    """On one axis, from the points (N, 1) at which each pair was seen to clash, and not to."""
    grid = moving.grid
    ends = [
        _ends_of_runs(grid, inside[:, 0], outside[:, 0])
        for inside, outside in zip(at_points, clear_points, strict=True)
    ]
    owners = np.repeat(np.arange(len(ends)), [each.shape[1] for each in ends])
    pairs = part_pairs(clashing)[owners]
    inside, outside, furthest = np.hstack(ends)[:, None]  # (1, ends) each
    onsets = clash_onsets(detector, moving, pairs, clear=outside, clashing=inside)
    values = first_touches(detector, moving, pairs, onsets, furthest)[0]

    extents = []
    for number, is_proved in enumerate(is_mapped.tolist()):
        own = values[owners == number]
        extents.append(Extent(own[:1], tuple(map(tuple, own.reshape(-1, 2).tolist())), is_proved))
    return extents


def _ends_of_runs(grid: ConfigurationGrid, inside: Floats, outside: Floats) -> Floats:
    """(3, ends): the start and the end of each run of values that are `inside` a clash, in turn.

    Under each stand the next value beyond it, and the furthest that it may be traced back to.
    """
    values = np.concatenate([inside, outside[~np.isin(outside, inside)]])
    order = np.argsort(_progress_along(grid, values), kind="stable")
    values, is_inside = values[order], order < len(inside)
    changes = np.flatnonzero(np.diff(is_inside, prepend=False, append=False))
    directions = np.resize([-1, 1], len(changes))
    ends = changes - (directions > 0)
    at_ends = values[ends]

    between_runs = [(end + start) / 2 for end, start in list(pairwise(at_ends))[1::2]]
    limits = np.concatenate([grid.first, np.repeat(between_runs, 2), grid.last])
    reach = _STEPS_BACK * grid.axes[0].step
    furthest = np.clip(limits, at_ends - reach, at_ends + reach)
    return np.array([at_ends, values.take(ends + directions, mode="clip"), furthest])


def _starts(
    detector: Detector, moving: MovingParts, clashing: list[ClashingPair], points: Floats
) -> Floats:
    """On several axes: where each clash begins, going back from one of its `points` (axes, N).

    Each goes a step at a time along its last axis that is not yet at the start.
    """
    grid, pairs = moving.grid, part_pairs(clashing)
    first, steps = grid.first[:, None], np.array([[axis.step] for axis in grid.axes])
    rank = np.arange(1, len(steps) + 1)[:, None]
    while True:
        is_last = rank == (rank * (points != first)).max(axis=0)
        stepped = np.where(
            np.abs(first - points) > steps, points + np.sign(first - points) * steps, first
        )
        before = np.where(is_last, stepped, points)
        found = detector.clashes(pairs, moving.relative_poses(pairs, before))
        goes_on = np.isin(np.arange(len(pairs)), list(found)) & is_last.any(axis=0)
        if not goes_on.any():
            break
        points = np.where(goes_on, before, points)
    onsets = clash_onsets(detector, moving, pairs, clear=before, clashing=points)
    furthest = grid.clipped(points + _STEPS_BACK * (before - points))
    return first_touches(detector, moving, pairs, onsets, furthest)

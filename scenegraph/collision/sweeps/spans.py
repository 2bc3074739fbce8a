"""From the samples at which each pair clashes to where its clashes start and end."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scenegraph.collision.detector import Detector
from scenegraph.collision.sweeps.bisection import clash_boundaries
from scenegraph.collision.sweeps.grid import ConfigurationGrid
from scenegraph.collision.sweeps.grid_scan import ClashingPair, part_pairs
from scenegraph.collision.sweeps.moving_parts import MovingParts
from scenegraph.support.types import Floats

#: (from, to) along the only axis of a grid, in its unit.
type Span = tuple[float, float]


class Extent(NamedTuple):
    """Where in a sweep a pair clashes."""

    start: Floats  # (axes,): the point at which it first does
    spans: tuple[Span, ...]  # empty if the grid has several axes
    #: Whether no span is missing, and none covers a clear pose.
    is_proved: bool = False


class _RunEnd(NamedTuple):
    """A sample at which a pair clashes, and the step from it that leaves the clash or the grid."""

    pair: ClashingPair
    sample: int
    axis: int
    direction: int  # −1 or +1


def clash_extents(
    detector: Detector, moving: MovingParts, clashing: Sequence[ClashingPair]
) -> list[Extent]:
    """The extent of each pair's clash, with its ends found between the samples."""
    grid = moving.grid
    has_one_axis = len(grid.axes) == 1
    if has_one_axis:
        ends = [end for pair in clashing for end in _ends_of_runs(grid, pair)]
    else:
        ends = [_first_sample(grid, pair) for pair in clashing]

    boundaries: dict[ClashingPair, list[Floats]] = {pair: [] for pair in clashing}
    for end, point in zip(ends, _refined(detector, moving, ends).T, strict=True):
        boundaries[end.pair].append(point)

    extents = []
    for points in boundaries.values():
        spans = _merged_spans([point.item() for point in points]) if has_one_axis else ()
        extents.append(Extent(points[0], spans))
    return extents


def _ends_of_runs(grid: ConfigurationGrid, pair: ClashingPair) -> list[_RunEnd]:
    """The first and the last of each unbroken run of a pair's samples, on a grid of one axis."""
    if pair.moving:
        samples = np.array(pair.samples)
        breaks = np.flatnonzero(np.diff(samples) > 1) + 1
        runs = [(run.item(0), run.item(-1)) for run in np.split(samples, breaks)]
    else:
        runs = [(0, len(grid) - 1)]
    ends = []
    for first, last in runs:
        ends.append(_RunEnd(pair, first, axis=0, direction=-1))
        ends.append(_RunEnd(pair, last, axis=0, direction=+1))
    return ends


def _first_sample(grid: ConfigurationGrid, pair: ClashingPair) -> _RunEnd:
    """A pair's first sample. None before it clashes, so a step back along any axis is clear."""
    sample = pair.samples[0]
    can_step_back = np.flatnonzero(np.unravel_index(sample, grid.shape))
    axis = can_step_back.item(-1) if len(can_step_back) else 0
    return _RunEnd(pair, sample, axis, direction=-1)


def _refined(detector: Detector, moving: MovingParts, ends: list[_RunEnd]) -> Floats:
    """The points (axes, N) at which the clash, or else the grid, stops beyond each of N ends."""
    samples = np.array([end.sample for end in ends])
    axes = np.array([end.axis for end in ends])
    directions = np.array([end.direction for end in ends])
    points = moving.grid.points(samples)
    clear = moving.grid.neighbours(samples, axes, directions)

    inner = np.flatnonzero((points != clear).any(axis=0))  # those that are not at the grid's edge
    if len(inner):
        pairs = part_pairs([ends[n].pair for n in inner])
        points[:, inner] = clash_boundaries(
            detector, moving, pairs, clear=clear[:, inner], clashing=points[:, inner]
        )
    return points


def _merged_spans(boundaries: list[float]) -> tuple[Span, ...]:
    """Starts and ends, in turn, as spans. Tracing back to first touch can make neighbours meet."""
    forward = boundaries[-1] - boundaries[0]  # negative if the sweep runs downward
    spans = [(boundaries[0], boundaries[1])]
    for start, end in zip(boundaries[2::2], boundaries[3::2], strict=True):
        last_start, last_end = spans[-1]
        if (start - last_end) * forward > 0:
            spans.append((start, end))
        else:
            spans[-1] = (last_start, end)
    return tuple(spans)

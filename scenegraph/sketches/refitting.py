"""From the polygons of a faceted solid's section back to the lines and arcs that they stood for.

A run of facets becomes an arc if its corners are on one circle, and its sides within the chord
error of that. So no shape changes by more than faceting changed it, and a hexagon stays one.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from scenegraph.meshes.mesh import CHORD_ERROR
from scenegraph.sketches.arrangement import filled
from scenegraph.sketches.crossings import nearest_crossing
from scenegraph.sketches.edges import Edges, Points, cross, dot, unit
from scenegraph.sketches.region import Region
from scenegraph.support.types import Floats

#: Any three points are on a circle, and many a fourth by symmetry.
_FEWEST_FACETS = 3
_MOST_RADIANS_A_FACET = 0.8
_DEEPEST = 1.1 * CHORD_ERROR


class _Run(NamedTuple):
    """From a polygon's corner `first` to its corner `last`: a line, or an arc about `center`."""

    first: int
    last: int
    center: complex | None = None
    radius: float = 0.0

    def corners(self, ring: Points) -> Points:
        """Its own, of a polygon's. Their numbers may run on past either end of that."""
        return ring.take(np.arange(self.first, self.last + 1), mode="wrap")


def refitted(polygons: Sequence[Points], rounding: float) -> Region:
    """The region of polygons that run as rings do, whose corners are right to `rounding` mm."""
    rings = [_without_flat_corners(polygon, rounding) for polygon in polygons]
    edges = Edges.joined([_refitted(ring, rounding) for ring in rings if len(ring) > 2])
    return filled(edges, lambda turns: turns > 0)


def _without_flat_corners(points: Points, rounding: float) -> Points:
    while len(points) > 2:
        before, after = np.roll(points, 1), np.roll(points, -1)
        is_flat = np.abs(cross(unit(after - before), points - before)) <= rounding
        if not is_flat.any():
            break
        # No two neighbours go at once, since each may be flat only beside the other.
        is_even = np.arange(len(points)) % 2 == 0
        is_even[-1] = False
        goes = is_flat & (is_even | ~np.roll(is_flat, 1) & ~np.roll(is_flat, -1))
        goes[is_flat.argmax()] |= not goes.any()
        points = points[~goes]
    return points


def _refitted(points: Points, rounding: float) -> Edges:
    """Of one ring."""
    circle = _circle_through(np.append(points, points[0]), rounding)
    if circle is not None:
        whole = Edges.circle(*circle)
        return whole if Edges.closed(points).signed_areas().sum() > 0 else whole.reversed()

    # It is walked from where an arc ends, so that none is cut in two by the start.
    twice_round = np.tile(points, 2)
    arc_ends = (run.last for run in _runs(twice_round, rounding) if run.center is not None)
    points = np.roll(points, -next(arc_ends, 0))
    runs = list(_runs(np.append(points, points[0]), rounding))
    runs = _with_cut_facets(points, runs, rounding)
    corners = _true_corners(points, runs, rounding)
    ends = np.roll(corners, -1)
    bulges = [_bulge(points, *each) for each in zip(runs, corners, ends, strict=True)]
    return Edges.closed(corners, bulges)


def _true_corners(points: Points, runs: list[_Run], rounding: float) -> Points:
    """Where each run starts. A cut facet ends inside its circle, near the true crossing."""
    corners = points[[run.first for run in runs]]
    wholes = Edges.joined([_whole(points, run) for run in runs])
    before = wholes[np.arange(-1, len(runs) - 1)]
    crossings = nearest_crossing(before, wholes, corners)
    is_off = np.maximum(_distance_off(before, corners), _distance_off(wholes, corners)) > rounding
    return np.where(is_off & (np.abs(crossings - corners) < 20 * _DEEPEST), crossings, corners)


def _bulge(points: Points, run: _Run, start: complex, end: complex) -> float:
    if run.center is None:
        return 0.0
    spokes = np.array([start, *run.corners(points)[1:-1], end]) - run.center
    return float(np.tan(np.angle(spokes[1:] / spokes[:-1]).sum() / 4))


def _runs(points: Points, rounding: float) -> Iterator[_Run]:
    """The longest arcs along an open polygon, each from where the last ended, and lines between."""
    first = 0
    while first < len(points) - 1:
        run, step = _Run(first, first + 1), _FEWEST_FACETS - 1
        while step:  # it doubles while the arc holds, and then halves
            last = run.last + step
            is_past_end = last >= len(points)
            circle = None if is_past_end else _circle_through(points[first : last + 1], rounding)
            if circle is not None:
                run, step = _Run(first, last, *circle), 2 * step
            else:
                step = step // 2 if run.center is not None else 0
        yield run
        first = run.last


def _circle_through(points: Points, rounding: float) -> tuple[complex, float] | None:
    """The centre and radius of the circle that an open polygon is the facets of, if any."""
    sides = np.diff(points)
    turns = np.angle(sides[1:] / sides[:-1])
    if np.abs(turns).max() > _MOST_RADIANS_A_FACET or turns.min() * turns.max() <= 0:
        return None
    if (np.abs(sides[1:]) * np.abs(turns)).max() > 50 * _DEEPEST:  # far too coarse
        return None
    middle = points.mean()
    local = points - middle
    terms = np.column_stack([2 * local.real, 2 * local.imag, np.ones(len(local))])
    x, y, _ = np.linalg.lstsq(terms, dot(local, local))[0]
    radii = np.abs(local - complex(x, y))
    deepest = radii.mean() - np.abs(local[:-1] + sides / 2 - complex(x, y)).min()
    if np.ptp(radii) > 2 * rounding or deepest > _DEEPEST:
        return None
    return complex(middle + complex(x, y)), float(radii.mean())


def _with_cut_facets(points: Points, runs: list[_Run], rounding: float) -> list[_Run]:
    """Runs in which each arc has taken in a short line beside it that is the rest of a facet."""

    def is_rest_of(arc: _Run, near_end: complex, far_end: complex) -> bool:
        if arc.center is None:
            return False
        is_short = abs(far_end - near_end) < np.abs(np.diff(arc.corners(points))).max()
        return is_short and -rounding <= arc.radius - abs(far_end - arc.center) <= _DEEPEST

    result = dict(enumerate(runs))
    for n, line in enumerate(runs):
        if line.center is not None:
            continue
        start, end = line.corners(points)
        before, after = (n - 1) % len(runs), (n + 1) % len(runs)
        if is_rest_of(runs[before], start, end):
            result[before] = result[before]._replace(last=result[before].last + 1)
            del result[n]
        elif is_rest_of(runs[after], end, start):
            result[after] = result[after]._replace(first=result[after].first - 1)
            del result[n]
    return list(result.values())


def _whole(points: Points, run: _Run) -> Edges:
    """An edge on a run's line or circle."""
    if run.center is None:
        return Edges.closed(run.corners(points))[:1]
    return Edges.circle(run.center, run.radius)[:1]


def _distance_off(wholes: Edges, points: Points) -> Floats:
    """From each edge's circle to its point; 0 for a line, whose corners are on it."""
    return np.abs(np.abs(points - wholes.center) - wholes.radius) * wholes.is_arc

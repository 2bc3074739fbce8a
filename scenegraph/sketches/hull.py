"""The convex hull of a region, with its arcs.

The hull of points along the arcs shows which things each straight edge runs between. The points at
which it truly touches them are added, and the hull is taken again.
"""

from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from scenegraph.sketches.arrangement import united
from scenegraph.sketches.crossings import clustered
from scenegraph.sketches.edges import TOLERANCE, Edges, Points
from scenegraph.sketches.region import Region
from scenegraph.support.types import Floats

_RADIANS_BETWEEN_POINTS = np.radians(1)


class _Disc(NamedTuple):
    """What a line of the hull may rest on: the circle of an arc, or a corner, which has no arc."""

    arc: int | None
    center: complex
    radius: float


def convex_hull(region: Region) -> Region:
    """Of a region, which may be empty."""
    if not len(region.edges):
        return region
    corners, arcs = region.edges.start, region.edges[region.edges.bulge > 0]
    counts = np.ceil(arcs.sweep / _RADIANS_BETWEEN_POINTS).astype(int)
    shares = [np.linspace(0, 1, count + 1) for count in counts]
    rough = _hull_through(corners, arcs, shares)
    for line in np.flatnonzero(~rough.is_arc).tolist():
        for arc, share in _touches(arcs, rough.start[line], rough.end[line]):
            shares[arc] = np.union1d(shares[arc], [share])
    return united([Region.of([_hull_through(corners, arcs, shares)])])


def _hull_through(corners: Points, arcs: Edges, shares: list[Floats]) -> Edges:
    """The hull of some corners and of points on some arcs, which follows an arc between its own."""
    on_arcs = [arcs[[n]].at(own) for n, own in enumerate(shares)]
    points = np.concatenate([corners, *on_arcs])
    vertex = clustered(points, TOLERANCE)
    bulges: dict[tuple[int, int], float] = {}
    first = len(corners)
    for sweep, own in zip(arcs.sweep, shares, strict=True):
        steps = pairwise(vertex[first : first + len(own)].tolist())
        bulges.update(zip(steps, np.tan(sweep * np.diff(own) / 4), strict=True))
        first += len(own)
    distinct = np.unique(vertex)
    ring = distinct[_polygon_hull(points[distinct])].tolist()
    return Edges.closed(
        points[ring], [bulges.get(step, 0.0) for step in pairwise([*ring, ring[0]])]
    )


def _polygon_hull(points: Points) -> list[int]:
    """The indices of the hull's corners, anticlockwise, by Andrew's monotone chain."""
    order, values = np.argsort(points).tolist(), points.tolist()
    corners = []
    for run in order, order[::-1]:
        chain: list[int] = []
        for n in run:
            while len(chain) > 1:
                base = values[chain[-2]]
                if ((values[chain[-1]] - base).conjugate() * (values[n] - base)).imag > 0:
                    break
                chain.pop()
            chain.append(n)
        corners += chain[:-1]
    return corners


def _touches(arcs: Edges, start: complex, end: complex) -> list[tuple[int, float]]:
    """Where a line near that from `start` to `end` can touch their arcs: (arc, share) each."""

    def discs_at(point: complex) -> list[_Disc]:
        through = np.flatnonzero(arcs.distance(np.array(point)) < 10 * TOLERANCE).tolist()
        return [
            _Disc(None, point, 0.0),
            *(_Disc(n, arcs.center[n], arcs.radius[n]) for n in through),
        ]

    found = []
    for one, other in product(discs_at(start), discs_at(end)):
        apart, narrowing = other.center - one.center, one.radius - other.radius
        if abs(apart) <= abs(narrowing) + TOLERANCE:  # one is inside the other
            continue
        # The normal of the tangent that has both on its left
        outward = apart / abs(apart) * np.exp(-1j * np.arccos(narrowing / abs(apart)))
        for arc, center, radius in one, other:
            if arc is None:
                continue
            share = arcs[[arc]].share_of(np.array(center + radius * outward)).item()
            if 0 < share < 1:
                found.append((arc, share))
    return found

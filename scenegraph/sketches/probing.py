"""Many points against many edges."""

import numpy as np

from scenegraph.sketches.edges import Edges, Points, cross
from scenegraph.support.grouping import within_ranges
from scenegraph.support.types import Bools, Ints

#: For fewer pairs of an edge and a point than this, turning them costs more than it saves.
_MANY_PAIRS = 10_000


def winding_numbers(edges: Edges, points: Points) -> Ints:
    """How many times closed rings of edges go anticlockwise round each point.

    An arc counts as its chord, and the piece of its disc that the chord cuts off.
    """
    edges, points = _upright(edges, points)
    turns = np.zeros(len(points))
    lows, highs = edges.boxes[:, 1]
    for edge, point in within_ranges(points.imag, lows, highs):
        start, end, here = edges.start[edge], edges.end[edge], points[point]
        is_left = cross(end - start, here - start) > 0
        rises = (start.imag <= here.imag) & (here.imag < end.imag)
        falls = (end.imag <= here.imag) & (here.imag < start.imag)
        crossings = (rises & is_left).astype(int) - (falls & ~is_left)

        bulge = edges.bulge[edge]
        is_in_disc = np.abs(here - edges.center[edge]) < edges.radius[edge]
        caps = np.sign(bulge) * (is_in_disc & (is_left == (bulge < 0)))
        turns += np.bincount(point, crossings + caps, len(points))
    return turns.astype(np.intp)


def is_within(edges: Edges, points: Points, distance: float) -> Bools:
    """Whether each point is nearer than a distance in mm to any edge."""
    edges, points = _upright(edges, points)
    is_near = np.zeros(len(points), bool)
    lows, highs = edges.boxes[0] - distance, edges.boxes[1] + distance
    for edge, point in within_ranges(points.imag, lows[1], highs[1]):
        x = points.real[point]
        in_box = (lows[0, edge] <= x) & (x <= highs[0, edge])
        edge, point = edge[in_box], point[in_box]
        is_near[point[edges[edge].distance(points[point]) < distance]] = True
    return is_near


def _upright(edges: Edges, points: Points) -> tuple[Edges, Points]:
    """Both, turned if need be to lie along Y. A point meets only the edges at its own height."""
    if len(edges) * len(points) < _MANY_PAIRS or np.ptp(points.real) <= np.ptp(points.imag):
        return edges, points
    return edges.mapped(1j), 1j * points

"""Points against one tree: the nearest point of its surface, and whether they are inside it."""

import math

import numpy as np

from scenegraph.meshes.kernels.boxes import (
    DEEPEST,
    Box,
    box_of,
    on_axes,
    span_of,
    squared_gap_to_point,
)
from scenegraph.meshes.kernels.triangles import (
    Triangle,
    highest,
    lowest,
    nearest_to_point,
    triangle_of,
)
from scenegraph.meshes.kernels.vectors import Vec, dot, minus, put_row, row_of, squared_distance
from scenegraph.support.compiling import helper, kernel
from scenegraph.support.types import Bools, Floats, Ints

#: Rays run along the last of these axes, which is so askew that none grazes an everyday edge.
_ACROSS = (math.cos(1), math.sin(1), 0.0)
_UP = (-math.sin(1) * math.cos(2), math.cos(1) * math.cos(2), math.sin(2))
_RAY = (math.sin(1) * math.sin(2), -math.cos(1) * math.sin(2), math.cos(2))
#: A box is taken to be this much larger, in mm, so that rounding lets no ray slip past a flat one.
_PADDING = 1e-6


@kernel
def find_nearest(
    corners: Floats, boxes: Floats, spans: Ints, points: Floats, bounds: Floats, nearest: Floats
) -> None:
    """Put the surface's nearest point to each of `points` (N, 3) in `nearest` (N, 3).

    Where there is none within `bounds` (N,), that row is left as it was.
    """
    pending = np.empty(DEEPEST + 2, np.int64)
    for n in range(len(points)):
        point = row_of(points, n)
        least = bounds[n] * bounds[n]
        pending[0], count = 0, 1
        while count:
            count -= 1
            node = pending[count]
            if squared_gap_to_point(box_of(boxes, node), point) >= least:
                continue
            first, face_count = span_of(spans, node)
            for face in range(first, first + face_count):
                candidate = nearest_to_point(triangle_of(corners, face), point)
                if squared_distance(candidate, point) < least:
                    least = squared_distance(candidate, point)
                    put_row(nearest, n, candidate)
            if not face_count:
                to_first = squared_gap_to_point(box_of(boxes, first), point)
                to_second = squared_gap_to_point(box_of(boxes, first + 1), point)
                nearer = first if to_first <= to_second else first + 1
                pending[count], pending[count + 1] = 2 * first + 1 - nearer, nearer
                count += 2


@kernel
def find_inside(
    corners: Floats, is_solid: Bools, boxes: Floats, spans: Ints, points: Floats, inside: Bools
) -> None:
    """Put in `inside` (N,) whether each of `points` (N, 3) is in the solid."""
    pending = np.empty(DEEPEST + 2, np.int64)
    for n in range(len(points)):
        inside[n] = is_inside(corners, is_solid, boxes, spans, row_of(points, n), pending)


@helper
def is_inside(
    corners: Floats, is_solid: Bools, boxes: Floats, spans: Ints, point: Vec, pending: Ints
) -> bool:
    """Whether a ray from a point leaves the solid more often than it enters.

    Only the triangles that are marked in `is_solid` (F,) count. `pending` is scratch space.
    """
    pending[0], count = 0, 1
    if squared_gap_to_point(box_of(boxes, pending[0]), point) > 0:
        return False
    winding = 0
    while count:
        count -= 1
        node = pending[count]
        if not _ray_meets(box_of(boxes, node), point):
            continue
        first, face_count = span_of(spans, node)
        for face in range(first, first + face_count):
            if is_solid[face]:
                winding += _ray_crossing(triangle_of(corners, face), point)
        if not face_count:
            pending[count], pending[count + 1] = first, first + 1
            count += 2
    return winding > 0


@helper
def _ray_meets(box: Box, point: Vec) -> bool:
    """Whether the ray from a point is within all three slabs of a box at once."""
    start = on_axes(box, minus(point, box[0]))
    direction = on_axes(box, _RAY)
    enters, leaves = 0.0, math.inf
    for k in range(3):
        reach = box[4][k] + _PADDING
        one, other = (-reach - start[k]) / direction[k], (reach - start[k]) / direction[k]
        enters = max(enters, min(one, other))
        leaves = min(leaves, max(one, other))
    return enters <= leaves


@helper
def _ray_crossing(triangle: Triangle, point: Vec) -> int:
    """1 if the ray from a point leaves through a triangle, −1 if it enters, and 0 if it misses.

    Two triangles work out their common edge from the same numbers, so no ray slips between them.
    """
    p, q, r = minus(triangle[0], point), minus(triangle[1], point), minus(triangle[2], point)
    px, qx, rx = dot(p, _ACROSS), dot(q, _ACROSS), dot(r, _ACROSS)
    py, qy, ry = dot(p, _UP), dot(q, _UP), dot(r, _UP)
    # The ray's barycentric coordinates, times twice the signed area of the triangle's shadow.
    weights = qx * ry - qy * rx, rx * py - ry * px, px * qy - py * qx
    scaled_distance = dot(weights, (dot(p, _RAY), dot(q, _RAY), dot(r, _RAY)))
    if lowest(weights) > 0 and scaled_distance > 0:
        return 1
    return -1 if highest(weights) < 0 and scaled_distance < 0 else 0

"""The places where the surfaces of two trees cross."""

import math

import numpy as np

from scenegraph.meshes.kernels.boxes import (
    DEEPEST,
    box_of,
    opens_first,
    placed_box,
    span_of,
    squared_gap,
)
from scenegraph.meshes.kernels.gaps import Tree
from scenegraph.meshes.kernels.triangles import (
    NOWHERE,
    Triangle,
    heights,
    highest,
    lowest,
    normal_of,
    placed_triangle,
    triangle_of,
)
from scenegraph.meshes.kernels.vectors import Vec, along, cross, dot, minus, placement_of, put_row
from scenegraph.support.compiling import helper, kernel
from scenegraph.support.types import Floats

#: Planes that meet at an angle of a smaller sine than this lie on each other.
_LEAST_SINE = 1e-6


@kernel
def find_crossings(
    a: Tree,
    b: Tree,
    b_in_a: Floats,
    rounding: float,
    points: Floats,
    normals_a: Floats,
    normals_b: Floats,
) -> int:
    """Count the pairs of triangles that meet at an angle, with `b` at one matrix (1, 3, 4).

    For as many as there is room, the middle of the line that they share goes in `points` (N, 3),
    and their unit normals in the other two. A corner within `rounding` of a plane is on it.
    """
    pending_a = np.empty(2 * DEEPEST + 2, np.int64)
    pending_b = np.empty(2 * DEEPEST + 2, np.int64)
    pending_a[0], pending_b[0], count = 0, 0, 1
    placement = placement_of(b_in_a, len(b_in_a) - 1)
    found = 0
    while count:
        count -= 1
        node_a, node_b = pending_a[count], pending_b[count]
        box_a = box_of(a.boxes, node_a)
        box_b = placed_box(placement, box_of(b.boxes, node_b))
        if squared_gap(box_a, box_b) > rounding * rounding:
            continue
        first_a, count_a = span_of(a.spans, node_a)
        first_b, count_b = span_of(b.spans, node_b)
        if not (count_a and count_b):
            opens_a = opens_first(box_a, count_a, box_b, count_b)
            for child in range(2):
                pending_a[count] = first_a + child if opens_a else node_a
                pending_b[count] = node_b if opens_a else first_b + child
                count += 1
            continue

        for face_b in range(first_b, first_b + count_b):
            of_b = placed_triangle(placement, triangle_of(b.corners, face_b))
            for face_a in range(first_a, first_a + count_a):
                of_a = triangle_of(a.corners, face_a)
                normal_a, normal_b = normal_of(of_a), normal_of(of_b)
                meet, middle = _shared_line(of_a, normal_a, of_b, normal_b, rounding)
                if meet and found < len(points):
                    put_row(points, found, middle)
                    put_row(normals_a, found, normal_a)
                    put_row(normals_b, found, normal_b)
                found += meet
    return found


@helper
def _shared_line(
    a: Triangle, normal_a: Vec, b: Triangle, normal_b: Vec, rounding: float
) -> tuple[bool, Vec]:
    """Whether two triangles share some of the line in which their planes meet, and its middle."""
    line = cross(normal_a, normal_b)
    height_a, height_b = heights(a, b, normal_b), heights(b, a, normal_a)
    are_apart = (
        max(lowest(height_a), lowest(height_b)) > rounding
        or min(highest(height_a), highest(height_b)) < -rounding
    )
    if are_apart or dot(line, line) < _LEAST_SINE * _LEAST_SINE:
        return False, line
    start_a, end_a = _section(a, height_a, line, rounding)
    start_b, end_b = _section(b, height_b, line, rounding)
    start = start_a if dot(start_a, line) > dot(start_b, line) else start_b
    end = end_a if dot(end_a, line) < dot(end_b, line) else end_b
    return dot(minus(end, start), line) > 0, along(start, minus(end, start), 0.5)


@helper
def _section(triangle: Triangle, height: Vec, line: Vec, rounding: float) -> tuple[Vec, Vec]:
    """The first and last points along `line` of a triangle's section by a plane that it meets."""
    start = end = NOWHERE
    for k in range(3):
        if abs(height[k]) <= rounding:
            point = triangle[k]
        elif height[k - 1] * height[k] < 0:
            share = height[k] / (height[k] - height[k - 1])
            point = along(triangle[k], minus(triangle[k - 1], triangle[k]), share)
        else:
            continue
        if math.isnan(start[0]) or dot(point, line) < dot(start, line):
            start = point
        if math.isnan(end[0]) or dot(point, line) > dot(end, line):
            end = point
    return start, end

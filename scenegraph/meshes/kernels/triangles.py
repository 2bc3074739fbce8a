"""The nearest points of a triangle to a point, and to another triangle."""

import math

from scenegraph.meshes.kernels.vectors import (
    Placement,
    Vec,
    along,
    cross,
    dot,
    minus,
    placed,
    squared_distance,
    unit,
)
from scenegraph.support.compiling import helper
from scenegraph.support.types import Floats

#: Its corners, anticlockwise from outside.
type Triangle = tuple[Vec, Vec, Vec]
#: A point on each of two things.
type Witnesses = tuple[Vec, Vec]

#: A triangle narrower than this share of its length is only its edges: its normal is noise.
_NARROWEST = 1e-8
NO_NORMAL = (0.0, 0.0, 0.0)
NOWHERE = (math.nan, math.nan, math.nan)


@helper
def triangle_of(corners: Floats, n: int) -> Triangle:
    """One of some triangles (F, corner, x y z)."""
    return (
        (corners[n, 0, 0], corners[n, 0, 1], corners[n, 0, 2]),
        (corners[n, 1, 0], corners[n, 1, 1], corners[n, 1, 2]),
        (corners[n, 2, 0], corners[n, 2, 1], corners[n, 2, 2]),
    )


@helper
def placed_triangle(placement: Placement, triangle: Triangle) -> Triangle:
    """A triangle under a placement."""
    p, q, r = triangle
    return placed(placement, p), placed(placement, q), placed(placement, r)


@helper
def normal_of(triangle: Triangle) -> Vec:
    """Its unit normal, or `NO_NORMAL`."""
    one, other = minus(triangle[1], triangle[0]), minus(triangle[2], triangle[0])
    normal = cross(one, other)
    least = _NARROWEST * (dot(one, one) + dot(other, other))
    return unit(normal) if dot(normal, normal) > least * least else NO_NORMAL


@helper
def heights(points: Triangle, triangle: Triangle, normal: Vec) -> Vec:
    """How far in front of a triangle's plane each of three points is."""
    p, q, r = points
    base = triangle[0]
    return dot(minus(p, base), normal), dot(minus(q, base), normal), dot(minus(r, base), normal)


@helper
def lowest(values: Vec) -> float:
    """The least of three numbers."""
    return min(min(values[0], values[1]), values[2])


@helper
def highest(values: Vec) -> float:
    """The greatest of three numbers."""
    return max(max(values[0], values[1]), values[2])


@helper
def is_over(point: Vec, triangle: Triangle, normal: Vec) -> bool:
    """Whether a point is in a triangle, seen along its normal."""
    for k in range(3):
        start = triangle[k - 1]
        if dot(cross(minus(triangle[k], start), minus(point, start)), normal) < 0:
            return False
    return dot(normal, normal) > 0


@helper
def _clamped(numerator: float, denominator: float) -> float:
    """A ratio, brought within 0 to 1. The denominator may be zero, but not negative."""
    if numerator <= 0:
        return 0.0
    return 1.0 if numerator >= denominator else numerator / denominator


@helper
def nearest_to_point(triangle: Triangle, point: Vec) -> Vec:
    """The triangle's nearest point."""
    normal = normal_of(triangle)
    if is_over(point, triangle, normal):
        return along(point, normal, dot(minus(triangle[0], point), normal))
    nearest = triangle[0]
    for k in range(3):
        start = triangle[k - 1]
        edge = minus(triangle[k], start)
        on_edge = along(start, edge, _clamped(dot(minus(point, start), edge), dot(edge, edge)))
        if squared_distance(on_edge, point) < squared_distance(nearest, point):
            nearest = on_edge
    return nearest


@helper
def _nearest_on_edges(start_a: Vec, end_a: Vec, start_b: Vec, end_b: Vec) -> Witnesses:
    """The nearest points of two segments: those of their lines, clamped to each in turn."""
    a, b, apart = minus(end_a, start_a), minus(end_b, start_b), minus(start_b, start_a)
    across = cross(a, b)
    s = _clamped(dot(cross(apart, b), across), dot(across, across))
    t = _clamped(s * dot(a, b) - dot(apart, b), dot(b, b))
    s = _clamped(t * dot(a, b) + dot(apart, a), dot(a, a))
    return along(start_a, a, s), along(start_b, b, t)


@helper
def _nearest_to_face(a: Triangle, b: Triangle, normal_b: Vec) -> Witnesses:
    """Where an edge of `a` pierces `b`, or else its nearest corner that is over the face of `b`.

    With neither, the points are infinitely far apart.
    """
    height = heights(a, b, normal_b)
    nearest = a[0], (math.inf, math.inf, math.inf)
    least = math.inf
    for k in range(3):
        if height[k - 1] * height[k] < 0:
            share = height[k - 1] / (height[k - 1] - height[k])
            in_plane = along(a[k - 1], minus(a[k], a[k - 1]), share)
            if is_over(in_plane, b, normal_b):
                return in_plane, in_plane
        if abs(height[k]) < least and is_over(a[k], b, normal_b):
            least = abs(height[k])
            nearest = a[k], along(a[k], normal_b, -height[k])
    return nearest


@helper
def nearest_between(a: Triangle, normal_a: Vec, b: Triangle, normal_b: Vec) -> Witnesses:
    """The nearest points of two triangles. One of them is on an edge."""
    on_a, on_b = _nearest_to_face(a, b, normal_b)
    least = squared_distance(on_a, on_b)
    q, p = _nearest_to_face(b, a, normal_a)
    if squared_distance(p, q) < least:
        on_a, on_b, least = p, q, squared_distance(p, q)
    for i in range(3 if least > 0 else 0):
        for j in range(3):
            p, q = _nearest_on_edges(a[i - 1], a[i], b[j - 1], b[j])
            if squared_distance(p, q) < least:
                on_a, on_b, least = p, q, squared_distance(p, q)
    return on_a, on_b

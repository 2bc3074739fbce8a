"""Proving that two things never meet, by what their relative motion leaves unchanged.

A `Symmetry` has an origin and two projections. Measured from the origin, no move changes a point's
*fixed* projection, nor the length of its *turning* one. Those two are the point's *shadow*.

    motion                     fixed                 turning
    a hinge                    along the axis        across it
    a screw or a cylinder      nothing               across the axis
    a ball                     nothing               everything
    a slide                    across it             nothing
    in a plane                 along its normal      nothing

So however a point w moves, its height along a unit direction n that lies in those two subspaces is
at most n · fixed(w) + |turning(n)| |turning(w)|. That is convex in w, so corners bound it. Things
stay apart if one of them, the *outer*, is everywhere higher than the *inner* can get.
"""

import math

from scenegraph.meshes.kernels.boxes import Box, reach, span_of
from scenegraph.meshes.kernels.triangles import (
    Triangle,
    nearest_between,
    nearest_to_point,
    normal_of,
    placed_triangle,
    triangle_of,
)
from scenegraph.meshes.kernels.vectors import (
    ZERO,
    Placement,
    Vec,
    along,
    direction_of,
    dot,
    length,
    minus,
    plus,
)
from scenegraph.support.compiling import helper, routine
from scenegraph.support.types import Floats, Ints

type _Matrix = tuple[Vec, Vec, Vec]
#: The origin, the fixed projection and the turning projection.
type Symmetry = tuple[Vec, _Matrix, _Matrix]

#: A projection shorter than this share of its vector is too much rounding to give a direction.
_LEAST_SHARE = 1e-3


@helper
def symmetry_of(symmetries: Floats, n: int) -> Symmetry:
    """One of some symmetries, which are stored as triangles are: (3 N, 3, 3)."""
    return (
        triangle_of(symmetries, 3 * n)[0],
        triangle_of(symmetries, 3 * n + 1),
        triangle_of(symmetries, 3 * n + 2),
    )


@helper
def _times(matrix: _Matrix, vector: Vec) -> Vec:
    return dot(matrix[0], vector), dot(matrix[1], vector), dot(matrix[2], vector)


@helper
def _is_some(projection: _Matrix) -> bool:
    return projection[0][0] + projection[1][1] + projection[2][2] > 0.5


@helper
def _kept(symmetry: Symmetry, vector: Vec) -> Vec:
    """A vector without what slides can change."""
    return plus(_times(symmetry[1], vector), _times(symmetry[2], vector))


@helper
def _direction_within(projected: Vec, whole: Vec) -> Vec:
    is_sound = dot(projected, projected) > _LEAST_SHARE**2 * dot(whole, whole)
    return direction_of(projected) if is_sound else ZERO


@routine
def boxes_cast_apart(symmetry: Symmetry, a: Box, b: Box, needed: float) -> bool:
    """Whether the shadows of two boxes are seen to be `needed` apart."""
    origin, fixed, turning = symmetry
    if _is_some(fixed):
        apart = minus(b[0], a[0])
        for axis in a[1], a[2], a[3], b[1], b[2], b[3]:
            n = _direction_within(_times(fixed, axis), axis)
            if abs(dot(apart, n)) - reach(a, n) - reach(b, n) >= needed:
                return True
    if not is_turning(symmetry):
        return False

    to_a, to_b = _times(turning, minus(a[0], origin)), _times(turning, minus(b[0], origin))
    outer, to_outer, inner, to_inner = (
        (a, to_a, b, to_b) if dot(to_a, to_a) > dot(to_b, to_b) else (b, to_b, a, to_a)
    )
    least_radius = length(to_outer) - reach(outer, direction_of(to_outer))
    x, y, z = _times(turning, inner[1]), _times(turning, inner[2]), _times(turning, inner[3])
    for corner in range(8):
        point = along(to_inner, x, inner[4][0] if corner & 1 else -inner[4][0])
        point = along(point, y, inner[4][1] if corner & 2 else -inner[4][1])
        point = along(point, z, inner[4][2] if corner & 4 else -inner[4][2])
        if least_radius - length(point) < needed:
            return False
    return True


@helper
def is_symmetric(symmetry: Symmetry) -> bool:
    """Whether there is anything that no move changes."""
    return _is_some(symmetry[1]) or _is_some(symmetry[2])


@helper
def is_turning(symmetry: Symmetry) -> bool:
    """Whether points keep their distance from an axis or a centre."""
    return _is_some(symmetry[2])


@routine
def measure_radii(
    symmetry: Symmetry, corners: Floats, spans: Ints, placement: Placement, radii: Floats
) -> None:
    """Put in `radii` (nodes, 2, 2) the least and the greatest of two lengths in a tree's nodes.

    The first is from the axis, and the second from the origin, but for what slides change.

    A box round a curved patch stands out too far to tell a ball from its socket.
    """
    for node in range(len(spans) - 1, -1, -1):  # children come after their parents
        first, count = span_of(spans, node)
        for kind in range(2):
            least, greatest = math.inf, 0.0
            for face in range(first, first + count):
                triangle = placed_triangle(placement, triangle_of(corners, face))
                triangle = _flattened(symmetry, triangle, symmetry[0])
                triangle = triangle if kind else _end_on(symmetry, triangle)
                least = min(least, length(nearest_to_point(triangle, ZERO)))
                for corner in triangle:
                    greatest = max(greatest, length(corner))
            if not count:
                least = min(radii[first, kind, 0], radii[first + 1, kind, 0])
                greatest = max(radii[first, kind, 1], radii[first + 1, kind, 1])
            radii[node, kind, 0], radii[node, kind, 1] = least, greatest


@routine
def triangles_cast_apart(symmetry: Symmetry, a: Triangle, b: Triangle, needed: float) -> bool:
    """Whether the shadows of two triangles are seen to be `needed` apart."""
    if not is_symmetric(symmetry):
        return False
    for outer, inner in (a, b), (b, a):  # noqa: SIM110 (numba has no generator expressions)
        if _is_outside(symmetry, outer, inner, needed):
            return True
    return False


@routine
def _is_outside(symmetry: Symmetry, outer: Triangle, inner: Triangle, needed: float) -> bool:
    """Tries the outer triangle's normal each way, and then twice the way between the shadows."""
    origin, _, turning = symmetry
    normal = normal_of(outer)
    normal = _direction_within(_kept(symmetry, normal), normal)
    outer, inner = _flattened(symmetry, outer, origin), _flattened(symmetry, inner, origin)
    outward = direction_of(nearest_to_point(_end_on(symmetry, outer), ZERO))
    for attempt in range(4):
        if attempt < 2:
            n = minus(ZERO, normal) if attempt else normal
        else:
            beside = (
                _turned_to(symmetry, inner[0], outward),
                _turned_to(symmetry, inner[1], outward),
                _turned_to(symmetry, inner[2], outward),
            )
            on_outer, on_inner = nearest_between(outer, normal_of(outer), beside, normal_of(beside))
            apart = minus(on_outer, on_inner)
            if length(apart) < needed:
                return False
            n = _direction_within(_kept(symmetry, apart), apart)
            outward = direction_of(_times(turning, n))
        if _shadow_gap(symmetry, outer, inner, n) >= needed:
            return True
    return False


@helper
def _flattened(symmetry: Symmetry, triangle: Triangle, origin: Vec) -> Triangle:
    p, q, r = minus(triangle[0], origin), minus(triangle[1], origin), minus(triangle[2], origin)
    return _kept(symmetry, p), _kept(symmetry, q), _kept(symmetry, r)


@helper
def _end_on(symmetry: Symmetry, triangle: Triangle) -> Triangle:
    turning = symmetry[2]
    return _times(turning, triangle[0]), _times(turning, triangle[1]), _times(turning, triangle[2])


@helper
def _turned_to(symmetry: Symmetry, point: Vec, outward: Vec) -> Vec:
    """The point with the same shadow that lies in a unit direction from the axis."""
    return along(_times(symmetry[1], point), outward, length(_times(symmetry[2], point)))


@helper
def _shadow_gap(symmetry: Symmetry, outer: Triangle, inner: Triangle, n: Vec) -> float:
    """How much higher `outer` is along `n` than `inner` can get. Both are `_flattened`."""
    _, fixed, turning = symmetry
    n_fixed, n_turning = _times(fixed, n), length(_times(turning, n))
    lowest, highest = math.inf, -math.inf
    for k in range(3):
        lowest = min(lowest, dot(n, outer[k]))
        height = dot(n_fixed, inner[k]) + n_turning * length(_times(turning, inner[k]))
        highest = max(highest, height)
    return lowest - highest

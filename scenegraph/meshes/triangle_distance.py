"""The least distance over many pairs of triangles.

Two triangles are nearest between two edges, or between a corner and a face; or an edge of one
pierces the other. Each case is tried for all N pairs at once.

Arrays are stored by component: triangles have the shape (x y z, corner, pair), in mm.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from scenegraph.support.types import Bools, Floats

#: The corner after each. Edge k runs from corner k to this one.
_NEXT = [1, 2, 0]


class Gap(NamedTuple):
    """The distance between two nearest points, and the point (3,) half way between them, in mm."""

    distance: float
    midpoint: Floats


def least_gap(a: Floats, b: Floats) -> Gap:
    """The least gap between the triangles a[..., n] and b[..., n], over all n."""
    cases = (_edge_to_edge(a, b), _to_face(a, b), _to_face(b, a))
    return min(cases, key=lambda gap: gap.distance)


def _edge_to_edge(a: Floats, b: Floats) -> Gap:
    """The least gap from any of the three edges of `a` to any of the three of `b`."""
    # These broadcast to (x y z, edge of a, edge of b, pair).
    start_a, start_b = a[:, :, None], b[:, None]
    edge_a = start_a[:, _NEXT] - start_a
    edge_b = start_b[:, :, _NEXT] - start_b
    offset = start_a - start_b

    s, t = _nearest_fractions(edge_a, edge_b, offset)
    b_to_a = offset + edge_a * s - edge_b * t
    squared_distance = _dot(b_to_a, b_to_a)

    i, j, pair = np.unravel_index(squared_distance.argmin(), squared_distance.shape)
    on_a = a[:, i, pair] + edge_a[:, i, 0, pair] * s[i, j, pair]
    return Gap(float(np.sqrt(squared_distance[i, j, pair])), on_a - b_to_a[:, i, j, pair] / 2)


def _nearest_fractions(a: Floats, b: Floats, offset: Floats) -> tuple[Floats, Floats]:
    """The s and t, from 0 to 1, at which the segments `offset` + s `a` and t `b` are nearest."""
    aa, bb, ab = _dot(a, a), _dot(b, b), _dot(a, b)
    a_offset, b_offset = _dot(a, offset), _dot(b, offset)
    # Solve for the endless lines. Clamping one fraction moves the best value of the other, so
    # then find the best t for that s, and the best s for that t. Parallel lines start from s = 0.
    determinant = (aa * bb - ab * ab).clip(0)
    s = _clamped_ratio(ab * b_offset - a_offset * bb, determinant)
    t = _clamped_ratio(ab * s + b_offset, bb)
    s = _clamped_ratio(ab * t - a_offset, aa)
    return s, t


def _to_face(a: Floats, b: Floats) -> Gap:
    """The least gap to the face of `b`, from a corner of `a` over it or an edge through it.

    The distance is infinite if there is neither.
    """
    edges = b[:, _NEXT] - b
    normal, has_no_area = _unit_normals(edges)
    height = _dot(a - b[:, :1], normal)  # (corner, pair): over the plane of b

    # Each pair has six candidates. Three are half way from a corner to the plane, and three are
    # where an edge crosses the plane, if it does.
    half_way = a - normal * height / 2
    crosses = height * height[_NEXT] < 0
    fraction = np.where(crosses, height, 0) / np.where(crosses, height - height[_NEXT], 1)
    crossing = a + (a[:, _NEXT] - a) * fraction
    points = np.concatenate([half_way, crossing], axis=1)  # (x y z, candidate, pair)
    distances = np.concatenate([np.abs(height), np.where(crosses, 0, np.inf)])

    # A candidate counts if it is on the inner side of all three edges.
    inward = _cross(normal, edges)
    depth = _dot(points[:, None] - b[:, :, None], inward[:, :, None])  # (edge, candidate, pair)
    is_over_face = (depth >= 0).all(axis=0)
    distances[~is_over_face | has_no_area] = np.inf

    candidate, pair = np.unravel_index(distances.argmin(), distances.shape)
    return Gap(float(distances[candidate, pair]), points[:, candidate, pair])


def _unit_normals(edges: Floats) -> tuple[Floats, Bools]:
    """The normals (x y z, 1, pair) of triangles, and which (1, pair) are too thin to have one."""
    normal = _cross(edges[:, :1], edges[:, 1:2])
    twice_area = np.sqrt(_dot(normal, normal))
    longest_squared = _dot(edges, edges).max(axis=0)
    has_no_area = twice_area <= 1e-12 * longest_squared
    normal /= np.where(has_no_area, 1, twice_area)
    return normal, has_no_area


def _clamped_ratio(numerator: Floats, denominator: Floats) -> Floats:
    """The ratio, held between 0 and 1. A denominator is never negative, and one of 0 gives 0."""
    return np.clip(numerator, 0, denominator) / np.where(denominator > 0, denominator, 1)


def _dot(a: Floats, b: Floats) -> Floats:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _cross(a: Floats, b: Floats) -> Floats:
    return np.array(
        [
            a[1] * b[2] - a[2] * b[1],
            a[2] * b[0] - a[0] * b[2],
            a[0] * b[1] - a[1] * b[0],
        ]
    )

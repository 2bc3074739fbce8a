"""The nearest points of many pairs of triangles. Axes are (x y z, corner, pair)."""

from __future__ import annotations

import numpy as np

from scenegraph.support.types import Floats

_NEXT = [1, 2, 0]


def nearest(a: Floats, b: Floats) -> tuple[float, Floats]:
    """The least distance between a[..., n] and b[..., n] over all n, and its midpoint."""
    found = (_edges(a, b), _over_face(a, b), _over_face(b, a))
    return min(found, key=lambda each: each[0])


def _dot(a: Floats, b: Floats) -> Floats:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _cross(a: Floats, b: Floats) -> Floats:
    return np.array([a[k - 2] * b[k - 1] - a[k - 1] * b[k - 2] for k in range(3)])


def _fraction(top: Floats, bottom: Floats) -> Floats:
    return np.clip(top, 0, bottom) / np.where(bottom > 0, bottom, 1)


def _edges(a: Floats, b: Floats) -> tuple[float, Floats]:
    """Each of the three edges against each of the other three."""
    p, q = a[:, :, None], b[:, None]
    d, e, w = p[:, _NEXT] - p, q[:, :, _NEXT] - q, p - q
    dd, ee, de, dw, ew = _dot(d, d), _dot(e, e), _dot(d, e), _dot(d, w), _dot(e, w)
    s = _fraction(de * ew - dw * ee, (dd * ee - de * de).clip(0))
    t = _fraction(de * s + ew, ee)
    s = _fraction(de * t - dw, dd)
    apart = w + d * s - e * t
    squares = _dot(apart, apart)
    i, j, n = np.unravel_index(squares.argmin(), squares.shape)
    middle = a[:, i, n] + d[:, i, 0, n] * s[i, j, n] - apart[:, i, j, n] / 2
    return float(np.sqrt(squares[i, j, n])), middle


def _over_face(a: Floats, b: Floats) -> tuple[float, Floats]:
    """The corners of `a` that lie over the face of `b`, and the edges that pass through it."""
    sides = b[:, _NEXT] - b
    normal = _cross(sides[:, :1], sides[:, 1:2])
    length = np.sqrt(_dot(normal, normal))
    flat = length <= 1e-12 * _dot(sides, sides).max(axis=0)
    normal /= np.where(flat, 1, length)
    height = _dot(a - b[:, :1], normal)
    crosses = height * height[_NEXT] < 0
    along = np.where(crosses, height, 0) / np.where(crosses, height - height[_NEXT], 1)
    points = np.concatenate([a - normal * height / 2, a + (a[:, _NEXT] - a) * along], axis=1)
    gaps = np.concatenate([np.abs(height), np.where(crosses, 0, np.inf)])
    inward = _cross(normal, sides)
    inside = (_dot(points[:, None] - b[:, :, None], inward[:, :, None]) >= 0).all(axis=0)
    gaps[~inside | flat] = np.inf
    i, n = np.unravel_index(gaps.argmin(), gaps.shape)
    return float(gaps[i, n]), points[:, i, n]

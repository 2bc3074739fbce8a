"""Bounding boxes: a tree of them, and the oriented-box filter. Arrays are stored by component."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.support.types import Floats, Ints

#: Low and high corners (2, 3, nodes) for each level, root first. Node n has children 2n, 2n + 1.
Levels: TypeAlias = list[Floats]

_CHUNK = 4096


class Tree(NamedTuple):
    """A complete binary tree of boxes. `order` is each leaf's item; a spare leaf's box is empty."""

    order: Ints
    levels: Levels

    @classmethod
    def of(cls, corners: Floats, order: Ints | None = None) -> Tree:
        """The tree of boxes (2, 3, N). An earlier `order` serves for the same items moved."""
        count = corners.shape[2]
        order = _median_order(corners[0] + corners[1]) if order is None else order
        empty = np.array([np.inf, -np.inf])[:, None, None]
        levels = [np.where(order < count, corners.take(order, axis=2, mode="wrap"), empty)]
        while (level := levels[-1]).shape[2] > 1:
            low, high = level
            low, high = (
                np.minimum(low[:, ::2], low[:, 1::2]),
                np.maximum(high[:, ::2], high[:, 1::2]),
            )
            levels.append(np.array([low, high]))
        return cls(order, levels[::-1])


def _median_order(centers: Floats) -> Ints:
    size = 1 << (centers.shape[1] - 1).bit_length()
    order = np.arange(size)
    while size > 2:
        nodes = order.reshape(-1, size)
        points = centers.take(nodes, axis=1, mode="wrap")
        along = points[np.ptp(points, axis=2).argmax(axis=0), np.arange(len(nodes))]
        order = np.take_along_axis(nodes, along.argsort(axis=1, kind="stable"), axis=1).ravel()
        size //= 2
    return order


def overlapping(corners: Floats) -> tuple[Ints, Ints]:
    """Every two of the boxes (2, 3, N) that overlap, once each, the lower index first."""
    i = j = np.zeros(0, np.intp)
    if corners.shape[2] < 2:
        return i, j
    order, levels = Tree.of(corners)
    for low, high in levels[1:]:
        siblings = np.arange(0, low.shape[1], 2)
        i = np.concatenate([siblings, 2 * i, 2 * i, 2 * i + 1, 2 * i + 1])
        j = np.concatenate([siblings + 1, 2 * j, 2 * j + 1, 2 * j, 2 * j + 1])
        for lo, hi in zip(low, high, strict=True):
            meet = (lo[i] < hi[j]) & (lo[j] < hi[i])
            i, j = i[meet], j[meet]
    return np.minimum(order[i], order[j]), np.maximum(order[i], order[j])


def least(
    a: Tree, b: Tree, measure: Callable[[Ints, Ints, float], float], bound: float, enough: float
) -> float:
    """The least distance under `bound` between items of two trees, or `bound`.

    `measure(i, j, best)` gives the least over some pairs of items. The search ends early once it
    has found `enough`.
    """
    root = np.zeros(1, np.intp)
    stack = [(0, 0, root, root, np.zeros(1))]
    # The nearest few go down first: what they find prunes the rest while it is still near the root.
    while stack and bound > enough:
        depth_a, depth_b, i, j, lower = stack.pop()
        if not (hope := lower < bound * (1 - 1e-12)).any():
            continue
        i, j = i[hope], j[hope]
        deeper_a, deeper_b = depth_a + 1 < len(a.levels), depth_b + 1 < len(b.levels)
        if not deeper_a and not deeper_b:
            bound = min(bound, measure(a.order[i], b.order[j], bound))
            continue
        if deeper_a:
            depth_a, i, j = depth_a + 1, np.concatenate([2 * i, 2 * i + 1]), np.concatenate([j, j])
        if deeper_b:
            depth_b, i, j = depth_b + 1, np.concatenate([i, i]), np.concatenate([2 * j, 2 * j + 1])
        one, other = a.levels[depth_a].take(i, axis=2), b.levels[depth_b].take(j, axis=2)
        apart = np.maximum(one[0] - other[1], other[0] - one[1]).clip(0)
        lower = np.sqrt((apart * apart).sum(axis=0))
        ranked = lower.argsort(kind="stable")[: np.count_nonzero(lower < bound)]
        for some in reversed(np.split(ranked, range(256, len(ranked), _CHUNK))):
            stack.append((depth_a, depth_b, i[some], j[some], lower[some]))
    return bound


def fitted(vertices: Floats) -> Floats:
    """An oriented box round some points: its pose as a pair, then its three half sizes."""
    columns = np.ascontiguousarray(vertices.T)
    low, high, r = columns.min(axis=1), columns.max(axis=1), np.array([1.0, 0, 0, 0])
    center = (low + high) / 2
    # A part exported in its assembly's coordinates may lie askew in its own frame.
    spread = columns - columns.mean(axis=1, keepdims=True)
    axes = np.linalg.eigh(spread @ spread.T)[1]
    axes *= np.sign(np.linalg.det(axes))
    turned = axes.T @ columns
    lo, hi = turned.min(axis=1), turned.max(axis=1)
    if np.prod(hi - lo) < 0.7 * np.prod(high - low):
        low, high, r, center = lo, hi, arrays.quaternions(axes), axes @ (lo + hi) / 2
    return np.concatenate([center, r, (high - low) / 2])


def aligned(poses: Floats, half: Floats) -> Floats:
    """The axis-aligned corners (2, 3, ...) of boxes with poses (7, ...) and half sizes (3, ...)."""
    reach = np.einsum("...ij,j...->i...", np.abs(arrays.rotation_matrices(poses[3:])), half)
    return np.array([poses[:3] - reach, poses[:3] + reach])


def separation(poses: Floats, a: Floats, b: Floats) -> Floats:
    """A lower bound on the gap between boxes of half sizes `a` and `b` (3, N); negative if none.

    `poses` are those of the second boxes in the first. These are the fifteen separating axes.
    """
    t, r = poses[:3], np.moveaxis(arrays.rotation_matrices(poses[3:]), 0, -1).copy()
    size = np.abs(r)
    best = np.maximum(
        np.abs(t) - a - (size * b).sum(axis=1),
        np.abs((r * t[:, None]).sum(axis=0)) - b - (size * a[:, None]).sum(axis=0),
    ).max(axis=0)
    for i, j in np.ndindex(3, 3):
        gap = np.abs(t[i - 1] * r[i - 2, j] - t[i - 2] * r[i - 1, j])
        gap -= a[i - 2] * size[i - 1, j] + a[i - 1] * size[i - 2, j]
        gap -= b[j - 2] * size[i, j - 1] + b[j - 1] * size[i, j - 2]
        length = np.sqrt(r[i - 2, j] ** 2 + r[i - 1, j] ** 2)
        best = np.where(length > 1e-3, np.maximum(best, gap / length.clip(1e-3)), best)
    return best

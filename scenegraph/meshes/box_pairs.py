"""A bounding volume hierarchy of axis-aligned boxes, and its two searches.

Boxes are stored by component, with the shape (low high, x y z, box), in mm. Each search descends
a level at a time, with many pairs of nodes in one array.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scenegraph.support.types import Floats, Ints

#: A box that meets nothing, and adds nothing to one round it.
_EMPTY_BOX = np.array([np.inf, -np.inf])[:, None, None]

#: How many pairs of nodes the search for a distance takes down at a time. The nearest few go
#: first: what they find prunes the rest while those are still near the root.
_FIRST_BATCH = 256
_LATER_BATCHES = 4096


class Tree(NamedTuple):
    """A complete binary tree of boxes. Node n has the children 2n and 2n + 1 on the next level."""

    #: The item at each leaf. The leaves are a power of two, and a spare one has an empty box.
    order: Ints
    #: The boxes (2, 3, nodes) of each level, root first.
    levels: list[Floats]


def build(boxes: Floats, order: Ints | None = None) -> Tree:
    """The tree of some boxes (2, 3, N). An earlier tree's `order` serves for its items moved."""
    if order is None:
        order = _median_split_order(boxes[0] + boxes[1])
    is_item = order < boxes.shape[2]
    level = np.where(is_item, boxes.take(order, axis=2, mode="wrap"), _EMPTY_BOX)
    levels = [level]
    while level.shape[2] > 1:
        left, right = level[:, :, ::2], level[:, :, 1::2]
        level = np.array([np.minimum(left[0], right[0]), np.maximum(left[1], right[1])])
        levels.append(level)
    return Tree(order, levels[::-1])


def _median_split_order(centers: Floats) -> Ints:
    """The order of leaves that halves each node's `centers` (3, N) along their longest extent.

    An index of N or more is a spare leaf. It is sorted as if it were the item at that index mod N.
    """
    leaf_count = 1 << (centers.shape[1] - 1).bit_length()
    order = np.arange(leaf_count)
    leaves_per_node = leaf_count
    while leaves_per_node > 2:
        items = order.reshape(-1, leaves_per_node)  # (node, leaf)
        points = centers.take(items, axis=1, mode="wrap")  # (x y z, node, leaf)
        longest_axis = np.ptp(points, axis=2).argmax(axis=0)
        position = points[longest_axis, np.arange(len(items))]  # (node, leaf)
        ranks = position.argsort(axis=1, kind="stable")
        order = np.take_along_axis(items, ranks, axis=1).ravel()
        leaves_per_node //= 2
    return order


def overlapping_pairs(boxes: Floats, groups: Ints | None = None) -> tuple[Ints, Ints]:
    """The indices i < j of every two boxes (2, 3, N) that overlap. To touch is not to overlap.

    Given `groups` (N,) of zero or more, two boxes of the same group are no pair.
    """
    i = j = np.zeros(0, np.intp)
    if boxes.shape[2] < 2:
        return i, j
    tree = build(boxes)
    leaf_groups = None if groups is None else groups.take(tree.order, mode="wrap")
    for lows, highs in tree.levels[1:]:
        # Two nodes can overlap only if they are siblings, or if their parents overlap.
        left_siblings = np.arange(0, lows.shape[1], 2)
        i = np.concatenate([left_siblings, 2 * i, 2 * i, 2 * i + 1, 2 * i + 1])
        j = np.concatenate([left_siblings + 1, 2 * j, 2 * j + 1, 2 * j, 2 * j + 1])
        for low, high in zip(lows, highs, strict=True):  # an axis at a time
            overlap = (low[i] < high[j]) & (low[j] < high[i])
            i, j = i[overlap], j[overlap]
        if leaf_groups is not None:
            by_node = leaf_groups.reshape(lows.shape[1], -1)
            least, greatest = by_node.min(axis=1), by_node.max(axis=1)
            is_mixed = np.minimum(least[i], least[j]) < np.maximum(greatest[i], greatest[j])
            i, j = i[is_mixed], j[is_mixed]
    first, second = tree.order[i], tree.order[j]
    return np.minimum(first, second), np.maximum(first, second)


class _NodePairs(NamedTuple):
    """N pairs of nodes, from one level of each of two trees."""

    level_a: int
    level_b: int
    nodes_a: Ints  # (N,)
    nodes_b: Ints  # (N,)
    gaps: Floats  # (N,), in mm: no items under a pair are nearer than this


def least_distance(
    a: Tree, b: Tree, measure: Callable[[Ints, Ints, float], float], bound: float, enough: float
) -> float:
    """The least distance (mm) between an item of `a` and one of `b`; `bound` if none is less.

    This is branch and bound. `measure(i, j, best)` gives the least distance over the pairs of
    items (i[n], j[n]), or anything from `best` up if none is less. The search ends early once it
    has found a distance of `enough` or less.
    """
    best = bound
    root = np.zeros(1, np.intp)
    stack = [_NodePairs(0, 0, root, root, np.zeros(1))]
    while stack and best > enough:
        level_a, level_b, i, j, gaps = stack.pop()
        may_improve = gaps < best * (1 - 1e-12)  # by more than rounding
        if not may_improve.any():
            continue
        i, j = i[may_improve], j[may_improve]
        a_is_leaves = level_a == len(a.levels) - 1
        b_is_leaves = level_b == len(b.levels) - 1
        if a_is_leaves and b_is_leaves:
            best = min(best, measure(a.order[i], b.order[j], best))
            continue
        if not a_is_leaves:
            level_a += 1
            i, j = _children(i), np.concatenate([j, j])
        if not b_is_leaves:
            level_b += 1
            i, j = np.concatenate([i, i]), _children(j)
        gaps = _box_gaps(a.levels[level_a].take(i, axis=2), b.levels[level_b].take(j, axis=2))
        for batch in reversed(_nearest_first(gaps, best)):
            stack.append(_NodePairs(level_a, level_b, i[batch], j[batch], gaps[batch]))
    return best


def _children(nodes: Ints) -> Ints:
    """The left children of N nodes, then their right ones: (2N,)."""
    return np.concatenate([2 * nodes, 2 * nodes + 1])


def _box_gaps(a: Floats, b: Floats) -> Floats:
    """The distance (N,) between the boxes a[..., n] and b[..., n]; 0 where they meet."""
    along_axes = np.maximum(a[0] - b[1], b[0] - a[1]).clip(0)
    return np.sqrt((along_axes * along_axes).sum(axis=0))


def _nearest_first(gaps: Floats, bound: float) -> list[Ints]:
    """The indices of the `gaps` that are under `bound`, in batches, from the least."""
    ranked = gaps.argsort(kind="stable")[: np.count_nonzero(gaps < bound)]
    return np.split(ranked, range(_FIRST_BATCH, len(ranked), _LATER_BATCHES))

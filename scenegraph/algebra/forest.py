"""Composing pairs down a tree, as a few array operations."""

from __future__ import annotations

import numpy as np

from scenegraph.algebra import arrays, formulas
from scenegraph.support.types import Floats, Ints

#: Up to this depth, one step per level is no more steps than pointer jumping takes.
_SHALLOW = 8


class Forest:
    """A schedule that turns each row's pose in its parent into its pose in the root.

    `parent[i] < i`, except that row 0 is the root, is its own parent and holds the identity.
    The rows with children are resolved first; then one pass in row order does every row.
    """

    def __init__(self, parent: Ints) -> None:
        has_children = np.zeros(len(parent), bool)
        has_children[parent] = True
        self._inner = np.flatnonzero(has_children)
        among_inner = np.empty(len(parent), np.intp)
        among_inner[self._inner] = np.arange(len(self._inner))
        self._above = among_inner[parent]
        self._steps = _schedule(self._above[self._inner])

    def resolve(self, pairs: Floats) -> Floats:
        """Compose (7, rows, ...) relative poses down the tree, in place."""
        inner = pairs.take(self._inner, axis=1)
        for rows, above in self._steps:
            inner[:, rows] = arrays.compose(inner.take(above, axis=1), inner.take(rows, axis=1))
        for block in arrays.blocks(pairs.shape[1:]):
            if len(block) == 2:
                parents = inner.take(self._above[block[1]], axis=1, mode="clip")
            else:
                parents = inner[:, self._above[block[1]], block[2]]
            arrays.store(pairs[block], formulas.product(parents, pairs[block]))
        return pairs


def _schedule(parent: Ints) -> list[tuple[Ints, Ints]]:
    """Steps (rows, above), each meaning: pose[rows] = pose[above] * pose[rows]."""
    depth = _depths(parent)
    rows, parent = np.arange(1, len(parent)), parent.copy()
    depth = depth[1:]
    down: list[tuple[Ints, Ints]] = []
    up: list[tuple[Ints, Ints]] = []
    # Pointer jumping that stays linear in work: rows at even depths skip to their grandparents,
    # which halves the depth; the odd ones wait, and are filled in on the way back.
    while depth.max(initial=0) > _SHALLOW:
        odd = depth % 2 == 1
        up.append((rows[odd], parent[rows[odd]]))
        rows, depth = rows[~odd], depth[~odd] // 2
        down.append((rows, parent[rows]))
        parent[rows] = parent[parent[rows]]
    for level in range(2, depth.max(initial=0) + 1):
        down.append((rows[depth == level], parent[rows[depth == level]]))
    return down + up[::-1]


def _depths(parent: Ints) -> Ints:
    depth = np.ones(len(parent), np.intp)
    depth[0] = 0
    while parent.any():
        depth += depth[parent]
        parent = parent[parent]
    return depth

"""Composing pairs down a tree, as a few array operations."""

from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays, formulas
from scenegraph.support.types import Floats, Ints

#: Up to this depth, one step per level is no more steps than pointer jumping takes.
_SHALLOW = 8


class _Step(NamedTuple):
    """One array operation: pose[rows] = pose[ancestors] * pose[rows]."""

    rows: Ints
    ancestors: Ints


class Forest:
    """A schedule that turns each row's pose in its parent into its pose in the root.

    Row 0 is the root, is its own parent and holds the identity. The others are in any order.
    The rows with children are resolved first; then one pass in row order does every row.
    """

    def __init__(self, parent: Ints) -> None:
        has_children = np.zeros(len(parent), bool)
        has_children[parent] = True
        #: The rows that have children. They are resolved in a small array of their own.
        self._inner_rows = np.flatnonzero(has_children)
        place_among_inner = np.empty(len(parent), np.intp)
        place_among_inner[self._inner_rows] = np.arange(len(self._inner_rows))
        #: For every row, the place of its parent in that array.
        self._inner_parent = place_among_inner[parent]
        self._steps = _schedule(self._inner_parent[self._inner_rows])

    def resolve(self, pairs: Floats) -> Floats:
        """`pairs` (7, rows, ...), changed in place from poses in the parent to world poses."""
        inner = pairs.take(self._inner_rows, axis=1)
        for rows, ancestors in self._steps:
            inner[:, rows] = arrays.compose(inner.take(ancestors, axis=1), inner.take(rows, axis=1))
        for block in arrays.blocks(pairs.shape[1:]):
            _, block_rows, *columns = block
            parents = self._inner_parent[block_rows]
            if columns:
                parent_poses = inner[:, parents, columns[0]]
            else:
                parent_poses = inner.take(parents, axis=1, mode="clip")  # faster than indexing
            arrays.store(pairs[block], formulas.product(parent_poses, pairs[block]))
        return pairs


def _schedule(parent: Ints) -> list[_Step]:
    """The steps that take every row of a tree from its parent's frame to the root's."""
    rows = np.arange(1, len(parent))
    depth = depths(parent)[1:]
    ancestor = parent.copy()  # the row in whose frame each pose is, after the steps so far
    steps: list[_Step] = []
    postponed: list[_Step] = []
    # Pointer jumping that stays linear in work: rows at even depths skip to their grandparents,
    # which halves the depth; the odd ones wait, and are filled in on the way back.
    while depth.max(initial=0) > _SHALLOW:
        is_odd = depth % 2 == 1
        waiting = rows[is_odd]
        postponed.append(_Step(waiting, ancestor[waiting]))
        rows, depth = rows[~is_odd], depth[~is_odd] // 2
        steps.append(_Step(rows, ancestor[rows]))
        ancestor[rows] = ancestor[ancestor[rows]]
    # What is left is shallow. Level 1 is in the root's frame already.
    for level in range(2, depth.max(initial=0) + 1):
        on_level = rows[depth == level]
        steps.append(_Step(on_level, ancestor[on_level]))
    return steps + postponed[::-1]


def depths(parent: Ints) -> Ints:
    """How many steps each row is below the root, by pointer jumping."""
    depth = np.ones(len(parent), np.intp)  # the steps from each row up to its `ancestor`
    depth[0] = 0
    ancestor = parent
    while ancestor.any():
        depth += depth[ancestor]
        ancestor = ancestor[ancestor]
    return depth

"""Sorting numbered items into groups, as array work."""

from __future__ import annotations

import numpy as np

from scenegraph.support.types import Ints


def grouped(keys: Ints, rows: Ints) -> list[Ints]:
    """`rows` (N,), split by their `keys` (N,), in the order in which each key first appears."""
    if not len(keys):
        return []
    order = np.argsort(keys, kind="stable")
    boundaries = np.flatnonzero(np.diff(keys[order])) + 1
    groups = sorted(np.split(order, boundaries), key=lambda group: group[0])
    return [rows[group] for group in groups]


def roots(parent: Ints) -> Ints:
    """Where following `parent` (N,) from each item ends: at an item that is its own parent."""
    while not np.array_equal(further := parent[parent], parent):
        parent = further
    return parent


def components(count: int, a: Ints, b: Ints) -> Ints:
    """Connected components: for each of `count` items, the lowest that links a–b join it to."""
    label = np.arange(count)
    while (apart := label[a] != label[b]).any():
        a, b = label[a[apart]], label[b[apart]]
        np.minimum.at(label, np.maximum(a, b), np.minimum(a, b))
        label = roots(label)
    return label

"""Sorting numbered items into groups, as array work."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from scenegraph.support.types import Floats, Ints

_PAIRS_AT_ONCE = 1_000_000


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


def within_ranges(values: Floats, lows: Floats, highs: Floats) -> Iterator[tuple[Ints, Ints]]:
    """Every pair of a range, from `lows` to `highs` (R,), and one of `values` (N,) that is in it.

    The pairs come as two arrays of indices, about a million at a time.
    """
    order = np.argsort(values)
    firsts = np.searchsorted(values[order], lows, side="left")
    counts = np.searchsorted(values[order], highs, side="right") - firsts
    batch = np.cumsum(counts) // _PAIRS_AT_ONCE
    for ranges in np.split(np.arange(len(lows)), np.flatnonzero(np.diff(batch)) + 1):
        own = counts[ranges]
        positions = np.arange(own.sum()) + np.repeat(firsts[ranges] - (np.cumsum(own) - own), own)
        yield np.repeat(ranges, own), order[positions]

"""Sorting numbered items into groups, as array work."""

import math
from collections.abc import Iterator

import numpy as np

from scenegraph.support.types import Bools, Floats, Ints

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


def sums(groups: Ints, values: Floats | Bools, count: int) -> Floats:
    """(count, ...): the total of `values` (N, ...) in each group, given each one's group (N,)."""
    columns = values.reshape(len(values), math.prod(values.shape[1:])).T
    totals = [np.bincount(groups, column, minlength=count) for column in columns]
    return np.array(totals, float).T.reshape(count, *values.shape[1:])


def means(
    groups: Ints, values: Floats | Bools, count: int, weights: Floats | None = None
) -> Floats:
    """Like `sums`, but the mean, by any `weights` (N,). That of an empty group is 0."""
    weights = np.ones(len(groups)) if weights is None else weights
    weights = weights.reshape(-1, *[1] * (values.ndim - 1))
    return sums(groups, weights * values, count) / sums(groups, weights, count).clip(min=1e-300)


def greatest(groups: Ints, values: Floats, count: int) -> Floats:
    """(count,): the greatest of `values` (N,) in each group. That of an empty group is −inf."""
    result = np.full(count, -np.inf)
    np.maximum.at(result, groups, values)
    return result


def distinct(values: Ints) -> Ints:
    """As `np.unique`, whose hashing is several times slower than this sort."""
    ranked = np.sort(values)
    return ranked[np.diff(ranked, prepend=ranked[:1] - 1) != 0]

"""64-bit hashes of points, which find equal ones far faster than sorting their coordinates does."""

import numpy as np
from numpy.typing import NDArray

from scenegraph.support.types import Floats, Ints

type Hashes = NDArray[np.uint64]

#: Rows worked at a time. The temporaries then stay in the processor's cache.
BLOCK = 8192

# The constants of SplitMix64. Each is odd, so multiplying by it modulo 2⁶⁴ loses nothing.
GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MULTIPLIER = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MULTIPLIER = np.uint64(0x94D049BB133111EB)


def xorshift(keys: Hashes, bits: int) -> Hashes:
    """Keys with their high bits folded into the low ones, which no multiplication does."""
    return keys ^ (keys >> np.uint64(bits))


def mix(keys: Hashes) -> Hashes:
    """Keys scrambled one to one, so that each bit of a result depends on every bit of its key."""
    keys = xorshift(keys, 32) * _FIRST_MULTIPLIER
    keys = xorshift(keys, 29) * _SECOND_MULTIPLIER
    return xorshift(keys, 32)


def index_keys(count: int) -> Hashes:
    """A different key for each of `count` items. None is 0, which `mix` would leave as it is."""
    return np.arange(1, count + 1, dtype=np.uint64)


def point_hashes(points: Floats) -> Hashes:
    """A hash (N,) of each of some points (N, 3)."""
    hashes = np.empty(len(points), np.uint64)
    for start in range(0, len(points), BLOCK):
        block = slice(start, start + BLOCK)
        bits = (points[block] + 0.0).view(np.uint64)  # adding zero turns −0 into 0
        x, y, z = (xorshift(bits, 31) * GOLDEN_RATIO).T
        hashes[block] = mix(mix(x) + y) + z
    return hashes


def first_alike(points: Floats) -> Ints:
    """For each of some points (N, 3), the index of the first that has the same hash."""
    _, first, group = np.unique(point_hashes(points), return_index=True, return_inverse=True)
    return first[group]

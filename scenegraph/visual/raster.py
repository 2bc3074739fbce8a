"""The depth buffer: which triangle is nearest at each pixel, as array work.

Triangles become spans of pixels, and spans become *keys*: whole numbers with the nearness in the
high bits and the triangle's number in the low ones, so that one `maximum.at` settles both.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from scenegraph.support.types import Floats, Ints
from scenegraph.visual.facets import first_pixel

Keys: TypeAlias = NDArray[np.int64]

_NUMBER_BITS = 28
_NEAREST = 2.0 ** (62 - _NUMBER_BITS)
#: Spans or pixels worked at a time, which keeps the temporaries in the processor's cache.
_AT_ONCE = 60_000


def gradients(corners: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The change per column and per row of (triangles, 3, n) values given at the corners."""
    (x1, y1), (x2, y2) = (corners[:, 1:, :2] - corners[:, :1, :2]).transpose(1, 2, 0)[..., None]
    v1, v2 = (values[:, 1:] - values[:, :1]).swapaxes(0, 1)
    area = x1 * y2 - x2 * y1
    return (v1 * y2 - v2 * y1) / area, (v2 * x1 - v1 * x2) / area


def nearest(
    corners: Floats, shape: tuple[int, int], most: float, behind: Keys | None = None
) -> Keys:
    """The key of the nearest triangle at each pixel's centre, or zero.

    No nearness is above `most`. With `behind`, only what is further than those keys counts.
    """
    height, width = shape
    keys = np.zeros(height * width, np.int64)
    corners = corners * (1, 1, _NEAREST / most)
    across, down = (g[:, 0] for g in gradients(corners, corners[..., 2:]))
    order = np.argsort(corners[..., 1], axis=1)
    (x0, y0, z0), (x1, y1, _), (x2, y2, _) = np.ascontiguousarray(
        np.take_along_axis(corners, order[..., None], axis=1).transpose(1, 2, 0)
    )
    top = first_pixel(y0, height)
    for some, counts, within in _expanded(first_pixel(y2, height) - top):
        t = np.repeat(np.arange(some.start, some.stop), counts)
        row = top[t] + within
        y = row + 0.5
        # Each side is evaluated from its upper end, by one formula: two triangles that share it
        # then agree on every pixel, and leave no crack.
        xa, ya, xb, yb, xc, yc = x0[t], y0[t], x1[t], y1[t], x2[t], y2[t]
        upper = ((y < yb) & (ya < yb)) | (yb == yc)
        long = _crossing(xa, ya, xc, yc, y)
        xd, yd, xe, ye = np.where(upper, (xa, ya, xb, yb), (xb, yb, xc, yc))
        short = _crossing(xd, yd, xe, ye, y)
        left = first_pixel(np.minimum(long, short), width)
        slope, start = across[t], row * width + left
        first = z0[t] + slope * (left + 0.5 - xa) + down[t] * (y - ya)
        for spans, lengths, step in _expanded(first_pixel(np.maximum(long, short), width) - left):
            z = np.repeat(first[spans], lengths) + np.repeat(slope[spans], lengths) * step
            key = np.clip(z, 1, _NEAREST).astype(np.int64) << _NUMBER_BITS
            key |= np.repeat(t[spans] + 1, lengths)
            pixel = np.repeat(start[spans], lengths) + step
            if behind is not None:
                key *= key < behind.ravel()[pixel]
            np.maximum.at(keys, pixel, key)
    return keys.reshape(shape)


def triangles(keys: Keys) -> NDArray[np.int32]:
    """The triangle in each key, or −1."""
    return (keys & (2**_NUMBER_BITS - 1)).astype(np.int32) - 1


def _crossing(xa: Floats, ya: Floats, xb: Floats, yb: Floats, y: Floats) -> Floats:
    return xa + (xb - xa) * ((y - ya) / (yb - ya))


def _expanded(counts: Ints) -> Iterator[tuple[slice, Ints, Ints]]:
    """A few items at a time: which, their counts, and 0 to count − 1 for each, end to end."""
    ends = np.cumsum(counts)
    start = 0
    while start < len(counts):
        done = ends[start] - counts[start]
        some = slice(start, max(int(np.searchsorted(ends, done + _AT_ONCE)), start + 1))
        firsts = np.repeat(ends[some] - counts[some] - done, counts[some])
        yield some, counts[some], np.arange(len(firsts)) - firsts
        start = some.stop

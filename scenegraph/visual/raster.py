"""A scanline rasteriser with a z-buffer, as array work.

A triangle is cut into spans, one for each row of pixels that it covers. A span is cut into
fragments, one for each pixel. A fragment is packed into a whole number, with its z in the high
bits and its triangle in the low ones. So the depth test is one `maximum.at`, which settles both
the nearest z at each pixel and the triangle that has it.

Corners are (triangles, 3, 3), in screen space: column, row and z, as `Camera.project` gives them.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from scenegraph.support.types import Floats, Ints

#: (height, width): the packed fragment that is nearest at each pixel's centre, or zero.
ZBuffer: TypeAlias = NDArray[np.int64]
#: Triangles' numbers, with −1 for the background.
TriangleIds: TypeAlias = NDArray[np.int32]

_Number = TypeVar("_Number", bound=np.generic)

_TRIANGLE_BITS = 28
#: z is scaled to whole numbers from 1 to this, which fill the rest of a fragment's bits.
_Z_LEVELS = 2.0 ** (62 - _TRIANGLE_BITS)
#: Spans or fragments worked at a time, which keeps the temporaries in the processor's cache.
_AT_ONCE = 60_000


class Interpolated(NamedTuple):
    """Some values at some pixels, and their gradients there. Each is (pixels, values)."""

    value: Floats
    per_column: Floats
    per_row: Floats


class Planes(NamedTuple):
    """Values that are given at the corners of triangles, as a plane equation for each triangle.

    This is barycentric interpolation, in the form that costs one addition for a step to the next
    pixel.
    """

    origin: Floats  # (triangles, 2): the column and row of the first corner
    at_origin: Floats  # (triangles, values)
    per_column: Floats  # (triangles, values)
    per_row: Floats  # (triangles, values)

    @classmethod
    def through(cls, corners: Floats, values: Floats) -> Planes:
        """The planes that take `values` (triangles, 3, values) at the corners."""
        # From the first corner to the second (1) and to the third (2).
        sides = corners[:, 1:, :2] - corners[:, :1, :2]
        (dx1, dy1), (dx2, dy2) = sides.transpose(1, 2, 0)[..., None]  # each (triangles, 1)
        dv1, dv2 = (values[:, 1:] - values[:, :1]).swapaxes(0, 1)  # each (triangles, values)
        determinant = dx1 * dy2 - dx2 * dy1
        return cls(
            origin=corners[:, 0, :2],
            at_origin=values[:, 0],
            per_column=(dv1 * dy2 - dv2 * dy1) / determinant,
            per_row=(dv2 * dx1 - dv1 * dx2) / determinant,
        )

    def at(
        self, triangle: Ints | TriangleIds, column: Ints | Floats, row: Ints | Floats
    ) -> Interpolated:
        """The values at the centres of some pixels, each on the plane of its `triangle`."""
        dx = column + 0.5 - self.origin[triangle, 0]
        dy = row + 0.5 - self.origin[triangle, 1]
        per_column = self.per_column[triangle]
        per_row = self.per_row[triangle]
        value = self.at_origin[triangle] + per_column * dx[:, None] + per_row * dy[:, None]
        return Interpolated(value, per_column, per_row)


def z_buffer(
    corners: Floats, shape: tuple[int, int], greatest_z: float, behind: ZBuffer | None = None
) -> ZBuffer:
    """The nearest fragment at each pixel of a picture of `shape` (height, width).

    No corner's z is above `greatest_z`, and buffers that were given the same can be compared.
    With `behind`, only fragments that are further than those count: that is depth peeling.
    """
    height, width = shape
    nearest = np.zeros(height * width, np.int64)
    for spans in _spans(corners * (1, 1, _Z_LEVELS / greatest_z), height, width):
        for batch in _batches(spans.length):
            z = batch.repeated(spans.first_z) + batch.repeated(spans.z_per_column) * batch.offset
            fragment = np.clip(z, 1, _Z_LEVELS).astype(np.int64) << _TRIANGLE_BITS
            fragment |= batch.repeated(spans.triangle_bits)
            pixel = batch.repeated(spans.first_pixel) + batch.offset
            if behind is not None:
                fragment *= fragment < behind.ravel()[pixel]  # zero stands for no fragment
            np.maximum.at(nearest, pixel, fragment)
    return nearest.reshape(shape)


def triangle_ids(buffer: ZBuffer) -> TriangleIds:
    """The triangle that is seen at each pixel: (height, width)."""
    return (buffer & (2**_TRIANGLE_BITS - 1)).astype(np.int32) - 1


def first_pixel(position: Floats, size: int) -> Ints:
    """The first of `size` pixels whose centre is at or after each position; `size` if none is."""
    return np.ceil(np.clip(position - 0.5, 0, size)).astype(np.intp)


class _Spans(NamedTuple):
    """Runs of pixels, each of one triangle within one row. Every array is (spans,)."""

    triangle_bits: Ints  # the triangle's number plus one, as zero is the background
    first_pixel: Ints  # row × width + column
    length: Ints
    first_z: Floats
    z_per_column: Floats


def _spans(corners: Floats, height: int, width: int) -> Iterator[_Spans]:
    """Scan conversion: the spans of a few triangles at a time."""
    z_planes = Planes.through(corners, corners[..., 2:])
    from_the_top = np.argsort(corners[..., 1], axis=1)
    ordered = np.take_along_axis(corners, from_the_top[..., None], axis=1)
    ordered_xy = np.ascontiguousarray(ordered[..., :2].transpose(1, 2, 0))  # (3, 2, triangles)
    top_y, _, bottom_y = ordered_xy[:, 1]
    top_z = ordered[:, 0, 2]
    first_row = first_pixel(top_y, height)
    row_count = first_pixel(bottom_y, height) - first_row

    for batch in _batches(row_count):
        triangle = np.repeat(np.arange(batch.items.start, batch.items.stop), batch.counts)
        row = first_row[triangle] + batch.offset
        y = row + 0.5
        top, middle, bottom = ordered_xy.take(triangle, axis=2)  # each (2, spans)
        left_x, right_x = _scanline_ends(top, middle, bottom, y)
        left = first_pixel(left_x, width)
        dx = left + 0.5 - top[0]  # from the top corner to the centre of the span's first pixel
        dy = y - top[1]
        z_per_column = z_planes.per_column[:, 0][triangle]
        z_per_row = z_planes.per_row[:, 0][triangle]
        yield _Spans(
            triangle_bits=triangle + 1,
            first_pixel=row * width + left,
            length=first_pixel(right_x, width) - left,
            first_z=top_z[triangle] + z_per_column * dx + z_per_row * dy,
            z_per_column=z_per_column,
        )


def _scanline_ends(top: Floats, middle: Floats, bottom: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The x at which each line `y` enters its triangle, and leaves it. Corners are (2, lines).

    One end is on the long edge, from top to bottom. The other is on one of the two short edges.
    """
    is_above_middle = (y < middle[1]) & (top[1] < middle[1])
    has_flat_bottom = middle[1] == bottom[1]
    on_upper_edge = is_above_middle | has_flat_bottom
    short_start = np.where(on_upper_edge, top, middle)
    short_end = np.where(on_upper_edge, middle, bottom)
    long_x = _edge_x(top, bottom, y)
    short_x = _edge_x(short_start, short_end, y)
    return np.minimum(long_x, short_x), np.maximum(long_x, short_x)


def _edge_x(upper: Floats, lower: Floats, y: Floats) -> Floats:
    """The x at which each edge, between two ends (2, edges), crosses its line `y`.

    Every edge is evaluated from its upper end, by this one formula. Two triangles that share it
    then agree on every pixel, and leave no crack.
    """
    upper_x, upper_y = upper
    lower_x, lower_y = lower
    return upper_x + (lower_x - upper_x) * ((y - upper_y) / (lower_y - upper_y))


class _Batch(NamedTuple):
    """Some items, each cut into pieces: triangles into spans, or spans into fragments."""

    items: slice
    counts: Ints  # (items,): how many pieces each has
    offset: Ints  # (pieces,): each piece's place within its item, from 0

    def repeated(self, by_item: NDArray[_Number]) -> NDArray[_Number]:
        """For each piece, its item's entry in an array of all the items."""
        return np.repeat(by_item[self.items], self.counts)


def _batches(counts: Ints) -> Iterator[_Batch]:
    """Items that have `counts` pieces each, in batches of about `_AT_ONCE` pieces."""
    ends = np.cumsum(counts)
    starts = ends - counts
    first = 0
    while first < len(counts):
        stop = int(np.searchsorted(ends, starts[first] + _AT_ONCE))
        items = slice(first, max(stop, first + 1))
        item_start = np.repeat(starts[items] - starts[first], counts[items])
        yield _Batch(items, counts[items], offset=np.arange(len(item_start)) - item_start)
        first = items.stop

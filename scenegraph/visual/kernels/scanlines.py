"""Scan conversion. A triangle is cut into spans, one for each row, and a span into fragments.

A fragment is packed into a whole number, with its z in the high bits and its triangle in the low
ones. So the depth test is one `max`, which settles both the nearest z and the triangle that has it.
"""

import math

import numpy as np
from numpy.typing import NDArray

from scenegraph.support.compiling import helper, kernel
from scenegraph.support.types import Floats, Ints

#: The low bits of a fragment: its triangle's number plus one, as zero is the background.
TRIANGLE_MASK = 2**28 - 1
#: z is scaled to lie between these, where it fills the rest of a fragment's bits.
_LEAST_Z = 2.0**29
_GREATEST_Z = 2.0**62

type _Fragments = NDArray[np.int64]
type _Corner = tuple[float, float, float]  # column, row and z


@kernel
def rasterize(
    corners: Floats,
    first: int,
    stop: int,
    greatest_z: float,
    behind: _Fragments,
    nearest: _Fragments,
) -> None:
    """Draw the triangles from `first` to `stop` into the z-buffer `nearest` (height, width).

    `corners` is (triangles, 3, 3). Unless `behind` is empty, only fragments behind its own count.
    """
    height, width = nearest.shape
    z_scale = _GREATEST_Z / greatest_z
    for triangle in range(first, stop):
        top = _corner(corners, triangle, 0, z_scale)
        middle = _corner(corners, triangle, 1, z_scale)
        bottom = _corner(corners, triangle, 2, z_scale)
        top, middle = _upper_first(top, middle)
        middle, bottom = _upper_first(middle, bottom)
        top, middle = _upper_first(top, middle)

        long_slope = _slope(top, bottom)
        z_per_column, z_per_row = _z_gradient(top, middle, bottom)
        z_step = int(_clamped(z_per_column, -_GREATEST_Z, _GREATEST_Z))

        # One end of a span is on the long edge, from top to bottom. The other is on a short one.
        for upper, lower in ((top, middle), (middle, bottom)):
            short_slope = _slope(upper, lower)
            for row in range(_first_pixel(upper[1], height), _first_pixel(lower[1], height)):
                y = row + 0.5
                on_long = _first_pixel(_edge_x(top, long_slope, y), width)
                on_short = _first_pixel(_edge_x(upper, short_slope, y), width)
                left, right = min(on_long, on_short), max(on_long, on_short)
                z = top[2] + z_per_column * (left + 0.5 - top[0]) + z_per_row * (y - top[1])
                first_z = int(_clamped(z, _LEAST_Z, _GREATEST_Z))
                _fill(nearest, behind, row, left, right, first_z, z_step, triangle)


@kernel
def find_runs(fragments: _Fragments, runs: Ints) -> int:
    """Write the `Runs` of a z-buffer (height, width) into `runs` (pixels, 4), and count them."""
    height, width = fragments.shape
    count = 0
    for row in range(height):
        stop = 0
        while stop < width:
            first = stop
            bits = fragments[row, first] & TRIANGLE_MASK
            while stop < width and fragments[row, np.uint64(stop)] & TRIANGLE_MASK == bits:
                stop += 1
            runs[count, 0] = row
            runs[count, 1] = first
            runs[count, 2] = stop
            runs[count, 3] = bits - 1
            count += 1
    return count


@helper
def _corner(corners: Floats, triangle: int, corner: int, z_scale: float) -> _Corner:
    z = corners[triangle, corner, 2] * z_scale
    return corners[triangle, corner, 0], corners[triangle, corner, 1], z


@helper
def _upper_first(a: _Corner, b: _Corner) -> tuple[_Corner, _Corner]:
    return (b, a) if b[1] < a[1] else (a, b)


@helper
def _slope(upper: _Corner, lower: _Corner) -> float:
    """An edge's columns per row. That of a level edge is never used."""
    return (lower[0] - upper[0]) / (lower[1] - upper[1])


@helper
def _edge_x(upper: _Corner, slope: float, y: float) -> float:
    """The x at which an edge crosses the line `y`.

    Every edge is evaluated from its upper end, by this one formula. Two triangles that share it
    then agree on every pixel, and leave no crack.
    """
    return upper[0] + slope * (y - upper[1])


@helper
def _z_gradient(a: _Corner, b: _Corner, c: _Corner) -> tuple[float, float]:
    """The change in a triangle's z for each column, and for each row."""
    dx1, dy1, dz1 = b[0] - a[0], b[1] - a[1], b[2] - a[2]
    dx2, dy2, dz2 = c[0] - a[0], c[1] - a[1], c[2] - a[2]
    determinant = dx1 * dy2 - dx2 * dy1
    return (dz1 * dy2 - dz2 * dy1) / determinant, (dz2 * dx1 - dz1 * dx2) / determinant


@helper
def _fill(
    nearest: _Fragments,
    behind: _Fragments,
    row: int,
    left: int,
    right: int,
    z: int,
    z_step: int,
    triangle: int,
) -> None:
    """The depth test for each fragment of a span, whose first has this `z`."""
    # An unsigned index needs no test for wrapping round, so the loop is vectorised.
    for column in range(np.uint64(left), np.uint64(right)):
        fragment = (z & ~TRIANGLE_MASK) | (triangle + 1)
        if behind.size and fragment >= behind[row, column]:
            fragment = 0
        held = nearest[row, column]
        nearest[row, column] = fragment if fragment > held else held
        z += z_step


@helper
def _first_pixel(position: float, size: int) -> int:
    """The first of `size` pixels whose centre is at or after a position; `size` if none is."""
    return math.ceil(_clamped(position - 0.5, 0.0, float(size)))


@helper
def _clamped(value: float, least: float, greatest: float) -> float:
    """The nearest number from `least` to `greatest`. NaN gives `least`, so an index is safe."""
    value = value if value > least else least
    return value if value < greatest else greatest

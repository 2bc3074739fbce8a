"""A scanline rasteriser with a z-buffer, and values that are interpolated across triangles.

Corners are (triangles, 3, 3), in screen space: column, row and z, as `Camera.project` gives them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenegraph.support.types import Floats, Ints

#: (height, width): the packed fragment that is nearest at each pixel's centre, or zero.
type ZBuffer = NDArray[np.int64]
#: Triangles' numbers, with −1 for the background.
type TriangleIds = NDArray[np.int32]
#: (runs, 4): the row, the first column, the column after the last, and the triangle or else −1.
#: A run is the pixels in a row that show one triangle. They tile the picture, in reading order.
type Runs = Ints

#: Python sees Ctrl-C only between two calls of a kernel.
_TRIANGLES_AT_ONCE = 2000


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

    def at(self, triangle: Ints, column: Floats, row: Floats) -> Floats:
        """(N, values): at N points of the screen, each on the plane of its `triangle`."""
        dx = (column - self.origin[triangle, 0])[:, None]
        dy = (row - self.origin[triangle, 1])[:, None]
        along_row = self.at_origin[triangle] + self.per_column[triangle] * dx
        return along_row + self.per_row[triangle] * dy

    def coefficients(self) -> Floats:
        """(triangles, values, 3): each value at the first pixel, per column and per row."""
        dx, dy = 0.5 - self.origin.T[..., None]  # each (triangles, 1)
        at_first_pixel = self.at_origin + self.per_column * dx + self.per_row * dy
        return np.ascontiguousarray(np.stack([at_first_pixel, self.per_column, self.per_row], 2))


def z_buffer(
    corners: Floats, shape: tuple[int, int], greatest_z: float, behind: ZBuffer | None = None
) -> ZBuffer:
    """The nearest fragment at each pixel of a picture of `shape` (height, width).

    No corner's z is above `greatest_z`, and buffers that were given the same can be compared.
    With `behind`, only fragments that are further than those count: that is depth peeling.
    """
    from scenegraph.visual.kernels.scanlines import rasterize

    corners = np.require(corners, float, ["C_CONTIGUOUS", "WRITEABLE"])  # the one signature
    nearest = np.zeros(shape, np.int64)
    if behind is None:
        behind = np.zeros((0, 0), np.int64)
    for first in range(0, len(corners), _TRIANGLES_AT_ONCE):
        stop = min(first + _TRIANGLES_AT_ONCE, len(corners))
        rasterize(corners, first, stop, float(greatest_z), behind, nearest)
    return nearest


def triangle_ids(buffer: ZBuffer) -> TriangleIds:
    """The triangle that is seen at each pixel: (height, width)."""
    from scenegraph.visual.kernels.scanlines import TRIANGLE_MASK

    return (buffer & TRIANGLE_MASK).astype(np.int32) - 1


def runs(buffer: ZBuffer) -> Runs:
    """The triangle that is seen at each pixel, run-length encoded."""
    from scenegraph.visual.kernels.scanlines import find_runs

    room = np.empty((buffer.size, 4), np.intp)
    return room[: find_runs(buffer, room)]


def first_pixel(position: Floats, size: int) -> Ints:
    """The first of `size` pixels whose centre is at or after each position; `size` if none is."""
    return np.ceil(np.clip(position - 0.5, 0, size)).astype(np.intp)

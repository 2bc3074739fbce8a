"""`Axes`: endless cylinders, and where points stand about them."""

from typing import NamedTuple

import attrs
import numpy as np

from scenegraph.features.facets import lengths
from scenegraph.meshes.mesh import normalized
from scenegraph.support.grouping import within_ranges
from scenegraph.support.types import Bools, Floats, Ints

#: Two cylinders are one if their radii and axes agree to this many mm, and this many radians.
_SAME_PLACE, _SAME_DIRECTION = 0.006, 0.01
#: A unit vector along which no everyday pattern of holes lines up.
SKEW = np.sqrt(np.array([2, 3, 5]) / 10)
#: How far, in mm, the sort keys of two such cylinders may differ.
_KEY_WINDOW = 0.1


class Polar(NamedTuple):
    """Points in the coordinates of a cylinder each."""

    height: Floats  # (...): along the axis, in mm
    spoke: Floats  # (..., 3): from the axis to the point, in mm
    distance: Floats  # (...): the length of that


@attrs.frozen(eq=False)
class Axes:
    """N cylinders. Indexing gives some of them, and `+` those of two sets."""

    point: Floats  # (N, 3): on the axis, in mm
    direction: Floats  # (N, 3): a unit vector
    radius: Floats  # (N,), in mm

    def __len__(self) -> int:
        return len(self.radius)

    def __getitem__(self, index: Ints | Bools) -> Axes:
        rows = np.flatnonzero(index) if index.dtype == bool else index
        return Axes(self.point.take(rows, 0), self.direction.take(rows, 0), self.radius.take(rows))

    def __add__(self, more: Axes) -> Axes:
        return Axes(
            *map(np.concatenate, zip(attrs.astuple(self), attrs.astuple(more), strict=True))
        )

    def polar(self, points: Floats) -> Polar:
        """Where each cylinder's own point (N, 3), or its K points (N, K, 3), stand about it."""
        shape = (len(self), *[1] * (points.ndim - 2), 3)
        direction = self.direction.reshape(shape)
        offsets = points - self.point.reshape(shape)
        height = np.einsum("...i,...i", offsets, direction)
        spoke = offsets - height[..., None] * direction
        return Polar(height, spoke, lengths(spoke))

    def at(self, heights: Floats) -> Floats:
        """(N, K, 3): the points of each axis at K heights (N, K)."""
        return self.point[:, None] + heights[:, :, None] * self.direction[:, None]

    def across(self) -> tuple[Floats, Floats]:
        """(N, 3) each: unit vectors that are x and y to each direction's z."""
        least_aligned = np.eye(3)[np.abs(self.direction).argmin(axis=1)]
        x = normalized(np.cross(least_aligned, self.direction))
        return x, np.cross(self.direction, x)


def parallel(a: Axes, b: Axes) -> Bools:
    """(N,): whether each of `a` is parallel to its own of `b`, either way round."""
    return lengths(np.cross(a.direction, b.direction)) < _SAME_DIRECTION


def coincident(a: Axes, b: Axes) -> tuple[Ints, Ints]:
    """Every pair of one of `a` and one of `b` that are the same cylinder, as their indices."""
    ones, others = [np.zeros(0, np.intp)], [np.zeros(0, np.intp)]
    if len(a) and len(b):
        middle = a.point.mean(axis=0)
        keys_a, keys_b = (each.polar(middle[None]).spoke @ SKEW + each.radius for each in (a, b))
        for one, other in within_ranges(keys_b, keys_a - _KEY_WINDOW, keys_a + _KEY_WINDOW):
            are_same = (
                (np.abs(a.radius[one] - b.radius[other]) < _SAME_PLACE)
                & parallel(a[one], b[other])
                & (b[other].polar(a.point[one]).distance < _SAME_PLACE)
            )
            ones.append(one[are_same])
            others.append(other[are_same])
    return np.concatenate(ones), np.concatenate(others)

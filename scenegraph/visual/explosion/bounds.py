"""Measures of axis-aligned boxes. A box is its low and high corner, (..., 2, 3), in mm."""

import numpy as np

from scenegraph.support.types import Bools, Floats


def is_filled(boxes: Floats) -> Bools:
    """Whether each box holds anything. One that does not runs from +inf to −inf."""
    return np.isfinite(boxes[..., 0, 0])


def centers(boxes: Floats) -> Floats:
    """The middle of each box: (..., 3)."""
    return (boxes[..., 0, :] + boxes[..., 1, :]) / 2


def sizes(boxes: Floats) -> Floats:
    """Each box's length along X, Y and Z: (..., 3)."""
    return boxes[..., 1, :] - boxes[..., 0, :]


def diagonals(boxes: Floats) -> Floats:
    """The length of each box's diagonal. It is never quite zero, so that it can divide."""
    return np.maximum(np.linalg.norm(sizes(boxes), axis=-1), 1e-12)


def bulks(boxes: Floats) -> Floats:
    """A size that is near the volume of a thick box, and is not zero for a flat one."""
    return (sizes(boxes) + 0.05 * diagonals(boxes)[..., None]).prod(axis=-1)


def is_within(boxes: Floats, outer: Floats) -> Bools:
    """Whether the middle of each box is inside the box `outer` (2, 3)."""
    middles = centers(boxes)
    return ((outer[0] < middles) & (middles < outer[1])).all(axis=-1)


def meet(boxes: Floats, other: Floats) -> Bools:
    """Whether each box overlaps the box `other` (2, 3)."""
    return ((boxes[..., 0, :] < other[1]) & (other[0] < boxes[..., 1, :])).all(axis=-1)

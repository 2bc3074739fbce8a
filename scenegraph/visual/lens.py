"""`Lens`: a picture's size, and its projection."""

import math
from typing import NamedTuple

import numpy as np

from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.support import arguments
from scenegraph.support.messages import describe
from scenegraph.support.types import Floats

#: The most pixels along a side.
LONGEST_SIDE = 8192
#: In pixels, and in degrees from the top of the picture to its bottom.
DEFAULT_SIZE, DEFAULT_FOV = (1200, 900), 30.0


class Lens(NamedTuple):
    """The picture's size in pixels, and how the scene is projected on it."""

    width: int
    height: int
    tan_half_fov: float  # of the vertical field of view
    orthographic: bool

    @property
    def focal_length(self) -> float:
        """The distance from the eye to the picture, in pixels."""
        return self.height / 2 / self.tan_half_fov

    def perspective_matrix(self) -> Floats:
        """(3, 4): from (x, y, z, 1) in the observer's frame to (column, row, 1) times the depth."""
        focal, middle_column, middle_row = self.focal_length, self.width / 2, self.height / 2
        return np.array([[-middle_column, focal, 0, 0], [-middle_row, 0, -focal, 0], [-1, 0, 0, 0]])


def checked_size(size: object) -> tuple[int, int]:
    """A picture's (width, height) in pixels, if it is within the limit."""
    if not isinstance(size, tuple | list | np.ndarray) or len(size) != 2:
        raise BadTypeError(f"size must be (width, height) in pixels, got {describe(size)}")
    width, height = (arguments.integer(side, "each side of size", 1) for side in size)
    if max(width, height) > LONGEST_SIDE:
        raise BadValueError(f"size must be at most {LONGEST_SIDE} a side, got {width} × {height}")
    return width, height


def checked_lens(size: object, fov: float, orthographic: bool = False) -> Lens:
    """The lens of a user's arguments."""
    width, height = checked_size(size)
    if not 0.1 <= arguments.number(fov, "fov") <= 170:
        raise BadValueError(f"fov must be from 0.1 to 170 degrees, got {fov:g}")
    return Lens(width, height, math.tan(math.radians(fov) / 2), bool(orthographic))

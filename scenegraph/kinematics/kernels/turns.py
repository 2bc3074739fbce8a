"""Rotation vectors as quaternions, with no branch and no call, so that a loop can be vectorised."""

import math

import numpy as np

from scenegraph.algebra.formulas import ROOT_HALF
from scenegraph.support.compiling import helper

#: Taylor's coefficients in x², the last first. Within 45°, the next terms are under 1e-18.
_COSINE = tuple((-1) ** n / math.factorial(2 * n) for n in range(8, 0, -1))
_SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(8, 0, -1))


@helper
def turn(x: float, y: float, z: float) -> tuple[float, float, float, float]:
    """As `arrays.turns`, for one rotation vector in degrees."""
    degrees = math.sqrt(x * x + y * y + z * z)
    cos, sin = _cos_sin(degrees / 2)
    length = degrees if degrees else 1.0
    return cos, x / length * sin, y / length * sin, z / length * sin


@helper
def _cos_sin(degrees: float) -> tuple[float, float]:
    """Of an angle that is not negative. They are exact, and equal in size, at multiples of 45°."""
    quarters = np.floor(degrees * (1 / 90) + 0.5)
    rest = degrees - 90 * quarters  # exact, and within 45°
    radians = math.radians(rest)
    square = radians * radians
    cos = sin = 0.0
    for n in range(len(_COSINE)):
        cos, sin = (cos + _COSINE[n]) * square, (sin + _SINE[n]) * square
    is_eighth = abs(rest) == 45
    cos = ROOT_HALF if is_eighth else 1 + cos
    sin = math.copysign(ROOT_HALF, rest) if is_eighth else radians + radians * sin

    quadrant = quarters - 4 * np.floor(quarters / 4)
    is_odd = (quadrant == 1) | (quadrant == 3)
    cos, sin = (0.0 - sin if is_odd else cos), (cos if is_odd else sin)
    return (0.0 - cos if quadrant >= 2 else cos), (0.0 - sin if quadrant >= 2 else sin)

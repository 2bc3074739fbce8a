"""URDF and MJCF are in metres, radians and kilograms. A model is in mm, degrees and grams."""

import math
from collections.abc import Iterable

MM_PER_METRE = 1000.0
DEGREES_PER_RADIAN = 180 / math.pi
GRAMS_PER_KILOGRAM = 1000.0
#: The g·mm² in one kg·m².
INERTIA_UNIT = GRAMS_PER_KILOGRAM * MM_PER_METRE**2


def numbers(values: Iterable[float], unit: float = 1.0, places: int = 15) -> str:
    """An attribute's text: each value over `unit`, to 15 digits and at most `places` decimals.

    Adding zero turns −0 into 0.
    """
    return " ".join(f"{round(float(value) / unit, places) + 0.0:.15g}" for value in values)

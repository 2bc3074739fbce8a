"""The distance and the angle between two axes or faces."""

import math
from typing import NamedTuple

import numpy as np

from scenegraph.support.types import Floats

#: Directions are parallel, or square, within this many degrees.
_ALIGNED = 0.01


class Datum(NamedTuple):
    """What a feature is measured by: a cylinder's axis, or a flat face's plane."""

    is_axis: bool
    point: Floats  # (3,), in mm: a hole's mouth, a shaft's root, or a face's centroid
    direction: Floats  # (3,): a unit vector along the axis, or out of the face


class Measurement(NamedTuple):
    """`line` (2, 3) is the distance, which `label` names. Faces that meet have none."""

    degrees: float  # from 0, for parallel, to 90
    label: str
    line: Floats | None

    @property
    def distance(self) -> float | None:
        """The line's length in mm."""
        return None if self.line is None else math.dist(*self.line)


def measure(a: Datum, b: Datum) -> Measurement:
    """Axes and planes count as endless. An axis that meets a plane is measured from its point."""
    if b.is_axis and not a.is_axis:
        a, b = b, a
    across = np.cross(a.direction, b.direction)
    sine, cosine = float(np.linalg.norm(across)), abs(float(a.direction @ b.direction))
    degrees = math.degrees(math.atan2(sine, cosine))  # between the directions
    offset = b.point - a.point

    if b.is_axis:
        if degrees < _ALIGNED:
            foot = b.point - (offset @ b.direction) * b.direction
            return Measurement(0.0, "Axis to axis", np.array([a.point, foot]))
        on_a = a.point + a.direction * (np.cross(offset, b.direction) @ across) / sine**2
        on_b = b.point + b.direction * (np.cross(offset, a.direction) @ across) / sine**2
        return Measurement(degrees, "Axis to axis, where nearest", np.array([on_a, on_b]))

    to_plane = np.array([a.point, a.point + (offset @ b.direction) * b.direction])
    if not a.is_axis:
        are_parallel = degrees < _ALIGNED
        return Measurement(degrees, "Face to face", to_plane if are_parallel else None)
    if 90 - degrees < _ALIGNED:
        return Measurement(0.0, "Axis to face", to_plane)
    return Measurement(90 - degrees, "Mouth or root to face", to_plane)

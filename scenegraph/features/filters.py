"""`Filters`: choosing features by size, direction and place, and putting them in order."""

import math
from collections.abc import Iterable
from numbers import Real
from typing import Any, NamedTuple

from scenegraph.algebra.vector import Vector, as_direction, as_vector, dot
from scenegraph.errors import BadValueError
from scenegraph.features.table import Features, table_of
from scenegraph.parts.features import Feature, Hole, Plane, Shaft, normal_of
from scenegraph.support import arguments
from scenegraph.support.messages import brief

type Size = float | tuple[float, float]

#: A diameter matches within this many mm, and a direction within this many degrees.
DIAMETER_TOLERANCE, _FACING_TOLERANCE = 0.1, 5.0
#: So that 3.3 matches 3.4, a bound is this many mm wider than it is said to be.
_ROUNDING = 1e-4
#: The order is by places in mm, directions and areas in mm² that are rounded to this many decimals.
_ORDER_PLACES = 2
#: Rounding turns over this far short of a half, where no round number lies.
_ORDER_BIAS = 0.00137
_MOST_SUGGESTED = 12


class Filters(NamedTuple):
    """A user's filters. Each is None if it was not given."""

    diameters: tuple[float, ...] | None  # the least and the greatest, in mm
    facing: Vector | None
    near: Vector | None

    @classmethod
    def checked(cls, diameter: Any, facing: Any, near: Any) -> Filters:
        """From the arguments of `holes`."""
        diameters: tuple[float, ...] | None = None
        if isinstance(diameter, Real):
            middle = arguments.positive(diameter, "diameter")
            diameters = (middle - DIAMETER_TOLERANCE, middle + DIAMETER_TOLERANCE)
        elif diameter is not None:
            diameters = arguments.floats(diameter, 2, "diameter, if it is not one number,")
            if diameters[0] > diameters[1]:
                raise BadValueError(f"diameter must be (low, high), got {brief(diameters)}")
        return cls(
            diameters,
            None if facing is None else as_direction(facing, "facing"),
            None if near is None else as_vector(near, "near"),
        )

    def chosen[F: Feature](self, noun: str, found: Iterable[list[F]]) -> Features[F]:
        """The features that match, in order, given each as it is seen from each of its sides.

        If the filters leave none of them, the result prints those that come nearest.
        """
        every = sorted((min(sides, key=self._side_order) for sides in found), key=self._order)
        matches = [each for each in every if self._misses(each) == (0, 0)]
        if matches or not every:
            return Features(noun, matches, f"there are no {noun}s")
        nearest = sorted(every, key=self._misses)[:_MOST_SUGGESTED]
        which = "There are" if len(nearest) == len(every) else f"Of {len(every):,}, the nearest are"
        report = f"no {noun} {self._wanted()}. {which}:\n{table_of(nearest, numbered=False)}"
        return Features(noun, [], report)

    def _misses(self, feature: Feature) -> tuple[float, float]:
        """By how many mm it misses the diameters, and by how many degrees the direction."""
        mm = degrees = 0.0
        if self.diameters and isinstance(feature, Hole | Shaft):
            low, high = self.diameters
            mm = max(low - feature.diameter, feature.diameter - high) - _ROUNDING
        if self.facing:
            cosine = max(-1.0, min(1.0, dot(normal_of(feature), self.facing)))
            degrees = math.degrees(math.acos(cosine)) - _FACING_TOLERANCE
        return max(mm, 0.0), max(degrees, 0.0)

    def _side_order(self, feature: Feature) -> tuple[Any, ...]:
        x, y, z = map(_rounded, normal_of(feature))
        return self._misses(feature), self._distance(feature), -z, -y, -x

    def _order(self, feature: Feature) -> tuple[Any, ...]:
        area = float(f"{feature.area * (1 + _ORDER_BIAS):.3g}") if isinstance(feature, Plane) else 0
        size = _rounded(feature.diameter) if isinstance(feature, Hole | Shaft) else 0
        place, normal = map(_rounded, feature.frame.u), map(_rounded, normal_of(feature))
        return self._distance(feature), -area, feature.path, *place, *normal, size

    def _distance(self, feature: Feature) -> float:
        return 0.0 if self.near is None else _rounded(math.dist(feature.frame.u, self.near))

    def _wanted(self) -> str:
        wishes = []
        if self.diameters:
            low, high = self.diameters
            wishes.append(f"has a diameter from {low:g} to {high:g}")
        if self.facing:
            wishes.append(f"faces {brief(self.facing)}")
        return " and ".join(wishes)


def _rounded(value: float) -> float:
    return round(value + _ORDER_BIAS, _ORDER_PLACES)

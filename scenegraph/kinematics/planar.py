"""`Planar`: a body that lies on a plane, as a vehicle does on a floor."""

from typing import Any

import attrs

from scenegraph.algebra.quaternion import Quaternion
from scenegraph.algebra.vector import Vector, X, Y, Z, as_vector
from scenegraph.kinematics.coordinates import (
    Coordinate,
    Limits,
    Stage,
    as_axis,
    as_limits,
    as_limits_of_each,
    without_rounding,
)
from scenegraph.kinematics.joint import Joint


def _as_two_travels(travel: Any) -> tuple[Limits, ...] | None:
    return as_limits_of_each(travel, 2, "travel")


@attrs.frozen(kw_only=True, repr=False)
class Planar(Joint):
    """Slides along X and Y, then a turn about Z. The value is (mm, mm, degrees).

    `limits` bounds the turn. `travel` is one (low, high) for both slides, or one for each. With
    another `axis` for the plane's normal, X and Y go with the smallest turn from Z to that.
    """

    limits: Limits = attrs.field(default=None, converter=as_limits)
    travel: tuple[Limits, ...] | None = attrs.field(default=None, converter=_as_two_travels)
    axis: Vector = attrs.field(default=Z, converter=as_axis)

    def coordinates(self) -> list[Stage]:
        """A stage of two slides, then a stage of one turn."""
        turn = Quaternion.from_directions(Z, self.axis)
        in_plane = [without_rounding(turn.apply(direction)) for direction in (X, Y)]
        slides = [
            Coordinate.slide(as_vector(direction, "axis"), travel)
            for direction, travel in zip(in_plane, self.travel or (None, None), strict=True)
        ]
        return [Stage(*slides), Stage(Coordinate.turn(self.axis, self.limits))]

"""`Free`: a body that nothing holds, as the base of a drone or of a walking robot."""

from typing import Any

import attrs

from scenegraph.algebra.vector import X, Y, Z
from scenegraph.kinematics.coordinates import Coordinate, Limits, Stage, as_limit, as_limits_of_each
from scenegraph.kinematics.joint import Joint
from scenegraph.kinematics.lower_pairs import Ball


def _as_three_travels(travel: Any) -> tuple[Limits, ...] | None:
    return as_limits_of_each(travel, 3, "travel")


@attrs.frozen(kw_only=True, repr=False)
class Free(Joint):
    """Any move. The value is six numbers: x, y and z in mm, then a rotation vector in degrees.

    `limit` is the largest angle. `travel` is one (low, high) for all three slides, or one for each.
    """

    limit: float | None = attrs.field(default=None, converter=as_limit)
    travel: tuple[Limits, ...] | None = attrs.field(default=None, converter=_as_three_travels)

    def coordinates(self) -> list[Stage]:
        """A stage of slides along X, Y and Z, then a ball joint's."""
        slides = map(Coordinate.slide, (X, Y, Z), self.travel or (None, None, None), strict=True)
        return [Stage(*slides), *Ball(limit=self.limit).coordinates()]

"""`Universal`: the Cardan, or Hooke, joint."""

from typing import Any

import attrs

from scenegraph.algebra.vector import X, Y
from scenegraph.kinematics.coordinates import Coordinate, Limits, Stage, as_limits_of_each
from scenegraph.kinematics.joint import Joint


def _as_two_limits(limits: Any) -> tuple[Limits, ...] | None:
    return as_limits_of_each(limits, 2, "limits")


@attrs.frozen(kw_only=True, repr=False)
class Universal(Joint):
    """A turn about X, then one about the turned Y, as between two shafts that lie along Z.

    The value is (degrees, degrees). `limits` is one (low, high) for both turns, or one for each.
    """

    limits: tuple[Limits, ...] | None = attrs.field(default=None, converter=_as_two_limits)

    def coordinates(self) -> list[Stage]:
        """Two stages of one turn each."""
        about_x, about_y = self.limits or (None, None)
        return [Stage(Coordinate.turn(X, about_x)), Stage(Coordinate.turn(Y, about_y))]

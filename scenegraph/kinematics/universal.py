"""`Universal`: the Cardan, or Hooke, joint."""

from __future__ import annotations

from typing import Any

import attrs

from scenegraph.algebra.vector import X, Y
from scenegraph.kinematics.coordinates import Coordinate, Limits, Stage, as_limits
from scenegraph.kinematics.joint import Joint


def _as_two_limits(limits: Any) -> tuple[Limits, Limits] | None:
    """The limits of each turn, from those of each or from one (low, high) for both."""
    if limits is None:
        return None
    is_pair = hasattr(limits, "__len__") and len(limits) == 2
    if is_pair and all(each is None or hasattr(each, "__len__") for each in limits):
        about_x, about_y = limits
        return as_limits(about_x), as_limits(about_y)
    return as_limits(limits), as_limits(limits)


@attrs.frozen(kw_only=True, repr=False)
class Universal(Joint):
    """A turn about X, then one about the turned Y, as between two shafts that lie along Z.

    The value is (degrees, degrees). `limits` is one (low, high) for both turns, or one for each.
    """

    limits: tuple[Limits, Limits] | None = attrs.field(default=None, converter=_as_two_limits)

    def coordinates(self) -> list[Stage]:
        """Two stages of one turn each."""
        about_x, about_y = self.limits or (None, None)
        return [Stage(Coordinate.turn(X, about_x)), Stage(Coordinate.turn(Y, about_y))]

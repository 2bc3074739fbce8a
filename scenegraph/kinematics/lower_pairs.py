"""The joints whose two sides meet on a surface: hinge, slide, cylinder, screw and ball."""

import attrs

from scenegraph.algebra.vector import Vector, X, Y, Z
from scenegraph.kinematics.coordinates import (
    Coordinate,
    Limits,
    Stage,
    as_axis,
    as_limit,
    as_limits,
    as_travel,
)
from scenegraph.kinematics.joint import Joint
from scenegraph.support import arguments


@attrs.frozen(kw_only=True, repr=False)
class Revolute(Joint):
    """A hinge about `axis`. The value and `limits` are in degrees."""

    limits: Limits = attrs.field(default=None, converter=as_limits)
    axis: Vector = attrs.field(default=Z, converter=as_axis)

    def coordinates(self) -> list[Stage]:
        """One turn."""
        return [Stage(Coordinate.turn(self.axis, self.limits))]


@attrs.frozen(kw_only=True, repr=False)
class Prismatic(Joint):
    """A slide along `axis`. The value and `limits` are in mm."""

    limits: Limits = attrs.field(default=None, converter=as_limits)
    axis: Vector = attrs.field(default=Z, converter=as_axis)

    def coordinates(self) -> list[Stage]:
        """One slide."""
        return [Stage(Coordinate.slide(self.axis, self.limits))]


@attrs.frozen(kw_only=True, repr=False)
class Cylindrical(Joint):
    """A turn about `axis` and a slide along it. The value is (degrees, mm).

    `limits` bounds the turn, and `travel` the slide.
    """

    limits: Limits = attrs.field(default=None, converter=as_limits)
    travel: Limits = attrs.field(default=None, converter=as_travel)
    axis: Vector = attrs.field(default=Z, converter=as_axis)

    def coordinates(self) -> list[Stage]:
        """One stage of a turn and a slide."""
        turn = Coordinate.turn(self.axis, self.limits)
        slide = Coordinate.slide(self.axis, self.travel)
        return [Stage(turn, slide)]


def _as_lead(lead: float) -> float:
    return arguments.number(lead, "lead")


@attrs.frozen(kw_only=True, repr=False)
class Screw(Joint):
    """A turn about `axis` that advances `lead` mm per revolution; negative for a left hand.

    The value and `limits` are in degrees.
    """

    lead: float = attrs.field(converter=_as_lead)
    limits: Limits = attrs.field(default=None, converter=as_limits)
    axis: Vector = attrs.field(default=Z, converter=as_axis)

    def coordinates(self) -> list[Stage]:
        """One turn with a lead."""
        return [Stage(Coordinate.turn(self.axis, self.limits, lead=self.lead))]


@attrs.frozen(kw_only=True, repr=False)
class Ball(Joint):
    """Any turn about the frame's origin, of at most `limit` degrees.

    The value is a rotation vector (the axis times the angle in degrees), or a `Quaternion`.
    """

    limit: float | None = attrs.field(default=None, converter=as_limit)

    def coordinates(self) -> list[Stage]:
        """One stage of turns about X, Y and Z."""
        limits = None if self.limit is None else (-self.limit, self.limit)
        turns = [Coordinate.turn(axis, limits) for axis in (X, Y, Z)]
        return [Stage(*turns, limit=self.limit)]

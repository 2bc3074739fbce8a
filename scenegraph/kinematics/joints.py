"""The kinds of joint.

Every joint's move is linear in its coordinates: each unit of a coordinate adds a fixed shift and
a fixed rotation vector. So a kind of joint is only its list of coordinates.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import attrs
import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.displacement import Displacement, rotate, translate
from scenegraph.algebra.quaternion import Quaternion
from scenegraph.algebra.vector import ORIGIN, Vector, X, Y, Z, as_direction, as_vector
from scenegraph.errors import BadValueError
from scenegraph.support import arguments
from scenegraph.support.arguments import as_name
from scenegraph.support.messages import brief, describe, warn
from scenegraph.support.types import Floats, VectorLike

#: Rounding that a value may show beyond a limit, as from a conversion of radians.
SLACK = 1e-9

Limits = tuple[float, float] | None


class Coordinate(NamedTuple):
    """One degree of freedom: the move per unit, the range, and the unit ("°" or "mm")."""

    shift: Vector
    rotation: Vector
    low: float
    high: float
    unit: str


def _limits(limits: Any) -> Limits:
    if limits is None:
        return None
    try:
        low, high = (float(limit) for limit in limits)
    except (TypeError, ValueError):
        low = high = math.nan
    if not low <= high:
        raise BadValueError(f"limits must be (low, high), got {describe(limits)}")
    return low, high


def _axis(axis: VectorLike) -> Vector:
    given = as_vector(axis, "axis")
    return given if abs(math.hypot(*given) - 1) < 1e-15 else as_direction(given, "axis")


def doubt_radians(coordinate: Coordinate, ends: Iterable[float]) -> None:
    """Warn of a range of angles that ends on a simple fraction of π."""
    for end in ends if coordinate.unit == "°" else ():
        if 0.1 < abs(end) < 13 and abs(math.remainder(end, math.pi / 12)) < 1e-9:
            warn(f"{end:g} is taken as degrees; if it is in radians, give {math.degrees(end):g}")
            break


def _turning(axis: Vector, limits: Limits, shift: Vector = ORIGIN) -> Coordinate:
    return Coordinate(shift, axis, *(limits or (-math.inf, math.inf)), "°")


def _sliding(axis: Vector, limits: Limits) -> Coordinate:
    return Coordinate(axis, ORIGIN, *(limits or (-math.inf, math.inf)), "mm")


@attrs.frozen(kw_only=True, repr=False)
class Joint:
    """What the joints have in common.

    `rest` is the value when none is given: by default zero, or the limit nearest to it. `name`
    defaults to that of the joint's node. A joint is only a description, and can be reused.
    """

    rest: Any = None
    name: str | None = attrs.field(default=None, converter=attrs.converters.optional(as_name))

    def __attrs_post_init__(self) -> None:
        for coordinate in self._coordinates():
            doubt_radians(coordinate, (coordinate.low, coordinate.high))
        if self.rest is None:
            rest = [min(max(0.0, c.low), c.high) for c in self._coordinates()]
        else:
            rest = self._checked(self.rest, "the rest value", many=False)[:, 0].tolist()
        object.__setattr__(self, "rest", plain_value(rest))

    def _coordinates(self) -> tuple[Coordinate, ...]:
        raise NotImplementedError

    def _excess(self, q: Floats) -> Floats:
        """How far each column of coordinates is outside the limits; zero or less if inside."""
        low, high = np.array([(c.low, c.high) for c in self._coordinates()]).T[..., None]
        return np.maximum(low - q, q - high).max(axis=0)

    def _range(self) -> str:
        return " and ".join(f"{c.low:g} to {c.high:g} {c.unit}" for c in self._coordinates())

    def _checked(self, value: Any, what: str, *, many: bool) -> Floats:
        """One value, or with `many` a list of them, as columns (coordinates, values)."""
        size = len(self._coordinates())
        q = arguments.array(value, what)
        one = () if size == 1 else (size,)
        if q.shape != one and not (many and q.shape[1:] == one):
            expected = "one number" if size == 1 else f"{size} numbers"
            raise BadValueError(f"{what} must be {expected}, got {describe(value)}")
        columns = q.reshape(-1, size).T
        self._require_in_range(columns, what)
        return columns

    def _require_in_range(self, q: Floats, what: str) -> None:
        if (outside := self._excess(q) > SLACK).any():
            value = q[:, outside.argmax()]
            shown = f"{value[0]:.10g}" if len(value) == 1 else brief(value)
            raise BadValueError(f"{what} is {shown}, outside its range of {self._range()}")

    def _at_rest(self) -> Displacement:
        shift = turn = ORIGIN
        rest = self.rest if isinstance(self.rest, tuple) else (self.rest,)
        for coordinate, value in zip(self._coordinates(), rest, strict=True):
            if value:
                shift, turn = shift + coordinate.shift * value, turn + coordinate.rotation * value
        angle = math.hypot(*turn)
        return translate(*shift) * rotate(turn, angle) if angle else translate(*shift)

    def __repr__(self) -> str:
        usual: tuple[Any, ...] = (None, Z, 0, (0, 0), (0, 0, 0))
        given = {k: v for k, v in attrs.asdict(self, recurse=False).items() if v not in usual}
        shown = (f"{k}={brief(v) if isinstance(v, tuple) else repr(v)}" for k, v in given.items())
        return f"{type(self).__name__}({', '.join(shown)})"


@attrs.frozen(kw_only=True, repr=False)
class Revolute(Joint):
    """A hinge about `axis`. The value and `limits` are in degrees."""

    limits: Limits = attrs.field(default=None, converter=_limits)
    axis: Vector = attrs.field(default=Z, converter=_axis)

    def _coordinates(self) -> tuple[Coordinate, ...]:
        return (_turning(self.axis, self.limits),)


@attrs.frozen(kw_only=True, repr=False)
class Prismatic(Joint):
    """A slide along `axis`. The value and `limits` are in mm."""

    limits: Limits = attrs.field(default=None, converter=_limits)
    axis: Vector = attrs.field(default=Z, converter=_axis)

    def _coordinates(self) -> tuple[Coordinate, ...]:
        return (_sliding(self.axis, self.limits),)


@attrs.frozen(kw_only=True, repr=False)
class Cylindrical(Joint):
    """A turn about `axis` and a slide along it. The value is (degrees, mm).

    `limits` bounds the turn, and `travel` the slide.
    """

    limits: Limits = attrs.field(default=None, converter=_limits)
    travel: Limits = attrs.field(default=None, converter=_limits)
    axis: Vector = attrs.field(default=Z, converter=_axis)

    def _coordinates(self) -> tuple[Coordinate, ...]:
        return _turning(self.axis, self.limits), _sliding(self.axis, self.travel)


def _lead(lead: float) -> float:
    return arguments.number(lead, "lead")


@attrs.frozen(kw_only=True, repr=False)
class Screw(Joint):
    """A turn about `axis` that advances `lead` mm per revolution; negative for a left hand.

    The value and `limits` are in degrees.
    """

    lead: float = attrs.field(converter=_lead)
    limits: Limits = attrs.field(default=None, converter=_limits)
    axis: Vector = attrs.field(default=Z, converter=_axis)

    def _coordinates(self) -> tuple[Coordinate, ...]:
        return (_turning(self.axis, self.limits, self.axis * (self.lead / 360)),)


def _limit(limit: float | None) -> float | None:
    return None if limit is None else arguments.positive(limit, "limit", or_zero=True)


@attrs.frozen(kw_only=True, repr=False)
class Ball(Joint):
    """Any turn about the frame's origin, of at most `limit` degrees.

    The value is a rotation vector (the axis times the angle in degrees), or a `Quaternion`.
    """

    limit: float | None = attrs.field(default=None, converter=_limit)

    def _coordinates(self) -> tuple[Coordinate, ...]:
        limits = None if self.limit is None else (-self.limit, self.limit)
        return tuple(_turning(axis, limits) for axis in (X, Y, Z))

    def _excess(self, q: Floats) -> Floats:
        return np.linalg.norm(q, axis=0) - (math.inf if self.limit is None else self.limit)

    def _range(self) -> str:
        return f"{self.limit:g} ° in any direction"

    def _checked(self, value: Any, what: str, *, many: bool) -> Floats:
        several = isinstance(value, list | tuple)
        value = [_rotation_vector(v) for v in value] if several else _rotation_vector(value)
        return super()._checked(value, what, many=many)


def _rotation_vector(value: Any) -> Any:
    if not isinstance(value, Quaternion):
        return value
    axis, degrees = value.as_axis_angle()
    return axis * degrees


#: Each kind under the name that files and reports use.
KINDS: dict[str, type[Joint]] = {
    kind.__name__.lower(): kind for kind in (Revolute, Prismatic, Cylindrical, Screw, Ball)
}


def plain_value(coordinates: list[float]) -> float | tuple[float, ...]:
    """A joint's value as users see it: a number, or a tuple if there are several."""
    return coordinates[0] if len(coordinates) == 1 else tuple(coordinates)


def motion(twists: Floats) -> Floats:
    """The pairs (7, ...) of twists (6, ...)."""
    return np.concatenate([twists[:3], arrays.turns(twists[3:])])

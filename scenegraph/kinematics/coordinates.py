"""`Coordinate` and `Stage`: the terms in which every kind of joint describes itself."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, Literal

import attrs
import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.vector import ORIGIN, Vector, X, Y, Z, as_direction, as_vector
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.support import arguments
from scenegraph.support.messages import describe, warn
from scenegraph.support.types import Floats, VectorLike

#: (low, high) in degrees or mm, or None for no limit.
type Limits = tuple[float, float] | None

_UNLIMITED = (-math.inf, math.inf)


def as_limits(limits: Any, name: str = "limits") -> Limits:
    """`limits` as (low, high), of which either may be infinite; or None."""
    if limits is None:
        return None
    try:
        low, high = (float(limit) for limit in limits)
    except TypeError, ValueError:
        low = high = math.nan
    if not low <= high:
        raise BadValueError(f"{name} must be (low, high), got {describe(limits)}")
    return low, high


def as_travel(travel: Any) -> Limits:
    """`as_limits`, for the argument that bounds a slide in a joint that also turns."""
    return as_limits(travel, "travel")


def as_limits_of_each(limits: Any, count: int, name: str) -> tuple[Limits, ...] | None:
    """The limits of `count` coordinates, from those of each or from one (low, high) for all."""
    if limits is None:
        return None
    has_count = hasattr(limits, "__len__") and len(limits) == count
    if has_count and all(each is None or hasattr(each, "__len__") for each in limits):
        return tuple(as_limits(each, name) for each in limits)
    return (as_limits(limits, name),) * count


def as_limit(limit: Any) -> float | None:
    """`limit` as a size of zero or more, or None."""
    return None if limit is None else arguments.positive(limit, "limit", or_zero=True)


def as_axis(axis: VectorLike) -> Vector:
    """`axis` as a unit vector. One that is already keeps its digits, so that files repeat."""
    given = axis if isinstance(axis, Vector) else as_vector(axis, "axis")
    return given if abs(math.hypot(*given) - 1) < 1e-15 else as_direction(given, "axis")


def without_rounding(axes: Floats) -> Floats:
    """Computed unit vectors (..., 3), with what is all but 0, 1 or −1 made exactly that."""
    return np.where(abs(axes - axes.round()) < 1e-14, axes.round() + 0.0, axes)


@attrs.frozen
class Coordinate:
    """One degree of freedom of a joint. `Coordinate.turn` and `Coordinate.slide` make one.

    Its `unit` is `"°"` for a turn about the unit vector `axis`, or `"mm"` for a slide along it.
    Its value runs from `low` to `high`, which may be infinite. A turn advances `lead` mm along
    its axis in a revolution.
    """

    unit: Literal["°", "mm"]
    axis: Vector = attrs.field(converter=as_axis)
    low: float
    high: float
    lead: float = 0.0

    @classmethod
    def turn(cls, axis: VectorLike, limits: Limits = None, *, lead: float = 0.0) -> Coordinate:
        """A right-handed turn about `axis` through the joint's origin, in degrees."""
        low, high = as_limits(limits) or _UNLIMITED
        return cls("°", axis, low, high, arguments.number(lead, "lead"))

    @classmethod
    def slide(cls, axis: VectorLike, limits: Limits = None) -> Coordinate:
        """A slide along `axis`, in mm."""
        low, high = as_limits(limits) or _UNLIMITED
        return cls("mm", axis, low, high)

    @property
    def shift(self) -> Vector:
        """The translation that one unit adds, in mm."""
        if self.unit == "mm":
            return self.axis
        return self.axis * (self.lead / 360) if self.lead else ORIGIN

    @property
    def rotation(self) -> Vector:
        """The rotation vector that one unit adds, in degrees."""
        return self.axis if self.unit == "°" else ORIGIN


@attrs.frozen(init=False)
class Stage:
    """Some `coordinates` of a joint that act together. Iterating gives them in order.

    Their shifts add, and so do their rotation vectors. The stage moves by the whole shift, and
    turns there by the whole rotation. `limit` bounds the length of the vector of their values,
    as the rim of a socket does, or is None.
    """

    coordinates: tuple[Coordinate, ...]
    limit: float | None

    def __init__(self, *coordinates: Coordinate, limit: float | None = None) -> None:
        if not coordinates or not all(isinstance(each, Coordinate) for each in coordinates):
            raise BadTypeError(
                "a stage takes one or more coordinates, such as sg.Coordinate.turn(sg.Z); "
                f"got {describe(coordinates)}"
            )
        if limit is not None and len({each.unit for each in coordinates}) > 1:
            raise BadValueError("a stage's limit cannot bound degrees and mm together")
        self.__attrs_init__(coordinates, as_limit(limit))

    def __iter__(self) -> Iterator[Coordinate]:
        return iter(self.coordinates)

    def __len__(self) -> int:
        return len(self.coordinates)

    def __getitem__(self, index: int) -> Coordinate:
        return self.coordinates[index]


def is_rotation_vector(stage: Stage) -> bool:
    """Whether a stage's values are a rotation vector, as a ball joint's are."""
    if len(stage) != 3 or any(any(coordinate.shift) for coordinate in stage):
        return False
    return [coordinate.rotation for coordinate in stage] == [X, Y, Z]


def stage_moves(twists: Floats) -> Floats:
    """The pairs (7, ...) of stages' twists (6, ...): a shift in mm, then a rotation vector in °."""
    return np.concatenate([twists[:3], arrays.turns(twists[3:])])


def warn_if_radians(coordinate: Coordinate, ends: Iterable[float]) -> None:
    """Warn of a range of angles that ends on a simple fraction of π."""
    if coordinate.unit != "°":
        return
    for end in ends:
        if 0.1 < abs(end) < 13 and abs(math.remainder(end, math.pi / 12)) < 1e-9:
            warn(f"{end:g} is taken as degrees; if it is in radians, give {math.degrees(end):g}")
            return

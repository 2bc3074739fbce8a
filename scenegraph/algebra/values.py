"""Three-vectors, and the checks that refuse a bad number where it is given."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from scenegraph.errors import BadTypeError, BadValueError, describe

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Bools: TypeAlias = NDArray[np.bool_]
VectorLike: TypeAlias = Sequence[float] | NDArray[Any]


class Vector(NamedTuple):
    """Three floats: a tuple whose `+`, `-`, `*` and `/` are those of a vector."""

    x: float
    y: float
    z: float

    def __neg__(self) -> Vector:
        return Vector(0.0 - self.x, 0.0 - self.y, 0.0 - self.z)

    def __add__(self, other: VectorLike) -> Vector:  # type: ignore[override]
        return Vector(*map(operator.add, self, vector(other, "the other operand")))

    def __sub__(self, other: VectorLike) -> Vector:
        return self + -vector(other, "the other operand")

    def __rsub__(self, other: VectorLike) -> Vector:
        return -self + other

    def __mul__(self, factor: float) -> Vector:  # type: ignore[override]
        k = number(factor, "factor")
        return Vector(self.x * k, self.y * k, self.z * k)

    def __truediv__(self, divisor: float) -> Vector:
        return Vector(self.x / divisor, self.y / divisor, self.z / divisor)

    def __radd__(self, other: VectorLike) -> Vector:
        return self + other

    def __rmul__(self, factor: float) -> Vector:  # type: ignore[override]
        return self * factor

    def __repr__(self) -> str:
        return repr(tuple(self))


X = Vector(1.0, 0.0, 0.0)
Y = Vector(0.0, 1.0, 0.0)
Z = Vector(0.0, 0.0, 1.0)
ORIGIN = Vector(0.0, 0.0, 0.0)


def number(value: Any, name: str) -> float:
    """`value` as a finite float."""
    try:
        finite = math.isfinite(value)
    except (TypeError, OverflowError):
        raise BadTypeError(f"{name} must be a number, got {describe(value)}") from None
    if not finite:
        raise BadValueError(f"{name} must be finite, got {value}")
    return float(value)


def positive(value: Any, name: str, *, or_zero: bool = False) -> float:
    """`value` as a float above zero, or at zero too."""
    result = number(value, name)
    if result < 0 or (result == 0 and not or_zero):
        expected = "zero or more" if or_zero else "positive"
        raise BadValueError(f"{name} must be {expected}, got {result:g}")
    return result


def integer(value: Any, name: str, least: float = -math.inf) -> int:
    """`value` as an int no smaller than `least`."""
    try:
        result = operator.index(value)
    except TypeError:
        raise BadTypeError(f"{name} must be a whole number, got {describe(value)}") from None
    if result < least:
        raise BadValueError(f"{name} must be {least} or more, got {result}")
    return result


def floats(value: Any, count: int, name: str) -> tuple[float, ...]:
    """`value` as three or four finite floats."""
    kind: type[Exception] = BadValueError
    try:
        given = tuple(value)
        if len(given) == count and all(map(math.isfinite, given)):
            return tuple(map(float, given))
    except (TypeError, OverflowError):
        kind = BadTypeError
    expected = f"{'three' if count == 3 else 'four'} numbers, all finite"
    raise kind(f"{name} must be {expected}; got {describe(value)}")


def vector(value: Any, name: str) -> Vector:
    """`value` as a vector of finite floats."""
    return Vector(*floats(value, 3, name))


def direction(value: Any, name: str) -> Vector:
    """`value` scaled to length one."""
    v = vector(value, name)
    length = math.hypot(*v)
    if length == 0:
        raise BadValueError(f"{name} must have a direction, got the zero vector")
    return v / length


def array(value: Any, name: str) -> Floats:
    """`value` as an array of finite floats; not a copy if it is one already."""
    try:
        result = np.asarray(value)
        if result.dtype.kind in "USc":
            raise TypeError
        result = result.astype(np.float64, copy=False)
    except (TypeError, ValueError):
        raise BadTypeError(f"{name} must be numeric, got {describe(value)}") from None
    if not np.isfinite(result).all():
        raise BadValueError(f"{name} must be finite, got NaN or infinity")
    return result


def rows(value: Any, width: int, name: str) -> Floats:
    """`value` as finite floats whose last axis has `width` entries."""
    result = array(value, name)
    if result.shape == (0,):
        return result.reshape(0, width)
    if result.shape[-1:] != (width,):
        raise BadValueError(f"{name} must have shape (N, {width}), got {result.shape}")
    return result


def read_only(values: NDArray[Any]) -> NDArray[Any]:
    """`values`, locked against writing."""
    values.flags.writeable = False
    return values


def dot(a: Vector, b: Vector) -> float:
    """The inner product."""
    return a.x * b.x + a.y * b.y + a.z * b.z


def cross(a: Vector, b: Vector) -> Vector:
    """The cross product."""
    return Vector(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


def perpendicular(axis: Vector) -> Vector:
    """A unit vector square to the unit `axis`: the one nearest to X, or else to Y."""
    seed = X if abs(axis.x) < 0.9 else Y
    return direction(seed - axis * dot(seed, axis), "axis")


def brief(values: Sequence[float] | Floats) -> str:
    """Numbers in brackets, to six digits."""
    return "(" + ", ".join(f"{round(v, 12) + 0.0:.6g}" for v in values) + ")"

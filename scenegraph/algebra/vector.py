"""`Vector`: three floats, with their arithmetic and their argument checks."""

import math
import operator
from typing import Any, NamedTuple

import numpy as np

from scenegraph.errors import BadValueError
from scenegraph.support import arguments
from scenegraph.support.types import Floats, VectorLike


class Vector(NamedTuple):
    """Three floats: a tuple whose `+`, `-`, `*` and `/` are those of a vector."""

    x: float
    y: float
    z: float

    def __neg__(self) -> Vector:
        return Vector(0.0 - self.x, 0.0 - self.y, 0.0 - self.z)

    def __add__(self, other: VectorLike) -> Vector:  # type: ignore[override]
        return Vector(*map(operator.add, self, as_vector(other, "the other operand"), strict=True))

    def __sub__(self, other: VectorLike) -> Vector:
        return self + -as_vector(other, "the other operand")

    def __rsub__(self, other: VectorLike) -> Vector:
        return -self + other

    def __mul__(self, factor: float) -> Vector:  # type: ignore[override]
        k = arguments.number(factor, "factor")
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


def as_vector(value: Any, name: str) -> Vector:
    """`value` as a vector of finite floats."""
    return Vector(*arguments.floats(value, 3, name))


def as_direction(value: Any, name: str) -> Vector:
    """`value` scaled to length one."""
    v = as_vector(value, name)
    length = math.hypot(*v)
    if length == 0:
        raise BadValueError(f"{name} must have a direction, got the zero vector")
    return v / length


def dot(a: Vector, b: Vector) -> float:
    """The inner product."""
    return a.x * b.x + a.y * b.y + a.z * b.z


def cross(a: Vector, b: Vector) -> Vector:
    """The cross product."""
    return Vector(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


def perpendicular(axis: Vector) -> Vector:
    """A unit vector square to the unit `axis`: the one nearest to X, or else to Y."""
    seed = X if abs(axis.x) < 0.9 else Y
    return as_direction(seed - axis * dot(seed, axis), "axis")


def mirror_matrix(normal: Vector) -> Floats:
    """The 3×3 reflection in the plane through the origin that has the unit `normal`."""
    n = np.array(normal)
    return np.eye(3) - 2 * np.outer(n, n)

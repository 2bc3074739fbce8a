"""Hamilton's quaternions: the whole division ring, and the unit ones as rotations."""

import math
from collections.abc import Iterator
from numbers import Real
from typing import Any

import attrs
import numpy as np

from scenegraph.algebra import arrays, formulas
from scenegraph.algebra.vector import (
    Vector,
    X,
    Y,
    Z,
    as_direction,
    as_vector,
    cross,
    dot,
    perpendicular,
)
from scenegraph.errors import BadTypeError, BadValueError, ZeroQuaternionError
from scenegraph.support import arguments
from scenegraph.support.messages import brief, describe
from scenegraph.support.types import Floats, VectorLike


def _component(value: float) -> float:
    return arguments.number(value, "a quaternion's component")


@attrs.frozen(repr=False)
class Quaternion:
    """`w` + `x`i + `y`j + `z`k, scalar first. Immutable.

    `+`, `-`, `*` and `/` work between quaternions and with real numbers; `a / b` is
    `a * b.inverse()`. As a rotation, any non-zero quaternion stands for its unit multiple.
    """

    w: float = attrs.field(default=1.0, converter=_component)
    x: float = attrs.field(default=0.0, converter=_component)
    y: float = attrs.field(default=0.0, converter=_component)
    z: float = attrs.field(default=0.0, converter=_component)

    __array_ufunc__ = None  # makes a NumPy number on the left defer to us

    def __iter__(self) -> Iterator[float]:
        return iter((self.w, self.x, self.y, self.z))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(tuple(self), dtype=dtype)

    def __repr__(self) -> str:
        return f"Quaternion{brief(tuple(self))}"

    def __neg__(self) -> Quaternion:
        return Quaternion(*(0.0 - c for c in self))

    def __add__(self, other: Quaternion | float) -> Quaternion:
        if (q := _promoted(other)) is None:
            return NotImplemented
        return Quaternion(self.w + q.w, self.x + q.x, self.y + q.y, self.z + q.z)

    __radd__ = __add__

    def __sub__(self, other: Quaternion | float) -> Quaternion:
        return NotImplemented if (q := _promoted(other)) is None else self + -q

    def __rsub__(self, other: float) -> Quaternion:
        return (-self).__add__(other)

    def __mul__(self, other: Quaternion | float) -> Quaternion:
        if (q := _promoted(other)) is None:
            return NotImplemented
        return Quaternion(*formulas.hamilton(*self, *q))

    __rmul__ = __mul__  # reached only with a real number, and those commute

    def __truediv__(self, other: Quaternion | float) -> Quaternion:
        return NotImplemented if (q := _promoted(other)) is None else self * q.inverse()

    def __rtruediv__(self, other: float) -> Quaternion:
        return self.inverse().__mul__(other)

    @property
    def real(self) -> float:
        """The real part, `w`."""
        return self.w

    @property
    def pure(self) -> Vector:
        """The pure part, xi + yj + zk, as the vector (x, y, z)."""
        return Vector(self.x, self.y, self.z)

    @classmethod
    def from_vector(cls, vector: VectorLike) -> Quaternion:
        """The pure quaternion xi + yj + zk of a point or a vector (x, y, z)."""
        return cls(0.0, *as_vector(vector, "vector"))

    def conjugate(self) -> Quaternion:
        """w − xi − yj − zk: for a unit quaternion, the opposite rotation."""
        return Quaternion(self.w, 0.0 - self.x, 0.0 - self.y, 0.0 - self.z)

    def norm(self) -> float:
        """The length |q|."""
        return math.hypot(self.w, self.x, self.y, self.z)

    def inverse(self) -> Quaternion:
        """The conjugate divided by |q|²."""
        norm = self.norm()
        if norm == 0:
            raise ZeroQuaternionError("the zero quaternion has no inverse")
        return Quaternion(*(c / norm / norm for c in self.conjugate()))

    def normalized(self) -> Quaternion:
        """The unit quaternion in the same direction."""
        return Quaternion(*unit_components(self))

    def apply(self, points: VectorLike) -> Floats:
        """Rotate one point, or an (N, 3) array of them."""
        return arguments.rows(points, 3, "points") @ self.as_matrix().T

    def interpolate(self, other: Quaternion, t: float) -> Quaternion:
        """The rotation a fraction `t` along the shortest arc to `other`."""
        start = self.normalized()
        axis, degrees = start._turn_to(other)
        return start * Quaternion.from_axis_angle(axis, degrees * arguments.number(t, "t"))

    def is_close(self, other: Quaternion, *, degrees: float = 1e-7) -> bool:
        """Whether two rotations differ by at most `degrees`. q and −q are one rotation."""
        _, angle = self._turn_to(other)
        return angle <= degrees

    def _turn_to(self, other: Quaternion) -> tuple[Vector, float]:
        """The axis, in this rotation's frame, and the degrees of the shortest turn to `other`."""
        return (self.conjugate() * Quaternion(*unit_components(other))).as_axis_angle()

    @classmethod
    def from_axis_angle(
        cls, axis: VectorLike, degrees: float | None = None, *, radians: float | None = None
    ) -> Quaternion:
        """A right-handed turn about `axis`, in `degrees` or in `radians`."""
        if (degrees is None) == (radians is None):
            raise BadTypeError("give the angle once, as degrees= or as radians=")
        if radians is not None:
            degrees = math.degrees(arguments.number(radians, "radians"))
        x, y, z = as_direction(axis, "axis")
        cos, sin = formulas.cos_sin(arguments.number(degrees, "degrees") / 2)
        return cls(cos, x * sin + 0.0, y * sin + 0.0, z * sin + 0.0)

    def as_axis_angle(self) -> tuple[Vector, float]:
        """The unit axis, and the angle from 0 to 180 degrees. No turn is given as (Z, 0)."""
        w, x, y, z = (self if self.w >= 0 else -self).normalized()
        sin_half = math.hypot(x, y, z)
        axis = Vector(x, y, z) / sin_half if sin_half else Z
        return axis, math.degrees(2 * math.atan2(sin_half, w))

    @classmethod
    def from_rpy(cls, roll: float, pitch: float, yaw: float) -> Quaternion:
        """Degrees about the fixed X, then Y, then Z: the order that URDF uses."""
        turn = cls.from_axis_angle
        return turn(Z, yaw) * turn(Y, pitch) * turn(X, roll)

    def as_rpy(self) -> tuple[float, float, float]:
        """Roll, pitch and yaw in degrees. At a pitch of ±90 the roll is given as 0."""
        w, x, y, z = unit_components(self)
        # Half-angle sums stay accurate next to gimbal lock, where matrix entries cancel.
        from_up = math.hypot(w - y, z + x)  # 0 at a pitch of +90
        from_down = math.hypot(w + y, z - x)  # 0 at a pitch of −90
        half_sum = math.atan2(z + x, w - y)  # (yaw + roll) / 2
        half_difference = math.atan2(z - x, w + y)  # (yaw − roll) / 2
        if from_up < 1e-14:
            half_sum = half_difference
        elif from_down < 1e-14:
            half_difference = half_sum
        roll = half_sum - half_difference
        pitch = 2 * math.atan2(from_down, from_up) - math.pi / 2
        yaw = half_sum + half_difference
        return _wrapped_degrees(roll), _wrapped_degrees(pitch), _wrapped_degrees(yaw)

    @classmethod
    def from_matrix(cls, matrix: Any) -> Quaternion:
        """From a 3×3 rotation, which may be rounded to six digits; refuses any other matrix."""
        m = arguments.array(matrix, "matrix")
        if m.shape != (3, 3):
            raise BadValueError(f"matrix must be 3×3, got shape {m.shape}")
        return cls(*arrays.quaternions(m))

    def as_matrix(self) -> Floats:
        """The 3×3 rotation, acting on column vectors."""
        return np.array(formulas.matrix(*unit_components(self))).reshape(3, 3) + 0.0

    @classmethod
    def from_xyzw(cls, xyzw: VectorLike) -> Quaternion:
        """From four numbers with the scalar last, as glTF, ROS and SciPy hold them."""
        x, y, z, w = arguments.floats(xyzw, 4, "xyzw")
        return cls(w, x, y, z)

    def as_xyzw(self) -> tuple[float, float, float, float]:
        """The four numbers with the scalar last."""
        return self.x, self.y, self.z, self.w

    @classmethod
    def from_directions(cls, start: VectorLike, end: VectorLike) -> Quaternion:
        """The smallest rotation that turns the direction `start` onto `end`."""
        a, b = as_direction(start, "start"), as_direction(end, "end")
        if dot(a, b) < -0.5:  # near opposite, a × b is noise: go by way of −a
            return cls.from_directions(-a, b) * cls(0, *_half_turn_axis(a, b))
        return cls(1 + dot(a, b), *cross(a, b)).normalized()

    @classmethod
    def from_scipy(cls, rotation: Any) -> Quaternion:
        """From a single `scipy.spatial.transform.Rotation`."""
        if not hasattr(rotation, "as_quat"):
            raise BadTypeError(f"rotation must be a SciPy Rotation, got {describe(rotation)}")
        return cls.from_xyzw(rotation.as_quat())

    def as_scipy(self) -> Any:
        """A `scipy.spatial.transform.Rotation`. Needs SciPy."""
        from scipy.spatial.transform import Rotation

        return Rotation.from_quat(self.normalized().as_xyzw())


def unit_components(value: Quaternion | VectorLike) -> tuple[float, ...]:
    """A `Quaternion` or four numbers, scaled to length one. One that is already stays the same."""
    q = arguments.floats(value, 4, "a rotation")
    w, x, y, z = q
    norm = math.hypot(w, x, y, z)
    if norm == 0:
        raise ZeroQuaternionError("the zero quaternion is not a rotation")
    return q if abs(norm - 1) < 1e-15 else (w / norm, x / norm, y / norm, z / norm)


def _wrapped_degrees(radians: float) -> float:
    """An angle in degrees, from −180 to 180."""
    return math.remainder(math.degrees(radians), 360) + 0.0


def _half_turn_axis(a: Vector, b: Vector) -> Vector:
    """A unit vector square to two unit vectors that are nearly, or exactly, opposite."""
    normal = cross(a, a + b)
    if math.hypot(*normal) < 1e-14:
        return perpendicular(a)
    return as_direction(normal, "axis")


def _promoted(value: object) -> Quaternion | None:
    """A quaternion or a real number as a quaternion; None for anything else."""
    if isinstance(value, Quaternion):
        return value
    return Quaternion(float(value)) if isinstance(value, Real) else None

"""One rigid displacement: the pair (u, r)."""

import math
from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np

from scenegraph.algebra import formulas
from scenegraph.algebra.formulas import product, unit
from scenegraph.algebra.quaternion import Quaternion, unit_components
from scenegraph.algebra.vector import ORIGIN, Vector, X, Y, Z, as_direction, as_vector, cross, dot
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.support import arguments
from scenegraph.support.arguments import number
from scenegraph.support.messages import brief, describe
from scenegraph.support.types import Floats, VectorLike


@attrs.frozen(init=False, repr=False, weakref_slot=False)
class Displacement:
    """The rigid move p ↦ u + r p r̄: turn by `r`, then shift by `u` (mm). Immutable.

    `r` is a `Quaternion`, or four numbers with the scalar first, and is normalised.
    `a * b` applies `b` first, so `world = parent * local`. `==` compares the seven numbers
    exactly; `is_close` compares the moves.
    """

    _pair: tuple[float, ...]  # ux, uy, uz, w, x, y, z

    __array_ufunc__ = None  # keeps NumPy from taking over `*`

    def __init__(self, u: VectorLike = ORIGIN, r: Quaternion | VectorLike = (1, 0, 0, 0)) -> None:
        _set_pair(self, (*arguments.floats(u, 3, "u"), *unit_components(r)))

    @property
    def u(self) -> Vector:
        """The translation in mm: a tuple with `.x`, `.y`, `.z` and vector arithmetic."""
        return Vector(*self._pair[:3])

    @property
    def r(self) -> Quaternion:
        """The rotation, a unit quaternion."""
        return Quaternion(*self._pair[3:])

    def __repr__(self) -> str:
        return f"Displacement(u={brief(self._pair[:3])}, r={brief(self._pair[3:])})"

    def __mul__(self, other: Displacement) -> Displacement:
        if type(other) is not Displacement:
            return NotImplemented
        result = _new(Displacement)
        _set_pair(result, unit(product(self._pair, other._pair)))
        return result

    def inverse(self) -> Displacement:
        """The displacement that undoes this one."""
        return from_pair(formulas.inverse(self._pair))

    def to(self, other: Displacement) -> Displacement:
        """The move from this base to `other`, in this base: `a * a.to(b)` is `b`."""
        end = as_displacement(other, "other")
        return from_pair(unit(formulas.between(self._pair, end._pair)))

    def apply(self, points: VectorLike) -> Floats:
        """Move one point, or an (N, 3) array of them (mm). For directions, use `r.apply`."""
        return self.r.apply(points) + self._pair[:3]

    def interpolate(self, other: Displacement, t: float) -> Displacement:
        """A fraction `t` of the way to `other`: u on a straight line, r on the shortest arc."""
        end, t = as_displacement(other, "other"), number(t, "t")
        return Displacement(self.u * (1 - t) + end.u * t, self.r.interpolate(end.r, t))

    def is_close(self, other: Displacement, *, mm: float = 1e-7, degrees: float = 1e-7) -> bool:
        """Whether `other` is within `mm` and `degrees` of this. q and −q are one rotation."""
        other = as_displacement(other, "other")
        return math.dist(self.u, other.u) <= mm and self.r.is_close(other.r, degrees=degrees)

    @classmethod
    def from_series(cls, moves: Iterable[Displacement]) -> Displacement:
        """Where a series of moves ends, each made in the base that the one before it left."""
        result = IDENTITY
        for move in moves:
            result *= as_displacement(move, "a move")
        return result

    @classmethod
    def from_axes(
        cls,
        origin: VectorLike = ORIGIN,
        *,
        x: VectorLike | None = None,
        y: VectorLike | None = None,
        z: VectorLike | None = None,
    ) -> Displacement:
        """The base at `origin` (mm) whose axes point along the given directions.

        One axis alone is reached by the smallest turn. Of two, z (or else x) is kept and the
        other is made square to it. Three must be square and right-handed.
        """
        given: dict[int, Vector] = {}  # by index of axis, with the one to keep first
        for index, axis in (2, z), (0, x), (1, y):
            if axis is not None:
                given[index] = as_direction(axis, "xyz"[index])
        return cls(origin, _rotation_onto(given))

    @classmethod
    def from_matrix(cls, matrix: Any) -> Displacement:
        """From a 4×4 or 3×4 matrix that acts on column vectors.

        Rounding to six digits is accepted; scale, shear, mirror and perspective are refused.
        """
        m = rigid_matrices(matrix, 2)
        return cls(m[:3, 3], Quaternion.from_matrix(m[:3, :3]))

    def as_matrix(self) -> Floats:
        """The 4×4 matrix, acting on column vectors."""
        x, y, z, *r = self._pair
        m = formulas.matrix(*r)
        return np.array([(*m[:3], x), (*m[3:6], y), (*m[6:], z), (0.0, 0.0, 0.0, 1.0)]) + 0.0

    @classmethod
    def from_scipy(cls, transform: Any) -> Displacement:
        """From a single SciPy `RigidTransform` or `Rotation`."""
        if hasattr(transform, "translation"):
            return cls(transform.translation, Quaternion.from_scipy(transform.rotation))
        return cls(r=Quaternion.from_scipy(transform))

    def as_scipy(self) -> Any:
        """A `scipy.spatial.transform.RigidTransform`. Needs SciPy 1.16 or later."""
        from scipy.spatial.transform import RigidTransform

        return RigidTransform.from_components(np.array(self.u), self.r.as_scipy())


# A product skips `__init__` and its checks, and writes straight to the frozen class's slot.
_new = object.__new__
_set_pair = Displacement.__dict__["_pair"].__set__


def from_pair(pair: tuple[float, ...]) -> Displacement:
    """A displacement of seven floats that are known to be good."""
    result = _new(Displacement)
    _set_pair(result, pair)
    return result


def pair_of(displacement: Displacement) -> tuple[float, ...]:
    """The seven floats of a displacement: ux, uy, uz in mm, then w, x, y, z."""
    return displacement._pair


IDENTITY = Displacement()


def as_displacement(value: object, name: str) -> Displacement:
    """`value`, if it is a displacement."""
    if isinstance(value, Displacement):
        return value
    raise BadTypeError(
        f"{name} must be a Displacement, such as sg.translate(x, y, z), sg.rotate(axis, degrees) "
        f"or sg.Displacement.from_matrix(m); got {describe(value)}"
    )


def _rotation_onto(axes: dict[int, Vector]) -> Quaternion:
    """The rotation that takes X, Y and Z (keys 0, 1 and 2) to whichever unit axes are given."""
    if not axes:
        return Quaternion()
    if len(axes) == 1:
        [(index, axis)] = axes.items()
        return Quaternion.from_directions((X, Y, Z)[index], axis)
    if len(axes) == 2:
        axes = _completed(axes)
    try:
        return Quaternion.from_matrix(np.transpose([axes[0], axes[1], axes[2]]))
    except BadValueError:
        raise BadValueError("the x, y and z axes must be square and right-handed") from None


def _completed(two_axes: dict[int, Vector]) -> dict[int, Vector]:
    """Three right-handed axes: the first as given, the second made square to it, and a third."""
    (first, kept), (second, other) = two_axes.items()
    square = other - kept * dot(kept, other)
    if math.hypot(*square) < 1e-9:
        raise BadValueError(f"the {'xyz'[first]} and {'xyz'[second]} axes must not be parallel")
    axes = {first: kept, second: as_direction(square, "axis")}
    third = 3 - first - second
    axes[third] = cross(axes[(third + 1) % 3], axes[(third + 2) % 3])
    return axes


def rigid_matrices(value: Any, ndim: int) -> Floats:
    """`value` as one 4×4 or 3×4 matrix (`ndim` 2) or N of them (3), with no perspective row."""
    m = arguments.array(value, "matrix")
    if m.ndim != ndim or m.shape[-2:] not in ((4, 4), (3, 4)):
        expected = "(4, 4)" if ndim == 2 else "(N, 4, 4)"
        raise BadValueError(f"matrix must have shape {expected}, got {m.shape}")
    if m.shape[-2] == 4 and np.abs(m[..., 3, :] - (0, 0, 0, 1)).max(initial=0) > 1e-6:
        raise BadValueError(
            "the matrix's last row must be (0, 0, 0, 1); transpose one that acts on row vectors"
        )
    return m


def translate(x: float | VectorLike = 0.0, y: float = 0.0, z: float = 0.0) -> Displacement:
    """A shift in mm: `translate(10, 0, 0)`, `translate(z=5)` or `translate(vector)`."""
    if hasattr(x, "__len__") and np.ndim(x):
        if y or z:
            raise BadTypeError("translate takes one vector or three numbers, not both")
        x, y, z = as_vector(x, "the translation")
    return from_pair((number(x, "x"), number(y, "y"), number(z, "z"), 1.0, 0.0, 0.0, 0.0))


def rotate(
    axis: VectorLike,
    degrees: float | None = None,
    *,
    about: VectorLike = ORIGIN,
    radians: float | None = None,
) -> Displacement:
    """A right-handed turn about the line along `axis` through the point `about` (mm)."""
    q = Quaternion.from_axis_angle(axis, degrees, radians=radians)
    turn = from_pair((0.0, 0.0, 0.0, q.w, q.x, q.y, q.z))
    if about is ORIGIN:
        return turn
    center = as_vector(about, "about")
    return translate(center) * turn * translate(-center)

"""Many displacements at once."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Any, overload

import numpy as np

from scenegraph.algebra import arrays, formulas
from scenegraph.algebra.displacement import (
    Displacement,
    as_displacement,
    from_pair,
    rigid_matrices,
)
from scenegraph.errors import BadValueError
from scenegraph.support import arguments
from scenegraph.support.types import Bools, Floats, read_only


class Displacements:
    """N pairs, with the algebra of `Displacement` as array work. Immutable.

    `u` is (N, 3), in mm; `r` is (N, 4), scalar first, and is normalised. Either may be left out,
    or be one row for all. An operation pairs row with row, or each row with one `Displacement`.
    More leading axes are allowed, and index and broadcast as in NumPy.
    """

    __slots__ = ("_pairs",)
    __array_ufunc__ = None  # keeps NumPy from taking over `*`
    _pairs: Floats  # (7, ...), read-only

    def __init__(self, u: Any = (0, 0, 0), r: Any = (1, 0, 0, 0)) -> None:
        u, r = np.atleast_2d(arguments.rows(u, 3, "u"), arguments.rows(r, 4, "r"))
        norm = np.sqrt((r * r).sum(axis=-1, keepdims=True))
        if not (norm > 0).all():
            raise BadValueError(f"r[{np.argmin(norm)}] is zero, which is not a rotation")
        is_unit = abs(norm - 1) < 1e-15  # such a row keeps its very digits
        pairs = np.empty((7, *_broadcast_shape(u.shape[:-1], r.shape[:-1])))
        by_row = np.moveaxis(pairs, 0, -1)
        by_row[..., :3] = u
        by_row[..., 3:] = r / np.where(is_unit, 1, norm)
        self._pairs = read_only(pairs)

    @property
    def u(self) -> Floats:
        """The translations in mm, (N, 3), read-only."""
        return np.moveaxis(self._pairs[:3], 0, -1)

    @property
    def r(self) -> Floats:
        """The unit quaternions, (N, 4), scalar first, read-only."""
        return np.moveaxis(self._pairs[3:], 0, -1)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the array of pairs, usually `(N,)`."""
        return self._pairs.shape[1:]

    def __len__(self) -> int:
        return self._pairs.shape[1]

    @overload
    def __getitem__(self, index: int) -> Displacement: ...
    @overload
    def __getitem__(self, index: Any) -> Any: ...
    def __getitem__(self, index: Any) -> Any:
        index = index if isinstance(index, tuple) else (index,)
        by_row = np.moveaxis(self._pairs, 0, -1)
        picked = by_row[(*index, slice(None))]
        if picked.ndim == 1:
            return from_pair(tuple(picked.tolist()))
        return from_pairs(np.moveaxis(picked, -1, 0))

    def __iter__(self) -> Iterator[Displacement]:
        if self._pairs.ndim > 2:
            return (self[i] for i in range(len(self)))
        return map(from_pair, zip(*self._pairs.tolist(), strict=True))

    def __repr__(self) -> str:
        return f"<Displacements: {' × '.join(map(str, self.shape))}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Displacements) and np.array_equal(self._pairs, other._pairs)

    def __reduce__(self) -> tuple[Any, ...]:
        return from_pairs, (self._pairs,)

    def __mul__(self, other: Displacements | Displacement) -> Displacements:
        if not isinstance(other, Displacements | Displacement):
            return NotImplemented
        return from_pairs(arrays.blockwise(_unit_product, *self._aligned_with(other)))

    def __rmul__(self, other: Displacement) -> Displacements:
        if not isinstance(other, Displacement):
            return NotImplemented
        ours, theirs = self._aligned_with(other)
        return from_pairs(arrays.blockwise(_unit_product, theirs, ours))

    def inverse(self) -> Displacements:
        """The inverse of each."""
        return from_pairs(arrays.invert(self._pairs))

    def to(self, other: Displacements | Displacement) -> Displacements:
        """The move from each base to `other`, in that base: `a * a.to(b)` is `b`."""
        return from_pairs(arrays.between(*self._aligned_with(other)))

    def apply(self, points: Any) -> Floats:
        """Move one point by each pair, or each row of an (N, 3) array by its own pair (mm)."""
        p = arguments.rows(points, 3, "points")
        _broadcast_shape(self.shape, p.shape[:-1])  # for its error
        return np.stack(formulas.moved(self._pairs, *np.moveaxis(p, -1, 0)), axis=-1)

    def interpolate(self, other: Displacements | Displacement, t: Any) -> Displacements:
        """A fraction `t` (one, or one per row) of the way to `other`, on the shortest arcs."""
        start, end = self._aligned_with(other)
        t = arguments.array(t, "t")
        _broadcast_shape(_broadcast_shape(start.shape[1:], end.shape[1:]), t.shape)  # for its error
        u = start[:3] * (1 - t) + end[:3] * t
        return from_pairs(np.concatenate([u, arrays.slerp(start[3:], end[3:], t)]))

    def is_close(
        self, other: Displacements | Displacement, *, mm: float = 1e-7, degrees: float = 1e-7
    ) -> Bools:
        """For each row, whether `other` is within `mm` and `degrees` of it."""
        a, b = self._aligned_with(other)
        distance = np.linalg.norm(a[:3] - b[:3], axis=0)
        angle = np.linalg.norm(arrays.turn_between(a[3:], b[3:]), axis=0)
        return (distance <= mm) & (angle <= degrees)

    @classmethod
    def stack(cls, displacements: Iterable[Displacement]) -> Displacements:
        """From single displacements."""
        return from_pairs(stacked(as_displacement(d, "each item") for d in displacements))

    @classmethod
    def from_matrix(cls, matrix: Any) -> Displacements:
        """From (N, 4, 4) matrices, under the rules of `Displacement.from_matrix`."""
        m = rigid_matrices(matrix, 3)
        return from_pairs(np.concatenate([m[:, :3, 3].T, arrays.quaternions(m[:, :3, :3])]))

    def as_matrix(self) -> Floats:
        """(N, 4, 4) matrices, acting on column vectors."""
        m = np.zeros((*self.shape, 4, 4))
        m[..., :3, :3] += arrays.rotation_matrices(self._pairs[3:])
        m[..., :3, 3] = self.u
        m[..., 3, 3] = 1
        return m

    @classmethod
    def from_scipy(cls, transform: Any) -> Displacements:
        """From a SciPy `RigidTransform` or `Rotation`."""
        xyzw = getattr(transform, "rotation", transform).as_quat()
        return cls(getattr(transform, "translation", (0, 0, 0)), np.roll(xyzw, 1, axis=-1))

    def as_scipy(self) -> Any:
        """A `scipy.spatial.transform.RigidTransform`. Needs SciPy 1.16 or later."""
        from scipy.spatial.transform import RigidTransform, Rotation

        rotation = Rotation.from_quat(np.roll(self.r, -1, axis=-1))
        return RigidTransform.from_components(self.u.copy(), rotation)

    def _aligned_with(self, other: Displacements | Displacement) -> tuple[Floats, Floats]:
        """Both operands' arrays (7, ...), with equal numbers of axes, so that they broadcast."""
        if isinstance(other, Displacements):
            theirs = other._pairs
        else:
            theirs = np.array(as_displacement(other, "other")._pair)
        axis_count = len(_broadcast_shape(self.shape, theirs.shape[1:]))
        return _with_axes(self._pairs, axis_count), _with_axes(theirs, axis_count)


def from_pairs(pairs: Floats) -> Displacements:
    """Wrap a (7, ...) array that is known to be good, and lock it."""
    result = object.__new__(Displacements)
    result._pairs = read_only(pairs)
    return result


def stacked(displacements: Iterable[Displacement]) -> Floats:
    """The (7, N) array of single displacements."""
    flat = itertools.chain.from_iterable([d._pair for d in displacements])
    return np.fromiter(flat, np.float64).reshape(-1, 7).T.copy()


def _with_axes(pairs: Floats, axis_count: int) -> Floats:
    """Pairs (7, ...) with axes of length 1 put after the first, until `axis_count` follow it."""
    shape = pairs.shape[1:]
    padding = (1,) * (axis_count - len(shape))
    return pairs.reshape(7, *padding, *shape)


def _unit_product(first: Floats, second: Floats) -> tuple[Any, ...]:
    return formulas.unit(formulas.product(first, second))


def _broadcast_shape(a: tuple[int, ...], b: tuple[int, ...]) -> tuple[int, ...]:
    """The shape that two shapes of rows broadcast to; an error if they do not."""
    try:
        return np.broadcast_shapes(a, b)
    except ValueError:
        raise BadValueError(f"cannot pair up {a} rows with {b}: give as many, or one") from None

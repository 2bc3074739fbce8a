"""Many displacements at once."""

from __future__ import annotations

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
    __array_ufunc__ = None
    _pairs: Floats

    def __init__(self, u: Any = (0, 0, 0), r: Any = (1, 0, 0, 0)) -> None:
        u, r = np.atleast_2d(arguments.rows(u, 3, "u"), arguments.rows(r, 4, "r"))
        norm = np.sqrt((r * r).sum(axis=-1, keepdims=True))
        if not (norm > 0).all():
            raise BadValueError(f"r[{np.argmin(norm)}] is zero, which is not a rotation")
        pairs = np.empty((7, *_common(u.shape[:-1], r.shape[:-1])))
        by_row = np.moveaxis(pairs, 0, -1)
        by_row[..., :3], by_row[..., 3:] = u, r / np.where(abs(norm - 1) < 1e-15, 1, norm)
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
        picked = np.moveaxis(self._pairs, 0, -1)[(*index, slice(None))]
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
        return from_pairs(arrays.blockwise(_unit_product, *self._with(other)))

    def __rmul__(self, other: Displacement) -> Displacements:
        if not isinstance(other, Displacement):
            return NotImplemented
        return from_pairs(arrays.blockwise(_unit_product, *reversed(self._with(other))))

    def inverse(self) -> Displacements:
        """The inverse of each."""
        return from_pairs(arrays.invert(self._pairs))

    def to(self, other: Displacements | Displacement) -> Displacements:
        """The move from each base to `other`, in that base: `a * a.to(b)` is `b`."""
        return from_pairs(arrays.between(*self._with(other)))

    def apply(self, points: Any) -> Floats:
        """Move one point by each pair, or each row of an (N, 3) array by its own pair (mm)."""
        p = arguments.rows(points, 3, "points")
        _common(self.shape, p.shape[:-1])
        return np.stack(formulas.moved(self._pairs, *np.moveaxis(p, -1, 0)), axis=-1)

    def interpolate(self, other: Displacements | Displacement, t: Any) -> Displacements:
        """A fraction `t` (one, or one per row) of the way to `other`, on the shortest arcs."""
        start, end = self._with(other)
        t = arguments.array(t, "t")
        _common(_common(start.shape[1:], end.shape[1:]), t.shape)
        u = start[:3] * (1 - t) + end[:3] * t
        return from_pairs(np.concatenate([u, arrays.slerp(start[3:], end[3:], t)]))

    def is_close(
        self, other: Displacements | Displacement, *, mm: float = 1e-7, degrees: float = 1e-7
    ) -> Bools:
        """For each row, whether `other` is within `mm` and `degrees` of it."""
        a, b = self._with(other)
        near = np.linalg.norm(a[:3] - b[:3], axis=0) <= mm
        return near & (np.linalg.norm(arrays.turn_between(a[3:], b[3:]), axis=0) <= degrees)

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

    def _with(self, other: Displacements | Displacement) -> tuple[Floats, Floats]:
        """Both operands' arrays, with equal numbers of axes."""
        if isinstance(other, Displacements):
            theirs = other._pairs
        else:
            theirs = np.array(as_displacement(other, "other")._pair)
        axes = len(_common(self.shape, theirs.shape[1:])) + 1
        a, b = (p.reshape(7, *[1] * (axes - p.ndim), *p.shape[1:]) for p in (self._pairs, theirs))
        return a, b


def from_pairs(pairs: Floats) -> Displacements:
    """Wrap a (7, ...) array that is known to be good, and lock it."""
    result = object.__new__(Displacements)
    result._pairs = read_only(pairs)
    return result


def pairs_of(displacements: Displacements) -> Floats:
    """The read-only (7, ...) array of some displacements."""
    return displacements._pairs


def stacked(displacements: Iterable[Displacement]) -> Floats:
    """The (7, N) array of single displacements."""
    flat = itertools.chain.from_iterable([d._pair for d in displacements])
    return np.fromiter(flat, np.float64).reshape(-1, 7).T.copy()


def _unit_product(first: Floats, second: Floats) -> tuple[Any, ...]:
    return formulas.unit(formulas.product(first, second))


def _common(a: tuple[int, ...], b: tuple[int, ...]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(a, b)
    except ValueError:
        raise BadValueError(f"cannot pair up {a} rows with {b}: give as many, or one") from None

"""`Edges`: lines and circular arcs, as arrays."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from scenegraph.support.types import Bools, Floats, Ints

#: Points or directions in the plane, as x + iy in mm.
type Points = NDArray[Any]  # complex

#: Points nearer than this, in mm, are one. It is OpenCASCADE's own figure.
TOLERANCE = 1e-7


@attrs.frozen(eq=False, slots=False)
class Edges:
    """N edges. Indexing gives some of them, and every property is (N,).

    An edge's `bulge` is as in DXF: the tangent of a quarter of the angle through which it turns
    anticlockwise, so 0 for a line and 1 for a half circle. Along it, a *share* runs from 0 to 1.
    """

    start: Points
    end: Points
    bulge: Floats

    @classmethod
    def closed(cls, corners: Any, bulges: Any = 0.0) -> Edges:
        """From each of some points to the next, and from the last to the first."""
        start = np.asarray(corners, complex)
        return cls(start, np.roll(start, -1), np.full(len(start), bulges, float))

    @classmethod
    def circle(cls, center: complex, radius: float) -> Edges:
        """Two halves, anticlockwise from +X."""
        return cls.closed([center + radius, center - radius], 1.0)

    @classmethod
    def joined(cls, groups: Sequence[Edges]) -> Edges:
        """The edges of any number of groups, in order."""
        groups = [cls.closed([]), *groups]
        return cls(
            np.concatenate([each.start for each in groups]),
            np.concatenate([each.end for each in groups]),
            np.concatenate([each.bulge for each in groups]),
        )

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, index: slice | list[int] | Ints | Bools) -> Edges:
        return Edges(self.start[index], self.end[index], self.bulge[index])

    def __reduce__(self) -> tuple[Any, ...]:
        return Edges, (self.start, self.end, self.bulge)  # without the cached arrays

    @cached_property
    def chord(self) -> Points:
        """From start to end."""
        return self.end - self.start

    @cached_property
    def is_arc(self) -> Bools:
        """Whether it is curved."""
        return self.bulge != 0

    @cached_property
    def sweep(self) -> Floats:
        """The radians through which it turns anticlockwise."""
        return 4 * np.arctan(self.bulge)

    @cached_property
    def center(self) -> Points:
        """Of an arc. That of a line means nothing, and nor does its radius."""
        bulge = np.where(self.is_arc, self.bulge, 1)
        return self.start + self.chord * (0.5 + 1j * (1 - bulge**2) / (4 * bulge))

    @cached_property
    def radius(self) -> Floats:
        """Of an arc, in mm."""
        return np.abs(self.start - self.center)

    @cached_property
    def curvature(self) -> Floats:
        """The radians through which it turns anticlockwise in each mm."""
        return np.sign(self.bulge) / self.radius.clip(min=TOLERANCE)

    @cached_property
    def length(self) -> Floats:
        """In mm."""
        return np.abs(self.chord) / _sinc(self.sweep / 2)

    def at(self, share: Floats | float) -> Points:
        """The point at a share of each edge, or beyond its ends. Shares are (..., N)."""
        half = self.sweep / 2
        shortening = share * _sinc(share * half) / _sinc(half)
        return self.start + self.chord * shortening * np.exp(1j * (share - 1) * half)

    def direction(self, share: Floats | float) -> Points:
        """The unit tangent at a share of each edge."""
        return unit(self.chord) * np.exp(1j * (share - 0.5) * self.sweep)

    def direction_near(self, points: Points) -> Points:
        """The unit tangent of each edge's whole line or circle, nearest to its point (..., N)."""
        around = 1j * np.sign(self.bulge) * (points - self.center)
        with np.errstate(invalid="ignore"):
            return unit(np.where(self.is_arc, around, self.chord))

    def share_of(self, points: Points) -> Floats:
        """Where each edge's whole line or circle is nearest to its one of some points (..., N)."""
        along_line = dot(points - self.start, self.chord) / np.abs(self.chord) ** 2
        to_middle = -1j * self.chord * self.bulge
        angle = np.angle((points - self.center) * to_middle.conj())
        return np.where(self.is_arc, 0.5 + angle / np.where(self.is_arc, self.sweep, 1), along_line)

    def distance(self, points: Points) -> Floats:
        """From each edge to its one of some points (..., N), in mm."""
        return np.abs(points - self.at(self.share_of(points).clip(0, 1)))

    def between(self, first: Floats | float, last: Floats | float) -> Edges:
        """The part of each edge from one share to another."""
        return Edges(self.at(first), self.at(last), np.tan(self.sweep * (last - first) / 4))

    def reversed(self) -> Edges:
        """The same path, the other way."""
        return Edges(self.end[::-1], self.start[::-1], -self.bulge[::-1] + 0.0)

    def shifted_left(self, distance: Floats | float) -> Edges:
        """Each edge's parallel. An arc that is shifted past its centre comes out beyond that."""
        start = self.start + 1j * distance * self.direction(0.0)
        return Edges(start, self.end + 1j * distance * self.direction(1.0), self.bulge)

    def mapped(self, factor: complex, shift: complex = 0, *, mirrors: bool = False) -> Edges:
        """Under z ↦ factor × z + shift; if it `mirrors`, after y has changed its sign."""
        start, end = (self.start.conj(), self.end.conj()) if mirrors else (self.start, self.end)
        bulge = -self.bulge + 0.0 if mirrors else self.bulge
        return Edges(factor * start + shift, factor * end + shift, bulge)

    @cached_property
    def boxes(self) -> Floats:
        """(low high, x y, N): each one's bounds."""
        points = np.array([self.start, self.end])
        if self.is_arc.any():
            extremes = self.center + self.radius * np.array([[1], [1j], [-1], [-1j]])
            is_on = self.is_arc & (cross(self.chord, extremes - self.start) * self.bulge < 0)
            points = np.vstack([points, np.where(is_on, extremes, self.start)])
        coordinates = np.array([points.real, points.imag])
        return np.array([coordinates.min(axis=1), coordinates.max(axis=1)])

    def signed_areas(self) -> Floats:
        """What each adds, in mm², to the area on the left of the rings that they make."""
        origin = self.start[:1]  # far from the true one, products would lose digits
        segments = self.radius**2 * (self.sweep - np.sin(self.sweep))
        return (cross(self.start - origin, self.chord) + segments) / 2


def dot(a: Points, b: Points) -> Floats:
    """The scalar product."""
    return a.real * b.real + a.imag * b.imag


def cross(a: Points, b: Points) -> Floats:
    """Positive where `b` points to the left of `a`."""
    return a.real * b.imag - a.imag * b.real


def unit(vectors: Points) -> Points:
    """Their directions; zero for zero."""
    lengths = np.abs(vectors)
    return vectors / np.where(lengths > 0, lengths, 1)


def as_points(rows: Floats) -> Points:
    """From rows (..., 2) of x and y."""
    return rows[..., 0] + 1j * rows[..., 1]


def as_rows(points: Points) -> Floats:
    """Rows (..., 2) of x and y."""
    return np.stack([points.real, points.imag], axis=-1)


def place_text(point: complex) -> str:
    """Such as `(12.5, 0)`, for a message."""
    return f"({round(point.real, 3) + 0.0:.10g}, {round(point.imag, 3) + 0.0:.10g})"


def _sinc(angles: Floats) -> Floats:
    return np.sinc(angles / np.pi)

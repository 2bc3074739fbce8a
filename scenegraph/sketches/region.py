"""`Region`: an area of the plane, as its rings of edges."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

import attrs
import numpy as np

from scenegraph.sketches.crossings import meetings
from scenegraph.sketches.edges import TOLERANCE, Edges, Points
from scenegraph.sketches.probing import winding_numbers
from scenegraph.support.types import Bools, Floats, Ints

#: Edges that turn by fewer radians than this where they join make no corner.
SMOOTH = 1e-6


@attrs.frozen(eq=False, slots=False)
class Region:
    """Rings that do not cross. Outlines run anticlockwise and holes clockwise."""

    edges: Edges
    #: (rings + 1,): each ring's first edge, and then the number of edges.
    ring_starts: Ints

    @classmethod
    def of(cls, rings: Sequence[Edges]) -> Region:
        """From rings that are known to be sound."""
        return cls(Edges.joined(rings), np.cumsum([0, *map(len, rings)]))

    def __reduce__(self) -> tuple[Any, ...]:
        return Region, (self.edges, self.ring_starts)  # without the cached arrays

    def rings(self) -> list[Edges]:
        """Each ring's edges."""
        return [self.edges[start:end] for start, end in pairwise(self.ring_starts.tolist())]

    @cached_property
    def following(self) -> Ints:
        """(edges,): the next in each one's ring."""
        following = np.arange(1, len(self.edges) + 1)
        following[self.ring_starts[1:] - 1] = self.ring_starts[:-1]
        return following

    @cached_property
    def preceding(self) -> Ints:
        """(edges,): the one before each."""
        return np.argsort(self.following)

    @cached_property
    def turns(self) -> Floats:
        """(edges,): the radians turned left at each one's end: positive at an outer corner."""
        leaving = self.edges.direction(0.0)[self.following]
        turns = np.angle(leaving * self.edges.direction(1.0).conj())
        # At a cusp the ring turns right round, and only the edges' bending tells which way.
        is_cusp = np.abs(turns) > np.pi - SMOOTH
        is_spike = self.edges.curvature + self.edges.curvature[self.following] < 0
        turns = np.where(is_cusp, np.where(is_spike, np.pi, -np.pi), turns)
        return np.where(np.abs(turns) < SMOOTH, 0, turns)

    @property
    def area(self) -> float:
        """In mm²."""
        return float(self.edges.signed_areas().sum())

    @property
    def bounds(self) -> Floats:
        """The lowest and the highest corner, (2, 2). It must not be empty."""
        lows, highs = self.edges.boxes
        return np.array([lows.min(axis=1), highs.max(axis=1)])

    def contains(self, points: Points) -> Bools:
        """Whether each of some points is inside."""
        return winding_numbers(self.edges, points) > 0

    def mapped(self, factor: complex, shift: complex = 0, *, mirrors: bool = False) -> Region:
        """As `Edges.mapped`."""
        moved = Region(self.edges.mapped(factor, shift, mirrors=mirrors), self.ring_starts)
        return Region.of([ring.reversed() for ring in moved.rings()]) if mirrors else moved

    def pieces(self) -> list[list[Edges]]:
        """Each connected piece: its outline, and then its holes."""
        rings = self.rings()
        areas = np.array([ring.signed_areas().sum() for ring in rings])
        pieces = {n: [rings[n]] for n in np.flatnonzero(areas > 0).tolist()}
        holes = np.flatnonzero(areas < 0)
        on_holes = self.edges[self.ring_starts[holes]].at(0.4817)
        for n in sorted(pieces, key=lambda n: areas[n]):  # a hole is the smallest outline's
            is_own = winding_numbers(rings[n], on_holes) != 0
            pieces[n] += [rings[hole] for hole in holes[is_own]]
            holes, on_holes = holes[~is_own], on_holes[~is_own]
        return list(pieces.values())

    def self_contact(self) -> complex | None:
        """A point at which its rings cross or touch, but for where neighbours join; or None."""
        one, other, points = meetings(self.edges, TOLERANCE)
        is_joint = np.zeros(len(points), bool)
        for first, second in (one, other), (other, one):
            is_at_end = np.abs(points - self.edges.end[first]) < 1e-4
            is_joint |= (self.following[first] == second) & is_at_end
        return complex(points[~is_joint][0]) if not is_joint.all() else None


EMPTY_REGION = Region.of([])


def circle_of(ring: Edges) -> tuple[complex, float] | None:
    """The centre and the radius of a ring that is one whole circle; None for any other."""
    is_round = ring.is_arc.all() and np.abs(ring.center - ring.center[0]).max() < 10 * TOLERANCE
    return (complex(ring.center[0]), float(ring.radius[0])) if is_round else None

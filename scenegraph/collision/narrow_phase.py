"""The narrow phase: queries about the meshes of two parts, answered in the first one's frame."""

from __future__ import annotations

from typing import NamedTuple

import attrs

from scenegraph.collision.collider import Collider, mean_thickness, rounding_between
from scenegraph.collision.overlap import find_overlap
from scenegraph.meshes import mesh_distance
from scenegraph.solids import kernel
from scenegraph.support.types import Floats


class PairQuery(NamedTuple):
    """Two colliders, by their indices, and where the second one stands."""

    a: int
    b: int
    b_in_a: Floats  # a 3×4 matrix


class GapQuery(NamedTuple):
    """A pair that is known to be `gap` mm apart."""

    pair: PairQuery
    gap: float


class EntryQuery(NamedTuple):
    """A pair, and another place for its second part, at which the two overlap."""

    pair: PairQuery
    overlapping_b_in_a: Floats  # a 3×4 matrix


class LocalClash(NamedTuple):
    """An overlap if there is `volume`, or else a near miss."""

    volume: float  # mm³
    gap: float  # mm
    #: (3,), in the first part's frame. A near miss has none: `gap_midpoint` finds it if needed.
    point: Floats | None


@attrs.frozen
class NarrowPhase:
    """All that a worker needs to answer queries. `clearance` and `tolerance` are in mm."""

    colliders: list[Collider]
    clearance: float
    tolerance: float

    def clash(self, pair: PairQuery) -> LocalClash | None:
        """How two parts overlap or come too near; None if they do neither."""
        a, b = self.colliders[pair.a], self.colliders[pair.b]
        body_a, body_b = _bodies(a, b, pair.b_in_a)
        shared = _intersection(body_a, body_b)
        if not shared.is_empty():
            overlap = find_overlap(a, b, shared, self.tolerance)
            if overlap is not None:
                return LocalClash(volume=shared.volume(), gap=0.0, point=overlap.point)
            gap = 0.0  # they are in contact
        elif not self.clearance:
            return None
        elif self.clearance > min(a.diagonal, b.diagonal) / 20:
            # The kernel measures every two triangles within reach, which is quadratic from here.
            gap = mesh_distance.least_distance(
                a.triangle_tree, b.triangle_tree, pair.b_in_a, bound=self.clearance
            )
        else:
            gap = body_a.min_gap(body_b, self.clearance)

        rounding = rounding_between(a, b)
        if gap < self.clearance - min(rounding, self.clearance / 2):
            return LocalClash(volume=0.0, gap=gap if gap > rounding else 0.0, point=None)
        return None

    def gap_midpoint(self, query: GapQuery) -> Floats:
        """The point (3,) half way across the gap between two parts."""
        pair, width = query
        a, b = self.colliders[pair.a], self.colliders[pair.b]
        rounding = rounding_between(a, b)
        gap = mesh_distance.least_gap(
            a.triangle_tree,
            b.triangle_tree,
            pair.b_in_a,
            bound=width + 2 * rounding,
            enough=width + rounding,
        )
        if gap is None:
            gap = mesh_distance.least_gap(a.triangle_tree, b.triangle_tree, pair.b_in_a)
        assert gap is not None  # that search had no bound
        return gap.midpoint

    def has_entered(self, query: EntryQuery) -> bool:
        """Whether the second part reaches into the piece that the two share at its other place."""
        pair = query.pair
        a, b = self.colliders[pair.a], self.colliders[pair.b]
        shared_there = _intersection(*_bodies(a, b, query.overlapping_b_in_a))
        overlap = find_overlap(a, b, shared_there, self.tolerance)
        if overlap is None:
            return False
        _, body_b = _bodies(a, b, pair.b_in_a)
        return mean_thickness(_intersection(overlap.piece, body_b)) > rounding_between(a, b)


def _bodies(a: Collider, b: Collider, b_in_a: Floats) -> tuple[kernel.Body, kernel.Body]:
    """Both bodies in the frame of `a`, at the coarser of their two precisions."""
    return a.body(b.precision), b.body(a.precision).transform(b_in_a)


def _intersection(a: kernel.Body, b: kernel.Body) -> kernel.Body:
    return kernel.combine("intersection", [a, b])

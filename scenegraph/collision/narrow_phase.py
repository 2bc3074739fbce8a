"""The narrow phase: queries about the meshes of two parts, answered in the first one's frame."""

from __future__ import annotations

import math
from itertools import groupby
from typing import NamedTuple

import attrs
import numpy as np

from scenegraph.collision.collider import Collider, mean_thickness, rounding_between
from scenegraph.collision.overlap import find_overlap
from scenegraph.collision.passage import passage_of_solids, sheet_overlap
from scenegraph.solids import kernel
from scenegraph.support.types import Bools, Floats


class PairQuery(NamedTuple):
    """Two colliders, by their indices, and where the second one stands."""

    a: int
    b: int
    b_in_a: Floats  # a 3×4 matrix


class EntryQuery(NamedTuple):
    """A pair, and another place for its second part, at which the two overlap."""

    pair: PairQuery
    overlapping_b_in_a: Floats  # a 3×4 matrix


class LocalClash(NamedTuple):
    """An overlap if there is `volume`, or else a near miss."""

    volume: float  # mm³; NaN if it is sheets that overlap
    gap: float  # mm
    point: Floats  # (3,), in the first part's frame


@attrs.frozen
class NarrowPhase:
    """All that a worker needs to answer queries. `clearance` and `tolerance` are in mm."""

    colliders: list[Collider]
    clearance: float
    tolerance: float

    def clashes(self, pairs: list[PairQuery]) -> list[LocalClash | None]:
        """How each two parts overlap or come too near; None if they do neither.

        It is quickest with the queries about the same two colliders next to each other.
        """
        found = []
        for (a, b), run in groupby(pairs, key=lambda pair: (pair.a, pair.b)):
            matrices = np.array([pair.b_in_a for pair in run])
            found += self._clashes_between(self.colliders[a], self.colliders[b], matrices)
        return found

    def have_entered(self, queries: list[EntryQuery]) -> list[bool]:
        """Whether each second part reaches into the piece that the two share at its other place."""
        return [self._has_entered(query) for query in queries]

    def _clashes_between(self, a: Collider, b: Collider, b_in_a: Floats) -> list[LocalClash | None]:
        """At matrices (N, 3, 4). The compiled distance settles all but the parts that touch."""
        rounding = rounding_between(a, b)
        least_gap = self.clearance - min(rounding, self.clearance / 2)
        bound = max(self.clearance, 2 * rounding)
        gaps, on_a, on_b = a.tree.gaps(b.tree, b_in_a, bound, enough=rounding)
        gaps[gaps <= rounding] = 0

        found: list[LocalClash | None] = [None] * len(gaps)
        for n in np.flatnonzero(gaps < least_gap).tolist():
            found[n] = LocalClash(volume=0.0, gap=gaps.item(n), point=(on_a[n] + on_b[n]) / 2)
        touching = np.flatnonzero(gaps == 0)
        may_overlap = self._solids_may_overlap(a, b, b_in_a[touching])
        for n, needs_boolean in zip(touching.tolist(), may_overlap.tolist(), strict=True):
            found[n] = self._overlap(a, b, b_in_a[n], needs_boolean) or found[n]
        return found

    def _solids_may_overlap(self, a: Collider, b: Collider, b_in_a: Floats) -> Bools:
        """(N,): false where `a` is clear of the core of `b`, so all that they share is its skin."""
        if not (a.has_solid and b.has_solid and len(b_in_a)):
            return np.zeros(len(b_in_a), bool)
        rounding = rounding_between(a, b)
        # A part that is about as thin as the tolerance clashes even within the other's skin.
        are_thick = min(a.thinnest_piece, b.thinnest_piece) > 2 * self.tolerance
        core = b.core(max(self.tolerance, rounding) if are_thick else rounding)
        return ~a.tree.is_clear_of(core, b_in_a)

    def _overlap(
        self, a: Collider, b: Collider, b_in_a: Floats, needs_boolean: bool
    ) -> LocalClash | None:
        """How two parts that touch overlap; None if they are only in contact."""
        tolerance = max(self.tolerance, rounding_between(a, b))
        are_closed = a.is_closed and b.is_closed
        if not are_closed:
            point = sheet_overlap(a, b, b_in_a, tolerance)
            if point is not None:
                return LocalClash(math.nan, 0.0, point)

        if needs_boolean:
            shared = _intersection(*_bodies(a, b, b_in_a))
            overlap = find_overlap(a, b, shared, tolerance)
            point = overlap.point if overlap else passage_of_solids(a, b, b_in_a, tolerance)
            if point is not None:
                volume = shared.volume()
                return LocalClash(volume if are_closed and volume > 0 else math.nan, 0.0, point)

        if are_closed and (a.has_sheets or b.has_sheets):
            point = sheet_overlap(a, b, b_in_a, tolerance)
            if point is not None:
                return LocalClash(math.nan, 0.0, point)
        return None

    def _has_entered(self, query: EntryQuery) -> bool:
        pair = query.pair
        a, b = self.colliders[pair.a], self.colliders[pair.b]
        if not (a.is_closed and b.is_closed):
            return False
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

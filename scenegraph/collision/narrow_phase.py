"""The narrow phase: queries about the meshes of two parts, answered in the first one's frame."""

import math
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import attrs
import numpy as np

from scenegraph.collision.collider import Collider, mean_thickness, rounding_between, without_skin
from scenegraph.collision.overlap import find_overlap
from scenegraph.collision.passage import passage_of_solids, sheet_overlap
from scenegraph.collision.threads import without_bite
from scenegraph.solids import kernel
from scenegraph.support.types import Floats, Ints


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


@attrs.frozen(eq=False, slots=False)
class PosedPair:
    """Two colliders, and where the second one stands."""

    a: Collider
    b: Collider
    b_in_a: Floats  # a 3×4 matrix

    @cached_property
    def shared(self) -> kernel.Body:
        """What their solids share, in the frame of the first."""
        return _intersection(*_bodies(self.a, self.b, self.b_in_a))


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
            found += self.clashes_between(self.colliders[a], self.colliders[b], matrices)
        return found

    def have_entered(self, queries: list[EntryQuery]) -> list[bool]:
        """Whether each second part reaches into the piece that the two share at its other place."""
        return [self._has_entered(query) for query in queries]

    def clashes_between(self, a: Collider, b: Collider, b_in_a: Floats) -> list[LocalClash | None]:
        """At matrices (N, 3, 4). The compiled distance settles all but the parts that touch."""
        rounding = rounding_between(a, b)
        bound = max(self.clearance, 2 * rounding)
        gaps, on_a, on_b = a.tree.gaps(b.tree, b_in_a, bound, enough=rounding)
        gaps[gaps <= rounding] = 0

        found: list[LocalClash | None] = [None] * len(gaps)
        for n in np.flatnonzero(gaps < self.least_gap(a, b)).tolist():
            found[n] = LocalClash(volume=0.0, gap=gaps.item(n), point=(on_a[n] + on_b[n]) / 2)
        touching = np.flatnonzero(gaps == 0)
        for n in self.beyond_contact(a, b, b_in_a, touching):
            found[n] = self.overlap(PosedPair(a, b, b_in_a[n])) or found[n]
        return found

    def least_gap(self, a: Collider, b: Collider) -> float:
        """The gap in mm under which two parts are too near: the clearance, less rounding."""
        return self.clearance - min(rounding_between(a, b), self.clearance / 2)

    def skin(self, a: Collider, b: Collider) -> float:
        """How deep in mm one part can be in the other, and surely be only in contact with it."""
        # A part that is open, or about as thin as the tolerance, can clash within that depth.
        are_thick = all(
            each.is_closed and each.has_solid and each.thinnest_piece > 2 * self.tolerance
            for each in (a, b)
        )
        return max(self.tolerance if are_thick else 0.0, rounding_between(a, b))

    def beyond_contact(self, a: Collider, b: Collider, b_in_a: Floats, among: Ints) -> list[int]:
        """Those of some matrices at which the parts are deeper in each other than their skin."""
        if not len(among):
            return []
        tree_a, tree_b = without_skin(a, b, self.skin(a, b))
        return among[~tree_a.is_clear_of(tree_b, b_in_a[among])].tolist()

    def overlap(self, pair: PosedPair) -> LocalClash | None:
        """How two parts that touch overlap; None if they are only in contact, or a thread bites."""
        clash = self._plain_overlap(pair)
        if clash is None or (relieved := _without_bite(pair)) is None:
            return clash
        beyond_thread = self._plain_overlap(relieved)
        return None if beyond_thread is None else clash._replace(point=beyond_thread.point)

    def _plain_overlap(self, pair: PosedPair) -> LocalClash | None:
        a, b, b_in_a = pair.a, pair.b, pair.b_in_a
        tolerance = max(self.tolerance, rounding_between(a, b))
        are_closed = a.is_closed and b.is_closed
        if not are_closed:
            point = sheet_overlap(a, b, b_in_a, tolerance)
            if point is not None:
                return LocalClash(math.nan, 0.0, point)

        if a.has_solid and b.has_solid:
            overlap = find_overlap(a, b, pair.shared, tolerance)
            point = overlap.point if overlap else passage_of_solids(a, b, b_in_a, tolerance)
            if point is not None:
                volume = pair.shared.volume()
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
        shared_there = PosedPair(a, b, query.overlapping_b_in_a).shared
        overlap = find_overlap(a, b, shared_there, self.tolerance)
        if overlap is None:
            return False
        _, body_b = _bodies(a, b, pair.b_in_a)
        return mean_thickness(_intersection(overlap.piece, body_b)) > rounding_between(a, b)


def _without_bite(pair: PosedPair) -> PosedPair | None:
    """The pair without what a thread of one is meant to share with the other, if there is any."""
    if pair.a.thread is None and pair.b.thread is None:
        return None
    b_in_a = np.vstack([pair.b_in_a, (0, 0, 0, 1)])
    if relieved := without_bite(pair.a, pair.b, b_in_a):
        return PosedPair(relieved, pair.b, pair.b_in_a)
    if relieved := without_bite(pair.b, pair.a, np.linalg.inv(b_in_a)):
        return PosedPair(pair.a, relieved, pair.b_in_a)
    return None


def _bodies(a: Collider, b: Collider, b_in_a: Floats) -> tuple[kernel.Body, kernel.Body]:
    """Both bodies in the frame of `a`, at the coarser of their two precisions."""
    return a.body(b.precision), b.body(a.precision).transform(b_in_a)


def _intersection(a: kernel.Body, b: kernel.Body) -> kernel.Body:
    return kernel.combine("intersection", [a, b])

"""`Inset`: a region's edges as they move inward or outward, meeting their neighbours in mitres.

It gives the sections of a taper, fillet or chamfer. An edge that shrinks to nothing stays as a
point, and its neighbours meet from then on, as in a straight skeleton. The rings never split or
join, so that every section has the same edges: where they would, the inset is refused.
"""

from typing import NamedTuple

import numpy as np

from scenegraph.errors import BadValueError
from scenegraph.sketches.crossings import corner_crossings
from scenegraph.sketches.edges import TOLERANCE, Edges, Points, dot, place_text, unit
from scenegraph.sketches.probing import is_within
from scenegraph.sketches.region import Region
from scenegraph.support.grouping import roots
from scenegraph.support.types import Bools, Floats, Ints

#: Curves that meet at fewer radians than this have no sharp crossing. Their bisector is taken.
_NEARLY_SMOOTH = 1e-3
#: An edge may vanish once it is shorter than this, in mm.
_SPECK = 2e-3
#: The depth at which an edge vanishes is bracketed among so many tries, so many times over.
_TRIES, _ROUNDS = 32, 7
#: Walls are checked for contact at these shares of the depth, and then this near its end, in mm.
_CHECKED_AT = (0.25, 0.5, 0.75)
_NEAR_THE_END = 1e-5


class _Corners(NamedTuple):
    """N places at which one edge ends and another begins. Each field is (N,)."""

    before: Ints
    after: Ints
    #: The radians turned to the left there.
    turn: Floats
    #: The depth in mm at which the two edges first meet, and where.
    since: Floats
    origin: Points
    #: The unit vector halfway between their directions there.
    heading: Points

    def take(self, index: Ints | Bools) -> _Corners:
        return _Corners._make(field[index] for field in self)


class Inset:
    """A region's edges at any distance from 0 to a `reach` in mm, which is negative for outward.

    A reach that the region has no room for is refused. A *depth* is a distance without its sign.
    """

    def __init__(self, region: Region, reach: float) -> None:
        self._region, self._reach = region, reach
        self._side = 1.0 if reach > 0 else -1.0
        edges = region.edges
        count = len(edges)
        heading = edges.direction(1.0) * np.exp(0.5j * region.turns)
        #: Every corner that there is at any depth, the earlier of an edge's first.
        self._corners = _Corners(
            np.arange(count), region.following, region.turns, np.zeros(count), edges.end, heading
        )
        #: (edges,): the depth at which each one vanishes, or infinity.
        self.lifetimes = np.full(count, np.inf)
        if abs(reach) > TOLERANCE:
            self._find_lifetimes()
            self._require_walls_apart()

    def at(self, depth: float) -> Edges:
        """The region's edges at a depth. One that has vanished is a line of no length."""
        if depth < TOLERANCE / 100:
            return self._region.edges
        every = np.arange(len(self.lifetimes))
        is_alive = self.lifetimes >= depth - TOLERANCE
        corners = self._corners.take(self._last_corners(depth - TOLERANCE))
        ends = self._mitres(corners, depth)
        if np.isnan(ends[is_alive]).any():  # two curves part at this very depth
            ends = np.where(np.isnan(ends), self._mitres(corners, depth - TOLERANCE), ends)

        last_alive = roots(np.where(is_alive, every, self._region.preceding))
        ends = ends[last_alive]
        starts = ends[self._region.preceding]
        sweeps = self._sweeps(self._region.edges, starts, ends, depth)
        return Edges(starts, ends, np.where(is_alive, np.tan(sweeps / 4), 0))

    def _last_corners(self, depth: float) -> Ints:
        """(edges,): the corner in which each one ends at a depth."""
        known = np.flatnonzero(self._corners.since <= max(depth, 0))
        latest = np.zeros(len(self.lifetimes), np.intp)
        np.maximum.at(latest, self._corners.before[known], known)
        return latest

    def _mitres(self, corners: _Corners, depths: Floats | float) -> Points:
        """Where some corners are at some depths; NaN where the two edges no longer meet."""
        travel = self._side * (depths - corners.since) / np.cos(corners.turn / 2)
        smooth = corners.origin + 1j * corners.heading * travel
        is_smooth = np.abs(corners.turn) < _NEARLY_SMOOTH
        if is_smooth.all():
            return smooth

        edges = self._region.edges
        before = edges[corners.before].shifted_left(self._side * depths)
        after = edges[corners.after].shifted_left(self._side * depths)
        return np.where(is_smooth, smooth, corner_crossings(before, after, corners.turn))

    def _radii(self, edges: Edges, depths: Floats | float) -> Floats:
        return edges.radius - np.sign(edges.bulge) * self._side * depths

    def _sweeps(self, edges: Edges, starts: Points, ends: Points, depths: Floats | float) -> Floats:
        """The radians through which some edges turn between their ends at some depths."""
        gained_at_end = np.angle((ends - edges.center) * (edges.end - edges.center).conj())
        lost_at_start = np.angle((starts - edges.center) * (edges.start - edges.center).conj())
        has_radius = edges.is_arc & (self._radii(edges, depths) > TOLERANCE)
        return edges.sweep + np.where(has_radius, gained_at_end - lost_at_start, 0)

    def _lengths(self, first: _Corners, last: _Corners, depths: Floats) -> Floats:
        """Of the edge between each two corners, in mm: negative or NaN once it has gone."""
        edges = self._region.edges[last.before]
        starts, ends = self._mitres(first, depths), self._mitres(last, depths)
        radii = self._radii(edges, depths)
        angles = self._sweeps(edges, starts, ends, depths) * np.sign(edges.bulge)
        of_arcs = np.where(radii > 0, radii * angles, radii)
        of_arcs = np.where((angles < 2 * np.pi) & np.isfinite(ends - starts), of_arcs, np.nan)
        return np.where(edges.is_arc, of_arcs, dot(ends - starts, unit(edges.chord)))

    def _last_depths(self, first: _Corners, last: _Corners) -> Floats:
        """The greatest depth at which the edge between each two corners is there, or infinity."""
        low = np.maximum(first.since, last.since)
        high = np.full(len(low), abs(self._reach) - TOLERANCE)
        failing = np.arange(len(low))
        result = np.full(len(low), np.inf)
        for round_number in range(_ROUNDS):
            tries = np.linspace(low, high, _TRIES + 1, axis=1)  # (failing, tries)
            repeated = np.repeat(failing, _TRIES)
            lengths = self._lengths(first.take(repeated), last.take(repeated), tries[:, 1:].ravel())
            is_gone = ~(lengths.reshape(-1, _TRIES) > 0)
            if round_number:
                is_gone[:, -1] = True  # as the last round found, whatever rounding now says
            rows = np.flatnonzero(is_gone.any(axis=1))
            if not len(rows):
                break
            first_gone = is_gone[rows].argmax(axis=1)
            failing, low, high = failing[rows], tries[rows, first_gone], tries[rows, first_gone + 1]
            result[failing] = low
        return result

    def _find_lifetimes(self) -> None:
        """Take out of each ring the edges that vanish first, and so on until all the rest last."""
        region = self._region
        ring_of = np.repeat(np.arange(len(region.ring_starts) - 1), np.diff(region.ring_starts))
        # For each edge: the corners that it starts and ends in, and how long it lasts between them.
        firsts, lasts = region.preceding.copy(), np.arange(len(ring_of))
        due = self._last_depths(self._corners.take(firsts), self._corners.take(lasts))
        while np.isfinite(due).any():
            soonest = np.minimum.reduceat(due, region.ring_starts[:-1])[ring_of]
            failing = np.flatnonzero(np.isfinite(due) & (due <= soonest + TOLERANCE))
            around = self._corners.take(firsts[failing]), self._corners.take(lasts[failing])
            vanishing = failing[np.abs(self._lengths(*around, due[failing])) < _SPECK]
            self.lifetimes[vanishing], due[vanishing] = soonest[vanishing], np.inf

            is_alive = np.isinf(self.lifetimes)
            has_ring = np.bincount(ring_of, is_alive)[ring_of[failing]] >= 2
            is_resolved = has_ring & np.isin(ring_of[failing], ring_of[vanishing])
            self._refuse_any(region.edges[failing].at(0.5)[~is_resolved])

            orphans = np.flatnonzero(is_alive & ~is_alive[self._corners.after[lasts]])
            new = self._joined(self._corners.take(lasts[orphans]), soonest[orphans])
            lasts[new.before] = firsts[new.after] = len(self._corners.turn) + np.arange(
                len(orphans)
            )
            self._corners = _Corners._make(map(np.append, self._corners, new, strict=True))
            changed = np.union1d(new.before, new.after)
            around = self._corners.take(firsts[changed]), self._corners.take(lasts[changed])
            due[changed] = self._last_depths(*around)

    def _joined(self, lost: _Corners, depths: Floats) -> _Corners:
        """The corners that follow on some whose second edge has vanished, at some depths."""
        edges, every = self._region.edges, np.arange(len(self.lifetimes))
        next_alive = roots(np.where(np.isinf(self.lifetimes), every, self._region.following))
        after = next_alive[lost.after]
        origins = self._mitres(lost, depths)
        arriving = edges[lost.before].direction_near(origins)
        leaving = edges[after].direction_near(origins)
        turns = np.angle(leaving * arriving.conj())
        turns = np.where(np.abs(turns) > np.pi - _NEARLY_SMOOTH, self._side * np.pi, turns)
        new = _Corners(lost.before, after, turns, depths, origins, unit(arriving + leaving))

        is_unbroken = np.abs(self._mitres(new, depths) - origins) < 5 * _SPECK
        self._refuse_any(edges[lost.after].at(0.5)[~is_unbroken])
        return new

    def _require_walls_apart(self) -> None:
        reach = abs(self._reach)
        for depth in *(share * reach for share in _CHECKED_AT), max(reach - _NEAR_THE_END, 0):
            rings = Region(self.at(depth), self._region.ring_starts).rings()
            rings = [ring[ring.length > _NEAR_THE_END / 10] for ring in rings]
            section = Region.of(
                [Edges.closed(ring.start, ring.bulge) for ring in rings if len(ring)]
            )
            if depth > _NEAR_THE_END and (contact := section.self_contact()) is not None:
                self._refuse_any(np.array([contact]))
            # Walls that have passed right through each other, as a tube's can, do not touch.
            middles = section.edges.at(0.5)
            is_too_near = is_within(self._region.edges, middles, max(depth - _NEAR_THE_END, 0))
            self._refuse_any(middles[is_too_near])

    def _refuse_any(self, places: Points) -> None:
        if len(places):
            raise BadValueError(
                f"the taper, fillet or chamfer moves the walls by {abs(self._reach):g} mm, "
                f"which is too much for the outline at {place_text(places[0])}"
            )

"""Moving a region's boundary in or out."""

from __future__ import annotations

import numpy as np

from scenegraph.sketches.arrangement import region_where
from scenegraph.sketches.crossings import whole_crossings
from scenegraph.sketches.edges import TOLERANCE, Edges, Points, dot
from scenegraph.sketches.probing import is_within
from scenegraph.sketches.region import Region
from scenegraph.support.types import Bools, Floats

#: An inset is checked for walls that meet at these shares of its distance.
_CHECKED_AT = (0.25, 0.5, 0.75, 0.999)


def offset(region: Region, distance: float) -> Region:
    """All within a distance in mm of a region; or if that is negative, all so far inside it."""
    if abs(distance) < TOLERANCE:
        return region
    edges = region.edges
    parallels = edges.shifted_left(-distance)
    joins = Edges(parallels.end, parallels.start[region.following], np.tan(region.turns / 4))
    candidates = Edges.joined(
        [parallels[keeps_radius(edges, -distance)], joins[region.turns * distance > 0]]
    )

    def is_inside(points: Points) -> Bools:
        is_near = is_within(edges, points, abs(distance))
        return (
            region.contains(points) | is_near
            if distance > 0
            else region.contains(points) & ~is_near
        )

    return region_where(candidates, is_inside)


def inset(region: Region, distance: float) -> Edges:
    """Each edge, moved inward by a distance in mm and made to meet its neighbours in a mitre.

    Where two no longer meet, their ends are NaN.
    """
    edges = region.edges
    if distance == 0:
        return edges
    parallels = edges.shifted_left(distance)
    corners = parallels.end.copy()
    sharp = np.flatnonzero(region.turns)
    corners[sharp] = nearest_crossing(
        parallels[sharp], parallels[region.following[sharp]], edges.end[sharp]
    )
    starts = corners[region.preceding]
    with np.errstate(invalid="ignore"):
        gained = np.angle((corners - edges.center) * (parallels.end - edges.center).conj())
        gained -= np.angle((starts - edges.center) * (parallels.start - edges.center).conj())
    has_radius = edges.is_arc & (parallels.radius > TOLERANCE)
    return Edges(starts, corners, np.tan((edges.sweep + np.where(has_radius, gained, 0)) / 4))


def inset_fault(region: Region, distance: float) -> complex | None:
    """A point at which an `inset` loses an edge or runs into itself; None if it is sound."""
    edges = region.edges
    for share in *_CHECKED_AT, 1 - 1e-9:
        moved = inset(region, share * distance)
        runs_on = (
            np.where(edges.is_arc, moved.bulge * edges.bulge, dot(moved.chord, edges.chord)) > 0
        )
        is_sound = runs_on & keeps_radius(edges, share * distance) & np.isfinite(moved.chord)
        if not is_sound.all():
            return complex(edges.at(0.5)[is_sound.argmin()])
        if (
            share in _CHECKED_AT
            and (contact := Region(moved, region.ring_starts).self_contact()) is not None
        ):
            return contact
    return None


def nearest_crossing(a: Edges, b: Edges, to: Points) -> Points:
    """Of the `whole_crossings` of each two edges, the one nearer to a point; or NaN."""
    one, other = whole_crossings(a, b, TOLERANCE)
    return np.where(np.abs(one - to) <= np.abs(other - to), one, other)


def keeps_radius(edges: Edges, to_left: Floats | float) -> Bools:
    """Whether each edge, shifted to its left, stops short of its centre."""
    return ~edges.is_arc | (edges.radius > np.sign(edges.bulge) * to_left)

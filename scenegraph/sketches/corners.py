"""Rounding a region's corners."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from scenegraph.errors import BadValueError
from scenegraph.sketches.arrangement import united
from scenegraph.sketches.edges import TOLERANCE, Edges, place_text
from scenegraph.sketches.offsets import keeps_radius, nearest_crossing
from scenegraph.sketches.region import Region


def rounded(region: Region, outer: float, inner: float) -> Region:
    """With a tangent arc in each corner, of the `outer` or the `inner` radius in mm."""
    edges = region.edges
    to_left = np.where(region.turns > 0, outer, -inner) * (region.turns != 0)
    at = np.flatnonzero(to_left)  # the edges that end in a corner to round
    if not len(at):
        return region
    after, shift = region.following[at], to_left[at]
    before_corner, after_corner = edges[at], edges[after]
    centers = nearest_crossing(
        before_corner.shifted_left(shift), after_corner.shifted_left(shift), before_corner.end
    )
    first, last = np.zeros(len(edges)), np.ones(len(edges))  # the shares of each edge that are left
    with np.errstate(invalid="ignore"):
        last[at], first[after] = before_corner.share_of(centers), after_corner.share_of(centers)
    lengths = (last - first) * edges.length

    fits = keeps_radius(before_corner, shift) & keeps_radius(after_corner, shift)
    fits &= (last[at] <= 1) & (first[after] >= 0)
    fits &= np.minimum(lengths[at], lengths[after]) > -TOLERANCE
    if not fits.all():
        raise _too_large(
            abs(shift[fits.argmin()]),
            f"the corner at {place_text(before_corner.end[fits.argmin()])}",
        )

    kept = edges.between(first, last)
    leaving = kept.start[region.following]
    turns = np.angle(edges.direction(first)[region.following] * edges.direction(last).conj())
    fillets = Edges(
        kept.end, leaving, np.tan(np.sign(to_left) * (np.sign(to_left) * turns % (2 * np.pi)) / 4)
    )
    both = Edges.joined([kept, fillets])
    rings = []
    for start, end in pairwise(region.ring_starts.tolist()):
        ring = both[np.add.outer(np.arange(start, end), [0, len(edges)]).ravel()]
        ring = ring[np.abs(ring.chord) > TOLERANCE]
        rings.append(Edges.closed(ring.start, ring.bulge))
    result = Region.of(rings)

    if (contact := result.self_contact()) is not None and region.self_contact() is None:
        raise _too_large(max(outer, inner), f"the wall at {place_text(contact)}")
    tidied = united([result])  # two quarter circles may have become one half
    if len(tidied.ring_starts) < len(result.ring_starts):  # a small hole lay wholly in a corner
        on_rings = result.edges.start[result.ring_starts[:-1]]
        lost = [point for point in on_rings if tidied.edges.distance(point).min() > 1e-5]
        if lost:
            raise _too_large(max(outer, inner), f"the wall at {place_text(lost[0])}")
    return tidied


def _too_large(radius: float, place: str) -> BadValueError:
    return BadValueError(f"a radius of {radius:g} mm is too large for {place}")

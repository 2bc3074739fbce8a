"""Rounding a region's corners."""

from itertools import pairwise

import numpy as np

from scenegraph.errors import BadValueError
from scenegraph.sketches.arrangement import united
from scenegraph.sketches.crossings import corner_crossings
from scenegraph.sketches.edges import TOLERANCE, Edges, place_text
from scenegraph.sketches.offsets import keeps_radius
from scenegraph.sketches.region import Region
from scenegraph.support.types import Floats


def rounded(region: Region, outer: float, inner: float, *, sharper_than: float = 0.0) -> Region:
    """With a tangent arc in each corner, of the `outer` or the `inner` radius in mm.

    Corners that turn through no more than `sharper_than` radians are left.
    """
    # For the corner at each edge's end: how far to the left the centre of its arc is, or 0.
    to_left = np.where(region.turns > 0, outer, -inner) * (np.abs(region.turns) > sharper_than)
    if not to_left.any():
        return region
    result = _with_arcs(region, to_left, *_shares_kept(region, to_left))

    if (contact := result.self_contact()) is not None and region.self_contact() is None:
        raise _too_large(max(outer, inner), f"the wall at {place_text(contact)}")
    tidied = united([result])  # two quarter circles may have become one half
    if len(tidied.ring_starts) < len(result.ring_starts):  # a small hole lay wholly in a corner
        on_rings = result.edges.start[result.ring_starts[:-1]]
        lost = [point for point in on_rings if tidied.edges.distance(point).min() > 1e-5]
        if lost:
            raise _too_large(max(outer, inner), f"the wall at {place_text(lost[0])}")
    return tidied


def _shares_kept(region: Region, to_left: Floats) -> tuple[Floats, Floats]:
    """(edges,) each: the shares at which the arcs touch each edge, near its start and its end."""
    edges = region.edges
    before = np.flatnonzero(to_left)
    after, shift = region.following[before], to_left[before]
    arriving, leaving = edges[before], edges[after]
    centers = corner_crossings(arriving.shifted_left(shift), leaving.shifted_left(shift), shift)

    first, last = np.zeros(len(edges)), np.ones(len(edges))
    with np.errstate(invalid="ignore"):
        last[before], first[after] = arriving.share_of(centers), leaving.share_of(centers)
    lengths = (last - first) * edges.length

    fits = keeps_radius(arriving, shift) & keeps_radius(leaving, shift)
    fits &= (last[before] <= 1) & (first[after] >= 0)
    fits &= np.minimum(lengths[before], lengths[after]) > -TOLERANCE
    if not fits.all():
        worst = fits.argmin()
        raise _too_large(abs(shift[worst]), f"the corner at {place_text(arriving.end[worst])}")
    return first, last


def _with_arcs(region: Region, to_left: Floats, first: Floats, last: Floats) -> Region:
    """The part of each edge between two shares, and an arc from each part to the next."""
    edges = region.edges
    kept = edges.between(first, last)
    turns = np.angle(edges.direction(first)[region.following] * edges.direction(last).conj())
    sense = np.sign(to_left)
    sweeps = sense * (sense * turns % (2 * np.pi))
    arcs = Edges(kept.end, kept.start[region.following], np.tan(sweeps / 4))

    both = Edges.joined([kept, arcs])
    rings = []
    for start, end in pairwise(region.ring_starts.tolist()):
        own = np.arange(start, end)
        ring = both[np.column_stack([own, own + len(edges)]).ravel()]
        ring = ring[np.abs(ring.chord) > TOLERANCE]
        rings.append(Edges.closed(ring.start, ring.bulge))
    return Region.of(rings)


def _too_large(radius: float, place: str) -> BadValueError:
    return BadValueError(f"a radius of {radius:g} mm is too large for {place}")

"""Cutting the sections of a loft into edges that match, one to one."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from scenegraph.errors import BadValueError
from scenegraph.sketches.edges import Edges, Points, unit
from scenegraph.sketches.region import Region, circle_of
from scenegraph.support.types import Floats, Ints

#: Rings are compared at this many points.
_SAMPLES = 240
#: Shares of a ring's length that are nearer than this are one corner.
_SAME_SHARE = 1e-7


def matched(heights: Sequence[float], sections: Sequence[Region]) -> list[Region]:
    """Sections of one piece each, with equally many holes, and then with equally many edges."""
    rings_by_section: list[list[Edges]] = []
    for height, section in zip(heights, sections, strict=True):
        pieces = section.pieces()
        if len(pieces) != 1:
            raise BadValueError(f"the section at {height:g} must be one piece, not {len(pieces)}")
        rings = pieces[0]
        if rings_by_section:
            if len(rings) != len(rings_by_section[0]):
                raise BadValueError(
                    f"every section needs the same number of holes: that at {height:g} has "
                    f"{len(rings) - 1}, and that at {heights[0]:g} has "
                    f"{len(rings_by_section[0]) - 1}"
                )
            rings = _holes_in_order(rings, like=rings_by_section[-1])
        rings_by_section.append(rings)
    stacks = [_matched_rings(list(stack)) for stack in zip(*rings_by_section, strict=True)]
    return [Region.of(rings) for rings in zip(*stacks, strict=True)]


def _holes_in_order(rings: list[Edges], like: list[Edges]) -> list[Edges]:
    """An outline, and then its holes, each where the most alike stands among other rings."""

    def places(outline: Edges, *holes: Edges) -> Points:
        around = _around(outline)
        return np.array([(_around(hole).mean() - around.mean()) / around.std() for hole in holes])

    distances = np.abs(places(*like)[:, None] - places(*rings))
    ordered = list(rings)
    for _ in rings[1:]:
        slot, hole = np.unravel_index(distances.argmin(), distances.shape)
        ordered[1 + slot] = rings[1 + hole]
        distances[slot], distances[:, hole] = np.inf, np.inf
    return ordered


def _matched_rings(rings: list[Edges]) -> list[Edges]:
    """One ring from each section. A circle follows its neighbour, since it can start anywhere."""
    circles = [circle_of(ring) for ring in rings]
    cornered = [n for n, circle in enumerate(circles) if circle is None]
    if not cornered:
        halves = [Edges.circle(*circle) for circle in circles if circle]
        return halves if rings[0].bulge[0] > 0 else [each.reversed() for each in halves]

    match = _edge_to_edge if len({len(rings[n]) for n in cornered}) == 1 else _by_length
    result = dict(zip(cornered, match([rings[n] for n in cornered]), strict=True))
    for n, circle in enumerate(circles):
        if circle is not None:
            neighbour = result[min(cornered, key=lambda other: abs(other - n))]
            result[n] = _circle_like(neighbour, *circle)
    return [result[n] for n in range(len(rings))]


def _edge_to_edge(rings: list[Edges]) -> list[Edges]:
    """Rings of equally many edges, each started at the one that twists it least from the last."""
    result = rings[:1]
    for ring in rings[1:]:
        result.append(_started_at(ring, int(_agreement(result[-1].start, ring.start).argmax())))
    return result


def _by_length(rings: list[Edges]) -> list[Edges]:
    """Rings that are each cut at every share of their length at which any has a corner."""
    starts = [0.0]  # the share of each ring that stands over the start of the first
    for below, ring in pairwise(rings):
        starts.append(_share_over(ring, below, starts[-1]))

    corners = [_corner_shares(ring) - start for ring, start in zip(rings, starts, strict=True)]
    cuts = np.sort(np.concatenate(corners) % 1)
    cuts = cuts[np.diff(cuts, append=cuts[0] + 1) > _SAME_SHARE]
    return [_cut_at(ring, cuts + start) for ring, start in zip(rings, starts, strict=True)]


def _share_over(ring: Edges, below: Edges, start: float) -> float:
    """The share of a ring's length to join to the share `start` of another, for the least twist."""
    share = _agreement(_around(below, start), _around(ring)).argmax() / _SAMPLES
    # If that nearly puts a corner over a corner, it is made to.
    misses = np.subtract.outer(_corner_shares(ring) - share, _corner_shares(below) - start)
    misses = ((misses + 0.5) % 1 - 0.5).ravel()  # the short way round
    nearest = misses[np.abs(misses).argmin()]
    return float(share + nearest if abs(nearest) < 1 / _SAMPLES else share)


def _cut_at(ring: Edges, cuts: Floats) -> Edges:
    """A ring with a corner at each of some rising shares of its length, which include its own."""
    widths = np.diff(cuts, append=cuts[0] + 1)
    owners, _ = _located(ring, cuts + widths / 2)
    sweeps = ring.curvature[owners] * widths * ring.length.sum()
    edges, shares = _located(ring, cuts)
    return Edges.closed(ring[edges].at(shares), np.tan(sweeps / 4))


def _circle_like(ring: Edges, center: complex, radius: float) -> Edges:
    """A circle with a corner toward each of a ring's, if those go round in order; else evenly."""
    sense = np.sign(ring.signed_areas().sum())
    spokes = unit(ring.start - _around(ring).mean())
    sweeps = (sense * np.angle(np.roll(spokes, -1) * spokes.conj())) % (2 * np.pi)
    goes_round_once = abs(sweeps.sum() - 2 * np.pi) < 1e-6 and sweeps.min() > 1e-6
    if not goes_round_once:
        even = np.exp(2j * np.pi * sense * _corner_shares(ring))
        best_turn = unit(np.vdot(even, spokes))
        spokes = even * best_turn
        sweeps = 2 * np.pi * ring.length / ring.length.sum()
    return Edges.closed(center + radius * spokes, sense * np.tan(sweeps / 4))


def _agreement(one: Points, other: Points) -> Floats:
    """For each count by which `other` could be rolled back, how well it then lies over `one`."""
    spectra = [np.fft.fft(points - points.mean()) for points in (one, other)]
    return np.fft.ifft(spectra[0].conj() * spectra[1]).real.round(9)


def _started_at(ring: Edges, first: int) -> Edges:
    return ring[np.roll(np.arange(len(ring)), -first)]


def _corner_shares(ring: Edges) -> Floats:
    return (np.cumsum(ring.length) - ring.length) / ring.length.sum()


def _located(ring: Edges, shares: Floats) -> tuple[Ints, Floats]:
    """The edge at each share of a ring's length, and the share of that edge."""
    corners = _corner_shares(ring)
    edges = np.searchsorted(corners, shares % 1, side="right") - 1
    return edges, (shares % 1 - corners[edges]) * ring.length.sum() / ring.length[edges]


def _around(ring: Edges, start: float = 0.0) -> Points:
    """Evenly spaced points, from a share of a ring's length."""
    edges, shares = _located(ring, start + np.arange(_SAMPLES) / _SAMPLES)
    return ring[edges].at(shares)

"""Joining the ends that a drawing leaves slightly apart."""

import numpy as np

from scenegraph.formats.drawings.network import COINCIDENT, Network, near_pairs
from scenegraph.sketches.crossings import whole_crossings
from scenegraph.sketches.edges import Points
from scenegraph.support.types import Ints


def loose_ends(network: Network) -> Ints:
    """One end at each vertex where an odd number meet. Closed outlines have none."""
    _, firsts, counts = np.unique(network.ends(), return_index=True, return_counts=True)
    return firsts[counts % 2 == 1]


def with_gaps_closed(network: Network, gap: float) -> Network:
    """With loose ends that are within `gap` mm moved together. No other vertex moves."""
    ends = network.ends()
    loose = loose_ends(network)
    one, other = loose[_nearest_first(ends[loose], gap + COINCIDENT)]
    vertices, vertex_of = np.unique(ends, return_inverse=True)
    vertices[vertex_of[one]] = vertices[vertex_of[other]] = _joints(network, one, other, gap)
    return network.with_ends(vertices[vertex_of])


def _nearest_first(points: Points, distance: float) -> Ints:
    """(2, pairs): points within a distance of each other, each in one pair at most."""
    candidates = np.hstack([np.array(batch) for batch in near_pairs(points, distance)])
    apart = np.abs(points[candidates[0]] - points[candidates[1]])
    taken: set[int] = set()
    pairs = []
    for pair in candidates.T[np.argsort(apart, kind="stable")].tolist():
        if taken.isdisjoint(pair):
            taken.update(pair)
            pairs.append(pair)
    return np.array(pairs, np.intp).reshape(-1, 2).T


def _joints(network: Network, one: Ints, other: Ints, gap: float) -> Points:
    """Where each two ends are to meet.

    An end that is already on another edge stays, so that what overshoots it goes. Otherwise an arc
    keeps its end, and lines keep their directions.
    """
    ends, count = network.ends(), len(network.edges)
    a, b = network.edges[one % count], network.edges[other % count]
    here, there = ends[one], ends[other]
    corner = whole_crossings(a, b, COINCIDENT)[0]
    is_corner_near = np.maximum(np.abs(corner - here), np.abs(corner - there)) <= gap
    is_met = network.degrees() > 1
    return np.select(
        [is_met[one], is_met[other], a.is_arc, b.is_arc, is_corner_near],
        [here, there, here, there, corner],
        default=(here + there) / 2,
    )

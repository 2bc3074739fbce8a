"""Dropping what was drawn twice, in whole or in part."""

import numpy as np

from scenegraph.formats.drawings.network import COINCIDENT, Network, near_pairs
from scenegraph.sketches.crossings import clustered, meetings
from scenegraph.sketches.edges import Edges

#: Edges that both belong to closed outlines are copies only if they are this near, in mm.
_ROUNDING = 0.001


def without_duplicates(network: Network, gap: float) -> Network:
    """A welded network with one edge wherever several ran along the same line or arc."""
    network = _without_exact_copies(network)
    network = _without_near_copies(network, gap)
    return _without_exact_copies(_cut_at_ends(network))


def _without_exact_copies(network: Network) -> Network:
    _, vertex = np.unique(network.ends(), return_inverse=True)
    middle = clustered(network.edges.at(0.5), COINCIDENT)
    keys = np.vstack([np.sort(vertex.reshape(2, -1), axis=0), middle])
    _, firsts = np.unique(keys, axis=1, return_index=True)
    return network.take(np.sort(firsts))


def _without_near_copies(network: Network, gap: float) -> Network:
    """Of two edges whose ends and middles are near, the one with more free ends goes."""
    edges = network.edges
    middles = edges.at(0.5)
    free_ends = (network.degrees() == 1).reshape(2, -1).sum(axis=0)
    is_kept = np.ones(len(edges), bool)
    for one, other in near_pairs(middles, gap):
        a, b = edges[one], edges[other]
        forward = np.maximum(np.abs(a.start - b.start), np.abs(a.end - b.end))
        backward = np.maximum(np.abs(a.start - b.end), np.abs(a.end - b.start))
        apart = np.maximum(np.minimum(forward, backward), np.abs(middles[one] - middles[other]))

        allowed = np.where(free_ends[one] + free_ends[other] > 0, gap, min(gap, _ROUNDING))
        allowed = np.minimum(allowed, a.length / 4)  # or short neighbours would be copies
        is_copy = (apart <= allowed) & (network.stroke[one] != network.stroke[other])
        is_kept[np.where(free_ends[one] > free_ends[other], one, other)[is_copy]] = False
    return network.take(is_kept)


def _cut_at_ends(network: Network) -> Network:
    """With each edge cut where another ends on it, so that an overlap becomes an exact copy."""
    edges = network.edges
    one, other, points = meetings(edges, COINCIDENT)
    owner, points = np.append(one, other), np.append(points, points)
    is_cut = np.isin(points, network.ends())
    is_cut &= (points != edges.start[owner]) & (points != edges.end[owner])
    if not is_cut.any():
        return network

    every = np.arange(len(edges))
    cut_shares = edges[owner[is_cut]].share_of(points[is_cut]).clip(0, 1)
    shares = np.concatenate([np.zeros(len(edges)), cut_shares, np.ones(len(edges))])
    points = np.concatenate([edges.start, points[is_cut], edges.end])
    owner = np.concatenate([every, owner[is_cut], every])

    order = np.lexsort((shares, owner))
    first, last = order[:-1], order[1:]
    is_piece = (owner[first] == owner[last]) & (points[first] != points[last])
    first, last = first[is_piece], last[is_piece]
    bulges = edges[owner[first]].between(shares[first], shares[last]).bulge
    return Network(Edges(points[first], points[last], bulges), network.stroke[owner[first]])

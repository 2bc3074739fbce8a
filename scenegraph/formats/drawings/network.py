"""`Network`: a drawing's loose edges, and the vertices at which they meet."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scenegraph.sketches.crossings import clustered
from scenegraph.sketches.edges import Edges, Points
from scenegraph.support.grouping import within_ranges
from scenegraph.support.types import Bools, Ints

#: Points nearer than this, in mm, are one vertex whatever the user's `gap`.
COINCIDENT = 1e-6
#: A direction along which few drawings have many points in a row.
_SKEW = np.exp(1j)


class Network(NamedTuple):
    """N edges in no order, running either way. Their 2N *ends* are the starts, then the ends."""

    edges: Edges
    #: (N,): the number of the stroke that each edge came from.
    stroke: Ints

    def take(self, index: Ints | Bools) -> Network:
        """Some of the edges."""
        return Network(self.edges[index], self.stroke[index])

    def ends(self) -> Points:
        """(2N,): where each end is."""
        return np.append(self.edges.start, self.edges.end)

    def degrees(self) -> Ints:
        """(2N,): how many ends are at each end's vertex. The network must be `welded`."""
        _, vertex, counts = np.unique(self.ends(), return_inverse=True, return_counts=True)
        return counts[vertex]

    def with_ends(self, ends: Points) -> Network:
        """With its ends moved to (2N,), and without the edges that then have no length."""
        start, end = np.split(ends, 2)
        return Network(Edges(start, end, self.edges.bulge), self.stroke).take(start != end)

    def welded(self) -> Network:
        """With the ends at each vertex exactly equal."""
        ends = self.ends()
        return self.with_ends(ends[clustered(ends, COINCIDENT)])


def near_pairs(points: Points, distance: float) -> Iterator[tuple[Ints, Ints]]:
    """The indices i < j of every two points that are within a distance, a batch at a time."""
    along = (points * _SKEW).real
    for one, other in within_ranges(along, along - distance, along + distance):
        is_near = (one < other) & (np.abs(points[one] - points[other]) <= distance)
        yield one[is_near], other[is_near]

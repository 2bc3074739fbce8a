"""Nodes that are stacked on parallel pivots, such as links and their spacers, in one order."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.support.grouping import components, grouped
from scenegraph.support.types import Floats, Ints
from scenegraph.visual.explosion.pivots import Direction, Neighbors, Pivot
from scenegraph.visual.explosion.precedence import in_order


class Link(NamedTuple):
    """The two sibling units that some neighbours are in, and the number of their pivot."""

    lower: int
    upper: int
    pivot: int
    neighbors: Neighbors


class Layers(NamedTuple):
    """Units of one assembly that parallel pivots connect."""

    axis: Floats  # (3,): a unit vector in the world
    #: By row, from the bottom up: a height along the axis, in mm. None is less than the one before.
    heights: dict[int, float]
    links: list[Link]

    def are_shuffled_by(self, moves: Floats) -> bool:
        """Whether some moves (rows, 3) take a part into or past its neighbour, along the axis."""
        return any(
            (moves[lower] - moves[upper]) @ self.axis > max(gap, 0) + 1e-6
            for lower, upper, _, gap in (link.neighbors for link in self.links)
        )


def layers_of(pivots: list[Pivot], hierarchy: Hierarchy, unit: Ints) -> Iterator[Layers]:
    """The connected sets of units (rows,) on some pivots. A sub-assembly is one layer."""
    parallel: dict[Direction, list[Link]] = defaultdict(list)
    for number, pivot in enumerate(pivots):
        for neighbors in pivot.neighbors:
            lower, upper = unit[_siblings(hierarchy, neighbors.lower, neighbors.upper)].tolist()
            if lower != upper:
                parallel[pivot.direction].append(Link(lower, upper, number, neighbors))
    for direction, links in parallel.items():
        rows, ends = np.unique([link[:2] for link in links], return_inverse=True)
        lower, upper = ends.reshape(-1, 2).T
        axis = np.array(direction) / np.linalg.norm(direction)
        for indices in grouped(components(len(rows), lower, upper)[lower], np.arange(len(links))):
            connected = [links[index] for index in indices]
            yield Layers(axis, _heights(connected), connected)


def _siblings(hierarchy: Hierarchy, one: int, other: int) -> list[int]:
    """The two children of one assembly that two rows are at or under."""
    parent, depth = hierarchy.parent, hierarchy.depth
    while parent[one] != parent[other]:
        if depth[one] > depth[other]:
            one = parent.item(one)
        else:
            other = parent.item(other)
    return [one, other]


def _heights(links: list[Link]) -> dict[int, float]:
    """`Layers.heights`: about where each unit is, but never short of one that it lies on."""
    level: dict[int, float] = {}
    beneath = defaultdict(list)
    for lower, upper, _, neighbors in sorted(links, key=lambda link: link.neighbors.height):
        level.setdefault(lower, neighbors.height)
        level.setdefault(upper, neighbors.height + neighbors.gap)
        beneath[upper].append(lower)
    rows = in_order(sorted(level, key=level.__getitem__), beneath)
    return dict(zip(rows, np.maximum.accumulate([level[row] for row in rows]), strict=True))

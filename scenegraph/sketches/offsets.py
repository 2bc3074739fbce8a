"""Moving a region's boundary in or out."""

import numpy as np

from scenegraph.sketches.arrangement import region_where
from scenegraph.sketches.edges import TOLERANCE, Edges, Points
from scenegraph.sketches.probing import is_within
from scenegraph.sketches.region import Region
from scenegraph.support.types import Bools, Floats


def offset(region: Region, distance: float) -> Region:
    """All within a distance in mm of a region; or if that is negative, all so far inside it."""
    if abs(distance) < TOLERANCE:
        return region
    edges = region.edges
    parallels = edges.shifted_left(-distance)
    joins = Edges(parallels.end, parallels.start[region.following], np.tan(region.turns / 4))
    opens_gap = region.turns * distance > 0
    candidates = Edges.joined([parallels[keeps_radius(edges, -distance)], joins[opens_gap]])

    def is_inside(points: Points) -> Bools:
        was_inside = region.contains(points)
        is_near = is_within(edges, points, abs(distance))
        return was_inside | is_near if distance > 0 else was_inside & ~is_near

    return region_where(candidates, is_inside)


def keeps_radius(edges: Edges, to_left: Floats | float) -> Bools:
    """Whether each edge, shifted to its left, stops short of its centre."""
    return ~edges.is_arc | (edges.radius > np.sign(edges.bulge) * to_left)

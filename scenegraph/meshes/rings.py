"""Rings of vertices, such as the outline of a face or of an opening."""

import numpy as np

from scenegraph.support.types import Floats


def walked_rings(onward: dict[int, list[int]]) -> list[list[int]]:
    """Rings that pass no vertex twice. They use up `onward`: where each vertex leads."""
    rings = []
    for first in list(onward):
        path, place_of = [first], {first: 0}
        while onward[path[-1]]:
            vertex = onward[path[-1]].pop()
            if vertex in place_of:
                ring = path[place_of[vertex] :]
                rings.append(ring)
                del path[place_of[vertex] + 1 :]
                for passed in ring[1:]:
                    del place_of[passed]
            else:
                place_of[vertex] = len(path)
                path.append(vertex)
    return rings


def perimeter(points: Floats) -> float:
    """Of a ring of points (N, 3), in mm."""
    return float(np.linalg.norm(np.roll(points, -1, axis=0) - points, axis=1).sum())


def ring_normal(points: Floats) -> Floats:
    """The normal (3,) of a ring of points (N, 3), as long as twice its area: Newell's method."""
    points = points - points[0]
    return np.cross(points, np.roll(points, -1, axis=0)).sum(axis=0)

"""Closing T-junctions: seams where a vertex of one face lies part way along another's edge."""

from itertools import pairwise

import numpy as np

from scenegraph.meshes import closure
from scenegraph.meshes.mesh import Mesh, frozen
from scenegraph.support.types import Floats, Ints

#: The search is quadratic in the open edges, so it is not tried with more.
_MOST_OPEN_EDGES = 2000


def without_t_junctions(mesh: Mesh, tolerance: float) -> Mesh | None:
    """The mesh with each open edge broken at the loose vertices within `tolerance` (mm) of it.

    No triangle changes: a fan of flat ones is added along the edge. None if no junction is found.
    """
    edges = closure.open_edges(mesh)
    if not 0 < len(edges) <= _MOST_OPEN_EDGES:
        return None
    loose = np.unique(edges)
    loose_points = mesh.vertices[loose]
    added = []
    for start, end in _half_edges_on(mesh, edges).tolist():
        along = _points_along(mesh.vertices[start], mesh.vertices[end], loose_points, tolerance)
        stops = [vertex for vertex in loose[along].tolist() if vertex != end]
        for stop, next_stop in pairwise([*stops, end]):
            added.append((start, stop, next_stop))
    if not added:
        return None
    return frozen(mesh.vertices, np.vstack([mesh.faces, added]))


def _half_edges_on(mesh: Mesh, edges: Ints) -> Ints:
    """The start and end vertex, (H, 2), of each half-edge that runs along one of `edges` (E, 2)."""
    keys, _ = mesh.edge_keys()
    lower, higher = edges.T
    is_on = np.isin(keys, lower * len(mesh.vertices) + higher)
    start, end = mesh.half_edges()
    return np.stack([start[is_on], end[is_on]], axis=1)


def _points_along(start: Floats, end: Floats, points: Floats, tolerance: float) -> Ints:
    """The indices of the points (N, 3) that lie between `start` and `end`, in that order."""
    edge = end - start
    offsets = points - start
    fraction = offsets @ edge / (edge @ edge or 1.0)
    distance = np.linalg.norm(offsets - fraction[:, None] * edge, axis=1)
    between = np.flatnonzero((distance <= tolerance) & (fraction > 0) & (fraction < 1))
    return between[np.argsort(fraction[between])]

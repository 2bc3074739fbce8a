"""The openings of a surface: the loops that its open edges make."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from scenegraph.meshes.mesh import Mesh
from scenegraph.meshes.shells import find_shells
from scenegraph.support.types import Floats, Ints


def openings(mesh: Mesh) -> list[Ints]:
    """The vertices round each opening, each once, in the order of a face that would close it."""
    starts, ends = mesh.half_edges()
    half_edges = find_shells(mesh).open_half_edges
    onward = defaultdict(list)  # a cap runs against the open edges
    for start, end in zip(starts[half_edges].tolist(), ends[half_edges].tolist(), strict=True):
        onward[end].append(start)

    # As many open edges leave a vertex as arrive, so a walk can only end where it began.
    loops = []
    for first in list(onward):
        path = [first]
        place_in_path = {first: 0}
        while onward[path[-1]]:
            vertex = onward[path[-1]].pop()
            if vertex not in place_in_path:
                place_in_path[vertex] = len(path)
                path.append(vertex)
                continue
            place = place_in_path[vertex]
            loops.append(np.array(path[place:]))
            for passed in path[place + 1 :]:
                del place_in_path[passed]
            del path[place + 1 :]
    return loops


def perimeter(points: Floats) -> float:
    """Of a ring of points (N, 3), in mm."""
    return float(np.linalg.norm(np.roll(points, -1, axis=0) - points, axis=1).sum())


def ring_normal(points: Floats) -> Floats:
    """The normal (3,) of a ring of points (N, 3), as long as twice its area: Newell's method."""
    points = points - points[0]
    return np.cross(points, np.roll(points, -1, axis=0)).sum(axis=0)

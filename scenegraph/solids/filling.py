"""Triangles that fill a ring of points in space."""

import heapq
import math

import numpy as np

from scenegraph.meshes.rings import ring_normal
from scenegraph.solids import kernel
from scenegraph.support.types import Floats, Ints


def clipped(vertices: Floats, rings: list[Ints]) -> Ints:
    """The triangles (N, 3) of a flat polygon, by ear clipping, wound as its outline is.

    `rings` holds the vertex indices of the outline, and then those of each hole.
    """
    origin = vertices[rings[0][0]]
    normal = ring_normal(vertices[rings[0]])
    oriented = [rings[0]]
    for hole in rings[1:]:  # a hole must run against the outline
        runs_with_outline = ring_normal(vertices[hole]) @ normal > 0
        oriented.append(hole[::-1] if runs_with_outline else hole)

    # Project on the coordinate plane that the polygon faces most, so that it runs anticlockwise.
    facing = np.abs(normal).argmax()
    plane = [(facing + 1) % 3, (facing + 2) % 3]
    if not normal[facing] > 0:
        plane.reverse()
    flat = [np.ascontiguousarray((vertices[ring] - origin)[:, plane]) for ring in oriented]
    return np.concatenate(oriented)[kernel.triangulate(flat)]


def zipped(vertices: Floats, ring: Ints) -> Ints:
    """The triangles (N − 2, 3) of a ring of N vertices, made by the shortest diagonal each time.

    That follows a narrow crack, however it winds through space.
    """
    points = vertices[ring].tolist()
    count = len(ring)
    before = [(corner - 1) % count for corner in range(count)]
    after = [(corner + 1) % count for corner in range(count)]

    def ear(corner: int) -> tuple[float, list[int]]:
        diagonal = math.dist(points[before[corner]], points[after[corner]])
        return diagonal, [before[corner], corner, after[corner]]

    ears = sorted(map(ear, range(count)))  # a sorted list is a heap
    triangles: list[list[int]] = []
    while len(triangles) < count - 2:
        _, triangle = heapq.heappop(ears)
        left, corner, right = triangle
        if (after[left], after[corner], before[corner]) != (corner, right, left):
            continue  # one of its corners is gone
        triangles.append(triangle)
        after[left], before[right] = right, left
        after[corner] = before[corner] = corner
        heapq.heappush(ears, ear(left))
        heapq.heappush(ears, ear(right))
    return ring[np.array(triangles, np.intp).reshape(-1, 3)]

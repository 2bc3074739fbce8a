"""Normals that are smooth across round surfaces and sharp at edges."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from scenegraph.meshes.mesh import Mesh
from scenegraph.support.grouping import components
from scenegraph.support.types import Floats, Ints

#: Triangles that meet at more than this many degrees make a sharp edge.
CREASE = 29.0


class Shaded(NamedTuple):
    """A mesh whose vertices are repeated at sharp edges, each with a unit normal."""

    vertices: Floats
    normals: Floats
    faces: Ints


def shaded(mesh: Mesh) -> Shaded:
    """The same triangles, in order, with a vertex for each smooth fan of corners."""
    normals = mesh.normals()
    areas = np.linalg.norm(normals, axis=1)
    unit = normals / np.where(areas > 0, areas, 1)[:, None]
    start, end = mesh.edges()
    keys = mesh.edge_keys()[0]
    order = np.argsort(keys)
    shared = keys[order[1:]] == keys[order[:-1]]
    a, b = order[1:][shared], order[:-1][shared]
    smooth = (np.vecdot(unit[a // 3], unit[b // 3]) > math.cos(math.radians(CREASE))) & (
        start[a] == end[b]
    )
    a, b = a[smooth], b[smooth]
    a_next, b_next = (c - c % 3 + (c + 1) % 3 for c in (a, b))
    fan = components(len(start), np.concatenate([a, a_next]), np.concatenate([b_next, b]))
    is_first = fan == np.arange(len(fan))
    first, vertex = np.flatnonzero(is_first), (np.cumsum(is_first) - 1)[fan]
    # Weighting by area keeps a large flat face flat beside the small facets of a fillet.
    summed = np.stack([np.bincount(vertex, np.repeat(c, 3), len(first)) for c in normals.T], axis=1)
    length = np.linalg.norm(summed, axis=1, keepdims=True)
    result = np.where(length > 0, summed / np.where(length > 0, length, 1), (0.0, 0.0, 1.0))
    return Shaded(mesh.vertices[start[first]], result, vertex.reshape(-1, 3))

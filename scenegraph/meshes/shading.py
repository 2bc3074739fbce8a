"""Vertex normals that are smooth across round surfaces and sharp at creases."""

import math
from typing import NamedTuple

import numpy as np

from scenegraph.meshes.mesh import Mesh, normalized
from scenegraph.support.grouping import components
from scenegraph.support.types import Floats, Ints

#: Triangles that meet at more than this many degrees make a sharp edge.
CREASE = 29.0


class Shaded(NamedTuple):
    """A mesh whose vertices are repeated at sharp edges, each with a unit normal."""

    vertices: Floats  # (V, 3), mm
    normals: Floats  # (V, 3)
    faces: Ints  # (F, 3)


def shaded(mesh: Mesh) -> Shaded:
    """The same triangles, in order, with a vertex for each fan of corners that no crease parts.

    Corners are numbered as half-edges are: corner 3f + k is where half-edge 3f + k starts.
    """
    face_normals = mesh.normals()
    one, other = smooth_edges(mesh, normalized(face_normals), CREASE)

    # The two half-edges run opposite ways, so each one's start meets the other's end.
    first_of_fan = components(
        mesh.faces.size,
        np.concatenate([one, _next_corner(one)]),
        np.concatenate([_next_corner(other), other]),
    )
    starts_fan = first_of_fan == np.arange(mesh.faces.size)
    fan_of_corner = (np.cumsum(starts_fan) - 1)[first_of_fan]

    vertices = mesh.vertices[mesh.faces.ravel()[starts_fan]]
    normals = _fan_normals(face_normals, fan_of_corner)
    return Shaded(vertices, normals, fan_of_corner.reshape(-1, 3))


def smooth_edges(mesh: Mesh, unit_normals: Floats, crease: float) -> tuple[Ints, Ints]:
    """The two opposite half-edges of each edge at which normals (F, 3) bend under `crease`°."""
    keys, _ = mesh.edge_keys()
    by_edge = np.argsort(keys)
    one, other = by_edge[1:], by_edge[:-1]
    same_edge = keys[one] == keys[other]
    one, other = one[same_edge], other[same_edge]

    start, end = mesh.half_edges()
    opposite = start[one] == end[other]
    cos_bend = np.vecdot(unit_normals[one // 3], unit_normals[other // 3])
    smooth = opposite & (cos_bend > math.cos(math.radians(crease)))
    return one[smooth], other[smooth]


def _next_corner(corners: Ints) -> Ints:
    """The corner that follows each in its own triangle."""
    first = corners - corners % 3
    return first + (corners + 1) % 3


def _fan_normals(face_normals: Floats, fan_of_corner: Ints) -> Floats:
    """The unit normal of each fan, (V, 3), or +Z for one with no area.

    Each of `face_normals` (F, 3) is as long as twice its triangle's area. That weighting keeps a
    large flat face flat beside the small facets of a fillet.
    """
    sums = [np.bincount(fan_of_corner, weights=np.repeat(axis, 3)) for axis in face_normals.T]
    return normalized(np.stack(sums, axis=1), if_zero=(0.0, 0.0, 1.0))

"""Triangles from the polygons of a file, concave ones included."""

from __future__ import annotations

import numpy as np

from scenegraph.errors import FormatError
from scenegraph.meshes.mesh import Mesh, frozen, triangle_normals
from scenegraph.solids import kernel
from scenegraph.support import limits
from scenegraph.support.grouping import grouped
from scenegraph.support.messages import warn
from scenegraph.support.types import Floats, Ints


def triangulated(vertices: Floats, corners: Ints, sizes: Ints) -> tuple[Mesh, Ints]:
    """The mesh of polygons whose `corners` come `sizes` at a time, and each triangle's polygon."""
    limits.check_triangles(int(np.maximum(sizes - 2, 0).sum()))
    if vertices.size and not max(vertices.max(), -vertices.min()) < 1e30:
        raise FormatError("a coordinate is NaN, infinite or absurdly large")
    for index in (corners.min(), corners.max()) if len(corners) else ():
        if not 0 <= index < len(vertices):
            raise FormatError(
                f"vertex index {index} is out of range: there are {len(vertices):,} vertices"
            )
    if (sizes == 3).all():
        return frozen(vertices, corners.reshape(-1, 3)), np.arange(len(sizes))
    if short := np.count_nonzero(sizes < 3):
        warn(f"left out {short:,} of the faces, for having fewer than three corners")
    counts = np.maximum(sizes - 2, 0)
    starts, places = np.cumsum(sizes) - sizes, np.cumsum(counts) - counts
    faces = np.empty((counts.sum(), 3), np.intp)
    proper = np.flatnonzero(counts)
    for some in grouped(sizes[proper], proper):
        steps = np.arange(sizes[some[0]])
        rings = corners[starts[some, None] + steps]
        faces[places[some, None] + steps[:-2]] = _filled(vertices, rings)
    return frozen(vertices, faces), np.repeat(np.arange(len(sizes)), counts)


def strip(corners: Ints) -> Ints:
    """The triangles of a strip, (N, 3), all wound as the first."""
    faces = np.stack([corners[:-2], corners[1:-1], corners[2:]], axis=1)
    faces[1::2] = faces[1::2, [1, 0, 2]]
    return faces


def clipped(vertices: Floats, rings: list[Ints]) -> Ints:
    """The triangles of any polygon, given as its outline and then its holes, wound as the first."""
    loops = [vertices[ring] - vertices[rings[0][0]] for ring in rings]
    normals = np.array([np.cross(loop, np.roll(loop, -1, axis=0)).sum(axis=0) for loop in loops])
    axis = np.abs(normals[0]).argmax()
    plane = [(axis + 1) % 3, (axis + 2) % 3][:: 1 if normals[0, axis] > 0 else -1]
    ways = [1] + [-1 if along > 0 else 1 for along in normals[1:] @ normals[0]]
    flat = [np.ascontiguousarray(loop[::way, plane]) for loop, way in zip(loops, ways, strict=True)]
    corners = np.concatenate([ring[::way] for ring, way in zip(rings, ways, strict=True)])
    return corners[kernel.triangulate(flat)]


def _filled(vertices: Floats, rings: Ints) -> Ints:
    """(N, size − 2, 3) triangles of N polygons of one size."""
    faces = fans(rings)
    pending = np.arange(len(rings) if rings.shape[1] > 3 else 0)
    # A fan is right where none of it faces backward. One of the first two suits any quadrilateral.
    for apex in range(2):
        faces[pending] = fans(np.roll(rings[pending], -apex, axis=1))
        a, b, c = np.moveaxis(vertices[faces[pending]], 2, 0)
        each = triangle_normals(a, b, c)
        normals = each.sum(axis=1)
        folded = (np.vecdot(each, normals[:, None]) <= 0).any(axis=1) & normals.any(axis=1)
        pending = pending[folded]
    for i in pending:
        faces[i] = clipped(vertices, [rings[i]])
    return faces


def fans(rings: Ints) -> Ints:
    """(N, size − 2, 3) triangles that share the first corner of each of N rings."""
    return np.stack(np.broadcast_arrays(rings[:, :1], rings[:, 1:-1], rings[:, 2:]), axis=2)

"""A checked triangle mesh from the faces of a file, concave polygons included."""

from typing import NamedTuple

import numpy as np

from scenegraph.errors import FormatError
from scenegraph.meshes.mesh import Mesh, frozen, triangle_normals
from scenegraph.solids.filling import clipped
from scenegraph.support import limits
from scenegraph.support.grouping import grouped
from scenegraph.support.messages import warn
from scenegraph.support.types import Bools, Floats, Ints


class Triangulation(NamedTuple):
    """A mesh, and where its triangles came from."""

    mesh: Mesh
    polygon: Ints  # (F,): the polygon that each triangle is part of


def triangle_mesh(vertices: Floats, faces: Ints | None = None, *, first_index: int = 0) -> Mesh:
    """The mesh of vertices (V, 3) and triangles (F, 3), once they prove sound.

    Without `faces`, every three vertices in a row are a triangle. `first_index` is the number that
    the file gives its first vertex.
    """
    if faces is None:
        faces = np.arange(len(vertices)).reshape(-1, 3)
    elif first_index:
        faces = faces - first_index
    _check(vertices, faces, len(faces), first_index)
    return frozen(vertices, faces)


def triangulated(
    vertices: Floats, corners: Ints, sizes: Ints, *, first_index: int = 0
) -> Triangulation:
    """The mesh of vertices (V, 3) and polygons of any size, once they prove sound.

    `corners` holds the vertex indices of all the polygons in a row, and `sizes` (polygons,) says
    how many each takes. `first_index` is the number that the file gives its first vertex.
    """
    if first_index:
        corners = corners - first_index
    triangle_counts = np.maximum(sizes - 2, 0)
    _check(vertices, corners, int(triangle_counts.sum()), first_index)
    polygons = np.arange(len(sizes))
    if (sizes == 3).all():
        return Triangulation(frozen(vertices, corners.reshape(-1, 3)), polygons)
    too_short = np.count_nonzero(sizes < 3)
    if too_short:
        warn(f"left out {too_short:,} of the faces, for having fewer than three corners")
    first_corner = np.cumsum(sizes) - sizes
    first_triangle = np.cumsum(triangle_counts) - triangle_counts
    faces = np.empty((triangle_counts.sum(), 3), np.intp)
    proper = np.flatnonzero(triangle_counts)
    for same_size in grouped(sizes[proper], proper):
        size = sizes[same_size[0]]
        outlines = corners[first_corner[same_size, None] + np.arange(size)]  # (N, size)
        triangles = first_triangle[same_size, None] + np.arange(size - 2)  # (N, size − 2)
        faces[triangles] = _filled(vertices, outlines)
    return Triangulation(frozen(vertices, faces), np.repeat(polygons, triangle_counts))


def _check(vertices: Floats, corners: Ints, triangle_count: int, first_index: int) -> None:
    """Refuse too many triangles, a wild coordinate, or a corner that is no vertex."""
    limits.check_triangles(triangle_count)
    if vertices.size and not max(vertices.max(), -vertices.min()) < limits.LARGEST_NUMBER:
        raise FormatError("a coordinate is NaN, infinite or absurdly large")
    check_corners(corners, len(vertices), first_index)


def check_corners(corners: Ints, vertex_count: int, first_index: int = 0) -> None:
    """Refuse a corner, counted from 0, that is no vertex. The error counts from `first_index`."""
    if not corners.size:
        return
    for index in int(corners.min()), int(corners.max()):
        if not 0 <= index < vertex_count:
            raise index_out_of_range(index + first_index, vertex_count)


def index_out_of_range(index: int, vertex_count: int) -> FormatError:
    """The error for a corner that is no vertex."""
    return FormatError(f"vertex index {index} is out of range: there are {vertex_count:,} vertices")


def strip(corners: Ints) -> Ints:
    """The triangles (N − 2, 3) of a strip of N corners, all wound as the first."""
    faces = np.stack([corners[:-2], corners[1:-1], corners[2:]], axis=1)
    faces[1::2] = faces[1::2, [1, 0, 2]]
    return faces


def fans(outlines: Ints) -> Ints:
    """The triangles (N, size − 2, 3) that share the first corner of each outline (N, size)."""
    apex = outlines[:, :1]
    return np.stack(np.broadcast_arrays(apex, outlines[:, 1:-1], outlines[:, 2:]), axis=2)


def _filled(vertices: Floats, outlines: Ints) -> Ints:
    """The triangles (N, size − 2, 3) of N polygons of one size, whose outlines are (N, size)."""
    faces = fans(outlines)
    if outlines.shape[1] == 3:
        return faces
    # A fan is right where none of it faces backward. One of the first two suits any quadrilateral.
    wrong = np.flatnonzero(_is_folded(vertices, faces))
    faces[wrong] = fans(np.roll(outlines[wrong], -1, axis=1))
    for polygon in wrong[_is_folded(vertices, faces[wrong])]:
        faces[polygon] = clipped(vertices, [outlines[polygon]])
    return faces


def _is_folded(vertices: Floats, faces: Ints) -> Bools:
    """Whether each of N fans (N, triangles, 3) has a triangle that does not face the fan's way."""
    normals = triangle_normals(*np.moveaxis(vertices[faces], 2, 0))  # (N, triangles, 3)
    fan_normals = normals.sum(axis=1)
    faces_backward = np.vecdot(normals, fan_normals[:, None]) <= 0
    has_area = fan_normals.any(axis=1)
    return faces_backward.any(axis=1) & has_area

"""Dropping what a mesh does not need: unused vertices, and collapsed or repeated triangles."""

import numpy as np

from scenegraph.meshes import hashing
from scenegraph.meshes.hashing import Hashes
from scenegraph.meshes.mesh import Mesh, frozen
from scenegraph.support.types import Bools, Ints


def without_unused(mesh: Mesh) -> Mesh:
    """The mesh without the vertices that no triangle uses."""
    used = np.zeros(len(mesh.vertices), bool)
    used[mesh.faces] = True
    if used.all():
        return frozen(*mesh)
    new_index = np.cumsum(used) - 1
    return frozen(mesh.vertices[used], new_index[mesh.faces])


def only(mesh: Mesh, triangles: Ints | Bools) -> Mesh:
    """Some of a mesh's triangles, with only the vertices that they use."""
    faces = mesh.faces[triangles]
    if faces.size < len(mesh.vertices):  # a small piece is spared a pass over every vertex
        used, corners = np.unique(faces, return_inverse=True)
        return frozen(mesh.vertices[used], corners.reshape(-1, 3))
    return without_unused(Mesh(mesh.vertices, faces))


def without_collapsed(mesh: Mesh) -> Mesh:
    """The mesh without triangles that name a vertex twice, and then without unused vertices."""
    a, b, c = mesh.faces.T
    is_proper = (a != b) & (b != c) & (c != a)
    if not is_proper.all():
        mesh = Mesh(mesh.vertices, mesh.faces[is_proper])
    return without_unused(mesh)


def without_repeats(mesh: Mesh, *, either_way: bool = False) -> Mesh:
    """The mesh with only the first copy of each triangle.

    With `either_way`, a triangle that faces the other way is a copy too.
    """
    _, first = np.unique(face_hashes(mesh.faces, either_way=either_way), return_index=True)
    return frozen(mesh.vertices, mesh.faces[np.sort(first)])


def are_two_sided(mesh: Mesh) -> Bools:
    """(F,): whether each triangle is stored as often one way round as the other."""
    sideless = face_hashes(mesh.faces, either_way=True)
    _, triangle = np.unique(sideless, return_inverse=True)
    side = np.where(face_hashes(mesh.faces, either_way=False) == sideless, 1, -1)
    return np.bincount(triangle, side)[triangle] == 0


def face_hashes(faces: Ints, *, either_way: bool) -> Hashes:
    """A hash (F,) of each triangle (F, 3), whichever corner it starts at."""
    if either_way:
        canonical = np.sort(faces, axis=1)
    else:
        lowest_corner = faces.argmin(axis=1)[:, None]
        canonical = np.take_along_axis(faces, (lowest_corner + np.arange(3)) % 3, axis=1)
    return hashing.point_hashes(canonical.astype(np.float64))

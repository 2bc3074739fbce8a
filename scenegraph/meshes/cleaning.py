"""Dropping what a mesh does not need: unused vertices, and collapsed or repeated triangles."""

from __future__ import annotations

import numpy as np

from scenegraph.meshes import hashing
from scenegraph.meshes.mesh import Mesh, frozen


def without_unused(mesh: Mesh) -> Mesh:
    """The mesh without the vertices that no triangle uses."""
    used = np.zeros(len(mesh.vertices), bool)
    used[mesh.faces] = True
    if used.all():
        return frozen(*mesh)
    new_index = np.cumsum(used) - 1
    return frozen(mesh.vertices[used], new_index[mesh.faces])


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
    if either_way:
        canonical = np.sort(mesh.faces, axis=1)
    else:
        lowest_corner = mesh.faces.argmin(axis=1)[:, None]
        from_lowest = (lowest_corner + np.arange(3)) % 3
        canonical = np.take_along_axis(mesh.faces, from_lowest, axis=1)
    _, first = np.unique(hashing.point_hashes(canonical.astype(np.float64)), return_index=True)
    return frozen(mesh.vertices, mesh.faces[np.sort(first)])


def may_have_repeats(mesh: Mesh) -> bool:
    """False if no two triangles have the same vertices. Far cheaper than `without_repeats`."""
    vertex_hashes = hashing.mix(hashing.index_keys(len(mesh.vertices)))
    a, b, c = vertex_hashes[mesh.faces.T]
    face_hashes = np.sort(a + b + c)
    return bool((face_hashes[1:] == face_hashes[:-1]).any())

"""Triangle meshes as two arrays, and what can be measured on them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from scenegraph.errors import BadValueError
from scenegraph.support import arguments
from scenegraph.support.types import Bools, Floats, Ints, read_only

#: How far, in mm, a facet may lie from the true round surface, unless the user says otherwise.
CHORD_ERROR = 0.01
#: The relative precision of coordinates that were computed in 64 bits, or stored in 32.
DOUBLE = 1e-12
SINGLE = float(np.finfo(np.float32).eps)


class Mesh(NamedTuple):
    """Vertices (V, 3) in mm, and triangles (F, 3) that run anticlockwise seen from outside."""

    vertices: Floats
    faces: Ints

    def cones(self) -> Floats:
        """Each triangle's signed volume to an apex on the mesh, which keeps digits far away."""
        if not len(self.faces):
            return np.zeros(0)
        a, b, c = (self.vertices - self.vertices[self.faces[0, 0]])[self.faces.T]
        return np.einsum("ij,ij->i", a, np.cross(b, c)) / 6

    def normals(self) -> Floats:
        """Each triangle's normal, as long as twice its area."""
        a, b, c = self.vertices[self.faces.T]
        return np.cross(b - a, c - a)

    def edges(self) -> tuple[Ints, Ints]:
        """The start and end vertex of every side of every triangle, three to a triangle."""
        return self.faces.ravel(), self.faces[:, [1, 2, 0]].ravel()

    def edge_keys(self) -> tuple[Ints, Bools]:
        """A number per side that ignores its direction, and whether it runs upward in index."""
        start, end = self.edges()
        return np.minimum(start, end) * len(self.vertices) + np.maximum(start, end), start < end

    def mapped(self, linear: Floats) -> Mesh:
        """The mesh under a 3×3 matrix; a mirror reverses the winding, so it stays outward."""
        faces = self.faces[:, ::-1] if np.linalg.det(linear) < 0 else self.faces
        return frozen(self.vertices @ linear.T + 0.0, faces)


def frozen(vertices: Any, faces: Any) -> Mesh:
    """A mesh that takes over good arrays, and locks them."""
    return Mesh(
        read_only(np.ascontiguousarray(vertices, np.float64)),
        read_only(np.ascontiguousarray(faces, np.intp)),
    )


def checked(vertices: Any, faces: Any) -> Mesh:
    """A mesh that takes over arrays from outside, once they prove to be one."""
    points, corners = arguments.rows(vertices, 3, "vertices"), np.asarray(faces)
    if corners.size == 0:
        return EMPTY
    if points.ndim != 2 or corners.shape[1:] != (3,) or corners.dtype.kind not in "iu":
        raise BadValueError(
            "a mesh needs (V, 3) vertices and (F, 3) whole-number faces, "
            f"got {points.shape} and {corners.shape} of {corners.dtype}"
        )
    for index in corners.min(), corners.max():
        if not 0 <= index < len(points):
            raise BadValueError(
                f"vertex index {index} is out of range: there are {len(points)} vertices"
            )
    return frozen(points, corners)


def concatenate(meshes: list[Mesh]) -> Mesh:
    """Several meshes as one, with nothing joined."""
    starts = np.cumsum([0] + [len(mesh.vertices) for mesh in meshes])
    return frozen(
        np.concatenate([EMPTY.vertices] + [mesh.vertices for mesh in meshes]),
        np.concatenate([EMPTY.faces] + [m.faces + s for m, s in zip(meshes, starts, strict=False)]),
    )


EMPTY = frozen(np.zeros((0, 3)), np.zeros((0, 3)))

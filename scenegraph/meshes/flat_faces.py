"""A mesh as a polyhedron: its coplanar triangles merged into faces, which may have holes."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from scenegraph.meshes import nesting
from scenegraph.meshes.coplanar import Planes, coplanar_groups, planes_of
from scenegraph.meshes.mesh import Mesh
from scenegraph.meshes.rings import ring_normal, walked_rings
from scenegraph.meshes.shells import find_shells, manifold_pairs, separated
from scenegraph.support.grouping import grouped
from scenegraph.support.types import Bools, Floats, Ints

#: Faces that meet at fewer radians than this may do so along a line that is not straight.
_LEAST_CREASE = 1e-3


class FlatFace(NamedTuple):
    """A polygon in space. Seen from outside, its outline runs anticlockwise."""

    center: list[float]  # a point of its plane, in mm
    normal: list[float]  # a unit vector, outward
    #: The numbers of its vertices: the outline, and then each hole.
    rings: list[list[int]]


type Shell = list[FlatFace]


class Polyhedron(NamedTuple):
    """Bodies, each of which is an outer shell and then its cavities. No two share a vertex."""

    vertices: Floats  # (V, 3), in mm
    bodies: list[list[Shell]]
    #: How far, in mm, a vertex may be from the plane of its face.
    tolerance: float

    @property
    def face_count(self) -> int:
        """In all its shells."""
        return sum(len(shell) for body in self.bodies for shell in body)


def flatness(vertices: Floats, precision: float) -> float:
    """How far, in mm, rounding to a relative `precision` may have put vertices off a plane."""
    return float(np.clip(2 * precision * np.abs(vertices).max(initial=0), 1e-8, 1e-3))


def polyhedron_of(mesh: Mesh, tolerance: float, *, is_closed: bool = True) -> Polyhedron:
    """That of a welded mesh, to a tolerance in mm. Of an open one, each shell is a body."""
    if not len(mesh.faces):
        return Polyhedron(mesh.vertices, [], 0.0)
    shell_of_triangle = find_shells(mesh).shell_of_face
    mesh = separated(mesh, shell_of_triangle)
    volumes = np.bincount(shell_of_triangle, mesh.signed_volumes()).astype(float)
    body_of_triangle = shell_of_triangle
    if is_closed:
        bodies = nesting.facing_outward(mesh, shell_of_triangle, volumes, trust_winding=True)
        body_of_triangle = bodies.body_of_face

    shells: dict[int, Shell] = defaultdict(list)
    for triangle, face in _faces(mesh, tolerance):
        shells[shell_of_triangle.item(triangle)].append(face)
    body_of_shell = np.empty(len(volumes), np.intp)
    body_of_shell[shell_of_triangle] = body_of_triangle
    largest_first = np.array([n for n in np.argsort(-volumes, kind="stable") if n in shells], int)
    by_body = grouped(body_of_shell[largest_first], largest_first)
    return Polyhedron(mesh.vertices, [[shells[n] for n in body] for body in by_body], tolerance)


def _faces(mesh: Mesh, tolerance: float) -> list[tuple[int, FlatFace]]:
    """Each face that has an area, with one of its triangles."""
    one, other = manifold_pairs(mesh.edge_keys()[0])
    starts, ends = mesh.half_edges()
    are_opposite = starts[one] == ends[other]
    one, other = one[are_opposite], other[are_opposite]
    groups = coplanar_groups(mesh, one // 3, other // 3, tolerance)
    _, first_triangles, face_of_triangle = np.unique(groups, return_index=True, return_inverse=True)
    planes = planes_of(mesh, face_of_triangle)

    face = np.repeat(face_of_triangle, 3)  # by half-edge
    beyond = np.full(len(face), -1)
    beyond[one], beyond[other] = face[other], face[one]
    borders = np.flatnonzero(face != beyond)
    is_corner = _are_corners(mesh, planes, starts[borders], face[borders], beyond[borders])

    onward: list[dict[int, list[int]]] = [defaultdict(list) for _ in first_triangles]
    for own, start, end in np.column_stack([face, starts, ends])[borders].tolist():
        onward[own][start].append(end)
    rings_by_face = [walked_rings(each) for each in onward]
    for ring in (ring for rings in rings_by_face for ring in rings):
        if is_corner[ring].sum() < 3:
            is_corner[ring] = True

    faces = []
    for triangle, center, normal, rings in zip(
        first_triangles.tolist(), planes.centers, planes.normals, rings_by_face, strict=True
    ):
        rings = [
            [vertex for vertex in ring if is_corner[vertex]] for ring in rings if len(ring) > 2
        ]
        if len(rings) > 1:
            rings.sort(key=lambda ring: -ring_normal(mesh.vertices[ring]) @ normal)
        if rings and normal.any():
            faces.append((triangle, FlatFace(center.tolist(), normal.tolist(), rings)))
    return faces


def _are_corners(mesh: Mesh, planes: Planes, starts: Ints, face: Ints, beyond: Ints) -> Bools:
    """(V,): false for a vertex in the middle of a straight edge, given each border's half-edges."""
    creases = np.linalg.norm(np.cross(planes.normals[face], planes.normals[beyond]), axis=1)
    is_corner = np.bincount(starts, minlength=len(mesh.vertices)) != 2
    is_corner[starts[(beyond < 0) | (creases < _LEAST_CREASE)]] = True
    return is_corner

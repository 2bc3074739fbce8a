"""`Facets`: a mesh's triangles, their neighbours, and the flat pieces that they make up."""

from collections.abc import Callable
from functools import cached_property

import attrs
import numpy as np

from scenegraph.meshes.coplanar import coplanar_groups, planes_of
from scenegraph.meshes.flat_faces import flatness
from scenegraph.meshes.mesh import Mesh
from scenegraph.meshes.shells import manifold_pairs
from scenegraph.support.grouping import distinct
from scenegraph.support.types import Bools, Floats, Ints

#: Rounding is taken to be at least this, in mm: a mesh may have been coarser than it now looks.
_LEAST_ROUNDING = 1e-4
#: The label of a triangle that is in no region, and the neighbour beyond an open edge.
NONE = -1


@attrs.frozen(eq=False, slots=False)
class Facets:
    """F triangles and their 3F half-edges. Half-edge h belongs to triangle h // 3."""

    mesh: Mesh
    #: How far, in mm, rounding may have moved a vertex.
    rounding: float
    #: (F,): the number of the facet, a connected flat piece, that each triangle is in.
    facet: Ints
    #: (F, 3): the unit normal of each triangle's facet.
    normals: Floats
    #: (F,): each triangle's, in mm².
    areas: Floats
    #: (3F,): the vertex that each half-edge starts from.
    start: Ints
    #: (3F,): the triangle on its other side, or `NONE`.
    beyond: Ints
    #: (3F,): the angle between the two facets, in radians: positive if convex, 0 within a facet.
    bend: Floats

    @classmethod
    def of(cls, mesh: Mesh, precision: float) -> Facets:
        """Those of a welded mesh whose coordinates have a relative `precision`."""
        rounding = max(flatness(mesh.vertices, precision), _LEAST_ROUNDING)
        start, end = mesh.half_edges()
        one, other = manifold_pairs(mesh.edge_keys()[0])
        are_opposite = start[one] == end[other]
        one, other = one[are_opposite], other[are_opposite]
        beyond = np.full(len(start), NONE)
        beyond[one], beyond[other] = other // 3, one // 3

        groups = coplanar_groups(mesh, one // 3, other // 3, rounding)
        facet = np.unique(groups, return_inverse=True)[1]
        normals = planes_of(mesh, facet).normals[facet]

        is_between_facets = facet[one // 3] != facet[other // 3]
        one, other = one[is_between_facets], other[is_between_facets]
        own_normals, other_normals = normals[one // 3], normals[other // 3]
        turn = np.cross(own_normals, other_normals)
        along = mesh.vertices[end[one]] - mesh.vertices[start[one]]
        sines = np.copysign(lengths(turn), np.vecdot(turn, along))
        bend = np.zeros(len(start))
        bend[one] = bend[other] = np.arctan2(sines, np.vecdot(own_normals, other_normals))
        return cls(mesh, rounding, facet, normals, mesh.areas(), start, beyond, bend)

    def corners(self, triangles: Ints) -> Floats:
        """(N, corner, x y z), in mm."""
        return self._corners.take(triangles, axis=0)

    def vectors(self, half_edges: Ints) -> Floats:
        """(N, 3): from the start of each to its end, in mm."""
        return self._vectors.take(half_edges, axis=0)

    @cached_property
    def edge_lengths(self) -> Floats:
        """(3F,), in mm."""
        return lengths(self._vectors)

    @cached_property
    def _corners(self) -> Floats:
        return self.mesh.vertices.take(self.mesh.faces, axis=0)

    @cached_property
    def _vectors(self) -> Floats:
        return (np.roll(self._corners, -1, axis=1) - self._corners).reshape(-1, 3)

    def borders(self, label: Ints) -> Ints:
        """The half-edges round the regions that a label (F,) marks, except any open ones."""
        half_edges = half_edges_of(np.flatnonzero(label != NONE))
        half_edges = half_edges[self.beyond[half_edges] != NONE]
        return half_edges[label[half_edges // 3] != label[self.beyond[half_edges]]]

    def creases_inside(self, label: Ints) -> Ints:
        """The bent half-edges that have one region of a label (F,) on both sides."""
        half_edges = half_edges_of(np.flatnonzero(label != NONE))
        half_edges = half_edges[self.bend[half_edges] != 0]
        return half_edges[label[half_edges // 3] == label[self.beyond[half_edges]]]

    def spread(self, label: Ints, belongs: Callable[[Ints, Ints], Bools]) -> Ints:
        """A label (F,), with each region spread through the triangles that have none.

        `belongs(triangles, regions)` says whether each may join the region that has reached it.
        """
        label, half_edges = label.copy(), self.borders(label)
        while len(half_edges):
            triangles, regions = self.beyond[half_edges], label[half_edges // 3]
            is_free = (triangles != NONE) & (label[triangles] == NONE)
            triangles, regions = triangles[is_free], regions[is_free]
            joins = belongs(triangles, regions)
            label[triangles[joins]] = regions[joins]
            half_edges = half_edges_of(distinct(triangles[joins]))
        return label


def half_edges_of(triangles: Ints) -> Ints:
    """(3N,): those of N triangles."""
    return (3 * triangles[:, None] + np.arange(3)).ravel()


def lengths(vectors: Floats) -> Floats:
    """(...,): those of vectors (..., 3)."""
    return np.sqrt(np.einsum("...i,...i", vectors, vectors))


def most(values: Floats) -> Floats:
    """(N,): the greatest in each row of (N, 3). NumPy's `max` is slow on so short an axis."""
    return np.maximum(np.maximum(values[:, 0], values[:, 1]), values[:, 2])


def least(values: Floats) -> Floats:
    """(N,): the least in each row of (N, 3)."""
    return np.minimum(np.minimum(values[:, 0], values[:, 1]), values[:, 2])


def renumbered(label: Ints, is_kept: Bools) -> Ints:
    """A label with only some of its regions, which keep their order and are numbered from 0."""
    numbers = np.where(is_kept, np.cumsum(is_kept) - 1, NONE)
    return np.append(numbers, NONE)[label]

"""Finding a plane in which a mesh is its own mirror image.

The shape is what counts, not the triangles: points all over the surface are reflected, and each
must land on the surface again. A reflection is its own inverse, so one direction is enough.
Importing this module loads numba.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scenegraph.meshes import closure
from scenegraph.meshes.mesh import CHORD_ERROR, EMPTY, Mesh, normalized
from scenegraph.meshes.mirror_planes import Plane, candidate_planes
from scenegraph.meshes.shading import smooth_edges
from scenegraph.meshes.triangle_tree import TriangleTree
from scenegraph.support.types import Floats, Ints

#: How far a reflected point may miss, in mm: on flat faces, and at most on round ones.
_FLAT_TOLERANCE = 1e-3
_ROUND_TOLERANCE = 0.1
#: Slivers hide a mesher's chord error, which on doubly curved faces exceeds what was asked for.
_LEAST_ROUND_TOLERANCE = 3 * CHORD_ERROR
#: On a small part, none is more than this share of its size.
_FLAT_SHARE = 1e-4
_ROUND_SHARE = 1e-2
#: Triangles that meet at under this many degrees are facets of a round face. An octagon is not.
_FACET_BEND = 42.0
#: A plane that misses by less than this share of the part's size is worth adjusting.
_NEAR_SHARE = 5e-3
_FITTED_TRIANGLES = 1000
_FITTING_STEPS = 4
#: Points are tried in batches that end here, as most planes fail on the first few.
_BATCH_ENDS = (128, 4096)


def planes_of_symmetry(
    mesh: Mesh, precision: float, normal: Floats, points: Floats
) -> Iterator[Plane]:
    """Planes of symmetry, the best first; none for a chiral mesh.

    Those that reflect the very facets come before those that only reflect the round shape. Then
    come those that hold most `points` (N, 3), and then those with the unit `normal` (3,).
    `precision` is the relative rounding of the coordinates.
    """
    if not mesh.areas().any():
        return
    facet_edges = smooth_edges(mesh, normalized(mesh.normals()), _FACET_BEND)
    surface = _Surface(mesh, precision, facet_edges)
    planes = candidate_planes(mesh, facet_edges, normal)
    planes.sort(key=lambda each: int(np.sum(abs(each.heights(points)) > surface.flat_tolerance)))
    yield from filter(surface.has_mirrored_facets, planes)
    for plane in planes:
        if surface.is_nearly_mirrored(plane):
            fitted = surface.fitted(plane)
            yield from filter(surface.has_mirrored_shape, [plane, fitted])


class _Samples:
    """Points (N, 3) on some triangles, each with the tolerance (N,) of the round faces there."""

    def __init__(self, mesh: Mesh, triangle_tolerances: Floats) -> None:
        self._tree = TriangleTree(EMPTY, mesh)
        corners = mesh.vertices[mesh.faces]  # (F, 3, 3)
        mid_edges = (corners + corners[:, [1, 2, 0]]) / 2
        _, first_use = np.unique(mesh.edge_keys()[0], return_index=True)
        used = np.unique(mesh.faces)
        points = [mesh.vertices[used], mid_edges.reshape(-1, 3)[first_use], corners.mean(axis=1)]
        tolerances = [
            _greatest_at_vertices(mesh, triangle_tolerances)[used],
            triangle_tolerances[first_use // 3],
            triangle_tolerances,
        ]
        self._points, self._tolerances = np.concatenate(points), np.concatenate(tolerances)
        shuffled = np.random.default_rng(0).permutation(len(self._points))
        self._batches = np.split(shuffled, _BATCH_ENDS)
        #: Points that have ruled a plane out. One small feature may rule out all of a gear's.
        self._witnesses = np.zeros(0, np.intp)

    def nearest(self, points: Floats, bound: float) -> Floats:
        """The nearest point on the triangles to each of some (N, 3); NaN beyond `bound` mm."""
        return self._tree.nearest(points, bound)

    def land_on_surface(self, plane: Plane, least: float, most: float) -> bool:
        """Whether every reflected point does, within its tolerance clipped to a range in mm."""
        for batch in self._witnesses, *self._batches:
            bounds = self._tolerances[batch].clip(least, most)
            nearest = self._tree.nearest(plane.reflected(self._points[batch]), bounds)
            missed = batch[np.isnan(nearest[:, 0])]
            if len(missed):
                self._witnesses = np.union1d(self._witnesses, missed[:1])
                return False
        return True


class _Facets(NamedTuple):
    """Some triangles, to fit a plane to."""

    centers: Floats  # (N, 3), mm
    normals: Floats  # (N, 3), of unit length
    weights: Floats  # (N,): more for large ones, and far more for those of flat faces


class _Surface:
    """A mesh, ready to be compared with its reflections."""

    def __init__(self, mesh: Mesh, precision: float, facet_edges: tuple[Ints, Ints]) -> None:
        size = float(np.linalg.norm(np.ptp(mesh.vertices, axis=0)))
        rounding = 4 * precision * float(abs(mesh.vertices).max())
        self.flat_tolerance = min(_FLAT_TOLERANCE, _FLAT_SHARE * size) + rounding
        self._round_tolerance = min(_ROUND_TOLERANCE, _ROUND_SHARE * size) + rounding
        self._near = _NEAR_SHARE * size + self._round_tolerance

        # Either side may be off the round surface by its chord error.
        chord_errors = _chord_errors(mesh, facet_edges)  # (F,)
        is_round = chord_errors > self.flat_tolerance / 10
        on_round_faces = np.maximum(2 * chord_errors, _LEAST_ROUND_TOLERANCE)
        tolerances = self.flat_tolerance + np.where(is_round, on_round_faces, 0)
        self._samples = [_Samples(mesh, tolerances)]
        rim = closure.open_edges(mesh)  # (E, 2)
        if len(rim):  # an opening has no surface to sample, so its rim must land on a rim
            rim_tolerances = _greatest_at_vertices(mesh, tolerances)[rim].max(axis=1)
            self._samples.append(_Samples(Mesh(mesh.vertices, rim[:, [0, 1, 1]]), rim_tolerances))

        chosen = np.random.default_rng(0).permutation(len(mesh.faces))[:_FITTED_TRIANGLES]
        some = Mesh(mesh.vertices, mesh.faces[chosen])
        self._facets = _Facets(
            centers=some.vertices[some.faces].mean(axis=1),
            normals=normalized(some.normals()),
            weights=np.sqrt(some.areas()) / tolerances[chosen],
        )

    def has_mirrored_facets(self, plane: Plane) -> bool:
        """Whether the facets are their own reflection, however they are cut into triangles."""
        return self._lands(plane, self.flat_tolerance, self.flat_tolerance)

    def has_mirrored_shape(self, plane: Plane) -> bool:
        """Whether the shape is its own reflection, however its round faces are faceted."""
        return self._lands(plane, self.flat_tolerance, self._round_tolerance)

    def is_nearly_mirrored(self, plane: Plane) -> bool:
        """Whether some triangles land so near the surface that a plane close by may do."""
        reflected = plane.reflected(self._facets.centers[: _BATCH_ENDS[0]])
        return not np.isnan(self._samples[0].nearest(reflected, self._near)).any()

    def fitted(self, plane: Plane) -> Plane:
        """A plane adjusted by point-to-plane ICP, since uneven facets shift a first guess."""
        centers, normals, weights = self._facets
        for _ in range(_FITTING_STEPS):
            reflected = plane.reflected(centers)
            outward = Plane(plane.normal, 0.0).reflected(normals)
            misses = reflected - self._samples[0].nearest(reflected, self._near)
            residuals = np.nan_to_num(np.vecdot(misses, outward))  # (N,), mm

            # The derivatives of the residuals by the plane's two tilts and its offset: (N, 3).
            across = np.linalg.svd(plane.normal[None]).Vh[1:]  # (2, 3)
            facing = (outward @ plane.normal)[:, None]
            heights = plane.heights(centers)[:, None]
            by_tilt = -2 * (facing * centers + heights * outward) @ across.T
            jacobian = np.hstack([by_tilt, 2 * facing])
            step = np.linalg.lstsq(jacobian * weights[:, None], -residuals * weights)[0]
            normal = plane.normal + step[:2] @ across
            length = np.linalg.norm(normal)
            plane = Plane(normal / length, (plane.offset + step[2]) / length)
        return plane

    def _lands(self, plane: Plane, least: float, most: float) -> bool:
        return all(samples.land_on_surface(plane, least, most) for samples in self._samples)


def _chord_errors(mesh: Mesh, facet_edges: tuple[Ints, Ints]) -> Floats:
    """(F,): about how far, in mm, the facets at each triangle's corners are from a round surface.

    Facets of width w that bend by an angle β lie within w β / 8 of the arc through their edges.
    """
    one, other = facet_edges
    start, end = mesh.half_edges()
    normals, areas = normalized(mesh.normals()), mesh.areas()
    lengths = np.linalg.norm(mesh.vertices[start[one]] - mesh.vertices[end[one]], axis=1)
    widths = 2 * np.minimum(areas[one // 3], areas[other // 3]) / lengths
    bends = np.linalg.norm(normals[one // 3] - normals[other // 3], axis=1)  # about, in radians
    at_vertex = np.zeros(len(mesh.vertices))
    for vertices in start[one], end[one]:
        np.maximum.at(at_vertex, vertices, widths * bends / 8)
    return at_vertex[mesh.faces].max(axis=1)


def _greatest_at_vertices(mesh: Mesh, by_triangle: Floats) -> Floats:
    """(V,): the greatest of some values (F,) among the triangles at each vertex."""
    greatest = np.zeros(len(mesh.vertices))
    np.maximum.at(greatest, mesh.faces, by_triangle[:, None])
    return greatest

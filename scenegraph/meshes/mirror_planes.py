"""The few planes in which a mesh may be symmetric.

Such a plane passes through the centroid of the surface, and its normal is a principal axis. Where
the principal moments are equal, as on a nut or a gear, those axes say nothing, and *landmarks* do:
a plane of symmetry either holds a landmark, or swaps it with a like one.
"""

from typing import NamedTuple

import numpy as np

from scenegraph.meshes.mesh import Mesh, normalized
from scenegraph.support.grouping import components
from scenegraph.support.types import Floats, Ints

#: Like landmarks differ by less than this share: of their areas, and of the part's radius.
_ALIKE = 0.02
#: A landmark gives a direction only if it is this share of the part's radius off a point or line.
_APART = 0.05
#: The rarest landmark is sought among so many, and is paired with at most so many like ones.
_MOST_CHOICES = 200
_MOST_PARTNERS = 400
#: So many of the farthest vertices are landmarks too, for a part that is all one smooth face.
_FARTHEST_VERTICES = 24


class Plane(NamedTuple):
    """The points p with `normal` · p = `offset`."""

    normal: Floats  # (3,), of unit length
    offset: float  # mm

    def heights(self, points: Floats) -> Floats:
        """How far each of some points (N, 3) is above it: (N,), in mm."""
        return points @ self.normal - self.offset

    def reflected(self, points: Floats) -> Floats:
        """The mirror images (N, 3) of some points."""
        return points - 2 * np.outer(self.heights(points), self.normal)

    def reflection(self) -> Floats:
        """The 4×4 matrix that gives a mirror image."""
        matrix = np.eye(4)
        matrix[:3] -= 2 * np.outer(self.normal, [*self.normal, -self.offset])
        return matrix


def candidate_planes(mesh: Mesh, facet_edges: tuple[Ints, Ints], normal: Floats) -> list[Plane]:
    """Planes to try, starting with those that have the unit `normal` (3,), or that of an axis.

    `facet_edges` holds the two half-edges of each edge that lies within one flat or round face.
    """
    areas = mesh.areas()
    corners = mesh.vertices[mesh.faces]  # (F, 3, 3)
    centroid = areas @ corners.mean(axis=1) / areas.sum()
    corners = corners - centroid
    points = mesh.vertices[np.unique(mesh.faces)] - centroid
    distances = np.linalg.norm(points, axis=1)
    radius = distances.max()

    plain = [normal, *np.eye(3)[[1, 0, 2]]]
    axes = _principal_axes(corners, areas)
    farthest = points[np.argsort(-distances, kind="stable")[:_FARTHEST_VERTICES]]
    found = [
        *_landmark_normals(*_face_centers(corners, areas, facet_edges), axes, radius),
        *_landmark_normals(farthest, np.ones(len(farthest)), axes, radius),
    ]
    normals = _distinct(np.array([*plain, *axes, *found]))
    through_origin = [Plane(each, 0.0) for each in plain if abs(each @ centroid) < _ALIKE * radius]
    return through_origin + [Plane(each, float(each @ centroid)) for each in normals]


def _principal_axes(corners: Floats, areas: Floats) -> Floats:
    """The principal axes (3, 3), as rows, of triangles (F, 3, 3) whose centroid is the origin."""
    # A triangle's second moment is area / 12 × that of its three corners and of their sum.
    points = np.concatenate([corners, corners.sum(axis=1, keepdims=True)], axis=1).reshape(-1, 3)
    moments = points.T @ (points * np.repeat(areas, 4)[:, None])
    return np.linalg.eigh(moments).eigenvectors.T


def _face_centers(
    corners: Floats, areas: Floats, facet_edges: tuple[Ints, Ints]
) -> tuple[Floats, Floats]:
    """The centroid (N, 3) and the area (N,) of each face between sharp edges, largest first."""
    one, other = facet_edges
    face = components(len(areas), one // 3, other // 3)
    face_areas = np.bincount(face, areas).astype(float)
    moments = np.column_stack([np.bincount(face, areas * x) for x in corners.mean(axis=1).T])
    order = np.argsort(-face_areas, kind="stable")[: np.count_nonzero(face_areas)]
    return moments[order] / face_areas[order, None], face_areas[order]


def _landmark_normals(points: Floats, areas: Floats, axes: Floats, radius: float) -> list[Floats]:
    """The normals, of any length, that follow from two landmarks among `points` (N, 3)."""
    distances = np.linalg.norm(points, axis=1)

    def partners(landmark: int) -> Ints:
        has_like_area = abs(areas - areas[landmark]) <= _ALIKE * areas[landmark]
        is_as_far = abs(distances - distances[landmark]) <= _ALIKE * radius
        return np.flatnonzero(has_like_area & is_as_far)

    normals: list[Floats] = []
    held = list(axes)  # directions that a plane may hold, together with a landmark
    off_others = distances  # how far each is from the centroid, and then from the first's line
    for _ in range(2):
        choices = np.flatnonzero(off_others > _APART * radius)[:_MOST_CHOICES].tolist()
        if not choices:
            break
        rarest = min(choices, key=lambda landmark: len(partners(landmark)))
        normals += list(np.cross(held, points[rarest]))
        normals += list(points[partners(rarest)[:_MOST_PARTNERS]] - points[rarest])
        held.append(points[rarest] / distances[rarest])
        off_others = np.linalg.norm(np.cross(points, held[-1]), axis=1)
    return [each for each in normals if np.linalg.norm(each) > 1e-6 * radius]


def _distinct(normals: Floats) -> Floats:
    """Normals (N, 3) scaled to unit length, without repeats in either sense, in order."""
    normals = normalized(normals)
    is_repeat = np.tril(abs(normals @ normals.T) > 1 - 1e-15, k=-1).any(axis=1)
    return normals[~is_repeat]

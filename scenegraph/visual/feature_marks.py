"""`Mark`: the lines and points in space by which a hole, a shaft or a plane is shown."""

import functools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from scenegraph.algebra.displacement import Displacement
from scenegraph.features.facets import Facets, half_edges_of, lengths
from scenegraph.parts.features import Feature, Hole, Plane, Shaft, normal_of, site_of
from scenegraph.solids.shape import Shape
from scenegraph.solids.solid import operand_of
from scenegraph.support.grouping import means, sums
from scenegraph.support.types import Floats, Ints
from scenegraph.visual.segments import distances_to

_CIRCLE_SIDES = 48
#: The points on a plane among which its leader's tip is chosen.
_POINTS_ON_A_PLANE = 64


class Mark(NamedTuple):
    """One feature, in the scene's frame and in mm."""

    outline: Floats  # (segments, 2, 3)
    targets: Floats  # (points, 3): where a leader may end
    normal: Floats | None  # (3,): the side that it shows from; a shaft shows from all round


class _FlatPieces(NamedTuple):
    """A shape's N facets, among which are its planes. All is in the shape's frame."""

    facets: Facets
    centroids: Floats  # (N, 3), in mm
    normals: Floats  # (N, 3)
    sizes: Floats  # (N,): the square root of the area, in mm

    @classmethod
    def of(cls, shape: Shape) -> _FlatPieces:
        facets = Facets.of(shape.surface().mesh, shape.precision)
        count = int(facets.facet.max()) + 1
        centers = facets.mesh.vertices[facets.mesh.faces].mean(axis=1)  # (triangles, 3)
        return cls(
            facets,
            centroids=means(facets.facet, centers, count, facets.areas),
            normals=means(facets.facet, facets.normals, count),
            sizes=np.sqrt(sums(facets.facet, facets.areas, count)),
        )

    def most_like(self, frame: Displacement, area: float) -> Ints:
        """The triangles of the facet that best matches a plane's frame and its area."""
        size = np.sqrt(area)
        misses = lengths(self.centroids - np.array(frame.u))  # (N,), in mm
        misses += np.abs(self.sizes - size)
        misses += size * lengths(self.normals - frame.r.apply((0, 0, 1)))
        return np.flatnonzero(self.facets.facet == np.nanargmin(misses))


def marks_of(features: Iterable[Feature]) -> Iterator[Mark]:
    """A hole by its mouth, a shaft by its two ends, and a plane by its edges."""
    pieces_of = functools.cache(_FlatPieces.of)
    for feature in features:
        if isinstance(feature, Hole):
            mouth = _circle(feature, feature.frame.u)
            yield Mark(_closed(mouth), mouth, np.array(normal_of(feature)))
        elif isinstance(feature, Shaft):
            root, tip = (_circle(feature, end) for end in feature.ends)
            on_its_side = [root + share * (tip - root) for share in np.linspace(0.05, 0.95, 7)]
            yield Mark(np.vstack([_closed(root), _closed(tip)]), np.vstack(on_its_side), None)
        elif isinstance(feature, Plane):
            shape = operand_of(site_of(feature).solid).shape
            yield _plane_mark(feature, pieces_of(shape))


def _circle(feature: Hole | Shaft, center: Iterable[float]) -> Floats:
    """Points (N, 3) round a feature's axis, at its diameter."""
    angles = np.linspace(0, 2 * np.pi, _CIRCLE_SIDES, endpoint=False)
    spokes = np.column_stack([np.cos(angles), np.sin(angles), np.zeros_like(angles)])
    return np.array(center) + feature.diameter / 2 * feature.frame.r.apply(spokes)


def _closed(points: Floats) -> Floats:
    """The segments (N, 2, 3) of a ring of points (N, 3)."""
    return np.stack([points, np.roll(points, -1, axis=0)], axis=1)


def _plane_mark(plane: Plane, pieces: _FlatPieces) -> Mark:
    """A plane's edges, and points on it. Its centroid will not do: a ring's is in the air."""
    site = site_of(plane)
    in_shape = operand_of(site.solid).displacement.inverse() * site.frame
    shape_in_scene = plane.frame * in_shape.inverse()
    facets, triangles = pieces.facets, pieces.most_like(in_shape, plane.area)

    half_edges = half_edges_of(triangles)
    border = half_edges[~np.isin(facets.beyond[half_edges], triangles)]
    starts = facets.mesh.vertices[facets.start[border]]
    edges = np.stack([starts, starts + facets.vectors(border)], axis=1)
    return Mark(
        outline=shape_in_scene.apply(edges.reshape(-1, 3)).reshape(-1, 2, 3),
        targets=shape_in_scene.apply(_inner_points(facets, triangles, edges)),
        normal=np.array(normal_of(plane)),
    )


def _inner_points(facets: Facets, triangles: Ints, edges: Floats) -> Floats:
    """Points (N, 3) spread over a face, less those that are near its edges (E, 2, 3)."""
    random = np.random.default_rng(0)
    areas = facets.areas[triangles]
    chosen = random.choice(triangles, _POINTS_ON_A_PLANE, p=areas / areas.sum())
    weights = random.dirichlet((1, 1, 1), _POINTS_ON_A_PLANE)  # (N, corner)
    points = np.einsum("nc,ncx->nx", weights, facets.corners(chosen))
    margins = distances_to(points[:, None], edges[:, 0], edges[:, 1]).min(axis=1)  # (N,)
    return points[margins >= np.median(margins)]

"""`ShapeFeatures`: a shape's holes, shafts and flat faces, each found once and kept with it."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import attrs
import numpy as np

from scenegraph.features.cylinders import find_cylinders
from scenegraph.features.facets import Facets
from scenegraph.features.flats import Flats, find_flats
from scenegraph.features.known_surfaces import KnownSurfaces
from scenegraph.features.rounds import Rounds, find_rounds
from scenegraph.meshes.mesh import Mesh, concatenate
from scenegraph.solids.shape import Shape
from scenegraph.support.types import Floats


class ShapeFeatures(NamedTuple):
    """In the shape's own frame."""

    rounds: Rounds
    flats: Flats


_found: WeakKeyDictionary[Shape, ShapeFeatures] = WeakKeyDictionary()


def features_of(shape: Shape) -> ShapeFeatures:
    """Those of a shape that is not empty. They last as long as it does."""
    if shape not in _found:
        surface = shape.surface()
        mesh = concatenate([surface.solid, surface.sheets])
        facets = Facets.of(mesh if len(mesh.faces) else surface.mesh, shape.precision)
        cylinders = find_cylinders(facets)
        known = KnownSurfaces.of(shape)
        rounds = _exact_rounds(find_rounds(facets, cylinders), known)
        flats = find_flats(facets, cylinders)
        centroids, normals = known.exact_planes(flats.centroid, flats.normal)
        _found[shape] = ShapeFeatures(rounds, Flats(centroids, normals, flats.area))
    return _found[shape]


def fitted_rounds(mesh: Mesh, precision: float) -> Rounds:
    """The holes and shafts of a bare mesh, whose coordinates have a relative `precision`."""
    facets = Facets.of(mesh, precision)
    return find_rounds(facets, find_cylinders(facets))


def _exact_rounds(rounds: Rounds, known: KnownSurfaces) -> Rounds:
    axes = known.exact_cylinders(rounds.axes)

    def exact(heights: Floats) -> Floats:
        points = axes.at(heights).reshape(-1, 3)
        points, _ = known.exact_planes(points, np.repeat(axes.direction, 2, axis=0))
        return axes.polar(points.reshape(-1, 2, 3)).height

    return attrs.evolve(rounds, axes=axes, ends=exact(rounds.ends), faces=exact(rounds.faces))

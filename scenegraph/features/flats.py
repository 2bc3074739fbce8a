"""`Flats`: the facets that are flat faces, and do not only stand for a piece of a curved one."""

import attrs
import numpy as np

from scenegraph.features.facets import NONE, Facets, lengths
from scenegraph.features.fitting import Cylinders
from scenegraph.features.rounds import polygon_sides
from scenegraph.support.grouping import components, means, sums
from scenegraph.support.types import Bools, Floats

#: Facets of a curved face bend by less than this many radians,
_SHARPEST_BEND = np.radians(40)
#: stand for arcs that rise less than this many mm above them,
_HIGHEST_SAGITTA = 0.15
#: are no more than this many times as large as a neighbour,
_AREA_RATIO = 4
#: and come at least this many together.
_FEWEST_FACETS = 4
#: A facet of less than this many mm² is what a boolean or a mesher left over.
_LEAST_AREA = 0.01


@attrs.frozen(eq=False)
class Flats:
    """N flat faces."""

    centroid: Floats  # (N, 3), in mm
    normal: Floats  # (N, 3): a unit vector, outward
    area: Floats  # (N,), in mm²


def find_flats(facets: Facets, cylinders: Cylinders) -> Flats:
    """The flat faces of a mesh. Where one meets a round cylinder squarely, its edge is the arc."""
    cylinders = cylinders.only(polygon_sides(cylinders) == 0)
    count = int(facets.facet.max()) + 1
    centers = np.einsum("ijk->ik", facets.corners(np.arange(len(facets.facet)))) / 3
    areas = sums(facets.facet, facets.areas, count)
    moments = sums(facets.facet, facets.areas[:, None] * centers, count)
    normals = means(facets.facet, facets.normals, count)

    is_flat = (areas > _LEAST_AREA) & ~_are_curved(facets, areas)
    is_flat &= means(facets.facet, cylinders.label != NONE, count, facets.areas) < 0.5
    segment_areas, segment_moments = _circular_segments(facets, cylinders, count)
    areas, moments = (areas + segment_areas)[is_flat], (moments + segment_moments)[is_flat]
    return Flats(moments / areas[:, None], normals[is_flat], areas)


def _are_curved(facets: Facets, areas: Floats) -> Bools:
    """(facets,): whether each, of some area in mm², is one of several that make up a curve."""
    edges = np.flatnonzero((facets.bend != 0) & (np.abs(facets.bend) < _SHARPEST_BEND))
    own, other = facets.facet[edges // 3], facets.facet[facets.beyond[edges]]
    widths = areas[own] / facets.edge_lengths[edges].clip(min=facets.rounding)
    sagittas = widths * np.abs(facets.bend[edges]) / 8
    is_like_other = (sagittas < _HIGHEST_SAGITTA) & (areas[own] < _AREA_RATIO * areas[other])
    has_like = np.bincount(own[is_like_other], minlength=len(areas)) > 0
    are_linked = has_like[own] & has_like[other]
    curve = components(len(areas), own[are_linked], other[are_linked])
    return np.bincount(curve)[curve] >= _FEWEST_FACETS


def _circular_segments(facets: Facets, cylinders: Cylinders, count: int) -> tuple[Floats, Floats]:
    """The area (count,) and first moment (count, 3) that each facet gains by arcs for chords."""
    chords = facets.borders(cylinders.label)
    region, face = cylinders.label[chords // 3], facets.beyond[chords]
    leans = np.vecdot(cylinders.axes.direction[region], facets.normals[face])
    is_square = np.abs(leans) > 1 - 1e-6
    chords, region, face = chords[is_square], region[is_square], face[is_square]

    axes, vectors = cylinders.axes[region], facets.vectors(chords)
    starts = facets.mesh.vertices[facets.start[chords]]
    height, first_spoke, _ = axes.polar(starts)
    second_spoke = first_spoke + vectors
    triangle_areas = lengths(np.cross(first_spoke, second_spoke)) / 2
    angles = np.arctan2(2 * triangle_areas, np.vecdot(first_spoke, second_spoke))
    areas = axes.radius**2 * angles / 2 - triangle_areas  # a sector, less the triangle in it
    bisectors = first_spoke + second_spoke
    bisectors /= lengths(bisectors)[:, None].clip(min=1e-300)
    moments = areas[:, None] * axes.at(height[:, None])[:, 0]
    moments += (lengths(vectors) ** 3 / 12)[:, None] * bisectors

    # A face gains where it is inside the circle: on a shaft's tip, and on a hole's floor.
    gains = cylinders.sign[region] * np.sign(facets.bend[chords])
    facet = facets.facet[face]
    return sums(facet, gains * areas, count), sums(facet, gains[:, None] * moments, count)

"""Finding the cylinders of a mesh: seed, fit, grow, and join the pieces."""

import numpy as np

from scenegraph.features import seeds
from scenegraph.features.axes import coincident, parallel
from scenegraph.features.facets import NONE, Facets, least, lengths, most, renumbered
from scenegraph.features.fitting import Cylinders, fitted
from scenegraph.support.grouping import components, means
from scenegraph.support.types import Bools, Floats, Ints

#: Smooth patches are tried with each of these signs, and sharpest bends in degrees.
_PATCHES = ((-1, 40), (1, 40), (0, 25), (-1, 15), (1, 15), (-1, 5), (1, 5))
#: A better fit may reach more triangles. It is tried this many times.
_MOST_REFITS = 4
#: A vertex is on a cylinder if it is within this many mm, or this many times the fit's error.
_ON_SURFACE, _ERRORS_ALLOWED = 1e-3, 2
#: A facet may be this many times as wide as the mean.
_UNEVEN_FACETS = 1.2
#: In radians: however fine the others, a facet's normal may be this far from a corner's spoke.
WIDEST_HALF_FACET = np.radians(20)
#: Pieces of a cylinder touch if they are within this many mm along it.
_TOUCHING = 0.01
#: Arcs that meet may be one cylinder if their radii differ by less than this share.
_LIKE_RADII = 0.03
#: A bend under this many radians, or this many of a region's own steps, is no edge.
_SMOOTH_BEND, _SMOOTH_STEPS = np.radians(10), 1.5
#: A band is no more than this many times as long as its neighbours, along this share of its ends.
_BAND_LENGTH, _BAND_SHARE = 2.5, 2 / 3


def find_cylinders(facets: Facets) -> Cylinders:
    """Every cylinder of a mesh, however little of the way round it goes."""
    found = fitted(facets, np.full(len(facets.facet), NONE))
    found = _with_seeds(facets, found, seeds.regular_runs(facets))
    for sign, sharpest_bend in _PATCHES:
        patches = seeds.smooth_patches(facets, found.label == NONE, sign, np.radians(sharpest_bend))
        found = _with_seeds(facets, found, patches)
    found = _with_arcs_joined(facets, found)
    one, other, gaps = coaxial_pieces(facets, found)
    return joined(facets, found, one[gaps < _TOUCHING], other[gaps < _TOUCHING])


def half_facet_angles(cylinders: Cylinders) -> Floats:
    """(N,): the most radians between a facet's normal and the spoke to one of its corners."""
    return np.maximum(_UNEVEN_FACETS * cylinders.step / 2, WIDEST_HALF_FACET)


def joined(facets: Facets, cylinders: Cylinders, one: Ints, other: Ints) -> Cylinders:
    """The cylinders, with each of some pairs fitted anew as one region."""
    return _replaced_by(cylinders, _fitted_together(facets, cylinders, one, other))


def coaxial_pieces(facets: Facets, cylinders: Cylinders) -> tuple[Ints, Ints, Floats]:
    """Pairs of regions on one cylinder, and the gap between each two along it, in mm."""
    axes = cylinders.axes
    one, other = coincident(axes, axes)
    are_pieces = (one < other) & (cylinders.sign[one] == cylinders.sign[other])
    one, other = one[are_pieces], other[are_pieces]
    if not len(one):
        return one, other, np.zeros(0)
    extents = cylinders.extents(facets)
    others = np.sort(axes[one].polar(axes[other].at(extents[other])).height, axis=1)
    return one, other, np.maximum(others[:, 0] - extents[one, 1], extents[one, 0] - others[:, 1])


def _with_seeds(facets: Facets, found: Cylinders, label: Ints) -> Cylinders:
    """`found`, and the cylinders among some regions, each grown over the free triangles on it."""
    if label.max() == NONE:
        return found
    growing = _without_bands(facets, fitted(facets, label).sound())
    for _ in range(_MOST_REFITS):
        if not len(growing):
            break
        label = _triangles_on(facets, growing, is_free=found.label == NONE)
        moved = label != growing.label
        has_changed = np.isin(np.arange(len(growing)), [label[moved], growing.label[moved]])
        found += growing.only(~has_changed)
        growing = fitted(facets, renumbered(label, has_changed)).sound()
    return found + growing


def _with_arcs_joined(facets: Facets, cylinders: Cylinders) -> Cylinders:
    """With arcs that meet as one region, where one cylinder fits them all.

    Coordinates of few digits put an arc's own fit too far off for it to grow all the way round.
    """
    borders = facets.borders(cylinders.label)
    borders = borders[cylinders.label[facets.beyond[borders]] != NONE]
    one, other = cylinders.label[borders // 3], cylinders.label[facets.beyond[borders]]
    radius, sign = cylinders.axes.radius, cylinders.sign
    are_alike = (
        (sign[one] == sign[other])
        & (np.abs(radius[one] - radius[other]) < _LIKE_RADII * radius[one])
        & (np.abs(facets.bend[borders]) < _SMOOTH_STEPS * cylinders.step[one])
    )
    one, other = one[are_alike], other[are_alike]
    are_parallel = parallel(cylinders.axes[one], cylinders.axes[other])
    if not are_parallel.any():
        return cylinders
    whole = _fitted_together(facets, cylinders, one[are_parallel], other[are_parallel]).sound()
    return _replaced_by(cylinders, whole)


def _fitted_together(facets: Facets, cylinders: Cylinders, one: Ints, other: Ints) -> Cylinders:
    """One cylinder for each set of regions that some pairs link."""
    first = components(len(cylinders), one, other)
    piece_counts = np.bincount(first, minlength=len(first))
    label = np.append(first, NONE)[cylinders.label]
    return fitted(facets, renumbered(label, piece_counts > 1))


def _replaced_by(pieces: Cylinders, whole: Cylinders) -> Cylinders:
    """`whole`, and the pieces that are no part of it."""
    is_kept = np.ones(len(pieces), bool)
    is_kept[pieces.label[whole.label != NONE]] = False
    return pieces.only(is_kept) + whole


def _triangles_on(facets: Facets, cylinders: Cylinders, is_free: Bools) -> Ints:
    """The regions, less their triangles that are off the cylinder, and spread to those on it."""
    tolerances = _ON_SURFACE + 2 * facets.rounding + _ERRORS_ALLOWED * cylinders.error
    sagittas = _UNEVEN_FACETS**2 * cylinders.sagittas()
    least_cosines = np.cos(half_facet_angles(cylinders))

    def belongs(triangles: Ints, region: Ints) -> Bools:
        axes, normals = cylinders.axes[region], facets.normals[triangles]
        height, spoke, distance = axes.polar(facets.corners(triangles))  # (N, corner)
        outside = distance - axes.radius[:, None]
        # A boolean cuts new corners into a facet, which is inside the cylinder, but along it.
        lean = np.abs(np.vecdot(normals, axes.direction)) * (most(height) - least(height))
        is_along_axis = lean < 2 * facets.rounding
        deepest = tolerances[region] + is_along_axis * sagittas[region]
        is_near = (most(outside) < tolerances[region]) & (least(outside) > -deepest)
        facing = cylinders.sign[region, None] * np.vecdot(spoke, normals[:, None])
        faces_round = least(facing - least_cosines[region, None] * distance) > 0
        return is_free[triangles] & is_near & faces_round

    label = cylinders.label.copy()
    triangles, region = cylinders.triangles()
    label[triangles[~belongs(triangles, region)]] = NONE
    return facets.spread(label, belongs)


def _without_bands(facets: Facets, cylinders: Cylinders) -> Cylinders:
    """Without the rings of facets on a ball or a bent tube, each of which is a true cylinder.

    Such a band goes on smoothly at both ends, into facets that are about as long as itself.
    """
    borders = facets.borders(cylinders.label)
    region = cylinders.label[borders // 3]
    axes = cylinders.axes[region]
    own_lengths = np.ptp(cylinders.extents(facets), axis=1)[region]
    next_lengths = np.ptp(axes.polar(facets.corners(facets.beyond[borders])).height, axis=1)
    smooth_bends = np.maximum(_SMOOTH_STEPS * cylinders.step[region], _SMOOTH_BEND)
    goes_on = np.abs(facets.bend[borders]) < np.minimum(smooth_bends, 2 * WIDEST_HALF_FACET)
    goes_on &= _BAND_LENGTH * next_lengths > own_lengths
    way_round = lengths(np.cross(facets.vectors(borders), axes.direction))
    return cylinders.only(means(region, goes_on, len(cylinders), way_round) < _BAND_SHARE)

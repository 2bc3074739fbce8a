"""Regions of a mesh that may be parts of cylinders. Each function gives a label (F,)."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from scenegraph.features.facets import NONE, Facets, lengths, renumbered
from scenegraph.meshes.mesh import normalized
from scenegraph.support.grouping import components, means, sums
from scenegraph.support.types import Bools, Floats, Ints

#: In radians: a little over the bend at a pentagon's corner.
_SHARPEST_BEND = np.radians(73)
#: Angles or widths are equal if they differ by less than this share.
_EQUAL = 0.1
#: Edges are parallel within this many radians.
_PARALLEL = 0.02
#: A facet's two rulings are sought among this many of its longest creases of one sign.
_CREASES_TRIED = 4
#: A circle is fixed by three rulings, which are between four facets.
_FEWEST_FACETS = 4
#: A patch is no cylinder if, by area, its normals lean toward every axis by more than this sine.
_MOST_LEAN = 0.1


class _Creases(NamedTuple):
    """Where one facet meets another. Each place stands twice, once from either side."""

    facet: Ints  # (N,)
    other: Ints  # (N,)
    reverse: Ints  # (N,): the same place, from the other side
    bend: Floats  # (N,), in radians
    vector: Floats  # (N, 3): along the whole of it, in mm
    point: Floats  # (N, 3)


def regular_runs(facets: Facets) -> Ints:
    """Runs of equal facets with equal bends between them, as the sides of a regular polygon are.

    That tells a cylinder from the chamfers, fillets and tangent planes round it.
    """
    creases = _creases(facets)
    first, second = _rulings(creases)  # a strip is a facet between two rulings
    across = creases.point[second] - creases.point[first]
    widths = lengths(np.cross(across, normalized(creases.vector[first])))

    strip_at = np.full(len(creases.facet), NONE)
    strip_at[first] = strip_at[second] = np.arange(len(first))
    has_both = (strip_at != NONE) & (strip_at[creases.reverse] != NONE)
    one, other = strip_at[has_both], strip_at[creases.reverse[has_both]]
    are_equal = _equal(widths[one], widths[other])
    run = components(len(first), one[are_equal], other[are_equal])

    run_lengths = np.bincount(run, minlength=len(run))
    longest_last = np.argsort(run_lengths[run], kind="stable")
    run_of_facet = np.full(facets.facet.max() + 1, NONE)
    run_of_facet[creases.facet[first[longest_last]]] = run[longest_last]
    return renumbered(run_of_facet[facets.facet], run_lengths >= _FEWEST_FACETS)


def smooth_patches(facets: Facets, is_free: Bools, sign: int, sharpest_bend: float) -> Ints:
    """Patches of the free triangles that bend one way, by less than `sharpest_bend` radians.

    They find a cylinder whose triangles are irregular, as where it ends on a curved face.
    `sign` is 1 for convex patches, −1 for concave ones, and 0 for those that zigzag, as where a
    hole was drilled twice.
    """
    turn = sign * facets.bend if sign else np.abs(facets.bend)
    is_smooth = (turn >= -sharpest_bend / 8) & (turn < sharpest_bend) & (facets.beyond != NONE)
    links = np.flatnonzero(is_smooth & np.repeat(is_free, 3) & is_free[facets.beyond])
    patch = components(len(is_free), links // 3, facets.beyond[links])
    bends = np.bincount(patch[links[turn[links] > 0] // 3], minlength=len(patch)) // 2
    label = renumbered(patch, bends >= _FEWEST_FACETS)
    leans, _ = normal_axes(facets, label)
    return renumbered(label, leans < _MOST_LEAN)


def normal_axes(facets: Facets, label: Ints) -> tuple[Floats, Floats]:
    """Each region's least lean (N,) of its normals toward any axis, and that axis (N, 3).

    The lean is the root mean square of the sine, by area.
    """
    triangles = np.flatnonzero(label != NONE)
    region, count = label[triangles], int(label.max()) + 1
    areas, normals = facets.areas[triangles], facets.normals.take(triangles, axis=0).T
    scatter = np.zeros((count, 3, 3))  # only its lower half is read
    for row, column in zip(*np.tril_indices(3), strict=True):
        scatter[:, row, column] = means(region, normals[row] * normals[column], count, areas)
    values, vectors = np.linalg.eigh(scatter)
    return np.sqrt(values[:, 0].clip(min=0)), vectors[:, :, 0]


def _creases(facets: Facets) -> _Creases:
    edges = np.flatnonzero((facets.bend != 0) & (np.abs(facets.bend) < _SHARPEST_BEND))
    own, other = facets.facet[edges // 3], facets.facet[facets.beyond[edges]]
    base = len(facets.facet)
    keys, first, crease = np.unique(own * base + other, return_index=True, return_inverse=True)
    own, other, one_edge = own[first], other[first], edges[first]
    return _Creases(
        facet=own,
        other=other,
        reverse=np.searchsorted(keys, other * base + own),
        bend=facets.bend[one_edge],
        vector=sums(crease, facets.vectors(edges), len(keys)),
        point=facets.mesh.vertices[facets.start[one_edge]],
    )


def _rulings(creases: _Creases) -> tuple[Ints, Ints]:
    """Pairs of creases that lie along opposite sides of one facet, and bend alike."""
    group = 2 * creases.facet + (creases.bend > 0)
    order = np.argsort(group + 1 / (2 + lengths(creases.vector)))  # each group's longest first
    _, starts, sizes = np.unique(group[order], return_index=True, return_counts=True)
    directions = normalized(creases.vector)
    firsts, seconds = [], []
    for earlier, later in combinations(range(_CREASES_TRIED), 2):
        with_both = starts[sizes > later]
        first, second = order[with_both + earlier], order[with_both + later]
        are_opposite = np.vecdot(directions[first], directions[second]) < -np.cos(_PARALLEL)
        are_rulings = are_opposite & _equal(creases.bend[first], creases.bend[second])
        firsts.append(first[are_rulings])
        seconds.append(second[are_rulings])
    return np.concatenate(firsts), np.concatenate(seconds)


def _equal(a: Floats, b: Floats) -> Bools:
    return np.abs(a - b) < _EQUAL * np.abs(a)

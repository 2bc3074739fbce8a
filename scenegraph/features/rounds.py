"""`Rounds`: the cylinders that are holes or shafts, with their ends and the faces there."""

from collections import defaultdict

import attrs
import numpy as np

from scenegraph.features.axes import Axes
from scenegraph.features.cylinders import (
    WIDEST_HALF_FACET,
    coaxial_pieces,
    half_facet_angles,
    joined,
)
from scenegraph.features.facets import NONE, Facets, least, lengths, most
from scenegraph.features.fitting import Cylinders
from scenegraph.meshes.mesh import CHORD_ERROR
from scenegraph.support.grouping import greatest, sums
from scenegraph.support.types import Bools, Floats, Ints

#: The share of a full turn that a round one goes. A teardrop has 0.75, and a slot's end 0.5.
_LEAST_ROUND_SHARE = 0.6
#: The same for a polygon, which must have every side.
_LEAST_POLYGON_SHARE = 0.95
#: One with more sides than this is round.
_MOST_SIDES = 8
#: Most of a rim is this share of a full turn, since a rim need not go all the way round.
_MOST_OF_A_RIM = 0.45
#: The way round is counted in this many sectors.
_SECTORS = 120
#: A ledge is no wider than this many times the rise of an arc over a facet.
_LEDGE_SAGITTAS = 1.2
#: A chamfer's or fillet's normal leans toward the axis by a sine between these.
_FLARE_LEANS = np.sin(np.radians([1, 89]))
#: The face at a tapped hole's mouth has a slope of no more than this.
_STEEPEST_FACE = 2.0
#: In the arrays of ends, the lower comes first. This is the way that each points along the axis.
END_SIGNS = np.array([-1.0, 1.0])


@attrs.frozen(eq=False)
class Rounds:
    """N holes and shafts. Each array of shape (N, 2) has the lower end first."""

    axes: Axes
    is_hole: Bools  # (N,)
    sides: Ints  # (N,): of a polygon; 0 if round
    step: Floats  # (N,): the mean bend from one facet to the next, in radians
    #: (N, 2): the heights on its axis where the cylinder ends, in mm.
    ends: Floats
    #: (N, 2): the heights of the faces there, beyond any chamfer or fillet that widens from it.
    faces: Floats
    #: (N, 2): whether the face there looks away from it, as at a hole's mouth and a shaft's tip.
    is_free: Bools

    def widths(self) -> Floats:
        """(N,): the diameters in mm, but a polygon's is that of the circle inside it."""
        inside = np.cos(np.pi / self.sides.clip(min=1))
        return 2 * self.axes.radius * np.where(self.sides > 0, inside, 1)

    def clear_radii(self) -> Floats:
        """(N,): the mm from each axis within which there is none of its facets.

        That allows for facets that are twice as wide as the mean, as a mesher may leave.
        """
        inside = np.cos(np.where(self.sides > 0, 0, self.step.clip(max=WIDEST_HALF_FACET)))
        return inside * self.widths() / 2

    def runouts(self, diameter: float) -> Floats:
        """(N, 2): how many mm past each face a thread of some diameter may still be in the wall.

        It is wider than its hole, so it leaves a curved or slanted face later than the hole does.
        """
        bites = (diameter - self.widths()).clip(min=0) / 2
        return _STEEPEST_FACE * bites[:, None] * self.is_free


def find_rounds(facets: Facets, cylinders: Cylinders) -> Rounds:
    """The holes and shafts among a mesh's cylinders."""
    sides = polygon_sides(cylinders)
    least_shares = np.where(sides > 0, _LEAST_POLYGON_SHARE, _LEAST_ROUND_SHARE)
    cylinders = cylinders.only(_shares_of_turn(facets, cylinders) >= least_shares)
    cylinders = _with_ledges(facets, _joined_across_bores(facets, cylinders))
    rims = _Rims.of(facets, cylinders)
    ends = cylinders.extents(facets)
    return Rounds(
        axes=cylinders.axes,
        is_hole=cylinders.sign < 0,
        sides=polygon_sides(cylinders),
        step=cylinders.step,
        ends=ends,
        faces=_beyond_flares(facets, cylinders, rims, ends),
        is_free=~rims.are_mostly(rims.lean < -_FLARE_LEANS[0]),
    )


def polygon_sides(cylinders: Cylinders) -> Ints:
    """(N,): the number of sides that each would have all the way round; 0 if it is round."""
    sides = np.rint(2 * np.pi / cylinders.step.clip(min=1e-6)).astype(np.intp)
    return np.where((sides <= _MOST_SIDES) & (cylinders.sagittas() > CHORD_ERROR), sides, 0)


def _shares_of_turn(facets: Facets, cylinders: Cylinders) -> Floats:
    """(N,): the share of the sectors round each axis in which its region has a triangle."""
    triangles, region = cylinders.triangles()
    spokes = cylinders.axes[region].polar(facets.corners(triangles)).spoke
    x, y = (np.vecdot(spokes, axis[region, None]) for axis in cylinders.axes.across())
    sectors = np.arctan2(y, x) / (2 * np.pi) * _SECTORS % _SECTORS  # (N, corner)
    crosses_zero = (most(sectors) - least(sectors))[:, None] > _SECTORS / 2
    sectors += _SECTORS * (crosses_zero & (sectors < _SECTORS / 2))

    changes = np.zeros((len(cylinders), 2 * _SECTORS + 1), np.int32)  # over two turns
    np.add.at(changes, (region, np.ceil(least(sectors)).astype(np.intp)), 1)
    np.add.at(changes, (region, np.ceil(most(sectors)).astype(np.intp)), -1)
    is_covered = changes[:, :-1].cumsum(axis=1) > 0
    return is_covered.reshape(-1, 2, _SECTORS).any(axis=1).mean(axis=1)


def _joined_across_bores(facets: Facets, cylinders: Cylinders) -> Cylinders:
    """With the two pieces of a hole as one, where a wider hole crosses it."""
    one, other, _ = coaxial_pieces(facets, cylinders)
    if not len(one):
        return cylinders
    borders = facets.borders(cylinders.label)
    own, beyond = cylinders.label[borders // 3], cylinders.label[facets.beyond[borders]]
    are_holes = (beyond != NONE) & (cylinders.sign[own] < 0) & (cylinders.sign[beyond] < 0)
    bores_met = defaultdict(set)
    for hole, bore in zip(own[are_holes].tolist(), beyond[are_holes].tolist(), strict=True):
        bores_met[hole].add(bore)
    pairs = zip(one.tolist(), other.tolist(), strict=True)
    are_one = np.array([bool(bores_met[a] & bores_met[b]) for a, b in pairs])
    return joined(facets, cylinders, one[are_one], other[are_one])


def _with_ledges(facets: Facets, cylinders: Cylinders) -> Cylinders:
    """With the slivers that are left where two polygons stand for one circle, as under a cone."""
    widths = _LEDGE_SAGITTAS * np.maximum(cylinders.sagittas(), CHORD_ERROR)

    def is_ledge(triangles: Ints, region: Ints) -> Bools:
        axes, corners = cylinders.axes[region], facets.corners(triangles)
        height, _, distance = axes.polar(np.hstack([corners, corners.mean(axis=1, keepdims=True)]))
        is_level = np.ptp(height, axis=1) < 2 * facets.rounding
        return is_level & (np.abs(distance - axes.radius[:, None]).max(axis=1) < widths[region])

    return attrs.evolve(cylinders, label=facets.spread(cylinders.label, is_ledge))


@attrs.frozen(eq=False)
class _Rims:
    """The half-edges that border some cylinders. Cylinder n has the ends 2n and 2n + 1."""

    half_edges: Ints  # (N,)
    end: Ints  # (N,): the end that each looks toward
    way_round: Floats  # (N,): how far each goes round the axis, as a share of a full turn
    lean: Floats  # (N,): the sine by which the triangle beyond it faces out of that end
    cylinder_count: int

    @classmethod
    def of(cls, facets: Facets, cylinders: Cylinders) -> _Rims:
        half_edges = facets.borders(cylinders.label)
        region = cylinders.label[half_edges // 3]
        axes = cylinders.axes[region]
        spokes = axes.polar(facets.mesh.vertices[facets.start[half_edges]]).spoke
        turns = np.vecdot(np.cross(spokes, facets.vectors(half_edges)), axes.direction)
        # A shaft's upper rim runs clockwise about its axis, and a hole's runs anticlockwise.
        is_upper = (turns * cylinders.sign[region] < 0).astype(np.intp)
        leans = np.vecdot(facets.normals[facets.beyond[half_edges]], axes.direction)
        way_round = np.abs(turns) / (2 * np.pi * axes.radius**2)
        end = 2 * region + is_upper
        return cls(half_edges, end, way_round, leans * END_SIGNS[is_upper], len(cylinders))

    def are_mostly(self, is_so: Bools) -> Bools:
        """(cylinders, 2): whether something is so (N,) along most of each end's rim."""
        shares = sums(self.end, self.way_round * is_so, 2 * self.cylinder_count)
        return shares.reshape(-1, 2) > _MOST_OF_A_RIM


def _beyond_flares(facets: Facets, cylinders: Cylinders, rims: _Rims, ends: Floats) -> Floats:
    """`ends` (N, 2), each moved to where a chamfer or a fillet that widens from it stops."""
    least_cosines = np.cos(half_facet_angles(cylinders))

    def is_flare(triangles: Ints, end: Ints) -> Bools:
        region, is_upper = np.divmod(end, 2)
        axes, sign = cylinders.axes[region], cylinders.sign[region]
        normals = facets.normals[triangles]
        along = np.vecdot(normals, axes.direction)
        lean = -sign * END_SIGNS[is_upper] * along
        _, spoke, distance = axes.polar(facets.corners(triangles))
        facing = sign[:, None] * np.vecdot(spoke, normals[:, None])
        least_facing = least_cosines[region] * lengths(normals - along[:, None] * axes.direction)
        is_revolved = (facing > least_facing[:, None] * distance).all(axis=1)
        return is_revolved & (_FLARE_LEANS[0] < lean) & (lean < _FLARE_LEANS[1])

    first_ring = facets.beyond[rims.half_edges]
    is_in_ring = is_flare(first_ring, rims.end)
    is_in_ring &= rims.are_mostly(is_in_ring).ravel()[rims.end]
    label = np.full(len(facets.facet), NONE)
    label[first_ring[is_in_ring]] = rims.end[is_in_ring]
    label = facets.spread(label, is_flare)

    triangles = np.flatnonzero(label != NONE)
    region, is_upper = np.divmod(label[triangles], 2)
    heights = cylinders.axes[region].polar(facets.corners(triangles)).height
    outward = (heights * END_SIGNS[is_upper, None]).max(axis=1, initial=-np.inf)
    rises = greatest(label[triangles], outward, ends.size).reshape(-1, 2) - ends * END_SIGNS
    is_chamfer = (rises > 0) & (rises <= 2 * cylinders.axes.radius[:, None])  # not a long cone
    return ends + END_SIGNS * np.where(is_chamfer, rises, 0)

"""What lies along a screw's axis: the parts' material, found by rays, and their holes.

A *depth* is in mm below the mouth of the hole that the screw enters, along its −Z.
"""

import math
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from scenegraph.algebra.displacement import Displacement
from scenegraph.features.finding import features_of
from scenegraph.parts.standards import COAXIAL, Ring
from scenegraph.scene.placements import part_bounds
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.sketches.edges import Points
from scenegraph.solids.solid import Solid, operand_of
from scenegraph.support.types import Floats

#: A ring has this many rays. They are turned by some radians, to miss a part's edges.
_RAYS, _RAY_TURN, _CORNER_MISS = 24, 0.0731, 0.000731
#: Rays stay this many mm inside what they stand for, and depths this near are the same.
MARGIN, FLUSH = 0.012, 1e-3
#: Axes are parallel within this many degrees.
PARALLEL = 0.5


class Bore(NamedTuple):
    """A part's hole, as the screw finds it."""

    path: str
    width: float  # mm, across a polygon's flats
    is_round: bool
    clear_radius: float  # mm: none of its facets is nearer its axis
    top: float  # the depths of its two faces
    bottom: float
    is_open_above: bool
    is_open_below: bool
    runout: tuple[float, float]  # mm above and below those, where the screw may be in its wall
    offset: float  # mm from the screw's axis, at its top
    degrees: float  # between the two axes
    ring: Ring | None  # what its part is

    @property
    def is_coaxial(self) -> bool:
        """Whether it is on the screw's axis."""
        return self.offset <= COAXIAL and self.degrees < PARALLEL


class Span(NamedTuple):
    """A stretch of one ray that is inside a part, from one depth to another."""

    top: float
    bottom: float
    path: str
    ray: int = 0  # its index in the ring


@attrs.frozen(eq=False, slots=False)
class Neighbour:
    """A part that is near a screw's axis."""

    path: str
    solid: Solid
    pose: Displacement  # in the frame of the mouth
    ring: Ring | None
    is_screw: bool

    @cached_property
    def vertices(self) -> Floats:
        """(V, 3), in the frame of the mouth."""
        return self.pose.apply(self.solid.vertices)

    def bores(self, screw_diameter: float) -> list[Bore]:
        """All its holes."""
        shape, displacement = operand_of(self.solid)
        rounds = features_of(shape).rounds
        ends = (self.pose * displacement).apply(rounds.axes.at(rounds.faces).reshape(-1, 3))
        bores = []
        widths, clear_radii = rounds.widths(), rounds.clear_radii()
        runouts = rounds.runouts(screw_diameter)
        for index in np.flatnonzero(rounds.is_hole).tolist():
            own_ends = ends[2 * index : 2 * index + 2]
            upper = int(own_ends[1, 2] > own_ends[0, 2])
            top, bottom = own_ends[upper], own_ends[1 - upper]
            across, along = math.dist(top[:2], bottom[:2]), top[2] - bottom[2]
            bores.append(
                Bore(
                    path=self.path,
                    width=widths.item(index),
                    is_round=not rounds.sides.item(index),
                    clear_radius=clear_radii.item(index),
                    top=-top.item(2),
                    bottom=-bottom.item(2),
                    is_open_above=rounds.is_free.item(index, upper),
                    is_open_below=rounds.is_free.item(index, 1 - upper),
                    runout=(runouts.item(index, upper), runouts.item(index, 1 - upper)),
                    offset=math.hypot(*top[:2]),
                    degrees=math.degrees(math.atan2(across, along)),
                    ring=self.ring,
                )
            )
        return bores

    def spans(self, rays: Points) -> list[Span]:
        """Where rays along the axis are inside it."""
        corners = self._corners_within(np.abs(rays).max())
        points = corners[:, :, 0] + 1j * corners[:, :, 1]
        spans = []
        for index, ray in enumerate(rays):
            spokes = points - ray
            # Twice the area that each corner's opposite side makes with the ray: its weight.
            weights = (np.roll(spokes, -1, axis=1).conj() * np.roll(spokes, -2, axis=1)).imag
            enters, leaves = (weights > 0).all(axis=1), (weights < 0).all(axis=1)
            tops, bottoms = (
                np.sort(-np.average(corners[hit, :, 2], axis=1, weights=weights[hit])).tolist()
                for hit in (enters, leaves)
            )
            for top, bottom in zip(tops, bottoms, strict=False):
                spans.append(Span(top, bottom, self.path, index))
        return spans

    def nearest_wall(self, depth: float, radius: float) -> complex | None:
        """Its point, as x + iy, that is nearest the axis at a depth, if within a radius."""
        corners = self._corners_within(radius)
        is_above = corners[:, :, 2] > -depth
        triangle, side = np.nonzero(is_above != np.roll(is_above, -1, axis=1))  # two sides each
        first, second = corners[triangle, side], corners[triangle, (side + 1) % 3]
        shares = (first[:, 2] + depth) / (first[:, 2] - second[:, 2])
        x, y, _ = (first + shares[:, None] * (second - first)).T
        starts, ends = (x + 1j * y).reshape(-1, 2).T  # the section's edges
        chords = ends - starts
        along = (-starts * chords.conj()).real / (np.abs(chords) ** 2).clip(min=1e-300)
        nearest = min(starts + along.clip(0, 1) * chords, key=abs, default=radius)
        return complex(nearest) if abs(nearest) < radius else None

    def _corners_within(self, radius: float) -> Floats:
        """(N, corner, x y z): the triangles whose boxes come within a radius of the axis."""
        x, y, _ = self.vertices.T
        beyond = (x > radius) | (x < -radius) << 1 | (y > radius) << 2 | (y < -radius) << 3  # bits
        first, second, third = beyond[self.solid.faces.T]
        return self.vertices[self.solid.faces[first & second & third == 0]]


def circle(diameter: float) -> Points:
    """Rays round a circle."""
    return diameter / 2 * np.exp(1j * (_RAY_TURN + 2 * np.pi * np.arange(_RAYS) / _RAYS))


def hexagon(across_flats: float, degrees: float) -> Points:
    """Rays round a hexagon that has a corner some degrees from +X."""
    angles = _CORNER_MISS + 2 * np.pi * np.arange(_RAYS) / _RAYS
    radii = across_flats / 2 / np.cos(angles % (np.pi / 3) - np.pi / 6)
    return radii * np.exp(1j * (angles + np.radians(degrees)))


class Probe:
    """The parts that are near one screw's axis, all together."""

    def __init__(self, neighbours: list[Neighbour], screw_diameter: float) -> None:
        self._neighbours = neighbours
        #: Their holes, on the axis or off it, from the top down.
        self.bores = [bore for each in neighbours for bore in each.bores(screw_diameter)]
        self.bores.sort(key=lambda bore: bore.top)
        self.screws = [each for each in neighbours if each.is_screw]

    def spans(self, rays: Points, below: float = -math.inf) -> list[Span]:
        """Where rays are inside any part, from the top down. Each goes on `below` some depth."""
        spans = (span for each in self._neighbours for span in each.spans(rays))
        return sorted(span for span in spans if span.bottom > below + FLUSH)

    def nearest_wall(self, depth: float, radius: float) -> complex | None:
        """The material, as x + iy, that is nearest the axis at a depth, if within a radius."""
        walls = [each.nearest_wall(depth, radius) for each in self._neighbours]
        return min(filter(None, walls), key=abs, default=None)


class Surroundings:
    """The parts of a scene, hidden ones too."""

    def __init__(self, scene: SceneArrays) -> None:
        self.scene = scene
        bounds = part_bounds(scene, scene.hierarchy.is_part)
        self._rows = np.flatnonzero(np.isfinite(bounds).all(axis=(1, 2)))
        self._centers = bounds[self._rows].mean(axis=1)  # (parts, 3)
        self._half_sizes = np.ptp(bounds[self._rows], axis=1) / 2

    def near_axis(self, mouth: Displacement, radius: float, reach: float) -> list[Neighbour]:
        """Those whose boxes come within `radius` of a mouth's Z axis, and `reach` along it."""
        rotation = mouth.r.as_matrix()
        centers = (self._centers - mouth.u) @ rotation
        gaps = np.abs(centers) - self._half_sizes @ np.abs(rotation)
        rows = self._rows[(gaps < (radius, radius, reach)).all(axis=1)]
        return [self._neighbour(row, mouth) for row in rows.tolist()]

    def _neighbour(self, row: int, mouth: Displacement) -> Neighbour:
        hierarchy, solid = self.scene.hierarchy, self.scene.solid(row)
        assert solid is not None
        standard = hierarchy.record(row).standard
        ring = standard.ring if standard else None
        is_screw = bool(standard and standard.thread and not ring)
        return Neighbour(hierarchy.path(row), solid, mouth.to(self.scene.pose(row)), ring, is_screw)

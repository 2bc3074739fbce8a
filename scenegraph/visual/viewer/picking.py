"""From the ray of a click to a part, and to its hole, shaft or plane."""

import math
from typing import NamedTuple

import numpy as np

from scenegraph.algebra.displacement import from_pair
from scenegraph.features.queries import holes, planes, shafts
from scenegraph.parts.features import Feature, Hole, Plane, Shaft, normal_of
from scenegraph.solids.solid import Solid
from scenegraph.support.types import Bools, Floats
from scenegraph.visual.feature_marks import marks_of
from scenegraph.visual.viewer.rays import Ray, candidates, first_hit
from scenegraph.visual.viewer.section import CuttingPlane
from scenegraph.visual.viewer.surfaces import Surface

#: A point is on a feature within this many mm, and a normal is along or across it within this sine.
_ON, _ALIGNED = 0.02, 0.02
#: A round cylinder's facets are those of a polygon with at least this many sides.
_FEWEST_SIDES = 8
#: A facet that spans a cylinder's length askew leans toward its axis by less than this sine.
_LEAN = 0.2
#: A click that meets nothing looks for a hole round it in this many parts.
_MOST_PARTS_PASSED = 8


class Clicked(NamedTuple):
    """A part, and its feature if the click was on one."""

    row: int
    feature: Feature | None


def clicked(
    ray: Ray, surfaces: list[Surface], world: Floats, visible: Bools, section: CuttingPlane | None
) -> Clicked | None:
    """What a ray of the world meets first, or else a hole that it passes through; or None.

    The `surfaces` are what any `section` has left. Their rows stand at pairs (7, rows), and only
    the `visible` ones (rows,) count.
    """
    near = candidates(ray, surfaces, world, visible)
    hit = first_hit(ray, near, world)
    if hit is not None:
        row, surface, point, normal = hit
        return Clicked(row, None if surface.is_cap else _feature_at(surface.solid, point, normal))
    for _, row, surface in near[:_MOST_PARTS_PASSED]:
        hole = _hole_around(surface.solid, ray.seen_from(world[:, row]))
        if hole is None:
            continue
        ends = from_pair(tuple(world[:, row].tolist())).apply(np.array(hole.ends))
        if section is None or section.heights(ends).min() < 0:
            return Clicked(row, hole)
    return None


def _feature_at(solid: Solid, point: Floats, normal: Floats) -> Feature | None:
    """The feature that has a point (3,) of a solid, where its outward normal is `normal` (3,).

    A hole is seen from the mouth that is nearest.
    """
    rounds: list[Hole | Shaft] = [*holes(solid, near=point), *shafts(solid, near=point)]
    misses = [_miss(each, point, normal) for each in rounds]
    if min(misses, default=math.inf) < math.inf:
        return rounds[int(np.argmin(misses))]
    coplanar = [
        plane
        for plane in planes(solid, facing=normal, near=point)
        if abs((point - plane.frame.u) @ normal_of(plane)) < _ON
        and np.linalg.norm(np.cross(normal, normal_of(plane))) < _ALIGNED
    ]
    for plane, mark in zip(coplanar, marks_of(coplanar), strict=True):
        if _is_inside(plane, mark.outline, point):
            return plane
    return None


def _hole_around(solid: Solid, ray: Ray) -> Hole | None:
    """The narrowest hole of a solid that a ray passes right through."""

    def is_passed(hole: Hole) -> bool:
        axis = np.array(normal_of(hole))
        slope = float(ray.direction @ axis)
        if abs(slope) < _ALIGNED:
            return False
        ends = np.array(hole.ends)  # (2, 3)
        distances = (ends - ray.origin) @ axis / slope
        offsets = ray.origin + distances[:, None] * ray.direction - ends
        is_within = np.linalg.norm(offsets, axis=1) < hole.diameter / 2
        return bool(is_within.all() and distances.min() > 0)

    passed = filter(is_passed, holes(solid, near=ray.origin))
    return min(passed, key=lambda hole: hole.diameter, default=None)


def outline_of(feature: Feature) -> Floats:
    """Segments (N, 2, 3): a plane's edges, or a cylinder's ends and its axis."""
    [mark] = marks_of([feature])
    if not isinstance(feature, Hole | Shaft):
        return mark.outline
    ends = np.array(feature.ends)  # (2, 3)
    rings = [mark.outline]
    if isinstance(feature, Hole):  # its mark is the mouth alone
        rings.append(mark.outline + (ends[1] - feature.frame.u))
    return np.concatenate([*rings, ends[None]])


def _miss(feature: Hole | Shaft, point: Floats, normal: Floats) -> float:
    """How many mm a point is from a true cylinder, or infinity if it is on none of its facets."""
    start, end = np.array(feature.ends)
    length = float(np.linalg.norm(end - start))
    axis = (end - start) / length
    height = (point - start) @ axis
    spoke = point - start - height * axis
    distance, radius = float(np.linalg.norm(spoke)), feature.diameter / 2

    innermost = radius * math.cos(math.pi / (feature.sides or _FEWEST_SIDES))
    is_on_wall = innermost - _ON <= distance <= radius + _ON and -_ON <= height <= length + _ON
    outward = spoke if isinstance(feature, Shaft) else -spoke
    faces_as_wall = abs(normal @ axis) < _LEAN and normal @ outward > 0.9 * innermost
    return abs(distance - radius) if is_on_wall and faces_as_wall else math.inf


def _is_inside(plane: Plane, outline: Floats, point: Floats) -> bool:
    """Whether a point of a plane is within its edges (N, 2, 3), by the even-odd rule."""
    in_plane = plane.frame.r.conjugate().apply((outline - point).reshape(-1, 3)).reshape(-1, 2, 3)
    x, y = in_plane[..., 0], in_plane[..., 1]  # (N, 2) each, with the point at the origin
    straddles = (y[:, 0] > 0) != (y[:, 1] > 0)
    is_on_right = (x[:, 0] * y[:, 1] > x[:, 1] * y[:, 0]) == (y[:, 1] > y[:, 0])
    return bool(np.count_nonzero(straddles & is_on_right) % 2)

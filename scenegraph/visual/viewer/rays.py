"""Casting the ray of a click at what is on show."""

import math
from typing import NamedTuple

import numpy as np

from scenegraph.algebra.displacement import from_pair
from scenegraph.meshes.mesh import normalized
from scenegraph.support.types import Bools, Floats
from scenegraph.visual.viewer.surfaces import Surface

#: A ray may pass this share of a triangle outside it, so that none slips between two.
_MARGIN = 1e-9


class Ray(NamedTuple):
    """From an `origin` (3,) in mm, along a unit `direction` (3,)."""

    origin: Floats
    direction: Floats

    def at(self, distance: float) -> Floats:
        """The point (3,) that is some mm along it."""
        return self.origin + distance * self.direction

    def seen_from(self, pair: Floats) -> Ray:
        """The same ray in the frame of a part, whose pose is a pair (7,)."""
        to_part = from_pair(tuple(pair.tolist())).inverse()
        return Ray(to_part.apply(self.origin), to_part.r.apply(self.direction))


class Candidate(NamedTuple):
    """A part whose bounding sphere a ray enters, after `entry` mm."""

    entry: float
    row: int
    surface: Surface


class Hit(NamedTuple):
    """Where a ray meets a part, in that part's frame."""

    row: int
    surface: Surface
    point: Floats  # (3,), in mm
    normal: Floats  # (3,): the triangle's, outward


def candidates(ray: Ray, surfaces: list[Surface], world: Floats, visible: Bools) -> list[Candidate]:
    """Of the `visible` rows (rows,), at pairs (7, rows), those near a ray: the nearest first."""
    found = []
    for surface in surfaces:
        rows = surface.rows[visible[surface.rows]]
        offsets = surface.centers(world[:, rows]) - ray.origin
        along = offsets @ ray.direction
        across = np.linalg.norm(np.cross(offsets, ray.direction), axis=1)
        is_met = (across <= surface.radius) & (along > -surface.radius)
        for row, distance in zip(rows[is_met].tolist(), along[is_met].tolist(), strict=True):
            found.append(Candidate(distance - surface.radius, row, surface))
    return sorted(found, key=lambda each: each.entry)


def first_hit(ray: Ray, near: list[Candidate], world: Floats) -> Hit | None:
    """Where a ray of the world first meets any of its `candidates`."""
    least, hit = math.inf, None
    for entry, row, surface in near:
        if entry > least:
            break
        local = ray.seen_from(world[:, row])
        corners = surface.vertices[surface.faces] + surface.center  # (triangles, corner, 3)
        distances, normals = _meetings(local, corners)
        nearest = int(distances.argmin())
        if distances[nearest] < least:
            least = distances.item(nearest)
            normal = normalized(normals[nearest : nearest + 1])[0]
            hit = Hit(row, surface, local.at(least), normal)
    return hit


def _meetings(ray: Ray, corners: Floats) -> tuple[Floats, Floats]:
    """The mm (N,) to each of some triangles (N, 3, 3), or infinity; and their normals (N, 3).

    This is Cramer's rule for origin + t × direction = a + u × (b − a) + v × (c − a).
    """
    ab, ac = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    normals = np.cross(ab, ac)
    offsets = ray.origin - corners[:, 0]
    moments = np.cross(offsets, ray.direction)
    with np.errstate(divide="ignore", invalid="ignore"):
        scale = -1 / (normals @ ray.direction)
        t = np.vecdot(offsets, normals) * scale
        u = np.vecdot(ac, moments) * scale
        v = -np.vecdot(ab, moments) * scale
        is_met = (u >= -_MARGIN) & (v >= -_MARGIN) & (u + v <= 1 + _MARGIN) & (t > 0)
    return np.where(is_met, t, np.inf), normals

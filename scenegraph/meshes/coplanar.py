"""Which neighbouring triangles of a mesh lie in one plane."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from scenegraph.meshes.mesh import Mesh, normalized, triangle_normals
from scenegraph.support.grouping import components, means, sums
from scenegraph.support.types import Bools, Floats, Ints


class Planes(NamedTuple):
    """For each of G groups of triangles, the mean by area."""

    centers: Floats  # (G, 3), in mm
    normals: Floats  # (G, 3): unit vectors, or zero for a group with no area


def coplanar_groups(mesh: Mesh, one: Ints, other: Ints, tolerance: float) -> Ints:
    """(F,): for each triangle, one that stands for all that it is joined to in a plane.

    `one` and `other` are pairs of neighbours. A group is within `tolerance` mm of its plane.
    """
    corners = mesh.vertices.take(mesh.faces, axis=0)  # (F, corner, x y z)
    area_vectors = mesh.normals() / 2
    normals, areas = normalized(area_vectors), np.linalg.norm(area_vectors, axis=1)
    sides = corners - np.roll(corners, 1, axis=1)
    longest_sides = np.sqrt(np.einsum("ijk,ijk->ji", sides, sides).max(axis=0))
    widths = 2 * areas / longest_sides.clip(min=1e-300)
    is_sliver = widths <= tolerance  # its normal means nothing

    wider = np.where(widths[one] >= widths[other], one, other)
    narrower = one + other - wider
    # Rounding tilts a triangle, so a long neighbour may leave its plane by many tolerances.
    leverage = 1 + 2 * longest_sides[narrower] / widths[wider].clip(min=tolerance)
    is_level = (
        _heights(corners[narrower], corners[wider, 0], normals[wider]) <= tolerance * leverage
    )
    agrees = (np.vecdot(normals[one], normals[other]) > 0) | is_sliver[narrower]
    one, other = one[is_level & agrees], other[is_level & agrees]

    # A chain of such pairs may creep round a fine curve, or pass a sliver into another plane.
    is_sound = ~is_sliver[one] & ~is_sliver[other]
    groups = components(len(corners), one[is_sound], other[is_sound])
    planes = planes_of(mesh, groups)
    strays = _heights(corners, planes.centers[groups], planes.normals[groups]) > tolerance
    strays |= np.vecdot(planes.normals[groups], normals) <= 0  # a whole ring's normals cancel
    is_loose = np.isin(groups, groups[strays]) | is_sliver
    if is_loose.any():
        neighbours = defaultdict(list)
        for a, b in np.column_stack([one, other])[is_loose[one] | is_loose[other]].tolist():
            neighbours[a].append(b)
            neighbours[b].append(a)
        seeds = sorted(neighbours, key=lambda triangle: -widths[triangle])
        _regroup(groups, is_loose, seeds, neighbours, corners, normals, tolerance)
    return groups


def planes_of(mesh: Mesh, groups: Ints) -> Planes:
    """Those of the groups that are numbered from 0 to the greatest in `groups` (F,)."""
    count = int(groups.max(initial=-1)) + 1
    corners = mesh.vertices.take(mesh.faces.T, axis=0)  # (corner, F, x y z)
    normals = triangle_normals(*corners)
    centers = means(groups, corners.mean(axis=0), count, np.linalg.norm(normals, axis=1) + 1e-300)
    return Planes(centers, normalized(sums(groups, normals, count)))


def _regroup(
    groups: Ints,
    is_loose: Bools,
    seeds: list[int],
    neighbours: dict[int, list[int]],
    corners: Floats,
    normals: Floats,
    tolerance: float,
) -> None:
    """Give each loose triangle the group of the first seed whose own plane spreads to it."""
    groups[is_loose] = np.flatnonzero(is_loose)
    is_free = is_loose.copy()
    for seed in seeds:
        if is_loose[seed] and not is_free[seed]:
            continue
        is_free[seed] = False
        a, b, c = normals[seed].tolist()
        x, y, z = corners[seed, 0].tolist()
        offset = a * x + b * y + c * z
        frontier = [seed]
        while frontier:
            for each in neighbours[frontier.pop()]:
                if is_free[each] and all(
                    abs(a * x + b * y + c * z - offset) <= tolerance
                    for x, y, z in corners[each].tolist()
                ):
                    groups[each], is_free[each] = groups[seed], False
                    frontier.append(each)


def _heights(corners: Floats, points: Floats, normals: Floats) -> Floats:
    """(N,): how far each of some triangles (N, 3, 3) reaches from its own plane."""
    first, second, third = np.abs(np.einsum("ijk,ik->ji", corners - points[:, None], normals))
    return np.maximum(np.maximum(first, second), third)

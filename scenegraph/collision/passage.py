"""Telling from contact the overlaps that have no thickness: of sheets, foils and membranes.

Lengths are in mm. The second part is placed in the first one's frame by a 3×4 matrix, `b_in_a`, and
each answer is a point (3,) in that frame, or None for contact.
"""

from collections.abc import Callable
from itertools import product

import numpy as np

from scenegraph.collision.collider import Collider, rounding_between
from scenegraph.meshes.mesh import CHORD_ERROR, Mesh, normalized
from scenegraph.support.types import Bools, Floats

#: The corners of solids in contact may pass through each other by some tolerances, and their facets
#: by some chord errors, but not by this many.
_RIGHT_THROUGH = 4
#: How far past a crossing a surface is looked for, in multiples of the least depth that counts.
#: The first may land on the far side of a thin wall, and a later one is then clear of it.
_REACHES = (2, 4, 8)
#: Crossings are judged this many at a time, since the first few mostly settle it.
_BLOCK = 256
#: (124, 3): towards the points of a grid round the origin. No direction is over 20° from them all.
_DIRECTIONS = normalized(np.array([p for p in product(range(-2, 3), repeat=3) if any(p)], float))

#: Takes points (N, 3) and a bound to a surface's nearest points (N, 3); NaN beyond the bound.
_Nearest = Callable[[Floats, float], Floats]


def sheet_overlap(a: Collider, b: Collider, b_in_a: Floats, depth: float) -> Floats | None:
    """Where one part passes through the other, or lies in its solid, by more than `depth`."""
    point = _passage(a, b, b_in_a, depth, play=depth)
    if point is None:
        point = _buried_point(b, a, b_in_a, depth)
    if point is None:
        in_b = _buried_point(a, b, _inverse(b_in_a), depth)
        point = None if in_b is None else _moved(in_b, b_in_a)
    return point


def passage_of_solids(a: Collider, b: Collider, b_in_a: Floats, tolerance: float) -> Floats | None:
    """Where two solids that share only something thin pass right through each other."""
    play = _RIGHT_THROUGH * tolerance
    depth = max(tolerance, min(play, _RIGHT_THROUGH * CHORD_ERROR))
    return _passage(a, b, b_in_a, depth, play)


def _passage(a: Collider, b: Collider, b_in_a: Floats, depth: float, play: float) -> Floats | None:
    """Where the surfaces cross, and each goes on for more than `depth` on both sides of the other.

    A surface that only rests on another, or dips into it, ends before that on one side.
    Edges that clip each other do go on, but then a move of `play` parts them.
    """
    a_in_b = _inverse(b_in_a)

    def nearest_of_b(points: Floats, bound: float) -> Floats:
        return _moved(b.tree.nearest(_moved(points, a_in_b), bound), b_in_a)

    crossings = a.tree.crossings(b.tree, b_in_a, rounding_between(a, b))
    for start in range(0, len(crossings.points), _BLOCK):
        points, normals_a, normals_b = (array[start : start + _BLOCK] for array in crossings)
        left = np.arange(len(points))
        for own, other, steps in (
            (a.tree.nearest, nearest_of_b, _steps_across(normals_a, normals_b)),
            (nearest_of_b, a.tree.nearest, _steps_across(normals_b, normals_a)),
        ):
            for side in (-1, 1):
                if len(left):
                    left = left[_goes_on(own, other, points[left], side * steps[left], depth)]
        if len(left):
            return None if _is_freed(a, b, b_in_a, play) else points[left[0]]
    return None


def _is_freed(a: Collider, b: Collider, b_in_a: Floats, distance: float) -> bool:
    """Whether moving the second part by a distance, in some direction, takes it off the first."""
    moved = np.tile(b_in_a, (len(_DIRECTIONS), 1, 1))
    moved[:, :, 3] += distance * _DIRECTIONS
    return bool(a.tree.is_clear_of(b.tree, moved).any())


def _steps_across(normals: Floats, other_normals: Floats) -> Floats:
    """(N, 3): the shortest step in each plane that rises by 1 over the other plane."""
    in_plane = other_normals - np.vecdot(other_normals, normals)[:, None] * normals
    return in_plane / np.vecdot(in_plane, in_plane)[:, None]


def _goes_on(own: _Nearest, other: _Nearest, starts: Floats, steps: Floats, depth: float) -> Bools:
    """(N,): whether a surface, followed from each start (N, 3), gets `depth` clear of another."""
    heights = depth * np.repeat(_REACHES, len(starts))  # (reaches × N,)
    repeats = (len(_REACHES), 1)
    aims = np.tile(starts, repeats) + heights[:, None] * np.tile(steps, repeats)
    reached = own(aims, depth)  # a surface that has curved further away may be crossing back
    is_clear = ~np.isnan(reached[:, 0])
    is_clear[is_clear] = np.isnan(other(reached[is_clear], depth)[:, 0])
    return np.logical_or.reduce(is_clear.reshape(len(_REACHES), -1))


def _buried_point(part: Collider, host: Collider, in_host: Floats, depth: float) -> Floats | None:
    """A point of a part's surface that is `depth` inside a host's solid, in the host's frame.

    A part that is wholly inside counts at any depth. Of two closed parts, only sheets are tried.
    """
    meshes = [part.sheets] if part.is_closed and host.is_closed else [part.sheets, part.solid]
    if not host.has_solid:
        return None
    samples = _moved(np.concatenate([_samples(mesh) for mesh in meshes]), in_host)
    is_inside = host.tree.contains(samples)
    inside = samples[is_inside]
    if not len(inside):
        return None
    if is_inside.all() and np.isnan(host.tree.nearest(inside, rounding_between(part, host))).all():
        return inside[0]
    deep = inside[np.isnan(host.tree.nearest(inside, depth)[:, 0])]
    return deep[0] if len(deep) else None


def _samples(mesh: Mesh) -> Floats:
    """The centres of a mesh's triangles, and its vertices: (N, 3)."""
    return np.concatenate([mesh.vertices[mesh.faces].mean(axis=1), mesh.vertices])


def _moved(points: Floats, matrix: Floats) -> Floats:
    return points @ matrix[:, :3].T + matrix[:, 3]


def _inverse(matrix: Floats) -> Floats:
    rotation = matrix[:, :3].T
    return np.column_stack([rotation, -rotation @ matrix[:, 3]])

"""`distance`: the least gap between two selections."""

from __future__ import annotations

import math

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.assembly.convert import Model, as_scene
from scenegraph.collision import exact
from scenegraph.collision.pairs import Parts, keys
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.meshes import bvh
from scenegraph.scene.occurrence import Occurrence, arrays_around
from scenegraph.scene.placements import placements
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.support.types import Floats, Ints


def distance(a: Model | Occurrence, b: Model | Occurrence) -> float:
    """The least distance in mm from any part of `a` to any part of `b`, hidden ones too.

    Each is an occurrence (`scene["arm"]`), a selection (`scene.select("*/bolt_*")`) or any model.
    The distance is zero if they touch or overlap, or if one is buried in the other. A part that
    is not closed counts as a surface with no inside.
    """
    (one, poses_a), (other, poses_b) = _parts(a, "a"), _parts(b, "b")
    seen: set[bytes] = set()

    def measure(i: Ints, j: Ints, best: float) -> float:
        relative = arrays.between(poses_a[:, i], poses_b[:, j])
        lower = one.separation(i, other, j, relative)
        names, placed = keys(one.kind[i], other.kind[j], relative), arrays.matrices(relative)
        for n in lower.argsort().tolist():
            if lower[n] >= best or best <= exact.ROUNDING:
                break
            if names[n] in seen:
                continue
            seen.add(names[n])
            p, q, matrix = one.kind[i[n]], other.kind[j[n]], placed[n]
            turn, shift = matrix[:, :3], matrix[:, 3]
            if lower[n] < 0 and (
                _holds(one, p, other.solids[q].vertices @ turn.T + shift)
                or _holds(other, q, (one.solids[p].vertices - shift) @ turn)
            ):
                return 0.0
            best = exact.nearest(one.surfaces[p], other.surfaces[q], matrix, best, exact.ROUNDING)[
                0
            ]
        return best

    tree_a = bvh.build(one.bounds(poses_a[:, :, None])[..., 0])
    tree_b = bvh.build(other.bounds(poses_b[:, :, None])[..., 0])
    gap = bvh.least_distance(tree_a, tree_b, measure, math.inf, exact.ROUNDING)
    return gap if gap > exact.ROUNDING else 0.0


def _parts(selection: Model | Occurrence, name: str) -> tuple[Parts, Floats]:
    if isinstance(selection, str):
        raise BadTypeError(f"{name} must be an occurrence or a model; use scene[{selection!r}]")
    top = selection if isinstance(selection, Occurrence) else as_scene(selection)[""]
    scene = Scene(arrays_around(top))
    rows = np.zeros(len(scene), bool)
    rows[top.index : top.index + arrays_of(scene).hierarchy.size[top.index]] = True
    parts = Parts(placements(arrays_of(scene), rows))
    if not len(parts.rows):
        raise BadValueError(f"{name} ({top.path or top.name!r}) holds no geometry to measure from")
    return parts, arrays_of(scene).world[:, parts.rows]


def _holds(parts: Parts, kind: int, points: Floats) -> bool:
    """Whether any of the points is inside a part."""
    return parts.solids[kind].is_closed and any(parts.surfaces[kind].body().winding_number(points))

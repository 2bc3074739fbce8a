"""`distance`: the least gap between two selections."""

from __future__ import annotations

import math
from typing import NamedTuple

import attrs
import numpy as np

from scenegraph.algebra import arrays
from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.collision.collider import POSE_ROUNDING
from scenegraph.collision.placed_parts import PartPairs, PlacedParts, box_separation, query_keys
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.meshes import box_pairs, mesh_distance
from scenegraph.scene.occurrence import Occurrence, arrays_around
from scenegraph.scene.placements import placements
from scenegraph.support.types import Floats, Ints


def distance(a: Model | Occurrence, b: Model | Occurrence) -> float:
    """The least distance in mm from any part of `a` to any part of `b`, hidden ones too.

    Each is an occurrence (`scene["arm"]`), a selection (`scene.select("*/bolt_*")`) or any model.
    The distance is zero if they touch or overlap, or if one is buried in the other. A part that
    is not closed counts as a surface with no inside.
    """
    side_a = _side(a, "a")
    side_b = _side(b, "b")
    measure = _PairMeasure(side_a, side_b).least_distance
    gap = box_pairs.least_distance(side_a.tree(), side_b.tree(), measure, math.inf, POSE_ROUNDING)
    return gap if gap > POSE_ROUNDING else 0.0


class _Side(NamedTuple):
    """The parts to measure from, or those to measure to."""

    parts: PlacedParts
    poses: Floats  # (7, parts), in the world

    def tree(self) -> box_pairs.Tree:
        """The bounding volume hierarchy of the parts."""
        return box_pairs.build(self.parts.bounds(self.poses[:, :, None])[..., 0])


def _side(given: Model | Occurrence, name: str) -> _Side:
    """The parts of a user's argument, which is called `name`."""
    if isinstance(given, str):
        raise BadTypeError(f"{name} must be an occurrence or a model; use scene[{given!r}]")
    if isinstance(given, Occurrence):
        scene = arrays_around(given)
        top = given.index
    else:
        scene = as_arrays(given)
        top = 0
    rows = np.zeros(len(scene), bool)
    rows[scene.hierarchy.subtree(top)] = True
    parts = PlacedParts(placements(scene, rows))
    if not len(parts):
        path = scene.hierarchy.path(top) or scene.name
        raise BadValueError(f"{name} ({path!r}) holds no geometry to measure from")
    return _Side(parts, scene.world[:, parts.rows])


@attrs.frozen(eq=False)
class _PairMeasure:
    """Measures the pairs of parts that the search of two sides' trees arrives at."""

    a: _Side
    b: _Side
    measured: set[bytes] = attrs.Factory(set)  # the `query_keys` of those done

    def least_distance(self, in_a: Ints, in_b: Ints, best: float) -> float:
        """The least distance (mm) between parts in_a[n] and in_b[n]; `best` if none is less."""
        parts_a, parts_b = self.a.parts, self.b.parts
        pairs = PartPairs(in_a, in_b)
        b_in_a = arrays.between(self.a.poses[:, in_a], self.b.poses[:, in_b])
        lower_bounds = box_separation(parts_a, parts_b, pairs, b_in_a)
        keys = query_keys(parts_a, parts_b, pairs, b_in_a)
        matrices = arrays.matrices(b_in_a)

        for n in lower_bounds.argsort().tolist():
            if lower_bounds[n] >= best or best <= POSE_ROUNDING:
                break
            if keys[n] in self.measured:
                continue
            self.measured.add(keys[n])
            collider_a = parts_a.collider_of.item(in_a[n])
            collider_b = parts_b.collider_of.item(in_b[n])
            boxes_overlap = lower_bounds[n] < 0
            if boxes_overlap and self._has_buried_vertex(collider_a, collider_b, matrices[n]):
                return 0.0
            tree_a = parts_a.colliders[collider_a].triangle_tree
            tree_b = parts_b.colliders[collider_b].triangle_tree
            best = mesh_distance.least_distance(tree_a, tree_b, matrices[n], best, POSE_ROUNDING)
        return best

    def _has_buried_vertex(self, collider_a: int, collider_b: int, b_in_a: Floats) -> bool:
        """Whether a vertex of either part is inside the other, given their 3×4 relative matrix."""
        rotation, translation = b_in_a[:, :3], b_in_a[:, 3]
        vertices_a = self.a.parts.colliders[collider_a].mesh.vertices
        vertices_b = self.b.parts.colliders[collider_b].mesh.vertices
        if _contains_any(self.a.parts, collider_a, vertices_b @ rotation.T + translation):
            return True
        return _contains_any(self.b.parts, collider_b, (vertices_a - translation) @ rotation)


def _contains_any(parts: PlacedParts, collider: int, points: Floats) -> bool:
    """Whether any of some points (N, 3), in a collider's frame, is inside it."""
    if not parts.solids[collider].is_closed:
        return False
    return any(parts.colliders[collider].body().winding_number(points))

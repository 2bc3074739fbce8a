"""`distance`: the least gap between two selections."""

import math
from typing import NamedTuple

import attrs
import numpy as np

from scenegraph.algebra import arrays
from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.collision.collider import POSE_ROUNDING, Collider
from scenegraph.collision.placed_parts import PartPairs, PlacedParts, box_separation, query_keys
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.meshes import box_pairs
from scenegraph.parts.attributes import MISSING_GEOMETRY
from scenegraph.scene.occurrence import Occurrence, arrays_around
from scenegraph.solids.shape import Operand
from scenegraph.solids.solid import Solid, operand_of
from scenegraph.support.messages import listing, warn
from scenegraph.support.types import Floats, Ints


def distance(a: Model | Occurrence, b: Model | Occurrence) -> float:
    """The least distance in mm from any part of `a` to any part of `b`, hidden ones too.

    Each is an occurrence (`scene["arm"]`), a selection (`scene.select("*/bolt_*")`) or any model.
    The distance is zero if they touch or overlap, or if one is buried in the other. An open part
    counts as it does in `clashes`: capped if it is nearly closed, or else as a surface.
    """
    part_a, part_b = _single_part(a), _single_part(b)
    if part_a and part_b:
        gap = _between_parts(part_a, part_b)
    else:
        gap = _between_sides(_side(a, "a"), _side(b, "b"))
    return gap if gap > POSE_ROUNDING else 0.0


def _single_part(given: Model | Occurrence) -> Operand | None:
    """A shape and its world pose, for an argument that is plainly one whole part."""
    if isinstance(given, Solid):
        return None if given.is_empty else operand_of(given)
    if not isinstance(given, Occurrence):
        return None
    scene = arrays_around(given)
    record = scene.hierarchy.record(given.index)
    if record.solid is None or record.solid.is_empty or MISSING_GEOMETRY in record.tags:
        return None
    shape, offset = operand_of(record.solid)
    return Operand(shape, scene.pose(given.index) * offset)


def _between_parts(a: Operand, b: Operand) -> float:
    """The usual question, answered without any of the arrays that many parts need."""
    b_in_a = (a.displacement.inverse() * b.displacement).as_matrix()[None, :3]
    tree_a, tree_b = Collider.of(a.shape).tree, Collider.of(b.shape).tree
    return tree_a.gaps(tree_b, b_in_a, enough=POSE_ROUNDING).distances.item()


def shortest_line(a: Operand, b: Operand) -> Floats:
    """The nearest points (2, 3) of two placed shapes that are apart, in the world."""
    b_in_a = (a.displacement.inverse() * b.displacement).as_matrix()[None, :3]
    gaps = Collider.of(a.shape).tree.gaps(Collider.of(b.shape).tree, b_in_a)
    return a.displacement.apply(np.concatenate([gaps.on_a, gaps.on_b]))


def _between_sides(a: _Side, b: _Side) -> float:
    measure = _PairMeasure(a, b).least_distance
    return box_pairs.least_distance(a.tree(), b.tree(), measure, math.inf, POSE_ROUNDING)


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
    parts = PlacedParts(scene, rows)
    if not len(parts):
        path = scene.hierarchy.path(top) or scene.name
        raise BadValueError(f"{name} ({path!r}) holds no geometry to measure from")
    missing = np.flatnonzero(rows & scene.hierarchy.lacks_geometry).tolist()
    if missing:
        paths = listing(map(scene.hierarchy.path, missing))
        warn(f"geometry is missing, so the distance may be less: {paths}")
    return _Side(parts, parts.poses(scene.world))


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
            tree_a = parts_a.colliders[parts_a.collider_of.item(in_a[n])].tree
            tree_b = parts_b.colliders[parts_b.collider_of.item(in_b[n])].tree
            best = tree_a.gaps(tree_b, matrices[n : n + 1], best, POSE_ROUNDING).distances.item()
        return best

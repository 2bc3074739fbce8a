"""A scene's parts grouped by their geometry, and their points at their world poses."""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.errors import BadValueError
from scenegraph.meshes.boxes import enclosing
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.solids.solid import Solid, operand_of
from scenegraph.support.grouping import grouped
from scenegraph.support.types import Bools, Floats, Ints

#: About how many points are moved at a time.
_POINTS_AT_ONCE = 100_000


class Placements(NamedTuple):
    """One solid, in its part's frame, and the rows that place it."""

    solid: Solid
    rows: Ints


class PlacedPoints(NamedTuple):
    """One solid's points at the world pose of each of some rows."""

    rows: Ints
    points: Floats  # (rows, 3, points), in mm


def placements(scene: SceneArrays, rows: Bools | None = None) -> list[Placements]:
    """The parts among `rows` (by default the visible ones), grouped by their geometry.

    Parts that share a solid are in one group. Empty solids are left out.
    """
    hierarchy = scene.hierarchy
    chosen = np.flatnonzero(hierarchy.is_part & (hierarchy.visible if rows is None else rows))
    number_of: dict[Hashable, int] = {}
    geometry = [
        number_of.setdefault(record.solid and operand_of(record.solid), len(number_of))
        for record in hierarchy.records
    ]
    found = []
    for group in grouped(np.array(geometry)[hierarchy.definition[chosen]], chosen):
        solid = scene.solid(group[0])
        if solid is not None and not solid.is_empty:
            found.append(Placements(solid, group))
    return found


def emptied_paths(hierarchy: Hierarchy, rows: Bools) -> list[str]:
    """The parts among `rows` of which a boolean has left nothing. That is usually a slip."""
    is_emptied = np.zeros(len(hierarchy.records), bool)
    for number in np.flatnonzero(np.bincount(hierarchy.definition[rows])).tolist():
        solid = hierarchy.records[number].solid
        if solid is not None and operand_of(solid).shape.operands:
            is_emptied[number] = solid.is_empty
    emptied = np.flatnonzero(rows & is_emptied[hierarchy.definition] & ~hierarchy.lacks_geometry)
    return [hierarchy.path(row) for row in emptied.tolist()]


def triangle_count(placed: list[Placements]) -> int:
    """Of every occurrence together."""
    return sum(len(solid.faces) * len(rows) for solid, rows in placed)


def placed_points(scene: SceneArrays, points: Floats, rows: Ints) -> Iterator[PlacedPoints]:
    """Points (N, 3) in a part's frame, at the world pose of each row, a few rows at a time."""
    rows_at_once = max(_POINTS_AT_ONCE // len(points), 1)
    columns = np.ascontiguousarray(points.T)
    for start in range(0, len(rows), rows_at_once):
        some = rows[start : start + rows_at_once]
        poses = scene.world[:, some]
        stacked_rotations = arrays.rotation_matrices(poses[3:]).reshape(-1, 3)  # for one product
        moved = (stacked_rotations @ columns).reshape(len(some), 3, len(points))
        moved += poses[:3].T[:, :, None]
        yield PlacedPoints(some, moved)


def part_bounds(scene: SceneArrays, rows: Bools | None = None) -> Floats:
    """Each row's own lowest and highest corner in the scene: (rows, 2, 3), in mm.

    A row that `placements` leaves out runs from +inf to −inf.
    """
    corners = np.empty((len(scene), 2, 3))
    corners[:, 0], corners[:, 1] = np.inf, -np.inf
    for solid, group in placements(scene, rows):
        for some, points in placed_points(scene, solid.vertices, group):
            corners[some, 0] = points.min(axis=2)
            corners[some, 1] = points.max(axis=2)
    return corners


def bounds(scene: SceneArrays) -> Floats | None:
    """The lowest and highest corner (2, 3) of the visible parts, or None if there are none."""
    corners = enclosing(part_bounds(scene))
    return corners if np.isfinite(corners).all() else None


def required_bounds(scene: SceneArrays) -> Floats:
    """`bounds`, or an error if nothing is visible."""
    corners = bounds(scene)
    if corners is None:
        raise BadValueError(f"{scene.name!r} has no visible geometry, so it has no bounds")
    return corners

"""What a format without a tree writes: a scene's visible parts, of which there must be some."""

from collections.abc import Iterator
from typing import NamedTuple

from scenegraph.algebra import arrays
from scenegraph.errors import FormatError
from scenegraph.scene.placements import Placements, placements
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.solids.solid import Solid, without_strays
from scenegraph.support.types import Floats, Ints


class PlacedMesh(NamedTuple):
    """One visible part, where it stands in the scene."""

    path: str
    vertices: Floats  # (V, 3), in mm with Z up
    faces: Ints  # (F, 3), anticlockwise seen from outside
    color: str | None  # "#rrggbb" or "#rrggbbaa"


def solids(scene: SceneArrays) -> list[Placements]:
    """Each distinct solid, with the rows that place it: for a writer that works in bulk."""
    found = placements(scene)
    if not found:
        raise FormatError(f"{scene.name!r} has no visible geometry to write")
    return found


def meshes(scene: SceneArrays, *, with_strays: bool = True) -> Iterator[PlacedMesh]:
    """Each part's triangles in the scene's frame, in the tree's order, made one at a time."""
    solid_by_row: dict[int, Solid] = {}
    for solid, rows in solids(scene):
        solid_by_row |= dict.fromkeys(
            rows.tolist(), solid if with_strays else without_strays(solid)
        )
    return (_placed(scene, row, solid_by_row[row]) for row in sorted(solid_by_row))


def _placed(scene: SceneArrays, row: int, solid: Solid) -> PlacedMesh:
    translation = scene.world[:3, row]
    rotation = arrays.rotation_matrices(scene.world[3:, row])
    vertices = solid.vertices @ rotation.T + translation + 0.0  # the sum turns −0 into 0
    colors = scene.hierarchy.colors
    color = colors.values[colors.by_row[row]]
    return PlacedMesh(scene.hierarchy.path(row), vertices, solid.faces, color)

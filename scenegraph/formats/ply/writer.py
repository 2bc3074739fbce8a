"""Writing binary PLY."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.errors import FormatError
from scenegraph.formats import files, numerals, visible
from scenegraph.formats.options import WriteOptions
from scenegraph.formats.ply.header import CHANNELS
from scenegraph.parts.colors import color_bytes
from scenegraph.scene.placements import Placements, placed_points, triangle_count
from scenegraph.scene.scene_arrays import SceneArrays

_VERTEX = np.dtype([("point", "<f8", 3)])
_COLORED_VERTEX = np.dtype([("point", "<f8", 3), ("color", "u1", 4)])
_FACE = np.dtype([("size", "u1"), ("corners", "<i4", 3)])


def write(model: Model, path: Path, options: WriteOptions) -> None:
    """Write every visible part in one mesh of 64-bit points, coloured if any part is."""
    scene = as_arrays(model)
    placements = visible.solids(scene)
    color_index = scene.hierarchy.colors.by_row  # 0 for no colour
    has_colors = any(color_index[rows].any() for _, rows in placements)
    header = _header(placements, has_colors)
    with files.replacing(path) as stream:
        stream.write(header.encode("ascii"))
        stream.writelines(_vertex_blocks(scene, placements, has_colors))
        stream.writelines(_face_blocks(placements))


def _header(placements: list[Placements], has_colors: bool) -> str:
    """The header's text, or an error if 32-bit indices cannot number the vertices."""
    vertex_count = sum(len(solid.vertices) * len(rows) for solid, rows in placements)
    face_count = triangle_count(placements)
    if vertex_count >= 2**31:
        raise FormatError(
            f"PLY cannot number {vertex_count:,} vertices; .3mf and .glb share meshes"
        )
    channels = CHANNELS if has_colors else ()
    lines = [
        "ply",
        "format binary_little_endian 1.0",
        f"comment {numerals.precision_comment(solid for solid, _ in placements)}",
        f"element vertex {vertex_count}",
        *(f"property double {axis}" for axis in "xyz"),
        *(f"property uchar {channel}" for channel in channels),
        f"element face {face_count}",
        "property list uchar int vertex_indices",
        "end_header",
    ]
    return "\n".join(lines) + "\n"


def _vertex_blocks(
    scene: SceneArrays, placements: list[Placements], has_colors: bool
) -> Iterator[bytes]:
    """The vertices of every placement in the scene's frame, a few placements at a time."""
    colors = scene.hierarchy.colors
    rgba = color_bytes(colors.values)  # (colours, 4)
    record = _COLORED_VERTEX if has_colors else _VERTEX
    for solid, rows in placements:
        for placed in placed_points(scene, solid.vertices, rows):
            block = np.empty((len(placed.rows), len(solid.vertices)), record)
            block["point"] = placed.points.mT
            if has_colors:
                block["color"] = rgba[colors.by_row[placed.rows], None]
            yield block.tobytes()


def _face_blocks(placements: list[Placements]) -> Iterator[bytes]:
    """The faces of each placement, in the order of `_vertex_blocks`."""
    first_vertex = 0
    for solid, rows in placements:
        block = np.empty(len(solid.faces), _FACE)
        block["size"] = 3
        for _ in rows:
            block["corners"] = solid.faces + first_vertex
            yield block.tobytes()
            first_vertex += len(solid.vertices)

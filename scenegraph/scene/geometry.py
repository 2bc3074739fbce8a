"""A scene's parts at their world poses: as meshes, as one solid, and under a cutting tool."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.meshes import mesh
from scenegraph.parts.colors import rgba
from scenegraph.parts.definition import Part
from scenegraph.solids.shape import Operand
from scenegraph.solids.solid import Solid, operand_of, shape_of, union
from scenegraph.support.grouping import grouped
from scenegraph.support.types import Bools, Floats, Ints

if TYPE_CHECKING:
    import trimesh

    from scenegraph.scene.scene import Scene

#: What a part with no colour is drawn in.
DEFAULT_COLOR = "#b0b7c0"


class Placements(NamedTuple):
    """One solid, in its part's frame, and the rows that place it."""

    solid: Solid
    rows: Ints


def placements(scene: Scene, rows: Bools | None = None) -> list[Placements]:
    """The parts among `rows` (by default the visible ones), grouped by their geometry.

    Parts that share a solid are in one group. Empty solids are left out.
    """
    layout = scene._layout
    chosen = np.flatnonzero(layout.is_part & (layout.visible if rows is None else rows))
    place: dict[Operand | None, int] = {}
    operands = (operand_of(r.solid) if r.solid else None for r in layout.records)
    kind = [place.setdefault(operand, len(place)) for operand in operands]
    groups = grouped(np.array(kind)[layout.definition[chosen]], chosen)
    found = ((layout.record(group[0]).solid, group) for group in groups)
    return [Placements(solid, group) for solid, group in found if solid and not solid.is_empty]


def placed_points(scene: Scene, points: Floats, rows: Ints) -> Iterator[tuple[Ints, Floats]]:
    """Points at the world pose of each row, a few rows at a time: (rows, (rows, 3, points))."""
    step, columns = max(100_000 // len(points), 1), np.ascontiguousarray(points.T)
    for start in range(0, len(rows), step):
        some = rows[start : start + step]
        pairs = scene._world[:, some]
        moved = (arrays.rotation_matrices(pairs[3:]).reshape(-1, 3) @ columns).reshape(
            -1, 3, len(points)
        )
        moved += pairs[:3].T[:, :, None]
        yield some, moved


def part_bounds(scene: Scene, rows: Bools | None = None) -> Floats:
    """Each row's own corners, (rows, 2, 3): from +inf to −inf for one that `placements` omits."""
    result = np.empty((len(scene), 2, 3))
    result[:, 0], result[:, 1] = np.inf, -np.inf
    for solid, group in placements(scene, rows):
        for some, points in placed_points(scene, solid.vertices, group):
            result[some, 0], result[some, 1] = points.min(axis=2), points.max(axis=2)
    return result


def bounds(scene: Scene) -> Floats | None:
    """The corners of the visible parts, or None if there are none."""
    each = part_bounds(scene)
    corners = np.array([each[:, 0].min(axis=0), each[:, 1].max(axis=0)])
    return corners if np.isfinite(corners).all() else None


def to_mesh(scene: Scene) -> trimesh.Trimesh:
    """Every visible part in one mesh, with face colours if any part has a colour."""
    import trimesh

    pieces, face_rows = [], [np.zeros(0, np.intp)]
    for solid, group in placements(scene):
        for some, points in placed_points(scene, solid.vertices, group):
            faces = solid.faces + len(solid.vertices) * np.arange(len(some))[:, None, None]
            pieces.append(mesh.Mesh(points.swapaxes(1, 2).reshape(-1, 3), faces.reshape(-1, 3)))
            face_rows.append(np.repeat(some, len(solid.faces)))
    vertices, faces = mesh.concatenate(pieces)
    result = trimesh.Trimesh(vertices.copy(), faces.copy(), process=False)
    colors, index = scene._layout.colors
    if (face_colors := index[np.concatenate(face_rows)]).any():
        result.visual.face_colors = color_bytes(colors)[face_colors]  # type: ignore[union-attr]
    return result


def color_bytes(colors: list[str | None]) -> np.ndarray:
    """Colours as (N, 4) RGBA bytes, with the default for None."""
    return np.rint([np.multiply(rgba(c or DEFAULT_COLOR), 255) for c in colors]).astype(np.uint8)


def to_trimesh(scene: Scene) -> trimesh.Scene:
    """The visible tree, with one geometry for each solid and colour."""
    import trimesh

    layout = scene._layout
    colors, color_index = layout.colors
    root = "world"
    while root in scene:
        root += "_"
    result = trimesh.Scene(base_frame=root)
    result.metadata["units"] = "mm"
    geometry_of: dict[int, str] = {}
    for solid, group in placements(scene):
        for rows in grouped(color_index[group], group):
            name = trimesh.util.unique_name(layout.record(rows[0]).name, result.geometry)
            result.geometry[name] = shared = solid.to_mesh()
            shared.metadata["units"] = "mm"
            if color := colors[color_index[rows[0]]]:
                shared.visual.face_colors = color_bytes([color])[0]  # type: ignore[union-attr]
            geometry_of.update(dict.fromkeys(rows.tolist(), name))
    matrices = scene.local.as_matrix()
    for row in np.flatnonzero(layout.visible)[1:].tolist():
        shape = {"geometry": geometry_of[row]} if row in geometry_of else {}
        parent = layout.paths[layout.parent[row]] or root
        result.graph.update(layout.paths[row], parent, matrix=matrices[row], **shape)
    return result


def united(scene: Scene, top: int) -> Solid:
    """The union of the visible parts under a row."""
    layout, world = scene._layout, scene.world
    solids = []
    for row in range(top, top + layout.size[top]):
        if (solid := layout.record(row).solid) and layout.visible[row]:
            _require_closed(scene, solid, row)
            solids.append(solid.moved(world[row]))
    return union(solids)


def cut(scene: Scene, tool: Solid) -> Scene:
    """Each part less the tool. A part that the tool misses stays the part it was."""
    shape_of(tool).require_closed()
    if tool.is_empty:
        return scene
    layout, world = scene._layout, scene.world
    low, high = part_bounds(scene, layout.is_part).swapaxes(0, 1)
    near = ((low < tool.bounds[1]) & (high > tool.bounds[0])).all(axis=1)
    changed: dict[int, Part] = {}
    keep = np.ones(len(scene), bool)
    for row in np.flatnonzero(near).tolist():
        record = layout.record(row)
        assert record.solid is not None
        _require_closed(scene, record.solid, row)
        rest, whole = record.solid - tool.moved(world[row].inverse()), record.solid.volume
        if rest.is_empty:
            keep[row] = False
        elif rest.volume < whole * (1 - 1e-12):
            stated = getattr(record.mass, "mass", record.mass)
            mass = stated * rest.volume / whole if isinstance(stated, float) else None
            changed[row] = Part._from_record(record._replace(solid=rest, mass=mass))
    return scene._kept(keep, layout.with_parts(list(changed), list(changed.values())))


def _require_closed(scene: Scene, solid: Solid, row: int) -> None:
    if not solid.is_closed:
        shape_of(solid).require_closed(scene._layout.path(row))

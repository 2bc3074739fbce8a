"""Reading OBJ: its polygons, their colours, and which of them make a part."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError
from scenegraph.formats import files, numerals, polygons, surfaces
from scenegraph.formats.obj import mtl
from scenegraph.formats.obj.content import Content, FaceStates
from scenegraph.formats.options import ReadOptions
from scenegraph.meshes import cleaning, closure
from scenegraph.meshes.mesh import Mesh
from scenegraph.support.grouping import grouped
from scenegraph.support.messages import listing, warn
from scenegraph.support.types import Ints


def read(path: Path, options: ReadOptions) -> Assembly:
    """A part for each object, and for each group in it where that breaks no solid."""
    text = files.read_text(path)
    content = Content(text)
    _report_unread(path, content)
    states = content.face_states()
    mesh, face = _triangulated(content, states)
    object_of = states.object[face]  # these three are (F,), by triangle
    group_of = states.group[face]
    color_of = _triangle_colors(path, content, mesh, states.material[face], options)

    rounding = numerals.stated_rounding(text[:200]) or numerals.rounding(content.coordinates)
    bodies = surfaces.Bodies(path, rounding)
    group_names = list(content.groups)
    for triangles in grouped(object_of, np.arange(len(object_of))):
        object_name = content.objects[object_of[triangles[0]]]
        parts = _whole_solids(mesh, grouped(group_of[triangles], triangles), rounding)
        for part in parts:
            is_one_group = np.ptp(group_of[part]) == 0
            group_name = group_names[group_of[part[0]]] if is_one_group else ""
            name = (object_name or group_name) if len(parts) == 1 else (group_name or object_name)
            bodies.add(name, cleaning.only(mesh, part), color_of[part])
    return bodies.assembly(options)


def _report_unread(path: Path, content: Content) -> None:
    """Refuse a file without faces, and warn of statements that are not read, such as curves."""
    unread = listing(content.unread)
    if not content.sizes:
        hint = f", and {unread} are not read" if unread else ""
        raise FormatError(f"it holds no surfaces{hint}")
    if unread:
        warn(
            f"{path}: only polygons are read; left out the statements {unread}, "
            f"the first on line {min(content.unread.values()):,}"
        )


def _triangulated(content: Content, states: FaceStates) -> polygons.Triangulation:
    """All the faces as one mesh."""
    vertices = numerals.floats(content.coordinates).reshape(-1, 3)
    sizes = np.array(content.sizes)
    # An index counts from 1; or, if it is negative, back from the latest vertex.
    written = numerals.integers(content.corners)
    corners = np.where(written < 0, written + states.vertex_count.repeat(sizes), written - 1)
    out_of_range = written[(corners < 0) | (corners >= len(vertices))]
    if len(out_of_range):
        raise polygons.index_out_of_range(out_of_range[0], len(vertices))
    return polygons.triangulated(vertices, corners, sizes)


def _triangle_colors(
    path: Path, content: Content, mesh: Mesh, material_of: Ints, options: ReadOptions
) -> Ints:
    """Each triangle's packed colour (F,): its material's, or else its first vertex's."""
    material_colors = mtl.read_colors(path, content.libraries, list(content.materials), options)
    colors = np.array(material_colors)[material_of]
    if len(content.vertex_colors) != len(content.coordinates):  # not every vertex has one
        return colors
    channels = numerals.floats(content.vertex_colors).reshape(-1, 3)
    full_scale = 255 if channels.max() > 1.01 else 1
    of_first_vertex = surfaces.packed(channels / full_scale)[mesh.faces[:, 0]]
    return np.where(colors == surfaces.NO_COLOR, of_first_vertex, colors)


def _whole_solids(mesh: Mesh, groups: list[Ints], rounding: numerals.Rounding) -> list[Ints]:
    """Groups of triangles, with those joined that are only the faces, or cavities, of a solid."""
    if len(groups) == 1:
        return groups

    def are_solids(some: list[Ints]) -> bool:
        return surfaces.are_solids(cleaning.only(mesh, group) for group in some)

    closed: list[Ints] = []
    patches: list[Ints] = []
    for group in groups:
        if closure.closes_when_welded(cleaning.only(mesh, group)):
            closed.append(group)
        else:
            patches.append(group)
    if not are_solids(closed):  # some are cavities in others
        closed = [np.concatenate(closed)]
    if len(patches) > 1:
        joined = np.concatenate(patches)
        if surfaces.closes(cleaning.only(mesh, joined), rounding):
            patches = [joined]
            if not are_solids(closed + patches):
                return [np.concatenate(groups)]
    return sorted(closed + patches, key=lambda group: group[0])

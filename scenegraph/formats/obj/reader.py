"""Reading OBJ: its polygons, their colours, and which of them make a part."""

from pathlib import Path

import numpy as np

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError
from scenegraph.formats import files, number_lines, numerals, polygons, surfaces
from scenegraph.formats.obj import mtl, numbers
from scenegraph.formats.obj.content import Content, FaceStates
from scenegraph.formats.options import ReadOptions
from scenegraph.meshes import cleaning, closure
from scenegraph.meshes.mesh import Mesh
from scenegraph.support.grouping import grouped
from scenegraph.support.messages import listing, warn
from scenegraph.support.types import Floats, Ints


def read(path: Path, options: ReadOptions) -> Assembly:
    """A part for each object, and for each group in it where that breaks no solid."""
    text = files.read_text(path)
    content = Content(text)
    _report_unread(path, content)
    states = content.face_states()
    vertices = numbers.vertices(content.vertices)
    mesh, face = _triangulated(vertices.coordinates, numbers.faces(content.faces), states)
    object_of = states.object[face]  # these three are (F,), by triangle
    group_of = states.group[face]
    material_colors = mtl.read_colors(path, content.libraries, list(content.materials), options)
    color_of = _triangle_colors(mesh, np.array(material_colors)[states.material[face]], vertices)

    rounding = numerals.stated_rounding(text[:200]) or number_lines.rounding(content.vertices)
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
    if not content.faces:
        hint = f", and {unread} are not read" if unread else ""
        raise FormatError(f"it holds no surfaces{hint}")
    if unread:
        warn(
            f"{path}: only polygons are read; left out the statements {unread}, "
            f"the first on line {min(content.unread.values()):,}"
        )


def _triangulated(
    vertices: Floats, faces: numbers.Faces, states: FaceStates
) -> polygons.Triangulation:
    """All the faces as one mesh."""
    written, sizes = faces
    # An index counts from 1; or, if it is negative, back from the latest vertex.
    corners = written - 1
    if (counts_back := written < 0).any():
        corners = np.where(counts_back, written + states.vertex_count.repeat(sizes), corners)
    out_of_range = written[(corners < 0) | (corners >= len(vertices))]
    if len(out_of_range):
        raise polygons.index_out_of_range(out_of_range[0], len(vertices))
    return polygons.triangulated(vertices, corners, sizes)


def _triangle_colors(mesh: Mesh, of_material: Ints, vertices: numbers.Vertices) -> Ints:
    """Each triangle's packed colour (F,): that of its material (F,), or else its first vertex's."""
    channels = vertices.colors
    if channels is None:
        return of_material
    full_scale = 255 if channels.max() > 1.01 else 1
    of_first_vertex = surfaces.packed(channels / full_scale)[mesh.faces[:, 0]]
    return np.where(of_material == surfaces.NO_COLOR, of_first_vertex, of_material)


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

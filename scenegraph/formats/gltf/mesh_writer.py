"""Writing a scene's parts as glTF meshes and materials, with each geometry stored once."""

from typing import NamedTuple

import numpy as np

from scenegraph.formats.gltf.conventions import MM_PER_METRE, Json, to_linear, y_up
from scenegraph.formats.gltf.extras import extras_with
from scenegraph.formats.gltf.tables import ARRAY_BUFFER, ELEMENT_ARRAY_BUFFER, Tables
from scenegraph.meshes.mesh import Mesh
from scenegraph.meshes.shading import shaded
from scenegraph.parts.colors import DEFAULT_COLOR
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.scene.placements import placements
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.solids.solid import Solid, shape_of
from scenegraph.support.grouping import grouped
from scenegraph.support.types import Bools, Ints

#: The mesh of an assembly, or of an empty part.
NO_MESH = -1


class _Appearance(NamedTuple):
    """All that sets one material apart from another."""

    color: str | None
    is_double_sided: bool


def add_meshes(tables: Tables, scene: SceneArrays) -> Ints:
    """Add the meshes and their materials. Returns each row's mesh, (rows,), or `NO_MESH`.

    A part has a mesh for each colour that it appears in, and another where that colour is
    inherited. All of them use the same accessors.
    """
    hierarchy = scene.hierarchy
    colors = hierarchy.colors
    inherits_color = _inherits_color(hierarchy)
    variant = np.ravel_multi_index(  # (rows,): equal for rows that can share a mesh
        (hierarchy.definition, colors.by_row, inherits_color.astype(np.intp)),
        dims=(len(hierarchy.records), len(colors.values), 2),
    )
    material_of: dict[_Appearance, int] = {}
    mesh_of_row = np.full(len(scene), NO_MESH)
    for solid, placed in placements(scene):
        geometry = _add_geometry(tables, solid)
        for rows in grouped(variant[placed], placed):
            row = rows.item(0)
            color = colors.values[colors.by_row[row]]
            appearance = _Appearance(color, is_double_sided=shape_of(solid).has_sheets())
            if appearance not in material_of:
                material_of[appearance] = tables.add("materials", _material(appearance))
            mesh = {
                "name": hierarchy.record(row).name,
                "primitives": [{**geometry, "material": material_of[appearance]}],
                "extras": extras_with(
                    definition=hierarchy.definition.item(row), inherited=inherits_color.item(row)
                ),
            }
            mesh_of_row[rows] = tables.add("meshes", mesh)
    return mesh_of_row


def _inherits_color(hierarchy: Hierarchy) -> Bools:
    """(rows,): whether a row sets no colour itself, and one above it does."""
    node_sets_color = np.array([style.color is not None for style in hierarchy.styles])
    definition_sets_color = np.array([record.color is not None for record in hierarchy.records])
    sets_color = node_sets_color[hierarchy.node] | definition_sets_color[hierarchy.definition]
    return hierarchy.under(sets_color) & ~sets_color


def _add_geometry(tables: Tables, solid: Solid) -> Json:
    """Add a solid's accessors. Returns a primitive that lacks only its material."""
    vertices, normals, faces = shaded(Mesh(solid.vertices, solid.faces))
    positions = y_up(vertices) / MM_PER_METRE
    index_type = "<u2" if len(vertices) < 2**16 else "<u4"
    indices = faces.astype(index_type).reshape(-1, 1)
    return {
        "attributes": {
            "POSITION": tables.add_accessor(positions, ARRAY_BUFFER, with_bounds=True),
            "NORMAL": tables.add_accessor(y_up(normals), ARRAY_BUFFER),
        },
        "indices": tables.add_accessor(indices, ELEMENT_ARRAY_BUFFER),
    }


def _material(appearance: _Appearance) -> Json:
    base_color = to_linear(appearance.color or DEFAULT_COLOR)
    material: Json = {
        "name": appearance.color or "default",
        "pbrMetallicRoughness": {
            "baseColorFactor": base_color,
            "metallicFactor": 0.1,
            "roughnessFactor": 0.6,
        },
    }
    if base_color[3] < 1:
        material["alphaMode"] = "BLEND"
    if appearance.is_double_sided:
        material["doubleSided"] = True
    if appearance.color is None:
        material["extras"] = extras_with(default=DEFAULT_COLOR)
    return material

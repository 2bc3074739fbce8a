"""A scene as trimesh's objects."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from scenegraph.algebra.displacements import from_pairs
from scenegraph.meshes.mesh import Mesh, concatenate
from scenegraph.parts.colors import color_bytes
from scenegraph.scene.placements import placed_points, placements
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.grouping import grouped

if TYPE_CHECKING:
    import trimesh


def one_mesh(scene: SceneArrays) -> trimesh.Trimesh:
    """Every visible part in one mesh, with face colours if any part has a colour."""
    import trimesh

    pieces, row_of_face = [], [np.zeros(0, np.intp)]
    for solid, group in placements(scene):
        for rows, points in placed_points(scene, solid.vertices, group):
            first_vertex = len(solid.vertices) * np.arange(len(rows))
            faces = solid.faces + first_vertex[:, None, None]  # (rows, faces, 3)
            pieces.append(Mesh(points.swapaxes(1, 2).reshape(-1, 3), faces.reshape(-1, 3)))
            row_of_face.append(np.repeat(rows, len(solid.faces)))
    whole = concatenate(pieces)
    result = trimesh.Trimesh(whole.vertices.copy(), whole.faces.copy(), process=False)
    colors = scene.hierarchy.colors
    color_of_face = colors.by_row[np.concatenate(row_of_face)]
    if color_of_face.any():
        result.visual.face_colors = color_bytes(colors.values)[color_of_face]  # type: ignore[union-attr]
    return result


def scene_graph(scene: SceneArrays) -> trimesh.Scene:
    """The visible tree, with one geometry for each solid and colour."""
    import trimesh

    hierarchy, colors = scene.hierarchy, scene.hierarchy.colors
    root = "world"
    while hierarchy.has(root):
        root += "_"
    result = trimesh.Scene(base_frame=root)
    result.metadata["units"] = "mm"

    geometry_of: dict[int, str] = {}
    for solid, group in placements(scene):
        for rows in grouped(colors.by_row[group], group):
            mesh = solid.to_mesh()
            mesh.metadata["units"] = "mm"
            if color := colors.values[colors.by_row[rows[0]]]:
                mesh.visual.face_colors = color_bytes([color])[0]  # type: ignore[union-attr]
            name = trimesh.util.unique_name(hierarchy.record(rows[0]).name, result.geometry)
            result.geometry[name] = mesh
            geometry_of.update(dict.fromkeys(rows.tolist(), name))

    matrices = from_pairs(scene.local).as_matrix()
    for row in np.flatnonzero(hierarchy.visible)[1:].tolist():
        geometry = {"geometry": geometry_of[row]} if row in geometry_of else {}
        parent = hierarchy.paths[hierarchy.parent[row]] or root
        result.graph.update(hierarchy.paths[row], parent, matrix=matrices[row], **geometry)
    return result

"""A scene's meshes, in the form that the browser is sent."""

from __future__ import annotations

from typing import NamedTuple

from scenegraph.meshes.mesh import Mesh
from scenegraph.meshes.shading import shaded
from scenegraph.scene.placements import placements
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.types import Floats, Ints


class Surface(NamedTuple):
    """A solid's mesh, and the rows that place it.

    Vertices are repeated at sharp edges, so the normals that the browser computes keep them sharp.
    """

    center: Floats  # (3,), in mm, in the part's frame
    vertices: Floats  # (vertices, 3), in mm from `center`, which keeps digits in 32 bits
    faces: Ints  # (triangles, 3)
    rows: Ints


def surfaces_of(scene: SceneArrays) -> list[Surface]:
    """A surface for each distinct solid, those of hidden parts too."""
    surfaces = []
    for solid, rows in placements(scene, scene.hierarchy.is_part):
        mesh = shaded(Mesh(solid.vertices, solid.faces))
        center = solid.bounds.mean(axis=0)
        surfaces.append(Surface(center, mesh.vertices - center, mesh.faces, rows))
    return surfaces

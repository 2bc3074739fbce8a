"""A scene's meshes and their feature edges, in the form that the browser is sent."""

from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays, formulas
from scenegraph.meshes.mesh import Mesh, normalized
from scenegraph.meshes.shading import CREASE, shaded, smooth_edges
from scenegraph.scene.placements import placements
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.solids.solid import Solid
from scenegraph.support.grouping import sums
from scenegraph.support.types import Floats, Ints

#: An edge is drawn this share of its part's radius off the surface, which would else hide it.
LIFT = 0.0015
#: A triangle that is lower than this share of its part's radius has no normal to go by.
_SLIVER = 1e-6


class Surface(NamedTuple):
    """A solid's mesh, or what a section leaves of it, and the rows that place it.

    Vertices are repeated at sharp edges, so the normals that the browser computes keep them sharp.
    """

    key: str  # tells it from the others that are on show
    solid: Solid
    center: Floats  # (3,), in mm, in the part's frame
    radius: float  # in mm, of a sphere about `center` that holds it
    vertices: Floats  # (vertices, 3), in mm from `center`, which keeps digits in 32 bits
    faces: Ints  # (triangles, 3)
    edges: Floats  # (edges, 2, 3), in mm from `center`
    rows: Ints
    is_cap: bool = False

    def centers(self, poses: Floats) -> Floats:
        """(N, 3): where its center is in the world, at pairs (7, N)."""
        return np.transpose(formulas.moved(poses, *self.center))


def surfaces_of(scene: SceneArrays) -> list[Surface]:
    """A surface for each distinct solid, those of hidden parts too."""
    surfaces = []
    for number, (solid, rows) in enumerate(placements(scene, scene.hierarchy.is_part)):
        center = solid.bounds.mean(axis=0)
        radius = float(np.linalg.norm(solid.bounds[1] - center))
        mesh = Mesh(solid.vertices - center, solid.faces)
        vertices, _, faces = shaded(mesh)
        edges = feature_edges(mesh, radius)
        surfaces.append(Surface(str(number), solid, center, radius, vertices, faces, edges, rows))
    return surfaces


def feature_edges(mesh: Mesh, radius: float) -> Floats:
    """The creases and open borders (edges, 2, 3) of a mesh of some radius in mm, lifted off it."""
    normals = normalized(mesh.normals())
    is_sharp = np.ones(mesh.faces.size, bool)  # by half-edge
    is_sharp[np.concatenate(smooth_edges(mesh, normals, CREASE))] = False
    sharp = np.flatnonzero(is_sharp)

    keys, _ = mesh.edge_keys()
    _, first, edge = np.unique(keys[sharp], return_index=True, return_inverse=True)
    ends = mesh.vertices[np.column_stack(mesh.half_edges())[sharp]]  # (sharp, 2, 3)
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    is_on_sliver = 2 * mesh.areas()[sharp // 3] <= _SLIVER * radius * lengths
    outward = normalized(sums(edge, normals[sharp // 3], len(first)))  # (edges, 3)
    lifted = ends[first] + LIFT * radius * outward[:, None]
    return lifted[sums(edge, is_on_sliver, len(first)) == 0]


def in_part_frames(poses: Floats, direction: Floats) -> Floats:
    """(N, 3): a direction of the world, as parts at pairs (7, N) see it."""
    return direction @ arrays.rotation_matrices(poses[3:])

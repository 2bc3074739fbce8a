"""Taking a thin skin off a closed mesh."""

import numpy as np

from scenegraph.meshes.mesh import Mesh, normalized

#: No vertex moves further than this many depths. That takes the whole skin off an edge of 29°.
LONGEST_MOVE = 4.0
#: Keeps a vertex still in the directions that its faces say nothing about.
_DAMPING = 1e-6


def eroded(mesh: Mesh, depth: float) -> Mesh:
    """The mesh with each face moved inward by up to `depth` mm: by all of it, where that can be.

    A wall thinner than twice the depth comes out inside out.
    """
    corners = mesh.faces.ravel()  # (3F,)
    normals = np.repeat(normalized(mesh.normals()), 3, axis=0)  # (3F, 3), of each corner's face
    count = len(mesh.vertices)

    # Each vertex goes as near as it can to 1 behind all its faces, by least squares.
    pulls = np.stack([np.bincount(corners, -axis, count) for axis in normals.T], axis=1)
    stiffness = np.empty((count, 3, 3))
    for i, j in np.ndindex(3, 3):
        stiffness[:, i, j] = np.bincount(corners, normals[:, i] * normals[:, j], count)
    moves = np.linalg.solve(stiffness + _DAMPING * np.eye(3), pulls[:, :, None])[:, :, 0]

    excess = np.maximum(np.linalg.norm(moves, axis=1) / LONGEST_MOVE, 1.0)
    np.maximum.at(excess, corners, -np.vecdot(moves[corners], normals))
    return Mesh(mesh.vertices + depth * moves / excess[:, None], mesh.faces)

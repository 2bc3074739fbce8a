"""Taking out of a mesh the folds that STL's 32 bits would press flat.

A boolean of faces that are flush but for rounding can leave a fold that is a millionth of a
millimetre wide. Once its two sides are rounded to the same points, four triangles share an edge.
"""

import numpy as np

from scenegraph.meshes import cleaning, closure, welding
from scenegraph.meshes.mesh import Mesh
from scenegraph.support.types import Floats


def without_folds(mesh: Mesh, placed: Floats) -> Mesh | None:
    """A closed mesh without its flat folds; None if more than two faces still share an edge.

    `placed` (V, 3) holds the vertices as they will be written, before they are rounded.
    """
    _, first, point = np.unique(placed.astype("f4"), axis=0, return_index=True, return_inverse=True)
    faces = first[point.ravel()][mesh.faces]  # points that round alike are one

    # The two sides of a flat fold are triangles with the same corners.
    _, corner_set, copies = np.unique(
        np.sort(faces), axis=0, return_inverse=True, return_counts=True
    )
    faces = faces[copies[corner_set.ravel()] == 1]

    as_written = cleaning.without_collapsed(Mesh(placed, faces))
    is_solid = len(as_written.faces) and closure.is_closed(as_written)
    if not is_solid or welding.touches_itself(as_written):
        return None
    return cleaning.without_collapsed(Mesh(mesh.vertices, faces))

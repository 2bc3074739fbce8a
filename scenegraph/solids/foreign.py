"""Meshes of other libraries' objects, recognised without importing those libraries."""

from __future__ import annotations

from typing import Any

import numpy as np

from scenegraph.errors import BadTypeError, describe
from scenegraph.solids import kernel
from scenegraph.solids.mesh import Mesh, checked


def mesh_of(source: Any) -> Mesh:
    """A copy of the triangles of a foreign object."""
    if hasattr(source, "to_mesh64"):
        return kernel.to_mesh(source)
    if isinstance(getattr(source, "faces", None), np.ndarray):
        return checked(np.array(source.vertices), np.array(source.faces))
    if isinstance(source, tuple) and len(source) == 2:
        return checked(np.array(source[0]), np.array(source[1]))
    raise BadTypeError(
        "expected a Solid, a trimesh.Trimesh, (vertices, faces), a manifold3d solid, "
        f"or a CadQuery or build123d shape; got {describe(source)}"
    )

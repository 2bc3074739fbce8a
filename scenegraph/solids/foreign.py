"""Meshes of other libraries' objects, recognised without importing those libraries."""

from __future__ import annotations

from typing import Any

import numpy as np

from scenegraph.errors import BadTypeError
from scenegraph.meshes.mesh import Mesh, checked
from scenegraph.solids import kernel, opencascade
from scenegraph.support.messages import describe


def mesh_of(source: Any) -> Mesh:
    """A copy of the triangles of a foreign object."""
    if hasattr(source, "to_mesh64"):
        return kernel.to_mesh(source)
    if is_from(source, "trimesh", "Scene"):
        raise BadTypeError(
            "a trimesh.Scene is not one solid: sg.load(scene) makes an assembly of it, "
            "and sg.load_part(scene) a part"
        )
    if isinstance(getattr(source, "faces", None), np.ndarray):
        return checked(np.array(source.vertices), np.array(source.faces))
    if (shape := exact_shape(source)) is not None:
        return opencascade.tessellate(shape)
    if isinstance(source, tuple) and len(source) == 2:
        return checked(np.array(source[0]), np.array(source[1]))
    raise BadTypeError(
        "expected a Solid, a trimesh.Trimesh, (vertices, faces), a manifold3d solid, "
        f"or a CadQuery or build123d shape; got {describe(source)}"
    )


def is_from(source: Any, library: str, name: str) -> bool:
    """Whether an object is an instance of a library's class of that name."""
    return any(
        kind.__name__ == name and kind.__module__.partition(".")[0] == library
        for kind in type(source).__mro__
    )


def exact_shape(source: Any) -> Any:
    """The OpenCASCADE shape in a CadQuery or build123d object; None for anything else."""
    if is_from(source, "OCP", "TopoDS_Shape"):
        return source
    if is_from(source, "cadquery", "Assembly"):
        return source.toCompound().wrapped
    if is_from(source, "cadquery", "Workplane"):
        shapes = [each for each in source.vals() if is_from(each, "cadquery", "Shape")]
        if not shapes:  # the stack holds only points, as after workplane()
            try:
                shapes = [source.findSolid()]
            except ValueError:
                shapes = []
    elif is_from(source, "build123d", "Builder"):
        shapes = [built(source)]
    elif is_from(source, "build123d", "ShapeList"):
        shapes = list(source)
    elif is_from(source, "cadquery", "Shape") or is_from(source, "build123d", "Shape"):
        shapes = [source]
    else:
        return None
    # An empty build123d shape has None for `wrapped`, or asserts that it has one.
    inside = [s.wrapped for s in shapes if getattr(s, "_wrapped", s) is not None]
    return opencascade.compound([shape for shape in inside if shape is not None])


def built(builder: Any) -> Any:
    """The shape that a build123d builder has made, or None."""
    return next(getattr(builder, n) for n in ("part", "sketch", "line") if hasattr(builder, n))

"""Meshes of other libraries' objects, recognised without importing those libraries."""

from typing import Any

import numpy as np

from scenegraph.errors import BadTypeError
from scenegraph.meshes.mesh import Mesh, checked
from scenegraph.solids import kernel, opencascade
from scenegraph.solids.nodes import Original
from scenegraph.support.messages import describe


def mesh_of(source: Any) -> Mesh:
    """A copy of the triangles of a foreign object."""
    if hasattr(source, "to_mesh64"):  # a manifold3d solid
        return kernel.to_mesh(source)
    if is_from(source, "trimesh", "Scene"):
        raise BadTypeError(
            "a trimesh.Scene is not one solid: sg.load(scene) makes an assembly of it, "
            "and sg.load_part(scene) a part"
        )
    if isinstance(getattr(source, "faces", None), np.ndarray):  # a trimesh.Trimesh, or its like
        return checked(np.array(source.vertices), np.array(source.faces))
    if (shape := exact_shape(source)) is not None:
        return opencascade.tessellate(shape)
    if isinstance(source, tuple) and len(source) == 2:
        vertices, faces = source
        return checked(np.array(vertices), np.array(faces))
    raise BadTypeError(
        "expected a Solid, a trimesh.Trimesh, (vertices, faces), a manifold3d solid, "
        f"or a CadQuery or build123d shape; got {describe(source)}"
    )


def originals_of(source: Any) -> tuple[Original, ...]:
    """The exact surfaces of a foreign object, if it has any."""
    shape = exact_shape(source)
    return () if shape is None else (opencascade.original(shape),)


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
        shapes = _workplane_shapes(source)
    elif is_from(source, "build123d", "Builder"):
        shapes = [built(source)]
    elif is_from(source, "build123d", "ShapeList"):
        shapes = list(source)
    elif is_from(source, "cadquery", "Shape") or is_from(source, "build123d", "Shape"):
        shapes = [source]
    else:
        return None
    return opencascade.compound([shape.wrapped for shape in shapes if not _is_empty(shape)])


def built(builder: Any) -> Any:
    """The shape that a build123d builder has made, or None."""
    result_name = next(name for name in ("part", "sketch", "line") if hasattr(builder, name))
    return getattr(builder, result_name)


def _workplane_shapes(workplane: Any) -> list[Any]:
    """The CadQuery shapes on a workplane's stack, or else the solid that it was working on."""
    shapes = [each for each in workplane.vals() if is_from(each, "cadquery", "Shape")]
    if shapes:
        return shapes
    try:  # the stack holds only points, as after workplane()
        return [workplane.findSolid()]
    except ValueError:
        return []


def _is_empty(shape: Any) -> bool:
    """Whether a modeller's shape, which may be None, has no OpenCASCADE shape in it."""
    # An empty build123d shape has None for `wrapped`, or asserts that it has one.
    return getattr(shape, "_wrapped", shape) is None or shape.wrapped is None

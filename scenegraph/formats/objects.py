"""Other libraries' objects in memory, as assemblies: trimesh, manifold3d, CadQuery, build123d."""

from typing import Any

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import BadTypeError, FormatError
from scenegraph.formats import modellers, trimesh_objects
from scenegraph.formats.builder import Body, Group, Link, build
from scenegraph.formats.losses import Losses
from scenegraph.formats.options import ReadOptions
from scenegraph.meshes.mesh import Mesh, apparent_precision
from scenegraph.solids import foreign
from scenegraph.support.messages import describe


def read(source: Any, options: ReadOptions) -> Assembly:
    """The assembly of a scene, a mesh, a solid or a modeller's shape."""
    if foreign.is_from(source, "trimesh", "Scene"):
        return trimesh_objects.read_scene(source, _trimesh_name(source, "scene"), options)
    if foreign.is_from(source, "trimesh", "Trimesh"):
        return _read_trimesh(source, options)
    assembly = modellers.read(source, options)
    if assembly is not None:
        return assembly
    mesh = _mesh_of(source)
    body = Body("solid", mesh, precision=apparent_precision(mesh.vertices))
    return _assembly_of_one(body, options.scale or 1.0, options)


def _read_trimesh(source: Any, options: ReadOptions) -> Assembly:
    losses = Losses()
    color = trimesh_objects.main_color(source, "mesh", losses)
    body = trimesh_objects.body_of(source, _trimesh_name(source, "mesh"), color)
    losses.issue()
    scale = options.scale or trimesh_objects.common_unit([source.units])
    return _assembly_of_one(body, scale, options)


def _trimesh_name(source: Any, default: str) -> str:
    return str(source.metadata.get("name") or default)


def _mesh_of(source: Any) -> Mesh:
    """The triangles of any other object, or an error that says what `load` takes."""
    try:
        return foreign.mesh_of(source)
    except BadTypeError:
        raise BadTypeError(
            "expected a file's path, or a trimesh, manifold3d, CadQuery or build123d object; "
            f"got {describe(source)}"
        ) from None


def _assembly_of_one(body: Body, scale: float, options: ReadOptions) -> Assembly:
    """An assembly, named after a body, that places it once."""
    if not len(body.mesh.faces):
        raise FormatError(f"{body.name!r} holds no surfaces")
    return build(Group(body.name, [Link(body)]), scale, options.up or "z")

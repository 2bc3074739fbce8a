"""Reading trimesh's scenes and meshes: their graph, colours and units."""

from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError
from scenegraph.formats.builder import Body, Group, Link, build
from scenegraph.formats.losses import NO_TEXTURE, ONE_COLOR, Losses
from scenegraph.formats.options import ReadOptions, millimetres
from scenegraph.meshes.mesh import apparent_precision
from scenegraph.parts.colors import as_color
from scenegraph.solids import foreign
from scenegraph.support.messages import listing

#: What trimesh gives a material that has no colour, and the size of its stand-in for a texture.
_DEFAULT_GREY = (102, 102, 102, 255)
_STAND_IN_PIXELS = 2


class _Tree(NamedTuple):
    root: Group
    placed: set[Hashable]  # the keys of the geometry that it places


def read_scene(scene: Any, name: str, options: ReadOptions) -> Assembly:
    """The tree of a `trimesh.Scene`, in the units that it states, under a root called `name`."""
    losses = Losses()
    bodies: dict[Hashable, Body] = {}
    for key, geometry in scene.geometry.items():
        if foreign.is_from(geometry, "trimesh", "Trimesh") and len(geometry.faces):
            bodies[key] = body_of(geometry, str(key), main_color(geometry, str(key), losses))
        else:
            losses.add("left out, having no surface", str(key))

    root, placed = _tree(scene, name, bodies)
    if placed.isdisjoint(bodies):
        raise FormatError("the scene holds no surfaces")
    for key in bodies:
        if key not in placed:
            losses.add("left out, as no node under the base frame places it", str(key))
    losses.issue()

    units = [scene.geometry[key].units for key in bodies]
    if not any(units):
        units = [scene.metadata.get("units")]
    return build(root, options.scale or common_unit(units), options.up or "z")


def body_of(geometry: Any, name: str, color: str | None) -> Body:
    """A body with a copy of the triangles of a `trimesh.Trimesh`."""
    mesh = foreign.mesh_of(geometry)
    return Body(name, mesh, color, apparent_precision(mesh.vertices))


def common_unit(units: Iterable[str | None]) -> float:
    """The mm in the one unit that trimesh objects state; 1 if they state none."""
    name_of_size = {_mm_in(name): name for name in dict.fromkeys(units) if name}
    if len(name_of_size) > 1:
        raise FormatError(
            f"the meshes are in different units ({listing(name_of_size.values())}): "
            "convert them to one, or give units="
        )
    return next(iter(name_of_size), 1.0)


def main_color(geometry: Any, name: str, losses: Losses) -> str | None:
    """The one colour that stands for a mesh's visual. What that loses is noted under `name`."""
    visual = geometry.visual
    kind = getattr(visual, "kind", None)
    if kind == "face":
        return _commonest_color(visual.face_colors, name, losses)
    if kind == "vertex":
        return _commonest_color(visual.vertex_colors, name, losses)
    return _material_color(getattr(visual, "material", None), name, losses)


def _commonest_color(colors: Any, name: str, losses: Losses) -> str | None:
    """The commonest of RGBA bytes (N, 4); None if there are none."""
    packed = np.ascontiguousarray(colors, np.uint8).view(np.uint32)
    distinct, counts = np.unique(packed, return_counts=True)
    if not len(distinct):
        return None
    if len(distinct) > 1:
        losses.add(ONE_COLOR, name)
    return as_color("#" + distinct[counts.argmax()].tobytes().hex())


def _material_color(material: Any, name: str, losses: Losses) -> str | None:
    """The colour of a `PBRMaterial` or a `SimpleMaterial`; None if it has none of its own."""
    image = getattr(material, "baseColorTexture", None) or getattr(material, "image", None)
    if image is not None and max(image.size) > _STAND_IN_PIXELS:
        losses.add(NO_TEXTURE, name)
    channels = getattr(material, "baseColorFactor", getattr(material, "diffuse", None))
    if channels is None or (image is not None and tuple(channels) == _DEFAULT_GREY):
        return None
    return as_color("#" + np.asarray(channels, np.uint8).tobytes().hex())


def _mm_in(unit: str) -> float:
    """The mm in a unit that trimesh knows, or else that we do."""
    from trimesh.units import unit_conversion

    try:
        return float(f"{unit_conversion(unit, 'mm'):.12g}")
    except KeyError, ValueError:
        return millimetres(unit)


def _tree(scene: Any, name: str, bodies: dict[Hashable, Body]) -> _Tree:
    """The scene's graph under its base frame. A node with children, or no body, is a group."""
    forest = scene.graph.transforms
    children = forest.children
    base = scene.graph.base_frame
    seen = {base, *_camera_and_light_leaves(scene)}
    tree = _Tree(Group(name), placed=set())

    def place_body(node: Hashable) -> Body | None:
        key = forest.node_data.get(node, {}).get("geometry")
        tree.placed.add(key)
        return bodies.get(key)

    stack = [(base, tree.root)]
    while stack:
        parent, group = stack.pop()
        own_body = place_body(parent)
        if own_body is not None:
            group.links.append(Link(own_body))
        for node in children.get(parent, ()):
            if node in seen:
                continue
            seen.add(node)
            node_name = str(node).removeprefix(f"{parent}/")  # `Scene.to_trimesh` names by path
            target: Body | Group | None = None if children.get(node) else place_body(node)
            if target is None:
                target = Group(node_name)
                stack.append((node, target))
            matrix = forest.edge_data[parent, node].get("matrix")
            group.links.append(Link(target, matrix, node_name))
    return tree


def _camera_and_light_leaves(scene: Any) -> list[Hashable]:
    """The nodes of the camera and the lights that have nothing under them."""
    # Asking for `camera` or `lights` would add some to the user's scene.
    camera = getattr(scene, "_camera", None)
    lights = getattr(scene, "_lights", None) or ()
    children = scene.graph.transforms.children
    return [each.name for each in (camera, *lights) if each and each.name not in children]

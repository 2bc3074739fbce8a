"""Other libraries' objects in memory, as assemblies: trimesh, manifold3d, CadQuery, build123d."""

from __future__ import annotations

from typing import Any

import numpy as np

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import BadTypeError, FormatError
from scenegraph.formats import modellers
from scenegraph.formats.builder import Body, Group, Link, build
from scenegraph.formats.options import ReadOptions, millimetres
from scenegraph.meshes.mesh import Mesh
from scenegraph.parts.colors import as_color
from scenegraph.solids import foreign
from scenegraph.solids.solid import mesh_solid, shape_of
from scenegraph.support.messages import describe, listing, warn


def read(source: Any, options: ReadOptions) -> Assembly:
    """The assembly of a scene, a mesh, a solid or a modeller's shape."""
    if foreign.is_from(source, "trimesh", "Scene"):
        return from_trimesh(source, _name(source, "scene"), options)
    if foreign.is_from(source, "trimesh", "Trimesh"):
        losses = _Losses()
        body = _body(_name(source, "mesh"), foreign.mesh_of(source), losses.color("mesh", source))
        losses.report()
        return _alone(body, options.scale or _unit([source.units]), options)
    if (assembly := modellers.read(source, options)) is not None:
        return assembly
    try:
        mesh = foreign.mesh_of(source)
    except BadTypeError:
        raise BadTypeError(
            "expected a file's path, or a trimesh, manifold3d, CadQuery or build123d object; "
            f"got {describe(source)}"
        ) from None
    return _alone(_body("solid", mesh, None), options.scale or 1.0, options)


def from_trimesh(scene: Any, name: str, options: ReadOptions) -> Assembly:
    """The tree of a `trimesh.Scene`, in the units that it states, under a root called `name`."""
    losses, bodies = _Losses(), {}
    for key, geometry in scene.geometry.items():
        if foreign.is_from(geometry, "trimesh", "Trimesh") and len(geometry.faces):
            color = losses.color(str(key), geometry)
            bodies[key] = _body(str(key), foreign.mesh_of(geometry), color)
        else:
            losses.add("left out, having no surface", str(key))
    root, placed = _tree(scene, name, bodies)
    for key in bodies:
        if key not in placed:
            losses.add("left out, as no node under the base frame places it", str(key))
    if not placed & bodies.keys():
        raise FormatError("the scene holds no surfaces")
    losses.report()
    stated = [scene.geometry[key].units for key in bodies]
    scale = options.scale or _unit(stated if any(stated) else [scene.metadata.get("units")])
    return build(root, scale, options.up or "z")


def _tree(scene: Any, name: str, bodies: dict[Any, Body]) -> tuple[Group, set[Any]]:
    """The scene's graph, and the names of the geometry that it places."""
    forest, base = scene.graph.transforms, scene.graph.base_frame
    children = forest.children
    # Asking for `camera` or `lights` would add some to the user's scene.
    fittings = [getattr(scene, "_camera", None), *(getattr(scene, "_lights", None) or ())]
    seen = {base, *(each.name for each in fittings if each and each.name not in children)}
    root, placed = Group(name), set()

    def body_at(node: Any) -> Body | None:
        placed.add(key := forest.node_data.get(node, {}).get("geometry"))
        return bodies.get(key)

    stack = [(base, root)]
    while stack:
        parent, group = stack.pop()
        if own := body_at(parent):
            group.links.append(Link(own))
        for node in children.get(parent, ()):
            if node in seen:
                continue
            seen.add(node)
            step = str(node).removeprefix(f"{parent}/")  # `Scene.to_trimesh` names by path
            target: Body | Group | None = None if children.get(node) else body_at(node)
            if target is None:
                stack.append((node, target := Group(step)))
            group.links.append(Link(target, forest.edge_data[parent, node].get("matrix"), step))
    return root, placed


def _alone(body: Body, scale: float, options: ReadOptions) -> Assembly:
    if not len(body.mesh.faces):
        raise FormatError(f"{body.name!r} holds no surfaces")
    return build(Group(body.name, [Link(body)]), scale, options.up or "z")


def _body(name: str, mesh: Mesh, color: str | None) -> Body:
    return Body(name, mesh, color, shape_of(mesh_solid(mesh)).precision)


def _name(source: Any, default: str) -> str:
    return str(source.metadata.get("name") or default)


def _unit(stated: list[Any]) -> float:
    """The mm in the one unit that trimesh objects state; 1 if they state none."""
    from trimesh.units import unit_conversion

    sizes = {}
    for name in filter(None, dict.fromkeys(stated)):
        try:
            sizes[float(f"{unit_conversion(name, 'mm'):.12g}")] = name
        except (KeyError, ValueError):
            sizes[millimetres(name)] = name
    if len(sizes) > 1:
        raise FormatError(
            f"the meshes are in different units ({listing(sizes.values())}): "
            "convert them to one, or give units="
        )
    return next(iter(sizes), 1.0)


class _Losses:
    """What trimesh holds and a part cannot, gathered for one warning of each kind."""

    def __init__(self) -> None:
        self._names: dict[str, list[str]] = {}

    def add(self, what: str, name: str) -> None:
        self._names.setdefault(what, []).append(name)

    def report(self) -> None:
        for what, names in self._names.items():
            warn(f"{what}: {listing(names)}")

    def color(self, name: str, mesh: Any) -> str | None:
        """The one colour that stands for a mesh's visual."""
        visual = mesh.visual
        kind = getattr(visual, "kind", None)
        if kind in ("face", "vertex"):
            every = np.ascontiguousarray(getattr(visual, f"{kind}_colors"), np.uint8)
            packed, counts = np.unique(every.view(np.uint32), return_counts=True)
            if len(packed) > 1:
                self.add("a part has one colour, so only the commonest is kept", name)
            return as_color(f"#{packed[counts.argmax()].tobytes().hex()}") if len(packed) else None
        material = getattr(visual, "material", None)
        image = getattr(material, "baseColorTexture", None) or getattr(material, "image", None)
        if image is not None and max(image.size) > 2:  # trimesh's stand-in is 2 × 2
            self.add("the texture is left out", name)
        channels = getattr(material, "baseColorFactor", getattr(material, "diffuse", None))
        if channels is None or (image is not None and tuple(channels) == (102, 102, 102, 255)):
            return None  # that grey is trimesh's default
        return as_color("#" + np.asarray(channels, np.uint8).tobytes().hex())

"""The trees of CadQuery and build123d, with their names, colours and shared shapes."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError
from scenegraph.formats.builder import Body, Group, Link, build
from scenegraph.formats.options import ReadOptions
from scenegraph.formats.part_colors import move_shared_colors_to_bodies
from scenegraph.meshes.mesh import CHORD_ERROR, DOUBLE
from scenegraph.parts.colors import as_color
from scenegraph.solids import foreign, opencascade
from scenegraph.support.types import Floats

#: An OpenCASCADE `TopoDS_Shape`.
type _ExactShape = Any

#: What CadQuery calls a node that was given no name.
_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
#: Both libraries copy a sub-assembly to place it again. One key for all groups rejoins the copies.
_SUB_ASSEMBLY = "sub-assembly"


class _Node(NamedTuple):
    """A node of either library."""

    name: str  # empty if it has none
    color: str | None
    pose: Floats  # (4, 4): the frame, in its parent, in which `shape` and `children` are placed
    shape: _ExactShape | None
    children: Sequence[Any]  # the library's own objects


def read(source: Any, options: ReadOptions) -> Assembly | None:
    """The assembly of a modeller's object; None for any other object."""
    top = _as_node(source)
    if top is None:
        return None
    scale = options.scale or 1.0
    bodies = _Bodies(chord_error=(options.chord_error or CHORD_ERROR) / scale)
    root = _assembly_tree(top, bodies) if top.children else _bare_shape_tree(top, bodies)
    move_shared_colors_to_bodies(bodies.links_to)
    if not any(len(body.mesh.faces) for body in bodies.links_to):
        raise FormatError(f"the {type(source).__name__} holds no surfaces")
    for link in root.links:
        link.move(top.pose)
    assembly = build(root, scale, options.up or "z")
    if top.children:
        assembly.color = top.color
    return assembly


class _Bodies:
    """One body for each distinct shape, wherever it is placed."""

    def __init__(self, chord_error: float) -> None:
        self.links_to: dict[Body, list[Link]] = {}
        self._chord_error = chord_error
        self._by_hash: dict[int, list[tuple[_ExactShape, Body]]] = {}

    def link(self, name: str, placed_shape: _ExactShape) -> Link:
        """A new link, at a shape's own location, to the body of that shape."""
        shape, pose = opencascade.split_pose(placed_shape)
        body = self._body(name, shape)
        link = Link(body, pose, name)
        self.links_to.setdefault(body, []).append(link)
        return link

    def _body(self, name: str, shape: _ExactShape) -> Body:
        same_hash = self._by_hash.setdefault(hash(shape), [])
        for other, body in same_hash:
            if other.IsEqual(shape):
                return body
        mesh = opencascade.tessellate(shape, self._chord_error)
        original = opencascade.original(shape, self._chord_error)
        body = Body(name, mesh, precision=DOUBLE, originals=(original,))
        same_hash.append((shape, body))
        return body


def _bare_shape_tree(node: _Node, bodies: _Bodies) -> Group:
    """The group of a node without children: a part for each solid of its shape."""
    root = Group(node.name or "part")
    if node.shape is None:
        return root
    for solid in opencascade.bodies(node.shape):
        link = bodies.link(root.name, solid)
        link.name = None
        link.color = node.color
        root.links.append(link)
    return root


def _assembly_tree(top: _Node, bodies: _Bodies) -> Group:
    """The group of a node with children. Each leaf's shape is one part."""
    root = Group(top.name or "assembly")
    stack = [(top, root)]
    while stack:
        node, group = stack.pop()
        if node.shape is not None:
            group.links.append(bodies.link(node.name or "part", node.shape))
        for child in map(_as_node, node.children):
            if child is None:
                continue
            if child.children or child.shape is None:
                sub_assembly = Group(child.name or "assembly", key=_SUB_ASSEMBLY)
                stack.append((child, sub_assembly))
                link = Link(sub_assembly)
            else:
                link = bodies.link(child.name or "part", child.shape)
            link.move(child.pose)
            link.color = child.color
            group.links.append(link)
    return root


def _as_node(source: Any) -> _Node | None:
    """The node of a modeller's object; None for any other object."""
    if foreign.is_from(source, "cadquery", "Assembly"):
        return _cadquery_node(source)
    shape = foreign.exact_shape(source)
    if shape is None:
        return None
    if foreign.is_from(source, "build123d", "Builder"):
        source = foreign.built(source)
    name = getattr(source, "label", None) or ""
    if not foreign.is_from(source, "build123d", "Shape"):
        return _Node(name, color=None, pose=np.eye(4), shape=shape, children=())
    color = _build123d_color(source)
    if source.children:
        pose = opencascade.matrix(shape.Location())
        return _Node(name, color, pose, shape=None, children=source.children)
    return _Node(name, color, pose=np.eye(4), shape=shape, children=())


def _cadquery_node(assembly: Any) -> _Node:
    return _Node(
        name="" if _UUID.fullmatch(assembly.name) else assembly.name,
        color=as_color(assembly.color.toTuple()) if assembly.color else None,
        pose=opencascade.matrix(assembly.loc.wrapped),
        shape=None if assembly.obj is None else foreign.exact_shape(assembly.obj),
        children=assembly.children,
    )


def _build123d_color(shape: Any) -> str | None:
    """The colour that a shape sets itself."""
    # Asking for `color` copies the parent's into the user's shape; ours is inherited anyway.
    color = shape._color if hasattr(shape, "_color") else shape.color
    return None if color is None else as_color(tuple(color))

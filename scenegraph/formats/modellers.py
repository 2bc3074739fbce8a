"""The trees of CadQuery and build123d, with their names, colours and shared shapes."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError
from scenegraph.formats.builder import Body, Group, Link, build
from scenegraph.formats.options import ReadOptions
from scenegraph.meshes.mesh import CHORD_ERROR, DOUBLE
from scenegraph.parts.colors import as_color
from scenegraph.solids import foreign, opencascade
from scenegraph.support.types import Floats

#: What CadQuery calls a node that was given no name.
_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


class _Item(NamedTuple):
    """A node of either library. `shape` and `children` are placed in the frame of `pose`."""

    name: str
    color: str | None
    pose: Floats
    shape: Any
    children: Any


def read(source: Any, options: ReadOptions) -> Assembly | None:
    """The assembly of a modeller's object; None for any other object."""
    if (top := _item(source)) is None:
        return None
    scale = options.scale or 1.0
    parts = _Parts((options.chord_error or CHORD_ERROR) / scale)
    root = Group(top.name or ("assembly" if top.children else "part"))
    if not top.children and top.shape is not None:  # a bare shape: a part for each solid
        root.links = [parts.link(root.name, each) for each in opencascade.bodies(top.shape)]
        for link in root.links:
            link.name, link.color = None, top.color
    stack = [(top, root)] if top.children else []
    while stack:
        item, group = stack.pop()
        if item.shape is not None:
            group.links.append(parts.link(item.name or "part", item.shape))
        for child in filter(None, map(_item, item.children)):
            if child.children or child.shape is None:
                # Both libraries copy a sub-assembly to place it again; the key rejoins the copies.
                stack.append((child, below := Group(child.name or "assembly", key="alike")))
                link = Link(below)
            else:
                link = parts.link(child.name or "part", child.shape)
            link.matrix, link.color = _after(child.pose, link), child.color
            group.links.append(link)
    if not parts.finish():
        raise FormatError(f"the {type(source).__name__} holds no surfaces")
    for link in root.links:
        link.matrix = _after(top.pose, link)
    assembly = build(root, scale, options.up or "z")
    if top.children:
        assembly.color = top.color
    return assembly


def _after(pose: Floats, link: Link) -> Floats:
    return pose if link.matrix is None else pose @ link.matrix


def _item(source: Any) -> _Item | None:
    if foreign.is_from(source, "cadquery", "Assembly"):
        return _Item(
            "" if _UUID.fullmatch(source.name) else source.name,
            source.color and as_color(source.color.toTuple()),
            opencascade.matrix(source.loc.wrapped),
            None if source.obj is None else foreign.exact_shape(source.obj),
            source.children,
        )
    if (shape := foreign.exact_shape(source)) is None:
        return None
    if foreign.is_from(source, "build123d", "Builder"):
        source = foreign.built(source)
    name, color = getattr(source, "label", None) or "", None
    if not foreign.is_from(source, "build123d", "Shape"):
        return _Item(name, None, np.eye(4), shape, ())
    # Asking for `color` copies the parent's into the user's shape; ours is inherited anyway.
    if (own := source._color if hasattr(source, "_color") else source.color) is not None:
        color = as_color(tuple(own))
    if source.children:
        return _Item(name, color, opencascade.matrix(shape.Location()), None, source.children)
    return _Item(name, color, np.eye(4), shape, ())


class _Parts:
    """One body for each distinct shape, wherever it is placed."""

    def __init__(self, chord_error: float) -> None:
        self._chord_error = chord_error
        self._by_hash: dict[int, list[tuple[Any, Body]]] = {}
        self._links: dict[Body, list[Link]] = {}

    def link(self, name: str, shape: Any) -> Link:
        shape, pose = opencascade.split_pose(shape)
        known = self._by_hash.setdefault(hash(shape), [])
        body = next((body for other, body in known if other.IsEqual(shape)), None)
        if body is None:
            body = Body(name, opencascade.tessellate(shape, self._chord_error), precision=DOUBLE)
            known.append((shape, body))
        self._links.setdefault(body, []).append(link := Link(body, pose, name))
        return link

    def finish(self) -> bool:
        """Give each part the colour that all its nodes have; and say if any has a surface."""
        for body, links in self._links.items():
            if len({link.color for link in links}) == 1:
                body.color = links[0].color
                for link in links:
                    link.color = None
        return any(len(body.mesh.faces) for body in self._links)

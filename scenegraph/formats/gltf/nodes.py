"""Reading glTF's tree of nodes, with the sharing that it can only hint at."""

from collections import defaultdict
from collections.abc import Hashable
from pathlib import Path
from typing import NamedTuple

from scenegraph.errors import FormatError
from scenegraph.formats.builder import Body, Group, Link
from scenegraph.formats.gltf import transforms
from scenegraph.formats.gltf.accessors import Accessors
from scenegraph.formats.gltf.conventions import Index, Json
from scenegraph.formats.gltf.document import Document
from scenegraph.formats.gltf.extras import notes_on
from scenegraph.formats.gltf.meshes import Meshes, Surface
from scenegraph.formats.gltf.primitives import Deformation
from scenegraph.formats.gltf.skins import Skin, Skins
from scenegraph.formats.losses import ONE_COLOR
from scenegraph.formats.options import ReadOptions
from scenegraph.formats.part_colors import move_shared_colors_to_bodies
from scenegraph.support import limits
from scenegraph.support.messages import listing, warn
from scenegraph.support.types import Floats

#: The tables that a model has no place for.
_UNREAD_TABLES = ("textures", "animations", "cameras")


def read_tree(document: Document, path: Path, options: ReadOptions) -> Group:
    """A group, named after the file, of the default scene's nodes. Warns of what is left out."""
    return _NodeReader(document, path, options).tree()


class _PendingNode(NamedTuple):
    """A node that is still to be linked to its parent."""

    parent: Group
    node: Index
    inherited_color: str | None


class _BodyKey(NamedTuple):
    """Meshes that agree in these are one part, whatever their colours."""

    surface_id: int
    mesh_name: str | None
    definition: Hashable


class _ColoredBody(NamedTuple):
    """A body, and the colour that one node has to give it."""

    body: Body
    color: str | None


class _NodeReader:
    """Turns a document's nodes into the builder's groups, links and bodies."""

    def __init__(self, document: Document, path: Path, options: ReadOptions) -> None:
        self._document = document
        self._path = path
        self._accessors = Accessors(document, path.parent, options)
        self._meshes = Meshes(document, self._accessors)
        self._surfaces: dict[tuple[Index, Deformation], list[Surface]] = {}  # by mesh
        self._bodies: dict[_BodyKey, Body] = {}
        self._links_to: dict[Body, list[Link]] = defaultdict(list)
        self._instance_count = 0

    def tree(self) -> Group:
        """The result of `read_tree`."""
        document = self._document
        nodes = document.table("nodes")
        root = Group(self._path.stem)
        reached = self._link_nodes(root)
        if not nodes:  # a library of meshes: each is placed once
            mesh_count = len(document.table("meshes"))
            root.links = [self._link({"mesh": index}, None, None) for index in range(mesh_count)]
        elif len(reached) < len(nodes) and not document.table("scenes"):
            # Every node without a parent was a root, so the rest are their own ancestors.
            raise FormatError("some nodes contain themselves: a reference cycle")
        move_shared_colors_to_bodies(self._links_to)
        self._report([node for index, node in enumerate(nodes) if index not in reached])
        return root

    def _link_nodes(self, root: Group) -> dict[int, Link]:
        """Put the default scene under `root`, depth first. Returns each reached node's link.

        A node with two parents is read once. The builder then finds cycles, and counts.
        """
        document = self._document
        matrices = transforms.node_matrices(document.table("nodes"))
        skins = Skins(document, self._accessors, matrices) if document.table("skins") else None
        link_of: dict[int, Link] = {}
        stack = [_PendingNode(root, index, None) for index in document.root_nodes()]
        stack.reverse()
        while stack:
            parent, index, inherited_color = stack.pop()
            node = document.item("nodes", index)
            if index not in link_of:
                skin = skins.of_node(index) if skins and "skin" in node else None
                link = self._link(node, skin, inherited_color)
                link.matrix = matrices[int(index)]
                link_of[index] = link
                if isinstance(link.target, Group):
                    passed_down = link.color or inherited_color
                    for child in reversed(node.get("children", ())):
                        stack.append(_PendingNode(link.target, child, passed_down))
            parent.links.append(link_of[index])
        return link_of

    def _link(self, node: Json, skin: Skin | None, inherited_color: str | None) -> Link:
        """A node's link, without its matrix or its children: to its one body, or to a group."""
        notes = notes_on(node)
        extensions = node.get("extensions", {})
        name = _text(node, "name")
        bodies = []
        if "mesh" in node:
            mesh = self._document.item("meshes", node["mesh"])
            bodies = self._bodies_of(node, mesh, skin, inherited_color)
            name = name or _text(mesh, "name")

        instancing = extensions.get("EXT_mesh_gpu_instancing") if bodies else None
        if instancing:
            links = self._instance_links(bodies, instancing["attributes"])
        else:
            links = [self._body_link(body, None) for body in bodies]

        if len(links) == 1 and not instancing and not node.get("children"):
            link = links[0]
        else:
            group = Group(_text(notes, "name") or name or "node", links)
            if links or node.get("children") or notes:
                group.key = (notes.get("definition"), group.name)
            link = Link(group, color=notes.get("color"))
        link.name = name
        link.label = _text(notes, "label")
        link.visible = extensions.get("KHR_node_visibility", {}).get("visible") is not False
        return link

    def _bodies_of(
        self, node: Json, mesh: Json, skin: Skin | None, inherited_color: str | None
    ) -> list[_ColoredBody]:
        """A body for each surface of a node's mesh."""
        notes = notes_on(mesh)
        mesh_name = _text(mesh, "name")
        name = mesh_name or _text(node, "name") or "part"
        weights = node.get("weights") or mesh.get("weights") or []
        deformation = Deformation(tuple(weights), skin)
        deformed_mesh = (node["mesh"], deformation)
        if deformed_mesh not in self._surfaces:
            self._surfaces[deformed_mesh] = self._meshes.surfaces(mesh, deformation, name)
        surfaces = self._surfaces[deformed_mesh]

        bodies = []
        for number, (triangles, color) in enumerate(surfaces, 1):
            key = _BodyKey(id(triangles), mesh_name, notes.get("definition"))
            if key not in self._bodies:
                body_name = f"{name}_{number}" if len(surfaces) > 1 else name
                self._bodies[key] = Body(body_name, triangles)
            is_inherited = notes.get("inherited") and color == inherited_color
            bodies.append(_ColoredBody(self._bodies[key], None if is_inherited else color))
        return bodies

    def _instance_links(self, bodies: list[_ColoredBody], attributes: Json) -> list[Link]:
        """A link to each body, at each instance of EXT_mesh_gpu_instancing."""
        self._instance_count += transforms.instance_count(self._accessors, attributes) * len(bodies)
        limits.check_occurrences(self._instance_count)
        matrices = transforms.instance_matrices(self._accessors, attributes)
        return [self._body_link(body, matrix) for matrix in matrices for body in bodies]

    def _body_link(self, colored: _ColoredBody, matrix: Floats | None) -> Link:
        link = Link(colored.body, matrix, color=colored.color)
        self._links_to[colored.body].append(link)
        return link

    def _report(self, unreached_nodes: list[Json]) -> None:
        """Refuse a file of only points and lines, and warn of what is left out of any other."""
        document = self._document
        with_points_or_lines = self._meshes.with_points_or_lines
        if with_points_or_lines and not self._bodies:
            raise FormatError("it holds no surfaces, only points or lines")

        left_out = [table for table in _UNREAD_TABLES if document.table(table)]
        if "KHR_lights_punctual" in document.json.get("extensions", ()):
            left_out.append("lights")
        if with_points_or_lines:
            left_out.append(f"the points and lines of {listing(with_points_or_lines)}")
        outside = [_text(node, "name") or "unnamed" for node in unreached_nodes if "mesh" in node]
        if outside:
            left_out.append(f"nodes outside the default scene ({listing(outside)})")
        if left_out:
            warn(f"{self._path}: left out {', '.join(left_out)}")
        if self._meshes.with_lost_colors:
            warn(f"{self._path}: {ONE_COLOR} for {listing(self._meshes.with_lost_colors)}")


def _text(item: Json, key: str) -> str | None:
    """A property as text; None if it is missing or empty."""
    value = item.get(key)
    if value is None:
        return None
    return str(value) or None

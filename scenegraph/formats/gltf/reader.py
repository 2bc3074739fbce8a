"""Reading glTF's tree of nodes, with the sharing that it can only hint at."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError
from scenegraph.formats import files
from scenegraph.formats.builder import Body, Group, Link, build
from scenegraph.formats.gltf import conventions
from scenegraph.formats.gltf.conventions import Json, notes
from scenegraph.formats.gltf.document import Document, whole
from scenegraph.formats.gltf.meshes import Meshes, Surface
from scenegraph.formats.options import ReadOptions
from scenegraph.scene.placements import placed_points
from scenegraph.scene.scene import arrays_of
from scenegraph.solids.nodes import ImportedMesh
from scenegraph.solids.solid import shape_of
from scenegraph.support import limits
from scenegraph.support.grouping import grouped
from scenegraph.support.messages import listing, warn
from scenegraph.support.types import Floats

#: A model wider than this many mm was more likely drawn in millimetres than in metres.
IMPLAUSIBLE = 20_000.0

_TRS = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}


def read(path: Path, options: ReadOptions) -> Assembly:
    """The file's default scene."""
    document = Document(files.read_bytes(path), path.parent)
    root = Tree(document, path).root()
    tops = [document.item("nodes", index) for index in _tops(document)]
    is_ours = len(tops) == 1 and bool(notes(tops[0]).get("root"))
    top = root.links[0] if is_ours and is_wrapper(root) else Link(root)
    assert isinstance(top.target, Group)
    assembly = build(top.target, options.scale or conventions.MILLIMETRES, options.up or "y")
    assembly.color = top.color
    if options.scale is None and not is_ours and (size := _rough_size(assembly)) > IMPLAUSIBLE:
        warn(
            f"{path}: it is about {size / 1000:,.0f} m across, as glTF is in metres; "
            "if it was written in millimetres, load it with units='mm'"
        )
    return assembly


def is_wrapper(root: Group) -> bool:
    """Whether all that a group holds is another, which it does not move."""
    if len(root.links) != 1 or not isinstance(root.links[0].target, Group):
        return False
    return root.links[0].matrix is None or np.array_equal(root.links[0].matrix, np.eye(4))


class Tree:
    """A document's nodes as the builder takes them."""

    def __init__(self, document: Document, path: Path) -> None:
        self._document, self._path, self._meshes = document, path, Meshes(document)
        self._surfaces: dict[Hashable, list[Surface]] = {}
        self._bodies: dict[Hashable, Body] = {}
        self._uses: dict[Body, list[Link]] = defaultdict(list)
        self._instances = 0

    def root(self) -> Group:
        """A group, named after the file, of the scene's nodes. Warns of what is left out."""
        document, root = self._document, Group(self._path.stem)
        matrices = _node_matrices(document.table("nodes"))
        # A node with two parents is read once. The builder then finds cycles, and counts.
        seen: dict[int, Link] = {}
        stack: list[tuple[Group, Any, str | None]] = [(root, i, None) for i in _tops(document)]
        stack.reverse()
        while stack:
            parent, index, color = stack.pop()
            node = document.item("nodes", index)
            if index not in seen:
                link = seen[index] = self._link(node, color)
                link.matrix = matrices[int(index)]
                if isinstance(link.target, Group):
                    below = reversed(node.get("children", ()))
                    stack.extend((link.target, child, link.color or color) for child in below)
            parent.links.append(seen[index])
        if not document.table("nodes"):
            root.links = [
                self._link({"mesh": i}, None) for i in range(len(document.table("meshes")))
            ]
        elif len(seen) < len(document.table("nodes")) and not document.table("scenes"):
            raise FormatError("some nodes contain themselves: a reference cycle")
        for body, links in self._uses.items():
            if len({link.color for link in links}) == 1:  # then it is the part's own colour
                body.color = links[0].color
                for link in links:
                    link.color = None
        self._report([node for i, node in enumerate(document.table("nodes")) if i not in seen])
        return root

    def _link(self, node: Json, inherited: str | None) -> Link:
        noted, extensions, name = notes(node), node.get("extensions", {}), _name(node)
        parts = self._parts(node, inherited) if "mesh" in node else []
        mesh_name = _name(self._document.item("meshes", node["mesh"])) if "mesh" in node else None
        if parts and (instancing := extensions.get("EXT_mesh_gpu_instancing")):
            placed = self._instance_matrices(instancing["attributes"], len(parts))
            links = [self._use(*part, matrix) for matrix in placed for part in parts]
        else:
            links, instancing = [self._use(*part, None) for part in parts], None
        if len(links) == 1 and not instancing and not node.get("children"):
            link = links[0]
        else:
            group = Group(_name(noted) or name or mesh_name or "node", links)
            if links or node.get("children") or noted:
                group.key = (noted.get("definition"), group.name)
            link = Link(group, color=noted.get("color"))
        link.name = name or mesh_name
        link.label = _name(noted, "label")
        link.visible = extensions.get("KHR_node_visibility", {}).get("visible") is not False
        return link

    def _parts(self, node: Json, inherited: str | None) -> list[tuple[Body, str | None]]:
        """The bodies of a node's mesh, and the colour that each has to be given here."""
        mesh = self._document.item("meshes", node["mesh"])
        name, noted = _name(mesh), notes(mesh)
        called = name or _name(node) or "part"
        weights = node.get("weights") or mesh.get("weights") or []
        if (key := (node["mesh"], *weights)) not in self._surfaces:
            self._surfaces[key] = self._meshes.surfaces(mesh, weights, called)
        parts = []
        for number, (surface, color) in enumerate(self._surfaces[key], 1):
            if (same := (id(surface), name, noted.get("definition"))) not in self._bodies:
                suffix = f"_{number}" if len(self._surfaces[key]) > 1 else ""
                self._bodies[same] = Body(called + suffix, surface)
            passed_down = noted.get("inherited") and color == inherited
            parts.append((self._bodies[same], None if passed_down else color))
        return parts

    def _use(self, body: Body, color: str | None, matrix: Floats | None) -> Link:
        self._uses[body].append(link := Link(body, matrix, color=color))
        return link

    def _instance_matrices(self, attributes: Json, parts: int) -> Floats:
        document = self._document
        counts = {whole(document.item("accessors", i), "count") for i in attributes.values()}
        if len(counts) != 1:
            raise FormatError(f"a node's instance attributes differ in length: {sorted(counts)}")
        count = counts.pop()
        self._instances += count * parts
        limits.check_occurrences(self._instances)
        columns = (
            document.array(attributes[key.upper()], len(default))
            if key.upper() in attributes
            else np.tile(default, (count, 1))
            for key, default in _TRS.items()
        )
        return _matrices(*(column.astype(float) for column in columns))

    def _report(self, unplaced: list[Json]) -> None:
        document, meshes = self._document, self._meshes
        if meshes.wires and not self._bodies:
            raise FormatError("it holds no surfaces, only points or lines")
        lost = [
            key for key in ("textures", "animations", "skins", "cameras") if document.table(key)
        ]
        if "KHR_lights_punctual" in document.json.get("extensions", ()):
            lost.append("lights")
        if meshes.wires:
            lost.append(f"the points and lines of {listing(meshes.wires)}")
        if outside := [_name(node) or "unnamed" for node in unplaced if "mesh" in node]:
            lost.append(f"nodes outside the default scene ({listing(outside)})")
        if lost:
            warn(f"{self._path}: left out {', '.join(lost)}")
        if meshes.mottled:
            warn(
                f"{self._path}: a part has one colour, so only the commonest is kept for "
                + listing(meshes.mottled)
            )


def _name(item: Json, key: str = "name") -> str | None:
    name = item.get(key)
    return None if name is None else str(name) or None


def _tops(document: Document) -> list[Any]:
    """The nodes of the default scene; without a scene, those that have no parent."""
    if document.table("scenes"):
        return document.item("scenes", document.json.get("scene", 0)).get("nodes", [])
    nodes = document.table("nodes")
    children = {child for node in nodes for child in node.get("children", ())}
    return [index for index in range(len(nodes)) if index not in children]


def _node_matrices(nodes: list[Json]) -> Floats:
    result = _matrices(*(_numbers(nodes, key, default) for key, default in _TRS.items()))
    given = [i for i, node in enumerate(nodes) if "matrix" in node]
    matrices = _numbers([nodes[i] for i in given], "matrix", (0,) * 16).reshape(-1, 4, 4).mT
    if not (abs(matrices[:, 3] - (0, 0, 0, 1)) < 1e-5).all():
        raise FormatError("a node's matrix has perspective, or is stored by rows, not columns")
    # Some exporters write an identity matrix beside the translation, rotation and scale.
    moves = (matrices != np.eye(4)).any(axis=(1, 2))
    result[np.array(given, np.intp)[moves]] = matrices[moves]
    return result


def _numbers(nodes: list[Json], key: str, default: tuple[int, ...]) -> Floats:
    rows = [node.get(key, default) for node in nodes]
    try:
        return np.array(rows, float).reshape(len(rows), len(default))
    except (TypeError, ValueError):
        raise FormatError(f"a node's {key} must be {len(default)} numbers") from None


def _matrices(translation: Floats, rotation: Floats, scale: Floats) -> Floats:
    if not rotation.any(axis=1).all():
        raise FormatError("a node's rotation is zero, which is no rotation")
    result = np.tile(np.eye(4), (len(translation), 1, 1))
    result[:, :3, :3] = arrays.rotation_matrices(rotation.T[[3, 0, 1, 2]]) * scale[:, None]
    result[:, :3, 3] = translation
    return result


def _rough_size(assembly: Assembly) -> float:
    """The longest side of the bounds of a few vertices of each of the first parts, in mm."""
    scene = assembly.flatten()
    rows = np.flatnonzero(arrays_of(scene).hierarchy.is_part)[:2000]
    low, high = np.full(3, np.inf), np.full(3, -np.inf)
    for group in grouped(arrays_of(scene).hierarchy.definition[rows], rows):
        solid = arrays_of(scene).hierarchy.record(group[0]).solid
        assert solid is not None
        node = shape_of(solid).node
        assert isinstance(node, ImportedMesh)
        vertices, faces = node.as_read()  # no repair is needed for this
        few = vertices[faces[:: len(faces) // 100 + 1].ravel()]
        for _, points in placed_points(arrays_of(scene), few, group):
            low = np.minimum(low, points.min(axis=(0, 2)))
            high = np.maximum(high, points.max(axis=(0, 2)))
    return float((high - low).max())

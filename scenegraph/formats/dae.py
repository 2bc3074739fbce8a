"""COLLADA in: its node tree, shared meshes, diffuse colours, unit and up axis.

pycollada is not used because it passes over accessor strides and polygons with holes, and turns
NaN into 0, all without a word.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import unquote

import numpy as np

from scenegraph.algebra.displacement import rotate
from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError
from scenegraph.formats import files, numerals, polygons, surfaces, xml_files
from scenegraph.formats.builder import Body, Group, Link, build
from scenegraph.formats.options import ReadOptions
from scenegraph.meshes import cleaning
from scenegraph.meshes.mesh import Mesh, concatenate
from scenegraph.support.messages import describe, listing, warn
from scenegraph.support.types import Floats, Ints

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_PRIMITIVES = ("triangles", "polylist", "polygons", "tristrips", "trifans")
_INSTANCES = ("instance_geometry", "instance_controller")
_NUMBERS = {"matrix": 16, "translate": 3, "rotate": 4, "scale": 3, "lookat": 9, "skew": 7}
_X_UP_TO_Y_UP = np.array([[0.0, -1, 0, 0], [1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])


def read(path: Path, options: ReadOptions) -> Assembly:
    """The file's scene. Unless it says otherwise it is in metres with Y up."""
    document = xml_files.parse_xml(files.read_bytes(path))
    for element in document.iter():
        element.tag = element.tag.rpartition("}")[2].lower()
        element.attrib = {name.lower(): value for name, value in element.items()}
    if document.tag != "collada":
        raise FormatError(f"it is not COLLADA: its root element is {describe(document.tag)}")
    root = _Reader(path, document).tree()
    unit = document.find("asset/unit")
    metres = 1.0 if unit is None else numerals.floats([unit.get("meter", "1")])[0]
    if not options.scale and not 0 < metres < math.inf:
        raise FormatError(f"its unit is {metres:g} m; say what it is in with units=")
    up = options.up or (document.findtext("asset/up_axis") or "y").strip()[:1].lower() or "y"
    if up not in ("x", "y", "z"):
        raise FormatError("its up_axis is none of X_UP, Y_UP and Z_UP; say which with up=")
    for link in root.links if up == "x" else ():
        link.matrix = _X_UP_TO_Y_UP if link.matrix is None else _X_UP_TO_Y_UP @ link.matrix
    return build(root, options.scale or 1000 * metres, "z" if up == "z" else "y")


class _Reader:
    def __init__(self, path: Path, document: Element) -> None:
        self._path, self._document = path, document
        # Exporters give one id to elements of different kinds, so the kind is part of the key.
        self._ids = {(e.tag, e.get("id")): e for e in reversed(list(document.iter()))}
        self._bodies = surfaces.Bodies(path, numerals.Rounding())
        self._points: dict[Element, tuple[Floats, numerals.Rounding]] = {}
        self._meshes: dict[Element, tuple[Mesh, list[tuple[str, int]], numerals.Rounding]] = {}
        self._made: dict[Hashable, list[Body]] = {}
        self._left_out: dict[str, None] = {}

    def tree(self) -> Group:
        """The scene's nodes that hold geometry, leaving cameras and lights."""
        chosen = self._document.find("scene/instance_visual_scene")
        scenes = self._document.findall(".//visual_scene")
        if chosen is None and not scenes:
            raise FormatError("it has no scene, so it holds no surfaces")
        scene = scenes[0] if chosen is None else self._find("visual_scene", chosen.get("url"))
        useful: set[Element] = set()
        for node in reversed(self._document.findall(".//node")):
            if any(c.tag in (*_INSTANCES, "instance_node") or c in useful for c in node):
                useful.add(node)
        groups, pending = {scene: Group(self._path.stem)}, [scene]
        for node in pending:
            for child in node:
                if child.tag in _INSTANCES:
                    groups[node].links += self._instance(child)
                    continue
                if child.tag == "instance_node":
                    child = self._find("node", child.get("url"))
                if child in useful:
                    if child not in groups:
                        groups[child] = Group(child.get("name") or child.get("id") or "")
                        pending.append(child)
                    groups[node].links.append(Link(groups[child], _matrix(child)))
        for link in (link for group in groups.values() for link in group.links):
            if isinstance(link.target, Group) and len(link.target.links) == 1:
                only = link.target.links[0]
                if only.matrix is None:  # a node that only holds a mesh is that mesh's placement
                    link.name, link.target = link.target.name, only.target
        self._bodies.report()
        if self._document.find("library_animations/animation") is not None:
            self._left_out["animation"] = None
        if self._left_out:
            warn(f"{self._path}: left out its {listing(self._left_out)}")
        return groups[scene]

    def _find(self, tag: str, url: str | None) -> Element:
        for name in (url or "", unquote(url or "")):
            if (found := self._ids.get((tag, name.removeprefix("#")))) is not None:
                return found
        raise FormatError(f"it refers to a <{tag}> {describe(url)}, which is not in the file")

    def _instance(self, instance: Element) -> list[Link]:
        url, matrix = instance.get("url"), None
        if instance.tag == "instance_controller":
            self._left_out["skinning and morphs"] = None
            skin = _child(self._find("controller", url), "*[@source]")
            url = skin.get("source")
            if shape := skin.findtext("bind_shape_matrix"):
                matrix = numerals.floats(shape.split()).reshape(4, 4)
        geometry = self._find("geometry", url)
        if geometry not in self._meshes:
            self._meshes[geometry] = self._mesh(geometry)
        mesh, runs, self._bodies.rounding = self._meshes[geometry]
        bound = {m.get("symbol"): m.get("target") for m in instance.iter("instance_material")}
        colors = tuple(self._color(bound.get(symbol) or symbol) for symbol, _ in runs)
        if (key := (geometry, colors)) not in self._made:
            name = geometry.get("name") or geometry.get("id") or ""
            each = (
                np.repeat(np.array(colors, np.intp), [count for _, count in runs]) if runs else None
            )
            self._made[key] = self._bodies.add(name, mesh, each, split_open=True)
        return [Link(body, matrix) for body in self._made[key]]

    def _color(self, url: str) -> int:
        try:
            use = _child(self._find("material", url), "instance_effect")
            effect = self._find("effect", use.get("url"))
        except FormatError:
            self._left_out.update({"materials that are not defined": None} if "#" in url else {})
            return surfaces.NO_COLOR
        if effect.find(".//diffuse/texture") is not None:
            self._left_out["textures"] = None
        words = (effect.findtext(".//diffuse/color") or "").split()[:3]
        return surfaces.packed(numerals.floats(words)[None])[0] if words else surfaces.NO_COLOR

    def _mesh(self, geometry: Element) -> tuple[Mesh, list[tuple[str, int]], numerals.Rounding]:
        """The triangles, the material symbol of each run of them, and their rounding."""
        meshes, runs, rounding = [], [], numerals.Rounding()
        for element in [*geometry, *geometry.iterfind("mesh/*")]:
            if element.tag in ("lines", "linestrips", "spline", "brep", "convex_mesh"):
                self._left_out[element.tag] = None
            if element.tag not in _PRIMITIVES or not any(p.text for p in element.iter("p")):
                continue
            vertices = self._find("vertices", _input(element, "VERTEX").get("source"))
            source = self._find("source", _input(vertices, "POSITION").get("source"))
            if source not in self._points:
                self._points[source] = _positions(source)
            points, rounding = self._points[source]
            rings = list(_polygons(element, points))
            corners, sizes = (np.concatenate(column) for column in zip(*rings, strict=True))
            meshes.append(cleaning.without_unused(polygons.triangulated(points, corners, sizes)[0]))
            runs.append((element.get("material", ""), len(meshes[-1].faces)))
        return concatenate(meshes), runs, rounding


def _child(element: Element, path: str) -> Element:
    if (found := element.find(path)) is None:
        raise FormatError(f"a <{element.tag}> has no <{path}>")
    return found


def _input(element: Element, semantic: str) -> Element:
    for found in element.iterfind("input"):
        if found.get("semantic", "").upper() == semantic:
            return found
    raise FormatError(f"a <{element.tag}> has no {semantic} input")


def _positions(source: Element) -> tuple[Floats, numerals.Rounding]:
    words = (_child(source, "float_array").text or "").split()
    accessor = _child(source, "technique_common/accessor")
    count, stride, offset = numerals.integers(
        [accessor.get("count", "0"), accessor.get("stride", "3"), accessor.get("offset", "0")]
    ).tolist()
    named = [i for i, param in enumerate(accessor.iter("param")) if param.get("name")][:3]
    columns = np.array(named if len(named) == 3 else range(3))
    if stride < 3 or offset < 0 or offset + (count - 1) * stride + columns[-1] >= len(words):
        raise FormatError(
            f"{source.get('id')!r} has {len(words):,} numbers, "
            f"which are not {count:,} points at a stride of {stride}"
        )
    places = offset + stride * np.arange(count)[:, None] + columns
    return numerals.floats(words)[places], numerals.rounding(words)


def _polygons(primitive: Element, points: Floats) -> Iterator[tuple[Ints, Ints]]:
    """Runs of corners, and how many of them each polygon takes."""
    offsets = [int(each.get("offset", "0")) for each in primitive.iterfind("input")]
    offset, stride = int(_input(primitive, "VERTEX").get("offset", "0")), max(offsets) + 1

    def indices(element: Element) -> Ints:
        numbers = numerals.integers((element.text or "").split())
        if offset < 0 or len(numbers) % (stride * (3 if primitive.tag == "triangles" else 1)):
            raise FormatError(f"a <{primitive.tag}> has {len(numbers):,} indices, which do not fit")
        return numbers[offset::stride]

    for corners in map(indices, primitive.iterfind("p")):
        if primitive.tag == "polygons":
            yield corners, np.array([len(corners)])
        elif primitive.tag == "polylist":
            sizes = numerals.integers((_child(primitive, "vcount").text or "").split())
            if sizes.sum() != len(corners) or (sizes < 0).any():
                raise FormatError(
                    f"a <polylist> counts {sizes.sum():,} of {len(corners):,} corners"
                )
            yield corners, sizes
        else:
            if primitive.tag == "tristrips":
                corners = polygons.strip(corners).ravel()
            elif primitive.tag == "trifans":
                corners = polygons.fans(corners[None]).ravel()
            yield corners, np.full(len(corners) // 3, 3)
    for pierced in primitive.iterfind("ph"):
        faces = polygons.clipped(points, [indices(ring) for ring in pierced])
        yield faces.ravel(), np.full(len(faces), 3)


def _matrix(node: Element) -> Floats:
    """The product of a node's transforms, in the order written."""
    result = np.eye(4)
    for element in (element for element in node if element.tag in _NUMBERS):
        numbers, step = numerals.floats((element.text or "").split()), np.eye(4)
        if len(numbers) != _NUMBERS[element.tag]:
            raise FormatError(
                f"a <{element.tag}> has {len(numbers)} numbers, not {_NUMBERS[element.tag]}"
            )
        if element.tag == "matrix":
            step = numbers.reshape(4, 4)
        elif element.tag == "translate":
            step[:3, 3] = numbers
        elif element.tag == "scale":
            step[:3, :3] = np.diag(numbers)
        elif element.tag == "lookat":
            eye, interest, up = numbers.reshape(3, 3)
            side = np.cross(up, eye - interest)
            axes = np.array([side, np.cross(eye - interest, side), eye - interest]).T
            step[:3, :3], step[:3, 3] = axes / np.linalg.norm(axes, axis=0), eye
        elif element.tag == "skew" and numbers[0]:
            raise FormatError("it uses <skew>, which is not supported; export with baked matrices")
        elif element.tag == "rotate" and numbers[3] and numbers[:3].any():
            step = rotate(numbers[:3], numbers[3]).as_matrix()
        result = result @ step
    return result

"""From a glTF mesh's primitives to surfaces of one colour each."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenegraph.errors import FormatError
from scenegraph.formats.gltf import conventions
from scenegraph.formats.gltf.conventions import Json
from scenegraph.formats.gltf.document import Document, normalized, whole
from scenegraph.meshes.mesh import SINGLE, Mesh, checked, concatenate
from scenegraph.solids.solid import mesh_solid
from scenegraph.support import limits
from scenegraph.support.extras import import_extra
from scenegraph.support.messages import describe

_TRIANGLES, _STRIP, _FAN = 4, 5, 6


class Surface(NamedTuple):
    """Triangles in the file's units. Surfaces with the same data have the same `mesh` object."""

    mesh: Mesh
    color: str | None


class _Primitive(NamedTuple):
    mesh: Mesh
    tint: NDArray[Any] | None  # the commonest vertex colour
    is_mottled: bool


class Meshes:
    """Reads each primitive once, however many meshes repeat it."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._primitives: dict[Hashable, _Primitive] = {}
        self._joined: dict[tuple[int, ...], Mesh] = {}
        self._closed: dict[int, bool] = {}
        self._triangles = 0
        #: The names of meshes that have points or lines, and of those that lost colours.
        self.wires: dict[str, None] = {}
        self.mottled: dict[str, None] = {}

    def surfaces(self, mesh: Json, weights: list[float], name: str) -> list[Surface]:
        """A surface for each colour, or one in all where they only make a solid together."""
        by_color: dict[str | None, list[Mesh]] = defaultdict(list)
        for primitive in mesh["primitives"]:
            mode = primitive.get("mode", _TRIANGLES)
            if mode not in range(7):
                raise FormatError(f"{describe(mode)} is not a primitive mode")
            if mode < _TRIANGLES or "POSITION" not in primitive["attributes"]:
                self.wires[name] = None
            elif len((read := self._primitive(primitive, mode, weights)).mesh.faces):
                by_color[self._color(primitive, read.tint)].append(read.mesh)
                if read.is_mottled:
                    self.mottled[name] = None
        each = [Surface(self._join(meshes), color) for color, meshes in by_color.items()]
        if len(each) < 2 or self._are_bodies([surface.mesh for surface in each]):
            return each
        together = self._join([surface.mesh for surface in each])
        if not self._is_closed(together):
            return each
        self.mottled[name] = None
        widest = max(each, key=lambda s: s.mesh.areas().sum())
        return [Surface(together, widest.color)]

    def _are_bodies(self, meshes: list[Mesh]) -> bool:
        """Whether each is closed, and none is another's cavity."""
        closed = all(map(self._is_closed, meshes))
        return closed and len({mesh.volume() > 0 for mesh in meshes}) == 1

    def _is_closed(self, mesh: Mesh) -> bool:
        if id(mesh) not in self._closed:
            self._closed[id(mesh)] = mesh_solid(mesh, SINGLE).is_closed
        return self._closed[id(mesh)]

    def _join(self, meshes: list[Mesh]) -> Mesh:
        if len(meshes) == 1:
            return meshes[0]
        if (key := tuple(map(id, meshes))) not in self._joined:
            limits.check_triangles(sum(len(mesh.faces) for mesh in meshes))
            self._joined[key] = concatenate(meshes)
        return self._joined[key]

    def _color(self, primitive: Json, tint: NDArray[Any] | None) -> str | None:
        index = primitive.get("material")
        material = {} if index is None else self._document.item("materials", index)
        glossy = material.get("extensions", {}).get("KHR_materials_pbrSpecularGlossiness", {})
        factor = material.get("pbrMetallicRoughness", {}).get("baseColorFactor")
        factor = factor or glossy.get("diffuseFactor")
        if factor is None and tint is None:
            return None
        linear = np.ones(4)
        for given in factor, tint:
            if given is not None:
                linear[: len(given)] *= given
        if material.get("alphaMode") != "BLEND":
            linear[3] = 1
        color = conventions.from_linear(linear)
        return None if conventions.notes(material).get("default") == color else color

    def _primitive(self, primitive: Json, mode: int, weights: list[float]) -> _Primitive:
        attributes, indices = primitive["attributes"], primitive.get("indices")
        position, color = attributes["POSITION"], attributes.get("COLOR_0")
        draco = primitive.get("extensions", {}).get("KHR_draco_mesh_compression")
        targets = zip(primitive.get("targets", ()), weights, strict=False)
        morphs = tuple((t["POSITION"], w) for t, w in targets if w and "POSITION" in t)
        key = (position, indices, color, mode, morphs, draco and draco["bufferView"])
        if key in self._primitives:
            return self._primitives[key]
        document = self._document
        count = whole(document.item("accessors", position if indices is None else indices), "count")
        self._triangles += count // 3 if mode == _TRIANGLES else count
        limits.check_triangles(self._triangles)
        colors = None
        if draco and "bufferView" not in document.item("accessors", position):
            vertices, faces, colors = self._decompressed(draco, attributes)
        else:
            vertices = document.array(position, 3)
            corners = np.arange(count) if indices is None else document.array(indices, 1)[:, 0]
            faces = _triangles(corners, mode)
        if color is not None and colors is None:
            has_alpha = document.item("accessors", color).get("type") == "VEC4"
            colors = document.array(color, 3 + has_alpha)
        used: Any = slice(None)
        if len(vertices) > faces.size > 0 and 0 <= faces.min() <= faces.max() < len(vertices):
            used, faces = np.unique(faces, return_inverse=True)  # a few of a shared pool
        vertices = vertices[used]
        for target, weight in morphs:
            vertices = vertices + float(weight) * document.array(target, 3)[used]
        mesh = checked(vertices, faces.reshape(-1, 3))
        tint = (None, False) if colors is None or not faces.size else _commonest(colors[used])
        self._primitives[key] = _Primitive(mesh, *tint)
        return self._primitives[key]

    def _decompressed(self, draco: Json, attributes: Json) -> tuple[Any, Any, Any]:
        """The vertices, the faces and any colours of a Draco primitive."""
        library = import_extra("DracoPy", "draco", "reading Draco-compressed glTF")
        data = bytes(self._document.view(draco["bufferView"]))
        try:
            decoded = library.decode(data)
            faces = np.asarray(decoded.faces)
        except Exception as error:
            raise FormatError(f"its Draco data is damaged ({error})") from None

        def attribute(name: str) -> NDArray[Any] | None:
            if name not in draco["attributes"] or name not in attributes:
                return None
            rows = decoded.get_attribute_by_unique_id(draco["attributes"][name])["data"]
            return normalized(np.asarray(rows), self._document.item("accessors", attributes[name]))

        return attribute("POSITION"), faces, attribute("COLOR_0")


def _triangles(corners: NDArray[Any], mode: int) -> NDArray[Any]:
    if mode == _TRIANGLES:
        if len(corners) % 3:
            raise FormatError(f"a list of triangles has {len(corners):,} corners")
        return corners.reshape(-1, 3)
    i = np.arange(len(corners) - 2)
    order = (i, i + 1 + i % 2, i + 2 - i % 2) if mode == _STRIP else (i + 1, i + 2, 0 * i)
    return corners[np.stack(order, axis=1)]


def _commonest(colors: NDArray[Any]) -> tuple[NDArray[Any], bool]:
    """The commonest of vertex colours, judged on a sample, and whether there are others."""
    distinct, counts = np.unique(colors[:: len(colors) // 1000 + 1], axis=0, return_counts=True)
    return distinct[counts.argmax()], bool((colors != colors[0]).any())

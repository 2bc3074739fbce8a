"""Reading one primitive of a glTF mesh: its triangles, morphed, and its vertex colours."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenegraph.errors import FormatError
from scenegraph.formats.gltf.accessors import Accessors, normalized
from scenegraph.formats.gltf.conventions import DRACO, Index, Json
from scenegraph.formats.gltf.document import Document
from scenegraph.meshes.mesh import Mesh, checked
from scenegraph.support import limits
from scenegraph.support.extras import import_extra
from scenegraph.support.messages import describe

#: A primitive's `mode`. Those from 0 to 3 are points and lines.
_TRIANGLES = 4
_TRIANGLE_STRIP = 5
_TRIANGLE_FAN = 6
#: About how many vertices are looked at to find the commonest colour.
_COLOR_SAMPLE = 1000


class Primitive(NamedTuple):
    """A primitive's triangles, in the file's units and axes."""

    mesh: Mesh
    vertex_color: NDArray[Any] | None = None  # the commonest: (3,) or (4,), linear
    has_several_colors: bool = False


class _MorphTarget(NamedTuple):
    displacements: Index  # of an accessor
    weight: float


class _Source(NamedTuple):
    """Where a primitive's data is. Primitives with equal sources have the same triangles."""

    positions: Index  # of an accessor, like the next two
    indices: Index | None
    colors: Index | None
    mode: int
    morph_targets: tuple[_MorphTarget, ...]
    draco_buffer_view: Index | None


class _Geometry(NamedTuple):
    """A primitive's arrays before they are checked."""

    vertices: NDArray[Any]  # (V, 3)
    faces: NDArray[Any]  # (F, 3)
    colors: NDArray[Any] | None = None  # (V, 3) or (V, 4)


def has_triangles(primitive: Json) -> bool:
    """Whether a primitive is a surface: not points or lines, and not without positions."""
    mode = primitive.get("mode", _TRIANGLES)
    if mode not in range(_TRIANGLE_FAN + 1):
        raise FormatError(f"{describe(mode)} is not a primitive mode")
    return mode >= _TRIANGLES and "POSITION" in primitive["attributes"]


class Primitives:
    """Reads each primitive once, however many meshes repeat it."""

    def __init__(self, document: Document, accessors: Accessors) -> None:
        self._document = document
        self._accessors = accessors
        self._by_source: dict[_Source, Primitive] = {}
        self._triangle_count = 0

    def read(self, primitive: Json, weights: list[float]) -> Primitive:
        """A primitive that `has_triangles`, with its morph targets applied at `weights`."""
        source = _source_of(primitive, weights)
        if source not in self._by_source:
            geometry = self._geometry(primitive, source)
            self._by_source[source] = self._morphed(geometry, source.morph_targets)
        return self._by_source[source]

    def _geometry(self, primitive: Json, source: _Source) -> _Geometry:
        accessors = self._accessors
        is_indexed = source.indices is not None
        corner_count = accessors.count(source.indices if is_indexed else source.positions)
        self._triangle_count += corner_count // 3 if source.mode == _TRIANGLES else corner_count
        limits.check_triangles(self._triangle_count)

        # A compressed primitive may have an uncompressed copy too, which needs no decoder.
        draco = _draco_extension(primitive)
        if draco and "bufferView" not in self._document.item("accessors", source.positions):
            vertices, faces, colors = self._decompressed(draco, primitive["attributes"])
        else:
            vertices = accessors.array(source.positions, 3)
            if is_indexed:
                corners = accessors.array(source.indices, 1)[:, 0]
            else:
                corners = np.arange(corner_count)
            faces = _triangles(corners, source.mode)
            colors = None

        if source.colors is not None and colors is None:
            has_alpha = self._document.item("accessors", source.colors).get("type") == "VEC4"
            colors = accessors.array(source.colors, 4 if has_alpha else 3)
        return _Geometry(vertices, faces, colors)

    def _morphed(self, geometry: _Geometry, targets: tuple[_MorphTarget, ...]) -> Primitive:
        """The checked primitive, each vertex displaced by the weighted sum of the morph targets."""
        vertices, faces, colors = geometry
        used: NDArray[Any] | slice = slice(None)
        uses_few_of_a_shared_pool = len(vertices) > faces.size > 0
        if uses_few_of_a_shared_pool and 0 <= faces.min() <= faces.max() < len(vertices):
            used, faces = np.unique(faces, return_inverse=True)
        vertices = vertices[used]
        for displacements, weight in targets:
            vertices = vertices + float(weight) * self._accessors.array(displacements, 3)[used]
        mesh = checked(vertices, faces.reshape(-1, 3))
        if colors is None or not faces.size:
            return Primitive(mesh)
        colors = colors[used]
        return Primitive(mesh, _commonest(colors), bool((colors != colors[0]).any()))

    def _decompressed(self, draco: Json, attributes: Json) -> _Geometry:
        """The arrays in a primitive's Draco extension."""
        library = import_extra("DracoPy", "draco", "reading Draco-compressed glTF")
        data = bytes(self._accessors.buffer_view(draco["bufferView"]))
        try:
            decoded = library.decode(data)
            faces = np.asarray(decoded.faces)
        except Exception as error:
            raise FormatError(f"its Draco data is damaged ({error})") from None

        def attribute(name: str) -> Any:
            if name not in draco["attributes"] or name not in attributes:
                return None
            elements = decoded.get_attribute_by_unique_id(draco["attributes"][name])["data"]
            accessor = self._document.item("accessors", attributes[name])
            return normalized(np.asarray(elements), accessor)

        return _Geometry(attribute("POSITION"), faces, attribute("COLOR_0"))


def _draco_extension(primitive: Json) -> Json | None:
    return primitive.get("extensions", {}).get(DRACO)


def _source_of(primitive: Json, weights: list[float]) -> _Source:
    attributes = primitive["attributes"]
    draco = _draco_extension(primitive)
    morph_targets = tuple(
        _MorphTarget(target["POSITION"], weight)
        for target, weight in zip(primitive.get("targets", ()), weights, strict=False)
        if weight and "POSITION" in target
    )
    return _Source(
        positions=attributes["POSITION"],
        indices=primitive.get("indices"),
        colors=attributes.get("COLOR_0"),
        mode=primitive.get("mode", _TRIANGLES),
        morph_targets=morph_targets,
        draco_buffer_view=None if draco is None else draco["bufferView"],
    )


def _triangles(corners: NDArray[Any], mode: int) -> NDArray[Any]:
    """The (F, 3) triangles of a list, a strip or a fan, each with its corners in glTF's order."""
    if mode == _TRIANGLES:
        if len(corners) % 3:
            raise FormatError(f"a list of triangles has {len(corners):,} corners")
        return corners.reshape(-1, 3)
    i = np.arange(len(corners) - 2)
    if mode == _TRIANGLE_STRIP:
        order = [i, i + 1 + i % 2, i + 2 - i % 2]  # every other triangle is turned over
    else:
        order = [i + 1, i + 2, np.zeros_like(i)]
    return corners[np.stack(order, axis=1)]


def _commonest(colors: NDArray[Any]) -> NDArray[Any]:
    """The commonest of vertex colours (V, channels), judged on a sample."""
    sample = colors[:: len(colors) // _COLOR_SAMPLE + 1]
    distinct, counts = np.unique(sample, axis=0, return_counts=True)
    return distinct[counts.argmax()]

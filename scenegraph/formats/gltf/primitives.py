"""Reading one primitive of a glTF mesh: its triangles, deformed, and its vertex colours."""

from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenegraph.errors import FormatError
from scenegraph.formats.gltf.accessors import Accessors, normalized
from scenegraph.formats.gltf.conventions import DRACO, Index, Json
from scenegraph.formats.gltf.document import Document
from scenegraph.formats.gltf.skins import Influences, Skin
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


class Deformation(NamedTuple):
    """What a node does to the vertices of its mesh: it morphs them, and then skins them."""

    morph_weights: tuple[float, ...]
    skin: Skin | None


class _MorphTarget(NamedTuple):
    displacements: Index  # of an accessor
    weight: float


class _InfluenceSet(NamedTuple):
    """The accessors of one JOINTS_n and WEIGHTS_n."""

    joints: Index
    weights: Index


class _Source(NamedTuple):
    """Where a primitive's data is. Primitives with equal sources have the same triangles."""

    positions: Index  # of an accessor, like the next two
    indices: Index | None
    colors: Index | None
    mode: int
    morph_targets: tuple[_MorphTarget, ...]
    skin: Skin | None
    influence_sets: tuple[_InfluenceSet, ...]  # empty without a skin
    draco_buffer_view: Index | None


class _Geometry(NamedTuple):
    """A primitive's arrays before they are checked."""

    vertices: NDArray[Any]  # (V, 3)
    faces: NDArray[Any]  # (F, 3)
    colors: NDArray[Any] | None  # (V, 3) or (V, 4)
    influences: Influences | None


class _Decompressed(NamedTuple):
    faces: NDArray[Any]  # (F, 3)
    attributes: dict[Index, NDArray[Any]]  # by the accessor that stands for each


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

    def read(self, primitive: Json, deformation: Deformation) -> Primitive:
        """A primitive that `has_triangles`, deformed."""
        source = _source_of(primitive, deformation)
        if source not in self._by_source:
            geometry = self._geometry(primitive, source)
            self._by_source[source] = self._deformed(geometry, source)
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
            faces, compressed = self._decompressed(draco, primitive["attributes"], source)
        else:
            if is_indexed:
                corners = accessors.array(source.indices, 1)[:, 0]
            else:
                corners = np.arange(corner_count)
            faces = _triangles(corners, source.mode)
            compressed = {}

        def attribute(index: Index, width: int) -> NDArray[Any]:
            return compressed[index] if index in compressed else accessors.array(index, width)

        vertices = attribute(source.positions, 3)
        colors = None
        if source.colors is not None:
            has_alpha = self._document.item("accessors", source.colors).get("type") == "VEC4"
            colors = attribute(source.colors, 4 if has_alpha else 3)
        influences = None
        if source.influence_sets:
            joints = [attribute(each.joints, 4) for each in source.influence_sets]
            weights = [attribute(each.weights, 4) for each in source.influence_sets]
            for values in joints + weights:
                _require_one_per_vertex(values, vertices, "joints and weights")
            influences = Influences(np.hstack(joints), np.hstack(weights))
        return _Geometry(vertices, faces, colors, influences)

    def _deformed(self, geometry: _Geometry, source: _Source) -> Primitive:
        """The checked primitive: displaced by the weighted sum of its morph targets, then posed."""
        vertices, faces, colors, influences = geometry
        used: NDArray[Any] | slice = slice(None)
        uses_few_of_a_shared_pool = len(vertices) > faces.size > 0
        if uses_few_of_a_shared_pool and 0 <= faces.min() <= faces.max() < len(vertices):
            used, faces = np.unique(faces, return_inverse=True)
        vertices = vertices[used]
        for target in source.morph_targets:
            displacements = self._accessors.array(target.displacements, 3)
            _require_one_per_vertex(displacements, geometry.vertices, "morph displacements")
            vertices = vertices + float(target.weight) * displacements[used]
        if source.skin is not None and influences is not None:
            of_used = Influences(influences.joints[used], influences.weights[used])
            vertices = source.skin.posed(vertices, of_used)
        mesh = checked(vertices, faces.reshape(-1, 3))
        if colors is None or not faces.size:
            return Primitive(mesh)
        colors = colors[used]
        return Primitive(mesh, _commonest(colors), bool((colors != colors[0]).any()))

    def _decompressed(self, draco: Json, attributes: Json, source: _Source) -> _Decompressed:
        """The arrays in a primitive's Draco extension that `source` uses."""
        library = import_extra("DracoPy", "draco", "reading Draco-compressed glTF")
        data = bytes(self._accessors.buffer_view(draco["bufferView"]))
        try:
            decoded = library.decode(data)
            faces = np.asarray(decoded.faces)
        except Exception as error:
            raise FormatError(f"its Draco data is damaged ({error})") from None

        wanted = [source.positions, source.colors, *chain(*source.influence_sets)]
        by_accessor = {}
        for name, index in attributes.items():
            if index in wanted and name in draco["attributes"]:
                elements = decoded.get_attribute_by_unique_id(draco["attributes"][name])["data"]
                accessor = self._document.item("accessors", index)
                by_accessor[index] = normalized(np.asarray(elements), accessor)
        return _Decompressed(faces, by_accessor)


def _require_one_per_vertex(values: NDArray[Any], vertices: NDArray[Any], what: str) -> None:
    if len(values) != len(vertices):
        raise FormatError(
            f"a primitive has {what} for {len(values):,} of {len(vertices):,} vertices"
        )


def _draco_extension(primitive: Json) -> Json | None:
    return primitive.get("extensions", {}).get(DRACO)


def _source_of(primitive: Json, deformation: Deformation) -> _Source:
    attributes = primitive["attributes"]
    weights, skin = deformation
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
        skin=skin,
        influence_sets=() if skin is None else _influence_sets(attributes),
        draco_buffer_view=None if draco is None else draco["bufferView"],
    )


def _influence_sets(attributes: Json) -> tuple[_InfluenceSet, ...]:
    """Each set gives a vertex four joints."""
    sets: list[_InfluenceSet] = []
    while f"JOINTS_{len(sets)}" in attributes:
        joints = f"JOINTS_{len(sets)}"
        weights = f"WEIGHTS_{len(sets)}"
        if weights not in attributes:
            raise FormatError(f"a primitive has {joints} but no {weights}")
        sets.append(_InfluenceSet(attributes[joints], attributes[weights]))
    return tuple(sets)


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

"""The triangles of a COLLADA `<geometry>`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.errors import FormatError
from scenegraph.formats import numerals, polygons
from scenegraph.formats.dae.document import Document, required_child, words_in
from scenegraph.formats.numerals import Rounding
from scenegraph.meshes.cleaning import without_unused
from scenegraph.meshes.mesh import Mesh, concatenate
from scenegraph.support.types import Floats, Ints

_SURFACE_PRIMITIVES = ("triangles", "polylist", "polygons", "tristrips", "trifans")
_UNREAD_ELEMENTS = ("lines", "linestrips", "spline", "brep", "convex_mesh")


class Geometry(NamedTuple):
    """A geometry's primitives as one mesh, in the file's unit."""

    mesh: Mesh
    material_symbols: list[str]  # of each primitive
    triangle_counts: list[int]  # of each primitive, in the mesh's order
    rounding: Rounding
    left_out: list[str]  # the tags of the elements that are not read


class _Positions(NamedTuple):
    points: Floats  # (V, 3)
    rounding: Rounding


class _Polygons(NamedTuple):
    corners: Ints  # the vertices of all of them, one polygon after another
    sizes: Ints  # (polygons,): how many corners each has


class Geometries:
    """Reads each geometry, and each source of positions, once."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._geometries: dict[Element, Geometry] = {}
        self._positions: dict[Element, _Positions] = {}

    def read(self, geometry: Element) -> Geometry:
        """The contents of a `<geometry>`."""
        if geometry not in self._geometries:
            self._geometries[geometry] = self._read_anew(geometry)
        return self._geometries[geometry]

    def _read_anew(self, geometry: Element) -> Geometry:
        elements = [*geometry, *geometry.iterfind("mesh/*")]
        primitives = [element for element in elements if _is_surface(element)]
        meshes = []
        rounding = Rounding()
        for primitive in primitives:
            points, rounding = self._positions_of(primitive)
            meshes.append(_triangulated(primitive, points))
        return Geometry(
            mesh=concatenate(meshes),
            material_symbols=[primitive.get("material", "") for primitive in primitives],
            triangle_counts=[len(mesh.faces) for mesh in meshes],
            rounding=rounding,
            left_out=[element.tag for element in elements if element.tag in _UNREAD_ELEMENTS],
        )

    def _positions_of(self, primitive: Element) -> _Positions:
        vertices = self._document.resolve("vertices", _input(primitive, "VERTEX").get("source"))
        source = self._document.resolve("source", _input(vertices, "POSITION").get("source"))
        if source not in self._positions:
            self._positions[source] = _read_positions(source)
        return self._positions[source]


def _is_surface(element: Element) -> bool:
    """Whether an element is a primitive of polygons that has some."""
    return element.tag in _SURFACE_PRIMITIVES and any(p.text for p in element.iter("p"))


def _input(element: Element, semantic: str) -> Element:
    for candidate in element.iterfind("input"):
        if candidate.get("semantic", "").upper() == semantic:
            return candidate
    raise FormatError(f"a <{element.tag}> has no {semantic} input")


def _read_positions(source: Element) -> _Positions:
    """The points that a `<source>`'s accessor picks from its array."""
    words = words_in(required_child(source, "float_array"))
    accessor = required_child(source, "technique_common/accessor")
    count, stride, offset = numerals.integers(
        [accessor.get("count", "0"), accessor.get("stride", "3"), accessor.get("offset", "0")]
    ).tolist()
    # A <param> without a name marks a number to pass over.
    named = [i for i, param in enumerate(accessor.iter("param")) if param.get("name")]
    columns = np.array(named[:3] if len(named) >= 3 else [0, 1, 2])
    last_used = offset + (count - 1) * stride + columns[-1]
    if stride < 3 or offset < 0 or last_used >= len(words):
        raise FormatError(
            f"{source.get('id')!r} has {len(words):,} numbers, "
            f"which are not {count:,} points at a stride of {stride}"
        )
    picked = offset + stride * np.arange(count)[:, None] + columns  # (count, 3)
    return _Positions(numerals.floats(words)[picked], numerals.rounding(words))


def _triangulated(primitive: Element, points: Floats) -> Mesh:
    """A primitive's triangles, with only the points that they use."""
    lists = list(_polygon_lists(primitive, points))
    corners = np.concatenate([each.corners for each in lists])
    sizes = np.concatenate([each.sizes for each in lists])
    return without_unused(polygons.triangulated(points, corners, sizes).mesh)


def _polygon_lists(primitive: Element, points: Floats) -> Iterator[_Polygons]:
    """The polygons of each `<p>` of a primitive, then of each `<ph>`, a polygon with holes."""
    # Each corner has an index for each input, and only its vertex's is wanted.
    offsets = [int(each.get("offset", "0")) for each in primitive.iterfind("input")]
    vertex_offset = int(_input(primitive, "VERTEX").get("offset", "0"))
    indices_per_corner = max(offsets) + 1
    corners_together = 3 if primitive.tag == "triangles" else 1

    def corners_in(element: Element) -> Ints:
        indices = numerals.integers(words_in(element))
        if vertex_offset < 0 or len(indices) % (indices_per_corner * corners_together):
            raise FormatError(f"a <{primitive.tag}> has {len(indices):,} indices, which do not fit")
        return indices[vertex_offset::indices_per_corner]

    for element in primitive.iterfind("p"):
        yield _polygons(primitive, corners_in(element))
    for element in primitive.iterfind("ph"):
        outline_and_holes = [corners_in(ring) for ring in element]
        yield _triangles(polygons.clipped(points, outline_and_holes))


def _polygons(primitive: Element, corners: Ints) -> _Polygons:
    """What the corners of one `<p>` mean in a primitive of that kind."""
    match primitive.tag:
        case "polygons":
            return _Polygons(corners, np.array([len(corners)]))
        case "polylist":
            sizes = numerals.integers(words_in(required_child(primitive, "vcount")))
            if sizes.sum() != len(corners) or (sizes < 0).any():
                raise FormatError(
                    f"a <polylist> counts {sizes.sum():,} of {len(corners):,} corners"
                )
            return _Polygons(corners, sizes)
        case "tristrips":
            return _triangles(polygons.strip(corners))
        case "trifans":
            return _triangles(polygons.fans(corners[None]))
        case _:
            return _triangles(corners)


def _triangles(corners: Ints) -> _Polygons:
    """Corners in an array of any shape, taken three at a time."""
    return _Polygons(corners.ravel(), np.full(corners.size // 3, 3))

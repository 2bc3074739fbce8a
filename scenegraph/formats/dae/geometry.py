"""The triangles of a COLLADA `<geometry>`."""

from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.errors import FormatError
from scenegraph.formats import numerals, polygons, surfaces
from scenegraph.formats.dae.document import Document, required_child, words_in
from scenegraph.formats.numerals import Rounding
from scenegraph.meshes.cleaning import without_unused
from scenegraph.meshes.mesh import Mesh, concatenate
from scenegraph.solids import filling
from scenegraph.support.types import Floats, Ints

_SURFACE_PRIMITIVES = ("triangles", "polylist", "polygons", "tristrips", "trifans")
_UNREAD_ELEMENTS = ("lines", "linestrips", "spline", "brep", "convex_mesh")


class Primitive(NamedTuple):
    """A run of a geometry's triangles that has one material."""

    symbol: str  # which an instance binds to a material
    triangle_count: int
    vertex_colors: list[int]  # packed and distinct, the commonest first


class Geometry(NamedTuple):
    """A geometry's primitives as one mesh, in the file's unit."""

    mesh: Mesh
    primitives: list[Primitive]  # in the mesh's order
    rounding: Rounding
    left_out: list[str]  # what is not read, such as the tags of lines


class _Triples(NamedTuple):
    values: Floats  # (N, 3): points, or colours
    rounding: Rounding


class _Polygons(NamedTuple):
    corners: Ints  # the vertices of all of them, one polygon after another
    sizes: Ints  # (polygons,): how many corners each has


class Geometries:
    """Reads each geometry, and each source of positions or colours, once."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._geometries: dict[Element, Geometry] = {}
        self._triples: dict[Element, _Triples] = {}

    def read(self, geometry: Element) -> Geometry:
        """The contents of a `<geometry>`."""
        if geometry not in self._geometries:
            self._geometries[geometry] = self._read_anew(geometry)
        return self._geometries[geometry]

    def _read_anew(self, geometry: Element) -> Geometry:
        elements = [*geometry, *geometry.iterfind("mesh/*")]
        left_out = [element.tag for element in elements if element.tag in _UNREAD_ELEMENTS]
        meshes = []
        primitives = []
        rounding = Rounding()
        for element in filter(_is_surface, elements):
            points, rounding = self._positions_of(element)
            mesh = _triangulated(element, points)
            meshes.append(mesh)
            try:
                colors = self._vertex_colors(element)
            except FormatError:  # the shape is sound without them
                colors = []
                left_out.append("damaged vertex colours")
            primitives.append(Primitive(element.get("material", ""), len(mesh.faces), colors))
        return Geometry(
            mesh=concatenate(meshes),
            primitives=primitives,
            rounding=rounding,
            left_out=left_out,
        )

    def _positions_of(self, primitive: Element) -> _Triples:
        vertices = self._document.resolve("vertices", _input(primitive, "VERTEX").get("source"))
        source = self._document.resolve("source", _input(vertices, "POSITION").get("source"))
        return self._triples_in(source)

    def _triples_in(self, source: Element) -> _Triples:
        if source not in self._triples:
            self._triples[source] = _read_triples(source)
        return self._triples[source]

    def _vertex_colors(self, primitive: Element) -> list[int]:
        """The packed colours of a primitive's corners, the commonest first."""
        indexed_by = color_input = _find_input(primitive, "COLOR")
        if color_input is None:  # then they may be listed by vertex, like the positions
            indexed_by = _input(primitive, "VERTEX")
            vertices = self._document.resolve("vertices", indexed_by.get("source"))
            color_input = _find_input(vertices, "COLOR")
        if color_input is None or indexed_by is None:
            return []
        palette = self._triples_in(self._document.resolve("source", color_input.get("source")))
        lists = [each for each in primitive.iter() if each.tag in ("p", "h")]
        corners = np.concatenate([_indices(primitive, each, indexed_by) for each in lists])
        corners = corners[(corners >= 0) & (corners < len(palette.values))]  # -1 stands for none
        colors, counts = np.unique(surfaces.packed(palette.values[corners]), return_counts=True)
        return colors[np.argsort(-counts, kind="stable")].tolist()


def _is_surface(element: Element) -> bool:
    """Whether an element is a primitive of polygons that has some."""
    return element.tag in _SURFACE_PRIMITIVES and any(p.text for p in element.iter("p"))


def _offset(an_input: Element) -> int:
    """Which of a corner's indices an `<input>` takes."""
    return numerals.integers([an_input.get("offset", "0")]).item()


def _find_input(element: Element, semantic: str) -> Element | None:
    for candidate in element.iterfind("input"):
        if candidate.get("semantic", "").upper() == semantic:
            return candidate
    return None


def _input(element: Element, semantic: str) -> Element:
    """An input that must be there."""
    found = _find_input(element, semantic)
    if found is None:
        raise FormatError(f"a <{element.tag}> has no {semantic} input")
    return found


def _read_triples(source: Element) -> _Triples:
    """The points or colours that a `<source>`'s accessor picks from its array."""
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
    return _Triples(numerals.floats(words)[picked], numerals.rounding(words))


def _triangulated(primitive: Element, points: Floats) -> Mesh:
    """A primitive's triangles, with only the points that they use."""
    lists = list(_polygon_lists(primitive, points))
    corners = np.concatenate([each.corners for each in lists])
    sizes = np.concatenate([each.sizes for each in lists])
    return without_unused(polygons.triangulated(points, corners, sizes).mesh)


def _polygon_lists(primitive: Element, points: Floats) -> Iterator[_Polygons]:
    """The polygons of each `<p>` of a primitive, then of each `<ph>`, a polygon with holes."""
    vertex_input = _input(primitive, "VERTEX")
    for element in primitive.iterfind("p"):
        yield _polygons(primitive, _indices(primitive, element, vertex_input))
    for element in primitive.iterfind("ph"):
        yield _with_holes([_indices(primitive, ring, vertex_input) for ring in element], points)


def _with_holes(rings: list[Ints], points: Floats) -> _Polygons:
    """The triangles of a `<ph>`, from the corners of its outline and then of each hole."""
    if not rings or not all(map(len, rings)):
        raise FormatError("a <ph> has an outline or a hole with no corners")
    polygons.check_corners(np.concatenate(rings), len(points))
    return _triangles(filling.clipped(points, rings))


def _indices(primitive: Element, index_list: Element, wanted_input: Element) -> Ints:
    """One input's index for each corner of a `<p>` or `<h>`, which interleaves those of all."""
    offsets = [_offset(each) for each in primitive.iterfind("input")]
    wanted_offset = _offset(wanted_input)
    indices_per_corner = max(offsets) + 1
    corners_together = 3 if primitive.tag == "triangles" else 1
    indices = numerals.integers(words_in(index_list))
    if wanted_offset < 0 or len(indices) % (indices_per_corner * corners_together):
        raise FormatError(f"a <{primitive.tag}> has {len(indices):,} indices, which do not fit")
    return indices[wanted_offset::indices_per_corner]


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

"""Reading STL: telling ASCII from binary, and the solids of an ASCII file."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError
from scenegraph.formats import decoding, files, number_lines, numerals, polygons, surfaces
from scenegraph.formats.options import ReadOptions
from scenegraph.formats.stl import binary
from scenegraph.support.messages import describe, warn
from scenegraph.support.types import Ints

_SOLID_LINE = re.compile(r"\n[ \t]*(?P<end>end[ \t]*)?solid(?![a-z])(?P<name>.*)", re.IGNORECASE)
#: Its group holds the coordinates. It matches only if there are exactly three.
_VERTEX = re.compile(r"vertex\s+(\S+\s+\S+\s+(?!end)\S+)\s+(?=vertex|end)")
#: A triangle as nearly every program writes it. Its groups hold the three vertices.
_PLAIN_FACET = re.compile(
    r"facet normal[-+.0-9e \t\n]+outer loop[ \t\n]+"
    + 3 * r"vertex +([-+.0-9e]+ +[-+.0-9e]+ +[-+.0-9e]+)[ \t\n]+"
    + r"endloop[ \t\n]+endfacet"
)


class _Facets(NamedTuple):
    """The facets of a solid."""

    vertices: list[str]  # the text of each one's three coordinates
    sizes: Ints  # (facets,): how many vertices each takes


class _SolidText(NamedTuple):
    """What lies between two `solid` or `endsolid` lines."""

    name: str
    text: str
    has_end: bool


def read(path: Path, options: ReadOptions) -> Assembly:
    """One part, or one for each `solid` of an ASCII file."""
    data = files.read_bytes(path)
    if _is_text(data):
        text = decoding.decode(data)
        del data  # it is as large as the text
        return _read_text(path, text, options)
    mesh = polygons.triangle_mesh(binary.corners(path, data))
    return surfaces.assembly_of(mesh, path, options, numerals.FLOAT32)


def _is_text(data: bytes) -> bool:
    """Whether a file is ASCII STL. `solid` proves nothing, as many binary headers start with it."""
    if binary.size_fits_count(data):
        return False
    head = data[:512].decode(decoding.evident_encoding(data) or "latin-1", "ignore")
    if "facet" in head.lower():
        head = head.rstrip("\0")  # a short text file may be padded
    return not re.search("[\0-\x08]", head)


def _read_text(path: Path, text: str, options: ReadOptions) -> Assembly:
    """A part for each `solid` that has facets."""
    bodies = surfaces.Bodies(path, numerals.Rounding())
    for solid in _solids(text):
        vertices, sizes = _plain_facets(solid.text) or _facets(solid.text.lower())
        if not len(sizes):
            continue
        points = number_lines.floats(vertices).reshape(-1, 3)
        mesh = polygons.triangulated(points, np.arange(len(points)), sizes).mesh
        bodies.rounding = number_lines.rounding(vertices)
        if not solid.has_end:
            if not surfaces.closes(mesh, bodies.rounding):
                raise FormatError(f"it is truncated: no endsolid after {len(sizes):,} facets")
            warn(f"{path}: it has no endsolid, so it may be truncated")
        bodies.add(solid.name, mesh)
    return bodies.assembly(options)


def _solids(text: str) -> Iterator[_SolidText]:
    """Each solid, and the text around the solids too, which has no name and seldom any facets."""
    if not re.search("solid|facet", text, re.IGNORECASE):
        raise FormatError(f"it is not STL: it starts with {describe(text[:40])}")
    first_line = re.match(r"\s*.*", text)
    assert first_line is not None  # it also matches no text
    if re.search(r"facet\s+normal", first_line[0], re.IGNORECASE):  # the file is all on one line
        text = re.sub(r"(?i)\s(?=facet\s+normal|(end)?solid\b)", "\n", text)
    text = "\n" + text
    name = ""
    start = 0
    for line in _SOLID_LINE.finditer(text):
        yield _SolidText(name, text[start : line.start()], has_end=True)
        name = "" if line["end"] else line["name"].strip().strip('"')
        start = line.end()
    yield _SolidText(name, text[start:], has_end=False)


def _plain_facets(text: str) -> _Facets | None:
    """As `_facets`, in one pass in place of five; None if the text holds anything unusual."""
    vertices: list[str] = []
    for chunk in number_lines.chunks(text, "endfacet"):
        # Four pieces to a facet: the text before it, and three vertices.
        pieces = _PLAIN_FACET.split(chunk.lower())
        if "".join(pieces[::4]).strip():
            return None
        del pieces[::4]
        vertices += pieces
    return _Facets(vertices, np.full(len(vertices) // 3, 3))


def _facets(text: str) -> _Facets:
    """The facets in a solid's lower-case text."""
    *facets, after_last = re.split(r"end[ \t]*facet", text)
    if "facet" in after_last or "vertex" in after_last:
        raise FormatError(f"it is truncated or damaged: facet {len(facets) + 1:,} has no end")
    sizes = np.array([facet.count("vertex") for facet in facets], np.intp)
    vertices = _VERTEX.findall(text)
    # This is `_is_sound` for all the facets at once, which is faster.
    each_starts_once = all(facet.count("facet") == 1 for facet in facets)
    if not each_starts_once or len(vertices) != sizes.sum() or (sizes < 3).any():
        raise _first_bad_facet(facets)
    return _Facets(vertices, sizes)


def _first_bad_facet(facets: list[str]) -> FormatError:
    """The error that quotes the first facet that is not sound."""
    index = next(index for index, facet in enumerate(facets) if not _is_sound(facet))
    shown = " ".join(facets[index][:1000].split())[:200]
    return FormatError(
        f"facet {index + 1:,} should have three vertices of three numbers: {shown!r}"
    )


def _is_sound(facet: str) -> bool:
    """Whether text is one facet, of three or more vertices that each have three coordinates."""
    vertices = facet.count("vertex")
    complete_vertices = len(_VERTEX.findall(facet + "end"))
    return facet.count("facet") == 1 and vertices >= 3 and complete_vertices == vertices

"""Reading OFF, with the variants that add normals, colours or a fourth coordinate.

A file has a keyword, the counts of vertices, faces and edges, a row for each vertex, and a row for
each face: its number of corners, their indices, and perhaps a colour.
"""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError
from scenegraph.formats import files, number_lines, numerals, polygons, surfaces
from scenegraph.formats.options import ReadOptions
from scenegraph.support import limits
from scenegraph.support.messages import describe
from scenegraph.support.types import Floats, Ints

# The keyword is optional, and some data sets run the first count into it.
_KEYWORD = re.compile(
    r"\s*(?:(?:ST)?(?P<colors>C?)(?P<normals>N?)(?P<weight>4?)(?P<dimension>n?)OFF)?", re.IGNORECASE
)

#: Some lines that are not blank, or the text of each of some vertices or faces.
type _Rows = list[str]


class _VertexLayout(NamedTuple):
    """What the keyword says is in a vertex's row, in this order."""

    coordinates: int  # 3, or 4 if they are homogeneous
    has_normal: bool
    has_color: bool


class _Faces(NamedTuple):
    corners: Ints  # of all the faces in a row
    sizes: Ints
    colors: Ints  # (faces,), packed


def read(path: Path, options: ReadOptions) -> Assembly:
    """One part, or one for each colour where those are separate solids."""
    layout, lines = _after_keyword(re.sub("#.*", "", files.read_text(path)))
    width = layout.coordinates
    vertex_rows, face_rows = _vertex_and_face_rows(lines, width)
    vertices = _coordinates(vertex_rows, width)
    if width == 4:
        vertices = vertices[:, :3] / vertices[:, 3:]

    faces = _faces(face_rows)
    mesh, polygon = polygons.triangulated(vertices, faces.corners, faces.sizes)
    colors = faces.colors[polygon]
    if layout.has_color and (colors == surfaces.NO_COLOR).all():
        color_start = width + 3 if layout.has_normal else width
        vertex_colors = _colors([row.split()[color_start:] for row in vertex_rows])
        colors = vertex_colors[mesh.faces[:, 0]]
    rounding = number_lines.rounding(vertex_rows, width)
    return surfaces.assembly_of(mesh, path, options, rounding, colors)


def _after_keyword(text: str) -> tuple[_VertexLayout, _Rows]:
    """What the keyword says, and the lines from the counts on that are not blank."""
    keyword = _KEYWORD.match(text)
    assert keyword is not None  # it also matches no text
    lines = list(filter(str.strip, text[keyword.end() :].split("\n")))
    has_normal = bool(keyword["normals"])
    # nOFF states its dimension on a line of its own. Since letter case is ignored, only that line
    # tells it from NOFF, which has normals.
    if lines and lines[0].strip() == "3" and (has_normal or keyword["dimension"]):
        lines = lines[1:]
        has_normal = has_normal and bool(keyword["dimension"])
    coordinates = 4 if keyword["weight"] else 3
    return _VertexLayout(coordinates, has_normal, bool(keyword["colors"])), lines


def _vertex_and_face_rows(lines: _Rows, width: int) -> tuple[_Rows, _Rows]:
    """A row for each vertex, and a row for each face, as many as the first line counts."""
    counts = lines[0].split() if lines else []
    if len(counts) < 2 or not counts[0].isdecimal():
        shown = describe(" ".join(counts))
        raise FormatError(f"expected OFF text, with the counts of vertices and faces; got {shown}")
    vertex_count, face_count = numerals.integers(counts[:2]).tolist()
    limits.check_triangles(face_count)
    rows = lines[1:]
    if len(rows) != vertex_count + face_count or len(counts) > 3:
        rows = _reflowed(lines, vertex_count, face_count, width)
    return rows[:vertex_count], rows[vertex_count:]


def _reflowed(lines: _Rows, vertex_count: int, face_count: int, width: int) -> _Rows:
    """A row for each vertex and face of a file that breaks its lines elsewhere."""
    words_of_counts = min(len(lines[0].split()), 3)
    words = " ".join(lines).split()[words_of_counts:]
    rows: _Rows = []
    start = 0
    while len(rows) < vertex_count + face_count and start < len(words):
        if len(rows) < vertex_count:
            length = width
        elif words[start].isdecimal():
            length = 1 + int(words[start])
        else:
            break
        rows.append(" ".join(words[start : start + length]))
        start += length
    if len(rows) != vertex_count + face_count or start != len(words):
        raise FormatError(
            f"it is truncated or miscounted: it counts {vertex_count:,} vertices and "
            f"{face_count:,} faces, and has {len(lines) - 1:,} lines"
        )
    return rows


def _coordinates(rows: _Rows, width: int) -> Floats:
    """The first `width` numbers of each vertex's row: (V, width)."""
    table = number_lines.table(rows)
    if table is not None and table.shape[1] >= width:
        return table[:, :width]
    words = [word for row in rows for word in row.split()[:width]]
    if len(words) < width * len(rows):
        raise FormatError(f"a vertex has fewer than {width} coordinates")
    return numerals.floats(words).reshape(-1, width)


def _faces(rows: _Rows) -> _Faces:
    """The corners of the faces, and the colour that follows those in each row."""
    return _faces_of_one_size(rows) or _faces_of_any_size([row.split() for row in rows])


def _faces_of_one_size(rows: _Rows) -> _Faces | None:
    """The faces, read in bulk; None unless every row is laid out as the first is."""
    table = number_lines.table(rows)
    if table is None:
        return None
    sizes = numerals.whole(table[:, 0])
    size = sizes[0]
    if not 0 <= size < table.shape[1] or (sizes != size).any():
        return None
    corners = numerals.whole(table[:, 1 : size + 1])  # (faces, size)
    channels = table[:, size + 1 : size + 5]
    has_color = channels.shape[1] >= 3
    colors = _packed(channels) if has_color else np.full(len(rows), surfaces.NO_COLOR)
    return _Faces(corners.ravel(), sizes, colors)


def _faces_of_any_size(rows: list[list[str]]) -> _Faces:
    """The faces, from the words of each row."""
    sizes = numerals.integers([row[0] for row in rows])
    corner_words: list[str] = []
    color_words = []
    for number, (row, size) in enumerate(zip(rows, sizes.tolist(), strict=True), 1):
        if not 0 <= size < len(row):
            raise FormatError(f"it is truncated: face {number:,} lacks some of its {size} corners")
        corner_words += row[1 : size + 1]
        color_words.append(row[size + 1 :])
    return _Faces(numerals.integers(corner_words), sizes, _colors(color_words))


def _colors(rows: list[list[str]]) -> Ints:
    """Each row's packed colour, from its words.

    A lone number is an index into a colour map that we do not have, and gives no colour.
    """
    colors = np.full(len(rows), surfaces.NO_COLOR)
    lengths = np.fromiter(map(len, rows), np.intp, len(rows))
    for width in (3, 4):
        chosen = np.flatnonzero(np.minimum(lengths, 4) == width).tolist()
        channels = numerals.floats([word for i in chosen for word in rows[i][:width]])
        colors[chosen] = _packed(channels.reshape(-1, width))
    return colors


def _packed(channels: Floats) -> Ints:
    """Packed colours (N,), from RGB or RGBA that runs to 1, or to 255 if any passes 1."""
    full_scale = 255 if (channels > 1).any() else 1
    return surfaces.packed(channels / full_scale)

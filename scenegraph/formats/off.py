"""OFF in, with the variants that add normals, colours or a fourth coordinate."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError
from scenegraph.formats import files, numerals, surfaces
from scenegraph.formats.options import ReadOptions
from scenegraph.formats.polygons import triangulated
from scenegraph.support import limits
from scenegraph.support.messages import describe
from scenegraph.support.types import Ints

# The keyword is optional, and some data sets run the first count into it.
_KEYWORD = re.compile(r"\s*(?:(?:ST)?(C?)(N?)(4?)(n?)OFF)?", re.IGNORECASE)


def read(path: Path, options: ReadOptions) -> Assembly:
    """One part, or one for each colour where those are separate solids."""
    text = re.sub("#.*", "", files.decode(files.read_bytes(path)))
    keyword = _KEYWORD.match(text)
    assert keyword is not None
    colored, normals, homogeneous, _ = (bool(flag) for flag in keyword.groups())
    lines = [words for line in text[keyword.end() :].split("\n") if (words := line.split())]
    if lines and lines[0] == ["3"] and (normals or keyword[4]):  # nOFF states its dimension
        lines, normals = lines[1:], normals and bool(keyword[4])
    if not lines or len(lines[0]) < 2 or not lines[0][0].isdecimal():
        shown = describe(" ".join(lines[0]) if lines else "")
        raise FormatError(f"expected OFF text, with the counts of vertices and faces; got {shown}")
    points, count = numerals.integers(lines[0][:2]).tolist()
    limits.check_triangles(count)
    width = 3 + homogeneous
    rows = lines[1:]
    if len(rows) != points + count or len(lines[0]) > 3:
        rows = _reflowed(lines, points, count, width)
    if any(len(row) < width for row in rows[:points]):
        raise FormatError(f"a vertex has fewer than {width} coordinates")
    words = [word for row in rows[:points] for word in row[:width]]
    vertices = numerals.floats(words).reshape(-1, width)
    vertices = vertices[:, :3] / vertices[:, 3:] if homogeneous else vertices
    sizes = numerals.integers([row[0] for row in rows[points:]])
    faces = list(zip(rows[points:], sizes.tolist(), strict=True))
    for number, (row, size) in enumerate(faces, 1):
        if not 0 <= size < len(row):
            raise FormatError(f"it is truncated: face {number:,} lacks some of its {size} corners")
    corners = numerals.integers([word for row, size in faces for word in row[1 : size + 1]])
    mesh, polygon = triangulated(vertices, corners, sizes)
    colors = _colors([row[size + 1 :] for row, size in faces])[polygon]
    if colored and (colors == surfaces.NO_COLOR).all():
        colors = _colors([row[width + 3 * normals :] for row in rows[:points]])[mesh.faces[:, 0]]
    bodies = surfaces.Bodies(path, numerals.rounding(words))
    bodies.add("", mesh, colors)
    return bodies.assembly(options)


def _reflowed(lines: list[list[str]], points: int, count: int, width: int) -> list[list[str]]:
    """A row for each vertex and face of a file that breaks its lines elsewhere."""
    words = [word for line in lines for word in line][min(len(lines[0]), 3) :]
    rows: list[list[str]] = []
    place = 0
    while len(rows) < points + count and place < len(words):
        if len(rows) >= points and not words[place].isdecimal():
            break
        end = place + (width if len(rows) < points else 1 + int(words[place]))
        rows.append(words[place:end])
        place = end
    if len(rows) != points + count or place != len(words):
        raise FormatError(
            f"it is truncated or miscounted: it counts {points:,} vertices and {count:,} faces, "
            f"and has {len(lines) - 1:,} lines"
        )
    return rows


def _colors(rows: list[list[str]]) -> Ints:
    """Colours that run to 1, or to 255 if any passes 1. A lone number indexes no map we have."""
    colors = np.full(len(rows), surfaces.NO_COLOR)
    for width in (3, 4):
        chosen = [i for i, row in enumerate(rows) if min(len(row), 4) == width]
        channels = numerals.floats([word for i in chosen for word in rows[i][:width]])
        top = 255 if (channels > 1).any() else 1
        colors[chosen] = surfaces.packed(channels.reshape(-1, width) / top)
    return colors

"""The numbers of an OBJ file's vertices and faces, from their text."""

import re
from typing import NamedTuple

import numpy as np

from scenegraph.formats import number_lines, numerals
from scenegraph.support.types import Floats, Ints

#: The texture and the normal of a corner. The slash comes first, as that is fast to search for.
_AFTER_VERTEX_INDEX = re.compile(r"/(?<=\S/)\S*")
_FACES_AT_ONCE = 8192


class Vertices(NamedTuple):
    """Where the vertices are, and the colours that a common extension puts after that."""

    coordinates: Floats  # (V, 3)
    colors: Floats | None  # (V, 3), if every vertex has one


class Faces(NamedTuple):
    """The faces' corners."""

    indices: Ints  # of the vertices of all the faces in a row, as they are written
    sizes: Ints  # (faces,): how many each takes


def vertices(lines: list[str]) -> Vertices:
    """The vertices on some lines, which each have three words or more."""
    table = number_lines.table(lines)
    if table is not None:
        return Vertices(table[:, :3], table[:, 3:6] if table.shape[1] >= 6 else None)
    have_colors = bool(lines) and all(len(line.split()) >= 6 for line in lines)
    return Vertices(_triples(lines, 0), _triples(lines, 3) if have_colors else None)


def faces(lines: list[str]) -> Faces:
    """The faces on some lines, of which there is at least one."""
    # In blocks, so that one face of another size does not slow the whole file.
    starts = range(0, len(lines), _FACES_AT_ONCE)
    blocks = [_block_of_faces(lines[start : start + _FACES_AT_ONCE]) for start in starts]
    indices, sizes = zip(*blocks, strict=True)
    return Faces(np.concatenate(indices), np.concatenate(sizes))


def _triples(lines: list[str], first: int) -> Floats:
    """Three numbers of each line, (lines, 3), from its word number `first` on."""
    words = [word for line in lines for word in line.split()[first : first + 3]]
    return numerals.floats(words).reshape(-1, 3)


def _block_of_faces(lines: list[str]) -> Faces:
    text = "\n".join(lines)
    if "/" in text:
        text = _AFTER_VERTEX_INDEX.sub("", text)
        lines = text.split("\n")
    table = number_lines.table(lines)
    if table is not None:
        return Faces(numerals.whole(table.ravel()), np.full(len(table), table.shape[1]))
    sizes = np.array([len(line.split()) for line in lines])
    return Faces(numerals.integers(text.split()), sizes)

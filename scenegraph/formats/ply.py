"""PLY: ASCII and binary of either byte order in, binary out."""

from __future__ import annotations

import re
import struct
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.convert import Model, as_scene
from scenegraph.errors import FormatError
from scenegraph.formats import files, numerals, polygons, surfaces
from scenegraph.formats.options import ReadOptions, WriteOptions
from scenegraph.meshes.mesh import SINGLE
from scenegraph.parts.colors import color_bytes
from scenegraph.scene.placements import placed_points
from scenegraph.scene.scene import arrays_of
from scenegraph.support import limits
from scenegraph.support.messages import describe, warn
from scenegraph.support.types import Ints

_TYPES = {
    name: code
    for code, names in {
        "b": "char int8",
        "B": "uchar uint8",
        "h": "short int16",
        "H": "ushort uint16",
        "i": "int int32",
        "I": "uint uint32",
        "q": "int64",
        "Q": "uint64",
        "e": "float16",
        "f": "float float32",
        "d": "double float64",
    }.items()
    for name in names.split()
}
_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_CHANNELS = ("red", "green", "blue", "alpha")


class _Property(NamedTuple):
    name: str
    type: str  # a code that `struct` and NumPy share
    length_type: str | None  # for a list


class _Element(NamedTuple):
    name: str
    rows: int
    properties: list[_Property]


class _Column(NamedTuple):
    """Where one property's values are, in every row of its element."""

    type: str
    starts: Ints
    lengths: Ints | None


def read(path: Path, options: ReadOptions) -> Assembly:
    """One part, or one for each colour where those are separate solids."""
    head, data = _split(files.read_bytes(path))
    order, elements = _header(head)
    body = _Body(data, order)
    tables = {element.name: body.take(element) for element in elements}
    if body.spare and not order:
        raise FormatError(f"it has {body.spare // 8:,} more numbers than its header counts")
    if body.spare and data[-body.spare :].strip(b"\0\x1a \r\n"):
        warn(f"{path}: left out {body.spare:,} bytes that its header does not count")
    vertex, face = tables.get("vertex", {}), tables.get("face", {})
    corners, sizes = _polygons(body, face, tables.get("tristrips", {}))
    if not len(sizes):
        raise FormatError("it holds no surfaces" + ", only points" * bool(vertex))
    if not all(axis in vertex and vertex[axis].lengths is None for axis in "xyz"):
        raise FormatError("it has no vertices with x, y and z")
    if tables.get("edge"):
        warn(f"{path}: left out its edges, which are no surfaces")
    points = np.stack([body.values(vertex[axis]) for axis in "xyz"], axis=1, dtype=np.float64)
    mesh, polygon = polygons.triangulated(points, corners, sizes)
    if (colors := _colors(body, face)) is not None and len(colors) == len(sizes):
        colors = colors[polygon]
    elif (colors := _colors(body, vertex)) is not None:
        colors = colors[mesh.faces[:, 0]]
    if order:
        rounding = numerals.stated(head) or numerals.Rounding()
        rounding = numerals.Rounding(stated=SINGLE) if vertex["x"].type == "f" else rounding
    else:
        places = np.concatenate([vertex[axis].starts for axis in "xyz"]) // 8
        rounding = numerals.rounding([body.words[i] for i in places[:: len(places) // 9000 + 1]])
    bodies = surfaces.Bodies(path, rounding)
    bodies.add("", mesh, colors)
    return bodies.assembly(options)


def _split(data: bytes) -> tuple[str, bytes]:
    """The header's text, and what follows it."""
    if files.wide_encoding(data) not in (None, "utf-8-sig"):
        data = files.decode(data).encode()
    if not re.match(rb"(?i)(\xef\xbb\xbf)?\s*ply\s", data):
        raise FormatError(f"it is not PLY: it starts with {describe(data[:20])}")
    if not (end := re.search(rb"(?i)[\r\n][ \t]*end_header[ \t]*(\r*\n|\r|$)", data)):
        raise FormatError("it is truncated: its header has no end_header")
    # Where lines end in CR alone, a line feed is the first byte of the data.
    stop = end.end() - (end[1] == b"\r\n" and end[0].startswith(b"\r"))
    return files.decode(data[: end.start()]), data[stop:]


def _header(text: str) -> tuple[str, list[_Element]]:
    order, elements = None, []
    for number, line in enumerate(text.lower().split("\n"), 1):
        match line.split():
            case ["format", kind, *_] if kind in _ORDERS:
                order = _ORDERS[kind]
            case ["element", name, count] if count.isdecimal():
                elements.append(_Element(name, int(count), []))
                limits.check_triangles(int(count) if name == "face" else 0)
            case ["property", kind, name] if elements and kind in _TYPES:
                elements[-1].properties.append(_Property(name, _TYPES[kind], None))
            case ["property", "list", size, kind, name] if elements and {size, kind} <= {*_TYPES}:
                elements[-1].properties.append(_Property(name, _TYPES[kind], _TYPES[size]))
            case ["format" | "element" | "property", *_]:
                raise FormatError(f"line {number} of its header is not valid: {describe(line)}")
    if order is None:
        raise FormatError("its header has no format line")
    return order, elements


class _Body:
    """The data after the header. Text is made an array of doubles, and then read like binary."""

    def __init__(self, data: bytes, order: str) -> None:
        self.words = [] if order else re.sub(r"\{.*?\}|#.*", "", files.decode(data)).split()
        self._data = data if order else numerals.floats(self.words).tobytes()
        self._order, self._place = order, 0

    @property
    def spare(self) -> int:
        """The bytes not yet taken."""
        return len(self._data) - self._place

    def _stored(self, code: str) -> str:
        return self._order + code if self._order else "=d"

    def _gather(self, code: str, places: Ints) -> Any:
        kind = np.dtype(self._stored(code))
        every = max(len(self._data) - kind.itemsize + 1, 0)
        return np.ndarray(every, kind, self._data, strides=(1,))[places]

    def values(self, column: _Column) -> Any:
        """A property's values. Those of lists are run together."""
        places = column.starts
        if (lengths := column.lengths) is not None:
            size = struct.calcsize(self._stored(column.type))
            places = np.repeat(places - size * (np.cumsum(lengths) - lengths), lengths)
            places += np.arange(0, size * len(places), size)
        return self._gather(column.type, places)

    def take(self, element: _Element) -> dict[str, _Column]:
        """The columns of the next element."""
        if not element.rows or not element.properties:
            return {}
        # Nearly always every row is laid out as the first is; only otherwise is each one walked.
        first, width = self._walk(element, 1)
        if element.rows * width <= self.spare:
            shifts, columns = np.arange(element.rows) * width, {}
            for name, code, length_type in element.properties:
                starts, lengths = first[name].starts + shifts, first[name].lengths
                if length_type and lengths is not None:
                    before = starts - struct.calcsize(self._stored(length_type))
                    if (self._gather(length_type, before) != lengths).any():
                        break
                    lengths = lengths.repeat(element.rows)
                columns[name] = _Column(code, starts, lengths)
            else:
                self._place += element.rows * width
                return columns
        columns, size = self._walk(element, element.rows)
        self._place += size
        return columns

    def _walk(self, element: _Element, rows: int) -> tuple[dict[str, _Column], int]:
        """The columns of the next few rows, and the bytes that those take."""
        steps = [
            (struct.calcsize(self._stored(code)), length and struct.Struct(self._stored(length)))
            for _, code, length in element.properties
        ]
        place, end = self._place, len(self._data)
        found: list[int] = []
        for row in range(rows):
            for size, counter in steps:
                length = 1
                if counter and (place := place + counter.size) <= end:
                    (length,) = counter.unpack_from(self._data, place - counter.size)
                    if length < 0 or length % 1:
                        raise FormatError(
                            f"{element.name} {row + 1:,} has a list of length {length}"
                        )
                found += (place, int(length))
                place += size * int(length)
            if place > end:
                raise FormatError(
                    f"it is truncated: the header counts {element.rows:,} of {element.name!r}, "
                    f"and it holds {row:,}"
                )
        table = np.array(found).reshape(rows, -1, 2)
        return {
            name: _Column(code, table[:, i, 0], table[:, i, 1] if length else None)
            for i, (name, code, length) in enumerate(element.properties)
        }, place - self._place


def _polygons(body: _Body, *tables: dict[str, _Column]) -> tuple[Ints, Ints]:
    """The corners of the faces and of the strips, and how many each polygon takes."""
    corners, sizes = [np.zeros(0, np.intp)], [np.zeros(0, np.intp)]
    for is_strip, table in enumerate(tables):
        if not table:
            continue
        lists = {name: column for name, column in table.items() if column.lengths is not None}
        column = lists.get("vertex_indices") or lists.get("vertex_index")
        if column is None or column.lengths is None:
            raise FormatError("its faces have no list of vertex_indices")
        indices, lengths = numerals.whole(body.values(column)), column.lengths
        if is_strip:  # −1 starts a new strip
            runs = np.split(indices, np.union1d(np.cumsum(lengths), np.flatnonzero(indices == -1)))
            indices = np.concatenate([polygons.strip(run[run != -1]) for run in runs]).ravel()
            lengths = np.full(len(indices) // 3, 3)
        corners.append(indices)
        sizes.append(lengths)
    return np.concatenate(corners), np.concatenate(sizes)


def _colors(body: _Body, table: dict[str, _Column]) -> Ints | None:
    found = [table.get(name) or table.get(f"diffuse_{name}") for name in _CHANNELS]
    if not all(found[:3]):
        return None
    channels = np.stack([body.values(column) for column in found if column], axis=1)
    is_float = all(column.type in "efd" for column in found if column)
    if channels.shape[1] == 4 and not channels[:, 3].any():  # scanners leave alpha at zero
        channels = channels[:, :3]
    top = 1 if is_float and channels.max() <= 1 else 255 if channels.max() <= 255 else 65535
    return surfaces.packed(channels / top)


def write(model: Model, path: Path, options: WriteOptions) -> None:
    """Every visible part in one mesh of 64-bit points, coloured if any part is."""
    scene = as_scene(model)
    placements = surfaces.to_write(scene)
    points = sum(len(solid.vertices) * len(rows) for solid, rows in placements)
    if points >= 2**31:
        raise FormatError(f"PLY cannot number {points:,} vertices; .3mf and .glb share meshes")
    colors, color_index = arrays_of(scene).hierarchy.colors
    colored = any(color_index[rows].any() for _, rows in placements)
    header = [
        "ply",
        "format binary_little_endian 1.0",
        f"comment {numerals.remark(solid for solid, _ in placements)}",
        f"element vertex {points}",
        *(f"property double {axis}" for axis in "xyz"),
        *(f"property uchar {channel}" for channel in _CHANNELS if colored),
        f"element face {sum(len(solid.faces) * len(rows) for solid, rows in placements)}",
        "property list uchar int vertex_indices",
        "end_header\n",
    ]
    vertex, palette = [("point", "<f8", 3), ("color", "u1", 4)], color_bytes(colors)
    with files.replacing(path) as stream:
        stream.write("\n".join(header).encode("ascii"))
        for solid, rows in placements:
            for some, moved in placed_points(arrays_of(scene), solid.vertices, rows):
                block = np.empty((len(some), len(solid.vertices)), vertex[: 1 + colored])
                block["point"] = moved.mT
                if colored:
                    block["color"] = palette[color_index[some], None]
                stream.write(block.tobytes())
        start = 0
        for solid, rows in placements:
            faces = np.empty(len(solid.faces), [("size", "u1"), ("corners", "<i4", 3)])
            faces["size"] = 3
            for _ in rows:
                faces["corners"] = solid.faces + start
                stream.write(faces.tobytes())
                start += len(solid.vertices)

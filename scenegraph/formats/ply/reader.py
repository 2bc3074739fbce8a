"""Reading PLY: a mesh and its colours, from the elements `vertex`, `face` and `tristrips`."""

from pathlib import Path

import numpy as np

from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError
from scenegraph.formats import decoding, files, numerals, polygons, surfaces
from scenegraph.formats.options import ReadOptions
from scenegraph.formats.ply.header import CHANNELS, Header, split
from scenegraph.formats.ply.payload import BYTES_PER_WORD, Payload, Table
from scenegraph.support.messages import warn
from scenegraph.support.types import Ints

#: In a list of strips, this index starts a new one.
_RESTART = -1
_FLOAT_CODES = "efd"


def read(path: Path, options: ReadOptions) -> Assembly:
    """One part, or one for each colour where those are separate solids."""
    header, data = split(files.read_bytes(path))
    payload = Payload(data, header.byte_order)
    tables = {element.name: payload.take(element) for element in header.elements}
    _report_uncounted(path, payload, data)
    vertex_table = tables.get("vertex", {})
    face_table = tables.get("face", {})

    corners, sizes = _polygons(payload, face_table, tables.get("tristrips", {}))
    if not len(sizes):
        hint = ", only points" if vertex_table else ""
        raise FormatError(f"it holds no surfaces{hint}")
    if not all(axis in vertex_table and vertex_table[axis].lengths is None for axis in "xyz"):
        raise FormatError("it has no vertices with x, y and z")
    if tables.get("edge"):
        warn(f"{path}: left out its edges, which are no surfaces")
    coordinates = [payload.values(vertex_table[axis]) for axis in "xyz"]
    vertices = np.stack(coordinates, axis=1, dtype=np.float64)
    mesh, polygon = polygons.triangulated(vertices, corners, sizes)

    colors: Ints | None
    face_colors = _colors(payload, face_table)
    if face_colors is not None and len(face_colors) == len(sizes):  # strips have none
        colors = face_colors[polygon]
    else:
        vertex_colors = _colors(payload, vertex_table)
        colors = None if vertex_colors is None else vertex_colors[mesh.faces[:, 0]]
    rounding = _rounding(header, payload, vertex_table)
    return surfaces.assembly_of(mesh, path, options, rounding, colors)


def _report_uncounted(path: Path, payload: Payload, data: memoryview) -> None:
    """Refuse numbers after the last element of a text file, and warn of bytes in a binary one."""
    left = payload.bytes_left
    if not left:
        return
    if payload.is_text:
        raise FormatError(f"it has {left // BYTES_PER_WORD:,} more numbers than its header counts")
    if bytes(data[-left:]).strip(decoding.PADDING):
        warn(f"{path}: left out {left:,} bytes that its header does not count")


def _polygons(payload: Payload, face_table: Table, strip_table: Table) -> tuple[Ints, Ints]:
    """The corners of the faces and then of the strips' triangles, and how many each one takes."""
    corners, sizes = _index_lists(payload, face_table)
    if strip_table:
        indices, lengths = _index_lists(payload, strip_table)
        ends = np.union1d(np.cumsum(lengths), np.flatnonzero(indices == _RESTART))
        strips = [polygons.strip(run[run != _RESTART]) for run in np.split(indices, ends)]
        triangles = np.concatenate(strips)
        corners = np.concatenate([corners, triangles.ravel()])
        sizes = np.concatenate([sizes, np.full(len(triangles), 3)])
    return corners, sizes


def _index_lists(payload: Payload, table: Table) -> tuple[Ints, Ints]:
    """The vertex indices of all an element's rows, run together, and how many each row has."""
    if not table:
        return np.zeros(0, np.intp), np.zeros(0, np.intp)
    for name in ("vertex_indices", "vertex_index"):
        column = table.get(name)
        if column is not None and column.lengths is not None:
            return numerals.whole(payload.values(column)), column.lengths
    raise FormatError("its faces have no list of vertex_indices")


def _colors(payload: Payload, table: Table) -> Ints | None:
    """Each row's packed colour, or None if the element lacks red, green or blue."""
    by_channel = [table.get(name) or table.get(f"diffuse_{name}") for name in CHANNELS]
    if not all(by_channel[:3]):
        return None
    columns = [column for column in by_channel if column]
    if any(column.lengths is not None for column in columns):
        raise FormatError("a channel of its colours is a list, and not one number")
    channels = np.stack([payload.values(column) for column in columns], axis=1)  # (rows, 3 or 4)
    if len(columns) == 4 and not channels[:, 3].any():  # scanners leave alpha at zero
        channels = channels[:, :3]
    highest = channels.max()
    if highest <= 1 and all(column.type_code in _FLOAT_CODES for column in columns):
        full_scale = 1
    elif highest <= 255:
        full_scale = 255
    else:
        full_scale = 65535
    return surfaces.packed(channels / full_scale)


def _rounding(header: Header, payload: Payload, vertex_table: Table) -> numerals.Rounding:
    """How finely the file holds its coordinates."""
    if payload.is_text:
        offsets = np.concatenate([_as_array(vertex_table[axis].offsets) for axis in "xyz"])
        sample = offsets[:: len(offsets) // numerals.SAMPLE_SIZE + 1]
        return numerals.sample_rounding(payload.spellings(sample))
    if vertex_table["x"].type_code == "f":
        return numerals.FLOAT32
    return numerals.stated_rounding(header.text) or numerals.Rounding()


def _as_array(offsets: Ints | range) -> Ints:
    if isinstance(offsets, range):  # NumPy would take its numbers one by one
        return np.arange(offsets.start, offsets.stop, offsets.step)
    return offsets

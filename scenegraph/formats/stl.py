"""STL: binary and ASCII in, binary out."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.convert import Model, as_scene
from scenegraph.errors import FormatError
from scenegraph.formats import files, numerals, surfaces
from scenegraph.formats.options import ReadOptions, WriteOptions
from scenegraph.formats.polygons import triangulated
from scenegraph.meshes import welding
from scenegraph.meshes.mesh import SINGLE, Mesh, normalized
from scenegraph.scene.scene import arrays_of
from scenegraph.support import limits
from scenegraph.support.messages import describe, listing, warn
from scenegraph.support.types import Floats

_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_HEADER = b"Binary STL from scenegraph, mm, Z up".ljust(80)
_BLOCK = 16_384  # triangles written at a time, so that the work stays in the cache

_SOLID = re.compile(r"\n[ \t]*(end[ \t]*)?solid(?![a-z])(.*)", re.IGNORECASE)
_VERTEX = re.compile(r"vertex\s+(\S+\s+\S+\s+(?!end)\S+)\s+(?=vertex|end)")


def read(path: Path, options: ReadOptions) -> Assembly:
    """One part, or one for each `solid` of an ASCII file."""
    data = files.read_bytes(path)
    if _is_text(data):
        return _read_text(path, files.decode(data)).assembly(options)
    points = _records(path, data)["corners"].astype(np.float64).reshape(-1, 3)
    mesh, _ = triangulated(points, np.arange(len(points)), np.full(len(points) // 3, 3))
    bodies = surfaces.Bodies(path, numerals.Rounding(stated=SINGLE))
    bodies.add("", mesh)
    return bodies.assembly(options)


def _is_text(data: bytes) -> bool:
    """The word `solid` proves nothing, as many binary headers start with it."""
    if len(data) == 84 + 50 * int.from_bytes(data[80:84], "little"):
        return False
    head = data[:512].decode(files.wide_encoding(data) or "latin-1", "ignore")
    return not re.search("[\0-\x08]", head.rstrip("\0") if "facet" in head.lower() else head)


def _records(path: Path, data: bytes) -> Any:
    if len(data) < 84:
        raise FormatError(f"it is truncated: {len(data)} bytes, and the header alone takes 84")
    stated = int.from_bytes(data[80:84], "little")
    held, spare = divmod(len(data) - 84, 50)
    if stated > held or (not stated and spare > 4):
        raise FormatError(
            f"it is truncated: the header counts {stated:,} triangles, "
            f"and its {len(data):,} bytes hold {held:,} and {spare} bytes more"
        )
    count = stated or held
    limits.check_triangles(held)
    records = np.frombuffer(data, _RECORD, held, 84)
    if held > count and data[84 + 50 * count :].strip(b"\0\x1a \r\n"):
        lengths = np.linalg.norm(records["normal"][count:], axis=1)
        if spare <= 4 and ((lengths == 0) | (abs(lengths - 1) < 0.01)).all():
            warn(f"{path}: the header counts {stated:,} triangles; read all {held:,} that it holds")
            count = held
        else:
            warn(f"{path}: left out {len(data) - 84 - 50 * count:,} bytes after the last triangle")
    if (spare or held != stated) and not (abs(records["corners"][:count]) < 1e12).all():
        raise FormatError(
            "it is damaged: its size does not fit its count, and its numbers are wild"
        )
    return records[:count]


def _read_text(path: Path, text: str) -> surfaces.Bodies:
    bodies = surfaces.Bodies(path, numerals.Rounding())
    for name, block, ended in _solids(text):
        *facets, rest = re.split(r"end[ \t]*facet", block.lower())
        if "facet" in rest or "vertex" in rest:
            raise FormatError(f"it is truncated or damaged: facet {len(facets) + 1:,} has no end")
        sizes = np.array([facet.count("vertex") for facet in facets], np.intp)
        words = " ".join(_VERTEX.findall(block.lower())).split()
        if len(words) != 3 * sizes.sum() or any(f.count("facet") != 1 for f in facets):
            raise _bad_facet(facets)
        if not facets:
            continue
        if sizes.min() < 3:
            raise _bad_facet(facets)
        points = numerals.floats(words).reshape(-1, 3)
        mesh, _ = triangulated(points, np.arange(len(points)), sizes)
        bodies.rounding = numerals.rounding(words)
        if not ended:
            if not surfaces.closes(mesh, bodies.rounding):
                raise FormatError(f"it is truncated: no endsolid after {len(facets):,} facets")
            warn(f"{path}: it has no endsolid, so it may be truncated")
        bodies.add(name, mesh)
    return bodies


def _solids(text: str) -> Iterator[tuple[str, str, bool]]:
    """Each solid's name and text, and whether it has an end."""
    if not re.search("solid|facet", text, re.IGNORECASE):
        raise FormatError(f"it is not STL: it starts with {describe(text[:40])}")
    if re.search(r"facet\s+normal", text.lstrip().partition("\n")[0], re.IGNORECASE):  # one line
        text = re.sub(r"(?i)\s(?=facet\s+normal|(end)?solid\b)", "\n", text)
    name, start = "", 0
    text = "\n" + text
    for line in _SOLID.finditer(text):
        yield name, text[start : line.start()], True
        name, start = "" if line[1] else line[2].strip().strip('"'), line.end()
    yield name, text[start:], False


def _bad_facet(facets: list[str]) -> FormatError:
    number, facet = next(
        (number, facet)
        for number, facet in enumerate(facets, 1)
        if facet.count("facet") != 1
        or not 3 <= facet.count("vertex") == len(_VERTEX.findall(facet + "end"))
    )
    shown = " ".join(facet[:1000].split())[:200]
    return FormatError(f"facet {number:,} should have three vertices of three numbers: {shown!r}")


def write(model: Model, path: Path, options: WriteOptions) -> None:
    """Every visible part's triangles at their world poses, a block at a time."""
    scene = as_scene(model)
    placements = surfaces.to_write(scene)
    count = sum(len(solid.faces) * len(rows) for solid, rows in placements)
    if count >= 2**32:
        raise FormatError(f"STL cannot count {count:,} triangles; .3mf and .glb share meshes")
    pinched, blurred = [], []
    for solid, rows in placements:
        reach = np.abs(arrays_of(scene).world[:3, rows]).max() + np.abs(solid.vertices).max()
        if reach > 1e30:
            raise FormatError(f"STL cannot hold a coordinate of {reach:.3g}")
        if reach * SINGLE > 1e-3 * np.ptp(solid.vertices, axis=0).max():
            blurred.append(arrays_of(scene).hierarchy.record(rows[0]).name)
        elif welding.touches_itself(Mesh(solid.vertices, solid.faces)):
            pinched.append(arrays_of(scene).hierarchy.record(rows[0]).name)
    if pinched:
        warn(
            f"{path}: more than two faces share an edge in {listing(pinched)}. From STL, that "
            "will not read back closed in most programs; from .3mf it will"
        )
    if blurred:
        warn(
            f"{path}: too far from the origin for STL's 7 digits, so distorted: {listing(blurred)}"
        )
    with files.replacing(path) as stream:
        stream.write(_HEADER + count.to_bytes(4, "little"))
        for solid, rows in placements:
            for block in _blocks(
                Mesh(solid.vertices, solid.faces), arrays_of(scene).world[:, rows]
            ):
                stream.write(block)


def _blocks(mesh: Mesh, pairs: Floats) -> Iterator[Any]:
    """The records of a mesh at each of some poses, in a buffer that is used again."""
    vertices, faces = mesh
    # A table of the points and then the normals is moved as a whole, and the records are picked
    # from it. So each point is rounded once, and is the same in all its triangles.
    table = np.zeros((len(vertices) + len(faces), 4))
    table[: len(vertices), :3], table[: len(vertices), 3] = vertices, 1
    for start in range(0, len(faces), _BLOCK):
        normals = Mesh(vertices, faces[start : start + _BLOCK]).normals()
        rows = slice(len(vertices) + start, len(vertices) + start + _BLOCK)
        table[rows, :3] = normalized(normals)
    picks = np.column_stack([np.arange(len(vertices), len(table)), faces])
    step = min(max(_BLOCK // len(faces), 1), pairs.shape[1])
    buffer = np.zeros(step * min(len(faces), _BLOCK), [("numbers", "V48"), ("attribute", "<u2")])
    for first in range(0, pairs.shape[1], step):
        moves = arrays.matrices(pairs[:, first : first + step]).mT
        moved = (table @ moves).astype("<f4")
        for start in range(0, len(faces), _BLOCK):
            numbers = moved.take(picks[start : start + _BLOCK], axis=1).reshape(-1, 12)
            buffer["numbers"][: len(numbers)] = numbers.view("V48")[:, 0]
            yield buffer[: len(numbers)].view(np.uint8)

"""The zip: its members, its version, and bytes that depend on the model alone."""

from __future__ import annotations

import json
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.convert import Model, as_assembly
from scenegraph.errors import FormatError
from scenegraph.formats import files
from scenegraph.formats.options import ReadOptions, WriteOptions
from scenegraph.formats.sgz import fields
from scenegraph.formats.sgz.document import Reader, Writer
from scenegraph.formats.sgz.shapes import COORDINATE, CORNER, Member
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.support import limits
from scenegraph.support.messages import listing, warn
from scenegraph.support.version import __version__

FORMAT = "scenegraph"

#: Every version up to this is read. A model is written in the earliest that holds it.
LATEST_VERSION = 2

#: Parsed JSON takes many times its own size, so its limit is below that of the arrays.
MOST_JSON_BYTES = 256 * 2**20

_MEMBERS = _DOCUMENT, _VERTICES, _TRIANGLES = "model.json", "vertices.bin", "triangles.bin"


def read(path: Path, options: ReadOptions) -> Assembly:
    """The assembly in an archive."""
    if options.scale not in (None, 1.0) or options.up == "y":
        raise FormatError("an archive is always in mm with Z up, so units and up cannot be set")
    try:
        with files.open_zip(path) as archive:
            member = _member(archive, _DOCUMENT)
            _check_json_size(member.left)
            document = fields.parse(member.take(member.left))
            version = _checked_version(document)
            reader = Reader(_member(archive, _VERTICES), _member(archive, _TRIANGLES), version)
            root = fields.record(reader.model)(document)
            others = [name for name in archive.namelist() if name not in _MEMBERS]
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError) as error:
        raise FormatError(f"the zip is damaged or truncated: {error}") from None
    if others:
        warn(f"{path}: left out {listing(others)}, which is no part of the model")
    return root


def _member(archive: zipfile.ZipFile, name: str) -> Member:
    found = [entry for entry in archive.infolist() if entry.filename == name]
    if len(found) != 1:
        raise FormatError(f"an archive must hold one {name}, and this holds {len(found)}")
    entry = found[0]
    # The other methods cannot be unpacked a bounded piece at a time.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) or entry.flag_bits & 1:
        raise FormatError(f"{name} must be stored or deflated, and not encrypted")
    if entry.header_offset < 0:
        raise zipfile.BadZipFile(f"{name} starts before the file does")
    return Member(name, archive.open(entry), entry.file_size)


def _checked_version(document: Any) -> int:
    """This comes before all else, as a later version may have changed all else."""
    if not isinstance(document, dict) or document.pop("format", None) != FORMAT:
        raise FormatError(f'{_DOCUMENT} does not say "format": "{FORMAT}"')
    version = fields.Fields(document).take("version", fields.count)
    if not 1 <= version <= LATEST_VERSION:
        raise FormatError(
            f"it is an archive of version {version}, and scenegraph {__version__} reads versions "
            f"1 to {LATEST_VERSION}" + ("; update scenegraph to read it" if version else "")
        )
    return version


def _check_json_size(size: int) -> None:
    if size > MOST_JSON_BYTES:
        raise FormatError(f"{_DOCUMENT} has {size:,} bytes, and the limit is {MOST_JSON_BYTES:,}")


def write(model: Model, path: Path, options: WriteOptions) -> None:
    """Write a model. Anything but an assembly is first made into one."""
    writer = Writer(as_assembly(model))
    tables = writer.tables()
    text = "".join(_lines(tables, writer.version)).encode("ascii")
    contents: dict[str, list[Any]] = {
        _DOCUMENT: [memoryview(text)],
        _VERTICES: [m.vertices.astype(COORDINATE, "C", copy=False) for m in writer.meshes],
        _TRIANGLES: [m.faces.astype(CORNER, "C") for m in writer.meshes],
    }
    sizes = {name: sum(piece.nbytes for piece in pieces) for name, pieces in contents.items()}
    _check_json_size(len(text))
    limits.check_bytes(sum(sizes.values()))
    with files.replacing(path) as stream, zipfile.ZipFile(stream, "w") as archive:
        for name, pieces in contents.items():
            entry = files.zip_entry(name)
            entry.file_size = sizes[name]  # from this, zipfile knows when it needs Zip64
            with archive.open(entry, "w") as member:
                member.writelines(piece for piece in pieces if piece.nbytes)
    if isinstance(model, Scene) and arrays_of(model).mechanism.tree.is_constrained.any():
        warn(
            f"{path}: a scene is saved fixed in its pose; save the assembly to keep its mates "
            "and joints"
        )


def _lines(tables: dict[str, list[dict[str, Any]]], version: int) -> Iterator[str]:
    """The document with a line for each entry and each node, so that it can be read and diffed."""
    encode = json.JSONEncoder(allow_nan=False).encode

    def line(entry: dict[str, Any]) -> str:
        if "nodes" not in entry:
            return encode(entry)
        head = encode({k: v for k, v in entry.items() if not isinstance(v, list) or k == "tags"})
        lists = (
            f', "{key}": [\n   ' + ",\n   ".join(map(encode, entry[key])) + "\n  ]"
            for key in ("nodes", "loops", "couplings")
            if key in entry
        )
        return f"{head[:-1]}{''.join(lists)}}}"

    yield f'{{"format": "{FORMAT}", "version": {version}'
    for name, entries in tables.items():
        try:
            body = ",".join(f"\n  {line(entry)}" for entry in entries)
        except ValueError as error:
            raise FormatError(f"an archive cannot hold one of its {name}: {error}") from None
        yield f',\n "{name}": [{body}\n ]'
    yield "\n}\n"

"""The zip: its members, its version, and bytes that depend on the model alone."""

import zipfile
import zlib
from pathlib import Path

from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.convert import Model, as_arrays, as_assembly
from scenegraph.errors import FormatError
from scenegraph.formats import files, zip_files
from scenegraph.formats.options import ReadOptions, WriteOptions
from scenegraph.formats.sgz import fields, json_text
from scenegraph.formats.sgz.members import open_member
from scenegraph.formats.sgz.originals import OriginalReader
from scenegraph.formats.sgz.reader import read_document
from scenegraph.formats.sgz.shapes import COORDINATE, CORNER, ShapeReader
from scenegraph.formats.sgz.writer import write_document
from scenegraph.scene.scene import Scene
from scenegraph.support import limits
from scenegraph.support.messages import listing, warn
from scenegraph.support.version import __version__

FORMAT = "scenegraph"

#: Every version up to this is read. A model is written in the earliest that holds it.
LATEST_VERSION = 2

#: Parsed JSON takes many times its own size, so its limit is below that of the arrays.
MOST_JSON_BYTES = 256 * 2**20

_DOCUMENT = "model.json"
_VERTICES = "vertices.bin"
_TRIANGLES = "triangles.bin"

#: All that `zipfile` raises for a damaged zip.
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError)


def read(path: Path, options: ReadOptions) -> Assembly:
    """The assembly in an archive."""
    if options.scale not in (None, 1.0) or options.up == "y":
        raise FormatError("an .sgz is always in mm with Z up, so units and up cannot be set")
    try:
        with zip_files.open_zip(path) as archive:
            originals = OriginalReader(lambda name: open_member(archive, name).whole())
            root = _read_members(archive, originals)
            names = archive.namelist()
    except _ZIP_ERRORS as error:
        raise FormatError(f"the zip is damaged or truncated: {error}") from None
    used = {_DOCUMENT, _VERTICES, _TRIANGLES, *originals.members}
    others = [name for name in names if name not in used]
    if others:
        warn(f"{path}: left out {listing(others)}, which is no part of the model")
    return root


def _read_members(archive: zipfile.ZipFile, originals: OriginalReader) -> Assembly:
    text = open_member(archive, _DOCUMENT)
    _check_json_size(text.left)
    document = json_text.parse(text.whole())
    version = _take_version(document)  # before all else, which a later version may have changed
    vertices = open_member(archive, _VERTICES)
    triangles = open_member(archive, _TRIANGLES)
    return read_document(document, version, ShapeReader(version, vertices, triangles, originals))


def _take_version(document: object) -> int:
    """A document's version, if we read it. The keys `format` and `version` are taken out."""
    if not isinstance(document, dict) or document.pop("format", None) != FORMAT:
        raise FormatError(f'{_DOCUMENT} does not say "format": "{FORMAT}"')
    version = fields.Fields(document).take("version", fields.count)
    if not 1 <= version <= LATEST_VERSION:
        advice = "; update scenegraph to read it" if version > LATEST_VERSION else ""
        raise FormatError(
            f"it is an archive of version {version}, and scenegraph {__version__} reads versions "
            f"1 to {LATEST_VERSION}{advice}"
        )
    return version


def _check_json_size(size: int) -> None:
    if size > MOST_JSON_BYTES:
        raise FormatError(f"{_DOCUMENT} has {size:,} bytes, and the limit is {MOST_JSON_BYTES:,}")


def write(model: Model, path: Path, options: WriteOptions) -> None:
    """Write a model. Anything but an assembly is first made into one."""
    document = write_document(as_assembly(model))
    header = {"format": FORMAT, "version": document.version}
    text = json_text.laid_out(header, document.tables).encode("ascii")
    _check_json_size(len(text))
    meshes = document.meshes
    _write_members(
        path,
        {
            _DOCUMENT: [memoryview(text)],
            _VERTICES: [mesh.vertices.astype(COORDINATE, "C", copy=False).data for mesh in meshes],
            _TRIANGLES: [mesh.faces.astype(CORNER, "C").data for mesh in meshes],
            **{name: [memoryview(text)] for name, text in document.originals.items()},
        },
    )
    if isinstance(model, Scene) and as_arrays(model).mechanism.tree.is_constrained.any():
        warn(
            f"{path}: a scene is saved fixed in its pose; save the assembly to keep its mates "
            "and joints"
        )


def _write_members(path: Path, members: dict[str, list[memoryview]]) -> None:
    """Write a zip in which each member is its pieces, end to end."""
    sizes = {name: sum(piece.nbytes for piece in pieces) for name, pieces in members.items()}
    limits.check_bytes(sum(sizes.values()))
    with files.replacing(path) as stream, zipfile.ZipFile(stream, "w") as archive:
        for name, pieces in members.items():
            entry = zip_files.zip_entry(name)
            entry.file_size = sizes[name]  # from this, zipfile knows when it needs Zip64
            with archive.open(entry, "w") as member:
                member.writelines(piece for piece in pieces if piece.nbytes)

"""Opening a zip archive within the size limit, and writing one that is the same every time."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Iterator
from pathlib import Path

from scenegraph.errors import FormatError
from scenegraph.formats import files
from scenegraph.support import limits

_MADE_ON_UNIX = 3


def open_zip(path: Path) -> zipfile.ZipFile:
    """An archive whose members, all together, are within the size limit."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(files.read_bytes(path)))
    except zipfile.BadZipFile as error:
        raise FormatError(f"it is not a zip archive, or is truncated: {error}") from None
    limits.check_bytes(sum(member.file_size for member in archive.infolist()))
    return archive


def zip_members(path: Path) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file in an archive."""
    with open_zip(path) as archive:
        for member in archive.infolist():
            if not member.is_dir():
                yield member.filename, archive.read(member)


def zip_entry(name: str) -> zipfile.ZipInfo:
    """A deflated member with no trace of when or where it was written."""
    entry = zipfile.ZipInfo(name)
    entry.compress_type = zipfile.ZIP_DEFLATED
    entry.create_system = _MADE_ON_UNIX
    entry.external_attr = 0o644 << 16  # the upper half holds the Unix permissions
    return entry

"""Opening a zip archive within the size limit, and writing one that is the same every time."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from scenegraph.errors import FormatError
from scenegraph.formats import files
from scenegraph.support import limits

try:
    from lzma import LZMAError as _LzmaError
except ImportError:  # some builds of Python lack it
    _LzmaError = zlib.error  # type: ignore[assignment, misc]
try:
    from compression.zstd import ZstdError as _ZstdError
except ImportError:  # likewise
    _ZstdError = zlib.error  # type: ignore[assignment, misc]

_MADE_ON_UNIX = 3
ENCRYPTED = 0x1  # a bit of a member's flags
#: What `zipfile` and the decompressors raise for bytes in memory that are damaged, encrypted, or
#: packed by a method that they lack.
UNPACKING_ERRORS = (
    *(zipfile.BadZipFile, zlib.error, _LzmaError, _ZstdError),
    *(EOFError, OSError, OverflowError, RuntimeError, ValueError),
)


def open_zip(path: Path) -> zipfile.ZipFile:
    """An archive whose members, all together, are within the size limit."""
    data = files.read_bytes(path)
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except UNPACKING_ERRORS as error:
        raise FormatError(f"it is not a zip archive, or is truncated: {error}") from None
    limits.check_bytes(sum(member.file_size for member in archive.infolist()))
    return archive


def zip_members(path: Path) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file in an archive."""
    with open_zip(path) as archive:
        for member in archive.infolist():
            if not member.filename.endswith("/"):
                yield member.filename, read_member(archive, member)


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """The content of one file in an archive."""
    if member.flag_bits & ENCRYPTED:
        raise FormatError(f"its member {member.filename!r} is encrypted")
    try:
        return archive.read(member)
    except UNPACKING_ERRORS as error:
        raise FormatError(f"its member {member.filename!r} cannot be unpacked: {error}") from None


def zip_entry(name: str) -> zipfile.ZipInfo:
    """A deflated member with no trace of when or where it was written."""
    entry = zipfile.ZipInfo(name)
    entry.compress_type = zipfile.ZIP_DEFLATED
    entry.create_system = _MADE_ON_UNIX
    entry.external_attr = 0o644 << 16  # the upper half holds the Unix permissions
    return entry

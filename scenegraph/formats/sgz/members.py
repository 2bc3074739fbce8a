"""The members of the archive's zip, read a bounded piece at a time."""

import zipfile
from typing import IO, Any

import attrs
import numpy as np

from scenegraph.errors import FormatError
from scenegraph.formats import zip_files


@attrs.define
class Member:
    """A member of the zip, unpacked only as far as it is asked for."""

    name: str
    stream: IO[bytes]
    left: int

    def take(self, size: int) -> bytes:
        """The next `size` bytes. With the last of them, the checksum is verified."""
        if size > self.left or len(data := self.stream.read(size)) < size:
            raise FormatError(f"{self.name} is truncated: {size:,} more bytes are needed")
        self.left -= size
        return data

    def whole(self) -> bytes:
        """All that is left."""
        return self.take(self.left)

    def rows(self, count: int, dtype: np.dtype[Any]) -> np.ndarray:
        """The next `count` rows of three numbers."""
        return np.frombuffer(self.take(count * 3 * dtype.itemsize), dtype).reshape(count, 3)


def open_member(archive: zipfile.ZipFile, name: str) -> Member:
    """The one member of some name, with nothing yet unpacked."""
    found = [entry for entry in archive.infolist() if entry.filename == name]
    if len(found) != 1:
        raise FormatError(f"an archive must hold one {name}, and this holds {len(found)}")
    entry = found[0]
    # The other methods cannot be unpacked a bounded piece at a time.
    has_plain_method = entry.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    if not has_plain_method or entry.flag_bits & zip_files.ENCRYPTED:
        raise FormatError(f"{name} must be stored or deflated, and not encrypted")
    if entry.header_offset < 0:
        raise zipfile.BadZipFile(f"{name} starts before the file does")
    return Member(name, archive.open(entry), entry.file_size)

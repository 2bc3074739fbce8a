"""The layout of binary STL, and its triangles: a title, a count, and a record for each."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from scenegraph.errors import FormatError
from scenegraph.formats import decoding
from scenegraph.support import limits
from scenegraph.support.messages import warn
from scenegraph.support.types import Floats

TITLE_BYTES = 80
_HEADER_BYTES = TITLE_BYTES + 4
_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
#: More bytes than this after the last whole record are what is left of another.
_MOST_SPARE_BYTES = 4


def size_fits_count(data: bytes) -> bool:
    """Whether a file is exactly as long as binary STL with its count would be."""
    return len(data) == _HEADER_BYTES + _RECORD.itemsize * _stated_count(data)


def corners(path: Path, data: bytes) -> Floats:
    """The corners (3F, 3) of a file's triangles. Its count may be zero, or too low."""
    if len(data) < _HEADER_BYTES:
        raise FormatError(
            f"it is truncated: {len(data)} bytes, and the header alone takes {_HEADER_BYTES}"
        )
    stated = _stated_count(data)
    held, spare_bytes = divmod(len(data) - _HEADER_BYTES, _RECORD.itemsize)
    ends_with_record = spare_bytes <= _MOST_SPARE_BYTES
    if stated > held or (stated == 0 and not ends_with_record):
        raise FormatError(
            f"it is truncated: the header counts {stated:,} triangles, "
            f"and its {len(data):,} bytes hold {held:,} and {spare_bytes} bytes more"
        )
    limits.check_triangles(held)
    records = np.frombuffer(data, _RECORD, count=held, offset=_HEADER_BYTES)

    count = stated or held
    uncounted = data[_HEADER_BYTES + _RECORD.itemsize * count :]
    if held > count and uncounted.strip(decoding.PADDING):
        if ends_with_record and _look_like_triangles(records[count:]):
            warn(f"{path}: the header counts {stated:,} triangles; read all {held:,} that it holds")
            count = held
        else:
            warn(f"{path}: left out {len(uncounted):,} bytes after the last triangle")

    found = records["corners"][:count]
    if not size_fits_count(data) and not (abs(found) < 1e12).all():
        raise FormatError(
            "it is damaged: its size does not fit its count, and its numbers are wild"
        )
    return found.astype(np.float64).reshape(-1, 3)


def _stated_count(data: bytes) -> int:
    return int.from_bytes(data[TITLE_BYTES:_HEADER_BYTES], "little")


def _look_like_triangles(records: NDArray[np.void]) -> bool:
    """Whether each normal is zero or of length one, as those of other data would hardly be."""
    lengths = np.linalg.norm(records["normal"], axis=1)
    return bool(((lengths == 0) | (abs(lengths - 1) < 0.01)).all())

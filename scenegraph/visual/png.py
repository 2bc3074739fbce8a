"""Writing a PNG file, as in the W3C's "Portable Network Graphics Specification".

Pillow tries every filter on every row, and that takes longer than the compression. Shaded faces
differ little from one row to the next, so the one filter "Up" does about as well.
"""

import struct
import zlib

import numpy as np
from PIL import Image

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_COLOR_TYPES = {"RGB": 2, "RGBA": 6}
_BIT_DEPTH = 8
_FILTER_UP = 2
#: The highest of zlib's quick levels.
_LEVEL = 3
_ROWS_AT_ONCE = 64


def encode(picture: Image.Image) -> bytes:
    """The content of a picture's file: RGB if the picture is, and otherwise RGBA."""
    if picture.mode not in _COLOR_TYPES:
        picture = picture.convert("RGBA")
    # The three zeros: deflate, a filter for each row, and no interlacing.
    header = struct.pack(">2I5B", *picture.size, _BIT_DEPTH, _COLOR_TYPES[picture.mode], 0, 0, 0)
    chunks = _chunk(b"IHDR", header), _chunk(b"IDAT", _compressed(picture)), _chunk(b"IEND", b"")
    return b"".join([_SIGNATURE, *chunks])


def _compressed(picture: Image.Image) -> bytes:
    """The rows as a zlib stream, each as its difference from the one above."""
    compressor = zlib.compressobj(_LEVEL)
    pieces = []
    for top in range(0, picture.height, _ROWS_AT_ONCE):
        bottom = min(top + _ROWS_AT_ONCE, picture.height)
        band = picture.crop((0, top - 1, picture.width, bottom))  # above the first row are zeros
        rows = np.asarray(band).reshape(band.height, -1)  # (rows + 1, bytes)
        filtered = np.insert(np.diff(rows, axis=0), 0, _FILTER_UP, axis=1)
        pieces.append(compressor.compress(filtered.tobytes()))
    return b"".join([*pieces, compressor.flush()])


def _chunk(kind: bytes, data: bytes) -> bytes:
    checksum = zlib.crc32(data, zlib.crc32(kind))
    return struct.pack(">I4s", len(data), kind) + data + struct.pack(">I", checksum)

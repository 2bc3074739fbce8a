"""The GLB container: a header, a JSON chunk, and perhaps a binary chunk."""

import struct
from typing import NamedTuple

from scenegraph.errors import FormatError

_MAGIC = b"glTF"
_VERSION = 2
_JSON_CHUNK = b"JSON"
_BINARY_CHUNK = b"BIN\0"
_HEADER = struct.Struct("<4sII")  # the magic, the version, and the whole file's length
_CHUNK_HEADER = struct.Struct("<I4s")  # the length of the chunk's data, and its type


class Chunks(NamedTuple):
    """What a GLB holds."""

    json: bytes
    binary: memoryview | None


def is_glb(data: bytes | memoryview) -> bool:
    """Whether a file starts as a GLB does."""
    return data[: len(_MAGIC)] == _MAGIC


def unpack(data: bytes | memoryview) -> Chunks:
    """A GLB's first JSON chunk and first binary chunk. Chunks of other types are passed over."""
    length = _checked_length(data)
    by_type: dict[bytes, memoryview] = {}
    start = _HEADER.size
    while start + _CHUNK_HEADER.size <= length and _BINARY_CHUNK not in by_type:
        size, chunk_type = _CHUNK_HEADER.unpack_from(data, start)
        data_start = start + _CHUNK_HEADER.size
        end = data_start + size
        if end > len(data) or not any(chunk_type):
            raise FormatError(f"the chunk at byte {start:,} is damaged or truncated")
        by_type.setdefault(chunk_type, memoryview(data)[data_start:end])
        start = end
    if _JSON_CHUNK not in by_type:
        raise FormatError("it has no JSON chunk")
    return Chunks(bytes(by_type[_JSON_CHUNK]).rstrip(b"\0"), by_type.get(_BINARY_CHUNK))


def pack(json: bytes, buffer: list[bytes]) -> list[bytes]:
    """A GLB's bytes, in pieces. The pieces of `buffer` must add up to a multiple of four bytes."""
    json += b" " * padding(len(json))
    buffer_size = sum(map(len, buffer))
    length = _HEADER.size + _CHUNK_HEADER.size + len(json)
    if buffer_size:
        length += _CHUNK_HEADER.size + buffer_size
    if length >= 2**32:
        raise FormatError(f"it would take {length:,} bytes, and a GLB holds at most 4 GiB")
    pieces = [_HEADER.pack(_MAGIC, _VERSION, length)]
    pieces += [_CHUNK_HEADER.pack(len(json), _JSON_CHUNK), json]
    if buffer_size:
        pieces += [_CHUNK_HEADER.pack(buffer_size, _BINARY_CHUNK), *buffer]
    return pieces


def padding(size: int) -> int:
    """How many bytes bring `size` up to a multiple of four, where chunks and data must start."""
    return -size % 4


def _checked_length(data: bytes | memoryview) -> int:
    """The length that the header states, once the file proves to have that many bytes."""
    length = _HEADER.size + _CHUNK_HEADER.size  # the least that a GLB can have
    if len(data) >= length:
        _, version, length = _HEADER.unpack_from(data)
        if version != _VERSION:
            raise FormatError(f"it is glTF version {version}, and only version 2 can be read")
    if length > len(data):
        raise FormatError(f"it is truncated: it has {len(data):,} of its {length:,} bytes")
    return length

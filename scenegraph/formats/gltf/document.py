"""A glTF file's JSON, and the arrays that its accessors describe."""

from __future__ import annotations

import base64
import json
import re
import struct
from pathlib import Path
from typing import Any
from urllib.parse import unquote, unquote_to_bytes

import numpy as np
from numpy.typing import NDArray

from scenegraph.errors import FormatError
from scenegraph.formats import decoding, files
from scenegraph.formats.gltf import conventions
from scenegraph.formats.gltf.conventions import Json
from scenegraph.support import limits
from scenegraph.support.messages import describe, listing

#: Extensions that are read, and those that only change how a surface is lit.
_KNOWN = re.compile(
    r"KHR_(draco_mesh_compression|mesh_quantization|node_visibility|lights_punctual)"
    r"|EXT_mesh_gpu_instancing|KHR_materials_\w+|(KHR|EXT|MSFT)_texture_\w+"
)


class Document:
    """A `.glb` or a `.gltf`, whichever the bytes prove to be. Buffers are read when first used."""

    def __init__(self, data: bytes, folder: Path) -> None:
        text, self._binary = _chunks(data) if data[:4] == conventions.MAGIC else (data, None)
        try:
            self.json: Json = json.loads(decoding.decode(text))
        except (json.JSONDecodeError, RecursionError) as error:
            raise FormatError(f"it is not glTF, or is damaged or truncated: {error}") from None
        if not isinstance(self.json, dict) or not isinstance(self.json.get("asset"), dict):
            raise FormatError("it is not glTF: it has no 'asset'")
        if not (version := str(self.json["asset"].get("version"))).startswith("2"):
            raise FormatError(f"it is glTF version {version}, and only version 2 can be read")
        required = self.json.get("extensionsRequired", ())
        if unknown := [name for name in required if not _KNOWN.fullmatch(name)]:
            raise FormatError(f"it requires {listing(unknown)}, which cannot be read")
        self._folder, self._size = folder, len(data)
        self._buffers: dict[int, memoryview] = {}
        self._arrays: dict[tuple[int, int], NDArray[Any]] = {}

    def table(self, name: str) -> list[Json]:
        """All the nodes, meshes or the like."""
        return self.json.get(name) or []

    def item(self, name: str, index: Any) -> Json:
        """One entry of a table."""
        table = self.table(name)
        if type(index) not in (int, float) or index % 1:  # glTF allows 1.0 for 1
            raise FormatError(f"an index into {name} must be a whole number, got {describe(index)}")
        if not 0 <= index < len(table):
            raise FormatError(f"{name}[{describe(index)}] is out of range: there are {len(table)}")
        return table[int(index)]

    def view(self, index: Any) -> memoryview:
        """The bytes of a buffer view."""
        view = self.item("bufferViews", index)
        data, start = self._buffer(view["buffer"]), whole(view, "byteOffset", 0)
        if (end := start + whole(view, "byteLength")) > len(data):
            raise FormatError(
                f"buffer view {index} ends at byte {end:,} of a buffer of {len(data):,}: truncated"
            )
        return data[start:end]

    def array(self, index: Any, width: int) -> NDArray[Any]:
        """An accessor as (count, width). Normalised integers become fractions."""
        accessor = self.item("accessors", index)
        if (index, width) not in self._arrays:
            if (kind := accessor.get("type")) != conventions.TYPES[width]:
                raise FormatError(f"accessor {index} is {kind}, not {conventions.TYPES[width]}")
            count, dtype = whole(accessor, "count"), _dtype(accessor)
            if "bufferView" in accessor:
                rows = self._rows(accessor, count, width, dtype)
            elif "sparse" in accessor or "KHR_draco_mesh_compression" not in self._used():
                self._spend(count * width * 8)
                rows = np.zeros((count, width), dtype)
            else:
                raise FormatError(f"accessor {index} has no data")
            if sparse := accessor.get("sparse"):
                changes, where = whole(sparse, "count"), sparse["indices"]
                at = self._rows(where, changes, 1, _dtype(where))[:, 0]
                if changes and not 0 <= at.min() <= at.max() < count:
                    raise FormatError(f"a sparse index of accessor {index} is out of range")
                self._spend(rows.nbytes)
                rows = rows.copy()
                rows[at] = self._rows(sparse["values"], changes, width, dtype)
            self._arrays[index, width] = normalized(rows, accessor)
        return self._arrays[index, width]

    def _used(self) -> list[str]:
        return self.json.get("extensionsUsed", [])

    def _rows(self, source: Json, count: int, width: int, dtype: np.dtype[Any]) -> NDArray[Any]:
        index, size = source["bufferView"], width * dtype.itemsize
        data, start = self.view(index), whole(source, "byteOffset", 0)
        stride = whole(self.item("bufferViews", index), "byteStride", 0) or size
        if stride < size or start + stride * (count - 1) + size > len(data):
            raise FormatError(
                f"{count:,} values of {size} bytes, {stride} apart, do not fit in the "
                f"{len(data):,} bytes of buffer view {index}"
            )
        return np.ndarray((count, width), dtype, data, start, (stride, dtype.itemsize))

    def _buffer(self, index: Any) -> memoryview:
        buffer = self.item("buffers", index)
        if index not in self._buffers:
            data = memoryview(self._fetch(buffer["uri"])) if "uri" in buffer else self._binary
            if data is None or (index and "uri" not in buffer):
                raise FormatError(f"buffer {index} has no data")
            if len(data) < (length := whole(buffer, "byteLength")):
                raise FormatError(
                    f"buffer {index} is truncated: it has {len(data):,} of its {length:,} bytes"
                )
            self._buffers[index] = data
        return self._buffers[index]

    def _fetch(self, uri: str) -> bytes:
        if uri[:5].lower() == "data:":
            kind, _, text = uri.partition(",")
            data = unquote_to_bytes(text) if "%" in text else text.encode()
            return base64.b64decode(data + b"==") if kind.lower().endswith(";base64") else data
        names = [name.replace("\\", "/") for name in (unquote(uri), uri)]
        if re.match(r"/|[a-zA-Z][\w+.-]*:", names[0]):
            raise FormatError(
                f"buffer {uri[:200]!r} is not read: a buffer must be embedded, "
                "or be a file at a relative path"
            )
        paths = [self._folder / name for name in names]
        path = next(filter(Path.is_file, paths), paths[0])
        files.require_file(path)
        self._spend(path.stat().st_size)
        return files.read_bytes(path)

    def _spend(self, size: int) -> None:
        self._size += size
        limits.check_bytes(self._size)


def whole(item: Json, key: str, default: int | None = None) -> int:
    """A count, a length or an offset."""
    value: Any = item.get(key, default)
    if type(value) not in (int, float) or value < 0 or value % 1:
        raise FormatError(f"{key!r} must be a whole number, got {describe(value)}")
    return int(value)


def normalized(rows: NDArray[Any], accessor: Json) -> NDArray[Any]:
    """Integers as the fractions that they stand for, if the accessor says so."""
    if not accessor.get("normalized") or rows.dtype.kind == "f":
        return rows
    return np.maximum(rows / np.iinfo(_dtype(accessor)).max, -1)


def _dtype(accessor: Json) -> np.dtype[Any]:
    if (code := accessor.get("componentType")) not in conventions.COMPONENTS:
        raise FormatError(f"{describe(code)} is not a component type")
    return np.dtype(conventions.COMPONENTS[code])


def _chunks(data: bytes) -> tuple[bytes, memoryview | None]:
    """The JSON and the binary chunk of a GLB."""
    version, length = struct.unpack_from("<II", data, 4) if len(data) >= 20 else (2, 20)
    if version != 2:
        raise FormatError(f"it is glTF version {version}, and only version 2 can be read")
    if length > len(data):
        raise FormatError(f"it is truncated: it has {len(data):,} of its {length:,} bytes")
    found: dict[bytes, memoryview] = {}
    start = 12
    while start + 8 <= length and conventions.BINARY_CHUNK not in found:
        size, kind = struct.unpack_from("<I4s", data, start)
        if (end := start + 8 + size) > len(data) or not any(kind):
            raise FormatError(f"the chunk at byte {start:,} is damaged or truncated")
        found.setdefault(kind, memoryview(data)[start + 8 : end])
        start = end
    if conventions.JSON_CHUNK not in found:
        raise FormatError("it has no JSON chunk")
    return bytes(found[conventions.JSON_CHUNK]).rstrip(b"\0"), found.get(conventions.BINARY_CHUNK)

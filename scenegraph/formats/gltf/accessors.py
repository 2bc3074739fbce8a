"""Reading glTF's arrays: an accessor gives a type to a buffer view, a stretch of a buffer."""

import base64
import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote, unquote_to_bytes

import numpy as np
from numpy.typing import NDArray

from scenegraph.errors import FormatError
from scenegraph.formats import files
from scenegraph.formats.gltf.conventions import ACCESSOR_TYPES, COMPONENT_TYPES, DRACO, Index, Json
from scenegraph.formats.gltf.document import Document, whole_number
from scenegraph.formats.options import ReadOptions
from scenegraph.support import limits
from scenegraph.support.messages import describe

#: A URI that starts at the root, or with a scheme or a drive letter.
_ABSOLUTE_URI = re.compile(r"/|[a-zA-Z][\w+.-]*:")


class Accessors:
    """A document's arrays. Each buffer and accessor is read once, when it is first used."""

    def __init__(self, document: Document, folder: Path, options: ReadOptions) -> None:
        """`folder` is what the URIs of buffers are relative to."""
        self._document = document
        self._folder = folder
        self._options = options
        self._bytes_held = document.file_size
        self._buffers: dict[int, memoryview] = {}
        self._decoded: dict[tuple[int, int], NDArray[Any]] = {}  # by index and width

    def count(self, index: Index) -> int:
        """How many elements an accessor has, without reading them."""
        return whole_number(self._document.item("accessors", index), "count")

    def array(self, index: Index, width: int) -> NDArray[Any]:
        """An accessor's elements, (count, width). Normalised integers become fractions."""
        accessor = self._document.item("accessors", index)
        if (index, width) not in self._decoded:
            elements = self._base_elements(index, accessor, width)
            if accessor.get("sparse"):
                elements = self._with_sparse_values(index, accessor["sparse"], elements)
            self._decoded[index, width] = normalized(elements, accessor)
        return self._decoded[index, width]

    def buffer_view(self, index: Index) -> memoryview:
        """The bytes of a buffer view."""
        view = self._document.item("bufferViews", index)
        data = self._buffer(view["buffer"])
        start = whole_number(view, "byteOffset", 0)
        end = start + whole_number(view, "byteLength")
        if end > len(data):
            raise FormatError(
                f"buffer view {index} ends at byte {end:,} of a buffer of {len(data):,}: truncated"
            )
        return data[start:end]

    # Accessors

    def _base_elements(self, index: Index, accessor: Json, width: int) -> NDArray[Any]:
        """(count, width) elements before any sparse values: from a buffer view, or else zeros."""
        given_type = accessor.get("type")
        if given_type != ACCESSOR_TYPES[width]:
            raise FormatError(f"accessor {index} is {given_type}, not {ACCESSOR_TYPES[width]}")
        count = whole_number(accessor, "count")
        dtype = _component_type(accessor)
        if "bufferView" in accessor:
            return self._elements(accessor, count, width, dtype)
        # With Draco, such an accessor stands for compressed data, and zeros would be a misreading.
        if "sparse" not in accessor and DRACO in self._document.json.get("extensionsUsed", []):
            raise FormatError(f"accessor {index} has no data")
        self._reserve(count * width * 8)
        return np.zeros((count, width), dtype)

    def _with_sparse_values(self, index: Index, sparse: Json, base: NDArray[Any]) -> NDArray[Any]:
        """A copy of `base` (count, width), with the elements that `sparse` lists replaced."""
        count, width = base.shape
        changes = whole_number(sparse, "count")
        indices = sparse["indices"]
        changed = self._elements(indices, changes, 1, _component_type(indices))[:, 0]
        if changed.dtype.kind == "f":
            raise FormatError(f"the sparse indices of accessor {index} are not integers")
        if changes and not 0 <= changed.min() <= changed.max() < count:
            raise FormatError(f"a sparse index of accessor {index} is out of range")
        self._reserve(base.nbytes)
        elements = base.copy()
        elements[changed] = self._elements(sparse["values"], changes, width, base.dtype)
        return elements

    def _elements(self, source: Json, count: int, width: int, dtype: np.dtype[Any]) -> NDArray[Any]:
        """(count, width) elements, not copied, at the buffer view and offset of `source`."""
        view = source["bufferView"]
        data = self.buffer_view(view)
        start = whole_number(source, "byteOffset", 0)
        size = width * dtype.itemsize
        stride = whole_number(self._document.item("bufferViews", view), "byteStride", 0) or size
        end = start + stride * (count - 1) + size
        if stride < size or end > len(data):
            raise FormatError(
                f"{count:,} values of {size} bytes, {stride} apart, do not fit in the "
                f"{len(data):,} bytes of buffer view {view}"
            )
        return np.ndarray((count, width), dtype, data, start, strides=(stride, dtype.itemsize))

    # Buffers

    def _buffer(self, index: Index) -> memoryview:
        buffer = self._document.item("buffers", index)
        if index not in self._buffers:
            data = self._buffer_data(index, buffer)
            length = whole_number(buffer, "byteLength")
            if len(data) < length:
                raise FormatError(
                    f"buffer {index} is truncated: it has {len(data):,} of its {length:,} bytes"
                )
            self._buffers[index] = data
        return self._buffers[index]

    def _buffer_data(self, index: Index, buffer: Json) -> memoryview:
        """What a buffer's URI holds or names. The first buffer may be a GLB's binary chunk."""
        if "uri" in buffer:
            uri = buffer["uri"]
            is_embedded = uri[:5].lower() == "data:"
            return memoryview(_embedded_data(uri) if is_embedded else self._external_data(uri))
        if index != 0 or self._document.binary_chunk is None:
            raise FormatError(f"buffer {index} has no data")
        return self._document.binary_chunk

    def _external_data(self, uri: str) -> bytes:
        """The file at a relative URI, which may or may not have been percent-encoded."""
        decoded = unquote(uri).replace("\\", "/")
        if _ABSOLUTE_URI.match(decoded):
            raise FormatError(
                f"buffer {uri[:200]!r} is not read: a buffer must be embedded, "
                "or be a file at a relative path"
            )
        path = self._options.reachable(self._folder / decoded)
        if path is None:
            raise FormatError(f"buffer {uri[:200]!r} is not read: it is outside the archive")
        literal_path = self._options.reachable(self._folder / uri.replace("\\", "/"))
        if not files.is_file(path) and literal_path is not None and files.is_file(literal_path):
            path = literal_path
        files.require_file(path)
        self._reserve(path.stat().st_size)
        return files.read_bytes(path)

    def _reserve(self, size: int) -> None:
        """Count bytes against the limit, before the memory is spent."""
        self._bytes_held += size
        limits.check_bytes(self._bytes_held, "or more bytes with its buffers and arrays")


def normalized(elements: NDArray[Any], accessor: Json) -> NDArray[Any]:
    """Integers as the fractions that they stand for, if the accessor says so."""
    if not accessor.get("normalized") or elements.dtype.kind == "f":
        return elements
    return np.maximum(elements / np.iinfo(_component_type(accessor)).max, -1)


def _component_type(accessor: Json) -> np.dtype[Any]:
    code = accessor.get("componentType")
    if code not in COMPONENT_TYPES:
        raise FormatError(f"{describe(code)} is not a component type")
    return np.dtype(COMPONENT_TYPES[code])


def _embedded_data(uri: str) -> bytes:
    """The bytes of a `data:` URI."""
    media_type, _, text = uri.partition(",")
    data = unquote_to_bytes(text) if "%" in text else text.encode(errors="replace")
    if media_type.lower().endswith(";base64"):
        try:
            return base64.b64decode(data + b"==")  # its own padding may be missing
        except ValueError:
            raise FormatError("an embedded buffer is damaged or truncated") from None
    return data

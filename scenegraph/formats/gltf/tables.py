"""The tables of a glTF file that is being written, and the one buffer under its accessors."""

import base64
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenegraph.errors import FormatError
from scenegraph.formats.gltf import glb
from scenegraph.formats.gltf.conventions import ACCESSOR_TYPES, COMPONENT_TYPES, Json

#: A buffer view's `target`: it holds vertex attributes, or it holds indices.
ARRAY_BUFFER = 34962
ELEMENT_ARRAY_BUFFER = 34963

_COMPONENT_TYPE_OF = {np.dtype(name): code for code, name in COMPONENT_TYPES.items()}


class Tables:
    """`json` holds each table by its name, and `buffer` holds the binary data in pieces."""

    def __init__(self) -> None:
        self.json: dict[str, list[Json]] = {}
        self.buffer: list[bytes] = []
        self._buffer_size = 0

    def add(self, table: str, item: Json) -> int:
        """Append an item to a table, and return its index."""
        items = self.json.setdefault(table, [])
        items.append(item)
        return len(items) - 1

    def add_accessor(
        self, elements: NDArray[Any], target: int | None = None, *, with_bounds: bool = False
    ) -> int:
        """Store elements (count, width), with floats in 32 bits. Returns the accessor's index."""
        if elements.dtype.kind == "f":
            if not abs(elements).max() < 1e38:
                raise FormatError("a coordinate is too large for glTF's 32-bit numbers")
            elements = elements.astype("<f4")
        count, width = elements.shape
        accessor: Json = {
            "bufferView": self._add_buffer_view(elements.tobytes(), target),
            "componentType": _COMPONENT_TYPE_OF[elements.dtype],
            "count": count,
            "type": ACCESSOR_TYPES[width],
        }
        if with_bounds:
            accessor["min"] = [column.min().item() for column in elements.T]
            accessor["max"] = [column.max().item() for column in elements.T]
        return self.add("accessors", accessor)

    def add_buffer(self, *, embedded: bool) -> None:
        """After the last accessor, list the buffer if it has data: as a URI, if `embedded`."""
        if not self._buffer_size:
            return
        buffer: Json = {"byteLength": self._buffer_size}
        if embedded:
            data = base64.b64encode(b"".join(self.buffer)).decode("ascii")
            buffer["uri"] = f"data:application/octet-stream;base64,{data}"
        self.add("buffers", buffer)

    def _add_buffer_view(self, data: bytes, target: int | None) -> int:
        view = {"buffer": 0, "byteOffset": self._buffer_size, "byteLength": len(data)}
        if target is not None:
            view["target"] = target
        padding = bytes(glb.padding(len(data)))
        self.buffer += [data, padding]
        self._buffer_size += len(data) + len(padding)
        return self.add("bufferViews", view)

"""A glTF file's JSON, with checked access to its tables."""

import json
import re
from typing import Any

from scenegraph.errors import FormatError
from scenegraph.formats import decoding
from scenegraph.formats.gltf import glb
from scenegraph.formats.gltf.conventions import Index, Json
from scenegraph.formats.gltf.schema import explaining_failure
from scenegraph.support.messages import describe, listing

#: Extensions that are read, and those that only change how a surface is lit.
_KNOWN_EXTENSION = re.compile(
    r"KHR_(draco_mesh_compression|mesh_quantization|node_visibility|lights_punctual)"
    r"|EXT_mesh_gpu_instancing|KHR_materials_\w+|(KHR|EXT|MSFT)_texture_\w+"
)


class Document:
    """A `.glb` or a `.gltf`, whichever the bytes prove to be."""

    def __init__(self, data: bytes | memoryview) -> None:
        chunks = glb.unpack(data) if glb.is_glb(data) else glb.Chunks(bytes(data), binary=None)
        self.json = _parsed(chunks.json)
        self.binary_chunk = chunks.binary
        self.file_size = len(data)
        with explaining_failure(self.json):
            _require_readable(self.json)

    def table(self, name: str) -> list[Json]:
        """All the `"nodes"`, `"meshes"` or the like; empty if there are none."""
        return self.json.get(name) or []

    def item(self, name: str, index: Index) -> Json:
        """One entry of a table."""
        table = self.table(name)
        if type(index) not in (int, float) or index % 1:  # glTF allows 1.0 for 1
            raise FormatError(f"an index into {name} must be a whole number, got {describe(index)}")
        if not 0 <= index < len(table):
            raise FormatError(f"{name}[{describe(index)}] is out of range: there are {len(table)}")
        return table[int(index)]

    def root_nodes(self) -> list[Index]:
        """The nodes of the default scene; without a scene, those that have no parent."""
        if self.table("scenes"):
            return self.item("scenes", self.json.get("scene", 0)).get("nodes", [])
        nodes = self.table("nodes")
        children = {child for node in nodes for child in node.get("children", ())}
        return [index for index in range(len(nodes)) if index not in children]


def whole_number(item: Json, key: str, default: int | None = None) -> int:
    """A count, a length or an offset. Without a `default`, it must be there."""
    value: Any = item.get(key, default)
    if type(value) not in (int, float) or value < 0 or value % 1:
        raise FormatError(f"{key!r} must be a whole number, got {describe(value)}")
    return int(value)


def _parsed(text: bytes) -> Json:
    try:
        root = json.loads(decoding.decode(text))
    except (ValueError, RecursionError) as error:
        raise FormatError(f"it is not glTF, or is damaged or truncated: {error}") from None
    if not isinstance(root, dict) or not isinstance(root.get("asset"), dict):
        raise FormatError("it is not glTF: it has no 'asset'")
    return root


def _require_readable(root: Json) -> None:
    """Refuse another version of glTF, or a file that requires an extension that is not read."""
    version = str(root["asset"].get("version"))
    if version.partition(".")[0] != "2":
        raise FormatError(f"it is glTF version {version}, and only version 2 can be read")
    needed = str(root["asset"].get("minVersion", "2.0"))
    if not re.fullmatch(r"[01](\.\d+)*|2(\.0+)*", needed):
        raise FormatError(f"its minVersion is {describe(needed)}, and only glTF 2.0 can be read")
    required = root.get("extensionsRequired", ())
    unknown = [name for name in required if not _KNOWN_EXTENSION.fullmatch(name)]
    if unknown:
        raise FormatError(f"it requires {listing(unknown)}, which cannot be read")

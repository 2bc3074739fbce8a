"""Writing a scene as glTF: a node for each visible occurrence, and each geometry once."""

from __future__ import annotations

import base64
import json
import struct
from collections import defaultdict
from json.encoder import encode_basestring_ascii
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenegraph.algebra import arrays
from scenegraph.assembly.convert import Model, as_scene
from scenegraph.assembly.motion import Motion
from scenegraph.errors import FormatError
from scenegraph.formats import files
from scenegraph.formats.gltf import animation, conventions
from scenegraph.formats.gltf.conventions import Json, noted, translations_and_rotations, y_up
from scenegraph.formats.options import WriteOptions
from scenegraph.meshes.mesh import Mesh
from scenegraph.meshes.shading import shaded
from scenegraph.parts.colors import DEFAULT_COLOR
from scenegraph.scene.placements import placements
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.solids.solid import Solid
from scenegraph.support.grouping import grouped
from scenegraph.support.messages import warn
from scenegraph.support.types import Floats, Ints
from scenegraph.support.version import __version__

_VERTICES, _INDICES = 34962, 34963
_COMPONENT = {np.dtype(name): code for code, name in conventions.COMPONENTS.items()}
# Formatting numbers is most of the time taken, and is twice as fast to 14 digits as to 17.
_NODE = '{"name":%s,"translation":[%.14g,%.14g,%.14g],"rotation":[%.14g,%.14g,%.14g,%.14g]%s}'

_dumps = json.JSONEncoder(separators=(",", ":")).encode


def write(model: Model, path: Path, options: WriteOptions) -> None:
    """Write a `.glb`, or a `.gltf` with its buffer embedded."""
    scene = as_scene(model)
    scene = Scene(arrays_of(scene).visible_only())
    writer = _Writer(scene)
    nodes = writer.nodes()
    if options.motion is not None:
        writer.animate(options.motion)
    is_text = path.suffix.lower() == ".gltf"
    if writer.size:
        buffer: Json = {"byteLength": writer.size}
        if is_text:
            data = base64.b64encode(b"".join(writer.chunks)).decode("ascii")
            buffer["uri"] = f"data:application/octet-stream;base64,{data}"
        writer.add("buffers", buffer)
    document = {
        "asset": {"version": "2.0", "generator": f"scenegraph {__version__}"},
        "scene": 0,
        "scenes": [{"name": scene.name, "nodes": [0]}],
        **writer.tables,
    }
    text = f'{_dumps(document)[:-1]},"nodes":[{nodes}]}}'.encode("ascii")
    chunks = [text] if is_text else _binary(text, writer.chunks, writer.size)
    with files.replacing(path) as stream:
        stream.writelines(chunks)


def _binary(text: bytes, data: list[bytes], size: int) -> list[bytes]:
    text += b" " * (-len(text) % 4)
    total = 20 + len(text) + (size and 8 + size)
    if total >= 2**32:
        raise FormatError(f"it would take {total:,} bytes, and a GLB holds at most 4 GiB")
    head = struct.pack("<4sIII4s", conventions.MAGIC, 2, total, len(text), conventions.JSON_CHUNK)
    tail = [struct.pack("<I4s", size, conventions.BINARY_CHUNK), *data] if size else []
    return [head, text, *tail]


class _Writer:
    def __init__(self, scene: Scene) -> None:
        self._scene, self._layout = scene, arrays_of(scene).hierarchy
        self._materials: dict[tuple[str | None, bool], int] = {}
        self.tables: dict[str, list[Json]] = {}
        self.chunks: list[bytes] = []
        self.size = 0

    def add(self, table: str, item: Json) -> int:
        self.tables.setdefault(table, []).append(item)
        return len(self.tables[table]) - 1

    def nodes(self) -> str:
        """Every row's node, as JSON. Their meshes and materials are added on the way."""
        layout = self._layout
        slots, meshes = layout.node.tolist(), self._meshes().tolist()
        children = defaultdict(list)
        for row, parent in enumerate(layout.parent[1:].tolist(), 1):
            children[parent].append(row)
        extras: dict[int, str] = {}
        tails = []
        for row, (slot, mesh) in enumerate(zip(slots, meshes, strict=True)):
            tail = f',"mesh":{mesh}' if mesh >= 0 else ""
            if row in children:
                tail = f',"children":{_dumps(children[row])}'
            if mesh < 0 or layout.styles[slot].label:
                if slot not in extras:
                    extras[slot] = f',"extras":{_dumps(self._extras(row, mesh >= 0))}'
                tail += extras[slot]
            tails.append(tail)
        names = [self._scene.name, *layout.names[1:]]
        quoted = (encode_basestring_ascii(names[slot]) for slot in slots)
        numbers = np.hstack(translations_and_rotations(self._local())).T.tolist()
        return ",".join([_NODE % node for node in zip(quoted, *numbers, tails, strict=True)])

    def _local(self) -> Floats:
        """Each row's pose, made equal among instances of a node that differ only by rounding."""
        local, slot = arrays_of(self._scene).local, self._layout.node
        one_row = np.zeros(len(self._layout.names), np.intp)
        one_row[slot] = np.arange(len(slot))
        usual = local[:, one_row[slot]]
        return np.where(abs(local - usual).max(axis=0) < 1e-9, usual, local)

    def _extras(self, row: int, has_mesh: bool) -> Json:
        style, record = self._layout.style(row), self._layout.record(row)
        if has_mesh:
            return noted(label=style.label)
        return noted(
            root=row == 0,
            definition=self._layout.definition.item(row),
            name=record.name,
            color=style.color or record.color,
            label=style.label,
        )

    def _meshes(self) -> Ints:
        """Each row's mesh, or −1. A part has one for each colour, and they share their data."""
        layout = self._layout
        colors, color = layout.colors
        on_node = np.array([style.color is not None for style in layout.styles])
        on_part = np.array([record.color is not None for record in layout.records])
        own = on_node[layout.node] | on_part[layout.definition]
        inherited = layout.under(own) & ~own
        kind = (layout.definition * len(colors) + color) * 2 + inherited
        result = np.full(len(layout), -1)
        for solid, placed in placements(arrays_of(self._scene)):
            surface, is_open = self._surface(solid), not solid.is_closed
            for rows in grouped(kind[placed], placed):
                row = rows.item(0)
                material = self._material(colors[color[row]], is_open)
                mesh = {
                    "name": layout.record(row).name,
                    "primitives": [{**surface, "material": material}],
                    "extras": noted(
                        definition=layout.definition.item(row), inherited=inherited.item(row)
                    ),
                }
                result[rows] = self.add("meshes", mesh)
        return result

    def _surface(self, solid: Solid) -> Json:
        vertices, normals, faces = shaded(Mesh(solid.vertices, solid.faces))
        position = self._accessor(y_up(vertices) / conventions.MILLIMETRES, _VERTICES, bounded=True)
        indices = faces.astype("<u2" if len(vertices) < 2**16 else "<u4").reshape(-1, 1)
        return {
            "attributes": {
                "POSITION": position,
                "NORMAL": self._accessor(y_up(normals), _VERTICES),
            },
            "indices": self._accessor(indices, _INDICES),
        }

    def _material(self, color: str | None, is_open: bool) -> int:
        if (color, is_open) not in self._materials:
            factor = conventions.to_linear(color or DEFAULT_COLOR)
            finish = {"baseColorFactor": factor, "metallicFactor": 0.1, "roughnessFactor": 0.6}
            material: Json = {"name": color or "default", "pbrMetallicRoughness": finish}
            if factor[3] < 1:
                material["alphaMode"] = "BLEND"
            if is_open:
                material["doubleSided"] = True
            if color is None:
                material["extras"] = noted(default=DEFAULT_COLOR)
            self._materials[color, is_open] = self.add("materials", material)
        return self._materials[color, is_open]

    def _accessor(self, rows: NDArray[Any], target: int = 0, *, bounded: bool = False) -> int:
        if rows.dtype.kind == "f":
            if not abs(rows).max() < 1e38:
                raise FormatError("a coordinate is too large for glTF's 32-bit numbers")
            rows = rows.astype("<f4")
        view = {"buffer": 0, "byteOffset": self.size, "byteLength": rows.nbytes}
        self.chunks += rows.tobytes(), bytes(-rows.nbytes % 4)
        self.size += rows.nbytes + -rows.nbytes % 4
        accessor = {
            "bufferView": self.add("bufferViews", view | ({"target": target} if target else {})),
            "componentType": _COMPONENT[rows.dtype],
            "count": len(rows),
            "type": conventions.TYPES[rows.shape[1]],
        }
        if bounded:
            accessor["min"] = [column.min().item() for column in rows.T]
            accessor["max"] = [column.max().item() for column in rows.T]
        return self.add("accessors", accessor)

    def animate(self, motion: Motion) -> None:
        """Add a channel for each translation and rotation that the motion changes."""
        times, rows, pairs, _ = animation.sampled(self._scene, motion)
        tracks = []
        for row, poses in zip(rows.tolist(), pairs.swapaxes(0, 1), strict=True):
            still = arrays_of(self._scene).local[:, [row]]
            translations, rotations = translations_and_rotations(poses)
            if abs(poses[:3] - still[:3]).max() > 1e-7:
                tracks.append(({"node": row, "path": "translation"}, translations))
            if abs(arrays.turn_between(still[3:], poses[3:])).max() > 1e-7:
                tracks.append(({"node": row, "path": "rotation"}, rotations))
        if not tracks:
            warn("the motion moves nothing that is visible, so the file has no animation")
            return
        clock = self._accessor(times[:, None], bounded=True)
        samplers = [{"input": clock, "output": self._accessor(values)} for _, values in tracks]
        channels = [{"sampler": i, "target": target} for i, (target, _) in enumerate(tracks)]
        self.add("animations", {"name": "motion", "samplers": samplers, "channels": channels})

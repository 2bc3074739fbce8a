"""What the reader and the writer agree on.

glTF's nodes form a strict tree, and its colours are not inherited. What that loses is noted under
`extras.scenegraph`, which other programs ignore:

| on | key | meaning |
| --- | --- | --- |
| node | `root` | it stands for the model itself |
| node | `definition`, `name` | the number and the name of the assembly that it places |
| node | `color`, `label` | the colour that it passes down, and its label |
| mesh | `definition` | the number of its part, which has a mesh for each colour |
| mesh | `inherited` | its colour comes from a node above |
| material | `default` | the colour that stands in for none |
"""

from __future__ import annotations

from typing import Any

import numpy as np

from scenegraph.parts.colors import rgba
from scenegraph.support.types import Floats

Json = dict[str, Any]

MILLIMETRES = 1000.0
MAGIC, JSON_CHUNK, BINARY_CHUNK = b"glTF", b"JSON", b"BIN\0"
COMPONENTS = {5120: "<i1", 5121: "<u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
TYPES = {1: "SCALAR", 3: "VEC3", 4: "VEC4"}


def noted(**notes: Any) -> Json:
    """The `extras` that hold those of our notes that say something."""
    return {"scenegraph": {k: v for k, v in notes.items() if v is not None and v is not False}}


def notes(item: Json) -> Json:
    """Our notes on a node, a mesh or a material."""
    extras = item.get("extras")
    found = extras.get("scenegraph") if isinstance(extras, dict) else None
    return found if isinstance(found, dict) else {}


def y_up(vectors: Floats) -> Floats:
    """Z-up vectors, along the last axis, in glTF's axes: (x, y, z) becomes (x, z, −y)."""
    return vectors[..., [0, 2, 1]] * (1, 1, -1) + 0.0


def translations_and_rotations(pairs: Floats) -> tuple[Floats, Floats]:
    """Pairs (7, N) as glTF has them: (N, 3) in metres, and (N, 4) with the scalar last."""
    return y_up(pairs[:3].T) / MILLIMETRES, np.column_stack([y_up(pairs[4:].T), pairs[3]])


def to_linear(color: str) -> list[float]:
    """A colour as a `baseColorFactor`."""
    *rgb, alpha = rgba(color)
    return [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in rgb] + [alpha]


def from_linear(factor: Floats) -> str:
    """The inverse of `to_linear`."""
    *rgb, alpha = np.clip(factor, 0, 1).tolist()
    srgb = [c * 12.92 if c <= 0.0031308 else 1.055 * c ** (1 / 2.4) - 0.055 for c in rgb]
    channels = bytes(round(255 * c) for c in (*srgb, alpha))
    return "#" + channels[: 3 if channels[3] == 255 else 4].hex()

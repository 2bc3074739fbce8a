"""glTF's constants, and its units, axes and colours against ours."""

from typing import Any, NamedTuple

import numpy as np

from scenegraph.parts.colors import linear_light, rgba
from scenegraph.support.types import Floats

#: A JSON object.
type Json = dict[str, Any]
#: An index into a table as a file gives it: any JSON value, until `Document.item` has checked it.
type Index = Any

MM_PER_METRE = 1000.0
#: The NumPy type of each `componentType` of an accessor.
COMPONENT_TYPES = {5120: "<i1", 5121: "<u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
#: An accessor's `type`, by the number of components in an element.
ACCESSOR_TYPES = {1: "SCALAR", 3: "VEC3", 4: "VEC4", 16: "MAT4"}
DRACO = "KHR_draco_mesh_compression"


class NodePoses(NamedTuple):
    """Poses as glTF's nodes have them, with Y up."""

    translations: Floats  # (N, 3), in metres
    rotations: Floats  # (N, 4): quaternions with the scalar last


def y_up(vectors: Floats) -> Floats:
    """Z-up vectors (..., 3) in glTF's axes: (x, y, z) becomes (x, z, −y)."""
    return vectors[..., [0, 2, 1]] * (1, 1, -1) + 0.0


def node_poses(pairs: Floats) -> NodePoses:
    """Our pairs (7, N) in glTF's units, axes and order."""
    return NodePoses(
        translations=y_up(pairs[:3].T) / MM_PER_METRE,
        rotations=np.column_stack([y_up(pairs[4:].T), pairs[3]]),
    )


def to_linear(color: str) -> list[float]:
    """A colour as a `baseColorFactor`: linear red, green and blue, then alpha."""
    *srgb, alpha = rgba(color)
    return [*map(linear_light, srgb), alpha]


def from_linear(factor: Floats) -> str:
    """The colour of a `baseColorFactor` (4,): the inverse of `to_linear`."""
    *linear, alpha = np.clip(factor, 0, 1).tolist()
    channels = bytes(round(255 * channel) for channel in (*map(_srgb_channel, linear), alpha))
    is_opaque = channels[3] == 255
    return "#" + (channels[:3] if is_opaque else channels).hex()


def _srgb_channel(linear: float) -> float:
    return linear * 12.92 if linear <= 0.0031308 else 1.055 * linear ** (1 / 2.4) - 0.055

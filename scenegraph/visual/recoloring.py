"""A scene's colours, and the scene in others, to fade some parts and bring out the rest."""

import attrs
import numpy as np
from PIL import Image

from scenegraph.parts.attributes import Style
from scenegraph.parts.colors import color_bytes
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.types import Bools, Floats


def colors_of(scene: SceneArrays) -> Floats:
    """Each row's red, green, blue and alpha, from 0 to 1: a new array (rows, 4)."""
    palette = scene.hierarchy.colors
    return (color_bytes(palette.values) / 255)[palette.by_row]


def faded(picture: Image.Image, opacity: float) -> Image.Image:
    """An RGBA picture with only a share of its opacity."""
    result = picture.copy()
    result.putalpha(picture.getchannel("A").point(lambda alpha: round(alpha * opacity)))
    return result


def recolored(scene: SceneArrays, colors: Floats, shown: Bools) -> SceneArrays:
    """A scene to draw: with `colors` (rows, 4), and only the parts that are `shown` (rows,)."""
    hierarchy = scene.hierarchy
    packed = np.rint(colors * 255).astype(np.int64) @ (256 ** np.arange(3, -1, -1))  # 0xRRGGBBAA
    looks = np.column_stack([hierarchy.node, packed, shown | ~hierarchy.is_part])
    distinct, node = np.unique(looks, axis=0, return_inverse=True)  # a new node for each
    restyled = attrs.evolve(
        hierarchy,
        node=node.ravel(),
        names=[hierarchy.names[old] for old in distinct[:, 0].tolist()],
        styles=[Style(f"#{rgba:08x}", visible=bool(shows)) for _, rgba, shows in distinct.tolist()],
        node_definition=hierarchy.node_definition[distinct[:, 0]],
    )
    return attrs.evolve(scene, hierarchy=restyled)

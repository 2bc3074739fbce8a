"""Gouraud shading: the corners of each triangle are lit, and its pixels are interpolated."""

from typing import NamedTuple

import numpy as np

from scenegraph.support.types import Floats
from scenegraph.visual.projection import ScreenTriangles
from scenegraph.visual.raster import Planes


class _Light(NamedTuple):
    """A distant light that moves with the observer."""

    toward: Floats  # (3,): X to the eye, Y to the right, Z up
    strength: float


_LIGHTS = (
    _Light(np.array([0.58, -0.50, 0.64]), 0.60),  # the key light
    _Light(np.array([0.55, 0.80, -0.23]), 0.10),  # the fill light
    _Light(np.array([1.0, 0.0, 0.0]), 0.20),  # a headlight
)
_AMBIENT = 0.24
#: Blinn's halfway vector, between the eye and the key light.
_HALFWAY = np.array([0.89, -0.28, 0.36])
_SHININESS = 24
_SPECULAR = 0.2
#: Depth cueing takes this share of the light from the furthest surface.
_DEPTH_CUE = 0.4


def color_planes(triangles: ScreenTriangles, colors: Floats, remoteness: Floats | None) -> Planes:
    """The lit red, green and blue across each triangle, from 0 to 255.

    `colors` is each triangle's own sRGB, from 0 to 1: (triangles, 3). Each corner is dimmed by any
    `remoteness` (triangles, 3), from 0 to 1.
    """
    lit = _lit(triangles.normals.astype(float), colors)
    if remoteness is not None:
        lit *= 1 - _DEPTH_CUE * remoteness[..., None]
    return Planes.through(triangles.corners, lit)


def _lit(normals: Floats, colors: Floats) -> Floats:
    """The sRGB colour at each corner, from 0 to 255: (triangles, 3, 3).

    `normals` is (triangles, 3, 3), and `colors` is (triangles, 3), from 0 to 1.
    """
    diffuse = sum(light.strength * np.maximum(normals @ light.toward, 0) for light in _LIGHTS)
    brightness = (_AMBIENT + diffuse) ** 0.6 * 1.06  # a gamma curve, and a little exposure
    highlight = np.maximum(normals @ _HALFWAY, 0) ** _SHININESS
    # Black is lifted to a dark grey, on which shading and lines still show.
    darkness = 1 - colors.max(axis=1, keepdims=True)
    lifted = colors + 0.16 * darkness**3
    matte = lifted[:, None] * brightness[..., None]
    glossy = matte + _SPECULAR * highlight[..., None] * (1 - matte)
    return 255 * np.clip(glossy, 0, 1)

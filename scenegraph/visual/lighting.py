"""Gouraud shading: the corners of each triangle are lit, and its pixels are interpolated."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from PIL import Image

from scenegraph.support.types import Floats, Ints
from scenegraph.visual.projection import ScreenTriangles
from scenegraph.visual.raster import Planes, TriangleIds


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


class _Runs(NamedTuple):
    """Runs of pixels that show one triangle within one row, in reading order. Each is (runs,)."""

    row: Ints
    first_column: Ints
    length: Ints


def shade(triangles: ScreenTriangles, ids: TriangleIds, colors: Floats) -> Image.Image:
    """An RGBA picture with each pixel in the lit colour of the triangle that is seen there.

    `ids` is (height, width). `colors` is sRGB and opacity, from 0 to 1, by scene row: (rows, 4).
    Colour is linear along a run of pixels, so it is interpolated only for the first of each.
    """
    runs = _runs(ids)
    seen, triangle_of_run = np.unique(ids[runs.row, runs.first_column], return_inverse=True)
    triangles = triangles.take(seen.astype(np.intp))
    own_colors = colors[triangles.rows]
    at_corners = _lit(triangles.normals.astype(float), own_colors[:, :3])
    planes = Planes.through(triangles.corners, at_corners)
    first = planes.at(triangle_of_run, runs.first_column, runs.row)

    # From here, arrays are by covered pixel.
    run_start = np.repeat(np.cumsum(runs.length) - runs.length, runs.length)
    along_run = (np.arange(len(run_start)) - run_start).astype(np.float32)
    rgba = np.empty((len(along_run), 4), np.uint8)
    for channel in range(3):
        start = np.repeat(first.value[:, channel].astype(np.float32), runs.length)
        slope = np.repeat(first.per_column[:, channel].astype(np.float32), runs.length)
        rgba[:, channel] = np.clip(start + slope * along_run + 0.5, 0, 255)
    opacity = np.rint(own_colors[triangle_of_run, 3] * 255).astype(np.uint8)
    rgba[:, 3] = np.repeat(opacity, runs.length)

    picture = np.zeros(ids.shape, np.uint32)  # a pixel's four bytes as one number
    picture[ids >= 0] = rgba.view(np.uint32)[:, 0]
    return Image.fromarray(picture.view(np.uint8).reshape(*ids.shape, 4))


def _runs(ids: TriangleIds) -> _Runs:
    """The runs that make up all the covered pixels of a picture (height, width)."""
    is_covered = ids >= 0
    starts_run = is_covered.copy()
    starts_run[:, 1:] &= ids[:, 1:] != ids[:, :-1]
    row, column = np.divmod(np.flatnonzero(starts_run), ids.shape[1])
    start_among_covered = np.flatnonzero(starts_run[is_covered])
    length = np.diff(start_among_covered, append=np.count_nonzero(is_covered))
    return _Runs(row, column, length)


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

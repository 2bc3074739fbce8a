"""The lines of a picture, by edge detection between neighbouring pixels.

They are found in what the z-buffer has kept, so they need no hidden-line removal.
"""

from __future__ import annotations

from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter

from scenegraph.support.types import Bools, Floats, Ints
from scenegraph.visual.camera import Camera
from scenegraph.visual.projection import ScreenTriangles
from scenegraph.visual.raster import Interpolated, Planes, TriangleIds

_Neighbour: TypeAlias = Literal["right", "below"]

_INK_COLOR = (22, 25, 31)
#: The opacity of each kind of line.
_BOLD = np.uint8(235)
_FINE = np.uint8(200)
#: Normals that differ by more than this angle make a crease.
_COS_CREASE = np.cos(np.radians(24))

# The values that are interpolated across a triangle
_Z = 0
_NORMAL = slice(1, 4)


def ink(triangles: ScreenTriangles, ids: TriangleIds, camera: Camera) -> NDArray[np.uint8]:
    """The opacity of the lines at each pixel of `ids`: (height, width), from 0 to 255.

    A bold line goes round each part, and along each step in depth. A fine one marks each crease.
    """
    width = ids.shape[1]
    triangle_at = ids.ravel()
    part_of = np.append(triangles.rows, -1)  # so that the background, −1, is a part of its own
    z_and_normals = np.concatenate([triangles.corners[..., 2:], triangles.normals], axis=2)
    planes = Planes.through(triangles.corners, z_and_normals)
    bold = np.zeros(ids.size, bool)
    fine = np.zeros(ids.size, bool)

    def surface_at(pixels: Ints) -> Interpolated:
        return planes.at(triangle_at[pixels], column=pixels % width, row=pixels // width)

    for neighbour in get_args(_Neighbour):
        pairs = _unlike_neighbours(ids, neighbour)
        is_one_part = part_of[triangle_at[pairs[0]]] == part_of[triangle_at[pairs[1]]]
        bold[pairs[:, ~is_one_part]] = True
        pairs = pairs[:, is_one_part]
        here, there = surface_at(pairs[0]), surface_at(pairs[1])
        bold[pairs[:, _is_step(here, there, neighbour, camera)]] = True
        fine[pairs[:, _is_crease(here.value[:, _NORMAL], there.value[:, _NORMAL])]] = True
    return np.maximum(_thickened(bold.reshape(ids.shape)) * _BOLD, fine.reshape(ids.shape) * _FINE)


def overlay(opacity: Image.Image) -> Image.Image:
    """The RGBA picture of lines that have this opacity (mode L), to lay over the surfaces.

    Lines are made paler where they crowd, so that fine detail keeps its colour. Lone specks go.
    """
    crowding = np.asarray(opacity.filter(ImageFilter.BoxBlur(4)), np.float32) / 255
    paler_in_a_crowd = np.clip(1.3 - 1.3 * crowding, 0.3, 1)
    gone_if_alone = np.clip(crowding * 60 - 0.6, 0, 1)
    alpha = np.asarray(opacity) * paler_in_a_crowd * gone_if_alone
    lines = Image.new("RGBA", opacity.size, _INK_COLOR)
    lines.putalpha(Image.fromarray(alpha.astype(np.uint8)))
    return lines


def _unlike_neighbours(ids: TriangleIds, neighbour: _Neighbour) -> Ints:
    """The pixels whose neighbour shows another triangle, and those neighbours: (2, pairs).

    A pixel is given as row × width + column.
    """
    width = ids.shape[1]
    stride = 1 if neighbour == "right" else width
    triangle_at = ids.ravel()
    pixels = np.flatnonzero(triangle_at[stride:] != triangle_at[:-stride])
    if neighbour == "right":
        pixels = pixels[pixels % width < width - 1]  # the last column has none
    return np.array([pixels, pixels + stride])


def _is_step(
    here: Interpolated, there: Interpolated, neighbour: _Neighbour, camera: Camera
) -> Bools:
    """Whether the depth jumps between each pixel and its neighbour.

    On an unbroken surface the two triangles' planes meet between the pixels. At a step, one plane
    is in front of the other at both.
    """
    if neighbour == "right":
        slope_here, slope_there = here.per_column[:, _Z], there.per_column[:, _Z]
    else:
        slope_here, slope_there = here.per_row[:, _Z], there.per_row[:, _Z]
    rise = there.value[:, _Z] - here.value[:, _Z]
    gap_here = rise - slope_there  # from this pixel's plane to the neighbour's, at this pixel
    gap_there = rise - slope_here  # and at the neighbour
    grazing = np.minimum(abs(slope_here), abs(slope_there))  # large where both are seen edge on
    threshold = 1.5 * camera.z_per_pixel(here.value[:, _Z]) + grazing / 2
    steps_forward = np.minimum(gap_here, gap_there) > threshold
    steps_back = np.maximum(gap_here, gap_there) < -threshold
    return steps_forward | steps_back


def _is_crease(a: Floats, b: Floats) -> Bools:
    """Whether each two normals (pairs, 3), of any length, are more than the crease angle apart."""
    return _dots(a, b) < _COS_CREASE * np.sqrt(_dots(a, a) * _dots(b, b))


def _dots(a: Floats, b: Floats) -> Floats:
    return np.einsum("ij,ij->i", a, b)


def _thickened(mask: Bools) -> Bools:
    """A mask (height, width), grown by a pixel downward and to the right."""
    thick = mask.copy()
    thick[1:] |= mask[:-1]
    thick[:, 1:] |= mask[:, :-1]
    return thick

"""The lines of a picture, by edge detection between neighbouring pixels.

They are found in what the z-buffer has kept, so they need no hidden-line removal.
"""

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter

from scenegraph.visual.camera import Camera
from scenegraph.visual.projection import ScreenTriangles
from scenegraph.visual.raster import Planes, Runs

_INK_COLOR = (22, 25, 31)

#: The mean opacity of the lines round a pixel, for each value of its byte.
_CROWDING = np.arange(256) / 255
#: Lines are made paler where they crowd, so that fine detail keeps its colour. Lone specks go.
_STRENGTHS = np.clip(1.3 - 1.3 * _CROWDING, 0.3, 1) * np.clip(_CROWDING * 60 - 0.6, 0, 1)


def ink(
    triangles: ScreenTriangles, runs: Runs, shape: tuple[int, int], camera: Camera
) -> NDArray[np.uint8]:
    """The opacity of the lines at each pixel of a picture of `shape`, from 0 to 255.

    A bold line goes round each part, and along each step in depth. A fine one marks each crease.
    """
    from scenegraph.visual.kernels.edges import mark_lines

    z = triangles.corners[..., 2:]  # (triangles, 3, 1)
    z_per_pixel = np.broadcast_to(camera.z_per_pixel(z), z.shape)
    values = np.concatenate([z, z_per_pixel, triangles.normals], axis=2)
    planes = Planes.through(triangles.corners, values)
    parts = np.append(triangles.rows, -1)  # so that the background, −1, is a part of its own
    opacity = np.zeros(shape, np.uint8)
    mark_lines(runs, planes.coefficients(), parts, opacity)
    return opacity


def draw(picture: NDArray[np.uint8], opacity: NDArray[np.uint8]) -> None:
    """Lay lines of this `opacity` (height, width) over an RGBA picture (height, width, 4)."""
    from scenegraph.visual.kernels.pixels import lay_lines

    crowding = np.asarray(Image.fromarray(opacity).filter(ImageFilter.BoxBlur(4)))
    lay_lines(opacity, crowding, _STRENGTHS, _INK_COLOR, picture)

"""One picture of a scene, from its triangles: supersampling, and layers that are seen through.

For anti-aliasing the picture is drawn several times too large, and then averaged down. A pixel of
the large picture is a sample. To bound the memory, it is drawn a band of rows at a time.
"""

from __future__ import annotations

from typing import NamedTuple

import attrs
import numpy as np
from PIL import Image

from scenegraph.parts.colors import color_bytes
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.types import Floats
from scenegraph.visual import lighting, outlines, raster
from scenegraph.visual.camera import Camera
from scenegraph.visual.projection import MeshCache, ScreenTriangles, screen_triangles

#: Translucent surfaces that show, one behind another.
LAYERS = 4

_SAMPLES_IN_A_BAND = 600_000
_LEAST_BAND_HEIGHT = 8


class _Layer(NamedTuple):
    """One surface for each sample, at most."""

    triangles: ScreenTriangles
    fragments: raster.ZBuffer


class _Band(NamedTuple):
    """Some rows of the picture, averaged down to pixels."""

    surfaces: Image.Image  # RGBA
    ink: Image.Image  # L: how much of each pixel the lines cover


@attrs.frozen
class Painter:
    """Draws a scene, or each frame of an animation, through one camera."""

    camera: Camera
    #: The supersampling: each pixel is the mean of this many samples across, by as many down.
    samples: int
    draws_outlines: bool
    _meshes: MeshCache = attrs.Factory(dict)

    def through(self, camera: Camera) -> Painter:
        """One that draws through another camera, and shares this one's shaded meshes."""
        return attrs.evolve(self, camera=camera)

    def paint(self, scene: SceneArrays) -> Image.Image:
        """An RGBA picture with no background."""
        samples = self.samples
        width, height = self.camera.lens.width, self.camera.lens.height
        triangles = screen_triangles(scene, self.camera.supersampled(samples), self._meshes)
        palette = scene.hierarchy.colors
        colors = (color_bytes(palette.values) / 255)[palette.by_row]  # (rows, 4)
        greatest_z = triangles.corners[..., 2].max(initial=0)
        a, b, c = triangles.corners[..., 1].T / samples  # each corner's row, in pixels
        least_row = np.minimum(np.minimum(a, b), c)
        greatest_row = np.maximum(np.maximum(a, b), c)

        surfaces = Image.new("RGBA", (width, height))
        ink = Image.new("L", (width, height))
        band_height = max(_SAMPLES_IN_A_BAND // (width * samples**2), _LEAST_BAND_HEIGHT)
        for top in range(0, height, band_height):
            bottom = min(top + band_height, height)
            # A band is drawn with a pixel more at each end, so that lines cross the seam.
            start = max(top - 1, 0)
            stop = min(bottom + 1, height)
            in_band = triangles.take(np.flatnonzero((greatest_row > start) & (least_row < stop)))
            if not len(in_band.rows):
                continue
            in_band.corners[..., 1] -= start * samples
            shape = (stop - start) * samples, width * samples
            layers = _layers(in_band, colors, shape, greatest_z)
            band = self._composite(layers, colors, size=(width, stop - start))
            without_overlap = (0, top - start, width, bottom - start)
            surfaces.paste(band.surfaces.crop(without_overlap), (0, top))
            ink.paste(band.ink.crop(without_overlap), (0, top))
        return Image.alpha_composite(surfaces, outlines.overlay(ink))

    def _composite(self, layers: list[_Layer], colors: Floats, size: tuple[int, int]) -> _Band:
        """Layers shaded, and laid each over the one before it. `size` is in pixels."""
        width, height = size
        camera = self.camera.supersampled(self.samples)
        surfaces = Image.new("RGBA", size)
        ink = np.zeros((height, width), np.float32)
        for triangles, fragments in layers:
            ids = raster.triangle_ids(fragments)
            shaded = lighting.shade(triangles, ids, colors).reduce(self.samples)
            surfaces.alpha_composite(shaded)
            if self.draws_outlines:
                own_ink = Image.fromarray(outlines.ink(triangles, ids, camera)).reduce(self.samples)
                transparency = 1 - np.asarray(shaded.getchannel("A")) / 255
                ink = np.maximum(ink * transparency, np.asarray(own_ink))
        return _Band(surfaces, Image.fromarray(ink.astype(np.uint8)))


def _layers(
    triangles: ScreenTriangles, colors: Floats, shape: tuple[int, int], greatest_z: float
) -> list[_Layer]:
    """What shows at each sample, from back to front: the opaque surface, then translucent ones.

    The translucent ones are found by depth peeling: each is the nearest behind the last.
    """
    opacity = colors[triangles.rows, 3]
    opaque = triangles.take(opacity == 1)
    translucent = triangles.take((opacity > 0) & (opacity < 1))
    opaque_fragments = raster.z_buffer(opaque.corners, shape, greatest_z)

    front_to_back: list[_Layer] = []
    peeled = None
    while len(translucent.rows) and len(front_to_back) < LAYERS:
        peeled = raster.z_buffer(translucent.corners, shape, greatest_z, behind=peeled)
        peeled[peeled < opaque_fragments] = 0
        if not peeled.any():
            break
        front_to_back.append(_Layer(translucent, peeled))
    if len(opaque.rows):
        front_to_back.append(_Layer(opaque, opaque_fragments))
    return front_to_back[::-1]

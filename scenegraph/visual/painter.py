"""One picture of a scene, from its triangles: supersampling, and layers that are seen through.

For anti-aliasing the picture is drawn several times too large, and then averaged down. A pixel of
the large picture is a sample. To bound the memory, it is drawn a band of rows at a time.
"""

from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.types import Floats
from scenegraph.visual import lighting, outlines, raster
from scenegraph.visual.camera import Camera
from scenegraph.visual.projection import MeshCache, ScreenTriangles, screen_triangles
from scenegraph.visual.recoloring import colors_of

#: Translucent surfaces that show, one behind another.
LAYERS = 4

_SAMPLES_IN_A_BAND = 600_000
_LEAST_BAND_HEIGHT = 8


class _Layer(NamedTuple):
    """One surface for each sample, at most."""

    triangles: ScreenTriangles
    runs: raster.Runs

    @classmethod
    def of(cls, triangles: ScreenTriangles, fragments: raster.ZBuffer) -> _Layer:
        """What a z-buffer shows. Its hidden triangles are dropped, so that none is lit in vain."""
        runs = raster.runs(fragments)
        is_seen = np.zeros(len(triangles.rows) + 1, bool)  # the last is the background, −1
        is_seen[runs[:, 3]] = True
        seen = np.flatnonzero(is_seen[:-1])
        new_number = np.full(len(is_seen), -1)
        new_number[seen] = np.arange(len(seen))
        runs[:, 3] = new_number[runs[:, 3]]
        return cls(triangles.take(seen), runs)


class _Canvas(NamedTuple):
    """Some rows of pixels."""

    surfaces: NDArray[np.uint8]  # (height, width, 4): RGBA
    ink: NDArray[np.uint8]  # (height, width): how much of each pixel the lines cover

    @classmethod
    def blank(cls, height: int, width: int) -> _Canvas:
        return cls(np.zeros((height, width, 4), np.uint8), np.zeros((height, width), np.uint8))


@attrs.frozen
class Painter:
    """Draws a scene, or each frame of an animation, through one camera."""

    camera: Camera
    #: The supersampling: each pixel is the mean of this many samples across, by as many down.
    samples: int
    draws_outlines: bool
    #: Whether what is further is darker, so that parallel faces differ. Only if orthographic.
    cues_depth: bool = False
    _meshes: MeshCache = attrs.Factory(dict)

    def through(self, camera: Camera) -> Painter:
        """One that draws through another camera, and shares this one's shaded meshes."""
        return attrs.evolve(self, camera=camera)

    def paint(self, scene: SceneArrays) -> Image.Image:
        """An RGBA picture with no background."""
        samples = self.samples
        width, height = self.camera.lens.width, self.camera.lens.height
        triangles = screen_triangles(scene, self.camera.supersampled(samples), self._meshes)
        colors = colors_of(scene)  # (rows, 4)
        greatest_z = triangles.corners[..., 2].max(initial=0)
        a, b, c = triangles.corners[..., 1].T / samples  # each corner's row, in pixels
        least_row = np.minimum(np.minimum(a, b), c)
        greatest_row = np.maximum(np.maximum(a, b), c)

        whole = _Canvas.blank(height, width)
        band_height = max(_SAMPLES_IN_A_BAND // (width * samples**2), _LEAST_BAND_HEIGHT)
        for top in range(0, height, band_height):
            bottom = min(top + band_height, height)
            # A band is drawn with a pixel more at each end, so that lines cross the seam.
            start = max(top - 1, 0)
            stop = min(bottom + 1, height)
            in_band = triangles.take((greatest_row > start) & (least_row < stop))
            if not len(in_band.rows):
                continue
            # Only the columns that it reaches are drawn, with a pixel more for the lines.
            columns = in_band.corners[..., 0] / samples
            left = int(max(columns.min() - 1, 0))
            right = int(min(columns.max() + 2, width))
            in_band.corners[..., 0] -= left * samples
            in_band.corners[..., 1] -= start * samples

            band = _Canvas.blank(stop - start, right - left)
            shape = (stop - start) * samples, (right - left) * samples
            for layer in _layers(in_band, colors, shape, greatest_z):
                self._lay(layer, colors, band)
            without_overlap = slice(top - start, bottom - start)
            whole.surfaces[top:bottom, left:right] = band.surfaces[without_overlap]
            whole.ink[top:bottom, left:right] = band.ink[without_overlap]
        if self.draws_outlines:
            outlines.draw(whole.surfaces, whole.ink)
        return Image.fromarray(whole.surfaces)

    def _lay(self, layer: _Layer, colors: Floats, canvas: _Canvas) -> None:
        """Shade a layer, average it down to pixels, and lay it over what the canvas has."""
        from scenegraph.visual.kernels.pixels import lay_surfaces

        samples = self.samples
        triangles, runs = layer
        height, width = canvas.ink.shape
        remoteness = self.camera.remoteness(triangles.corners[..., 2]) if self.cues_depth else None
        lit = lighting.color_planes(
            triangles, colors[triangles.rows, :3], remoteness
        ).coefficients()
        opacities = colors[triangles.rows, 3]
        sums = np.zeros((width, 4))
        lay_surfaces(runs, lit, opacities, samples, sums, canvas.surfaces, canvas.ink)
        if self.draws_outlines:
            shape = height * samples, width * samples
            ink = outlines.ink(triangles, runs, shape, self.camera.supersampled(samples))
            mean_ink = np.asarray(Image.fromarray(ink).reduce(samples))
            np.maximum(canvas.ink, mean_ink, out=canvas.ink)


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
        front_to_back.append(_Layer.of(translucent, peeled))
    if len(opaque.rows):
        front_to_back.append(_Layer.of(opaque, opaque_fragments))
    return front_to_back[::-1]

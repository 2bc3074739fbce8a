"""One picture of a scene: light, lines, see-through layers and anti-aliasing.

The picture is drawn several times too large, a band at a time, and then averaged down. Lines are
found in the drawing, between neighbouring samples, so they need no hidden-line removal.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter

from scenegraph.parts.colors import color_bytes
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.support.types import Floats, Ints
from scenegraph.visual import raster
from scenegraph.visual.camera import Camera
from scenegraph.visual.facets import Facets, Surfaces, facets

#: See-through surfaces that show, one behind another.
LAYERS = 4

_SAMPLES_IN_A_BAND = 600_000
_CREASE = np.cos(np.radians(24))
_INK = (22, 25, 31)
#: Lights that move with the observer: toward each (X to the eye, Y right, Z up), and its strength.
_LIGHTS = (((0.58, -0.50, 0.64), 0.60), ((0.55, 0.80, -0.23), 0.10), ((1.0, 0.0, 0.0), 0.20))
_AMBIENT = 0.24
_GLINT = np.array([0.89, -0.28, 0.36])  # halfway from the eye to the first light


def paint(
    scene: Scene, camera: Camera, samples: int, outlines: bool, surfaces: Surfaces
) -> Image.Image:
    """An RGBA picture with no background, from `samples` × `samples` points in each pixel."""
    width, height = camera.lens.width, camera.lens.height
    camera = camera.enlarged(samples)
    every = facets(scene, camera, surfaces)
    palette, index = arrays_of(scene).hierarchy.colors
    colors = (color_bytes(palette) / 255)[index]
    y = every.corners[..., 1].T / samples
    low, high = np.minimum.reduce(list(y)), np.maximum.reduce(list(y))
    most = every.corners[..., 2].max(initial=0)
    picture, lines = Image.new("RGBA", (width, height)), Image.new("L", (width, height))
    step = max(_SAMPLES_IN_A_BAND // (width * samples**2), 8)
    for top in range(0, height, step):
        # A band overlaps its neighbours by a pixel, so that lines cross the seam.
        start, stop = max(top - 1, 0), min(top + step + 1, height)
        band = every.take(np.flatnonzero((high > start) & (low < stop)))
        if len(band.rows):
            band.corners[..., 1] -= start * samples
            shape = (stop - start) * samples, width * samples
            color, ink = _band(band, colors, camera, shape, most, samples, outlines)
            kept = 0, top - start, width, min(top + step, height) - start
            picture.paste(color.crop(kept), (0, top))
            lines.paste(ink.crop(kept), (0, top))
    return Image.alpha_composite(picture, _inked(_thinned(lines)))


def _band(
    band: Facets,
    colors: Floats,
    camera: Camera,
    shape: tuple[int, int],
    most: float,
    samples: int,
    outlines: bool,
) -> tuple[Image.Image, Image.Image]:
    """The surfaces of one band, and how much of each pixel its lines cover."""
    opacity = colors[band.rows, 3]
    solid, clear = band.take(opacity == 1), band.take((opacity < 1) & (opacity > 0))
    floor = raster.nearest(solid.corners, shape, most)
    layers: list[tuple[Facets, raster.Keys]] = []
    keys = None
    while len(clear.rows) and len(layers) < LAYERS:
        keys = raster.nearest(clear.corners, shape, most, behind=keys)
        keys[keys < floor] = 0
        if not keys.any():
            break
        layers.append((clear, keys))
    size = shape[1] // samples, shape[0] // samples
    picture, ink = Image.new("RGBA", size), np.zeros(size[::-1], np.float32)
    for some, keys in [(solid, floor), *reversed(layers)]:
        if not len(some.rows):
            continue
        seen = raster.triangles(keys)
        layer = _filled(some, seen, colors).reduce(samples)
        picture.alpha_composite(layer)
        if outlines:
            cover = np.asarray(Image.fromarray(_lines(some, seen, camera)).reduce(samples))
            ink = np.maximum(ink * (1 - np.asarray(layer.getchannel("A")) / 255), cover)
    return picture, Image.fromarray(ink.astype(np.uint8))


def _lit(normals: Floats, colors: Floats) -> Floats:
    """The sRGB colour (0 to 255) at each of (triangles, 3) corners."""
    light = _AMBIENT + sum(k * np.maximum(normals @ np.array(to), 0) for to, k in _LIGHTS)
    glint = np.maximum(normals @ _GLINT, 0)[..., None] ** 24
    # Black is lifted to a dark grey, on which shading and lines still show.
    base = colors[:, None, :3] + 0.16 * (1 - colors[:, None, :3].max(axis=2, keepdims=True)) ** 3
    lit = base * (light**0.6 * 1.06)[..., None]
    return 255 * np.clip(lit + 0.2 * glint * (1 - lit), 0, 1)


def _filled(some: Facets, seen: NDArray[np.int32], colors: Floats) -> Image.Image:
    """Each sample in its triangle's lit colour, which is linear along a run of samples."""
    covered = seen >= 0
    begins = covered.copy()
    begins[:, 1:] &= seen[:, 1:] != seen[:, :-1]
    row, column = np.divmod(np.flatnonzero(begins), seen.shape[1])
    shown, t = np.unique(seen[row, column], return_inverse=True)
    some = some.take(shown)
    lit = _lit(some.normals.astype(float), colors[some.rows])
    first, across, _ = _interpolated(some.corners, lit, t, column, row)
    starts = np.flatnonzero(begins[covered])
    lengths = np.diff(starts, append=np.count_nonzero(covered))
    step = (np.arange(lengths.sum()) - np.repeat(starts, lengths)).astype(np.float32)
    channels = np.empty((len(step), 4), np.uint8)
    for k in range(3):
        start, slope = (np.repeat(v[:, k].astype(np.float32), lengths) for v in (first, across))
        channels[:, k] = np.clip(start + slope * step + 0.5, 0, 255)
    channels[:, 3] = np.repeat(np.rint(colors[some.rows[t], 3] * 255).astype(np.uint8), lengths)
    packed = np.zeros(seen.shape, np.uint32)
    packed[covered] = channels.view(np.uint32)[:, 0]
    return Image.fromarray(packed.view(np.uint8).reshape(*seen.shape, 4))


def _interpolated(
    corners: Floats, values: Floats, t: NDArray[Any], column: Ints, row: Ints
) -> tuple[Floats, Floats, Floats]:
    """Corner values at samples of the triangles `t`, and their change per column and per row."""
    across, down = (g[t] for g in raster.gradients(corners, values))
    x, y = column + 0.5 - corners[t, 0, 0], row + 0.5 - corners[t, 0, 1]
    return values[t, 0] + across * x[:, None] + down * y[:, None], across, down


def _lines(some: Facets, seen: NDArray[np.int32], camera: Camera) -> NDArray[np.uint8]:
    """Ink for each sample: a bold line around each part and at each step, a fine one on creases."""
    height, width = seen.shape
    flat, owner = seen.ravel(), np.append(some.rows, -1)
    bold, fine = np.zeros(seen.shape, bool), np.zeros(seen.shape, bool)
    values = np.concatenate([some.corners[..., 2:], some.normals], axis=2)
    for direction, stride in (1, 1), (2, width):
        a = np.flatnonzero(flat[stride:] != flat[:-stride])
        a = a[a % width < width - 1] if direction == 1 else a
        apart = owner[flat[a]] != owner[flat[a + stride]]
        outer, a = a[apart], a[~apart]
        here, there = (
            _interpolated(some.corners, values, flat[at], at % width, at // width)
            for at in (a, a + stride)
        )
        # On an unbroken surface the two triangles' planes meet between the samples. At a step,
        # one plane is in front of the other at both.
        rise = there[0][:, 0] - here[0][:, 0]
        gap_a, gap_b = rise - there[direction][:, 0], rise - here[direction][:, 0]
        grazing = np.minimum(abs(here[direction][:, 0]), abs(there[direction][:, 0]))
        least = 1.5 * camera.pixel_depth(here[0][:, 0]) + grazing / 2
        steps = (np.minimum(gap_a, gap_b) > least) | (np.maximum(gap_a, gap_b) < -least)
        m, n = here[0][:, 1:], there[0][:, 1:]
        creases = _dots(m, n) < _CREASE * np.sqrt(_dots(m, m) * _dots(n, n))
        for mask, at in (bold, outer), (bold, a[steps]), (fine, a[creases]):
            mask.ravel()[at] = mask.ravel()[at + stride] = True
    wide = bold.copy()
    wide[1:] |= bold[: height - 1]
    wide[:, 1:] |= bold[:, : width - 1]
    return np.maximum(wide * np.uint8(235), fine * np.uint8(200))


def _dots(a: Floats, b: Floats) -> Floats:
    return np.einsum("ij,ij->i", a, b)


def _thinned(lines: Image.Image) -> Image.Image:
    """Lines made paler where they crowd, so that fine detail keeps its colour; lone specks go."""
    crowding = np.asarray(lines.filter(ImageFilter.BoxBlur(4)), np.float32) / 255
    paler = np.asarray(lines) * np.clip(1.3 - 1.3 * crowding, 0.3, 1)
    paler *= np.clip(crowding * 60 - 0.6, 0, 1)
    return Image.fromarray(paler.astype(np.uint8))


def _inked(lines: Image.Image) -> Image.Image:
    ink = Image.new("RGBA", lines.size, _INK)
    ink.putalpha(lines)
    return ink

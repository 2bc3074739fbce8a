"""`render`: a PNG picture or an animated GIF, with no display."""

from __future__ import annotations

import io
import math
import os
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from PIL import Image

from scenegraph.assembly.convert import Model, as_scene
from scenegraph.assembly.motion import Motion
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.formats import files
from scenegraph.parts.colors import ColorLike, as_color
from scenegraph.scene.scene import Scene
from scenegraph.support import arguments
from scenegraph.support.messages import describe
from scenegraph.support.types import VectorLike
from scenegraph.visual import camera
from scenegraph.visual.facets import Surfaces
from scenegraph.visual.observer import Observer
from scenegraph.visual.painter import paint

#: The most pixels along a side, and in all the frames of a GIF, which are held in memory.
LONGEST_SIDE = 8192
FILM_PIXELS = 1_000_000_000


def render(
    model: Model,
    path: str | os.PathLike[str] | None = None,
    observer: Observer | None = None,
    *,
    view: str | VectorLike | None = None,
    size: tuple[int, int] = (1200, 900),
    orthographic: bool = False,
    fov: float = 30.0,
    background: ColorLike = "white",
    outlines: bool = True,
    motion: Motion | None = None,
    fps: float = 20.0,
    progress: Callable[[int, int], object] | None = None,
) -> Image.Image:
    """Draw the visible parts and return the Pillow image; with `path`, write it there too.

    `view` is the side to look from, with the model framed to fit: "iso" (the default), "front",
    "back", "left", "right", "top", "bottom", or a direction from the model to the eye. Or give an
    `observer`, who is not moved. `size` is (width, height) in pixels, and `fov` the vertical field
    of view in degrees. A `background` that is not opaque, such as "#0000", gives an RGBA image.

    `path` ends in .png, or with a `motion` in .gif: a loop of `fps` frames a second, for which
    `progress(done, total)` is called after each frame.
    """
    scene, target = as_scene(model), None if path is None else files.as_path(path)
    suffix = ".png" if motion is None else ".gif"
    if target is not None and target.suffix.lower() != suffix:
        kind = "a still picture" if motion is None else "a motion"
        raise BadValueError(f"{target}: {kind} is written to a {suffix} file")
    lens = _lens(size, fov, orthographic)
    backdrop = Image.new("RGBA", lens[:2], as_color(background) or "#00000000")
    opaque = backdrop.getchannel("A").getpixel((0, 0)) == 255
    stream, surfaces = io.BytesIO(), Surfaces()
    samples = 3 if lens.width * lens.height < (3_000_000 if motion is None else 500_000) else 2
    if motion is None:
        shot = _camera([scene], observer, view, lens)
        image = Image.alpha_composite(backdrop, paint(scene, shot, samples, outlines, surfaces))
        image = image.convert("RGB") if opaque else image
        if target is not None:
            image.save(stream, "PNG")
    else:
        if not opaque:
            raise BadValueError(f"a GIF needs an opaque background, got {describe(background)}")
        scenes, delay = _moments(scene, motion, fps, lens)
        shot = _camera(scenes, observer, view, lens)

        def frame(index: int) -> Image.Image:
            drawn = paint(scenes[index], shot, samples, outlines, surfaces)
            return Image.alpha_composite(backdrop, drawn).convert("RGB")

        first, *rest = _indexed(frame, len(scenes), progress)
        first.save(stream, "GIF", save_all=True, append_images=rest, duration=delay, loop=0)
        image = Image.open(io.BytesIO(stream.getvalue()))
    if target is not None:
        with files.replacing(target) as file:
            file.write(stream.getvalue())
    return image


def _lens(size: Any, fov: float, orthographic: bool) -> camera.Lens:
    if not isinstance(size, tuple | list | np.ndarray) or len(size) != 2:
        raise BadTypeError(f"size must be (width, height) in pixels, got {describe(size)}")
    width, height = (arguments.integer(side, "each side of size", 1) for side in size)
    if max(width, height) > LONGEST_SIDE:
        raise BadValueError(f"size must be at most {LONGEST_SIDE} a side, got {width} × {height}")
    if not 0.1 <= arguments.number(fov, "fov") <= 170:
        raise BadValueError(f"fov must be from 0.1 to 170 degrees, got {fov:g}")
    return camera.Lens(width, height, math.tan(math.radians(fov) / 2), bool(orthographic))


def _camera(
    scenes: Iterable[Scene],
    observer: Observer | None,
    view: str | VectorLike | None,
    lens: camera.Lens,
) -> camera.Camera:
    if observer is None:
        return camera.framed(scenes, camera.facing("iso" if view is None else view), lens)
    if not isinstance(observer, Observer):
        raise BadTypeError(
            f"observer must be an Observer, got {describe(observer)}; name a side with view="
        )
    if view is not None:
        raise BadValueError("give an observer or a view, not both")
    return camera.placed(scenes, observer, lens)


def _moments(
    scene: Scene, motion: Motion, fps: float, lens: camera.Lens
) -> tuple[list[Scene], int]:
    """The scene in each frame, and the milliseconds for which each shows."""
    if not isinstance(motion, Motion):
        raise BadTypeError(f"motion must be a Motion, got {describe(motion)}")
    if not 0.01 <= arguments.number(fps, "fps") <= 50:
        raise BadValueError(f"fps must be from 0.01 to 50, the most that a GIF plays; got {fps:g}")
    delay = 10 * round(100 / fps)  # a GIF counts in hundredths of a second
    steps = max(round(motion.duration * 1000 / delay), 1)
    if steps * max(lens.width * lens.height, 10_000) > FILM_PIXELS:
        raise BadValueError(
            f"{steps:,} frames of {lens.width} × {lens.height} are too many for a GIF; "
            "lower fps or size, or shorten the motion"
        )
    scenes = list(motion.poses(scene, np.linspace(0, motion.duration, steps + 1)))
    if scenes[0].world.is_close(scenes[-1].world, mm=1e-4, degrees=1e-4).all():
        scenes.pop()  # the loop would show this pose twice
    return scenes, delay


def _indexed(
    frame: Callable[[int], Image.Image], count: int, progress: Callable[[int, int], object] | None
) -> Iterator[Image.Image]:
    """Every frame in one palette, so that what stands still does not flicker."""
    early = {index: frame(index) for index in sorted({count * k // 4 for k in range(4)})}
    sheet = Image.fromarray(np.vstack([np.asarray(image) for image in early.values()]))
    palette = sheet.quantize(255, Image.Quantize.MAXCOVERAGE)
    colors = np.reshape(palette.getpalette() or [], (-1, 3))
    for index in range(count):
        yield _in_palette(early.pop(index) if index in early else frame(index), colors)
        if progress is not None:
            progress(index + 1, count)


def _in_palette(image: Image.Image, colors: np.ndarray) -> Image.Image:
    """Each pixel as the nearest colour. Pillow's own match is coarse, and turns white to grey."""
    packed = np.asarray(image.convert("RGBA")).view(np.uint32)[..., 0]
    distinct = np.unique(packed)
    wanted = distinct.view(np.uint8).reshape(-1, 4)[:, :3].astype(np.float32)
    known = colors.astype(np.float32)
    best = ((known * known).sum(axis=1) - 2 * wanted @ known.T).argmin(axis=1).astype(np.uint8)
    result = Image.fromarray(best[np.searchsorted(distinct, packed)])
    result.putpalette(colors.astype(np.uint8).tobytes())
    return result

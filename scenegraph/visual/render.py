"""`render`: a PNG picture or an animated GIF, with no display."""

import io
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from scenegraph.algebra.displacements import from_pairs
from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.assembly.motion import Motion, poses_along
from scenegraph.collision.clashes import Clashes
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.formats import files
from scenegraph.parts.colors import ColorLike, as_color, rgba
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support import arguments
from scenegraph.support.messages import describe
from scenegraph.support.progress import Progress
from scenegraph.support.types import VectorLike
from scenegraph.visual import gif, png
from scenegraph.visual.camera import Camera, facing, framed, placed
from scenegraph.visual.flight import Flight
from scenegraph.visual.lens import DEFAULT_FOV, DEFAULT_SIZE, Lens, checked_lens
from scenegraph.visual.marks.marks import Marks
from scenegraph.visual.observer import Observer
from scenegraph.visual.painter import Painter

#: The most pixels in all the frames of a GIF, which are held in memory.
MOST_GIF_PIXELS = 1_000_000_000
#: The most frames of a GIF, however small.
MOST_GIF_FRAMES = 100_000

#: A picture with this many pixels, or a frame of a GIF with that many, is sampled less finely.
_LARGE_STILL = 3_000_000
_LARGE_FRAME = 500_000


def render(
    model: Model,
    path: str | os.PathLike[str] | None = None,
    observer: Observer | Flight | None = None,
    *,
    view: str | VectorLike | None = None,
    size: tuple[int, int] = DEFAULT_SIZE,
    orthographic: bool = False,
    fov: float = DEFAULT_FOV,
    background: ColorLike = "white",
    outlines: bool = True,
    clashes: Clashes[Any] | None = None,
    frames: bool = False,
    motion: Motion | None = None,
    fps: float = 20.0,
    progress: Progress | None = None,
) -> Image.Image:
    """Draw the visible parts and return the Pillow image; with `path`, write it there too.

    `view` is the side to look from, with the model framed to fit: "iso" (the default), "front",
    "back", "left", "right", "top", "bottom", or a direction from the model to the eye. Or give an
    `observer`, who is not moved. `size` is (width, height) in pixels, and `fov` the vertical field
    of view in degrees. A `background` that is not opaque, such as "#0000", gives an RGBA image.

    `clashes` is what `clashes` or `sweep` found in this model. Each is numbered from 1, and shows
    through the faded parts as its shared piece or its shortest line. A sweep is drawn in its worst
    pose. `frames` draws the named frames and the axes of the joints.

    `path` ends in .png, or in .gif with a `motion` or a `Flight` for the observer: a loop of `fps`
    frames a second, for which `progress(done, total)` is called after each frame.
    """
    flight = observer if isinstance(observer, Flight) else None
    is_animated = motion is not None or flight is not None
    marks = Marks.of(as_arrays(model), clashes, frames, is_animated=motion is not None)
    target = None if path is None else _checked_path(path, is_animated=is_animated)
    lens = checked_lens(size, fov, orthographic)
    color = as_color(background) or "#00000000"
    is_opaque = rgba(color)[3] == 1

    if not is_animated:
        scenes, times = [marks.scene], [0.0]
        samples = supersampling(lens)
    elif is_opaque:
        scenes, times = _frames(marks.scene, motion, flight, fps, lens)
        samples = supersampling(lens, _LARGE_FRAME)
    else:
        raise BadValueError(f"a GIF needs an opaque background, got {describe(background)}")
    first_observer = observer.at(0) if isinstance(observer, Flight) else observer
    free_lens = marks.above_legend(lens) if observer is None else lens
    camera = _camera(dict.fromkeys(scenes), first_observer, view, free_lens)
    painter = Painter(camera, samples, outlines, cues_depth=lens.orthographic)
    backdrop = Image.new("RGBA", (lens.width, lens.height), color)

    def draw(index: int) -> Image.Image:
        scene, own_painter = scenes[index], painter
        if flight is not None:
            own_painter = painter.through(placed([scene], flight.at(times[index]), lens))
        picture = Image.alpha_composite(backdrop, marks.paint(own_painter, scene, lens))
        return picture.convert("RGB") if is_opaque else picture

    if not is_animated:
        still = draw(0)
        if target is not None:
            write_picture(target, png.encode(still))
        return still
    animation = gif.encode(draw, len(scenes), gif.frame_delay(fps), progress)
    if target is not None:
        write_picture(target, animation)
    return Image.open(io.BytesIO(animation))


def framing(
    model: Model,
    view: str | VectorLike = "iso",
    *,
    size: tuple[int, int] = DEFAULT_SIZE,
    fov: float = DEFAULT_FOV,
) -> Observer:
    """The observer whom `render` uses for a `view`, in perspective."""
    return framed([as_arrays(model)], facing(view), checked_lens(size, fov)).observer


def write_picture(path: Path, content: bytes) -> None:
    """Write a picture's file, whole or not at all."""
    with files.replacing(path) as file:
        file.write(content)


def _checked_path(path: str | os.PathLike[str], *, is_animated: bool) -> Path:
    """`path`, if its suffix is right for what is to be drawn."""
    target = files.as_path(path)
    suffix = ".gif" if is_animated else ".png"
    if target.suffix.lower() != suffix:
        kind = "a motion" if is_animated else "a still picture"
        raise BadValueError(f"{target}: {kind} is written to a {suffix} file")
    return target


def supersampling(lens: Lens, large: int = _LARGE_STILL) -> int:
    """The samples across a pixel: fewer if the picture has `large` pixels or more."""
    return 3 if lens.width * lens.height < large else 2


def _camera(
    frames: Iterable[SceneArrays],
    observer: Observer | None,
    view: str | VectorLike | None,
    lens: Lens,
) -> Camera:
    """The one camera for all the frames: the observer's, or else one that frames them."""
    if observer is None:
        return framed(frames, facing("iso" if view is None else view), lens)
    if not isinstance(observer, Observer):
        raise BadTypeError(
            f"observer must be an Observer, got {describe(observer)}; name a side with view="
        )
    if view is not None:
        raise BadValueError("give an observer or a view, not both")
    return placed(frames, observer, lens)


def _frame_count(duration: float, fps: float, lens: Lens) -> int:
    """The steps into which a GIF divides some seconds, if they are within the limits."""
    if not 0.01 <= arguments.number(fps, "fps") <= 50:
        raise BadValueError(f"fps must be from 0.01 to 50, the most that a GIF plays; got {fps:g}")
    count = max(round(duration * 1000 / gif.frame_delay(fps), 0), 1)  # it may be infinite
    limit = min(MOST_GIF_PIXELS // (lens.width * lens.height), MOST_GIF_FRAMES)
    if count > limit:
        raise BadValueError(
            f"{count:,.12g} frames of {lens.width} × {lens.height} are too many for a GIF, "
            f"and the limit is {limit:,}; lower fps or size, or shorten the motion"
        )
    return int(count)


def _frames(
    scene: SceneArrays, motion: Motion | None, flight: Flight | None, fps: float, lens: Lens
) -> tuple[list[SceneArrays], list[float]]:
    """The scene in each frame of a GIF, and the frame's time in seconds."""
    if motion is not None and not isinstance(motion, Motion):
        raise BadTypeError(f"motion must be a Motion, got {describe(motion)}")
    duration = max(each.duration for each in (motion, flight) if each is not None)
    times = np.linspace(0, duration, _frame_count(duration, fps, lens) + 1)
    frames = [scene] * len(times)
    if motion is not None:
        poses = poses_along(motion, scene, times)
        frames = [poses.at(index) for index in range(len(poses))]

    first, last = from_pairs(frames[0].world), from_pairs(frames[-1].world)
    comes_back = bool(first.is_close(last, mm=1e-4, degrees=1e-4).all())
    if flight is not None:
        start, end = flight.at(0).displacement, flight.at(duration).displacement
        comes_back &= start.is_close(end, mm=1e-4, degrees=1e-4)
    if comes_back:
        frames.pop()  # the loop would show this picture twice
    return frames, times.tolist()

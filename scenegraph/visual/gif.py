"""An animated GIF whose frames share one palette, so that what stands still does not flicker."""

import io
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from scenegraph.support.progress import Progress

#: The palette is chosen from this many frames, spread evenly through the animation.
_FRAMES_FOR_PALETTE = 4


def frame_delay(fps: float) -> int:
    """The milliseconds for which each frame shows. A GIF counts in hundredths of a second."""
    return 10 * round(100 / fps)


def encode(
    draw: Callable[[int], Image.Image], count: int, delay: int, progress: Progress | None
) -> bytes:
    """The file of an endless loop of `count` frames, each shown for `delay` milliseconds.

    `draw(index)` gives a frame as an RGB picture, and is called once for each.
    """
    sampled = {count * k // _FRAMES_FOR_PALETTE for k in range(_FRAMES_FOR_PALETTE)}
    drawn_early = {index: draw(index) for index in sorted(sampled)}
    palette = _palette_of(drawn_early.values())
    frames = []
    for index in range(count):
        picture = drawn_early.pop(index) if index in drawn_early else draw(index)
        frames.append(_in_palette(picture, palette))
        if progress is not None:
            progress(index + 1, count)
    stream = io.BytesIO()
    frames[0].save(stream, "GIF", save_all=True, append_images=frames[1:], duration=delay, loop=0)
    return stream.getvalue()


def _palette_of(pictures: Iterable[Image.Image]) -> NDArray[np.uint8]:
    """At most 255 colours that serve all of some pictures of one size: (colours, 3)."""
    sheet = Image.fromarray(np.vstack([np.asarray(picture) for picture in pictures]))
    quantized = sheet.quantize(255, Image.Quantize.MAXCOVERAGE)
    return np.array(quantized.getpalette(), np.uint8).reshape(-1, 3)


def _in_palette(picture: Image.Image, palette: NDArray[np.uint8]) -> Image.Image:
    """Each pixel as the nearest colour. Pillow's own match is coarse, and turns white to grey."""
    packed = np.asarray(picture.convert("RGBA")).view(np.uint32)[..., 0]  # a number for each pixel
    distinct = np.unique(packed)
    wanted = distinct.view(np.uint8).reshape(-1, 4)[:, :3].astype(np.float32)
    offered = palette.astype(np.float32)
    # The squared distance (wanted, offered), less |wanted|², which is the same along each row.
    distance = (offered * offered).sum(axis=1) - 2 * wanted @ offered.T
    nearest = distance.argmin(axis=1).astype(np.uint8)
    indexed = Image.fromarray(nearest[np.searchsorted(distinct, packed)])
    indexed.putpalette(palette.tobytes())
    return indexed

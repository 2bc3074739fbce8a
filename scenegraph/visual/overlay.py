"""`Overlay`: smooth lines, balloons and text, to lay over a picture."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from scenegraph.support.types import Floats
from scenegraph.visual.balloons import Balloon
from scenegraph.visual.observer import Observer
from scenegraph.visual.segments import divided

#: It is drawn up to this many times too large, and with up to this many samples in all.
_SUPERSAMPLING, _MOST_SAMPLES = 3, 40_000_000
AXIS_COLORS = {"X": "#c62828", "Y": "#2e7d32", "Z": "#1565c0"}


class Overlay:
    """A clear sheet. Places are a column and a row, and sizes are in the picture's pixels.

    Its text is in Pillow's own font, which has little beyond ASCII.
    """

    def __init__(self, width: int, height: int) -> None:
        affordable = int(np.sqrt(_MOST_SAMPLES / (width * height)))
        self._samples = min(max(affordable, 1), _SUPERSAMPLING)
        self._sheet = Image.new("RGBA", (width * self._samples, height * self._samples))
        self._pen = ImageDraw.Draw(self._sheet)

    def laid_over(self, picture: Image.Image) -> Image.Image:
        """An RGBA picture of the same size, with this on top."""
        return Image.alpha_composite(picture, self._sheet.reduce(self._samples))

    def lines(self, segments: Floats, color: str, width: float) -> None:
        """Line segments (N, 2, 2), edged with white so that they show on any colour."""
        ends = (segments * self._samples).reshape(-1, 4).tolist()
        for ink, thickness in ("white", 1.8 * width), (color, width):
            for each in ends:
                self._pen.line(each, ink, max(round(thickness * self._samples), 1))

    def disc(self, center: Floats, radius: float, color: str) -> None:
        """A filled circle."""
        corners = np.concatenate([center - radius, center + radius]) * self._samples
        self._pen.ellipse(corners.tolist(), color)

    def text(
        self, place: Floats | Sequence[float], text: str, size: float, color: str, anchor: str
    ) -> float:
        """Write one line, at one of Pillow's anchors such as "mm". Its width comes back."""
        font = _font(max(round(size * self._samples), 1))
        column, row = np.multiply(place, self._samples).tolist()
        boldness = round(size * self._samples / 60)
        self._pen.text((column, row), text, color, font, anchor, stroke_width=boldness)
        return float(font.getlength(text)) / self._samples

    def label(self, place: Floats, text: str, size: float, color: str) -> None:
        """Text edged with white, so that it shows on any colour, from the middle of its left."""
        font = _font(max(round(size * self._samples), 1))
        column, row = (place * self._samples).tolist()
        edge = round(size * self._samples / 7)
        self._pen.text((column, row), text, "white", font, "lm", stroke_width=edge)
        self.text(place, text, size, color, "lm")

    def leader(self, balloon: Balloon, radius: float, color: str, *, is_hidden: bool) -> None:
        """The line from a balloon of some `radius` to a dot at its tip: dashed, if `is_hidden`."""
        segments = np.array([balloon])
        if is_hidden:
            segments = divided(segments, radius / 3)[::2]
        self.lines(segments, color, radius / 11)
        self.disc(balloon.tip, radius / 4, "white")
        self.disc(balloon.tip, radius / 5.5, color)

    def balloon(
        self, center: Floats, radius: float, label: str, color: str, *, is_hidden: bool
    ) -> None:
        """A label on a disc of a colour. If `is_hidden`, the disc is white with a coloured rim."""
        self.disc(center, 1.08 * radius, "white")
        self.disc(center, radius, color)
        if is_hidden:
            self.disc(center, 0.9 * radius, "white")
        size = radius * min(1.0, 2.6 / max(len(label), 1))
        self.text(center, label, size, color if is_hidden else "white", "mm")

    def axes(self, origin: Floats, length: float, observer: Observer) -> None:
        """The directions of X, Y and Z as an observer sees them, less one that is seen end on."""
        in_view = observer.displacement.r.apply(np.eye(3))  # (axis, x y z)
        on_screen = in_view[:, 1:] * (1, -1)
        for (name, color), way in zip(AXIS_COLORS.items(), on_screen, strict=True):
            foreshortening = np.linalg.norm(way)
            if foreshortening > 0.1:
                end = origin + length * way
                self.lines(np.array([(origin, end)]), color, length / 16)
                self.text(end + 0.35 * length * way / foreshortening, name, length / 2, color, "mm")


def text_width(text: str, size: float) -> float:
    """How many pixels wide `Overlay.text` writes a line."""
    return float(_font(100).getlength(text)) * size / 100


@functools.lru_cache(maxsize=16)
def _font(size: int) -> Any:
    return ImageFont.load_default(size)

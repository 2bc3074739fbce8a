"""The strip of text at the foot of a marked picture. Sizes are in pixels."""

import math
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image

from scenegraph.support.messages import printable
from scenegraph.visual.lens import Lens
from scenegraph.visual.overlay import Overlay, text_width

INK = "#22262d"
#: The legend takes at most this share of the picture's height, and has at most this many lines.
_MOST_HEIGHT, _MOST_LINES = 0.3, 10
#: From one line to the next, in sizes of the text.
_LEADING = 1.55


class Line(NamedTuple):
    """A line of the legend, which starts with a small balloon if it has a `label`."""

    text: str
    color: str = INK
    label: str = ""
    is_hollow: bool = False


def text_size(lens: Lens) -> float:
    """The size of a picture's text, and the radius of its balloons."""
    return max(math.sqrt(lens.width * lens.height) / 65, 10)


def legend_height(lines: Sequence[Line], lens: Lens) -> int:
    """The height of the strip, which is zero if it has no lines or no room."""
    count = len(_fitting(lines, lens))
    return round((count + 0.5) * _LEADING * text_size(lens)) if count else 0


def legend(lines: Sequence[Line], lens: Lens) -> Image.Image:
    """The strip, in RGBA. It must have a height."""
    size, height = text_size(lens), legend_height(lines, lens)
    overlay = Overlay(lens.width, height)
    for index, line in enumerate(_fitting(lines, lens)):
        column, row = size, (index + 0.75) * _LEADING * size
        if line.label:
            center = np.array([column + 0.7 * size, row])
            overlay.balloon(center, 0.7 * size, line.label, line.color, is_hidden=line.is_hollow)
            column += 1.9 * size
        text = shortened(line.text, size, lens.width - column - size / 2)
        overlay.text((column, row), text, size, INK if line.label else line.color, "lm")
    return overlay.laid_over(Image.new("RGBA", (lens.width, height), "#f1f3f5"))


def shortened(text: str, size: float, width: float) -> str:
    """Text in ASCII, which the font has, without its middle if it is wider than `width`."""
    decomposed = unicodedata.normalize("NFKD", printable(text))
    unaccented = "".join(each for each in decomposed if not unicodedata.combining(each))
    whole = shown = unaccented.encode("ascii", "replace").decode()
    kept = min(len(whole) // 2, 200)
    while kept > 1 and text_width(shown, size) > width:
        kept -= 1
        shown = f"{whole[:kept]}...{whole[-kept:]}"
    return shown


def _fitting(lines: Sequence[Line], lens: Lens) -> list[Line]:
    """The lines that there is room for. The last counts the rest, if there are more."""
    room = min(int(_MOST_HEIGHT * lens.height / (_LEADING * text_size(lens))), _MOST_LINES)
    if len(lines) <= room or room < 2:
        return list(lines[:room])
    return [*lines[: room - 1], Line(f"and {len(lines) - room + 1:,} more")]

"""Colours, held as sRGB text: `#rrggbb`, or `#rrggbbaa` when not opaque."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenegraph.errors import BadValueError
from scenegraph.support import arguments
from scenegraph.support.messages import describe

type ColorLike = str | Sequence[float]

#: What a part with no colour is drawn in.
DEFAULT_COLOR = "#b0b7c0"

_HEX = re.compile(r"#(?:[0-9a-f]{3,4}|[0-9a-f]{6}|[0-9a-f]{8})")


def as_color(color: ColorLike | None) -> str | None:
    """From hex text, a CSS name, or 3 or 4 numbers that run from 0 to 1, or else to 255."""
    if color is None:
        return None
    channels = _from_text(color) if isinstance(color, str) else _from_numbers(color)
    if channels is None:
        raise BadValueError(
            'color must be like "#c33", "steelblue", (0.8, 0.2, 0.2) or (204, 51, 51); '
            f"got {describe(color)}"
        )
    is_opaque = channels[3:] == b"\xff"
    return "#" + (channels[:3] if is_opaque else channels).hex()


class Rgba(NamedTuple):
    """The sRGB channels and the opacity of a colour, from 0 to 1."""

    red: float
    green: float
    blue: float
    alpha: float


def rgba(color: str) -> Rgba:
    """The channels of a held colour."""
    red, green, blue, alpha = bytes.fromhex(color[1:].ljust(8, "f"))
    return Rgba(red / 255, green / 255, blue / 255, alpha / 255)


def color_bytes(colors: Iterable[str | None]) -> NDArray[np.uint8]:
    """Held colours as (N, 4) RGBA bytes, with the default for None."""
    channels = np.array([rgba(color or DEFAULT_COLOR) for color in colors])
    return np.rint(channels * 255).astype(np.uint8)


def linear_light(channel: float) -> float:
    """The intensity of light that an sRGB channel stands for. Both run from 0 to 1."""
    return channel / 12.92 if channel <= 0.04045 else ((channel + 0.055) / 1.055) ** 2.4


def _from_text(color: str) -> bytes | None:
    text = color.strip().lower()
    if _HEX.fullmatch(text):
        digits = text[1:]
        if len(digits) <= 4:  # "#c33" is short for "#cc3333"
            digits = "".join(2 * digit for digit in digits)
        return bytes.fromhex(digits)
    from PIL import ImageColor

    try:
        return bytes(ImageColor.getrgb(text))
    except ValueError:
        return None


def _from_numbers(color: Sequence[float]) -> bytes | None:
    channels = arguments.array(color, "color")
    if channels.shape not in ((3,), (4,)) or channels.min() < 0 or channels.max() > 255:
        return None
    if channels.max() <= 1:
        return bytes(round(255 * c) for c in channels)
    return None if (channels % 1).any() else bytes(int(c) for c in channels)

"""Colours, held as sRGB text: `#rrggbb`, or `#rrggbbaa` when not opaque."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TypeAlias

from scenegraph.errors import BadValueError
from scenegraph.support import arguments
from scenegraph.support.messages import describe

ColorLike: TypeAlias = str | Sequence[float]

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
    return "#" + channels[: 3 if channels[3:] == b"\xff" else 4].hex()


def rgba(color: str) -> tuple[float, float, float, float]:
    """The sRGB channels and the opacity of a held colour, from 0 to 1."""
    r, g, b, a = bytes.fromhex(color[1:].ljust(8, "f"))
    return r / 255, g / 255, b / 255, a / 255


def _from_text(color: str) -> bytes | None:
    text = color.strip().lower()
    if _HEX.fullmatch(text):
        return bytes.fromhex("".join(2 * c for c in text[1:]) if len(text) < 6 else text[1:])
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

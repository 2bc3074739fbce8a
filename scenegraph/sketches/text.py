"""`text`: the outlines of a font's glyphs."""

import functools
import io
import os
import unicodedata
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from fontTools.pens.basePen import BasePen
from fontTools.pens.boundsPen import BoundsPen
from fontTools.ttLib import TTFont

from scenegraph.errors import (
    BadTypeError,
    BadValueError,
    FileAccessError,
    FormatError,
    MissingFileError,
)
from scenegraph.sketches import arrangement
from scenegraph.sketches.biarcs import bezier_arcs
from scenegraph.sketches.edges import Edges
from scenegraph.sketches.region import Region
from scenegraph.sketches.sketch import Sketch, sketch_of
from scenegraph.support import arguments
from scenegraph.support.messages import describe, listing

#: From one baseline to the next, in heights of a capital.
_LINE_PITCH = 1.7


def text(string: str, *, size: float, font: str | os.PathLike[str] | None = None) -> Sketch:
    """Lettering that starts on its baseline at the origin. `size` is a capital's height in mm.

    `font` is the path of a TTF or OTF file. The default, Aileron, has little beyond ASCII. Curves
    become arcs within 0.001 mm. Further lines of the `string` go below the first.
    """
    if not isinstance(string, str):
        raise BadTypeError(f"string must be text, got {describe(string)}")
    height = arguments.positive(size, "size")
    lines = unicodedata.normalize("NFC", string).expandtabs(4).splitlines()
    typeface = _default_typeface() if font is None else _typeface_at(font)
    missing = [each for each in dict.fromkeys("".join(lines)) if ord(each) not in typeface.names]
    if missing:
        which = "the default font" if font is None else f"the font {str(font)!r}"
        raise BadValueError(f"{which} has no {listing(missing)}; give font= a TTF or OTF that has")

    scale = height / typeface.capital_height
    outline = functools.cache(lambda name: typeface.outline(name, scale))
    placed = []
    for number, line in enumerate(lines):
        names = [typeface.names[ord(character)] for character in line]
        pen = -1j * number * _LINE_PITCH * height
        for name, following in pairwise([*names, ""]):
            placed.append(outline(name).mapped(1, pen))
            pen += scale * typeface.advance(name, following)
    return sketch_of(arrangement.united(placed))


class _Typeface:
    """A font's glyphs, by name. Lengths are in its own units, unless a scale is given."""

    def __init__(self, data: bytes, path: Path | None = None) -> None:
        self._path = path
        font = TTFont(io.BytesIO(data), fontNumber=0)
        self.names: dict[int, str] = font.getBestCmap() or {}
        self._glyphs = font.getGlyphSet()
        tables = font["kern"].kernTables if "kern" in font else []
        self._kerning = getattr(tables[0], "kernTable", {}) if tables else {}
        bounds = BoundsPen(self._glyphs)
        if ord("H") in self.names:
            self._glyphs[self.names[ord("H")]].draw(bounds)
        stated = getattr(font.get("OS/2"), "sCapHeight", 0) or 0.7 * font["head"].unitsPerEm
        self.capital_height: float = bounds.bounds[3] if bounds.bounds else stated

    def advance(self, name: str, following: str) -> float:
        return self._glyphs[name].width + self._kerning.get((name, following), 0)

    def outline(self, name: str, scale: float) -> Region:
        pen = _EdgePen(self._glyphs, scale)
        try:
            self._glyphs[name].draw(pen)
        except Exception as error:  # a glyph is not decoded until now
            raise FormatError(f"its glyph {name!r} is damaged: {error}", path=self._path) from error
        return arrangement.filled(Edges.joined(pen.edges), arrangement.non_zero)


class _EdgePen(BasePen):  # type: ignore[misc]
    """Gathers a glyph's edges in mm. fontTools names the methods, and makes all curves cubic."""

    def __init__(self, glyphs: Any, scale: float) -> None:
        super().__init__(glyphs)
        self.edges: list[Edges] = []
        self._mm_per_unit = scale
        self._first_point = self._last_point = 0j

    def _moveTo(self, point: tuple[float, float]) -> None:
        self._first_point = self._last_point = complex(*point) * self._mm_per_unit

    def _lineTo(self, point: tuple[float, float]) -> None:
        self._line_to(complex(*point) * self._mm_per_unit)

    def _curveToOne(self, *points: tuple[float, float]) -> None:
        controls = [complex(*point) * self._mm_per_unit for point in points]
        self.edges.append(bezier_arcs([self._last_point, *controls]))
        self._last_point = controls[-1]

    def _closePath(self) -> None:
        self._line_to(self._first_point)

    def _line_to(self, point: complex) -> None:
        self.edges.append(Edges(np.array([self._last_point]), np.array([point]), np.zeros(1)))
        self._last_point = point


@functools.cache
def _default_typeface() -> _Typeface:
    """The one that is built into Pillow, and so is always there."""
    from PIL import ImageFont

    default: Any = ImageFont.load_default(size=10)
    return _Typeface(default.font_bytes)


def _typeface_at(font: object) -> _Typeface:
    if not isinstance(font, str | os.PathLike):
        raise BadTypeError(f"font must be the path of a TTF or OTF file, got {describe(font)}")
    path = Path(font).expanduser()
    if not path.is_file():
        raise MissingFileError("no such font file", path=path)
    try:
        return _Typeface(path.read_bytes(), path)
    except OSError as error:
        raise FileAccessError(f"cannot read it: {error.strerror}", path=path) from error
    except Exception as error:  # fontTools raises all kinds for a damaged table
        raise FormatError(f"it is no TTF or OTF font, or is damaged: {error}", path=path) from error

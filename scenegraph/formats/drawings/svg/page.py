"""The size of an SVG's page, and so of its user unit."""

import re
from typing import NamedTuple
from xml.etree.ElementTree import Element

from scenegraph.errors import FormatError
from scenegraph.formats.drawings.curves import Affine
from scenegraph.formats.drawings.svg import coordinates
from scenegraph.formats.drawings.svg.coordinates import MM_PER_PIXEL
from scenegraph.support.messages import warn

_PHYSICAL = re.compile(r"(mm|cm|in|pt|pc|q)\s*$", re.IGNORECASE)
#: How programs that have another number of pixels to an inch sign their files.
_OTHER_PIXELS = {
    "Illustrator": (re.compile(r'Generator: Adobe Illustrator|<svg[^<>]* data-name="'), 72),
    "Inkscape before 0.92": (re.compile(r'inkscape:version="0\.(?:[1-8]\d|9[01])'), 90),
}


class Page(NamedTuple):
    """The root element's viewport."""

    #: From user units to the sketch's mm. It keeps the origin, and negates y.
    to_sketch: Affine
    #: Its upper left corner and its size, in user units. The size is 0 if none is stated.
    corner: complex
    size: complex


def page_of(root: Element, text: str, scale: float | None) -> Page:
    """The page of a document whose source is `text`. `scale` overrides the mm in a user unit."""
    width, height = (_stated_pixels(root, name) for name in ("width", "height"))
    corner, size = coordinates.view_box(root) or (0j, complex(width, height))
    if scale is not None:
        return Page(Affine(scale, -1j * scale), corner, size)

    _warn_of_doubtful_unit(root, text, is_sized=bool(width or height))
    if width and height:
        to_pixels = coordinates.fitted_into(root, complex(width, height))
    else:
        factor = width / size.real if width else height / size.imag if height else 1
        to_pixels = Affine(factor, 1j * factor)
    to_sketch = Affine(MM_PER_PIXEL, -1j * MM_PER_PIXEL).after(to_pixels._replace(origin=0))
    return Page(to_sketch, corner, size)


def _stated_pixels(root: Element, name: str) -> float:
    """The page's width or height; 0 if that is left to whatever shows it."""
    text = _size_text(root, name)
    pixels = 0 if text.strip() in ("", "auto") else coordinates.length(text, whole=0)
    if pixels < 0:
        raise FormatError(f"its {name} is negative")
    return pixels


def _size_text(root: Element, name: str) -> str:
    """A width or a height in the root's style, or else in its attribute."""
    styled = re.search(rf"(?:^|;)\s*{name}\s*:\s*([\d.]+[a-z]{{2}})\b", root.get("style", ""))
    return styled[1] if styled else root.get(name, "")


def _warn_of_doubtful_unit(root: Element, text: str, is_sized: bool) -> None:
    is_physical = any(_PHYSICAL.search(_size_text(root, name)) for name in ("width", "height"))
    if is_physical and coordinates.view_box(root) is not None:
        return
    for program, (signature, per_inch) in _OTHER_PIXELS.items():
        if signature.search(text):
            warn(
                f"it is read at 96 px an inch, but seems to be from {program}, which has "
                f"{per_inch}; if so, give units=25.4/{per_inch}"
            )
            return
    if not is_sized:
        warn("it states no size, so it is read at 96 px an inch; give units= if that is wrong")

"""SVG's numbers, lengths, transforms and viewports."""

import re
from xml.etree.ElementTree import Element

import svgelements

from scenegraph.errors import FormatError
from scenegraph.formats.drawings.curves import Affine
from scenegraph.support.messages import describe

NUMBER = r"[-+]?(?>\d+\.?\d*|\.\d+)(?>[eE][-+]?\d+)?"
MM_PER_PIXEL = 25.4 / 96

_PIXELS_BY_UNIT = {
    "": 1, "px": 1, "in": 96, "pt": 96 / 72, "pc": 16, "cm": 96 / 2.54, "mm": 96 / 25.4,
    "q": 96 / 101.6,
}  # fmt: skip
_LENGTH = re.compile(rf"\s*({NUMBER})\s*([a-z%]*)\s*", re.IGNORECASE)
_FUNCTION = re.compile(r"(\w+)\s*\(([^()]*)\)")
#: How many numbers each kind of transform may have.
_ARITIES = {
    "matrix": (6,), "translate": (1, 2), "scale": (1, 2), "rotate": (1, 3), "skewx": (1,),
    "skewy": (1,), "translatex": (1,), "translatey": (1,), "scalex": (1,), "scaley": (1,),
}  # fmt: skip
_ALIGNMENTS = {"Min": 0.0, "Mid": 0.5, "Max": 1.0}


def numbers(text: str) -> list[float]:
    """Those of a list, with commas or spaces between."""
    if re.sub(NUMBER, "", text).strip(", \t\n"):
        raise FormatError(f"{describe(text)} is not a list of numbers")
    return [float(each) for each in re.findall(NUMBER, text)]


def length(text: str, whole: float) -> float:
    """A length in user units. A percentage is of `whole`."""
    match = _LENGTH.fullmatch(text)
    if match is None or match[2].lower() not in (*_PIXELS_BY_UNIT, "%"):
        raise FormatError(f"{describe(text)} is not a length in px, mm, cm, in, pt, pc or %")
    unit = match[2].lower()
    return float(match[1]) * (whole / 100 if unit == "%" else _PIXELS_BY_UNIT[unit])


def transform(text: str) -> Affine:
    """The map of a `transform`. svgelements skips what it cannot parse, so it is checked here."""
    plain = re.sub("px|deg|^none$", "", text.lower().strip())
    if not plain:
        return Affine()
    steps = [(name, numbers(values)) for name, values in _FUNCTION.findall(plain)]
    is_sound = all(len(values) in _ARITIES.get(name, ()) for name, values in steps)
    if not is_sound or _FUNCTION.sub("", plain).strip(", \t\n"):
        raise FormatError(f"the transform {describe(text)} cannot be read")
    try:
        m = svgelements.Matrix(" ".join(f"{name}{tuple(values)}" for name, values in steps))
    except ArithmeticError, ValueError, IndexError, TypeError:
        raise FormatError(f"the transform {describe(text)} is out of range") from None
    return Affine(complex(m.a, m.b), complex(m.c, m.d), complex(m.e, m.f))


def view_box(element: Element) -> tuple[complex, complex] | None:
    """The corner and the size of an element's `viewBox`; None if it has none."""
    values = numbers(element.get("viewBox", ""))
    if not values:
        return None
    if len(values) != 4 or min(values[2:]) <= 0:
        raise FormatError(f"the viewBox {describe(element.get('viewBox'))} is not a rectangle")
    return complex(*values[:2]), complex(*values[2:])


def fitted_into(element: Element, size: complex) -> Affine:
    """The map of an element's `viewBox` into a viewport of some size at the origin."""
    box = view_box(element)
    if box is None:
        return Affine()
    corner, box_size = box
    x_scale, y_scale = size.real / box_size.real, size.imag / box_size.imag
    rule = element.get("preserveAspectRatio", "")
    if "none" not in rule:
        x_scale = y_scale = (max if "slice" in rule else min)(x_scale, y_scale)
    scaling = Affine(x_scale, 1j * y_scale)

    alignment = re.search("x(Min|Mid|Max)Y(Min|Mid|Max)", rule)
    x_share, y_share = map(
        _ALIGNMENTS.__getitem__, alignment.groups() if alignment else ["Mid"] * 2
    )
    spare = size - scaling.apply(box_size)
    margin = complex(spare.real * x_share, spare.imag * y_share)
    return scaling._replace(origin=margin - scaling.apply(corner))

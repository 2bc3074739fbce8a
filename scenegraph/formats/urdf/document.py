"""The XML of a URDF as robots really have it, and the values in its attributes."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from scenegraph.algebra.displacement import IDENTITY, Displacement
from scenegraph.algebra.quaternion import Quaternion
from scenegraph.errors import FormatError
from scenegraph.formats import files
from scenegraph.support.messages import describe, listing, warn

#: URDF is in metres, radians and kilograms.
MM, DEGREES, GRAMS = 1000.0, 180 / math.pi, 1000.0

_LINE = " line"  # no attribute of a file can have this name
_IGNORED = re.compile(r"<!--.*?(?:-->|\Z)|<\?xml\s[^<>]*>", re.DOTALL)
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
_XACRO = "; it is a xacro template, so expand it with xacro first"


class Notes:
    """What was left out, changed or assumed, gathered into one warning of each kind."""

    def __init__(self) -> None:
        self._names: dict[str, dict[str, None]] = {}

    def add(self, message: str, name: str) -> None:
        """Note that `message` holds for `name`."""
        self._names.setdefault(message, {})[name] = None

    def issue(self, source: object) -> None:
        """Give the warnings."""
        for message, names in self._names.items():
            warn(f"{source}: {message}: {listing(names, most=20)}")


def parse(data: bytes, notes: Notes) -> Element:
    """The `<robot>` element.

    ROS's own parser is lax, so files in use have undeclared prefixes, `--` inside comments and a
    licence above the declaration. Hence expat without namespaces, and comments taken out first.
    """
    text = _IGNORED.sub(lambda found: "\n" * found[0].count("\n"), files.xml_text(data))
    if not text.strip():
        raise FormatError("it is empty")
    builder, parser = TreeBuilder(), expat.ParserCreate()

    def start(tag: str, attributes: dict[str, str]) -> None:
        builder.start(tag, attributes | {_LINE: str(parser.CurrentLineNumber)})

    parser.StartElementHandler, parser.EndElementHandler = start, builder.end
    try:
        parser.Parse(text.rstrip("\0 \n"), True)
    except expat.ExpatError as error:
        raise FormatError(f"it is not well-formed XML, or is truncated: {error}") from None
    robot = builder.close()
    if robot.tag != "robot":
        raise FormatError(f"its root element is <{robot.tag}>, where a URDF has <robot>")
    macros = [element.tag for element in robot.iter() if element.tag.startswith("xacro:")]
    if robot.find("link") is None:
        raise FormatError("it has no links" + _XACRO * bool(macros))
    for tag in macros:
        notes.add("left out xacro elements, which must be expanded by xacro", tag)
    return robot


def fault(element: Element, problem: str) -> FormatError:
    """The error for something wrong with an element."""
    name = f" name={element.get('name')!r}" if element.get("name") else ""
    return FormatError(f"line {element.get(_LINE)}: <{element.tag}{name}> {problem}")


def text(element: Element, attribute: str) -> str:
    """An attribute that must be there."""
    if not (value := element.get(attribute, "").strip()):
        raise fault(element, f"has no {attribute}")
    return value


def numbers(
    element: Element | None, attribute: str, *counts: int, default: Sequence[float] | None = None
) -> list[float]:
    """An attribute of so many numbers, which must be there unless it has a `default`."""
    if default is not None and (element is None or not element.get(attribute, "").strip()):
        return list(default)
    assert element is not None
    given = text(element, attribute)
    words = re.sub(r",(\s|$)", " ", given).split()  # a comma before a digit may be a decimal one
    if len(words) in counts and all(map(_NUMBER.fullmatch, words)):
        values = [float(word) for word in words]
        if all(map(math.isfinite, values)):
            return values
    expected = "a number" if counts[0] == 1 else f"{counts[0]} numbers"
    hint = _XACRO if "$" in given else " (with decimal points, and spaces between)" * ("," in given)
    raise fault(element, f"needs {expected} for {attribute}, got {describe(given)}{hint}")


def number(element: Element | None, attribute: str, default: float | None = None) -> float:
    """An attribute of one number."""
    return numbers(element, attribute, 1, default=None if default is None else [default])[0]


def origin(holder: Element, unit: float) -> Displacement:
    """The `<origin>` in an element whose lengths are in units of `unit` mm."""
    if (element := holder.find("origin")) is None:
        return IDENTITY
    shift = [unit * value for value in numbers(element, "xyz", 3, default=(0, 0, 0))]
    if "quat_xyzw" in element.attrib:
        return Displacement(shift, Quaternion.from_xyzw(numbers(element, "quat_xyzw", 4)))
    angles = map(math.degrees, numbers(element, "rpy", 3, default=(0, 0, 0)))
    return Displacement(shift, Quaternion.from_rpy(*angles))

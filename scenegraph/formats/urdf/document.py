"""The XML of a URDF as robots really have it, and the values in its attributes."""

import math
import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from scenegraph.algebra.displacement import IDENTITY, Displacement
from scenegraph.algebra.quaternion import Quaternion
from scenegraph.errors import FormatError
from scenegraph.formats import xml_files
from scenegraph.formats.notes import Notes
from scenegraph.formats.urdf import markup
from scenegraph.support.messages import describe

#: The attribute that says where an element is written. No attribute of a file can have this name.
_PLACE = " place"
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
#: A comma that only separates. One that stands before a digit may be a decimal comma.
_SEPARATING_COMMA = re.compile(r",(\s|$)")
_EXPRESSION = re.compile(r"\$\{|\$\((arg|eval|env|optenv)\s")
_XACRO_HINT = "; it is xacro, which is expanded only in a file that is loaded by its own name"


def parse(data: bytes, notes: Notes) -> Element:
    """The `<robot>` element of a file that is read as it stands. It has links."""
    robot = root_of(xml_files.xml_text(data))
    if robot.find("link") is None:
        raise FormatError(f"it has no links{xacro_hint(robot)}")
    for tag in _xacro_tags(robot):
        notes.add("left out xacro elements, which must be expanded by xacro", tag)
    return robot


def root_of(xml: str) -> Element:
    """The `<robot>` element.

    ROS's own parser is lax, so files in use have undeclared prefixes, a bare `&`, `--` inside
    comments and a licence above the declaration. Hence expat without namespaces, and `markup`.
    """
    if not xml.strip():
        raise FormatError("it is empty")
    try:
        robot = _parse_with_line_numbers(xml)
    except FormatError:
        robot = _parse_with_line_numbers(markup.tags_alone(xml))
    if robot.tag != "robot":
        raise FormatError(f"its root element is <{robot.tag}>, where a URDF has <robot>")
    return robot


def is_xacro(data: bytes) -> bool:
    """Whether a URDF has xacro's elements, or its expressions in the attributes that are read."""
    xml = xml_files.xml_text(data)
    if "<xacro:" not in xml and not _EXPRESSION.search(xml):
        return False
    robot = root_of(xml)
    read = [*robot.iterfind("link"), *robot.iterfind("joint")]
    values = (value for top in read for each in top.iter() for value in each.attrib.values())
    return bool(_xacro_tags(robot)) or any(map(_EXPRESSION.search, values))


def xacro_hint(robot: Element) -> str:
    """What to end a message about missing links with, if macros may make them; or nothing."""
    return _XACRO_HINT if _xacro_tags(robot) else ""


def _xacro_tags(robot: Element) -> list[str]:
    return [element.tag for element in robot.iter() if element.tag.startswith("xacro:")]


def _parse_with_line_numbers(xml: str) -> Element:
    """The root element. Every element has its line in the attribute `_PLACE`."""
    builder = TreeBuilder()
    parser = expat.ParserCreate()

    def start(tag: str, attributes: dict[str, str]) -> None:
        builder.start(tag, attributes | {_PLACE: f"line {parser.CurrentLineNumber}"})

    parser.StartElementHandler = start
    parser.EndElementHandler = builder.end
    try:
        parser.Parse(xml, True)
    except expat.ExpatError as error:
        problem = f"{expat.ErrorString(error.code)}: line {error.lineno}"
        raise FormatError(f"it is not well-formed XML, or is truncated: {problem}") from None
    return builder.close()


def set_place(element: Element, place: str) -> None:
    """Say where an element is written, for errors to name in place of its line."""
    element.set(_PLACE, place)


def error_at(element: Element, problem: str) -> FormatError:
    """The error for something wrong with an element, which names it and its line."""
    name = f" name={element.get('name')!r}" if element.get("name") else ""
    return FormatError(f"{element.get(_PLACE)}: <{element.tag}{name}> {problem}")


def text(element: Element, attribute: str) -> str:
    """An attribute that must be there, without the spaces round it."""
    value = element.get(attribute, "").strip()
    if not value:
        raise error_at(element, f"has no {attribute}")
    return value


def numbers(
    element: Element | None, attribute: str, *counts: int, default: Sequence[float] | None = None
) -> list[float]:
    """The finite numbers in an attribute, which must be as many as one of `counts`.

    The element and the attribute must be there, unless there is a `default`.
    """
    is_missing = element is None or not element.get(attribute, "").strip()
    if is_missing and default is not None:
        return list(default)
    assert element is not None
    given = text(element, attribute)
    words = _SEPARATING_COMMA.sub(" ", given).split()
    if len(words) in counts and all(map(_NUMBER.fullmatch, words)):
        values = [float(word) for word in words]
        if all(map(math.isfinite, values)):
            return values
    expected = "a number" if counts[0] == 1 else f"{counts[0]} numbers"
    problem = f"needs {expected} for {attribute}, got {describe(given)}{_hint(given)}"
    raise error_at(element, problem)


def _hint(given: str) -> str:
    """The likely reason why some text is not numbers, to end a message with; or nothing."""
    if "$" in given:
        return _XACRO_HINT
    if "," in given:
        return " (with decimal points, and spaces between)"
    return ""


def number(element: Element | None, attribute: str, default: float | None = None) -> float:
    """The one number in an attribute, which must be there unless there is a `default`."""
    return numbers(element, attribute, 1, default=None if default is None else [default])[0]


def origin(holder: Element, mm_per_unit: float) -> Displacement:
    """The pose that the `<origin>` in an element gives; the identity if there is none."""
    element = holder.find("origin")
    if element is None:
        return IDENTITY
    shift = [mm_per_unit * value for value in numbers(element, "xyz", 3, default=(0, 0, 0))]
    if "quat_xyzw" in element.attrib:
        return Displacement(shift, Quaternion.from_xyzw(numbers(element, "quat_xyzw", 4)))
    roll, pitch, yaw = map(math.degrees, numbers(element, "rpy", 3, default=(0, 0, 0)))
    return Displacement(shift, Quaternion.from_rpy(roll, pitch, yaw))

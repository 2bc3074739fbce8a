"""The `d` of an SVG path, as subpaths of lines, arcs and cubics.

svgelements stops without a word at a character that it does not know, so this is our own.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from scenegraph.errors import FormatError
from scenegraph.formats.drawings.svg.coordinates import NUMBER
from scenegraph.support.messages import describe

#: Each command's arguments: `n` for a number, and `f` for a flag, which needs no space after it.
_SIGNATURES = {
    "M": "nn", "L": "nn", "H": "n", "V": "n", "C": "nnnnnn", "S": "nnnn", "Q": "nnnn", "T": "nn",
    "A": "nnnffnn", "Z": "",
}  # fmt: skip
_ARGUMENT = {"n": rf"[\s,]*({NUMBER})", "f": r"[\s,]*([01])"}
_ARGUMENTS = {
    command: re.compile("".join(_ARGUMENT[kind] for kind in signature))
    for command, signature in _SIGNATURES.items()
}
_COMMAND = re.compile(rf"[\s,]*([{''.join(_SIGNATURES)}])", re.IGNORECASE | re.ASCII)


class Line(NamedTuple):
    """A straight segment."""

    start: complex
    end: complex


class Cubic(NamedTuple):
    """A Bézier curve, by its four control points."""

    start: complex
    first_control: complex
    second_control: complex
    end: complex


class Arc(NamedTuple):
    """An arc of an ellipse, as the A command gives it."""

    start: complex
    end: complex
    x_radius: float
    y_radius: float
    degrees: float = 0.0  # by which the ellipse is turned
    is_large: bool = False
    is_positive: bool = True  # whether it turns from +x toward +y


type Segment = Line | Cubic | Arc


def subpaths(data: str) -> list[list[Segment]]:
    """The segments of each subpath that has any. One that is closed ends where it started."""
    found: list[list[Segment]] = [[]]
    here = first = 0j
    control, previous = 0j, ""
    for letter, values in _commands(data):
        command = letter.upper()
        points = _points(command, values, here, is_relative=letter.islower())
        if command in "ST":  # the first control point mirrors the last, of a curve of its kind
            is_smooth = previous in (("C", "S") if command == "S" else ("Q", "T"))
            points.insert(0, 2 * here - control if is_smooth else here)
        end = first if command == "Z" else points[-1]

        if command == "M":
            first = end
        elif command in "CS":
            control = points[1]
            found[-1].append(Cubic(here, points[0], control, end))
        elif command in "QT":
            control = points[0]
            found[-1].append(Cubic(here, (here + 2 * control) / 3, (end + 2 * control) / 3, end))
        elif command == "A" and values[0] and values[1] and end != here:
            rx, ry, degrees, is_large, is_positive = values[:5]
            arc = Arc(here, end, abs(rx), abs(ry), degrees, bool(is_large), bool(is_positive))
            found[-1].append(arc)
        elif end != here:
            found[-1].append(Line(here, end))

        if command in "MZ":
            found.append([])
        here, previous = end, command
    return [segments for segments in found if segments]


def _points(command: str, values: list[float], here: complex, is_relative: bool) -> list[complex]:
    """The absolute points among a command's arguments."""
    origin = here if is_relative else 0j
    if command == "H":
        return [complex(origin.real + values[0], here.imag)]
    if command == "V":
        return [complex(here.real, origin.imag + values[0])]
    pairs = values[5:] if command == "A" else values
    return [origin + complex(x, y) for x, y in zip(pairs[::2], pairs[1::2], strict=True)]


def _commands(data: str) -> Iterator[tuple[str, list[float]]]:
    """Each command's letter and arguments, with those that are repeated spelled out."""
    data = data.rstrip(", \t\n")
    position, letter = 0, ""
    while position < len(data):
        if named := _COMMAND.match(data, position):
            letter, position = named[1], named.end()
        else:
            letter = {"M": "L", "m": "l", "Z": "", "z": ""}.get(letter, letter)
        arguments = _ARGUMENTS[letter.upper()].match(data, position) if letter else None
        if arguments is None:
            rest = describe(data[position : position + 20])
            raise FormatError(f"its path data cannot be read from character {position + 1}: {rest}")
        yield letter, [float(each) for each in arguments.groups()]
        position = arguments.end()

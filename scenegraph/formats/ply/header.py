"""A PLY file's header, which declares elements (tables) and their properties (columns)."""

import re
from typing import NamedTuple

from scenegraph.errors import FormatError
from scenegraph.formats import decoding
from scenegraph.support import limits
from scenegraph.support.messages import describe

#: The properties of a colour.
CHANNELS = ("red", "green", "blue", "alpha")

#: For each of PLY's types, the code that `struct` and NumPy share.
_TYPE_CODES = {
    "char": "b", "int8": "b", "uchar": "B", "uint8": "B",
    "short": "h", "int16": "h", "ushort": "H", "uint16": "H",
    "int": "i", "int32": "i", "uint": "I", "uint32": "I",
    "int64": "q", "uint64": "Q",
    "float16": "e", "float": "f", "float32": "f", "double": "d", "float64": "d",
}  # fmt: skip
_BYTE_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}


class Property(NamedTuple):
    """A number in each row of an element, or a list of numbers that starts with its length."""

    name: str
    type_code: str
    length_code: str | None  # None unless it is a list


class Element(NamedTuple):
    """A table, such as the vertices or the faces."""

    name: str
    row_count: int
    properties: list[Property]


class Header(NamedTuple):
    """What a file says of its data."""

    text: str
    byte_order: str  # "<" or ">"; "" if the data is text
    elements: list[Element]


def split(data: bytes) -> tuple[Header, memoryview]:
    """A file's header, and the data that follows it."""
    if decoding.evident_encoding(data) not in (None, "utf-8-sig"):
        data = decoding.decode(data).encode()
    if not re.match(rb"(?i)(\xef\xbb\xbf)?\s*ply\s", data):
        raise FormatError(f"it is not PLY: it starts with {describe(data[:20])}")
    last_line = re.search(rb"(?i)(?P<before>[\r\n])[ \t]*end_header[ \t]*(?P<end>\r*\n|\r|$)", data)
    if last_line is None:
        raise FormatError("it is truncated: its header has no end_header")
    data_start = last_line.end()
    if last_line["before"] == b"\r" and last_line["end"] == b"\r\n":
        data_start -= 1  # where lines end in CR alone, a line feed is the first byte of the data
    return _parsed(decoding.decode(data[: last_line.start()])), memoryview(data)[data_start:]


def _parsed(text: str) -> Header:
    """The header that some lines declare. Comments, and lines of unknown kinds, are passed over."""
    byte_order = None
    elements: list[Element] = []
    for number, line in enumerate(text.lower().split("\n"), 1):
        match line.split():
            case ["format", kind, *_] if kind in _BYTE_ORDERS:
                byte_order = _BYTE_ORDERS[kind]
            case ["element", name, count] if count.isdecimal():
                elements.append(Element(name, int(count), []))
                if name == "face":
                    limits.check_triangles(int(count))
            case ["property", kind, name] if elements and kind in _TYPE_CODES:
                elements[-1].properties.append(Property(name, _TYPE_CODES[kind], None))
            case ["property", "list", length, kind, name] if (
                elements and length in _TYPE_CODES and kind in _TYPE_CODES
            ):
                a_list = Property(name, _TYPE_CODES[kind], _TYPE_CODES[length])
                elements[-1].properties.append(a_list)
            case ["format" | "element" | "property", *_]:
                raise FormatError(f"line {number} of its header is not valid: {describe(line)}")
    if byte_order is None:
        raise FormatError("its header has no format line")
    return Header(text, byte_order, elements)

"""Reading XML without the danger of entities, and writing it."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from scenegraph.errors import FormatError
from scenegraph.formats import decoding

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

#: An `&` that starts neither a character's number nor one of XML's five entities.
_BARE_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#[0-9]+|#x[0-9a-fA-F]+);)")


def xml_text(data: bytes) -> str:
    """An XML document as text without its declaration. One that defines entities is refused."""
    text = decoding.decode(data, _declared_code_page(data))
    if "<!ENTITY" in text:
        raise FormatError("it defines XML entities, which are not allowed")
    declaration = re.match(r"\s*<\?xml[^>]*\?>", text, re.IGNORECASE)
    if declaration is None:
        return text
    line_breaks = "\n" * declaration[0].count("\n")  # so that an error's line number stays true
    return line_breaks + text[declaration.end() :]


def _declared_code_page(data: bytes) -> str | None:
    """The encoding that a document declares, unless it is a UTF, which the bytes show better."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)", data[:200])
    if declared is None:
        return None
    encoding = declared[1].decode("ascii").lower()
    return None if encoding.startswith("utf") else encoding


def parse_xml(data: bytes | str) -> Element:
    """The root element of a document, given as bytes or as the result of `xml_text`."""
    from xml.etree import ElementTree

    try:
        return ElementTree.fromstring(xml_text(data) if isinstance(data, bytes) else data)
    except ElementTree.ParseError as error:
        raise FormatError(f"it is not well-formed XML, or is truncated: {error}") from None


def document(root: Element) -> bytes:
    """A whole file: the declaration, then `root`, which is indented in place."""
    from xml.etree import ElementTree

    ElementTree.indent(root)
    text = ElementTree.tostring(root, "unicode")
    return f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n'.encode()


def escape_bare_ampersands(xml: str) -> str:
    """XML in which an `&` that was written unescaped, as in `R&D`, stands for itself."""
    return _BARE_AMPERSAND.sub("&amp;", xml)


def xml_safe(text: str) -> str:
    """Text with the characters that XML cannot hold replaced. It still needs escaping."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)

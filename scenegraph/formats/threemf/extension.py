"""Our optional 3MF extension: what the core cannot say of a tree. docs/3mf.md specifies it."""

import re
from urllib.parse import quote, unquote
from xml.etree.ElementTree import Element

from scenegraph.errors import FormatError
from scenegraph.formats import numerals
from scenegraph.parts.materials import Material
from scenegraph.support.messages import describe, warn

NAMESPACE = "urn:scenegraph:3mf:1"
#: What the extension's names start with, once ElementTree has read them.
PREFIX = f"{{{NAMESPACE}}}"

#: lib3mf reads no element over 64 kB, and no numbered character reference.
_LONGEST_TEXT = 1000
_CONTROL_CHARACTERS = "\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff"
_CONTROL = re.compile(f"[{_CONTROL_CHARACTERS}]")
_NEEDS_PERCENT_ENCODING = re.compile(f"[{_CONTROL_CHARACTERS}%&<>\"']")
_XML_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"})


# Writing


def core_text(text: str) -> str:
    """Text for a core attribute or element: escaped, with a space for each control character."""
    return _CONTROL.sub(" ", text[:_LONGEST_TEXT]).translate(_XML_ESCAPES)


class Attributes:
    """Spells the extension's attributes for one file. It warns once of each text that is cut."""

    def __init__(self) -> None:
        self._cut: set[tuple[str, str]] = set()  # keys and their texts

    def text(self, key: str, text: str | None) -> str:
        """One attribute, with its leading space; nothing for None."""
        if text is None:
            return ""
        if len(text) > _LONGEST_TEXT and (key, text) not in self._cut:
            self._cut.add((key, text))
            warn(
                f"the {key} {text[:40]!r}… is cut to {_LONGEST_TEXT:,} characters "
                "for other 3MF readers"
            )
        return f' sg:{key}="{_NEEDS_PERCENT_ENCODING.sub(_percent_encoded, text[:_LONGEST_TEXT])}"'

    def appearance(self, color: str | None, material: Material | None) -> str:
        """Those for the colour and the material that a node or a definition sets itself."""
        text = self.text("color", color)
        if material is not None:
            text += self.text("material", material.name)
            if material.density is not None:
                text += self.text("density", repr(material.density))
            text += self.text("materialcolor", material.color)
        return text


def _percent_encoded(character: re.Match[str]) -> str:
    return quote(character[0], errors="surrogatepass")


# Reading


def read_text(element: Element, key: str) -> str | None:
    """The text that `Attributes` wrote on an element; None if there is none."""
    value = element.get(PREFIX + key)
    if not value or "%" not in value:
        return value
    try:
        return unquote(value, errors="surrogatepass")
    except UnicodeError:
        raise FormatError(f"sg:{key} is not percent-encoded UTF-8: {describe(value)}") from None


def read_number(element: Element, key: str) -> float | None:
    """The number that `Attributes` wrote on an element; None if there is none."""
    text = read_text(element, key)
    return numerals.floats([text]).item() if text else None


def read_material(element: Element) -> Material | None:
    """The material that `Attributes` wrote on an element; None if there is none."""
    name = read_text(element, "material")
    if name is None:
        return None
    return Material(name, read_number(element, "density"), read_text(element, "materialcolor"))

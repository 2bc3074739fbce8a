"""Our optional 3MF extension: what the core cannot say of a tree. docs/3mf.md specifies it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote, unquote

from scenegraph.parts.materials import Material
from scenegraph.support.messages import warn

NAMESPACE = "urn:scenegraph:3mf:1"
#: What the extension's names start with, once ElementTree has read them.
PREFIX = f"{{{NAMESPACE}}}"

#: lib3mf reads no element over 64 kB, and no numbered character reference.
_LONGEST = 1000
_CONTROLS = "\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff"
_UNSAFE = re.compile(f"[{_CONTROLS}%&<>\"']")
_CONTROL = re.compile(f"[{_CONTROLS}]")
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"})


def plain(text: str) -> str:
    """Text for a core attribute or element: escaped, with a space for each control character."""
    return _CONTROL.sub(" ", text[:_LONGEST]).translate(_ESCAPES)


def attribute(key: str, text: str | None) -> str:
    """One of the extension's attributes, with its leading space; nothing for None."""
    if text is None:
        return ""
    if len(text) > _LONGEST:
        warn(f"the {key} {text[:40]!r}… is cut to {_LONGEST:,} characters for other 3MF readers")
    return f' sg:{key}="{_UNSAFE.sub(_percent, text[:_LONGEST])}"'


def _percent(match: re.Match[str]) -> str:
    return quote(match[0], errors="surrogatepass")


def look(color: str | None, material: Material | None) -> str:
    """The attributes for the colour and the material that a node or a definition sets itself."""
    text = attribute("color", color)
    if material is not None:
        density = None if material.density is None else repr(material.density)
        text += attribute("material", material.name) + attribute("density", density)
        text += attribute("materialcolor", material.color)
    return text


def text(given: Mapping[str, str], key: str) -> str | None:
    """The inverse of `attribute`, on an element's attributes."""
    value = given.get(PREFIX + key)
    return unquote(value, errors="surrogatepass") if value and "%" in value else value


def material(given: Mapping[str, str]) -> dict[str, Any]:
    """The material that `look` wrote, as `{"material": ...}`, or else nothing."""
    if (name := text(given, "material")) is None:
        return {}
    density, color = text(given, "density"), text(given, "materialcolor")
    return {"material": Material(name, float(density) if density else None, color)}

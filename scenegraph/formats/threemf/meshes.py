"""The vertices and triangles of a model part, as arrays.

An XML tree of a million triangles is slow and large. So lists in the usual spelling are read with
a regular expression and cut out of the text; any other is left for the XML parser.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.errors import FormatError
from scenegraph.support.types import Ints

_FURTHER = r'((?:\s+[\w:.-]+="[^"<&]*")*)\s*'
_ATTRIBUTE = re.compile(r'([\w:.-]+)="([^"]*)"')
_START = re.compile(r"<(vertices|triangles)>")
#: The attribute that is left in place of a list's contents.
_MARK = "scenegraph-list"
_CHARACTERS_AT_ONCE = 1 << 20


class _Kind(NamedTuple):
    tag: str
    columns: tuple[str, ...]
    dtype: type
    pattern: re.Pattern[str]


def _kind(tag: str, columns: tuple[str, ...], dtype: type, number: str) -> _Kind:
    values = "".join(rf'\s+{column}="({number})"' for column in columns)
    pattern = f"<{tag}{values}{_FURTHER}(?:/>|></{tag}>)"
    return _Kind(tag, columns, dtype, re.compile(pattern, re.ASCII))


_KINDS = {
    "vertices": _kind("vertex", ("x", "y", "z"), np.float64, r"[-+.\deE]+"),
    "triangles": _kind("triangle", ("v1", "v2", "v3"), np.intp, r"\d{1,10}"),
}


class Rows(NamedTuple):
    """A list's numbers (N, 3), the distinct sets of further attributes, and each row's set."""

    numbers: Any
    further: list[Mapping[str, str]]
    which: Ints


def local_name(element: Element) -> str:
    """An element's tag without its namespace."""
    return element.tag.rpartition("}")[2]


class Lists:
    """The lists of one document. `text` is what is left of it to parse."""

    def __init__(self, text: str) -> None:
        self._cut: dict[str, Rows] = {}
        kept, done, at = [], 0, 0
        while (start := _START.search(text, at)) and (
            (end := text.find(f"</{start[1]}>", start.end())) >= 0
        ):
            if (rows := _matched(text, start.end(), end, _KINDS[start[1]])) is not None:
                self._cut[mark := str(len(self._cut))] = rows
                lines = "\n" * text.count("\n", start.end(), end)  # errors keep their line numbers
                kept += [text[done : start.end() - 1], f' {_MARK}="{mark}">{lines}']
                done = end
            at = end
        self.text = "".join([*kept, text[done:]])

    def rows(self, mesh: Element, name: str) -> Rows:
        """A mesh's `"vertices"` or `"triangles"`."""
        kind, namespace = _KINDS[name], mesh.tag.removesuffix("mesh")
        found = mesh.findall(namespace + name)
        if len(found) > 1:
            raise FormatError(f"a mesh has {len(found)} lists of {name}")
        if found and (mark := found[0].get(_MARK)) in self._cut:
            return self._cut[mark]
        elements = [each for holder in found for each in holder if each.tag.startswith(namespace)]
        if odd := {each.tag for each in elements} - {namespace + kind.tag}:
            raise FormatError(f"its {name} hold a <{odd.pop().rpartition('}')[2]}>")
        try:
            values = [[each.attrib.pop(column) for each in elements] for column in kind.columns]
            numbers: Any = np.array(values, kind.dtype).T
        except KeyError as error:
            raise FormatError(f"a {kind.tag} has no {error}") from None
        except (ValueError, OverflowError) as error:
            raise FormatError(f"a {kind.tag} holds a bad number ({error})") from None
        place: dict[Any, int] = {}
        index = [place.setdefault(tuple(each.items()), len(place)) for each in elements]
        return Rows(numbers, [dict(items) for items in place], np.array(index, np.intp))


def _matched(text: str, start: int, end: int, kind: _Kind) -> Rows | None:
    """The rows between two places in a text, if there is nothing else between them."""
    blocks: list[Any] = [np.zeros((0, 3), kind.dtype)]
    indices = [np.zeros(0, np.intp)]
    place: dict[str, int] = {}
    for chunk in _chunks(text, start, end):
        pieces = kind.pattern.split(chunk)  # what lies between, three numbers, the rest, and again
        if "".join(pieces[::5]).strip():
            return None
        further = pieces[4::5]
        if len(set(further)) == 1:
            indices.append(np.full(len(further), place.setdefault(further[0], len(place))))
        else:
            indices.append(np.array([place.setdefault(f, len(place)) for f in further], np.intp))
        del pieces[4::5], pieces[::4]
        try:
            if kind.dtype is np.intp:  # these are plain digits, which this reads fastest
                blocks.append(np.fromstring(" ".join(pieces), np.intp, sep=" ").reshape(-1, 3))
            else:
                blocks.append(np.array(pieces, kind.dtype).reshape(-1, 3))
        except ValueError:
            return None
    sets: list[Mapping[str, str]] = [dict(_ATTRIBUTE.findall(further)) for further in place]
    return Rows(np.concatenate(blocks), sets, np.concatenate(indices))


def _chunks(text: str, start: int, end: int) -> Iterator[str]:
    while start < end:
        stop = text.find("<", start + _CHARACTERS_AT_ONCE, end)
        yield text[start : (start := end if stop < 0 else stop)]

"""The lists of vertices and triangles in a model part, as arrays.

An XML tree of a million triangles is slow and large. So lists in the usual spelling are read with
a regular expression and cut out of the text; any other is left for the XML parser.
"""

import functools
import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from scenegraph.errors import FormatError
from scenegraph.formats.threemf.elements import local_name
from scenegraph.support.types import Ints

_LIST_START = re.compile(r"<(vertices|triangles)>")
_QUOTE = re.compile("[\"']")
_ATTRIBUTE = re.compile(r"""([\w:.-]+)=(["'])(.*?)\2""", re.DOTALL)
#: The attribute that is left in place of a list's contents.
_MARK = "scenegraph-list"
_CHARACTERS_AT_ONCE = 1 << 20


class MeshList(NamedTuple):
    """A mesh's vertices, or its triangles."""

    numbers: NDArray[Any]  # (N, 3): coordinates in the model part's unit, or vertex indices
    #: The distinct sets of other attributes, such as a triangle's properties.
    attribute_sets: list[Mapping[str, str]]
    attribute_set: Ints  # (N,): each entry's index among those


class _EntryKind(NamedTuple):
    """What the entries of one kind of list are like."""

    tag: str
    columns: tuple[str, ...]  # the attributes that hold the three numbers
    dtype: type
    number: str  # the pattern of one


@functools.cache
def _entry_pattern(kind: _EntryKind, quote: str) -> re.Pattern[str]:
    """An entry with one kind of quote. Its groups are the three numbers, then other attributes."""
    numbers = "".join(rf"\s+{column}={quote}({kind.number}){quote}" for column in kind.columns)
    other_attributes = rf"((?:\s+[\w:.-]+={quote}[^{quote}<&]*{quote})*)\s*"
    return re.compile(f"<{kind.tag}{numbers}{other_attributes}(?:/>|></{kind.tag}>)", re.ASCII)


_ENTRY_KINDS = {
    "vertices": _EntryKind("vertex", ("x", "y", "z"), np.float64, r"[-+.\deE]+"),
    "triangles": _EntryKind("triangle", ("v1", "v2", "v3"), np.intp, r"\d{1,10}"),
}


class MeshLists:
    """The lists of one model part. `remaining_text` is what is left of it to parse as XML."""

    def __init__(self, text: str) -> None:
        self._cut_out: dict[str, MeshList] = {}  # by mark
        kept = []
        kept_up_to = 0
        for name, contents in _list_contents(text):
            entries = _read_by_pattern(text, contents, _ENTRY_KINDS[name])
            if entries is None:
                continue
            mark = str(len(self._cut_out))
            self._cut_out[mark] = entries
            # The line ends stay, so that errors keep their line numbers.
            line_ends = "\n" * text.count("\n", contents.start, contents.stop)
            start_tag_bracket = contents.start - 1
            kept += [text[kept_up_to:start_tag_bracket], f' {_MARK}="{mark}">{line_ends}']
            kept_up_to = contents.stop
        self.remaining_text = "".join([*kept, text[kept_up_to:]])

    def of(self, mesh: Element, name: Literal["vertices", "triangles"]) -> MeshList:
        """One of the lists of a `<mesh>` that was parsed from `remaining_text`."""
        prefix = mesh.tag.removesuffix("mesh")
        lists = mesh.findall(prefix + name)
        if len(lists) > 1:
            raise FormatError(f"a mesh has {len(lists)} lists of {name}")
        if lists and lists[0].get(_MARK) in self._cut_out:
            return self._cut_out[lists[0].attrib[_MARK]]
        kind = _ENTRY_KINDS[name]
        entries = [entry for entry in lists[0] if entry.tag.startswith(prefix)] if lists else []
        for entry in entries:
            if entry.tag != prefix + kind.tag:
                raise FormatError(f"its {name} hold a <{local_name(entry)}>")
        return _read_elements(entries, kind)


def _list_contents(text: str) -> Iterator[tuple[str, range]]:
    """The name of each list, and where the text between its tags is."""
    position = 0
    while start_tag := _LIST_START.search(text, position):
        name = start_tag[1]
        position = text.find(f"</{name}>", start_tag.end())
        if position < 0:
            return
        yield name, range(start_tag.end(), position)


def _read_by_pattern(text: str, contents: range, kind: _EntryKind) -> MeshList | None:
    """The entries in a stretch of text; None if it holds anything but the usual spelling."""
    numbers: list[NDArray[Any]] = [np.zeros((0, 3), kind.dtype)]
    attribute_set = [np.zeros(0, np.intp)]
    index_of_set: dict[str, int] = {}
    first_quote = _QUOTE.search(text, contents.start, contents.stop)
    pattern = _entry_pattern(kind, first_quote[0] if first_quote else '"')
    for chunk in _chunks(text, contents):
        # Five pieces to an entry: the text before it, three numbers, and its other attributes.
        pieces = pattern.split(chunk)
        text_between = "".join(pieces[::5])
        if text_between.strip():
            return None
        attribute_set.append(_numbered(pieces[4::5], index_of_set))
        del pieces[4::5]  # the other attributes
        del pieces[::4]  # the text between
        try:
            numbers.append(_parsed_numbers(pieces, kind.dtype).reshape(-1, 3))
        except ValueError:
            return None
    sets = [_attributes(each) for each in index_of_set]
    return MeshList(np.concatenate(numbers), sets, np.concatenate(attribute_set))


def _attributes(text: str) -> Mapping[str, str]:
    return {name: value for name, _, value in _ATTRIBUTE.findall(text)}


def _read_elements(entries: list[Element], kind: _EntryKind) -> MeshList:
    """The entries that the XML parser has read. They are left with their other attributes only."""
    try:
        columns = [[entry.attrib.pop(column) for entry in entries] for column in kind.columns]
        numbers: NDArray[Any] = np.array(columns, kind.dtype).T
    except KeyError as error:
        raise FormatError(f"a {kind.tag} has no {error}") from None
    except (ValueError, OverflowError) as error:
        raise FormatError(f"a {kind.tag} holds a bad number ({error})") from None
    index_of_set: dict[tuple[tuple[str, str], ...], int] = {}
    attribute_set = _numbered([tuple(entry.items()) for entry in entries], index_of_set)
    return MeshList(numbers, [dict(items) for items in index_of_set], attribute_set)


def _parsed_numbers(words: list[str], dtype: type) -> NDArray[Any]:
    if dtype is np.intp:  # these are plain digits, which this reads fastest
        return np.fromstring(" ".join(words), np.intp, sep=" ")
    return np.array(words, dtype)


def _numbered[T: Hashable](values: Sequence[T], index_of: dict[T, int]) -> Ints:
    """Each value's index in `index_of`, to which new ones are added."""
    if len(set(values)) == 1:  # as is usual, and much faster
        return np.full(len(values), index_of.setdefault(values[0], len(index_of)))
    return np.array([index_of.setdefault(value, len(index_of)) for value in values], np.intp)


def _chunks(text: str, contents: range) -> Iterator[str]:
    """A stretch of text in pieces, each cut just before a tag."""
    start = contents.start
    while start < contents.stop:
        next_tag = text.find("<", start + _CHARACTERS_AT_ONCE, contents.stop)
        stop = contents.stop if next_tag < 0 else next_tag
        yield text[start:stop]
        start = stop

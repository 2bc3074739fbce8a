"""Typed reading of the archive's JSON, where an error says which value is wrong."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from scenegraph.errors import FormatError, SceneGraphError
from scenegraph.support import arguments
from scenegraph.support.messages import describe, listing

T = TypeVar("T")

Json = dict[str, Any]

_REQUIRED: Any = object()


def given(**entries: Any) -> Json:
    """An object without the keys that are at their default: None, or empty."""
    return {k: v for k, v in entries.items() if v or not isinstance(v, list | dict | None)}


def parse(text: bytes) -> Any:
    """Strict JSON in UTF-8, with no key given twice."""
    try:
        return json.loads(text.decode("utf-8-sig"), object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise FormatError(f"model.json is not valid JSON: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        raise ValueError(f"a key is given twice among {listing(key for key, _ in pairs)}")
    return result


class Fields:
    """A JSON object whose keys are taken one by one. `record` refuses any that are left."""

    __slots__ = ("left",)

    def __init__(self, value: Any) -> None:
        self.left: dict[str, Any] = mapping(value)

    def take(self, key: str, read: Callable[[Any], T], default: Any = _REQUIRED) -> T:
        """The value of a key, through the function that checks it."""
        if key not in self.left:
            if default is _REQUIRED:
                raise FormatError(f"{key!r} is missing")
            return default
        try:
            return read(self.left.pop(key))
        except SceneGraphError as error:
            raise _inside(key, error) from None


def _inside(step: str, error: SceneGraphError) -> FormatError:
    """An error with one more step before the place that it names."""
    return FormatError(f"{step}{'' if str(error).startswith('[') else ': '}{error}")


def record(read: Callable[[Fields], T]) -> Callable[[Any], T]:
    """The reader of an object, which must hold nothing that `read` does not take."""

    def whole(value: Any) -> T:
        result = read(fields := Fields(value))
        if fields.left:
            raise FormatError(f"{listing(fields.left)} does not belong here")
        return result

    return whole


def each(read: Callable[[Any], T], into: list[T] | None = None) -> Callable[[Any], list[T]]:
    """The reader of a list. With `into`, an item can refer to those that were read before it."""

    def items(value: Any) -> list[T]:
        result = [] if into is None else into
        for position, item in enumerate(_typed(value, "a list", list)):
            try:
                result.append(read(item))
            except SceneGraphError as error:
                raise _inside(f"[{position}]", error) from None
        return result

    return items


def member_of(table: Sequence[T]) -> Callable[[Any], T]:
    """The reader of an index. Only what is already in the table counts, so there is no cycle."""

    def member(value: Any) -> T:
        if count(value) >= len(table):
            raise FormatError(
                f"index {describe(value)} is out of range: {len(table):,} come before it"
            )
        return table[value]

    return member


def _typed(value: Any, expected: str, *kinds: type) -> Any:
    if type(value) not in kinds:
        raise FormatError(f"expected {expected}, got {describe(value)}")
    return value


def mapping(value: Any) -> dict[str, Any]:
    """An object."""
    return _typed(value, "an object", dict)


def text(value: Any) -> str:
    """A string."""
    return _typed(value, "text", str)


def flag(value: Any) -> bool:
    """True or false."""
    return _typed(value, "true or false", bool)


def count(value: Any) -> int:
    """A whole number, zero or more."""
    if _typed(value, "a whole number", int) < 0 or value >= 2**63:
        raise FormatError(f"{describe(value)} is out of range")
    return value


def number(value: Any) -> float:
    """A finite number."""
    return arguments.number(_typed(value, "a number", float, int), "the value")


def sized(size: int, read: Callable[[Any], T]) -> Callable[[Any], tuple[T, ...]]:
    """The reader of a list of a fixed length."""

    def items(value: Any) -> tuple[T, ...]:
        if type(value) is not list or len(value) != size:
            raise FormatError(f"expected a list of {size}, got {describe(value)}")
        return tuple(map(read, value))

    return items


vector = sized(3, number)
matrix = sized(3, vector)
polygon = each(sized(2, number))

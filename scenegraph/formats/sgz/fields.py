"""The values in the archive's JSON, read so that an error says which one is wrong.

A *reader* takes a parsed value, and returns it checked and converted. `text` and `number` are
readers. `each`, `sized`, `record` and `member_of` make one. As an error passes out through a key or
a list, that step is put before its message: `definitions[3]: nodes[0]: name: expected text`.
"""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from scenegraph.errors import FormatError, SceneGraphError
from scenegraph.support import arguments
from scenegraph.support.messages import describe, listing

#: A JSON object.
type Json = dict[str, Any]
type Reader[T] = Callable[[object], T]

_REQUIRED: Any = object()


def given(**entries: object) -> Json:
    """An object to write, without the keys at their default: None, or an empty list or object.

    Zero, false and empty text stay.
    """
    return {
        key: value
        for key, value in entries.items()
        if value or not isinstance(value, list | dict | None)
    }


class Fields:
    """A JSON object whose keys are taken one by one. `record` refuses any that are left."""

    __slots__ = ("left",)

    def __init__(self, value: object) -> None:
        #: The keys that have not been taken, with their values.
        self.left: Json = mapping(value)

    def take[T](self, key: str, read: Reader[T], default: Any = _REQUIRED) -> T:
        """The value of a key, through its reader. A key with no `default` must be there."""
        if key not in self.left:
            if default is _REQUIRED:
                raise FormatError(f"{key!r} is missing")
            return default
        try:
            return read(self.left.pop(key))
        except SceneGraphError as error:
            raise _inside(key, error) from None


@contextlib.contextmanager
def reading_at(place: str) -> Iterator[None]:
    """Name the place in the block's errors, for a value that was put aside to be read later."""
    try:
        yield
    except SceneGraphError as error:
        raise _inside(place, error) from None


def _inside(step: str, error: SceneGraphError) -> FormatError:
    """An error with one more step before the place that it names."""
    starts_with_index = str(error).startswith("[")
    separator = "" if starts_with_index else ": "
    return FormatError(f"{step}{separator}{error}")


# What makes a reader


def record[T](read: Callable[[Fields], T]) -> Reader[T]:
    """The reader of an object, which must hold nothing that `read` does not take."""

    def read_object(value: object) -> T:
        entry = Fields(value)
        result = read(entry)
        if entry.left:
            raise FormatError(f"{listing(entry.left)} does not belong here")
        return result

    return read_object


def each[T](read: Reader[T], into: list[T] | None = None) -> Reader[list[T]]:
    """The reader of a list. With `into`, an item can refer to those that were read before it."""

    def read_list(value: object) -> list[T]:
        items = [] if into is None else into
        for position, item in enumerate(_of_type(value, "a list", list)):
            try:
                items.append(read(item))
            except SceneGraphError as error:
                raise _inside(f"[{position}]", error) from None
        return items

    return read_list


def sized[T](size: int, read: Reader[T]) -> Reader[tuple[T, ...]]:
    """The reader of a list of a fixed length."""

    def read_tuple(value: object) -> tuple[T, ...]:
        if type(value) is not list or len(value) != size:
            raise FormatError(f"expected a list of {size}, got {describe(value)}")
        return tuple(map(read, value))

    return read_tuple


def member_of[T](table: Sequence[T]) -> Reader[T]:
    """The reader of an index. Only what is already in the table counts, so there is no cycle."""

    def read_index(value: object) -> T:
        index = count(value)
        if index >= len(table):
            raise FormatError(
                f"index {describe(index)} is out of range: {len(table):,} come before it"
            )
        return table[index]

    return read_index


# Readers


def _of_type(value: object, expected: str, *types: type) -> Any:
    """`value`, if it is of exactly one of some types: so `true` is not taken for 1."""
    if type(value) not in types:
        raise FormatError(f"expected {expected}, got {describe(value)}")
    return value


def mapping(value: object) -> Json:
    """An object."""
    return _of_type(value, "an object", dict)


def text(value: object) -> str:
    """A string."""
    return _of_type(value, "text", str)


def flag(value: object) -> bool:
    """True or false."""
    return _of_type(value, "true or false", bool)


def count(value: object) -> int:
    """A whole number, zero or more."""
    whole = _of_type(value, "a whole number", int)
    if not 0 <= whole < 2**63:
        raise FormatError(f"{describe(whole)} is out of range")
    return whole


def number(value: object) -> float:
    """A finite number."""
    return arguments.number(_of_type(value, "a number", float, int), "the value")


vector = sized(3, number)
matrix = sized(3, vector)
polygon = each(sized(2, number))

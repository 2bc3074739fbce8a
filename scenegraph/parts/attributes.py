"""The immutable records that hold a definition's and a node's attributes, and their checks.

An edit swaps in a new record, so a scene takes its snapshot by keeping the old one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sized
from typing import Any, Generic, NamedTuple, Self, TypeAlias, TypeVar, overload

import numpy as np

from scenegraph.algebra.displacement import Displacement, as_displacement
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.parts.materials import Inertial, Material
from scenegraph.solids.solid import Solid
from scenegraph.support import arguments
from scenegraph.support.arguments import as_name, as_text
from scenegraph.support.messages import describe

FieldValue: TypeAlias = str | int | float | bool | None
T = TypeVar("T")

NO_TAGS: frozenset[str] = frozenset()


class Record(NamedTuple):
    """What a part or an assembly is, apart from its nodes. `solid` is None for an assembly."""

    name: str
    solid: Solid | None = None
    color: str | None = None
    material: Material | None = None
    tags: frozenset[str] = NO_TAGS
    frames: Mapping[str, Displacement] = {}
    mass: float | Inertial | None = None
    part_number: str | None = None
    fields: Mapping[str, FieldValue] = {}


class Style(NamedTuple):
    """What one node sets."""

    color: str | None = None
    material: Material | None = None
    tags: frozenset[str] = NO_TAGS
    visible: bool = True
    label: str | None = None


PLAIN = Style()


class Attribute(Generic[T]):
    """A public attribute that is kept in its holder's `_record`, and checked when it is set."""

    def __init__(self, convert: Callable[[Any], T], doc: str) -> None:
        self._convert, self.__doc__ = convert, doc

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    @overload
    def __get__(self, holder: None, owner: type) -> Self: ...
    @overload
    def __get__(self, holder: object, owner: type) -> T: ...
    def __get__(self, holder: Any, owner: type) -> Any:
        return self if holder is None else getattr(holder._record, self._name)

    def __set__(self, holder: Any, value: Any) -> None:
        holder._record = holder._record._replace(**{self._name: self._convert(value)})
        holder._changed()


def optional_text(name: str) -> Callable[[Any], str | None]:
    """The check of an attribute that is text or None."""
    return lambda value: None if value is None or value == "" else as_text(value, name)


def as_tags(tags: Iterable[str] | str | None) -> frozenset[str]:
    """A set of tags, from one tag or from several."""
    if tags is None or (isinstance(tags, Sized) and not len(tags)):
        return NO_TAGS
    if isinstance(tags, str) or not isinstance(tags, Iterable):
        return frozenset([as_text(tags, "a tag")])
    return frozenset(as_text(tag, "a tag") for tag in tags)


def as_frames(frames: Any) -> dict[str, Displacement]:
    """A checked copy of named frames."""
    for name, frame in _items(frames, "frames"):
        if ":" in as_name(name):
            raise BadValueError(f"a frame's name cannot contain ':'; got {name!r}")
        as_displacement(frame, f"frame {name!r}")
    return dict(frames or {})


def as_fields(fields: Any) -> dict[str, FieldValue]:
    """A checked copy of the user's own fields."""
    result = {}
    for name, given in _items(fields, "fields"):
        value = given.item() if isinstance(given, np.generic) else given
        if isinstance(value, float):
            arguments.number(value, f"field {name!r}")
        elif not isinstance(value, str | int | None):
            raise BadTypeError(f"field {name!r} must be text or a number, got {describe(value)}")
        result[as_text(name, "a field's name")] = value
    return result


def _items(mapping: Any, name: str) -> Iterable[tuple[Any, Any]]:
    if mapping is not None and not isinstance(mapping, Mapping):
        raise BadTypeError(f"{name} must be a dict, got {describe(mapping)}")
    return () if mapping is None else mapping.items()

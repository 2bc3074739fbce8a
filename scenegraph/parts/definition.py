"""`Definition`: what parts and assemblies have in common."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping, MutableMapping
from typing import Any, ClassVar, Self, overload

from scenegraph.algebra.displacement import Displacement
from scenegraph.errors import BadValueError
from scenegraph.parts import attributes
from scenegraph.parts.attributes import FieldValue, Record
from scenegraph.parts.clock import tick
from scenegraph.parts.colors import as_color
from scenegraph.parts.materials import as_mass, as_material
from scenegraph.support.arguments import as_text
from scenegraph.support.messages import unknown
from scenegraph.support.pictured import Pictured

#: The time of a change, and the id of its definition.
type Change = tuple[int, int]

#: The last few changes to anything. After one move in a large model, they spare a look at every
#: stamp. Their times need not rise: a thread may be held between reading the clock and logging.
_latest: deque[Change] = deque([(0, 0)], maxlen=16)


class Attribute[T]:
    """A public attribute that is kept in a definition's record, and checked when it is set."""

    def __init__(self, check: Callable[[Any], T], doc: str) -> None:
        self._check = check
        self.__doc__ = doc

    def __set_name__(self, owner: type, name: str) -> None:
        self._field = name

    @overload
    def __get__(self, definition: None, owner: type) -> Self: ...
    @overload
    def __get__(self, definition: Definition, owner: type) -> T: ...
    def __get__(self, definition: Definition | None, owner: type) -> Any:
        return self if definition is None else getattr(definition._record, self._field)

    def __set__(self, definition: Definition, value: Any) -> None:
        _set_field(definition, self._field, self._check(value))


class Definition(Pictured):
    """Something that can be placed any number of times. It has no pose of its own."""

    __slots__ = ("__weakref__", "_changed_at", "_edited_at", "_record")

    name = Attribute(as_text, "What this is called, and its nodes' default name.")
    color = Attribute(as_color, "As `#rrggbb` or `#rrggbbaa`, or None to inherit.")
    material = Attribute(as_material, "A `Material`, or None to inherit. Takes a name too.")
    tags = Attribute(attributes.as_tags, "Tags that every occurrence of this has.")
    mass = Attribute(as_mass, "A stated mass (g) or `Inertial`, used instead of density × volume.")
    part_number = Attribute(attributes.as_part_number, "For the bill of materials, or None.")

    def __init__(self, record: Record) -> None:
        self._record = record
        #: On the edit clock: its last change of any kind, and the last that was more than a move.
        self._changed_at = self._edited_at = 0

    @property
    def frames(self) -> MutableMapping[str, Displacement]:
        """Named frames to mate to. One can be added or moved, but not removed."""
        return _Frames(self)

    @property
    def fields(self) -> MutableMapping[str, FieldValue]:
        """Your own text and numbers, which become columns of the bill of materials."""
        return _Fields(self)


def record_of(definition: Definition) -> Record:
    """A definition's attributes as they are now."""
    return definition._record


def set_record(definition: Definition, record: Record) -> None:
    """Give a definition other attributes, which have been checked."""
    definition._record = record
    mark_edited(definition)


def mark_edited(definition: Definition) -> None:
    """Stamp a definition with the time, which outdates every flattening that holds it."""
    _latest.append(change := (tick(), id(definition)))
    definition._changed_at = definition._edited_at = change[0]


def mark_moved(definition: Definition) -> int:
    """Stamp a definition in which a node has only moved. Returns the time."""
    _latest.append(change := (tick(), id(definition)))
    definition._changed_at = time = change[0]
    return time


def last_change() -> Change:
    """The last that was logged, of any definition."""
    return _latest[-1]


def changed_since(by_id: Mapping[int, Definition], time: int, seen: Change) -> list[Definition]:
    """Those of some definitions that were edited, or in which a node moved, after a time.

    `seen` is what `last_change` gave at that time.
    """
    logged: set[Definition] = set()
    for change in reversed(tuple(_latest)):
        if change is seen:
            return list(logged)
        if change[1] in by_id:
            logged.add(by_id[change[1]])
    return [definition for definition in by_id.values() if definition._changed_at > time]


def was_edited_since(definition: Definition, time: int) -> bool:
    """Whether more than a move has happened to a definition after a time."""
    return definition._edited_at > time


def _set_field(definition: Definition, field: str, value: Any) -> None:
    record = definition._record
    edited = record.with_solid(value) if field == "solid" else record._replace(**{field: value})
    set_record(definition, edited)


class _Entries[T](MutableMapping[str, T]):
    """A dict in a definition's record, seen as a dict whose edits are checked and stamped."""

    _field: ClassVar[str]
    _entry_word: ClassVar[str]

    def __init__(self, definition: Definition) -> None:
        self._holder = definition

    def _entries(self) -> Mapping[str, T]:
        return getattr(self._holder._record, self._field)

    def _require(self, name: str) -> None:
        if name not in self._entries():
            raise unknown(self._entry_word, str(name), self._entries(), repr(self._holder.name))

    def _update(self, checked: Mapping[str, T]) -> None:
        _set_field(self._holder, self._field, {**self._entries(), **checked})

    def __getitem__(self, name: str) -> T:
        self._require(name)
        return self._entries()[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries())

    def __len__(self) -> int:
        return len(self._entries())

    def __repr__(self) -> str:
        return repr(self._entries())


class _Frames(_Entries[Displacement]):
    _field = "frames"
    _entry_word = "frame"

    def __setitem__(self, name: str, frame: Displacement) -> None:
        self._update(attributes.as_frames({name: frame}))

    def __delitem__(self, name: str) -> None:
        self._require(name)
        raise BadValueError(f"frame {name!r} cannot be removed, as a mate may rest on it")


class _Fields(_Entries[FieldValue]):
    _field = "fields"
    _entry_word = "field"

    def __setitem__(self, name: str, value: FieldValue) -> None:
        self._update(attributes.as_fields({name: value}))

    def __delitem__(self, name: str) -> None:
        self._require(name)
        others = {key: value for key, value in self._entries().items() if key != name}
        _set_field(self._holder, self._field, others)

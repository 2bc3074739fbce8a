"""The immutable records that hold a definition's and a node's attributes, and their checks.

An edit swaps in a new record, so a scene takes its snapshot by keeping the old one.
"""

from collections.abc import Iterable, Mapping, Sized
from typing import Any, NamedTuple

import numpy as np

from scenegraph.algebra.displacement import Displacement, as_displacement
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.parts.colors import ColorLike, as_color
from scenegraph.parts.materials import Inertial, Material, MaterialLike, as_mass, as_material
from scenegraph.parts.standards import Standard
from scenegraph.solids.solid import Solid
from scenegraph.support import arguments
from scenegraph.support.arguments import as_name, as_text
from scenegraph.support.messages import describe

type FieldValue = str | int | float | bool | None

NO_TAGS: frozenset[str] = frozenset()
#: The tag that a reader gives a definition for which it could not get all the shapes.
MISSING_GEOMETRY = "missing-geometry"
#: Shared by every record that has no frames or no fields. It is never written to.
_NO_ENTRIES: Mapping[str, Any] = {}


class Record(NamedTuple):
    """What a part or an assembly is, apart from its nodes. `solid` is None for an assembly."""

    name: str
    solid: Solid | None = None
    color: str | None = None
    material: Material | None = None
    tags: frozenset[str] = NO_TAGS
    frames: Mapping[str, Displacement] = _NO_ENTRIES
    mass: float | Inertial | None = None
    part_number: str | None = None
    fields: Mapping[str, FieldValue] = _NO_ENTRIES
    standard: Standard | None = None

    def with_solid(self, solid: Solid) -> Record:
        """The record with another solid, which no standard describes."""
        return self if solid is self.solid else self._replace(solid=solid, standard=None)


class Style(NamedTuple):
    """What one node sets, for itself and all that is under it."""

    color: str | None = None
    material: Material | None = None
    tags: frozenset[str] = NO_TAGS
    visible: bool = True
    label: str | None = None


#: The style of a node that sets nothing. Most nodes share this one object.
PLAIN = Style()


def checked_record(
    name: str,
    *,
    solid: Solid | None,
    material: MaterialLike | None,
    color: ColorLike | None,
    tags: Iterable[str],
    frames: Mapping[str, Displacement] | None,
    mass: float | Inertial | None,
    part_number: str | None,
    fields: Mapping[str, FieldValue] | None,
) -> Record:
    """The record of a user's arguments to `Part` or `Assembly`."""
    is_untagged = isinstance(tags, tuple) and not tags
    is_unstyled = color is None and material is None and is_untagged
    if is_unstyled and frames is None and mass is None and part_number is None and fields is None:
        return Record(as_text(name), solid)
    return Record(
        name=as_text(name),
        solid=solid,
        color=as_color(color),
        material=as_material(material),
        tags=as_tags(tags),
        frames=as_frames(frames),
        mass=as_mass(mass),
        part_number=as_part_number(part_number),
        fields=as_fields(fields),
    )


def checked_style(color: Any, material: Any, tags: Any, visible: Any, label: Any) -> Style:
    """The style of a user's arguments to `Assembly.add` and the like."""
    untagged = isinstance(tags, tuple) and not tags
    if color is None and material is None and untagged and visible is True and label is None:
        return PLAIN
    return Style(
        color=as_color(color),
        material=as_material(material),
        tags=as_tags(tags),
        visible=bool(visible),
        label=as_label(label),
    )


def as_part_number(value: Any) -> str | None:
    """Text, or None in place of empty text."""
    return _optional_text(value, "part_number")


def as_label(value: Any) -> str | None:
    """Text, or None in place of empty text."""
    return _optional_text(value, "label")


def as_tags(tags: Iterable[str] | str | None) -> frozenset[str]:
    """A set of tags, from one tag or from several."""
    if tags is None or (isinstance(tags, Sized) and not len(tags)):
        return NO_TAGS
    if isinstance(tags, str) or not isinstance(tags, Iterable):
        return frozenset([as_text(tags, "a tag")])
    return frozenset(as_text(tag, "a tag") for tag in tags)


def as_frames(frames: Any) -> Mapping[str, Displacement]:
    """A checked copy of named frames."""
    if frames is None:
        return _NO_ENTRIES
    for name, frame in _items(frames, "frames"):
        if ":" in as_name(name):
            raise BadValueError(f"a frame's name cannot contain ':'; got {name!r}")
        as_displacement(frame, f"frame {name!r}")
    return dict(frames)


def as_fields(fields: Any) -> Mapping[str, FieldValue]:
    """A checked copy of the user's own fields."""
    if fields is None:
        return _NO_ENTRIES
    checked = {}
    for name, given in _items(fields, "fields"):
        value = given.item() if isinstance(given, np.generic) else given
        if isinstance(value, float):
            arguments.number(value, f"field {name!r}")
        elif not isinstance(value, str | int | None):
            raise BadTypeError(f"field {name!r} must be text or a number, got {describe(value)}")
        checked[as_text(name, "a field's name")] = value
    return checked


def _optional_text(value: Any, name: str) -> str | None:
    return None if value is None or value == "" else as_text(value, name)


def _items(mapping: Any, name: str) -> Iterable[tuple[Any, Any]]:
    if not isinstance(mapping, Mapping):
        raise BadTypeError(f"{name} must be a dict, got {describe(mapping)}")
    return mapping.items()

"""A joint of any kind, to JSON and back. A new kind needs no change here.

A joint is saved in the first of these forms that holds it:

1. by the keys that version 1 gives each of its five kinds;
2. by the name of a built-in kind, and the arguments that make it again;
3. by its coordinates, to come back as a `SavedJoint`.

The last two need version 2, as ratings do. A name in a file selects among the built-in kinds
and nothing else, so no code is ever loaded.
"""

from __future__ import annotations  # only a type checker can subscript `attrs.Attribute`

import json
import math
from functools import partial
from typing import Any

import attrs

from scenegraph.errors import FormatError, SceneGraphError
from scenegraph.formats.sgz import fields
from scenegraph.formats.sgz.fields import Fields, Json, Reader, each, given, record
from scenegraph.formats.sgz.saved_joint import SavedJoint, class_name_of
from scenegraph.kinematics.coordinates import Coordinate, Stage
from scenegraph.kinematics.joint import BUILT_IN_KINDS, RATINGS, Joint, stages_of, stated_ratings
from scenegraph.support.messages import describe

#: What each kind of version 1 has besides `name` and `rest`. Version 1 fixes this for good.
VERSION_1_KEYS = {
    "revolute": ("axis", "limits"),
    "prismatic": ("axis", "limits"),
    "cylindrical": ("axis", "limits", "travel"),
    "screw": ("axis", "limits", "lead"),
    "ball": ("limit",),
}

#: The kind of a joint in the third form. The hyphen keeps it apart from any class's name.
_BY_COORDINATES = "by-coordinates"

#: How deep tuples may lie within one another in an argument.
_MOST_NESTING = 8

_INFINITIES = {"+": math.inf, "-": -math.inf}


# Writing


def version_needed(joint: Joint) -> int:
    """The earliest version of the archive that holds a joint."""
    return 1 if _built_in_kind(joint) in VERSION_1_KEYS and not stated_ratings(joint) else 2


def write_joint(joint: Joint) -> Json:
    """A joint's entry, in the first form that holds it."""
    kind = _built_in_kind(joint)
    if kind in VERSION_1_KEYS:
        return _write_by_keys(joint, kind)
    if kind is not None:
        entry = _write_by_arguments(joint, kind)
        if entry is not None:
            return entry
    return _write_by_coordinates(joint)


def _built_in_kind(joint: Joint) -> str | None:
    """The name of a joint's kind; None for a user's class, whatever its name or its base."""
    kind = type(joint).__name__.lower()
    return kind if BUILT_IN_KINDS.get(kind) is type(joint) else None


def _write_by_keys(joint: Joint, kind: str) -> Json:
    entry = given(kind=kind, name=joint.name, rest=joint.rest)
    for key in VERSION_1_KEYS[kind]:
        value = getattr(joint, key)
        if isinstance(value, tuple):
            entry[key] = _write_numbers(value)
        elif value is not None:
            entry[key] = value
    return entry | stated_ratings(joint)


def _write_numbers(numbers: tuple[float, ...]) -> list[float | None]:
    """An axis or a range. JSON has no infinity, so an open end is null. −0 becomes 0."""
    return [number + 0.0 if math.isfinite(number) else None for number in numbers]


def _write_by_arguments(joint: Joint, kind: str) -> Json | None:
    """A built-in joint's entry; None if its arguments have no JSON, or would make another joint."""
    try:
        arguments = {
            field.alias: _write_argument(getattr(joint, field.name))
            for field in _own_fields(type(joint))
        }
        entry = given(kind=kind, name=joint.name, rest=joint.rest, arguments=arguments)
        entry |= stated_ratings(joint)
        remade = _read_back(entry)
    except SceneGraphError:
        return None
    return entry if remade == joint and _move_alike(remade, joint) else None


def _own_fields(kind: type[Joint]) -> list[attrs.Attribute[Any]]:
    """The arguments of a built-in kind, other than those that have keys of their own."""
    arguments = [field for field in attrs.fields(kind) if field.init]
    return [field for field in arguments if field.name not in ("name", "rest", *RATINGS)]


def _write_argument(value: object) -> object:
    """An argument as JSON. An infinity is an object, which no other argument can be taken for."""
    if isinstance(value, tuple):
        return [_write_argument(item) for item in value]
    if isinstance(value, float) and math.isinf(value):
        return {"infinity": "+" if value > 0 else "-"}
    if isinstance(value, float):
        return value + 0.0  # −0 becomes 0, so that equal joints give equal text
    if value is None or type(value) in (bool, int, str):
        return value
    raise FormatError(f"{describe(value)} has no form in JSON")


def _write_by_coordinates(joint: Joint) -> Json:
    """Any joint's entry. One that would not come back moving as it does is refused."""
    class_name = class_name_of(joint)
    entry = {
        "kind": _BY_COORDINATES,
        "class": class_name,
        **given(name=joint.name, rest=joint.rest),
        "stages": [_write_stage(stage) for stage in stages_of(joint)],
        **stated_ratings(joint),
    }
    refusal = f"an archive cannot hold a joint of the kind {class_name}"
    try:
        remade = _read_back(entry)
    except SceneGraphError as error:
        raise FormatError(f"{refusal}: {error}") from None
    if not _move_alike(remade, joint):
        raise FormatError(
            f"{refusal}: make its coordinates with sg.Coordinate.turn and sg.Coordinate.slide"
        )
    return entry


def _write_stage(stage: Stage) -> Json:
    coordinates = [_write_coordinate(coordinate) for coordinate in stage]
    return given(coordinates=coordinates, limit=stage.limit)


def _write_coordinate(coordinate: Coordinate) -> Json:
    limits = _write_numbers((coordinate.low, coordinate.high))
    return given(
        kind="turn" if coordinate.unit == "°" else "slide",
        axis=_write_numbers(coordinate.axis),
        limits=None if limits == [None, None] else limits,
        lead=coordinate.lead or None,
    )


def _read_back(entry: Json) -> Joint:
    """The joint that a reader would make of an entry."""
    return joint_reader(version=2)(json.loads(json.dumps(entry)))


def _move_alike(a: Joint, b: Joint) -> bool:
    """Whether two joints have the same stages, coordinates and limits."""
    return stages_of(a) == stages_of(b)


# Reading


def joint_reader(version: int) -> Reader[Joint]:
    """The reader of a joint's entry, in an archive of some version."""
    return record(partial(_read_joint, version))


def _read_joint(version: int, entry: Fields) -> Joint:
    kind = entry.take("kind", fields.text)
    ratings = (
        {} if version == 1 else {name: entry.take(name, _read_rating, None) for name in RATINGS}
    )
    if kind in VERSION_1_KEYS:
        return _read_by_keys(entry, kind, ratings)
    unknown = f"there is no kind of joint called {describe(kind)}"
    if kind != _BY_COORDINATES and kind not in BUILT_IN_KINDS:
        raise FormatError(unknown)
    if version == 1:
        raise FormatError(f"{unknown} in version 1")
    if kind == _BY_COORDINATES:
        return _read_by_coordinates(entry, ratings)
    return _read_by_arguments(entry, kind, ratings)


def _read_rest(value: object) -> float | list[float]:
    return each(fields.number)(value) if type(value) is list else fields.number(value)


def _read_number_or_null(value: object) -> float | None:
    return None if value is None else fields.number(value)


def _read_rating(value: object) -> float | list[float | None]:
    return each(_read_number_or_null)(value) if type(value) is list else fields.number(value)


def _read_range(value: object) -> tuple[float, float]:
    """(low, high), with an infinity for an open end."""
    low, high = fields.sized(2, _read_number_or_null)(value)
    return (-math.inf if low is None else low, math.inf if high is None else high)


_VERSION_1_READERS: dict[str, Reader[Any]] = {
    "name": fields.text,
    "rest": _read_rest,
    "axis": fields.vector,
    "limits": _read_range,
    "travel": _read_range,
    "lead": fields.number,
    "limit": fields.number,
}


def _read_by_keys(entry: Fields, kind: str, ratings: Json) -> Joint:
    arguments = {}
    for key in ("name", "rest", *VERSION_1_KEYS[kind]):
        is_required = key == "lead"
        if is_required or key in entry.left:
            arguments[key] = entry.take(key, _VERSION_1_READERS[key])
    return BUILT_IN_KINDS[kind](**arguments, **ratings)


def _read_by_arguments(entry: Fields, kind: str, ratings: Json) -> Joint:
    joint_class = BUILT_IN_KINDS[kind]
    name = entry.take("name", fields.text, None)
    rest = entry.take("rest", _read_rest, None)
    entry.left.setdefault("arguments", {})  # so that a required one is found to be missing
    arguments = entry.take("arguments", record(partial(_read_arguments, joint_class)))
    try:
        return joint_class(name=name, rest=rest, **arguments, **ratings)
    except SceneGraphError:
        raise
    except (TypeError, ValueError, LookupError, ArithmeticError, AttributeError) as error:
        # A kind need not check the type of each argument, and a file may hold any.
        raise FormatError(f"arguments: they make no {kind} joint ({error})") from None


def _read_arguments(joint_class: type[Joint], entry: Fields) -> dict[str, Any]:
    """The keyword arguments of a built-in kind. One that has a default may be left out."""
    arguments = {}
    for field in _own_fields(joint_class):
        keyword = field.alias or field.name
        if keyword in entry.left or field.default is attrs.NOTHING:
            arguments[keyword] = entry.take(keyword, _read_argument)
    return arguments


def _read_argument(value: object, depth: int = 0) -> object:
    """What `_write_argument` was given. `depth` counts the tuples that it lies in."""
    if type(value) is list:
        if depth == _MOST_NESTING:
            raise FormatError(f"lists are nested more than {_MOST_NESTING} deep")
        return tuple(each(partial(_read_argument, depth=depth + 1))(value))
    if type(value) is dict:
        return _read_infinity(value)
    if type(value) in (int, float):
        fields.number(value)  # only the check: an int stays an int
    return value


@record
def _read_infinity(entry: Fields) -> float:
    sign = entry.take("infinity", fields.text)
    if sign not in _INFINITIES:
        raise FormatError(f"infinity must be '+' or '-', got {describe(sign)}")
    return _INFINITIES[sign]


def _read_by_coordinates(entry: Fields, ratings: Json) -> SavedJoint:
    class_name = entry.take("class", fields.text)
    name = entry.take("name", fields.text, None)
    rest = entry.take("rest", _read_rest, None)
    stages = entry.take("stages", each(_read_stage))
    if not stages:
        raise FormatError("a joint needs one or more stages")
    return SavedJoint(class_name=class_name, stages=tuple(stages), name=name, rest=rest, **ratings)


@record
def _read_stage(entry: Fields) -> Stage:
    coordinates = entry.take("coordinates", each(_read_coordinate))
    if not coordinates:
        raise FormatError("a stage needs one or more coordinates")
    return Stage(*coordinates, limit=entry.take("limit", fields.number, None))


@record
def _read_coordinate(entry: Fields) -> Coordinate:
    kind = entry.take("kind", fields.text)
    if kind not in ("turn", "slide"):
        raise FormatError("kind must be 'turn' or 'slide'")
    axis = entry.take("axis", fields.vector)
    limits = entry.take("limits", _read_range, None)
    if kind == "slide":
        return Coordinate.slide(axis, limits)
    return Coordinate.turn(axis, limits, lead=entry.take("lead", fields.number, 0.0))

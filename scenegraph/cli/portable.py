"""Pickling a model for a process that has none of the user's code."""

import io
import pickle
from functools import partial
from typing import Any

import attrs

from scenegraph.assembly.motion import Motion
from scenegraph.formats.sgz.saved_joint import SavedJoint, class_name_of
from scenegraph.kinematics.joint import Joint, stages_of, stated_ratings


def dumps(value: object) -> bytes:
    """A pickle in which each object of a user's own class has a stand-in that acts the same."""
    stream = io.BytesIO()
    _Pickler(stream).dump(value)
    return stream.getvalue()


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """A joint goes by its coordinates. An enum's member or the like goes as its base class."""
        if _is_ours(type(value)) or isinstance(value, bool):
            return NotImplemented
        if isinstance(value, Joint):
            stand_in = partial(
                SavedJoint, name=value.name, rest=value.rest, **stated_ratings(value)
            )
            return partial(stand_in, class_name=class_name_of(value), stages=stages_of(value)), ()
        if isinstance(value, Motion):
            return _with_fields, (Motion, vars(value))
        for base in type(value).__mro__[1:]:
            if base in (str, int, float):
                return base, base.__getnewargs__(value)
            if _is_ours(base) and attrs.has(base):
                fields = {field.name: getattr(value, field.name) for field in attrs.fields(base)}
                return _with_fields, (base, fields)
        return NotImplemented


def _is_ours(kind: type) -> bool:
    return kind.__module__.startswith("scenegraph.")


def _with_fields(kind: type, fields: dict[str, Any]) -> object:
    """An object of a class, frozen or not, whatever its constructor takes."""
    made: object = object.__new__(kind)
    for name, value in fields.items():
        object.__setattr__(made, name, value)
    return made

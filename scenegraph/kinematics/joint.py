"""`Joint`, and all that follows from a joint's coordinates: its values, its limits, its move."""

import copy
import math
from collections.abc import Iterator, Sequence
from functools import cached_property, reduce
from typing import Any

import attrs
import numpy as np

from scenegraph.algebra.displacement import Displacement, rotate, translate
from scenegraph.algebra.quaternion import Quaternion
from scenegraph.algebra.vector import ORIGIN
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.kinematics.coordinates import (
    Coordinate,
    Stage,
    is_rotation_vector,
    warn_if_radians,
)
from scenegraph.support import arguments
from scenegraph.support.arguments import as_name
from scenegraph.support.messages import brief, describe
from scenegraph.support.types import Floats

#: Rounding that a value may show beyond a limit, as from a conversion of radians.
LIMIT_SLACK = 1e-9

#: The fields that rate a joint's drive.
RATINGS = ("effort", "velocity", "damping", "friction")

#: The library's own kinds of joint, by the name that files and reports use. Defining one adds it.
BUILT_IN_KINDS: dict[str, type[Joint]] = {}


@attrs.frozen(kw_only=True, repr=False)
class Joint:
    """What the joints have in common. For a new kind, subclass it and define `coordinates`.

    `rest` is the value when none is given: by default zero, or the limit nearest to it. `name`
    defaults to that of the joint's node. A joint is only a description, and can be reused.

    Its drive may be rated, for simulators and `holding_efforts`: the greatest `effort`, in N·m for
    a turn and N for a slide; the greatest `velocity`, in degrees or mm a second; the `friction`, an
    effort; and the `damping`, an effort per velocity. Several values take a tuple of each.
    """

    rest: Any = None
    name: str | None = attrs.field(default=None, converter=attrs.converters.optional(as_name))
    effort: Any = None
    velocity: Any = None
    damping: Any = None
    friction: Any = None

    def coordinates(self) -> Sequence[Stage]:
        """Its degrees of freedom, as stages. Each moves in the frame that the one before it left.

        The joint's value has a number for each coordinate of each stage, in order.
        """
        raise NotImplementedError(f"{type(self).__name__} must define coordinates()")

    @cached_property
    def _checked_stages(self) -> Sequence[Stage]:
        """What `coordinates` returns, which in a user's own kind may be anything."""
        stages: Any = self.coordinates()
        is_list = isinstance(stages, list | tuple)
        if not is_list or not stages or not all(isinstance(stage, Stage) for stage in stages):
            raise BadTypeError(
                f"{type(self).__name__}.coordinates() must return a list of one or more sg.Stage, "
                f"got {describe(stages)}"
            )
        return tuple(stages)

    def __init_subclass__(cls) -> None:
        if cls.__module__.startswith("scenegraph.kinematics."):
            BUILT_IN_KINDS[cls.__name__.lower()] = cls

    def __attrs_post_init__(self) -> None:
        coordinates = coordinates_of(self)
        for coordinate in coordinates:
            warn_if_radians(coordinate, (coordinate.low, coordinate.high))
        if self.rest is None:
            rest = [min(max(0.0, each.low), each.high) for each in coordinates]
            if any(rest):  # zero is within any stage's limit, but this may not be
                require_within_limits(self, np.array(rest)[:, None], "the default rest value")
        else:
            rest = checked_values(self, self.rest, "the rest value", many=False)[:, 0].tolist()
        object.__setattr__(self, "rest", plain_value(rest))
        for name in RATINGS:
            if (given := getattr(self, name)) is not None:
                object.__setattr__(self, name, _checked_rating(given, name, coordinates))

    def __repr__(self) -> str:
        shown = []
        for field in sorted(attrs.fields(type(self)), key=lambda field: field.name in RATINGS):
            value = getattr(self, field.name)
            is_default = (
                not any(rest_values(self)) if field.name == "rest" else value == field.default
            )
            if not is_default:
                shown.append(f"{field.name}={_shown(value)}")
        return f"{type(self).__name__}({', '.join(shown)})"


def as_joint(joint: Any) -> Joint | None:
    """`joint`, if it is one or None."""
    if joint is not None and not isinstance(joint, Joint):
        raise BadTypeError(f"joint must be a joint, such as sg.Revolute(); got {describe(joint)}")
    return joint


def stages_of(joint: Joint) -> Sequence[Stage]:
    """A joint's `coordinates()`, which is asked only once."""
    return joint._checked_stages


def coordinates_of(joint: Joint) -> list[Coordinate]:
    """The coordinates of all of a joint's stages, in the order of its value."""
    return [coordinate for stage in stages_of(joint) for coordinate in stage]


def has_one_value(joint: Joint | None) -> bool:
    """Whether there is a joint, with a single coordinate. Only such a joint can be coupled."""
    return joint is not None and not isinstance(joint.rest, tuple)


def rest_values(joint: Joint) -> tuple[float, ...]:
    """The rest value of each coordinate."""
    return joint.rest if isinstance(joint.rest, tuple) else (joint.rest,)


def ratings_of(joint: Joint, name: str) -> tuple[float | None, ...]:
    """One of the `RATINGS`, for each coordinate. It is None where it is not stated."""
    rating = getattr(joint, name)
    return rating if isinstance(rating, tuple) else (rating,) * len(rest_values(joint))


def stated_ratings(joint: Joint) -> dict[str, Any]:
    """Those of the `RATINGS` that a joint has, as keyword arguments for another."""
    return {name: rating for name in RATINGS if (rating := getattr(joint, name)) is not None}


def resting_at(joint: Joint, values: Floats) -> Joint:
    """The same joint at other rest values (coordinates,), clipped to its limits."""
    coordinates = coordinates_of(joint)
    low, high = [each.low for each in coordinates], [each.high for each in coordinates]
    twin = copy.copy(joint)
    object.__setattr__(twin, "rest", plain_value(np.clip(values, low, high).tolist()))
    return twin


def plain_value(values: list[float]) -> float | tuple[float, ...]:
    """A joint's value as users see it: a number, or a tuple if there are several."""
    return values[0] if len(values) == 1 else tuple(values)


def plain_values(values: Floats) -> Floats:
    """A joint's values (coordinates, N) as users see them: (N,), or (N, coordinates) if several."""
    return values[0] if len(values) == 1 else values.T


def by_stage(joint: Joint, values: Any) -> Iterator[tuple[Stage, Any]]:
    """Each stage, with its share of `values`, which has a row for each coordinate."""
    start = 0
    for stage in stages_of(joint):
        yield stage, values[start : start + len(stage)]
        start += len(stage)


def move_at_rest(joint: Joint) -> Displacement:
    """From a joint's fixed side to its moving side, at its rest value."""
    moves = []
    for stage, values in by_stage(joint, rest_values(joint)):
        shift = rotation = ORIGIN
        for coordinate, value in zip(stage, values, strict=True):
            if value:
                shift += coordinate.shift * value
                rotation += coordinate.rotation * value
        degrees = math.hypot(*rotation)
        move = translate(*shift)
        moves.append(move * rotate(rotation, degrees) if degrees else move)
    return moves[0] if len(moves) == 1 else Displacement.from_series(moves)


def checked_values(joint: Joint, given: Any, what: str, *, many: bool) -> Floats:
    """A user's value for a joint, or with `many` a list of them, as (coordinates, values).

    `what` names it in an error.
    """
    stages = stages_of(joint)
    if len(stages) == 1 and is_rotation_vector(stages[0]):
        given = _without_quaternions(given)
    count = sum(len(stage) for stage in stages)
    values = arguments.array(given, what)
    shape_of_one = () if count == 1 else (count,)
    if values.shape != shape_of_one and not (many and values.shape[1:] == shape_of_one):
        expected = "one number" if count == 1 else f"{count} numbers"
        raise BadValueError(f"{what} must be {expected}, got {describe(given)}")
    columns = values.reshape(-1, count).T.copy()  # a scene keeps it, and the user may change theirs
    require_within_limits(joint, columns, what)
    return columns


def excess(joint: Joint, values: Floats) -> Floats:
    """How far each column of (coordinates, N) is outside the limits: (N,), at most 0 if inside."""
    excesses = []
    for stage, rows in by_stage(joint, values):
        for coordinate, row in zip(stage, rows, strict=True):
            excesses += [coordinate.low - row, row - coordinate.high]
        if stage.limit is not None:
            excesses.append(np.linalg.norm(rows, axis=0) - stage.limit)
    return reduce(np.maximum, excesses)


def require_within_limits(joint: Joint, values: Floats, what: str) -> None:
    """Refuse (coordinates, N) if any column is outside the limits."""
    if len(values) == 1 and values.size > 2:  # many values of one coordinate: try their extremes
        extremes = np.array([[values.min(), values.max()]])
        if excess(joint, extremes).max() <= LIMIT_SLACK:
            return
    is_outside = excess(joint, values) > LIMIT_SLACK
    if is_outside.any():
        value = values[:, is_outside.argmax()]
        shown = f"{value[0]:.10g}" if len(value) == 1 else brief(value)
        ranges = " and ".join(text for stage in stages_of(joint) for text in _ranges(stage))
        raise BadValueError(f"{what} is {shown}, outside its range of {ranges}")


def _checked_rating(given: Any, name: str, coordinates: list[Coordinate]) -> Any:
    """A number, or for several coordinates a tuple. One number serves all that have one unit."""
    count = len(coordinates)
    if isinstance(given, list | tuple | np.ndarray):
        ratings = list(given)
    else:
        ratings = [given] * (count if len({each.unit for each in coordinates}) == 1 else 1)
    if len(ratings) != count:
        expected = "one number" if count == 1 else f"{count} numbers, one for each value"
        raise BadValueError(f"{name} must be {expected}; got {describe(given)}")
    checked = [
        each if each is None else arguments.positive(each, name, or_zero=True) for each in ratings
    ]
    return checked[0] if count == 1 else tuple(checked)


def _ranges(stage: Stage) -> list[str]:
    """A stage's limits in words."""
    if stage.limit is None:
        return [f"{each.low:g} to {each.high:g} {each.unit}" for each in stage]
    tighter = [each for each in stage if each.low > -stage.limit or each.high < stage.limit]
    return [
        f"{stage.limit:g} {stage[0].unit} in any direction",
        *(f"{each.low:g} to {each.high:g} {each.unit}" for each in tighter),
    ]


def _without_quaternions(given: Any) -> Any:
    """A value, or a list of them, with rotation vectors in place of quaternions."""
    if isinstance(given, list | tuple):
        return [_rotation_vector(value) for value in given]
    return _rotation_vector(given)


def _rotation_vector(value: Any) -> Any:
    if not isinstance(value, Quaternion):
        return value
    axis, degrees = value.as_axis_angle()
    return axis * degrees


def _shown(value: Any) -> str:
    if not isinstance(value, tuple):
        return repr(value)
    if all(isinstance(each, int | float) for each in value):
        return brief(value)
    return f"({', '.join(map(_shown, value))})"

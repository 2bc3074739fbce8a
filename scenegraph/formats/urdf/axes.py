"""A joint of any kind as a chain of URDF joints, which have one axis each.

All that is known of the joint is its `coordinates()`. Stages compose in order, as the joints of a
chain do. Within a stage the whole shift comes before the whole turn, so its slides go first.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from scenegraph.algebra.vector import Vector, cross
from scenegraph.formats.urdf.names import UniqueNames
from scenegraph.formats.urdf.notes import Notes
from scenegraph.kinematics.coordinates import Coordinate, Stage, is_rotation_vector

#: Two unit vectors are parallel if the sine of the angle between them is below this.
_PARALLEL = 1e-12

_SCREW = "URDF has no screw; a turn and a slide that mimics it stand for"
_CYLINDRICAL = "URDF has no cylindrical joint; a turn and a slide stand for"
_BALL = "URDF has no ball joint; turns about X, Y and Z, each limited alone, stand for"
_SEVERAL_VALUES = "a URDF joint has one axis; a joint for each value, numbered from _1, stands for"
_TURNS_AT_ONCE = (
    "URDF cannot turn about several axes at once; turns in sequence only approximate those of"
)
_LIMITED_TOGETHER = "URDF cannot limit several axes together; each is limited alone in"


class Mimic(NamedTuple):
    """follower = ratio × leader + offset, in degrees and mm. `leader` is a name in the file."""

    leader: str
    ratio: float
    offset: float


class Axis(NamedTuple):
    """A moving joint of the file: a turn in degrees, or a slide in mm."""

    name: str
    is_turn: bool
    direction: Vector  # of length one
    low: float
    high: float
    mimic: Mimic | None = None


def joint_axes(
    stages: Sequence[Stage], name: str, mimic: Mimic | None, names: UniqueNames, notes: Notes
) -> list[Axis]:
    """The axes that stand for a joint, from its fixed side to its moving side.

    `name` is the joint's, and further ones are claimed from `names`. Only a joint with one
    coordinate can have a `mimic`.
    """
    _note_differences(stages, name, notes)
    suffixes = iter(_suffixes(stages))
    chain = []
    for stage in stages:
        axes = []
        for coordinate in stage:
            suffix = next(suffixes)
            axis_name = names.claim(name + suffix) if suffix else name
            axis = _axis(coordinate, axis_name, stage.limit, mimic)
            axes.append(axis)
            if axis.is_turn and coordinate.lead:
                axes.append(_advance(axis, coordinate.lead, names.claim(f"{axis_name}_slide")))
                notes.add(_SCREW, axis_name)
        chain += _slides_first(axes)
    return chain


def _axis(
    coordinate: Coordinate, name: str, stage_limit: float | None, mimic: Mimic | None
) -> Axis:
    """A coordinate's axis. Its range is what it has while the rest of its stage is at zero."""
    reach = math.inf if stage_limit is None else stage_limit
    low = max(coordinate.low, -reach)
    high = min(coordinate.high, reach)
    return Axis(name, coordinate.unit == "°", coordinate.axis, low, high, mimic)


def _advance(turn: Axis, lead: float, name: str) -> Axis:
    """The slide that advances `lead` mm in each revolution of a turn."""
    mm_per_degree = lead / 360
    low, high = sorted([mm_per_degree * turn.low, mm_per_degree * turn.high])
    # If the turn is itself a mimic, the slide follows the same leader.
    driver = turn.mimic or Mimic(turn.name, ratio=1.0, offset=0.0)
    mimic = Mimic(driver.leader, mm_per_degree * driver.ratio, mm_per_degree * driver.offset)
    return Axis(name, False, turn.direction, low, high, mimic)


def _slides_first(axes: list[Axis]) -> list[Axis]:
    """A stage's axes in the order in which they compose.

    A slide that is parallel to every turn commutes with them all, and so keeps its place.
    """
    turns = [axis.direction for axis in axes if axis.is_turn]
    first = []
    others = []
    for axis in axes:
        if axis.is_turn or _all_parallel([axis.direction, *turns]):
            others.append(axis)
        else:
            first.append(axis)
    return first + others


def _suffixes(stages: Sequence[Stage]) -> list[str]:
    """What follows the joint's name in that of each coordinate."""
    if _is_cylindrical(stages):
        return ["", "_slide"]
    if _is_ball(stages):
        return ["_x", "_y", "_z"]
    count = _coordinate_count(stages)
    if count == 1:
        return [""]
    return [f"_{number}" for number in range(1, count + 1)]


def _note_differences(stages: Sequence[Stage], name: str, notes: Notes) -> None:
    """Note that a joint becomes several, and wherever they only approximate it."""
    if _is_ball(stages):
        notes.add(_BALL, name)  # this one says all three things
        return
    if _is_cylindrical(stages):
        notes.add(_CYLINDRICAL, name)
    elif _coordinate_count(stages) > 1:
        notes.add(_SEVERAL_VALUES, name)
    for stage in stages:
        if not _all_parallel([each.axis for each in stage if each.unit == "°"]):
            notes.add(_TURNS_AT_ONCE, name)
        if stage.limit is not None and len(stage) > 1:  # one axis alone takes the limit exactly
            notes.add(_LIMITED_TOGETHER, name)


def _coordinate_count(stages: Sequence[Stage]) -> int:
    return sum(len(stage) for stage in stages)


def _is_ball(stages: Sequence[Stage]) -> bool:
    """Whether a joint's value is a rotation vector, and nothing else."""
    return len(stages) == 1 and is_rotation_vector(stages[0])


def _is_cylindrical(stages: Sequence[Stage]) -> bool:
    """Whether a joint is one stage: a turn with no lead, and a slide along its axis."""
    if len(stages) != 1 or [each.unit for each in stages[0]] != ["°", "mm"]:
        return False
    turn, slide = stages[0]
    return turn.axis == slide.axis and not turn.lead


def _all_parallel(directions: list[Vector]) -> bool:
    """Whether some unit vectors lie along one line, either way."""
    return all(math.hypot(*cross(directions[0], other)) < _PARALLEL for other in directions[1:])

"""A joint of any kind as a chain of a simulator's joints, which have one axis each.

All that is known of the joint is its `coordinates()`. Stages compose in order, as the joints of a
chain do. Within a stage the whole shift comes before the whole turn, so its slides go first.
"""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

from scenegraph.algebra.displacement import Displacement, rotate, translate
from scenegraph.algebra.vector import Vector, X, Y, Z, as_direction, cross
from scenegraph.formats.robots.names import UniqueNames
from scenegraph.formats.robots.units import DEGREES_PER_RADIAN, MM_PER_METRE
from scenegraph.kinematics.coordinates import Stage, is_rotation_vector
from scenegraph.kinematics.joint import RATINGS, Joint, by_stage, ratings_of, stages_of

#: What stands for no limit, where a file demands one: in metres or radians.
FAR = 1000.0
#: MuJoCo refuses a range of no width, or takes it for none. In metres or radians.
_NARROWEST = 1e-9
#: Two unit vectors are parallel if the sine of the angle between them is below this.
_PARALLEL = 1e-12


class Mimic(NamedTuple):
    """follower = ratio × leader + offset, in degrees and mm. `leader` is a name in the file."""

    leader: str
    ratio: float
    offset: float


class Ratings(NamedTuple):
    """Those of one coordinate, in the units of `Joint`. None is not stated."""

    effort: float | None = None
    velocity: float | None = None
    damping: float | None = None
    friction: float | None = None


class Axis(NamedTuple):
    """A moving joint of the file. Its values are in degrees, or for a slide in mm.

    A ball's `direction` and `start` are the axis and the angle of its turn in the scene.
    """

    name: str
    kind: Literal["turn", "slide", "ball"]
    direction: Vector  # of length one
    low: float
    high: float
    start: float  # its value in the scene
    coordinate: int | None = None  # in the mechanism: a ball's first; None for a screw's advance
    ratings: Ratings = Ratings()
    mimic: Mimic | None = None

    @property
    def is_turn(self) -> bool:
        """Whether its values are angles."""
        return self.kind != "slide"

    @property
    def unit(self) -> float:
        """The degrees in a radian, or the mm in a metre."""
        return DEGREES_PER_RADIAN if self.is_turn else MM_PER_METRE

    @property
    def is_limited(self) -> bool:
        """Whether it has a limit at either end."""
        return math.isfinite(self.low) or math.isfinite(self.high)

    def range_in_file(self) -> tuple[float, float]:
        """Both of its limits, in radians or metres."""
        low = -FAR if math.isinf(self.low) else self.low / self.unit
        high = FAR if math.isinf(self.high) else self.high / self.unit
        return low, max(high, low + _NARROWEST)

    def move_at_start(self) -> Displacement:
        """From its fixed side to its moving side, in the scene."""
        if self.is_turn:
            return rotate(self.direction, self.start)
        return translate(self.direction * self.start)


def joint_axes(
    joint: Joint,
    name: str,
    first_coordinate: int,
    values: Sequence[float],
    mimic: Mimic | None,
    names: UniqueNames,
    has_balls: bool,
) -> list[Axis]:
    """The axes that stand for a joint at some `values`, from its fixed side to its moving side.

    `name` is the joint's, and further ones are claimed from `names`. Only a joint with one
    coordinate can have a `mimic`. Unless the format `has_balls`, a ball becomes three turns.
    """
    stages = stages_of(joint)
    suffixes = _suffixes(stages)
    by_rating = [ratings_of(joint, rating) for rating in RATINGS]
    ratings = [Ratings(*of_coordinate) for of_coordinate in zip(*by_rating, strict=True)]

    chain = []
    for stage, numbers in by_stage(joint, range(len(values))):
        if has_balls and is_rotation_vector(stage):
            ball_name = name if len(stages) == 1 else names.claim(f"{name}_ball")
            ball = _ball(stage, ball_name, [values[number] for number in numbers])
            first = numbers[0]
            chain.append(ball._replace(coordinate=first_coordinate + first, ratings=ratings[first]))
            continue
        # A coordinate's range is what it has while the rest of its stage is at zero.
        reach = math.inf if stage.limit is None else stage.limit
        axes = []
        for coordinate, number in zip(stage, numbers, strict=True):
            axis = Axis(
                name=names.claim(name + suffixes[number]) if suffixes[number] else name,
                kind="turn" if coordinate.unit == "°" else "slide",
                direction=coordinate.axis,
                low=max(coordinate.low, -reach),
                high=min(coordinate.high, reach),
                start=values[number],
                coordinate=first_coordinate + number,
                ratings=ratings[number],
                mimic=mimic,
            )
            axes.append(axis)
            if axis.is_turn and coordinate.lead:
                axes.append(_advance(axis, coordinate.lead, names.claim(f"{axis.name}_slide")))
        chain += _slides_first(axes)
    return chain


def _ball(stage: Stage, name: str, rotation_vector: list[float]) -> Axis:
    """A ball, whose `high` is the largest angle that its stage allows in any direction."""
    degrees = math.hypot(*rotation_vector)
    direction = as_direction(rotation_vector, "axis") if degrees > _PARALLEL else Z
    corner = math.hypot(*(max(-each.low, each.high) for each in stage))
    high = corner if stage.limit is None else min(corner, stage.limit)
    return Axis(name, "ball", direction, -math.inf, high, degrees)


def _advance(turn: Axis, lead: float, name: str) -> Axis:
    """The slide that advances `lead` mm in each revolution of a turn."""
    mm_per_degree = lead / 360
    low, high = sorted([mm_per_degree * turn.low, mm_per_degree * turn.high])
    # If the turn is itself a mimic, the slide follows the same leader.
    driver = turn.mimic or Mimic(turn.name, ratio=1.0, offset=0.0)
    mimic = Mimic(driver.leader, mm_per_degree * driver.ratio, mm_per_degree * driver.offset)
    return Axis(name, "slide", turn.direction, low, high, mm_per_degree * turn.start, mimic=mimic)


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
    if is_cylindrical(stages):
        return ["", "_slide"]
    if is_ball(stages):
        return ["_x", "_y", "_z"]
    count = sum(map(len, stages))
    if count == 1:
        return [""]
    return [f"_{number}" for number in range(1, count + 1)]


def is_ball(stages: Sequence[Stage]) -> bool:
    """Whether a joint's value is a rotation vector, and nothing else."""
    return len(stages) == 1 and is_rotation_vector(stages[0])


def is_cylindrical(stages: Sequence[Stage]) -> bool:
    """Whether a joint is one stage: a turn with no lead, and a slide along its axis."""
    if len(stages) != 1 or [each.unit for each in stages[0]] != ["°", "mm"]:
        return False
    turn, slide = stages[0]
    return turn.axis == slide.axis and not turn.lead


def is_free(stages: Sequence[Stage]) -> bool:
    """Whether a joint is slides along X, Y and Z, and then a rotation vector."""
    return len(stages) == 2 and _slides(stages[0]) == [X, Y, Z] and is_rotation_vector(stages[1])


def is_planar(stages: Sequence[Stage]) -> bool:
    """Whether a joint is slides along X and Y, and then a turn about Z."""
    if len(stages) != 2 or _slides(stages[0]) != [X, Y]:
        return False
    return [(each.rotation, each.lead) for each in stages[1]] == [(Z, 0)]


def _slides(stage: Stage) -> list[Vector | None]:
    """The direction of each coordinate that is a slide, and None for a turn."""
    return [each.axis if each.unit == "mm" else None for each in stage]


def turns_at_once(stage: Stage) -> bool:
    """Whether a stage turns about several axes, which turns in sequence only approximate."""
    return not _all_parallel([each.axis for each in stage if each.unit == "°"])


def _all_parallel(directions: list[Vector]) -> bool:
    """Whether some unit vectors lie along one line, either way."""
    return all(math.hypot(*cross(directions[0], other)) < _PARALLEL for other in directions[1:])

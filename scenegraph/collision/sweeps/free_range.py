"""`free_range`: how far a joint can go each way."""

import math
from concurrent.futures import Executor
from typing import Literal, NamedTuple

import numpy as np

from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.collision.allowed_pairs import Allow
from scenegraph.collision.clashes import TOLERANCE, rounded_figure
from scenegraph.collision.detector import Criteria, Detector, open_detectors
from scenegraph.collision.placed_parts import PartPairs
from scenegraph.collision.proof.motions import PartMotions
from scenegraph.collision.proof.search import Search, ShareDone
from scenegraph.collision.sweeps.bisection import first_touches
from scenegraph.collision.sweeps.grid import ConfigurationGrid
from scenegraph.collision.sweeps.input_range import MOST_TURNS, InputRange
from scenegraph.collision.sweeps.moving_parts import MovingParts
from scenegraph.collision.sweeps.sampling import grid_between, require_one_value
from scenegraph.errors import BadValueError
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support import arguments
from scenegraph.support.messages import warn
from scenegraph.support.progress import Progress, RisingProgress

#: A first touch is looked for up to this many steps of the grid before a clash.
_STEPS_BACK = 8
#: A proof that ends within this share of a step from a clash has reached it.
_NEAR_ENOUGH = 0.1


class End(NamedTuple):
    """One end of a free range."""

    value: float
    cause: Literal["clash", "unproved", "limit", "lock", "nothing"]
    #: The paths of the parts that clash there, or that are not proved clear beyond it.
    parts: tuple[str, ...] = ()


class FreeRange(NamedTuple):
    """Of a joint that stands at `value`, in a `unit`. `unchecked` is as for `clashes`."""

    low: End
    high: End
    value: float
    unit: str
    unchecked: tuple[str, ...]

    @property
    def is_stuck(self) -> bool:
        """Whether parts clash as soon as it moves either way."""
        return all(
            end.cause == "clash" and end.value == self.value for end in (self.low, self.high)
        )


def free_range(
    model: Model,
    joint: str,
    *,
    clearance: float = 0.0,
    tolerance: float = TOLERANCE,
    allow: Allow = (),
    touching: Allow = (),
    executor: Executor | None = None,
    progress: Progress | None = None,
    budget: int | None = None,
) -> tuple[float, float]:
    """(low, high): how far the joint at a path can go each way from where it stands, in ° or mm.

    All between them is proved clear. An end is where parts first touch or come within `clearance`,
    where a joint reaches its limit, or where a loop locks; it is infinite if none of that ever
    happens. Where the proof stops short of that, the range does too, with a warning. Parts that the
    joint does not move against each other are left out. The options are those of `sweep`.
    """
    criteria = Criteria(clearance, tolerance, allow, touching)
    found = find_free_range(model, joint, criteria, executor, progress, budget)
    for end in dict.fromkeys([found.low, found.high]):
        pair, value = " and ".join(map(repr, end.parts)), rounded_figure(end.value)
        if end.cause == "unproved":
            warn(f"{joint!r} may go beyond {value}, but {pair} are not proved clear there")
        elif found.is_stuck:
            warn(f"{joint!r} cannot move from {value}, where {pair} clash")
    if found.low.cause == found.high.cause == "lock" and found.high.value - found.low.value < 1e-3:
        warn(f"{joint!r} cannot move, as its loop is locked: is another of its joints posed?")
    return found.low.value, found.high.value


def find_free_range(
    model: Model,
    joint: str,
    criteria: Criteria,
    executor: Executor | None,
    progress: Progress | None,
    budget: int | None,
) -> FreeRange:
    """`free_range`, with the cause of each end."""
    scene, path = as_arrays(model), arguments.as_text(joint, "joint")
    require_one_value(scene, path)
    travel = InputRange(scene, path)
    shares = RisingProgress(progress or (lambda done, total: None))
    ends = []
    with open_detectors(scene, criteria, executor) as detectors:
        for direction, report in (-1, shares.between(0, 0.5)), (1, shares.between(0.5, 1)):
            furthest, unless_stopped = _furthest(detectors[0], scene, travel, direction)
            grid = grid_between(scene, path, travel.value, furthest)
            obstacles = filter(None, (_first_obstacle(d, grid, budget, report) for d in detectors))
            end = min(obstacles, key=lambda each: direction * each.value, default=unless_stopped)
            if end is None:
                raise BadValueError(
                    f"joint {path!r} is clear as far as {rounded_figure(furthest)}, but what it "
                    "moves never repeats, so give it limits"
                )
            ends.append(end)
    shares.tell(1)
    low, high = ends
    unchecked = detectors[0].coverage.unchecked
    return FreeRange(low, high, travel.value, travel.coordinate.unit, unchecked)


def _furthest(
    detector: Detector, scene: SceneArrays, travel: InputRange, direction: int
) -> tuple[float, End | None]:
    """How far to search in a direction of ±1, and the end if that is all clear, if it is known."""
    limit = travel.high if direction > 0 else travel.low
    length = travel.cycle()
    is_conclusive = math.isfinite(length)
    if not is_conclusive:
        speed = math.hypot(*travel.coordinate.shift)  # in mm a unit
        length = _extent(detector, scene) / speed if speed else 360.0 * MOST_TURNS
        is_conclusive = bool(speed) and travel.is_alone  # by then it has left everything behind
    if math.isfinite(limit) and (abs(limit - travel.value) <= length or not is_conclusive):
        furthest, is_conclusive = limit, True
    else:
        furthest = travel.value + direction * length

    if stop := travel.stop_toward(furthest):
        return stop.value, End(stop.value, "lock" if stop.is_lock else "limit")
    end = End(limit, "limit" if math.isfinite(limit) else "nothing")
    return furthest, end if is_conclusive else None


def _extent(detector: Detector, scene: SceneArrays) -> float:
    """A length in mm beyond which no two parts are apart, with the clearance."""
    if not len(detector.parts):
        return 1.0
    lows, highs = detector.parts.bounds(detector.parts.poses(scene.world)[:, :, None])
    diagonal = np.linalg.norm(highs.max(axis=1) - lows.min(axis=1))
    return float(diagonal) + detector.broad_phase.clearance + 1.0


def _first_obstacle(
    detector: Detector,
    grid: ConfigurationGrid,
    budget: int | None,
    progress: ShareDone,
) -> End | None:
    """What first keeps a range of one axis from being proved clear, if anything does."""
    moving = MovingParts(grid, detector.parts)
    start, step = grid.first.item(), grid.axes[0].step
    direction = math.copysign(1, grid.last.item() - start)
    search = Search(detector, PartMotions(moving), budget)
    at_start = np.full((1, len(search.pairs)), start)
    if found := detector.clashes(search.pairs, moving.relative_poses(search.pairs, at_start)):
        return End(start, "clash", _paths(moving, search.pairs[[min(found)]]))
    search.find_nearest_clash(start, progress)
    left = search.not_cleared()
    if not len(left):
        return None

    distances = (np.abs(left.middle - start) - left.half).clip(min=0)[:, 0]
    proved = distances.min()
    pair, is_clash = left.pair.item(distances.argmin()), False
    seen = [
        (abs(sighting.point.item() - start), number)
        for number, sightings in search.sightings.items()
        for sighting in sightings
    ]
    if seen:
        onset, clashing = min(seen)
        onsets, furthest = start + direction * np.array(
            [[[onset]], [[max(onset - _STEPS_BACK * step, 0)]]]
        )
        touch = first_touches(detector, moving, search.pairs[[clashing]], onsets, furthest).item()
        if abs(touch - start) <= proved + _NEAR_ENOUGH * step:
            proved, pair, is_clash = min(proved, abs(touch - start)), clashing, True
    paths = _paths(moving, search.pairs[[pair]])
    return End(float(start + direction * proved), "clash" if is_clash else "unproved", paths)


def _paths(moving: MovingParts, one_pair: PartPairs) -> tuple[str, ...]:
    [rows] = moving.parts.rows_of(one_pair).tolist()
    return tuple(map(moving.grid.scene.hierarchy.path, rows))

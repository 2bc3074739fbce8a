"""From a user's joints, ranges, motion and step to a `ConfigurationGrid`."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from scenegraph.assembly.motion import Motion
from scenegraph.collision.sweeps.grid import ConfigurationGrid, GridAxis
from scenegraph.collision.sweeps.input_range import InputRange
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.kinematics.coordinates import Coordinate, warn_if_radians
from scenegraph.kinematics.joint import checked_values, coordinates_of
from scenegraph.scene.joint_states import joint_states
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support import arguments
from scenegraph.support.messages import describe, listing, unknown, warn

type Ranges = str | Iterable[str] | Mapping[str, tuple[float, float] | None]
type Step = float | Mapping[str, float]

#: By default, the steps of a single axis, and about how many configurations several share.
_STEPS_OF_ONE_AXIS = 360
_SHARED_CONFIGURATIONS = 5000

_MOST_CONFIGURATIONS = 2_000_000


class _Range(NamedTuple):
    """Where an axis is swept from and to. `end` may be the lower."""

    start: float
    end: float
    unit: str


def joint_grid(scene: SceneArrays, joints: Ranges | None, step: Step | None) -> ConfigurationGrid:
    """The grid over the ranges of some joints, by default of all that are inputs."""
    skipped: list[str] = []
    if joints is None:
        joints, skipped = _inputs(scene)
    if not isinstance(joints, Iterable):
        raise BadTypeError(f"joints must be paths, or ranges by path; got {describe(joints)}")
    if not isinstance(joints, Mapping):
        joints = dict.fromkeys([joints] if isinstance(joints, str) else joints)
    if not joints:
        raise BadValueError(f"{scene.name!r} has no joint to sweep")
    ranges = {
        path: _joint_range(scene, path, given, is_sampled=step is not None)
        for path, given in joints.items()
    }
    return ConfigurationGrid(scene, _even_axes(ranges, step), skipped=tuple(skipped))


def grid_between(scene: SceneArrays, path: str, start: float, end: float) -> ConfigurationGrid:
    """The grid of one joint, between two values that are known to be sound."""
    unit = require_one_value(scene, path).unit
    return ConfigurationGrid(scene, _even_axes({path: _Range(start, end, unit)}, None))


def require_one_value(scene: SceneArrays, path: str) -> Coordinate:
    """The only coordinate of the joint at a path."""
    table = scene.mechanism.joints
    coordinate, *others = coordinates_of(table.entries[table.find(path)].joint)
    if others:
        raise BadValueError(f"joint {path!r} has several values, so sweep it along a motion")
    return coordinate


def motion_grid(scene: SceneArrays, motion: Motion, step: Step | None) -> ConfigurationGrid:
    """The grid over a motion from start to end, with every keyframe among the samples."""
    if not isinstance(motion, Motion):
        raise BadTypeError(f"motion must be a Motion, got {describe(motion)}")
    [even] = _even_axes({"time": _Range(0.0, motion.duration, "s")}, step)
    missed = [time for time in motion.times if np.abs(even.values - time).min() > 1e-12]
    axis = even._replace(values=np.union1d(even.values, missed))
    return ConfigurationGrid(scene, [axis], motion)


def _inputs(scene: SceneArrays) -> tuple[list[str], list[str]]:
    """The paths of the input joints that have one value, and of the others, which get a warning."""
    sweepable, skipped = [], []
    for path, state in joint_states(scene).items():
        if not state.is_input:
            continue
        if len(coordinates_of(state.joint)) == 1:
            sweepable.append(path)
        else:
            skipped.append(path)
    if skipped:
        warn(f"not swept, as they have several values each (use a motion): {listing(skipped)}")
    return sweepable, skipped


def _joint_range(scene: SceneArrays, path: str, given: object, *, is_sampled: bool) -> _Range:
    """A user's range for a joint, checked; or if none is given, the joint's own."""
    coordinate = require_one_value(scene, path)
    if given is None:
        travel = InputRange(scene, path)
        return _Range(*(_one_turn(travel, path) if is_sampled else travel.whole()), coordinate.unit)

    table = scene.mechanism.joints
    joint = table.entries[table.find(path)].joint
    what = f"the range of joint {path!r}"
    ends = arguments.array(given, what)
    if ends.shape != (2,):
        raise BadValueError(f"{what} must be (low, high), got {describe(given)}")
    checked_values(joint, ends, f"joint {path!r}", many=True)
    start, end = ends.tolist()
    warn_if_radians(coordinate, (start, end))
    return _Range(start, end, coordinate.unit)


def _one_turn(travel: InputRange, path: str) -> tuple[float, float]:
    """The range to sample: from limit to limit; or else one turn, from the only limit or zero."""
    coordinate = travel.coordinate
    if math.isfinite(coordinate.high - coordinate.low):
        return coordinate.low, coordinate.high
    if any(coordinate.shift):
        raise BadValueError(f"joint {path!r} travels without limit, so give it a range to sweep")
    if math.isfinite(coordinate.low):
        start = coordinate.low
    elif math.isfinite(coordinate.high):
        start = coordinate.high - 360
    else:
        start = 0.0
    cycle = travel.cycle()
    if min(cycle, travel.high - travel.low) > 360 and not travel.stop_toward(start + 360):
        whole = f"a whole cycle takes {cycle:g}°" if math.isfinite(cycle) else "it does not repeat"
        warn(f"with a step, {path!r} is swept through one turn, but {whole}; give it a range")
    return start, start + 360


def _even_axes(ranges: dict[str, _Range], step: Step | None) -> list[GridAxis]:
    """An axis for each range, with both its ends and equal steps that are no longer than `step`."""
    step_of = dict(step) if isinstance(step, Mapping) else dict.fromkeys(ranges, step)
    for name in step_of:
        if name not in ranges:
            raise unknown("swept joint", str(name), ranges, "step")
    value_counts = {
        name: 1 + _step_count(abs(end - start), step_of.get(name), axis_count=len(ranges))
        for name, (start, end, _) in ranges.items()
    }
    if step is not None and math.prod(value_counts.values()) > _MOST_CONFIGURATIONS:
        raise BadValueError(
            f"sweeping {listing(ranges)} takes over {_MOST_CONFIGURATIONS:,} configurations; "
            "use a longer step, fewer joints, or a motion"
        )
    return [
        GridAxis(name, unit, np.linspace(start, end, value_counts[name]))
        for name, (start, end, unit) in ranges.items()
    ]


def _step_count(length: float, step: float | None, axis_count: int) -> int:
    """How many steps cover the `length` of one of some axes, given a user's longest `step`."""
    if step is not None:
        steps = min(length / arguments.positive(step, "step"), _MOST_CONFIGURATIONS)
        return math.ceil(steps * (1 - 1e-12))  # rounding must not add a step
    if length == 0:
        return 0
    share = int(_SHARED_CONFIGURATIONS ** (1 / axis_count))
    even_share = share // 2 * 2  # so that the middle of the range is a sample
    return min(max(even_share, 2), _STEPS_OF_ONE_AXIS)

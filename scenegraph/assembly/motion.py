"""`Motion`: keyframes of joint values and of displacements."""

import copy
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from scenegraph.algebra import curves
from scenegraph.algebra.displacement import Displacement
from scenegraph.algebra.displacements import stacked
from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.kinematics.coordinates import is_rotation_vector
from scenegraph.kinematics.enclosure import inputs
from scenegraph.kinematics.enclosure.inputs import Inputs
from scenegraph.kinematics.joint import checked_values, plain_values
from scenegraph.kinematics.keyframes import interpolate
from scenegraph.scene.pose_arrays import PoseArrays
from scenegraph.scene.scene import Poses, Scene
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support import arguments, limits
from scenegraph.support.messages import describe
from scenegraph.support.types import Floats

#: The keys of one path, by their times in seconds, in order.
type _Track = dict[float, Any]

_POSES_A_SECOND = 30


class Motion:
    """Keyframes: `{seconds: {path: value}}`.

    A joint's path takes values in degrees or mm, and moves evenly between them; a ball joint
    takes the shortest arc. An occurrence's path takes `Displacement`s, which stand in for its
    node's, and moves along a smooth curve through them. A path need not be in every keyframe:
    before its first and after its last, it holds still. A keyframe may also be a `Scene`, such as
    `reach` gives, which stands for the values of all its input joints.
    """

    def __init__(self, keyframes: Mapping[float, Mapping[str, Any] | Scene]) -> None:
        by_time = _checked_keyframes(keyframes)
        self._times = tuple(sorted(by_time))
        self._joint_tracks: dict[str, _Track] = {}
        self._displacement_tracks: dict[str, _Track] = {}
        for time in self._times:
            for path, value in by_time[time].items():
                is_displacement = isinstance(value, Displacement)
                tracks = self._displacement_tracks if is_displacement else self._joint_tracks
                tracks.setdefault(path, {})[time] = copy.copy(value)  # it may be an array
        if not self._joint_tracks and not self._displacement_tracks:
            raise BadValueError("a motion needs at least one keyframe with a value in it")

    @property
    def times(self) -> tuple[float, ...]:
        """The keyframes' times in seconds, in order."""
        return self._times

    @property
    def duration(self) -> float:
        """The time of the last keyframe, in seconds. A motion starts at zero."""
        return self._times[-1]

    def poses(self, model: Model, times: Any = None) -> Poses:
        """The model at each of `times` (seconds); by default 30 a second, with both ends."""
        scene = as_arrays(model)
        if times is None:
            count = math.ceil(min(_POSES_A_SECOND * self.duration, 1e18)) + 1
            limits.require_poses_within_limit(count, len(scene.whole))
            times = np.linspace(0, self.duration, count)
        checked = np.atleast_1d(arguments.array(times, "times"))
        if checked.ndim != 1 or not len(checked):
            raise BadValueError(f"times must be one or more numbers, got {describe(times)}")
        return Poses(poses_along(self, scene, checked))

    def __repr__(self) -> str:
        return f"<Motion: {len(self._times)} keyframes over {self.duration:g} s>"


def poses_along(motion: Motion, scene: SceneArrays, times: Floats) -> PoseArrays:
    """A scene at each of some times (N,) of a motion, in seconds."""
    joints = {
        path: _joint_values(scene, path, track, times)
        for path, track in motion._joint_tracks.items()
    }
    origins = {}
    for path, track in motion._displacement_tracks.items():
        key_times, keys = np.array(list(track)), stacked(track.values())
        origins[_movable_row(scene, path)] = curves.through(key_times, keys, times)
    return PoseArrays.of(scene, joints, origins=origins)


def inputs_along(motion: Motion, scene: SceneArrays, middles: Floats, halves: Floats) -> Inputs:
    """What a motion drives during N intervals of time, none of which has a keyframe inside it.

    They are given by their `middles` and `halves` (N,), in seconds.
    """
    table = scene.mechanism.joints
    slopes: dict[int, Floats] = {}
    arcs, tracks = {}, {}
    for path, track in motion._joint_tracks.items():
        joint, times = table.find(path), np.array(list(track))
        keys = _joint_keys(scene, path, track)
        for stage in table.stages_in(joint):
            coordinates = table.coordinates_in(stage)
            own_keys = keys[np.subtract(coordinates, table.first_coordinate[joint])]
            if is_rotation_vector(table.stages[stage]):
                arcs[stage] = inputs.along_arcs(times, own_keys, middles, halves)
            else:
                own_slopes = inputs.even_slopes(times, own_keys, middles, halves)
                slopes.update(zip(coordinates, own_slopes[:, :, None], strict=True))
    for path, track in motion._displacement_tracks.items():
        times, keys = np.array(list(track)), stacked(track.values())
        tracks[_movable_row(scene, path)] = inputs.along_curve(times, keys, middles, halves)
    return Inputs(slopes, arcs, tracks)


def displaced_rows(motion: Motion, scene: SceneArrays) -> list[int]:
    """The whole model's rows that a motion gives displacements to."""
    return [_movable_row(scene, path) for path in motion._displacement_tracks]


def driven_joints(motion: Motion) -> list[str]:
    """The paths of the joints that a motion gives values to."""
    return list(motion._joint_tracks)


def _checked_keyframes(keyframes: Any) -> dict[float, Mapping[str, Any]]:
    is_mapping = isinstance(keyframes, Mapping)
    if not is_mapping or not all(
        isinstance(frame, Mapping | Scene) for frame in keyframes.values()
    ):
        raise BadTypeError(
            f"keyframes must be {{seconds: {{path: value}}}}, got {describe(keyframes)}"
        )
    return {
        arguments.positive(time, "a keyframe's time", or_zero=True): _values_in(frame)
        for time, frame in keyframes.items()
    }


def _values_in(keyframe: Mapping[str, Any] | Scene) -> Mapping[str, Any]:
    if not isinstance(keyframe, Scene):
        return keyframe
    return {path: state.value for path, state in keyframe.joints.items() if state.is_input}


def _joint_values(scene: SceneArrays, path: str, track: _Track, times: Floats) -> Floats:
    """A joint's values as a user would give them: (times,), or (times, coordinates)."""
    table = scene.mechanism.joints
    joint = table.entries[table.find(path)].joint
    values = interpolate(joint, np.array(list(track)), _joint_keys(scene, path, track), times)
    return plain_values(values)


def _joint_keys(scene: SceneArrays, path: str, track: _Track) -> Floats:
    """A joint's keys, checked: (coordinates, keys)."""
    table = scene.mechanism.joints
    joint = table.entries[table.find(path)].joint
    keys = [
        checked_values(joint, value, f"joint {path!r} at {time:g} s", many=False)
        for time, value in track.items()
    ]
    return np.hstack(keys)


def _movable_row(scene: SceneArrays, path: str) -> int:
    """The whole model's row of an occurrence whose displacement a motion may set."""
    row = scene.whole.find(path)
    if row == 0:
        raise BadValueError("the root cannot move; place it in an assembly, and move that node")
    if (target := scene.mechanism.tree.target(row)) is not None:
        raise BadValueError(f"{path!r} is placed by its mate to {target!r}; move that instead")
    if any(row in linkage.rows for linkage in scene.mechanism.linkages):
        raise BadValueError(f"{path!r} is part of a closed loop; move it with a joint instead")
    return row

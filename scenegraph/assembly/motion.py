"""`Motion`: keyframes of joint values and of displacements."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from scenegraph.algebra import curves
from scenegraph.algebra.displacement import Displacement
from scenegraph.algebra.displacements import stacked
from scenegraph.assembly.convert import Model, as_scene
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.kinematics.joints import Ball
from scenegraph.scene.poses import Poses
from scenegraph.scene.scene import Scene
from scenegraph.support import arguments
from scenegraph.support.messages import describe
from scenegraph.support.types import Floats


class Motion:
    """Keyframes: `{seconds: {path: value}}`.

    A joint's path takes values in degrees or mm, and moves evenly between them; a ball joint
    takes the shortest arc. An occurrence's path takes `Displacement`s, which stand in for its
    node's, and moves along a smooth curve through them. A path need not be in every keyframe:
    before its first and after its last, it holds still.
    """

    def __init__(self, keyframes: Mapping[float, Mapping[str, Any]]) -> None:
        if not isinstance(keyframes, Mapping) or not all(
            isinstance(frame, Mapping) for frame in keyframes.values()
        ):
            raise BadTypeError(
                f"keyframes must be {{seconds: {{path: value}}}}, got {describe(keyframes)}"
            )
        timed = {
            arguments.positive(t, "a keyframe's time", or_zero=True): keyframes[t]
            for t in keyframes
        }
        self._times = tuple(sorted(timed))
        #: The keys of each (path, whether it is a displacement), by time.
        self._tracks: dict[tuple[str, bool], dict[float, Any]] = {}
        for time in self._times:
            for path, value in timed[time].items():
                self._tracks.setdefault((path, isinstance(value, Displacement)), {})[time] = value
        if not self._tracks:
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
        scene = as_scene(model)
        if times is None:
            times = np.linspace(0, self.duration, math.ceil(30 * self.duration) + 1)
        at = np.atleast_1d(arguments.array(times, "times"))
        if at.ndim != 1 or not len(at):
            raise BadValueError(f"times must be one or more numbers, got {describe(times)}")
        joints, placed = {}, {}
        for (path, is_displacement), keys in self._tracks.items():
            if is_displacement:
                curve = curves.through(np.array(list(keys)), stacked(keys.values()), at)
                placed[_movable_row(scene, path)] = curve
            else:
                joints[path] = _joint_values(scene, path, keys, at)
        return Poses(scene, joints, placed=placed)

    def __repr__(self) -> str:
        return f"<Motion: {len(self._times)} keyframes over {self.duration:g} s>"


def _joint_values(scene: Scene, path: str, keys: dict[float, Any], at: Floats) -> Any:
    if scene._source is None:
        return None  # Poses says that there is no such joint
    table = scene._source.mechanism.joints
    joint = table.entries[table.find(path)].joint
    q = np.hstack(
        [joint._checked(v, f"joint {path!r} at {t:g} s", many=False) for t, v in keys.items()]
    )
    times = np.array(list(keys))
    if isinstance(joint, Ball):
        return curves.along_arcs(times, q, at).T
    each = np.array([np.interp(at, times, coordinate) for coordinate in q])
    return each[0] if len(each) == 1 else each.T


def _movable_row(scene: Scene, path: str) -> int:
    """The mechanism's row of an occurrence whose displacement a motion may set."""
    if scene._source is None:
        return scene._layout.find(path)
    mechanism = scene._source.mechanism
    row = mechanism.layout.find(path)
    if row == 0:
        raise BadValueError("the root cannot move; place it in an assembly, and move that node")
    if (target := mechanism.target(row)) is not None:
        raise BadValueError(f"{path!r} is placed by its mate to {target!r}; move that instead")
    if any(row in linkage.rows for linkage in mechanism.linkages):
        raise BadValueError(f"{path!r} is part of a closed loop; move it with a joint instead")
    return row

"""The configurations that a sweep visits: a grid of joint values, or the times of a motion."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import attrs
import numpy as np

from scenegraph.assembly.motion import Motion, driven_joints, poses_along
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.kinematics.coordinates import warn_if_radians
from scenegraph.kinematics.joint import checked_values, coordinates_of
from scenegraph.scene.pose_arrays import PoseArrays
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.support import arguments
from scenegraph.support.messages import describe, listing, unknown, warn
from scenegraph.support.types import Floats, Ints

Ranges: TypeAlias = str | Iterable[str] | Mapping[str, tuple[float, float] | None]
Step: TypeAlias = float | Mapping[str, float]

#: The default number of steps of one axis, and about how many configurations several share.
_STEPS, _SHARED = 360, 5000
_MOST = 2_000_000


@attrs.frozen(eq=False)
class Course:
    """Every combination of some axes' samples, numbered with the last axis changing fastest.

    An axis is a joint, or the time of a motion. Points on a course are arrays (axes, N).
    """

    scene: Scene
    motion: Motion | None
    names: list[str]
    units: list[str]
    samples: list[Floats]

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of samples on each axis."""
        return tuple(map(len, self.samples))

    def __len__(self) -> int:
        return math.prod(self.shape)

    @property
    def steps(self) -> list[float]:
        """The longest step on each axis."""
        return [float(np.abs(np.diff(each)).max(initial=0)) for each in self.samples]

    def points(self, numbers: Any, axis: Any = 0, shift: Any = 0) -> Floats:
        """Some configurations, each moved by `shift` samples along `axis`, as far as its ends."""
        index = np.unravel_index(np.asarray(numbers, np.intp), self.shape)
        each = enumerate(zip(self.samples, index, strict=True))
        return np.array([s.take(at + (axis == k) * shift, mode="clip") for k, (s, at) in each])

    def named(self, point: Floats) -> dict[str, float]:
        """One point, by the names of the axes."""
        return dict(zip(self.names, point.tolist(), strict=True))

    def poses(self, points: Floats) -> PoseArrays:
        """The scene at some points."""
        if self.motion is not None:
            return poses_along(self.motion, arrays_of(self.scene), points[0])
        return PoseArrays.of(arrays_of(self.scene), dict(zip(self.names, points, strict=True)))

    def bodies(self) -> Ints:
        """For each row, a number that it shares with the rows it is rigidly joined to."""
        scene, origins = arrays_of(self.scene), self.poses(self.points([0])).configuration.origins
        mechanism, paths = scene.mechanism, self.names
        if self.motion is not None:
            paths = driven_joints(self.motion)
        changing = mechanism.moved_by([mechanism.joints.find(path) for path in paths])
        if origins:
            changing[list(origins)] = True
            for (
                reach
            ) in mechanism.tree.inner_mates:  # these are placed by a frame that may now move
                changing[reach.rows] = True
        return mechanism.tree.rigid_bodies(changing)[scene.selection]


def along(scene: Scene, motion: Motion, step: Step | None) -> Course:
    """A motion from start to end, with every keyframe among the samples."""
    if not isinstance(motion, Motion):
        raise BadTypeError(f"motion must be a Motion, got {describe(motion)}")
    (even,) = _sampled({"time": (0.0, motion.duration)}, step)
    keyframes = [t for t in motion.times if np.abs(even - t).min() > 1e-12]
    return Course(scene, motion, ["time"], ["s"], [np.union1d(even, keyframes)])


def through(scene: Scene, joints: Ranges | None, step: Step | None) -> Course:
    """The ranges of some joints, by default of all that are inputs."""
    if joints is None:
        inputs = {p: len(coordinates_of(s.joint)) for p, s in scene.joints.items() if s.is_input}
        joints = [path for path, count in inputs.items() if count == 1]
        if left := [path for path, count in inputs.items() if count > 1]:
            warn(f"not swept, as they have several values each (use a motion): {listing(left)}")
    if not isinstance(joints, Iterable):
        raise BadTypeError(f"joints must be paths, or ranges by path; got {describe(joints)}")
    if not isinstance(joints, Mapping):
        joints = dict.fromkeys([joints] if isinstance(joints, str) else joints)
    if not joints:
        raise BadValueError(f"{scene.name!r} has no joint to sweep")
    ranges = {path: _range(scene, path, given) for path, given in joints.items()}
    units: list[str] = [coordinates_of(scene.joints[path].joint)[0].unit for path in ranges]
    return Course(scene, None, list(ranges), units, _sampled(ranges, step))


def _range(scene: Scene, path: str, given: Any) -> tuple[float, float]:
    if path not in scene.joints:
        raise unknown("joint", str(path), scene.joints, repr(scene.name))
    joint, what = scene.joints[path].joint, f"the range of joint {path!r}"
    coordinate, *others = coordinates_of(joint)
    if others:
        raise BadValueError(f"joint {path!r} has several values, so sweep it along a motion")
    if given is not None:
        if (ends := arguments.array(given, what)).shape != (2,):
            raise BadValueError(f"{what} must be (low, high), got {describe(given)}")
        checked_values(joint, ends, f"joint {path!r}", many=True)
        warn_if_radians(coordinate, ends.tolist())
        return float(ends[0]), float(ends[1])
    low, high = coordinate.low, coordinate.high
    if math.isfinite(high - low):
        return low, high
    if any(coordinate.shift):
        raise BadValueError(f"joint {path!r} travels without limit, so give it a range to sweep")
    low = low if math.isfinite(low) else high - 360 if math.isfinite(high) else 0.0
    return low, low + 360


def _sampled(ranges: dict[str, tuple[float, float]], step: Step | None) -> list[Floats]:
    given = dict(step) if isinstance(step, Mapping) else dict.fromkeys(ranges, step)
    for name in given.keys() - ranges.keys():
        raise unknown("swept joint", str(name), ranges, "step")
    usual = min(max(int(_SHARED ** (1 / len(ranges))) // 2 * 2, 2), _STEPS)
    counts = []
    for name, (low, high) in ranges.items():
        if (size := given.get(name)) is None:
            counts.append(1 + usual * (low != high))
        else:
            steps = min(abs(high - low) / arguments.positive(size, "step"), _MOST)
            counts.append(1 + math.ceil(steps * (1 - 1e-12)))
    if math.prod(counts) > _MOST:
        raise BadValueError(
            f"sweeping {listing(ranges)} takes over {_MOST:,} configurations; "
            "use a longer step, fewer joints, or a motion"
        )
    return [np.linspace(*ends, n) for ends, n in zip(ranges.values(), counts, strict=True)]

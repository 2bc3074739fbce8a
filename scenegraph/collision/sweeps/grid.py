"""`ConfigurationGrid`: the configurations that a sweep tests."""

import math
from typing import NamedTuple

import attrs
import numpy as np

from scenegraph.assembly.motion import Motion, driven_joints, inputs_along, poses_along
from scenegraph.kinematics.enclosure.inputs import Inputs
from scenegraph.kinematics.mechanism import POSING
from scenegraph.scene.pose_arrays import PoseArrays
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.types import Floats, Ints

_LARGEST_SURVEY = 6000
_PART_SURVEY = 500


class GridAxis(NamedTuple):
    """A joint, or the time of a motion, and the values at which it is sampled."""

    name: str  # the joint's path, or "time"
    unit: str  # "°", "mm" or "s"
    values: Floats  # in the order of the sweep, which may run downward

    @property
    def step(self) -> float:
        """The longest step between neighbouring values."""
        return float(np.abs(np.diff(self.values)).max(initial=0))


@attrs.frozen(eq=False)
class ConfigurationGrid:
    """Every combination of some axes' values. With a `motion`, the only axis is its time.

    A *sample* is the number of one combination, counted with the last axis changing fastest.
    A *point* has a value for each axis, on the grid or between its samples. N points are (axes, N).
    """

    scene: SceneArrays
    axes: list[GridAxis]
    motion: Motion | None = None
    #: The paths of the inputs that were to be swept, but cannot be.
    skipped: tuple[str, ...] = ()

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of values on each axis."""
        return tuple(len(axis.values) for axis in self.axes)

    @property
    def first(self) -> Floats:
        """The point (axes,) at which the sweep starts."""
        return np.array([axis.values[0] for axis in self.axes])

    @property
    def last(self) -> Floats:
        """The point (axes,) at which it ends."""
        return np.array([axis.values[-1] for axis in self.axes])

    def __len__(self) -> int:
        return math.prod(self.shape)

    def points(self, samples: Ints) -> Floats:
        """The points of some samples (N,)."""
        return self._points_at(np.array(np.unravel_index(samples, self.shape)))

    def neighbours(self, samples: Ints, axis: int | Ints, direction: int | Ints) -> Floats:
        """The points one step from some samples (N,): along an `axis`, in a `direction` of ±1.

        Each of those is one number, or N. At the end of an axis, a sample is its own neighbour.
        """
        indices = np.array(np.unravel_index(samples, self.shape))  # (axes, N)
        indices[axis, np.arange(len(samples))] += direction
        return self._points_at(indices)

    def clipped(self, points: Floats) -> Floats:
        """Some points, each brought within the range of every axis."""
        low = np.array([axis.values.min() for axis in self.axes])
        high = np.array([axis.values.max() for axis in self.axes])
        return points.clip(low[:, None], high[:, None])

    def named(self, point: Floats) -> dict[str, float]:
        """The values of one point (axes,), by the names of the axes."""
        return {axis.name: value for axis, value in zip(self.axes, point.tolist(), strict=True)}

    def poses(self, points: Floats) -> PoseArrays:
        """The scene at some points."""
        POSING.heat()  # NumPy rounds otherwise, and a sweep must give the same answer each time
        if self.motion is not None:
            return poses_along(self.motion, self.scene, times=points[0])
        joints = {axis.name: values for axis, values in zip(self.axes, points, strict=True)}
        return PoseArrays.of(self.scene, joints)

    def inputs(self, middles: Floats, halves: Floats) -> Inputs:
        """What is driven across N boxes, given by their `middles` and half widths (axes, N)."""
        if self.motion is not None:
            return inputs_along(self.motion, self.scene, middles[0], halves[0])
        table = self.scene.mechanism.joints
        slopes = {}
        for axis, on_axis, half in zip(self.axes, np.eye(len(self.axes)), halves, strict=True):
            slopes[table.first_coordinate.item(table.find(axis.name))] = half[:, None] * on_axis
        return Inputs(slopes)

    def survey(self) -> Floats:
        """Points (axes, N) from the first to the last: every sample, or of too many, a few."""
        is_slow = len(self.axes) > 1 and bool(self.scene.mechanism.loops)
        if math.prod(self.shape) <= (_PART_SURVEY if is_slow else _LARGEST_SURVEY):
            return self.points(np.arange(len(self)))
        random = np.random.default_rng(0)
        chosen = [random.choice(axis.values, _PART_SURVEY) for axis in self.axes]
        return np.column_stack([self.first, np.array(chosen), self.last])

    def rigid_bodies(self) -> Ints:
        """(rows,): a number that each shares with the rows that stay fixed to it in the sweep."""
        mechanism = self.scene.mechanism
        at_start = self.poses(self.points(np.array([0]))).configuration
        if self.motion is None:
            driven = [axis.name for axis in self.axes]
        else:
            driven = driven_joints(self.motion)
        is_moving = mechanism.moved_by([mechanism.joints.find(path) for path in driven])
        if at_start.origins:  # a motion displaces some rows
            is_moving[list(at_start.origins)] = True
            for mate in mechanism.tree.inner_mates:  # each is placed by a frame that may move too
                is_moving[mate.rows] = True
        return mechanism.tree.rigid_bodies(is_moving)[self.scene.selection]

    def _points_at(self, indices: Ints) -> Floats:
        """The points at indices (axes, N) into each axis's values, as far as its ends."""
        by_axis = zip(self.axes, indices, strict=True)
        return np.array([axis.values.take(index, mode="clip") for axis, index in by_axis])

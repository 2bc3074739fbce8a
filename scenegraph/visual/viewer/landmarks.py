"""Where a scene's named frames and joint axes are."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scenegraph.algebra.displacement import Displacement
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.types import Bools, Floats
from scenegraph.visual.joint_lines import joint_lines, joints_moving
from scenegraph.visual.named_frames import frame_counts, frame_label, frames_at

#: More names than this would hide the model.
MOST_NAMES = 30


class NamedFrame(NamedTuple):
    """A frame of the definition in a row. Its `name` is `path:frame`, as a mate takes it."""

    name: str
    row: int
    pose: Displacement  # in the scene


class JointAxis(NamedTuple):
    """The line that one coordinate of a joint turns about, or slides along."""

    name: str  # the joint's path
    row: int  # what it moves
    point: Floats  # (3,), in mm
    direction: Floats  # (3,): a unit vector, the way that its value rises


def named_frames(scene: SceneArrays, rows: Bools, picked: str | None) -> Iterator[NamedFrame]:
    """Those of some rows (rows,). Of very many, hardware's are left out unless it is `picked`."""
    hierarchy = scene.hierarchy
    counts = frame_counts(hierarchy)
    is_wanted = counts > 0
    if counts[rows].sum() > MOST_NAMES:
        is_standard = np.array([record.standard is not None for record in hierarchy.records])
        is_wanted &= ~is_standard[hierarchy.definition]
    if picked is not None:
        is_wanted[hierarchy.find(picked)] = True
    for row in np.flatnonzero(rows & is_wanted).tolist():
        for name, frame in frames_at(hierarchy, row).items():
            yield NamedFrame(frame_label(hierarchy, row, name), row, scene.pose(row) * frame)


def joint_axes(scene: SceneArrays, rows: Bools) -> Iterator[JointAxis]:
    """Those of the joints that move some rows (rows,), with the joints that close loops."""
    moved = joints_moving(scene, rows)
    for (joint, row), stages in zip(moved.items(), joint_lines(scene, moved), strict=True):
        path = scene.mechanism.joints.path(joint)
        for point, directions in reversed(stages):
            for direction in directions:
                yield JointAxis(path, row, point, direction)

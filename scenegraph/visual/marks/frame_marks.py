"""Named frames and the axes of joints on a picture. No part hides them."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.types import Floats
from scenegraph.visual.joint_lines import joint_lines, joints_moving
from scenegraph.visual.marks.legend import INK, Line, shortened
from scenegraph.visual.named_frames import frame_counts, frame_label, frames_at
from scenegraph.visual.overlay import AXIS_COLORS, Overlay, text_width
from scenegraph.visual.segments import divided
from scenegraph.visual.sight import Sight

#: No more frames than this are drawn, and no more joints.
MOST_DRAWN = 40
_JOINT_COLOR = "#8e24aa"
#: In sizes of the text: a frame's arm, half of a joint's axis, and the longest name.
_ARM, _HALF_AXIS, _LONGEST_NAME = 2.8, 7, 16


class _Axes(NamedTuple):
    """Some named directions at a point of the scene."""

    name: str
    origin: Floats  # (3,), in mm
    directions: Floats  # (N, 3): unit vectors


class FrameMarks(NamedTuple):
    """Which frames and joints of a scene are drawn, in any of its poses."""

    frames: list[tuple[int, str]]  # a row, and the name of one of its frames
    joints: list[int]  # their numbers
    legend: list[Line]

    @classmethod
    def of(cls, scene: SceneArrays) -> FrameMarks:
        """Those of the visible rows, nearest the top first. In a crowd, none of `hardware`'s."""
        hierarchy = scene.hierarchy
        counts = frame_counts(hierarchy) * hierarchy.visible  # (rows,)
        total = int(counts.sum())
        is_hardware = np.array([record.standard is not None for record in hierarchy.records])
        of_others = counts * ~is_hardware[hierarchy.definition]
        rows = np.flatnonzero(of_others if total > MOST_DRAWN and of_others.any() else counts)
        rows = rows[np.argsort(hierarchy.depth[rows], kind="stable")]
        named = ((row, name) for row in rows.tolist() for name in frames_at(hierarchy, row))
        frames = list(itertools.islice(named, MOST_DRAWN))

        joints = list(joints_moving(scene, hierarchy.visible))
        remarks = [
            f"{_share(len(frames), total, 'frame')} (X red, Y green, Z blue)",
            f"{_share(min(len(joints), MOST_DRAWN), len(joints), 'joint')} (purple)",
        ]
        return cls(frames, joints[:MOST_DRAWN], [Line(", ".join(remarks))])

    def draw(self, overlay: Overlay, scene: SceneArrays, sight: Sight, size: float) -> None:
        """Draw them in a scene's pose, with text of some `size` in pixels."""
        names = []
        for name, origin, directions in _in_view(self._joint_axes(scene), sight):
            ways = _on_screen(origin, directions, sight) * _HALF_AXIS * size
            center = sight.pixels(origin)
            for way in ways:
                dashes = divided(np.array([(center + way, center - way)]), size / 3)
                overlay.lines(dashes[np.arange(len(dashes)) % 4 < 3], _JOINT_COLOR, size / 8)
                overlay.disc(center + way, size / 4, _JOINT_COLOR)
            names.append((center + ways[0], name, _JOINT_COLOR))
        for name, origin, directions in _in_view(self._frame_axes(scene), sight):
            ways = _on_screen(origin, directions, sight) * _ARM * size
            center = sight.pixels(origin)
            for way, color in zip(ways, AXIS_COLORS.values(), strict=True):
                overlay.lines(np.array([(center, center + way)]), color, size / 6)
            overlay.disc(center, size / 6, INK)
            names.append((center, name, INK))
        _write_names(overlay, names, 0.85 * size, sight.camera.lens.width)

    def _frame_axes(self, scene: SceneArrays) -> Iterator[_Axes]:
        for row, name in self.frames:
            pose = scene.pose(row) * frames_at(scene.hierarchy, row)[name]
            label = frame_label(scene.hierarchy, row, name)
            yield _Axes(label, np.array(pose.u), pose.r.apply(np.eye(3)))

    def _joint_axes(self, scene: SceneArrays) -> Iterator[_Axes]:
        """Each joint's axes, all at its moving side."""
        for joint, stages in zip(self.joints, joint_lines(scene, self.joints), strict=True):
            directions = np.concatenate([stage.directions for stage in stages])
            yield _Axes(scene.mechanism.joints.path(joint), stages[-1].point, directions)


def _share(drawn: int, total: int, noun: str) -> str:
    """Such as `3 of 90 frames`, `1 joint` or `no joints`."""
    count = f"{drawn} of {total:,}" if drawn < total else f"{total or 'no'}"
    return f"{count} {noun}" if total == 1 else f"{count} {noun}s"


def _in_view(axes: Iterator[_Axes], sight: Sight) -> list[_Axes]:
    return [each for each in axes if sight.has_in_view(each.origin[None]).all()]


def _on_screen(origin: Floats, directions: Floats, sight: Sight) -> Floats:
    """Unit vectors (N, 3) at a point, in the picture (N, 2). One across the view has length 1."""
    observer = sight.camera.observer
    step = 1e-4 * sight.camera.near  # mm: so short that perspective does not bend it
    ends = origin + step * np.vstack([directions, observer.up])
    ways = sight.pixels(ends) - sight.pixels(origin)
    return ways[:-1] / np.linalg.norm(ways[-1])


def _write_names(
    overlay: Overlay, names: list[tuple[Floats, str, str]], size: float, picture_width: int
) -> None:
    """Write each name beside its place, in the first of a few spots that no other name is in."""
    taken: list[tuple[Floats, Floats]] = []  # the middle and the half size of each name's box
    for place, name, color in names:
        text = shortened(name, size, _LONGEST_NAME * size)
        half = np.array([text_width(text, size) / 2, 0.6 * size])
        for down, side in itertools.product((1, -1, 2.3, -2.3, 3.6), (-1, 1)):
            middle = place + np.array([side * (half[0] + size / 2), down * size])
            is_inside = half[0] <= middle[0] <= picture_width - half[0]
            if is_inside and not any((abs(middle - at) < half + by).all() for at, by in taken):
                taken.append((middle, half))
                overlay.label(middle - (half[0], 0), text, size, color)
                break

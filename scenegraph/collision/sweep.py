"""`sweep`: clashes through the travel of joints, or along a motion."""

from __future__ import annotations

from concurrent.futures import Executor

import attrs
import numpy as np

from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.assembly.motion import Motion
from scenegraph.collision.allowed_pairs import Allow
from scenegraph.collision.clashes import (
    TOLERANCE,
    Clash,
    Clashes,
    extended,
    named_clashes,
    rounded_figure,
)
from scenegraph.collision.closest_approach import refine_near_misses
from scenegraph.collision.detector import Detector, open_detector
from scenegraph.collision.grid import ConfigurationGrid, GridAxis
from scenegraph.collision.grid_scan import ClashingPair, part_pairs, scan_grid
from scenegraph.collision.moving_parts import MovingParts
from scenegraph.collision.sampling import Ranges, Step, joint_grid, motion_grid
from scenegraph.collision.spans import clash_extents
from scenegraph.errors import BadValueError
from scenegraph.support.messages import figure, with_unit
from scenegraph.support.progress import Progress

_MOST_SPANS_SHOWN = 4


@attrs.frozen(repr=False, slots=False)
class SweptClash(Clash):
    """Two parts that clash somewhere in a sweep.

    `start` is where they first do, and `worst` where the overlap is largest or the gap least:
    joint values by path, or `{"time": seconds}`. The kind, volume, gap and location are those at
    `worst`. For one joint or a motion, `spans` holds every (from, to) over which they clash.
    `moving` is false for parts that the sweep does not move relative to each other.
    """

    start: dict[str, float] = attrs.field(hash=False)
    worst: dict[str, float] = attrs.field(hash=False)
    spans: tuple[tuple[float, float], ...]
    moving: bool

    def __str__(self) -> str:
        clash = Clash.__str__(self)
        if not self.moving:
            return f"{clash}, throughout"
        if self.spans:
            axis_name = next(iter(self.start))
            when = f"from {axis_name} = {_spans_text(self.spans)}"
        else:
            when = f"first at {_point_text(self.start)}"
        return f"{clash} with {_point_text(self.worst)}; they clash {when}"


class Sweep(Clashes[SweptClash]):
    """The clashes of a sweep, and how closely it looked.

    `configurations` is the number tested, and `steps` the step of each joint, or of `"time"`.
    `travel` is the furthest in mm that a point of any part moves in one step. A clash that
    begins and ends within one step can be missed.
    """

    configurations: int
    steps: dict[str, float]
    travel: float

    def __init__(
        self,
        found: list[SweptClash],
        unchecked: tuple[str, ...],
        grid: ConfigurationGrid,
        travel: float,
        surfaces: tuple[str, ...] = (),
    ) -> None:
        super().__init__(found, unchecked, surfaces)
        self.configurations = len(grid)
        self.steps = {axis.name: axis.step for axis in grid.axes}
        self.travel = travel
        self._ranges_text = ", ".join(map(_axis_text, grid.axes))

    def _headline(self) -> str:
        return f"{super()._headline()} in {self.configurations:,} configurations"

    def _details(self) -> list[str]:
        return [
            *super()._details(),
            f"swept {self._ranges_text}",
            f"parts move up to {figure(self.travel)} mm a step; "
            "a clash that begins and ends within one step can be missed",
        ]


def sweep(
    model: Model,
    joints: Ranges | None = None,
    *,
    motion: Motion | None = None,
    step: Step | None = None,
    clearance: float = 0.0,
    tolerance: float = TOLERANCE,
    allow: Allow = (),
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Every pair of parts that clashes as `joints` go through their ranges, or along a `motion`.

    `joints` is a path, several, or `{path: (low, high)}` in degrees or mm; by default every input
    joint. The default range is the joint's limits, or one full turn. Several joints are tried in
    every combination. Other joints stay as they are in `model`.

    `step` is the longest step in degrees, mm or seconds: one number, or one by path. By default
    one joint or a motion takes 360 steps, and several joints take fewer each.
    Where a clash starts is then refined by bisection; one that lies wholly between two steps can
    be missed. `clearance`, `tolerance` and `allow` are as in `clashes`.

    The exact tests run on every core, or on `executor`: any `concurrent.futures.Executor`, or a
    Dask `Client`. `progress(done, total)` is called as the work goes on.
    """
    scene = as_arrays(model)
    if motion is None:
        grid = joint_grid(scene, joints, step)
    elif joints is None:
        grid = motion_grid(scene, motion, step)
    else:
        raise BadValueError("give joints or a motion to sweep, not both")

    report = progress or (lambda done, total: None)
    all_work = len(grid) + 1  # each sample, and then all the refining
    with open_detector(scene, clearance, tolerance, allow, executor) as detector:
        moving = MovingParts(grid, detector.parts)
        scan = scan_grid(detector, moving, lambda done, total: report(done, all_work))
        found = _refined_clashes(detector, moving, scan.clashing)
    report(all_work, all_work)
    unchecked, surfaces = detector.coverage
    return Sweep(found, unchecked, grid, scan.travel, surfaces)


def _refined_clashes(
    detector: Detector, moving: MovingParts, clashing: list[ClashingPair]
) -> list[SweptClash]:
    """Look between the samples at the pairs that clash, and list them in the scene's order."""
    if not clashing:
        return []
    grid = moving.grid
    clashing = [clashing[n] for n in detector.parts.scene_order(part_pairs(clashing))]
    extents = clash_extents(detector, moving, clashing)
    refine_near_misses(detector, moving, clashing)

    pairs = part_pairs(clashing)
    worst_points = np.array([pair.worst_point for pair in clashing]).T  # (axes, pairs)
    worst_poses = moving.pair_poses(pairs, worst_points)
    worst_clashes = named_clashes(
        grid.scene.hierarchy, detector.parts, pairs, worst_poses, [pair.worst for pair in clashing]
    )
    return [
        extended(
            clash,
            SweptClash,
            start=grid.named(extent.start),
            worst=grid.named(pair.worst_point),
            spans=extent.spans,
            moving=pair.moving,
        )
        for pair, clash, extent in zip(clashing, worst_clashes, extents, strict=True)
    ]


def _point_text(point: dict[str, float]) -> str:
    """Such as `elbow = 90, slide = 2.5`."""
    return ", ".join(f"{name} = {rounded_figure(value)}" for name, value in point.items())


def _spans_text(spans: tuple[tuple[float, float], ...]) -> str:
    """Such as `10 to 20, 190 to 200`, cut off after a few."""
    shown = spans[:_MOST_SPANS_SHOWN]
    text = ", ".join(f"{rounded_figure(start)} to {rounded_figure(end)}" for start, end in shown)
    if len(spans) > len(shown):
        text += f" and {len(spans) - len(shown)} more spans"
    return text


def _axis_text(axis: GridAxis) -> str:
    """Such as `elbow from 0 to 90 by 0.25°`."""
    start, end = rounded_figure(axis.values[0]), rounded_figure(axis.values[-1])
    return f"{axis.name} from {start} to {end} by {with_unit(figure(axis.step), axis.unit)}"

"""`sweep`: clashes through the travel of joints, or along a motion."""

from __future__ import annotations

from concurrent.futures import Executor

import attrs
import numpy as np

from scenegraph.assembly.convert import Model, as_scene
from scenegraph.assembly.motion import Motion
from scenegraph.collision import courses
from scenegraph.collision.clashes import TOLERANCE, Clash, Clashes, fields
from scenegraph.collision.courses import Course, Ranges, Step
from scenegraph.collision.pairs import Allow, Checker
from scenegraph.collision.search import Offence, Search
from scenegraph.collision.workers import workers
from scenegraph.errors import BadValueError
from scenegraph.support.messages import figure
from scenegraph.support.progress import Progress
from scenegraph.support.types import Floats


@attrs.frozen(repr=False)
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
        if not self.moving:
            return f"{Clash.__str__(self)}, throughout"
        when = f"first at {_setting(self.start)}"
        if self.spans:
            shown = [f"{_value(a)} to {_value(b)}" for a, b in self.spans[:4]]
            more = f" and {len(self.spans) - 4} more spans" * (len(self.spans) > 4)
            when = f"from {next(iter(self.start))} = {', '.join(shown)}{more}"
        return f"{Clash.__str__(self)} with {_setting(self.worst)}; they clash {when}"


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
        self, found: list[SweptClash], unchecked: tuple[str, ...], course: Course, travel: float
    ) -> None:
        super().__init__(found, unchecked)
        self.configurations, self.travel = len(course), travel
        self.steps = dict(zip(course.names, course.steps, strict=True))
        self._ranges = ", ".join(
            f"{name} from {_value(at[0])} to {_value(at[-1])} by {figure(step)} {unit}"
            for (name, step), unit, at in zip(
                self.steps.items(), course.units, course.samples, strict=True
            )
        ).replace(" °", "°")

    def _summary(self) -> str:
        return f"{super()._summary()} in {self.configurations:,} configurations"

    def _lines(self) -> list[str]:
        return [
            *super()._lines(),
            f"swept {self._ranges}",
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
    scene = as_scene(model)
    if motion is None:
        course = courses.through(scene, joints, step)
    elif joints is None:
        course = courses.along(scene, motion, step)
    else:
        raise BadValueError("give joints or a motion to sweep, not both")
    checker = Checker(scene, clearance, tolerance, allow)
    checker.warn_of_unchecked()
    report = progress or (lambda done, total: None)
    with workers(checker.judge, executor) as pool:
        search = Search(course, checker, pool)
        offences = search.scan(lambda done, total: report(done, total + 1))
        found = _described(search, offences) if offences else []
    report(len(course) + 1, len(course) + 1)
    return Sweep(found, checker.unchecked, course, search.travel)


def _described(search: Search, offences: list[Offence]) -> list[SweptClash]:
    course, checker = search.course, search.checker
    rows = {o: sorted(checker.rows[[o.i, o.j]].tolist()) for o in offences}
    offences = sorted(offences, key=rows.__getitem__)
    edges = _edges(search, offences)
    search.narrow_gaps(offences)
    i, j = np.array([(o.i, o.j) for o in offences]).T
    poses = search.world(offences, np.array([o.worst for o in offences]).T)
    places = checker.locations(search.pool, i, j, *poses, [o.finding for o in offences])
    return [
        SweptClash(
            *fields(course.scene, rows[o], o.finding, place),
            course.named(edges[o][0]),
            course.named(o.worst),
            _spans([point.item() for point in edges[o]]) if len(course.names) == 1 else (),
            o.moving,
        )
        for o, place in zip(offences, places, strict=True)
    ]


def _edges(search: Search, offences: list[Offence]) -> dict[Offence, list[Floats]]:
    """Where each pair's runs of samples begin and end; on a grid, where the first begins."""
    course = search.course
    marks: list[tuple[Offence, int, int, int]] = []  # a sample, an axis, and the way out along it
    for o in offences:
        samples = np.array(o.samples if o.moving else [0])
        if len(course.names) > 1:
            # Nothing before the first sample offends, so a step back along any axis is clear.
            axes = np.flatnonzero(np.unravel_index(samples[0], course.shape))
            marks.append((o, samples[0], axes[-1] if len(axes) else 0, -1))
            continue
        for run in np.split(samples, np.flatnonzero(np.diff(samples) > 1) + 1):
            marks += [(o, run[0], 0, -1), (o, run[-1] if o.moving else len(course) - 1, 0, 1)]
    number, axis, way = np.array([mark[1:] for mark in marks]).T
    points, clear = course.points(number), course.points(number, axis, way)
    if len(inner := np.flatnonzero((points != clear).any(axis=0))):
        owners = [marks[n][0] for n in inner]
        points[:, inner] = search.edges(owners, clear[:, inner], points[:, inner])
    edges: dict[Offence, list[Floats]] = {o: [] for o in offences}
    for mark, point in zip(marks, points.T, strict=True):
        edges[mark[0]].append(point)
    return edges


def _spans(ends: list[float]) -> tuple[tuple[float, float], ...]:
    """Ends in order as (from, to). Tracing back to first touch can make neighbours meet."""
    spans = [(ends[0], ends[1])]
    for start, end in zip(ends[2::2], ends[3::2], strict=True):
        if (start - spans[-1][1]) * (ends[-1] - ends[0]) > 0:
            spans.append((start, end))
        else:
            spans[-1] = spans[-1][0], end
    return tuple(spans)


def _value(value: float) -> str:
    return figure(round(value, 3))


def _setting(point: dict[str, float]) -> str:
    return ", ".join(f"{name} = {_value(value)}" for name, value in point.items())

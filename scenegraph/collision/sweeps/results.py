"""What a sweep gives: `Sweep`, and its `SweptClash` and `Unproved` pairs."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from scenegraph.assembly.motion import poses_along
from scenegraph.collision.clashes import Clash, Clashes, rounded_figure
from scenegraph.collision.coverage import Coverage
from scenegraph.collision.sweeps.grid import ConfigurationGrid, GridAxis
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.messages import counted, figure, listing, with_unit

_MOST_SPANS_SHOWN = 4
_MOST_UNPROVED_SHOWN = 20


@attrs.frozen(repr=False, slots=False)
class SweptClash(Clash):
    """Two parts that clash somewhere in a sweep.

    `start` is where they first do, and `worst` where the overlap is largest or the gap least:
    joint values by path, or `{"time": seconds}`. The kind, volume, gap and location are those at
    `worst`. For one joint or a motion, `spans` holds every (from, to) over which they clash, and
    `spans_proved` says that none is missing and none covers a clear pose. If it is false, they rest
    on samples. `moving` is false for parts that the sweep does not move relative to each other.
    """

    start: dict[str, float] = attrs.field(hash=False)
    worst: dict[str, float] = attrs.field(hash=False)
    spans: tuple[tuple[float, float], ...]
    moving: bool
    spans_proved: bool = False

    def __str__(self) -> str:
        clash = Clash.__str__(self)
        if not self.moving:
            return f"{clash}, throughout"
        if self.spans:
            axis_name = next(iter(self.start))
            when = f"from {axis_name} = {_spans_text(self.spans)}"
        else:
            when = f"first at {point_text(self.start)}"
        return f"{clash} with {point_text(self.worst)}; they clash {when}"


@attrs.frozen(repr=False)
class Unproved:
    """Two parts, at the paths `a` and `b`, that a sweep neither saw clash nor proved clear.

    No overlap of theirs in the range is deeper than `depth`, in mm, which may be infinite.
    """

    a: str
    b: str
    depth: float

    def __str__(self) -> str:
        if self.depth == math.inf:
            bound = "nothing bounds their overlap"
        elif self.depth:
            digits = 1 - math.floor(math.log10(self.depth))  # two figures, rounded up
            rounded = math.ceil(round(self.depth * 10**digits, 9)) / 10**digits
            bound = f"no overlap is deeper than {figure(rounded)} mm"
        else:
            bound = "they do not overlap, but may come too near"
        return f"{self.a!r} and {self.b!r} are not proved clear; {bound}"

    def __repr__(self) -> str:
        return f"<Unproved: {self}>"


class Effort(NamedTuple):
    """How closely a sweep looked. The fields are those of `Sweep`."""

    configurations: int
    steps: dict[str, float]
    travel: float
    is_sampled: bool


class Sweep(Clashes[SweptClash]):
    """The clashes of a sweep, and what it proved about the other pairs.

    `unproved` holds the pairs that were neither seen to clash nor proved clear. `proved` is true if
    there are none, no part is unchecked and no input was skipped. It is never true with a `step`.
    `ok` says nothing of proof, and `proved` nothing of clashes: a model that surely fits has both.

    `configurations` is the number evaluated. `steps` holds the longest step between neighbouring
    ones for each joint, or for `"time"`, and `travel` the furthest in mm that a point moves in one.
    """

    unproved: tuple[Unproved, ...]
    proved: bool
    configurations: int
    steps: dict[str, float]
    travel: float

    def __init__(
        self,
        found: Sequence[SweptClash],
        unproved: Sequence[Unproved],
        coverage: Coverage,
        grid: ConfigurationGrid,
        effort: Effort,
    ) -> None:
        super().__init__(found, *coverage)
        self.unproved = tuple(unproved)
        self.configurations, self.steps, self.travel, self._is_sampled = effort
        self.proved = not (self._is_sampled or unproved or coverage.unchecked or grid.skipped)
        self._skipped = grid.skipped
        self._motion = grid.motion
        self._ranges_text = ", ".join(_axis_text(axis, self._is_sampled) for axis in grid.axes)

    def _headline(self) -> str:
        headline = super()._headline()
        if self._is_sampled:
            return f"{headline} in {self.configurations:,} configurations"
        if self.unproved:
            return f"{headline}, {counted(len(self.unproved), 'pair')} unproved"
        if not self.proved:
            return f"{headline}, not proved"
        return f"{headline}; every other pair is proved clear" if self else "no clashes, proved"

    def _details(self) -> list[str]:
        lines = super()._details()
        if self._is_sampled:
            return [
                *lines,
                f"swept {self._ranges_text}",
                f"parts move up to {figure(self.travel)} mm a step; "
                "a clash that begins and ends within one step can be missed",
            ]
        lines += map(str, self.unproved[:_MOST_UNPROVED_SHOWN])
        if len(self.unproved) > _MOST_UNPROVED_SHOWN:
            lines.append(f"and {len(self.unproved) - _MOST_UNPROVED_SHOWN:,} more are not proved")
        lines += [
            f"the spans of {clash.a!r} and {clash.b!r} rest on samples, and are not proved"
            for clash in self
            if clash.spans and not clash.spans_proved
        ]
        if self._skipped:
            lines.append(f"not swept, as they have several values each: {listing(self._skipped)}")
        return [*lines, f"swept {self._ranges_text}"]


def at_worst(found: Sweep, clash: SweptClash, scene: SceneArrays) -> SceneArrays:
    """The scene that was swept, in the pose at which one of its clashes is worst."""
    if found._motion is not None:
        return poses_along(found._motion, scene, np.array([clash.worst["time"]])).at(0)
    return scene.with_joints(clash.worst)


def point_text(point: dict[str, float]) -> str:
    """Such as `elbow = 90, slide = 2.5`."""
    return ", ".join(f"{name} = {rounded_figure(value)}" for name, value in point.items())


def _spans_text(spans: tuple[tuple[float, float], ...]) -> str:
    """Such as `10 to 20, 190 to 200`, cut off after a few."""
    shown = spans[:_MOST_SPANS_SHOWN]
    text = ", ".join(f"{rounded_figure(start)} to {rounded_figure(end)}" for start, end in shown)
    if len(spans) > len(shown):
        text += f" and {len(spans) - len(shown)} more spans"
    return text


def _axis_text(axis: GridAxis, with_step: bool) -> str:
    """Such as `elbow from 0 to 90°`, or `elbow from 0 to 90 by 0.25°`."""
    start, end = rounded_figure(axis.values[0]), rounded_figure(axis.values[-1])
    rest = f"{end} by {figure(axis.step)}" if with_step else end
    return f"{axis.name} from {start} to {with_unit(rest, axis.unit)}"

"""`clashes`: the parts of a model that overlap, or come too near."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, Generic, Literal, TypeVar, overload

import attrs

from scenegraph.algebra.vector import Vector
from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.collision.allowed_pairs import Allow
from scenegraph.collision.detector import Detector, open_detector
from scenegraph.collision.narrow_phase import LocalClash
from scenegraph.collision.placed_parts import PairPoses, PartPairs
from scenegraph.meshes.mesh import CHORD_ERROR
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.support.messages import counted, figure
from scenegraph.support.progress import Progress

#: The default tolerance in mm. Crossing facets of round shapes of one size overlap by less.
TOLERANCE = CHORD_ERROR


@attrs.frozen(repr=False)
class Clash:
    """Two parts that overlap, or are nearer than the clearance.

    `a` and `b` are their paths, in the scene's order. Of the `kind` `"overlap"`, it has the
    shared `volume` in mm³ and no gap; if `"near"`, the `gap` in mm and no volume. `location` is
    a point in the scene: the middle of the thickest shared piece, or of the gap.
    """

    a: str
    b: str
    kind: Literal["overlap", "near"]
    volume: float
    gap: float
    location: Vector

    def __str__(self) -> str:
        if self.kind == "overlap":
            fault = f"overlap by {figure(self.volume)} mm³"
        elif self.gap:
            fault = f"are {figure(self.gap)} mm apart"
        else:
            fault = "touch"
        where = ", ".join(map(rounded_figure, self.location))
        return f"{self.a!r} and {self.b!r} {fault} at ({where})"

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self}>"


C = TypeVar("C", bound=Clash)


class Clashes(Sequence[C], Generic[C]):
    """The clashes found, in the order of their paths in the scene. Print it for a report.

    `unchecked` holds the paths of the parts that are not closed, and so were left out.
    """

    unchecked: tuple[str, ...]

    def __init__(self, found: Iterable[C], unchecked: tuple[str, ...]) -> None:
        self._found = tuple(found)
        self.unchecked = unchecked

    @overload
    def __getitem__(self, index: int) -> C: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[C]: ...
    def __getitem__(self, index: int | slice) -> C | Sequence[C]:
        return self._found[index]

    def __len__(self) -> int:
        return len(self._found)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Clashes | list | tuple):
            return NotImplemented
        return self._found == tuple(other)

    def _headline(self) -> str:
        headline = counted(len(self), "clash", "clashes") if self else "no clashes"
        if self.unchecked:
            headline += f", {counted(len(self.unchecked), 'part')} unchecked"
        return headline

    def _details(self) -> list[str]:
        """The lines of the report that follow its headline."""
        lines = [str(clash) for clash in self]
        lines += [f"{path!r} is not closed, so it was not checked" for path in self.unchecked]
        return lines

    def __str__(self) -> str:
        return "\n  ".join(report_lines(self))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._headline()}>"


def clashes(
    model: Model,
    *,
    clearance: float = 0.0,
    tolerance: float = TOLERANCE,
    allow: Allow = (),
    progress: Progress | None = None,
) -> Clashes[Clash]:
    """Every pair of parts that overlap, or are nearer than `clearance` (mm), hidden ones too.

    Contact is no overlap. A connected piece that two parts share counts when its thickness
    (twice its volume over its area) exceeds `tolerance` (mm), or when it is as thick as one of
    the parts: so a buried part always counts. With a clearance, contact is a gap of zero.

    `allow` lists what is intended. A pair `("shaft", "bearing_*")` exempts those from each other,
    and a single name exempts it from everything. A name is a path, a pattern as in
    `Scene.select`, or a tag after `#`. `"@adjacent"` exempts parts that are fixed together or
    that one joint connects, as a robot's self-collision check does.

    Parts that are not closed raise a warning, and are listed in the result's `unchecked`.
    `progress(done, total)` is called as the work goes on.
    """
    scene = as_arrays(model)
    with open_detector(scene, clearance, tolerance, allow) as detector:
        poses = scene.world[:, detector.parts.rows]  # (7, parts)
        bounds = detector.broad_phase.padded_bounds(poses[:, :, None])
        candidates = detector.broad_phase.candidates(bounds)
        b_in_a = PairPoses.of(candidates, poses).relative()
        local_clashes = detector.clashes(candidates, b_in_a, progress)

        pairs = candidates[list(local_clashes)]
        found = named_clashes(
            scene.hierarchy, detector, pairs, PairPoses.of(pairs, poses), [*local_clashes.values()]
        )
    order = detector.parts.scene_order(pairs)
    return Clashes((found[n] for n in order), detector.unchecked)


def named_clashes(
    hierarchy: Hierarchy,
    detector: Detector,
    pairs: PartPairs,
    poses: PairPoses,
    local_clashes: Sequence[LocalClash],
) -> list[Clash]:
    """The clash of each of some pairs as users read it: with paths, and located in the world."""
    locations = detector.locations(pairs, poses, local_clashes)
    rows = detector.parts.rows_of(pairs).tolist()
    return [
        Clash(
            a=hierarchy.path(row_a),
            b=hierarchy.path(row_b),
            kind="overlap" if local.volume else "near",
            volume=local.volume,
            gap=local.gap,
            location=location,
        )
        for (row_a, row_b), local, location in zip(rows, local_clashes, locations, strict=True)
    ]


def report_lines(found: Clashes[Any]) -> list[str]:
    """The headline of a report, then its other lines. A path in one may hold any character."""
    return [found._headline(), *found._details()]


def rounded_figure(value: float) -> str:
    """A coordinate or a joint's value for a report, to three decimals at most."""
    return figure(round(value, 3))

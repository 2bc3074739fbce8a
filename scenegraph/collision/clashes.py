"""`clashes`: the parts of a model that overlap, or come too near."""

import math
from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import Any, ClassVar, Literal, overload

import attrs
import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.displacement import Displacement, from_pair
from scenegraph.algebra.vector import Vector
from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.collision.allowed_pairs import Allow
from scenegraph.collision.detector import Criteria, Detector, open_detectors
from scenegraph.collision.narrow_phase import LocalClash
from scenegraph.collision.placed_parts import PairPoses, PartPairs, PlacedParts
from scenegraph.collision.screening import screen_for
from scenegraph.collision.shared_piece import SharedPiece
from scenegraph.meshes.mesh import CHORD_ERROR
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.solids.solid import Solid, placed
from scenegraph.support.messages import counted, figure, listing, warn
from scenegraph.support.progress import Progress, shared_out
from scenegraph.support.types import Floats

#: The default tolerance in mm. Crossing facets of round shapes of one size overlap by less.
TOLERANCE = CHORD_ERROR


def _comparable(volume: float) -> float | None:
    """A volume for comparing clashes, in which NaN equals itself."""
    return None if math.isnan(volume) else volume


@attrs.frozen(repr=False, slots=False)
class Clash:
    """Two parts that overlap, or are nearer than the clearance.

    `a` and `b` are their paths, in the scene's order. Of the `kind` `"overlap"`, it has the
    shared `volume` in mm³ and no gap; if `"near"`, the `gap` in mm and no volume. `location` is
    a point in the scene: the middle of the thickest shared piece, or of the gap. Where a surface
    with no inside overlaps, the `volume` is NaN, and the `location` is on that surface.
    """

    a: str
    b: str
    kind: Literal["overlap", "near"]
    volume: float = attrs.field(eq=_comparable)
    gap: float
    location: Vector

    # What they share, and its pose in the scene. It is no field: those are plain data.
    _shared: ClassVar[tuple[SharedPiece, Displacement] | None] = None

    @property
    def depth(self) -> float:
        """The diameter in mm of the largest ball in what they share, to 10%.

        It is 0 for `"near"`, and NaN where the volume is.
        """
        if self._shared is None:
            return 0.0 if self.kind == "near" else math.nan
        return self._shared[0].depth

    @property
    def solid(self) -> Solid | None:
        """What they share, in the scene's frame; None for `"near"`, and where the volume is NaN."""
        if self._shared is None:
            return None
        piece, pose = self._shared
        return piece.solid.moved(pose)

    def __str__(self) -> str:
        if math.isnan(self.volume):
            fault = "pass into each other"
        elif self.kind == "overlap":
            fault = f"overlap by {figure(self.volume)} mm³"
        elif self.gap:
            fault = f"are {figure(self.gap)} mm apart"
        else:
            fault = "touch"
        where = ", ".join(map(rounded_figure, self.location))
        return f"{self.a!r} and {self.b!r} {fault} at ({where})"

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self}>"


class Clashes[C: Clash](Sequence[C]):
    """The clashes found, in the order of their paths in the scene. Print it for a report.

    `unchecked` holds the paths whose geometry is missing, such as a link whose mesh was not found.
    `surfaces` holds those of the open parts that were checked as surfaces, with no inside.
    """

    unchecked: tuple[str, ...]
    surfaces: tuple[str, ...]

    def __init__(
        self, found: Iterable[C], unchecked: tuple[str, ...], surfaces: tuple[str, ...] = ()
    ) -> None:
        self._found = tuple(found)
        self.unchecked = unchecked
        self.surfaces = surfaces

    @property
    def ok(self) -> bool:
        """Whether nothing clashes, and nothing was left unchecked."""
        return not self._found and not self.unchecked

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
        lines += [f"{path!r} lacks geometry, so it was not checked" for path in self.unchecked]
        if self.surfaces:
            lines.append(f"open, so checked as surfaces with no inside: {listing(self.surfaces)}")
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
    touching: Allow = (),
    progress: Progress | None = None,
) -> Clashes[Clash]:
    """Every pair of parts that overlap, or are nearer than `clearance` (mm), hidden ones too.

    Contact is no overlap. A connected piece that two parts share counts when its thickness
    (twice its volume over its area) exceeds `tolerance` (mm), or when it is as thick as one of
    the parts: so a buried part always counts. So do parts that pass right through each other. With
    a clearance, contact is a gap of zero. The thread of a `hardware` screw or insert may overlap
    the wall of a coaxial hole of at least tap size.

    `allow` lists what is intended. A pair `("shaft", "bearing_*")` exempts those from each other,
    and a single name exempts it from everything. A name is a path, a pattern as in
    `Scene.select`, or a tag after `#`. `"@adjacent"` exempts parts that are fixed together or
    that one joint connects, as a robot's self-collision check does, and `"arm/@adjacent"` only
    such parts of `arm`. Allowed pairs are not tested at all. `touching` lists pairs in the same
    way: they need not keep the clearance, but must still not overlap.

    A part that is nearly closed is capped, with a warning. Any other open part is checked as a
    surface. Missing geometry raises a warning, and is listed in the result's `unchecked`.
    `progress(done, total)` is called as the work goes on.
    """
    scene = as_arrays(model)
    criteria = Criteria(clearance, tolerance, allow, touching)
    screen = None if progress else screen_for(scene, criteria)
    if screen is not None and screen.is_clear(scene.world):
        for message in screen.warnings:
            warn(message)
        return Clashes((), *screen.coverage)

    with open_detectors(scene, criteria) as detectors:
        parts, coverage = detectors[0].parts, detectors[0].coverage
        poses = parts.poses(scene.world)  # (7, parts)
        reports = shared_out(progress, len(detectors))
        answers = list(map(_clashing, detectors, repeat(poses), reports))
    pairs = PartPairs.joined([pairs for pairs, _ in answers])
    local_clashes = [clash for _, some in answers for clash in some]
    found = named_clashes(scene.hierarchy, parts, pairs, PairPoses.of(pairs, poses), local_clashes)
    return Clashes((found[n] for n in parts.scene_order(pairs)), *coverage)


def _clashing(
    detector: Detector, poses: Floats, progress: Progress | None
) -> tuple[PartPairs, list[LocalClash]]:
    """The pairs that clash with the parts at some poses (7, parts), and how each does."""
    bounds = detector.broad_phase.padded_bounds(poses[:, :, None])
    candidates = detector.broad_phase.candidates(bounds)
    found = detector.clashes(candidates, PairPoses.of(candidates, poses).relative(), progress)
    return candidates[list(found)], list(found.values())


def named_clashes(
    hierarchy: Hierarchy,
    parts: PlacedParts,
    pairs: PartPairs,
    poses: PairPoses,
    local_clashes: Sequence[LocalClash],
) -> list[Clash]:
    """The clash of each of some pairs as users read it: with paths, and located in the world."""
    points_in_a = arrays.identity(len(pairs))  # as translations, (7, N)
    points_in_a[:3] = np.reshape([local.point for local in local_clashes], (-1, 3)).T
    locations = arrays.compose(poses.a, points_in_a)[:3].T.tolist()
    poses_a = poses.a.T.tolist()
    b_in_a = poses.relative()

    pieces: dict[int, SharedPiece] = {}  # by the id of a local clash, which equal pairs share
    found = []
    for n, (row_a, row_b) in enumerate(parts.rows_of(pairs).tolist()):
        local = local_clashes[n]
        clash = Clash(
            a=hierarchy.path(row_a),
            b=hierarchy.path(row_b),
            kind="overlap" if local.volume else "near",
            volume=local.volume,
            gap=local.gap,
            location=Vector(*locations[n]),
        )
        if local.volume > 0:
            if id(local) not in pieces:
                a, b = (
                    placed(parts.shapes[parts.collider_of[k]]) for k in (pairs.a[n], pairs.b[n])
                )
                pieces[id(local)] = SharedPiece(a, b, from_pair(tuple(b_in_a[:, n].tolist())))
            vars(clash)["_shared"] = pieces[id(local)], from_pair(tuple(poses_a[n]))
        found.append(clash)
    return found


def extended[C: Clash](clash: Clash, kind: type[C], **more_fields: Any) -> C:
    """A clash as one of a subclass, which has more fields."""
    result = kind(**attrs.asdict(clash, recurse=False), **more_fields)
    vars(result)["_shared"] = clash._shared
    return result


def report_lines(found: Clashes[Any]) -> list[str]:
    """The headline of a report, then its other lines. A path in one may hold any character."""
    return [found._headline(), *found._details()]


def rounded_figure(value: float) -> str:
    """A coordinate or a joint's value for a report, to three decimals at most."""
    return figure(round(value, 3))

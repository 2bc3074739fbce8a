"""`clashes`: the parts of a model that overlap, or come too near."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Generic, Literal, TypeAlias, TypeVar, overload

import attrs
import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.vector import Vector
from scenegraph.assembly.convert import Model, as_scene
from scenegraph.collision.exact import Finding
from scenegraph.collision.pairs import Allow, Checker
from scenegraph.collision.workers import workers
from scenegraph.meshes.mesh import CHORD_ERROR
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.support.messages import figure
from scenegraph.support.progress import Progress

#: The default tolerance in mm. Crossing facets of round shapes of one size overlap by less.
TOLERANCE = CHORD_ERROR

Kind: TypeAlias = Literal["overlap", "near"]


@attrs.frozen(repr=False)
class Clash:
    """Two parts that overlap, or are nearer than the clearance.

    `a` and `b` are their paths, in the scene's order. Of the `kind` `"overlap"`, it has the
    shared `volume` in mm³ and no gap; if `"near"`, the `gap` in mm and no volume. `location` is
    a point in the scene: the middle of the thickest shared piece, or of the gap.
    """

    a: str
    b: str
    kind: Kind
    volume: float
    gap: float
    location: Vector

    def __str__(self) -> str:
        if self.kind == "overlap":
            fault = f"overlap by {figure(self.volume)} mm³"
        else:
            fault = f"are {figure(self.gap)} mm apart" if self.gap else "touch"
        where = ", ".join(figure(round(x, 3)) for x in self.location)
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
        self._found, self.unchecked = tuple(found), unchecked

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

    def _summary(self) -> str:
        count = f"{len(self):,} clash{'es' * (len(self) != 1)}" if self else "no clashes"
        left = len(self.unchecked)
        return count + (f", {left:,} part{'s' * (left > 1)} unchecked" if left else "")

    def _lines(self) -> list[str]:
        left = (f"{path!r} is not closed, so it was not checked" for path in self.unchecked)
        return [self._summary(), *map(str, self), *left]

    def __str__(self) -> str:
        return "\n  ".join(self._lines())

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._summary()}>"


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
    scene = as_scene(model)
    checker = Checker(scene, clearance, tolerance, allow)
    checker.warn_of_unchecked()
    poses = arrays_of(scene).world[:, checker.rows]
    i, j = checker.candidates(checker.reach(poses[:, :, None])[..., 0])
    with workers(checker.judge) as pool:
        found = checker.test(pool, i, j, arrays.between(poses[:, i], poses[:, j]), progress)
        i, j, findings = i[list(found)], j[list(found)], list(found.values())
        places = checker.locations(pool, i, j, poses[:, i], poses[:, j], findings)
    rows = np.sort([checker.rows[i], checker.rows[j]], axis=0).T.tolist()
    each = sorted(zip(rows, findings, places, strict=True))
    return Clashes((Clash(*fields(scene, *one)) for one in each), checker.unchecked)


def fields(
    scene: Scene, rows: Sequence[int], finding: Finding, place: Vector
) -> tuple[str, str, Kind, float, float, Vector]:
    """The fields of the `Clash` between two rows."""
    a, b = map(arrays_of(scene).hierarchy.path, rows)
    return a, b, "overlap" if finding.volume else "near", finding.volume, finding.gap, place

"""From a scene's parts to the few pairs that need an exact test."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.vector import Vector
from scenegraph.collision.exact import Finding, Judge, Surface
from scenegraph.collision.workers import Workers
from scenegraph.errors import BadTypeError
from scenegraph.meshes import boxes, bvh, separating_axes
from scenegraph.scene import selection
from scenegraph.scene.placements import Placements, placements
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.support import arguments
from scenegraph.support.messages import describe, listing, warn
from scenegraph.support.progress import Progress
from scenegraph.support.types import Bools, Floats, Ints

Allow: TypeAlias = str | Iterable[str | Sequence[str]]

UNCHECKED = "not closed, so not checked for clashes"

_ADJACENT = ("@adjacent", "*")

#: Boxes that overlap by less than this, in mm, only touch.
_FLUSH = 1e-9
#: Relative poses that agree to these steps are one: far finer than `exact.ROUNDING` on any part.
_QUANTA = np.array([1e-8] * 3 + [1e-12] * 4)[:, None]


class Parts:
    """Placed parts, numbered so that those with more triangles come first.

    Part n is the scene's row `rows[n]`, and has the geometry `surfaces[kind[n]]`.
    """

    def __init__(self, groups: list[Placements]) -> None:
        groups = sorted(groups, key=lambda group: -len(group.solid.faces))
        self.solids = [group.solid for group in groups]
        self.surfaces = [Surface.of(solid) for solid in self.solids]
        self.rows: Ints = np.concatenate([np.zeros(0, np.intp), *(g.rows for g in groups)])
        self.kind: Ints = np.repeat(np.arange(len(groups)), [len(g.rows) for g in groups])
        fitted = [boxes.oriented_box(solid.vertices) for solid in self.solids]
        poses = np.array([box.pose for box in fitted]).reshape(-1, 7)
        half_sizes = np.array([box.half_size for box in fitted]).reshape(-1, 3)
        self.box, self.half = poses.T.take(self.kind, axis=1), half_sizes.T.take(self.kind, axis=1)

    def bounds(self, poses: Floats) -> Floats:
        """Corners (2, 3, parts, configurations) for poses (7, parts, configurations)."""
        return boxes.aligned_bounds(
            arrays.compose(poses, self.box[:, :, None]), self.half[:, :, None]
        )

    def separation(self, i: Ints, other: Parts, j: Ints, relative: Floats) -> Floats:
        """A lower bound on the gaps from parts `i` to parts `j` of `other`, posed in them."""
        between = arrays.between(self.box[:, i], arrays.compose(relative, other.box[:, j]))
        return separating_axes.separation(between, self.half[:, i], other.half[:, j])


def keys(first: Ints, second: Ints, relative: Floats) -> list[bytes]:
    """A value that is equal for equal (geometry, geometry, relative pose)."""
    steps = np.rint(relative / _QUANTA)
    steps[3:] *= np.sign(np.sqrt([2, 3, 5, 7]) @ relative[3:] + 1e-300)  # q and −q are one turn
    table = np.ascontiguousarray(np.vstack([first, second, steps + 0.0]).T)
    return table.view("V72").ravel().tolist()


class Checker(Parts):
    """The closed parts of a scene and the rules they are held to, with every answer so far."""

    def __init__(self, scene: Scene, clearance: float, tolerance: float, allow: Allow) -> None:
        clearance = arguments.positive(clearance, "clearance", or_zero=True)
        tolerance = arguments.positive(tolerance, "tolerance", or_zero=True)
        layout = arrays_of(scene).hierarchy
        rules = [tuple(rule) for rule in _rules(allow)]
        self._bodies = _bodies(scene) if _ADJACENT in rules else None
        self._rules = [
            (_chosen(scene, r[0]), _chosen(scene, r[1])) for r in rules if r != _ADJACENT
        ]
        closed, is_open = [], np.zeros(len(scene), bool)
        for group in placements(arrays_of(scene), layout.is_part):
            if group.solid.is_closed:
                closed.append(group)
            else:
                is_open[group.rows] = True
        for a, b in self._rules:
            is_open &= ~(a & b.all() | b & a.all())
        self.unchecked = tuple(layout.path(row) for row in np.flatnonzero(is_open).tolist())
        super().__init__(closed)
        self.judge = Judge(self.surfaces, clearance, tolerance)
        self._known: dict[bytes, Finding | None] = {}

    def warn_of_unchecked(self) -> None:
        """Name the parts that were left out."""
        if self.unchecked:
            warn(f"{UNCHECKED}: {listing(self.unchecked)}")

    def reach(self, poses: Floats) -> Floats:
        """`bounds`, grown so that two overlap wherever their parts might offend."""
        margin = (self.judge.clearance - _FLUSH) / 2
        return self.bounds(poses) + np.array([-margin, margin])[:, None, None, None]

    def candidates(self, corners: Floats) -> tuple[Ints, Ints]:
        """The pairs whose boxes (2, 3, parts) overlap, and that no rule allows."""
        i, j = bvh.overlapping_pairs(corners)
        if self._bodies is not None:
            (one, under_one), (other, under_other) = (self._bodies[:, self.rows[k]] for k in (i, j))
            checked = (one != other) & (one != under_other) & (other != under_one)
            i, j = i[checked], j[checked]
        for a, b in self._rules:
            first, second = self.rows[i], self.rows[j]
            checked = ~(a[first] & b[second] | b[first] & a[second])
            i, j = i[checked], j[checked]
        return i, j

    def test(
        self, pool: Workers, i: Ints, j: Ints, relative: Floats, progress: Progress | None = None
    ) -> dict[int, Finding]:
        """What is wrong with parts `j` at `relative` poses in parts `i`, by place in the arrays."""
        if len(self._known) > 1_000_000:
            self._known.clear()
        close: list[int] = []
        for start in range(0, len(i), arrays.BLOCK):
            some = slice(start, start + arrays.BLOCK)
            gaps = self.separation(i[some], self, j[some], relative[:, some])
            close += (start + np.flatnonzero(gaps < self.judge.clearance - _FLUSH)).tolist()
        names = keys(self.kind[i[close]], self.kind[j[close]], relative[:, close])
        new = {name: n for name, n in zip(names, close, strict=True) if name not in self._known}
        at = list(new.values())
        found = pool.run(
            "test", self.tasks(i[at], j[at], arrays.matrices(relative[:, at])), progress
        )
        self._known.update(zip(new, found, strict=True))
        return {n: f for name, n in zip(names, close, strict=True) if (f := self._known[name])}

    def locations(
        self, pool: Workers, i: Ints, j: Ints, first: Floats, second: Floats, found: list[Finding]
    ) -> list[Vector]:
        """Where in the world findings are, given both parts' world poses."""
        relative = arrays.between(first, second)
        names = keys(self.kind[i], self.kind[j], relative)
        new = {names[n]: n for n, finding in enumerate(found) if finding.point is None}
        at = list(new.values())
        tasks = self.tasks(
            i[at], j[at], arrays.matrices(relative[:, at]), [found[n].gap for n in at]
        )
        located = dict(zip(new, pool.run("locate", tasks), strict=True))
        points = arrays.identity(len(found))
        for n, finding in enumerate(found):
            points[:3, n] = located[names[n]] if finding.point is None else finding.point
        return [Vector(*p) for p in arrays.compose(first, points)[:3].T.tolist()]

    def tasks(self, i: Ints, j: Ints, *more: Iterable[Any]) -> list[tuple[Any, ...]]:
        """Arguments for a method of the judge."""
        return list(zip(self.kind[i].tolist(), self.kind[j].tolist(), *more, strict=True))


def _rules(allow: Any) -> list[Sequence[str]]:
    def is_pair(entry: Any) -> bool:
        return len(entry) == 2 and all(isinstance(side, str) for side in entry)

    # A bare ("a", "b") is read as one pair: as two rules it would let far more through.
    if not isinstance(allow, Iterable) or isinstance(allow, str):
        allow = [] if allow is None else [allow]
    elif isinstance(allow, tuple) and is_pair(allow):
        allow = [allow]
    rules = [(entry, "*") if isinstance(entry, str) else entry for entry in allow]
    for rule in rules:
        if not isinstance(rule, tuple | list) or not is_pair(rule) or not all(rule):
            raise BadTypeError(
                "each entry of allow must be a path, a pattern or '#tag', or a pair of them; "
                f"got {describe(rule)}"
            )
    return rules


def _bodies(scene: Scene) -> Ints:
    """For each row, its rigid body and the body that this is jointed to: (2, rows)."""
    mechanism = arrays_of(scene).mechanism
    body = mechanism.tree.rigid_bodies(mechanism.moved_by(list(range(len(mechanism.joints)))))
    return np.array([body, body[mechanism.tree.carrier[body]]])[:, arrays_of(scene).model_rows]


def _chosen(scene: Scene, name: str) -> Bools:
    layout = arrays_of(scene).hierarchy
    if name == "*":
        return np.ones(len(scene), bool)
    if not (rows := selection.matching(layout, name)).any():
        warn(f"allow has no effect: {selection.no_match(layout, name)}")
    return rows | ~layout.is_part

"""The work of a sweep: test the samples of a course, then look between them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import attrs
import numpy as np

from scenegraph.algebra import arrays
from scenegraph.collision.courses import Course
from scenegraph.collision.exact import Finding
from scenegraph.collision.pairs import Checker
from scenegraph.collision.workers import Workers
from scenegraph.scene.scene import arrays_of
from scenegraph.support.progress import Progress
from scenegraph.support.types import Bools, Floats, Ints

#: How many poses, or pairs of boxes, are held at a time.
_AT_ONCE = 400_000
#: How finely an edge is found, in each unit, where a 256th of a step is not finer still.
_RESOLUTION = {"°": 0.005, "mm": 0.001, "s": 0.0001}


@attrs.define(eq=False)
class Offence:
    """One pair's record: the samples at which it offends, in order, and its worst moment."""

    i: int
    j: int
    moving: bool
    finding: Finding
    worst: Floats
    samples: list[int] = attrs.Factory(list)

    def note(self, finding: Finding, point: Floats) -> None:
        """Keep a finding if it is worse than any so far, by more than rounding."""
        old = self.finding
        if finding.volume > old.volume * (1 + 1e-9) or finding.gap < old.gap - 1e-9:
            self.finding, self.worst = finding, point


@attrs.define
class Search:
    """`travel` is the furthest, in mm, that any part has been seen to move in one step."""

    course: Course
    checker: Checker
    pool: Workers
    travel: float = 0.0

    def scan(self, progress: Progress) -> list[Offence]:
        """Test every sample. `progress` counts them."""
        course, checker = self.course, self.checker
        body = course.bodies()[checker.rows]
        found: dict[tuple[int, int], Offence] = {}
        for numbers in self._chunks(len(course)):
            points = course.points(numbers)
            poses = self._poses(points)
            self._measure_travel(numbers, poses)
            corners = checker.reach(poses)
            i, j = checker.candidates(np.array([corners[0].min(axis=2), corners[1].max(axis=2)]))
            moving = body[i] != body[j]
            blocks = np.array_split(np.arange(len(i)), len(i) * len(numbers) // _AT_ONCE + 1)
            for count, block in enumerate(blocks):
                share = len(numbers) / len(blocks)
                report = _part_of(progress, numbers[0] + count * share, share, len(course))
                one, other = corners[:, :, i[block]], corners[:, :, j[block]]
                meet = ((one[0] < other[1]) & (other[0] < one[1])).all(axis=0)
                pair, at = np.nonzero(meet & (moving[block, None] | (numbers == 0)))
                a, b = i[block[pair]], j[block[pair]]
                relative = arrays.between(poses[:, a, at], poses[:, b, at])
                for n, finding in checker.test(self.pool, a, b, relative, report).items():
                    key, number, point = (
                        (a.item(n), b.item(n)),
                        numbers.item(at[n]),
                        points[:, at[n]],
                    )
                    if key not in found:
                        moves = bool(body[a[n]] != body[b[n]])
                        found[key] = Offence(*key, moves, finding, point)
                    found[key].note(finding, point)
                    found[key].samples.append(number)
            progress(int(numbers[-1]) + 1, len(course))
        return list(found.values())

    def narrow_gaps(self, offences: list[Offence]) -> None:
        """Follow each near miss downhill from its worst sample, in ever shorter moves."""
        near = [o for o in offences if o.moving and o.finding.gap > 0]
        if not near:
            return
        course, axes = self.course, len(self.course.names)
        low, high = np.array([(s.min(), s.max()) for s in course.samples]).T[:, :, None]
        moves = np.hstack([np.diag(course.steps), -np.diag(course.steps)])
        owners = [o for o in near for _ in range(2 * axes)]
        for halving in range(1, 8):
            points = np.hstack([o.worst[:, None] + moves / 2**halving for o in near]).clip(
                low, high
            )
            for n, finding in self._test(owners, points).items():
                owners[n].note(finding, points[:, n])

    def edges(self, owners: list[Offence], clear: Floats, offending: Floats) -> Floats:
        """Where each pair starts to offend, between a clear point and an offending one."""
        edge = self._bisect(clear, offending, lambda points: self._mask(owners, points))
        if self.checker.judge.clearance or not owners:
            return edge
        # An overlap counts only once it is thicker than the tolerance. That is late by an angle
        # that grows as parts get smaller, so the piece found is traced back to its first touch.
        i, j = _parts(owners)
        later = arrays.matrices(self._relative(owners, edge))

        def entered(points: Floats) -> Bools:
            tasks = self.checker.tasks(i, j, arrays.matrices(self._relative(owners, points)), later)
            return np.array(self.pool.run("enters", tasks))

        # The touch may lie some steps back. If it is not there, they were in contact all along.
        ends = np.array([(s.min(), s.max()) for s in self.course.samples]).T[:, :, None]
        outside, lost = clear, entered(clear)
        for steps in (2, 8):
            if lost.any():
                further = (offending + steps * (clear - offending)).clip(*ends)
                outside = np.where(lost, further, outside)
                lost = entered(outside)
        return self._bisect(np.where(lost, edge, outside), edge, entered)

    def world(self, owners: list[Offence], points: Floats) -> tuple[Floats, Floats]:
        """The world poses of both parts of each pair, each at its own point."""
        i, j = _parts(owners)
        distinct, which = np.unique(points, axis=1, return_inverse=True)
        which, first, second = which.ravel(), np.empty((7, len(i))), np.empty((7, len(i)))
        for chunk in self._chunks(distinct.shape[1]):
            poses = self._poses(distinct[:, chunk])
            mine = (which >= chunk[0]) & (which <= chunk[-1])
            at = which[mine] - chunk[0]
            first[:, mine], second[:, mine] = poses[:, i[mine], at], poses[:, j[mine], at]
        return first, second

    def _bisect(self, no: Floats, yes: Floats, holds: Callable[[Floats], Bools]) -> Floats:
        """All the intervals at once, since posing a closed loop costs by the call."""
        fine = [
            min(_RESOLUTION[unit], step / 256) or 1.0
            for unit, step in zip(self.course.units, self.course.steps, strict=True)
        ]
        longest = (np.abs(yes - no).T / fine).max(initial=1)
        for _ in range(math.ceil(math.log2(longest))):
            middle = (no + yes) / 2
            inside = holds(middle)
            no, yes = np.where(inside, no, middle), np.where(inside, middle, yes)
        return yes

    def _mask(self, owners: list[Offence], points: Floats) -> Bools:
        return np.isin(np.arange(len(owners)), list(self._test(owners, points)))

    def _test(self, owners: list[Offence], points: Floats) -> dict[int, Finding]:
        return self.checker.test(self.pool, *_parts(owners), self._relative(owners, points))

    def _relative(self, owners: list[Offence], points: Floats) -> Floats:
        return arrays.between(*self.world(owners, points))

    def _poses(self, points: Floats) -> Floats:
        poses = self.course.poses(points).world[:, self.checker.rows]
        return np.broadcast_to(poses, (*poses.shape[:2], points.shape[1]))

    def _chunks(self, count: int) -> Iterator[Ints]:
        rows = len(arrays_of(self.course.scene).mechanism)
        size = min(max(_AT_ONCE // rows, 1), 1024)
        return (np.arange(start, min(start + size, count)) for start in range(0, count, size))

    def _measure_travel(self, numbers: Ints, poses: Floats) -> None:
        """No point of a part moves further than the corners of its box do."""
        box, half = self.checker.box[:, :, None], self.checker.half[:, :, None]
        now = arrays.compose(poses, box)
        for axis in range(len(self.course.names)):
            before = arrays.compose(self._poses(self.course.points(numbers, axis, -1)), box)
            move = arrays.between(before, now)
            turn = (
                np.moveaxis(arrays.rotation_matrices(move[3:]) - np.eye(3), (2, 3), (0, 1)) * half
            )
            for signs in np.ndindex(2, 2, 2):
                shift = move[:3] + np.einsum("ij...,j->i...", turn, 2.0 * np.array(signs) - 1)
                self.travel = max(
                    self.travel, math.sqrt((shift * shift).sum(axis=0).max(initial=0))
                )


def _part_of(progress: Progress, start: float, share: float, whole: int) -> Progress:
    return lambda done, total: progress(int(start + share * done / total), whole)


def _parts(owners: list[Offence]) -> tuple[Ints, Ints]:
    return np.array([o.i for o in owners], np.intp), np.array([o.j for o in owners], np.intp)

"""Closed loops: finding the joint values at which the further mates hold."""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays, formulas
from scenegraph.algebra.displacement import pair_of
from scenegraph.errors import LoopError
from scenegraph.kinematics import joints
from scenegraph.kinematics.loop_trace import Trace, traces
from scenegraph.kinematics.mechanism import Mechanism
from scenegraph.support.grouping import components
from scenegraph.support.messages import listing
from scenegraph.support.types import Bools, Floats, Ints

#: The gap, as a fraction of the loop's size, that iteration aims for and that it accepts.
_GOAL, _CLOSED = 1e-13, 1e-9
#: The longest step along a path, in radians or in loop sizes, and the shortest tried.
_STEP, _SHORTEST = 0.15, 1e-7
#: Two branches that come nearer than about this are taken to cross.
_CROSSING = 1e-4
#: A singular value under this is a redundant constraint, as three of a planar loop's six are.
_RANK = 1e-6


class _Home(NamedTuple):
    x: Floats
    typical: Floats  # a closed configuration near it that is no dead centre


def linkages(mechanism: Mechanism) -> list[Linkage]:
    """A mechanism's loops, grouped where they share a joint or a coupling."""
    table = mechanism.joints
    loops = traces(mechanism)
    links = [
        (i, len(loops) + table.source[table.start[joint]])
        for i, loop in enumerate(loops)
        for joint, _ in loop.moves
    ]
    label = components(len(loops) + len(table.rest), *np.array(links, np.intp).reshape(-1, 2).T)
    groups: dict[int, list[Trace]] = {}
    for loop, group in zip(loops, label.tolist(), strict=False):
        groups.setdefault(group, []).append(loop)
    return [Linkage(mechanism, group) for group in groups.values()]


class Linkage:
    """Loops that must be solved together.

    Its unknowns x are its `coordinates` (those of no follower), scaled to radians or to loop
    sizes. It is assembled once, near the rest values: that is its home. Every request then walks
    from home to the given values in short steps, so the answer stays on home's branch and never
    depends on what was asked before.
    """

    def __init__(self, mechanism: Mechanism, loops: list[Trace]) -> None:
        self._table = table = mechanism.joints
        self._loops = loops
        self.rows = set().union(*(loop.rows for loop in loops))
        self._joints = sorted({joint for loop in loops for joint, _ in loop.moves})
        spans = [table.span(joint) for joint in self._joints]
        used = np.array([i for span in spans for i in range(span.start, span.stop)], np.intp)
        self.coordinates: Ints = np.unique(table.source[used])
        self._size = max(math.hypot(*f.u) for loop in loops for f in loop.fixed) or 1.0

        # Each joint's twist is linear in x: twist = gain @ x + bias.
        gain = np.zeros((6, len(spans), len(self.coordinates)))
        self._bias = np.zeros((6, len(spans), 1))
        for k, span in enumerate(spans):
            for i in range(span.start, span.stop):
                column = np.searchsorted(self.coordinates, table.source[i])
                gain[:, k, column] += table.basis[i] * table.ratio[i]
                self._bias[:, k, 0] += table.basis[i] * table.offset[i]
        shift, turn = np.linalg.norm(gain[:3], axis=0), np.linalg.norm(gain[3:], axis=0)
        scale = np.maximum(shift / self._size, np.radians(turn)).max(axis=0, initial=0)
        self._scale = np.where(scale > 0, scale, 1)
        self._gain = gain / self._scale
        self._low, self._high, self._rest = (
            each[self.coordinates] * self._scale for each in (table.low, table.high, table.rest)
        )
        levels = {joint: level for loop in loops for joint, level in loop.levels.items()}
        own = table.joint_of[self.coordinates].tolist()
        outside = set(own) - set(self._joints)  # leaders, which drive the loop from outside it
        self._ground_first = np.argsort(
            [-1 if j in outside else levels.get(j, math.inf) for j in own], kind="stable"
        )
        self._turns_freely = ~shift.any(axis=0) & (np.count_nonzero(turn, axis=0) == 1)

    def solved(self, known: Bools) -> Ints:
        """The coordinates that the solution sets, when the `known` ones are given."""
        given = known[self.coordinates]
        return self.coordinates[~(given | self._driven(self._home.typical, given))]

    def close(self, q: Floats, known: Bools) -> None:
        """Fill in this linkage's coordinates, in each column of `q`, from the `known` ones."""
        given = known[self.coordinates]
        x = np.repeat(self._home.x[:, None], q.shape[1], axis=1)
        if given.any():
            target = x.copy()
            target[given] = q[self.coordinates[given]] * self._scale[given, None]
            driven = self._driven(self._home.typical, given)
            x = self._walk(x, target, driven)
            if (given & ~driven).any():  # more values than freedoms: the others must agree
                x[given] = target[given]
                x, gap, _ = self._settle(x, ~(given | driven), 80)
                if gap.max() > _CLOSED:
                    raise self._failure(x[:, [gap.argmax()]], given | driven)
        q[self.coordinates[~given]] = (x / self._scale[:, None])[~given]
        table, coupled = self._table, self._table.coupled(q)
        table.require_in_range(coupled, self._joints, f"to close {self._names()}", slack=1e-6)

    # The equations

    def _residual(self, x: Floats) -> Floats:
        """The gaps (6 × loops, columns), in loop sizes and radians."""
        moves = joints.motion(self._gain @ x + self._bias)
        gaps = []
        for loop in self._loops:
            pose = pair_of(loop.fixed[0])
            for (joint, backwards), fixed in zip(loop.moves, loop.fixed[1:], strict=True):
                move = moves[:, self._joints.index(joint)]
                pose = formulas.product(pose, formulas.inverse(move) if backwards else move)
                pose = formulas.product(pose, pair_of(fixed))
            pairs = np.array(pose).reshape(7, -1) * np.ones(x.shape[1])
            gaps += [pairs[:3] / self._size, np.radians(arrays.rotation_vectors(pairs[3:]))]
        return np.concatenate(gaps)

    def _linearised(self, x: Floats, which: Bools) -> tuple[Floats, Floats]:
        """The gaps (columns, gaps), and their derivatives (columns, gaps, which)."""
        h, count = 1e-5, np.count_nonzero(which)
        nudges = np.eye(len(x))[:, which] * h
        trials = x[:, None] + np.hstack([np.zeros((len(x), 1)), nudges, -nudges])[:, :, None]
        gaps = self._residual(trials.reshape(len(x), (2 * count + 1) * x.shape[1]))
        gaps = gaps.reshape(len(gaps), -1, x.shape[1]).transpose(2, 0, 1)
        return gaps[:, :, 0], (gaps[:, :, 1 : count + 1] - gaps[:, :, count + 1 :]) / (2 * h)

    def _settle(
        self, x: Floats, free: Bools, rounds: int, *, bounded: bool = False
    ) -> tuple[Floats, Floats, Floats]:
        """The nearest solution, or least gap, by Levenberg–Marquardt; its gap; and its slopes."""
        x, damping = x.copy(), np.ones(x.shape[1])
        gaps, slopes = self._linearised(x, free)
        size = np.linalg.norm(gaps, axis=1)
        for _ in range(rounds if free.any() else 0):
            if not len(open_ := np.flatnonzero((size > _GOAL) & (damping < 1e9))):
                break
            j, trial = slopes[open_], x[:, open_]
            if bounded:  # a coordinate that is pressed against its limit is left out of the step
                push = (j.mT @ gaps[open_, :, None])[:, :, 0]
                at, low, high = trial[free].T, self._low[free], self._high[free]
                j = j * ~((at <= low) & (push > 0) | (at >= high) & (push < 0))[:, None]
            ridge = (damping * size * np.minimum(size, 1) + 1e-14)[open_, None, None]
            normal = j.mT @ j + ridge * np.eye(j.shape[2])
            trial[free] -= np.linalg.solve(normal, j.mT @ gaps[open_, :, None])[:, :, 0].T
            if bounded:
                trial = np.clip(trial, self._low[:, None], self._high[:, None])
            new_gaps, new_slopes = self._linearised(trial, free)
            new_size = np.linalg.norm(new_gaps, axis=1)
            better = new_size < size[open_]
            damping[open_] *= np.where(better, 0.5, np.where(new_size < _CLOSED, 1e10, 8))
            taken = open_[better]
            x[:, taken], size[taken] = trial[:, better], new_size[better]
            gaps[taken], slopes[taken] = new_gaps[better], new_slopes[better]
        return x, size, slopes

    def _driven(self, x: Floats, given: Bools) -> Bools:
        """As many coordinates as are free to choose: the `given`, then those nearest the ground."""
        driven = np.zeros(len(x), bool)
        slopes = self._linearised(x[:, None], ~driven)[1][0]
        # A ball joint's idle spin is left to the least change, since no one coordinate is it.
        single = np.diff(self._table.start)[self._table.joint_of[self.coordinates]] < 3
        order, needed = self._ground_first, _rank(slopes)
        for i in (*order[given[order]], *order[(~given & single)[order]]):
            driven[i] = True
            driven[i] = _rank(slopes[:, ~driven]) == needed
        return driven

    # Assembling

    @cached_property
    def _home(self) -> _Home:
        """The closed configuration nearest to the rest values, with its inputs at rest."""
        rest, everything = self._rest[:, None], np.ones(len(self._rest), bool)
        x, gap = self._nearest(rest, everything)
        if gap > _CLOSED:
            raise self._failure(x, None)
        # Which joints are inputs is judged a little way off, as x may be a dead centre.
        nearby, gap = self._nearest(x + 0.05 * self._scatter(2)[:, 1:], everything)
        typical = (nearby if gap <= _CLOSED else x)[:, 0]
        inputs = self._driven(typical, ~everything)
        at_rest, gap = self._nearest(rest, ~inputs)
        return _Home((at_rest if gap <= _CLOSED else x)[:, 0], typical)

    def _scatter(self, count: int) -> Floats:
        """Fixed offsets that look random and grow from zero to about half a turn."""
        steps = np.sqrt(np.arange(len(self._rest)) * 7.0 + 2)[:, None] * np.arange(count)
        return (2 * (steps % 1) - 1) * np.linspace(0, math.pi, count)

    def _nearest(self, start: Floats, free: Bools) -> tuple[Floats, float]:
        """The solution within the limits that `start` leads to; else the nearest of many tries."""
        for tries in (1, 48):
            starts = start + self._scatter(tries) * free[:, None]
            starts = np.clip(starts, self._low[:, None], self._high[:, None])
            x, gap, _ = self._settle(starts, free, 80, bounded=True)
            if gap.min() <= _CLOSED:
                break
        laps = np.rint((x - start) / math.tau) * self._turns_freely[:, None]
        unwound = x - math.tau * laps
        inside = (unwound >= self._low[:, None]) & (unwound <= self._high[:, None])
        unwound = np.where(inside, unwound, x)
        x = np.where(np.linalg.norm(self._residual(unwound), axis=0) <= _CLOSED, unwound, x)
        distance = np.linalg.norm(x - start, axis=0).round(6)
        best = np.lexsort((distance, np.maximum(gap, _CLOSED)))[0]
        return x[:, [best]], float(gap[best])

    # Moving

    def _walk(self, x: Floats, target: Floats, driven: Bools) -> Floats:
        """Take the driven coordinates of each column to its target, keeping the loops closed."""
        if not driven.any():
            return x
        start, free = x.copy(), ~driven
        length = np.abs(target - start)[driven].max(axis=0)
        heading = (target - start) * driven[:, None] / np.where(length > 0, length, 1)
        needed = _rank(self._linearised(self._home.typical[:, None], free)[1][0])

        def room(slopes: Floats) -> Floats:
            """The least singular value that counts: about how far off another branch is."""
            if not needed:
                return np.full(len(slopes), np.inf)
            return np.sqrt(np.abs(np.linalg.eigvalsh(slopes.mT @ slopes)[:, -needed]))

        done, clear = np.zeros(len(length)), room(self._linearised(x, free)[1])
        step = np.clip(clear / 8, _CROSSING, _STEP / 8)
        # Each guess goes on at the last step's rate. Steps shrink as another branch comes near, so
        # they follow a sharp bend away from it, yet carry straight on where the two truly cross.
        rate, fresh = heading.copy(), np.ones(len(length), bool)
        while len(going := np.flatnonzero(done < length)):
            reach = np.minimum(done[going] + step[going], length[going])
            stride = reach - done[going]
            guess = x[:, going] + rate[:, going] * stride
            guess[driven] = (start[:, going] + heading[:, going] * reach)[driven]
            found, gap, slopes = self._settle(guess, free, 40 if fresh[going].any() else 20)
            jump, now_clear = np.abs(found - guess).max(axis=0), room(slopes)
            good = (gap <= _CLOSED) & (jump <= _STEP / 3)
            # A fresh start from a dead centre has no slope to follow, so it is nudged off it.
            rate[np.ix_(free, going[~good & fresh[going]])] = self._scatter(2)[free, 1:] / 3
            # Screws and slides alone give linear equations, which allow steps of any length.
            linear = (
                (jump < _CLOSED)
                & np.isclose(now_clear, clear[going], 1e-8, 0)
                & (stride > _STEP / 8)
            )
            moved = going[good]
            rate[:, moved] = (found[:, good] - x[:, moved]) / stride[good]
            x[:, moved], done[moved], clear[moved] = found[:, good], reach[good], now_clear[good]
            fresh[moved] = False
            longest = np.clip(now_clear, _CROSSING, _STEP) / np.abs(rate[:, going]).max(
                axis=0
            ).clip(1)
            longer = np.minimum(2 * step[going], np.where(linear, np.inf, longest))
            step[going] = np.where(good, longer, stride / 4)
            if len(failed := going[~good & (step[going] < _SHORTEST)]):
                i = failed[:1]
                ask = np.where(driven[:, None], target[:, i], x[:, i])
                raise self._failure(self._settle(ask, free, 80)[0], driven, x[:, i])
        return x

    # Reporting

    def _names(self) -> str:
        layout = self._table.layout
        paths = [
            f"{layout.path(w.closure.owner)}/{w.closure.name}".lstrip("/") for w in self._loops
        ]
        return f"the loop{'s' * (len(paths) > 1)} {listing(paths)}"

    def _failure(self, x: Floats, given: Bools | None, last: Floats | None = None) -> LoopError:
        table = self._table

        def setting(x: Floats) -> str:
            assert given is not None
            each = zip(self.coordinates[given], (x[:, 0] / self._scale)[given], strict=True)
            return ", ".join(f"{table.path(table.joint_of[i])} = {v:.6g}" for i, v in each)

        gaps = self._residual(x).reshape(-1, 2, 3)
        sizes = np.linalg.norm(gaps, axis=2)
        if last is not None and sizes.max() <= _CLOSED:
            return LoopError(
                f"{self._names()} cannot reach {setting(x)} without coming apart: "
                f"it locks at {setting(last)}"
            )
        worst = int(sizes.sum(axis=1).argmax())
        closure, rows = self._loops[worst].closure, sorted(self._loops[worst].rows)
        return LoopError(
            f"{self._names()} cannot close{'' if given is None else f' at {setting(x)}'}: "
            f"{closure.own_text!r} misses {closure.target_text!r} by "
            f"{round(sizes[worst, 0] * self._size, 6):.4g} mm and "
            f"{round(math.degrees(sizes[worst, 1]), 5):.4g}°, "
            f"through the mates of {listing(map(table.layout.path, rows))}"
            + ("" if last is None else f"; it locks at {setting(last)}")
        )


def _rank(slopes: Floats) -> int:
    return int(np.linalg.matrix_rank(slopes, tol=_RANK)) if slopes.size else 0

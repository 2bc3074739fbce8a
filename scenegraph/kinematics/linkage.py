"""`Linkage`: closed loops that are solved together. It picks their inputs and their branch."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scenegraph.errors import LoopError
from scenegraph.kinematics import continuation
from scenegraph.kinematics.coordinates import is_rotation_vector
from scenegraph.kinematics.cycles import Cycles
from scenegraph.kinematics.joint_table import JointTable, path_within
from scenegraph.kinematics.least_squares import SOLVED
from scenegraph.kinematics.loop_equations import LoopEquations, rank
from scenegraph.kinematics.loop_path import LoopPath
from scenegraph.support.grouping import components, grouped
from scenegraph.support.messages import listing
from scenegraph.support.types import Bools, Floats, Ints

#: How far a solved joint may be beyond a limit, in degrees or mm.
_SOLVED_SLACK = 1e-6
#: How many starts are tried when the first does not lead to a closed configuration.
_RESTARTS = 48
#: About how far from a possible dead centre the inputs are chosen, and from how many directions.
_OFFSET = 0.05
_BRANCH_TRIES = 12
#: At a dead centre, one more singular value than usual is under this share of the greatest.
_DEAD_CENTER = 1e-5


class _Attempt(NamedTuple):
    x: Floats  # (unknowns, 1)
    is_closed: bool


class _Home(NamedTuple):
    """Two closed configurations, (unknowns, 1) each."""

    x: Floats  # the one that every request starts from
    regular: Floats  # one near it that is no dead centre, where ranks can be trusted


class _Drive(NamedTuple):
    """A choice of inputs, and what has been learnt of driving them from home."""

    inputs: Bools  # (unknowns,)
    cycles: Cycles
    trails: continuation.Trails


def linkages_of(paths: Sequence[LoopPath], joints: JointTable) -> list[Linkage]:
    """Loops, grouped where they share a joint or a chain of couplings."""
    # The connected components of a graph whose vertices are the loops, then the joints.
    loop_ends = [loop for loop, path in enumerate(paths) for _ in path.joints]
    joint_ends = [len(paths) + joints.driver_of(joint) for path in paths for joint in path.joints]
    labels = components(
        len(paths) + len(joints), np.array(loop_ends, np.intp), np.array(joint_ends, np.intp)
    )
    groups = grouped(labels[: len(paths)], np.arange(len(paths)))
    return [Linkage([paths[loop] for loop in group], joints) for group in groups]


class Linkage:
    """Loops that must be solved together.

    It is assembled once, near the rest values: that is its home. Every request is then driven from
    home to the given values in short steps. So the answer stays on home's branch, and never
    depends on what was asked before.
    """

    def __init__(self, paths: Sequence[LoopPath], joints: JointTable) -> None:
        self.paths = paths
        self._table = joints
        self._joints = sorted({joint for path in paths for joint in path.joints})
        self._equations = LoopEquations(paths, joints)
        #: The coordinates that it solves for or is driven by: (unknowns,).
        self.coordinates: Ints = self._equations.coordinates
        #: The rows that its loops pass through.
        self.rows = {row for path in paths for row in path.rows}
        #: The longest link of any of them, in mm.
        self.size = self._equations.size
        #: The stages that each passes through, in order.
        self.stage_moves = [path.moves for path in paths]
        self._drives: dict[bytes, _Drive] = {}  # by which unknowns are given

    def solved_coordinates(self, is_given: Bools) -> Ints:
        """The coordinates that closing the loops sets, if those of `is_given` are given."""
        given = is_given[self.coordinates]
        return self.coordinates[~(given | self._drive(given).inputs)]

    def input_coordinates(self, is_given: Bools) -> Ints:
        """As many coordinates as can be chosen freely, with those of `is_given` preferred."""
        return self.coordinates[self._drive(is_given[self.coordinates]).inputs]

    def tangents(self, values: Floats, is_given: Bools) -> Floats:
        """(N, unknowns, inputs): how its `coordinates` change with its `input_coordinates`.

        That is at closed `values` (coordinates, N). It is NaN at a dead centre.
        """
        inputs, scale = self._drive(is_given[self.coordinates]).inputs, self._equations.scale
        x = values[self.coordinates] * scale[:, None]
        jacobians = self._equations.jacobians(x, np.ones(len(x), bool))
        by_solved, by_input = jacobians[:, :, ~inputs], jacobians[:, :, inputs]
        tangents = np.zeros((x.shape[1], len(x), inputs.sum()))
        tangents[:, inputs] = np.eye(inputs.sum())
        tangents[:, ~inputs] = -np.linalg.pinv(by_solved, _DEAD_CENTER) @ by_input
        usual_rank = rank(self._equations.jacobians(self._home.regular, ~inputs)[0])
        tangents[np.linalg.matrix_rank(by_solved, rtol=_DEAD_CENTER) < usual_rank] = np.nan
        return tangents * scale[inputs] / scale[:, None]

    def idle_count(self, is_given: Bools) -> int:
        """In how many ways the `solved_coordinates` can still move: a rod between balls spins."""
        is_solved = np.isin(self.coordinates, self.solved_coordinates(is_given))
        jacobian = self._equations.jacobians(self._home.regular, is_solved)[0]
        return int(is_solved.sum()) - rank(jacobian)

    def close(self, values: Floats, is_given: Bools) -> None:
        """Fill in its coordinates of `values` (coordinates, N), from those of `is_given`."""
        given = is_given[self.coordinates]
        scale = self._equations.scale[:, None]
        x = np.repeat(self._home.x, values.shape[1], axis=1)
        if given.any():
            target = x.copy()
            target[given] = (values[self.coordinates] * scale)[given]
            x = self._driven_to(target, given)
        values[self.coordinates[~given]] = (x / scale)[~given]
        self._table.require_within_limits(
            self._table.couplings.apply(values),
            self._joints,
            f"to close {self._title()}",
            slack=_SOLVED_SLACK,
        )

    def _driven_to(self, target: Floats, given: Bools) -> Floats:
        """The closed configurations (unknowns, N) whose `given` unknowns are those of `target`."""
        equations = self._equations
        inputs, cycles, trails = self._drive(given)
        skipped = cycles.skipped(target)
        try:
            x = trails.follow(target - skipped)
        except continuation.LockedError as locked:
            asked = np.where(inputs[:, None], target[:, [locked.column]], locked.x)
            raise self._error(equations.solve(asked, ~inputs).x, inputs, locked.x) from None
        x = x + skipped
        if not (given & ~inputs).any():
            return x
        # There are more values than degrees of freedom, so the others must agree with the inputs.
        x[given] = target[given]
        solution = equations.solve(x, ~(given | inputs))
        if solution.error.max() > SOLVED:
            raise self._error(solution.x[:, [solution.error.argmax()]], given | inputs)
        return solution.x

    def _drive(self, given: Bools) -> _Drive:
        if given.tobytes() not in self._drives:
            equations, (home, regular) = self._equations, self._home
            inputs = self._inputs(regular, given)
            constraints = rank(equations.jacobians(regular, ~inputs)[0])
            setting = equations, home, inputs, constraints
            drive = _Drive(inputs, Cycles(*setting), continuation.Trails(*setting))
            self._drives[given.tobytes()] = drive
        return self._drives[given.tobytes()]

    # Choosing the inputs

    def _inputs(self, x: Floats, given: Bools) -> Bools:
        """As many unknowns as are free to choose at `x`: the `given`, then others, ground first."""
        inputs = np.zeros(len(given), bool)
        jacobian = self._equations.jacobians(x, ~inputs)[0]
        constraints = rank(jacobian)
        order = self._ground_first
        # A ball joint's idle spin is left to the least change, since no one coordinate is it.
        others = ~given & ~self._is_in_rotation_vector
        for unknown in (*order[given[order]], *order[others[order]]):
            inputs[unknown] = True
            inputs[unknown] = rank(jacobian[:, ~inputs]) == constraints  # the rest can still close
        return inputs

    @cached_property
    def _ground_first(self) -> Ints:
        """The unknowns in order: leaders outside the loops, then outward from the ground."""
        levels = {joint: level for path in self.paths for joint, level in path.levels.items()}
        inside = set(self._joints)
        owners = self._table.joint_of[self.coordinates].tolist()
        keys = [levels.get(joint, math.inf) if joint in inside else -1 for joint in owners]
        return np.argsort(keys, kind="stable")

    @cached_property
    def _is_in_rotation_vector(self) -> Bools:
        table = self._table
        stages = np.searchsorted(table.stage_start, self.coordinates, side="right") - 1
        return np.array([is_rotation_vector(table.stages[stage]) for stage in stages], bool)

    # Assembling

    @cached_property
    def _home(self) -> _Home:
        """The closed configuration nearest to the rest values, with its inputs at rest."""
        rest = self._equations.rest[:, None]
        everything = np.ones(len(rest), bool)
        nearest = self._assembled(rest, everything)
        if not nearest.is_closed:
            raise self._error(nearest.x)
        regular = self._regular_near(nearest.x)
        inputs = self._inputs(regular, given=~everything)
        at_rest = self._assembled(rest, ~inputs)
        return _Home(at_rest.x if at_rest.is_closed else nearest.x, regular)

    def _regular_near(self, x: Floats) -> Floats:
        """A closed configuration a little way from `x`, which may be a dead centre.

        It must be on the same branch, since another may have other inputs: a rhombus that is folded
        flat can swing its coupler while its crank stands still.
        """
        equations = self._equations
        everything = np.ones(len(x), bool)
        offset = _OFFSET * equations.scatter(2)[:, 1:]
        nearby = self._assembled(x + offset, everything)
        if not nearby.is_closed:
            return x
        constraints = rank(equations.jacobians(nearby.x, everything)[0])
        margin = continuation.branch_margin(equations.jacobians(x, everything), constraints).item()
        if margin < continuation.CROSSING:
            # Branches cross here. Prefer one on which the joints nearest the ground can drive.
            turns = np.cos(np.outer(np.arange(1, len(x) + 1), np.arange(1, _BRANCH_TRIES)))
            others = [self._assembled(x + _OFFSET * turn[:, None], everything) for turn in turns.T]
            closed = [each.x for each in (nearby, *others) if each.is_closed]
            regular = [
                y for y in closed if rank(equations.jacobians(y, everything)[0]) == constraints
            ]
            return max(
                regular, key=lambda y: self._inputs(y, ~everything)[self._ground_first].tolist()
            )
        length = np.linalg.norm(offset)
        if length > margin / 4:
            nearby = self._assembled(x + offset * (margin / 4 / length), everything)
        return nearby.x if nearby.is_closed else x

    def _assembled(self, start: Floats, free: Bools) -> _Attempt:
        """The solution within the limits that `start` leads to; else the nearest of many tries."""
        equations = self._equations
        for tries in (1, _RESTARTS):
            starts = equations.bounds.clip(start + equations.scatter(tries) * free[:, None])
            solution = equations.solve(starts, free, within_limits=True)
            if solution.error.min() <= SOLVED:
                break
        x = self._unwound(solution.x, start)
        distance = np.linalg.norm(x - start, axis=0).round(6)
        best = np.lexsort((distance, np.maximum(solution.error, SOLVED)))[0]
        return _Attempt(x[:, [best]], bool(solution.error[best] <= SOLVED))

    def _unwound(self, x: Floats, start: Floats) -> Floats:
        """Solutions (unknowns, N), less the whole turns by which their hinges left `start`."""
        equations = self._equations
        turns = np.rint((x - start) / math.tau) * equations.is_periodic[:, None]
        unwound = x - math.tau * turns
        unwound = np.where(unwound == equations.bounds.clip(unwound), unwound, x)
        is_closed = np.linalg.norm(equations.residual(unwound), axis=0) <= SOLVED
        return np.where(is_closed, unwound, x)

    # Reporting

    def _loop_paths(self) -> tuple[str, ...]:
        loops = (path.loop for path in self.paths)
        return tuple(path_within(self._table.names, loop.owner, loop.name) for loop in loops)

    def _title(self) -> str:
        noun = "the loop" if len(self.paths) == 1 else "the loops"
        return f"{noun} {listing(self._loop_paths())}"

    def _setting(self, x: Floats, shown: Bools) -> str:
        """Some unknowns of (unknowns, 1), as `path = value` in degrees or mm."""
        joints = self._table.joint_of[self.coordinates[shown]]
        values = (x[:, 0] / self._equations.scale)[shown]
        each = zip(joints, values, strict=True)
        return ", ".join(f"{self._table.path(joint)} = {value:.6g}" for joint, value in each)

    def _error(self, x: Floats, held: Bools | None = None, lock: Floats | None = None) -> LoopError:
        """The error for a best try `x`, with some unknowns `held`, whose way there may `lock`."""
        # (loops, 2, 3): each loop's gap and its misalignment, in its own frame; then their lengths.
        residuals = self._equations.residual(x).reshape(-1, 2, 3)
        misses = np.linalg.norm(residuals, axis=2)
        asked = locks = ""
        if held is not None:
            asked = self._setting(x, held)
            locks = "" if lock is None else f"it locks at {self._setting(lock, held)}"
        if locks and misses.max() <= SOLVED:
            message = f"{self._title()} cannot reach {asked} without coming apart: {locks}"
            return LoopError(message, loops=self._loop_paths())

        worst = int(misses.sum(axis=1).argmax())
        path = self.paths[worst]
        gap = float(misses[worst, 0] * self._equations.size)
        degrees = math.degrees(misses[worst, 1])
        mates = listing(map(self._table.names.path, sorted(path.rows)))
        message = f"{self._title()} cannot close"
        if held is not None:
            message += f" at {asked}"
        message += (
            f": {path.loop.own.text!r} misses {path.loop.target.text!r} by "
            f"{round(gap, 6):.4g} mm and {round(degrees, 5):.4g}°, through the mates of {mates}"
        )
        if locks:
            message += f"; {locks}"
        elif gap and math.isclose(abs(residuals[worst, 0, 2]), misses[worst].sum(), rel_tol=1e-4):
            message += "; that is along Z, so it may lack an offset"
        elif path.loop.joint is None:
            message += "; if it is a pivot, it lacks joint=sg.Revolute()"
        return LoopError(message, loops=self._loop_paths(), gap=gap, degrees=degrees)

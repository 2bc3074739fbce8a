"""`Search`: branch and bound over the cells of a sweep.

It works in rounds, whose size and order depend on nothing but the answers so far. So the outcome is
the same on any number of workers.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from scenegraph.collision.detector import Detector
from scenegraph.collision.narrow_phase import LocalClash
from scenegraph.collision.proof.assessment import Assessment, Assessor
from scenegraph.collision.proof.candidates import first_cells
from scenegraph.collision.proof.cells import UNCUT, Cells
from scenegraph.collision.proof.motions import PartMotions
from scenegraph.support import arguments
from scenegraph.support.types import Bools, Floats, Ints

#: The default budget in queries, and what each pair that might meet adds to it.
_BUDGET = 500_000
_BUDGET_PER_PAIR = 50
#: A round spends this much, and a share of all that went before it.
_LEAST_ROUND = 256
_ROUND_SHARE = 1 / 8
#: A pair has this many exact tests in its first round, and no more than it has had in a later one.
_FIRST_TESTS = 4
#: In all it has this many, or at the default budget: more would only repeat a contact that is
#: slightly too deep to prove.
_MOST_TESTS = 2000
#: No cell is cut once it is this share of the range, or its parts travel this few mm.
_NARROWEST = 1e-8
_LEAST_TRAVEL = 1e-7
#: Nor, if they touch at its middle, once they travel this few, or a quarter of the thinner part.
_LEAST_TRAVEL_IN_CONTACT = 0.005

#: Is told about what share of some work is done, which may fall.
ShareDone = Callable[[float], object]


class Sighting(NamedTuple):
    """A clash at a point (axes,) of the range."""

    point: Floats
    clash: LocalClash


class Search:
    """The state of a proof. Its `pairs` are those that move against each other and might meet."""

    def __init__(self, detector: Detector, motions: PartMotions, budget: int | None) -> None:
        self.pairs, self._open = first_cells(detector.broad_phase, motions)
        self._assessor = Assessor(detector, motions, self.pairs)
        grid = motions.moving.grid
        self._range = np.abs(grid.last - grid.first)
        widths = 2 * detector.parts.half_sizes.min(axis=0)
        thinner = np.minimum(widths[self.pairs.a], widths[self.pairs.b])
        self._least_in_contact = np.clip(thinner / 4, 1e-4, _LEAST_TRAVEL_IN_CONTACT)

        if budget is None:
            budget = _BUDGET + _BUDGET_PER_PAIR * len(self.pairs)
        self._budget = arguments.integer(budget, "budget", least=1)
        self._most_tests = _MOST_TESTS * max(self._budget // _BUDGET, 1)
        self._spent = 0
        self._assessed = 0
        self._tests = np.zeros(len(self.pairs), np.intp)
        #: Cells that are not clear, and that no cut would tell more about.
        self._closed = [self._open[:0]]

        self.is_clashing: Bools = np.zeros(len(self.pairs), bool)
        self.sightings: dict[int, list[Sighting]] = {}
        #: The middles (N, axes) of all the cells so far, and those at which a pair (N,) was clear.
        self.visited: list[Floats] = []
        self._clear_middles: list[tuple[Ints, Floats]] = []

    def find_verdicts(self, progress: ShareDone) -> None:
        """Go on with each pair until it clashes or is proved clear."""
        self._run(lambda cells: ~self.is_clashing[cells.pair], progress)

    def map_clashes(self, progress: ShareDone) -> None:
        """Go on with the pairs that clash, until it is known where they do and where not."""
        self._run(lambda cells: self.is_clashing[cells.pair], progress)

    def find_nearest_clash(self, start: float, progress: ShareDone) -> None:
        """On a range of one axis, settle all that lies between its `start` and the first clash."""

        def is_before_clashes(cells: Cells) -> Bools:
            seen = [each.point.item() for own in self.sightings.values() for each in own]
            nearest = np.abs(np.subtract(seen, start)).min(initial=np.inf)
            return np.abs(cells.middle[:, 0] - start) - cells.half[:, 0] < nearest

        self._run(is_before_clashes, progress)

    def not_cleared(self) -> Cells:
        """The cells that are not proved clear."""
        return Cells.joined([self._open, *self._closed])

    def is_mapped(self) -> Bools:
        """(pairs,): whether none of its cells is left open."""
        return ~np.isin(np.arange(len(self.pairs)), self._open.pair)

    def clear_points(self, pair: int) -> Floats:
        """The points (N, axes) at which a pair was seen not to clash."""
        return np.vstack([middles[pairs == pair] for pairs, middles in self._clear_middles])

    def _run(self, is_wanted: Callable[[Cells], Bools], progress: ShareDone) -> None:
        while True:
            cells = self._open
            is_due = is_wanted(cells) & (self._tests[cells.pair] < self._most_tests)
            due = np.flatnonzero(is_due)
            chosen = due[self._next_round(cells[due])]
            if not len(chosen):
                return
            progress(self._share_settled(cells[due]))
            is_left = np.ones(len(cells), bool)
            is_left[chosen] = False
            still_open = [cells[is_left]]
            allowed = np.minimum(np.maximum(2 * self._tests, _FIRST_TESTS), self._most_tests)
            for found in self._assessor.assess(cells[chosen].pieces(), self._rationed(allowed)):
                still_open.append(self._recorded(found))
                progress(self._spent / self._budget)
            self._open = Cells.joined(still_open)

    def _next_round(self, cells: Cells) -> Ints:
        """The indices of the cells to go on with.

        The pairs take turns. Each gives by turns its cell that could hide the deepest overlap,
        which tightens the proof, and its cell that is nearest to a clash, which finds one.
        """
        ranks = np.minimum(cells.ranks(-cells.depth), cells.ranks(cells.gap))
        order = np.argsort(ranks, kind="stable")
        usual_cost = max(self._spent / max(self._assessed, 1), 1)
        share = max((_LEAST_ROUND + _ROUND_SHARE * self._spent) / usual_cost, _FIRST_TESTS)
        most = min(share, self._budget - self._spent)
        return order[np.cumsum(cells.piece_counts[order]) <= most]

    def _rationed(self, allowed: Ints) -> Callable[[Ints], Bools]:
        """A `Ration` that keeps within the budget, and each pair within its `allowed` tests."""

        def ration(pairs: Ints) -> Bools:
            is_granted = np.zeros(len(pairs), bool)
            left = self._budget - self._spent
            for n, pair in enumerate(pairs.tolist()):
                if left > 0 and self._tests[pair] < allowed[pair]:
                    is_granted[n] = True
                    self._tests[pair] += 1
                    left -= self._assessor.test_cost[pair]
            return is_granted

        return ration

    def _recorded(self, found: Assessment) -> Cells:
        """Take in an assessment, and return its cells that are still open."""
        cells = found.cells
        self._spent += found.cost
        self._assessed += len(cells)
        self.visited.append(np.unique(cells.middle, axis=0))
        for n, clash in found.clashes.items():
            pair = cells.pair.item(n)
            self.sightings.setdefault(pair, []).append(Sighting(cells.middle[n], clash))
            self.is_clashing[pair] = True
        if len(self._range) == 1:
            is_clear = found.is_clear_at_middle
            self._clear_middles.append((cells.pair[is_clear], cells.middle[is_clear]))

        axis = cells.cuts[:, 0]
        is_narrowest = cells.half[np.arange(len(cells)), axis] <= _NARROWEST * self._range[axis]
        is_finest = found.travel <= np.where(
            found.is_tested, self._least_in_contact[cells.pair], _LEAST_TRAVEL
        )
        is_done = found.persists | (is_narrowest | is_finest) & (axis != UNCUT)
        self._closed.append(cells[is_done & ~found.is_clear])
        return cells[~is_done & ~found.is_clear]

    def _share_settled(self, due: Cells) -> float:
        """The share of the range that is settled, as a mean over the pairs."""
        moves = self._range > 0
        shares = (2 * due.half[:, moves] / self._range[moves]).prod(axis=1)
        # What is left is the hard part, so it counts for more than its size.
        left = np.bincount(due.pair, shares, len(self.pairs)).clip(max=1) ** 0.25
        return float(1 - left.mean())

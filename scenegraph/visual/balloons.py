"""Where to put numbered balloons on a picture, so that they and their leaders can be read.

Balloons sit in the slots of a lattice that is wider than they are, so no two can overlap. Each
takes the slot that costs least, given the others, and two change places if that uncrosses their
leaders. All places and lengths are in pixels.
"""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from scenegraph.support.types import Bools, Floats
from scenegraph.visual.segments import distances_to, do_cross

#: From one slot to the next, and the shortest leader from a balloon's centre, in radii.
_PITCH, _SHORTEST_LEADER = 2.3, 2.2
#: Each fault costs as much as a leader this many radii long: a balloon on the model, two leaders
#: that cross, a leader under another's balloon, and a balloon on any leader's tip.
_ON_MODEL, _CROSSING, _UNDER_BALLOON, _ON_TIP = 12, 8, 25, 100
#: A picture is full when its balloons take this share of the slots.
_FULL = 0.08
_PASSES = 4


class Balloon(NamedTuple):
    """A balloon's place, and where its leader ends. Each is a column and a row (2,)."""

    center: Floats
    tip: Floats


def slots_within(low: Sequence[float], high: Sequence[float], radius: float) -> Floats:
    """The centres (S, 2) of a hexagonal lattice of balloons, wholly between two corners."""
    pitch = _PITCH * radius
    columns = np.arange(low[0] + pitch / 2, high[0] - pitch, pitch)
    rows = np.arange(low[1] + pitch / 2, high[1] - pitch / 2, pitch * np.sqrt(3) / 2)
    column, row = np.meshgrid(columns, rows)
    column[1::2] += pitch / 2
    return np.column_stack([column.ravel(), row.ravel()])


def room_in(slots: Floats) -> int:
    """How many balloons can be read among `slots` (S, 2)."""
    return int(np.ceil(_FULL * len(slots)))


def placed_balloons(
    targets: Sequence[Floats], slots: Floats, radius: float, covers: Callable[[Floats], Bools]
) -> list[Balloon]:
    """A balloon for each target, each in a slot of its own. There must be as many slots.

    A target is the points (N, 2) at which its leader may end: it goes to the nearest of them.
    `covers(pixels)` says where the model is, which balloons keep off if they can.
    """
    if not targets:
        return []
    rim = radius * np.array([(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)])
    share_on_model = np.mean([covers(slots + offset) for offset in rim], axis=0)  # (S,)
    layout = _Layout(targets, slots, radius, _ON_MODEL * share_on_model)
    for _ in range(_PASSES):
        layout.uncross()
        for index in range(len(targets)):
            layout.place(index)
    return [Balloon(slots[slot], layout.tips[index, slot]) for index, slot in layout.slot.items()]


class _Layout:
    """N balloons among S slots. Costs are in radii of leader."""

    def __init__(
        self, targets: Sequence[Floats], slots: Floats, radius: float, slot_costs: Floats
    ) -> None:
        self.slots, self.radius = slots, radius
        #: The slot of each balloon that has been placed.
        self.slot: dict[int, int] = {}
        #: (N, S, 2): where each balloon's leader would end, from each slot.
        self.tips = np.array([each[_distances(slots, each).argmin(axis=1)] for each in targets])
        leaders = np.linalg.norm(self.tips - slots, axis=2) / radius  # (N, S)
        is_on_a_target = (leaders < _SHORTEST_LEADER / 2).any(axis=0)  # (S,)
        #: (N, S): the part of the cost that does not depend on the other balloons.
        self.own_costs = leaders + slot_costs
        self.own_costs += _ON_TIP * (is_on_a_target | (leaders < _SHORTEST_LEADER))

    def place(self, index: int) -> None:
        """Move one balloon to the free slot that costs least."""
        others = [other for other in self.slot if other != index]
        taken = [self.slot[other] for other in others]
        centers, tips = self.slots[taken], self.tips[others, taken]  # each (others, 2)
        own_centers, own_tips = self.slots[:, None], self.tips[index][:, None]  # each (S, 1, 2)

        faults = _CROSSING * do_cross(own_centers, own_tips, centers, tips)  # (S, others)
        faults += _UNDER_BALLOON * (
            distances_to(centers, own_centers, own_tips) < 1.1 * self.radius
        )
        faults += _UNDER_BALLOON * (distances_to(own_centers, centers, tips) < 1.1 * self.radius)
        costs = self.own_costs[index] + faults.sum(axis=1)
        costs[taken] = np.inf
        self.slot[index] = int(costs.argmin())

    def uncross(self) -> None:
        """Exchange any two balloons whose leaders are the shorter for it, as crossed ones are."""
        costs, slot = self.own_costs, self.slot
        for a, b in itertools.combinations(slot, 2):
            if costs[a, slot[b]] + costs[b, slot[a]] < costs[a, slot[a]] + costs[b, slot[b]]:
                slot[a], slot[b] = slot[b], slot[a]


def _distances(a: Floats, b: Floats) -> Floats:
    """(A, B): from each of some points (A, 2) to each of others (B, 2)."""
    return np.linalg.norm(a[:, None] - b, axis=2)

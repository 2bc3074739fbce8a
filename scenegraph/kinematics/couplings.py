"""Couplings, as one linear map of a mechanism's coordinates."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from scenegraph.errors import BadValueError
from scenegraph.support.types import Floats, Ints


class CouplingEntry(NamedTuple):
    """follower = ratio × leader + offset. The joints are given by number, and have one value."""

    follower: int
    leader: int
    ratio: float
    offset: float


class Couplings:
    """With every chain of couplings traced back to its start, q = ratio × q[source] + offset.

    Each array is (coordinates,). A coordinate that follows nothing is its own source.
    """

    def __init__(
        self, entries: Sequence[CouplingEntry], first_coordinate: Ints, path: Callable[[int], str]
    ) -> None:
        """`first_coordinate` is (joints + 1,), and `path` names a joint for an error."""
        #: The joint that each follower follows directly.
        self.leader_of: dict[int, int] = {}
        count = first_coordinate[-1]
        source, ratio, offset = np.arange(count), np.ones(count), np.zeros(count)
        for entry in entries:
            if entry.follower in self.leader_of:
                raise BadValueError(f"joint {path(entry.follower)!r} is coupled to two others")
            self.leader_of[entry.follower] = entry.leader
            coordinate = first_coordinate[entry.follower]
            source[coordinate] = first_coordinate[entry.leader]
            ratio[coordinate] = entry.ratio
            offset[coordinate] = entry.offset

        # Pointer jumping: each round doubles the length of chain that has been traced.
        for _ in range(len(entries).bit_length()):
            offset = ratio * offset[source] + offset
            ratio = ratio * ratio[source]
            source = source[source]
        self.source: Ints = source
        self.ratio: Floats = ratio
        self.offset: Floats = offset

        self._following: Ints = first_coordinate[list(self.leader_of)]
        in_circle = np.isin(source[self._following], self._following) if entries else ()
        for follower, is_in_circle in zip(self.leader_of, in_circle, strict=True):
            if is_in_circle:
                raise BadValueError(f"the couplings of joint {path(follower)!r} form a circle")

    def apply(self, values: Floats) -> Floats:
        """(coordinates, N), with every follower set from its leader."""
        if not self.leader_of:
            return values
        return self.ratio[:, None] * values[self.source] + self.offset[:, None]

    def feasible_rest(self, rest: Floats, low: Floats, high: Floats) -> Floats:
        """`rest`, with each leader moved as little as keeps its followers within their limits."""
        if not self.leader_of:
            return rest
        low, high = self.feasible_limits(low, high)
        return np.where(low <= high, np.clip(rest, low, high), rest)

    def feasible_limits(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Limits, with each leader's narrowed to keep its followers within theirs."""
        moving = self._following[self.ratio[self._following] != 0]
        # (2, followers): the leader's values at which each follower is at its two limits.
        ends = (np.array([low[moving], high[moving]]) - self.offset[moving]) / self.ratio[moving]
        low, high = low.copy(), high.copy()
        np.maximum.at(low, self.source[moving], ends.min(axis=0))
        np.minimum.at(high, self.source[moving], ends.max(axis=0))
        return low, high

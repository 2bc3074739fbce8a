"""The inputs of a scene's mechanism, and where they take it."""

from collections.abc import Iterator

import numpy as np

from scenegraph.errors import BadValueError
from scenegraph.kinematics.configuration import Configuration
from scenegraph.kinematics.coordinates import Coordinate
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.types import Bools, Floats

#: An input's range is stretched by at most this factor, to bring a slow follower round.
_SLOWEST = 1000
#: Where a loop cannot close, its input's range is cut to this share of the way there.
_RETREAT = 0.8
_TRIES = 4  # for each sample


class Driver:
    """Poses a whole model by its inputs. Values are (coordinates,), in degrees and mm."""

    def __init__(self, scene: SceneArrays) -> None:
        self._mechanism = scene.mechanism
        self._origins = scene.configuration.origins
        #: The scene's values.
        self.start: Floats = scene.configuration.values[:, 0]
        #: (coordinates,): whether each is free to choose, and not set by a coupling or a loop.
        self.is_input: Bools = _inputs(scene)
        #: (coordinates,): whether each is in a closed loop, or leads one that is.
        self.is_in_loop: Bools = np.zeros(len(self.start), bool)
        for linkage in scene.mechanism.linkages:
            self.is_in_loop[linkage.coordinates] = True

    def solved(self, values: Floats) -> Floats | None:
        """`values`, with all but the inputs set from those; None if a loop cannot close there."""
        column = values[:, None].copy()
        try:
            for linkage in self._mechanism.linkages:
                linkage.close(column, self.is_input)
        except BadValueError:
            return None
        return self._mechanism.joints.couplings.apply(column)[:, 0]

    def world(self, values: Floats) -> Floats:
        """Each row's pose at some values: pairs (7, the model's rows)."""
        configuration = Configuration(values[:, None], given={}, origins=self._origins)
        return self._mechanism.world(configuration)[:, :, 0]

    def samples(self, count: int, reach: float, is_held: Bools) -> Iterator[Floats]:
        """Up to `count` sets of values, spread over the inputs' ranges. They are always the same.

        A slide goes up to `reach` mm each way. The coordinates of `is_held` stay as they are.
        """
        varied = np.flatnonzero(self.is_input & ~is_held)
        if not len(varied):
            return
        low, high = self._ranges(reach)
        drives_loop = varied[self.is_in_loop[varied]]
        # A Latin hypercube: each input takes every one of `count` even steps, in its own order.
        steps = np.tile((np.arange(count) + 0.5) / count, (len(varied), 1))
        for shares in np.random.default_rng(0).permuted(steps, axis=1).T:
            for _ in range(_TRIES):
                values = self.start.copy()
                values[varied] = low[varied] + shares * (high - low)[varied]
                solved = self.solved(self._within_sockets(values))
                if solved is not None:
                    yield solved
                if solved is not None or not len(drives_loop):
                    break
                change = values - self.start
                farthest = drives_loop[abs(change[drives_loop]).argmax()]
                end = high if change[farthest] > 0 else low
                end[farthest] = self.start[farthest] + _RETREAT * change[farthest]

    def _ranges(self, reach: float) -> tuple[Floats, Floats]:
        """The lowest and the highest value to try for each coordinate."""
        table = self._mechanism.joints
        couplings = table.couplings
        cycle = np.array([_cycle(each, reach) for each in table.coordinates])
        slowness = 1 / abs(couplings.ratio).clip(min=1 / _SLOWEST)
        span = cycle.copy()
        np.maximum.at(span, couplings.source, cycle * slowness)
        low, high = self.start - span, self.start + span

        # Each stops at its limits, and a leader at those of its followers too.
        moves = np.flatnonzero(couplings.ratio)
        ends = (np.array([table.low, table.high]) - couplings.offset)[:, moves]
        ends /= couplings.ratio[moves]  # (2, those that move), as values of their leaders
        np.maximum.at(low, couplings.source[moves], ends.min(axis=0))
        np.minimum.at(high, couplings.source[moves], ends.max(axis=0))
        return low, high

    def _within_sockets(self, values: Floats) -> Floats:
        """`values`, shortened in each stage that limits several coordinates together."""
        table = self._mechanism.joints
        for number, stage in enumerate(table.stages):
            own = table.coordinates_in(number)
            if stage.limit is not None and (length := np.linalg.norm(values[own])) > stage.limit:
                values[own] *= stage.limit / length
        return values


def _cycle(coordinate: Coordinate, reach: float) -> float:
    """How far a coordinate must go each way to turn right round, or to slide `reach` mm."""
    if coordinate.unit == "mm":
        return reach
    if coordinate.lead:
        return 360 * max(1, reach / abs(coordinate.lead))
    return 360 if np.isfinite([coordinate.low, coordinate.high]).any() else 180


def _inputs(scene: SceneArrays) -> Bools:
    """(coordinates,): the scene's inputs, or the usual ones of a loop that was given too many."""
    table = scene.mechanism.joints
    is_input = table.couplings.source == np.arange(len(table.coordinates))
    is_given = np.isin(table.joint_of, list(scene.configuration.given))
    for linkage in scene.mechanism.linkages:
        as_given = linkage.solved_coordinates(is_given)
        as_usual = linkage.solved_coordinates(np.zeros_like(is_given))
        is_input[as_given if len(as_given) >= len(as_usual) else as_usual] = False
    return is_input

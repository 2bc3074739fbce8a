"""The inputs of a scene's mechanism, and where they take it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from scenegraph.errors import BadValueError
from scenegraph.kinematics.configuration import Configuration
from scenegraph.kinematics.joint import LIMIT_SLACK
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.types import Bools, Floats

#: An unlimited input is tried for at most this many turns each way, to bring a slow follower round.
_MOST_TURNS = 50
#: A sample that the mechanism cannot reach is tried at these shares of the way there.
_RETREATS = (1, 1 / 2, 1 / 4, 1 / 8)


class Driver:
    """Poses a whole model by its inputs. Values are (coordinates,), in degrees and mm."""

    def __init__(self, scene: SceneArrays) -> None:
        self._mechanism = scene.mechanism
        self._origins = scene.configuration.origins
        #: The scene's values.
        self.start: Floats = scene.configuration.values[:, 0]
        #: (coordinates,): whether each is free to choose, and not set by a coupling or a loop.
        self.is_input: Bools = _inputs(scene)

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

        An unlimited slide goes `reach` mm each way. The coordinates of `is_held` stay as they are.
        """
        varied = np.flatnonzero(self.is_input & ~is_held)
        if not len(varied):
            return
        low, high = self._ranges(reach)
        # A Latin hypercube: each input takes every one of `count` even steps, in its own order.
        steps = np.tile((np.arange(count) + 0.5) / count, (len(varied), 1))
        for shares in np.random.default_rng(0).permuted(steps, axis=1).T:
            change = np.zeros(len(self.start))
            change[varied] = low[varied] - self.start[varied]
            change[varied] += shares * (high - low)[varied]
            for share in _RETREATS:
                values = self.solved(self.start + share * change)
                if values is not None and self._is_within_limits(values):
                    yield values
                    break

    def _ranges(self, reach: float) -> tuple[Floats, Floats]:
        """The lowest and the highest value to try for each coordinate."""
        table = self._mechanism.joints
        couplings = table.couplings
        cycle = np.array([180.0 if each.unit == "°" else reach for each in table.coordinates])
        slowness = 1 / abs(couplings.ratio).clip(min=1 / (2 * _MOST_TURNS))
        span = cycle.copy()
        np.maximum.at(span, couplings.source, np.minimum(cycle * slowness, 360 * _MOST_TURNS))
        low = np.where(np.isinf(table.low), self.start - span, table.low)
        high = np.where(np.isinf(table.high), self.start + span, table.high)

        # A leader stops where a follower does.
        moves = np.flatnonzero(couplings.ratio)
        ends = (np.array([table.low, table.high]) - couplings.offset)[:, moves]
        ends /= couplings.ratio[moves]  # (2, those that move), as values of their leaders
        np.maximum.at(low, couplings.source[moves], ends.min(axis=0))
        np.minimum.at(high, couplings.source[moves], ends.max(axis=0))
        return low, high

    def _is_within_limits(self, values: Floats) -> bool:
        """Whether the stages that limit several coordinates together, as a socket does, agree."""
        table = self._mechanism.joints
        return all(
            np.linalg.norm(values[table.coordinates_in(number)]) <= stage.limit + LIMIT_SLACK
            for number, stage in enumerate(table.stages)
            if stage.limit is not None
        )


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

"""Finding where a near miss is nearest, between the samples of a sweep."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from scenegraph.collision.detector import Detector
from scenegraph.collision.grid_scan import ClashingPair, part_pairs
from scenegraph.collision.moving_parts import MovingParts

#: The last move is the grid's step, halved this many times.
_HALVINGS = 7


def refine_near_misses(
    detector: Detector, moving: MovingParts, clashing: Sequence[ClashingPair]
) -> None:
    """Move each near miss's worst point downhill, and update its worst clash.

    This is a compass search: try a move each way along each axis, keep the best, halve the moves.
    """
    near_misses = [pair for pair in clashing if pair.moving and pair.worst.gap > 0]
    if not near_misses:
        return
    steps = np.diag([axis.step for axis in moving.grid.axes])
    moves = np.hstack([steps, -steps])  # (axes, moves)
    pair_of_trial = [pair for pair in near_misses for _ in range(moves.shape[1])]
    pairs = part_pairs(pair_of_trial)
    for _ in range(_HALVINGS):
        moves = moves / 2
        trials = np.hstack([pair.worst_point[:, None] + moves for pair in near_misses])
        trials = moving.grid.clipped(trials)  # (axes, near misses × moves)
        for n, clash in detector.clashes(pairs, moving.relative_poses(pairs, trials)).items():
            pair_of_trial[n].keep_if_worse(clash, trials[:, n])

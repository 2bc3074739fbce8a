"""Finding where a clash is worst, between the points at which it has been tested."""

from collections.abc import Sequence

import numpy as np

from scenegraph.collision.detector import Detector
from scenegraph.collision.sweeps.grid_scan import ClashingPair, part_pairs
from scenegraph.collision.sweeps.moving_parts import MovingParts

#: The last move is the grid's step, halved this many times. An overlap costs more to measure.
_HALVINGS_OF_A_GAP = 7
_HALVINGS_OF_AN_OVERLAP = 2


def refine_near_misses(
    detector: Detector, moving: MovingParts, clashing: Sequence[ClashingPair]
) -> None:
    """Move each near miss's worst point to where it is nearer, and update its worst clash."""
    near_misses = [pair for pair in clashing if pair.moving and pair.worst.gap > 0]
    _compass_search(detector, moving, near_misses, _HALVINGS_OF_A_GAP)


def refine_overlaps(
    detector: Detector, moving: MovingParts, clashing: Sequence[ClashingPair]
) -> None:
    """Move each overlap's worst point to where it is larger, and update its worst clash."""
    overlaps = [pair for pair in clashing if pair.moving and pair.worst.volume > 0]
    _compass_search(detector, moving, overlaps, _HALVINGS_OF_AN_OVERLAP)


def _compass_search(
    detector: Detector, moving: MovingParts, clashing: Sequence[ClashingPair], halvings: int
) -> None:
    """Try a move each way along each axis, keep the worst, and halve the moves."""
    if not clashing:
        return
    steps = np.diag([axis.step for axis in moving.grid.axes])
    moves = np.hstack([steps, -steps])  # (axes, moves)
    pair_of_trial = [pair for pair in clashing for _ in range(moves.shape[1])]
    pairs = part_pairs(pair_of_trial)
    for _ in range(halvings):
        moves = moves / 2
        trials = np.hstack([pair.worst_point[:, None] + moves for pair in clashing])
        trials = moving.grid.clipped(trials)  # (axes, pairs × moves)
        for n, clash in detector.clashes(pairs, moving.relative_poses(pairs, trials)).items():
            pair_of_trial[n].keep_if_worse(clash, trials[:, n])

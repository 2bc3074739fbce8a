"""The broad phase of a proof: the cells that it starts from."""

import numpy as np

from scenegraph.collision.broad_phase import BroadPhase, bounds_overlap
from scenegraph.collision.placed_parts import PartPairs
from scenegraph.collision.proof.cells import Cells
from scenegraph.collision.proof.motions import PartMotions
from scenegraph.collision.sweeps.grid import ConfigurationGrid
from scenegraph.support.types import Floats

#: To find where each part can go, the range is covered with about this many boxes.
_COVER = 64
_BOX_PAIRS_AT_ONCE = 400_000


def first_cells(broad_phase: BroadPhase, motions: PartMotions) -> tuple[PartPairs, Cells]:
    """The pairs that move against each other and might meet, and a cell for each stretch where."""
    parts = broad_phase.parts
    middles, halves = _stretches(motions.moving.grid)
    bounds = _swept_bounds(motions, middles, halves)
    bounds += np.array([-0.5, 0.5])[:, None, None, None] * broad_phase.clearance
    pairs = broad_phase.candidates(bounds, bodies=motions.link)

    blocks = np.array_split(
        np.arange(len(pairs)), len(pairs) * len(middles) // _BOX_PAIRS_AT_ONCE + 1
    )
    pair, stretch = np.nonzero(np.vstack([bounds_overlap(bounds, pairs[each]) for each in blocks]))
    # No ball in two parts is wider than either. A surface has no width, yet can pass right through.
    is_closed = np.array([each.is_closed and not each.has_sheets for each in parts.colliders], bool)
    widths = 2 * parts.half_sizes.min(axis=0)
    are_closed = is_closed[parts.collider_of[pairs.a]] & is_closed[parts.collider_of[pairs.b]]
    depths = np.where(are_closed, np.minimum(widths[pairs.a], widths[pairs.b]), np.inf)
    return pairs, Cells.new(pair, middles[stretch], halves[stretch], depths[pair])


def _stretches(grid: ConfigurationGrid) -> tuple[Floats, Floats]:
    """Middles and half widths (N, axes): of the whole range, or from each keyframe to the next."""
    corners = np.array([grid.first, grid.last])
    if grid.motion is not None and grid.motion.duration:
        corners = np.union1d([0.0], grid.motion.times)[:, None]
    return (corners[:-1] + corners[1:]) / 2, np.abs(np.diff(corners, axis=0)) / 2


def _swept_bounds(motions: PartMotions, middles: Floats, halves: Floats) -> Floats:
    """Aligned boxes (2, 3, parts, N) round all that each part can reach in each of N boxes."""
    count, axis_count = middles.shape
    cover = Cells.new(np.arange(count), middles, halves, np.zeros(count))
    axis = 0
    while len(cover) * 2 <= _COVER:
        cover.cuts[:] = axis % axis_count, (axis + 1) % axis_count
        cover, axis = cover.pieces(), axis + 2

    lows = np.full((count, 3, len(motions.link)), np.inf)
    highs = -lows
    for chunk, bounds in motions.swept_bounds(cover.middle, cover.half):
        np.minimum.at(lows, cover.pair[chunk], bounds[0].transpose(2, 0, 1))
        np.maximum.at(highs, cover.pair[chunk], bounds[1].transpose(2, 0, 1))
    return np.array([lows, highs]).transpose(0, 2, 3, 1)

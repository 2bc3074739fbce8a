"""A sweep with no step: the search for a proof, and then for where its clashes are."""

from typing import NamedTuple

import numpy as np

from scenegraph.collision.detector import Detector
from scenegraph.collision.placed_parts import PairPoses, PartPairs
from scenegraph.collision.proof.motions import PartMotions
from scenegraph.collision.proof.search import Search
from scenegraph.collision.sweeps.grid_scan import ClashingPair
from scenegraph.collision.sweeps.locating import locate
from scenegraph.collision.sweeps.moving_parts import MovingParts
from scenegraph.collision.sweeps.results import Effort
from scenegraph.collision.sweeps.spans import Extent
from scenegraph.collision.sweeps.travel import widest_steps
from scenegraph.support.progress import Progress, RisingProgress
from scenegraph.support.types import Floats


class Outcome(NamedTuple):
    """What a sweep found, by the parts' numbers."""

    clashing: list[ClashingPair]
    extents: list[Extent]  # one for each of those
    unproved: PartPairs
    depths: Floats  # (unproved,), in mm
    effort: Effort

    def joined(self, other: Outcome) -> Outcome:
        """With that of other pairs over the same range. The effort is the greater of the two."""
        return Outcome(
            self.clashing + other.clashing,
            self.extents + other.extents,
            PartPairs.joined([self.unproved, other.unproved]),
            np.concatenate([self.depths, other.depths]),
            max(self.effort, other.effort, key=lambda effort: effort.configurations),
        )


def prove(
    detector: Detector, moving: MovingParts, budget: int | None, progress: Progress
) -> Outcome:
    """Settle every pair, as far as a `budget` of queries goes."""
    grid, shares = moving.grid, RisingProgress(progress)
    shares.tell(0)
    moving.require_reachable(grid.survey())
    motions = PartMotions(moving)
    search = Search(detector, motions, budget)
    search.find_verdicts(shares.between(0, 0.8))
    if len(grid.axes) == 1:
        search.map_clashes(shares.between(0.8, 0.9))

    clashing, extents = locate(detector, moving, search)
    for pair in _fixed_clashes(detector, motions):
        spans = ((grid.first.item(), grid.last.item()),) if len(grid.axes) == 1 else ()
        clashing.append(pair)
        extents.append(Extent(grid.first, spans, is_proved=bool(spans)))

    left = search.not_cleared()
    depths = np.full(len(search.pairs), -1.0)
    np.maximum.at(depths, left.pair, left.depth)
    is_unproved = (depths >= 0) & ~search.is_clashing

    points = np.unique(np.vstack([grid.first, grid.last, *search.visited]), axis=0).T
    steps, travel = widest_steps(moving, points)
    effort = Effort(points.shape[1], grid.named(steps), travel, is_sampled=False)
    shares.tell(1)
    return Outcome(clashing, extents, search.pairs[is_unproved], depths[is_unproved], effort)


def _fixed_clashes(detector: Detector, motions: PartMotions) -> list[ClashingPair]:
    """Of the parts that stay fixed to each other, which are tested once."""
    start = motions.moving.grid.first
    poses = motions.moving.poses(start[:, None])
    pairs = detector.broad_phase.candidates(detector.broad_phase.padded_bounds(poses))
    pairs = pairs[motions.link[pairs.a] == motions.link[pairs.b]]
    found = detector.clashes(pairs, PairPoses.of(pairs, poses[:, :, 0]).relative())
    return [
        ClashingPair(pairs.a.item(n), pairs.b.item(n), moving=False, worst=clash, worst_point=start)
        for n, clash in found.items()
    ]

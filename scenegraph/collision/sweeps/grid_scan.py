"""The first pass of a sweep: test every sample of the grid."""

from collections.abc import Sequence

import attrs
import numpy as np

from scenegraph.algebra import arrays
from scenegraph.collision.broad_phase import bounds_overlap
from scenegraph.collision.detector import Detector
from scenegraph.collision.narrow_phase import LocalClash
from scenegraph.collision.placed_parts import PartPairs
from scenegraph.collision.sweeps.moving_parts import MovingParts
from scenegraph.collision.sweeps.travel import longest_travel
from scenegraph.support.progress import Progress
from scenegraph.support.types import Floats, Ints

_BOX_PAIRS_AT_ONCE = 400_000


@attrs.define(eq=False)
class ClashingPair:
    """Two parts, by their numbers, and what a sweep has seen of their clash so far."""

    a: int
    b: int
    #: Whether the sweep moves one relative to the other. If not, only sample 0 is tested.
    moving: bool
    worst: LocalClash
    worst_point: Floats  # (axes,)
    #: The samples at which they clash, rising.
    samples: list[int] = attrs.Factory(list)

    def keep_if_worse(self, clash: LocalClash, point: Floats) -> None:
        """Take a clash as the worst if it overlaps more or is nearer, by more than rounding."""
        starts_to_overlap = bool(clash.volume) and not self.worst.volume  # a sheet's is NaN
        overlaps_more = starts_to_overlap or clash.volume > self.worst.volume * (1 + 1e-9)
        is_nearer = clash.gap < self.worst.gap - 1e-9
        if overlaps_more or is_nearer:
            self.worst = clash
            self.worst_point = point


def part_pairs(clashing: Sequence[ClashingPair]) -> PartPairs:
    """The parts of some clashing pairs, as arrays."""
    a = np.array([pair.a for pair in clashing], np.intp)
    b = np.array([pair.b for pair in clashing], np.intp)
    return PartPairs(a, b)


@attrs.frozen(eq=False)
class GridScan:
    """The pairs that clash at any sample, and the `longest_travel` (mm) of any step."""

    clashing: list[ClashingPair]
    travel: float


@attrs.frozen(eq=False)
class _Chunk:
    """N samples in a row, with the parts posed at each."""

    samples: Ints  # (N,)
    points: Floats  # (axes, N)
    poses: Floats  # (7, parts, N)
    bounds: Floats  # (2, 3, parts, N), padded


def scan_grid(detector: Detector, moving: MovingParts, progress: Progress) -> GridScan:
    """Test every sample, a chunk at a time. `progress` counts the samples."""
    grid = moving.grid
    scanner = _Scanner(detector, rigid_body=grid.rigid_bodies()[moving.parts.rows])
    travel = 0.0
    for samples in moving.chunks(len(grid)):
        points = grid.points(samples)
        poses = moving.poses(points)
        travel = max(travel, longest_travel(moving, samples, poses))

        chunk = _Chunk(samples, points, poses, detector.broad_phase.padded_bounds(poses))
        candidates = detector.broad_phase.candidates(chunk.bounds)
        block_count = len(candidates) * len(samples) // _BOX_PAIRS_AT_ONCE + 1
        share = len(samples) / block_count  # how many samples one block is worth
        for number, block in enumerate(np.array_split(np.arange(len(candidates)), block_count)):
            done = samples[0] + number * share
            scanner.test(candidates[block], chunk, _share_of(progress, done, share, len(grid)))
        progress(samples.item(-1) + 1, len(grid))
    return GridScan(list(scanner.clashing.values()), travel)


@attrs.define(eq=False)
class _Scanner:
    """Gathers the clashes at samples into a record for each pair."""

    detector: Detector
    rigid_body: Ints  # (parts,): equal for parts that stay fixed to each other
    clashing: dict[tuple[int, int], ClashingPair] = attrs.Factory(dict)

    def test(self, candidates: PartPairs, chunk: _Chunk, progress: Progress) -> None:
        """Test some pairs at each of a chunk's samples where their bounds overlap."""
        is_moving = self.rigid_body[candidates.a] != self.rigid_body[candidates.b]
        is_due = is_moving[:, None] | (chunk.samples == 0)  # (candidates, samples)
        # From here, a pair is there once for each sample, or column, at which it is tested.
        candidate_of, column_of = np.nonzero(is_due & bounds_overlap(chunk.bounds, candidates))
        pairs = candidates[candidate_of]
        poses_a = chunk.poses[:, pairs.a, column_of]
        poses_b = chunk.poses[:, pairs.b, column_of]
        found = self.detector.clashes(pairs, arrays.between(poses_a, poses_b), progress)

        for n, clash in found.items():
            a, b = pairs.a.item(n), pairs.b.item(n)
            point = chunk.points[:, column_of[n]]
            if (a, b) not in self.clashing:
                moving = is_moving.item(candidate_of[n])
                self.clashing[a, b] = ClashingPair(a, b, moving, clash, point)
            pair = self.clashing[a, b]
            pair.keep_if_worse(clash, point)
            pair.samples.append(chunk.samples.item(column_of[n]))


def _share_of(progress: Progress, start: float, share: float, whole: int) -> Progress:
    """A progress that, from nothing to done, takes another from `start` on by `share`."""
    return lambda done, total: progress(int(start + share * done / total), whole)

"""`MovingParts`: the forward kinematics of a sweep's parts, in bounded memory."""

from collections.abc import Iterator

import attrs
import numpy as np

from scenegraph.collision.placed_parts import PairPoses, PartPairs, PlacedParts
from scenegraph.collision.sweeps.grid import ConfigurationGrid
from scenegraph.support.types import Floats, Ints

_POSES_AT_ONCE = 400_000
_MOST_POINTS_AT_ONCE = 1024


@attrs.frozen(eq=False)
class MovingParts:
    """The `parts` of a grid's scene, at any points of that `grid`."""

    grid: ConfigurationGrid
    parts: PlacedParts

    def chunks(self, count: int) -> Iterator[Ints]:
        """The indices of `count` points, in runs that are short enough to pose at once."""
        rows = len(self.grid.scene.mechanism)
        size = min(max(_POSES_AT_ONCE // rows, 1), _MOST_POINTS_AT_ONCE)
        for start in range(0, count, size):
            yield np.arange(start, min(start + size, count))

    def poses(self, points: Floats) -> Floats:
        """Every part's world pose at each of one chunk of points (axes, N): (7, parts, N)."""
        poses = self.parts.poses(self.grid.poses(points).world)
        return np.broadcast_to(poses, (7, len(self.parts), points.shape[1]))

    def require_reachable(self, points: Floats) -> None:
        """Refuse points (axes, N) at which a loop cannot close, or a joint is beyond a limit."""
        is_linear = not self.grid.scene.mechanism.loops and self.grid.motion is None
        points = points[:, [0, -1]] if is_linear else points  # the first and last are the ends
        for chunk in self.chunks(points.shape[1]):
            self.grid.poses(points[:, chunk])

    def pair_poses(self, pairs: PartPairs, points: Floats) -> PairPoses:
        """The world poses of N pairs, each at its own one of `points` (axes, N)."""
        distinct, point_of = np.unique(points, axis=1, return_inverse=True)
        point_of = point_of.ravel()  # (N,), into `distinct`
        poses_a = np.empty((7, len(pairs)))
        poses_b = np.empty((7, len(pairs)))
        for chunk in self.chunks(distinct.shape[1]):
            poses = self.poses(distinct[:, chunk])
            in_chunk = (point_of >= chunk[0]) & (point_of <= chunk[-1])
            columns = point_of[in_chunk] - chunk[0]
            poses_a[:, in_chunk] = poses[:, pairs.a[in_chunk], columns]
            poses_b[:, in_chunk] = poses[:, pairs.b[in_chunk], columns]
        return PairPoses(poses_a, poses_b)

    def relative_poses(self, pairs: PartPairs, points: Floats) -> Floats:
        """(7, N): the pose of b in a for N pairs, each at its own one of `points` (axes, N)."""
        return self.pair_poses(pairs, points).relative()

"""`PartMotions`: what the parts of a sweep can do against each other, in boxes of its range."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.collision.placed_parts import PartPairs
from scenegraph.collision.sweeps.moving_parts import MovingParts
from scenegraph.kinematics.enclosure.freedoms import Freedoms
from scenegraph.kinematics.enclosure.links import Chains, Links
from scenegraph.kinematics.enclosure.relative import Enclosure, RelativeMotion
from scenegraph.support.types import Floats, Ints

_MOST_AT_ONCE = 8192


class PairMotions(NamedTuple):
    """For M cells, in the frame of each one's first part."""

    b_in_a: Floats  # (7, M), at the middle
    relative: RelativeMotion
    #: A ball round whichever part moves less: (M, 3) and (M,).
    centers: Floats
    radii: Floats
    #: (M,): the furthest in mm that a point of that ball moves from the middle.
    travel: Floats


class PartMotions:
    """Boxes are given by their `middles` and half widths, (N, axes) each."""

    def __init__(self, moving: MovingParts) -> None:
        self.moving = moving
        grid, parts = moving.grid, moving.parts
        start = grid.first[:, None]
        configuration = grid.poses(start).configuration
        self._freedoms = Freedoms(
            grid.scene.mechanism, configuration, grid.inputs(start, 0 * start)
        )
        self._links = Links(self._freedoms)
        #: (parts,): a number that is the same for parts that stay fixed to each other.
        self.link: Ints = self._links.link[grid.scene.model_rows][parts.rows]
        self._radii = np.linalg.norm(parts.half_sizes, axis=0)

    def chains(self, pairs: PartPairs) -> Chains:
        """The freedoms between the two parts of each pair."""
        return self._links.chains(self.link[pairs.a], self.link[pairs.b])

    def of_pairs(
        self, pairs: PartPairs, chains: Chains, middles: Floats, halves: Floats
    ) -> Iterator[tuple[Ints, PairMotions]]:
        """The motions of N pairs, each along its chain in its box: a few at once, with indices."""
        boxes, box_of = np.unique(np.hstack([middles, halves]), axis=0, return_inverse=True)
        box_of = box_of.ravel()
        for chunk in self.moving.chunks(len(boxes)):
            enclosure, poses = self._enclosed(*np.hsplit(boxes[chunk], 2))
            in_chunk = np.flatnonzero((box_of >= chunk[0]) & (box_of <= chunk[-1]))
            for some in np.array_split(in_chunk, len(in_chunk) // _MOST_AT_ONCE + 1):
                columns = box_of[some] - chunk[0]
                poses_a = poses[:, pairs.a[some], columns]
                b_in_a = arrays.between(poses_a, poses[:, pairs.b[some], columns])
                relative = enclosure.relative(columns, chains.take(some), poses_a)
                yield some, self._with_travel(pairs[some], b_in_a, relative)

    def swept_bounds(self, middles: Floats, halves: Floats) -> Iterator[tuple[Ints, Floats]]:
        """Aligned boxes (2, 3, parts, N) round all that each part can reach: a few at a time."""
        parts = self.moving.parts
        chains = self._links.chains(np.zeros_like(self.link), self.link)  # from the ground
        moves = np.flatnonzero(chains.signs.any(axis=1))
        for chunk in self.moving.chunks(len(middles)):
            enclosure, poses = self._enclosed(middles[chunk], halves[chunk])
            centers = parts.placed_boxes(poses)[:3]
            travel = np.zeros((len(parts), len(chunk)))
            part_of, column_of = (
                np.repeat(moves, len(chunk)),
                np.resize(chunk - chunk[0], len(moves) * len(chunk)),
            )
            for start in range(0, len(part_of), _MOST_AT_ONCE):
                part, column = (
                    each[start : start + _MOST_AT_ONCE] for each in (part_of, column_of)
                )
                relative = enclosure.relative(column, chains.take(part), arrays.identity(len(part)))
                travel[part, column] = relative.travel(
                    centers[:, part, column].T, self._radii[part]
                )
            lows, highs = parts.bounds(poses)
            yield chunk, np.array([lows - travel, highs + travel])

    def _enclosed(self, middles: Floats, halves: Floats) -> tuple[Enclosure, Floats]:
        """Of one chunk of boxes; and the parts' poses (7, parts, N) at their middles."""
        grid, parts = self.moving.grid, self.moving.parts
        poses = grid.poses(middles.T)
        is_whole = poses.world.shape[1] == len(grid.scene.mechanism)
        world = poses.world if is_whole else grid.scene.mechanism.world(poses.configuration)
        inputs = grid.inputs(middles.T, halves.T)
        enclosure = Enclosure.of(self._freedoms, poses.configuration, world, inputs, len(grid.axes))
        return enclosure, parts.poses(poses.world)

    def _with_travel(
        self, pairs: PartPairs, b_in_a: Floats, relative: RelativeMotion
    ) -> PairMotions:
        box_poses = self.moving.parts.box_poses
        center_a, radius_a = box_poses[:3, pairs.a].T, self._radii[pairs.a]
        center_b, radius_b = (
            arrays.compose(b_in_a, box_poses[:, pairs.b])[:3].T,
            self._radii[pairs.b],
        )
        travel_a, travel_b = (
            relative.travel(center_a, radius_a),
            relative.travel(center_b, radius_b),
        )
        is_a = travel_a < travel_b
        return PairMotions(
            b_in_a,
            relative,
            centers=np.where(is_a[:, None], center_a, center_b),
            radii=np.where(is_a, radius_a, radius_b),
            travel=np.minimum(travel_a, travel_b),
        )

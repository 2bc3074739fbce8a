"""`Detector`: the broad phase, then the narrow phase on a pool of workers, with a cache."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager

import attrs
import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.vector import Vector
from scenegraph.collision.allowed_pairs import Allow, AllowedPairs
from scenegraph.collision.broad_phase import BroadPhase
from scenegraph.collision.narrow_phase import (
    EntryQuery,
    GapQuery,
    LocalClash,
    NarrowPhase,
    PairQuery,
)
from scenegraph.collision.placed_parts import PairPoses, PartPairs, PlacedParts, query_keys
from scenegraph.collision.worker_pool import WorkerPool, open_pool
from scenegraph.scene.placements import placements
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support import arguments
from scenegraph.support.messages import listing, warn
from scenegraph.support.progress import Progress
from scenegraph.support.types import Bools, Floats

#: How the warning about open parts begins.
UNCHECKED_WARNING = "not closed, so not checked for clashes"

#: The cache is emptied when it has more answers than this.
_MOST_CACHED = 1_000_000


@attrs.frozen(eq=False)
class Detector:
    """Finds clashes among a scene's closed parts, at any poses. `open_detector` makes one."""

    parts: PlacedParts
    #: The paths of the parts that are left out because they are not closed.
    unchecked: tuple[str, ...]
    broad_phase: BroadPhase
    _pool: WorkerPool
    _cache: dict[bytes, LocalClash | None] = attrs.Factory(dict)  # by `query_keys`

    def clashes(
        self, pairs: PartPairs, b_in_a: Floats, progress: Progress | None = None
    ) -> dict[int, LocalClash]:
        """The clashes of N pairs at relative poses (7, N), by each pair's index, in order."""
        if len(self._cache) > _MOST_CACHED:
            self._cache.clear()
        near = np.flatnonzero(self.broad_phase.oriented_boxes_meet(pairs, b_in_a))
        keys = query_keys(self.parts, self.parts, pairs[near], b_in_a[:, near])
        key_of = dict(zip(near.tolist(), keys, strict=True))

        # One pair stands for all that have its key.
        to_ask = {key: n for n, key in key_of.items() if key not in self._cache}
        asked = list(to_ask.values())
        queries = self._queries(pairs[asked], b_in_a[:, asked])
        answers = self._pool.map(NarrowPhase.clash, queries, progress)
        self._cache.update(zip(to_ask, answers, strict=True))

        found = {}
        for n, key in key_of.items():
            clash = self._cache[key]
            if clash is not None:
                found[n] = clash
        return found

    def locations(
        self, pairs: PartPairs, poses: PairPoses, clashes: Sequence[LocalClash]
    ) -> list[Vector]:
        """Where in the world each pair's clash is. A near miss's point is only sought here."""
        b_in_a = poses.relative()
        keys = query_keys(self.parts, self.parts, pairs, b_in_a)
        to_ask = {keys[n]: n for n, clash in enumerate(clashes) if clash.point is None}
        asked = list(to_ask.values())
        queries = [
            GapQuery(pair, clashes[n].gap)
            for n, pair in zip(asked, self._queries(pairs[asked], b_in_a[:, asked]), strict=True)
        ]
        answers = self._pool.map(NarrowPhase.gap_midpoint, queries)
        midpoints = dict(zip(to_ask, answers, strict=True))

        points_in_a = arrays.identity(len(clashes))  # as translations, (7, N)
        for n, clash in enumerate(clashes):
            points_in_a[:3, n] = midpoints[keys[n]] if clash.point is None else clash.point
        in_world = arrays.compose(poses.a, points_in_a)[:3]
        return [Vector(*point) for point in in_world.T.tolist()]

    def have_entered(self, pairs: PartPairs, b_in_a: Floats, overlapping: Floats) -> Bools:
        """(N,): whether each pair has begun the overlap that it has at another relative pose.

        `b_in_a` holds the relative poses to ask about, and `overlapping` those others: (7, N).
        """
        queries = map(EntryQuery, self._queries(pairs, b_in_a), arrays.matrices(overlapping))
        return np.array(self._pool.map(NarrowPhase.has_entered, list(queries)))

    def _queries(self, pairs: PartPairs, b_in_a: Floats) -> list[PairQuery]:
        colliders_a = self.parts.collider_of[pairs.a].tolist()
        colliders_b = self.parts.collider_of[pairs.b].tolist()
        return list(map(PairQuery, colliders_a, colliders_b, arrays.matrices(b_in_a)))


@contextmanager
def open_detector(
    scene: SceneArrays,
    clearance: float,
    tolerance: float,
    allow: Allow,
    executor: Executor | None = None,
) -> Iterator[Detector]:
    """A detector for a user's options, as in `sweep`. It warns of the parts that it leaves out."""
    clearance = arguments.positive(clearance, "clearance", or_zero=True)
    tolerance = arguments.positive(tolerance, "tolerance", or_zero=True)
    allowed = AllowedPairs(scene, allow)

    closed = []
    is_open = np.zeros(len(scene), bool)
    for group in placements(scene, scene.hierarchy.is_part):
        if group.solid.is_closed:
            closed.append(group)
        else:
            is_open[group.rows] = True
    unchecked_rows = np.flatnonzero(is_open & ~allowed.exempt_from_everything())
    unchecked = tuple(scene.hierarchy.path(row) for row in unchecked_rows.tolist())
    if unchecked:
        warn(f"{UNCHECKED_WARNING}: {listing(unchecked)}")

    parts = PlacedParts(closed)
    with open_pool(NarrowPhase(parts.colliders, clearance, tolerance), executor) as pool:
        yield Detector(parts, unchecked, BroadPhase(parts, allowed, clearance), pool)

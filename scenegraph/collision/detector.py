"""`Detector`: the broad phase, then the narrow phase on a pool of workers, with a cache."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager

import attrs
import numpy as np

from scenegraph.algebra import arrays
from scenegraph.collision.allowed_pairs import Allow, AllowedPairs
from scenegraph.collision.broad_phase import BroadPhase
from scenegraph.collision.coverage import Coverage, coverage_of
from scenegraph.collision.narrow_phase import (
    EntryQuery,
    LocalClash,
    NarrowPhase,
    PairQuery,
)
from scenegraph.collision.placed_parts import PartPairs, PlacedParts, query_keys
from scenegraph.collision.worker_pool import WorkerPool, open_pool
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support import arguments
from scenegraph.support.progress import Progress
from scenegraph.support.types import Bools, Floats

#: The cache is emptied when it has more answers than this.
_MOST_CACHED = 1_000_000


@attrs.frozen(eq=False)
class Detector:
    """Finds clashes among a scene's parts, at any poses. `open_detector` makes one."""

    parts: PlacedParts
    coverage: Coverage
    broad_phase: BroadPhase
    pool: WorkerPool
    _answers: dict[bytes, LocalClash | None] = attrs.Factory(dict)  # by `query_keys`

    def clashes(
        self, pairs: PartPairs, b_in_a: Floats, progress: Progress | None = None
    ) -> dict[int, LocalClash]:
        """The clashes of N pairs at relative poses (7, N), by each pair's index, in order."""
        if len(self._answers) > _MOST_CACHED:
            self._answers.clear()
        near = np.flatnonzero(self.broad_phase.oriented_boxes_meet(pairs, b_in_a))
        keys = query_keys(self.parts, self.parts, pairs[near], b_in_a[:, near])
        key_of = dict(zip(near.tolist(), keys, strict=True))

        # One pair stands for all that have its key.
        to_ask = {key: n for n, key in key_of.items() if key not in self._answers}
        new_keys = sorted(to_ask)  # they start with the two colliders, which so come in runs
        asked = [to_ask[key] for key in new_keys]
        queries = self._queries(pairs[asked], b_in_a[:, asked])
        answers = self.pool.map(NarrowPhase.clashes, queries, progress)
        self._answers.update(zip(new_keys, answers, strict=True))

        found = {}
        for n, key in key_of.items():
            clash = self._answers[key]
            if clash is not None:
                found[n] = clash
        return found

    def have_entered(self, pairs: PartPairs, b_in_a: Floats, overlapping: Floats) -> Bools:
        """(N,): whether each pair has begun the overlap that it has at another relative pose.

        `b_in_a` holds the relative poses to ask about, and `overlapping` those others: (7, N).
        """
        queries = map(EntryQuery, self._queries(pairs, b_in_a), arrays.matrices(overlapping))
        return np.array(self.pool.map(NarrowPhase.have_entered, list(queries)))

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
    displaced: Sequence[int] = (),
) -> Iterator[Detector]:
    """A detector for a user's options, as in `sweep`. It warns as `coverage_of` does.

    `displaced` is as for `AllowedPairs`.
    """
    clearance = arguments.positive(clearance, "clearance", or_zero=True)
    tolerance = arguments.positive(tolerance, "tolerance", or_zero=True)
    allowed = AllowedPairs(scene, allow, displaced)

    parts = PlacedParts(scene, scene.hierarchy.is_part)
    coverage = coverage_of(scene.hierarchy, parts, is_exempt=allowed.exempt_from_everything())
    with open_pool(NarrowPhase(parts.colliders, clearance, tolerance), executor) as pool:
        yield Detector(parts, coverage, BroadPhase(parts, allowed, clearance), pool)

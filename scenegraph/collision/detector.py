"""`Detector`: the broad phase, then the narrow phase on a pool of workers, with a cache."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

import attrs
import numpy as np

from scenegraph.algebra import arrays
from scenegraph.collision.allowed_pairs import Allow, AllowedPairs, Exemption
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


class Criteria(NamedTuple):
    """What counts as a clash: a user's options to `clashes`, not yet checked."""

    clearance: float
    tolerance: float
    allow: Allow
    touching: Allow


@attrs.frozen(eq=False)
class Detector:
    """Finds clashes among a scene's parts, at any poses. `open_detectors` makes them."""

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
        queries = map(
            EntryQuery, self._queries(pairs, b_in_a), arrays.matrices(overlapping), strict=True
        )
        return np.array(self.pool.map(NarrowPhase.have_entered, list(queries)))

    def _queries(self, pairs: PartPairs, b_in_a: Floats) -> list[PairQuery]:
        colliders_a = self.parts.collider_of[pairs.a].tolist()
        colliders_b = self.parts.collider_of[pairs.b].tolist()
        return list(map(PairQuery, colliders_a, colliders_b, arrays.matrices(b_in_a), strict=True))


@contextmanager
def open_detectors(
    scene: SceneArrays,
    criteria: Criteria,
    executor: Executor | None = None,
    displaced: Sequence[int] = (),
) -> Iterator[list[Detector]]:
    """Detectors of the same parts, which share out the pairs. It warns as `coverage_of` does.

    The first keeps the clearance. The pairs that may touch have a second, with none.
    `displaced` is as for `AllowedPairs`.
    """
    clearance = arguments.positive(criteria.clearance, "clearance", or_zero=True)
    tolerance = arguments.positive(criteria.tolerance, "tolerance", or_zero=True)
    allowed = AllowedPairs(scene, criteria.allow, displaced)
    allowed.warn_if_all_are_adjacent()
    touching = AllowedPairs(scene, criteria.touching, displaced, option="touching")

    parts = PlacedParts(scene, scene.hierarchy.is_part)
    coverage = coverage_of(scene.hierarchy, parts, is_exempt=allowed.exempt_from_everything())
    with ExitStack() as pools:

        def detector(least_gap: float, is_exempt: Exemption) -> Detector:
            narrow_phase = NarrowPhase(parts.colliders, least_gap, tolerance)
            pool = pools.enter_context(open_pool(narrow_phase, executor))
            return Detector(parts, coverage, BroadPhase(parts, is_exempt, least_gap), pool)

        if touching and clearance:
            yield [
                detector(clearance, lambda a, b: allowed.allows(a, b) | touching.allows(a, b)),
                detector(0.0, lambda a, b: allowed.allows(a, b) | ~touching.allows(a, b)),
            ]
        else:
            yield [detector(clearance, allowed.allows)]

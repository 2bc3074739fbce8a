"""Assessing cells: their motions here, and then their geometry on the workers."""

from collections.abc import Callable, Iterator

import attrs
import numpy as np

from scenegraph.algebra import arrays
from scenegraph.collision.collider import POSE_ROUNDING
from scenegraph.collision.detector import Detector
from scenegraph.collision.narrow_phase import LocalClash
from scenegraph.collision.placed_parts import PartPairs, box_separation
from scenegraph.collision.proof import queries
from scenegraph.collision.proof.cells import UNCUT, Cells
from scenegraph.collision.proof.motions import PairMotions, PartMotions
from scenegraph.collision.proof.queries import CellQuery, Clearing
from scenegraph.meshes.mesh import normalized
from scenegraph.support.grouping import grouped
from scenegraph.support.types import Bools, Floats, Ints

#: A query counts once more for each so many steps of its search.
_STEPS_IN_A_QUERY = 400
#: An exact test counts as so many queries, and one more for each so many triangles.
_QUERIES_IN_A_TEST = 20
_TRIANGLES_IN_A_QUERY = 40
#: A worker is given no more cells at once than have so many triangles, so that it can soon stop.
_MOST_CELLS_AT_ONCE = 32
_MOST_TRIANGLES_AT_ONCE = 200_000
#: How much the travel of the whole part counts in the choice of an axis to halve.
_WHOLE_PART = 0.02

#: Given the pair (N,) of each cell that needs an exact test, says which (N,) may have one now.
Ration = Callable[[Ints], Bools]


@attrs.frozen(eq=False)
class Assessment:
    """N cells, with their depths, gaps and cuts brought up to date. Arrays are (N,)."""

    cells: Cells
    travel: Floats  # in mm, from the middle
    is_clear: Bools  # proved so, all across
    is_tested: Bools  # exactly, at the middle
    is_clear_at_middle: Bools
    #: By index, for the cells that clash at the middle.
    clashes: dict[int, LocalClash]
    persists: Bools  # the clash is proved all across
    cost: int  # in queries


class Assessor:
    """Assesses the cells of some `pairs`."""

    def __init__(self, detector: Detector, motions: PartMotions, pairs: PartPairs) -> None:
        self._detector = detector
        self._motions = motions
        self._part_pairs = pairs
        self._chains = motions.chains(pairs)
        parts = detector.parts
        self._triangles = np.array([each.triangle_count for each in parts.colliders], np.intp)
        per_pair = self._triangles[parts.collider_of[[pairs.a, pairs.b]]].sum(axis=0)
        #: (pairs,): how many queries an exact test counts as.
        self.test_cost: Ints = _QUERIES_IN_A_TEST + per_pair // _TRIANGLES_IN_A_QUERY

    def assess(self, cells: Cells, ration: Ration) -> Iterator[Assessment]:
        """Some cells, a few at a time."""
        pairs, chains = self._part_pairs[cells.pair], self._chains.take(cells.pair)
        for some, motions in self._motions.of_pairs(pairs, chains, cells.middle, cells.half):
            yield self._assess(cells[some], motions, ration)

    def _assess(self, cells: Cells, motions: PairMotions, ration: Ration) -> Assessment:
        parts, pairs = self._detector.parts, self._part_pairs[cells.pair]
        separation = box_separation(parts, parts, pairs, motions.b_in_a) - motions.travel
        near = np.flatnonzero(separation < self._detector.broad_phase.clearance + POSE_ROUNDING)
        colliders = np.array([parts.collider_of[pairs.a], parts.collider_of[pairs.b]])
        matrices, moves = arrays.matrices(motions.b_in_a), motions.relative.packed()

        def query(some: Ints) -> CellQuery:
            a, b = colliders[:, some[0]].tolist()
            return CellQuery(a, b, matrices[some], moves.take(some))

        clearing = self._cleared(len(cells), near, colliders, query)
        depth = np.where(clearing.is_touching, np.inf, motions.travel + clearing.head_start)
        gap = np.nan_to_num(clearing.gaps, nan=np.inf, posinf=np.inf).clip(min=0)

        touching = np.flatnonzero(clearing.is_touching)
        tested = touching[ration(cells.pair[touching])]
        examinations = self._detector.pool.map(queries.examine, list(map(query, tested[:, None])))
        clashes, persists = {}, np.zeros(len(cells), bool)
        for n, found in zip(tested.tolist(), examinations, strict=True):
            depth[n] = min(found.depth, motions.travel[n] + found.head_start)
            gap[n] = -found.thickness
            if found.clash is not None:
                clashes[n] = found.clash
                persists[n] = found.persists or not motions.travel[n]

        is_tested = np.isin(np.arange(len(cells)), tested)
        is_clear = clearing.gaps == np.inf
        is_clear |= is_tested & (motions.travel == 0) & ~persists  # the cell is a single pose
        is_clear_at_middle = is_tested | ~clearing.is_touching & np.isfinite(clearing.head_start)
        is_clear_at_middle[list(clashes)] = False
        cuts = _best_cuts(motions, clearing)
        cuts[clearing.is_touching & ~is_tested] = UNCUT  # it waits for its test
        updated = attrs.evolve(cells, depth=np.clip(depth, 0, cells.depth), gap=gap, cuts=cuts)
        cost = len(cells) + (clearing.steps // _STEPS_IN_A_QUERY).sum()
        cost += self.test_cost[cells.pair[tested]].sum()
        return Assessment(
            updated,
            motions.travel,
            is_clear,
            is_tested,
            is_clear_at_middle,
            clashes,
            persists,
            int(cost),
        )

    def _cleared(
        self, count: int, near: Ints, colliders: Ints, query: Callable[[Ints], CellQuery]
    ) -> Clearing:
        """Of `count` cells, of which only the `near` are in doubt. `colliders` is (2, count)."""
        found = Clearing(
            gaps=np.full(count, np.inf),
            is_touching=np.zeros(count, bool),
            on_a=np.full((count, 3), np.nan),
            on_b=np.full((count, 3), np.nan),
            steps=np.zeros(count, np.intp),
            head_start=np.zeros(count),
        )
        keys = colliders[0, near] * len(self._detector.parts.colliders) + colliders[1, near]
        most = min(len(near) // 16 + 1, _MOST_CELLS_AT_ONCE)  # a few cells are spread out too
        blocks = []
        for group in grouped(keys, near):
            triangles = self._triangles[colliders[:, group[0]]].sum()
            size = np.clip(_MOST_TRIANGLES_AT_ONCE // triangles, 1, most)
            blocks += np.array_split(group, -(-len(group) // size))
        answers = self._detector.pool.map(queries.try_to_clear, list(map(query, blocks)))
        for block, answer in zip(blocks, answers, strict=True):
            for whole, part in zip(found, answer, strict=True):
                whole[block] = part
        return found


def _best_cuts(motions: PairMotions, clearing: Clearing) -> Ints:
    """(N, 2): the axes that most keep each cell from being cleared where its parts are nearest."""
    relative = motions.relative
    is_known = ~np.isnan(clearing.on_b[:, :1])
    points = np.where(is_known, clearing.on_b, motions.centers)
    across = normalized(np.where(is_known, clearing.on_b - clearing.on_a, 0))

    velocities = relative.velocities(points)  # (N, freedoms, 3)
    speeds = np.linalg.norm(velocities, axis=2)
    slack = relative.slack[:, :, None] * relative.blame  # (N, freedoms, axes)
    reach = np.abs(relative.slopes) + slack
    turn = np.minimum((relative.chords * relative.is_hinge).sum(axis=1, keepdims=True), 1)

    closing = np.abs(np.einsum("nx,nkx,nka->na", across, velocities, relative.slopes))
    curving = turn / 2 * np.einsum("nk,nka->na", speeds, reach)
    unknown = np.einsum("nk,nka->na", speeds, slack)
    whole = np.einsum("nk,nka->na", relative.speeds(motions.centers, motions.radii), reach)
    scores = closing + curving + unknown + _WHOLE_PART * whole

    first = scores.argmax(axis=1)
    scores[np.arange(len(scores)), first] /= 2
    return np.column_stack([first, scores.argmax(axis=1)])

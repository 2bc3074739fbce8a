"""How far each occurrence moves in an exploded view.

The kinematic tree is worked from its leaves. What one row carries is already exploded, and leaves
that row as one piece, going along its axis until it is clear of those that left before it. Boxes
suggest which way along the axis; the other is taken if less of the carrier is in the path there.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.meshes.boxes import enclosing
from scenegraph.scene.placements import part_bounds, placements
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.support.grouping import grouped
from scenegraph.support.types import Bools, Floats, Ints
from scenegraph.visual.obstruction import hindrance

#: The space between two boxes, as a share of the geometric mean of their diagonals.
GAP = 0.15
#: A box is checked against this many before it, at most. More loose siblings than this spread
#: out from their middle instead.
CROWD = 300
#: A piece is the boxes of its parts, or one box around them if they are more than this.
DETAIL = 12
#: The work above is a step in Python for each row. With more rows, all parts just spread out.
MOST_ROWS = 20_000

_GRAZE = np.array([[1e-4], [-1e-4]])
_AXES = np.array([(0, 0, 1), (1, 0, 0), (0, 1, 0), (0, 0, -1), (-1, 0, 0), (0, -1, 0)], float)


class _Links(NamedTuple):
    """Per row: what carries it, and for one with a mate or a joint, that line in the world."""

    carrier: Ints
    linked: Bools
    origin: Floats
    axis: Floats


def shifts(scene: Scene) -> Floats:
    """Each row's move in the world at a factor of one, (rows, 3) in mm."""
    if len(scene) > MOST_ROWS:
        return _from_the_middle(part_bounds(arrays_of(scene)))
    explosion = _Explosion(scene)
    above = explosion.links.carrier
    families = grouped(above[1:], np.arange(1, len(scene)))
    for family in sorted(families, key=lambda rows: -above[rows[0]]):
        explosion.spread(above[family[0]], family)
    step = explosion.step
    while above.any():
        step, above = step + step[above], above[above]
    return step


def _from_the_middle(boxes: Floats) -> Floats:
    moves, shown = np.zeros((len(boxes), 3)), np.isfinite(boxes[:, 0, 0])
    if shown.any():
        moves[shown] = boxes[shown].mean(axis=1) - enclosing(boxes[shown]).mean(axis=0)
    return moves


class _Explosion:
    """The work so far. Boxes are (rows, 2, 3), and infinite for a row with nothing to show."""

    def __init__(self, scene: Scene) -> None:
        self.scene, self.links, self.round_axis = scene, _links(scene), _round_axes(scene)
        self.own = part_bounds(arrays_of(scene))
        #: Each row with all that it carries: as it was, and exploded.
        self.whole, self.apart = self.own.copy(), self.own.copy()
        #: The exploded rows that are a few boxes, in place of the one in `apart`.
        self.pieces: dict[int, Floats] = {}
        #: The part that stands for each row: itself, or the one that stays in place inside it.
        self.core = np.arange(len(scene))
        #: Each row's move on its carrier.
        self.step = np.zeros((len(scene), 3))

    def spread(self, top: int, family: Ints) -> None:
        """Move the rows that `top` carries."""
        own, whole, apart, step = self.own, self.whole, self.apart, self.step
        rows = family[np.isfinite(whole[family, 0, 0])]
        if not len(rows):
            return
        loose = rows[~self.links.linked[rows]]
        if np.isfinite(own[top, 0, 0]):
            self._leave(rows, top, own[top], own[[top]])
        else:
            among = loose if len(loose) else rows
            first = among[_bulk(whole[among]).argmax()]
            self.core[top] = self.core[first]
            if len(loose) > CROWD:
                anchor = enclosing(whole[loose])
                growth = np.median(_diagonal(apart[loose]) / _diagonal(whole[loose]))
                step[loose] = (whole[loose].mean(axis=1) - anchor.mean(axis=0)) * growth
                fixed = enclosing(apart[loose] + step[loose, None])
                self._leave(rows[self.links.linked[rows]], top, anchor, fixed[None])
            else:
                anchor = own[first] if np.isfinite(own[first, 0, 0]) else whole[first]
                self._leave(rows[rows != first], top, anchor, self._piece(first))
        whole[top] = enclosing(np.concatenate([own[[top]], whole[rows]]))
        apart[top] = enclosing(np.concatenate([own[[top]], apart[rows] + step[rows, None]]))
        if len(rows) < DETAIL:
            boxes = np.concatenate([own[[top]], *(self._piece(row) + step[row] for row in rows)])
            if len(boxes) <= DETAIL:
                self.pieces[top] = boxes[np.isfinite(boxes[:, 0, 0])]

    def _piece(self, row: int) -> Floats:
        return self.pieces.get(row, self.apart[row, None])

    def _leave(self, rows: Ints, top: int, anchor: Floats, fixed: Floats) -> None:
        """Take rows away from the box `anchor`, until they are past the boxes `fixed`."""
        if not len(rows):
            return
        boxes = np.where(np.isfinite(self.own[rows]), self.own[rows], self.whole[rows])
        axes, spindle = self.round_axis[rows], self.round_axis[self.core[top]]
        if spindle.any():  # what is threaded on a round part slides along it, whatever its shape
            aside = np.linalg.norm(
                np.cross(boxes.mean(axis=1) - anchor.mean(axis=0), spindle), axis=1
            )
            axes[(aside < 0.02 * _diagonal(boxes)) & ~axes.any(axis=1)] = spindle
        ways, mated = _loose_ways(boxes, anchor, axes), self.links.linked[rows]
        ways[mated] = _mated_ways(boxes[mated], anchor, self.links, rows[mated])
        few, cores = len(rows) <= CROWD, self.core[rows].tolist()
        for index in range(len(rows)) if few else ():
            if hindrance(self.scene, cores[index], self.core[top], ways[index]) > 0:
                ways[index] *= -1
        rank = ((boxes.mean(axis=1) - anchor.mean(axis=0)) * ways).sum(axis=1)
        if few and len(rows) > 1:
            self._interlock(rank, boxes, ways, cores)
        order = np.argsort(rank, kind="stable")
        gaps = GAP * np.sqrt(_diagonal(boxes) * _diagonal(anchor))
        pieces = [self._piece(row) for row in rows[order]]
        self.step[rows[order]] = _stacked(pieces, ways[order], gaps[order], fixed)

    def _interlock(self, rank: Floats, boxes: Floats, ways: Floats, cores: list[int]) -> None:
        """Mend the order of leaving: a bolt goes further than its cover, a washer less far."""
        by_size = np.argsort(-_bulk(boxes), kind="stable")
        for count, index in enumerate(by_size):
            larger, (low, high) = by_size[:count], boxes[index]
            nudge = 1e-4 * _diagonal(boxes[index])
            near = ((boxes[larger, 0] <= high + nudge) & (boxes[larger, 1] >= low - nudge)).all(1)
            for other in larger[near & (ways[larger] @ ways[index] > 0.99)][:3]:
                side = -np.sign(hindrance(self.scene, cores[index], cores[other], ways[index]))
                if side and side * (rank[index] - rank[other]) <= 0:
                    rank[index] = rank[other] + side * nudge


def _links(scene: Scene) -> _Links:
    source = arrays_of(scene)
    mechanism, rows = source.mechanism, arrays_of(scene).model_rows
    table, slot = mechanism.joints, mechanism.tree.node[rows]
    world = mechanism.world(source.configuration)[:, :, 0]
    frames = arrays.compose(world[:, mechanism.tree.carrier[rows]], mechanism.origins[:, slot])
    axis = np.tile(_AXES[0], (len(mechanism), 1))
    for row, entry in zip(table.rows, table.entries, strict=False):
        axis[row] = getattr(entry.joint, "axis", _AXES[0])
    axis = np.einsum("nij,nj->ni", arrays.rotation_matrices(frames[3:]), axis[rows])
    # A selection may have left out a carrier; the nearest one that remains stands in for it.
    present = np.zeros(len(mechanism), bool)
    present[rows] = True
    carrier = np.searchsorted(
        rows, mechanism.tree.rigid_bodies(present)[mechanism.tree.carrier[rows]]
    )
    return _Links(carrier, mechanism.tree.is_constrained[slot], frames[:3].T, axis)


def _round_axes(scene: Scene) -> Floats:
    """The world axis of each part whose own box is nearly square across just one; else zero."""
    result = np.zeros((len(scene), 3))
    for solid, rows in placements(arrays_of(scene)):
        if (axis := _square_axis(np.ptp(solid.bounds, axis=0)[None])[0]).any():
            result[rows] = arrays.rotation_matrices(arrays_of(scene).world[3:, rows]) @ axis
    return result


def _square_axis(sizes: Floats) -> Floats:
    a, b = sizes[:, [1, 2, 0]], sizes[:, [2, 0, 1]]
    square = np.minimum(a, b) > 0.85 * np.maximum(a, b)  # a hexagon's box counts
    return square * (square.sum(axis=1, keepdims=True) == 1.0).astype(float)


def _loose_ways(boxes: Floats, anchor: Floats, axis: Floats) -> Floats:
    """The shortest way out of `anchor`; for a round thing not nearly out, its outward axis."""
    depths = np.hstack([anchor[1] - boxes[:, 0], boxes[:, 1] - anchor[0]])[:, [2, 0, 1, 5, 3, 4]]
    shortest = _AXES[np.round(depths / _diagonal(anchor), 6).argmin(axis=1)]
    depth, length = depths.min(axis=1), (np.ptp(boxes, axis=1) * abs(shortest)).sum(axis=1)
    nearly_out = (depth > -1e-3 * length) & (depth < length / 4)
    axis = np.where(axis.any(axis=1, keepdims=True), axis, _square_axis(np.ptp(boxes, axis=1)))
    outward = ((boxes.mean(axis=1) - anchor.mean(axis=0)) * axis).sum(axis=1, keepdims=True)
    along = np.where(outward < -1e-6 * _diagonal(anchor), -axis, axis)
    return np.where((axis.any(axis=1) & ~nearly_out)[:, None], along, shortest)


def _mated_ways(boxes: Floats, anchor: Floats, links: _Links, rows: Ints) -> Floats:
    """Along each axis, unless the box is wholly behind its frame, and on that side of `anchor`."""
    axis, middle, sizes = links.axis[rows], boxes.mean(axis=1), np.ptp(boxes, axis=1)
    ahead = ((middle - links.origin[rows]) * axis + sizes / 2 * abs(axis)).sum(axis=1)
    side = ((middle - anchor.mean(axis=0)) * axis).sum(axis=1)
    return np.where(((ahead < 1e-6 * _diagonal(boxes)) & (side < 0))[:, None], -axis, axis)


def _stacked(pieces: list[Floats], ways: Floats, gaps: Floats, fixed: Floats) -> Floats:
    """Moves that take each piece along its way: past `fixed`, at least as far as any earlier
    piece in its path has gone, and then on to the first place with a gap on both sides.
    """
    placed, count = np.concatenate([fixed, *pieces]), len(fixed)
    moved, moves = np.zeros((len(placed), 3)), np.empty_like(ways)
    speeds = np.where(abs(ways) < 1e-12, 1e-12, ways)
    for index, (piece, gap) in enumerate(zip(pieces, gaps, strict=True)):
        others = np.r_[: len(fixed), max(count - CROWD, len(fixed)) : count]
        # The distances at which each box meets and leaves each other one, axis by axis. Boxes
        # that only graze sideways are not in the path.
        ends = (placed[others] - piece[:, None, ::-1] + _GRAZE * gap) / speeds[index]
        meets, leaves = ends.min(axis=2).max(axis=2), ends.max(axis=2).min(axis=2)
        in_path = (meets < leaves) & (leaves > -gap)
        meets[:, : len(fixed)] = -np.inf
        least = (moved[others[in_path.any(axis=0)]] @ ways[index]).max(initial=gap)
        order = np.argsort(meets[in_path])
        stops = np.maximum.accumulate(np.append(least, leaves[in_path][order] + gap))
        free = stops <= np.append(meets[in_path][order] - gap, np.inf)
        moved[count : count + len(piece)] = moves[index] = ways[index] * stops[free.argmax()]
        placed[count : count + len(piece)] += moves[index]
        count += len(piece)
    return moves


def _diagonal(boxes: Floats) -> Floats:
    return np.maximum(np.linalg.norm(boxes[..., 1, :] - boxes[..., 0, :], axis=-1), 1e-12)


def _bulk(boxes: Floats) -> Floats:
    """A size that is the volume of a thick box, and is not zero for a flat one."""
    return (np.ptp(boxes, axis=1) + 0.05 * _diagonal(boxes)[:, None]).prod(axis=1)

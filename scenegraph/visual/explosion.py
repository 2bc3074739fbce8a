"""How far each occurrence moves in an exploded view.

The kinematic tree is worked from its leaves. What one row carries is already exploded, and leaves
that row as one box, going along its axis until it is past the boxes that left before it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.values import Bools, Floats, Ints
from scenegraph.model import geometry
from scenegraph.model.layout import grouped
from scenegraph.model.scene import Scene

#: The space between two boxes, as a share of the geometric mean of their diagonals.
GAP = 0.1
#: A box is checked against this many before it, at most. More loose siblings than this spread
#: out from their middle instead.
CROWD = 300

_AXES = np.array([(0, 0, 1), (1, 0, 0), (0, 1, 0), (0, 0, -1), (-1, 0, 0), (0, -1, 0)], float)


class _Links(NamedTuple):
    """Per row: what carries it, and for one with a mate or a joint, that line in the world."""

    carrier: Ints
    linked: Bools
    origin: Floats
    axis: Floats


def shifts(scene: Scene) -> Floats:
    """Each row's move in the world at a factor of one, (rows, 3) in mm."""
    links, own = _links(scene), geometry.part_bounds(scene)
    round_axis = _round_axes(scene)
    whole, apart = own.copy(), own.copy()  # each row with all it carries: before and after
    step = np.zeros((len(scene), 3))
    families = grouped(links.carrier[1:], np.arange(1, len(scene)))
    for family in sorted(families, key=lambda rows: -links.carrier[rows[0]]):
        top, rows = links.carrier[family[0]], family[np.isfinite(whole[family, 0, 0])]
        if not len(rows):
            continue
        loose, waiting = rows[~links.linked[rows]], rows
        if np.isfinite(own[top, 0, 0]):
            anchor, placed = own[top], own[[top]]
        elif len(loose) > CROWD:
            anchor, waiting = _around(whole[loose]), rows[links.linked[rows]]
            growth = np.median(_diagonal(apart[loose]) / _diagonal(whole[loose]))
            step[loose] = (whole[loose].mean(axis=1) - anchor.mean(axis=0)) * growth
            placed = _around(apart[loose] + step[loose, None])[None]
        else:
            among = loose if len(loose) else rows
            first = among[np.ptp(whole[among], axis=1).prod(axis=1).argmax()]
            anchor, placed, waiting = whole[first], apart[[first]], rows[rows != first]
        if len(waiting):
            bodies = np.where(np.isfinite(own[waiting]), own[waiting], whole[waiting])
            ways = _loose_ways(whole[waiting], anchor, round_axis[waiting])
            mated = links.linked[waiting]
            ways[mated] = _mated_ways(bodies[mated], anchor, links, waiting[mated])
            gaps = GAP * np.sqrt(_diagonal(bodies) * _diagonal(anchor))
            order = np.argsort(((bodies.mean(axis=1) - anchor.mean(axis=0)) * ways).sum(axis=1))
            waiting = waiting[order]
            step[waiting] = _stacked(apart[waiting], ways[order], gaps[order], placed[0])
        whole[top] = _around(np.concatenate([own[[top]], whole[rows]]))
        apart[top] = _around(np.concatenate([own[[top]], apart[rows] + step[rows, None]]))
    above = links.carrier
    while above.any():
        step, above = step + step[above], above[above]
    return step


def _links(scene: Scene) -> _Links:
    if (source := scene._source) is None:
        nothing = np.zeros((len(scene), 3))
        return _Links(scene._layout.parent, np.zeros(len(scene), bool), nothing, nothing)
    mechanism, rows = source.mechanism, scene._rows_in_mechanism()
    table, slot = mechanism.joints, mechanism.layout.slot[rows]
    world = mechanism.world(source.q, source.placed)[:, :, 0]
    frames = arrays.compose(world[:, mechanism.carrier[rows]], mechanism.before[:, slot])
    axis = np.tile(_AXES[0], (len(mechanism.layout), 1))
    for row, entry in zip(table.rows, table.entries, strict=False):
        axis[row] = getattr(entry.joint, "axis", _AXES[0])
    axis = np.einsum("nij,nj->ni", arrays.rotation_matrices(frames[3:]), axis[rows])
    # A selection may have left out a carrier; the nearest one that remains stands in for it.
    present = np.zeros(len(mechanism.layout), bool)
    present[rows] = True
    carrier = np.searchsorted(rows, mechanism.bodies(present)[mechanism.carrier[rows]])
    return _Links(carrier, mechanism.linked[slot], frames[:3].T, axis)


def _round_axes(scene: Scene) -> Floats:
    """The world axis of each part whose own box is nearly square across just one; else zero."""
    result = np.zeros((len(scene), 3))
    for solid, rows in geometry.placements(scene):
        if (axis := _square_axis(np.ptp(solid.bounds, axis=0)[None])[0]).any():
            result[rows] = arrays.rotation_matrices(scene._world[3:, rows]) @ axis
    return result


def _square_axis(sizes: Floats) -> Floats:
    a, b = sizes[:, [1, 2, 0]], sizes[:, [2, 0, 1]]
    square = np.minimum(a, b) > 0.85 * np.maximum(a, b)  # a hexagon's box counts
    return square * (square.sum(axis=1, keepdims=True) == 1.0).astype(float)


def _loose_ways(boxes: Floats, anchor: Floats, axis: Floats) -> Floats:
    """For a round thing, outward along its axis; for another, the shortest way out of `anchor`."""
    depths = np.hstack([anchor[1] - boxes[:, 0], boxes[:, 1] - anchor[0]])[:, [2, 0, 1, 5, 3, 4]]
    shortest = _AXES[np.round(depths / _diagonal(anchor), 6).argmin(axis=1)]
    axis = np.where(axis.any(axis=1, keepdims=True), axis, _square_axis(np.ptp(boxes, axis=1)))
    outward = ((boxes.mean(axis=1) - anchor.mean(axis=0)) * axis).sum(axis=1, keepdims=True)
    along = np.where(outward < -1e-6 * _diagonal(anchor), -axis, axis)
    return np.where(axis.any(axis=1, keepdims=True), along, shortest)


def _mated_ways(boxes: Floats, anchor: Floats, links: _Links, rows: Ints) -> Floats:
    """Along each axis, unless the box is wholly behind its frame, and on that side of `anchor`."""
    axis, middle, sizes = links.axis[rows], boxes.mean(axis=1), np.ptp(boxes, axis=1)
    ahead = ((middle - links.origin[rows]) * axis + sizes / 2 * abs(axis)).sum(axis=1)
    side = ((middle - anchor.mean(axis=0)) * axis).sum(axis=1)
    return np.where(((ahead < 1e-6 * _diagonal(boxes)) & (side < 0))[:, None], -axis, axis)


def _stacked(boxes: Floats, ways: Floats, gaps: Floats, fixed: Floats) -> Floats:
    """Moves that take each box along its way, a gap past `fixed` and the boxes before it."""
    placed = np.concatenate([fixed[None], boxes])
    speeds = np.where(abs(ways) < 1e-12, 1e-12, ways)
    for index, (box, speed, gap) in enumerate(zip(boxes, speeds, gaps, strict=True), 1):
        others = placed[:index] if index <= CROWD else placed[np.r_[0, index - CROWD : index]]
        # The distances at which the box meets and leaves each other one, axis by axis. Boxes
        # that only graze sideways are not in the way.
        ends = (others - box[::-1] + np.array([[1e-4], [-1e-4]]) * gap) / speed
        meets, leaves = ends.min(axis=1).max(axis=1), ends.max(axis=1).min(axis=1)
        placed[index] += ways[index - 1] * (leaves[meets < leaves].max(initial=0) + gap)
    return placed[1:, 0] - boxes[:, 0]


def _around(boxes: Floats) -> Floats:
    return np.array([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)])


def _diagonal(boxes: Floats) -> Floats:
    return np.maximum(np.linalg.norm(boxes[..., 1, :] - boxes[..., 0, :], axis=-1), 1e-12)

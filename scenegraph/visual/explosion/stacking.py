"""How far each of some groups of boxes must slide, one after another, to stand clear.

Boxes are axis-aligned, (N, 2, 3). Lengths are in mm.
"""

from typing import NamedTuple

import numpy as np

from scenegraph.support.types import Floats

#: A group is checked against this many of the boxes that left before it, at most.
_MOST_CHECKED = 300
#: Added to a box's corners, as a share of the gap, so that what only grazes it is not in the path.
_SHRINK = np.array([[1e-4], [-1e-4]])


class _Overlaps(NamedTuple):
    """The travel at which each sliding box enters and leaves each obstacle: (boxes, obstacles).

    If `enter` is not less than `leave`, the box passes by.
    """

    enter: Floats
    leave: Floats


def stacked_moves(groups: list[Floats], directions: Floats, gaps: Floats, fixed: Floats) -> Floats:
    """The move of each group along its direction: (groups, 3).

    A group goes past the boxes `fixed`, at least as far as any earlier group in its path has
    gone, and then on to the first place that leaves its gap on both sides.
    """
    boxes = np.concatenate([fixed, *groups])  # each where it has gone to, once it has gone
    move_of_box = np.zeros((len(boxes), 3))
    moves = np.empty_like(directions)
    never_zero = np.where(abs(directions) < 1e-12, 1e-12, directions)
    start = len(fixed)
    for index, (group, gap) in enumerate(zip(groups, gaps, strict=True)):
        recent = np.arange(max(start - _MOST_CHECKED, len(fixed)), start)
        obstacles = np.concatenate([np.arange(len(fixed)), recent])
        enter, leave = _swept(group, never_zero[index], boxes[obstacles], gap)
        is_in_path = (enter < leave) & (leave > -gap)
        enter[:, : len(fixed)] = -np.inf  # there is no stopping short of a fixed box

        earlier_travel = move_of_box[obstacles[is_in_path.any(axis=0)]] @ directions[index]
        least = earlier_travel.max(initial=gap)
        travel = _first_free(enter[is_in_path], leave[is_in_path], least, gap)

        own_boxes = slice(start, start + len(group))
        moves[index] = directions[index] * travel
        move_of_box[own_boxes] = moves[index]
        boxes[own_boxes] += moves[index]
        start = own_boxes.stop
    return moves


def _swept(sliding: Floats, direction: Floats, obstacles: Floats, gap: float) -> _Overlaps:
    """The slab test, for boxes that slide along a `direction` (3,) with no component of zero.

    Two boxes overlap from when the last of the three axes begins to, until the first has ended.
    """
    # From each sliding box's high corner to each obstacle's low one, and from its low to the high.
    to_faces = obstacles - sliding[:, None, ::-1] + _SHRINK * gap  # (boxes, obstacles, 2, 3)
    travel = to_faces / direction
    return _Overlaps(enter=travel.min(axis=2).max(axis=2), leave=travel.max(axis=2).min(axis=2))


def _first_free(enter: Floats, leave: Floats, least: float, gap: float) -> float:
    """The first travel from `least` on that is `gap` clear of each interval `enter` to `leave`."""
    order = np.argsort(enter)
    # Candidate k is just past the first k intervals. It is free if it is short of the next.
    candidates = np.maximum.accumulate(np.append(least, leave[order] + gap))
    is_free = candidates <= np.append(enter[order] - gap, np.inf)
    return candidates[is_free.argmax()]

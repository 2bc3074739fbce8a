"""How far parts move in one step of a sweep, which says how thin an obstacle it can miss."""

import itertools
import math

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.collision.sweeps.moving_parts import MovingParts
from scenegraph.support.types import Floats, Ints

#: (8, 3): the corners of a box of half size 1.
_CORNERS = np.array(list(itertools.product((-1.0, 1.0), repeat=3)))
#: Of uneven steps, only the widest few are measured.
_MOST_STEPS_MEASURED = 1024


def longest_travel(moving: MovingParts, samples: Ints, poses: Floats) -> float:
    """The furthest, in mm, that a point of any part moves in a step to one of some samples (N,).

    `poses` (7, parts, N) are the parts' at those samples. No point of a part moves further than
    the corners of its oriented box do.
    """
    grid = moving.grid
    return max(
        _longest_move(moving, moving.poses(grid.neighbours(samples, axis, direction=-1)), poses)
        for axis in range(len(grid.axes))
    )


def widest_steps(moving: MovingParts, points: Floats) -> tuple[Floats, float]:
    """Of uneven points (axes, N): each axis's widest step, and the longest travel in mm of one.

    A step is from a point to the next lower value that any point has on an axis.
    """
    steps, longest = np.zeros(len(points)), 0.0
    for axis, on_axis in enumerate(points):
        values, first_with = np.unique(on_axis, return_index=True)
        gaps = np.diff(values)
        steps[axis] = gaps.max(initial=0)
        widest = np.argsort(-gaps, kind="stable")[: _MOST_STEPS_MEASURED // len(points) ** 2 + 1]
        for chunk in moving.chunks(len(widest)):
            after = points[:, first_with[widest[chunk] + 1]]
            before = after.copy()
            before[axis] = values[widest[chunk]]
            poses = moving.poses(np.hstack([before, after]))
            longest = max(longest, _longest_move(moving, *np.split(poses, 2, axis=2)))
    return steps, longest


def _longest_move(moving: MovingParts, before: Floats, after: Floats) -> float:
    """In mm, between the parts' poses (7, parts, N)."""
    parts = moving.parts
    moves = arrays.between(parts.placed_boxes(before), parts.placed_boxes(after))
    return _longest_corner_move(moves, parts.half_sizes)


def _longest_corner_move(moves: Floats, half_sizes: Floats) -> float:
    """In mm, for boxes of `half_sizes` (3, parts) and `moves` (7, parts, N) in their own frames."""
    # Under a rotation R and a translation t, the corner c moves by t + (R − I) c.
    turns = arrays.rotation_matrices(moves[3:]) - np.eye(3)  # (parts, N, 3, 3)
    scaled_turns = np.moveaxis(turns, (2, 3), (0, 1)) * half_sizes[:, :, None]  # (3, 3, parts, N)
    longest_squared = 0.0
    for corner in _CORNERS:
        shifts = moves[:3] + np.einsum("ij...,j->i...", scaled_turns, corner)  # (3, parts, N)
        longest_squared = max(longest_squared, (shifts * shifts).sum(axis=0).max(initial=0))
    return math.sqrt(longest_squared)

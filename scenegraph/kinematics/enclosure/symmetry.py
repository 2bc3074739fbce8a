"""What a chain of hinges and slides leaves unchanged, however far each of them moves."""

import numpy as np

from scenegraph.support.types import Bools, Floats

#: Directions that differ by less than this many radians, and points by so many mm, are the same.
_SAME_DIRECTION = 1e-11
_SAME_POINT = 1e-9


def symmetries(is_hinge: Bools, moves: Bools, points: Floats, directions: Floats) -> Floats:
    """For M chains of K freedoms, (M, 3, 3, 3): an origin, and the projections of a shadow.

    `meshes.kernels.shadows` describes those. `is_hinge` and `moves` are (M, K).
    Each axis has a point and a unit direction: (M, K, 3).
    """
    found = np.zeros((len(moves), 3, 3, 3))
    origins, fixed, turning = found[:, 0, 0], found[:, 1], found[:, 2]
    if not moves.shape[1]:
        return found
    hinges, slides = is_hinge & moves, ~is_hinge & moves
    has_hinge, has_slide = hinges.any(axis=1), slides.any(axis=1)

    # Slides alone leave what is across them all.
    _, sizes, axes = np.linalg.svd(directions[~has_hinge] * slides[~has_hinge, :, None])
    is_across = np.pad(sizes, [(0, 0), (0, 3 - sizes.shape[1])]) < _SAME_DIRECTION
    fixed[~has_hinge] = (axes.mT * is_across[:, None]) @ axes

    # Everything else is measured against the first hinge.
    first = np.arange(len(moves)), hinges.argmax(axis=1)
    axis = directions[first]
    origins[:] = points[first]
    offsets = points - origins[:, None]
    is_parallel = _is_small(np.cross(directions, axis[:, None]), _SAME_DIRECTION)
    is_square = np.abs(np.vecdot(directions, axis[:, None])) < _SAME_DIRECTION
    meets_origin = _is_small(np.cross(offsets, directions), _SAME_POINT)

    are_parallel = has_hinge & (is_parallel | ~hinges).all(axis=1)
    all_meet = has_hinge & (meets_origin | ~hinges).all(axis=1)
    keeps_height = are_parallel & (is_square | ~slides).all(axis=1)
    keeps_radius = are_parallel & all_meet & (is_parallel | ~slides).all(axis=1)
    along = axis[:, :, None] * axis[:, None, :]
    fixed[keeps_height] = along[keeps_height]
    turning[keeps_radius] = np.eye(3) - along[keeps_radius]
    turning[all_meet & ~are_parallel & ~has_slide] = np.eye(3)
    return found


def _is_small(vectors: Floats, limit: float) -> Bools:
    return np.vecdot(vectors, vectors) < limit**2

"""The separating axis test, on N pairs of oriented boxes at once.

Two boxes are apart exactly if their shadows are apart on one of fifteen axes: the three of each
box, and the nine cross products of one from each. No gap between shadows exceeds the true one.
"""

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.support.types import Floats

#: Axes with a shorter cross product than this are too near parallel to give a direction.
_PARALLEL = 1e-3


def separation(b_in_a: Floats, half_a: Floats, half_b: Floats) -> Floats:
    """A lower bound (N,) in mm on the gap between boxes a and b; negative where they overlap.

    `b_in_a` (7, N) holds the pose of each b in its a. The half sizes are (3, N), in mm.
    """
    center = b_in_a[:3]
    # cosines[i, j] is between axis i of a and axis j of b.
    cosines = np.moveaxis(arrays.rotation_matrices(b_in_a[3:]), 0, -1).copy()  # (3, 3, N)
    abs_cosines = np.abs(cosines)

    # On each axis, the gap is the distance between the centres less how far each box reaches.
    b_reach = (abs_cosines * half_b).sum(axis=1)
    on_axes_of_a = np.abs(center) - half_a - b_reach

    center_on_b = (cosines * center[:, None]).sum(axis=0)
    a_reach = (abs_cosines * half_a[:, None]).sum(axis=0)
    on_axes_of_b = np.abs(center_on_b) - half_b - a_reach

    widest = np.maximum(on_axes_of_a, on_axes_of_b).max(axis=0)
    for i, j in np.ndindex(3, 3):
        # On (axis i of a) × (axis j of b). Every length is scaled by the length of that product.
        i1, i2 = (i + 1) % 3, (i + 2) % 3
        j1, j2 = (j + 1) % 3, (j + 2) % 3
        gap = np.abs(center[i2] * cosines[i1, j] - center[i1] * cosines[i2, j])
        gap -= half_a[i1] * abs_cosines[i2, j] + half_a[i2] * abs_cosines[i1, j]
        gap -= half_b[j1] * abs_cosines[i, j2] + half_b[j2] * abs_cosines[i, j1]
        length = np.sqrt(cosines[i1, j] ** 2 + cosines[i2, j] ** 2)
        gap /= length.clip(_PARALLEL)
        widest = np.where(length > _PARALLEL, np.maximum(widest, gap), widest)
    return widest

"""Rows and circles of displacements, for holes and for fasteners alike."""

from __future__ import annotations

import numpy as np

from scenegraph.algebra.displacement import rotate
from scenegraph.algebra.displacements import Displacements
from scenegraph.algebra.vector import ORIGIN, Z, as_vector
from scenegraph.support import arguments
from scenegraph.support.types import VectorLike


def linear_pattern(count: int, step: VectorLike) -> Displacements:
    """`count` shifts, `step` (mm) apart. The first moves nothing."""
    index = np.arange(arguments.integer(count, "count", 0))
    return Displacements(np.outer(index, as_vector(step, "step")))


def circular_pattern(
    count: int, axis: VectorLike = Z, *, about: VectorLike = ORIGIN, degrees: float = 360.0
) -> Displacements:
    """`count` even turns about `axis` through `about` (mm). The first moves nothing.

    A full circle is shared out among them; on a shorter arc the last stands at `degrees`.
    """
    count, degrees = arguments.integer(count, "count", 0), arguments.number(degrees, "degrees")
    gaps = count if abs(degrees) == 360 else max(count - 1, 1)
    return Displacements.stack(rotate(axis, degrees * i / gaps, about=about) for i in range(count))

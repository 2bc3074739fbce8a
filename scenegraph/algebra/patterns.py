"""Rows, grids and circles of displacements, for holes and for fasteners alike."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from scenegraph.algebra.displacement import rotate
from scenegraph.algebra.displacements import Displacements
from scenegraph.algebra.vector import ORIGIN, Z, as_vector
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.support import arguments, limits
from scenegraph.support.messages import describe
from scenegraph.support.types import Floats, VectorLike


def linear_pattern(count: int, step: VectorLike) -> Displacements:
    """`count` shifts, `step` (mm) apart. The first moves nothing."""
    index = np.arange(_checked_count(count))
    return Displacements(np.outer(index, as_vector(step, "step")))


def grid_pattern(counts: Sequence[int], steps: Any, *, center: bool = False) -> Displacements:
    """Shifts in rows and columns, and with three `counts` in layers too.

    `steps` (mm) is one number, a number for each of X, Y and Z, or a vector for each count. The
    first direction changes fastest. The first member moves nothing, unless `center` puts the middle
    of the grid at the origin.
    """
    if isinstance(counts, str) or not hasattr(counts, "__len__") or len(counts) not in (2, 3):
        raise BadTypeError(f"counts must be two or three whole numbers, got {describe(counts)}")
    sizes = [_checked_count(count, "each of counts") for count in counts]
    _checked_count(math.prod(sizes))
    vectors = _grid_steps(steps, len(sizes))
    index = np.indices(sizes[::-1]).reshape(len(sizes), -1)[::-1].T  # (members, directions)
    first = (1 - np.array(sizes)) / 2 if center else 0
    return Displacements((first + index) @ vectors + 0.0)


def circular_pattern(
    count: int, axis: VectorLike = Z, *, about: VectorLike = ORIGIN, degrees: float = 360.0
) -> Displacements:
    """`count` even turns about `axis` through `about` (mm). The first moves nothing.

    A full circle is shared out among them; on a shorter arc the last stands at `degrees`.
    """
    count = _checked_count(count)
    degrees = arguments.number(degrees, "degrees")
    gaps = count if abs(degrees) == 360 else max(count - 1, 1)
    return Displacements.stack(rotate(axis, degrees * i / gaps, about=about) for i in range(count))


def _checked_count(count: Any, name: str = "count") -> int:
    checked = arguments.integer(count, name, 0)
    limits.require_at_most(checked, limits.OCCURRENCES, "members", "the pattern")
    return checked


def _grid_steps(steps: Any, directions: int) -> Floats:
    """The step in each direction of a grid: (directions, 3), in mm."""
    given = arguments.array(steps, "steps")
    if given.shape == (directions, 3):
        return given
    if given.shape in ((), (directions,)):
        return np.eye(3)[:directions] * given.reshape(-1, 1)
    raise BadValueError(
        f"steps must be one number, or {directions} numbers or vectors; got {describe(steps)}"
    )

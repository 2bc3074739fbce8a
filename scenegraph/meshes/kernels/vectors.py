"""Vectors and rigid placements as tuples."""

import math

from scenegraph.support.compiling import helper
from scenegraph.support.types import Floats

type Vec = tuple[float, float, float]
#: The three rows of a rotation matrix, and then a translation.
type Placement = tuple[Vec, Vec, Vec, Vec]

ZERO = (0.0, 0.0, 0.0)


@helper
def plus(a: Vec, b: Vec) -> Vec:
    """a + b."""
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@helper
def minus(a: Vec, b: Vec) -> Vec:
    """a − b."""
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@helper
def along(start: Vec, direction: Vec, t: float) -> Vec:
    """start + t direction."""
    return start[0] + t * direction[0], start[1] + t * direction[1], start[2] + t * direction[2]


@helper
def dot(a: Vec, b: Vec) -> float:
    """a · b."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@helper
def cross(a: Vec, b: Vec) -> Vec:
    """a × b."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@helper
def unit(a: Vec) -> Vec:
    """The direction of a vector; NaN for zero."""
    scale = 1 / math.sqrt(dot(a, a))
    return scale * a[0], scale * a[1], scale * a[2]


@helper
def length(a: Vec) -> float:
    """|a|."""
    return math.sqrt(dot(a, a))


@helper
def direction_of(a: Vec) -> Vec:
    """As `unit`, but zero for zero."""
    return unit(a) if dot(a, a) > 0 else ZERO


@helper
def squared_distance(a: Vec, b: Vec) -> float:
    """|a − b|²."""
    apart = minus(a, b)
    return dot(apart, apart)


@helper
def row_of(vectors: Floats, n: int) -> Vec:
    """One of some vectors (N, 3)."""
    return vectors[n, 0], vectors[n, 1], vectors[n, 2]


@helper
def put_row(vectors: Floats, n: int, vector: Vec) -> None:
    """Set one of some vectors (N, 3)."""
    vectors[n, 0], vectors[n, 1], vectors[n, 2] = vector


@helper
def placement_of(matrices: Floats, n: int) -> Placement:
    """One of some matrices (N, 3, 4)."""
    return (
        (matrices[n, 0, 0], matrices[n, 0, 1], matrices[n, 0, 2]),
        (matrices[n, 1, 0], matrices[n, 1, 1], matrices[n, 1, 2]),
        (matrices[n, 2, 0], matrices[n, 2, 1], matrices[n, 2, 2]),
        (matrices[n, 0, 3], matrices[n, 1, 3], matrices[n, 2, 3]),
    )


@helper
def turned(placement: Placement, direction: Vec) -> Vec:
    """A direction under a placement."""
    return dot(placement[0], direction), dot(placement[1], direction), dot(placement[2], direction)


@helper
def placed(placement: Placement, point: Vec) -> Vec:
    """A point under a placement."""
    return plus(turned(placement, point), placement[3])


@helper
def unplaced(placement: Placement, point: Vec) -> Vec:
    """The point that a placement takes to `point`."""
    x, y, z = minus(point, placement[3])
    return along(along(along((0.0, 0.0, 0.0), placement[0], x), placement[1], y), placement[2], z)

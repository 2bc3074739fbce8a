"""The algebra on raw arrays, stored by component. Nothing is checked.

Pairs have the shape (7, ...): ux, uy, uz in mm, then w, x, y, z. Quaternions alone are (4, ...).
A rotation vector, (3, ...), lies along its axis, and its length is the angle in degrees.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from scenegraph.algebra import formulas
from scenegraph.errors import BadValueError
from scenegraph.support.types import Floats

#: Pairs worked at a time. A formula's temporaries then stay in the processor's cache.
BLOCK = 6000
#: How far RᵀR may be from the identity and still be a rotation written to six digits.
RIGID_TOLERANCE = 1e-5

_EIGHTHS = np.array(formulas.EIGHTHS)

# glibc hands freed memory back to the system, to be faulted in again by the next block, until it
# has seen one large array freed. This one is never touched, and halves the time of small jobs.
np.empty(2**21)


def blocks(shape: tuple[int, ...]) -> Iterator[tuple[slice, ...]]:
    """Slices that cover an array of pairs of shape (7, *shape), about `BLOCK` pairs each."""
    all_components = slice(None)
    pairs_per_row = max(math.prod(shape[1:]), 1)
    rows_per_block = max(BLOCK // pairs_per_row, 1)
    for start in range(0, shape[0], rows_per_block):
        rows = slice(start, start + rows_per_block)
        if pairs_per_row <= 2 * BLOCK:
            yield all_components, rows
        else:  # even one row is too long
            for column in range(0, shape[1], BLOCK):
                yield all_components, rows, slice(column, column + BLOCK)


def blockwise(formula: Callable[..., Any], *operands: Floats) -> Floats:
    """The pairs that a formula gives, on arrays with equal numbers of axes, which broadcast."""
    if any(operand.shape != operands[0].shape for operand in operands):
        operands = np.broadcast_arrays(*operands)
    result = np.empty(operands[0].shape)
    for block in blocks(result.shape[1:]):
        store(result[block], formula(*(operand[block] for operand in operands)))
    return result


def store(target: Floats, components: tuple[Any, ...]) -> None:
    """Write a formula's result, without first stacking it."""
    for index, component in enumerate(components):
        target[index] = component


def compose(first: Floats, second: Floats) -> Floats:
    """`first * second`."""
    return blockwise(formulas.product, first, second)


def invert(pairs: Floats) -> Floats:
    """The inverse of each pair."""
    return blockwise(formulas.inverse, pairs)


def between(start: Floats, end: Floats) -> Floats:
    """`start⁻¹ * end`."""
    return blockwise(formulas.between, start, end)


def identity(*shape: int) -> Floats:
    """A new array (7, *shape) of pairs that move nothing."""
    result = np.zeros((7, *shape))
    result[3] = 1
    return result


def rotation_matrices(r: Floats) -> Floats:
    """(..., 3, 3) matrices of quaternions (4, ...)."""
    return np.stack(formulas.matrix(*r), axis=-1).reshape(*r.shape[1:], 3, 3)


def matrices(pairs: Floats) -> Floats:
    """(..., 3, 4) matrices [R u] of pairs (7, ...), acting on column vectors."""
    result = np.empty((*pairs.shape[1:], 3, 4))
    result[..., :3] = rotation_matrices(pairs[3:])
    result[..., 3] = np.moveaxis(pairs[:3], 0, -1)
    return result


def quaternions(rotations: Floats) -> Floats:
    """Unit quaternions (4, ...), with w ≥ 0, of (..., 3, 3) rotations; refuses other matrices."""
    _require_rotations(rotations)
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = np.moveaxis(rotations, (-2, -1), (0, 1))
    # This is 4qqᵀ. Its longest column is a well-conditioned multiple of q, and one more
    # multiplication averages the rounding of all nine entries.
    outer = np.array(
        [
            [1 + xx + yy + zz, zy - yz, xz - zx, yx - xy],
            [zy - yz, 1 + xx - yy - zz, xy + yx, xz + zx],
            [xz - zx, xy + yx, 1 - xx + yy - zz, yz + zy],
            [yx - xy, xz + zx, yz + zy, 1 - xx - yy + zz],
        ]
    )
    diagonal = np.einsum("ii...->i...", outer)
    longest = np.asarray(diagonal.argmax(axis=0))
    column = np.take_along_axis(outer, longest[None, None], axis=0)[0]
    q = np.einsum("ij...,j...->i...", outer, column)
    length = np.sqrt((q * q).sum(axis=0))
    sign = np.where(q[0] < 0, -1, 1)
    return q / length * sign + 0.0  # adding zero turns −0 into 0


def _require_rotations(linear: Floats) -> None:
    """Refuse matrices (..., 3, 3) that scale, shear or mirror."""
    error = np.abs(linear.mT @ linear - np.eye(3)).max(initial=0)
    if error > RIGID_TOLERANCE:
        raise BadValueError(
            f"the matrix scales or shears (RᵀR is {error:.3g} from the identity), which a pair "
            "cannot hold; scale the geometry instead, with Solid.scaled"
        )
    if (np.linalg.det(linear) < 0).any():
        raise BadValueError(
            "the matrix mirrors, which a pair cannot hold; "
            "mirror the geometry instead, with Solid.mirrored"
        )


def cos_sin(degrees: Floats) -> tuple[Floats, Floats]:
    """Cosines and sines, exact and equal in size at multiples of 45°."""
    radians = np.radians(degrees)
    cos, sin = np.cos(radians), np.sin(radians)
    eighths = degrees / 45
    is_exact = eighths == np.rint(eighths)
    eighth = (eighths[is_exact] % 8).astype(np.intp)
    cos[is_exact] = _EIGHTHS[eighth]
    sin[is_exact] = _EIGHTHS[eighth - 2]
    return cos, sin


def turns(rotation: Floats) -> Floats:
    """The exponential map: the quaternions (4, ...) of rotation vectors (3, ...)."""
    x, y, z = rotation
    degrees = np.sqrt(x * x + y * y + z * z)
    cos, sin = cos_sin(degrees / 2)
    degrees[degrees == 0] = 1  # no turn has no axis, and must not give 0 / 0
    return np.stack([cos, x / degrees * sin, y / degrees * sin, z / degrees * sin])


def rotation_vectors(r: Floats) -> Floats:
    """The logarithm: the rotation vectors (3, ...) of quaternions (4, ...), by the shortest arc."""
    w, vector = r[0], r[1:]
    sin_half = np.sqrt((vector * vector).sum(axis=0))
    degrees = np.degrees(2 * np.arctan2(sin_half, np.abs(w)))
    signed_degrees = np.where(w < 0, -degrees, degrees)  # q and −q are one rotation
    return vector * (signed_degrees / np.where(sin_half == 0, 1, sin_half))


def turn_between(start: Floats, end: Floats) -> Floats:
    """The rotation vectors (3, ...), in the frame of the quaternions `start`, that reach `end`."""
    w, x, y, z = start
    return rotation_vectors(np.stack(formulas.hamilton(w, -x, -y, -z, *end)))


def turned(r: Floats, rotation: Floats) -> Floats:
    """Quaternions (4, ...) turned further, in their own frame, by rotation vectors (3, ...)."""
    return np.stack(formulas.hamilton(*r, *turns(rotation)))


def slerp(start: Floats, end: Floats, t: Floats) -> Floats:
    """Quaternions (4, ...) a fraction `t` along the shortest arcs from `start` to `end`."""
    return turned(start, turn_between(start, end) * t)

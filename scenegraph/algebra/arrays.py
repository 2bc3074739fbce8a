"""The algebra on raw arrays of pairs, stored by component: shape (7, ...). Nothing is checked."""

from __future__ import annotations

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
    every = slice(None)
    width = max(int(np.prod(shape[1:])), 1)
    step = max(BLOCK // width, 1)
    for start in range(0, shape[0], step):
        rows = slice(start, start + step)
        if width <= 2 * BLOCK:
            yield every, rows
        else:
            for column in range(0, shape[1], BLOCK):
                yield every, rows, slice(column, column + BLOCK)


def blockwise(formula: Callable[..., Any], *operands: Floats) -> Floats:
    """Apply a formula of pairs to arrays with equal numbers of axes, which broadcast."""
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
    """Pairs that move nothing."""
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


def quaternions(matrices: Floats) -> Floats:
    """Unit quaternions (4, ...), with w ≥ 0, of (..., 3, 3) rotations; refuses other matrices."""
    error = np.abs(matrices.swapaxes(-1, -2) @ matrices - np.eye(3)).max(initial=0)
    if error > RIGID_TOLERANCE:
        raise BadValueError(
            f"the matrix scales or shears (RᵀR is {error:.3g} from the identity), which a pair "
            "cannot hold; scale the geometry instead, with Solid.scaled"
        )
    if (np.linalg.det(matrices) < 0).any():
        raise BadValueError(
            "the matrix mirrors, which a pair cannot hold; "
            "mirror the geometry instead, with Solid.mirrored"
        )
    a, b, c, d, e, f, g, h, i = np.moveaxis(matrices.reshape(*matrices.shape[:-2], 9), -1, 0)
    # This is 4qqᵀ. Its longest column is a well-conditioned multiple of q, and one more
    # multiplication averages the rounding of all nine entries.
    outer = np.array(
        [
            [1 + a + e + i, h - f, c - g, d - b],
            [h - f, 1 + a - e - i, b + d, c + g],
            [c - g, b + d, 1 - a + e - i, f + h],
            [d - b, c + g, f + h, 1 - a - e + i],
        ]
    )
    longest = np.einsum("ii...->i...", outer).argmax(axis=0)
    q = np.take_along_axis(outer, np.asarray(longest)[None, None], axis=0)[0]
    q = np.einsum("ij...,j...->i...", outer, q)
    return q / np.sqrt((q * q).sum(axis=0)) * np.where(q[0] < 0, -1, 1) + 0.0


def cos_sin(degrees: Floats) -> tuple[Floats, Floats]:
    """Cosines and sines, exact and equal in size at multiples of 45°."""
    radians = np.radians(degrees)
    cos, sin = np.cos(radians), np.sin(radians)
    eighths = degrees / 45
    exact = eighths == np.rint(eighths)
    k = (eighths[exact] % 8).astype(np.intp)
    cos[exact], sin[exact] = _EIGHTHS[k], _EIGHTHS[k - 2]
    return cos, sin


def turns(rotation: Floats) -> Floats:
    """Quaternions (4, ...) of rotation vectors (3, ...), whose length is the angle in degrees."""
    x, y, z = rotation
    angle = np.sqrt(x * x + y * y + z * z)
    cos, sin = cos_sin(angle / 2)
    angle[angle == 0] = 1
    return np.stack([cos, x / angle * sin, y / angle * sin, z / angle * sin])


def rotation_vectors(r: Floats) -> Floats:
    """The inverse of `turns`, along the shortest arc."""
    sin = np.sqrt((r[1:] * r[1:]).sum(axis=0))
    angle = np.degrees(2 * np.arctan2(sin, np.abs(r[0])))
    return r[1:] * (np.where(r[0] < 0, -angle, angle) / np.where(sin == 0, 1, sin))


def turn_between(start: Floats, end: Floats) -> Floats:
    """The rotation vectors, in the frame of `start`, that take it to `end`."""
    return rotation_vectors(np.stack(formulas.hamilton(start[0], *-start[1:], *end)))


def turned(r: Floats, rotation: Floats) -> Floats:
    """Quaternions turned further, in their own frame, by rotation vectors."""
    return np.stack(formulas.hamilton(*r, *turns(rotation)))


def slerp(start: Floats, end: Floats, t: Floats) -> Floats:
    """Quaternions a fraction `t` along the shortest arcs from `start` to `end`."""
    return turned(start, turn_between(start, end) * t)

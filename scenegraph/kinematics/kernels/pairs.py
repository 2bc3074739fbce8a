"""Pairs as tuples in a kernel. The algebra is that of `formulas`, compiled as it stands."""

from __future__ import annotations

from typing import Any, TypeAlias

from scenegraph.algebra import formulas
from scenegraph.support.compiling import helper, share
from scenegraph.support.types import Floats

Pair: TypeAlias = tuple[Any, ...]

share(formulas.cos_sin, formulas.turn, formulas.hamilton, formulas.matrix, formulas.moved)
share(formulas.product, formulas.inverse)


@helper
def column(pairs: Floats, n: int) -> Pair:
    """One of some pairs (7, N)."""
    return pairs[0, n], pairs[1, n], pairs[2, n], pairs[3, n], pairs[4, n], pairs[5, n], pairs[6, n]


@helper
def stage_move(twists: Floats, stage: int) -> Pair:
    """The move of one of some stages' twists (stages, 6): a shift, and a rotation vector in °."""
    w, x, y, z = formulas.turn(twists[stage, 3], twists[stage, 4], twists[stage, 5])
    return twists[stage, 0], twists[stage, 1], twists[stage, 2], w, x, y, z

"""Pairs as tuples in a kernel. The algebra is that of `formulas`, compiled as it stands."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np

from scenegraph.algebra import formulas
from scenegraph.kinematics.kernels.turns import turn
from scenegraph.support.compiling import helper, share
from scenegraph.support.types import Floats

Pair: TypeAlias = tuple[Any, ...]

share(formulas.hamilton, formulas.matrix, formulas.moved, formulas.product, formulas.inverse)


@helper
def column(pairs: Floats, n: int) -> Pair:
    """One of some pairs (7, N)."""
    k = np.uintp(n)  # unsigned, which spares a test for a negative index
    return pairs[0, k], pairs[1, k], pairs[2, k], pairs[3, k], pairs[4, k], pairs[5, k], pairs[6, k]


@helper
def stage_move(twists: Floats, stage: int) -> Pair:
    """The move of one of some stages' twists (stages, 6): a shift, and a rotation vector in °."""
    w, x, y, z = turn(twists[stage, 3], twists[stage, 4], twists[stage, 5])
    return twists[stage, 0], twists[stage, 1], twists[stage, 2], w, x, y, z

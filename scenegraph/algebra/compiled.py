"""Pairs as tuples in a kernel: `formulas`, compiled as it stands. Importing this loads numba."""

from typing import Any

import numpy as np

from scenegraph.algebra import formulas
from scenegraph.support.compiling import helper, share
from scenegraph.support.types import Floats

type Pair = tuple[Any, ...]

share(formulas.hamilton, formulas.matrix, formulas.moved, formulas.product, formulas.inverse)


@helper
def column(pairs: Floats, n: int) -> Pair:
    """One of some pairs (7, N)."""
    k = np.uintp(n)  # unsigned, which spares a test for a negative index
    return pairs[0, k], pairs[1, k], pairs[2, k], pairs[3, k], pairs[4, k], pairs[5, k], pairs[6, k]

"""Names for the kinds of array that are passed around."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

type Floats = NDArray[np.float64]
type Ints = NDArray[np.intp]
type Bools = NDArray[np.bool_]
type VectorLike = Sequence[float] | NDArray[Any]


def read_only(values: NDArray[Any]) -> NDArray[Any]:
    """`values`, locked against writing."""
    # By keyword, or through `flags`, this takes several times as long.
    values.setflags(False)  # type: ignore[call-arg]
    return values

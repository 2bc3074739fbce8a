"""Names for the kinds of array that are passed around."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Bools: TypeAlias = NDArray[np.bool_]
VectorLike: TypeAlias = Sequence[float] | NDArray[Any]


def read_only(values: NDArray[Any]) -> NDArray[Any]:
    """`values`, locked against writing."""
    # By keyword, or through `flags`, this takes several times as long.
    values.setflags(False)  # type: ignore[call-arg]
    return values

"""Numbers written as text, and how finely a file holds them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenegraph.errors import FormatError
from scenegraph.meshes.mesh import DOUBLE, SINGLE
from scenegraph.solids.solid import Solid, shape_of
from scenegraph.support.messages import describe
from scenegraph.support.types import Floats, Ints

#: Respells a decimal comma, Fortran's exponent and a typographic minus.
_RESPELLED = str.maketrans(",dD−", ".ee-")
_PRECISION_COMMENT = re.compile(r"scenegraph, mm, Z up, precision (\d\.\d+e-\d\d)", re.IGNORECASE)
#: Of more coordinates than this, only a sample is looked at to judge their rounding.
SAMPLE_SIZE = 9000


def floats(words: Sequence[str]) -> Floats:
    """The numbers (N,) that some words spell, or an error that quotes the first that is none."""
    try:
        return np.fromiter(map(float, words), np.float64, len(words))
    except ValueError:
        return np.array([_respelled_float(word) for word in words])


def integers(words: Sequence[str]) -> Ints:
    """The whole numbers (N,) that some words spell, even as `3.0`."""
    try:
        return np.fromiter(map(int, words), np.intp, len(words))
    except (ValueError, OverflowError):
        return whole(floats(words))


def whole(numbers: NDArray[Any]) -> Ints:
    """Counts or indices, from numbers of any type. One with a fraction is refused."""
    if numbers.dtype.kind == "f":
        is_whole = (numbers == numbers.round()) & (abs(numbers) < 2**53)
        if not is_whole.all():
            raise FormatError(f"expected a count or an index, got {numbers[~is_whole][0]:g}")
    return numbers.astype(np.intp)


def _respelled_float(word: str) -> float:
    try:
        return float(word.translate(_RESPELLED))
    except ValueError:
        raise FormatError(f"expected a number, got {describe(word)}") from None


class Rounding(NamedTuple):
    """What a file's coordinates were rounded to. With nothing set, they are binary numbers.

    A part keeps this as its precision, so that a boolean can tell which faces are flush.
    """

    step: float = 0.0  # of a fixed number of decimals, in the file's unit
    digits: int = 17  # significant
    stated: float | None = None  # the relative precision, where that is known

    def precision(self, vertices: Floats) -> float:
        """The error of some coordinates (V, 3) relative to the largest, as `Shape` needs it."""
        if self.stated is not None:
            return self.stated
        if self.digits > 11 and self.step < 1e-11:
            came_from_32_bits = np.allclose(vertices.astype("f4"), vertices, rtol=1e-11, atol=0)
            return SINGLE if came_from_32_bits else DOUBLE
        largest = float(np.abs(vertices).max()) or 1.0
        digits_before_point = math.floor(math.log10(largest)) + 1
        step = max(self.step, 10.0 ** (digits_before_point - self.digits))
        # Round numbers look coarser than they are, so a step is never a visible share of the part.
        part_size = float(np.ptp(vertices, axis=0).max())
        step = min(step, 1e-4 * part_size)
        return SINGLE + step / largest  # most programs print from 32 bits


#: The rounding of coordinates that are stored as 32-bit floats.
FLOAT32 = Rounding(stated=SINGLE)


def rounding(words: Sequence[str]) -> Rounding:
    """The rounding of some coordinates, judged from the way that they are spelled."""
    stride = len(words) // SAMPLE_SIZE * 3 + 1  # no multiple of 3, so it meets x, y and z in turn
    sample = {word.translate(_RESPELLED).lower() for word in words[::stride]}
    decimals = {0 if "e" in word else len(word.partition(".")[2]) for word in sample}
    if len(decimals) == 1 and min(decimals) >= 3:
        return Rounding(step=10.0 ** -min(decimals))
    digits = max(map(_significant_digits, sample), default=0)
    return Rounding(digits=digits if digits >= 6 else 11)  # shorter ones were typed, not rounded


def _significant_digits(word: str) -> int:
    mantissa = word.partition("e")[0]
    return len(mantissa.replace(".", "").lstrip("+-0"))


def precision_comment(solids: Iterable[Solid]) -> str:
    """A comment for a file of 64-bit numbers, which may be finer than the solids that gave them."""
    coarsest = max(shape_of(solid).precision for solid in solids)
    return f"scenegraph, mm, Z up, precision {coarsest:.7e}"


def stated_rounding(head: str) -> Rounding | None:
    """What the `precision_comment` at the head of a file says, if there is one."""
    comment = _PRECISION_COMMENT.search(head)
    if comment is None:
        return None
    return Rounding(stated=min(max(float(comment[1]), DOUBLE), 1e-3))

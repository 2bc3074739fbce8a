"""Numbers written as text, and how finely a file holds them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from scenegraph.errors import FormatError
from scenegraph.meshes.mesh import DOUBLE, SINGLE
from scenegraph.solids.solid import Solid, shape_of
from scenegraph.support.messages import describe
from scenegraph.support.types import Floats, Ints

_RESPELLED = str.maketrans(",dD−", ".ee-")  # a decimal comma, and Fortran's exponent
_REMARK = re.compile(r"scenegraph, mm, Z up, precision (\d\.\d+e-\d\d)", re.IGNORECASE)


def floats(words: Sequence[str]) -> Floats:
    """The numbers that some words spell."""
    try:
        return np.fromiter(map(float, words), np.float64, len(words))
    except ValueError:
        return np.array([_float(word) for word in words])


def integers(words: Sequence[str]) -> Ints:
    """The whole numbers that some words spell."""
    try:
        return np.fromiter(map(int, words), np.intp, len(words))
    except (ValueError, OverflowError):
        return whole(floats(words))


def whole(numbers: Floats) -> Ints:
    """Counts or indices, from numbers of any type."""
    if numbers.dtype.kind == "f":
        wrong = numbers[~((numbers == numbers.round()) & (abs(numbers) < 2**53))]
        if len(wrong):
            raise FormatError(f"expected a count or an index, got {wrong[0]:g}")
    return numbers.astype(np.intp)


def _float(word: str) -> float:
    try:
        return float(word.translate(_RESPELLED))
    except ValueError:
        raise FormatError(f"expected a number, got {describe(word)}") from None


class Rounding(NamedTuple):
    """What a file's coordinates were rounded to. With nothing set, they are binary numbers."""

    step: float = 0.0  # of a fixed number of decimals
    digits: int = 17  # significant
    stated: float | None = None  # the relative precision, where that is known

    def precision(self, vertices: Floats) -> float:
        """The error of some coordinates relative to the largest, as `Shape` needs it."""
        if self.stated is not None:
            return self.stated
        if self.digits > 11 and self.step < 1e-11:
            return SINGLE if np.allclose(vertices.astype("f4"), vertices, 1e-11, 0) else DOUBLE
        largest = float(np.abs(vertices).max()) or 1.0
        step = max(self.step, 10.0 ** (math.floor(math.log10(largest)) + 1 - self.digits))
        # Round numbers look coarser than they are, so a step is never a visible share of the part.
        step = min(step, 1e-4 * float(np.ptp(vertices, axis=0).max()))
        return SINGLE + step / largest  # most programs print from 32 bits


def rounding(words: Sequence[str]) -> Rounding:
    """Judged from the way that coordinates are spelled."""
    sample = {word.translate(_RESPELLED).lower() for word in words[:: len(words) // 9000 * 3 + 1]}
    fixed = {len(word.partition(".")[2]) if "e" not in word else 0 for word in sample}
    if len(fixed) == 1 and (decimals := fixed.pop()) >= 3:
        return Rounding(step=10.0**-decimals)
    mantissas = (word.partition("e")[0].replace(".", "").lstrip("+-0") for word in sample)
    digits = max(map(len, mantissas), default=0)
    return Rounding(digits=digits if digits >= 6 else 11)  # shorter ones were typed, not rounded


def remark(solids: Iterable[Solid]) -> str:
    """A comment for a file of 64-bit numbers, which may be finer than the solids that gave them."""
    return f"scenegraph, mm, Z up, precision {max(shape_of(s).precision for s in solids):.7e}"


def stated(head: str) -> Rounding | None:
    """What the `remark` at the head of a file says, if there is one."""
    found = _REMARK.search(head)
    return Rounding(stated=min(max(float(found[1]), DOUBLE), 1e-3)) if found else None

"""Numbers written as text, and how finely a file holds them."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenegraph.errors import FormatError
from scenegraph.meshes.mesh import DOUBLE, SINGLE
from scenegraph.solids.manifold_evaluator import evaluate_surface
from scenegraph.solids.solid import Solid, shape_of
from scenegraph.support.messages import describe
from scenegraph.support.types import Floats, Ints

#: Respells a decimal comma, Fortran's exponent and a typographic minus.
_RESPELLED = str.maketrans(",dD−", ".ee-")
_PRECISION_COMMENT = re.compile(
    r"scenegraph, mm, Z up, precision (?P<relative>\d\.\d+e-\d\d)"
    r"(, within (?P<absolute>\d\.\d+e[-+]\d\d) mm)?",
    re.IGNORECASE,
)
#: A part is near the origin within this many times its size, and this many of the file's units.
_NEAR_IN_SIZES = 100
_NEAR_IN_UNITS = 1e4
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
    except ValueError, OverflowError:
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
    within: float = math.inf  # and the error itself, in the file's unit

    def precision(self, vertices: Floats) -> float:
        """The error of some coordinates (V, 3) relative to the largest, as `Shape` needs it."""
        if self.stated is not None:
            if self.within == math.inf:
                return self.stated
            largest = float(np.abs(vertices).max()) or 1.0
            return max(min(self.stated, self.within / largest), DOUBLE)
        if self.digits > 11 and self.step < 1e-11:
            came_from_32_bits = np.allclose(vertices.astype("f4"), vertices, rtol=1e-11, atol=0)
            return SINGLE if came_from_32_bits else DOUBLE
        largest = float(np.abs(vertices).max()) or 1.0
        digits_before_point = math.floor(math.log10(largest)) + 1
        step = max(self.step, 10.0 ** (digits_before_point - self.digits))
        # Round numbers look coarser than they are, so a step is never a visible share of the part.
        part_size = float(np.ptp(vertices, axis=0).max())
        step = min(step, 1e-4 * part_size)
        return text_precision(vertices) + step / largest


def text_precision(vertices: Floats) -> float:
    """The relative precision that the program may have had which printed some coordinates (V, 3).

    Most work in 32 bits. Far from the origin that is coarse, so there the digits must show it.
    """
    if not len(vertices):
        return SINGLE
    sample = vertices[:: len(vertices) // 200 + 1]
    largest = float(np.abs(sample).max())
    near = min(_NEAR_IN_SIZES * float(np.ptp(sample, axis=0).max()), _NEAR_IN_UNITS)
    if largest <= near or _printed_from_32_bits(sample.ravel()):
        return SINGLE
    return max(SINGLE * near / largest, DOUBLE)


def _printed_from_32_bits(numbers: Floats) -> bool:
    """Whether each of some numbers (N,) is a 32-bit float, rounded to some number of decimals."""
    scales = 10.0 ** np.arange(-3, 16)[:, None]
    nearest = numbers.astype("f4").astype("f8")
    rounded = np.rint(nearest * scales) / scales  # (scales, N)
    return bool((abs(rounded - numbers) <= 1e-15 * (1 + abs(numbers))).any(axis=0).all())


#: The rounding of coordinates that are stored as 32-bit floats.
FLOAT32 = Rounding(stated=SINGLE)


def rounding(words: Sequence[str]) -> Rounding:
    """The rounding of some coordinates, judged from the way that they are spelled."""
    return sample_rounding(words[:: sample_stride(len(words))])


def sample_stride(count: int) -> int:
    """How far apart to sample `count` coordinates: no multiple of 3, so x, y and z come in turn."""
    return count // SAMPLE_SIZE * 3 + 1


def sample_rounding(words: Iterable[str]) -> Rounding:
    """As `rounding`, from coordinates that are already a sample."""
    sample = {word.translate(_RESPELLED).lower() for word in set(words)}
    decimals = {0 if "e" in word else len(word.partition(".")[2]) for word in sample}
    if len(decimals) == 1 and min(decimals) >= 3:
        return Rounding(step=10.0 ** -min(decimals))
    digits = max(map(_significant_digits, sample), default=0)
    return Rounding(digits=digits if digits >= 6 else 11)  # shorter ones were typed, not rounded


def _significant_digits(word: str) -> int:
    mantissa = word.partition("e")[0]
    return len(mantissa.replace(".", "").lstrip("+-0"))


def precision_comment(solids: Iterable[Solid]) -> str:
    """A comment for a file of 64-bit numbers, which may be finer than the solids that gave them.

    It has the error in mm too, which stays the same however far from the origin a solid is placed.
    """
    relative = absolute = 0.0
    for solid in solids:
        precision = shape_of(solid).precision
        own_vertices = evaluate_surface(shape_of(solid)).mesh.vertices  # before it is moved
        radius = float(np.linalg.norm(own_vertices, axis=1).max())
        relative = max(relative, precision)
        absolute = max(absolute, precision * radius)
    return f"scenegraph, mm, Z up, precision {relative:.7e}, within {absolute:.7e} mm"


def stated_rounding(head: str) -> Rounding | None:
    """What the `precision_comment` at the head of a file says, if there is one."""
    comment = _PRECISION_COMMENT.search(head)
    if comment is None:
        return None
    relative = min(max(float(comment["relative"]), DOUBLE), 1e-3)
    return Rounding(stated=relative, within=float(comment["absolute"] or math.inf))

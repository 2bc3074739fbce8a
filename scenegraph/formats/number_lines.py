"""Lines of numbers, read and written in bulk: a string for each word would be slow."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenegraph.formats import numerals
from scenegraph.support.types import Floats

_CHARACTERS_AT_ONCE = 1 << 18
_LINES_AT_ONCE = 20_000


def table(lines: Sequence[str]) -> Floats | None:
    """The numbers (lines, width), if each line holds as many, in plain spelling, and nothing else.

    Otherwise None, and it is for the caller to read them word by word, or to say what is wrong.
    """
    if not lines or not lines[0].strip():
        return None
    try:
        numbers = np.loadtxt(lines, comments=None, ndmin=2)
    except ValueError:
        return None
    return numbers if len(numbers) == len(lines) else None  # it passes over blank lines


def floats(lines: Sequence[str]) -> Floats:
    """All the numbers (N,) on some lines, as `numerals.floats` reads them."""
    numbers = table(lines)
    return numerals.floats(" ".join(lines).split()) if numbers is None else numbers.ravel()


def rounding(lines: Sequence[str], width: int = 3) -> numerals.Rounding:
    """The rounding of the coordinates that are the first `width` words of each line."""
    count = width * len(lines)
    stride = numerals.sample_stride(count)
    if stride == 1:
        return numerals.sample_rounding([word for line in lines for word in line.split()[:width]])
    sample = [lines[index // width].split()[index % width] for index in range(0, count, stride)]
    return numerals.sample_rounding(sample)


def chunks(text: str, ending: str) -> Iterator[str]:
    """A text in pieces that stay in the processor's cache, each cut just after an `ending`."""
    start = 0
    while start < len(text):
        found = text.find(ending, start + _CHARACTERS_AT_ONCE)
        stop = len(text) if found < 0 else found + len(ending)
        yield text[start:stop]
        start = stop


def formatted[Chars: (bytes, str)](template: Chars, rows: NDArray[Any]) -> Iterator[Chars]:
    """A `%` template filled in with each of some rows (N, width), many lines to a piece."""
    for start in range(0, len(rows), _LINES_AT_ONCE):
        some = rows[start : start + _LINES_AT_ONCE]
        yield (template * len(some)) % tuple(some.ravel().tolist())

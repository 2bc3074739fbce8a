"""Reading a descriptor: an observer's moves as text, such as `"forward 10, turn right 20"`."""

import math
import re
from collections.abc import Container, Iterable

from scenegraph.algebra.displacement import Displacement, rotate, translate
from scenegraph.algebra.vector import X, Y, Z
from scenegraph.errors import BadValueError

#: The direction of each step, in the observer's frame.
_STEPS = {"forward": -X, "back": X, "left": -Y, "right": Y, "up": Z, "down": -Z}
#: For each turn, its axis by the word that may follow; the first is the one without a word.
_TURNS = {
    "turn": {"left": Z, "right": -Z},
    "pitch": {"up": Y, "down": -Y},
    "roll": {"right": -X, "left": X},
}
_DEGREES = ("degrees", "degree", "deg", "°")

_NUMBER = re.compile(r"[-+−]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
#: A number, which a unit may follow with no space; or else all up to a space, comma or semicolon.
#: "1,5" and "1.2.3" stay whole, so that they are refused and not misread.
_WORD = re.compile(rf"{_NUMBER.pattern}(?![\d.]|,\d)|[^\s,;]+(?:,\d+)*")


def parse_moves(descriptor: str) -> list[Displacement]:
    """Each move of a descriptor, in the observer's own frame."""
    words = _Words(descriptor)
    moves = []
    while words.upcoming:
        verb = words.take_if([*_STEPS, *_TURNS])
        if verb is None:
            raise words.refusal(f"one of {', '.join([*_STEPS, *_TURNS])}")
        moves.append(_step(words, verb) if verb in _STEPS else _turn(words, verb))
    return moves


def _step(words: _Words, verb: str) -> Displacement:
    """The step of a verb that has been read: a distance, and perhaps its unit."""
    distance = words.take_number(after=verb)
    words.take_if(["mm"])
    return translate(_STEPS[verb] * distance)


def _turn(words: _Words, verb: str) -> Displacement:
    """The turn of a verb that has been read: perhaps a side, an angle, and perhaps its unit."""
    axis_by_side = _TURNS[verb]
    side = words.take_if(axis_by_side)
    if side is None:
        degrees = words.take_number(after=verb, alternatives=axis_by_side)
        side = next(iter(axis_by_side))
    else:
        degrees = words.take_number(after=side)
    words.take_if(_DEGREES)
    return rotate(axis_by_side[side], degrees)


class _Words:
    """The words of a descriptor, to be read from the front."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._matches = list(_WORD.finditer(text))
        self._taken = 0

    @property
    def upcoming(self) -> str:
        """The next word in lower case, or `""` at the end."""
        if self._taken == len(self._matches):
            return ""
        return self._matches[self._taken].group().lower()

    def take_if(self, choices: Container[str]) -> str | None:
        """The next word, if it is one of `choices`. If not, it is left unread."""
        word = self.upcoming
        if word not in choices:
            return None
        self._taken += 1
        return word

    def take_number(self, *, after: str, alternatives: Iterable[str] = ()) -> float:
        """The next word as a finite number. An error names the `alternatives` that may come too."""
        word = self.upcoming
        number = float(word.replace("−", "-")) if _NUMBER.fullmatch(word) else math.nan
        if not math.isfinite(number):
            expected = " or ".join([*alternatives, "a number"])
            raise self.refusal(f"{expected} after {after!r}")
        self._taken += 1
        return number

    def refusal(self, expected: str) -> BadValueError:
        """The error for the next word, with the text, and a mark under the word."""
        if self.upcoming:
            start, end = self._matches[self._taken].span()
            came = repr(self._text[start:end])
        else:
            start, end = len(self._text), len(self._text) + 1
            came = "nothing more"
        on_one_line = re.sub(r"\s", " ", self._text)
        mark = " " * start + "^" * (end - start)
        return BadValueError(f"expected {expected}, got {came}:\n  {on_one_line}\n  {mark}")

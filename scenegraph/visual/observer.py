"""`Observer`: the camera of Maillot's PATK3D, held as one pair."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import Literal

import attrs
import numpy as np

from scenegraph.algebra.displacement import Displacement, as_displacement, rotate, translate
from scenegraph.algebra.vector import Vector, X, Y, Z, as_direction, as_vector, cross
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.support import arguments
from scenegraph.support.messages import brief, describe
from scenegraph.support.types import Floats, VectorLike

_STEPS = {"forward": -X, "back": X, "left": -Y, "right": Y, "up": Z, "down": -Z}
#: For each turn, its axis by the word that may follow; the first is the one without a word.
_TURNS = {
    "turn": {"left": Z, "right": -Z},
    "pitch": {"up": Y, "down": -Y},
    "roll": {"right": -X, "left": X},
}
_NUMBER = re.compile(r"[-+−]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_WORD = re.compile(rf"{_NUMBER.pattern}(?![\d.]|,\d)|[^\s,;]+(?:,\d+)*")


def _pair(value: Displacement) -> Displacement:
    return as_displacement(value, "displacement")


@attrs.frozen(repr=False)
class Observer:
    """A position and a direction of sight. Immutable: each method gives a new observer.

    `displacement` is the article's (P, Q): it takes world coordinates to the observer's, in which
    the eye is at the origin and looks along −X, with Y to its right and Z up. `Observer()` is at
    (1, 0, 0), looking at the origin.
    """

    displacement: Displacement = attrs.field(default=translate(-1, 0, 0), converter=_pair)

    @classmethod
    def at(cls, position: VectorLike) -> Observer:
        """An observer at `position` (mm) who looks along decreasing X, with Z up."""
        return cls(translate(-as_vector(position, "position")))

    @property
    def position(self) -> Vector:
        """Where the eye is in the world, in mm."""
        return self.displacement.inverse().u

    @property
    def direction(self) -> Vector:
        """The unit vector in the world that the observer looks along."""
        return self._in_world(-X)

    @property
    def up(self) -> Vector:
        """The unit vector in the world that points up in the picture."""
        return self._in_world(Z)

    def _in_world(self, axis: Vector) -> Vector:
        return Vector(*self.displacement.r.conjugate().apply(axis).tolist())

    def look_at(self, point: VectorLike) -> Observer:
        """Facing `point` (mm) from the same position, with the horizon level.

        To look straight up or down the observer only tilts, keeping the same right-hand side.
        """
        eye, target = self.position, as_vector(point, "point")
        back = eye - target
        noise = 1e-12 * max(math.hypot(*eye), math.hypot(*target))
        if math.hypot(*back) <= noise:
            raise BadValueError(f"the observer is at {brief(eye)}, so cannot look at it")
        if math.hypot(back.x, back.y) > noise:
            right = as_direction(cross(Z, back), "point")
        else:
            back, old = Z * math.copysign(1, back.z), self._in_world(Y)
            right = old - Z * old.z if abs(old.z) < 0.999 else cross(self.direction, Z)
        return Observer(Displacement.from_axes(eye, x=back, y=right).inverse())

    def translate(
        self,
        axis: VectorLike,
        distance: float,
        *,
        moving: Literal["observer", "scene"] = "observer",
    ) -> Observer:
        """After a step of `distance` mm by the observer or the scene, along the mover's `axis`."""
        step = as_direction(axis, "axis") * arguments.number(distance, "distance")
        return self._after(translate(step), moving)

    def rotate(
        self, axis: VectorLike, degrees: float, *, moving: Literal["observer", "scene"] = "observer"
    ) -> Observer:
        """After a right-handed turn by the observer or the scene, about the mover's `axis`."""
        return self._after(rotate(axis, degrees), moving)

    def _after(self, move: Displacement, moving: str) -> Observer:
        if moving == "observer":
            return Observer(move.inverse() * self.displacement)
        if moving == "scene":
            return Observer(self.displacement * move)
        raise BadValueError(f"moving must be 'observer' or 'scene', got {describe(moving)}")

    def move(self, descriptor: str) -> Observer:
        """After moves such as `"forward 10, turn right 20 degrees, pitch 30"`, in any letter case.

        `forward`, `back`, `left`, `right`, `up` and `down` take mm. `turn` (`left` or `right`),
        `pitch` (`up` or `down`) and `roll` (`right` or `left`) take degrees, and without a
        direction go the first way. Each move is made in the frame that the one before it left.
        """
        if not isinstance(descriptor, str):
            raise BadTypeError(f"a descriptor must be text, got {describe(descriptor)}")
        return self._after(Displacement.from_series(_moves(descriptor)), "observer")

    def as_matrix(self, *, layout: Literal["columns", "article"] = "columns") -> Floats:
        """The 4×4 view matrix, from world coordinates to the observer's.

        By default it acts on columns (x, y, z, 1). The article's layout acts on rows (1, x, y, z).
        """
        matrix = self.displacement.as_matrix()
        if layout == "article":
            return np.roll(matrix.T, 1, axis=(0, 1))
        if layout != "columns":
            raise BadValueError(f"layout must be 'columns' or 'article', got {describe(layout)}")
        return matrix

    def __repr__(self) -> str:
        at, along = brief(self.position), brief(self.direction)
        return f"<Observer at {at}, looking along {along}>"


def _moves(text: str) -> Iterator[Displacement]:
    """Each move of a descriptor, in the observer's own frame."""
    found = list(_WORD.finditer(text))
    words, at = [match.group().lower() for match in found] + [""], 0

    def refusal(expected: str) -> BadValueError:
        start, end = found[at].span() if words[at] else (len(text), len(text) + 1)
        came = repr(text[start:end]) if words[at] else "nothing more"
        line = re.sub(r"\s", " ", text)
        return BadValueError(
            f"expected {expected}, got {came}:\n  {line}\n  {' ' * start}{'^' * (end - start)}"
        )

    while verb := words[at]:
        if verb not in _STEPS and verb not in _TURNS:
            raise refusal(f"one of {', '.join([*_STEPS, *_TURNS])}")
        at += 1
        sides = _TURNS.get(verb, {})
        axis = _STEPS.get(verb) or next(iter(sides.values()))
        if words[at] in sides:
            axis, sides, at = sides[words[at]], {}, at + 1
        amount = float(words[at].replace("−", "-")) if _NUMBER.fullmatch(words[at]) else math.nan
        if not math.isfinite(amount):
            raise refusal(" or ".join([*sides, "a number"]) + f" after {words[at - 1]!r}")
        at += 1
        at += words[at] in (("mm",) if verb in _STEPS else ("degrees", "degree", "deg", "°"))
        yield translate(axis * amount) if verb in _STEPS else rotate(axis, amount)

"""Checks that refuse a bad argument where it is given. Each returns the value in its own form."""

import math
import operator
from typing import Any

import numpy as np

from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.support.messages import describe
from scenegraph.support.types import Floats

_COUNT_WORDS = {2: "two", 3: "three", 4: "four"}


def number(value: Any, name: str) -> float:
    """`value` as a finite float."""
    try:
        finite = math.isfinite(value)
    except TypeError, OverflowError:
        raise BadTypeError(f"{name} must be a number, got {describe(value)}") from None
    if not finite:
        raise BadValueError(f"{name} must be finite, got {value}")
    return float(value)


def positive(value: Any, name: str, *, or_zero: bool = False) -> float:
    """`value` as a float above zero, or at zero too."""
    result = number(value, name)
    if result < 0 or (result == 0 and not or_zero):
        expected = "zero or more" if or_zero else "positive"
        raise BadValueError(f"{name} must be {expected}, got {result:g}")
    return result


def radius(given: float | None, diameter: float | None) -> float:
    """The radius, from exactly one of the arguments `radius` and `diameter`."""
    if (given is None) == (diameter is None):
        raise BadTypeError("give the size once, as diameter= or as radius=")
    return positive(given, "radius") if diameter is None else positive(diameter, "diameter") / 2


def integer(value: Any, name: str, least: float = -math.inf) -> int:
    """`value` as an int no smaller than `least`."""
    try:
        result = operator.index(value)
    except TypeError:
        raise BadTypeError(f"{name} must be a whole number, got {describe(value)}") from None
    if result < least:
        raise BadValueError(f"{name} must be {least} or more, got {result}")
    return result


def flag(value: Any, name: str) -> bool:
    """`value` as a bool. Text, which is always true, is refused."""
    if not isinstance(value, int | np.bool_):
        raise BadTypeError(f"{name} must be True or False, got {describe(value)}")
    return bool(value)


def floats(value: Any, count: int, name: str) -> tuple[float, ...]:
    """`value` as two, three or four finite floats."""
    kind: type[Exception] = BadValueError
    try:
        given = tuple(value)
        if len(given) == count and all(map(math.isfinite, given)):
            return tuple(map(float, given))
    except TypeError, OverflowError:
        kind = BadTypeError
    expected = f"{_COUNT_WORDS[count]} numbers, all finite"
    raise kind(f"{name} must be {expected}; got {describe(value)}")


def array(value: Any, name: str) -> Floats:
    """`value` as an array of finite floats; not a copy if it is one already."""
    try:
        result = np.asarray(value)
        if result.dtype.kind in "USc":
            raise TypeError
        result = result.astype(np.float64, copy=False)
    except TypeError, ValueError:
        raise BadTypeError(f"{name} must be numeric, got {describe(value)}") from None
    if not np.isfinite(result).all():
        raise BadValueError(f"{name} must be finite, got NaN or infinity")
    return result


def rows(value: Any, width: int, name: str) -> Floats:
    """`value` as finite floats whose last axis has `width` entries."""
    result = array(value, name)
    if result.shape == (0,):
        return result.reshape(0, width)
    if result.shape[-1:] != (width,):
        raise BadValueError(f"{name} must have shape (N, {width}), got {result.shape}")
    return result


def as_text(value: Any, name: str = "name") -> str:
    """`value`, if it is text that is not empty."""
    if not isinstance(value, str):
        raise BadTypeError(f"{name} must be text, got {describe(value)}")
    if not value:
        raise BadValueError(f"{name} must not be empty")
    return value


def as_name(value: Any) -> str:
    """`value`, if it can be one step of a path."""
    if "/" in as_text(value):
        raise BadValueError(
            f"a name cannot contain '/', which separates the steps of a path; got {value!r}"
        )
    return value

"""The filters of `scenegraph features`, as the arguments of `holes`, `shafts` and `planes`."""

from typing import Annotated, Any

from scenegraph.algebra.vector import X, Y, Z
from scenegraph.cli.options import numbers, option

FILTERS = "Which features"  # a panel of --help

_DIAMETER = option("--diameter", "MM|LOW:HIGH", "Within 0.1 mm of this, or in a range.", FILTERS)
_FACING = option("--facing", "AXIS|X,Y,Z", "Facing this way, such as z or -x.", FILTERS)
_NEAR = option("--near", "X,Y,Z", "The nearest to this point first.", FILTERS)
_ON = option("--on", "PATTERN", "On this path (* is any text), or #tag.", FILTERS)
Diameter = Annotated[str | None, _DIAMETER]
Facing = Annotated[str | None, _FACING]
Near = Annotated[str | None, _NEAR]
On = Annotated[str | None, _ON]

_AXES = {"x": X, "y": Y, "z": Z, "-x": -X, "-y": -Y, "-z": -Z}


def parse_filters(
    diameter: str | None, facing: str | None, near: str | None, on: str | None
) -> dict[str, Any]:
    """The keyword arguments for the options that were given."""
    filters: dict[str, Any] = {}
    if diameter is not None:
        sizes = _tidied(numbers(diameter, ":", [1, 2], "--diameter takes MM or LOW:HIGH"))
        filters["diameter"] = sizes if len(sizes) == 2 else sizes[0]
    if facing is not None:
        axis = _AXES.get(facing.strip().lower().removeprefix("+"))
        usage = "--facing takes an axis, such as z or -x, or a direction X,Y,Z"
        filters["facing"] = _tidied(axis or numbers(facing, ",", [3], usage))
    if near is not None:
        filters["near"] = _tidied(numbers(near, ",", [3], "--near takes a point X,Y,Z"))
    if on is not None:
        filters["on"] = on
    return filters


def _tidied(values: tuple[float, ...]) -> tuple[float, ...]:
    """Numbers that print as one would type them: 3 and not 3.0."""
    return tuple(int(each) if each % 1 == 0 and abs(each) < 1e15 else each for each in values)

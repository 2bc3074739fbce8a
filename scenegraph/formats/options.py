"""What `load` and `save` pass to a format, and the units that files come in."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Literal

import attrs

from scenegraph.assembly.motion import Motion
from scenegraph.errors import BadValueError
from scenegraph.support import arguments
from scenegraph.support.messages import describe

_UNITS = {
    0.001: ("um", "µm", "micron", "micrometre", "micrometer"),
    1.0: ("mm", "millimetre", "millimeter"),
    10.0: ("cm", "centimetre", "centimeter"),
    1000.0: ("m", "metre", "meter"),
    25.4: ("in", "inch", "inches"),
    304.8: ("ft", "foot", "feet"),
}
_MILLIMETRES = {name: mm for mm, names in _UNITS.items() for name in names}


def millimetres(units: str | float) -> float:
    """The mm in one unit, which is given by name or as that number."""
    if not isinstance(units, str):
        return arguments.positive(units, "units")
    name = units.strip().lower()
    if mm := _MILLIMETRES.get(name) or (len(name) > 4 and _MILLIMETRES.get(name.removesuffix("s"))):
        return mm
    raise BadValueError(
        f"units must be um, mm, cm, m, in, ft, or the mm in one unit; got {describe(units)}"
    )


@attrs.frozen(kw_only=True)
class ReadOptions:
    """None means what the file, or its format, says."""

    scale: float | None = None  # mm in one of the file's units
    up: Literal["y", "z"] | None = None
    chord_error: float | None = None  # in mm, for exact surfaces
    geometry: Literal["visual", "collision"] | None = None
    packages: Mapping[str, Path] = attrs.Factory(dict)


@attrs.frozen(kw_only=True)
class WriteOptions:
    """`motion` is only ever given to a format that can hold one."""

    motion: Motion | None = None

"""What every piece of hardware has: a record that equal calls share."""

from collections.abc import Callable, Mapping
from functools import lru_cache

from scenegraph.algebra.displacement import Displacement, rotate, translate
from scenegraph.algebra.vector import X
from scenegraph.parts.attributes import Record
from scenegraph.parts.materials import MATERIALS
from scenegraph.parts.part import Part, part_from_record
from scenegraph.parts.standards import HARDWARE_TAG, Ring, Standard, Thread
from scenegraph.solids.solid import Solid

#: Of each kind of hardware, so many of the latest sizes are kept.
_MOST_KEPT = 256


def cached_part[**Arguments](make_record: Callable[Arguments, Record]) -> Callable[Arguments, Part]:
    """Each call gives a new part. Those of equal arguments share one solid, evaluated once."""
    cached = lru_cache(_MOST_KEPT)(make_record)

    def new_part(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Part:
        return part_from_record(cached(*args, **kwargs))  # type: ignore[arg-type]

    return new_part


def hardware_record(
    name: str,
    designation: str,
    solid: Solid,
    z_range: tuple[float, float],
    *,
    material: str = "steel",
    color: str | None = None,
    mass: float | None = None,
    thread: Thread | None = None,
    ring: Ring | None = None,
    frames: Mapping[str, Displacement] | None = None,
    is_bought: bool = True,
) -> Record:
    """The `designation` is also the part number, and must tell this solid from every other.

    The frames `bottom` and `top` are put at the ends of `z_range`, before any other `frames`.
    What `is_bought` has the tag `hardware`.
    """
    low, high = z_range
    ends = {"top": translate(z=high), "bottom": translate(z=low) * rotate(X, 180)}
    return Record(
        name=name,
        solid=solid,
        color=color,
        material=MATERIALS[material],
        tags=frozenset({HARDWARE_TAG} if is_bought else ()),
        frames={**ends, **(frames or {})},
        mass=mass,
        part_number=designation,
        standard=Standard(designation, thread, ring),
    )


def spelled(size: float) -> str:
    """A number in a designation: with no needless zero, and enough digits to tell sizes apart."""
    return f"{size + 0.0:.12g}"


def estimated_mass(volume: float, density: float) -> float:
    """The grams in some mm³ at some g/cm³, to the two digits that an estimate deserves."""
    return float(f"{volume * density / 1000:.2g}")

"""Reading a joint's effort and velocity from its `<limit>`, and the rest from its `<dynamics>`."""

from typing import Any
from xml.etree.ElementTree import Element

import attrs

from scenegraph.formats.notes import Notes
from scenegraph.formats.robots.units import DEGREES_PER_RADIAN
from scenegraph.kinematics.joint import Joint, coordinates_of, plain_value
from scenegraph.support.limits import LARGEST_NUMBER


def rated(joint: Joint, element: Element, mm_per_unit: float, notes: Notes) -> Joint:
    """A joint with the ratings that its element states. Efforts are in N·m or N on both sides."""
    # For each coordinate, the degrees or mm in one of the file's units.
    units = [
        DEGREES_PER_RADIAN if each.unit == "°" else mm_per_unit for each in coordinates_of(joint)
    ]
    ones = [1.0] * len(units)
    ratings: dict[str, Any] = {}
    for tag, name, factors in (
        ("limit", "effort", ones),
        ("limit", "velocity", units),
        ("dynamics", "damping", [1 / unit for unit in units]),
        ("dynamics", "friction", ones),
    ):
        try:
            numbers = _numbers(element.find(tag), name, len(units))
        except ValueError:
            notes.add(f"left out the {name}, which is not a number, of joints", joint.name or "")
            continue
        # URDF demands both limits, so files have 0, −1, 1e308 or infinity where there is none.
        is_stated = any(numbers) if tag == "limit" else bool(numbers)
        if is_stated and all(0 <= number < LARGEST_NUMBER for number in numbers):
            converted = [number * factor for number, factor in zip(numbers, factors, strict=True)]
            ratings[name] = plain_value(converted)
    return attrs.evolve(joint, **ratings) if ratings else joint


def _numbers(holder: Element | None, attribute: str, count: int) -> list[float]:
    """An attribute's number for each of `count` coordinates; none if it is missing.

    A file has one for all, or, as Drake's planar joints do, one for each.
    """
    words = [] if holder is None else holder.get(attribute, "").split()
    if len(words) not in (0, 1, count):
        raise ValueError(attribute)
    numbers = [float(word) for word in words]
    return numbers * count if len(numbers) == 1 else numbers

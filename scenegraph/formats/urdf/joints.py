"""Reading what a `<joint>` lets its child do."""

from xml.etree.ElementTree import Element

from scenegraph.formats.notes import Notes
from scenegraph.formats.robots.units import DEGREES_PER_RADIAN
from scenegraph.formats.urdf import document
from scenegraph.formats.urdf.stated_drives import rated
from scenegraph.kinematics.coordinates import Limits
from scenegraph.kinematics.free import Free
from scenegraph.kinematics.joint import Joint
from scenegraph.kinematics.lower_pairs import Ball, Prismatic, Revolute
from scenegraph.kinematics.planar import Planar

_STANDARD_TYPES = ("revolute", "continuous", "prismatic", "fixed", "floating", "planar")


def read_joint(element: Element, name: str, mm_per_unit: float, notes: Notes) -> Joint | None:
    """The joint of a `<joint>` element; None if it holds its child still."""
    joint = _unrated_joint(element, name, mm_per_unit, notes)
    return None if joint is None else rated(joint, element, mm_per_unit, notes)


def _unrated_joint(element: Element, name: str, mm_per_unit: float, notes: Notes) -> Joint | None:
    kind = document.text(element, "type").lower()
    if kind == "spherical":  # Bullet's
        return Ball(name=name)
    if kind not in _STANDARD_TYPES:
        expected = ", ".join(_STANDARD_TYPES)
        raise document.error_at(element, f"has the type {kind!r}; expected {expected}")
    if kind == "fixed":
        return None
    if kind == "floating":
        return Free(name=name)

    axis = document.numbers(element.find("axis"), "xyz", 3, default=(1, 0, 0))
    if not any(axis):
        notes.add("joints whose axis is zero stay fixed", name)
        return None
    if kind == "continuous":
        return Revolute(name=name, axis=axis)
    if kind == "planar":
        if element.find("axis[@xyz]") is None:
            notes.add("planar joints with no axis move across X, as URDF has it", name)
        return Planar(name=name, axis=axis)

    is_slide = kind == "prismatic"
    limits = _limits(element.find("limit"), mm_per_unit if is_slide else DEGREES_PER_RADIAN)
    if limits is None:
        notes.add("joints whose limits are missing, both zero or reversed have none", name)
    if is_slide:
        return Prismatic(name=name, axis=axis, limits=limits)
    return Revolute(name=name, axis=axis, limits=limits)


def _limits(limit: Element | None, unit: float) -> Limits:
    """The range of a `<limit>` whose numbers are in units of `unit` degrees or mm."""
    low = unit * _bound(limit, "lower")
    high = unit * _bound(limit, "upper")
    # Exporters leave both at zero when none is set, and Bullet reverses them to mean the same.
    if low == high == 0 or low > high:
        return None
    return low, high


def _bound(limit: Element | None, attribute: str) -> float:
    """One end of a range, in the file's units. It may be infinite, and is zero if left out."""
    given = "" if limit is None else limit.get(attribute, "").strip().lower()
    if given in ("inf", "+inf", "-inf"):
        return float(given)
    return document.number(limit, attribute, default=0)

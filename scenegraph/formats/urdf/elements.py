"""The XML elements of a URDF that is written. What comes in is in mm, degrees and grams."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from itertools import combinations_with_replacement
from xml.etree.ElementTree import Element, SubElement

from scenegraph.algebra.displacement import IDENTITY, Displacement
from scenegraph.formats.urdf.axes import Axis, Mimic
from scenegraph.formats.urdf.notes import Notes
from scenegraph.formats.urdf.tree import Link
from scenegraph.formats.urdf.units import DEGREES_PER_RADIAN, GRAMS_PER_KILOGRAM, MM_PER_METRE
from scenegraph.parts.colors import rgba
from scenegraph.reports.moments import Moments

#: URDF demands an effort and a velocity, which a model does not have. Zero would lock the joint.
_RATINGS = {"effort": "1000", "velocity": "100"}
#: What stands for no limit, where URDF demands one: in metres or radians.
_FAR = 1000.0
#: An entry of an inertia tensor that is this small beside the largest is rounding, and is zero.
_NEGLIGIBLE = 1e-13


def add_inertial(link: Element, body: Moments) -> None:
    """Give a link its mass, its centre of mass, and its inertia about that centre."""
    inertial = SubElement(link, "inertial")
    if body.center.any():
        center = _numbers(body.center.tolist(), MM_PER_METRE)
        SubElement(inertial, "origin", xyz=center, rpy="0 0 0")
    SubElement(inertial, "mass", value=_numbers([body.amount], GRAMS_PER_KILOGRAM, places=30))

    sizes = abs(body.inertia)
    is_significant = sizes > _NEGLIGIBLE * sizes.max()
    tensor = (body.inertia * is_significant).tolist()  # (3, 3), in g·mm²
    unit = GRAMS_PER_KILOGRAM * MM_PER_METRE**2
    inertia = SubElement(inertial, "inertia")
    for i, j in combinations_with_replacement(range(3), 2):
        inertia.set(f"i{'xyz'[i]}{'xyz'[j]}", _numbers([tensor[i][j]], unit, places=40))


def add_mesh(link: Element, filename: str, color: str | None) -> None:
    """Give a link a mesh file in mm, as both its visual and its collision shape."""
    scale = _numbers([1, 1, 1], MM_PER_METRE)
    visual = SubElement(link, "visual")
    collision = SubElement(link, "collision")
    for holder in visual, collision:
        geometry = SubElement(holder, "geometry")
        SubElement(geometry, "mesh", filename=filename, scale=scale)
    if color:
        material = SubElement(visual, "material", name=f"color_{color[1:]}")
        SubElement(material, "color", rgba=_numbers(rgba(color), places=4))


def add_fixed_joint(robot: Element, name: str, link: Link) -> None:
    """Add the joint that holds a link still on its parent."""
    _add_joint(robot, name, "fixed", link)


def add_moving_joint(
    robot: Element, axis: Axis, link: Link, axis_named: Mapping[str, Axis], notes: Notes
) -> None:
    """Add the joint that moves a link on its parent. `axis_named` has every axis in the file."""
    kind = _joint_type(axis)
    joint = _add_joint(robot, axis.name, kind, link)
    SubElement(joint, "axis", xyz=_numbers(axis.direction))
    bounds = {} if kind == "continuous" else _bounds(axis, notes)
    SubElement(joint, "limit", bounds | _RATINGS)
    if axis.mimic is not None:
        _add_mimic(joint, axis.mimic, follower=axis, leader=axis_named[axis.mimic.leader])


def _add_joint(robot: Element, name: str, kind: str, link: Link) -> Element:
    """A new `<joint>`, with what every type has."""
    joint = SubElement(robot, "joint", name=name, type=kind)
    SubElement(joint, "parent", link=link.parent or "")
    SubElement(joint, "child", link=link.name)
    if link.origin != IDENTITY:
        _add_origin(joint, link.origin)
    return joint


def _add_origin(joint: Element, pose: Displacement) -> None:
    xyz = _numbers(pose.u, MM_PER_METRE)
    rpy = _numbers(pose.r.as_rpy(), DEGREES_PER_RADIAN)
    SubElement(joint, "origin", xyz=xyz, rpy=rpy)


def _joint_type(axis: Axis) -> str:
    if not axis.is_turn:
        return "prismatic"
    return "continuous" if math.isinf(axis.low) and math.isinf(axis.high) else "revolute"


def _bounds(axis: Axis, notes: Notes) -> dict[str, str]:
    """The attributes `lower` and `upper` of a joint that must have both."""
    if math.isinf(axis.low) or math.isinf(axis.high):
        message = f"URDF needs both limits, so {_FAR:g} m or rad stands for none in joints"
        notes.add(message, axis.name)
    lower = -_FAR if math.isinf(axis.low) else axis.low / _unit(axis)
    upper = _FAR if math.isinf(axis.high) else axis.high / _unit(axis)
    return {"lower": _numbers([lower]), "upper": _numbers([upper])}


def _add_mimic(joint: Element, mimic: Mimic, follower: Axis, leader: Axis) -> None:
    multiplier = _numbers([mimic.ratio * _unit(leader)], _unit(follower), places=30)
    offset = _numbers([mimic.offset], _unit(follower))
    SubElement(joint, "mimic", joint=mimic.leader, multiplier=multiplier, offset=offset)


def _unit(axis: Axis) -> float:
    """The degrees or mm in one of the file's units for an axis."""
    return DEGREES_PER_RADIAN if axis.is_turn else MM_PER_METRE


def _numbers(values: Iterable[float], unit: float = 1.0, places: int = 15) -> str:
    """An attribute's text: each value over `unit`, to 15 digits and at most `places` decimals.

    Adding zero turns −0 into 0.
    """
    return " ".join(f"{round(float(value) / unit, places) + 0.0:.15g}" for value in values)

"""Reading `<mimic>` elements as couplings. Joints are known here by their names in the file."""

import math
from typing import NamedTuple
from xml.etree.ElementTree import Element

import attrs

from scenegraph.formats.notes import Notes
from scenegraph.formats.robots.units import DEGREES_PER_RADIAN
from scenegraph.formats.urdf import document
from scenegraph.kinematics.joint import LIMIT_SLACK, Joint, coordinates_of, has_one_value


class MimicEntry(NamedTuple):
    """follower = ratio × leader + offset, in degrees and mm."""

    follower: str
    leader: str
    ratio: float
    offset: float


def read_mimics(
    elements: dict[str, Element], joints: dict[str, Joint], mm_per_unit: float, notes: Notes
) -> list[MimicEntry]:
    """The couplings among the moving `joints`, each after its leader's own.

    A follower whose limits would stop its leader gets wider ones, in `joints`.
    """
    can_couple = [name for name, joint in joints.items() if has_one_value(joint)]
    for name, joint in joints.items():
        if not has_one_value(joint) and elements[name].find("mimic") is not None:
            notes.add("planar, floating and spherical joints cannot mimic, and move freely", name)
    mimics_of: dict[str, list[MimicEntry]] = {}  # by leader
    for name in can_couple:
        element = elements[name].find("mimic")
        if element is None:
            continue
        leader = element.get("joint", "").strip()
        if not has_one_value(joints.get(leader)):
            notes.add("joints that mimic a fixed or missing joint move freely", name)
            continue
        unit = _unit(joints[name], mm_per_unit)
        leader_unit = _unit(joints[leader], mm_per_unit)
        ratio = document.number(element, "multiplier", default=1) * unit / leader_unit
        offset = document.number(element, "offset", default=0) * unit
        mimics_of.setdefault(leader, []).append(MimicEntry(name, leader, ratio, offset))

    # Breadth first from the joints that follow none. What that never reaches hangs on a circle.
    followers = {mimic.follower for mimics in mimics_of.values() for mimic in mimics}
    reached = [name for name in can_couple if name not in followers]
    in_order = []
    for leader in reached:  # the list grows as it is walked
        for mimic in mimics_of.get(leader, ()):
            reached.append(mimic.follower)
            in_order.append(mimic)
            joints[mimic.follower] = _widened(joints[mimic.follower], joints[leader], mimic, notes)
    for name in sorted(followers.difference(reached)):
        notes.add("joints whose mimics run in a circle move freely", name)
    return in_order


def _unit(joint: Joint, mm_per_unit: float) -> float:
    """The degrees or mm in one of the file's units for a joint with one value."""
    [coordinate] = coordinates_of(joint)
    return DEGREES_PER_RADIAN if coordinate.unit == "°" else mm_per_unit


def _widened(follower: Joint, leader: Joint, mimic: MimicEntry, notes: Notes) -> Joint:
    """A follower, with limits that take in every value to which its leader can drive it."""
    [own] = coordinates_of(follower)
    [leading] = coordinates_of(leader)
    if mimic.ratio == 0:  # zero times an open end would be NaN
        driven_to = [mimic.offset]
    else:
        driven_to = [mimic.ratio * end + mimic.offset for end in (leading.low, leading.high)]
    low = min(own.low, *driven_to)
    high = max(own.high, *driven_to)
    if low < own.low - LIMIT_SLACK or high > own.high + LIMIT_SLACK:
        message = "the limits of mimic joints are widened to let their leaders move fully"
        notes.add(message, follower.name or "")
    limits = None if (low, high) == (-math.inf, math.inf) else (low, high)
    # A hinge or a slide, as `read_joint` made it. Its rest value follows from the new limits.
    return attrs.evolve(follower, limits=limits, rest=None)  # type: ignore[call-arg]

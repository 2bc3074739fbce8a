"""The moving joints of a URDF, and the couplings that their mimics make."""

from __future__ import annotations

import math
from typing import NamedTuple
from xml.etree.ElementTree import Element

import attrs

from scenegraph.formats.urdf import document
from scenegraph.formats.urdf.document import DEGREES, Notes
from scenegraph.kinematics.coordinates import Limits
from scenegraph.kinematics.joint import LIMIT_SLACK, Joint
from scenegraph.kinematics.lower_pairs import Ball, Prismatic, Revolute

_KINDS = ("revolute", "continuous", "prismatic", "fixed", "floating", "planar", "spherical")


class Mimic(NamedTuple):
    """follower = ratio × leader + offset, in degrees and mm."""

    leader: str
    ratio: float
    offset: float


def moving(element: Element, name: str, unit: float, notes: Notes) -> Joint | None:
    """What a `<joint>` lets its child do; None if it holds it still."""
    kind = document.text(element, "type").lower()
    if kind not in _KINDS:
        raise document.fault(element, f"has the type {kind!r}; expected {', '.join(_KINDS[:6])}")
    if kind in ("floating", "planar"):
        notes.add("floating and planar joints stay fixed at zero", name)
    if kind in ("fixed", "floating", "planar"):
        return None
    if kind == "spherical":  # Bullet's
        return Ball(name=name)
    axis = document.numbers(element.find("axis"), "xyz", 3, default=(1, 0, 0))
    if not any(axis):
        notes.add("joints whose axis is zero stay fixed", name)
        return None
    limits = None
    if kind != "continuous":
        limits = _limits(element.find("limit"), unit if kind == "prismatic" else DEGREES)
        if limits is None:
            notes.add("joints whose limits are missing, both zero or reversed have none", name)
    return (Prismatic if kind == "prismatic" else Revolute)(name=name, axis=axis, limits=limits)


def _limits(limit: Element | None, unit: float) -> Limits:
    low, high = (unit * _bound(limit, key) for key in ("lower", "upper"))
    # Exporters leave both at zero when none is set, and Bullet reverses them to mean the same.
    return None if low > high or low == high == 0 else (low, high)


def _bound(limit: Element | None, key: str) -> float:
    given = "" if limit is None else limit.get(key, "").strip().lower()
    return float(given) if given in ("inf", "+inf", "-inf") else document.number(limit, key, 0)


def mimics(
    elements: dict[str, Element], joints: dict[str, Joint], unit: float, notes: Notes
) -> dict[str, Mimic]:
    """Each follower's coupling, leaders first. All is keyed by the file's names.

    A follower whose limits would stop its leader gets wider ones, in `joints`.
    """
    units = {
        name: unit if isinstance(joint, Prismatic) else DEGREES
        for name, joint in joints.items()
        if not isinstance(joint, Ball)
    }
    followers: dict[str, list[tuple[str, Mimic]]] = {}
    for name in units:
        if (mimic := elements[name].find("mimic")) is None:
            continue
        if (leader := mimic.get("joint", "").strip()) not in units:
            notes.add("joints that mimic a fixed or missing joint move freely", name)
            continue
        ratio = document.number(mimic, "multiplier", 1) * units[name] / units[leader]
        offset = document.number(mimic, "offset", 0) * units[name]
        followers.setdefault(leader, []).append((name, Mimic(leader, ratio, offset)))

    following = {name for group in followers.values() for name, _ in group}
    order, found = [name for name in units if name not in following], {}
    for leader in order:
        for name, coupling in followers.get(leader, ()):
            order.append(name)
            found[name] = coupling
            joints[name] = _widened(joints[name], joints[leader], coupling, notes)
    for name in sorted(following - found.keys()):
        notes.add("joints whose mimics run in a circle move freely", name)
    return found


def _widened(follower: Joint, leader: Joint, mimic: Mimic, notes: Notes) -> Joint:
    assert isinstance(follower, Revolute | Prismatic) and isinstance(leader, Revolute | Prismatic)
    if follower.limits is None:
        return follower
    ends = leader.limits or (-math.inf, math.inf)
    reach = [(mimic.ratio and mimic.ratio * end) + mimic.offset for end in ends]
    low, high = min(follower.limits[0], *reach), max(follower.limits[1], *reach)
    if low < follower.limits[0] - LIMIT_SLACK or high > follower.limits[1] + LIMIT_SLACK:
        message = "the limits of mimic joints are widened to let their leaders move fully"
        notes.add(message, follower.name or "")
    limits = None if (low, high) == (-math.inf, math.inf) else (low, high)
    return attrs.evolve(follower, limits=limits, rest=None)

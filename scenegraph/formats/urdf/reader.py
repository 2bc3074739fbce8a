"""Reading a URDF: each link is a node under the root, mated to its parent link."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.algebra.displacement import IDENTITY, rotate
from scenegraph.algebra.vector import X
from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError
from scenegraph.formats import files
from scenegraph.formats.options import ReadOptions
from scenegraph.formats.urdf import document, joints
from scenegraph.formats.urdf.document import GRAMS, MM, Notes
from scenegraph.formats.urdf.shapes import Piece, Shapes
from scenegraph.parts.materials import Inertial
from scenegraph.parts.part import Part
from scenegraph.support.messages import listing


def read(path: Path, options: ReadOptions) -> Assembly:
    """The robot, with its joints live."""
    notes, unit = Notes(), options.scale or MM
    robot = document.parse(files.read_bytes(path), notes)
    links, elements = _by_name(robot, "link"), _by_name(robot, "joint")
    order = _parents_first(links, elements, notes)
    link_names, joint_names = _usable(links, notes), _usable(elements, notes)
    each = {key: joints.moving(e, joint_names[key], unit, notes) for key, e in elements.items()}
    moving = {key: joint for key, joint in each.items() if joint is not None}
    mimics = joints.mimics(elements, moving, unit, notes)

    shapes = Shapes(robot, path, options, notes)
    is_weighed = robot.find("link/inertial") is not None
    assembly = Assembly(robot.get("name", "").strip() or path.stem)
    for link, parent, joint in order:
        pieces, mass = shapes.of_link(links[link], link), _inertial(links[link], unit)
        if mass is None and pieces and is_weighed:
            notes.add("links with no inertial weigh nothing, as URDF has it", link)
            mass = Inertial(0)
        definition, name = _definition(link, pieces, mass), link_names[link]
        if joint:
            node = assembly.mate(
                definition,
                to=f"{link_names[parent]}:",
                offset=document.origin(elements[joint], unit),
                name=name,
                joint=moving.get(joint),
            )
        else:
            upright = rotate(X, 90) if options.up == "y" else IDENTITY
            node = assembly.add(definition, upright, name=name)
        if name != link:
            node.label = link
    for follower, (leader, ratio, offset) in mimics.items():
        assembly.couple(joint_names[follower], to=joint_names[leader], ratio=ratio, offset=offset)
    notes.issue(path)
    return assembly


def _by_name(robot: Element, tag: str) -> dict[str, Element]:
    found: dict[str, Element] = {}
    for element in robot.findall(tag):
        if found.setdefault(document.text(element, "name"), element) is not element:
            raise document.fault(element, f"has the name of an earlier {tag}")
    return found


def _parents_first(
    links: dict[str, Element], elements: dict[str, Element], notes: Notes
) -> list[tuple[str, str, str]]:
    """Each link with its parent and its joint, depth first; both are empty for a root."""
    children: dict[str, list[tuple[str, str, str]]] = {}
    held: dict[str, str] = {}
    for joint, element in elements.items():
        parent, child = (_end(element, end, links) for end in ("parent", "child"))
        if held.setdefault(child, joint) != joint:
            raise document.fault(element, f"moves {child!r}, which {held[child]!r} already holds")
        children.setdefault(parent, []).append((child, parent, joint))
    roots = [link for link in links if link not in held]
    for root in roots if len(roots) > 1 else ():
        notes.add("several links have no parent, and each stands at the origin", root)
    order, stack = [], [(root, "", "") for root in reversed(roots)]
    while stack:
        order.append(stack.pop())
        stack += reversed(children.get(order[-1][0], ()))
    if unreached := links.keys() - {link for link, _, _ in order}:
        raise FormatError(f"its joints form a cycle, which holds {listing(sorted(unreached))}")
    return order


def _end(joint: Element, end: str, links: dict[str, Element]) -> str:
    if (element := joint.find(end)) is None:
        raise document.fault(joint, f"has no <{end}>")
    name = document.text(element, "link")
    if (end, name) == ("parent", "world"):  # simulators supply this one
        links.setdefault(name, Element("link"))
    if name not in links:
        raise document.fault(joint, f"has the {end} {name!r}, which is not a link in the file")
    return name


def _usable(names: Collection[str], notes: Notes) -> dict[str, str]:
    """Each name as a step of a path."""
    usable, taken = {}, set(names)
    for name in names:
        usable[name] = new = name
        if "/" in name:
            new = name.replace("/", "_")
            while new in taken:
                new += "_"
            taken.add(new)
            usable[name] = new
            notes.add("'/' separates the steps of a path, so it becomes '_' in names", name)
    return usable


def _inertial(link: Element, unit: float) -> Inertial | None:
    if (element := link.find("inertial")) is None:
        return None
    if (mass := document.number(element.find("mass"), "value", 0)) < 0:
        raise document.fault(link, f"has a negative mass, {mass:g}")
    given = element.find("inertia")
    keys = [["ixx", "ixy", "ixz"], ["ixy", "iyy", "iyz"], ["ixz", "iyz", "izz"]]
    tensor = np.array([[document.number(given, key, 0) for key in row] for row in keys])
    frame = document.origin(element, unit)
    turn = frame.r.as_matrix()
    return Inertial(GRAMS * mass, frame.u, GRAMS * unit**2 * turn @ tensor @ turn.T)


def _definition(name: str, pieces: list[Piece], mass: Inertial | None) -> Part | Assembly:
    """A part for a link of one piece; otherwise an assembly of them, which may be empty."""
    if len(pieces) == 1:
        return Part(name, pieces[0].solid, color=pieces[0].color, mass=mass)
    assembly = Assembly(name, mass=mass)
    for piece in pieces:
        assembly.add(Part(piece.name, piece.solid, color=piece.color))
    return assembly

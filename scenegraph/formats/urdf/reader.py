"""Reading a URDF: each link is a node under the root, mated to its parent link."""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.algebra.displacement import IDENTITY, rotate
from scenegraph.algebra.vector import X
from scenegraph.assembly.assembly import Assembly
from scenegraph.errors import FormatError, MissingExtraError, SceneGraphError
from scenegraph.formats import files
from scenegraph.formats.notes import Notes
from scenegraph.formats.options import ReadOptions
from scenegraph.formats.robots.units import GRAMS_PER_KILOGRAM, MM_PER_METRE
from scenegraph.formats.urdf import document
from scenegraph.formats.urdf.joints import read_joint
from scenegraph.formats.urdf.mimics import read_mimics
from scenegraph.formats.urdf.shapes import Shapes
from scenegraph.formats.urdf.xacro.expansion import expanded
from scenegraph.kinematics.joint import Joint
from scenegraph.parts.attributes import MISSING_GEOMETRY
from scenegraph.parts.materials import IMPOSSIBLE_INERTIA, Inertial, is_physical
from scenegraph.parts.part import Part
from scenegraph.support.messages import listing, warn

_INERTIA_ATTRIBUTES = (("ixx", "ixy", "ixz"), ("ixy", "iyy", "iyz"), ("ixz", "iyz", "izz"))


class _Attachment(NamedTuple):
    """A link, its parent and the joint between, by the file's names. A root has only the first."""

    link: str
    parent: str = ""
    joint: str = ""


def read(path: Path, options: ReadOptions) -> Assembly:
    """The robot, with its joints live. Any xacro in it is expanded, if the file may be run."""
    if options.robot_scale:
        raise FormatError("it is itself a robot")
    data = files.read_bytes(path)
    if not options.may_run(path) or not document.is_xacro(data):
        if options.parameters:
            raise FormatError("it has no parameters: it is a plain URDF, with no xacro in it")
        return _read_as_it_stands(data, path, options)
    try:
        robot = expanded(path, options)
    except (FormatError, MissingExtraError) as error:
        return _read_despite(error, data, path, options)
    return _assembly_of(robot, path, options, Notes())


def read_xacro(path: Path, options: ReadOptions) -> Assembly:
    """The robot that a xacro file expands to."""
    return _assembly_of(expanded(path, options), path, options, Notes())


def _read_as_it_stands(data: bytes, path: Path, options: ReadOptions) -> Assembly:
    notes = Notes()
    return _assembly_of(document.parse(data, notes), path, options, notes)


def _read_despite(
    error: SceneGraphError, data: bytes, path: Path, options: ReadOptions
) -> Assembly:
    """A URDF whose xacro failed with an `error`, if it is a robot without that, as many are."""
    if options.parameters:
        raise error
    try:
        assembly = _read_as_it_stands(data, path, options)
    except FormatError:
        raise error from None
    warn(f"{path}: it is read without its xacro, since {error}")
    return assembly


def _assembly_of(robot: Element, path: Path, options: ReadOptions, notes: Notes) -> Assembly:
    """The model of a `<robot>` element, from the file at `path`."""
    mm_per_unit = options.scale or MM_PER_METRE

    # Each dict is keyed by the names in the file.
    link_elements = _by_name(robot, "link")
    joint_elements = _by_name(robot, "joint")
    try:
        attachments = _parents_first(link_elements, joint_elements, notes)
    except FormatError as error:
        raise FormatError(error.cause + document.xacro_hint(robot)) from None
    node_names = _without_slashes(link_elements, notes)
    joint_names = _without_slashes(joint_elements, notes)
    joints = _moving_joints(joint_elements, joint_names, mm_per_unit, notes)
    mimics = read_mimics(joint_elements, joints, mm_per_unit, notes)

    definitions = _LinkDefinitions(robot, Shapes(robot, path, options, notes), mm_per_unit, notes)
    upright = rotate(X, 90) if options.up == "y" else IDENTITY
    assembly = Assembly(robot.get("name", "").strip() or path.stem.removesuffix(".urdf"))
    for link, parent, joint in attachments:
        definition = definitions.of_link(link_elements[link], link)
        if joint:
            node = assembly.mate(
                definition,
                to=f"{node_names[parent]}:",  # the last colon ends a path that may have others
                offset=document.origin(joint_elements[joint], mm_per_unit),
                name=node_names[link],
                joint=joints.get(joint),
            )
        else:
            node = assembly.add(definition, upright, name=node_names[link])
        if node_names[link] != link:
            node.label = link
    for follower, leader, ratio, offset in mimics:
        assembly.couple(joint_names[follower], to=joint_names[leader], ratio=ratio, offset=offset)
    notes.issue(path)
    return assembly


def _by_name(robot: Element, tag: str) -> dict[str, Element]:
    """The robot's links, or its joints. No two may share a name."""
    elements: dict[str, Element] = {}
    for element in robot.findall(tag):
        name = document.text(element, "name")
        if name in elements:
            raise document.error_at(element, f"has the name of an earlier {tag}")
        elements[name] = element
    return elements


def _parents_first(
    links: dict[str, Element], joints: dict[str, Element], notes: Notes
) -> list[_Attachment]:
    """How each link is attached, depth first from the roots."""
    children: dict[str, list[_Attachment]] = {}
    joint_above: dict[str, str] = {}
    for joint, element in joints.items():
        parent = _link_at(element, "parent", links)
        child = _link_at(element, "child", links)
        if child in joint_above:
            problem = f"moves {child!r}, which {joint_above[child]!r} already holds"
            raise document.error_at(element, problem)
        joint_above[child] = joint
        children.setdefault(parent, []).append(_Attachment(child, parent, joint))

    roots = [link for link in links if link not in joint_above]
    if len(roots) > 1:
        for root in roots:
            notes.add("several links have no parent, and each stands at the origin", root)

    in_order = []
    stack = [_Attachment(root) for root in reversed(roots)]
    while stack:
        attachment = stack.pop()
        in_order.append(attachment)
        stack += reversed(children.get(attachment.link, ()))
    unreached = links.keys() - {attachment.link for attachment in in_order}
    if unreached:
        raise FormatError(f"its joints form a cycle, which holds {listing(sorted(unreached))}")
    return in_order


def _link_at(joint: Element, end: str, links: dict[str, Element]) -> str:
    """The name of a joint's parent or child. A parent called `world` is added to `links`."""
    element = joint.find(end)
    if element is None:
        raise document.error_at(joint, f"has no <{end}>")
    name = document.text(element, "link")
    if end == "parent" and name == "world":  # simulators supply this one
        links.setdefault(name, Element("link"))
    if name not in links:
        raise document.error_at(joint, f"has the {end} {name!r}, which is not a link in the file")
    return name


def _without_slashes(names: Collection[str], notes: Notes) -> dict[str, str]:
    """For each name, one that can be a step of a path. They stay distinct."""
    steps = {}
    taken = set(names)
    for name in names:
        step = name
        if "/" in name:
            step = name.replace("/", "_")
            while step in taken:
                step += "_"
            taken.add(step)
            notes.add("'/' separates the steps of a path, so it becomes '_' in names", name)
        steps[name] = step
    return steps


def _moving_joints(
    elements: dict[str, Element], names: dict[str, str], mm_per_unit: float, notes: Notes
) -> dict[str, Joint]:
    """The joints that are not fixed, by their names in the file. `names` gives the model's."""
    joints = {}
    for name, element in elements.items():
        joint = read_joint(element, names[name], mm_per_unit, notes)
        if joint is not None:
            joints[name] = joint
    return joints


class _LinkDefinitions:
    """Makes the part or assembly that each link's node places."""

    def __init__(self, robot: Element, shapes: Shapes, mm_per_unit: float, notes: Notes) -> None:
        self._link_shapes = shapes
        self._mm_per_unit = mm_per_unit
        self._notes = notes
        self._states_masses = robot.find("link/inertial") is not None

    def of_link(self, link: Element, name: str) -> Part | Assembly:
        """A part for a link of one piece; otherwise an assembly of them, which may be empty."""
        pieces, is_whole = self._link_shapes.of_link(link, name)
        tags = () if is_whole else (MISSING_GEOMETRY,)
        mass = _inertial(link, self._mm_per_unit)
        if mass is not None and not is_physical(mass):
            self._notes.add(f"links have {IMPOSSIBLE_INERTIA}", name)
        if mass is None and pieces and self._states_masses:
            self._notes.add("links with no inertial weigh nothing, as URDF has it", name)
            mass = Inertial(0)
        if len(pieces) == 1:
            return Part(name, pieces[0].solid, color=pieces[0].color, mass=mass, tags=tags)
        assembly = Assembly(name, mass=mass, tags=tags)
        for piece in pieces:
            assembly.add(Part(piece.name, piece.solid, color=piece.color))
        return assembly


def _inertial(link: Element, mm_per_unit: float) -> Inertial | None:
    """A link's stated mass, with its inertia turned onto the link's axes; None if it has none."""
    element = link.find("inertial")
    if element is None:
        return None
    kilograms = document.number(element.find("mass"), "value", default=0)
    if kilograms < 0:
        raise document.error_at(link, f"has a negative mass, {kilograms:g}")
    inertia = element.find("inertia")
    tensor = np.array(  # (3, 3), in the file's units and on the axes of the inertial's own origin
        [[document.number(inertia, key, default=0) for key in row] for row in _INERTIA_ATTRIBUTES]
    )
    frame = document.origin(element, mm_per_unit)
    turn = frame.r.as_matrix()
    scale = GRAMS_PER_KILOGRAM * mm_per_unit**2  # to g·mm²
    return Inertial(GRAMS_PER_KILOGRAM * kilograms, frame.u, scale * turn @ tensor @ turn.T)

"""The XML elements of a URDF that is written. What comes in is in mm, degrees and grams."""

from collections.abc import Mapping
from itertools import combinations_with_replacement
from xml.etree.ElementTree import Comment, Element, SubElement

from scenegraph.algebra.displacement import IDENTITY, Displacement
from scenegraph.formats.robots.axes import Axis, Mimic
from scenegraph.formats.robots.inertials import LEAST_INERTIA, TOKEN
from scenegraph.formats.robots.mesh_folder import MeshFiles
from scenegraph.formats.robots.units import (
    DEGREES_PER_RADIAN,
    GRAMS_PER_KILOGRAM,
    INERTIA_UNIT,
    MM_PER_METRE,
    numbers,
)
from scenegraph.formats.urdf.layout import FileLink, PlanarJoint
from scenegraph.parts.colors import rgba
from scenegraph.reports.moments import Moments

#: URDF demands an effort and a velocity. These stand for none, since zero would lock the joint.
_UNSTATED_EFFORT = 1000
_UNSTATED_VELOCITY = 100
PLACEHOLDERS = (
    f" An effort of {_UNSTATED_EFFORT} and a velocity of {_UNSTATED_VELOCITY} are placeholders. "
)
#: An entry of an inertia tensor that is this small beside the largest is rounding, and is zero.
_NEGLIGIBLE = 1e-13


def add_mujoco_settings(robot: Element, mesh_folder: str, *, has_contact: bool) -> None:
    """Add the element that MuJoCo alone reads."""
    mujoco = SubElement(robot, "mujoco")
    SubElement(
        mujoco,
        "compiler",
        meshdir=mesh_folder,
        strippath="true",  # with `meshdir`, this finds a package:// address too
        discardvisual="true",
        boundmass=numbers([TOKEN.amount], GRAMS_PER_KILOGRAM),
        boundinertia=numbers([LEAST_INERTIA], INERTIA_UNIT),
    )
    if not has_contact:
        mujoco.append(
            Comment(" The parts' convex hulls would jam the joints. MJCF keeps contact. ")
        )
        SubElement(SubElement(mujoco, "option"), "flag", contact="disable")


def add_inertial(link: Element, body: Moments) -> None:
    """Give a link its mass, its centre of mass, and its inertia about that centre."""
    inertial = SubElement(link, "inertial")
    if body.center.any():
        center = numbers(body.center.tolist(), MM_PER_METRE)
        SubElement(inertial, "origin", xyz=center, rpy="0 0 0")
    SubElement(inertial, "mass", value=numbers([body.amount], GRAMS_PER_KILOGRAM, places=30))

    sizes = abs(body.inertia)
    is_significant = sizes > _NEGLIGIBLE * sizes.max()
    tensor = (body.inertia * is_significant).tolist()  # (3, 3), in g·mm²
    inertia = SubElement(inertial, "inertia")
    for i, j in combinations_with_replacement(range(3), 2):
        inertia.set(f"i{'xyz'[i]}{'xyz'[j]}", numbers([tensor[i][j]], INERTIA_UNIT, places=40))


def add_mesh(
    link: Element, folder: str, files: MeshFiles, origin: Displacement, color: str | None
) -> None:
    """Give a link a part's visual and collision shapes. Their files, in mm, are in `folder`."""
    scale = numbers([1, 1, 1], MM_PER_METRE)
    visual = SubElement(link, "visual")
    collision = SubElement(link, "collision")
    for holder, file in (visual, files.visual), (collision, files.collision):
        _add_origin(holder, origin)
        geometry = SubElement(holder, "geometry")
        SubElement(geometry, "mesh", filename=f"{folder}/{file}", scale=scale)
    if color:
        material = SubElement(visual, "material", name=f"color_{color[1:]}")
        SubElement(material, "color", rgba=numbers(rgba(color), places=4))


def add_fixed_joint(robot: Element, name: str, link: FileLink) -> None:
    """Add the joint that holds a link still on its parent."""
    _add_joint(robot, name, "fixed", link)


def add_planar_joint(robot: Element, planar: PlanarJoint, link: FileLink) -> None:
    """Add the joint that moves a link in its XY plane."""
    SubElement(_add_joint(robot, planar.name, "planar", link), "axis", xyz="0 0 1")


def add_moving_joint(
    robot: Element, axis: Axis, link: FileLink, axis_named: Mapping[str, Axis]
) -> None:
    """Add the joint that moves a link on its parent. `axis_named` has every axis in the file."""
    kind = _joint_type(axis)
    joint = _add_joint(robot, axis.name, kind, link)
    SubElement(joint, "axis", xyz=numbers(axis.direction))

    limit = SubElement(joint, "limit")
    if kind != "continuous":
        lower, upper = axis.range_in_file()
        limit.set("lower", numbers([lower]))
        limit.set("upper", numbers([upper]))
    effort, velocity, damping, friction = axis.ratings
    limit.set("effort", numbers([_UNSTATED_EFFORT if effort is None else effort]))
    limit.set(
        "velocity", numbers([_UNSTATED_VELOCITY if velocity is None else velocity / axis.unit])
    )

    if damping is not None or friction is not None:
        dynamics = SubElement(joint, "dynamics")
        if damping is not None:
            dynamics.set("damping", numbers([damping * axis.unit]))
        if friction is not None:
            dynamics.set("friction", numbers([friction]))
    if axis.mimic is not None:
        _add_mimic(joint, axis.mimic, follower=axis, leader=axis_named[axis.mimic.leader])


def _add_joint(robot: Element, name: str, kind: str, link: FileLink) -> Element:
    """A new `<joint>`, with what every type has."""
    joint = SubElement(robot, "joint", name=name, type=kind)
    SubElement(joint, "parent", link=link.parent or "")
    SubElement(joint, "child", link=link.name)
    _add_origin(joint, link.origin)
    return joint


def _add_origin(holder: Element, pose: Displacement) -> None:
    if pose != IDENTITY:
        xyz = numbers(pose.u, MM_PER_METRE)
        rpy = numbers(pose.r.as_rpy(), DEGREES_PER_RADIAN)
        SubElement(holder, "origin", xyz=xyz, rpy=rpy)


def _joint_type(axis: Axis) -> str:
    if not axis.is_turn:
        return "prismatic"
    return "revolute" if axis.is_limited else "continuous"


def _add_mimic(joint: Element, mimic: Mimic, follower: Axis, leader: Axis) -> None:
    multiplier = numbers([mimic.ratio * leader.unit], follower.unit, places=30)
    offset = numbers([mimic.offset], follower.unit)
    SubElement(joint, "mimic", joint=mimic.leader, multiplier=multiplier, offset=offset)

"""The XML elements of an MJCF file. What comes in is in mm, degrees and grams."""

import math
from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from scenegraph.algebra.displacement import Displacement
from scenegraph.algebra.quaternion import Quaternion
from scenegraph.formats.mjcf.bodies import Body, PlacedAxis
from scenegraph.formats.mjcf.servos import Servo
from scenegraph.formats.robots.axes import Axis
from scenegraph.formats.robots.units import GRAMS_PER_KILOGRAM, INERTIA_UNIT, MM_PER_METRE, numbers
from scenegraph.parts.colors import DEFAULT_COLOR, rgba
from scenegraph.reports.efforts import GRAVITY
from scenegraph.reports.moments import Moments

#: In seconds. MuJoCo's defaults, 2 ms and 20 ms, suit a human figure, and let a constraint give by
#: millimetres. A time constant must be two steps or more.
_TIME_STEP = 0.0002
_CONSTRAINT_TIME = 0.0005
_CONTACT_TIME = 0.002
#: A servo's target follows its control with this lag, so that a jump tears no loop open.
_SERVO_LAG = 0.02
#: The share of a force that a constraint resists at once. This is the most that MuJoCo allows.
_IMPEDANCE = "0.9999 0.9999 0.001"
#: MuJoCo's friction is soft, and by default weaker in some directions, so a gripped part creeps.
_FIRM_FRICTION = {"cone": "elliptic", "impratio": "10", "noslip_iterations": "3"}
_JOINT_TYPES = {"turn": "hinge", "slide": "slide", "ball": "ball"}


def add_settings(mujoco: Element, size: float, *, has_free_body: bool) -> None:
    """Add the units, the solver's settings and the defaults, for a model `size` mm across."""
    SubElement(mujoco, "compiler", angle="radian", autolimits="true", inertiafromgeom="false")
    option = SubElement(mujoco, "option", timestep=f"{_TIME_STEP}", integrator="implicitfast")
    option.set("gravity", f"0 0 {-GRAVITY}")  # as `holding_efforts` has it
    if has_free_body:
        option.attrib |= _FIRM_FRICTION
    SubElement(option, "flag", filterparent="disable")  # every exclusion is stated
    SubElement(SubElement(mujoco, "visual"), "headlight", ambient="0.4 0.4 0.4")
    default = SubElement(mujoco, "default")
    stiff = f"{_CONSTRAINT_TIME} 1"
    SubElement(default, "mesh", scale=numbers([1, 1, 1], MM_PER_METRE))
    SubElement(
        default,
        "joint",
        solreflimit=stiff,
        solimplimit=_IMPEDANCE,
        solreffriction=stiff,
        solimpfriction=_IMPEDANCE,
    )
    SubElement(default, "geom", type="mesh", solref=f"{_CONTACT_TIME} 1")
    SubElement(default, "site", size=numbers([size / 100], MM_PER_METRE, places=6), group="3")
    SubElement(default, "equality", solref=stiff, solimp=_IMPEDANCE)
    SubElement(default, "general", dyntype="filterexact", dynprm=f"{_SERVO_LAG}", biastype="affine")


def add_body(parent: Element, body: Body, rotors: Mapping[str, float]) -> Element:
    """Add a body with its mass and its joints, and return it.

    `rotors` has the armature that servos add to some joints, by name, in kg·m² or kg.
    """
    pose = body.pose if body.parent is None else body.parent.pose.to(body.pose)
    element = SubElement(parent, "body", {"name": body.name} | _placement(pose))
    if body.mass.amount:
        _add_inertial(element, body.mass)
    if body.free_joint is not None:
        SubElement(element, "freejoint", name=body.free_joint)
    for placed in body.axes:
        _add_joint(element, placed, body.pose, rotors.get(placed.axis.name, 0.0))
    return element


def add_geom(body: Element, name: str, mesh: str, pose: Displacement, color: str | None) -> None:
    """Add a part, which is both seen and collided."""
    channels = numbers(rgba(color or DEFAULT_COLOR), places=4)
    SubElement(body, "geom", {"name": name, "mesh": mesh, "rgba": channels} | _placement(pose))


def add_site(body: Element, name: str, pose: Displacement) -> None:
    """Add a named frame."""
    SubElement(body, "site", {"name": name} | _placement(pose))


def add_tie(equality: Element, name: str, sites: list[str], is_ball: bool, size: float) -> None:
    """Hold two sites together. A weld counts an angle as the gap that it makes `size` mm away."""
    tie = SubElement(equality, "connect" if is_ball else "weld", name=name)
    tie.set("site1", sites[0])
    tie.set("site2", sites[1])
    if not is_ball:
        tie.set("torquescale", numbers([size], MM_PER_METRE, places=6))


def add_coupling(equality: Element, name: str, follower: Axis, leader: Axis, ratio: float) -> None:
    """Make one joint follow another. Both count from their `ref`, so the offset needs no term."""
    ratio *= leader.unit / follower.unit
    if 0 < abs(ratio) < 1:
        # MuJoCo scales a constraint's softness as if its ratio were one. With the faster joint
        # first it comes out stiffer for that, not softer: a screw would sag under its load.
        follower, leader, ratio = leader, follower, 1 / ratio
    polycoef = numbers([0, ratio, 0, 0, 0])
    SubElement(
        equality, "joint", name=name, joint1=follower.name, joint2=leader.name, polycoef=polycoef
    )


def add_servo(actuator: Element, servo: Servo) -> None:
    """Add a position servo whose control counts from the start, so that zero holds the pose."""
    axis = servo.axis
    start = 0.0 if axis.kind == "ball" else axis.start / axis.unit
    element = SubElement(actuator, "general", name=servo.name, joint=axis.name)
    if servo.about is not None:
        element.set("gear", numbers(np.eye(3)[servo.about]))
    element.set("gainprm", numbers([servo.stiffness], places=30))
    bias = [servo.stiffness * start + servo.holding, -servo.stiffness, -servo.damping]
    element.set("biasprm", numbers(bias, places=30))
    if axis.is_limited and axis.kind != "ball":
        element.set("ctrlrange", numbers(end - start for end in axis.range_in_file()))
    if axis.ratings.effort is not None:
        element.set("forcerange", numbers([-axis.ratings.effort, axis.ratings.effort]))


def _add_inertial(body: Element, mass: Moments) -> None:
    """By its principal axes: MuJoCo's own search for them stops too soon for small parts."""
    principal, axes = np.linalg.eigh(mass.inertia)
    axes[:, 2] = np.cross(axes[:, 0], axes[:, 1])
    SubElement(
        body,
        "inertial",
        pos=numbers(mass.center, MM_PER_METRE),
        quat=numbers(Quaternion.from_matrix(axes)),
        mass=numbers([mass.amount], GRAMS_PER_KILOGRAM, places=30),
        diaginertia=numbers(principal, INERTIA_UNIT, places=40),
    )


def _add_joint(body: Element, placed: PlacedAxis, body_pose: Displacement, rotor: float) -> None:
    axis = placed.axis
    frame = body_pose.to(placed.frame)
    joint = SubElement(body, "joint", name=axis.name, type=_JOINT_TYPES[axis.kind])
    if axis.is_turn:
        joint.set("pos", numbers(frame.u, MM_PER_METRE))
    if axis.kind != "ball":
        joint.set("axis", numbers(frame.r.apply(axis.direction)))
        joint.set("ref", numbers([axis.start], axis.unit))
    if axis.kind == "ball" and axis.is_limited:
        widest = min(math.radians(axis.high + axis.start), math.pi)
        joint.set("range", numbers([0, max(widest, 1e-9)]))
    elif axis.is_limited and axis.coordinate is not None:  # a screw is stopped by its turn
        joint.set("range", numbers(axis.range_in_file()))
    armature = rotor + placed.armature / (INERTIA_UNIT if axis.is_turn else GRAMS_PER_KILOGRAM)
    if armature:
        joint.set("armature", numbers([armature], places=30))
    if axis.ratings.damping:
        joint.set("damping", numbers([axis.ratings.damping * axis.unit]))
    if axis.ratings.friction:
        joint.set("frictionloss", numbers([axis.ratings.friction]))


def _placement(pose: Displacement) -> dict[str, str]:
    """The attributes `pos` and `quat`, where they are not MuJoCo's defaults."""
    texts = {"pos": numbers(pose.u, MM_PER_METRE), "quat": numbers(pose.r)}
    return {name: text for name, text in texts.items() if text not in ("0 0 0", "1 0 0 0")}

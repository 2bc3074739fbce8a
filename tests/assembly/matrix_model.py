"""A naive model of an assembly and its poses: 4×4 matrices, plain recursion, and no cache.

It follows the manual, and imports nothing from the library. A path is a tuple of node names.
Lengths are in mm, and angles in degrees.
"""

import math
from dataclasses import dataclass, field

import numpy as np

EYE = np.eye(4)
FLIP = np.diag([1.0, -1.0, -1.0, 1.0])  # a half turn about X


def translation(shift):
    matrix = np.eye(4)
    matrix[:3, 3] = shift
    return matrix


def rotation(axis, degrees):
    """Rodrigues' formula."""
    x, y, z = unit(axis)
    cross = np.array([[0, -z, y, 0], [z, 0, -x, 0], [-y, x, 0, 0], [0, 0, 0, 0]])
    angle = math.radians(degrees)
    return EYE + math.sin(angle) * cross + (1 - math.cos(angle)) * cross @ cross


def unit(vector):
    return np.divide(vector, math.hypot(*vector))


def between(base, pose):
    """`pose` in the frame of `base`."""
    return np.linalg.inv(base) @ pose


def same(a, b):
    return np.abs(a - b).max() < 1e-8


@dataclass(frozen=True)
class Pose:
    """A turn about an axis through the origin, and then a shift."""

    shift: tuple = (0, 0, 0)
    axis: tuple = (0, 0, 1)
    degrees: float = 0

    @property
    def matrix(self):
        return translation(self.shift) @ rotation(self.axis, self.degrees)


@dataclass(frozen=True)
class Joint:
    """A joint, by the name of the library's class and its arguments. None leaves one out."""

    kind: str
    rest: float | tuple
    axis: tuple | None = None
    lead: float | None = None
    limits: tuple | None = None
    name: str | None = None

    @property
    def has_one_value(self):
        return not isinstance(self.rest, tuple)

    def matrix(self, value):
        axis = unit(self.axis or (0, 0, 1))
        match self.kind:
            case "Revolute":
                return rotation(axis, value)
            case "Prismatic":
                return translation(axis * value)
            case "Screw":
                return translation(axis * self.lead * value / 360) @ rotation(axis, value)
            case "Cylindrical":
                degrees, mm = value
                return translation(axis * mm) @ rotation(axis, degrees)
            case "Ball":
                return rotation(value, math.hypot(*value)) if any(value) else EYE


@dataclass
class Anchor:
    """One end of a mate: a frame on the occurrence at `path`. The frame is a name, or a matrix."""

    path: tuple
    frame: str | np.ndarray


@dataclass
class Mate:
    own: Anchor  # from the mated node's definition
    target: Anchor  # from the assembly that holds the node
    offset: np.ndarray
    flip: bool


@dataclass
class Coupling:
    """follower = ratio × leader + offset. Each is the path of the node that has the joint."""

    follower: tuple
    leader: tuple
    ratio: float
    offset: float


@dataclass(eq=False)
class Node:
    name: str
    definition: Definition
    at: np.ndarray | None = None  # None while it is mated
    mate: Mate | None = None
    joint: Joint | None = None
    color: str | None = None

    @property
    def joint_name(self):
        return self.joint.name or self.name


@dataclass(eq=False, repr=False)
class Definition:
    """A part, or an assembly."""

    name: str
    is_part: bool
    frames: dict[str, np.ndarray] = field(default_factory=dict)
    color: str | None = None
    nodes: list[Node] = field(default_factory=list)
    couplings: list[Coupling] = field(default_factory=list)
    last_numbers: dict[str, int] = field(default_factory=dict)  # of default names, by their stem

    def __repr__(self):
        return self.name


def occurrences(definition):
    """The node at each path under a definition, depth first."""
    found = {}
    for node in definition.nodes:
        found[(node.name,)] = node
        for path, inner in occurrences(node.definition).items():
            found[(node.name, *path)] = inner
    return found


def definitions(root):
    """The definition at each path, the root's included."""
    return {(): root} | {path: node.definition for path, node in occurrences(root).items()}


def joints(assembly):
    """The joint at each path that has one."""
    return {path: node.joint for path, node in occurrences(assembly).items() if node.joint}


def joint_paths(assembly):
    """For each node with a joint, the joint's path as the library writes it."""
    return {
        path: "/".join((*path[:-1], node.joint_name))
        for path, node in occurrences(assembly).items()
        if node.joint
    }


def couplings(assembly):
    """Every occurrence of a coupling, with paths from `assembly`."""
    return [
        Coupling(path + each.follower, path + each.leader, each.ratio, each.offset)
        for path, definition in definitions(assembly).items()
        for each in definition.couplings
    ]


def ranges(assembly):
    """For each joint, the (low, high) that keeps it and all its followers within their limits."""
    every_joint, every_coupling = joints(assembly), couplings(assembly)

    def range_of(path):
        low, high = every_joint[path].limits or (-math.inf, math.inf)
        for each in every_coupling:
            if each.leader == path:
                ends = [(end - each.offset) / each.ratio for end in range_of(each.follower)]
                first, last = ends if each.ratio > 0 else reversed(ends)
                low, high = max(low, first), min(high, last)
        return low, high

    return {path: range_of(path) for path in every_joint}


def joint_values(assembly, given):
    """Every joint's value: as given, or from its leader, or as near to rest as its range allows."""
    every_joint, every_range = joints(assembly), ranges(assembly)
    followed = {each.follower: each for each in couplings(assembly)}

    def value_of(path):
        if path in given:
            return given[path]
        if coupling := followed.get(path):
            return coupling.ratio * value_of(coupling.leader) + coupling.offset
        joint, (low, high) = every_joint[path], every_range[path]
        return min(max(joint.rest, low), high) if joint.has_one_value else joint.rest

    return {path: value_of(path) for path in every_joint}


def frame_matrix(definition, anchor):
    """An anchor's frame, on the occurrence that has it."""
    if isinstance(anchor.frame, str):
        return definitions(definition)[anchor.path].frames[anchor.frame]
    return anchor.frame


def poses(definition, values=None):
    """The pose at each path, depth first, for a value of every joint; by default at rest."""
    if values is None:
        values = joint_values(definition, {})
    world = {(): EYE}
    for node in definition.nodes:
        inner_values = {path[1:]: value for path, value in values.items() if path[0] == node.name}
        inside = poses(node.definition, {path: v for path, v in inner_values.items() if path})
        motion = node.joint.matrix(inner_values[()]) if node.joint else EYE
        if mate := node.mate:
            target = world[mate.target.path] @ frame_matrix(definition, mate.target)
            own = inside[mate.own.path] @ frame_matrix(node.definition, mate.own)
            flip = FLIP if mate.flip else EYE
            pose = target @ mate.offset @ motion @ flip @ np.linalg.inv(own)
        else:
            pose = node.at @ motion
        for path, inner_pose in inside.items():
            world[(node.name, *path)] = pose @ inner_pose
    return world


def colors(root):
    """The colour at each path: the node's, or else its definition's, or else the one above."""
    found = {(): root.color}
    for path, node in occurrences(root).items():
        found[path] = node.color or node.definition.color or found[path[:-1]]
    return found


def carriers(root):
    """For each path, that of what carries it: its mate's target, or else its parent."""
    return {
        path: path[:-1] + (node.mate.target.path if node.mate else ())
        for path, node in occurrences(root).items()
    }

"""The straight runs and the bends of a sketch's way along a path."""

import math
from typing import NamedTuple

import numpy as np

from scenegraph.algebra.displacement import Displacement
from scenegraph.algebra.quaternion import Quaternion
from scenegraph.algebra.vector import Z
from scenegraph.errors import BadValueError
from scenegraph.meshes.mesh import normalized
from scenegraph.sketches.edges import TOLERANCE
from scenegraph.sketches.region import Region
from scenegraph.solids.nodes import PathExtrusion, Trim
from scenegraph.support.messages import brief
from scenegraph.support.types import Floats

#: A path that turns by fewer radians than this goes straight on.
_STRAIGHT = 1e-9


class Run(NamedTuple):
    """The sketch, extruded by a `length`, cut to its mitres, and then placed."""

    pose: Displacement
    length: float
    mitres: list[Trim]


class Bend(NamedTuple):
    """A `profile` of (radius, z), which is the sketch moved, revolved about Z and then placed."""

    pose: Displacement
    profile: Region
    degrees: float


class _Corner(NamedTuple):
    """Where a path leaves one straight line for another. The default is a free end."""

    radians: float = 0.0
    #: The unit direction of the turn in the sketch's plane, or 0 if it goes straight on.
    inward: complex = 0j
    #: The mm that a bend takes from each of the two lines.
    setback: float = 0.0
    #: A mitre takes from each line the scalar product of this with the sketch's point.
    slope: complex = 0j


def pieces_of(node: PathExtrusion) -> list[Run | Bend]:
    """Those of a node, in order. A path too tight for its bends or its sketch is refused."""
    points, radius = node.points, node.bend_radius
    lengths = np.linalg.norm(np.diff(points, axis=0), axis=1)
    directions = normalized(np.diff(points, axis=0))
    # A closed path has one more corner, from its last line into its first.
    is_closed = np.linalg.norm(points[-1] - points[0]) <= TOLERANCE
    onward = np.vstack([directions[1:], directions[0 if is_closed else -1]])

    attitude = Quaternion.from_directions(Z, directions[0])  # of the sketch
    start = _Corner()
    if is_closed:
        start = _corner(attitude.inverse().apply(-directions[-1]) * (1, 1, -1), radius, points[0])
    pieces: list[Run | Bend] = []
    for n, length in enumerate(lengths.tolist()):
        end = _corner(attitude.inverse().apply(onward[n]), radius, points[n + 1])
        straight = length - start.setback - end.setback
        if straight - _reach(node.region, start.slope + end.slope) < -TOLERANCE:
            raise BadValueError(
                f"the path from {brief(points[n])} to {brief(points[n + 1])} is too short for its "
                + ("bends" if radius else "mitres")
            )
        if straight > TOLERANCE:
            pose = Displacement(points[n] + start.setback * directions[n], attitude)
            pieces.append(_run(node.region, pose, straight, start.slope, end.slope))
        if radius and end.inward:
            pose = Displacement(points[n + 1] - end.setback * directions[n], attitude)
            pieces.append(_bend(node.region, pose, end.inward, radius, end.radians, points[n + 1]))
        if end.inward:
            attitude = Quaternion.from_directions(directions[n], onward[n]) * attitude
        start = end
    return pieces


def _corner(onward: Floats, radius: float, place: Floats) -> _Corner:
    """From the direction (3,) in which the path goes on, in the frame of the sketch."""
    sideways = complex(*onward[:2])
    angle = math.atan2(abs(sideways), onward[2])
    if angle > math.pi - 1e-6:
        raise BadValueError(f"the path turns back on itself at {brief(place)}")
    if angle <= _STRAIGHT:
        return _Corner()
    inward = sideways / abs(sideways)
    if radius:
        return _Corner(angle, inward, setback=radius * math.tan(angle / 2))
    return _Corner(angle, inward, slope=inward * math.tan(angle / 2))


def _reach(region: Region, direction: complex) -> float:
    """The greatest scalar product of a region's points with a vector."""
    return float(region.mapped(direction.conjugate()).bounds[1, 0]) if direction else 0.0


def _run(region: Region, pose: Displacement, length: float, start: complex, end: complex) -> Run:
    """At each end, a mitre takes off the scalar product of a slope with the sketch's point."""
    before, after = (_reach(region, -slope) + 1 if slope else 0.0 for slope in (start, end))
    mitres = []
    for slope, side, height in (start, 1, before), (end, -1, before + length):
        if slope:
            normal = np.array([-slope.real, -slope.imag, side]) / math.hypot(abs(slope), 1)
            mitres.append(Trim(tuple(normal.tolist()), normal.item(2) * height))
    return Run(pose * Displacement((0, 0, -before)), before + length + after, mitres)


def _bend(
    region: Region, pose: Displacement, inward: complex, radius: float, angle: float, corner: Floats
) -> Bend:
    """From the sketch at a pose, toward a unit direction in its own plane."""
    if (reach := _reach(region, inward)) > radius + TOLERANCE:
        raise BadValueError(
            f"bend_radius must be at least {reach:g} at {brief(corner)}, "
            f"as far as the sketch reaches into the bend; got {radius:g}"
        )
    # The revolved frame has X from the bend's centre to the path, and Y along the path.
    toward = np.array([inward.real, inward.imag, 0])
    frame = Displacement.from_axes(radius * toward, x=-toward, y=Z)
    profile = region.mapped(-inward, radius, mirrors=True)
    return Bend(pose * frame, profile, math.degrees(angle))

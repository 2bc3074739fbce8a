"""The straight runs and the bends of a sketch's way along a path."""

from __future__ import annotations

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


def pieces_of(node: PathExtrusion) -> list[Run | Bend]:
    """Those of a node, in order. A path too tight for its bends or its sketch is refused."""
    points, radius = node.points, node.bend_radius
    lengths = np.linalg.norm(np.diff(points, axis=0), axis=1)
    directions = normalized(np.diff(points, axis=0))
    turn = Quaternion.from_directions(Z, directions[0])

    pieces: list[Run | Bend] = []
    taken, start_slope = 0.0, 0j  # by the corner before: of the length; and the slope of its mitre
    for n, length in enumerate(lengths.tolist()):
        onward = turn.inverse().apply(directions[min(n + 1, len(lengths) - 1)])
        angle = math.atan2(math.hypot(*onward[:2]), onward[2])
        if angle > math.pi - 1e-6:
            raise BadValueError(f"the path turns back on itself at {brief(points[n + 1])}")
        inward = complex(*onward[:2]) / math.sin(angle) if angle > _STRAIGHT else 0j
        setback = radius * math.tan(angle / 2)
        end_slope = 0j if radius else inward * math.tan(angle / 2)

        straight = length - taken - setback
        if straight - _reach(node.region, start_slope + end_slope) < -TOLERANCE:
            raise BadValueError(
                f"the path from {brief(points[n])} to {brief(points[n + 1])} is too short for its "
                + ("bends" if radius else "mitres")
            )
        if straight > TOLERANCE:
            pose = Displacement(points[n] + taken * directions[n], turn)
            pieces.append(_run(node.region, pose, straight, start_slope, end_slope))
        if radius and inward:
            pose = Displacement(points[n + 1] - setback * directions[n], turn)
            pieces.append(_bend(node.region, pose, inward, radius, angle, corner=points[n + 1]))
        if inward:
            turn = Quaternion.from_directions(directions[n], directions[n + 1]) * turn
        taken, start_slope = setback, end_slope
    return pieces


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

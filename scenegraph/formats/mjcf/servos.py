"""A position servo for each input, with gains that suit what it drives."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.formats.mjcf.bodies import Bodies
from scenegraph.formats.robots.axes import Axis
from scenegraph.formats.robots.driving import Driver
from scenegraph.formats.robots.tree import LinkTree
from scenegraph.formats.robots.units import DEGREES_PER_RADIAN, INERTIA_UNIT
from scenegraph.reports import moments
from scenegraph.support.types import Floats

#: A servo's natural frequency with its load, in rad/s. A weight that it lifts sags g / ω²: 0.1 mm.
_FREQUENCY = 300.0
#: A servo with a stated effort gives all of it only at this error, in degrees or mm, or more.
#: A stiffer one would begin to brake too late.
_SATURATION = 1.0
#: How far an input is moved to see what follows it, in degrees or mm.
_NUDGE = 1e-3


class Servo(NamedTuple):
    """effort = stiffness × (target − value) − damping × velocity, in SI units."""

    name: str
    axis: Axis
    about: int | None  # for a ball: 0, 1 or 2, for X, Y or Z
    stiffness: float
    damping: float


def servos(tree: LinkTree, bodies: Bodies, driver: Driver) -> list[Servo]:
    """One for each coordinate that is an input, except where the joint is not meant to be driven.

    That is one with an effort of zero, or a free joint with none stated.
    """
    loose = {
        axis.name
        for number, link in enumerate(tree.links)
        if link.move and tree.floats(number)
        for axis in link.move.axes
    }
    load = _Load(bodies, driver)
    found = []
    for axis in bodies.axes():
        effort = axis.ratings.effort
        if axis.coordinate is None or effort == 0 or (effort is None and axis.name in loose):
            continue
        for about in range(3) if axis.kind == "ball" else [None]:
            coordinate = axis.coordinate + (about or 0)
            if not driver.is_input[coordinate]:
                continue
            inertia = load.inertia(coordinate) * axis.unit**2 / INERTIA_UNIT  # kg·m², or kg
            stiffness = inertia * _FREQUENCY**2
            if effort is not None:
                stiffness = min(stiffness, effort * axis.unit / _SATURATION)
            damping = 2 * math.sqrt(stiffness * inertia)  # critical
            name = axis.name
            if about is not None:
                name = tree.joint_names.claim(f"{name}_{'xyz'[about]}")
            found.append(Servo(name, axis, about, stiffness, damping))
    return found


class _Load:
    """All the mass of a mechanism, as each input feels it through couplings and loops."""

    def __init__(self, bodies: Bodies, driver: Driver) -> None:
        self._driver = driver
        #: The model's row that each body's mass moves with, and that mass in the row's frame.
        self._rows = []
        masses = []
        for body in bodies.all:
            if links := (body.welded_to or body).links:
                self._rows.append(links[0].row)
                masses.append(body.mass.moved(links[0].pose.to(body.pose)))
        self._masses = moments.Bodies.of(masses)
        solved = driver.solved(driver.start)
        self._start = driver.start if solved is None else solved
        self._poses = driver.world(self._start)[:, self._rows]

    def inertia(self, coordinate: int) -> float:
        """Twice the kinetic energy at unit speed of an input: in g·mm² per degree² or per mm²."""
        poses = self._driver.world(self._nudged(coordinate))[:, self._rows]
        moves = arrays.between(self._poses, poses)  # (7, bodies), each in its own frame
        spins = arrays.rotation_vectors(moves[3:]).T / DEGREES_PER_RADIAN  # (bodies, 3)
        amounts, centers, inertias = self._masses
        shifts = moves[:3].T + np.cross(spins, centers)  # (bodies, 3), of the centres of mass
        sliding = amounts @ np.vecdot(shifts, shifts)
        turning = np.einsum("ni,nij,nj->", spins, inertias, spins)
        return float(sliding + turning) / _NUDGE**2

    def _nudged(self, coordinate: int) -> Floats:
        """The values with one input moved a little, whichever way it can go; else that alone."""
        for nudge in _NUDGE, -_NUDGE:
            values = self._start.copy()
            values[coordinate] += nudge
            solved = self._driver.solved(values)
            if solved is not None:
                return solved
        return values

"""A position servo for each input, with gains that suit what it drives."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays, formulas
from scenegraph.formats.mjcf.bodies import Bodies
from scenegraph.formats.robots.axes import Axis
from scenegraph.formats.robots.driving import Driver
from scenegraph.formats.robots.tree import LinkTree
from scenegraph.formats.robots.units import DEGREES_PER_RADIAN, INERTIA_UNIT
from scenegraph.reports import moments
from scenegraph.reports.efforts import GRAVITY
from scenegraph.support.types import Floats

#: A servo's natural frequency with its load, in rad/s. A weight that it lifts sags g / ω²: 0.1 mm.
_FREQUENCY = 300.0
#: A servo with a stated effort gives all of it only at this error, in degrees or mm, or more.
#: A stiffer one would begin to brake too late.
_SATURATION = 1.0
#: MuJoCo damps a servo against the inertia of its own branch of the tree, and only then couples
#: that to the rest. It is unstable unless the branch has this share of the whole load.
_LEAST_OWN_SHARE = 0.05
#: How far an input is moved to see what follows it, in degrees or mm.
_NUDGE = 1e-3
#: At how many places a loop's load is measured.
_LOOP_SAMPLES = 8
#: Along −Z, in mm/s².
_GRAVITY = 1000 * GRAVITY


class Servo(NamedTuple):
    """effort = holding + stiffness × (target − value) − damping × velocity, in SI units."""

    name: str
    axis: Axis
    about: int | None  # for a ball: 0, 1 or 2, for X, Y or Z
    holding: float  # what bears the weight at the start, if a stated effort makes it soft
    stiffness: float
    damping: float
    armature: float  # the inertia that its joint needs to have added


def servos(tree: LinkTree, bodies: Bodies, driver: Driver, size: float) -> list[Servo]:
    """One for each coordinate that is an input, except where the joint is not meant to be driven.

    That is one with an effort of zero, or a free joint with none stated. The model is `size` mm
    across.
    """
    loose = {
        axis.name
        for number, link in enumerate(tree.links)
        if link.move and tree.floats(number)
        for axis in link.move.axes
    }
    load = _Load(bodies, driver, size)
    found = []
    for axis in bodies.axes():
        effort = axis.ratings.effort
        if axis.coordinate is None or effort == 0 or (effort is None and axis.name in loose):
            continue
        for about in range(3) if axis.kind == "ball" else [None]:
            coordinate = axis.coordinate + (about or 0)
            if not driver.is_input[coordinate]:
                continue
            to_si = axis.unit**2 / INERTIA_UNIT  # gives kg·m², or kg
            inertia = load.whole(coordinate) * to_si
            armature = max(0.0, _LEAST_OWN_SHARE * inertia - load.own(coordinate) * to_si)
            stiffness = inertia * _FREQUENCY**2
            holding = 0.0
            if effort is not None:
                stiffness = min(stiffness, effort * axis.unit / _SATURATION)
                if axis.kind != "ball":  # whose torques are not about its coordinates' axes
                    weight = _GRAVITY * load.lift(coordinate) * axis.unit / INERTIA_UNIT  # N·m or N
                    holding = weight if abs(weight) <= effort else 0.0  # or it falls regardless
            damping = 2 * math.sqrt(stiffness * inertia)  # critical
            name = axis.name
            if about is not None:
                name = tree.joint_names.claim(f"{name}_{'xyz'[about]}")
            found.append(Servo(name, axis, about, holding, stiffness, damping, armature))
    return found


class _Load:
    """All the mass of a mechanism, as each input feels it through couplings and loops."""

    def __init__(self, bodies: Bodies, driver: Driver, size: float) -> None:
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
        self._elsewhere = list(driver.samples(_LOOP_SAMPLES, size, is_held=~driver.is_in_loop))

    def whole(self, coordinate: int) -> float:
        """The inertia of all that an input drives: in g·mm² per degree², or per mm².

        A loop may start at a dead centre, where its load is not felt. So it is measured elsewhere
        too, and the upper quartile taken: near a lock it has no bound.
        """
        at_start = self._driven(self._start, coordinate)
        if not (self._driver.is_in_loop[coordinate] and self._elsewhere):
            return at_start
        elsewhere = [self._driven(values, coordinate) for values in self._elsewhere]
        return max(at_start, float(np.quantile(elsewhere, 0.75)))

    def own(self, coordinate: int) -> float:
        """The inertia of only what its joint carries, with no coupling and every loop open."""
        return self._inertia(self._start, _nudged(self._start, coordinate, _NUDGE))

    def lift(self, coordinate: int) -> float:
        """How fast an input raises all the mass at the start: in g·mm per degree, or per mm."""
        for nudge, solved in self._nudges(self._start, coordinate):
            return (self._height(solved) - self._height(self._start)) / nudge
        return 0.0

    def _driven(self, values: Floats, coordinate: int) -> float:
        """The inertia that an input feels at some values, whichever way it can go from there."""
        for _, solved in self._nudges(values, coordinate):
            return self._inertia(values, solved)
        return self.own(coordinate)

    def _nudges(self, values: Floats, coordinate: int) -> Iterator[tuple[float, Floats]]:
        """Each nudge that an input can make from some values, and the values that result."""
        for nudge in _NUDGE, -_NUDGE:
            solved = self._driver.solved(_nudged(values, coordinate, nudge))
            if solved is not None:
                yield nudge, solved

    def _height(self, values: Floats) -> float:
        """The sum of each mass times the height of its centre, in g·mm."""
        poses = self._driver.world(values)[:, self._rows]  # (7, bodies)
        amounts, centers, _ = self._masses
        _, _, heights = formulas.moved(poses, *centers.T)
        return float(amounts @ heights)

    def _inertia(self, values: Floats, nudged: Floats) -> float:
        """Twice the kinetic energy at unit speed, from two sets of values a nudge apart."""
        before, after = (self._driver.world(each)[:, self._rows] for each in (values, nudged))
        moves = arrays.between(before, after)  # (7, bodies), each in its own frame
        spins = arrays.rotation_vectors(moves[3:]).T / DEGREES_PER_RADIAN  # (bodies, 3)
        amounts, centers, inertias = self._masses
        shifts = moves[:3].T + np.cross(spins, centers)  # (bodies, 3), of the centres of mass
        sliding = amounts @ np.vecdot(shifts, shifts)
        turning = np.einsum("ni,nij,nj->", spins, inertias, spins)
        return float(sliding + turning) / _NUDGE**2


def _nudged(values: Floats, coordinate: int, nudge: float) -> Floats:
    values = values.copy()
    values[coordinate] += nudge
    return values

"""Bounds on how far a point can move, when each of a chain of hinges and slides moves a little.

Let E₁ … Eₖ be those moves, about the axes as they now stand. They take a point p to E₁ ⋯ Eₖ p, and

    E₁ ⋯ Eₖ p − p  =  Σᵢ Rᵢ (Eᵢ p − p),    where Rᵢ is the rotation of E₁ ⋯ Eᵢ₋₁.

Each term is a chord of a circle through p, or a straight slide. It differs from its tangent by at
most half the square of its angle, times its radius. The tangents are added up by input before their
lengths are taken, so that moves which cancel, as those of two meshing gears do, count for nothing.

The inverse motion has the same axes in the opposite order, which is what `backwards` asks for.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from scenegraph.meshes.kernels.vectors import Vec, cross, dot, length, plus
from scenegraph.support.compiling import helper, routine
from scenegraph.support.types import Floats

#: The columns of `Moves.freedoms` that follow the twist.
_SLACK, _BEND, _CHORD = 6, 7, 8
#: For `backwards`. Python's own False would have numba compile a second copy.
FORWARDS: Any = np.False_


class Moves(NamedTuple):
    """All that a second body can do against a first, in each of N cases, in the first one's frame.

    A *twist* is six numbers: the velocity of the point at the origin, and then the spin.
    """

    #: (N, inputs, 6): the twist that each input adds, from the middle of its range to the end.
    velocities: Floats
    #: (N, freedoms, 9): a unit twist, then three lengths for a point that it moves at unit speed:
    #: the most by which `velocities` can be wrong along the tangent, the most by which the path
    #: leaves the tangent, and the longest chord.
    freedoms: Floats
    #: (3 N, 3, 3): what no move changes, as in `shadows`. The first of each three holds the origin.
    symmetries: Floats


@helper
def _spin(twists: Floats, n: int, k: int) -> Vec:
    return twists[n, k, 3], twists[n, k, 4], twists[n, k, 5]


@helper
def _velocity(twists: Floats, n: int, k: int, point: Vec) -> Vec:
    at_origin = twists[n, k, 0], twists[n, k, 1], twists[n, k, 2]
    return plus(at_origin, cross(_spin(twists, n, k), point))


@routine
def travel(moves: Moves, n: int, point: Vec, radius: float, backwards: bool) -> float:
    """The furthest that anything within `radius` of a point can move."""
    velocities, freedoms, _ = moves
    by_tangents = 0.0
    for j in range(velocities.shape[1]):
        by_tangents += length(_velocity(velocities, n, j, point))
        by_tangents += radius * length(_spin(velocities, n, j))

    by_chords = turned = 0.0
    count = freedoms.shape[1]
    for position in range(count):
        k = count - 1 - position if backwards else position
        spin = length(_spin(freedoms, n, k))
        speed = length(_velocity(freedoms, n, k, point)) + radius * spin
        chord = freedoms[n, k, _CHORD]
        by_tangents += speed * (freedoms[n, k, _SLACK] + freedoms[n, k, _BEND] + chord * turned)
        by_chords += speed * chord
        turned += chord * spin
    return min(by_tangents, by_chords)


@routine
def advance(
    moves: Moves, n: int, point: Vec, radius: float, direction: Vec, backwards: bool
) -> float:
    """The furthest that anything within `radius` of a point can move along a unit direction."""
    velocities, freedoms, _ = moves
    total = 0.0
    for j in range(velocities.shape[1]):
        total += abs(dot(direction, _velocity(velocities, n, j, point)))
        if radius:
            total += radius * length(cross(direction, _spin(velocities, n, j)))

    tilt = 0.0  # how far the freedoms so far can turn the direction
    count = freedoms.shape[1]
    for position in range(count):
        k = count - 1 - position if backwards else position
        spin, velocity = _spin(freedoms, n, k), _velocity(freedoms, n, k, point)
        lean = length(cross(direction, spin))  # 0 if the direction is along the hinge
        speed = length(velocity) + radius * math.sqrt(dot(spin, spin))
        chord = freedoms[n, k, _CHORD]
        total += freedoms[n, k, _SLACK] * (abs(dot(direction, velocity)) + radius * lean)
        total += speed * (freedoms[n, k, _BEND] * lean + chord * tilt)
        tilt += chord * lean
    return total

"""Enclosing the freedoms that closed loops set, by an interval form of Newton's method.

While a loop stays closed, its freedoms' twists, each times its rate, add up to nothing: J ẋ = 0. At
the middle of a box that gives the solved rates as a linear function of the driven ones, the slopes.
Elsewhere J differs, by no more than the freedoms before each one can carry its axis. So a guess at
how far all of them move bounds that difference, and that in turn bounds how far they move. If the
bound comes out under the guess, no path from the middle can be the first to exceed it, and it
holds across the box. If no guess does, as near a dead centre, the freedoms are unbounded.
"""

from typing import NamedTuple

import numpy as np

from scenegraph.kinematics.enclosure.freedoms import Freedoms
from scenegraph.kinematics.enclosure.inputs import about_any_axis
from scenegraph.kinematics.linkage import Linkage
from scenegraph.kinematics.loop_path import StageMove
from scenegraph.support.types import Bools, Floats, Ints

#: What stands for no bound on a slide, in mm: ten kilometres.
_FURTHEST_SLIDE = 1e7
#: Each guess is this much above the last bound.
_WIDENING = 1.1
_GUESSES = 8
#: A Jacobian with a singular value under this is at a dead centre, or where branches cross.
_SINGULAR = 1e-7


class _Loop(NamedTuple):
    """The K freedoms round one loop, in order, in each of N boxes."""

    freedoms: Ints  # (K,)
    #: (N, K, 3) each, at unit speed. Velocities are those at the loop's middle, over its size.
    velocities: Floats
    spins: Floats
    #: (K, K): whether the freedom of a row can carry the axis of that of a column.
    carries: Bools


def enclose(
    linkage: Linkage,
    freedoms: Freedoms,
    points: Floats,
    directions: Floats,
    slopes: Floats,
    slack: Floats,
    blame: Floats,
) -> None:
    """Fill in the freedoms that a linkage solves, in the arrays of an `Enclosure`."""
    gains, solved_balls = _unknowns(linkage, freedoms)  # (freedoms, unknowns)
    is_solved = np.count_nonzero(gains, axis=1) > 0
    if not is_solved.any():
        return
    slopes[:, is_solved], slack[:, is_solved] = 0, 0
    loops = [
        _loop(path, linkage.size, freedoms, points, directions) for path in linkage.stage_moves
    ]

    by_freedom = np.zeros((len(points), 6 * len(loops), len(freedoms)))  # J
    for number, loop in enumerate(loops):
        twists = np.dstack([loop.velocities, loop.spins]).mT
        is_freedom = loop.freedoms[:, None] == np.arange(len(freedoms))
        by_freedom[:, 6 * number : 6 * number + 6] = twists @ is_freedom
    gains = gains / np.abs(gains / np.where(freedoms.is_hinge, 1, linkage.size)[:, None]).max(
        axis=0
    )
    inverse, idle, is_regular = _inverted(by_freedom @ gains, linkage.idle_count(freedoms.is_given))
    response = gains @ inverse  # (N, freedoms, 6 × loops): the rates that undo a gap in the loops

    sensitivity = -response @ by_freedom
    new_slopes = sensitivity @ slopes
    even_slack = (np.abs(sensitivity) @ slack[:, :, None])[:, :, 0]
    driven = np.abs(slopes).sum(axis=2) + slack
    linear = driven + np.abs(new_slopes).sum(axis=2) + even_slack
    error, is_bounded = _error(loops, response, linear, is_solved)
    is_bounded &= is_regular

    in_loops = np.unique(np.concatenate([loop.freedoms for loop in loops]))
    scale = np.where(freedoms.is_hinge, 1, linkage.size)[in_loops, None]
    widths = (np.abs(slopes[:, in_loops]) / scale).sum(axis=1) + 1e-300  # (N, axes)
    blame[:, is_solved] = (widths / widths.sum(axis=1, keepdims=True))[:, None]
    slopes[:, is_solved] = new_slopes[:, is_solved]
    slack[:, is_solved] = (even_slack + error / 2)[:, is_solved]  # the error grows from 0, evenly

    idle_rates = gains @ idle  # (N, freedoms, idle)
    in_ball = np.isin(np.arange(len(freedoms)), np.array(solved_balls, np.intp))
    is_bounded &= np.abs(idle_rates[:, ~in_ball]).max(axis=(1, 2), initial=0) < 1e-6
    for ball in solved_balls:
        _widen_ball(ball, idle_rates[:, ball], directions, slopes, slack)
    unbounded = np.ix_(~is_bounded, is_solved)
    slopes[unbounded] = 0
    slack[unbounded] = np.where(freedoms.is_hinge, np.pi, _FURTHEST_SLIDE)[is_solved]


def _unknowns(linkage: Linkage, freedoms: Freedoms) -> tuple[Floats, list[range]]:
    """How far each freedom moves for a unit of each unknown; and the balls that are unknown."""
    joints = freedoms.mechanism.joints
    is_solved = np.zeros(len(freedoms.is_solved), bool)
    is_solved[linkage.coordinates] = freedoms.is_solved[linkage.coordinates]
    columns = [freedoms.gain * (freedoms.source == each) for each in np.flatnonzero(is_solved)]
    balls = [
        ball
        for stage, ball in freedoms.balls.items()
        if is_solved[joints.coordinates_in(stage)].any()
    ]
    columns += [np.arange(len(freedoms)) == freedom for ball in balls for freedom in ball]
    gains = np.reshape(columns, (-1, len(freedoms))).T.astype(float)
    return gains[:, gains.any(axis=0)], balls


def _loop(
    moves: list[StageMove], size: float, freedoms: Freedoms, points: Floats, directions: Floats
) -> _Loop:
    own: list[int] = []
    signs: list[int] = []
    for stage, backwards in moves:
        sign = -1 if backwards else 1
        in_stage = freedoms.of_stage.get(stage, range(0))[::sign]
        own += in_stage
        signs += [sign] * len(in_stage)

    is_hinge = freedoms.is_hinge[own][:, None]
    along = directions[:, own] * np.array(signs)[:, None]
    to_middle = points[:, own].sum(axis=1, keepdims=True) / max(len(own), 1) - points[:, own]
    velocities = np.where(is_hinge, np.cross(along, to_middle), along) / size

    carries = np.triu(np.ones((len(own), len(own)), bool), 1)
    for ball in freedoms.balls.values():  # its axes are fixed in one side, which may be the far one
        in_ball = np.isin(own, ball)
        carries |= np.outer(in_ball, in_ball)
    return _Loop(np.array(own, np.intp), velocities, along * is_hinge, carries)


def _inverted(jacobians: Floats, idle_count: int) -> tuple[Floats, Floats, Bools]:
    """The pseudo-inverses, the null spaces (N, unknowns, idle), and which have no more than those.

    An idle freedom is the spin of a rod between two balls. It changes nothing else.
    """
    _, equations, unknowns = jacobians.shape
    padded = np.pad(jacobians, [(0, 0), (0, max(unknowns - equations, 0)), (0, 0)])
    left, sizes, right = np.linalg.svd(padded, full_matrices=False)
    rank = max(unknowns - idle_count, 0)
    is_regular = sizes[:, :rank].min(axis=1, initial=np.inf) > _SINGULAR
    scaled = right[:, :rank].mT / np.maximum(sizes[:, None, :rank], _SINGULAR)
    inverse = scaled @ left[:, :equations, :rank].mT
    return inverse, right[:, rank:].mT, is_regular


def _error(
    loops: list[_Loop], response: Floats, linear: Floats, is_solved: Bools
) -> tuple[Floats, Bools]:
    """How far each rate (N, freedoms) can be from its `linear` value, and where (N,) that holds."""
    # (N, freedoms, loops, 2): the rate that undoes a unit of velocity, and of spin, in each loop.
    weights = np.linalg.norm(response.reshape(*linear.shape, -1, 2, 3), axis=4)
    drifts = [_drift(loop) for loop in loops]

    error = np.zeros(linear.shape)
    is_bounded = np.zeros(len(linear), bool)
    for _ in range(_GUESSES):
        guess = linear + _WIDENING * error + 1e-14 * is_solved
        gaps = [
            np.einsum("nk,nckl,nl->nc", guess[:, loop.freedoms], drift, guess[:, loop.freedoms])
            for loop, drift in zip(loops, drifts, strict=True)
        ]
        bound = np.einsum("nflc,lnc->nf", weights, np.array(gaps))
        holds = (linear + bound < guess)[:, is_solved].all(axis=1)
        error = np.where(is_bounded[:, None], error, np.minimum(bound, _FURTHEST_SLIDE))
        is_bounded |= holds
    return error, is_bounded


def _drift(loop: _Loop) -> Floats:
    """(N, 2, K, K): how much a unit of a row's freedom changes a column's velocity and spin."""
    spins = loop.spins[:, :, None]
    turned = np.linalg.norm(np.cross(spins, loop.velocities[:, None]), axis=3)
    speeds, is_hinge = np.linalg.norm(loop.velocities, axis=2), np.linalg.norm(loop.spins, axis=2)
    carried = speeds[:, :, None] * is_hinge[:, None]
    tilted = np.linalg.norm(np.cross(spins, loop.spins[:, None]), axis=3)
    return np.stack([turned + carried, tilted], axis=1) * loop.carries


def _widen_ball(
    ball: range, idle: Floats, directions: Floats, slopes: Floats, slack: Floats
) -> None:
    """Turn the bounds on a ball's three rates into bounds on three hinges that follow each other.

    The axis of an idle spin, from its `idle` rates (N, 3, idle), becomes a hinge that turns freely.
    """
    rates = np.abs(slopes[:, ball]).sum(axis=2) + slack[:, ball]
    angles = np.repeat(about_any_axis(np.linalg.norm(rates, axis=1))[:, None], 3, axis=1)
    if idle.shape[2]:
        axes, sizes, _ = np.linalg.svd(idle)
        directions[:, ball] = axes.mT @ directions[:, ball]
        spin_count = np.count_nonzero(sizes > 1e-6, axis=1)
        angles[spin_count > 0, 0] = np.pi
        angles[spin_count > 1] = np.pi
    slopes[:, ball], slack[:, ball] = 0, angles

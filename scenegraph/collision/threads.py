"""The rule for threads: where one bites into a coaxial hole that is wide enough is no clash."""

from typing import NamedTuple

import numpy as np

from scenegraph.collision.collider import Collider
from scenegraph.meshes.mesh import EMPTY
from scenegraph.parts.standards import COAXIAL, UNDERSIZE, Thread
from scenegraph.solids import kernel
from scenegraph.support.types import Floats

#: A sleeve reaches this many mm past its hole's ends and wall, and this far outside the thread.
_PAST_ENDS, _PAST_WALL, _OUTSIDE = 1e-3, 0.005, 0.05
_SLEEVE_SEGMENTS = 64


class _Sleeve(NamedTuple):
    """The part of a thread that is in the wall of one hole, in mm about the thread's Z."""

    inner: float
    outer: float
    low: float
    high: float

    def body(self) -> kernel.Body:
        inner, outer, low, high = self
        profile = np.array([(inner, low), (outer, low), (outer, high), (inner, high)])
        return kernel.revolution(profile, _SLEEVE_SEGMENTS, 360)


def without_bite(threaded: Collider, host: Collider, host_pose: Floats) -> Collider | None:
    """A threaded part, less what is meant to bite into another. None if nothing is.

    `host_pose` (4, 4) is the other's pose in the frame of the first. The thread loses only what is
    in the wall of a hole that takes it. So its tip and its head can still clash, and so can a rib
    or a flat that stands in the hole.
    """
    if threaded.hardware is None or threaded.thread is None:
        return None
    thread, pose = threaded.thread, threaded.hardware.pose
    sleeves = _sleeves(thread, host, pose.inverse().as_matrix() @ host_pose)
    if not sleeves:
        return None
    bites = [kernel.moved(sleeve.body(), pose) for sleeve in sleeves]
    body = kernel.combine("difference", [threaded.body(), *bites])
    return Collider(kernel.to_mesh(body), EMPTY, threaded.is_closed, threaded.precision)


def may_bite(threaded: Collider, host: Collider) -> bool:
    """Whether one part has a thread, and another a hole whose wall it would bite at some pose."""
    if (thread := threaded.thread) is None:
        return False
    rounds = host.rounds
    is_narrow_enough = rounds.clear_radii() - COAXIAL - _PAST_WALL < thread.diameter / 2
    return bool((rounds.is_hole & is_narrow_enough).any())


def _sleeves(thread: Thread, host: Collider, host_pose: Floats) -> list[_Sleeve]:
    """One for each hole that takes a thread. `host_pose` (4, 4) is in the thread's frame."""
    rounds, radius = host.rounds, thread.diameter / 2
    is_finished = host.hardware and host.hardware.standard.ring  # as a nut's bore is
    least_hole = thread.diameter if is_finished else thread.least_hole
    ends = rounds.axes.at(rounds.faces) @ host_pose[:3, :3].T + host_pose[:3, 3]  # (N, end, x y z)
    heights, across = ends[:, :, 2], ends[:, :, 0] + 1j * ends[:, :, 1]
    is_along = np.abs(across[:, 1] - across[:, 0]) < np.abs(heights[:, 1] - heights[:, 0])
    is_wide_enough = rounds.widths() >= least_hole - UNDERSIZE
    walls, runouts = rounds.clear_radii(), rounds.runouts(thread.diameter)

    sleeves = []
    for hole in np.flatnonzero(rounds.is_hole & is_along & is_wide_enough).tolist():
        upward = np.argsort(heights[hole])
        span = heights[hole, upward] + (runouts[hole, upward] + _PAST_ENDS) * (-1, 1)
        low, high = span.clip(thread.low, thread.high).tolist()
        centers = np.interp([low, high], heights[hole, upward], across[hole, upward])
        offset = np.abs(centers).max().item()
        inner = walls.item(hole) - offset - _PAST_WALL
        if low < high and offset <= COAXIAL and inner < radius:
            sleeves.append(_Sleeve(inner, radius + _OUTSIDE, low, high))
    return sleeves

"""The rule for threads: where one bites into a coaxial hole of at least tap size is no clash."""

from __future__ import annotations

import math

import numpy as np

from scenegraph.collision.collider import Collider
from scenegraph.meshes.mesh import EMPTY
from scenegraph.parts.standards import COAXIAL, UNDERSIZE, Thread
from scenegraph.solids import kernel
from scenegraph.support.types import Floats

#: The wall of a round hole of nine facets or more lies outside this share of its radius.
_INSIDE_FACETS = math.cos(math.radians(20))
#: A sleeve reaches this many mm past its hole's ends, and this far outside the thread.
_PAST_ENDS, _OUTSIDE = 1e-3, 0.05
_SLEEVE_SEGMENTS = 64


def without_bite(threaded: Collider, host: Collider, host_pose: Floats) -> Collider | None:
    """A threaded part, less what is meant to bite into another. None if nothing is.

    `host_pose` (4, 4) is the other's pose in the frame of the first. The thread loses a sleeve for
    the length of each hole that takes it, so its core, its tip and its head can still clash.
    """
    if threaded.thread is None:
        return None
    thread, pose = threaded.thread
    host_in_part = pose.inverse().as_matrix() @ host_pose
    sleeves = [_sleeve(thread, *span) for span in _spans_in_holes(thread, host, host_in_part)]
    if not sleeves:
        return None
    body = kernel.combine(
        "difference", [threaded.body(), *(kernel.moved(s, pose) for s in sleeves)]
    )
    return Collider(kernel.to_mesh(body), EMPTY, threaded.is_closed, threaded.precision)


def _spans_in_holes(thread: Thread, host: Collider, host_pose: Floats) -> list[list[float]]:
    """The (low, high) in mm along a thread's Z that lie in each hole that takes it."""
    rounds = host.rounds
    ends = rounds.axes.at(rounds.faces) @ host_pose[:3, :3].T + host_pose[:3, 3]  # (N, end, x y z)
    is_coaxial = (np.linalg.norm(ends[:, :, :2], axis=2) <= COAXIAL).all(axis=1)
    is_wide_enough = rounds.widths() >= thread.least_hole - UNDERSIZE
    heights = ends[rounds.is_hole & is_coaxial & is_wide_enough, :, 2]
    spans = np.sort(heights, axis=1) + np.array([-_PAST_ENDS, _PAST_ENDS])
    spans = spans.clip(thread.low, thread.high)
    return spans[spans[:, 0] < spans[:, 1]].tolist()


def _sleeve(thread: Thread, low: float, high: float) -> kernel.Body:
    inner = _INSIDE_FACETS * thread.least_hole / 2 - COAXIAL
    outer = thread.diameter / 2 + _OUTSIDE
    profile = np.array([(inner, low), (outer, low), (outer, high), (inner, high)])
    return kernel.revolution(profile, _SLEEVE_SEGMENTS, 360)

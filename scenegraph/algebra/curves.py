"""Curves through poses at given times."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.support.types import Floats, Ints


def through(times: Floats, keys: Floats, at: Floats) -> Floats:
    """Pairs (7, at) on a curve through pairs (7, times), with no jump in velocity or spin.

    Each span is a cubic Bézier curve; the rotation's is built from arcs in place of lines, as
    Shoemake does. Two keys give a straight line and one arc, at an even speed.
    """
    if len(times) == 1:
        return np.repeat(keys, len(at), axis=1)
    i, t = _spans(times, at)
    u, r, dt = keys[:3], keys[3:], np.diff(times)
    velocity = _rates(np.diff(u) / dt, dt)
    # A turn's axis has the same coordinates in the frames at both of its ends, so the spins
    # on either side of a key can be averaged as they are.
    spin = _rates(arrays.turn_between(r[:, :-1], r[:, 1:]) / dt, dt)
    third = dt[i] / 3
    points = [
        u[:, i],
        u[:, i] + velocity[:, i] * third,
        u[:, i + 1] - velocity[:, i + 1] * third,
        u[:, i + 1],
    ]
    turns = [
        r[:, i],
        arrays.turned(r[:, i], spin[:, i] * third),
        arrays.turned(r[:, i + 1], -spin[:, i + 1] * third),
        r[:, i + 1],
    ]
    while len(points) > 1:
        points = [a * (1 - t) + b * t for a, b in pairwise(points)]
        turns = [arrays.slerp(a, b, t) for a, b in pairwise(turns)]
    return np.concatenate([points[0], turns[0]])


def along_arcs(times: Floats, rotations: Floats, at: Floats) -> Floats:
    """Rotation vectors (3, at) on the shortest arcs between rotation vectors (3, times)."""
    if len(times) == 1:
        return np.repeat(rotations, len(at), axis=1)
    i, t = _spans(times, at)
    r = arrays.turns(rotations)
    return arrays.rotation_vectors(arrays.slerp(r[:, i], r[:, i + 1], t))


def _spans(times: Floats, at: Floats) -> tuple[Ints, Floats]:
    """The span that each moment is in, and how far through it."""
    i = np.clip(np.searchsorted(times, at, side="right") - 1, 0, len(times) - 2)
    return i, np.clip((at - times[i]) / (times[i + 1] - times[i]), 0, 1)


def _rates(slopes: Floats, dt: Floats) -> Floats:
    """The rate at each key, from those of the spans on either side.

    It is held to 1.5 times the slower of them, so that two equal keys make a true pause.
    """
    before, after = slopes[:, :-1], slopes[:, 1:]
    inner = (before * dt[1:] + after * dt[:-1]) / (dt[1:] + dt[:-1])
    most = 1.5 * np.minimum(np.linalg.norm(before, axis=0), np.linalg.norm(after, axis=0))
    speed = np.linalg.norm(inner, axis=0)
    inner *= np.minimum(most / np.where(speed > 0, speed, 1), 1)
    return np.hstack([slopes[:, :1], inner, slopes[:, -1:]])

"""Curves through poses at given times."""

from itertools import pairwise

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.support.types import Floats, Ints


def through(times: Floats, keys: Floats, at: Floats) -> Floats:
    """Pairs (7, M) at the moments `at` (M,), on a curve through `keys` (7, K) at `times` (K,).

    The curve has no jump in velocity or spin. Each span is a cubic Bézier curve; the rotation's is
    built from arcs in place of lines, as Shoemake does. Two keys give a straight line and one arc,
    at an even speed.
    """
    if len(times) == 1:
        return np.repeat(keys, len(at), axis=1)
    all_points, all_rotations = control_points(times, keys)
    span, t = spans_at(times, at)
    points, rotations = list(all_points[:, :, span]), list(all_rotations[:, :, span])
    # De Casteljau's algorithm: interpolate between neighbours until one is left.
    while len(points) > 1:
        points = [a * (1 - t) + b * t for a, b in pairwise(points)]
        rotations = [arrays.slerp(a, b, t) for a, b in pairwise(rotations)]
    return np.concatenate([points[0], rotations[0]])


def control_points(times: Floats, keys: Floats) -> tuple[Floats, Floats]:
    """The four points (4, 3, spans) and quaternions (4, 4, spans) of each span of `through`."""
    u, r = keys[:3], keys[3:]
    durations = np.diff(times)
    velocity = _rates_at_keys(np.diff(u) / durations, durations)
    # A turn's axis has the same coordinates in the frames at both of its ends, so the spins
    # on either side of a key can be averaged as they are.
    spin = _rates_at_keys(arrays.turn_between(r[:, :-1], r[:, 1:]) / durations, durations)

    start, end = slice(None, -1), slice(1, None)
    third = durations / 3
    points = [
        u[:, start],
        u[:, start] + velocity[:, start] * third,
        u[:, end] - velocity[:, end] * third,
        u[:, end],
    ]
    rotations = [
        r[:, start],
        arrays.turned(r[:, start], spin[:, start] * third),
        arrays.turned(r[:, end], -spin[:, end] * third),
        r[:, end],
    ]
    return np.array(points), np.array(rotations)


def along_arcs(times: Floats, rotations: Floats, at: Floats) -> Floats:
    """Rotation vectors (3, M) at the moments `at` (M,), on the shortest arcs between keys.

    The keys are the rotation vectors `rotations` (3, K), in degrees, at `times` (K,).
    """
    if len(times) == 1:
        return np.repeat(rotations, len(at), axis=1)
    start, t = spans_at(times, at)
    r = arrays.turns(rotations)
    return arrays.rotation_vectors(arrays.slerp(r[:, start], r[:, start + 1], t))


def spans_at(times: Floats, at: Floats) -> tuple[Ints, Floats]:
    """For each moment, the key that starts its span, and how far through it is, from 0 to 1."""
    last_passed = np.searchsorted(times, at, side="right") - 1
    start = np.clip(last_passed, 0, len(times) - 2)
    fraction = (at - times[start]) / (times[start + 1] - times[start])
    return start, np.clip(fraction, 0, 1)


def _rates_at_keys(span_rates: Floats, durations: Floats) -> Floats:
    """The rate (3, K) at each key, from the mean rates (3, K − 1) of the spans on either side.

    It is held to 1.5 times the slower of them, so that two equal keys make a true pause.
    """
    before, after = span_rates[:, :-1], span_rates[:, 1:]
    time_before, time_after = durations[:-1], durations[1:]
    # The slope of the parabola through three keys, at the middle one.
    inner = (before * time_after + after * time_before) / (time_after + time_before)

    speed_limit = 1.5 * np.minimum(np.linalg.norm(before, axis=0), np.linalg.norm(after, axis=0))
    speed = np.linalg.norm(inner, axis=0)
    inner *= np.minimum(speed_limit / np.where(speed > 0, speed, 1), 1)
    return np.hstack([span_rates[:, :1], inner, span_rates[:, -1:]])

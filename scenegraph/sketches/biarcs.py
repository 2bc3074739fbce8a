"""Arcs that follow a smooth curve, such as a spline or an ellipse, with no corner between them."""

from collections.abc import Callable

import numpy as np

from scenegraph.sketches.edges import TOLERANCE, Edges, Points, cross, dot, unit
from scenegraph.support.types import Floats

#: How far, in mm, the arcs may be from the curve.
CURVE_ERROR = 0.0008
_MOST_HALVINGS = 16
_CHECKED_AT = np.linspace(0, 1, 11)[1:-1, None]


def arcs_along(curve: Callable[[Floats], Points], knots: Floats) -> Edges:
    """For a curve that takes parameters (N,) to points, and is smooth between rising `knots`.

    Each stretch gets two arcs that match its ends and their directions, or else is halved.
    """
    firsts, lasts = knots[:-1], knots[1:]
    done_at, done = [], []
    for halvings in range(_MOST_HALVINGS + 1):
        step = 1e-5 * (lasts - firsts)
        starts, ends = curve(firsts), curve(lasts)
        # One-sided differences of the second order
        leaving = unit(4 * curve(firsts + step) - curve(firsts + 2 * step) - 3 * starts)
        arriving = unit(3 * ends - 4 * curve(lasts - step) + curve(lasts - 2 * step))
        one, other = _biarcs(starts, leaving, ends, arriving)

        samples = curve((firsts + _CHECKED_AT * (lasts - firsts)).ravel()).reshape(-1, len(firsts))
        with np.errstate(all="ignore"):
            errors = np.minimum(one.distance(samples), other.distance(samples)).max(axis=0)
        is_speck = np.abs(samples - starts).max(axis=0) < CURVE_ERROR / 2
        is_line = is_speck | (halvings == _MOST_HALVINGS)
        is_shallow = np.abs([one.bulge, other.bulge]).max(axis=0) < 1
        is_fit = (errors < CURVE_ERROR) & is_shallow & ~is_line

        middles = (firsts + lasts) / 2
        done += [one[is_fit], other[is_fit], Edges(starts, ends, np.zeros(len(starts)))[is_line]]
        done_at += [firsts[is_fit], middles[is_fit], firsts[is_line]]
        is_left = ~is_fit & ~is_line
        firsts = np.append(firsts[is_left], middles[is_left])
        lasts = np.append(middles[is_left], lasts[is_left])
        if not len(firsts):
            break
    edges = Edges.joined(done)[np.argsort(np.concatenate(done_at))]
    is_flat = np.abs(edges.bulge) < np.maximum(1e-6, TOLERANCE / np.abs(edges.chord).clip(min=1e-9))
    return Edges(edges.start, edges.end, np.where(is_flat, 0, edges.bulge))[edges.chord != 0]


def bezier_arcs(controls: list[complex]) -> Edges:
    """For a Bézier curve of any degree."""

    def curve(shares: Floats) -> Points:
        points = np.array(controls)[:, None]
        while len(points) > 1:
            points = points[:-1] * (1 - shares) + points[1:] * shares
        return points[0]

    return arcs_along(curve, np.array([0.0, 1.0]))


def _biarcs(start: Points, leaving: Points, end: Points, arriving: Points) -> tuple[Edges, Edges]:
    """The two arcs between points with given directions whose tangents are equally long."""
    chord = end - start
    along, spread = dot(chord, leaving + arriving), 2 - 2 * dot(leaving, arriving)
    with np.errstate(all="ignore"):
        tangent = dot(chord, chord) / (along + np.sqrt(along**2 + spread * dot(chord, chord)))
        joint = (start + end + tangent * (leaving - arriving)) / 2
        first = np.arctan2(cross(leaving, joint - start), dot(leaving, joint - start))
        second = np.arctan2(cross(end - joint, arriving), dot(end - joint, arriving))
    return Edges(start, joint, np.tan(first / 2)), Edges(joint, end, np.tan(second / 2))

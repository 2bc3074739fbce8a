"""Where edges meet, and which points are the same."""

from typing import NamedTuple

import numpy as np

from scenegraph.meshes import box_pairs
from scenegraph.sketches.edges import TOLERANCE, Edges, Points, cross, dot, unit
from scenegraph.support.grouping import components
from scenegraph.support.types import Floats, Ints

#: Up to this many boxes, trying every pair is quicker than a tree.
_FEW = 200


class Meetings(NamedTuple):
    """N points, each of which is on two edges."""

    one: Ints
    other: Ints
    points: Points


def meetings(edges: Edges, tolerance: float) -> Meetings:
    """Where two edges cross or touch, and where one ends on another, as neighbours do."""
    one, other = _near_pairs(edges.boxes, tolerance)
    a, b = edges[one], edges[other]
    points = np.vstack([a.start, a.end, b.start, b.end, whole_crossings(a, b, tolerance)])
    with np.errstate(invalid="ignore"):
        is_on_both = (a.distance(points) <= tolerance) & (b.distance(points) <= tolerance)
    _, pair = np.nonzero(is_on_both)
    return Meetings(one[pair], other[pair], points[is_on_both])


def whole_crossings(a: Edges, b: Edges, tolerance: float) -> Points:
    """(2, N): where the whole line or circle of each of some edges meets that of another, or NaN.

    Curves that are within the tolerance of touching meet in one point.
    """
    with np.errstate(all="ignore"):
        is_parallel = np.abs(cross(unit(a.chord), unit(b.chord))) < 1e-12
        share = cross(b.start - a.start, b.chord) / cross(a.chord, b.chord)
        of_lines = np.where(is_parallel, np.nan, a.start + share * a.chord)
        of_mixed = np.where(a.is_arc, _on_line(b, a, tolerance), _on_line(a, b, tolerance))
        of_arcs = _on_circle(a, b, tolerance)
    return np.where(a.is_arc != b.is_arc, of_mixed, np.where(a.is_arc, of_arcs, of_lines))


def corner_crossings(a: Edges, b: Edges, sense: Floats) -> Points:
    """Of the `whole_crossings` of each two edges, that at which `a` turns into `b`; or NaN.

    The turn is to the left where `sense` (N,) is positive, and else to the right.
    """
    crossings = whole_crossings(a, b, TOLERANCE / 100)
    turns = cross(a.direction_near(crossings), b.direction_near(crossings)) * sense
    return np.where(turns[0] >= turns[1], crossings[0], crossings[1])


def nearest_crossing(a: Edges, b: Edges, to: Points) -> Points:
    """Of the `whole_crossings` of each two edges, the one nearer to a point; or NaN."""
    one, other = whole_crossings(a, b, TOLERANCE)
    return np.where(np.abs(one - to) <= np.abs(other - to), one, other)


def _on_line(lines: Edges, arcs: Edges, tolerance: float) -> Points:
    along = unit(lines.chord)
    foot = lines.start + dot(arcs.center - lines.start, along) * along
    height = np.abs(arcs.center - foot)
    half_chord = np.sqrt((arcs.radius - height) * (arcs.radius + height))
    half_chord[np.abs(arcs.radius - height) <= tolerance] = 0
    return foot + np.array([[1], [-1]]) * half_chord * along


def _on_circle(a: Edges, b: Edges, tolerance: float) -> Points:
    apart = np.abs(b.center - a.center)
    toward = np.where(apart > tolerance, (b.center - a.center) / apart, np.nan)
    together, difference = a.radius + b.radius, a.radius - b.radius
    along = (apart + together * difference / apart) / 2
    half_chord = np.sqrt((a.radius - along) * (a.radius + along))
    touches = np.minimum(np.abs(apart - together), np.abs(apart - np.abs(difference))) <= tolerance
    half_chord[touches] = 0
    along = np.where(touches, np.sign(along) * a.radius, along)
    return a.center + (along + np.array([[1j], [-1j]]) * half_chord) * toward


def clustered(points: Points, tolerance: float) -> Ints:
    """For each point, the first of those that a chain of steps within the tolerance joins it to."""
    distinct, first_at, copy_of = np.unique(points, return_index=True, return_inverse=True)
    coordinates = np.array([distinct.real, distinct.imag])
    one, other = _near_pairs(np.array([coordinates, coordinates]), tolerance)
    is_near = np.abs(distinct[one] - distinct[other]) <= tolerance
    labels = components(len(points), first_at[one[is_near]], first_at[other[is_near]])
    return labels[first_at[copy_of]]


def _near_pairs(boxes: Floats, gap: float) -> tuple[Ints, Ints]:
    """The indices i < j of every two boxes (low high, x y, N) that are within a gap."""
    lows, highs = boxes[0] - gap, boxes[1] + gap
    if lows.shape[1] <= _FEW:
        overlaps = (lows[:, :, None] <= highs[:, None]).all(axis=0)
        one, other = np.nonzero(np.triu(overlaps & overlaps.T, 1))
        return one, other
    flat = np.zeros((1, lows.shape[1]))
    return box_pairs.overlapping_pairs(np.array([[*lows, *flat], [*highs, *flat + 1]]))

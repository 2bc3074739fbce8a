"""The least distance between two trees, by branch and bound."""

import math
from typing import NamedTuple

import numpy as np

from scenegraph.meshes.kernels.boxes import (
    DEEPEST,
    box_of,
    gap_along,
    opens_first,
    placed_box,
    span_of,
    squared_gap,
)
from scenegraph.meshes.kernels.points import is_inside
from scenegraph.meshes.kernels.triangles import (
    NOWHERE,
    Triangle,
    heights,
    highest,
    lowest,
    nearest_between,
    normal_of,
    placed_triangle,
    triangle_of,
)
from scenegraph.meshes.kernels.vectors import (
    Placement,
    Vec,
    minus,
    placed,
    placement_of,
    put_row,
    row_of,
    squared_distance,
    unit,
    unplaced,
)
from scenegraph.support.compiling import helper, kernel
from scenegraph.support.types import Bools, Floats, Ints

#: A pair is passed over unless it could be nearer than the best by this share. So two flat faces
#: are done with at their first triangles.
_GAIN = 1e-11
_NO_AXIS = (0.0, 0.0, 0.0)

#: Its width, and its ends on the first thing and on the second.
type Gap = tuple[float, Vec, Vec]


class Tree(NamedTuple):
    """A mesh's arrays, as `boxes` describes them."""

    corners: Floats
    #: (F,): whether each triangle bounds the solid. The others are sheets.
    is_solid: Bools
    boxes: Floats
    spans: Ints
    #: (shells, 3): a point on each connected piece of the surface.
    probes: Floats


@kernel
def find_gaps(
    a: Tree,
    b: Tree,
    b_in_a: Floats,
    enough: float,
    gaps: Floats,
    on_a: Floats,
    on_b: Floats,
) -> None:
    """Lower each of `gaps` (N,) to the distance at the matrices `b_in_a` (N, 3, 4), if it is less.

    The nearest points then go in `on_a` and `on_b` (N, 3). The distance is zero if a probe of one
    tree is inside the other. A search ends once it has found `enough` or less.
    """
    pending = np.empty((2 * DEEPEST + 2, 2), np.int64)  # pairs of nodes
    pending_gaps = np.empty(2 * DEEPEST + 2, np.float64)
    scratch = np.empty(DEEPEST + 2, np.int64)
    for n in range(len(b_in_a)):
        placement = placement_of(b_in_a, n)
        gap, p, q = _least_gap(a, b, placement, gaps[n], enough, pending, pending_gaps)
        if gap > enough:
            is_buried, probe = buried_probe(a, b, placement, scratch)
            if is_buried:
                gap, p, q = 0.0, probe, probe
        gaps[n] = gap
        put_row(on_a, n, p)
        put_row(on_b, n, q)


@helper
def _least_gap(
    a: Tree,
    b: Tree,
    placement: Placement,
    bound: float,
    enough: float,
    pending: Ints,
    pending_gaps: Floats,
) -> Gap:
    """The least gap between two surfaces, if it is under `bound`. The nearer pair is opened first.

    Most pairs are dismissed along the *axis*, the direction of the least gap so far.
    """
    least = bound, NOWHERE, NOWHERE
    axis = _NO_AXIS
    pending[0, 0], pending[0, 1], pending_gaps[0], count = 0, 0, 0.0, 1
    while count and least[0] > enough:
        count -= 1
        to_beat = least[0] * (1 - _GAIN)
        if pending_gaps[count] >= to_beat:
            continue
        node_a, node_b = pending[count, 0], pending[count, 1]
        box_a = box_of(a.boxes, node_a)
        box_b = placed_box(placement, box_of(b.boxes, node_b))
        first_a, count_a = span_of(a.spans, node_a)
        first_b, count_b = span_of(b.spans, node_b)

        if count_a and count_b:
            for face_b in range(first_b, first_b + count_b):
                of_b = placed_triangle(placement, triangle_of(b.corners, face_b))
                for face_a in range(first_a, first_a + count_a):
                    of_a = triangle_of(a.corners, face_a)
                    gap = _triangle_gap(of_a, of_b, axis, to_beat)
                    if gap[0] < least[0]:
                        least = gap
                        to_beat = gap[0] * (1 - _GAIN)
                        axis = unit(minus(gap[2], gap[1])) if gap[0] > 0 else _NO_AXIS
            continue

        opens_a = opens_first(box_a, count_a, box_b, count_b)
        first_slot = count
        for child in range(2):
            if opens_a:
                node_a = first_a + child
                box_a = box_of(a.boxes, node_a)
            else:
                node_b = first_b + child
                box_b = placed_box(placement, box_of(b.boxes, node_b))
            lower_bound = gap_along(box_a, box_b, axis)
            if lower_bound >= to_beat:
                continue
            lower_bound = max(lower_bound, math.sqrt(squared_gap(box_a, box_b)))
            slot = count
            if count > first_slot and lower_bound > pending_gaps[first_slot]:
                pending[slot, 0], pending[slot, 1] = pending[first_slot, 0], pending[first_slot, 1]
                pending_gaps[slot] = pending_gaps[first_slot]
                slot = first_slot
            pending[slot, 0], pending[slot, 1], pending_gaps[slot] = node_a, node_b, lower_bound
            count += 1
    return least


@helper
def _triangle_gap(a: Triangle, b: Triangle, axis: Vec, bound: float) -> Gap:
    """The gap between two triangles; infinite, if it is soon seen not to be under `bound`."""
    none = math.inf, NOWHERE, NOWHERE
    if lowest(heights(b, a, axis)) - highest(heights(a, a, axis)) >= bound:
        return none
    normal_a, normal_b = normal_of(a), normal_of(b)
    for height in heights(a, b, normal_b), heights(b, a, normal_a):
        if max(lowest(height), -highest(height)) >= bound:
            return none
    on_a, on_b = nearest_between(a, normal_a, b, normal_b)
    return math.sqrt(squared_distance(on_a, on_b)), on_a, on_b


@helper
def buried_probe(a: Tree, b: Tree, placement: Placement, scratch: Ints) -> tuple[bool, Vec]:
    """Whether a probe of either tree is inside the other, and that probe."""
    for k in range(len(a.probes) + len(b.probes)):
        if k < len(a.probes):
            probe = row_of(a.probes, k)
            other, in_other = b, unplaced(placement, probe)
        else:
            probe = placed(placement, row_of(b.probes, k - len(a.probes)))
            other, in_other = a, probe
        if is_inside(other.corners, other.is_solid, other.boxes, other.spans, in_other, scratch):
            return True, probe
    return False, NOWHERE

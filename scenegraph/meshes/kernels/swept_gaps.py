"""Proving that two trees stay apart while one moves against the other, within some `Moves`.

This follows Schwarzer, Saha and Latombe, "Adaptive dynamic collision checking in configuration
spaces" (2005), but compares distance with travel for each pair of boxes or triangles, not once for
the two meshes. A pair is *cleared* if any of these holds:

    their gap is wider than either can travel
    a plane that is fixed to one of them stays ahead of the other
    their `shadows` are apart

So a pin can be cleared in its bore by shadows, while the arm round it is cleared by its distance.
"""

import math
from typing import NamedTuple

import numpy as np

from scenegraph.meshes.kernels.boxes import (
    DEEPEST,
    Box,
    box_of,
    gap_along,
    opens_first,
    placed_box,
    span_of,
    squared_gap,
)
from scenegraph.meshes.kernels.gaps import Gap, Tree, buried_probe
from scenegraph.meshes.kernels.shadows import (
    boxes_cast_apart,
    is_symmetric,
    is_turning,
    measure_radii,
    symmetry_of,
    triangles_cast_apart,
)
from scenegraph.meshes.kernels.travel import FORWARDS, Moves, advance, travel
from scenegraph.meshes.kernels.triangles import (
    NOWHERE,
    Triangle,
    nearest_between,
    normal_of,
    placed_triangle,
    triangle_of,
)
from scenegraph.meshes.kernels.vectors import (
    ZERO,
    Placement,
    Vec,
    along,
    direction_of,
    dot,
    length,
    minus,
    placement_of,
    put_row,
    squared_distance,
)
from scenegraph.support.compiling import helper, kernel, routine
from scenegraph.support.types import Bools, Floats, Ints

#: The least open gap only guides the caller, so a pair must be nearer by this factor to matter.
_NEARER = 0.8
#: The far corners of long triangles travel more than their near ones. So a pair of them is cut up,
#: this many times at most, while its nearest points need no more than this share of their gap.
_MOST_CUTS = 48
_WORTH_CUTTING = 0.75
#: Two triangles take about as long as this many pairs of boxes.
_TRIANGLE_STEPS = 3
#: After so many steps, trees whose gap is this share of the smaller's size may be given up.
_PATIENCE = 2000
_WELL_APART = 0.01
_UNMOVED = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0), ZERO


class OpenGaps(NamedTuple):
    """For each of N cases, about the least gap among the pairs of triangles not cleared."""

    #: (N,): infinite if all are cleared, and under what is needed if the trees are that near now.
    distances: Floats
    #: (N, 3) each: that gap's ends.
    on_a: Floats
    on_b: Floats
    #: (N,): the work done, in pairs of boxes.
    steps: Ints
    #: (N,): false where the search was given up. The gap is then the least that it met, or NaN.
    is_complete: Bools


class _Scratch(NamedTuple):
    nodes: Ints  # pairs that wait
    lower_bounds: Floats  # of their gaps
    pieces_a: Floats  # (pieces, corner, x y z), of a pair of triangles that is being cut up
    pieces_b: Floats
    radii_a: Floats  # (nodes, 2, 2), as `measure_radii` gives them
    radii_b: Floats


@kernel
def find_open_gaps(
    a: Tree, b: Tree, b_in_a: Floats, moves: Moves, needed: float, most_steps: int, found: OpenGaps
) -> None:
    """Fill in `found` for the matrices `b_in_a` (N, 3, 4), where a gap of `needed` must stay.

    A search is given up after `most_steps`.
    """
    scratch = _Scratch(
        np.empty((2 * DEEPEST + 2, 2), np.int64),
        np.empty(2 * DEEPEST + 2, np.float64),
        np.empty((_MOST_CUTS + 1, 3, 3), np.float64),
        np.empty((_MOST_CUTS + 1, 3, 3), np.float64),
        np.empty((len(a.spans), 2, 2), np.float64),
        np.empty((len(b.spans), 2, 2), np.float64),
    )
    ray_nodes = np.empty(DEEPEST + 2, np.int64)
    for n in range(len(b_in_a)):
        placement = placement_of(b_in_a, n)
        is_buried, probe = buried_probe(a, b, placement, ray_nodes)
        gap, steps, is_complete = (0.0, probe, probe), 0, True
        if not is_buried:
            gap, steps, is_complete = _least_open_gap(
                a, b, placement, moves, n, needed, most_steps, scratch
            )
        found.distances[n], found.steps[n], found.is_complete[n] = gap[0], steps, is_complete
        put_row(found.on_a, n, gap[1])
        put_row(found.on_b, n, gap[2])


@routine
def _least_open_gap(
    a: Tree,
    b: Tree,
    placement: Placement,
    moves: Moves,
    n: int,
    needed: float,
    most_steps: int,
    scratch: _Scratch,
) -> tuple[Gap, int, bool]:
    """The gap, the steps taken, and whether that was all. The nearer boxes are opened first."""
    pending, lower_bounds, _, _, radii_a, radii_b = scratch
    symmetry = symmetry_of(moves.symmetries, n)
    has_radii = False
    least = math.inf, NOWHERE, NOWHERE
    nearest = math.nan, NOWHERE, NOWHERE  # of all the triangles so far, cleared or not
    pending[0, 0], pending[0, 1], lower_bounds[0], count = 0, 0, 0.0, 1
    steps = 0
    size = min(length(box_of(a.boxes, pending[0, 0])[4]), length(box_of(b.boxes, pending[0, 1])[4]))
    while count and least[0] >= needed:
        if steps >= most_steps:
            return (least if least[0] < math.inf else nearest), steps, False
        count -= 1
        to_beat = max(_NEARER * least[0], needed)
        if lower_bounds[count] >= to_beat:
            continue
        node_a, node_b = pending[count, 0], pending[count, 1]
        # Radii are measured once the search has taken about as long as that will.
        if not has_radii and is_turning(symmetry) and steps > len(a.corners) + len(b.corners):
            for tree, place, radii in (a, _UNMOVED, radii_a), (b, placement, radii_b):
                measure_radii(symmetry, tree.corners, tree.spans, place, radii)
            has_radii = True
        if has_radii and _are_apart(radii_a, node_a, radii_b, node_b, needed):
            continue
        box_a = box_of(a.boxes, node_a)
        box_b = placed_box(placement, box_of(b.boxes, node_b))
        steps += 1
        if _clears_boxes(moves, n, box_a, box_b, lower_bounds[count], needed):
            continue
        first_a, count_a = span_of(a.spans, node_a)
        first_b, count_b = span_of(b.spans, node_b)

        if count_a and count_b:
            for face_b in range(first_b, first_b + count_b):
                of_b = placed_triangle(placement, triangle_of(b.corners, face_b))
                for face_a in range(first_a, first_a + count_a):
                    of_a = triangle_of(a.corners, face_a)
                    gap, is_open, pieces = _open_gap(moves, n, of_a, of_b, needed, to_beat, scratch)
                    steps += _TRIANGLE_STEPS * pieces
                    if is_open and gap[0] < least[0]:
                        least = gap
                    if not gap[0] >= nearest[0]:
                        nearest = gap
            if steps > _PATIENCE and _is_better_split(moves, n, nearest, size, needed):
                most_steps = 0
            continue

        opens_a = opens_first(box_a, count_a, box_b, count_b)
        for child in range(2):
            if opens_a:
                node_a = first_a + child
                box_a = box_of(a.boxes, node_a)
            else:
                node_b = first_b + child
                box_b = placed_box(placement, box_of(b.boxes, node_b))
            lower_bound = math.sqrt(squared_gap(box_a, box_b))
            slot = count
            if child and lower_bound > lower_bounds[count - 1]:
                slot = count - 1
                pending[count, 0], pending[count, 1] = pending[slot, 0], pending[slot, 1]
                lower_bounds[count] = lower_bounds[slot]
            pending[slot, 0], pending[slot, 1], lower_bounds[slot] = node_a, node_b, lower_bound
            count += 1
    return least, steps, True


@routine
def _is_better_split(moves: Moves, n: int, nearest: Gap, size: float, needed: float) -> bool:
    """Whether the trees are well apart, but travel about as far, so that few boxes are cleared.

    Several shorter moves are then far quicker to prove than this one.
    """
    if is_symmetric(symmetry_of(moves.symmetries, n)):
        return False
    room = nearest[0] - needed
    return room > _WELL_APART * size and travel(moves, n, nearest[2], size, FORWARDS) > room / 2


@helper
def _are_apart(radii_a: Floats, node_a: int, radii_b: Floats, node_b: int, needed: float) -> bool:
    gap = 0.0
    for kind in range(2):
        gap = max(gap, radii_a[node_a, kind, 0] - radii_b[node_b, kind, 1])
        gap = max(gap, radii_b[node_b, kind, 0] - radii_a[node_a, kind, 1])
    return gap >= needed


@routine
def _clears_boxes(moves: Moves, n: int, a: Box, b: Box, gap: float, needed: float) -> bool:
    """Whether two boxes, which are at least `gap` apart, stay `needed` apart."""
    if gap > needed:
        is_a_smaller = dot(a[4], a[4]) < dot(b[4], b[4])
        small, large = (a, b) if is_a_smaller else (b, a)
        radius = length(small[4])
        if gap - travel(moves, n, small[0], radius, is_a_smaller) >= needed:
            return True
        widest, across = -math.inf, ZERO
        for axis in large[1], large[2], large[3]:
            outward = axis if dot(axis, minus(small[0], large[0])) > 0 else minus(ZERO, axis)
            width = gap_along(large, small, outward)
            if width > widest:
                widest, across = width, outward
        if widest - advance(moves, n, small[0], radius, across, is_a_smaller) >= needed:
            return True
    return boxes_cast_apart(symmetry_of(moves.symmetries, n), a, b, needed)


@routine
def _open_gap(
    moves: Moves, n: int, a: Triangle, b: Triangle, needed: float, bound: float, scratch: _Scratch
) -> tuple[Gap, bool, int]:
    """The gap between two triangles, whether it is open, and how many pairs of pieces were tried.

    It is not open if they are cleared, or if it is not under `bound`.
    """
    pieces_a, pieces_b = scratch.pieces_a, scratch.pieces_b
    count, cuts, tried = 1, 0, 0
    _store(pieces_a, 0, a)
    _store(pieces_b, 0, b)
    whole = math.inf, NOWHERE, NOWHERE
    while count:
        count -= 1
        tried += 1
        a, b = triangle_of(pieces_a, count), triangle_of(pieces_b, count)
        normal_a, normal_b = normal_of(a), normal_of(b)
        on_a, on_b = nearest_between(a, normal_a, b, normal_b)
        gap = math.sqrt(squared_distance(on_a, on_b))
        if tried == 1:
            whole = gap, on_a, on_b
            if not needed <= gap < bound:
                return whole, gap < needed, tried

        across = direction_of(minus(on_b, on_a))
        if _clears_triangles(moves, n, a, b, gap, (across, normal_a, normal_b), needed):
            continue
        if tried == 1 and triangles_cast_apart(symmetry_of(moves.symmetries, n), a, b, needed):
            continue
        closing = advance(moves, n, on_b, 0.0, across, FORWARDS)
        if cuts == _MOST_CUTS or closing > _WORTH_CUTTING * (gap - needed):
            return whole, True, tried
        _cut(pieces_a, pieces_b, count, a, b)
        count, cuts = count + 2, cuts + 1
    return whole, False, tried


@routine
def _clears_triangles(
    moves: Moves,
    n: int,
    a: Triangle,
    b: Triangle,
    gap: float,
    directions: tuple[Vec, Vec, Vec],
    needed: float,
) -> bool:
    """Whether two triangles stay `needed` apart, by their travel or across some planes.

    The `directions` are that of their gap, from `a` to `b`, and then the normal of each.
    """
    for backwards in False, True:
        still, moving = (b, a) if backwards else (a, b)
        furthest = 0.0
        for corner in moving:
            furthest = max(furthest, travel(moves, n, corner, 0.0, backwards))
        if gap - furthest >= needed:
            return True

        toward_moving = minus(ZERO, directions[0]) if backwards else directions[0]
        normal = directions[2] if backwards else directions[1]
        if dot(normal, toward_moving) < 0:
            normal = minus(ZERO, normal)
        for direction in toward_moving, normal:
            plane = max(
                max(dot(direction, still[0]), dot(direction, still[1])), dot(direction, still[2])
            )
            stays_ahead = True
            for corner in moving:
                lead = dot(direction, corner) - plane - needed
                if not (lead >= 0 and lead >= advance(moves, n, corner, 0.0, direction, backwards)):
                    stays_ahead = False
                    break
            if stays_ahead:
                return True
    return False


@helper
def _store(pieces: Floats, slot: int, triangle: Triangle) -> None:
    for k in range(3):
        pieces[slot, k, 0], pieces[slot, k, 1], pieces[slot, k, 2] = triangle[k]


@routine
def _cut(pieces_a: Floats, pieces_b: Floats, slot: int, a: Triangle, b: Triangle) -> None:
    """Put two pairs in place of one, by halving the longest edge of either triangle."""
    longest, cuts_a, edge = -1.0, True, 0
    for k in range(6):
        triangle = a if k < 3 else b
        size = squared_distance(triangle[k % 3 - 1], triangle[k % 3])
        if size > longest:
            longest, cuts_a, edge = size, k < 3, k % 3
    triangle = a if cuts_a else b
    start, end, opposite = triangle[edge - 1], triangle[edge], triangle[edge - 2]
    middle = along(start, minus(end, start), 0.5)
    for side in range(2):
        half = (opposite, middle, end) if side else (opposite, start, middle)
        _store(pieces_a, slot + side, half if cuts_a else a)
        _store(pieces_b, slot + side, b if cuts_a else half)

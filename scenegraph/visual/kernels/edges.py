"""Edge detection: which neighbouring samples have a line between them."""

import math

import numpy as np
from numpy.typing import NDArray

from scenegraph.support.compiling import helper, kernel
from scenegraph.support.types import Floats, Ints

#: The opacity of each kind of line.
_BOLD = 235
_FINE = 200
#: Normals that differ by more than this angle make a crease.
_COS_CREASE = math.cos(math.radians(24))

# The values that are interpolated across a triangle. The normal is three.
_Z, _Z_PER_PIXEL, _NORMAL = 0, 1, 2

#: The triangle that is seen at a sample, and the sample's row and column.
type _Sample = tuple[int, int, int]


@kernel
def mark_lines(runs: Ints, planes: Floats, parts: Ints, opacity: NDArray[np.uint8]) -> None:
    """Write the lines' opacity at each sample into `opacity` (height, width).

    `planes` is (triangles, 5, 3), for z, z per pixel and the normal. `parts` is (triangles + 1,),
    and its last is for the background. Triangles can differ only where a run meets the next, or
    lies under a run of the row above.
    """
    above = 0  # the run that is over the sample in hand
    for run in range(len(runs)):
        row, column, stop, triangle = runs[run, 0], runs[run, 1], runs[run, 2], runs[run, 3]
        if column > 0:
            before = runs[run - 1, 3], row, column - 1
            _mark(planes, parts, before, (triangle, row, column), opacity)
        while row > 0 and column < stop:
            other, other_stop = runs[above, 3], runs[above, 2]
            end = other_stop if other_stop < stop else stop
            if other != triangle:
                for each in range(column, end):
                    _mark(planes, parts, (other, row - 1, each), (triangle, row, each), opacity)
            column = end
            above += end == other_stop


@helper
def _mark(
    planes: Floats, parts: Ints, here: _Sample, there: _Sample, opacity: NDArray[np.uint8]
) -> None:
    """Mark two neighbouring samples, if there is a line between them."""
    if parts[here[0]] != parts[there[0]] or _is_step(planes, here, there):
        for _, row, column in (here, there):
            # A bold line is grown by a sample, downward and to the right.
            opacity[row, column] = _BOLD
            if row + 1 < opacity.shape[0]:
                opacity[row + 1, column] = _BOLD
            if column + 1 < opacity.shape[1]:
                opacity[row, column + 1] = _BOLD
    elif _is_crease(planes, here, there):
        for _, row, column in (here, there):
            if opacity[row, column] == 0:
                opacity[row, column] = _FINE


@helper
def _is_step(planes: Floats, here: _Sample, there: _Sample) -> bool:
    """Whether the depth jumps between a sample and the one to its right, or below it.

    On an unbroken surface the two triangles' planes meet between the samples. At a step, one plane
    is in front of the other at both.
    """
    direction = 1 if here[1] == there[1] else 2  # per column, or per row
    slope_here, slope_there = planes[here[0], _Z, direction], planes[there[0], _Z, direction]
    rise = _value(planes, there, _Z) - _value(planes, here, _Z)
    gap_here = rise - slope_there  # from this sample's plane to the neighbour's, at this sample
    gap_there = rise - slope_here  # and at the neighbour
    grazing = min(abs(slope_here), abs(slope_there))  # large where both are seen edge on
    threshold = 1.5 * _value(planes, here, _Z_PER_PIXEL) + grazing / 2
    steps_forward = gap_here > threshold and gap_there > threshold
    steps_back = gap_here < -threshold and gap_there < -threshold
    return steps_forward or steps_back


@helper
def _is_crease(planes: Floats, here: _Sample, there: _Sample) -> bool:
    """Whether the normals at two samples, of any length, are more than the crease angle apart."""
    a_dot_b = a_dot_a = b_dot_b = 0.0
    for axis in range(_NORMAL, _NORMAL + 3):
        a, b = _value(planes, here, axis), _value(planes, there, axis)
        a_dot_b += a * b
        a_dot_a += a * a
        b_dot_b += b * b
    return a_dot_b < _COS_CREASE * math.sqrt(a_dot_a * b_dot_b)


@helper
def _value(planes: Floats, sample: _Sample, value: int) -> float:
    triangle, row, column = np.uint64(sample[0]), sample[1], sample[2]
    at_row = planes[triangle, value, 0] + planes[triangle, value, 2] * row
    return at_row + planes[triangle, value, 1] * column

"""The oriented boxes of a tree, and lower bounds on the distance to what is in them.

A tree of M nodes is three arrays:

    corners (F, corner, x y z)   the triangles, in the order of the leaves
    boxes   (M, 4, 3)            each node's centre, x axis, y axis and half sizes
    spans   (M, 2)               a leaf's first triangle and their count; or a first child, and 0

Node 0 is the root, and a second child follows the first.
"""

from scenegraph.meshes.kernels.vectors import Placement, Vec, cross, dot, minus, placed, turned
from scenegraph.support.compiling import helper
from scenegraph.support.types import Floats, Ints

#: Its centre, its x, y and z axes, and its half sizes along them.
type Box = tuple[Vec, Vec, Vec, Vec, Vec]

#: No tree is deeper than this, so a search of two never has more than twice as many nodes pending.
DEEPEST = 96


@helper
def box_of(boxes: Floats, node: int) -> Box:
    """A node's box."""
    center = boxes[node, 0, 0], boxes[node, 0, 1], boxes[node, 0, 2]
    x = boxes[node, 1, 0], boxes[node, 1, 1], boxes[node, 1, 2]
    y = boxes[node, 2, 0], boxes[node, 2, 1], boxes[node, 2, 2]
    half_size = boxes[node, 3, 0], boxes[node, 3, 1], boxes[node, 3, 2]
    return center, x, y, cross(x, y), half_size


@helper
def span_of(spans: Ints, node: int) -> tuple[int, int]:
    """A node's first triangle or child, and its count of triangles."""
    return spans[node, 0] + 0, spans[node, 1] + 0  # widened to 64 bits, like every other index


@helper
def placed_box(placement: Placement, box: Box) -> Box:
    """A box under a placement."""
    center, x, y, _, half_size = box
    x, y = turned(placement, x), turned(placement, y)
    return placed(placement, center), x, y, cross(x, y), half_size


@helper
def on_axes(box: Box, vector: Vec) -> Vec:
    """A vector's components along a box's axes."""
    return dot(box[1], vector), dot(box[2], vector), dot(box[3], vector)


@helper
def reach(box: Box, direction: Vec) -> float:
    """How far a box reaches from its centre in a direction, times the length of that."""
    x, y, z = on_axes(box, direction)
    return dot((abs(x), abs(y), abs(z)), box[4])


@helper
def _squared_gap_to_aligned(box: Box, center: Vec, half_size: Vec) -> float:
    """From a box to another with the same axes."""
    x, y, z = on_axes(box, minus(center, box[0]))
    gaps = (
        max(abs(x) - box[4][0] - half_size[0], 0.0),
        max(abs(y) - box[4][1] - half_size[1], 0.0),
        max(abs(z) - box[4][2] - half_size[2], 0.0),
    )
    return dot(gaps, gaps)


@helper
def squared_gap_to_point(box: Box, point: Vec) -> float:
    """The square of a point's distance from a box."""
    return _squared_gap_to_aligned(box, point, (0.0, 0.0, 0.0))


@helper
def gap_along(a: Box, b: Box, direction: Vec) -> float:
    """How far `b` starts beyond the end of `a`, along a unit direction; negative if it does not."""
    return dot(minus(b[0], a[0]), direction) - reach(a, direction) - reach(b, direction)


@helper
def squared_gap(a: Box, b: Box) -> float:
    """A lower bound on the square of the distance between two boxes.

    It is from one box to that round the other on its own axes, whichever way gives more.
    """
    round_b = reach(b, a[1]), reach(b, a[2]), reach(b, a[3])
    round_a = reach(a, b[1]), reach(a, b[2]), reach(a, b[3])
    return max(_squared_gap_to_aligned(a, b[0], round_b), _squared_gap_to_aligned(b, a[0], round_a))


@helper
def opens_first(a: Box, count_a: int, b: Box, count_b: int) -> bool:
    """Whether a search goes on into the children of `a`, and not of `b`: the larger is opened.

    The counts are those of `spans`. The two are not both leaves.
    """
    return count_b > 0 or (count_a == 0 and dot(a[4], a[4]) > dot(b[4], b[4]))

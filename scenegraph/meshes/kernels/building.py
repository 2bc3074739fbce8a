"""Building a tree of oriented boxes, from the top down. See `boxes` for its arrays."""

import math

from scenegraph.meshes.kernels.boxes import DEEPEST, Box, box_of, on_axes, span_of
from scenegraph.meshes.kernels.triangles import highest, lowest, triangle_of
from scenegraph.meshes.kernels.vectors import Vec, along, cross, dot, minus, plus, unit
from scenegraph.support.compiling import helper, kernel
from scenegraph.support.types import Bools, Floats, Ints

#: Two triangles are mostly one quadrilateral, whose box is as tight as either's.
_MOST_IN_A_LEAF = 2
#: From this depth nodes are halved by count, which ends within 32 levels more.
_EVEN_FROM = DEEPEST - 32


@kernel
def build(corners: Floats, is_solid: Bools, boxes: Floats, spans: Ints, depths: Ints) -> int:
    """Fill in a tree, sorting `corners` and `is_solid` (F,) to match. Returns the count of nodes.

    `boxes`, `spans` and `depths`, which is scratch space, have room for 2F nodes.
    """
    spans[0, 0], spans[0, 1] = 0, len(corners)
    depths[0] = 0
    boxes[0, 1, 0], boxes[0, 1, 1], boxes[0, 1, 2] = 1.0, 0.0, 0.0
    boxes[0, 2, 0], boxes[0, 2, 1], boxes[0, 2, 2] = 0.0, 1.0, 0.0
    node, node_count = 0, 1
    while node < node_count:  # each starts with its triangles, and its parent's axes
        start, count = span_of(spans, node)
        end = start + count
        box = _tight_box(corners, start, end, box_of(boxes, node))
        _store(boxes, node, box)
        if count > _MOST_IN_A_LEAF:
            middle = _partition(corners, is_solid, start, end, box)
            if not start < middle < end or depths[node] >= _EVEN_FROM:
                middle = (start + end) // 2
            spans[node, 0], spans[node, 1] = node_count, 0
            for first, last in (start, middle), (middle, end):
                spans[node_count, 0], spans[node_count, 1] = first, last - first
                depths[node_count] = depths[node] + 1
                _store(boxes, node_count, box)
                node_count += 1
        node += 1
    return node_count


@helper
def _store(boxes: Floats, node: int, box: Box) -> None:
    center, x, y, _, half_size = box
    for k in range(3):
        boxes[node, 0, k] = center[k]
        boxes[node, 1, k] = x[k]
        boxes[node, 2, k] = y[k]
        boxes[node, 3, k] = half_size[k]


@helper
def _tight_box(corners: Floats, start: int, end: int, parent: Box) -> Box:
    """The box round some triangles: on their parent's axes, or lying flat on them if smaller.

    The flat one has their mean normal as its z axis, and an edge of the largest as its x axis.
    """
    normal_sum = (0.0, 0.0, 0.0)
    largest, largest_size = start, 0.0
    for n in range(start, end):
        p, q, r = triangle_of(corners, n)
        normal = cross(minus(q, p), minus(r, p))
        normal_sum = plus(normal_sum, normal)
        if dot(normal, normal) > largest_size:
            largest, largest_size = n, dot(normal, normal)
    inherited = _fitted(corners, start, end, parent[1], parent[2])
    if dot(normal_sum, normal_sum) <= 1e-12 * largest_size:  # a closed surface has no mean normal
        return inherited

    z = unit(normal_sum)
    edge = _middle_edge(corners, largest)
    y = cross(z, edge)
    if dot(y, y) <= 1e-6 * dot(edge, edge):
        return inherited
    y = unit(y)
    flat = _fitted(corners, start, end, cross(y, z), y)
    return flat if _size(flat) < _size(inherited) else inherited


@helper
def _size(box: Box) -> float:
    """An eighth of its area."""
    x, y, z = box[4]
    return x * y + y * z + z * x


@helper
def _middle_edge(corners: Floats, n: int) -> Vec:
    """A triangle's second longest edge: for half a rectangle, the rectangle's long side."""
    p, q, r = triangle_of(corners, n)
    one, two, three = minus(q, p), minus(r, q), minus(p, r)
    if dot(one, one) > dot(two, two):
        one, two = two, one
    if dot(three, three) > dot(two, two):
        return two
    return three if dot(three, three) > dot(one, one) else one


@helper
def _fitted(corners: Floats, start: int, end: int, x: Vec, y: Vec) -> Box:
    """The least box round some triangles that has two given axes."""
    z = cross(x, y)
    center = origin = triangle_of(corners, start)[0]
    low = (math.inf, math.inf, math.inf)
    high = (-math.inf, -math.inf, -math.inf)
    for n in range(start, end):
        p, q, r = triangle_of(corners, n)
        p, q, r = minus(p, origin), minus(q, origin), minus(r, origin)
        xs = dot(p, x), dot(q, x), dot(r, x)
        ys = dot(p, y), dot(q, y), dot(r, y)
        zs = dot(p, z), dot(q, z), dot(r, z)
        low = min(low[0], lowest(xs)), min(low[1], lowest(ys)), min(low[2], lowest(zs))
        high = max(high[0], highest(xs)), max(high[1], highest(ys)), max(high[2], highest(zs))
    half_size = along((0.0, 0.0, 0.0), minus(high, low), 0.5)
    middle = plus(low, half_size)
    center = along(along(along(center, x, middle[0]), y, middle[1]), z, middle[2])
    return center, x, y, z, half_size


@helper
def _position(corners: Floats, n: int, box: Box) -> Vec:
    """Three times a triangle's centre, in a box's frame."""
    p, q, r = triangle_of(corners, n)
    return on_axes(box, along(plus(plus(p, q), r), box[0], -3.0))


@helper
def _partition(corners: Floats, is_solid: Bools, start: int, end: int, box: Box) -> int:
    """Part some triangles at their mean, on the axis of most spread. Returns where they part."""
    total = squares = (0.0, 0.0, 0.0)
    for n in range(start, end):
        x, y, z = _position(corners, n, box)
        total = plus(total, (x, y, z))
        squares = plus(squares, (x * x, y * y, z * z))
    axis, widest = 0, -math.inf
    for k in range(3):
        spread = squares[k] - total[k] * total[k] / (end - start)
        if spread > widest:
            axis, widest = k, spread

    mean = total[axis] / (end - start)
    middle = start
    for n in range(start, end):
        if _position(corners, n, box)[axis] < mean:
            is_solid[n], is_solid[middle] = is_solid[middle], is_solid[n]
            for i in range(3):
                for k in range(3):
                    corners[n, i, k], corners[middle, i, k] = (
                        corners[middle, i, k],
                        corners[n, i, k],
                    )
            middle += 1
    return middle

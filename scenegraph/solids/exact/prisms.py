"""Cuts right through a plate, made in its sketch. That is quicker and surer than a boolean."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scenegraph.algebra.displacement import Displacement, translate
from scenegraph.sketches import arrangement
from scenegraph.sketches.edges import TOLERANCE, Edges
from scenegraph.sketches.region import Region
from scenegraph.solids.nodes import Box, Cone, CsgNode, SketchExtrusion
from scenegraph.solids.shape import Shape


class _Prism(NamedTuple):
    region: Region
    bottom: float  # its z, in mm
    top: float


def with_through_cuts_made(
    operands: Sequence[tuple[Shape, Displacement]],
) -> Sequence[tuple[Shape, Displacement]]:
    """The stock and tools of a difference, where upright prisms that pierce it are in the stock."""
    stock, *prisms = (_upright_prism(shape.node, pose) for shape, pose in operands)
    if stock is None:
        return operands
    holes, other_tools = [], []
    for prism, tool in zip(prisms, operands[1:], strict=True):
        if prism and prism.bottom < stock.bottom + TOLERANCE and prism.top > stock.top - TOLERANCE:
            holes.append(prism.region)
        else:
            other_tools.append(tool)
    if not holes:
        return operands
    plate = SketchExtrusion(arrangement.subtracted(stock.region, holes), stock.top - stock.bottom)
    return [(Shape(plate), translate(z=stock.bottom)), *other_tools]


def _upright_prism(node: CsgNode, pose: Displacement) -> _Prism | None:
    match node:
        case Box(size=(x, y, height)):
            region = Region.of([Edges.closed([0, x, complex(x, y), complex(0, y)])])
        case Cone(segments=None, height=height) if node.bottom_radius == node.top_radius:
            region = Region.of([Edges.circle(0, node.top_radius)])
        case SketchExtrusion(region=region, height=height) if node.is_prism():
            pass
        case _:
            return None
    matrix = pose.as_matrix()
    if np.abs(matrix[2, :2]).max() > 1e-12:
        return None
    is_turned_over = matrix[2, 2] < 0
    placed = region.mapped(complex(*matrix[:2, 0]), complex(*matrix[:2, 3]), mirrors=is_turned_over)
    bottom = matrix.item(2, 3) - height * is_turned_over
    return _Prism(placed, bottom, bottom + height)

"""Which shapes of a CSG tree have surfaces that their facets only stand for."""

import numpy as np

from scenegraph.meshes.mesh import CHORD_ERROR
from scenegraph.solids.nodes import (
    CsgNode,
    Hull,
    ImportedMesh,
    LinearMap,
    Loft,
    PathExtrusion,
    RoundNode,
    SketchExtrusion,
)
from scenegraph.solids.shape import Shape, operands_first
from scenegraph.support.types import Floats


def chord_errors(root: Shape) -> dict[Shape, float]:
    """For every shape of a tree, how far in mm its facets may be from its exact surfaces.

    It is zero where the facets are all that there is: a box, a hexagon, an STL, a hull of solids.
    """
    errors: dict[Shape, float] = {}
    for shape in operands_first([root]):
        node = shape.node
        below = max((errors[operand] for operand, _ in shape.operands), default=0.0)
        if isinstance(node, LinearMap):
            below *= _greatest_stretch(node.matrix)
        errors[shape] = 0.0 if isinstance(node, Hull) else max(below, _own_error(node))
    return errors


def _own_error(node: CsgNode) -> float:
    if isinstance(node, ImportedMesh):
        errors = (each.chord_error * _greatest_stretch(each.matrix) for each in node.originals)
        return max(errors, default=0.0)
    if isinstance(node, RoundNode):
        is_curved = node.segments is None
    elif isinstance(node, SketchExtrusion):
        is_curved = bool(node.region.edges.is_arc.any()) or not node.is_prism()
    elif isinstance(node, PathExtrusion):
        is_curved = bool(node.region.edges.is_arc.any()) or node.bend_radius > 0
    else:
        is_curved = isinstance(node, Loft)
    return CHORD_ERROR if is_curved else 0.0


def _greatest_stretch(matrix: Floats) -> float:
    return float(np.linalg.norm(matrix[:, :3], 2))

"""Evaluating a CSG tree to triangles, with Manifold.

A result is kept on its shape. A run of like operations, such as a loop of cuts, goes to the kernel
as one batch. Each walk has its own stack, because a user's tree may be thousands deep.
"""

import atexit
import weakref
from collections.abc import Sequence
from typing import Protocol, Self

import numpy as np

from scenegraph.algebra.displacement import Displacement
from scenegraph.meshes.mesh import DOUBLE, EMPTY, Mesh
from scenegraph.solids import flush, kernel
from scenegraph.solids.faceting import segments_for
from scenegraph.solids.nodes import (
    Box,
    Cone,
    CsgNode,
    Difference,
    Extrusion,
    Hull,
    ImportedMesh,
    Intersection,
    LinearMap,
    Loft,
    PathExtrusion,
    Revolution,
    SketchExtrusion,
    SketchRevolution,
    Sphere,
    Torus,
    Trim,
)
from scenegraph.solids.paths import Run, pieces_of
from scenegraph.solids.runs import operands_of_run
from scenegraph.solids.sketch_facets import mesh_of, polygons_of
from scenegraph.solids.skins import skin_of
from scenegraph.solids.surface import Surface, surface_of

#: The relative precision within which the pieces along a path are joined.
_PIECES_MEET = 1e-9


class Tree(Protocol):
    """What this evaluator needs of a `Shape`, where each member is described."""

    node: CsgNode
    precision: float
    flush_gap: float
    uses: int
    cached_body: kernel.Body
    cached_surface: Surface | None

    @property
    def operands(self) -> Sequence[tuple[Self, Displacement]]: ...
    def source(self) -> Tree: ...
    def require_closed(self) -> None: ...


#: Shapes, each with its pose in the frame of the operation that takes them.
type Batch = list[tuple[Tree, Displacement]]


def evaluate_surface(root: Tree) -> Surface:
    """The surface of a shape. An imported mesh, even scaled or mirrored, needs no body for it."""
    chain = [root]
    while chain[-1].cached_surface is None and isinstance(chain[-1].node, LinearMap):
        operand, _ = chain[-1].operands[0]
        chain.append(operand)
    for shape in reversed(chain):
        if shape.cached_surface is None:
            shape.cached_surface = _make_surface(shape)
    assert root.cached_surface is not None
    return root.cached_surface


def evaluate_body(root: Tree) -> kernel.Body:
    """The kernel's solid for a shape. Raises `NotClosedError` if an open mesh is in the tree."""
    # A shape is visited twice: first to find its batch, then to combine it, once it is evaluated.
    stack: list[tuple[Tree, Batch | None]] = [(root, None)]
    while stack:
        shape, batch = stack.pop()
        if shape.cached_body is not None:
            continue
        if batch is None:
            batch = _batch(shape)
            stack.append((shape, batch))
            needed = (operand for operand, _ in batch if operand.cached_body is None)
            if isinstance(shape.node, Hull):  # it takes the points of a mesh that has no body
                needed = (operand for operand in needed if not _has_sheets(operand))
            stack.extend((operand, None) for operand in needed)
        else:
            shape.cached_body = _make_body(shape, batch)
            _evaluated.add(shape)
    return root.cached_body


def _make_surface(shape: Tree) -> Surface:
    """The surface of a shape. That of a linear map's operand is already known."""
    node = shape.node
    if isinstance(node, ImportedMesh):
        return surface_of(node.as_read(), shape.precision)
    if isinstance(node, LinearMap):
        operand, pose = shape.operands[0]
        assert operand.cached_surface is not None
        return operand.cached_surface.transformed(
            lambda mesh: Mesh(pose.apply(mesh.vertices), mesh.faces).mapped(node.matrix)
        )
    return Surface.of_solid(kernel.to_mesh(evaluate_body(shape)))


def _make_body(shape: Tree, batch: Batch) -> kernel.Body:
    """The body of a shape, whose batch is already evaluated."""
    match node := shape.node:
        case Box():
            return kernel.box(node.size)
        case Cone():
            segments = node.segment_count()
            return kernel.cone(node.bottom_radius, node.top_radius, node.height, segments)
        case Extrusion():
            return kernel.extrusion(node.outline, node.holes, node.height)
        case Revolution():
            return _revolve(node)
        case Sphere() | Torus():
            return _revolve(node.faceted())
        case SketchExtrusion() if node.is_prism():
            return kernel.filled_prism(polygons_of(node.region), node.height)
        case SketchExtrusion() | Loft():
            return kernel.from_mesh(mesh_of(skin_of(node)))
        case SketchRevolution():
            polygons = polygons_of(node.region, doubly_curved=True)
            return kernel.filled_revolution(polygons, node.segment_count(), node.degrees)
        case PathExtrusion():
            return _along_path(node)
        case ImportedMesh() | LinearMap():
            shape.require_closed()
            return kernel.from_mesh(evaluate_surface(shape).solid)
        case Hull() if any(_has_sheets(operand) for operand, _ in batch):
            points = [pose.apply(evaluate_surface(each).mesh.vertices) for each, pose in batch]
            return kernel.hull_of_points(np.concatenate(points))
        case _:
            return _combine(shape, batch)


def _has_sheets(shape: Tree) -> bool:
    is_imported = isinstance(shape.source().node, ImportedMesh)
    return is_imported and len(evaluate_surface(shape).sheets.faces) > 0


def _revolve(node: Revolution) -> kernel.Body:
    return kernel.revolution(node.profile, node.segment_count(), node.degrees)


def _along_path(node: PathExtrusion) -> kernel.Body:
    """The union of its pieces, all of which have the same facets across."""
    polygons = polygons_of(node.region, doubly_curved=bool(node.bend_radius))
    bodies = []
    for piece in pieces_of(node):
        if isinstance(piece, Run):
            body = kernel.filled_prism(polygons, piece.length)
            for mitre in piece.mitres:
                body = kernel.trim(body, mitre.normal, mitre.offset)
        else:
            profile = polygons_of(piece.profile, doubly_curved=True)
            segments = segments_for(piece.profile.bounds[1, 0], doubly_curved=True)
            body = kernel.filled_revolution(profile, segments, piece.degrees)
        bodies.append(kernel.at_precision(kernel.moved(body, piece.pose), _PIECES_MEET))
    return kernel.at_precision(kernel.combine("union", bodies), DOUBLE)


def _batch(root: Tree) -> Batch:
    """The shapes to evaluate before `root`: the operands of the run of like operations it heads."""
    if isinstance(root.node, LinearMap):
        # It is made from its operand's mesh, which needs a body unless it was imported.
        return [] if isinstance(root.source().node, ImportedMesh) else list(root.operands)
    if isinstance(root.node, Trim):
        return list(root.operands)
    return operands_of_run(root, lambda shape: shape.cached_body is not None)


def _combine(shape: Tree, batch: Batch) -> kernel.Body:
    """The body of a boolean, hull or trim."""
    node = shape.node
    # An empty operand in a batch can crash manifold3d 4.0, so none is passed to it.
    if _is_plainly_empty(node, batch):
        return kernel.from_mesh(EMPTY)
    batch = [(operand, pose) for operand, pose in batch if not operand.cached_body.is_empty()]

    precision = _kernel_precision(shape, batch)
    distinct = dict.fromkeys(operand for operand, _ in batch)
    prepared = {each: kernel.at_precision(each.cached_body, precision) for each in distinct}
    bodies = [kernel.moved(prepared[operand], pose) for operand, pose in batch]
    if isinstance(node, Trim):
        return kernel.trim(bodies[0], node.normal, node.offset)
    return kernel.combine(node.kind, bodies)


def _is_plainly_empty(node: CsgNode, batch: Batch) -> bool:
    """Whether the empty operands alone make the result empty."""
    is_empty = (operand.cached_body.is_empty() for operand, _ in batch)
    if isinstance(node, Intersection):
        return any(is_empty)
    if isinstance(node, Difference):
        return next(is_empty)  # the stock
    return all(is_empty)


def _kernel_precision(shape: Tree, batch: Batch) -> float:
    """The relative precision at which the kernel keeps to a shape's flush gap."""
    if not shape.flush_gap:
        return DOUBLE
    # The result lies within its stock, within each operand, or else within all of them together.
    bounding = batch[:1] if isinstance(shape.node, Difference) else batch
    reaches = [kernel.reach(kernel.moved(operand.cached_body, pose)) for operand, pose in bounding]
    reach = min(reaches) if isinstance(shape.node, Intersection) else max(reaches)
    return flush.relative_precision(shape.flush_gap, reach)


_evaluated: weakref.WeakSet[Tree] = weakref.WeakSet()


@atexit.register
def _release_bodies() -> None:
    """The kernel prints a long report of leaks if any of its objects outlives the interpreter."""
    for shape in list(_evaluated):
        shape.cached_body = None

"""Evaluating a CSG tree to exact surfaces. What has none is taken from Manifold, as flat faces."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeBox,
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakeCylinder,
    BRepPrimAPI_MakePrism,
    BRepPrimAPI_MakeRevol,
    BRepPrimAPI_MakeSphere,
    BRepPrimAPI_MakeTorus,
)
from OCP.gp import gp, gp_Ax2, gp_Dir, gp_Pnt, gp_Vec

from scenegraph.algebra.displacement import Displacement, rotate
from scenegraph.algebra.vector import X, Z
from scenegraph.meshes.flat_faces import flatness, polyhedron_of
from scenegraph.meshes.mesh import DOUBLE
from scenegraph.sketches import arrangement
from scenegraph.sketches.edges import Edges, as_points
from scenegraph.sketches.region import Region
from scenegraph.solids.exact import flat, occt, walls
from scenegraph.solids.exact.occt import Brep, NotExactError
from scenegraph.solids.exact.prisms import with_through_cuts_made
from scenegraph.solids.nodes import (
    Box,
    Cone,
    Difference,
    ImportedMesh,
    Intersection,
    LinearMap,
    Loft,
    Original,
    PathExtrusion,
    Revolution,
    SketchExtrusion,
    SketchRevolution,
    Sphere,
    Torus,
    Trim,
    Union,
)
from scenegraph.solids.opencascade import bodies, compound, tessellate
from scenegraph.solids.paths import Run, pieces_of
from scenegraph.solids.roundness import chord_errors
from scenegraph.solids.runs import operands_of_run
from scenegraph.solids.shape import Shape
from scenegraph.solids.skins import skin_of
from scenegraph.solids.surface import surface_of

#: OpenCASCADE's booleans take minutes on a mesh with many more flat faces than this.
MOST_FLAT_FACES = 5000

_Batch = Sequence[tuple[Shape, Displacement]]


class Method(NamedTuple):
    """Choices that do not change a result, but on which OpenCASCADE's success may turn."""

    #: Faces within this many mm are flush.
    gap: float = 0.0
    #: How far, in degrees, a round primitive's seam is turned from +X. A sphere's axis is too.
    seam: float = 0.0
    #: Whether a run of booleans is done one at a time, with faces merged after each.
    stepwise: bool = False
    #: Whether cuts right through a plate are made in its sketch.
    cuts_in_sketch: bool = False


class Evaluator:
    """Evaluates one tree by one method."""

    def __init__(self, root: Shape, method: Method) -> None:
        self._root = root
        self._method = method
        self._gap = max(method.gap, root.flush_gap)
        self._chord_errors = chord_errors(root)
        self._breps: dict[Shape, Brep] = {}
        #: The surfaces that imported parts came with, as far as they have been met.
        self.originals: list[Brep] = []
        #: Whether the result is such surfaces, only moved, scaled or mirrored.
        self.is_as_it_came = False

    def brep(self) -> Brep:
        """The root's solids. The walk has its own stack, since a tree may be thousands deep."""
        stack: list[tuple[Shape, _Batch | None]] = [(self._root, None)]
        while stack:
            shape, batch = stack.pop()
            if shape in self._breps:
                continue
            if batch is None:
                batch = self._batch(shape)
                stack += [(shape, batch), *((operand, None) for operand, _ in batch)]
            else:
                operands = [occt.moved(self._breps[each], pose) for each, pose in batch]
                self._breps[shape] = self._made(shape, operands)
        return self._breps[self._root]

    def _is_flat(self, shape: Shape) -> bool:
        return self._chord_errors.get(shape) == 0  # a plate that was cut here is not listed

    def _batch(self, shape: Shape) -> _Batch:
        if self._is_flat(shape):
            return []
        if not isinstance(shape.node, Union | Intersection | Difference):
            return shape.operands
        run = operands_of_run(shape, self._is_flat)
        if isinstance(shape.node, Difference) and self._method.cuts_in_sketch:
            return with_through_cuts_made(run)
        return run

    def _made(self, shape: Shape, operands: list[Brep]) -> Brep:
        match node := shape.node:
            case Box():
                return BRepPrimAPI_MakeBox(*node.size).Shape()
            case _ if self._is_flat(shape):
                return _faceted(shape)
            case Cone() | Torus():
                return occt.moved(_round_primitive(node), rotate(Z, self._method.seam))
            case Sphere():
                turn = rotate((1, 2, 3), self._method.seam)
                return occt.moved(BRepPrimAPI_MakeSphere(node.radius).Shape(), turn)
            case Revolution():
                ring = Edges.closed(as_points(node.profile))
                return _revolved(arrangement.filled(ring, arrangement.non_zero), node.degrees)
            case SketchRevolution():
                return _revolved(node.region, node.degrees)
            case SketchExtrusion() if node.is_prism():
                return _prism(node.region, node.height)
            case SketchExtrusion() | Loft():
                return walls.solid_of(skin_of(node))
            case PathExtrusion():
                return self._along_path(node)
            case ImportedMesh():
                return self._imported(shape, node)
            case LinearMap():
                return occt.mapped(operands[0], np.column_stack([node.matrix, np.zeros(3)]))
            case Trim():
                return self._trimmed(operands[0], node)
            case _:
                return self._combined(node.kind, operands)

    def _imported(self, shape: Shape, node: ImportedMesh) -> Brep:
        """As it came; or, for a boolean or after `closed`, its solids united as in its mesh."""
        found = [body for each in node.originals for body in bodies(_brep_of(each))]
        self.originals += found
        whole = compound(found)
        if shape is self._root.source():
            was_closed = not shape.has_sheets() and _has_sheets(whole, self._chord_errors[shape])
            self.is_as_it_came = not was_closed
            if self.is_as_it_came:
                return whole
        solids = occt.parts_of(whole, "Solid") + occt.sewn_solids(occt.loose_faces(whole))
        if not solids:
            raise NotExactError("the surfaces that it came with are no solid")
        return self._combined("union", solids)

    def _along_path(self, node: PathExtrusion) -> Brep:
        breps = []
        for piece in pieces_of(node):
            if isinstance(piece, Run):
                brep = _prism(node.region, piece.length)
                for mitre in piece.mitres:
                    brep = self._trimmed(brep, mitre)
            else:
                brep = _revolved(piece.profile, piece.degrees)
            breps.append(occt.moved(brep, piece.pose))
        return self._combined("union", breps)

    def _trimmed(self, brep: Brep, trim: Trim) -> Brep:
        """Within a box that stands on the plane."""
        if occt.is_empty(brep):
            return brep
        size = 4 * float(np.abs(occt.bounds(brep)).max() + abs(trim.offset))
        plane = gp_Ax2(gp_Pnt(*(trim.offset * each for each in trim.normal)), gp_Dir(*trim.normal))
        plane.Translate((gp_Vec(plane.XDirection()) + gp_Vec(plane.YDirection())) * -size)
        box = BRepPrimAPI_MakeBox(plane, 2 * size, 2 * size, size).Shape()
        return self._combined("intersection", [brep, box])

    def _combined(self, operation: str, operands: list[Brep]) -> Brep:
        if operation == "union":
            operands = [each for each in operands if not occt.is_empty(each)] or operands[:1]
        result, *tools = operands
        if operation == "difference":
            tools = [each for each in tools if not occt.is_empty(each)]
        # OpenCASCADE would intersect the first operand with the union of the others.
        one_by_one = self._method.stepwise or operation == "intersection"
        for step in [[each] for each in tools] if one_by_one else [tools]:
            if occt.is_empty(result) or any(map(occt.is_empty, step)):
                return compound([])
            if step:
                result = occt.boolean(operation, result, step, self._gap)
            if self._method.stepwise and not self.originals:
                result = occt.unified(result)
        return result


def _faceted(shape: Shape) -> Brep:
    mesh = shape.surface().solid
    polyhedron = polyhedron_of(mesh, flatness(mesh.vertices, shape.precision))
    if polyhedron.face_count > MOST_FLAT_FACES:
        raise NotExactError(
            f"a mesh in it has {polyhedron.face_count:,} flat faces, "
            f"and an exact boolean takes up to {MOST_FLAT_FACES:,}"
        )
    return flat.solids_of(polyhedron)


def _has_sheets(brep: Brep, chord_error: float) -> bool:
    """Whether some of its faces enclose nothing, once they are meshed to a chord error in mm."""
    if not occt.loose_faces(brep):
        return False
    return len(surface_of(tessellate(brep, chord_error), DOUBLE).sheets.faces) > 0


def _round_primitive(node: Cone | Torus) -> Brep:
    if isinstance(node, Torus):
        return BRepPrimAPI_MakeTorus(node.major_radius, node.minor_radius).Shape()
    if node.bottom_radius == node.top_radius:
        return BRepPrimAPI_MakeCylinder(node.top_radius, node.height).Shape()
    return BRepPrimAPI_MakeCone(node.bottom_radius, node.top_radius, node.height).Shape()


def _prism(region: Region, height: float) -> Brep:
    upward = gp_Vec(0, 0, height)
    return compound([BRepPrimAPI_MakePrism(face, upward).Shape() for face in flat.faces_of(region)])


def _revolved(profile: Region, degrees: float) -> Brep:
    """From a region of (radius, z)."""
    faces = map(flat.with_pointed_arcs_as_splines, flat.faces_of(profile))
    upright = [occt.moved(face, rotate(X, 90)) for face in faces]
    angle = math.radians(degrees)
    return compound([BRepPrimAPI_MakeRevol(face, gp.OZ_s(), angle).Shape() for face in upright])


def _brep_of(original: Original) -> Brep:
    read = occt.from_step if original.encoding == "step" else occt.from_text
    brep = read(original.unpacked())
    is_unmoved = np.allclose(original.matrix, np.eye(3, 4), rtol=0, atol=1e-12)
    return brep if is_unmoved else occt.mapped(brep, original.matrix)

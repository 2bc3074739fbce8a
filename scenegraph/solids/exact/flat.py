"""Flat faces: those of a sketch's region, and those of a polyhedron."""

from collections.abc import Iterable
from functools import cache
from itertools import pairwise

from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeFace
from OCP.BRepTools import BRepTools_ReShape
from OCP.Geom import Geom_Circle, Geom_TrimmedCurve
from OCP.GeomConvert import GeomConvert
from OCP.gp import gp_Ax2, gp_Circ, gp_Dir, gp_Pln, gp_Pnt
from OCP.ShapeFix import ShapeFix_ShapeTolerance
from OCP.TopExp import TopExp
from OCP.TopoDS import TopoDS_Shell, TopoDS_Solid, TopoDS_Vertex, TopoDS_Wire

from scenegraph.meshes.flat_faces import Polyhedron, Shell
from scenegraph.sketches.edges import TOLERANCE, Edges
from scenegraph.sketches.region import Region, circle_of
from scenegraph.solids.exact.occt import Brep, parts_of
from scenegraph.solids.opencascade import compound

_BUILDER = BRep_Builder()


def faces_of(region: Region, z: float = 0.0) -> list[Brep]:
    """A face for each piece of a region, at a height in mm and facing up."""
    plane = gp_Pln(gp_Pnt(0, 0, z), gp_Dir(0, 0, 1))
    return [_face(plane, [_wire(ring, z) for ring in rings]) for rings in region.pieces()]


def with_pointed_arcs_as_splines(profile: Brep) -> Brep:
    """A face to be revolved about Y, with an equal spline for each arc that will make a point.

    STEP would hold the arc's whole circle, which crosses the axis. A reader takes the wrong side.
    """
    edits = BRepTools_ReShape()
    for edge in parts_of(profile, "Edge"):
        curve = BRepAdaptor_Curve(edge)
        if curve.GetType().name != "GeomAbs_Circle":
            continue
        ends = TopExp.FirstVertex_s(edge), TopExp.LastVertex_s(edge)
        circle = curve.Circle()
        ends_on_axis = any(abs(BRep_Tool.Pnt_s(end).X()) < TOLERANCE for end in ends)
        if ends_on_axis and TOLERANCE < abs(circle.Location().X()) < circle.Radius() - TOLERANCE:
            arc = Geom_TrimmedCurve(
                Geom_Circle(circle), curve.FirstParameter(), curve.LastParameter()
            )
            spline = BRepBuilderAPI_MakeEdge(GeomConvert.CurveToBSplineCurve_s(arc), *ends).Edge()
            edits.Replace(edge, spline.Oriented(edge.Orientation()))
    return edits.Apply(profile)


def solids_of(polyhedron: Polyhedron) -> Brep:
    """A solid for each of its bodies."""

    @cache
    def vertex(number: int) -> Brep:
        return _vertex(*polyhedron.vertices[number].tolist())

    @cache
    def edge(start: int, end: int) -> Brep:
        if start > end:
            return edge(end, start).Reversed()
        return BRepBuilderAPI_MakeEdge(vertex(start), vertex(end)).Edge()

    def shell_of(faces: Shell) -> Brep:
        shell = TopoDS_Shell()
        _BUILDER.MakeShell(shell)
        for center, normal, rings in faces:
            wires = [_chain(edge(*ends) for ends in pairwise([*ring, ring[0]])) for ring in rings]
            _BUILDER.Add(shell, _face(gp_Pln(gp_Pnt(*center), gp_Dir(*normal)), wires))
        shell.Closed(True)
        return shell

    solids = compound([solid_of(map(shell_of, body)) for body in polyhedron.bodies])
    ShapeFix_ShapeTolerance().LimitTolerance(solids, max(2 * polyhedron.tolerance, TOLERANCE))
    return solids


def solid_of(shells: Iterable[Brep]) -> Brep:
    """From an outer shell and its cavities."""
    solid = TopoDS_Solid()
    _BUILDER.MakeSolid(solid)
    for shell in shells:
        _BUILDER.Add(solid, shell)
    return solid


def _wire(ring: Edges, z: float) -> Brep:
    """A whole circle is one edge, so that a hole in a prism is one face."""

    def circle(center: complex, radius: float, sense: float) -> gp_Circ:
        axis = gp_Ax2(gp_Pnt(center.real, center.imag, z), gp_Dir(0, 0, sense), gp_Dir(1, 0, 0))
        return gp_Circ(axis, radius)

    if (whole := circle_of(ring)) is not None:
        return _chain([BRepBuilderAPI_MakeEdge(circle(*whole, ring.bulge.item(0))).Edge()])
    vertices = [_vertex(point.real, point.imag, z) for point in ring.start.tolist()]
    edges = []
    for n, ends in enumerate(pairwise([*vertices, vertices[0]])):
        if ring.is_arc[n]:
            curve = circle(ring.center.item(n), ring.radius.item(n), ring.bulge.item(n))
            edges.append(BRepBuilderAPI_MakeEdge(curve, *ends).Edge())
        else:
            edges.append(BRepBuilderAPI_MakeEdge(*ends).Edge())
    return _chain(edges)


def _vertex(x: float, y: float, z: float) -> Brep:
    vertex = TopoDS_Vertex()
    _BUILDER.MakeVertex(vertex, gp_Pnt(x, y, z), TOLERANCE)
    return vertex


def _chain(edges: Iterable[Brep]) -> Brep:
    """The closed wire of edges that share their vertices."""
    wire = TopoDS_Wire()
    _BUILDER.MakeWire(wire)
    for edge in edges:
        _BUILDER.Add(wire, edge)
    wire.Closed(True)
    return wire


def _face(plane: gp_Pln, wires: list[Brep]) -> Brep:
    finds_inside = False  # the wires already run the right way
    maker = BRepBuilderAPI_MakeFace(plane, wires[0], finds_inside)
    for hole in wires[1:]:
        maker.Add(hole)
    return maker.Face()

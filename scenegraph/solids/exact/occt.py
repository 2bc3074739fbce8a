"""OpenCASCADE's operations on its shapes, which are called breps here. It suits OCP 7.9 and 8."""

import importlib
import io
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.BRepAlgoAPI import BRepAlgoAPI_Common, BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_GTransform,
    BRepBuilderAPI_Sewing,
    BRepBuilderAPI_Transform,
)
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepClass3d import BRepClass3d_SolidClassifier
from OCP.BRepGProp import BRepGProp
from OCP.BRepTools import BRepTools
from OCP.Geom import Geom_Plane
from OCP.gp import gp_Dir, gp_GTrsf, gp_Mat, gp_Pnt, gp_Trsf, gp_Vec, gp_XYZ
from OCP.GProp import GProp_GProps
from OCP.Interface import Interface_Static
from OCP.ShapeAnalysis import ShapeAnalysis_ShapeTolerance
from OCP.ShapeFix import ShapeFix_Solid
from OCP.ShapeUpgrade import ShapeUpgrade_UnifySameDomain
from OCP.STEPControl import STEPControl_AsIs, STEPControl_Reader, STEPControl_Writer
from OCP.TopExp import TopExp
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Shape

from scenegraph.algebra.displacement import IDENTITY, Displacement
from scenegraph.solids.opencascade import compound, within
from scenegraph.support.types import Bools, Floats

#: A `TopoDS_Shape`.
type Brep = Any

ANALYTIC_KINDS = ("Plane", "Cylinder", "Cone", "Sphere", "Torus")
#: The edges of a surface model that are nearer than this, in mm, are sewn into one.
_SURFACE_MODEL_GAP = 1e-3
_BOOLEANS = {
    "union": BRepAlgoAPI_Fuse,
    "difference": BRepAlgoAPI_Cut,
    "intersection": BRepAlgoAPI_Common,
}


class NotExactError(Exception):
    """A solid could not be replayed. The text completes "it is written as facets, since…"."""


def collection(name: str, name_before_8: str) -> Any:
    """One of OpenCASCADE's classes of lists and arrays, which version 8 renamed."""
    try:
        return getattr(importlib.import_module("OCP.collections"), name)
    except ImportError:
        module = name_before_8.partition("_")[0]
        return getattr(importlib.import_module(f"OCP.{module}"), name_before_8)


_BrepList = collection("List_TopoDS_Shape", "TopTools_ListOfShape")


def parts_of(brep: Brep, kind: str) -> list[Brep]:
    """Its sub-shapes of a kind, such as "Face", each as an object of that kind's class."""
    cast = getattr(TopoDS, f"{kind}_s", None) or getattr(TopoDS, kind)
    return [cast(each) for each in within(brep, kind.upper())]


def moved(brep: Brep, pose: Displacement) -> Brep:
    """Displaced, and sharing its geometry."""
    if pose == IDENTITY:
        return brep
    return brep.Moved(TopLoc_Location(_similarity(pose.as_matrix()[:3])))


def mapped(brep: Brep, matrix: Floats) -> Brep:
    """A copy under a matrix (3, 4). An uneven scale turns each curved surface into a spline."""
    stretches = np.linalg.svd(matrix[:, :3], compute_uv=False)
    makes_copy = True
    if np.ptp(stretches) < 1e-9 * stretches[0]:
        return BRepBuilderAPI_Transform(brep, _similarity(matrix), makes_copy).Shape()
    affine = gp_GTrsf(gp_Mat(*matrix[:, :3].ravel().tolist()), gp_XYZ(*matrix[:, 3].tolist()))
    stretched = BRepBuilderAPI_GTransform(brep, affine, makes_copy).Shape()
    for before, after in zip(parts_of(brep, "Face"), parts_of(stretched, "Face"), strict=True):
        if surface_kind(before) == "Plane":
            _put_on_plane(after)
    return stretched


def _put_on_plane(face: Brep) -> None:
    """Give a face on a flat spline that spline's plane. Its edges need no curves on a plane."""
    spline = BRepAdaptor_Surface(face)
    point, along_u, along_v = gp_Pnt(), gp_Vec(), gp_Vec()
    spline.D1(spline.FirstUParameter(), spline.FirstVParameter(), point, along_u, along_v)
    plane = Geom_Plane(point, gp_Dir(along_u.Crossed(along_v)))
    BRep_Builder().UpdateFace(face, plane, TopLoc_Location(), BRep_Tool.Tolerance_s(face))


def _similarity(matrix: Floats) -> Any:
    transformation = gp_Trsf()
    transformation.SetValues(*matrix.ravel().tolist())
    return transformation


def boolean(operation: str, stock: Brep, tools: Sequence[Brep], gap: float) -> Brep:
    """The solids of a union, difference or intersection. Faces within `gap` mm are flush."""
    algorithm = _BOOLEANS[operation]()
    algorithm.SetArguments(_listed([stock]))
    algorithm.SetTools(_listed(tools))
    algorithm.SetFuzzyValue(gap)
    algorithm.SetNonDestructive(True)  # an operand may be used again
    algorithm.SetToFillHistory(False)
    algorithm.SetCheckInverted(False)
    algorithm.SetRunParallel(True)
    algorithm.Build()
    if not algorithm.IsDone():
        raise NotExactError(f"OpenCASCADE failed on a {operation}")
    return compound(parts_of(algorithm.Shape(), "Solid"))


def _listed(breps: Iterable[Brep]) -> Any:
    listed = _BrepList()
    for brep in breps:
        listed.Append(brep)
    return listed


def unified(brep: Brep) -> Brep:
    """With neighbouring faces of one surface merged, and edges of one curve."""
    merges_edges, merges_faces, joins_splines = True, True, False
    algorithm = ShapeUpgrade_UnifySameDomain(brep, merges_edges, merges_faces, joins_splines)
    algorithm.Build()
    return algorithm.Shape()


def loose_faces(brep: Brep) -> list[Brep]:
    """Those that are in no solid."""
    return list(within(brep, "FACE", outside="SOLID"))


def sewn_solids(faces: Sequence[Brep]) -> list[Brep]:
    """A solid for each closed shell that some faces make."""
    if not faces:
        return []
    sewing = BRepBuilderAPI_Sewing(_SURFACE_MODEL_GAP)
    for face in faces:
        sewing.Add(face)
    sewing.Perform()
    shells = parts_of(sewing.SewedShape(), "Shell")
    # The mender turns a shell so that its inside is the finite one.
    return [ShapeFix_Solid().SolidFromShell(each) for each in shells if BRep_Tool.IsClosed_s(each)]


def is_empty(brep: Brep) -> bool:
    """Whether it has no face."""
    return next(within(brep, "FACE"), None) is None


def is_valid(brep: Brep) -> bool:
    """Whether it passes OpenCASCADE's own check."""
    checks_geometry = in_parallel = True
    return BRepCheck_Analyzer(brep, checks_geometry, in_parallel).IsValid()


def volume(brep: Brep) -> float:
    """In mm³."""
    properties = GProp_GProps()
    if all(surface_kind(face) in ANALYTIC_KINDS for face in parts_of(brep, "Face")):
        BRepGProp.VolumeProperties_s(brep, properties)
    else:  # that quick rule of integration can be 1% off on a spline
        relative_error = 1e-6
        BRepGProp.VolumeProperties_s(brep, properties, relative_error)
    return properties.Mass()


def area(brep: Brep) -> float:
    """In mm²."""
    properties = GProp_GProps()
    BRepGProp.SurfaceProperties_s(brep, properties)
    return properties.Mass()


def tolerance(brep: Brep) -> float:
    """How far, in mm, its worst vertex or edge may be from a face that it bounds."""
    greatest = 1
    return ShapeAnalysis_ShapeTolerance().Tolerance(brep, greatest)


def contains(brep: Brep, points: Floats) -> Bools:
    """Whether each of some points (N, 3) is in one of its solids."""
    is_inside = np.zeros(len(points), bool)
    for solid in parts_of(brep, "Solid"):
        classifier = BRepClass3d_SolidClassifier(solid)
        for n, point in enumerate(points.tolist()):
            classifier.Perform(gp_Pnt(*point), 1e-7)
            is_inside[n] |= classifier.State().name == "TopAbs_IN"
    return is_inside


def surface_kind(face: Brep) -> str:
    """Such as "Plane" or "Cylinder"."""
    return BRepAdaptor_Surface(face).GetType().name.removeprefix("GeomAbs_")


def is_plain(brep: Brep) -> bool:
    """Whether a STEP reader is sure to find it as it is, with no surface curves to help.

    All its edges are lines and circles. No face has a pole, or an outline that touches itself.
    """
    return all(map(_is_plain_face, parts_of(brep, "Face")))


def _is_plain_face(face: Brep) -> bool:
    kind = surface_kind(face)
    if kind not in ("Plane", "Cylinder", "Cone", "Torus"):
        return False
    if kind == "Torus":
        torus = BRepAdaptor_Surface(face).Torus()
        if torus.MajorRadius() <= torus.MinorRadius():  # it is written as a surface of revolution
            return False
    edge_ends: Counter[tuple[float, ...]] = Counter()  # by place
    for edge in parts_of(face, "Edge"):
        if BRep_Tool.Degenerated_s(edge):
            return False
        if BRepAdaptor_Curve(edge).GetType().name not in ("GeomAbs_Line", "GeomAbs_Circle"):
            return False
        is_seam = kind != "Plane" and BRep_Tool.IsClosed_s(edge, face)
        if not is_seam:
            edge_ends.update(map(_place, (TopExp.FirstVertex_s(edge), TopExp.LastVertex_s(edge))))
    return max(edge_ends.values(), default=0) <= 2


def _place(vertex: Brep) -> tuple[float, ...]:
    """Rounded, so that two vertices at one point have the same."""
    return tuple(round(each, 5) for each in BRep_Tool.Pnt_s(vertex).Coord())


def bounds(brep: Brep) -> Floats:
    """The lowest and the highest corner (2, 3), in mm, of a box that holds it, perhaps loosely."""
    box = Bnd_Box()
    BRepBndLib.Add_s(brep, box)
    return np.array([box.CornerMin().Coord(), box.CornerMax().Coord()])


def from_text(text: bytes) -> Brep:
    """From OpenCASCADE's own format."""
    brep = TopoDS_Shape()
    BRepTools.Read_s(brep, io.BytesIO(text), BRep_Builder())
    return brep


def from_step(text: bytes) -> Brep:
    """All that a STEP file holds, in mm."""
    reader = STEPControl_Reader()
    status = reader.ReadStream("part", io.BytesIO(text))
    if status.name != "IFSelect_RetDone" or not reader.TransferRoots():
        raise NotExactError("OpenCASCADE could not read its surfaces")
    return reader.OneShape()


def to_step(brep: Brep, *, with_surface_curves: bool) -> str:
    """A STEP file of one product. Surface curves say again, on each face, where its edges run."""
    STEPControl_Writer()  # the first one defines the settings
    Interface_Static.SetIVal_s("write.step.assembly", 0)
    Interface_Static.SetIVal_s("write.surfacecurve.mode", int(with_surface_curves))
    writer = STEPControl_Writer()
    writer.Transfer(brep, STEPControl_AsIs)
    stream = io.BytesIO()
    writer.WriteStream(stream)
    return stream.getvalue().decode("latin-1")

"""Triangles from OpenCASCADE shapes. Whoever made such a shape has already imported OCP."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from scenegraph.errors import BadValueError
from scenegraph.meshes import closure, repair
from scenegraph.meshes.mesh import CHORD_ERROR, DOUBLE, Mesh, checked, concatenate
from scenegraph.solids import kernel
from scenegraph.support.messages import warn
from scenegraph.support.types import Floats

#: The most that neighbouring facets of one face turn, in radians.
_ANGLE = 0.5
#: The mesher keeps to its chord error on these, and strays 2.1 times as far on some spheres.
_RULED = ("GeomAbs_Plane", "GeomAbs_Cylinder", "GeomAbs_Cone")
_MARGIN = 0.45


def compound(shapes: list[Any]) -> Any:
    """Any number of shapes as one."""
    from OCP.TopoDS import TopoDS_Builder, TopoDS_Compound

    if len(shapes) == 1:
        return shapes[0]
    whole, builder = TopoDS_Compound(), TopoDS_Builder()
    builder.MakeCompound(whole)
    for shape in shapes:
        builder.Add(whole, shape)
    return whole


def bodies(shape: Any) -> list[Any]:
    """Each solid of a shape, then the faces that are in no solid as one more."""
    loose = list(_within(shape, "FACE", "SOLID"))
    if any(True for _ in _within(shape, "EDGE", "FACE")):
        warn("left out the edges and wires of a shape, which have no surface")
    return [*_within(shape, "SOLID"), *([compound(loose)] if loose else [])]


def split_pose(shape: Any) -> tuple[Any, Floats]:
    """A shape in its own frame, and the 4×4 matrix that places it."""
    location = shape.Location()
    return shape.Located(type(location)()), matrix(location)


def matrix(location: Any) -> Floats:
    """The 4×4 matrix of a `TopLoc_Location`."""
    value = location.Transformation().Value
    return np.array([[value(i, j) for j in (1, 2, 3, 4)] for i in (1, 2, 3)] + [[0, 0, 0, 1]])


def tessellate(shape: Any, chord_error: float = CHORD_ERROR) -> Mesh:
    """The surface within `chord_error` of a shape. Several solids are united."""
    meshes = [repair.repaired(_surface(body, chord_error), DOUBLE) for body in bodies(shape)]
    if len(meshes) > 1 and all(map(closure.is_closed, meshes)):
        solids = [kernel.at_precision(kernel.from_mesh(mesh), DOUBLE) for mesh in meshes]
        return kernel.to_mesh(kernel.combine("union", solids))
    return concatenate(meshes)


def _surface(shape: Any, chord_error: float) -> Mesh:
    from OCP.BRep import BRep_Tool
    from OCP.BRepAdaptor import BRepAdaptor_Surface
    from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy
    from OCP.BRepMesh import BRepMesh_IncrementalMesh
    from OCP.TopAbs import TopAbs_REVERSED
    from OCP.TopLoc import TopLoc_Location
    from OCP.TopoDS import TopoDS

    # The mesher stores its result in the shape, and would reuse an older one: it gets a copy.
    shape = BRepBuilderAPI_Copy(shape, False, False).Shape()
    as_face = getattr(TopoDS, "Face_s", None) or TopoDS.Face
    faces = [as_face(face) for face in _within(shape, "FACE")]
    if any(BRepAdaptor_Surface(face).GetType().name not in _RULED for face in faces):
        chord_error *= _MARGIN
    BRepMesh_IncrementalMesh(shape, chord_error, False, _ANGLE, True)
    pieces = []
    for face in faces:
        location = TopLoc_Location()
        found = BRep_Tool.Triangulation_s(face, location)
        if found is None:
            raise BadValueError("OpenCASCADE cannot mesh one of the shape's faces; is it valid?")
        points = np.array([found.Node(i + 1).Coord() for i in range(found.NbNodes())])
        corners = np.array([found.Triangle(i + 1).Get() for i in range(found.NbTriangles())]) - 1
        pose = matrix(location)
        if (face.Orientation() == TopAbs_REVERSED) != (np.linalg.det(pose) < 0):
            corners = corners[:, ::-1]
        pieces.append(checked(points @ pose[:3, :3].T + pose[:3, 3], corners))
    return concatenate(pieces)


def _within(shape: Any, kind: str, outside: str = "SHAPE") -> Iterator[Any]:
    """The sub-shapes of one kind that are not in one of the kind `outside`."""
    from OCP.TopAbs import TopAbs_ShapeEnum
    from OCP.TopExp import TopExp_Explorer

    kinds = (getattr(TopAbs_ShapeEnum, f"TopAbs_{name}") for name in (kind, outside))
    explorer = TopExp_Explorer(shape, *kinds)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()

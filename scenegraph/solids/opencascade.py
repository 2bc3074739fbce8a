"""Triangles from OpenCASCADE shapes. Whoever made such a shape has already imported OCP."""

import io
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from scenegraph.errors import BadValueError
from scenegraph.meshes.mesh import CHORD_ERROR, DOUBLE, Mesh, checked, concatenate
from scenegraph.solids.cracks import without_cracks
from scenegraph.solids.nodes import Original
from scenegraph.solids.surface import surface_of
from scenegraph.support.messages import warn
from scenegraph.support.types import Floats

#: The most that neighbouring facets of one face turn, in radians.
_ANGULAR_DEFLECTION = 0.5
#: The mesher keeps to its chord error on these surfaces.
_RULED_SURFACES = ("GeomAbs_Plane", "GeomAbs_Cylinder", "GeomAbs_Cone")
#: It strays 2.1 times as far on some spheres, so with any other it is asked for this fraction.
_CURVED_MARGIN = 0.45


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
    if any(True for _ in within(shape, "EDGE", outside="FACE")):
        warn("left out the edges and wires of a shape, which have no surface")
    found = list(within(shape, "SOLID"))
    if loose_faces := list(within(shape, "FACE", outside="SOLID")):
        found.append(compound(loose_faces))
    return found


def split_pose(shape: Any) -> tuple[Any, Floats]:
    """A shape in its own frame, and the 4×4 matrix that places it."""
    location = shape.Location()
    no_move = type(location)()
    return shape.Located(no_move), matrix(location)


def matrix(location: Any) -> Floats:
    """The 4×4 matrix of a `TopLoc_Location`."""
    transformation = location.Transformation()
    rows = [[transformation.Value(row, column) for column in (1, 2, 3, 4)] for row in (1, 2, 3)]
    return np.array([*rows, [0, 0, 0, 1]])


def tessellate(shape: Any, chord_error: float = CHORD_ERROR) -> Mesh:
    """The surface within `chord_error` (mm) of a shape, with each of its solids closed."""
    meshes = [face_triangles(body, chord_error) for body in bodies(shape)]
    sealed = [without_cracks(mesh, DOUBLE, chord_error) for mesh in meshes]
    return concatenate([surface_of(mesh, DOUBLE).mesh for mesh in sealed])


def original(shape: Any, chord_error: float = CHORD_ERROR) -> Original:
    """A shape in the form that a mesh of it keeps."""
    from OCP.BRepTools import BRepTools
    from OCP.TopTools import TopTools_FormatVersion

    stream = io.BytesIO()
    with_triangles = with_normals = False
    oldest_format = TopTools_FormatVersion.TopTools_FormatVersion_VERSION_1
    BRepTools.Write_s(shape, stream, with_triangles, with_normals, oldest_format)
    return Original("brep", zlib.compress(stream.getvalue(), 1), np.eye(3, 4), chord_error)


def face_triangles(shape: Any, chord_error: float) -> Mesh:
    """The triangles of each of a shape's faces, not welded to each other."""
    from OCP.BRepAdaptor import BRepAdaptor_Surface
    from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy
    from OCP.BRepMesh import BRepMesh_IncrementalMesh
    from OCP.TopoDS import TopoDS

    # The mesher stores its result in the shape, and would reuse an older one: it gets a copy.
    copy_geometry, copy_mesh = False, False
    shape = BRepBuilderAPI_Copy(shape, copy_geometry, copy_mesh).Shape()
    as_face = getattr(TopoDS, "Face_s", None) or TopoDS.Face  # its name depends on OCP's version
    faces = [as_face(face) for face in within(shape, "FACE")]
    if any(BRepAdaptor_Surface(face).GetType().name not in _RULED_SURFACES for face in faces):
        chord_error *= _CURVED_MARGIN
    is_relative, in_parallel = False, True
    BRepMesh_IncrementalMesh(shape, chord_error, is_relative, _ANGULAR_DEFLECTION, in_parallel)
    return concatenate([_face_mesh(face) for face in faces])


def _face_mesh(face: Any) -> Mesh:
    """The triangles that the mesher left on a face, in place and facing outward."""
    from OCP.BRep import BRep_Tool
    from OCP.TopAbs import TopAbs_REVERSED
    from OCP.TopLoc import TopLoc_Location

    location = TopLoc_Location()  # filled in by the next call
    stored = BRep_Tool.Triangulation_s(face, location)
    if stored is None:
        raise BadValueError("OpenCASCADE cannot mesh one of the shape's faces; is it valid?")
    # OpenCASCADE counts from 1.
    points = np.array([stored.Node(i + 1).Coord() for i in range(stored.NbNodes())])
    corners = np.array([stored.Triangle(i + 1).Get() for i in range(stored.NbTriangles())]) - 1
    pose = matrix(location)
    is_reversed = face.Orientation() == TopAbs_REVERSED
    is_mirrored = np.linalg.det(pose) < 0
    if is_reversed != is_mirrored:
        corners = corners[:, ::-1]
    return checked(points @ pose[:3, :3].T + pose[:3, 3], corners)


def within(shape: Any, kind: str, outside: str = "SHAPE") -> Iterator[Any]:
    """The sub-shapes of one kind that are not in one of the kind `outside`."""
    from OCP.TopAbs import TopAbs_ShapeEnum
    from OCP.TopExp import TopExp_Explorer

    to_find = getattr(TopAbs_ShapeEnum, f"TopAbs_{kind}")
    to_avoid = getattr(TopAbs_ShapeEnum, f"TopAbs_{outside}")
    explorer = TopExp_Explorer(shape, to_find, to_avoid)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()

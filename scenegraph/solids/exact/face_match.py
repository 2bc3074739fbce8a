"""A quick test that a brep is the solid of a mesh: each facet lies on a face, and covers its share.

It needs no triangles of the brep, which are slow to make. If it fails, the two may still agree.
"""

import math

import numpy as np
from OCP.BRepAdaptor import BRepAdaptor_Surface

from scenegraph.meshes.mesh import Mesh
from scenegraph.solids.exact import occt
from scenegraph.solids.exact.occt import Brep
from scenegraph.support.types import Floats

#: The share by which a face's area may differ from that of its facets, apart from along its edges.
_AREA_SHARE = 0.02


def facets_match_faces(faces: list[Brep], areas: Floats, mesh: Mesh, distance: float) -> bool:
    """Whether each facet's middle is within a distance (mm) of a face, and each has its area (mm²).

    A facet counts as near a face if it is near that face's surface, and within its bounds.
    """
    middles = mesh.vertices[mesh.faces].mean(axis=1)
    order = np.argsort(middles[:, 0])
    middles, facet_areas = middles[order], mesh.areas()[order]
    xs = middles[:, 0].copy()

    owners = np.full(len(middles), -1)
    least_gaps = np.full(len(middles), distance)
    for number in np.argsort(areas).tolist():  # of two faces on one surface, the smaller goes first
        low, high = occt.bounds(faces[number]) + np.array([[-distance], [distance]])
        near = np.arange(*np.searchsorted(xs, [low[0], high[0]]))
        near = near[((low <= middles[near]) & (middles[near] <= high)).all(axis=1)]
        gaps = _gaps(faces[number], middles[near])
        if gaps is None:
            return False
        is_nearer = gaps < least_gaps[near] - 1e-9
        owners[near[is_nearer]], least_gaps[near[is_nearer]] = number, gaps[is_nearer]
    if (owners < 0).any():
        return False
    covered = np.bincount(owners, facet_areas, len(faces))
    allowed = _AREA_SHARE * areas + 4 * distance * np.sqrt(np.abs(areas))
    return bool((np.abs(covered - areas) <= allowed).all())


def _gaps(face: Brep, points: Floats) -> Floats | None:
    """How far some points (N, 3) are from a face's whole surface; None if that is not analytic."""
    kind = occt.surface_kind(face)
    if kind not in occt.ANALYTIC_KINDS:
        return None
    surface = getattr(BRepAdaptor_Surface(face), kind)()
    frame = surface.Position()
    spokes = points - frame.Location().Coord()
    z = spokes @ frame.Direction().Coord()
    if kind == "Plane":
        return np.abs(z)
    radius = np.sqrt((np.vecdot(spokes, spokes) - z**2).clip(min=0))
    if kind == "Cylinder":
        return np.abs(radius - surface.Radius())
    if kind == "Sphere":
        return np.abs(np.hypot(radius, z) - surface.Radius())
    if kind == "Torus":
        return np.abs(np.hypot(radius - surface.MajorRadius(), z) - surface.MinorRadius())
    angle = surface.SemiAngle()
    return np.abs((radius - surface.RefRadius()) * math.cos(angle) - z * math.sin(angle))

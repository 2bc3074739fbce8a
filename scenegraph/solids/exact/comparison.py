"""Whether a brep is the solid that a mesh stands for.

The two differ by films wherever facets stand for a curve, and where curves touch a film may be wide.
So a difference counts by its thickness: whether a small ball fits in one solid and outside the other.
"""

from __future__ import annotations

import itertools

import numpy as np

from scenegraph.meshes.mesh import DOUBLE, Mesh, normalized
from scenegraph.solids import kernel, opencascade
from scenegraph.solids.exact import occt
from scenegraph.solids.exact.occt import Brep, NotExactError
from scenegraph.solids.surface import capped, surface_of
from scenegraph.support.messages import brief
from scenegraph.support.types import Floats

#: The ball's radius, in chord errors. A wall may be off by one on each side, in each of two meshes.
_BALL_RADIUS = 2.5
#: (26, 3): from a ball's centre to points all over its surface.
_SPOKES = normalized(np.array([n for n in itertools.product((-1.0, 0, 1), repeat=3) if any(n)]))
#: The share by which the area of a purchased part may differ from that of its facets.
_AREA_SHARE = 0.03


def require_same_solid(brep: Brep, mesh: Mesh, chord_error: float, flush_gap: float) -> None:
    """Raise `NotExactError` if they differ by more than the two distances (mm) allow."""
    mesh_area = float(mesh.areas().sum())
    faces = occt.parts_of(brep, "Face")
    flat_area = sum(occt.area(face) for face in faces if occt.surface_kind(face) == "Plane")
    area = occt.area(brep)
    curved_area = max(area, mesh_area) - min(flat_area, mesh_area)
    allowed = chord_error * curved_area + max(flush_gap, 1e-5) * mesh_area
    if abs((volume := occt.volume(brep)) - mesh.volume()) > allowed:
        raise NotExactError(f"OpenCASCADE gave it {volume:.6g} mm³, not {mesh.volume():.6g}")

    surface = surface_of(opencascade.face_triangles(brep, chord_error), DOUBLE)
    exact = surface.solid if surface.is_closed else capped(surface, DOUBLE).solid
    place = _thick_difference(exact, mesh, _BALL_RADIUS * max(chord_error, flush_gap))
    if place is not None:
        raise NotExactError(f"OpenCASCADE's solid differs from it near {brief(place.round(2))}")


def require_same_surface(brep: Brep, mesh: Mesh, chord_error: float) -> None:
    """The looser check of surfaces that no boolean has touched, and that may be open or overlap."""
    found = opencascade.face_triangles(brep, chord_error)
    bounds, expected = (np.array([each.min(0), each.max(0)]) for each in (found[0], mesh[0]))
    allowed = 4 * chord_error + 0.005 * np.ptp(expected, axis=0).max()
    area_ratio = found.areas().sum() / mesh.areas().sum()
    if np.abs(bounds - expected).max() > allowed or abs(area_ratio - 1) > _AREA_SHARE:
        raise NotExactError("the surfaces that it came with do not match its mesh")


def _thick_difference(one: Mesh, other: Mesh, radius: float) -> Floats | None:
    """The centre of a ball that is in just one of two solids; sought on both sides of each facet."""
    bodies = kernel.from_mesh(one), kernel.from_mesh(other)

    def side(points: Floats) -> Floats:
        """1 in the first alone, −1 in the second alone, or else 0."""
        first, second = (kernel.contains(body, points) for body in bodies)
        return first.astype(float) - second

    for mesh in one, other:
        middles = mesh.vertices[mesh.faces].mean(axis=1)
        lift = 1.1 * radius * normalized(mesh.normals())
        centers = np.vstack([middles + lift, middles - lift])
        sides = side(centers)
        centers, sides = centers[sides != 0], sides[sides != 0]
        for spoke in _SPOKES:
            if not len(centers):
                break
            is_alike = side(centers + radius * spoke) == sides
            centers, sides = centers[is_alike], sides[is_alike]
        if len(centers):
            return centers[0]
    return None

"""Whether a brep is the solid that a mesh stands for.

The two differ by films wherever facets stand for a curve, and where curves touch a film may be
wide. So a difference counts by its thickness: whether a small ball fits in just one of them.
"""

import itertools
from contextlib import suppress

import numpy as np

from scenegraph.errors import BadValueError
from scenegraph.meshes.mesh import DOUBLE, Mesh, normalized
from scenegraph.solids import kernel, opencascade
from scenegraph.solids.exact import occt
from scenegraph.solids.exact.face_match import facets_match_faces
from scenegraph.solids.exact.occt import Brep, NotExactError
from scenegraph.solids.surface import capped, surface_of
from scenegraph.support.messages import brief
from scenegraph.support.types import Floats

#: The ball's radius, in chord errors. A wall may be off by one on each side, in each of two meshes.
_BALL_RADIUS = 2.5
#: (26, 3): from a ball's centre to points all over its surface.
_SPOKES = normalized(np.array([n for n in itertools.product((-1.0, 0, 1), repeat=3) if any(n)]))
#: At most this many of the balls that are found are tried against the exact surfaces.
_MOST_PLACES = 500
#: The share by which the area of a purchased part may differ from that of its facets.
_AREA_SHARE = 0.03
#: The mesher is asked for these multiples of the chord error, until it manages every face.
_CHORD_FACTORS = (1.0, 0.6, 1.6, 2.25)


def require_same_solid(brep: Brep, mesh: Mesh, chord_error: float, flush_gap: float) -> None:
    """Raise `NotExactError` if they differ by more than the two distances (mm) allow."""
    mesh_area = float(mesh.areas().sum())
    faces = occt.parts_of(brep, "Face")
    areas = np.array([occt.area(face) for face in faces])
    flat_area = areas[[occt.surface_kind(face) == "Plane" for face in faces]].sum()
    curved_area = max(areas.sum(), mesh_area) - min(flat_area, mesh_area)
    allowed = chord_error * curved_area + max(flush_gap, 1e-5) * mesh_area
    if abs((volume := occt.volume(brep)) - mesh.volume()) > allowed:
        raise NotExactError(f"OpenCASCADE gave it {volume:.6g} mm³, not {mesh.volume():.6g}")
    if not facets_match_faces(faces, areas, mesh, 1.1 * max(chord_error, flush_gap)):
        _require_no_thick_difference(brep, mesh, chord_error, flush_gap)


def _require_no_thick_difference(
    brep: Brep, mesh: Mesh, chord_error: float, flush_gap: float
) -> None:
    surface = surface_of(_triangles(brep, chord_error), DOUBLE)
    exact = surface.solid if surface.is_closed else capped(surface, DOUBLE).solid
    bodies = kernel.from_mesh(exact), kernel.from_mesh(mesh)
    radius = _BALL_RADIUS * max(chord_error, flush_gap)
    places = np.vstack([_thick_differences(bodies, each, radius) for each in (exact, mesh)])
    # OpenCASCADE's mesher can stray far from a spline, so the surfaces themselves decide.
    places = places[:: len(places) // _MOST_PLACES + 1]
    if len(places):
        differs = occt.contains(brep, places) != kernel.contains(bodies[1], places)
        if differs.any():
            place = brief(places[differs][0].round(2))
            raise NotExactError(f"OpenCASCADE's solid differs from it near {place}")


def require_same_surface(brep: Brep, mesh: Mesh, chord_error: float) -> None:
    """The looser check of surfaces that no boolean has touched, and that may be open or overlap."""
    found = _triangles(brep, chord_error)
    bounds, expected = (np.array([each.min(0), each.max(0)]) for each in (found[0], mesh[0]))
    allowed = 4 * chord_error + 0.005 * np.ptp(expected, axis=0).max()
    area_ratio = found.areas().sum() / mesh.areas().sum()
    if np.abs(bounds - expected).max() > allowed or abs(area_ratio - 1) > _AREA_SHARE:
        raise NotExactError("the surfaces that it came with do not match its mesh")


def _triangles(brep: Brep, chord_error: float) -> Mesh:
    """Of its faces. The mesher can fail on a valid face at one setting, and not at another."""
    for factor in _CHORD_FACTORS:
        with suppress(BadValueError):
            return opencascade.face_triangles(brep, factor * chord_error)
    raise NotExactError("OpenCASCADE cannot mesh one of its faces, so it could not be checked")


def _thick_differences(
    bodies: tuple[kernel.Body, kernel.Body], near: Mesh, radius: float
) -> Floats:
    """The centres (N, 3) of balls that are in just one of two bodies, beside a mesh's facets."""

    def side(points: Floats) -> Floats:
        """1 in the first alone, −1 in the second alone, or else 0."""
        first, second = (kernel.contains(body, points) for body in bodies)
        return first.astype(float) - second

    middles = near.vertices[near.faces].mean(axis=1)
    lift = 1.1 * radius * normalized(near.normals())
    centers = np.vstack([middles + lift, middles - lift])
    sides = side(centers)
    is_kept = sides != 0
    for spoke in _SPOKES:
        if is_kept.any():
            is_kept[is_kept] = side(centers[is_kept] + radius * spoke) == sides[is_kept]
    return centers[is_kept]

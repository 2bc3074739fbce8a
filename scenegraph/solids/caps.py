"""Caps: triangles that span the openings of a surface. They add no vertex."""

from typing import NamedTuple

import numpy as np

from scenegraph.meshes.mesh import Mesh, frozen
from scenegraph.meshes.openings import openings
from scenegraph.meshes.rings import perimeter, ring_normal
from scenegraph.solids import filling
from scenegraph.support.types import Floats, Ints

#: A ring lies in another's plane if it is out of it by under this share of the other's perimeter.
_COPLANAR = 1e-5


class Cap(NamedTuple):
    """What closes one opening."""

    faces: Ints  # (N, 3)
    area: float  # mm²
    #: In mm, four times its area over its perimeter: a circle's diameter, or twice a slit's width.
    width: float


def caps_of(mesh: Mesh) -> list[Cap]:
    """A cap for each opening of a mesh that is welded and consistently wound."""
    return [_cap(mesh.vertices, rings) for rings in _faces_round(mesh.vertices, openings(mesh))]


def with_caps(mesh: Mesh, caps: list[Cap]) -> Mesh:
    """A mesh with some of its caps."""
    return frozen(mesh.vertices, np.concatenate([mesh.faces, *(cap.faces for cap in caps)]))


def _cap(vertices: Floats, rings: list[Ints]) -> Cap:
    """The cap within an outline and outside any holes: the smaller of two ways to fill it."""
    outline, *holes = rings
    candidates = [] if holes else [filling.zipped(vertices, outline)]
    if len(outline) > 3 or holes:
        candidates.append(filling.clipped(vertices, rings))
    areas = [float(Mesh(vertices, faces).areas().sum()) for faces in candidates]
    least = int(np.argmin(areas))
    length = sum(perimeter(vertices[ring]) for ring in rings)
    return Cap(candidates[least], areas[least], 4 * areas[least] / length if length else 0.0)


def _faces_round(vertices: Floats, rings: list[Ints]) -> list[list[Ints]]:
    """The rings by missing face: an outline, then any holes in it, as at the end of a tube."""
    if not rings:
        return []
    normals = np.array([ring_normal(vertices[ring]) for ring in rings])
    sizes = np.linalg.norm(normals, axis=1)
    low = np.array([vertices[ring].min(axis=0) for ring in rings])
    high = np.array([vertices[ring].max(axis=0) for ring in rings])
    is_free = np.ones(len(rings), bool)
    faces = []
    for outer in np.argsort(-sizes):
        if not is_free[outer]:
            continue
        is_free[outer] = False
        outline = vertices[rings[outer]]
        slack = _COPLANAR * perimeter(outline)
        in_bounds = (low >= low[outer] - slack) & (high <= high[outer] + slack)
        may_be_hole = is_free & in_bounds.all(axis=1) & (normals @ normals[outer] < 0)
        holes = [
            inner
            for inner in np.flatnonzero(may_be_hole)
            if _lies_within(vertices[rings[inner]], outline, normals[outer] / sizes[outer], slack)
        ]
        is_free[holes] = False
        faces.append([rings[each] for each in (outer, *holes)])
    return faces


def _lies_within(points: Floats, outline: Floats, normal: Floats, slack: float) -> bool:
    """Whether a ring (N, 3) is inside an outline, and both are within `slack` mm of one plane."""
    heights = (np.concatenate([points, outline]) - outline[0]) @ normal
    if np.abs(heights).max() > slack:
        return False
    spokes = outline - points[0]
    following = np.roll(spokes, -1, axis=0)
    turned = np.arctan2(np.cross(spokes, following) @ normal, np.vecdot(spokes, following))
    return bool(turned.sum() > np.pi)

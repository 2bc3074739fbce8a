"""Telling an overlap from contact, given the body that two parts share."""

from typing import NamedTuple

import numpy as np

from scenegraph.collision.collider import Collider, rounding_between
from scenegraph.solids import kernel
from scenegraph.support.types import Floats

#: A part thinner than the tolerance overlaps when it is in by this share of its thickness.
_NEARLY_ALL = 0.9


class Overlap(NamedTuple):
    """A connected piece that two parts share, and a point (3,) at it, in mm."""

    piece: kernel.Body
    point: Floats


def find_overlap(a: Collider, b: Collider, shared: kernel.Body, tolerance: float) -> Overlap | None:
    """The piece of `shared` that is more than contact, or None if it is all contact.

    A piece is more than contact if it is thicker than `tolerance` (mm), on average or in one
    place, or if it is as thick as the part that it belongs to.
    """
    tolerance = max(tolerance, rounding_between(a, b))
    pieces = shared.decompose()
    sizes = [(piece.volume(), piece.surface_area()) for piece in pieces]
    thicknesses = [(2 * volume / area, n) for n, (volume, area) in enumerate(sizes) if volume > 0]
    if not thicknesses:
        return None

    thickness, thickest = max(thicknesses)
    if thickness > min(tolerance, _NEARLY_ALL * a.thickness, _NEARLY_ALL * b.thickness):
        return Overlap(pieces[thickest], _middle(pieces[thickest]))

    buried = _buried_thin_piece(a, b, np.array(sizes), tolerance)
    if buried is not None:
        return Overlap(pieces[buried], _middle(pieces[buried]))

    point = _deep_point(shared, radius=2 * tolerance)
    if point is None:
        return None
    around_point = (piece for piece in pieces if piece.winding_number(point[None])[0])
    return Overlap(next(around_point, shared), point)


def _buried_thin_piece(a: Collider, b: Collider, sizes: Floats, tolerance: float) -> int | None:
    """The index of a shared piece that is the whole of a thin, separate piece of either part.

    It is known by its volume and area, which `sizes` (N, 2) gives for each shared piece.
    """
    own_sizes = np.concatenate([a.piece_sizes, b.piece_sizes])
    volumes, areas = own_sizes.T
    is_thin = 2 * volumes / areas <= tolerance * 1.001
    for own_size in own_sizes[is_thin]:
        is_same = (np.abs(sizes / own_size - 1) < 1e-6).all(axis=1)
        if is_same.any():
            return int(is_same.argmax())
    return None


def _deep_point(body: kernel.Body, radius: float) -> Floats | None:
    """A point (3,) just behind a face that has `radius` mm of the body on all six sides, if any.

    A wide film of contact that joins a small, deep overlap makes the whole thin on average.
    """
    if body.volume() < radius**3:
        return None
    mesh = kernel.to_mesh(body)
    normals = mesh.normals()
    double_areas = np.linalg.norm(normals, axis=1, keepdims=True)
    has_area = double_areas[:, 0] > 1e-6 * radius**2
    corners = mesh.vertices[mesh.faces[has_area]]  # (triangle, corner, x y z)

    # Three axes at right angles for each triangle: (triangles, 3) each.
    outward = normals[has_area] / double_areas[has_area]
    along = corners[:, 1] - corners[:, 0]
    along /= np.linalg.norm(along, axis=1, keepdims=True)
    across = np.cross(outward, along)

    points = corners.mean(axis=1) - 1.01 * radius * outward
    remaining = np.arange(len(points))
    for axis in (outward, along, across):
        for offset in (-radius, radius):
            probes = points[remaining] + offset * axis[remaining]
            remaining = remaining[np.flatnonzero(body.winding_number(probes))]
            if not len(remaining):
                return None
    return points[remaining[0]]


def _middle(body: kernel.Body) -> Floats:
    """The centre (3,) of a body's bounds."""
    low, high = np.reshape(body.bounding_box(), (2, 3))
    return (low + high) / 2

"""Uniting the bodies of one mesh where they overlap or touch, so that no volume counts twice."""

import math

import numpy as np

from scenegraph.meshes import box_pairs, cleaning
from scenegraph.meshes.mesh import Mesh, concatenate
from scenegraph.meshes.nesting import Bodies
from scenegraph.solids import flush, kernel
from scenegraph.support.grouping import components, grouped
from scenegraph.support.types import Floats, Ints


def united(bodies: Bodies, precision: float) -> Mesh:
    """One surface round all the bodies. Those that meet no other keep their own triangles.

    `precision` is the relative error of the coordinates.
    """
    mesh, body_of_face = bodies
    if not len(body_of_face) or (body_of_face == body_of_face[0]).all():
        return mesh
    reach = float(np.abs(mesh.vertices).max())
    gap = flush.rounding_gap(precision, reach)
    faces_of_body = grouped(body_of_face, np.arange(len(body_of_face)))
    one, other = box_pairs.overlapping_pairs(_padded_bounds(mesh, faces_of_body, gap))
    neighbourhood = components(len(faces_of_body), one, other)

    is_kept = np.ones(len(mesh.faces), bool)
    unions = []
    with_neighbours = np.union1d(one, other)
    for neighbours in grouped(neighbourhood[with_neighbours], with_neighbours):
        pieces = [cleaning.only(mesh, faces_of_body[body]) for body in neighbours]
        union = _union_if_any_meet(pieces, flush.relative_precision(gap, reach))
        if union is not None:
            unions.append(union)
            is_kept[np.concatenate([faces_of_body[body] for body in neighbours])] = False
    return concatenate([cleaning.only(mesh, is_kept), *unions]) if unions else mesh


def _padded_bounds(mesh: Mesh, faces_of_body: list[Ints], margin: float) -> Floats:
    """The low and high corners (2, 3, bodies), grown by `margin` mm."""
    corners = mesh.vertices[mesh.faces[np.concatenate(faces_of_body)].ravel()]  # (3F, 3)
    counts = 3 * np.array([len(faces) for faces in faces_of_body])
    starts = np.cumsum(counts) - counts
    low = np.minimum.reduceat(corners, starts) - margin
    high = np.maximum.reduceat(corners, starts) + margin
    return np.array([low.T, high.T])


def _union_if_any_meet(pieces: list[Mesh], precision: float) -> Mesh | None:
    """The union of closed meshes; None if it has all their area, and so is no different."""
    operands = [kernel.at_precision(kernel.from_mesh(piece), precision) for piece in pieces]
    operands = [operand for operand in operands if not operand.is_empty()]
    union = kernel.combine("union", operands)
    whole_area = sum(operand.surface_area() for operand in operands)
    if math.isclose(union.surface_area(), whole_area, rel_tol=1e-7):
        return None
    return kernel.to_mesh(union)

"""From solids back to sketches."""

import numpy as np

from scenegraph.algebra.displacement import Displacement
from scenegraph.algebra.vector import Vector, X, Y
from scenegraph.sketches.edges import TOLERANCE, as_points
from scenegraph.sketches.refitting import refitted
from scenegraph.sketches.sketch import Sketch, sketch_of
from scenegraph.solids import kernel
from scenegraph.solids.shape import Operand
from scenegraph.support.types import Floats


def plane_frame(normal: Vector) -> Displacement:
    """The frame of a sketch across a unit normal. Its X is the model's X projected, or its Y."""
    along = np.array(X if abs(normal.x) < 1 - 1e-9 else Y, float)
    return Displacement.from_axes(z=normal, x=along - (along @ normal) * np.array(normal))


def sliced(solid: Operand, normal: Vector, about: Vector) -> Sketch:
    """What a plane cuts from a solid. A face that lies in the plane is part of that."""
    body, rounding = _in_plane_frame(solid, normal)
    height = float(np.dot(about, normal))
    heights = kernel.to_mesh(body).vertices[:, 2]
    if not (np.abs(heights - height) < rounding).any():
        return _sketch(kernel.slices(body, [height]), rounding)
    return _sketch(kernel.slices(body, [height - rounding, height + rounding]), 4 * rounding)


def shadow(solid: Operand, normal: Vector) -> Sketch:
    """The outline of a solid, as seen along a normal."""
    body, rounding = _in_plane_frame(solid, normal)
    return _sketch(kernel.projection(body), rounding)


def _in_plane_frame(solid: Operand, normal: Vector) -> tuple[kernel.Body, float]:
    """The body, and how far in mm rounding may have moved its vertices."""
    shape, pose = solid
    body = shape.body()
    rounding = (
        TOLERANCE if body.is_empty() else max(4 * shape.precision * kernel.reach(body), TOLERANCE)
    )
    return kernel.moved(body, plane_frame(normal).to(pose)), rounding


def _sketch(polygons: list[Floats], rounding: float) -> Sketch:
    return sketch_of(refitted([as_points(polygon) for polygon in polygons], rounding))

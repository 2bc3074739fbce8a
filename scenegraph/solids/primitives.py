"""The shapes that a CSG tree starts from."""

from typing import Any

import numpy as np

from scenegraph.algebra.displacement import IDENTITY, translate
from scenegraph.errors import BadValueError
from scenegraph.solids.faceting import segments_for
from scenegraph.solids.nodes import (
    Box,
    Cone,
    RoundNode,
    Sphere,
    Torus,
    triangle_estimate,
)
from scenegraph.solids.shape import Shape
from scenegraph.solids.solid import Solid, placed
from scenegraph.support import arguments, limits
from scenegraph.support.arguments import positive
from scenegraph.support.types import Floats, read_only

#: The most facets that a circle gets by default.
_MOST_SEGMENTS = 100_000


def box(x: float, y: float, z: float, *, center: bool = False) -> Solid:
    """A box of the given sizes (mm), with a corner at the origin, or else centred on it."""
    size = (positive(x, "x"), positive(y, "y"), positive(z, "z"))
    return placed(Shape(Box(size)), translate(-x / 2, -y / 2, -z / 2) if center else IDENTITY)


def cylinder(
    *,
    height: float,
    diameter: float | None = None,
    radius: float | None = None,
    segments: int | None = None,
    center: bool = False,
) -> Solid:
    """A cylinder (mm) along Z, standing on z = 0, or else centred on the origin.

    Here and in every round shape, `segments` is the number of facets in a full circle. The
    default is the least multiple of four that keeps within 0.01 mm of the true surface.
    """
    r = arguments.radius(radius, diameter)
    return _cone(r, r, height, segments, center)


def cone(
    *,
    bottom_radius: float,
    height: float,
    top_radius: float = 0.0,
    segments: int | None = None,
    center: bool = False,
) -> Solid:
    """A cone or frustum (mm) along Z, standing on z = 0, or else centred on the origin."""
    bottom = positive(bottom_radius, "bottom_radius", or_zero=True)
    top = positive(top_radius, "top_radius", or_zero=bottom > 0)
    return _cone(bottom, top, height, segments, center)


def sphere(
    *, diameter: float | None = None, radius: float | None = None, segments: int | None = None
) -> Solid:
    """A ball (mm) centred on the origin."""
    r = arguments.radius(radius, diameter)
    return placed(round_shape(Sphere(r, checked_segments(segments, r, doubly_curved=True))))


def torus(*, major_radius: float, minor_radius: float, segments: int | None = None) -> Solid:
    """A ring about Z, centred on the origin: a tube of `minor_radius` on `major_radius` (mm)."""
    major, minor = positive(major_radius, "major_radius"), positive(minor_radius, "minor_radius")
    if minor >= major:
        raise BadValueError(f"minor_radius must be under major_radius ({major:g}), got {minor:g}")
    for radius in minor, major + minor:
        segments = checked_segments(segments, radius, doubly_curved=True)
    node = Torus(major, minor, segments)
    shape = round_shape(node)
    if minor < 1e-9 * major:  # so thin a tube may be lost in rounding
        checked_polygon(node.faceted().profile, "profile")
    return placed(shape)


def _cone(bottom: float, top: float, height: float, segments: int | None, center: bool) -> Solid:
    """A cone or cylinder, of radii that are already checked."""
    node = Cone(
        bottom, top, positive(height, "height"), checked_segments(segments, max(bottom, top))
    )
    return placed(round_shape(node), translate(z=-height / 2) if center else IDENTITY)


def round_shape(node: RoundNode) -> Shape:
    """The shape of a round primitive, unless it has too many facets to be evaluated."""
    triangles = triangle_estimate(node)
    if triangles > limits.TRIANGLES:
        subject = f"a round shape of {node.segment_count():,} segments"
        limits.require_at_most(triangles, limits.TRIANGLES, "triangles", subject)
    return Shape(node)


def checked_segments(
    given: int | None, radius: float, *, doubly_curved: bool = False
) -> int | None:
    """The `segments` argument, checked. None is refused where the default would be too many."""
    if given is not None:
        return arguments.integer(given, "segments", 3)
    if segments_for(radius, doubly_curved=doubly_curved) > _MOST_SEGMENTS:
        raise BadValueError(
            f"a radius of {radius:g} mm needs too many facets, "
            f"and the limit is {_MOST_SEGMENTS:,} a circle; give segments="
        )
    return None


def checked_polygon(points: Any, name: str) -> Floats:
    """A read-only copy, (N, 2), of points that do not all lie on one line."""
    polygon = arguments.rows(points, 2, name)
    if polygon.ndim != 2 or len(polygon) < 3 or np.linalg.matrix_rank(polygon - polygon[0]) < 2:
        raise BadValueError(f"{name} must be three or more points that enclose an area")
    return read_only(polygon.copy())

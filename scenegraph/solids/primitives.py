"""The shapes that a CSG tree starts from."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.displacement import translate
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.meshes.mesh import CHORD_ERROR
from scenegraph.solids.shape import Shape
from scenegraph.solids.solid import Solid, placed
from scenegraph.support import arguments
from scenegraph.support.arguments import positive
from scenegraph.support.types import Floats, read_only

_MOST_SEGMENTS = 100_000


def box(x: float, y: float, z: float, *, center: bool = False) -> Solid:
    """A box of the given sizes (mm), with a corner at the origin, or else centred on it."""
    size = (positive(x, "x"), positive(y, "y"), positive(z, "z"))
    solid = placed(Shape("box", {"size": size}))
    return solid.moved(translate(-x / 2, -y / 2, -z / 2)) if center else solid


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
    r = _radius(radius, diameter)
    return cone(bottom_radius=r, top_radius=r, height=height, segments=segments, center=center)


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
    arguments = {
        "bottom": bottom,
        "top": top,
        "height": positive(height, "height"),
        "segments": _segments(segments, max(bottom, top)),
    }
    solid = placed(Shape("cone", arguments))
    return solid.moved(translate(z=-height / 2)) if center else solid


def sphere(
    *, diameter: float | None = None, radius: float | None = None, segments: int | None = None
) -> Solid:
    """A ball (mm) centred on the origin."""
    r = _radius(radius, diameter)
    count = _segments(segments, r, curved_twice=True)
    cos, sin = arrays.cos_sin(np.linspace(-90, 90, (count + 1) // 2 + 1))
    return revolve(np.stack([r * cos, r * sin], axis=1), segments=count)


def torus(*, major_radius: float, minor_radius: float, segments: int | None = None) -> Solid:
    """A ring about Z, centred on the origin: a tube of `minor_radius` on `major_radius` (mm)."""
    major, minor = positive(major_radius, "major_radius"), positive(minor_radius, "minor_radius")
    if minor >= major:
        raise BadValueError(f"minor_radius must be under major_radius ({major:g}), got {minor:g}")
    count = _segments(segments, minor, curved_twice=True)
    cos, sin = arrays.cos_sin(np.arange(count) * 360 / count)
    profile = np.stack([major + minor * cos, minor * sin], axis=1)
    return revolve(profile, segments=_segments(segments, major + minor, curved_twice=True))


def extrude(outline: Any, height: float, *, holes: Iterable[Any] | None = ()) -> Solid:
    """A prism from z = 0 to `height` (mm), on a polygon of (x, y) points less any `holes`.

    A polygon may run either way round, and need not repeat its first point.
    """
    arguments = {
        "outline": _polygon(outline, "outline"),
        "holes": tuple(_polygon(hole, "a hole") for hole in (() if holes is None else holes)),
        "height": positive(height, "height"),
    }
    return placed(Shape("extrusion", arguments))


def revolve(profile: Any, degrees: float = 360.0, *, segments: int | None = None) -> Solid:
    """A polygon of (radius, z) points (mm), swept about Z by `degrees` from the X axis."""
    points = _polygon(profile, "profile")
    if points[:, 0].min() < -1e-9:
        raise BadValueError(f"a profile's radii must be zero or more, got {points[:, 0].min():g}")
    if positive(degrees, "degrees") > 360:
        raise BadValueError(f"degrees must be 360 or less, got {degrees:g}")
    count = _segments(segments, points[:, 0].max())
    return placed(
        Shape("revolution", {"profile": points, "segments": count, "degrees": float(degrees)})
    )


def _radius(radius: float | None, diameter: float | None) -> float:
    if (radius is None) == (diameter is None):
        raise BadTypeError("give the size once, as diameter= or as radius=")
    return positive(radius, "radius") if diameter is None else positive(diameter, "diameter") / 2


def _segments(given: int | None, radius: float, *, curved_twice: bool = False) -> int:
    if given is not None:
        return arguments.integer(given, "segments", 3)
    error = CHORD_ERROR / 2 if curved_twice else CHORD_ERROR  # the two directions' errors add
    half_angle = math.acos(1 - min(error / radius, 1))
    if half_angle * _MOST_SEGMENTS < math.pi:
        raise BadValueError(f"a radius of {radius:g} mm needs too many facets; give segments=")
    return max(8, 4 * math.ceil(math.pi / half_angle / 4))


def _polygon(points: Any, name: str) -> Floats:
    polygon = arguments.rows(points, 2, name)
    if polygon.ndim != 2 or len(polygon) < 3 or np.linalg.matrix_rank(polygon - polygon[0]) < 2:
        raise BadValueError(f"{name} must be three or more points that enclose an area")
    return read_only(polygon.copy())

"""The shapes that a sketch starts from."""

from typing import Any

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.errors import BadValueError
from scenegraph.sketches import arrangement
from scenegraph.sketches.edges import TOLERANCE, Edges, as_points, place_text
from scenegraph.sketches.region import Region
from scenegraph.sketches.sketch import Sketch, sketch_of
from scenegraph.support import arguments, limits
from scenegraph.support.arguments import positive


def rectangle(x: float, y: float, *, center: bool = False) -> Sketch:
    """A rectangle of the given sizes (mm), with a corner at the origin, or else centred on it."""
    size = complex(positive(x, "x"), positive(y, "y"))
    corners = np.array([0, size.real, size, 1j * size.imag])
    return _of_ring(Edges.closed(corners - size / 2 if center else corners))


def circle(
    *, diameter: float | None = None, radius: float | None = None, segments: int | None = None
) -> Sketch:
    """A circle (mm) centred on the origin; with `segments`, the regular polygon within it."""
    r = arguments.radius(radius, diameter)
    if segments is None:
        return _of_ring(Edges.circle(0, r))
    count = arguments.integer(segments, "segments", 3)
    limits.require_at_most(count, limits.EDGES, "edges", "the polygon")
    cos, sin = arrays.cos_sin(np.arange(count) * 360 / count)
    return _of_ring(Edges.closed(r * (cos + 1j * sin)))


def slot(*, length: float, width: float) -> Sketch:
    """A slot along X with round ends, centred on the origin. Its `length` (mm) is overall."""
    radius = positive(width, "width") / 2
    straight = positive(length, "length") / 2 - radius
    if straight < -TOLERANCE:
        raise BadValueError(f"length must be at least the width, {width:g}; got {length:g}")
    if straight < TOLERANCE:
        return circle(radius=radius)
    corners = straight * np.array([1, 1, -1, -1]) + 1j * radius * np.array([-1, 1, 1, -1])
    return _of_ring(Edges.closed(corners, [1.0, 0.0, 1.0, 0.0]))


def polygon(points: Any) -> Sketch:
    """A polygon of (x, y) points in mm. It may run either way round, but not cross itself."""
    rows = arguments.rows(points, 2, "points")
    corners = as_points(rows.reshape(-1, 2))
    corners = corners[np.abs(corners - np.roll(corners, 1)) > TOLERANCE]
    if len(corners) < 3 or np.linalg.matrix_rank(rows - rows[0]) < 2:
        raise BadValueError("points must be three or more that enclose an area")
    if abs(corners[-1] - complex(*rows[0])) <= TOLERANCE:  # the first point was repeated
        corners = np.roll(corners, 1)
    ring = Edges.closed(corners)
    if (contact := Region.of([ring]).self_contact()) is not None:
        raise BadValueError(f"the polygon crosses or touches itself at {place_text(contact)}")
    return sketch_of(arrangement.filled(ring, arrangement.non_zero))


def _of_ring(ring: Edges) -> Sketch:
    return sketch_of(Region.of([ring]))

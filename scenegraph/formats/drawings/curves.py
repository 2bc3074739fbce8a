"""A file's curves, under a file's transforms, as lines and arcs in mm."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from scenegraph.errors import FormatError
from scenegraph.sketches.biarcs import arcs_along
from scenegraph.sketches.edges import Edges, Points
from scenegraph.support.types import Floats, Ints

#: In mm. Beyond this, 64 bits no longer tell points a tolerance apart.
_FARTHEST = 1e9
#: A transform keeps circles round if it stretches them by less than this share.
_ROUND = 1e-9
#: An arc of a smaller bulge is a line; its centre would be too far off to work with.
_STRAIGHT = 1e-7


class Affine(NamedTuple):
    """A map of the plane, given by where it takes the two unit vectors and the origin."""

    x_axis: complex = 1
    y_axis: complex = 1j
    origin: complex = 0

    def apply(self, points: Any) -> Any:
        """The image of a point, or of an array of them."""
        return self.origin + points.real * self.x_axis + points.imag * self.y_axis

    def after(self, first: Affine) -> Affine:
        """The map that does `first`, and then this."""
        linear = self._replace(origin=0)
        return Affine(
            linear.apply(first.x_axis), linear.apply(first.y_axis), self.apply(first.origin)
        )

    @property
    def determinant(self) -> float:
        """The factor on areas, which is negative if it mirrors."""
        return (self.x_axis.conjugate() * self.y_axis).imag

    @property
    def keeps_circles(self) -> bool:
        """Whether it only moves, turns, mirrors and scales evenly."""
        quarter_turn = 1j if self.determinant > 0 else -1j
        return abs(self.y_axis - quarter_turn * self.x_axis) <= _ROUND * abs(self.x_axis)


def unit_arc(first: float, sweep: float) -> Edges:
    """Of the unit circle, anticlockwise from one angle through another, in radians.

    No edge is more than a half circle, so moving an end a little moves the rest as little.
    """
    count = 2 if sweep > math.pi else 1
    points = np.exp(1j * (first + sweep * np.arange(count + 1) / count))
    if sweep == math.tau:
        return Edges.circle(0, 1).mapped(points[0])
    return Edges(points[:-1], points[1:], np.full(count, math.tan(sweep / count / 4)))


def placed(edges: Edges, transform: Affine) -> Edges:
    """Lines and arcs under a transform. An arc that becomes elliptical is followed by biarcs."""
    start, end = in_range(transform.apply(edges.start)), in_range(transform.apply(edges.end))
    if not edges.bulge.any():
        return Edges(start, end, edges.bulge)
    in_range(edges.length * max(abs(transform.x_axis), abs(transform.y_axis)))
    is_arc = (np.abs(edges.bulge) > _STRAIGHT) & (edges.chord != 0)
    if transform.keeps_circles:
        return Edges(start, end, np.where(is_arc, edges.bulge * np.sign(transform.determinant), 0))

    lines = Edges(start, end, np.zeros(len(edges)))
    pieces = [
        _elliptical(edges[[n]], transform) if is_arc[n] else lines[[n]] for n in range(len(edges))
    ]
    return Edges.joined(pieces)


def fitted(curve: Callable[[Floats], Points], knots: Floats, transform: Affine) -> Edges:
    """Biarcs along the image of a curve, which is smooth between its rising `knots`."""
    return arcs_along(lambda parameters: in_range(transform.apply(curve(parameters))), knots)


def fitted_cubics(controls: Points, transform: Affine) -> Edges:
    """Biarcs along cubic Bézier curves (N, 4), each of which starts where the last ended."""

    def curve(parameters: Floats) -> Points:
        index: Ints = np.minimum(parameters.astype(np.intp), len(controls) - 1)
        share = parameters - index
        points = controls[index].T
        while len(points) > 1:  # de Casteljau's algorithm
            points = points[:-1] * (1 - share) + points[1:] * share
        return points[0]

    return fitted(curve, np.arange(len(controls) + 1.0), transform)


def in_range(values: Any) -> Any:
    """Coordinates or lengths in mm, as they are; or an error if any is absurd."""
    if not np.abs(values).max(initial=0) <= _FARTHEST:
        raise FormatError("it has a coordinate that is not a number, or is beyond 1,000 km")
    return values


def _elliptical(arc: Edges, transform: Affine) -> Edges:
    """Biarcs along the image of one arc."""
    return fitted(arc.at, np.linspace(0, 1, 3), transform)

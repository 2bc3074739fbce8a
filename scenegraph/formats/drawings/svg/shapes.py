"""SVG's paths and basic shapes, as lines and arcs in mm."""

import cmath
import math
import re
from itertools import groupby, pairwise
from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.errors import FormatError
from scenegraph.formats.drawings import curves
from scenegraph.formats.drawings.curves import Affine
from scenegraph.formats.drawings.svg import coordinates, path_data
from scenegraph.formats.drawings.svg.path_data import Arc, Cubic, Line, Segment
from scenegraph.sketches.edges import Edges

SHAPES = ("path", "rect", "circle", "ellipse", "line", "polyline", "polygon")


def subpaths_of(element: Element, viewport: complex, transform: Affine) -> list[Edges]:
    """The edges of each of a shape's subpaths. Percentages are of the size `viewport`."""
    found = [_placed(segments, transform) for segments in _segments(element, viewport)]
    return [edges for edges in found if len(edges)]


def least_edges(element: Element) -> int:
    """About how many edges a shape gives at least, found without making them."""
    text = element.get("d") or element.get("points") or ""
    return len(re.findall(coordinates.NUMBER, text)) // 7 + 1  # no command has more numbers


def _segments(element: Element, viewport: complex) -> list[list[Segment]]:
    def point(x: str, y: str) -> complex:
        return complex(
            coordinates.length(element.get(x, "0"), viewport.real),
            coordinates.length(element.get(y, "0"), viewport.imag),
        )

    match element.tag:
        case "path":
            data = element.get("d", "")
            return [] if data == "none" else path_data.subpaths(data)
        case "line":
            return [[Line(point("x1", "y1"), point("x2", "y2"))]]
        case "rect":
            return [
                _rectangle(point("x", "y"), point("width", "height"), _radii(element, viewport))
            ]
        case "circle":
            radius = coordinates.length(element.get("r", "0"), abs(viewport) / math.sqrt(2))
            return [_ellipse(point("cx", "cy"), radius, radius)]
        case "ellipse":
            return [_ellipse(point("cx", "cy"), *_radii(element, viewport))]
        case _:
            return [_polyline(element)]


def _radii(element: Element, viewport: complex) -> tuple[float, float]:
    """`rx` and `ry`, of which one that is missing is the other."""
    given = [
        coordinates.length(text, whole)
        for name, whole in (("rx", viewport.real), ("ry", viewport.imag))
        if (text := element.get(name, "auto")) != "auto"
    ]
    return (given[0], given[-1]) if given else (0, 0)


def _rectangle(corner: complex, size: complex, radii: tuple[float, float]) -> list[Segment]:
    if min(size.real, size.imag) <= 0:
        return []
    rx, ry = min(radii[0], size.real / 2), min(radii[1], size.imag / 2)
    if min(rx, ry) <= 0:
        rx = ry = 0
    corners = [corner + each for each in (0, size.real, size, 1j * size.imag)]
    insets = [rx, 1j * ry, -rx, -1j * ry]  # along each side, from the corner that it starts at
    segments: list[Segment] = []
    for side in range(4):
        following = (side + 1) % 4
        end = corners[following] - insets[side]
        segments.append(Line(corners[side] + insets[side], end))
        if rx:
            segments.append(Arc(end, corners[following] + insets[following], rx, ry))
    return segments


def _ellipse(center: complex, rx: float, ry: float) -> list[Segment]:
    if min(rx, ry) <= 0:
        return []
    points = [center + each for each in (rx, 1j * ry, -rx, -1j * ry, rx)]
    return [Arc(start, end, rx, ry) for start, end in pairwise(points)]


def _polyline(element: Element) -> list[Segment]:
    values = coordinates.numbers(element.get("points", ""))
    if len(values) % 2:
        raise FormatError("its points have an x without a y")
    points = [complex(x, y) for x, y in zip(values[::2], values[1::2], strict=True)]
    if element.tag == "polygon":
        points += points[:1]
    return [Line(start, end) for start, end in pairwise(points)]


def _placed(segments: list[Segment], transform: Affine) -> Edges:
    """One subpath under a transform. Runs of lines, and of cubics, are done at once."""
    pieces = []
    for kind, run in groupby(segments, type):
        if kind is Line:
            start, end = np.array(list(run), complex).T
            pieces.append(curves.placed(Edges(start, end, np.zeros(len(start))), transform))
        elif kind is Cubic:
            pieces.append(curves.fitted_cubics(np.array(list(run), complex), transform))
        else:
            pieces += [_placed_arc(arc, transform) for arc in run if isinstance(arc, Arc)]
    return Edges.joined(pieces)


def _placed_arc(arc: Arc, transform: Affine) -> Edges:
    """An arc is worked out in the frame in which its ellipse is a unit circle."""
    curves.in_range([arc.degrees, transform.apply(arc.end - arc.start)])
    turn = cmath.rect(1, math.radians(arc.degrees))
    along_axes = (arc.end - arc.start) / turn
    chord = complex(along_axes.real / arc.x_radius, along_axes.imag / arc.y_radius)
    # Radii that are too small to span the chord grow until it is a diameter.
    is_half = abs(chord) > 2 - 1e-12
    half_sweep = math.pi / 2 if is_half else math.asin(abs(chord) / 2)
    if arc.is_large:
        half_sweep = math.pi - half_sweep
    bulge = math.tan(half_sweep / 2) * (1 if arc.is_positive else -1)

    edges = Edges(np.array([0j]), np.array([chord]), np.array([bulge]))
    if arc.is_large:  # in halves, as `curves.unit_arc` gives them
        edges = Edges.joined([edges.between(0.0, 0.5), edges.between(0.5, 1.0)])
    frame = Affine(arc.x_radius * turn, 1j * arc.y_radius * turn, arc.start)
    return curves.placed(edges, transform.after(frame))

"""The DXF entities that are curves, as lines and arcs seen from above."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from ezdxf.math import fit_points_to_cad_cv

from scenegraph.formats.drawings import curves
from scenegraph.formats.drawings.curves import Affine
from scenegraph.sketches.edges import Edges, Points, as_points
from scenegraph.support.types import Floats

#: The flag of a POLYLINE's vertex that steers a fitted spline, and is not on it.
_CONTROL_VERTEX = 16
#: An arc or an ellipse that is within this many radians of closing is whole.
_WHOLE = 1e-9


class Projection(NamedTuple):
    """An entity seen from above."""

    edges: Edges
    #: The z in mm of some points that span it.
    heights: Floats


def is_curve(entity: Any) -> bool:
    """Whether `projected` takes an entity."""
    if entity.dxftype() == "POLYLINE":
        return entity.is_2d_polyline or entity.is_3d_polyline
    return entity.dxftype() in _BY_TYPE


def projected(entity: Any, to_world: Floats) -> Projection:
    """A curve, under the matrix (4, 4) from its block's coordinates to the drawing's in mm."""
    return _BY_TYPE[entity.dxftype()](entity, to_world)


def least_edges(entity: Any) -> int:
    """How many edges an entity gives at least, found without making them."""
    if entity.dxftype() in ("LWPOLYLINE", "POLYLINE"):
        return max(len(entity) - 1, 1)
    return 2 if entity.dxftype() in ("CIRCLE", "ELLIPSE") else 1


def doubt_about(entity: Any) -> str | None:
    """How a curve may differ from what its author saw, as the text of a warning; or None."""
    if entity.dxftype() == "SPLINE" and not entity.control_point_count():
        return "splines that have only fit points may run otherwise between them, on layers"
    if entity.dxftype() in ("LWPOLYLINE", "POLYLINE") and entity.has_width:
        return "polylines with a width are read as their centre lines, on layers"
    return None


def _line(entity: Any, to_world: Floats) -> Projection:
    return _through([entity.dxf.start.xyz, entity.dxf.end.xyz], to_world)


def _circle(entity: Any, to_world: Floats) -> Projection:
    return _round(entity, curves.unit_arc(0, math.tau), to_world)


def _arc(entity: Any, to_world: Floats) -> Projection:
    first, last = math.radians(entity.dxf.start_angle), math.radians(entity.dxf.end_angle)
    sweep = 0.0 if first == last else _sweep(first, last)
    return _round(entity, curves.unit_arc(first, sweep), to_world)


def _ellipse(entity: Any, to_world: Floats) -> Projection:
    dxf = entity.dxf
    arc = curves.unit_arc(dxf.start_param, _sweep(dxf.start_param, dxf.end_param))
    return _in_plane(arc, to_world @ _plane(dxf.major_axis, entity.minor_axis, dxf.center))


def _light_polyline(entity: Any, to_world: Floats) -> Projection:
    rows = np.array(entity.get_points("xyb"), float).reshape(-1, 3)
    edges = _chain(as_points(rows), rows[:, 2], entity.closed)
    return _in_plane(edges, to_world @ _object_plane(entity, (0, 0, entity.dxf.elevation)))


def _polyline(entity: Any, to_world: Floats) -> Projection:
    vertices = [each.dxf for each in entity.vertices if not each.dxf.flags & _CONTROL_VERTEX]
    locations = np.array([each.location.xyz for each in vertices]).reshape(-1, 3)
    if entity.is_3d_polyline:
        return _through(locations, to_world, entity.is_closed)
    bulges = np.array([each.bulge for each in vertices], float)
    edges = _chain(as_points(locations), bulges, entity.is_closed)
    return _in_plane(edges, to_world @ _object_plane(entity, (0, 0, entity.dxf.elevation.z)))


def _spline(entity: Any, to_world: Floats) -> Projection:
    if entity.closed and not entity.control_point_count():
        spline = _closed_spline_through(np.array(entity.fit_points))
    else:
        spline = entity.construction_tool()
    controls = _moved([each.xyz for each in spline.control_points], to_world)

    def curve(parameters: Floats) -> Points:
        points = [each.xyz for each in spline.points(parameters.tolist())]
        return as_points(_moved(points, to_world))

    # The outer knots of a spline that is not clamped, such as a periodic one, are beyond its ends.
    knots = np.unique(spline.knots()[spline.degree : spline.count + 1])
    if len(knots) < 2:
        raise ValueError("its knots do not rise")
    return Projection(curves.fitted(curve, knots, Affine()), controls[:, 2])


def _closed_spline_through(points: Floats) -> Any:
    """A cubic through points (N, 3) and back to the first, with no corner there."""
    if np.allclose(points[0], points[-1]):
        points = points[:-1]
    tangent = points[1] - points[-1]
    return fit_points_to_cad_cv([*points, points[0]], tangents=[tangent, tangent])


def _sweep(first: float, last: float) -> float:
    """The radians anticlockwise from one angle to another; a whole turn if they are alike."""
    sweep = (last - first) % math.tau
    return sweep if _WHOLE < sweep < math.tau - _WHOLE else math.tau


def _round(entity: Any, unit_arc: Edges, to_world: Floats) -> Projection:
    """An arc of the unit circle, at the centre and the radius of a CIRCLE or an ARC."""
    plane = _object_plane(entity, entity.dxf.center, abs(entity.dxf.radius))
    return _in_plane(unit_arc, to_world @ plane)


def _chain(points: Points, bulges: Floats, is_closed: bool) -> Edges:
    ring = Edges.closed(points, bulges)
    return ring if is_closed else ring[:-1]


def _through(points: Any, to_world: Floats, is_closed: bool = False) -> Projection:
    """Straight lines through points (N, 3)."""
    moved = _moved(points, to_world)
    corners = curves.in_range(as_points(moved))
    return Projection(_chain(corners, np.zeros(len(moved)), is_closed), moved[:, 2])


def _in_plane(edges: Edges, plane: Floats) -> Projection:
    """Edges that are in the XY plane of a matrix (4, 4)."""
    x_axis, y_axis, _, origin = as_points(plane.T).tolist()
    points = np.concatenate([edges.start, edges.end, edges.at(0.5)])
    heights = plane[2, 0] * points.real + plane[2, 1] * points.imag + plane[2, 3]
    return Projection(curves.placed(edges, Affine(x_axis, y_axis, origin)), heights)


def _object_plane(entity: Any, origin: Any, scale: float = 1.0) -> Floats:
    """The XY plane of an entity's object coordinate system (OCS), about a point given in that."""
    ocs = entity.ocs()
    return _plane(ocs.ux * scale, ocs.uy * scale, ocs.to_wcs(origin))


def _plane(x_axis: Any, y_axis: Any, origin: Any) -> Floats:
    """The matrix (4, 4) from a plane's coordinates."""
    return np.array([[*x_axis, 0], [*y_axis, 0], [0, 0, 0, 0], [*origin, 1]], float).T


def _moved(points: Any, matrix: Floats) -> Floats:
    return np.asarray(points) @ matrix[:3, :3].T + matrix[:3, 3]


_BY_TYPE: dict[str, Callable[[Any, Floats], Projection]] = {
    "LINE": _line,
    "CIRCLE": _circle,
    "ARC": _arc,
    "ELLIPSE": _ellipse,
    "LWPOLYLINE": _light_polyline,
    "POLYLINE": _polyline,
    "SPLINE": _spline,
}

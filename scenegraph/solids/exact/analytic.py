"""Recognising a wall's face as a line or an arc, swept straight or about an upright axis.

The face is known by a *grid* of its points, (up, along, x y z), in even steps. Each row is level.
Where it meets its neighbours in a mitre, the rows differ in length, and its surface is trimmed.
"""

import math

import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakeWire,
)
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism, BRepPrimAPI_MakeRevol
from OCP.GC import GC_MakeArcOfCircle
from OCP.GeomAPI import GeomAPI_Interpolate
from OCP.gp import gp_Ax1, gp_Dir, gp_Pnt, gp_Vec
from OCP.ShapeFix import ShapeFix_Face

from scenegraph.meshes.mesh import normalized
from scenegraph.sketches.edges import TOLERANCE, Points, as_points, unit
from scenegraph.solids.exact import occt
from scenegraph.solids.exact.occt import Brep
from scenegraph.support.types import Floats

_PointList = occt.collection("HArray1_gp_Pnt", "TColgp_HArray1OfPnt")


def analytic_face(grid: Floats) -> Brep | None:
    """The face on a plane, a cylinder, a cone, a sphere or a torus; None if it is on none."""
    shifts = grid - grid[0]
    is_prism = _are_same(shifts, shifts[:, :1]) and _is_straight(shifts[:, 0])
    if is_prism and (foot := _line_or_arc(grid[0])) is not None:
        return BRepPrimAPI_MakePrism(foot, gp_Vec(*shifts[-1, 0].tolist())).Shape()
    rows, heights = as_points(grid), grid[:, 0, 2]
    steps = np.diff(rows[len(rows) // 2])
    turn = complex(steps[1] / steps[0])  # from each column to the next
    if abs(turn - 1) < 1e-9:
        return _swept_straight(grid, rows, heights, complex(unit(steps[0])))
    center = rows[len(rows) // 2, 0] - steps[0] / (turn - 1)
    return _swept_round(grid, rows - center, heights, complex(center), np.angle(turn) * len(steps))


def _swept_straight(grid: Floats, rows: Points, heights: Floats, along: complex) -> Brep | None:
    """If every row is a line in one direction."""
    turned = rows * along.conjugate()
    if not _are_same(turned.imag, turned.imag[:, :1]):
        return None
    first, last = turned.real.min(), turned.real.max()
    profile = _line_or_arc(_raised((first + 1j * turned.imag[:, 0]) * along, heights))
    if profile is None:
        return None
    shift = (last - first) * along
    whole = BRepPrimAPI_MakePrism(profile, gp_Vec(shift.real, shift.imag, 0)).Shape()
    return whole if _are_same(turned.real, turned.real[0]) else _trimmed(whole, grid)


def _swept_round(
    grid: Floats, spokes: Points, heights: Floats, center: complex, sweep: float
) -> Brep | None:
    """If every row is an arc about one centre. The middle one turns by `sweep` radians."""
    radii = np.abs(spokes[:, 0])
    if not _are_same(np.abs(spokes), radii[:, None]):
        return None
    directions = unit(spokes[len(spokes) // 2])
    is_whole = _are_same(np.abs(spokes - radii[:, None] * directions), 0.0)
    # A surface that is to be trimmed has its seam opposite the face.
    start = directions[0] if is_whole else -directions[len(directions) // 2]
    profile = _line_or_arc(_raised(center + radii * start, heights))
    if profile is None:
        return None
    axis = gp_Ax1(gp_Pnt(center.real, center.imag, 0), gp_Dir(0, 0, sweep))
    if is_whole:
        return BRepPrimAPI_MakeRevol(profile, axis, abs(sweep)).Shape()
    return _trimmed(BRepPrimAPI_MakeRevol(profile, axis, math.tau).Shape(), grid)


def _trimmed(larger: Brep, grid: Floats) -> Brep:
    """The part of a face's surface that a grid covers."""
    [face] = occt.parts_of(larger, "Face")
    surface = BRep_Tool.Surface_s(face)
    result = _within_outline(surface, grid)
    return result if occt.area(result) > 0 else _within_outline(surface, grid[:, ::-1])


def _within_outline(surface: Brep, grid: Floats) -> Brep:
    """A face whose area is negative if the grid's outline runs clockwise on the surface."""
    outline = BRepBuilderAPI_MakeWire()
    for side in grid[0], grid[:, -1], grid[-1, ::-1], grid[::-1, 0]:
        if not _are_same(side, side[0]):
            edge = _line_or_arc(side)
            outline.Add(_spline(side) if edge is None else edge)
    mender = ShapeFix_Face(BRepBuilderAPI_MakeFace(surface, outline.Wire()).Face())
    mender.FixAddNaturalBoundMode = 0  # a clockwise outline is not to be taken for a hole
    mender.Perform()  # it finds where the edges run on the surface
    return mender.Face()


def _line_or_arc(points: Floats) -> Brep | None:
    """The edge through some points (N, 3), if they are on a line or a circle."""
    start, middle, end = (_point(points[n]) for n in (0, len(points) // 2, -1))
    if _is_straight(points):
        return BRepBuilderAPI_MakeEdge(start, end).Edge()
    arc = GC_MakeArcOfCircle(start, middle, end).Value()
    circle = arc.BasisCurve().Circ()
    is_arc = all(circle.Distance(_point(each)) < TOLERANCE for each in points)
    return BRepBuilderAPI_MakeEdge(arc).Edge() if is_arc else None


def _spline(points: Floats) -> Brep:
    """The edge of a cubic spline through some points (N, 3)."""
    listed = _PointList(1, len(points))
    for n, each in enumerate(points, 1):
        listed.SetValue(n, _point(each))
    is_periodic = False
    fit = GeomAPI_Interpolate(listed, is_periodic, TOLERANCE)
    fit.Perform()
    return BRepBuilderAPI_MakeEdge(fit.Curve()).Edge()


def _raised(flat: Points, heights: Floats) -> Floats:
    return np.column_stack([flat.real, flat.imag, heights])


def _is_straight(points: Floats) -> bool:
    direction = normalized(points[-1:] - points[:1])
    return _are_same(np.cross(points - points[0], direction), 0.0)


def _are_same(one: Floats, other: Floats | float) -> bool:
    return bool(np.abs(one - other).max() < TOLERANCE)


def _point(coordinates: Floats) -> gp_Pnt:
    return gp_Pnt(*coordinates.tolist())

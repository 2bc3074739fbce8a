"""The solid of a skin. Each face is a plane, a cylinder, a cone or a torus if it can be one."""

from collections import defaultdict

import numpy as np
from OCP.Approx import Approx_IsoParametric
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_Sewing
from OCP.BRepLib import BRepLib
from OCP.GeomAPI import GeomAPI_PointsToBSplineSurface
from OCP.gp import gp_Pnt

from scenegraph.sketches.edges import TOLERANCE, Edges
from scenegraph.sketches.region import Region
from scenegraph.solids.exact import flat, occt
from scenegraph.solids.exact.analytic import analytic_face
from scenegraph.solids.exact.occt import Brep, NotExactError
from scenegraph.solids.opencascade import compound
from scenegraph.solids.skins import Band, Skin
from scenegraph.support.types import Floats

#: How far, in mm, a spline may be from the true surface where it is tried.
_SPLINE_ERROR = 2e-5
#: Edges nearer than this, in mm, are sewn into one.
_SEAM = 2e-4
_FIRST_SPANS, _MOST_SPANS = 4, 2048
#: The curve in which two analytic faces meet is drawn through the points of so many spans.
_MITRE_SPANS = 24

_PointGrid = occt.collection("Array2_gp_Pnt", "TColgp_Array2OfPnt")


def solid_of(skin: Skin) -> Brep:
    """A solid for each piece of the skin's section."""
    sewing = BRepBuilderAPI_Sewing(_SEAM)
    ends = _without_specks(skin.bottom), _without_specks(skin.top)
    for end, z in zip(ends, skin.heights, strict=True):
        for face in flat.faces_of(end, z):
            sewing.Add(face)
    has_mitres = any(end.turns.any() for end in ends)
    spans = _MITRE_SPANS if has_mitres or skin.twist else 2
    for band in skin.bands:
        for face in _faces(band, len(skin.bottom.edges), spans):
            sewing.Add(face)
    sewing.Perform()
    solids = [flat.solid_of([shell]) for shell in occt.parts_of(sewing.SewedShape(), "Shell")]
    if sewing.NbFreeEdges() or not all(map(BRepLib.OrientClosedSolid_s, solids)):
        raise NotExactError("OpenCASCADE could not join its walls")
    return compound(solids)


def _without_specks(region: Region) -> Region:
    """Without the edges that a fillet, a chamfer or a taper has shrunk to a point."""
    rings = [ring[np.abs(ring.chord) > _SEAM] for ring in region.rings()]
    return Region.of([Edges.closed(ring.start, ring.bulge) for ring in rings if len(ring) > 1])


def _faces(band: Band, count: int, spans: int) -> list[Brep]:
    """The face of each of a band's edges, but for those that have vanished."""
    faces, others = [], []
    for edge, grid in enumerate(_grids(band, list(range(count)), spans, 2)):
        if np.ptp(grid, axis=1).max() < _SEAM:
            continue
        if (face := analytic_face(grid)) is None:
            others.append(edge)
        else:
            faces.append(face)
    return faces + _spline_faces(band, others)


def _grids(band: Band, edges: list[int], up: int, along: int) -> Floats:
    """(edges, 2 × up + 1, 2 × along + 1, 3): the ends and the middles of so many equal spans."""
    shares = np.linspace(0, 1, 2 * along + 1)
    heights = np.linspace(0, 1, 2 * up + 1)
    points = band(np.repeat(edges, len(shares)), np.tile(shares, len(edges)), heights)
    return points.reshape(len(heights), len(edges), len(shares), 3).swapaxes(0, 1)


def _spline_faces(band: Band, edges: list[int]) -> list[Brep]:
    """Each is given twice the spans, up or along, until it passes through their middles too."""
    faces = []
    pending = defaultdict(list, {(_FIRST_SPANS, _FIRST_SPANS): edges} if edges else {})
    while pending:
        up, along = min(pending)
        if max(up, along) > _MOST_SPANS or up * along > 32 * _MOST_SPANS:
            raise NotExactError("no spline follows one of its walls closely enough")
        edges = pending.pop((up, along))
        for edge, grid in zip(edges, _grids(band, edges, up, along), strict=True):
            surface = _spline_through(grid[::2, ::2])
            some_rows, some_columns = (range(0, 2 * n + 1, n // 2) for n in (up, along))
            needs_rows = _misses(surface, grid, range(1, 2 * up, 2), some_columns)
            needs_columns = _misses(surface, grid, some_rows, range(1, 2 * along, 2))
            if needs_rows or needs_columns:
                pending[up * (1 + needs_rows), along * (1 + needs_columns)].append(edge)
            else:
                faces.append(BRepBuilderAPI_MakeFace(surface, 10 * TOLERANCE).Face())
    return faces


def _spline_through(grid: Floats) -> Brep:
    """The cubic surface, with both its parameters from 0 to 1 in even steps."""
    points = _PointGrid(1, grid.shape[0], 1, grid.shape[1])
    for i, row in enumerate(grid.tolist(), 1):
        for j, point in enumerate(row, 1):
            points.SetValue(i, j, gp_Pnt(*point))
    fit = GeomAPI_PointsToBSplineSurface()
    is_periodic = False
    fit.Interpolate(points, Approx_IsoParametric, is_periodic)
    return fit.Surface()


def _misses(surface: Brep, grid: Floats, rows: range, columns: range) -> bool:
    """Whether a surface strays from a grid where some of its rows and columns cross."""
    last_row, last_column = grid.shape[0] - 1, grid.shape[1] - 1
    found = [[surface.Value(i / last_row, j / last_column).Coord() for j in columns] for i in rows]
    return bool(np.linalg.norm(found - grid[np.ix_(rows, columns)], axis=2).max() > _SPLINE_ERROR)

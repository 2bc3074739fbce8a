"""Facets for sketches, and for the solids that are made of them."""

import math
from itertools import pairwise

import numpy as np

from scenegraph.meshes.mesh import CHORD_ERROR, Mesh, normalized
from scenegraph.sketches.edges import Edges, as_rows
from scenegraph.sketches.region import Region
from scenegraph.solids import kernel
from scenegraph.solids.faceting import segments_for
from scenegraph.solids.skins import Band, Skin
from scenegraph.support import limits
from scenegraph.support.types import Floats, Ints

#: Where a skin's facets stray too far, there are so many times as many in the next try.
_GROWTH = 1.2
_MOST_DEGREES_A_ROW = 30


def polygons_of(region: Region, *, doubly_curved: bool = False) -> list[Floats]:
    """The corners (N, 2) of each ring's facets. A circle has those of a cylinder of its size."""
    counts = facet_counts(region.edges, doubly_curved)
    edges, along = facet_corners(counts)
    points = np.where(along == 0, region.edges.start[edges], region.edges[edges].at(along))
    corners = as_rows(points)
    return np.split(corners, np.cumsum(counts)[region.ring_starts[1:-1] - 1])


def mesh_of(skin: Skin) -> Mesh:
    """A skin's triangles, with both its ends."""
    counts, row_counts = _fine_enough(skin)
    edges, along = facet_corners(counts)
    rows = [skin.bands[0](edges, along, np.zeros(1))]
    for band, count in zip(skin.bands, row_counts.tolist(), strict=True):
        rows.append(band(edges, along, np.arange(1, count + 1) / count))
    grid = np.vstack(rows)  # (rows, columns, 3)

    ring_starts = np.append(0, np.cumsum(counts))[skin.bottom.ring_starts]
    walls = _wall_triangles(len(grid), ring_starts)
    bottom = _end_triangles(grid[0], ring_starts)[:, ::-1]
    top = _end_triangles(grid[-1], ring_starts) + (len(grid) - 1) * len(edges)
    return Mesh(grid.reshape(-1, 3), np.vstack([walls, bottom, top]))


def _wall_triangles(rows: int, ring_starts: Ints) -> Ints:
    """(F, 3): two for each cell of a grid of vertices, whose columns close into rings."""
    columns = ring_starts.item(-1)
    following = np.arange(1, columns + 1)
    following[ring_starts[1:] - 1] = ring_starts[:-1]
    here = np.arange(rows * columns).reshape(rows, columns)
    onward = here[:, following]
    cells = np.stack([here[:-1], onward[:-1], onward[1:], here[1:]], axis=-1)
    # The diagonals lean each way by turns, so that a twisted wall gains as much as it loses.
    leans_back = np.add.outer(np.arange(rows - 1), np.arange(columns)) % 2 == 1
    cells = np.where(leans_back[:, :, None], np.roll(cells, 1, axis=-1), cells)
    return cells[:, :, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3)


def _end_triangles(row: Floats, ring_starts: Ints) -> Ints:
    """(F, 3), facing up, for a level row of vertices (columns, 3)."""
    return kernel.triangulate([row[start:end, :2].copy() for start, end in pairwise(ring_starts)])


def facet_counts(edges: Edges, doubly_curved: bool = False) -> Ints:
    """(edges,): how many equal facets keep each within the chord error."""
    counts = np.ones(len(edges), np.intp)
    for n in np.flatnonzero(edges.is_arc).tolist():
        in_circle = segments_for(edges.radius.item(n), doubly_curved=doubly_curved)
        counts[n] = max(math.ceil(in_circle * abs(edges.sweep.item(n)) / math.tau - 1e-6), 1)
    limits.require_at_most(
        4 * int(counts.sum()), limits.TRIANGLES, "triangles", "the sketch's solid"
    )
    return counts


def facet_corners(counts: Ints) -> tuple[Ints, Floats]:
    """The edge and the share of each corner, where each edge has some count of equal facets."""
    edges = np.repeat(np.arange(len(counts)), counts)
    return edges, (np.arange(len(edges)) - (np.cumsum(counts) - counts)[edges]) / counts[edges]


def _fine_enough(skin: Skin) -> tuple[Ints, Ints]:
    """The facets along each edge, and up each band, that keep within the chord error."""
    counts = np.maximum(*(facet_counts(end.edges) for end in (skin.bottom, skin.top)))
    row_counts = np.array([_fewest_rows(skin, band) for band in skin.bands])
    while True:
        triangles = 2 * int(counts.sum()) * int(row_counts.sum())
        limits.require_at_most(20 * triangles, limits.TRIANGLES, "points to try", "the solid")
        needs_columns, needs_rows = np.zeros(len(counts), bool), np.zeros(len(row_counts), bool)
        edges, along = facet_corners(counts)
        for n, band in enumerate(skin.bands):
            across, upward = _shortfalls(band, edges, along, 1 / counts[edges], row_counts.item(n))
            needs_columns[edges[across]] = True
            needs_rows[n] = upward
        if not needs_columns.any() and not needs_rows.any():
            return counts, row_counts
        # An even count keeps a corner at the middle of each arc, which for a circle is its bound.
        counts = np.where(needs_columns, 2 * np.ceil(counts * _GROWTH / 2), counts).astype(np.intp)
        row_counts = np.where(needs_rows, np.ceil(row_counts * _GROWTH), row_counts).astype(np.intp)


def _fewest_rows(skin: Skin, band: Band) -> int:
    """Enough that no row of a band is twisted so far that it could look straight."""
    low, high = band(np.zeros(1, np.intp), np.zeros(1), np.array([0.0, 1.0]))[:, 0, 2]
    degrees = abs(skin.twist) * (high - low) / (skin.heights[1] - skin.heights[0])
    return min(math.floor(degrees / _MOST_DEGREES_A_ROW) + 1, limits.TRIANGLES)


def _shortfalls(
    band: Band, edges: Ints, along: Floats, widths: Floats, rows: int
) -> tuple[Ints, bool]:
    """The columns of a band's cells that must be narrower, and whether any must be lower."""
    shares = np.concatenate([along, along + widths / 2, along + widths])
    grid = band(np.tile(edges, 3), shares, np.linspace(0, 1, 2 * rows + 1))
    left, middle, right = np.split(grid, 3, axis=1)  # (2 rows + 1, columns, 3) each
    lower, halfway, upper = slice(0, -1, 2), slice(1, None, 2), slice(2, None, 2)

    # Three ways in which a cell strays from its triangles, in mm: (rows, columns) each.
    sag = _off_line(left, middle, right)
    across = np.maximum(sag[lower], sag[upper])
    upward = np.maximum(
        _off_line(left[lower], left[halfway], left[upper]),
        _off_line(right[lower], right[halfway], right[upper]),
    )
    one, other = right[upper] - left[lower], left[upper] - right[lower]  # the diagonals
    normals = normalized(np.cross(one, other).reshape(-1, 3)).reshape(one.shape)
    warp = np.abs(np.vecdot(normals, left[lower] - right[lower])) / 2

    # A cell is cut the way in which it sags more; if it is mostly warped, across its longer side.
    is_coarse = across + upward + warp > CHORD_ERROR * (1 + 1e-6)
    is_wide = np.linalg.norm(one - other, axis=2) > np.linalg.norm(one + other, axis=2)
    widthwise = np.where(warp > np.maximum(across, upward), is_wide, across > upward)
    too_wide, too_high = is_coarse & widthwise, is_coarse & ~widthwise
    return np.flatnonzero(too_wide.any(axis=0)), bool(too_high.any())


def _off_line(start: Floats, points: Floats, end: Floats) -> Floats:
    """How far each of some points (..., 3) is from the line between two others."""
    lengths = np.linalg.norm(end - start, axis=-1).clip(min=1e-9)
    return np.linalg.norm(np.cross(points - start, end - start), axis=-1) / lengths

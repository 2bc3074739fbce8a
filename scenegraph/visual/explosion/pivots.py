"""Which parts lie one above another on an axis that they share: a mate's, a loop's or a bolt's.

Heights are along that axis, in mm. Directions are unit vectors in the world.
"""

import bisect
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.scene.placements import placements
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.types import Floats, Ints
from scenegraph.visual.explosion.bounds import centers, sizes
from scenegraph.visual.explosion.directions import loop_axes, mate_axes
from scenegraph.visual.explosion.fasteners import Fastener

#: Parts that overlap along an axis by less than this, in mm, still lie one above the other.
_OVERLAP = 0.01
#: An axis points the way that is nearer to this: up, where it can. No usual axis is square to it.
_UPWARD = np.array([0.0031, 0.0571, 1.0])

Direction = tuple[float, ...]
#: By row: the heights at which it starts and ends.
_Spans = dict[int, tuple[float, float]]


class Neighbors(NamedTuple):
    """Two rows, of which `upper` is the next above `lower`."""

    lower: int
    upper: int
    height: float  # of the top of `lower`
    gap: float  # from there to `upper`


class Pivot(NamedTuple):
    """One axis, and the neighbours on it. Parallel pivots have equal directions."""

    direction: Direction
    neighbors: list[Neighbors]


def pivots_in(scene: SceneArrays, unit: Ints, fasteners: list[Fastener]) -> list[Pivot]:
    """The axes that join different units (rows,). A fastener's own pieces are on none."""
    pieces = {piece.row for fastener in fasteners for piece in fastener.pieces}
    extents = _Extents(scene)
    lines: dict[tuple[Direction, Direction], _Spans] = defaultdict(dict)
    for rows, origin, axis in _joined(scene, unit):
        direction, foot = _line(origin, axis)
        for row in rows:
            if row not in pieces and (span := extents.along(row, direction)):
                lines[direction, foot][row] = span
    for fastener in fasteners:
        direction, foot = _line(fastener.origin, fastener.axis)
        for row, span in fastener.held.items():
            ends = fastener.origin + np.outer(span, fastener.axis)  # (2, 3)
            low, high = sorted((ends @ direction).tolist())
            lines[direction, foot][row] = low, high
    return [Pivot(direction, list(_neighbors(spans))) for (direction, _), spans in lines.items()]


def _joined(scene: SceneArrays, unit: Ints) -> Iterator[tuple[tuple[int, int], Floats, Floats]]:
    """The two rows that each mate or loop joins, with a point (3,) on its axis, and that (3,)."""
    mates = mate_axes(scene)
    for row in np.flatnonzero(mates.is_mated & (unit != unit[scene.carrier])).tolist():
        yield (row, scene.carrier.item(row)), mates.origin[row], mates.axis[row]
    for (own, target), origin, axis in loop_axes(scene):
        if unit[own] != unit[target]:
            yield (own, target), origin, axis


def _line(origin: Floats, axis: Floats) -> tuple[Direction, Direction]:
    """A line's direction, and its point nearest the world's origin, both rounded to compare."""
    upward = axis if axis @ _UPWARD > 0 else -axis
    foot = origin - (origin @ axis) * axis + np.pi  # so that no round figure is halfway
    return tuple(upward.round(6).tolist()), tuple(foot.round(2).tolist())


def _neighbors(spans: _Spans) -> Iterator[Neighbors]:
    """Each row, with the nearest one wholly below it. A shaft is below none of its rings."""
    by_top = sorted(spans, key=lambda row: spans[row][1])
    tops = [spans[row][1] for row in by_top]
    for position, row in enumerate(by_top):
        bottom = spans[row][0]
        if below := bisect.bisect_right(tops, bottom + _OVERLAP, hi=position):
            yield Neighbors(by_top[below - 1], row, tops[below - 1], bottom - tops[below - 1])


class _Extents:
    """How far the visible parts reach along a direction, by their boxes in their own frames."""

    def __init__(self, scene: SceneArrays) -> None:
        self._hierarchy = scene.hierarchy
        self._middle = np.full((len(scene), 3), np.nan)
        self._half_edges = np.zeros((len(scene), 3, 3))  # as columns
        for solid, rows in placements(scene):
            rotations = arrays.rotation_matrices(scene.world[3:, rows])  # (rows, 3, 3)
            self._middle[rows] = scene.world[:3, rows].T + rotations @ centers(solid.bounds)
            self._half_edges[rows] = rotations * sizes(solid.bounds) / 2
        self._known: dict[tuple[int, Direction], tuple[float, float] | None] = {}

    def along(self, row: int, direction: Direction) -> tuple[float, float] | None:
        """The least and greatest height of the parts at or under a row, if there are any."""
        if (row, direction) not in self._known:
            rows = self._hierarchy.subtree(row)
            middle = self._middle[rows] @ direction
            reach = abs(direction @ self._half_edges[rows]).sum(axis=1)
            low, high = np.fmin.reduce(middle - reach), np.fmax.reduce(middle + reach)
            self._known[row, direction] = None if np.isnan(low) else (float(low), float(high))
        return self._known[row, direction]

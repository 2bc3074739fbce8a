"""`TriangleTree`: a bounding volume tree of a mesh, and the compiled queries on it.

Lengths are in mm. A second tree is placed in the first one's frame by 3×4 matrices, `b_in_a`, and
answers are in that frame. Every query releases the GIL. Importing this module loads numba.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from scenegraph.meshes.kernels import building, crossings, gaps, points, screening, swept_gaps
from scenegraph.meshes.kernels.swept_gaps import OpenGaps
from scenegraph.meshes.kernels.travel import Moves
from scenegraph.meshes.mesh import APART, EMPTY, Mesh
from scenegraph.support.grouping import components
from scenegraph.support.types import Bools, Floats, Ints

#: Room is made for this many crossings at first.
_USUAL_CROSSINGS = 1024
#: A proof is given up after this much work, and so much more for each triangle. A shorter move is
#: then quicker to prove.
_USUAL_STEPS = 200_000
_STEPS_PER_TRIANGLE = 20


class Gaps(NamedTuple):
    """The least distances at N poses. Where one is not under its bound, it is that bound."""

    distances: Floats  # (N,)
    #: (N, 3) each: the nearest points, where the distance is under its bound.
    on_a: Floats
    on_b: Floats


class Crossings(NamedTuple):
    """A point on each of N lines in which two triangles meet, and their unit normals: (N, 3)."""

    points: Floats
    normals_a: Floats
    normals_b: Floats


class TriangleTree:
    """The triangles of a closed `solid` and of some `sheets`, which have no inside.

    There must be at least one.
    """

    def __init__(self, solid: Mesh, sheets: Mesh = EMPTY) -> None:
        count = len(solid.faces) + len(sheets.faces)
        corners = np.empty((count, 3, 3))
        solid.vertices.take(solid.faces, axis=0, out=corners[: len(solid.faces)], mode="clip")
        corners[len(solid.faces) :] = sheets.vertices[sheets.faces]
        probes = np.concatenate([_probes(solid), _probes(sheets)])
        is_solid = np.arange(count) < len(solid.faces)
        boxes = np.empty((2 * count, 4, 3))
        spans: Any = np.empty((2 * count, 2), np.int32)
        node_count = building.build(corners, is_solid, boxes, spans, np.empty(2 * count, np.uint8))
        boxes.resize((node_count, 4, 3), refcheck=False)
        spans.resize((node_count, 2), refcheck=False)
        self._packed = gaps.Tree(corners, is_solid, boxes, spans, probes)

    @classmethod
    def of_point(cls, point: Floats) -> TriangleTree:
        """A point (3,). Unlike other trees, it has a distance from a surface that it is inside."""
        tree = cls(EMPTY, Mesh(np.tile(point, (3, 1)), np.arange(3)[None]))
        tree._packed = tree._packed._replace(probes=np.empty((0, 3)))
        return tree

    def __len__(self) -> int:
        return len(self._packed.corners)

    def gaps(
        self, b: TriangleTree, b_in_a: Floats, bound: float | Floats = math.inf, enough: float = 0.0
    ) -> Gaps:
        """The distance to another tree at matrices (N, 3, 4); zero if one is inside the other.

        Nothing is sought beyond `bound`, which is one number or N. Each search ends as soon as it
        has found `enough` or less.
        """
        count = len(b_in_a)
        found = Gaps(np.full(count, bound, float), np.empty((count, 3)), np.empty((count, 3)))
        gaps.find_gaps(self._packed, b._packed, _plain(b_in_a), float(enough), *found)
        return found

    def is_clear_of(self, b: TriangleTree, b_in_a: Floats) -> Bools:
        """(N,): whether the two neither touch nor hold each other, at matrices (N, 3, 4)."""
        return self.gaps(b, b_in_a, bound=APART, enough=APART / 2).distances >= APART

    def open_gaps(
        self, b: TriangleTree, b_in_a: Floats, moves: Sequence[Floats], needed: float
    ) -> OpenGaps:
        """Try to prove that another tree stays `needed` away, from each of matrices (N, 3, 4).

        `moves` holds the arrays of `Moves`. What is needed must be more than zero.
        """
        velocities, freedoms, symmetries = moves
        count = len(b_in_a)
        found = OpenGaps(
            np.empty(count),
            np.empty((count, 3)),
            np.empty((count, 3)),
            np.empty(count, np.int64),
            np.empty(count, bool),
        )
        swept_gaps.find_open_gaps(
            self._packed,
            b._packed,
            _plain(b_in_a),
            Moves(_plain(velocities), _plain(freedoms), _plain(symmetries.reshape(-1, 3, 3))),
            float(needed),
            _USUAL_STEPS + _STEPS_PER_TRIANGLE * (len(self) + len(b)),
            found,
        )
        return found

    def crossings(self, b: TriangleTree, b_in_a: Floats, rounding: float) -> Crossings:
        """Where triangles of the two meet at an angle, or only touch so, at one matrix (3, 4)."""
        matrices = _plain(b_in_a[None])
        count = _USUAL_CROSSINGS
        while True:
            found = np.empty((3, count, 3))
            count = crossings.find_crossings(
                self._packed, b._packed, matrices, float(rounding), *found
            )
            if count <= found.shape[1]:
                return Crossings(*found[:, :count])

    def nearest(self, to: Floats, bound: float | Floats = math.inf) -> Floats:
        """The surface's nearest points (N, 3) `to` some; NaN where none is within `bound`."""
        corners, _, boxes, spans, _ = self._packed
        found = np.full((len(to), 3), np.nan)
        points.find_nearest(
            corners, boxes, spans, _plain(to), np.full(len(to), bound, float), found
        )
        return found

    def contains(self, candidates: Floats) -> Bools:
        """(N,): whether each of some points (N, 3) is in the solid."""
        corners, is_solid, boxes, spans, _ = self._packed
        inside = np.empty(len(candidates), bool)
        points.find_inside(corners, is_solid, boxes, spans, _plain(candidates), inside)
        return inside


def screen_of(
    trees: Sequence[TriangleTree], pairs: Ints, offsets: Floats, bounds: Floats
) -> Callable[[Floats], bool]:
    """`screening.are_apart` for some trees, as a function of the poses alone."""
    packed = [tree._packed for tree in trees]
    sizes = [(len(each.corners), len(each.boxes), len(each.probes)) for each in packed]
    every = map(np.concatenate, zip(*packed, strict=True))
    starts = np.cumsum([(0, 0, 0), *sizes], axis=0)
    tables: list[Any] = [
        *every,
        starts,
        np.array(pairs, order="C"),
        _plain(offsets),
        _plain(bounds),
    ]
    return partial(screening.are_apart, *tables)


def _plain(array: Floats) -> Floats:
    """An array of the one type that the kernels are compiled for: contiguous, and writable."""
    return np.array(array, np.float64, order="C")


def _probes(mesh: Mesh) -> Floats:
    """A vertex of each connected piece of a mesh: (pieces, 3)."""
    first, second, third = mesh.faces.T
    piece = components(len(mesh.vertices), np.tile(first, 2), np.concatenate([second, third]))
    return mesh.vertices[np.unique(piece[first])]

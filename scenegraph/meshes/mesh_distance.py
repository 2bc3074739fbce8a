"""The least distance between the surfaces of two meshes.

The second mesh is placed in the first one's frame by a 3×4 matrix, `b_in_a`. Lengths are in mm.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from scenegraph.meshes import box_pairs, triangle_distance
from scenegraph.meshes.mesh import Mesh
from scenegraph.meshes.triangle_distance import Gap
from scenegraph.support.types import Floats, Ints


class TriangleTree(NamedTuple):
    """A mesh's triangles, and the bounding volume hierarchy of their boxes."""

    triangles: Floats  # (x y z, corner, triangle)
    tree: box_pairs.Tree

    @classmethod
    def of(cls, mesh: Mesh) -> TriangleTree:
        """The tree of a mesh that has at least one triangle."""
        triangles = np.ascontiguousarray(mesh.vertices[mesh.faces].T)
        return cls(triangles, box_pairs.build(_boxes(triangles)))

    def moved(self, matrix: Floats) -> TriangleTree:
        """The triangles under a 3×4 matrix. The boxes are refitted, and the leaves keep order."""
        triangles = np.tensordot(matrix[:, :3], self.triangles, 1) + matrix[:, 3, None, None]
        return TriangleTree(triangles, box_pairs.build(_boxes(triangles), self.tree.order))


def least_gap(
    a: TriangleTree, b: TriangleTree, b_in_a: Floats, bound: float = math.inf, enough: float = 0.0
) -> Gap | None:
    """The least gap between two surfaces, in the frame of `a`; None if none is under `bound`.

    The search ends early once it has found a gap of `enough` or less.
    """
    placed = b.moved(b_in_a)
    least = None

    def measure(i: Ints, j: Ints, best: float) -> float:
        nonlocal least
        of_a = a.triangles.take(i, axis=2)
        of_b = placed.triangles.take(j, axis=2)
        gap = triangle_distance.least_gap(of_a, of_b)
        if gap.distance < best:
            least = gap
        return gap.distance

    box_pairs.least_distance(a.tree, placed.tree, measure, bound, enough)
    return least


def least_distance(
    a: TriangleTree, b: TriangleTree, b_in_a: Floats, bound: float, enough: float = 0.0
) -> float:
    """The width of `least_gap`; `bound` if no gap is less."""
    gap = least_gap(a, b, b_in_a, bound, enough)
    return bound if gap is None else gap.distance


def _boxes(triangles: Floats) -> Floats:
    """The low and high corners (2, 3, N) of triangles (x y z, corner, N)."""
    return np.array([triangles.min(axis=1), triangles.max(axis=1)])

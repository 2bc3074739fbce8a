"""The exact tests of two parts. The second is placed in the first's frame by a 3×4 matrix."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any, NamedTuple

import attrs
import numpy as np

from scenegraph.meshes import bvh, triangle_distance
from scenegraph.meshes.mesh import Mesh
from scenegraph.solids import kernel
from scenegraph.solids.solid import Solid, shape_of
from scenegraph.support.types import Floats, Ints

#: Lengths under this, in mm, are the rounding of poses.
ROUNDING = 1e-7


class Finding(NamedTuple):
    """An overlap if there is `volume`, else a near miss, whose `point` may be still unknown."""

    volume: float
    gap: float
    point: Any


class Surface:
    """A part's mesh, and what the tests derive from it. Only the mesh is pickled.

    `noise` is how far, in mm, rounding may have moved its vertices.
    """

    def __init__(self, mesh: Mesh, precision: float, noise: float) -> None:
        self.mesh, self.precision, self.noise = mesh, precision, noise
        self._bodies: dict[float, kernel.Body] = {}

    @classmethod
    def of(cls, solid: Solid) -> Surface:
        """The surface of a solid, in its part's frame."""
        shape = shape_of(solid)
        noise = shape.precision * float(np.abs(shape.mesh().vertices).max())
        return cls(Mesh(solid.vertices, solid.faces), shape.precision, noise)

    def __reduce__(self) -> tuple[Any, ...]:
        return Surface, (self.mesh, self.precision, self.noise)

    def body(self, precision: float = 0.0) -> kernel.Body:
        """Its body, at its own precision or a coarser one."""
        precision = max(precision, self.precision)
        if precision not in self._bodies:
            # Always from the mesh, so that every process works on the very same body.
            body = kernel.from_mesh(Mesh(self.mesh.vertices.copy(), self.mesh.faces))
            self._bodies[precision] = kernel.at_precision(body, precision)
        return self._bodies[precision]

    @cached_property
    def size(self) -> float:
        """The diagonal of its bounds."""
        return float(np.linalg.norm(np.ptp(self.mesh.vertices, axis=0)))

    @cached_property
    def thickness(self) -> float:
        """Twice its volume over its area."""
        return _thickness(self.body())

    @cached_property
    def lumps(self) -> Floats:
        """The volume and area of each connected piece that is more than a film, (N, 2)."""
        pieces = [p for p in self.body().decompose() if _thickness(p) > self.noise]
        return np.array([(p.volume(), p.surface_area()) for p in pieces]).reshape(-1, 2)

    @cached_property
    def corners(self) -> Floats:
        """Its triangles, (x y z, corner, triangle)."""
        return np.ascontiguousarray(self.mesh.vertices[self.mesh.faces].T)

    @cached_property
    def tree(self) -> bvh.Tree:
        """The tree of its triangles' boxes."""
        return bvh.build(np.array([self.corners.min(axis=1), self.corners.max(axis=1)]))


def nearest(
    a: Surface, b: Surface, matrix: Floats, bound: float, enough: float = 0.0
) -> tuple[float, Floats | None]:
    """The gap between two surfaces and its middle; `bound` and None if it is no less than that."""
    moved = np.tensordot(matrix[:, :3], b.corners, 1) + matrix[:, 3, None, None]
    tree = bvh.build(np.array([moved.min(axis=1), moved.max(axis=1)]), b.tree.order)
    point = None

    def measure(i: Ints, j: Ints, best: float) -> float:
        nonlocal point
        gap, middle = triangle_distance.least_gap(a.corners.take(i, axis=2), moved.take(j, axis=2))
        point = middle if gap < best else point
        return gap

    gap = bvh.least_distance(a.tree, tree, measure, bound, enough)
    return gap, point


@attrs.frozen
class Judge:
    """The tests, with all that a worker needs for them. Parts are indices into `surfaces`."""

    surfaces: list[Surface]
    clearance: float
    tolerance: float

    def test(self, i: int, j: int, matrix: Floats) -> Finding | None:
        """What is wrong between two parts, if anything."""
        a, b = self.surfaces[i], self.surfaces[j]
        first, second = _placed(a, b, matrix)
        shared = kernel.combine("intersection", [first, second])
        gap = 0.0
        if not shared.is_empty():
            if (overlap := self._overlap(a, b, shared)) is not None:
                return Finding(shared.volume(), 0.0, overlap[1])
        elif self.clearance > min(a.size, b.size) / 20:
            # The kernel measures every two triangles within reach, which is quadratic from here.
            gap = nearest(a, b, matrix, self.clearance)[0]
        elif self.clearance:
            gap = first.min_gap(second, self.clearance)
        noise = _noise(a, b)
        if gap < self.clearance - min(noise, self.clearance / 2):
            return Finding(0.0, gap if gap > noise else 0.0, None)
        return None

    def locate(self, i: int, j: int, matrix: Floats, gap: float) -> Floats | None:
        """The middle of a gap whose width is known."""
        a, b = self.surfaces[i], self.surfaces[j]
        point = nearest(a, b, matrix, gap + 2 * _noise(a, b), gap + _noise(a, b))[1]
        return nearest(a, b, matrix, math.inf)[1] if point is None else point

    def enters(self, i: int, j: int, matrix: Floats, later: Floats) -> bool:
        """Whether the second part has reached into the overlap that it makes at `later`."""
        a, b = self.surfaces[i], self.surfaces[j]
        overlap = self._overlap(a, b, kernel.combine("intersection", _placed(a, b, later)))
        if overlap is None:
            return False
        shared = kernel.combine("intersection", [overlap[0], _placed(a, b, matrix)[1]])
        return _thickness(shared) > _noise(a, b)

    def _overlap(self, a: Surface, b: Surface, shared: kernel.Body) -> tuple[Any, Any] | None:
        """The piece of what two parts share that is more than contact, and a point at it."""
        tolerance = max(self.tolerance, _noise(a, b))
        pieces = shared.decompose()
        sizes = [(piece.volume(), piece.surface_area()) for piece in pieces]
        each = [(2 * volume / area, n) for n, (volume, area) in enumerate(sizes) if volume > 0]
        if not each:
            return None
        thickness, n = max(each)
        # A part thinner than the tolerance overlaps when it is in by nearly its whole thickness.
        if thickness > min(tolerance, 0.9 * a.thickness, 0.9 * b.thickness):
            return pieces[n], _middle(pieces[n])
        lumps = np.concatenate([a.lumps, b.lumps])
        for lump in lumps[2 * lumps[:, 0] / lumps[:, 1] <= tolerance * 1.001]:
            for n in np.flatnonzero((np.abs(sizes / lump - 1) < 1e-6).all(axis=1)).tolist():
                return pieces[n], _middle(pieces[n])  # a thin piece of a part, buried whole
        if (point := _deep_point(shared, 2 * tolerance)) is None:
            return None
        return next((p for p in pieces if p.winding_number(point[None])[0]), shared), point


def _placed(a: Surface, b: Surface, matrix: Floats) -> list[kernel.Body]:
    return [a.body(b.precision), b.body(a.precision).transform(matrix)]


def _noise(a: Surface, b: Surface) -> float:
    return a.noise + b.noise + ROUNDING


def _thickness(body: kernel.Body) -> float:
    area = body.surface_area()
    return 2 * body.volume() / area if area > 0 else 0.0


def _middle(body: kernel.Body) -> tuple[float, ...]:
    box = body.bounding_box()
    return tuple((box[k] + box[k + 3]) / 2 for k in range(3))


def _deep_point(piece: kernel.Body, radius: float) -> Floats | None:
    """A point just behind a face that has `radius` of the piece on all six sides, if any has.

    A wide film of contact that joins a small, deep overlap makes the whole thin on average.
    """
    if piece.volume() < radius**3:
        return None
    mesh = kernel.to_mesh(piece)
    normals = mesh.normals()
    lengths = np.linalg.norm(normals, axis=1, keepdims=True)
    real = lengths[:, 0] > 1e-6 * radius**2
    corners, normal = mesh.vertices[mesh.faces[real]], normals[real] / lengths[real]
    side = corners[:, 1] - corners[:, 0]
    side /= np.linalg.norm(side, axis=1, keepdims=True)
    points = corners.mean(axis=1) - 1.01 * radius * normal
    alive = np.arange(len(points))
    for axis in (normal, side, np.cross(normal, side)):
        for reach in (-radius, radius):
            alive = alive[np.flatnonzero(piece.winding_number(points[alive] + reach * axis[alive]))]
            if not len(alive):
                return None
    return points[alive[0]]

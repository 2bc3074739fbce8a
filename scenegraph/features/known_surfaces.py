"""The exact cylinders and planes that a CSG tree was made from, to correct fitted ones by.

They may have been cut away since. So one counts only where a fit has found it, to a few microns.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from scenegraph.features.axes import SKEW, Axes, coincident
from scenegraph.features.facets import lengths
from scenegraph.meshes.mesh import normalized
from scenegraph.solids import nodes
from scenegraph.solids.shape import Shape
from scenegraph.support.grouping import within_ranges
from scenegraph.support.types import Floats

#: A tree that reuses its shapes may have vastly many leaves. Only this many are looked at.
_MOST_LEAVES = 100_000
#: A fitted plane is a known one within this many mm, and this many radians.
_SAME_PLACE, _SAME_DIRECTION = 1e-3, 1e-3
#: The mm in each unit that STEP files use. A surface in the wrong one matches no fit.
_STEP_UNITS = (1.0, 10.0, 25.4, 1000.0)
_STEP_ENTITY = re.compile(
    r"#(\d+)=\s*(CYLINDRICAL_SURFACE|PLANE|AXIS2_PLACEMENT_3D|CARTESIAN_POINT|DIRECTION)"
    r"\s*\(\s*'(?:[^']|'')*'\s*,([^;]*);"
)
#: A table has a row for each surface: a point, a direction, and a radius, which is 0 for a plane.
_POINT, _DIRECTION, _RADIUS = slice(0, 3), slice(3, 6), 6
_NO_SURFACES = np.zeros((0, 7))


class KnownSurfaces(NamedTuple):
    """In a shape's own frame. A plane is a point and a normal, with no radius."""

    cylinders: Axes
    planes: Axes

    @classmethod
    def of(cls, root: Shape) -> KnownSurfaces:
        """Those of a tree's leaves. Only STEP needs planes: our own are exact in the mesh."""
        table_of: dict[Shape, Floats] = {}
        tables = [_NO_SURFACES]
        for leaf, matrix in islice(_leaves(root), _MOST_LEAVES):
            if leaf not in table_of:
                table_of[leaf] = _surfaces_of(leaf.node)
            tables.append(_mapped(table_of[leaf], matrix))
        table = np.concatenate(tables)
        every = Axes(table[:, _POINT], table[:, _DIRECTION], table[:, _RADIUS])
        return cls(every[every.radius > 0], every[every.radius == 0])

    def exact_cylinders(self, fitted: Axes) -> Axes:
        """Fitted cylinders, each moved onto the nearest known one that it coincides with."""
        found, known = coincident(fitted, self.cylinders)
        exact = self.cylinders[known]
        _, spoke, distance = exact.polar(fitted.point[found])
        ways = np.sign(np.vecdot(exact.direction, fitted.direction[found]))
        nearest_last = np.argsort(-distance - np.abs(exact.radius - fitted.radius[found]))
        result = fitted[np.arange(len(fitted))]  # a copy
        found = found[nearest_last]
        result.point[found] -= spoke[nearest_last]
        result.direction[found] = (ways[:, None] * exact.direction)[nearest_last]
        result.radius[found] = exact.radius[nearest_last]
        return result

    def exact_planes(self, points: Floats, normals: Floats) -> tuple[Floats, Floats]:
        """Points and normals, (N, 3) each, moved onto any known plane that they lie in."""
        points, normals = points.copy(), normals.copy()
        keys, known_keys = np.abs(normals @ SKEW), np.abs(self.planes.direction @ SKEW)
        for found, known in within_ranges(
            known_keys, keys - _SAME_DIRECTION, keys + _SAME_DIRECTION
        ):
            exact = self.planes[known]
            height = exact.polar(points[found]).height
            is_parallel = lengths(np.cross(exact.direction, normals[found])) < _SAME_DIRECTION
            is_same = is_parallel & (np.abs(height) < _SAME_PLACE)
            found, direction = found[is_same], exact.direction[is_same]
            points[found] -= height[is_same, None] * direction
            normals[found] = np.sign(np.vecdot(direction, normals[found]))[:, None] * direction
        return points, normals


def _leaves(root: Shape) -> Iterator[tuple[Shape, Floats]]:
    """Each use of a leaf, with the (4, 4) matrix from its frame to the root's."""
    waiting = [(root, np.eye(4))]
    while waiting:
        shape, matrix = waiting.pop()
        if not shape.operands:
            yield shape, matrix
        if isinstance(shape.node, nodes.LinearMap):
            matrix = np.column_stack([matrix[:, :3] @ shape.node.matrix, matrix[:, 3]])
        waiting += [(operand, matrix @ pose.as_matrix()) for operand, pose in shape.operands]


def _surfaces_of(node: nodes.CsgNode) -> Floats:
    match node:
        case nodes.Cone() if node.bottom_radius == node.top_radius:
            return _along_z(np.zeros(1), np.array([node.top_radius]))
        case nodes.SketchExtrusion() if not node.twist and not node.taper:
            arcs = node.region.edges[node.region.edges.is_arc]
            return _along_z(arcs.center, arcs.radius)
        case nodes.SketchRevolution():
            edges = node.region.edges
            radii = edges.start.real[~edges.is_arc & (edges.chord.real == 0)]
            return _along_z(np.zeros(len(radii)), radii)
        case nodes.Revolution():
            radii = node.profile[node.profile[:, 0] == np.roll(node.profile[:, 0], 1), 0]
            return _along_z(np.zeros(len(radii)), radii)
        case nodes.ImportedMesh():
            from_step = [each for each in node.originals if each.encoding == "step"]
            tables = [_mapped(_in_step(each.unpacked()), each.matrix) for each in from_step]
            return np.concatenate([_NO_SURFACES, *tables])
    return _NO_SURFACES


def _along_z(centers: Floats, radii: Floats) -> Floats:
    """The table of cylinders whose centres are x + iy."""
    zeros = np.zeros(len(radii))
    table = np.column_stack([centers.real, centers.imag, zeros, zeros, zeros, zeros + 1, radii])
    return table[radii > 0]


def _in_step(text: bytes) -> Floats:
    """The table of a STEP file's cylinders and planes, once in each of the usual units."""
    entities = _STEP_ENTITY.findall(text.decode(errors="replace"))
    fields = {f"#{number}": re.findall(r"[^\s,()]+", rest) for number, _, rest in entities}
    rows = set()
    for number, kind, _ in entities:
        if kind in ("PLANE", "CYLINDRICAL_SURFACE"):
            try:
                placement, *radius = fields[f"#{number}"]
                point, direction, *_ = fields[placement]
                x, y, z = fields[point]
                i, j, k = fields.get(direction, (0, 0, 1))
                rows.add(tuple(map(float, (x, y, z, i, j, k, radius[0] if radius else 0))))
            except KeyError, ValueError:
                continue  # a surface that is written some other way keeps its fit
    table = np.array(sorted(rows)).reshape(-1, 7)
    return np.concatenate([_mapped(table, unit * np.eye(3, 4)) for unit in _STEP_UNITS])


def _mapped(table: Floats, matrix: Floats) -> Floats:
    """Surfaces under a matrix (3 or 4, 4). Under an uneven scale they match no fit."""
    if not len(table):
        return table
    linear, shift = matrix[:3, :3], matrix[:3, 3]
    points, directions = table[:, _POINT] @ linear.T + shift, table[:, _DIRECTION] @ linear.T
    scale = np.cbrt(abs(np.linalg.det(linear)))
    return np.column_stack([points, normalized(directions), scale * table[:, _RADIUS]])

"""`Collider`: a solid in the forms that the narrow phase needs, each made on first use."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from scenegraph.meshes.mesh import Mesh
from scenegraph.meshes.mesh_distance import TriangleTree
from scenegraph.solids import kernel
from scenegraph.solids.solid import Solid, shape_of
from scenegraph.support.types import Floats

#: Lengths under this, in mm, are the rounding of poses.
POSE_ROUNDING = 1e-7


class Collider:
    """A mesh in its part's frame. What is derived from it is kept, but is not pickled.

    `precision` is the relative precision of its coordinates. `vertex_rounding` is how far, in mm,
    rounding may have moved a vertex.
    """

    def __init__(self, mesh: Mesh, precision: float, vertex_rounding: float) -> None:
        self.mesh = mesh
        self.precision = precision
        self.vertex_rounding = vertex_rounding
        self._body_by_precision: dict[float, kernel.Body] = {}

    @classmethod
    def of(cls, solid: Solid) -> Collider:
        """The collider of a solid that is not empty."""
        shape = shape_of(solid)
        largest_coordinate = float(np.abs(shape.mesh().vertices).max())
        mesh = Mesh(solid.vertices, solid.faces)
        return cls(mesh, shape.precision, shape.precision * largest_coordinate)

    def __reduce__(self) -> tuple[Any, ...]:
        return Collider, (self.mesh, self.precision, self.vertex_rounding)

    def body(self, precision: float = 0.0) -> kernel.Body:
        """Its body for booleans, at its own precision or a coarser one. It must be closed."""
        precision = max(precision, self.precision)
        if precision not in self._body_by_precision:
            # Always from the mesh, so that every process works on the very same body.
            body = kernel.from_mesh(Mesh(self.mesh.vertices.copy(), self.mesh.faces))
            self._body_by_precision[precision] = kernel.at_precision(body, precision)
        return self._body_by_precision[precision]

    @cached_property
    def triangle_tree(self) -> TriangleTree:
        """Its triangles, for distances."""
        return TriangleTree.of(self.mesh)

    @cached_property
    def diagonal(self) -> float:
        """Of its bounds, in mm."""
        return float(np.linalg.norm(np.ptp(self.mesh.vertices, axis=0)))

    @cached_property
    def thickness(self) -> float:
        """The `mean_thickness` of its body, in mm."""
        return mean_thickness(self.body())

    @cached_property
    def piece_sizes(self) -> Floats:
        """The volume (mm³) and area (mm²) of each connected piece that is not a film: (N, 2)."""
        sizes = [
            (piece.volume(), piece.surface_area())
            for piece in self.body().decompose()
            if mean_thickness(piece) > self.vertex_rounding
        ]
        return np.array(sizes).reshape(-1, 2)


def mean_thickness(body: kernel.Body) -> float:
    """Twice a body's volume over its area, in mm. For a wide sheet that is its thickness."""
    area = body.surface_area()
    return 2 * body.volume() / area if area > 0 else 0.0


def rounding_between(a: Collider, b: Collider) -> float:
    """The deepest overlap or widest gap, in mm, that rounding alone can make between two parts."""
    return a.vertex_rounding + b.vertex_rounding + POSE_ROUNDING

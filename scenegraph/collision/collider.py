"""`Collider`: a shape in the forms that the narrow phase needs, each made on first use."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from scenegraph.algebra.displacement import Displacement
from scenegraph.meshes import boxes
from scenegraph.meshes.erosion import eroded
from scenegraph.meshes.mesh import Mesh, concatenate
from scenegraph.parts.standards import Standard
from scenegraph.solids import kernel
from scenegraph.solids.shape import Shape
from scenegraph.support.types import Floats

if TYPE_CHECKING:
    from scenegraph.features.rounds import Rounds
    from scenegraph.meshes.triangle_tree import TriangleTree

#: Lengths under this, in mm, are the rounding of poses.
POSE_ROUNDING = 1e-7
_MOST_CORES = 4

#: A shape's collider lasts as long as the shape does, so its tree is built once.
_colliders: WeakKeyDictionary[Shape, dict[Hardware | None, Collider]] = WeakKeyDictionary()


class Hardware(NamedTuple):
    """What a standard part is, and the pose of that part's frame in the frame of its shape."""

    standard: Standard
    pose: Displacement


class Collider:
    """A `solid` and `sheets`, in their shape's frame. What is derived from them is not pickled.

    `is_closed` says whether the solid stands for the whole shape, as it does for a capped one.
    `precision` is the relative precision of the coordinates. A standard part has `hardware`.
    """

    def __init__(
        self,
        solid: Mesh,
        sheets: Mesh,
        is_closed: bool,
        precision: float,
        hardware: Hardware | None = None,
    ) -> None:
        self.hardware = hardware
        self.thread = hardware.standard.thread if hardware else None
        self.solid = solid
        self.sheets = sheets
        self.is_closed = is_closed
        self.precision = precision
        self.has_solid = bool(len(solid.faces))
        self.has_sheets = bool(len(sheets.faces))
        self.triangle_count = len(solid.faces) + len(sheets.faces)
        reach = max(np.abs(mesh.vertices).max(initial=0) for mesh in (solid, sheets))
        #: How far, in mm, rounding may have moved a vertex.
        self.vertex_rounding = precision * float(reach)
        self._body_by_precision: dict[float, kernel.Body] = {}
        self._core_by_depth: dict[float, TriangleTree] = {}

    @classmethod
    def of(cls, shape: Shape, hardware: Hardware | None = None) -> Collider:
        """The collider of a shape that is not empty."""
        by_hardware = _colliders.setdefault(shape, {})
        collider = by_hardware.get(hardware)
        if collider is None:
            mesh, solid, sheets, is_closed = shape.enclosure()
            if not len(solid.faces) and not len(sheets.faces):  # no triangle has any area
                sheets, is_closed = mesh, False
            collider = by_hardware[hardware] = cls(
                solid, sheets, is_closed, shape.precision, hardware
            )
        return collider

    def __reduce__(self) -> tuple[Any, ...]:
        return Collider, (self.solid, self.sheets, self.is_closed, self.precision, self.hardware)

    def body(self, precision: float = 0.0) -> kernel.Body:
        """Its solid for booleans, at its own precision or a coarser one."""
        precision = max(precision, self.precision)
        if precision not in self._body_by_precision:
            # Always from the mesh, so that every process works on the very same body.
            body = kernel.from_mesh(Mesh(self.solid.vertices.copy(), self.solid.faces))
            self._body_by_precision[precision] = kernel.at_precision(body, precision)
        return self._body_by_precision[precision]

    @cached_property
    def tree(self) -> TriangleTree:
        """All its triangles, for the compiled queries."""
        from scenegraph.meshes.triangle_tree import TriangleTree  # it loads numba

        return TriangleTree(self.solid, self.sheets)

    def core(self, depth: float) -> TriangleTree:
        """Its sheets, and its solid without a skin of `depth` mm. The last few are kept."""
        from scenegraph.meshes.triangle_tree import TriangleTree  # it loads numba

        core = self._core_by_depth.get(depth)
        if core is None:
            core = TriangleTree(eroded(self.solid, depth), self.sheets)
            kept = list(self._core_by_depth.items())[1 - _MOST_CORES :]
            self._core_by_depth = dict([*kept, (depth, core)])
        return core

    @cached_property
    def box(self) -> boxes.OrientedBox:
        """The box round all of it."""
        return boxes.oriented_box(np.concatenate([self.solid.vertices, self.sheets.vertices]))

    @cached_property
    def rounds(self) -> Rounds:
        """Its holes and shafts. They are sought only once a thread overlaps it."""
        from scenegraph.features.finding import fitted_rounds

        return fitted_rounds(concatenate([self.solid, self.sheets]), self.precision)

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

    @cached_property
    def thinnest_piece(self) -> float:
        """The least `mean_thickness` among its `piece_sizes`, in mm; 0 if it has none."""
        volumes, areas = self.piece_sizes.T
        return float((2 * volumes / areas).min()) if len(volumes) else 0.0


def without_skin(a: Collider, b: Collider, depth: float) -> tuple[TriangleTree, TriangleTree]:
    """The trees of two parts, one of which has lost a skin of `depth` mm if either has a solid."""
    if b.has_solid and (b.is_closed or not a.has_solid):
        return a.tree, b.core(depth)
    return (a.core(depth) if a.has_solid else a.tree), b.tree


def mean_thickness(body: kernel.Body) -> float:
    """Twice a body's volume over its area, in mm. For a wide sheet that is its thickness."""
    area = body.surface_area()
    return 2 * body.volume() / area if area > 0 else 0.0


def rounding_between(a: Collider, b: Collider) -> float:
    """The deepest overlap or widest gap, in mm, that rounding alone can make between two parts."""
    return a.vertex_rounding + b.vertex_rounding + POSE_ROUNDING

"""Cutting what is on show by a plane, and capping it. viser has no clipping planes of its own."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scenegraph.algebra.displacement import translate
from scenegraph.algebra.vector import Vector
from scenegraph.collision.collider import Collider
from scenegraph.meshes.mesh import EMPTY, Mesh
from scenegraph.solids import kernel
from scenegraph.solids.sections import plane_frame
from scenegraph.solids.solid import operand_of
from scenegraph.support.grouping import grouped
from scenegraph.support.types import Bools, Floats
from scenegraph.visual.viewer.surfaces import LIFT, Surface, in_part_frames

#: The cut is made this many mm short of the plane, so that it meets no face edge on.
_SHORT = 1.37e-4
#: Planes that agree to this many decimals give the same cut.
_PLACES = 7


class CuttingPlane(NamedTuple):
    """What is more than `height` mm along the unit `normal` (3,) is cut away."""

    normal: Floats
    height: float

    def heights(self, points: Floats) -> Floats:
        """(...,): how many mm some points (..., 3) are beyond it."""
        return points @ self.normal - self.height


class Cutter:
    """Cuts surfaces. It keeps the last cuts, so a part that has not moved is not cut again."""

    def __init__(self) -> None:
        self._cuts: dict[tuple[str, bytes], list[Surface]] = {}

    def cut(
        self, surfaces: list[Surface], world: Floats, visible: Bools, plane: CuttingPlane
    ) -> list[Surface]:
        """What a plane leaves of the `visible` rows (rows,), which stand at pairs (7, rows)."""
        before, self._cuts = self._cuts, {}
        left = []
        for surface in surfaces:
            rows = surface.rows[visible[surface.rows]]
            heights = plane.heights(surface.centers(world[:, rows])) + _SHORT
            is_whole = heights < -surface.radius
            near = np.flatnonzero(np.abs(heights) <= surface.radius)

            # Rows that the plane meets alike share one cut, and so stay instances of one mesh.
            normals = in_part_frames(world[:, rows[near]], plane.normal)
            planes = np.column_stack([normals, -heights[near]])  # (near, 4), about the center
            rounded = planes.round(_PLACES) + 0.0
            _, kind = np.unique(rounded, axis=0, return_inverse=True)
            for alike in grouped(kind, np.arange(len(near))):
                first = alike[0]
                local = CuttingPlane(planes[first, :3], planes.item(first, 3))
                if local.heights(surface.vertices).max() <= 0:
                    is_whole[near[alike]] = True
                    continue
                key = surface.key, rounded[first].tobytes()
                self._cuts[key] = before[key] if key in before else list(_pieces(surface, local))
                own = rows[near[alike]]
                left += [
                    piece._replace(key=f"{piece.key} {own[0]}", rows=own)
                    for piece in self._cuts[key]
                ]
            left.append(surface._replace(rows=rows[is_whole]))
        return left


def _pieces(surface: Surface, plane: CuttingPlane) -> Iterator[Surface]:
    """What is left of a surface's walls, if anything, and then their cap if it has an inside."""
    walls, rim = _clipped_mesh(Mesh(surface.vertices, surface.faces), plane)
    if not len(walls.faces):
        return
    lifted_rim = rim + LIFT * surface.radius * plane.normal
    edges = np.concatenate([_clipped_segments(surface.edges, plane), lifted_rim])
    yield surface._replace(
        key=f"{surface.key} cut", vertices=walls.vertices, faces=walls.faces, edges=edges
    )
    cap = _cap(surface, plane)
    if len(cap.faces):
        yield surface._replace(
            key=f"{surface.key} cap",
            vertices=cap.vertices,
            faces=cap.faces,
            edges=edges[:0],
            is_cap=True,
        )


def _clipped_mesh(mesh: Mesh, plane: CuttingPlane) -> tuple[Mesh, Floats]:
    """What a plane leaves of a mesh, and the segments (N, 2, 3) along which it was cut."""
    heights = plane.heights(mesh.vertices)
    is_kept = heights[mesh.faces] <= 0  # (triangles, corner)
    kept_count = is_kept.sum(axis=1)
    crossed = np.flatnonzero((kept_count == 1) | (kept_count == 2))

    # Each crossed triangle is turned so that `lone` is the corner that is alone on its side.
    keeps_lone = kept_count[crossed] == 1
    start = np.argmax(is_kept[crossed] == keeps_lone[:, None], axis=1)
    lone, second, third = (mesh.faces[crossed, (start + k) % 3] for k in range(3))

    # Neighbours share the new vertex on their common edge, so that shading stays smooth.
    cut_edges = np.sort(np.column_stack([np.tile(lone, 2), np.concatenate([second, third])]))
    cut_edges, number = np.unique(cut_edges, axis=0, return_inverse=True)
    vertices = np.concatenate(
        [mesh.vertices, _crossings(mesh.vertices[cut_edges], heights[cut_edges])]
    )
    on_second, on_third = len(mesh.vertices) + number.reshape(2, -1)

    faces = np.concatenate(
        [
            mesh.faces[kept_count == 3],
            np.column_stack([lone, on_second, on_third])[keeps_lone],
            np.column_stack([on_second, second, third])[~keeps_lone],
            np.column_stack([on_second, third, on_third])[~keeps_lone],
        ]
    )
    used, renumbered = np.unique(faces, return_inverse=True)
    rim = vertices[np.column_stack([on_second, on_third])]
    return Mesh(vertices[used], renumbered.reshape(-1, 3)), rim


def _clipped_segments(segments: Floats, plane: CuttingPlane) -> Floats:
    """What a plane leaves of some segments (N, 2, 3)."""
    heights = plane.heights(segments)  # (N, 2)
    is_kept = heights <= 0
    is_crossed = is_kept[:, 0] != is_kept[:, 1]
    kept_ends = segments[is_crossed][is_kept[is_crossed]]
    new_ends = _crossings(segments[is_crossed], heights[is_crossed])
    return np.concatenate([segments[is_kept.all(axis=1)], np.stack([kept_ends, new_ends], axis=1)])


def _crossings(segments: Floats, heights: Floats) -> Floats:
    """(N, 3): where segments (N, 2, 3), whose ends have heights (N, 2), pass through zero."""
    shares = heights[:, :1] / (heights[:, :1] - heights[:, 1:])
    return segments[:, 0] + shares * (segments[:, 1] - segments[:, 0])


def _cap(surface: Surface, plane: CuttingPlane) -> Mesh:
    """The face that a plane cuts in a part. One that is checked as a surface has none."""
    shape, shape_in_part = operand_of(surface.solid)
    collider = Collider.of(shape)
    if not collider.has_solid:
        return EMPTY
    frame = translate(plane.normal * plane.height) * plane_frame(Vector(*plane.normal.tolist()))
    shape_in_frame = frame.inverse() * translate(-surface.center) * shape_in_part
    rings = kernel.slices(kernel.moved(collider.body(), shape_in_frame), [0.0])
    if not rings:
        return EMPTY
    points = np.pad(np.concatenate(rings), ((0, 0), (0, 1)))  # (N, 3), at z = 0
    return Mesh(frame.apply(points), np.array(kernel.triangulate(rings), np.intp))

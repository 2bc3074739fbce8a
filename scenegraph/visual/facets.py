"""A scene as the triangles that a camera may see."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from scenegraph.algebra import arrays
from scenegraph.algebra.displacement import pair_of
from scenegraph.meshes.mesh import Mesh
from scenegraph.meshes.shading import shaded
from scenegraph.scene.placements import placements
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.solids.shape import Operand
from scenegraph.solids.solid import operand_of
from scenegraph.support.types import Floats, Ints
from scenegraph.visual.camera import Camera
from scenegraph.visual.clipping import clip

#: The shaded meshes of solids, kept from one frame of a film to the next.
Surfaces: TypeAlias = dict[Operand, tuple[Any, Any, Any]]

_TRIANGLES_AT_ONCE = 100_000


class Facets(NamedTuple):
    """Triangles in the picture. `normals` are in the observer's frame, on the side that is seen."""

    corners: Floats  # (triangles, 3, 3): column, row and nearness of each corner
    normals: NDArray[np.float32]  # (triangles, 3, 3)
    rows: Ints  # the scene's row of each

    def take(self, which: NDArray[Any]) -> Facets:
        """Some of them."""
        return Facets(self.corners[which], self.normals[which], self.rows[which])


def facets(scene: Scene, camera: Camera, surfaces: Surfaces) -> Facets:
    """The visible parts, less the triangles that face away or miss every pixel's centre."""
    nothing = Facets(np.zeros((0, 3, 3)), np.zeros((0, 3, 3), np.float32), np.zeros(0, np.intp))
    pieces = zip(nothing, *_pieces(scene, camera, surfaces), strict=True)
    return Facets(*map(np.concatenate, pieces))


def _pieces(scene: Scene, camera: Camera, surfaces: Surfaces) -> Iterator[Facets]:
    view = np.array(pair_of(camera.observer.displacement))[:, None]
    for solid, group in placements(arrays_of(scene)):
        if operand_of(solid) not in surfaces:
            surfaces[operand_of(solid)] = shaded(Mesh(solid.vertices, solid.faces))
        vertices, normals, faces = surfaces[operand_of(solid)]
        two_sided = camera.clips or not solid.is_closed
        step = max(_TRIANGLES_AT_ONCE // max(len(faces), 1), 1)
        for start in range(0, len(group), step):
            rows = group[start : start + step]
            poses = arrays.compose(view, arrays_of(scene).world[:, rows])
            turns = arrays.rotation_matrices(poses[3:]).swapaxes(1, 2)
            points = (vertices @ turns + poses[:3].T[:, None]).reshape(-1, 3)
            turned = (normals @ turns).reshape(-1, 3)
            every = (faces + len(vertices) * np.arange(len(rows))[:, None, None]).reshape(-1, 3)
            rows = np.repeat(rows, len(faces))
            if camera.clips:
                both = np.hstack([points, turned])[every]
                both, source = clip(both, both[..., 0] + camera.near)
                points, turned = np.hsplit(both.reshape(-1, 6), 2)
                every, rows = np.arange(len(points)).reshape(-1, 3), rows[source]
            yield _seen(camera, camera.project(points), turned, every, rows, two_sided)


def _seen(
    camera: Camera, points: Floats, normals: Floats, faces: Ints, rows: Ints, two_sided: bool
) -> Facets:
    x, y = points[:, 0][faces.T], points[:, 1][faces.T]
    area = (x[2] - x[0]) * (y[1] - y[0]) - (x[1] - x[0]) * (y[2] - y[0])
    seen = (abs(area) if two_sided else area) > 1e-9
    for along, size in (x, camera.lens.width), (y, camera.lens.height):
        seen &= first_pixel(along.min(axis=0), size) < first_pixel(along.max(axis=0), size)
    faces, rows = faces[seen], rows[seen]
    corners = points[faces]
    # Where two parts share a face, a nudge far below a pixel's depth lets one win all of it.
    corners[..., 2] *= 1 + 1e-7 * (rows % 61)[:, None]
    facing = normals[faces] * np.sign(area[seen])[:, None, None]
    return Facets(corners, facing.astype(np.float32), rows)


def first_pixel(position: Floats, size: int) -> Ints:
    """The first of `size` pixels whose centre is at or after each position; `size` if none is."""
    return np.ceil(np.clip(position - 0.5, 0, size)).astype(np.intp)

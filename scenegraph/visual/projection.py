"""From a scene to triangles in screen space: transform, clip, project and cull."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenegraph.algebra import arrays
from scenegraph.algebra.displacement import pair_of
from scenegraph.meshes.mesh import Mesh
from scenegraph.meshes.shading import Shaded, shaded
from scenegraph.scene.placements import placements
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.solids.shape import Operand
from scenegraph.solids.solid import operand_of, shape_of
from scenegraph.support.types import Bools, Floats, Ints
from scenegraph.visual.camera import Camera
from scenegraph.visual.clipping import clip
from scenegraph.visual.raster import first_pixel

#: The shaded meshes of solids, kept from one frame of an animation to the next.
type MeshCache = dict[Operand, Shaded]

_TRIANGLES_AT_ONCE = 100_000


class ScreenTriangles(NamedTuple):
    """Triangles that are ready for the rasteriser."""

    corners: Floats  # (triangles, 3, 3): the column, row and z of each corner
    normals: NDArray[np.float32]  # (triangles, 3, 3): in the observer's frame, on the side seen
    rows: Ints  # (triangles,): the scene's row that each belongs to

    def take(self, which: Ints | Bools) -> ScreenTriangles:
        """A copy of some of them."""
        numbers = np.flatnonzero(which) if which.dtype == bool else which
        return ScreenTriangles._make(array.take(numbers, axis=0) for array in self)


_NO_TRIANGLES = ScreenTriangles(
    np.zeros((0, 3, 3)), np.zeros((0, 3, 3), np.float32), np.zeros(0, np.intp)
)


class _ViewMesh(NamedTuple):
    """Some parts as one mesh, in the observer's frame."""

    vertices: Floats  # (vertices, 3), in mm
    normals: Floats  # (vertices, 3)
    faces: Ints  # (triangles, 3)
    rows: Ints  # (triangles,): the scene's row that each belongs to


def screen_triangles(scene: SceneArrays, camera: Camera, meshes: MeshCache) -> ScreenTriangles:
    """The visible parts, less the triangles that face away or miss every pixel's centre."""
    batches = [_NO_TRIANGLES, *_batches(scene, camera, meshes)]
    return ScreenTriangles(
        corners=np.concatenate([batch.corners for batch in batches]),
        normals=np.concatenate([batch.normals for batch in batches]),
        rows=np.concatenate([batch.rows for batch in batches]),
    )


def _batches(scene: SceneArrays, camera: Camera, meshes: MeshCache) -> Iterator[ScreenTriangles]:
    """The triangles of a few occurrences of one solid at a time."""
    view = np.array(pair_of(camera.observer.displacement))[:, None]  # (7, 1)
    for solid, all_rows in placements(scene):
        key = operand_of(solid)
        if key not in meshes:
            meshes[key] = shaded(Mesh(solid.vertices, solid.faces))
        mesh = meshes[key]
        shows_inside = camera.clips or shape_of(solid).has_sheets()
        rows_at_once = max(_TRIANGLES_AT_ONCE // max(len(mesh.faces), 1), 1)
        for start in range(0, len(all_rows), rows_at_once):
            rows = all_rows[start : start + rows_at_once]
            in_view = _instanced(mesh, arrays.compose(view, scene.world[:, rows]), rows)
            if camera.clips:
                in_view = _beyond_near_plane(in_view, camera.near)
            yield _projected(in_view, camera, keep_back_faces=shows_inside)


def _instanced(mesh: Shaded, poses: Floats, rows: Ints) -> _ViewMesh:
    """A copy of a mesh for each of `rows`, at its pose (7, rows) in the observer's frame."""
    rotations = arrays.rotation_matrices(poses[3:]).swapaxes(1, 2)  # to multiply row vectors
    vertices = mesh.vertices @ rotations + poses[:3].T[:, None]  # (rows, vertices, 3)
    normals = mesh.normals @ rotations
    first_vertex = len(mesh.vertices) * np.arange(len(rows))
    faces = mesh.faces + first_vertex[:, None, None]
    return _ViewMesh(
        vertices.reshape(-1, 3),
        normals.reshape(-1, 3),
        faces.reshape(-1, 3),
        np.repeat(rows, len(mesh.faces)),
    )


def _beyond_near_plane(mesh: _ViewMesh, near: float) -> _ViewMesh:
    """What of a mesh is at least `near` mm ahead of the eye. No vertex of it is shared."""
    corners = np.hstack([mesh.vertices, mesh.normals])[mesh.faces]  # (triangles, 3, 6)
    clipped = clip(corners, heights=corners[..., 0] + near)
    vertices, normals = np.hsplit(clipped.corners.reshape(-1, 6), 2)
    faces = np.arange(len(vertices)).reshape(-1, 3)
    return _ViewMesh(vertices, normals, faces, mesh.rows[clipped.source])


def _projected(mesh: _ViewMesh, camera: Camera, *, keep_back_faces: bool) -> ScreenTriangles:
    """A mesh in screen space, without the triangles that cannot show."""
    points = camera.project(mesh.vertices)
    x = points[:, 0][mesh.faces.T]  # (3, triangles), in pixels
    y = points[:, 1][mesh.faces.T]
    # Twice the signed area. It is positive for a front face, and zero for one seen edge on.
    area = (x[2] - x[0]) * (y[1] - y[0]) - (x[1] - x[0]) * (y[2] - y[0])
    shows = (abs(area) if keep_back_faces else area) > 1e-9
    shows &= _spans_a_pixel_center(x, camera.lens.width)
    shows &= _spans_a_pixel_center(y, camera.lens.height)

    faces = mesh.faces[shows]
    rows = mesh.rows[shows]
    corners = points.take(faces, axis=0)
    # Against z-fighting: where two parts share a face, a bias far below a pixel's depth lets one
    # of them win all of it.
    corners[..., 2] *= 1 + 1e-7 * (rows % 61)[:, None]
    toward_eye = mesh.normals.take(faces, axis=0) * np.sign(area[shows])[:, None, None]
    return ScreenTriangles(corners, toward_eye.astype(np.float32), rows)


def _spans_a_pixel_center(corners: Floats, size: int) -> Bools:
    """Whether any of `size` pixels has its centre between each three corners (3, triangles)."""
    a, b, c = corners
    least, greatest = np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)
    return first_pixel(least, size) < first_pixel(greatest, size)

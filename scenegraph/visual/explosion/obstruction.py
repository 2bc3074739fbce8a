"""Which way one part can slide off another, judged by casting a few rays."""

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.vector import Vector, cross, perpendicular
from scenegraph.meshes.mesh import Mesh
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.types import Floats

_RAYS = 24
#: The barycentric coordinates at which a ray starts in its face. They are unequal, to keep it off
#: the edges of a symmetrical neighbour.
_START_IN_FACE = np.array([0.53, 0.29, 0.18])
#: Each start is drawn in toward the part's middle by this share, so that a fit does not count.
_DRAWN_IN = 0.02
#: A way is walled if this share of the rays is blocked, and open if no more than this is.
_WALLED, _OPEN = 0.5, 0.1
#: A bit for each of: below the rays in x, y and z, then above them. Along z they have no end.
_OUTCODE_BITS = np.array([1, 2, 0, 4, 8, 0], np.uint8)


def obstruction(scene: SceneArrays, moving: int, fixed: int, direction: Floats) -> int:
    """How many more surfaces of the part `fixed` lie ahead of the part `moving` than behind it.

    If that is positive, `moving` comes off more easily against `direction` than along it.
    """
    frame = frame_along(direction)
    starts = _ray_starts(mesh_in_frame(scene, moving, frame))
    return int(np.nansum(np.sign(crossings(scene, fixed, frame, starts))))


def blocked_share(scene: SceneArrays, moving: int, fixed: int, direction: Floats) -> float:
    """The share of rays from the part `moving`, along `direction`, that meet the part `fixed`."""
    frame = frame_along(direction)
    starts = _ray_starts(mesh_in_frame(scene, moving, frame))
    return float((crossings(scene, fixed, frame, starts) > 0).any(axis=0).mean())


def way_out(scene: SceneArrays, moving: int, fixed: int, direction: Floats) -> Floats:
    """`direction` (3,), unless a wall of `fixed` is there and it is open along one of its axes."""
    if blocked_share(scene, moving, fixed, direction) < _WALLED:
        return direction
    axes = arrays.rotation_matrices(scene.world[3:, fixed]).T[[2, 0, 1]]  # its Z, X and Y
    exits = np.concatenate([axes, -axes])
    shares = [blocked_share(scene, moving, fixed, each) for each in exits]
    return exits[np.argmin(shares)] if min(shares) <= _OPEN else direction


def frame_along(direction: Floats) -> Floats:
    """The axes, as rows (3, 3), of a frame whose Z is a unit vector (3,)."""
    along = Vector(*direction.tolist())
    side = perpendicular(along)
    return np.array([side, cross(along, side), along])


def crossings(scene: SceneArrays, row: int, frame: Floats, starts: Floats) -> Floats:
    """Where lines along a frame's Z, through `starts` (lines, 3) in that frame, cross a part.

    The result is (some triangles, lines): the mm ahead of the line's start, or NaN for a miss.
    """
    triangles = _triangles_near(mesh_in_frame(scene, row, frame), starts)
    a, b, c = triangles[:, :, None] - starts  # each (triangles, rays, 3), from the ray's start
    # A ray's barycentric coordinates in a triangle, times twice the triangle's signed area.
    weight_a, weight_b, weight_c = _cross_xy(b, c), _cross_xy(c, a), _cross_xy(a, b)
    is_hit = (weight_a * weight_b > 0) & (weight_b * weight_c > 0)
    weighted_z = weight_a * a[..., 2] + weight_b * b[..., 2] + weight_c * c[..., 2]
    return weighted_z / np.where(is_hit, weight_a + weight_b + weight_c, np.nan)


def mesh_in_frame(scene: SceneArrays, row: int, frame: Floats) -> Mesh:
    """A part at its world pose, in the frame whose axes are the rows of `frame` (3, 3)."""
    solid = scene.solid(row)
    assert solid is not None
    pose = scene.world[:, row]
    rotation = frame @ arrays.rotation_matrices(pose[3:])
    return Mesh(solid.vertices @ rotation.T + frame @ pose[:3], solid.faces)


def _ray_starts(mesh: Mesh) -> Floats:
    """Points (rays, 3) just within faces that are spread over a part."""
    count = len(mesh.faces)
    chosen = np.linspace(0, count - 1, min(_RAYS, count)).astype(np.intp)
    on_faces = _START_IN_FACE @ mesh.vertices[mesh.faces[chosen]]
    middle = (mesh.vertices.min(axis=0) + mesh.vertices.max(axis=0)) / 2
    return on_faces + _DRAWN_IN * (middle - on_faces)


def _triangles_near(mesh: Mesh, starts: Floats) -> Floats:
    """The corners (3, triangles, 3) of the faces that are not wholly to one side of all the rays.

    The corners of a face that is have a bit of their outcodes in common, as in Cohen–Sutherland.
    """
    points = mesh.vertices
    is_beyond = np.hstack([points < starts.min(axis=0), points > starts.max(axis=0)])
    a, b, c = (is_beyond @ _OUTCODE_BITS)[mesh.faces.T]
    is_near = (a & b & c) == 0
    return points[mesh.faces[is_near].T]


def _cross_xy(p: Floats, q: Floats) -> Floats:
    """The z of the cross product of vectors (..., 3)."""
    return p[..., 0] * q[..., 1] - p[..., 1] * q[..., 0]

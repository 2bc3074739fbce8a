"""Which way one part can slide off another, judged by a few rays."""

from __future__ import annotations

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.vector import Vector, perpendicular
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.support.types import Floats

_RAYS = 24


def hindrance(scene: Scene, moving: int, fixed: int, way: Floats) -> int:
    """How many more surfaces of one part are in another's path along `way` than against it."""
    side = np.array(perpendicular(Vector(*way)))
    frame = np.array(
        [side, way[[1, 2, 0]] * side[[2, 0, 1]] - way[[2, 0, 1]] * side[[1, 2, 0]], way]
    )
    points, faces = _in_frame(scene, moving, frame)
    # The rays start in faces spread over the part, drawn in a little so that a fit does not count.
    # Unequal weights keep them off the edges of a symmetrical neighbour.
    chosen = faces[np.linspace(0, len(faces) - 1, min(_RAYS, len(faces))).astype(np.intp)]
    starts = np.array([0.53, 0.29, 0.18]) @ points[chosen]
    starts += 0.02 * ((points.min(axis=0) + points.max(axis=0)) / 2 - starts)
    points, faces = _in_frame(scene, fixed, frame)
    beyond = np.hstack([points < starts.min(axis=0), points > starts.max(axis=0)])
    outside = (beyond @ np.array([1, 2, 0, 4, 8, 0], np.uint8))[faces.T]
    a, b, c = points[faces[outside[0] & outside[1] & outside[2] == 0].T][:, :, None] - starts
    wa, wb, wc = (
        p[..., 0] * q[..., 1] - p[..., 1] * q[..., 0] for p, q in ((b, c), (c, a), (a, b))
    )
    hit = (wa * wb > 0) & (wb * wc > 0)
    return int(np.sign((wa * a[..., 2] + wb * b[..., 2] + wc * c[..., 2]) * wa)[hit].sum())


def _in_frame(scene: Scene, row: int, frame: Floats) -> tuple[Floats, np.ndarray]:
    solid, pose = arrays_of(scene).hierarchy.record(row).solid, arrays_of(scene).world[:, row]
    assert solid is not None
    turn = frame @ arrays.rotation_matrices(pose[3:])
    return solid.vertices @ turn.T + frame @ pose[:3], solid.faces

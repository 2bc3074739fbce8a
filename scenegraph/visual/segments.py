"""Line segments as arrays, in the picture (D = 2) or in space (D = 3)."""

import numpy as np

from scenegraph.support.types import Bools, Floats


def divided(segments: Floats, longest: float) -> Floats:
    """Line segments (N, 2, D), each cut into equal pieces no longer than `longest`, in order."""
    starts, spans = segments[:, 0], segments[:, 1] - segments[:, 0]
    counts = np.ceil(np.linalg.norm(spans, axis=1) / longest).astype(np.intp).clip(min=1)
    source = np.repeat(np.arange(len(segments)), counts)  # (pieces,)
    place_in_source = np.arange(len(source)) - (np.cumsum(counts) - counts)[source]
    shares = (place_in_source[:, None] + (0, 1)) / counts[source, None]  # (pieces, 2)
    return starts[source, None] + shares[..., None] * spans[source, None]


def distances_to(points: Floats, starts: Floats, ends: Floats) -> Floats:
    """(...,): the distances from points to line segments. All three broadcast to (..., D)."""
    along, to_point = ends - starts, points - starts
    share = np.vecdot(to_point, along) / np.vecdot(along, along).clip(min=1e-12)
    return np.linalg.norm(to_point - share.clip(0, 1)[..., None] * along, axis=-1)


def do_cross(a: Floats, b: Floats, c: Floats, d: Floats) -> Bools:
    """(...,): whether the segments ab and cd cross. All four broadcast to (..., 2)."""
    return (_turn(a, b, c) * _turn(a, b, d) < 0) & (_turn(c, d, a) * _turn(c, d, b) < 0)


def _turn(a: Floats, b: Floats, c: Floats) -> Floats:
    """(...,): twice the signed area of each triangle abc."""
    u, v = b - a, c - a
    return u[..., 0] * v[..., 1] - u[..., 1] * v[..., 0]

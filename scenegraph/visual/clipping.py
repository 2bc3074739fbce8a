"""Cutting loose triangles by a plane, for surfaces that the kernel cannot take."""

from __future__ import annotations

import numpy as np

from scenegraph.support.types import Floats, Ints


def clip(corners: Floats, heights: Floats) -> tuple[Floats, Ints]:
    """What of some triangles lies at or below height zero, and the triangle each piece is from.

    `corners` is (triangles, 3, values), all interpolated along a cut side; `heights` is
    (triangles, 3). The winding is kept.
    """
    above = heights > 0
    count = np.where((heights < 0).any(axis=1) | ~above.any(axis=1), above.sum(axis=1), 3)
    whole, crossing = np.flatnonzero(count == 0), np.flatnonzero(count % 3)
    tip_kept = count[crossing] == 2
    # Turn each triangle so that the corner alone on its side, the tip, comes first.
    order = ((above[crossing] != tip_kept[:, None]).argmax(axis=1) + np.arange(3)[:, None]) % 3
    (a, b, c), (ha, hb, hc) = corners[crossing, order], heights[crossing, order][..., None]
    ab, ac = a + (b - a) * (ha / (ha - hb)), a + (c - a) * (ha / (ha - hc))
    pieces = [corners[whole], np.stack([a, ab, ac], axis=1)[tip_kept]]
    pieces += [np.stack(half, axis=1)[~tip_kept] for half in ((ab, b, c), (ab, c, ac))]
    sources = [whole, crossing[tip_kept], crossing[~tip_kept], crossing[~tip_kept]]
    return np.concatenate(pieces), np.concatenate(sources)

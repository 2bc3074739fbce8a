"""Clipping loose triangles by a plane: the near plane, or the section of an open surface."""

from typing import NamedTuple

import numpy as np

from scenegraph.support.types import Floats, Ints


class Clipped(NamedTuple):
    """What is left of some triangles."""

    corners: Floats  # (pieces, 3, values)
    source: Ints  # (pieces,): the triangle that each is from


def clip(corners: Floats, heights: Floats) -> Clipped:
    """What of some triangles lies at or below height zero, with the winding kept.

    `corners` is (triangles, 3, values), and all the values are interpolated along a cut side.
    `heights` is (triangles, 3).
    """
    is_above = heights > 0
    reaches_above = is_above.any(axis=1)
    reaches_below = (heights < 0).any(axis=1)
    whole = np.flatnonzero(~reaches_above)
    crossing = np.flatnonzero(reaches_above & reaches_below)

    # A triangle that crosses has one corner alone on its side: the tip. Roll it to the front.
    tip_is_below = is_above[crossing].sum(axis=1) == 2
    tip_corner = (is_above[crossing] != tip_is_below[:, None]).argmax(axis=1)
    rolled = (tip_corner + np.arange(3)[:, None]) % 3  # (3, crossing)
    tip, b, c = corners[crossing, rolled]
    tip_height, b_height, c_height = heights[crossing, rolled][..., None]
    cut_b = tip + (b - tip) * (tip_height / (tip_height - b_height))
    cut_c = tip + (c - tip) * (tip_height / (tip_height - c_height))

    def pieces(first: Floats, second: Floats, third: Floats, *, tip_kept: bool) -> Clipped:
        chosen = tip_is_below == tip_kept
        return Clipped(np.stack([first, second, third], axis=1)[chosen], crossing[chosen])

    kept = [
        Clipped(corners[whole], whole),
        pieces(tip, cut_b, cut_c, tip_kept=True),
        # Without its tip a triangle is a quadrilateral, which makes two.
        pieces(cut_b, b, c, tip_kept=False),
        pieces(cut_b, c, cut_c, tip_kept=False),
    ]
    return Clipped(
        corners=np.concatenate([each.corners for each in kept]),
        source=np.concatenate([each.source for each in kept]),
    )

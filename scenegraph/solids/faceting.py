"""How many facets stand for a circle."""

import math

from scenegraph.meshes.mesh import CHORD_ERROR

_FEWEST_SEGMENTS = 8
#: In radians. Below this, a cosine rounds to 1 and its angle to 0.
_SMALLEST_ANGLE = 1e-8


def segments_for(
    radius: float, chord_error: float = CHORD_ERROR, *, doubly_curved: bool = False
) -> int:
    """The fewest sides, 8 or more, of a polygon within `chord_error` of a circle. Both are in mm.

    The count is a multiple of four, so that the polygon reaches the circle on both axes.
    On a `doubly_curved` surface, such as a sphere, the errors of the two directions add.
    """
    sagitta = chord_error / 2 if doubly_curved else chord_error
    if radius <= sagitta:
        return _FEWEST_SEGMENTS
    # A side that spans twice this angle has its middle `sagitta` inside the circle.
    half_angle = max(math.acos(1 - sagitta / radius), _SMALLEST_ANGLE)
    per_quarter = math.ceil(math.pi / half_angle / 4)
    return max(_FEWEST_SEGMENTS, 4 * per_quarter)

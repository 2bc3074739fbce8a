"""The broad phase: from all the pairs of parts to the few whose boxes come near enough to clash.

Axis-aligned boxes give the candidates, and the parts' oriented boxes then thin those out.
"""

import attrs
import numpy as np

from scenegraph.algebra import arrays
from scenegraph.collision.allowed_pairs import Exemption
from scenegraph.collision.placed_parts import PartPairs, PlacedParts, box_separation
from scenegraph.meshes import box_pairs
from scenegraph.support.types import Bools, Floats, Ints

#: Boxes that overlap by less than this, in mm, only touch.
_FLUSH = 1e-9


@attrs.frozen(eq=False)
class BroadPhase:
    """Culls the pairs of `parts` that are exempt, or surely `clearance` mm apart or more."""

    parts: PlacedParts
    is_exempt: Exemption
    clearance: float

    def padded_bounds(self, poses: Floats) -> Floats:
        """Axis-aligned boxes, so grown that two overlap wherever their parts might clash.

        They are (2, 3, parts, configurations), for poses (7, parts, configurations).
        """
        margin = (self.clearance - _FLUSH) / 2
        return self.parts.bounds(poses) + np.array([-margin, margin])[:, None, None, None]

    def candidates(self, bounds: Floats, bodies: Ints | None = None) -> PartPairs:
        """The pairs that are not exempt, and whose `padded_bounds` overlap.

        Over several configurations, each part has the one box round all of its own. Given the
        rigid `bodies` (parts,) that they are in, only parts of different ones are paired.
        """
        lows, highs = bounds
        swept_bounds = np.array([lows.min(axis=2), highs.max(axis=2)])
        pairs = PartPairs(*box_pairs.overlapping_pairs(swept_bounds, bodies))
        rows = self.parts.rows
        return pairs[~self.is_exempt(rows[pairs.a], rows[pairs.b])]

    def oriented_boxes_meet(self, pairs: PartPairs, b_in_a: Floats) -> Bools:
        """(N,): whether they are within the clearance, with the pairs at relative poses (7, N)."""
        meet = np.empty(len(pairs), bool)
        for start in range(0, len(pairs), arrays.BLOCK):
            block = slice(start, start + arrays.BLOCK)
            gaps = box_separation(self.parts, self.parts, pairs[block], b_in_a[:, block])
            meet[block] = gaps < self.clearance - _FLUSH
        return meet


def bounds_overlap(bounds: Floats, pairs: PartPairs) -> Bools:
    """(pairs, configurations): whether each pair's `padded_bounds` overlap in each."""
    low_a, high_a = bounds[:, :, pairs.a]
    low_b, high_b = bounds[:, :, pairs.b]
    return ((low_a < high_b) & (low_b < high_a)).all(axis=0)

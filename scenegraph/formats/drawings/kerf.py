"""Allowing for a kerf: the path along which a cutter of some width leaves a region as it is."""

import math

import numpy as np

from scenegraph.errors import FormatError
from scenegraph.sketches.crossings import meetings
from scenegraph.sketches.edges import TOLERANCE, Edges, dot, place_text
from scenegraph.sketches.offsets import offset
from scenegraph.sketches.region import Region

#: Walls that face each other make a slot if they are within this angle of parallel, in degrees.
#: Any others make a corner, of which every cutter leaves a little.
_SLOT_ANGLE = 20


def cutter_path(region: Region, kerf: float) -> Region:
    """A region grown by half a kerf in mm; or an error if a hole, a slot or a gap would close."""
    if kerf < 2 * TOLERANCE:
        return region
    place = _in_narrow_slot(region, kerf)
    if place is None:
        place = _on_pinched_ring(region, kerf)
    if place is not None:
        raise FormatError(
            f"a kerf of {kerf:g} mm would close the hole or slot at {place_text(place)}; "
            "make that wider than the kerf"
        )
    path = offset(region, kerf / 2)
    if len(path.pieces()) != len(region.pieces()) or len(path.rings()) != len(region.rings()):
        raise FormatError(f"a kerf of {kerf:g} mm would close the gap between two outlines")
    return path


def _in_narrow_slot(region: Region, kerf: float) -> complex | None:
    """The middle of an edge that another faces from no more than a kerf away; or None."""
    walls = region.edges
    middles, along = walls.at(0.5), walls.direction(0.5)
    outward = Edges(middles, middles - 1j * kerf * along, np.zeros(len(walls)))
    one, other, points = meetings(Edges.joined([walls, outward]), TOLERANCE)
    hit, probe = np.minimum(one, other), np.maximum(one, other) - len(walls)
    is_hit = (hit < len(walls)) & (probe >= 0)
    hit, probe, points = hit[is_hit], probe[is_hit], points[is_hit]

    opposition = -dot(walls[hit].direction_near(points), along[probe])
    facing = probe[opposition > math.cos(math.radians(_SLOT_ANGLE))]
    return complex(middles[facing[0]]) if len(facing) else None


def _on_pinched_ring(region: Region, kerf: float) -> complex | None:
    """A point on a ring that, moved by half a kerf, vanishes or becomes several; or None."""
    for ring in region.rings():
        is_hole = ring.signed_areas().sum() < 0
        within = Region.of([ring.reversed() if is_hole else ring])
        if len(offset(within, -kerf / 2 if is_hole else kerf / 2).rings()) != 1:
            return complex(ring.start[0])
    return None

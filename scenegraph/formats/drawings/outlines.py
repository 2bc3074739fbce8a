"""From a drawing's loose lines to the region that they enclose.

Once an even number of edges meet at every vertex, the even-odd rule says what is inside, whatever
their order and direction. So nothing needs to be chained here.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scenegraph.errors import FormatError
from scenegraph.formats.drawings.duplicates import without_duplicates
from scenegraph.formats.drawings.gaps import loose_ends, with_gaps_closed
from scenegraph.formats.drawings.network import Network, near_pairs
from scenegraph.sketches.arrangement import even_odd, filled
from scenegraph.sketches.crossings import meetings
from scenegraph.sketches.edges import TOLERANCE, Edges, as_points, place_text
from scenegraph.sketches.region import EMPTY_REGION, Region
from scenegraph.support.messages import figure, listing, warn
from scenegraph.support.types import Ints

#: Edges that cross within this many mm of a vertex that they share only join there.
_AT_JOINT = 0.01
_MOST_PLACES_SHOWN = 4
#: In mm. Ends that are further apart than this were not meant to meet.
_WIDEST_LIKELY_GAP = 2.0


class Stroke(NamedTuple):
    """One line, arc, polyline or curve of a drawing, in mm."""

    edges: Edges
    #: Its layer's name; empty if it has none.
    layer: str


def enclosed(strokes: Sequence[Stroke], gap: float) -> Region:
    """What strokes enclose. An outline in another is a hole, and one in that is an island.

    Ends up to `gap` mm apart are joined, and an outline that stays open is an error.
    """
    numbers = np.repeat(np.arange(len(strokes)), [len(each.edges) for each in strokes] or 0)
    network = Network(Edges.joined([each.edges for each in strokes]), numbers).welded()
    if not len(network.edges):
        return EMPTY_REGION
    network = with_gaps_closed(without_duplicates(network, gap), gap)
    loose = loose_ends(network)
    if len(loose):
        raise FormatError(_why_open(network, loose, [each.layer for each in strokes], gap))

    region = filled(network.edges, even_odd)
    if (place := _contact(network)) is not None:
        warn(
            f"outlines cross or touch at {place_text(place)}; "
            "where two overlap, the overlap is left empty"
        )
    elif (place := _doubled_ring(region, gap)) is not None:
        warn(
            f"two outlines run within {gap:g} mm of each other from {place_text(place)}; "
            "both are kept, though one may be a copy"
        )
    elif _seems_framed(region):
        warn(
            "a rectangle round everything is read as an outline, and what it surrounds as holes; "
            "if it is a frame, leave it out with layers="
        )
    return region


def _why_open(network: Network, loose: Ints, layers: list[str], gap: float) -> str:
    """The message for loose ends: where they are, on which layers, and what may help."""
    is_free = network.degrees()[loose] == 1
    shown = loose[is_free] if is_free.any() else loose
    points = network.ends()[shown]
    places = ", ".join(map(place_text, points[:_MOST_PLACES_SHOWN]))
    if len(points) > _MOST_PLACES_SHOWN:
        places += f" and {len(points) - _MOST_PLACES_SHOWN:,} more places"

    strokes_there = np.tile(network.stroke, 2)[np.isin(network.ends(), points)]
    names = sorted({layers[stroke] for stroke in strokes_there.tolist()} - {""})
    where = f" on layer{'s' * (len(names) > 1)} {listing(names)}" if names else ""
    choose = "choose what to read with layers="
    if len(set(layers)) > 1:
        choose += f", from {listing(sorted(set(layers) - {''}), most=20)}"
    if not is_free.any():
        return (
            f"lines{where} branch at {places} (in mm), so it is not clear what is inside; "
            f"remove the line that divides the outline, or {choose}"
        )

    others = network.ends()[loose]
    apart = np.abs(points[:_MOST_PLACES_SHOWN, None] - others)
    nearest = apart[apart > 0].min()
    is_gap = nearest <= _WIDEST_LIKELY_GAP
    mend = f"raise gap= from {gap:g} to join them" if is_gap else "close it, remove a stray line"
    return (
        f"an outline{where} is open: it ends at {places} (in mm), and the nearest other end is "
        f"{figure(nearest)} mm away; {mend}, or {choose}"
    )


def _contact(network: Network) -> complex | None:
    """A point at which closed outlines cross or touch, or None."""
    crowded = network.ends()[network.degrees() > 2]
    one, other, points = meetings(network.edges, TOLERANCE)
    a, b = network.edges[one], network.edges[other]
    is_joint = np.zeros(len(points), bool)
    for end in a.start, a.end:
        is_joint |= ((end == b.start) | (end == b.end)) & (np.abs(points - end) < _AT_JOINT)
    contacts = np.append(crowded, points[~is_joint])
    return complex(contacts[0]) if len(contacts) else None


def _seems_framed(region: Region) -> bool:
    """Whether an upright rectangle holds all the rest, and some hole in it has an island."""
    rings = region.rings()
    areas = np.array([ring.signed_areas().sum() for ring in rings])
    if (areas > 0).sum() < 2:
        return False
    return bool(np.isclose(areas.max(), np.ptp(region.bounds, axis=0).prod()))


def _doubled_ring(region: Region, gap: float) -> complex | None:
    """A point on a ring that has the bounds of another, to within the gap; or None."""
    if not len(region.edges):
        return None
    firsts = region.ring_starts[:-1]
    lows = as_points(np.minimum.reduceat(region.edges.boxes[0].T, firsts))
    highs = as_points(np.maximum.reduceat(region.edges.boxes[1].T, firsts))
    for one, other in near_pairs(lows, 1.5 * gap):  # a corner is √2 times as far as a side
        doubled = one[np.abs(highs[one] - highs[other]) <= 1.5 * gap]
        if len(doubled):
            return complex(region.edges.start[firsts[doubled[0]]])
    return None

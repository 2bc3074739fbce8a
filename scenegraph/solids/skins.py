"""`Skin`: the exact walls of a shaped extrusion or a loft, which either evaluator samples."""

import functools
import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from scenegraph.errors import BadValueError
from scenegraph.sketches.crossings import whole_crossings
from scenegraph.sketches.edges import TOLERANCE, Edges, Points
from scenegraph.sketches.insets import Inset
from scenegraph.sketches.region import Region
from scenegraph.solids.nodes import Loft, SketchExtrusion
from scenegraph.support.types import Floats, Ints

#: A row of faces, one for each edge of a section. It takes P edges, a share (P,) along each, and S
#: shares of the way up, to points (S, P, 3) in mm. The face of an edge that has vanished, such as
#: a small rounded corner under a larger chamfer, has no width: it is the mitre of its neighbours.
type Band = Callable[[Ints, Floats, Floats], Floats]

#: A wall is cut into further bands where edges vanish, if they do so at no more depths than this.
#: With more, as in lettering, its faces are left to narrow to nothing within a band.
_MOST_CUTS = 12


class Skin(NamedTuple):
    """Bands from the bottom up, between two flat ends that have the same rings and edges."""

    bands: list[Band]
    bottom: Region
    top: Region
    heights: tuple[float, float]
    #: The degrees through which it turns. Samples that are whole turns apart would miss them.
    twist: float = 0.0


def skin_of(node: SketchExtrusion | Loft) -> Skin:
    """The skin of a node."""
    if isinstance(node, Loft):
        levels = zip(node.heights, node.sections, strict=True)
        bands = [_ruled(*low, *high) for low, high in pairwise(levels)]
        return Skin(bands, node.sections[0], node.sections[-1], (node.heights[0], node.heights[-1]))
    profile = wall_profile(node)
    bottom = Region(_section(node, profile.start[0]), node.region.ring_starts)
    top = Region(_section(node, profile.end[-1]), node.region.ring_starts)
    bands = [_along_profile(node, profile[[n]]) for n in range(len(profile))]
    return Skin(bands, bottom, top, (0.0, node.height), node.twist)


def wall_profile(node: SketchExtrusion) -> Edges:
    """An extrusion's wall from the bottom up, with an edge for each band of its skin.

    x is how far it is set in, and y is the height. One that the outline has no room for is refused.
    """
    profile = _uncut_profile(node)
    inward, outward = _insets(node)
    cuts = np.sort(np.append(inward.lifetimes, -outward.lifetimes))
    cuts = cuts[np.isfinite(cuts)]
    cuts = cuts[np.diff(cuts, prepend=-np.inf) > TOLERANCE]
    if not 0 < len(cuts) <= _MOST_CUTS:
        return profile
    return Edges.joined([_cut_at(profile[[n]], cuts) for n in range(len(profile))])


def _uncut_profile(node: SketchExtrusion) -> Edges:
    """The bottom's fillet or chamfer, the straight wall, and the top's: those that it has."""
    taper = math.radians(node.taper)
    upward = complex(math.sin(taper), math.cos(taper))
    top = complex(node.height * math.tan(taper), node.height)
    # The wall turns through these angles from the bottom face, and into the top one.
    bottom_turn, top_turn = math.pi / 2 + taper, math.pi / 2 - taper
    below = node.bottom_chamfer or node.bottom_fillet * math.tan(bottom_turn / 2)
    above = node.top_chamfer or node.top_fillet * math.tan(top_turn / 2)
    if below + above > abs(top) + TOLERANCE:
        raise BadValueError(
            f"the fillets and chamfers take {below + above:g} mm of a wall of {abs(top):g} mm"
        )
    corners = np.array([below, below * upward, top - above * upward, top + above])
    turns = [bottom_turn * bool(node.bottom_fillet), 0, top_turn * bool(node.top_fillet)]
    profile = Edges(corners[:-1], corners[1:], -np.tan(np.array(turns) / 4) + 0.0)
    return profile[profile.length > TOLERANCE]


def _cut_at(stretch: Edges, depths: Floats) -> Edges:
    """One edge of a profile, cut wherever its x is one of some depths."""
    uprights = Edges(depths + 0j, depths + 1j, np.zeros(len(depths)))
    copies = stretch[np.zeros(len(depths), np.intp)]
    crossings = whole_crossings(copies, uprights, TOLERANCE)
    shares = np.unique(stretch.share_of(crossings[np.isfinite(crossings)]))
    margin = 100 * TOLERANCE / stretch.length.item()
    shares = np.array([0, *shares[(margin < shares) & (shares < 1 - margin)], 1])
    return stretch.between(shares[:-1], shares[1:])


@functools.lru_cache(maxsize=16)
def _insets(node: SketchExtrusion) -> tuple[Inset, Inset]:
    """The outline's way inward, and its way outward, as far as the wall goes."""
    lows, highs = _uncut_profile(node).boxes[:, 0]
    return Inset(node.region, max(highs.max(), 0)), Inset(node.region, min(lows.min(), 0))


def _section(node: SketchExtrusion, on_profile: complex) -> Edges:
    inward, outward = _insets(node)
    inset = inward if on_profile.real > 0 else outward
    turned = math.radians(node.twist) * on_profile.imag / node.height
    return inset.at(abs(on_profile.real)).mapped(np.exp(1j * turned))


def _along_profile(node: SketchExtrusion, stretch: Edges) -> Band:
    def points(edges: Ints, along: Floats, up: Floats) -> Floats:
        levels = stretch.at(up)
        flat = np.array([_section(node, level)[edges].at(along) for level in levels])
        return _raised(flat, levels.imag)

    return points


def _ruled(low: float, lower: Region, high: float, upper: Region) -> Band:
    def points(edges: Ints, along: Floats, up: Floats) -> Floats:
        below, above = lower.edges[edges].at(along), upper.edges[edges].at(along)
        return _raised(below + up[:, None] * (above - below), low + up * (high - low))

    return points


def _raised(flat: Points, heights: Floats) -> Floats:
    """(S, P, 3), from points (S, P) at heights (S,)."""
    return np.dstack([flat.real, flat.imag, np.broadcast_to(heights[:, None], flat.shape)])

"""`Skin`: the exact walls of a shaped extrusion or a loft, which either evaluator samples."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from scenegraph.errors import BadValueError
from scenegraph.sketches.edges import TOLERANCE, Edges, Points
from scenegraph.sketches.offsets import inset
from scenegraph.sketches.region import Region
from scenegraph.solids.nodes import Loft, SketchExtrusion
from scenegraph.support.types import Floats, Ints

#: A row of faces, one for each edge of a section. It takes P edges, a share (P,) along each, and S
#: shares of the way up, to points (S, P, 3) in mm.
Band: TypeAlias = Callable[[Ints, Floats, Floats], Floats]


class Skin(NamedTuple):
    """Bands from the bottom up, between two flat ends that have the same rings and edges."""

    bands: list[Band]
    bottom: Region
    top: Region
    heights: tuple[float, float]


def skin_of(node: SketchExtrusion | Loft) -> Skin:
    """The skin of a node."""
    if isinstance(node, Loft):
        levels = zip(node.heights, node.sections, strict=True)
        bands = [_ruled(*low, *high) for low, high in pairwise(levels)]
        return Skin(bands, node.sections[0], node.sections[-1], (node.heights[0], node.heights[-1]))
    profile = wall_profile(node)
    bottom, top = (
        Region(_section(node, end), node.region.ring_starts)
        for end in (profile.start[0], profile.end[-1])
    )
    bands = [_along_profile(node, profile[[n]]) for n in range(len(profile))]
    return Skin(bands, bottom, top, (0.0, node.height))


def wall_profile(node: SketchExtrusion) -> Edges:
    """An extrusion's wall from the bottom up. x is how far it is set in, and y is the height."""
    taper = math.radians(node.taper)
    upward = complex(math.sin(taper), math.cos(taper))
    top = upward * node.height / upward.imag
    # The wall turns through these angles from the bottom face, and into the top one.
    bottom_turn, top_turn = math.pi / 2 + taper, math.pi / 2 - taper
    below = node.bottom_chamfer or node.bottom_fillet * math.tan(bottom_turn / 2)
    above = node.top_chamfer or node.top_fillet * math.tan(top_turn / 2)
    if below + above > abs(top) + TOLERANCE:
        raise BadValueError(
            f"the fillets and chamfers take {below + above:g} mm of a wall of {abs(top):g} mm"
        )
    top = complex(top.real, node.height)
    corners = np.array([below, below * upward, top - above * upward, top + above])
    turns = [bottom_turn * bool(node.bottom_fillet), 0, top_turn * bool(node.top_fillet)]
    profile = Edges(corners[:-1], corners[1:], -np.tan(np.array(turns) / 4) + 0.0)
    return profile[profile.length > TOLERANCE]


def _section(node: SketchExtrusion, on_profile: complex) -> Edges:
    edges = inset(node.region, on_profile.real)
    return edges.mapped(np.exp(1j * math.radians(node.twist) * on_profile.imag / node.height))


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

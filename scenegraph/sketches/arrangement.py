"""From any edges, and a test of what is inside, to the region that some of those edges bound.

The edges are cut wherever they meet. A piece is kept if the inside is on just one side of it, and
what is kept is chained into rings. Booleans, offsets and fill rules differ only in the test.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from scenegraph.errors import BadValueError
from scenegraph.sketches.crossings import clustered, meetings
from scenegraph.sketches.edges import TOLERANCE, Edges, Points, place_text
from scenegraph.sketches.probing import winding_numbers
from scenegraph.sketches.region import EMPTY_REGION, Region
from scenegraph.support.types import Bools, Floats, Ints

#: Curves that run about one tolerance apart can be judged both ways. The next is then tried.
_TOLERANCES = TOLERANCE * np.array([1, 23, 500, 5000])
#: A piece is probed at this share of its length, which no symmetry puts on another's chord.
_PROBED_AT = 0.4817
#: In radians.
_LONGEST_ARC = 1.9 * np.pi


class _Pieces(NamedTuple):
    edges: Edges
    #: (N,) each: the numbers of the vertices at their ends.
    starts: Ints
    ends: Ints

    def take(self, index: Ints | Bools) -> _Pieces:
        return _Pieces(self.edges[index], self.starts[index], self.ends[index])


def united(regions: Sequence[Region]) -> Region:
    """What is in any of some regions."""
    return filled(Edges.joined([each.edges for each in regions]), lambda turns: turns > 0)


def intersected(regions: Sequence[Region]) -> Region:
    """What is in all of one or more regions."""
    edges = Edges.joined([each.edges for each in regions])
    return filled(edges, lambda turns: turns == len(regions))


def subtracted(stock: Region, tools: Sequence[Region]) -> Region:
    """What is in one region, and in none of some others."""
    cuts = Edges.joined([each.edges for each in tools])
    return region_where(
        Edges.joined([stock.edges, cuts]),
        lambda points: stock.contains(points) & (winding_numbers(cuts, points) == 0),
    )


def filled(edges: Edges, rule: Callable[[Ints], Bools]) -> Region:
    """What closed rings, which may cross, enclose by a rule on their winding number."""
    edges = edges[edges.chord != 0]
    return region_where(edges, lambda points: rule(winding_numbers(edges, points)))


def non_zero(turns: Ints) -> Bools:
    """The rule for `filled` by which rings may run either way."""
    return turns != 0


def even_odd(turns: Ints) -> Bools:
    """The rule for `filled` by which a ring within another is a hole."""
    return turns % 2 == 1


def region_where(edges: Edges, is_inside: Callable[[Points], Bools]) -> Region:
    """The region in which a test holds. Some of the `edges` must run along all its boundary."""
    reach = np.abs(edges.start).max(initial=0)
    trouble = 0j
    for tolerance in (_TOLERANCES * max(reach / 1e4, 1)).tolist():
        long_enough = edges[edges.length > tolerance]
        if not len(long_enough):
            return EMPTY_REGION
        pieces, vertices = _cut_up(long_enough, tolerance)
        boundary = _boundary(pieces, is_inside, tolerance)
        kept = _without_stubs(boundary, tolerance)
        # The pieces make rings if as many leave each vertex as reach it.
        excess = np.bincount(kept.starts, minlength=len(vertices))
        excess -= np.bincount(kept.ends, minlength=len(vertices))
        if not excess.any():
            snapped = Edges(vertices[kept.starts], vertices[kept.ends], kept.edges.bulge)
            rings = [_merged(snapped[ring]) for ring in _chained(kept)]
            return Region.of([each for each in rings if _has_area(each, tolerance)])
        trouble = complex(vertices[np.flatnonzero(excess)[0]])
    raise BadValueError(
        f"the sketch's edges near {place_text(trouble)} are too close to tell apart, yet not the "
        "same; make them coincide, or move them apart"
    )


def _cut_up(edges: Edges, tolerance: float) -> tuple[_Pieces, Points]:
    """The edges, cut where they meet, with one of any that coincide; and their vertices."""
    one, other, crossings = meetings(edges, tolerance)
    # Each edge has a stop at either end, and one at each of its crossings.
    every = np.arange(len(edges))
    owner = np.concatenate([every, every, one, other])
    points = np.concatenate([edges.start, edges.end, crossings, crossings])
    shares = edges[owner].share_of(points).clip(0, 1)
    shares[: 2 * len(edges)] = np.repeat([0.0, 1.0], len(edges))
    vertex = clustered(points, tolerance)

    # A piece runs from one stop to the next along the same edge.
    order = np.lexsort((shares, owner))
    first, last = order[:-1], order[1:]
    is_piece = (owner[first] == owner[last]) & (vertex[first] != vertex[last])
    first, last = first[is_piece], last[is_piece]
    parts = edges[owner[first]].between(shares[first], shares[last])
    pieces = _Pieces(parts, vertex[first], vertex[last])

    # Pieces coincide if they have the same ends and the same middle.
    ends = np.sort([pieces.starts, pieces.ends], axis=0)
    keys = np.vstack([ends, clustered(parts.at(0.5), tolerance)])
    _, distinct = np.unique(keys, axis=1, return_index=True)
    return pieces.take(np.sort(distinct)), points


def _boundary(pieces: _Pieces, is_inside: Callable[[Points], Bools], tolerance: float) -> _Pieces:
    """The pieces that have the inside on one side alone, turned so that it is their left."""
    edges = pieces.edges
    middles, to_left = edges.at(_PROBED_AT), 1.5j * tolerance * edges.direction(_PROBED_AT)
    on_left, on_right = np.split(is_inside(np.append(middles + to_left, middles - to_left)), 2)
    turned = _Pieces(
        Edges(
            np.where(on_left, edges.start, edges.end),
            np.where(on_left, edges.end, edges.start),
            np.where(on_left, edges.bulge, -edges.bulge) + 0.0,
        ),
        np.where(on_left, pieces.starts, pieces.ends),
        np.where(on_left, pieces.ends, pieces.starts),
    )
    return turned.take(on_left != on_right)


def _without_stubs(pieces: _Pieces, tolerance: float) -> _Pieces:
    """Without the short pieces that lead nowhere, which curves leave where they barely cross."""
    is_short = pieces.edges.length < 100 * np.sqrt(tolerance)
    is_kept = np.ones(len(is_short), bool)
    while True:
        starts, ends = pieces.starts[is_kept], pieces.ends[is_kept]
        leads_on = np.isin(pieces.ends, starts) & np.isin(pieces.starts, ends)
        is_stub = is_kept & is_short & ~leads_on
        if not is_stub.any():
            return pieces.take(is_kept)
        is_kept &= ~is_stub


def _chained(pieces: _Pieces) -> list[list[int]]:
    """The pieces of each ring. Where several leave a vertex, the one most to the left is next."""
    edges = pieces.edges
    leaving = defaultdict(list)
    for piece, vertex in enumerate(pieces.starts.tolist()):
        leaving[vertex].append(piece)
    # Directions a little way in, so that curves which touch are told apart.
    onward = edges.direction(1e-5 / np.maximum(edges.length, 1e-4))
    backward = -edges.direction(1 - 1e-5 / np.maximum(edges.length, 1e-4))

    following = []
    for piece, vertex in enumerate(pieces.ends.tolist()):
        choices = leaving[vertex]
        choice = 0
        if len(choices) > 1:
            choice = int((np.angle(backward[piece] / onward[choices]) % (2 * np.pi)).argmin())
        following.append(choices.pop(choice))

    rings, is_used = [], [False] * len(edges)
    for first in range(len(edges)):
        ring, piece = [], first
        while not is_used[piece]:
            is_used[piece] = True
            ring.append(piece)
            piece = following[piece]
        if ring:
            rings.append(ring)
    return rings


def _merged(ring: Edges) -> Edges:
    """A ring with one edge for each run along a line or a circle. A whole circle has two."""
    before = ring[np.arange(-1, len(ring) - 1)]
    is_smooth = np.abs(ring.direction(0.0) - before.direction(1.0)) < 1e-7
    is_concentric = np.abs(ring.center - before.center) < TOLERANCE
    is_same_circle = is_concentric & (ring.bulge * before.bulge > 0)
    goes_on = np.where(ring.is_arc | before.is_arc, is_same_circle, is_smooth)
    if goes_on.all():
        corners = [ring.start[0], 2 * ring.center[0] - ring.start[0]]
        return ring if len(ring) == 2 else Edges.closed(corners, np.sign(ring.bulge[0]))
    if not goes_on.any() and np.abs(ring.sweep).max() <= _LONGEST_ARC:
        return ring
    firsts = np.flatnonzero(~goes_on)
    sweeps = np.add.reduceat(np.roll(ring.sweep, -firsts[0]), firsts - firsts[0])
    return _with_long_arcs_halved(ring[firsts], sweeps)


def _with_long_arcs_halved(firsts: Edges, sweeps: Floats) -> Edges:
    """The ring of runs that each begin with one of some edges, and turn through so many radians.

    An arc's ends do not fix its circle when they nearly meet, as where a hole touches the outline.
    """
    is_long = np.abs(sweeps) > _LONGEST_ARC
    middles = firsts.center + (firsts.start - firsts.center) * np.exp(0.5j * sweeps)
    before = np.flatnonzero(is_long) + 1
    corners = np.insert(firsts.start, before, middles[is_long])
    parts = 1 + is_long
    return Edges.closed(corners, np.repeat(np.tan(sweeps / parts / 4), parts))


def _has_area(ring: Edges, tolerance: float) -> bool:
    return bool(abs(ring.signed_areas().sum()) > tolerance * ring.length.sum())

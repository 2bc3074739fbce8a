"""Nut traps and slots that are too small for their nut. Depths are as in `probing`."""

from collections.abc import Iterator

from scenegraph.fastening.passage import Passage
from scenegraph.fastening.probing import FLUSH, circle
from scenegraph.fastening.seats import Seat, Seats
from scenegraph.hardware.fastener_tables import NUTS
from scenegraph.support.messages import figure

#: A pocket may be meant for a nut if it has these shares of the nut's width and height.
_LEAST_WIDTH, _LEAST_HEIGHT = 0.8, 0.5


def doubt_of_trap(passage: Passage, seats: Seats, nut: Seat) -> str | None:
    """That of a pocket which looks like a trap, but which the nut passes for lack of room."""
    for top, bottom in _pockets(passage, nut):
        middle = (top + bottom) / 2
        bores = [bore for bore in passage.bores if bore.top < middle < bore.bottom]
        is_round = any(bore.is_round for bore in bores)
        if is_round or not seats.stops_nut_turning(top) or seats.has_room_for_nut(top, bottom):
            continue
        width, height = NUTS[passage.request.size]
        what = "the nut with its washer" if passage.request.washer else "the nut"
        return (
            f"a trap {figure(round(top - passage.top, 3))} mm under the head is too small for "
            f"{what}, so that sits further down; the nut is {width:g} mm across its flats and "
            f"{height:g} mm high"
        )
    return None


def _pockets(passage: Passage, nut: Seat) -> Iterator[tuple[float, float]]:
    """The top and bottom of each space between head and nut that is nearly the nut's size."""
    width, height = NUTS[passage.request.size]
    spans = passage.probe.spans(circle(_LEAST_WIDTH * width), below=passage.top)
    material = [(span.top, span.bottom) for span in spans if span.top < nut.depth - FLUSH]
    reached = passage.top
    for top, bottom in [*material, (nut.depth, nut.depth)]:
        if top - reached > _LEAST_HEIGHT * height and reached > passage.top:
            yield reached, top
        reached = max(reached, bottom)

"""The pilot holes that take heat-set inserts. Depths are as in `probing`."""

from __future__ import annotations

from scenegraph.errors import BadValueError
from scenegraph.fastening import gaps
from scenegraph.fastening.passage import Passage
from scenegraph.fastening.probing import FLUSH, Bore
from scenegraph.hardware.fastener_tables import INSERTS, Insert
from scenegraph.parts.standards import UNDERSIZE
from scenegraph.support.messages import figure


def empty_pilot(passage: Passage) -> Bore | None:
    """The likeliest hole that is as wide as an insert of the screw's size needs, if there is any.

    Of several it is the last: one before it is a clearance hole that happens to be so wide.
    """
    insert = INSERTS.rows.get(passage.request.size)
    if insert is None or any(bore.ring == "insert" for bore in passage.reached):
        return None
    pilots = [
        bore
        for bore in passage.reached
        if may_be_pilot(passage, bore)
        and insert.pilot_hole - UNDERSIZE <= bore.width <= _widest_pilot(insert)
    ]
    return min(pilots, key=lambda bore: (gaps.is_far(passage, bore.top), -bore.top), default=None)


def require_depth(pilot: Bore, size: str) -> None:
    """Refuse a pilot hole that is shallower than its insert."""
    depth, length = pilot.bottom - pilot.top, INSERTS[size].length
    if depth < length - FLUSH:
        raise BadValueError(
            f"the pilot hole in {pilot.path!r} is {figure(depth)} mm deep, "
            f"and an {size} insert is {length:g} mm long"
        )


def may_be_pilot(passage: Passage, bore: Bore) -> bool:
    """Whether a hole opens towards the head, and is not the one through the part under that."""
    is_clearance = bore.path == passage.path and bore.is_open_below
    return bore.is_open_above and not is_clearance and not bore.ring


def _widest_pilot(insert: Insert) -> float:
    """In mm: there the knurls still have half of their bite."""
    return (insert.pilot_hole + insert.diameter) / 2 + UNDERSIZE

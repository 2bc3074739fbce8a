"""Heat-set inserts, and the pilot holes that grip them. Depths are as in `probing`."""

from scenegraph.errors import BadValueError
from scenegraph.fastening import gaps
from scenegraph.fastening.passage import NOMINAL, Passage
from scenegraph.fastening.probing import FLUSH, Bore, circle
from scenegraph.fastening.seats import Seat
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


def size_of(ring: Bore) -> str:
    """That of the nut or the insert which has this bore."""
    return f"M{figure(round(ring.width, 2))}"


def doubt_of_grip(passage: Passage, bore: Bore) -> str | None:
    """Of the insert that has this bore. One that is loose in its hole is refused."""
    insert = INSERTS.rows.get(size_of(bore))
    if insert is None:
        return None

    def is_beside(path: str, top: float, bottom: float) -> bool:
        return path != bore.path and top < bore.bottom - FLUSH and bottom > bore.top + FLUSH

    holes = [each for each in passage.bores if is_beside(each.path, each.top, each.bottom)]
    hole = min(holes, key=lambda each: each.width, default=None)
    if hole is None:  # a tapered one is not found, so its wall is sought
        walls = passage.probe.spans(circle(insert.diameter + NOMINAL))
        is_held = any(is_beside(wall.path, wall.top, wall.bottom) for wall in walls)
        return None if is_held else f"{bore.path!r} is in no pilot hole, so nothing holds it"
    if hole.width <= _widest_pilot(insert):
        return doubt_of_wall(passage, Seat(hole.path, bore.top), size_of(bore))
    figures = (
        f"it is Ø{insert.diameter:g}, for a pilot of Ø{insert.pilot_hole:g}, "
        f"and the hole in {hole.path!r} is Ø{figure(hole.width)}"
    )
    if hole.width > insert.diameter + NOMINAL:
        raise BadValueError(f"{bore.path!r} is loose: {figures}")
    return f"an insert may pull out: {figures}"


def doubt_of_wall(passage: Passage, seat: Seat, size: str) -> str | None:
    """That of an insert in a boss or a wall that is narrower than itself."""
    insert = INSERTS[size]
    if passage.breaks_out(seat.path, insert.diameter, seat.depth, seat.depth + insert.length):
        return f"the insert, of Ø{insert.diameter:g}, breaks out of the side of {seat.path!r}"
    return None


def may_be_pilot(passage: Passage, bore: Bore) -> bool:
    """Whether a hole opens towards the head, and is not the one through the part under that."""
    is_clearance = bore.path == passage.path and bore.is_open_below
    return bore.is_open_above and not is_clearance and not bore.ring


def _widest_pilot(insert: Insert) -> float:
    """In mm: there the knurls still have half of their bite."""
    return (insert.pilot_hole + insert.diameter) / 2 + UNDERSIZE

"""The air that a screw crosses between parts. Depths are as in `probing`."""

from scenegraph.fastening.passage import Passage
from scenegraph.fastening.probing import FLUSH, Span, circle
from scenegraph.fastening.seats import Seat
from scenegraph.support.messages import figure

#: A part that is more than this many diameters beyond the others may only happen to be in line.
_FAR_DIAMETERS = 5
#: The wall of a clearance hole, or of a spacer, is sought on circles of this many diameters.
_WALL_DIAMETERS = (1.4, 2.0)
#: A hole of up to this many diameters is in a part of the stack, and not in one that surrounds it.
_WIDEST_HOLE_DIAMETERS = 4
#: A gap of up to this many mm is a running clearance.
_RUNNING_CLEARANCE = 1.0
_ADVICE = "put a hardware.spacer there first, or give a length if that is meant"


def is_far(passage: Passage, depth: float) -> bool:
    """Whether what is at some depth may only happen to be in line."""
    return widest_gap(passage, depth) > _FAR_DIAMETERS * passage.request.diameter


def widest_gap(passage: Passage, depth: float) -> float:
    """The most mm of air that the screw crosses to a further part, down to some depth."""
    widest, reached, passed = 0.0, passage.top, {passage.path}
    for span in _walls(passage):
        if span.path not in passed and span.top <= depth + FLUSH:
            widest = max(widest, span.top - reached)
        reached = max(reached, span.bottom)
        passed.add(span.path)
    return widest


def doubts_of_stack(passage: Passage, nut_depth: float) -> list[str]:
    """One for each gap between two parts that a nut would pull shut.

    A part counts from its first wall to its last, so the inside of a clevis or a tube is no gap.
    """
    widest = _WIDEST_HOLE_DIAMETERS * passage.request.diameter
    holes = [Span(b.top, b.bottom, b.path) for b in passage.bores if b.width <= widest]
    parts = {passage.path: Span(passage.top, passage.top, passage.path)}  # from the top down
    for span in sorted(_walls(passage) + holes):
        if span.top < nut_depth - FLUSH:
            part = parts.setdefault(span.path, span)
            parts[span.path] = part._replace(bottom=max(part.bottom, span.bottom))

    doubts = []
    above, *others = parts.values()
    for part in others:
        gap = part.top - above.bottom
        if gap > _RUNNING_CLEARANCE + FLUSH:
            between = f"between {above.path!r} and {part.path!r}"
            doubts.append(f"a gap of {figure(gap)} mm {between} is empty; {_ADVICE}")
        above = max(above, part, key=lambda each: each.bottom)
    return doubts


def doubt_of_part_left_out(passage: Passage, nut: Seat) -> str | None:
    """That of a nut in a gap, behind which one more part has a clearance hole for its screw."""
    diameter = passage.request.diameter
    behind = [bore for bore in passage.reached if bore.bottom > nut.depth + FLUSH]
    clamped = {bore.path for bore in passage.bores if bore.top < nut.depth - FLUSH}
    if not behind or behind[0].path in clamped:  # as behind a slot
        return None
    if any(wall.path == nut.path and wall.bottom > nut.depth + FLUSH for wall in _walls(passage)):
        return None  # it is in a trap
    bore, gap = behind[0], behind[0].top - nut.depth
    is_clearance = bore.is_open_below and bore.width < _WALL_DIAMETERS[0] * diameter
    if not is_clearance or gap > _FAR_DIAMETERS * diameter:
        return None
    return (
        f"the nut sits in a gap of {figure(gap)} mm behind {nut.path!r}, "
        f"and leaves {bore.path!r} loose; {_ADVICE}"
    )


def _walls(passage: Passage) -> list[Span]:
    """The material close round the shank, from the top down."""
    rings = [circle(each * passage.request.diameter) for each in _WALL_DIAMETERS]
    return sorted(span for ring in rings for span in passage.probe.spans(ring, passage.top))

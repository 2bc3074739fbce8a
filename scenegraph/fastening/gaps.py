"""The air that a screw crosses between parts. Depths are as in `probing`."""

from __future__ import annotations

from scenegraph.fastening.passage import Passage
from scenegraph.fastening.probing import FLUSH, Span, circle

#: A part that is more than this many diameters beyond the others may only happen to be in line.
_FAR_DIAMETERS = 5
#: The wall of a clearance hole, or of a spacer, is sought on circles of this many diameters.
_WALL_DIAMETERS = (1.4, 2.0)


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


def _walls(passage: Passage) -> list[Span]:
    """The material close round the shank, from the top down."""
    rings = [circle(each * passage.request.diameter) for each in _WALL_DIAMETERS]
    return sorted(span for ring in rings for span in passage.probe.spans(ring, passage.top))

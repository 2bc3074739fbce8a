"""Why a screw cannot go in, in the terms of the mistake that was likely made."""

from __future__ import annotations

from scenegraph.errors import BadValueError
from scenegraph.fastening.passage import Passage
from scenegraph.fastening.probing import PARALLEL
from scenegraph.parts.standards import COAXIAL
from scenegraph.support.messages import figure


def blocked(passage: Passage, length: float | None = None) -> BadValueError:
    """Why a screw cannot pass its obstacle, judged by the nearest hole that is there."""
    request, obstacle = passage.request, passage.obstacle
    assert obstacle is not None
    path, depth = obstacle.path, obstacle.top
    there = [
        bore
        for bore in passage.probe.bores
        if bore.path == path and bore.degrees < 45 and bore.bottom > depth - request.diameter
    ]
    bore = min(there, key=lambda each: (round(each.offset, 2), each.width), default=None)
    if bore is None:
        return BadValueError(f"{path!r} is in its way, and has no hole there")
    if bore.offset > COAXIAL:
        return BadValueError(
            f"the holes do not line up: the nearest in {path!r} is "
            f"{figure(round(bore.offset, 3))} mm off its axis"
        )
    if bore.degrees >= PARALLEL:
        return BadValueError(
            f"the holes do not line up: that in {path!r} is tilted by {figure(bore.degrees)}°"
        )
    if not passage.is_wide_enough(bore):
        least = passage.least_width(bore)
        return BadValueError(
            f"the hole in {path!r} is Ø{figure(bore.width)}, and it needs at least Ø{least:g}"
        )
    screw = "it" if length is None else f"{request.size} × {length:g}"
    return BadValueError(
        f"{screw} would bottom out in {path!r}, {figure(depth)} mm below the mouth"
    )

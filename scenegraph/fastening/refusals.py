"""Why a screw cannot go in, in the terms of the mistake that was likely made."""

from __future__ import annotations

from scenegraph.errors import BadValueError
from scenegraph.fastening import inserts
from scenegraph.fastening.passage import Passage
from scenegraph.fastening.probing import FLUSH, PARALLEL, Bore
from scenegraph.hardware import sizes
from scenegraph.parts.standards import COAXIAL, UNDERSIZE
from scenegraph.support.messages import figure


def unheld(passage: Passage) -> BadValueError:
    """Why a screw finds no thread."""
    request = passage.request
    if request.self_tapping:
        return BadValueError(
            "nothing would hold it: no hole on its axis is a pilot, "
            f"from Ø{request.least_pilot:g} to under Ø{request.diameter:g}"
        )
    return BadValueError(
        f"nothing would hold it: no hole on its axis is of tap size, Ø{request.least_pilot:g}; "
        "give nut=True, or a length"
    )


def no_pilot(passage: Passage) -> BadValueError:
    """Why an insert has nowhere to go."""
    size = passage.request.size
    needed = f"an {size} insert needs a pilot hole of Ø{sizes.hole_diameter(size, 'insert'):g}"
    met = [bore for bore in passage.bores if bore.top <= passage.floor + FLUSH]
    holes = [bore for bore in met if inserts.may_be_pilot(passage, bore)]
    if passage.obstacle and passage.obstacle.path not in (bore.path for bore in met):
        return blocked(passage)
    if not holes:
        return BadValueError(f"{needed} that opens towards its head, and none is on its axis")
    last = holes[-1]
    return BadValueError(f"{needed}, and that in {last.path!r} is Ø{figure(last.width)}")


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
        return _too_narrow(passage, bore)
    screw = "it" if length is None else f"{request.size} × {length:g}"
    return BadValueError(
        f"{screw} would bottom out in {path!r}, {figure(depth)} mm below the mouth"
    )


def _too_narrow(passage: Passage, bore: Bore) -> BadValueError:
    least = passage.least_width(bore)
    reason = f"the hole in {bore.path!r} is Ø{figure(bore.width)}, and it needs at least Ø{least:g}"
    may_bite = least < passage.request.diameter
    least_formed = sizes.least_pilot(passage.request.size, self_tapping=True)
    if may_bite and bore.width >= least_formed - UNDERSIZE:
        reason += "; for a thread-forming screw in plastic, give self_tapping=True"
    return BadValueError(reason)

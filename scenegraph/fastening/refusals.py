"""Why a screw cannot go in, in the terms of the mistake that was likely made."""

import math

from scenegraph.algebra.vector import Z
from scenegraph.errors import BadValueError
from scenegraph.fastening import inserts
from scenegraph.fastening.passage import NOMINAL, Passage
from scenegraph.fastening.probing import FLUSH, PARALLEL, Bore, Probe
from scenegraph.hardware import sizes
from scenegraph.parts.standards import COAXIAL, UNDERSIZE
from scenegraph.support.messages import figure

#: Two screws are in line if the cosine between them is at least this.
_ALONG = 0.99


def require_no_screw(probe: Probe, diameter: float, hole_depth: float) -> None:
    """Refuse a hole that has a screw. One from its far end counts only if it gets to the mouth."""
    for screw in probe.screws:
        x, y, _ = screw.pose.u
        along = screw.pose.r.apply(Z)[2]
        if math.hypot(x, y) > diameter / 2 or abs(along) < _ALONG:
            continue
        depths = -screw.vertices[:, 2]
        if depths.max() > FLUSH and depths.min() < (hole_depth - FLUSH if along > 0 else FLUSH):
            raise BadValueError(f"a screw is there already, {screw.path!r}")


def unheld(passage: Passage) -> BadValueError:
    """Why a screw finds no thread."""
    request = passage.request
    if reason := other_size(passage) or missing_insert(passage):
        return BadValueError(f"nothing would hold it: {reason}")
    if reason := _obstruction(passage):
        return BadValueError(reason)
    if request.self_tapping:
        return BadValueError(
            "nothing would hold it: no hole on its axis is a pilot, "
            f"from Ø{request.least_pilot:g} to under Ø{request.diameter:g}"
        )
    advice = "; give nut=True, or a length" if passage.obstacle is None else ""
    return BadValueError(
        f"nothing would hold it: no hole on its axis is of tap size, Ø{request.least_pilot:g}"
        + advice
    )


def other_size(passage: Passage, tip: float = math.inf) -> str | None:
    """Names a nut or an insert for a larger screw, if there is one above the depth `tip`."""
    for bore in passage.reached:
        is_larger = bore.width > passage.request.diameter + NOMINAL
        if bore.ring in ("nut", "insert") and is_larger and bore.top < tip:
            return f"the {bore.ring} {bore.path!r} is {inserts.size_of(bore)}"
    return None


def missing_insert(passage: Passage, tip: float = math.inf) -> str | None:
    """Names an empty pilot hole above the depth `tip`, if the screw would end in its part."""
    pilot, obstacle = inserts.empty_pilot(passage), passage.obstacle
    if pilot is None or pilot.top >= tip or (obstacle and obstacle.path != pilot.path):
        return None
    instead = " in place of self_tapping" if passage.request.self_tapping else ""
    return (
        f"the Ø{figure(pilot.width)} hole in {pilot.path!r} is an {passage.request.size} "
        f"insert's pilot; give insert=True{instead}"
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
    """Why a screw cannot pass its obstacle."""
    assert passage.obstacle is not None
    path, depth = passage.obstacle.path, figure(passage.obstacle.top)
    screw = "it" if length is None else f"{passage.request.size} × {length:g}"
    bottoms_out = f"{screw} would bottom out in {path!r}, {depth} mm below the mouth"
    return BadValueError(_obstruction(passage) or bottoms_out)


def _obstruction(passage: Passage) -> str | None:
    """What is wrong at the obstacle, judged by the nearest hole. None at a good hole's bottom."""
    if passage.obstacle is None:
        return None
    path, depth = passage.obstacle.path, passage.obstacle.top
    if any(screw.path == path for screw in passage.probe.screws):
        return f"the screw {path!r} is in its way, {figure(depth)} mm below the mouth"
    there = [
        bore
        for bore in passage.probe.bores
        if bore.path == path
        and bore.degrees < 45
        and bore.bottom > depth - passage.request.diameter
    ]
    bore = min(there, key=lambda each: (round(each.offset, 2), each.width), default=None)
    if bore is None:
        return f"{path!r} is in its way, and has no hole there"
    if bore.offset > COAXIAL:
        offset = figure(round(bore.offset, 3))
        return f"the holes do not line up: the nearest in {path!r} is {offset} mm off its axis"
    if bore.degrees >= PARALLEL:
        return f"the holes do not line up: that in {path!r} is tilted by {figure(bore.degrees)}°"
    return None if passage.is_wide_enough(bore) else _too_narrow(passage, bore)


def _too_narrow(passage: Passage, bore: Bore) -> str:
    least = passage.least_width(bore)
    reason = f"the hole in {bore.path!r} is Ø{figure(bore.width)}, and it needs at least Ø{least:g}"
    if bore.ring in ("nut", "insert"):
        return f"the {bore.ring} is {inserts.size_of(bore)}: {reason}"
    may_bite = least < passage.request.diameter
    least_formed = sizes.least_pilot(passage.request.size, self_tapping=True)
    if may_bite and bore.width >= least_formed - UNDERSIZE:
        reason += "; for a thread-forming screw in plastic, give self_tapping=True"
    return reason

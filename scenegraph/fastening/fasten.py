"""`fasten`: plan a screw for each hole, and only then add them all."""

from collections.abc import Iterable
from functools import cache, partial
from typing import Any, NamedTuple

from scenegraph import hardware
from scenegraph.algebra.displacement import Displacement, rotate, translate
from scenegraph.algebra.vector import X, Z
from scenegraph.assembly import anchors
from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.convert import as_arrays
from scenegraph.assembly.node import Node
from scenegraph.assembly.structure import path_of
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.fastening.planning import Plan, Planner
from scenegraph.fastening.probing import Probe, Surroundings
from scenegraph.fastening.refusals import require_no_screw
from scenegraph.fastening.request import Request
from scenegraph.hardware import sizes
from scenegraph.hardware.fastener_tables import SCREW_LENGTHS
from scenegraph.parts.features import Hole, site_of
from scenegraph.parts.part import Part
from scenegraph.support import arguments
from scenegraph.support.messages import counted, describe, warn

#: Parts are looked at if they are within this many head diameters of the axis.
_HEADS_ROUND_AXIS = 1.0
#: In mm: two screws are at one place if they are this near.
_SAME_PLACE = 0.01


class _Screw(NamedTuple):
    hole: Hole
    path: str  # of the hole's part
    mouth: Displacement  # in the assembly
    plan: Plan


def fasten(
    assembly: Assembly,
    holes: Hole | Iterable[Hole],
    size: str,
    head: str,
    nut: bool,
    insert: bool,
    washer: bool,
    self_tapping: bool,
    length: float | None,
) -> list[Node]:
    """As `Assembly.fasten`."""
    length = None if length is None else arguments.positive(length, "length")
    choices = {"nut": nut, "insert": insert, "washer": washer, "self_tapping": self_tapping}
    flags = {name: arguments.flag(value, name) for name, value in choices.items()}
    request = Request(size, head, **flags, length=length)
    if request.nut + request.insert + request.self_tapping > 1:
        raise BadValueError("give only one of nut, insert and self_tapping")
    insert_part = hardware.insert(size) if insert else None
    radius = _HEADS_ROUND_AXIS * sizes.head_diameter(size, head)
    reach = max(length or 0.0, SCREW_LENGTHS[-1])
    if length is not None:
        hardware.screw(size, length, head=head)  # it refuses one that is shorter than its head
    surroundings = Surroundings(as_arrays(assembly))
    scene = surroundings.scene

    def pose_of(path: str) -> Displacement:
        return scene.pose(scene.hierarchy.find(path))

    screws: list[_Screw] = []
    for hole in _checked(holes):
        path = path_of(anchors.find(assembly, hole, bare="path").chain)
        mouth = pose_of(path) * site_of(hole).frame
        probe = Probe(surroundings.near_axis(mouth, radius, reach), request.diameter)
        try:
            require_no_screw(probe, request.diameter, hole.depth)
            screw = _Screw(hole, path, mouth, Planner(request, path, probe).plan())
            if not any(_is_same(screw, other, request) for other in screws):
                screws.append(screw)
        except BadValueError as error:
            raise BadValueError(f"no {size} screw goes in {hole}: {error}") from None
    _warn_of_doubts(screws, size)

    # One part of each kind serves all its places.
    screw_of = cache(partial(hardware.screw, size, head=head, self_tapping=self_tapping))
    washer_part, nut_part = hardware.washer(size), hardware.nut(size)

    def seat(part: Part, path: str, pose: Displacement) -> Node:
        return assembly.mate(part, to=f"{path}:", offset=pose_of(path).to(pose))

    nodes = []
    for _, path, mouth, plan in screws:
        if insert_part is not None and plan.insert is not None:
            seat(insert_part, plan.insert.path, mouth * translate(z=-plan.insert.depth))
        head_seat = mouth * translate(z=-plan.head.depth) * rotate(Z, plan.head.degrees)
        under_head = head_seat * translate(z=request.head_washer_thickness)
        nodes.append(seat(screw_of(plan.length), path, under_head))
        if request.head_washer_thickness:
            seat(washer_part, path, head_seat)
        if plan.nut is not None:
            turn = rotate(Z, plan.nut.degrees) * rotate(X, 180)
            nut_seat = mouth * translate(z=-plan.nut.depth) * turn
            if request.washer:
                seat(washer_part, plan.nut.path, nut_seat)
            seat(nut_part, plan.nut.path, nut_seat * translate(z=request.washer_thickness))
    return nodes


def _checked(holes: Any) -> list[Hole]:
    listed = list(holes) if isinstance(holes, Iterable) and not isinstance(holes, str) else [holes]
    for each in listed:
        if not isinstance(each, Hole):
            raise BadTypeError(f"holes must come from sg.holes, got {describe(each)}")
    if not listed:
        raise BadValueError(f"there is no hole to fasten: {holes}")
    return listed


def _is_same(screw: _Screw, other: _Screw, request: Request) -> bool:
    """Whether two are one, as for a counterbore and its hole. Two that collide are refused."""
    head = other.mouth * translate(z=-other.plan.head.depth)
    relative = head.to(screw.mouth * translate(z=-screw.plan.head.depth))
    x, y, z = relative.u
    along = relative.r.apply(Z)[2]
    if abs(complex(x, y)) > request.diameter / 2 or abs(along) < 0.99:
        return False
    if abs(z) < _SAME_PLACE and along > 0:
        return True
    low, high = sorted([z, z - along * screw.plan.length])
    if low < 0 and high > -other.plan.length:
        raise BadValueError(f"one goes through there already, from {other.hole}")
    return False


def _warn_of_doubts(screws: list[_Screw], size: str) -> None:
    """Once for each doubt, however many screws share it."""
    for doubt in dict.fromkeys(doubt for screw in screws for doubt in screw.plan.doubts):
        holes = [screw.hole for screw in screws if doubt in screw.plan.doubts]
        warn(f"for {counted(len(holes), f'{size} screw')}, as in {holes[0]}, {doubt}")

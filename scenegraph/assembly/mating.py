"""From a mate's two ends, each a text or one or two features, to a `BoundMate`."""

import cmath
import math
from collections.abc import Sequence
from typing import Literal

from scenegraph.algebra.displacement import IDENTITY, Displacement, rotate, translate
from scenegraph.algebra.vector import Z
from scenegraph.assembly import anchors
from scenegraph.assembly.paths import end_of
from scenegraph.assembly.rest_pose import rest_pose
from scenegraph.assembly.structure import FLIP, Anchor, BoundMate
from scenegraph.errors import BadTypeError, BadValueError
from scenegraph.parts.definition import Definition, record_of
from scenegraph.parts.features import Feature, Hole, Plane, Shaft
from scenegraph.support.messages import counted, describe, figure
from scenegraph.support.types import Floats

type End = str | Feature | Sequence[Feature]

#: Two sides of a mate match within this many mm, and this many degrees.
_LENGTH_TOLERANCE, _ANGLE_TOLERANCE = 0.1, 0.5


def bound_mate(
    start: Definition,
    frame: End,
    owner: Definition,
    to: End,
    offset: Displacement,
    flip: bool,
    *,
    bare: Literal["path", "frame"],
) -> BoundMate:
    """The mate of `frame`, which begins at `start` and is read by `bare`, to `to` in `owner`."""
    own_ends, target_ends = _listed(frame), _listed(to)
    own = [anchors.find(start, end, bare=bare) for end in own_ends]
    target = [anchors.find(owner, end, bare="path") for end in target_ends]
    if len(own) != len(target):
        raise BadValueError(
            f"a mate needs as many features at each end, got {len(own)} and {len(target)}"
        )
    if not isinstance(own_ends[0], Feature) or not isinstance(target_ends[0], Feature):
        return BoundMate(own[0], target[0], offset, flip)

    for n, (own_end, target_end) in enumerate(zip(own_ends, target_ends, strict=True)):
        _require_shaft_enters(own_end, target_end, end_of(start, own[n].chain))
        _require_shaft_enters(target_end, own_end, end_of(owner, target[n].chain))
    mate = BoundMate(own[0], target[0], offset, flip=not flip)
    if len(own) == 1:
        return mate

    half_turn = FLIP if mate.flip else IDENTITY
    own_second, target_second = half_turn * _second_in_first(*own), _second_in_first(*target)
    own_move, target_move = _aligning_moves(own_ends, own_second, target_ends, target_second, flip)
    return mate._replace(
        own=_moved(mate.own, half_turn.inverse() * own_move * half_turn),
        target=_moved(mate.target, target_move),
    )


def _listed(end: End) -> list[str | Feature]:
    if isinstance(end, str | Feature) or not isinstance(end, Sequence):
        return [end]
    if not all(isinstance(each, Feature) for each in end):
        raise BadTypeError(f'expected "path:frame", or one or two features, got {describe(end)}')
    if len(end) not in (1, 2):
        count = counted(len(end), "feature")
        raise BadValueError(f"an end of a mate is one feature or two, got {count}:\n{end}")
    return list(end)


def _require_shaft_enters(shaft: object, hole: object, part: Definition) -> None:
    """Refuse a shaft of some part that is thicker than its hole. A thread needs only tap size."""
    if not isinstance(shaft, Shaft) or not isinstance(hole, Hole):
        return
    thickness, room = shaft.diameter, hole.diameter
    if hole.sides and not shaft.sides:
        room *= math.cos(math.pi / hole.sides)  # the circle inside it
    standard = record_of(part).standard
    thread = standard.thread if standard else None
    if thread and abs(thread.diameter - shaft.diameter) < _LENGTH_TOLERANCE:
        thickness = thread.least_hole
    if thickness > room + _LENGTH_TOLERANCE:
        flats = f", which has room for Ø{figure(room)}" if room < hole.diameter else ""
        raise BadValueError(f"{shaft} is too thick for {hole}{flats}")


def _second_in_first(first: Anchor, second: Anchor) -> Displacement:
    """The frame of one feature's anchor in that of another, with their parts at rest."""
    first_frame, second_frame = _frame_of(first), _frame_of(second)
    if first.chain != second.chain:
        second_frame = rest_pose(first.chain).to(rest_pose(second.chain)) * second_frame
    return first_frame.to(second_frame)


def _frame_of(anchor: Anchor) -> Displacement:
    assert isinstance(anchor.frame, Displacement)
    return anchor.frame


def _moved(anchor: Anchor, move: Displacement) -> Anchor:
    return Anchor(anchor.chain, _frame_of(anchor) * move)


def _aligning_moves(
    own: Sequence[object],
    own_second: Displacement,
    target: Sequence[object],
    target_second: Displacement,
    flip: bool,
) -> tuple[Displacement, Displacement]:
    """How the first frame of each end must move for the second features to line up.

    Those are given as they stand once the first frames are mated, in that frame.
    """
    own_axis = own_second.r.apply(Z) * (1 if flip else -1)  # the way that its partner must face
    target_axis = target_second.r.apply(Z)
    own_tilt, target_tilt = _tilt(own_axis), _tilt(target_axis)
    if _is_along_z(own_tilt) and _is_along_z(target_tilt):
        return _parallel_moves(own, own_second, target, target_second)
    if abs(own_tilt - target_tilt) > _ANGLE_TOLERANCE:
        raise BadValueError(
            f"the second features cannot face each other: {own[1]} needs one at "
            f"{figure(own_tilt)}° to the first, and {target[1]} is at {figure(target_tilt)}°"
        )
    return _turn(complex(*target_axis[:2]), complex(*own_axis[:2])), IDENTITY


def _parallel_moves(
    own: Sequence[object],
    own_second: Displacement,
    target: Sequence[object],
    target_second: Displacement,
) -> tuple[Displacement, Displacement]:
    """`_aligning_moves`, where every Z is along one line."""
    are_planes = [isinstance(each, Plane) for each in own]
    if are_planes != [isinstance(each, Plane) for each in target]:
        raise BadValueError("in a mate of two pairs, a plane can be paired only with a plane")
    (own_x, own_y, own_z), (target_x, target_y, target_z) = own_second.u, target_second.u
    if are_planes == [True, False]:  # the faces touch, and the axes say where
        return translate(own_x, own_y), translate(target_x, target_y)
    if are_planes == [False, True]:  # the axes meet, and the faces say how deep
        return translate(z=own_z), translate(z=target_z)

    own_spoke, target_spoke = complex(own_x, own_y), complex(target_x, target_y)
    if all(are_planes) or max(abs(own_spoke), abs(target_spoke)) < _LENGTH_TOLERANCE:
        how = "parallel" if all(are_planes) else "on one axis"
        raise BadValueError(f"{own[0]} and {own[1]} are {how}, so they fix no turn")
    if abs(abs(own_spoke) - abs(target_spoke)) > _LENGTH_TOLERANCE:
        raise BadValueError(
            f"the pairs do not match: {own[0]} and {own[1]} are {figure(abs(own_spoke))} mm apart, "
            f"but {target[0]} and {target[1]} are {figure(abs(target_spoke))} mm apart"
        )
    return _turn(target_spoke, own_spoke), IDENTITY


def _turn(start: complex, end: complex) -> Displacement:
    """The turn about Z from one direction, as x + iy, to another."""
    return rotate(Z, round(math.degrees(cmath.phase(end * start.conjugate())), 9))


def _is_along_z(tilt: float) -> bool:
    return min(tilt, 180 - tilt) < _ANGLE_TOLERANCE


def _tilt(direction: Floats) -> float:
    """Its degrees from Z."""
    x, y, z = direction
    return math.degrees(math.atan2(math.hypot(x, y), z))

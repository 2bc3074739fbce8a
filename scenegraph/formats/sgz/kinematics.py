"""Poses, joints, mates, loops and couplings, to JSON and back."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from scenegraph.algebra.displacement import IDENTITY, Displacement, from_pair, pair_of
from scenegraph.assembly import contents
from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.contents import AnchorEntry, Contents, CouplingEntry, LoopEntry, MateEntry
from scenegraph.errors import FormatError
from scenegraph.formats.sgz import fields
from scenegraph.formats.sgz.fields import Fields, Json, given, record
from scenegraph.kinematics.joint import Joint, has_one_value
from scenegraph.parts.part import Part
from scenegraph.support.arguments import as_name
from scenegraph.support.messages import describe

_NO_SHIFT, _NO_TURN = pair_of(IDENTITY)[:3], pair_of(IDENTITY)[3:]


def write_pose(pose: Displacement) -> Json:
    """A pair. Adding zero turns −0 into 0, so that equal pairs give equal text."""
    u, r = pair_of(pose)[:3], pair_of(pose)[3:]
    result: Json = {} if u == _NO_SHIFT else {"u": [v + 0.0 for v in u]}
    if r != _NO_TURN:
        result["r"] = [v + 0.0 for v in r]
    return result


_quaternion = fields.sized(4, fields.number)


@record
def read_pose(entry: Fields) -> Displacement:
    """A pair with the very numbers that were written, unless they were rounded by hand."""
    u, r = entry.take("u", fields.vector, _NO_SHIFT), entry.take("r", _quaternion, _NO_TURN)
    error = abs(math.hypot(*r) - 1)
    if error > 1e-3:
        raise FormatError(f"r must be a unit quaternion, got {describe(r)}")
    pose = from_pair(u + r) if error < 1e-10 else Displacement(u, r)
    return IDENTITY if pose == IDENTITY else pose


def write_mate(mate: MateEntry | None) -> Json | None:
    """A mate, with paths in place of its chains of nodes."""

    def end(anchor: AnchorEntry) -> Json:
        frame = anchor.frame if isinstance(anchor.frame, str) else write_pose(anchor.frame)
        return given(path=anchor.path or None, frame=frame)

    return mate and {
        "own": end(mate.own),
        "target": end(mate.target),
        **given(offset=write_pose(mate.offset), flip=mate.flip or None),
    }


def read_mate(own_start: Part | Assembly, owner: Assembly, value: Any) -> MateEntry:
    """A mate. Its target must be in `owner` already, so mates cannot carry each other round."""
    return record(
        lambda entry: MateEntry(
            entry.take("own", record(partial(_anchor, own_start))),
            entry.take("target", record(partial(_anchor, owner))),
            entry.take("offset", read_pose, IDENTITY),
            entry.take("flip", fields.flag, False),
        )
    )(value)


def _anchor(start: Part | Assembly, entry: Fields) -> AnchorEntry:
    path = entry.take("path", partial(_path, start), "")
    frame: Any = entry.take("frame", lambda v: v if type(v) is str else read_pose(v), IDENTITY)
    holder = start[path].definition if isinstance(start, Assembly) and path else start
    if isinstance(frame, str) and frame not in list(holder.frames):
        raise FormatError(f"{describe(holder.name)} has no frame {describe(frame)}")
    return AnchorEntry(path, frame)


def write_ties(inside: Contents, write_joint: Callable[[Joint | None], Json | None]) -> Json:
    """An assembly's loops and couplings."""
    return given(
        loops=[
            given(name=name, mate=write_mate(mate), joint=write_joint(joint))
            for name, mate, joint in inside.loops
        ],
        couplings=[
            {
                "follower": c.follower,
                "leader": c.leader,
                "ratio": c.ratio,
                "offset": c.offset,
            }
            for c in inside.couplings
        ],
    )


def read_ties(assembly: Assembly, entry: Fields, read_joint: Callable[[object], Joint]) -> None:
    """Give an assembly, which has its nodes, its loops and couplings."""
    if "loops" in entry.left:
        entry.take("loops", fields.each(record(partial(_loop, assembly, read_joint))))
    if "couplings" in entry.left:
        leader_of: dict[str, str] = {}
        entry.take("couplings", fields.each(record(partial(_coupling, assembly, leader_of))))
        _require_no_circle(leader_of)


def _path(start: Part | Assembly, value: Any) -> str:
    path = fields.text(value)
    if isinstance(start, Part) or path != path.strip("/") or path not in start:
        raise FormatError(f"{describe(path)} is not the path of a node that comes earlier")
    return path


def _loop(assembly: Assembly, read_joint: Callable[[object], Joint], entry: Fields) -> None:
    name = entry.take("name", as_name)
    mate = entry.take("mate", partial(read_mate, assembly, assembly))
    contents.add_loop(assembly, LoopEntry(name, mate, entry.take("joint", read_joint, None)))


def _coupling(assembly: Assembly, leader_of: dict[str, str], entry: Fields) -> None:
    def jointed(value: Any) -> str:
        path = _path(assembly, value)
        if not has_one_value(assembly[path].joint):
            raise FormatError(f"{describe(path)} has no joint with a single value")
        return path

    follower, leader = entry.take("follower", jointed), entry.take("leader", jointed)
    if follower in leader_of:
        raise FormatError(f"{describe(follower)} follows two joints")
    leader_of[follower] = leader
    ratio, offset = entry.take("ratio", fields.number), entry.take("offset", fields.number)
    contents.add_coupling(assembly, CouplingEntry(follower, leader, ratio, offset))


def _require_no_circle(leader_of: dict[str, str]) -> None:
    met_on: dict[str, int] = {}
    for walk, start in enumerate(leader_of):
        path = start
        while path in leader_of and path not in met_on:
            met_on[path] = walk
            path = leader_of[path]
        if met_on.get(path) == walk:
            raise FormatError(f"the couplings of {describe(path)} form a circle")

"""Poses, joints, mates, loops and couplings, to JSON and back."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from scenegraph.algebra.displacement import IDENTITY, Displacement, from_pair, pair_of
from scenegraph.assembly import mates
from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.node import Node
from scenegraph.errors import FormatError
from scenegraph.formats.sgz import fields
from scenegraph.formats.sgz.fields import Fields, record
from scenegraph.kinematics.joints import KINDS, Joint
from scenegraph.parts.definition import Part
from scenegraph.support.arguments import as_name
from scenegraph.support.messages import describe

Json = dict[str, Any]

#: What each kind of joint has besides `name` and `rest`. Version 1 fixes this for good.
_JOINT_KEYS = {
    "revolute": ("axis", "limits"),
    "prismatic": ("axis", "limits"),
    "cylindrical": ("axis", "limits", "travel"),
    "screw": ("axis", "limits", "lead"),
    "ball": ("limit",),
}
_NO_SHIFT, _NO_TURN = pair_of(IDENTITY)[:3], pair_of(IDENTITY)[3:]


def given(**entries: Any) -> Json:
    """An object without the keys that are at their default: None, or empty."""
    return {k: v for k, v in entries.items() if v or not isinstance(v, list | dict | None)}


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


def write_joint(joint: Joint | None) -> Json | None:
    """A joint. JSON has no infinity, so the open end of a range is null."""
    if joint is None:
        return None
    kind = next((name for name in _JOINT_KEYS if type(joint) is KINDS[name]), None)
    if kind is None:
        raise FormatError(f"an archive cannot hold a joint of the kind {type(joint).__name__}")
    result = given(kind=kind, name=joint.name, rest=joint.rest)
    for key in _JOINT_KEYS[kind]:
        if (value := getattr(joint, key)) is not None:
            result[key] = (
                [v + 0.0 if math.isfinite(v) else None for v in value]
                if isinstance(value, tuple)
                else value
            )
    return result


def _range(value: Any) -> tuple[float, float]:
    low, high = fields.sized(2, lambda end: None if end is None else fields.number(end))(value)
    return -math.inf if low is None else low, math.inf if high is None else high


_JOINT_VALUES: dict[str, Callable[[Any], Any]] = {
    "name": fields.text,
    "rest": lambda v: fields.each(fields.number)(v) if type(v) is list else fields.number(v),
    "axis": fields.vector,
    "limits": _range,
    "travel": _range,
    "lead": fields.number,
    "limit": fields.number,
}


@record
def read_joint(entry: Fields) -> Joint:
    """A joint."""
    if (kind := entry.take("kind", fields.text)) not in _JOINT_KEYS:
        raise FormatError(f"there is no kind of joint called {describe(kind)}")
    keys = [k for k in ("name", "rest", *_JOINT_KEYS[kind]) if k in entry.left or k == "lead"]
    return KINDS[kind](**{key: entry.take(key, _JOINT_VALUES[key]) for key in keys})


def write_mate(mate: mates.Mate | None) -> Json | None:
    """A mate, with paths in place of its chains of nodes."""

    def end(anchor: mates.Anchor) -> Json:
        frame = anchor.frame if isinstance(anchor.frame, str) else write_pose(anchor.frame)
        return given(path=mates.path_of(anchor.chain) or None, frame=frame)

    return mate and {
        "own": end(mate.own),
        "target": end(mate.target),
        **given(offset=write_pose(mate.offset), flip=mate.flip or None),
    }


def read_mate(own_start: Part | Assembly, owner: Assembly, value: Any) -> mates.Mate:
    """A mate. Its target must be in `owner` already, so mates cannot carry each other round."""
    return record(
        lambda entry: mates.Mate(
            entry.take("own", record(partial(_anchor, own_start))),
            entry.take("target", record(partial(_anchor, owner))),
            entry.take("offset", read_pose, IDENTITY),
            entry.take("flip", fields.flag, False),
        )
    )(value)


def _anchor(start: Part | Assembly, entry: Fields) -> mates.Anchor:
    chain = entry.take("path", partial(_chain, start), ())
    frame: Any = entry.take("frame", lambda v: v if type(v) is str else read_pose(v), IDENTITY)
    holder = chain[-1]._definition if chain else start
    if isinstance(frame, str) and frame not in holder._record.frames:
        raise FormatError(f"{describe(holder.name)} has no frame {describe(frame)}")
    return mates.Anchor(chain, frame)


def _chain(start: Part | Assembly, path: Any) -> mates.Chain:
    chain: list[Node] = []
    for step in fields.text(path).split("/"):
        here = chain[-1]._definition if chain else start
        if isinstance(here, Part) or step not in here._by_name:
            raise FormatError(f"{describe(path)} is not the path of a node that comes earlier")
        chain.append(here._by_name[step])
    return tuple(chain)


def write_ties(assembly: Assembly) -> Json:
    """An assembly's loops and couplings."""
    return given(
        loops=[
            given(name=name, mate=write_mate(mate), joint=write_joint(joint))
            for name, mate, joint in assembly._loops.values()
        ],
        couplings=[
            {
                "follower": mates.path_of(c.follower),
                "leader": mates.path_of(c.leader),
                "ratio": c.ratio,
                "offset": c.offset,
            }
            for c in assembly._couplings.values()
        ],
    )


def read_ties(assembly: Assembly, entry: Fields) -> None:
    """Give an assembly, which has its nodes, its loops and couplings."""
    if "loops" in entry.left:
        entry.take("loops", fields.each(record(partial(_loop, assembly))))
    if "couplings" in entry.left:
        entry.take("couplings", fields.each(record(partial(_coupling, assembly))))
        _require_no_circle(assembly._couplings)


def _loop(assembly: Assembly, entry: Fields) -> None:
    name = entry.take("name", as_name)
    assembly._require_free_name(name)
    assembly._require_free_joint_name(name)
    mate = entry.take("mate", partial(read_mate, assembly, assembly))
    mates.add_loop(assembly, mates.Loop(name, mate, entry.take("joint", read_joint, None)))


def _coupling(assembly: Assembly, entry: Fields) -> None:
    def jointed(path: Any) -> mates.Chain:
        chain = _chain(assembly, path)
        if chain[-1]._joint is None or len(chain[-1]._joint._coordinates()) != 1:
            raise FormatError(f"{describe(path)} has no joint with a single value")
        return chain

    follower, leader = entry.take("follower", jointed), entry.take("leader", jointed)
    if follower in assembly._couplings:
        raise FormatError(f"{describe(mates.path_of(follower))} follows two joints")
    ratio, offset = entry.take("ratio", fields.number), entry.take("offset", fields.number)
    mates.add_coupling(assembly, mates.Coupling(follower, leader, ratio, offset))


def _require_no_circle(couplings: dict[mates.Chain, mates.Coupling]) -> None:
    met_on: dict[mates.Chain, int] = {}
    for walk, start in enumerate(couplings):
        chain = start
        while chain in couplings and chain not in met_on:
            met_on[chain] = walk
            chain = couplings[chain].leader
        if met_on.get(chain) == walk:
            raise FormatError(f"the couplings of {describe(mates.path_of(chain))} form a circle")

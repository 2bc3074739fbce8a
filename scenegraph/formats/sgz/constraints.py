"""Mates, loops and couplings, to JSON and back. They refer to nodes by path."""

import contextlib
from collections.abc import Mapping, Sequence
from functools import partial

from scenegraph.algebra.displacement import IDENTITY, Displacement
from scenegraph.assembly import contents
from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.contents import AnchorEntry, CouplingEntry, LoopEntry, MateEntry, NodeEntry
from scenegraph.assembly.node import Node
from scenegraph.errors import FormatError, UnknownNameError
from scenegraph.formats.sgz import fields
from scenegraph.formats.sgz.fields import Fields, Json, Reader, each, given, record
from scenegraph.formats.sgz.joints import write_joint
from scenegraph.formats.sgz.poses import read_pose, write_pose
from scenegraph.kinematics.joint import Joint, has_one_value
from scenegraph.parts.definition import record_of
from scenegraph.parts.part import Part
from scenegraph.support.arguments import as_name
from scenegraph.support.messages import describe

# Writing


def version_needed(nodes: Sequence[NodeEntry]) -> int:
    """The earliest version of the archive that holds the mates of an assembly's nodes."""
    targets = {node.name: _first_step(node.mate.target.path) for node in nodes if node.mate}
    earlier = {""}
    for node in nodes if targets else ():
        if targets.get(node.name, "") not in earlier:
            return 2
        earlier.add(node.name)
    return 1


def _first_step(target_path: str) -> str:
    """The name of the sibling that a node is mated to or into; "" for its assembly."""
    return target_path.partition("/")[0]


def write_mate(mate: MateEntry) -> Json:
    """A mate's entry. Its two ends are required, so each is written even if it is empty."""
    ends = {"own": _write_anchor(mate.own), "target": _write_anchor(mate.target)}
    return ends | given(offset=write_pose(mate.offset), flip=mate.flip or None)


def _write_anchor(anchor: AnchorEntry) -> Json:
    frame = anchor.frame if isinstance(anchor.frame, str) else write_pose(anchor.frame)
    return given(path=anchor.path or None, frame=frame)


def write_loop(loop: LoopEntry) -> Json:
    """A loop's entry."""
    joint = None if loop.joint is None else write_joint(loop.joint)
    return given(name=loop.name, mate=write_mate(loop.mate), joint=joint)


def write_coupling(coupling: CouplingEntry) -> Json:
    """A coupling's entry."""
    return {
        "follower": coupling.follower,
        "leader": coupling.leader,
        "ratio": coupling.ratio,
        "offset": coupling.offset,
    }


# Reading


def add_mates(assembly: Assembly, unread: Mapping[str, object], version: int) -> None:
    """Give an assembly, which has its nodes, their mates. `unread` has those by node's name."""
    position_of = {node.name: position for position, node in enumerate(assembly)}

    def find_target(position: int, value: object) -> Node:
        node = _find_node(assembly, value)
        if version == 1 and position_of[_first_step(fields.text(value))] >= position:
            raise FormatError(f"{describe(value)} is not the path of a node that comes earlier")
        return node

    carrier_of = {}
    for name, value in unread.items():
        position = position_of[name]
        read_mate = _mate_reader(
            assembly[name].definition, assembly, partial(find_target, position)
        )
        with fields.reading_at(f"nodes[{position}]: mate"):
            mate = read_mate(value)
        contents.add_mate(assembly, name, mate)
        carrier_of[name] = _first_step(mate.target.path)
    _require_no_circle(carrier_of, "mates")


def _mate_reader(
    own_start: Part | Assembly, owner: Assembly, find_target: Reader[Node]
) -> Reader[MateEntry]:
    """The reader of a mate whose own path starts at `own_start`, and whose target's at `owner`."""
    find_own = partial(_find_node, own_start)

    def read_mate(entry: Fields) -> MateEntry:
        return MateEntry(
            own=entry.take("own", record(partial(_read_anchor, own_start, find_own))),
            target=entry.take("target", record(partial(_read_anchor, owner, find_target))),
            offset=entry.take("offset", read_pose, IDENTITY),
            flip=entry.take("flip", fields.flag, False),
        )

    return record(read_mate)


def _read_anchor(start: Part | Assembly, find_node: Reader[Node], entry: Fields) -> AnchorEntry:
    """One end of a mate, whose path from `start` and whose frame both exist."""
    path = entry.left.get("path", "")
    node = entry.take("path", find_node, None)
    holder = start if node is None else node.definition
    frame = entry.take("frame", _read_frame, IDENTITY)
    if isinstance(frame, str) and frame not in record_of(holder).frames:
        raise FormatError(f"{describe(holder.name)} has no frame {describe(frame)}")
    return AnchorEntry(path, frame)


def _read_frame(value: object) -> str | Displacement:
    """A frame's name, or a pose."""
    return value if isinstance(value, str) else read_pose(value)


def _find_node(start: Part | Assembly, value: object) -> Node:
    """The node at a path from `start`."""
    path = fields.text(value)
    if isinstance(start, Assembly) and path == path.strip("/"):
        with contextlib.suppress(UnknownNameError):
            return start[path]
    raise FormatError(f"{describe(path)} is not the path of a node")


def add_loops(assembly: Assembly, entry: Fields, read_joint: Reader[Joint]) -> None:
    """Give an assembly, which has its nodes, the loops in its entry."""

    def add_loop(loop: Fields) -> None:
        name = loop.take("name", as_name)
        mate = loop.take("mate", _mate_reader(assembly, assembly, partial(_find_node, assembly)))
        joint = loop.take("joint", read_joint, None)
        contents.add_loop(assembly, LoopEntry(name, mate, joint))

    entry.take("loops", each(record(add_loop)))


def add_couplings(assembly: Assembly, entry: Fields) -> None:
    """Give an assembly, which has its nodes, the couplings in its entry."""
    leader_of: dict[str, str] = {}
    read_path = partial(_read_coupled_path, assembly)

    def add_coupling(coupling: Fields) -> None:
        follower = coupling.take("follower", read_path)
        leader = coupling.take("leader", read_path)
        if follower in leader_of:
            raise FormatError(f"{describe(follower)} follows two joints")
        leader_of[follower] = leader
        ratio = coupling.take("ratio", fields.number)
        offset = coupling.take("offset", fields.number)
        contents.add_coupling(assembly, CouplingEntry(follower, leader, ratio, offset))

    entry.take("couplings", each(record(add_coupling)))
    _require_no_circle(leader_of, "couplings")


def _read_coupled_path(assembly: Assembly, value: object) -> str:
    """The path of a node whose joint can be coupled."""
    path = fields.text(value)
    if not has_one_value(_find_node(assembly, path).joint):
        raise FormatError(f"{describe(path)} has no joint with a single value")
    return path


def _require_no_circle(leader_of: dict[str, str], links: str) -> None:
    """Follow the leaders from each follower. A walk that meets its own trail is in a circle."""
    walk_through: dict[str, int] = {}  # the first walk that passed each follower
    for walk, start in enumerate(leader_of):
        path = start
        while path in leader_of and path not in walk_through:
            walk_through[path] = walk
            path = leader_of[path]
        if walk_through.get(path) == walk:
            raise FormatError(f"the {links} of {describe(path)} form a circle")

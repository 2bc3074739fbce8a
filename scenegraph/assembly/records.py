"""`Mate`, `Loop` and `Coupling`: an assembly's constraints, in the words that made them."""

import attrs

from scenegraph.algebra.displacement import IDENTITY, Displacement
from scenegraph.assembly.structure import (
    Anchor,
    BaseNode,
    BoundCoupling,
    BoundLoop,
    BoundMate,
    joint_path_of,
    path_of,
)
from scenegraph.kinematics.joint import Joint


@attrs.frozen
class Mate:
    """How the node named `node` is placed: its `frame` on the frame `target`.

    Those two, `offset`, `flip` and `joint` are as `Assembly.mate` takes them. `frame_offset` is
    the identity, unless the node's frame has no name: it is a feature's, `attach` made it, or it
    was on something since removed. It then says where that frame stands, from `frame`. A target
    with no name is given by its part and the `offset`.
    """

    node: str
    frame: str
    target: str
    offset: Displacement
    flip: bool
    joint: Joint | None
    frame_offset: Displacement = attrs.field(default=IDENTITY, repr=False)


@attrs.frozen
class Loop:
    """A further mate, called `name`, between the placed frames `frame` and `target`.

    Those two, `offset`, `flip` and `joint` are as `Assembly.close_loop` takes them, and
    `frame_offset` is as for a `Mate`.
    """

    name: str
    frame: str
    target: str
    offset: Displacement
    flip: bool
    joint: Joint | None
    frame_offset: Displacement = attrs.field(default=IDENTITY, repr=False)


@attrs.frozen
class Coupling:
    """`follower` = `ratio` × `leader` + `offset`, between two joints, given by their paths."""

    follower: str
    leader: str
    ratio: float
    offset: float


def mate_record(node: BaseNode, mate: BoundMate) -> Mate:
    """The record of a node's mate."""
    return Mate(
        node=node._name,
        frame=_frame_text(mate.own),
        target=_path_text(mate.target),
        offset=_offset_from_named(mate),
        flip=mate.flip,
        joint=node._joint,
        frame_offset=_unnamed_frame(mate.own),
    )


def loop_record(loop: BoundLoop) -> Loop:
    """The record of a loop."""
    mate = loop.mate
    return Loop(
        name=loop.name,
        frame=_path_text(mate.own),
        target=_path_text(mate.target),
        offset=_offset_from_named(mate),
        flip=mate.flip,
        joint=loop.joint,
        frame_offset=_unnamed_frame(mate.own),
    )


def coupling_record(coupling: BoundCoupling) -> Coupling:
    """The record of a coupling."""
    follower, leader = joint_path_of(coupling.follower), joint_path_of(coupling.leader)
    return Coupling(follower, leader, coupling.ratio, coupling.offset)


def _offset_from_named(mate: BoundMate) -> Displacement:
    unnamed = _unnamed_frame(mate.target)
    return mate.offset if unnamed == IDENTITY else unnamed * mate.offset


def _frame_name(anchor: Anchor) -> str:
    return anchor.frame if isinstance(anchor.frame, str) else ""


def _unnamed_frame(anchor: Anchor) -> Displacement:
    return IDENTITY if isinstance(anchor.frame, str) else anchor.frame


def _path_text(anchor: Anchor) -> str:
    """`"path:frame"`, where text with no colon is a path. A name may hold a colon itself."""
    path, frame = path_of(anchor.chain), _frame_name(anchor)
    return f"{path}:{frame}" if frame or ":" in path else path


def _frame_text(anchor: Anchor) -> str:
    """`"path:frame"`, where text with no colon is a frame."""
    frame = _frame_name(anchor)
    return f"{path_of(anchor.chain)}:{frame}" if anchor.chain else frame

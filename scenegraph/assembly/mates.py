"""Mates, loops and couplings as an assembly holds them, and the poses that they give.

They refer to nodes, not to names, so renaming never touches them.
"""

from __future__ import annotations

import contextlib
import weakref
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from scenegraph.algebra.displacement import IDENTITY, Displacement, rotate
from scenegraph.algebra.vector import X
from scenegraph.errors import BadTypeError, LoopError, UnknownNameError
from scenegraph.kinematics.joints import Joint
from scenegraph.support.messages import describe

if TYPE_CHECKING:
    from scenegraph.assembly.assembly import Assembly
    from scenegraph.assembly.node import Node
    from scenegraph.parts.definition import Definition

#: The nodes along a path, outermost first.
Chain: TypeAlias = "tuple[Node, ...]"

_FLIP = rotate(X, 180)


class Anchor(NamedTuple):
    """A frame on the last node of `chain`, or with no chain on the definition it starts from.

    `frame` is a name, or a displacement: the origin, or what is left of a removed target.
    """

    chain: Chain
    frame: str | Displacement

    def frame_on(self, start: Definition | None) -> Displacement:
        """The frame's pose on what holds it."""
        if not isinstance(self.frame, str):
            return self.frame
        holder = self.chain[-1]._definition if self.chain else start
        assert holder is not None
        return holder._record.frames[self.frame]

    def __str__(self) -> str:
        return path_of(self.chain) + (f":{self.frame}" if isinstance(self.frame, str) else "")


class Mate(NamedTuple):
    """own = target × offset × joint × flip."""

    own: Anchor
    target: Anchor
    offset: Displacement
    flip: bool

    def before_joint(self, owner: Definition | None) -> Displacement:
        """From what holds the target frame to the joint's fixed side."""
        return self.target.frame_on(owner) * self.offset

    def after_joint(self, start: Definition) -> Displacement:
        """From the joint's moving side to what holds the own frame."""
        back = self.own.frame_on(start).inverse()
        return _FLIP * back if self.flip else back


class Loop(NamedTuple):
    """A further mate between two placed nodes. Both anchors start from the assembly."""

    name: str
    mate: Mate
    joint: Joint | None


class Coupling(NamedTuple):
    """follower = ratio × leader + offset, between the joints of two chains' last nodes."""

    follower: Chain
    leader: Chain
    ratio: float
    offset: float


def path_of(chain: Iterable[Node]) -> str:
    """A chain's path."""
    return "/".join(node._name for node in chain)


def anchor(start: Any, text: str, *, bare: str) -> Anchor:
    """Read `"path:frame"`. Text with no colon is taken as `bare`: a "path" or a "frame"."""
    if not isinstance(text, str):
        raise BadTypeError(f'expected "path:frame", got {describe(text)}')
    path, colon, frame = text.rpartition(":")
    if not colon and bare == "path":
        path, frame = text, ""
    try:
        if path and not hasattr(start, "_chain"):
            raise UnknownNameError(f"no path {path!r} in {start.name!r}, which is a part")
        chain = start._chain(path) if path else ()
        if frame:
            (chain[-1]._definition if chain else start).frames[frame]
    except UnknownNameError:
        if colon and hasattr(start, "_chain") and text in start:  # a name such as "bolt:1"
            return Anchor(start._chain(text), IDENTITY)
        raise
    return Anchor(chain, frame or IDENTITY)


def as_joint(joint: Any) -> Joint | None:
    """`joint`, if it is one or None."""
    if joint is not None and not isinstance(joint, Joint):
        raise BadTypeError(f"joint must be a joint, such as sg.Revolute(); got {describe(joint)}")
    return joint


def register(holder: Node | Assembly, *chains: Chain) -> None:
    """Note on each node that `holder` refers to it."""
    for chain in chains:
        for node in chain:
            if node._dependents is None:
                node._dependents = weakref.WeakSet()
            node._dependents.add(holder)


def attach(node: Node, mate: Mate) -> None:
    """Give a node its mate."""
    node._mate = mate
    register(node, mate.own.chain, mate.target.chain)
    node._changed()


def add_loop(owner: Assembly, loop: Loop) -> None:
    """Give an assembly a loop, or a new form of one that it has."""
    owner._loops = owner._loops or {}
    owner._loops[loop.name] = loop
    register(owner, loop.mate.own.chain, loop.mate.target.chain)
    owner._changed()


def add_coupling(owner: Assembly, coupling: Coupling) -> None:
    """Give an assembly a coupling."""
    owner._couplings = owner._couplings or {}
    owner._couplings[coupling.follower] = coupling
    register(owner, coupling.follower, coupling.leader)
    owner._changed()


def leader_of(follower: Chain) -> Chain | None:
    """The joint that one follows, by a coupling of any assembly along its chain."""
    for depth, node in enumerate(follower):
        if node._owner is not None and (coupling := node._owner._couplings.get(follower[depth:])):
            return follower[:depth] + coupling.leader
    return None


def pose_of(chain: Chain, *, lenient: bool = True) -> Displacement:
    """The pose of a chain's end in the assembly where it starts, with the joints at rest.

    If `lenient`, a loop that cannot close is taken as open, so that the model stays editable.
    """
    pose = IDENTITY
    for node in chain:
        if node._mate is not None or node._joint is not None:
            break
        pose = node._displacement if pose is IDENTITY else pose * node._displacement
    else:
        return pose
    pose, tied = _unsolved_pose(chain)
    if tied and chain[0]._owner is not None:
        with contextlib.suppress(*[LoopError] * lenient):
            return chain[0]._owner.flatten()[path_of(chain)].world
    return pose


def _unsolved_pose(chain: Chain) -> tuple[Displacement, bool]:
    """The pose with each joint at its own rest value, and whether a loop or a coupling may hold
    one on the way at another.
    """
    known: dict[Node, Displacement] = {}
    stack, jointed = list(chain), False
    while stack:
        node = stack[-1]
        mate = node._mate
        needed = (*mate.target.chain, *mate.own.chain) if mate else ()
        if waiting := [other for other in needed if other not in known]:
            stack += waiting
            continue
        stack.pop()
        jointed |= node._joint is not None
        move = IDENTITY if node._joint is None else node._joint._at_rest()
        known[node] = _pose(node, move, lambda c: Displacement.from_series(known[n] for n in c))
    owners = {node._owner for node in known} if jointed else ()
    tied = any(owner._loops or owner._couplings for owner in owners if owner is not None)
    return Displacement.from_series(known[node] for node in chain), tied


def pose_before_joint(node: Node) -> Displacement:
    """A mated node's pose with its own joint at zero."""
    return _pose(node, IDENTITY, pose_of)


def _pose(node: Node, move: Displacement, find: Callable[[Chain], Displacement]) -> Displacement:
    mate = node._mate
    if mate is None:
        return node._displacement if move is IDENTITY else node._displacement * move
    fixed_side = find(mate.target.chain) * mate.before_joint(node._owner)
    back = mate.after_joint(node._definition) * find(mate.own.chain).inverse()
    return fixed_side * move * back

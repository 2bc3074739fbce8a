"""A tree of links as URDF has it: one axis at most between two, and no more than PyBullet takes."""

import math
from collections.abc import Callable
from typing import NamedTuple

from scenegraph.algebra.displacement import IDENTITY, Displacement
from scenegraph.algebra.vector import as_vector, cross
from scenegraph.formats.notes import Notes
from scenegraph.formats.robots.axes import Axis, Ratings, is_planar
from scenegraph.formats.robots.tree import JointMove, Link, LinkTree
from scenegraph.kinematics.joint import stages_of

#: PyBullet gives no state for a robot with more links, its root among them.
MOST_LINKS = 128
#: How far a link's origin may be from an axis, in mm, and count as on it.
_ON_AXIS = 1e-10


class PlanarJoint(NamedTuple):
    """URDF's own joint in the XY plane."""

    name: str


class FileLink(NamedTuple):
    """A `<link>`, and the joint above it. The root has no `parent`, and a fixed one no `joint`."""

    name: str
    parent: str | None
    origin: Displacement  # in its parent, with the joint at zero
    joint: Axis | PlanarJoint | None
    #: In the tree: the link whose frame it has, then those merged into it. A pivot has none.
    members: list[int]


def file_links(tree: LinkTree, has_content: Callable[[Link], bool], notes: Notes) -> list[FileLink]:
    """Every link of the file, after its parent.

    If they are too many, fixed links are merged into their parents: first the sub-assemblies that
    only hold others, then all that has a shape or a mass, and last the bare frames.
    """
    links = tree.links
    parents = {link.parent for link in links}
    is_bare = [not has_content(link) for link in links]
    is_holder = [bare and n in parents for n, bare in enumerate(is_bare)]
    is_frame = [bare and n not in parents for n, bare in enumerate(is_bare)]
    chains = {n: _chain(link.move, tree) for n, link in enumerate(links) if link.move}

    for keeps_fixed in (
        [True] * len(links),
        [not each for each in is_holder],
        is_frame,
        [False] * len(links),
    ):
        is_kept = [n == 0 or n in chains or keeps for n, keeps in enumerate(keeps_fixed)]
        laid_out = _laid_out(links, is_kept, chains)
        if all(is_bare[number] for number in laid_out[0].members):
            laid_out = _without_idle_root(laid_out)
        if len(laid_out) <= MOST_LINKS:
            break
    else:
        notes.add(f"PyBullet takes {MOST_LINKS} links, and more than that move in", links[0].name)

    for number, link in enumerate(links):
        if not is_kept[number] and not is_holder[number]:
            message = f"PyBullet takes {MOST_LINKS} links, so these join what they are fixed to"
            notes.add(message, link.name)
    return laid_out


def is_written_planar(move: JointMove) -> bool:
    """Whether a joint can be URDF's `planar`, which has no limits or ratings for its three axes."""
    is_plain = all(not axis.is_limited and axis.ratings == Ratings() for axis in move.axes)
    return is_plain and not move.is_backward and is_planar(stages_of(move.joint))


class _Piece(NamedTuple):
    """One joint of the chain that makes a move, and the pivot that it leads to, if not the last."""

    origin: Displacement
    joint: Axis | PlanarJoint | None
    pivot: str | None = None


def _chain(move: JointMove, tree: LinkTree) -> list[_Piece]:
    """The joints by which a link makes a move.

    URDF turns a link about its own origin. If that is on every axis that turns, the link takes the
    last axis itself. Otherwise it is fixed to a further pivot.
    """
    after = move.after
    distances = [math.hypot(*cross(axis.direction, after.u)) for axis in move.axes if axis.is_turn]
    joints: list[Axis | PlanarJoint]
    if is_written_planar(move):
        joints = [PlanarJoint(move.name)]
        first_origin, last = move.before, [] if after == IDENTITY else [_Piece(after, None)]
    elif all(distance < _ON_AXIS for distance in distances):
        # before × axes × after = (before × after) × the same axes as seen in the link's frame.
        into_link = after.r.inverse()
        joints = [
            axis._replace(direction=as_vector(into_link.apply(axis.direction), "axis"))
            for axis in move.axes
        ]
        first_origin, last = move.before * after, []
    else:
        joints = list(move.axes)
        first_origin, last = move.before, [_Piece(after, None)]

    pieces = [_Piece(first_origin, joints[0]), *(_Piece(IDENTITY, each) for each in joints[1:])]
    pieces += last
    pivots = [tree.link_names.claim(f"{each.name}_pivot") for each in joints[: len(pieces) - 1]]
    return [piece._replace(pivot=name) for piece, name in zip(pieces, [*pivots, None], strict=True)]


def _laid_out(
    links: list[Link], is_kept: list[bool], chains: dict[int, list[_Piece]]
) -> list[FileLink]:
    """The links that are kept, with their pivots. Each of the others joins its parent."""
    laid_out = [FileLink(links[0].name, None, IDENTITY, None, members=[0])]
    host_of = [laid_out[0]]  # by link
    for number, link in enumerate(links[1:], 1):
        host = host_of[link.parent]
        host_pose = links[host.members[0]].pose
        if not is_kept[number]:
            host.members.append(number)
            host_of.append(host)
            continue
        first, *others = chains.get(number) or [_Piece(host_pose.to(link.pose), None)]
        if number in chains and host.members[0] != link.parent:
            first = first._replace(origin=host_pose.to(links[link.parent].pose) * first.origin)
        parent = host.name
        for origin, joint, pivot in first, *others:
            members = [] if pivot else [number]
            laid_out.append(FileLink(pivot or link.name, parent, origin, joint, members))
            parent = laid_out[-1].name
        host_of.append(laid_out[-1])
    return laid_out


def _without_idle_root(laid_out: list[FileLink]) -> list[FileLink]:
    """Drop a root that only holds one link where it is, as that of a robot read from URDF does."""
    if len(laid_out) == 1:
        return laid_out
    root, first, *others = laid_out
    has_one_child = all(link.parent != root.name for link in others)
    if has_one_child and first.joint is None and first.origin == IDENTITY:
        return [first._replace(parent=None), *others]
    return laid_out

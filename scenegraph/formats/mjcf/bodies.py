"""A tree of links as MuJoCo's bodies: one for each rigid group, where it stands in the scene.

A body may have several joints. Each is placed as it is in the scene, and its `ref` is its value
there. So the file starts at the scene's pose, and a value means what it does in the model.
"""

from typing import NamedTuple

import attrs
import numpy as np

from scenegraph.algebra.displacement import IDENTITY, Displacement
from scenegraph.errors import FormatError
from scenegraph.formats.notes import Notes
from scenegraph.formats.robots.axes import Axis, Ratings, turns_at_once
from scenegraph.formats.robots.inertials import LEAST_INERTIA, TOKEN, Inertials
from scenegraph.formats.robots.names import UniqueNames
from scenegraph.formats.robots.tree import Closure, JointMove, Link, LinkTree
from scenegraph.kinematics.coordinates import Stage, is_rotation_vector
from scenegraph.kinematics.joint import LIMIT_SLACK, RATINGS, by_stage, ratings_of
from scenegraph.reports.moments import Moments

#: MuJoCo's XML parser takes 500 levels of elements.
_DEEPEST = 490
_MOST_FREEDOMS = 6  # of one body
#: An axis with no mass between it and the next has this share of its load as its own.
_ARMATURE = 1e-4
_PIVOT_MASS = TOKEN._replace(inertia=LEAST_INERTIA * np.eye(3))


class PlacedAxis(NamedTuple):
    """An axis, and the frame on its moving side as it stands in the scene."""

    axis: Axis
    frame: Displacement
    armature: float = 0.0  # an inertia of its own: in g·mm², or for a slide in g


@attrs.define(eq=False)
class Body:
    """A `<body>`. With no `parent` it is in the world: as the ground, or on a `free_joint`."""

    name: str
    parent: Body | None
    pose: Displacement  # in the scene
    axes: list[PlacedAxis] = attrs.Factory(list)
    free_joint: str | None = None
    mass: Moments = _PIVOT_MASS  # in its own frame
    links: list[Link] = attrs.Factory(list)
    welded_to: Body | None = None  # if it closes a loop
    depth: int = 1
    #: For each part that has contacts of its own, by its link's name: a body fixed in this one.
    apart: dict[str, str] = attrs.Factory(dict)


class Tie(NamedTuple):
    """What closes a loop: two bodies that share a frame of the scene, or only its origin."""

    name: str
    bodies: tuple[Body, Body]
    frame: Displacement
    is_ball: bool


class Bodies:
    """Every body after its parent, and the ties between them."""

    def __init__(self, tree: LinkTree, inertials: Inertials, notes: Notes) -> None:
        self.all: list[Body] = []
        self.ties: list[Tie] = []
        #: The body that holds the parts of each rigid group.
        self.of_group: dict[int, Body] = {}
        self._tree = tree
        self._notes = notes
        self._names = UniqueNames(taken=["world"])  # MuJoCo's own

        unladen = inertials.unladen(tree)
        for group, links in tree.members().items():
            body = self._add_group(group)
            body.links = links
            mass = inertials.together(links, body.pose)
            mass = inertials.possible(mass, body.name, needs_inertia=group != 0)
            if group in unladen:
                body.mass = inertials.for_unladen(body.name)
            elif mass.amount or group == 0:
                body.mass = mass
            self.of_group[group] = body
        for closure in tree.closures:
            self._close(closure)
        self._add_armatures()

    def axes(self) -> list[Axis]:
        """The axes of all the bodies."""
        return [placed.axis for body in self.all for placed in body.axes]

    def set_apart(self, link: int) -> str:
        """The name of a body that holds one part alone, which is made if there is none."""
        body, name = self._body_of(link), self._tree.links[link].name
        if len(body.links) == 1:
            return body.name
        if name not in body.apart:
            body.apart[name] = self._names.claim(f"{name}_contact")
        return body.apart[name]

    def names_in(self, group: int) -> list[str]:
        """The names of the bodies that hold a rigid group's parts."""
        body = self.of_group[group]
        return [body.name, *body.apart.values()]

    def _body_of(self, link: int) -> Body:
        return self.of_group[self._tree.group.item(link)]

    def _add_group(self, group: int) -> Body:
        link = self._tree.links[group]
        if link.move is None:
            return self._add(link.name, None, link.pose)
        is_plain = not any(axis.is_limited or _is_rated(axis) for axis in link.move.axes)
        if self._tree.floats(group) and is_plain and self._tree.group[link.parent] == 0:
            body = self._add(link.name, None, link.pose)
            body.free_joint = link.move.name
            return body
        return self._add_chain(link.name, self._body_of(link.parent), link.move, link.pose)

    def _add(self, name: str, parent: Body | None, pose: Displacement) -> Body:
        depth = 1 if parent is None else parent.depth + 1
        if depth > _DEEPEST:
            raise FormatError(
                f"MuJoCo reads no chain of over {_DEEPEST} bodies, as that to {name!r}"
            )
        self.all.append(Body(self._names.claim(name), parent, pose, depth=depth))
        return self.all[-1]

    def _add_chain(self, name: str, parent: Body, move: JointMove, pose: Displacement) -> Body:
        """Add the body that a move leads to, at `pose`, and any pivots that it needs before it."""
        _note_differences(move, self._notes)
        *leading, last = _shared_by_bodies(_placed(move, pose))
        # A ball's value is a turn in its body's frame, so that must lie as the joint's does.
        if last[-1].axis.kind == "ball" and not move.after.r.is_close(IDENTITY.r):
            leading, last = [*leading, last], []
        for axes in leading:
            parent = self._add(f"{axes[-1].axis.name}_pivot", parent, axes[-1].frame)
            parent.axes = axes
        body = self._add(name, parent, pose)
        body.axes = last
        return body

    def _add_armatures(self) -> None:
        """Keep the mass matrix regular where two axes with nothing between them come into line."""
        load = {body: body.mass for body in self.all}
        for body in reversed(self.all):
            parent = body.parent
            if parent is not None and parent.mass is _PIVOT_MASS:
                load[parent] = max(load[parent], load[body], key=lambda mass: mass.amount)
            amount, _, inertia = load[body]
            bare = body.axes if body.mass is _PIVOT_MASS else body.axes[:-1]
            for number, placed in enumerate(bare):
                whole = inertia.trace() / 3 if placed.axis.is_turn else amount
                body.axes[number] = placed._replace(armature=_ARMATURE * whole)

    def _close(self, closure: Closure) -> None:
        """Tie the ends of a loop: directly, or through a body on its joint."""
        target, own = self._body_of(closure.target), self._body_of(closure.own)
        if target is own:
            return
        frame = self._tree.links[closure.own].pose * closure.frame
        move = closure.move
        if move is None or _is_plain_ball(move):
            self.ties.append(Tie(closure.name, (target, own), frame, is_ball=move is not None))
            return

        # MuJoCo's constraints are the softer, the lighter their bodies. So the body on the joint
        # takes half the mass of the end that it is welded to: the heavier, of those that move.
        ground = self.of_group[0]
        welded, hinged, pose = own, target, self._tree.links[closure.own].pose
        if own is ground or (target is not ground and target.mass.amount > own.mass.amount):
            welded, hinged, pose = target, own, self._tree.links[closure.target].pose
            move = move.inverse()
        half = self._add_chain(f"{closure.name}_closure", hinged, move, pose)
        half.welded_to = welded
        if welded.mass is not _PIVOT_MASS:
            welded.mass = welded.mass.times(0.5)
            half.mass = welded.mass.moved(half.pose.to(welded.pose))
        self.ties.append(Tie(closure.name, (half, welded), frame, is_ball=False))


def _placed(move: JointMove, pose: Displacement) -> list[PlacedAxis]:
    """The axes of a move that ends at `pose`, worked out from there backward."""
    placed = []
    frame = pose * move.after.inverse()
    for axis in reversed(move.axes):
        placed.append(PlacedAxis(axis, frame))
        frame = frame * axis.move_at_start().inverse()
    return placed[::-1]


def _shared_by_bodies(axes: list[PlacedAxis]) -> list[list[PlacedAxis]]:
    """A chain of axes, cut into those of each body. A ball comes last, and after slides only."""
    bodies: list[list[PlacedAxis]] = [[]]
    for placed in axes:
        kinds = [each.axis.kind for each in bodies[-1]]
        if placed.axis.kind == "ball":
            fits = set(kinds) <= {"slide"} and len(kinds) + 3 <= _MOST_FREEDOMS
        else:
            fits = "ball" not in kinds and len(kinds) < _MOST_FREEDOMS
        if not fits:
            bodies.append([])
        bodies[-1].append(placed)
    return bodies


def _is_rated(axis: Axis) -> bool:
    return axis.ratings._replace(velocity=None) != Ratings()


def _is_plain_ball(move: JointMove) -> bool:
    """Whether a joint only keeps two points together."""
    first, *others = move.axes
    return not others and first.kind == "ball" and not first.is_limited and not _is_rated(first)


def _note_differences(move: JointMove, notes: Notes) -> None:
    """Note wherever MuJoCo's joints only approximate ours."""
    for axis in move.axes:
        if axis.kind == "ball" and axis.start > LIMIT_SLACK:
            notes.add("MuJoCo measures a ball joint from where it starts, not zero, in", move.name)
            if axis.is_limited:
                message = "a ball's limit is widened by the angle at which it starts, in"
                notes.add(message, move.name)
    ratings = list(zip(*(ratings_of(move.joint, name) for name in RATINGS), strict=True))
    for stage, own_ratings in by_stage(move.joint, ratings):
        if is_rotation_vector(stage):
            if len(set(own_ratings)) > 1:
                notes.add("a ball has one set of ratings, so X's stand for all in", move.name)
            if not _is_round(stage):
                notes.add("a ball is limited by its whole angle, not by axis, in", move.name)
            continue
        if turns_at_once(stage):
            notes.add("turns in sequence only approximate those made at once by", move.name)
        if stage.limit is not None and len(stage) > 1:
            notes.add("MJCF cannot limit several axes together; each is alone in", move.name)


def _is_round(stage: Stage) -> bool:
    """Whether a stage's own limit, if any, is all that bounds its coordinates."""
    reach = np.inf if stage.limit is None else stage.limit
    return all(each.low <= -reach and each.high >= reach for each in stage)

"""Naming what URDF cannot express of a mechanism."""

import math

from scenegraph.formats.notes import Notes
from scenegraph.formats.robots import axes
from scenegraph.formats.robots.tree import JointMove, LinkTree
from scenegraph.formats.urdf.layout import is_written_planar
from scenegraph.kinematics.joint import LIMIT_SLACK, stages_of

_SCREW = "URDF has no screw; a turn and a slide that mimics it stand for"
_CYLINDRICAL = "URDF has no cylindrical joint; a turn and a slide stand for"
_BALL = "URDF has no ball joint; turns about X, Y and Z, each limited alone, stand for"
_FREE = (
    "PyBullet locks a floating joint; slides along X, Y and Z, then turns about them, numbered "
    "from _1, stand for"
)
_SEVERAL_VALUES = "a URDF joint has one axis; a joint for each value, numbered from _1, stands for"
_TURNS_AT_ONCE = (
    "URDF cannot turn about several axes at once; turns in sequence only approximate those of"
)
_LIMITED_TOGETHER = "URDF cannot limit several axes together; each is limited alone in"
_BOTH_LIMITS = f"URDF needs both limits, so {axes.FAR:g} m or rad stands for none in joints"


def note_differences(tree: LinkTree, notes: Notes) -> None:
    """Note the loops, the starting values, and each joint that becomes something else."""
    for closure in tree.closures:
        notes.add("URDF is a tree, so these loops are left open", closure.name)
    moves = [link.move for link in tree.links if link.move]
    for move in moves:
        if any(map(_starts_elsewhere, move.axes)):
            notes.add("URDF holds no starting value, so set one in the simulator for", move.name)
    for move in moves:
        if not is_written_planar(move):
            _note_kind(move, notes)
            _note_axes(move, notes)


def _starts_elsewhere(axis: axes.Axis) -> bool:
    """Whether an axis that follows no other is away from zero, or from the limit nearest to it."""
    nearest = min(max(0.0, axis.low), axis.high)
    return axis.mimic is None and abs(axis.start - nearest) > LIMIT_SLACK


def _note_kind(move: JointMove, notes: Notes) -> None:
    """Note that a joint becomes several, and wherever they only approximate it."""
    stages = stages_of(move.joint)
    if axes.is_ball(stages) or axes.is_free(stages):
        notes.add(_BALL if axes.is_ball(stages) else _FREE, move.name)  # each says it all
        return
    if axes.is_cylindrical(stages):
        notes.add(_CYLINDRICAL, move.name)
    elif sum(map(len, stages)) > 1:
        notes.add(_SEVERAL_VALUES, move.name)
    for stage in stages:
        if axes.turns_at_once(stage):
            notes.add(_TURNS_AT_ONCE, move.name)
        if stage.limit is not None and len(stage) > 1:  # one axis alone takes the limit exactly
            notes.add(_LIMITED_TOGETHER, move.name)


def _note_axes(move: JointMove, notes: Notes) -> None:
    """Note the screws, and the limits that are missing."""
    for axis in move.axes:
        if axis.coordinate is None:
            notes.add(_SCREW, axis.name.rpartition("_slide")[0])
    for axis in move.axes:
        needs_limits = axis.is_limited or not axis.is_turn
        if needs_limits and math.isinf(axis.high - axis.low):
            notes.add(_BOTH_LIMITS, axis.name)

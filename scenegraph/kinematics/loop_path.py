"""Tracing a closed loop through the kinematic tree, to a product of constants and joint moves."""

from collections.abc import Sequence
from typing import NamedTuple

import attrs

from scenegraph.algebra.displacement import IDENTITY, Displacement, from_pair
from scenegraph.kinematics.joint_table import JointTable
from scenegraph.kinematics.loop_entry import LoopEntry
from scenegraph.kinematics.tree import KinematicTree
from scenegraph.support.types import Floats


class StageMove(NamedTuple):
    """A stage of a joint as a factor of a loop, inverted if the loop passes it backwards."""

    stage: int
    backwards: bool


@attrs.define
class LoopPath:
    """A loop as constants[0] × moves[0] × constants[1] × …, which is the identity when closed.

    The product starts and ends at the loop's own frame, so its translation is the gap there.
    """

    loop: LoopEntry
    constants: list[Displacement]
    moves: list[StageMove] = attrs.Factory(list)
    joints: list[int] = attrs.Factory(list)
    rows: set[int] = attrs.Factory(set)
    #: For the joints that carry an end: how many more lie between each and the loop's ground.
    levels: dict[int, int] = attrs.Factory(dict)


class _Row(NamedTuple):
    """A row's pose on its carrier, as a factor that is still to be spelled out."""

    row: int


class _Joint(NamedTuple):
    number: int


class _Factor(NamedTuple):
    value: Displacement | _Row | _Joint
    backwards: bool = False


def trace_loops(
    loops: Sequence[LoopEntry], tree: KinematicTree, origins: Floats, joints: JointTable
) -> list[LoopPath]:
    """The path of each loop. `origins` is (7, nodes)."""
    tracer = _Tracer(tree, origins, joints)
    return [tracer.trace(loop) for loop in loops]


class _Tracer:
    def __init__(self, tree: KinematicTree, origins: Floats, joints: JointTable) -> None:
        self._tree = tree
        self._origins = origins
        self._joints = joints
        self._joint_at = {row: joint for joint, row in enumerate(joints.rows.tolist())}

    def trace(self, loop: LoopEntry) -> LoopPath:
        """Go from the own frame up to the row that carries both ends, and down to the target."""
        ground = self._tree.common_carrier(loop.own.row, loop.target.row)
        own_side = self._tree.rows_up_to(loop.own.row, ground)
        target_side = self._tree.rows_up_to(loop.target.row, ground)

        path = LoopPath(loop, constants=[loop.after])
        for side in own_side, target_side:
            outward = [self._joint_at[row] for row in reversed(side) if row in self._joint_at]
            path.levels.update({joint: level for level, joint in enumerate(outward)})

        factors = [_Factor(_Row(row), backwards=True) for row in own_side]
        factors += [_Factor(_Row(row)) for row in reversed(target_side)]
        factors.append(_Factor(loop.before))
        if loop.joint is not None:
            factors.append(_Factor(_Joint(loop.joint)))

        stack = factors[::-1]
        while stack:
            value, backwards = stack.pop()
            if isinstance(value, Displacement):
                path.constants[-1] *= value.inverse() if backwards else value
            elif isinstance(value, _Joint):
                self._add_joint(path, value.number, backwards)
            else:
                path.rows.add(value.row)
                inside = self._factors_of(value.row)
                stack += reversed(_inverse(inside) if backwards else inside)
        return path

    def _add_joint(self, path: LoopPath, joint: int, backwards: bool) -> None:
        stages = self._joints.stages_in(joint)
        path.joints.append(joint)
        for stage in reversed(stages) if backwards else stages:
            path.moves.append(StageMove(stage, backwards))
            path.constants.append(IDENTITY)

    def _factors_of(self, row: int) -> list[_Factor]:
        """A row's pose on its carrier, as `Mechanism` defines it."""
        tree = self._tree
        factors = [_Factor(from_pair(tuple(self._origins[:, tree.node[row]].tolist())))]
        if (joint := self._joint_at.get(row)) is not None:
            factors += [_Factor(_Joint(joint)), _Factor(self._joints.entries[joint].after)]
        inner_rows = tree.rows_up_to(tree.inner_row.get(row, row), row)
        return factors + [_Factor(_Row(inner), backwards=True) for inner in inner_rows]


def _inverse(factors: list[_Factor]) -> list[_Factor]:
    return [_Factor(value, not backwards) for value, backwards in reversed(factors)]

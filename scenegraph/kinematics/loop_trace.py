"""Tracing a closed loop through the kinematic tree, to a product of constants and joints."""

from __future__ import annotations

from typing import NamedTuple

from scenegraph.algebra.displacement import IDENTITY, Displacement, from_pair
from scenegraph.kinematics.mechanism import Closure, Mechanism


class Trace(NamedTuple):
    """A loop as the product fixed[0] × joint[0]^±1 × fixed[1] × …: the identity when closed."""

    closure: Closure
    fixed: list[Displacement]
    moves: list[tuple[int, bool]]  # the joint, and whether it is passed backwards
    rows: set[int]
    levels: dict[int, int]  # how many joints lie between a joint and the ground


def traces(mechanism: Mechanism) -> list[Trace]:
    """The trace of each loop."""
    joint_at = {row: j for j, row in enumerate(mechanism.joints.rows.tolist())}
    inner_of = {row: row + inner for rows, inner in mechanism.reaches for row in rows.tolist()}
    return [_trace(mechanism, closure, joint_at, inner_of) for closure in mechanism.closures]


def _trace(
    mechanism: Mechanism, closure: Closure, joint_at: dict[int, int], inner_of: dict[int, int]
) -> Trace:
    a, b = closure.own, closure.target
    while a != b:  # up to the row that carries both ends
        a, b = min(a, b), mechanism.carrier.item(max(a, b))
    # Factors wait on a stack, the first on top: (a displacement, a row or a joint; backwards).
    # The product starts and ends at the own frame, so that its translation is the gap there.
    waiting: list[tuple[str, object, bool]] = []
    waiting += [] if closure.joint is None else [("joint", closure.joint, False)]
    waiting += [("fixed", closure.before, False)]
    waiting += [("row", row, False) for row in mechanism.steps(closure.target, a)]
    waiting += [("row", row, True) for row in reversed(mechanism.steps(closure.own, a))]
    trace = Trace(closure, [closure.after], [], set(), {})
    for end in closure.own, closure.target:
        on_the_way = [joint_at[row] for row in mechanism.steps(end, a) if row in joint_at]
        trace.levels.update({joint: level for level, joint in enumerate(reversed(on_the_way))})
    while waiting:
        kind, item, backwards = waiting.pop()
        if isinstance(item, Displacement):
            trace.fixed[-1] *= item.inverse() if backwards else item
            continue
        assert isinstance(item, int)
        if kind == "joint":
            trace.moves.append((item, backwards))
            trace.fixed.append(IDENTITY)
            continue
        trace.rows.add(item)
        before = from_pair(tuple(mechanism.before[:, mechanism.layout.slot[item]].tolist()))
        factors: list[tuple[str, object, bool]] = [("fixed", before, False)]
        if item in joint_at:
            after = mechanism.joints.entries[joint_at[item]].after
            factors += [("joint", joint_at[item], False), ("fixed", after, False)]
        factors += [("row", row, True) for row in mechanism.steps(inner_of.get(item, item), item)]
        waiting += [(k, v, not back) for k, v, back in factors] if backwards else factors[::-1]
    return trace

"""A run of like booleans, such as a loop of cuts, as one batch for a kernel."""

from collections.abc import Callable, Sequence
from typing import Protocol, Self

from scenegraph.algebra.displacement import IDENTITY, Displacement
from scenegraph.solids.nodes import CsgNode, Difference, Union


class _Tree(Protocol):
    node: CsgNode
    uses: int

    @property
    def operands(self) -> Sequence[tuple[Self, Displacement]]: ...


def operands_of_run[T: _Tree](
    root: T, stays_whole: Callable[[T], bool]
) -> list[tuple[T, Displacement]]:
    """The operands of the run that `root` heads, each with its pose in the root's frame.

    So (a − b) − (c | d) gives a, b, c, d. A subtree that is used twice is not entered, nor is one
    that `stays_whole`.
    """
    batch = []
    stack = [(root, IDENTITY, type(root.node))]
    while stack:
        shape, pose, operation = stack.pop()
        joins_run = type(shape.node) is operation and shape.uses < 2 and not stays_whole(shape)
        if shape is not root and not joins_run:
            batch.append((shape, pose))
            continue
        for index in reversed(range(len(shape.operands))):
            operand, local_pose = shape.operands[index]
            is_tool = operation is Difference and index > 0
            stack.append((operand, _compose(pose, local_pose), Union if is_tool else operation))
    return batch


def _compose(outer: Displacement, inner: Displacement) -> Displacement:
    """`outer * inner`, at no cost and with no rounding if either is the identity."""
    if outer is IDENTITY:
        return inner
    if inner is IDENTITY:
        return outer
    return outer * inner

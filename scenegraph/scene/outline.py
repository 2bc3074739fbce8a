"""A hierarchy, or a kinematic tree, as text."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.scene.kinematic_chains import Chains
from scenegraph.support import arguments
from scenegraph.support.messages import printable

#: Deeper than this, a line gives its depth as a number instead of indenting further.
_MOST_INDENTS = 32


class _Line(NamedTuple):
    row: int
    level: int
    prefix: str  # what stands before its own text
    indent: str  # what stands before its children's prefixes


def outline(hierarchy: Hierarchy, depth: int | None, target: Callable[[int], str | None]) -> str:
    """A line per occurrence, down to `depth` levels below the root, with each row's `target`."""

    def described(row: int) -> str:
        mated_to = target(row)
        return _described(hierarchy, row, f"on {mated_to}" if mated_to else None)

    return _drawn(depth, described, hierarchy.children, lambda row: hierarchy.size[row] - 1)


def outline_of_chains(hierarchy: Hierarchy, depth: int | None, chains: Chains) -> str:
    """A line per occurrence, below its carrier's, with the joint between the two."""

    def described(row: int) -> str:
        joint = chains.joints.get(row)
        return _described(hierarchy, row, f"[{joint}]" if joint else None)

    def carried(row: int) -> list[int]:
        return chains.carried[row].tolist() if row in chains.carried else []

    def count_below(top: int) -> int:
        rows = [top]
        for row in rows:  # the list grows as it is walked
            rows += carried(row)
        return len(rows) - 1

    return _drawn(depth, described, carried, count_below)


def _drawn(
    depth: int | None,
    described: Callable[[int], str],
    children_of: Callable[[int], Sequence[int]],
    count_below: Callable[[int], int],
) -> str:
    """Any tree of rows, from row 0 down to `depth` levels."""
    depth = None if depth is None else arguments.integer(depth, "depth", 0)
    lines = []
    stack = [_Line(row=0, level=0, prefix="", indent="")]
    while stack:
        line = stack.pop()
        text = line.prefix + described(line.row)
        children = children_of(line.row)
        if children and line.level == depth:
            text += f" … {count_below(line.row):,} more"
        else:
            stack += [_below(line, child, child == children[-1]) for child in reversed(children)]
        lines.append(text)
    return "\n".join(lines)


def _below(parent: _Line, row: int, is_last: bool) -> _Line:
    level = parent.level + 1
    if level > _MOST_INDENTS:
        fork, stem = f"[{level}] ", ""
    elif is_last:
        fork, stem = "└── ", "    "
    else:
        fork, stem = "├── ", "│   "
    return _Line(row, level, prefix=parent.indent + fork, indent=parent.indent + stem)


def _described(hierarchy: Hierarchy, row: int, held_by: str | None) -> str:
    definition, style = hierarchy.record(row).name, hierarchy.style(row)
    name = hierarchy.name(row) if row else definition
    words = [name]
    if name != definition:
        words.append(f"({definition})")
    if held_by:
        words.append(held_by)
    words += [f"#{tag}" for tag in sorted(style.tags)]
    if not style.visible:
        words.append("[hidden]")
    return printable(" ".join(words))

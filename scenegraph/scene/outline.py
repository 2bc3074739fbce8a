"""A hierarchy as text."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from scenegraph.scene.hierarchy import Hierarchy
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
    depth = None if depth is None else arguments.integer(depth, "depth", 0)
    lines = []
    stack = [_Line(row=0, level=0, prefix="", indent="")]
    while stack:
        line = stack.pop()
        text = line.prefix + _described(hierarchy, line.row, target(line.row))
        children = hierarchy.children(line.row)
        if children and line.level == depth:
            text += f" … {hierarchy.size[line.row] - 1:,} more"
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


def _described(hierarchy: Hierarchy, row: int, target: str | None) -> str:
    definition, style = hierarchy.record(row).name, hierarchy.style(row)
    name = hierarchy.name(row) if row else definition
    words = [name]
    if name != definition:
        words.append(f"({definition})")
    if target:
        words.append(f"on {target}")
    words += [f"#{tag}" for tag in sorted(style.tags)]
    if not style.visible:
        words.append("[hidden]")
    return printable(" ".join(words))

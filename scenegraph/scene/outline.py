"""A hierarchy as text."""

from __future__ import annotations

from collections.abc import Callable

from scenegraph.scene.hierarchy import Layout
from scenegraph.support.arguments import integer
from scenegraph.support.messages import printable

#: Deeper than this, a line gives its depth as a number instead of indenting further.
_MOST_INDENTS = 32


def outline(layout: Layout, depth: int | None, target: Callable[[int], str | None]) -> str:
    """A line per occurrence, down to `depth` levels below the root, with each row's `target`."""
    depth = None if depth is None else integer(depth, "depth", 0)
    lines = []
    stack = [(0, "", "", 0)]
    while stack:
        row, branch, indent, level = stack.pop()
        children = layout.children(row)
        text = _describe(layout, row, target(row))
        if depth is not None and level >= depth and children:
            text, children = f"{text} … {layout.size[row] - 1:,} more", []
        lines.append(branch + text)
        for child in reversed(children):
            fork, stem = ("└── ", "    ") if child == children[-1] else ("├── ", "│   ")
            if level >= _MOST_INDENTS:
                fork, stem = f"[{level + 1}] ", ""
            stack.append((child, indent + fork, indent + stem, level + 1))
    return "\n".join(lines)


def _describe(layout: Layout, row: int, target: str | None) -> str:
    definition, style = layout.record(row).name, layout.style(row)
    name = layout.name(row) if row else definition
    text = name if name == definition else f"{name} ({definition})"
    text += f" on {target}" if target else ""
    text += "".join(f" #{tag}" for tag in sorted(style.tags)) + " [hidden]" * (not style.visible)
    return printable(text)

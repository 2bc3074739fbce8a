"""The size of a drawing with its blocks expanded, found without expanding them."""

from collections.abc import Callable, Hashable
from typing import NamedTuple

from scenegraph.errors import FormatError
from scenegraph.support import limits


class Contents[Block: Hashable](NamedTuple):
    """What a DXF block or an SVG element holds."""

    #: What a message calls it.
    name: str
    #: At least how many lines and arcs it has itself.
    edges: int
    #: Each block that it places, and how many times.
    placed: list[tuple[Block, int]]


def check_expansion[Block: Hashable](
    root: Block, contents_of: Callable[[Block], Contents[Block]]
) -> None:
    """Refuse a drawing in which a block places itself, or that expands beyond the limit.

    A placement counts as an edge at least, since even an empty block takes time to place.
    """
    totals: dict[Block, int] = {}
    ancestors: dict[Block, Contents[Block]] = {}
    stack = [(root, False)]
    while stack:
        block, is_leaving = stack.pop()
        if is_leaving:
            contents = ancestors.pop(block)
            placed = sum(times * max(totals[each], 1) for each, times in contents.placed)
            totals[block] = contents.edges + placed
            limits.check_edges(totals[block])
        elif block in ancestors:
            raise FormatError(f"{ancestors[block].name} contains itself")
        elif block not in totals:
            ancestors[block] = contents_of(block)
            stack.append((block, True))
            stack += [(each, False) for each, _ in ancestors[block].placed]

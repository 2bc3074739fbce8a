"""A topological sort that keeps to a preferred order, and bears cycles."""

from collections.abc import Mapping


def in_order(rows: list[int], earlier: Mapping[int, list[int]]) -> list[int]:
    """`rows`, with those that must be `earlier` than one brought forward to just before it."""
    position = {row: index for index, row in enumerate(rows)}
    done: dict[int, None] = {}
    begun = set()
    stack = rows[::-1]
    while stack:
        row = stack[-1]
        if row in begun:
            done[stack.pop()] = None
        else:
            begun.add(row)
            waiting = set(earlier.get(row, ())) - begun
            stack += sorted(waiting, key=position.__getitem__, reverse=True)
    return list(done)

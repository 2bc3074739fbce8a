"""`Layout`: the rows of a scene without their poses."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from scenegraph.errors import BadTypeError
from scenegraph.parts.attributes import Record, Style
from scenegraph.parts.definition import Part
from scenegraph.parts.materials import Material
from scenegraph.support.grouping import roots
from scenegraph.support.messages import describe, unknown
from scenegraph.support.types import Bools, Ints

if TYPE_CHECKING:
    from scenegraph.assembly.assembly import Assembly


@attrs.frozen(eq=False, slots=False)
class Layout:
    """A row per occurrence, depth first, so that a subtree is the rows `row : row + size[row]`.

    Row 0 is the root, and is its own parent. A *slot* is one node of the DAG, which many rows may
    share; slot 0 stands for the root.
    """

    parent: Ints  # per row
    size: Ints  # per row
    slot: Ints  # per row
    names: list[str]  # per slot
    styles: list[Style]  # per slot
    slot_definition: Ints  # per slot: an index into the next two
    definitions: list[Part | Assembly]  # the live objects
    records: list[Record]  # what they were when flattened

    def __len__(self) -> int:
        return len(self.parent)

    @cached_property
    def definition(self) -> Ints:
        """Each row's index into `definitions` and `records`."""
        return self.slot_definition[self.slot]

    def name(self, row: int) -> str:
        """The last step of a row's path."""
        return self.names[self.slot[row]]

    def style(self, row: int) -> Style:
        """What a row's node sets."""
        return self.styles[self.slot[row]]

    def record(self, row: int) -> Record:
        """What a row's definition was."""
        return self.records[self.slot_definition[self.slot[row]]]

    @cached_property
    def is_part(self) -> Bools:
        """Whether each row is a part."""
        return np.array([record.solid is not None for record in self.records])[self.definition]

    @cached_property
    def depth(self) -> Ints:
        """Each row's number of ancestors."""
        rows = np.arange(len(self))
        return rows - np.cumsum(np.bincount(rows + self.size))[:-1]

    @cached_property
    def paths(self) -> tuple[str, ...]:
        """Each row's path."""
        paths = [""]
        names = self.names
        for parent, slot in zip(self.parent[1:].tolist(), self.slot[1:].tolist(), strict=True):
            paths.append(f"{paths[parent]}/{names[slot]}" if parent else names[slot])
        return tuple(paths)

    def path(self, row: int) -> str:
        """One row's path."""
        steps = []
        while row and "paths" not in self.__dict__:
            steps.append(self.name(row))
            row = self.parent[row]
        return self.paths[row] if row else "/".join(reversed(steps))

    def children(self, row: int) -> list[int]:
        """The rows directly under a row."""
        found, child, end = [], row + 1, row + self.size.item(row)
        while child < end:
            found.append(child)
            child += self.size.item(child)
        return found

    @cached_property
    def _by_name(self) -> dict[int, dict[str, int]]:
        return {}

    def _descend(self, path: str) -> tuple[int, bool]:
        """The last row that exists along a path, and whether that is all of it."""
        row = 0
        for step in path.strip("/").split("/") if path.strip("/") else ():
            if row not in self._by_name:
                self._by_name[row] = {self.name(child): child for child in self.children(row)}
            if step not in self._by_name[row]:
                return row, False
            row = self._by_name[row][step]
        return row, True

    def has(self, path: str) -> bool:
        """Whether a path exists."""
        return self._descend(path)[1]

    def find(self, path: str) -> int:
        """The row of a path."""
        if not isinstance(path, str):
            raise BadTypeError(f"a path must be text, such as 'front/bolt'; got {describe(path)}")
        row, whole = self._descend(path)
        if not whole:
            near = self.paths[1:] if len(self) < 5000 else map(self.path, self.children(row)[:5000])
            raise unknown("path", path, near, repr(self.records[0].name))
        return row

    def under(self, rows: Bools) -> Bools:
        """The given rows and all their descendants."""
        starts = np.flatnonzero(rows)
        ends = np.bincount(starts + self.size[starts], minlength=len(self) + 1)[:-1]
        return np.cumsum(rows - ends) > 0

    def above(self, rows: Bools) -> Bools:
        """The given rows and all their ancestors."""
        return self._count_under(rows) > 0

    def _count_under(self, rows: Bools) -> Ints:
        before = np.concatenate([[0], np.cumsum(rows)])
        return before[np.arange(len(self)) + self.size] - before[:-1]

    @cached_property
    def visible(self) -> Bools:
        """Whether each row, and every row above it, is visible."""
        hidden = np.array([not style.visible for style in self.styles])
        return ~self.under(hidden[self.slot]) if hidden.any() else np.ones(len(self), bool)

    def tagged(self, tags: frozenset[str]) -> Bools:
        """Whether each row has any of `tags`, of its own or inherited."""
        on_node = np.array([not tags.isdisjoint(style.tags) for style in self.styles])
        on_definition = np.array([not tags.isdisjoint(record.tags) for record in self.records])
        return self.under((on_node | on_definition[self.slot_definition])[self.slot])

    @cached_property
    def materials(self) -> tuple[list[Material | None], Ints]:
        """The distinct materials, with None first, and each row's index among them."""
        return self._inherited("material")

    @cached_property
    def colors(self) -> tuple[list[str | None], Ints]:
        """The same for colours. A row with none, set or inherited, takes its material's."""
        colors, index = self._inherited("color")
        materials, material_index = self.materials
        place = {color: i for i, color in enumerate(colors)}
        fallback = [place.setdefault(m.color if m else None, len(place)) for m in materials]
        return list(place), np.where(index, index, np.array(fallback)[material_index])

    def _inherited(self, attribute: str) -> tuple[list[Any], Ints]:
        place: dict[Any, int] = {None: 0}

        def indices(holders: Iterable[Record | Style]) -> Ints:
            return np.array([place.setdefault(getattr(h, attribute), len(place)) for h in holders])

        on_node, on_definition = indices(self.styles), indices(self.records)
        own = np.where(on_node, on_node, on_definition[self.slot_definition])[self.slot]
        if len(place) > 1:
            own = own[roots(np.where(own, np.arange(len(self)), self.parent))]
        return list(place), own

    def kept(self, rows: Bools) -> Layout:
        """Only some rows, which must include the root and every ancestor of one of them."""
        new_row = np.cumsum(rows) - 1
        return attrs.evolve(
            self,
            parent=new_row[self.parent[rows]],
            size=self._count_under(rows)[rows],
            slot=self.slot[rows],
        )

    def with_parts(self, rows: Sequence[int], parts: Sequence[Part]) -> Layout:
        """The same rows, some of them now of other parts."""
        old, slot = self.slot[list(rows)].tolist(), self.slot.copy()
        slot[list(rows)] = len(self.names) + np.arange(len(old))
        place = {p: len(self.records) + i for i, p in enumerate(dict.fromkeys(parts))}
        return attrs.evolve(
            self,
            slot=slot,
            names=self.names + [self.names[s] for s in old],
            styles=self.styles + [self.styles[s] for s in old],
            slot_definition=np.array([*self.slot_definition, *(place[p] for p in parts)]),
            definitions=[*self.definitions, *place],
            records=self.records + [part._record for part in place],
        )

    def __reduce__(self) -> tuple[Any, ...]:
        from scenegraph.assembly import structure

        fields = attrs.asdict(self, recurse=False)
        return _unpickled, (structure.pack(fields.pop("definitions")), fields)


def _unpickled(definitions: tuple[Any, ...], fields: dict[str, Any]) -> Layout:
    from scenegraph.assembly import structure

    return Layout(definitions=structure.unpack(*definitions), **fields)

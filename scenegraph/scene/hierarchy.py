"""`Hierarchy`: the rows of a scene with their names and attributes, but without their poses."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import attrs
import numpy as np

from scenegraph.errors import BadTypeError
from scenegraph.parts.attributes import MISSING_GEOMETRY, Record, Style
from scenegraph.parts.definition import Definition, record_of
from scenegraph.parts.materials import Material
from scenegraph.parts.part import Part
from scenegraph.support.grouping import roots
from scenegraph.support.messages import describe, unknown
from scenegraph.support.types import Bools, Ints

#: How many paths are compared with a misspelt one.
_MOST_SUGGESTED_FROM = 5000
_MOST_REMEMBERED = 1000


class Palette[T](NamedTuple):
    """An attribute's distinct values, with None first, and each row's index among them."""

    values: list[T | None]
    by_row: Ints


@attrs.frozen(eq=False, slots=False)
class Hierarchy:
    """A row per occurrence, depth first, so that a subtree is the rows `row : row + size[row]`.

    Row 0 is the root, and is its own parent. Many rows may be occurrences of one node, and many
    nodes may place one definition, so each fact is stored once, at its own level. Node 0 stands
    for the root.
    """

    # By row
    parent: Ints
    size: Ints
    node: Ints
    # By node
    names: list[str]
    styles: list[Style]
    node_definition: Ints
    # By definition
    records: list[Record]  # the attributes at the time of flattening
    full_size: Ints  # the rows that it flattened to, before any selection
    #: The user's own objects, for `Occurrence.definition`. They may have been edited since, so a
    #: scene computes nothing from them.
    definitions: tuple[Definition, ...]
    #: How many definitions, at the end, are what cuts have left of other parts.
    cut_parts: int = 0

    def __len__(self) -> int:
        return len(self.parent)

    def __reduce__(self) -> tuple[Any, ...]:
        return Hierarchy, attrs.astuple(self, recurse=False)  # without the cached arrays

    # One row

    @property
    def root_name(self) -> str:
        """The model's name."""
        return self.records[0].name

    def name(self, row: int) -> str:
        """The last step of a row's path."""
        return self.names[self.node[row]]

    def style(self, row: int) -> Style:
        """What a row's node sets."""
        return self.styles[self.node[row]]

    def record(self, row: int) -> Record:
        """The attributes of a row's definition, its solid among them."""
        return self.records[self.node_definition[self.node[row]]]

    def children(self, row: int) -> list[int]:
        """The rows directly under a row."""
        children = []
        child, end = row + 1, row + self.size.item(row)
        while child < end:
            children.append(child)
            child += self.size.item(child)
        return children

    def subtree(self, row: int) -> slice:
        """A row and all that is under it."""
        return slice(row, row + self.size.item(row))

    def tags(self, row: int) -> frozenset[str]:
        """A row's own tags, and those of every row above it."""
        tags = set(self.record(0).tags)
        while row:
            tags.update(self.style(row).tags, self.record(row).tags)
            row = self.parent.item(row)
        return frozenset(tags)

    # Paths

    @cached_property
    def paths(self) -> tuple[str, ...]:
        """Each row's path."""
        paths, names = [""], self.names
        for parent, node in zip(self.parent[1:].tolist(), self.node[1:].tolist(), strict=True):
            paths.append(f"{paths[parent]}/{names[node]}" if parent else names[node])
        return tuple(paths)

    def path(self, row: int) -> str:
        """One row's path, without spelling all the others."""
        if "paths" in self.__dict__:
            return self.paths[row]
        steps = []
        while row:
            steps.append(self.name(row))
            row = self.parent[row]
        return "/".join(reversed(steps))

    def has(self, path: str) -> bool:
        """Whether a path exists."""
        return self._descend(path)[1]

    def find(self, path: str) -> int:
        """The row of a path."""
        if type(path) is str and (row := self._found.get(path)) is not None:
            return row
        row, exists = self._descend(path)
        if exists:
            if len(self._found) < _MOST_REMEMBERED:
                self._found[path] = row
            return row
        known: Iterable[str]
        if len(self) < _MOST_SUGGESTED_FROM:
            known = self.paths[1:]
        else:
            known = map(self.path, self.children(row)[:_MOST_SUGGESTED_FROM])
        raise unknown("path", path, known, repr(self.root_name))

    @cached_property
    def _found(self) -> dict[str, int]:
        """The rows of the first paths that were asked for. A loop asks for the same ones again."""
        return {}

    @cached_property
    def _children_by_name(self) -> dict[int, dict[str, int]]:
        """Filled for a row when a path first passes through it."""
        return {}

    def _descend(self, path: str) -> tuple[int, bool]:
        """The last row that exists along a path, and whether that is all of the path."""
        row, by_name = 0, self._children_by_name
        for step in steps_of(path):
            if row not in by_name:
                by_name[row] = {self.name(child): child for child in self.children(row)}
            if step not in by_name[row]:
                return row, False
            row = by_name[row][step]
        return row, True

    # Every row: each array is (rows,)

    @cached_property
    def definition(self) -> Ints:
        """Each row's index into `records`."""
        return self.node_definition[self.node]

    @cached_property
    def is_part(self) -> Bools:
        """Whether each row is a part."""
        return np.array([record.solid is not None for record in self.records])[self.definition]

    @cached_property
    def is_partial(self) -> Bools:
        """Whether each row is an assembly that a selection or a cut has taken something from."""
        is_partial = self.size < self.full_size[self.definition]
        if self.cut_parts:
            is_cut = self.definition >= len(self.records) - self.cut_parts
            is_partial |= self.above(is_cut) & ~self.is_part
        return is_partial

    @cached_property
    def depth(self) -> Ints:
        """Each row's number of ancestors: the rows before it whose subtrees have not ended."""
        rows = np.arange(len(self))
        ended = np.cumsum(np.bincount(rows + self.size))[:-1]
        return rows - ended

    @cached_property
    def visible(self) -> Bools:
        """Whether each row, and every row above it, is visible."""
        is_hidden = np.array([not style.visible for style in self.styles])
        return ~self.under(is_hidden[self.node]) if is_hidden.any() else np.ones(len(self), bool)

    def under(self, rows: Bools) -> Bools:
        """The given rows and all their descendants."""
        starts = np.flatnonzero(rows)
        ending_here = np.bincount(starts + self.size[starts], minlength=len(self) + 1)[:-1]
        open_subtrees = np.cumsum(rows - ending_here)
        return open_subtrees > 0

    def above(self, rows: Bools) -> Bools:
        """The given rows and all their ancestors."""
        return self._count_in_subtrees(rows) > 0

    def _count_in_subtrees(self, rows: Bools) -> Ints:
        count_before = np.concatenate([[0], np.cumsum(rows)])
        return count_before[np.arange(len(self)) + self.size] - count_before[:-1]

    def tagged(self, tags: frozenset[str]) -> Bools:
        """Whether each row has any of `tags`, of its own or inherited."""
        on_node = np.array([not tags.isdisjoint(style.tags) for style in self.styles])
        on_definition = np.array([not tags.isdisjoint(record.tags) for record in self.records])
        return self.under((on_node | on_definition[self.node_definition])[self.node])

    @cached_property
    def lacks_geometry(self) -> Bools:
        """Whether each row's own definition has the tag `MISSING_GEOMETRY`."""
        by_definition = np.array([MISSING_GEOMETRY in record.tags for record in self.records])
        return by_definition[self.definition]

    @cached_property
    def materials(self) -> Palette[Material]:
        """Each row's material, set or inherited."""
        return self._inherited("material")

    @cached_property
    def colors(self) -> Palette[str]:
        """Each row's colour, set or inherited, or else its material's."""
        colors, materials = self._inherited("color"), self.materials
        number_of = {color: number for number, color in enumerate(colors.values)}
        of_material = [
            number_of.setdefault(material.color if material else None, len(number_of))
            for material in materials.values
        ]
        fallback = np.array(of_material)[materials.by_row]
        return Palette(list(number_of), np.where(colors.by_row > 0, colors.by_row, fallback))

    def _inherited(self, attribute: str) -> Palette[Any]:
        """A row takes its node's value, or else its definition's, or else its parent's."""
        number_of: dict[Any, int] = {None: 0}

        def numbered(holders: Iterable[Record | Style]) -> Ints:
            values = (getattr(holder, attribute) for holder in holders)
            return np.array([number_of.setdefault(value, len(number_of)) for value in values])

        on_node = numbered(self.styles)
        on_definition = numbered(self.records)[self.node_definition]
        by_row = np.where(on_node > 0, on_node, on_definition)[self.node]
        if len(number_of) > 1:
            nearest_set = roots(np.where(by_row > 0, np.arange(len(self)), self.parent))
            by_row = by_row[nearest_set]
        return Palette(list(number_of), by_row)

    # New hierarchies

    def kept(self, rows: Bools) -> Hierarchy:
        """Only some rows, which must include the root and every ancestor of one of them."""
        new_row = np.cumsum(rows) - 1
        return attrs.evolve(
            self,
            parent=new_row[self.parent[rows]],
            size=self._count_in_subtrees(rows)[rows],
            node=self.node[rows],
        )

    def with_cut_parts(self, parts: Mapping[int, Part]) -> Hierarchy:
        """The same rows, with what cuts have left of some. Each of those gets a node of its own."""
        rows = list(parts)
        old_nodes = self.node[rows].tolist()
        node = self.node.copy()
        node[rows] = len(self.names) + np.arange(len(rows))
        new_parts = list(dict.fromkeys(parts.values()))
        number_of = {part: len(self.records) + i for i, part in enumerate(new_parts)}
        placed = np.array([number_of[part] for part in parts.values()], np.intp)
        return attrs.evolve(
            self,
            node=node,
            names=self.names + [self.names[old] for old in old_nodes],
            styles=self.styles + [self.styles[old] for old in old_nodes],
            node_definition=np.concatenate([self.node_definition, placed]),
            records=self.records + [record_of(part) for part in new_parts],
            full_size=np.concatenate([self.full_size, np.ones(len(new_parts), np.intp)]),
            # Flattening gave a subclass of tuple that knows how to pickle definitions.
            definitions=type(self.definitions)([*self.definitions, *new_parts]),
            cut_parts=self.cut_parts + len(new_parts),
        )


def steps_of(path: str) -> list[str]:
    """The names along a path. Slashes at its ends do not count."""
    if not isinstance(path, str):
        raise BadTypeError(f"a path must be text, such as 'front/bolt'; got {describe(path)}")
    inner = path.strip("/")
    return inner.split("/") if inner else []

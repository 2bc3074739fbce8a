"""Expanding the graph of definitions to a row per occurrence.

Each definition is walked once. The rows of a further instance are an array copy of the first's.
"""

from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from scenegraph.algebra.displacement import IDENTITY
from scenegraph.assembly.copying import Definitions
from scenegraph.assembly.structure import BaseAssembly, BaseNode, Chain
from scenegraph.parts.attributes import PLAIN
from scenegraph.parts.definition import Definition, record_of
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.support import limits
from scenegraph.support.types import Ints


@attrs.frozen(eq=False, slots=False)
class Expansion:
    """A hierarchy, and the live objects that its numbers stand for. No scene holds these."""

    hierarchy: Hierarchy
    nodes: list[BaseNode]  # the first stands for the root
    assemblies: list[BaseAssembly]
    #: (nodes,): how many rows after its parent each node stands, the same in every instance.
    rows_after_parent: Ints

    @cached_property
    def number_of(self) -> dict[BaseNode, int]:
        """Each node's number."""
        return dict(zip(self.nodes, range(len(self.nodes)), strict=True))

    @cached_property
    def definitions_by_id(self) -> dict[int, Definition]:
        """All that the model is made of."""
        return {id(definition): definition for definition in self.hierarchy.definitions}

    def offset(self, chain: Chain) -> int:
        """How many rows after an assembly's own the end of a chain in it stands."""
        return sum(self.rows_after_parent.item(self.number_of[node]) for node in chain)


class _Repeat(NamedTuple):
    """A further instance of an assembly, whose contents repeat those of its first."""

    first_row: int
    row: int
    size: int


class _Walk:
    """A depth-first walk that enters each assembly only the first time it is met."""

    def __init__(self, root: BaseAssembly) -> None:
        # By definition, in the order met
        self.number_of: dict[Definition, int] = {root: 0}
        self.first_rows = [0]
        self.sizes = [1]
        # By node, in the order met
        self.nodes = [BaseNode(root, IDENTITY, PLAIN, None)]
        self.node_definitions = [0]
        self.node_rows = [0]
        self.node_parent_rows = [0]

        self.assemblies = [root]
        self.repeats: list[_Repeat] = []
        self.row_count = self._walk(root)

    def _walk(self, root: BaseAssembly) -> int:
        """Fill the tables, and return the number of rows."""
        sizes, first_rows, number_of = self.sizes, self.first_rows, self.number_of
        nodes, definitions = self.nodes, self.node_definitions
        rows, parent_rows = self.node_rows, self.node_parent_rows
        row = 1
        # Each assembly that the walk is inside, by number, with the nodes that are still to come.
        stack = [(0, iter(root._nodes))]
        while stack:
            owner, remaining = stack[-1]
            parent_row = first_rows[owner]
            for node in remaining:
                definition = node._definition
                number = number_of.setdefault(definition, len(sizes))
                nodes.append(node)
                definitions.append(number)
                rows.append(row)
                parent_rows.append(parent_row)
                if number == len(sizes):  # met for the first time
                    sizes.append(1)
                    first_rows.append(row)
                    if isinstance(definition, BaseAssembly):
                        self.assemblies.append(definition)
                        stack.append((number, iter(definition._nodes)))
                        row += 1
                        break
                elif sizes[number] > 1:
                    self.repeats.append(_Repeat(first_rows[number], row, sizes[number]))
                row += sizes[number]
            else:
                sizes[owner] = row - parent_row
                stack.pop()
        return row


def expand(root: BaseAssembly) -> Expansion:
    """The rows of an assembly, as it is now."""
    walk = _Walk(root)
    limits.require_at_most(walk.row_count - 1, limits.OCCURRENCES, "occurrences", repr(root.name))
    node = np.empty(walk.row_count, np.intp)
    node_rows = np.array(walk.node_rows)
    node[node_rows] = np.arange(len(walk.nodes))
    for repeat in walk.repeats:
        contents = node[repeat.first_row + 1 : repeat.first_row + repeat.size]
        node[repeat.row + 1 : repeat.row + repeat.size] = contents

    rows_after_parent = node_rows - walk.node_parent_rows
    node_definition = np.array(walk.node_definitions)
    full_size = np.array(walk.sizes)
    hierarchy = Hierarchy(
        parent=np.arange(walk.row_count) - rows_after_parent[node],
        size=full_size[node_definition][node],
        node=node,
        names=[each._name for each in walk.nodes],
        styles=[each._style for each in walk.nodes],
        node_definition=node_definition,
        records=[record_of(definition) for definition in walk.number_of],
        full_size=full_size,
        definitions=Definitions(walk.number_of),
    )
    return Expansion(hierarchy, walk.nodes, walk.assemblies, rows_after_parent)

"""A model as a bill of materials sees it: distinct items, and how many of each another holds."""

from collections import Counter
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from scenegraph.assembly.assembly import Assembly
from scenegraph.parts.attributes import Record
from scenegraph.parts.definition import record_of
from scenegraph.parts.materials import Material
from scenegraph.reports.stated_mass import stated_but_partial
from scenegraph.scene.hierarchy import Hierarchy


class Use(NamedTuple):
    """An item in one material."""

    item: int  # its index in the list of items
    material: Material | None


class Item(NamedTuple):
    """A part or an assembly. In a list of items each comes after all that it holds."""

    record: Record
    #: How many it directly holds of each item, by the material that the node sets.
    contents: dict[Use, int]


def with_equal_hardware_merged(items: list[Item]) -> list[Item]:
    """The same list, in which all that hold some equal hardware hold its first item.

    That item loses its own material, which each holder then gives it, as a node would.
    """
    first = first_equal_items(items)
    stand_in: dict[int, Use] = {}  # for each item of hardware
    merged = []
    for index, (record, contents) in enumerate(items):
        if record.standard is not None and index < len(items) - 1:
            stand_in[index] = Use(first[index], record.material)
            record = record._replace(material=None)
        counts: Counter[Use] = Counter()
        for (item, on_node), count in contents.items():
            same, own_material = stand_in.get(item, (item, None))
            counts[Use(same, on_node or own_material)] += count
        merged.append(Item(record, counts))
    return merged


def first_equal_items(items: list[Item]) -> list[int]:
    """For each item of hardware, the index of the first that equals it; for any other, its own."""
    first_of: dict[Hashable, int] = {}
    indices = []
    for index, (record, _) in enumerate(items):
        identity: Hashable = index
        if record.standard is not None:
            fields = frozenset(record.fields.items())
            identity = record.standard, record.name, record.part_number, record.mass, fields
        indices.append(first_of.setdefault(identity, index))
    return indices


def items_of_assembly(root: Assembly) -> list[Item]:
    """An item for each definition, with the root last."""
    definitions = [*root.definitions(), root]
    index_of = {definition: index for index, definition in enumerate(definitions)}
    items = []
    for definition in definitions:
        contents = {}
        if isinstance(definition, Assembly):
            counts = Counter((index_of[node.definition], node.material) for node in definition)
            contents = {Use(*use): count for use, count in counts.items()}
        items.append(Item(record_of(definition), contents))
    return items


def items_of_hierarchy(hierarchy: Hierarchy) -> tuple[list[Item], list[int]]:
    """An item for each kind of row, with the root last; and the index of each row's item.

    A selection may have left the occurrences of one definition unalike. So rows are one item only
    if they have the same contents too.
    """
    is_partial = stated_but_partial(hierarchy)
    definition_of = hierarchy.definition.tolist()
    parent_of = hierarchy.parent.tolist()
    # Materials go by number in the loop over rows, because hashing one is slow.
    number_of: dict[Material | None, int] = {}
    by_node = [number_of.setdefault(style.material, len(number_of)) for style in hierarchy.styles]
    material_of = np.array(by_node)[hierarchy.node].tolist()
    materials = list(number_of)

    items: list[Item] = []
    item_of_row = [0] * len(hierarchy)
    index_of: dict[Hashable, int] = {}
    children_of: dict[int, list[tuple[int, int]]] = {}  # (item, material), the last child first
    no_counts: Counter[tuple[int, int]] = Counter()  # shared by the rows that have no children
    for row in reversed(range(len(hierarchy))):
        identity: Hashable = definition_of[row]
        counts = no_counts
        if row in children_of:
            counts = Counter(reversed(children_of.pop(row)))
            identity = (identity, frozenset(counts.items()))
        if identity not in index_of:
            index_of[identity] = len(items)
            record = hierarchy.records[definition_of[row]]
            if is_partial[row]:
                record = record._replace(mass=None)
            contents = {
                Use(item, materials[material]): count for (item, material), count in counts.items()
            }
            items.append(Item(record, contents))
        children_of.setdefault(parent_of[row], []).append((index_of[identity], material_of[row]))
        item_of_row[row] = index_of[identity]
    return items, item_of_row

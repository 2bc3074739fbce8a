"""The bill of materials, counted on the graph of definitions without expanding it."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from scenegraph.assembly.convert import Model, as_arrays, as_assembly
from scenegraph.errors import BadValueError
from scenegraph.parts.materials import Material, MaterialLike, grams_of
from scenegraph.reports.bom_items import (
    Item,
    Use,
    first_equal_items,
    items_of_assembly,
    items_of_hierarchy,
    with_equal_hardware_merged,
)
from scenegraph.reports.bom_table import Bom, BomRow
from scenegraph.reports.density import default_material, grams_by_density, material_or_default
from scenegraph.reports.weights import WEIGHED_CAPPED
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.scene.scene import Scene
from scenegraph.solids.solid import shape_of
from scenegraph.support.messages import listing, warn
from scenegraph.support.read_only_dict import ReadOnlyDict
from scenegraph.support.types import Ints

#: An indented list repeats a sub-assembly under each parent, so it can outgrow any memory.
MOST_ROWS = 1_000_000


def bom(model: Model, *, indented: bool = False, material: MaterialLike | None = None) -> Bom:
    """What a model is made from, hidden parts included: a row for each part in each material.

    The flat list has the most numerous first. An assembly with a stated mass is taken as bought
    whole, and is one row. `indented` lists every sub-assembly, with its contents after it.
    `material` is for the parts that have no density. Equal parts from `hardware` share a row.
    """
    default = default_material(material)
    if isinstance(model, Scene):
        items, _ = items_of_hierarchy(as_arrays(model).hierarchy)
    else:
        items = items_of_assembly(as_assembly(model))
    product = _ProductStructure(with_equal_hardware_merged(items), default)
    rows = product.indented_rows() if indented else product.flat_rows()
    return Bom(product.name, tuple(rows), product.masses[product.root], indented)


class Itemized(NamedTuple):
    """A scene's flat bill of materials, and how the scene's rows stand to it."""

    bill: Bom
    #: (rows,): a number that rows share if they are the same part or assembly, in one material.
    kind: Ints
    #: (rows,): the index of each row's line in the bill, or −1 if its kind has none.
    line: Ints


def itemized(hierarchy: Hierarchy) -> Itemized:
    """What `bom` gives for a scene, with the line that counts each of its rows."""
    items, item_of_row = items_of_hierarchy(hierarchy)
    product = _ProductStructure(with_equal_hardware_merged(items), None)
    bill = Bom(product.name, tuple(product.flat_rows()), product.masses[product.root], False)

    first, materials = first_equal_items(items), hierarchy.materials
    pairs = np.column_stack([np.take(first, item_of_row), materials.by_row])  # (rows, 2)
    distinct, kind = np.unique(pairs, axis=0, return_inverse=True)
    line_of = {use: line for line, use in enumerate(product.ordered_uses())}
    lines = [line_of.get(Use(item, materials.values[n]), -1) for item, n in distinct.tolist()]
    return Itemized(bill, kind.ravel(), np.take(lines, kind.ravel()))


class _Line(NamedTuple):
    """A use at one place in the list. The other fields are those of `BomRow`."""

    use: Use
    quantity: int
    total_quantity: int
    level: int


class _ProductStructure:
    """Every item in every material that it ends up with, counted and weighed."""

    def __init__(self, items: list[Item], default: Material | None) -> None:
        self.items = items
        self.default = default
        self.name = items[-1].record.name
        self.root = Use(len(items) - 1, items[-1].record.material)
        #: What one of each use directly holds. A use comes before all that it holds.
        self.contents: dict[Use, dict[Use, int]] = {}
        #: How many of each use to order: none of what comes inside a bought assembly.
        self.quantities: dict[Use, int] = {}
        #: The grams in one of each use, or None if that is unknown.
        self.masses: dict[Use, float | None] = {}
        #: The names of the parts that were weighed with their holes capped.
        self.capped: dict[str, None] = {}

        self._count_from_the_root_down()
        for use in reversed(self.contents):
            self.masses[use] = self._mass(use)
        if self.capped:
            warn(f"{WEIGHED_CAPPED}: {listing(self.capped)}")

    def ordered_uses(self) -> list[Use]:
        """Each thing to order, the most numerous first."""
        uses = [
            use
            for use, quantity in reversed(self.quantities.items())
            if quantity and use != self.root and _is_ordered(self.items[use.item])
        ]
        return sorted(
            uses, key=lambda use: (-self.quantities[use], self.items[use.item].record.name)
        )

    def flat_rows(self) -> list[BomRow]:
        """A row for each of `ordered_uses`."""
        counts = [(use, self.quantities[use]) for use in self.ordered_uses()]
        return [self._row(_Line(use, count, count, level=1)) for use, count in counts]

    def indented_rows(self) -> list[BomRow]:
        """A row for each use under each of its parents, depth first, without the root."""
        self._require_few_enough_rows()
        rows = []
        stack = [_Line(self.root, quantity=1, total_quantity=1, level=0)]
        while stack:
            line = stack.pop()
            rows.append(self._row(line))
            for child, quantity in reversed(self.contents[line.use].items()):
                stack.append(_Line(child, quantity, quantity * line.total_quantity, line.level + 1))
        return rows[1:]

    def _count_from_the_root_down(self) -> None:
        """Fill `contents` and `quantities`. An item is visited after all those that hold it."""
        by_material: list[Counter[Material | None]] = [Counter() for _ in self.items]
        by_material[self.root.item][self.root.material] = 1
        for item in reversed(range(len(self.items))):
            is_bought = item != self.root.item and self.items[item].record.mass is not None
            for material, quantity in by_material[item].items():
                use = Use(item, material)
                contents = self._contents_of(use)
                self.contents[use] = contents
                self.quantities[use] = quantity
                to_assemble = 0 if is_bought else quantity
                for child, count in contents.items():
                    by_material[child.item][child.material] += count * to_assemble

    def _contents_of(self, use: Use) -> dict[Use, int]:
        """What a use directly holds, each in the material that it has there."""
        contents: dict[Use, int] = {}
        for (item, on_node), count in self.items[use.item].contents.items():
            record = self.items[item].record
            material = on_node or record.material or use.material
            if record.solid is not None and record.mass is None:
                material = material_or_default(material, self.default)
            child = Use(item, material)
            contents[child] = contents.get(child, 0) + count
        return contents

    def _mass(self, use: Use) -> float | None:
        """The grams in one of a use whose contents are weighed already; None if unknown."""
        record = self.items[use.item].record
        if record.mass is not None:
            return grams_of(record.mass)
        if record.solid is None:
            return self._mass_of_contents(use)
        # The material is asked first, so that a solid is not evaluated in vain.
        if use.material is None or use.material.density is None:
            return None
        enclosure = shape_of(record.solid).enclosure()
        if not enclosure.is_closed:
            return None
        if not record.solid.is_closed:
            self.capped[record.name] = None
        return grams_by_density(enclosure.solid.volume(), use.material)

    def _mass_of_contents(self, use: Use) -> float | None:
        subtotals = []
        for child, count in self.contents[use].items():
            mass = self.masses[child]
            if mass is None:
                return None
            subtotals.append(mass * count)
        return sum(subtotals, 0.0)

    def _row(self, line: _Line) -> BomRow:
        use = line.use
        record = self.items[use.item].record
        return BomRow(
            name=record.name,
            quantity=line.quantity,
            total_quantity=line.total_quantity,
            part_number=record.part_number,
            material=use.material.name if use.material else None,
            mass=self.masses[use],
            fields=ReadOnlyDict(record.fields),
            level=line.level,
            is_part=record.solid is not None,
        )

    def _require_few_enough_rows(self) -> None:
        rows_under: dict[Use, int] = {}
        for use, contents in reversed(self.contents.items()):
            count = sum(1 + rows_under[child] for child in contents)
            rows_under[use] = min(count, MOST_ROWS + 1)
        if rows_under[self.root] > MOST_ROWS:
            raise BadValueError(
                f"the indented list of {self.name!r} would have over {MOST_ROWS:,} rows; "
                "use the flat one"
            )


def _is_ordered(item: Item) -> bool:
    """Whether this is a line of the flat list: a part, or an assembly that is bought whole."""
    record = item.record
    if record.solid is not None:
        return True
    if item.contents:
        return record.mass is not None
    # Of the empty assemblies, grease is ordered and a bare frame is not.
    has_mass = record.mass is not None and grams_of(record.mass) > 0
    return has_mass or record.part_number is not None

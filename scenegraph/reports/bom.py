"""The bill of materials, counted on the graph of definitions without expanding it."""

from __future__ import annotations

from collections import Counter
from types import MappingProxyType
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.convert import Model, as_assembly
from scenegraph.errors import BadValueError
from scenegraph.parts.attributes import Record
from scenegraph.parts.definition import record_of
from scenegraph.parts.materials import Inertial, Material, MaterialLike
from scenegraph.reports import weights
from scenegraph.reports.bom_table import Bom, BomRow
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.solids.solid import shape_of

#: An indented list repeats a sub-assembly under each parent, so it can outgrow any memory.
MOST_ROWS = 1_000_000

#: An item's place in the list of items, and a material that it is given.
_Use: TypeAlias = tuple[int, Material | None]


class _Item(NamedTuple):
    """A definition, and how many it directly holds of each item, by the nodes' materials."""

    record: Record
    contents: dict[_Use, int]


def bom(model: Model, *, indented: bool = False, material: MaterialLike | None = None) -> Bom:
    """What a model is made from, hidden parts included: a row for each part in each material.

    The flat list has the most numerous first. An assembly with a stated mass is taken as bought
    whole, and is one row. `indented` lists every sub-assembly, with its contents after it.
    `material` is for the parts that have no density.
    """
    default = weights.default_material(material)
    items = _of_scene(model) if isinstance(model, Scene) else _of_assembly(as_assembly(model))
    root: _Use = len(items) - 1, items[-1].record.material

    # From the root down: what each use holds, with materials inherited, and how many to order.
    holds: dict[_Use, Counter[_Use]] = {}
    wanted: list[Counter[Material | None]] = [Counter() for _ in items]
    wanted[-1][root[1]] = 1
    for index in reversed(range(len(items))):
        record, contents = items[index]
        opened = index == root[0] or record.mass is None
        for inherited, count in wanted[index].items():
            inside = holds.setdefault((index, inherited), Counter())
            for (child, on_node), number in contents.items():
                made_of = on_node or items[child].record.material or inherited
                if items[child].record.solid and items[child].record.mass is None:
                    made_of = made_of if made_of and made_of.density else default or made_of
                inside[child, made_of] += number
                wanted[child][made_of] += number * count * opened

    masses: dict[_Use, float | None] = {}
    for use in reversed(holds):
        inner = [(masses[child], number) for child, number in holds[use].items()]
        masses[use] = _mass(items[use[0]].record, use[1], inner)

    def row(use: _Use, quantity: int, total: int, level: int) -> BomRow:
        record = items[use[0]].record
        return BomRow(
            name=record.name,
            quantity=quantity,
            total_quantity=total,
            part_number=record.part_number,
            material=use[1].name if use[1] else None,
            mass=masses[use],
            fields=MappingProxyType(record.fields),
            level=level,
            is_part=record.solid is not None,
        )

    rows = []
    if indented:
        _require_listable(holds, root, items[-1].record.name)
        stack = [(root, 1, 1, 0)]
        while stack:
            use, _, total, level = entry = stack.pop()
            rows.append(row(*entry))
            stack += [(child, n, n * total, level + 1) for child, n in reversed(holds[use].items())]
        del rows[0]
    else:
        for use in holds:
            count = wanted[use[0]][use[1]]
            if count and use != root and _is_ordered(items[use[0]]):
                rows.append(row(use, count, count, 1))
        rows.reverse()
        rows.sort(key=lambda row: (-row.quantity, row.name))
    return Bom(items[-1].record.name, tuple(rows), masses[root], indented)


def _is_ordered(item: _Item) -> bool:
    """Whether this is a line of the flat list: a part, or an assembly that is bought whole."""
    record = item.record
    if record.solid is not None:
        return True
    if item.contents:
        return record.mass is not None
    return bool(record.part_number or _mass(record, None, []))  # grease is, a bare frame is not


def _mass(
    record: Record, material: Material | None, contents: list[tuple[float | None, int]]
) -> float | None:
    if record.mass is not None:
        return record.mass.mass if isinstance(record.mass, Inertial) else record.mass
    if record.solid is None:
        known = [mass * number for mass, number in contents if mass is not None]
        return sum(known, 0.0) if len(known) == len(contents) else None
    if material is None or material.density is None or not record.solid.is_closed:
        return None
    return shape_of(record.solid).mesh().volume() * material.density * weights.PER_MM3


def _require_listable(holds: dict[_Use, Counter[_Use]], root: _Use, name: str) -> None:
    lines: dict[_Use, int] = {}
    for use in reversed(holds):
        lines[use] = min(sum(1 + lines[child] for child in holds[use]), MOST_ROWS + 1)
    if lines[root] > MOST_ROWS:
        raise BadValueError(
            f"the indented list of {name!r} would have over {MOST_ROWS:,} rows; use the flat one"
        )


def _of_assembly(root: Assembly) -> list[_Item]:
    """Every definition, each after all that it holds."""
    place = {definition: i for i, definition in enumerate([*root.definitions(), root])}
    return [
        _Item(
            record_of(definition),
            Counter((place[n.definition], n.material) for n in definition)
            if isinstance(definition, Assembly)
            else {},
        )
        for definition in place
    ]


def _of_scene(scene: Scene) -> list[_Item]:
    """The same from a snapshot, where a selection may have left instances unalike."""
    layout = arrays_of(scene).hierarchy
    stated = np.array([record.mass is not None for record in layout.records])[layout.definition]
    partial = weights.partly_selected(scene, stated)
    definitions, parents = layout.definition.tolist(), layout.parent.tolist()
    materials: dict[Material | None, int] = {}
    on_slot = [materials.setdefault(style.material, len(materials)) for style in layout.styles]
    on_row, by_number = np.array(on_slot)[layout.node].tolist(), list(materials)
    items: list[_Item] = []
    place: dict[Any, int] = {}
    children: dict[int, list[tuple[int, int]]] = {}
    for row in reversed(range(len(layout))):
        inside = Counter(reversed(children.pop(row))) if row in children else None
        key = (definitions[row], frozenset(inside.items())) if inside else definitions[row]
        if key not in place:
            place[key] = len(items)
            record = layout.records[definitions[row]]
            contents = {(item, by_number[m]): n for (item, m), n in (inside or {}).items()}
            items.append(_Item(record._replace(mass=None) if partial[row] else record, contents))
        children.setdefault(parents[row], []).append((place[key], on_row[row]))
    return items

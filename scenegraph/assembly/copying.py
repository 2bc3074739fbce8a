"""Copies and pickles of definitions, at any depth, that keep what is shared."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

from scenegraph.algebra.displacement import Displacement
from scenegraph.assembly.contents import (
    Contents,
    CouplingEntry,
    LoopEntry,
    NodeEntry,
    contents_of,
    fill,
)
from scenegraph.assembly.nesting import contents_first
from scenegraph.assembly.structure import BaseAssembly
from scenegraph.parts.attributes import Record
from scenegraph.parts.definition import Definition, record_of, set_record
from scenegraph.parts.part import Part, part_from_record
from scenegraph.solids import shape
from scenegraph.solids.solid import operand_of, placed, shape_of

A = TypeVar("A", bound=BaseAssembly)


def copy(root: A, *, deep: bool) -> A:
    """A new assembly with its own nodes. With `deep`, every definition under it is new too."""
    twins: dict[Definition, Any] = {}
    for old in contents_first([root]) if deep else [root]:
        if isinstance(old, BaseAssembly):
            kind: Any = type(old)  # a user's subclass is kept
            new = twins[old] = kind(old.name)
            set_record(new, record_of(old))
            fill(new, contents_of(old, lambda definition: twins.get(definition, definition)))
        else:
            twins[old] = part_from_record(record_of(old))
    return twins[root]


class Definitions(tuple[Definition, ...]):
    """An assembly, then other definitions. They are pickled together, as flat tables."""

    __slots__ = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpacked, (_packed(self),)


class _PackedPart(NamedTuple):
    record: Record  # without its solid
    displacement: Displacement  # of its solid


class _PackedAssembly(NamedTuple):
    record: Record
    #: The fields of its `NodeEntry`s, as columns, which pickle faster. A definition is a place.
    node_columns: list[tuple[Any, ...]]
    loops: list[LoopEntry]
    couplings: list[CouplingEntry]


class _Packed(NamedTuple):
    new_assembly: Callable[[Record], BaseAssembly]
    shapes: Any  # of the parts, in order
    table: list[_PackedPart | _PackedAssembly]  # each after all that it contains
    roots: list[int]


def _packed(roots: Sequence[Definition]) -> _Packed:
    place_of = {definition: place for place, definition in enumerate(contents_first(roots))}
    table: list[_PackedPart | _PackedAssembly] = []
    shapes = []
    for definition in place_of:
        record = record_of(definition)
        if isinstance(definition, Part):
            shapes.append(shape_of(definition.solid))
            displacement = operand_of(definition.solid).displacement
            table.append(_PackedPart(record._replace(solid=None), displacement))
        elif isinstance(definition, BaseAssembly):
            contents = contents_of(definition, place_of.__getitem__)
            columns = list(zip(*contents.nodes, strict=True))
            table.append(_PackedAssembly(record, columns, contents.loops, contents.couplings))
    assert isinstance(roots[0], BaseAssembly)
    places = [place_of[root] for root in roots]
    return _Packed(roots[0]._new_assembly, shape.pack(shapes), table, places)


def _unpacked(packed: _Packed) -> Definitions:
    shapes = iter(shape.unpack(*packed.shapes))
    made: list[Definition] = []
    for entry in packed.table:
        if isinstance(entry, _PackedPart):
            solid = placed(next(shapes), entry.displacement)
            made.append(part_from_record(entry.record._replace(solid=solid)))
        else:
            assembly = packed.new_assembly(entry.record)
            nodes = [
                NodeEntry(name, made[place], *others)
                for name, place, *others in zip(*entry.node_columns, strict=True)
            ]
            fill(assembly, Contents(nodes, entry.loops, entry.couplings))
            made.append(assembly)
    return Definitions(made[place] for place in packed.roots)

"""Copies and pickles of definitions, at any depth, that keep what is shared."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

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


def shallow_copy[A: BaseAssembly](root: A) -> A:
    """A new assembly with its own nodes, which place the same definitions."""
    return _twin(root, lambda definition: definition)


def deep_copies(roots: Sequence[Definition], memo: dict[int, Any]) -> list[Any]:
    """New definitions all the way down. `memo` holds those made so far, as in `copy.deepcopy`."""
    for old in contents_first(roots):
        if id(old) in memo:
            continue
        if isinstance(old, BaseAssembly):
            memo[id(old)] = _twin(old, lambda definition: memo[id(definition)])
        else:
            memo[id(old)] = part_from_record(record_of(old))
    return [memo[id(root)] for root in roots]


def _twin[A: BaseAssembly](old: A, stand_in: Callable[[Definition], Definition]) -> A:
    kind: Any = type(old)  # a user's subclass is kept
    new = kind(old.name)
    set_record(new, record_of(old))
    fill(new, contents_of(old, stand_in))
    return new


class Definitions(tuple[Definition, ...]):
    """An assembly, then other definitions. They are pickled together, as flat tables."""

    __slots__ = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpacked, (_packed(self),)

    def __deepcopy__(self, memo: dict[int, Any]) -> Definitions:
        return Definitions(deep_copies(self, memo))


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

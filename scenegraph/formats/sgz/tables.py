"""What the archive's tables hold for a model, and the limits on how much they may stand for."""

from typing import NamedTuple

from scenegraph.assembly.assembly import Assembly
from scenegraph.formats.sgz import shapes
from scenegraph.parts.part import Part
from scenegraph.solids.shape import Shape, operands_first
from scenegraph.solids.solid import shape_of
from scenegraph.support import limits


class Tables(NamedTuple):
    """In each list, an entry comes after all that it refers to. The root is the last definition."""

    shapes: list[Shape]
    definitions: list[Part | Assembly]


def tables_of(root: Assembly) -> Tables:
    """All that an assembly uses. The order follows from that of its nodes, and nothing else."""
    definitions = [*root.definitions(), root]
    tops = [shape_of(each.solid) for each in definitions if isinstance(each, Part)]
    return Tables(list(operands_first(tops)), definitions)


def require_within_limits(tables: Tables) -> None:
    """Count what the tables stand for, without expanding them, and stop at the first excess."""
    shapes.require_within_limits(tables.shapes)
    occurrences_in: dict[Part | Assembly, int] = {}
    for definition in tables.definitions:
        nodes = () if isinstance(definition, Part) else definition
        occurrences_in[definition] = sum(1 + occurrences_in[node.definition] for node in nodes)
        limits.check_occurrences(occurrences_in[definition])

"""From a scene back to an assembly."""

from collections.abc import Hashable

from scenegraph.algebra.displacement import pair_of
from scenegraph.algebra.displacements import from_pairs
from scenegraph.assembly import contents
from scenegraph.assembly.assembly import Assembly, assembly_from_record
from scenegraph.assembly.contents import NodeEntry
from scenegraph.parts.part import Part, part_from_record
from scenegraph.scene.scene_arrays import SceneArrays


def fixed_assembly(scene: SceneArrays) -> Assembly:
    """New definitions for a scene's rows, fixed in their poses. Like instances share one."""
    hierarchy = scene.hierarchy
    local = list(from_pairs(scene.local))
    node_of, definition_of = hierarchy.node.tolist(), hierarchy.definition.tolist()
    made_for: dict[int, Part | Assembly] = {}  # by row
    distinct: dict[Hashable, Part | Assembly] = {}

    def likeness(child: int) -> Hashable:
        # A mated node's pose is derived from world poses, so its instances differ by rounding.
        pose = tuple(round(value, 9) for value in pair_of(local[child]))
        return (node_of[child], made_for[child]), pose

    def new_definition(row: int, children: list[int]) -> Part | Assembly:
        record = hierarchy.record(row)
        if record.solid is not None:
            return part_from_record(record)
        if hierarchy.is_partial[row]:  # the stated mass was that of the whole
            record = record._replace(mass=None)
        assembly = assembly_from_record(record)
        for child in children:
            name, style = hierarchy.name(child), hierarchy.style(child)
            contents.add_node(assembly, NodeEntry(name, made_for[child], local[child], style))
        return assembly

    for row in reversed(range(len(scene))):  # so that each comes after its children
        children = hierarchy.children(row)
        key = definition_of[row], tuple(map(likeness, children))
        if key not in distinct:
            distinct[key] = new_definition(row, children)
        made_for[row] = distinct[key]
    root = made_for[0]
    assert isinstance(root, Assembly)
    return root

"""Any model as an assembly or as a scene."""

from __future__ import annotations

from typing import Any, TypeAlias

from scenegraph.algebra.displacement import pair_of
from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.node import Node
from scenegraph.errors import BadTypeError
from scenegraph.parts.definition import Part
from scenegraph.scene.scene import Scene
from scenegraph.solids.solid import Solid, shape_of
from scenegraph.support.messages import describe

Model: TypeAlias = Solid | Part | Assembly | Scene


def as_assembly(model: Model) -> Assembly:
    """An assembly as it is; a scene fixed in its pose; a part or a solid as the only node."""
    if isinstance(model, Assembly):
        return model
    if isinstance(model, Scene):
        return model.to_assembly()
    if not isinstance(model, Part):
        try:
            solid = Solid.from_mesh(model)
        except BadTypeError:
            raise BadTypeError(
                f"model must be a Solid, Part, Assembly or Scene, got {describe(model)}"
                + ("; read a file with sg.load" if isinstance(model, str) else "")
            ) from None
        model = Part(shape_of(solid).name or "solid", solid)
    assembly = Assembly(model.name)
    assembly.add(model)
    return assembly


def as_scene(model: Model) -> Scene:
    """A scene as it is; anything else flattened with its joints at rest."""
    return model if isinstance(model, Scene) else as_assembly(model).flatten()


def frozen_assembly(scene: Scene) -> Assembly:
    """New definitions for a scene's rows. Instances that are still alike share one."""
    layout, local = scene._layout, list(scene.local)
    slots, definitions = layout.slot.tolist(), layout.definition.tolist()
    everything = scene._source.mechanism.layout if scene._source else layout
    whole = everything.size[scene._rows_in_mechanism()]
    made: dict[Any, Part | Assembly] = {}
    of_row: dict[int, Part | Assembly] = {}
    for row in reversed(range(len(scene))):
        record, children = layout.records[definitions[row]], layout.children(row)
        # A mated node's pose is derived from world poses, so its instances differ by rounding.
        contents = (
            (slots[c], of_row[c], *(round(v, 9) for v in pair_of(local[c]))) for c in children
        )
        key = (definitions[row], *contents)
        if whole[row] > layout.size[row]:  # a stated mass is not that of a selection from it
            record = record._replace(mass=None)
        if key not in made:
            made[key] = new = (Part if record.solid else Assembly)._from_record(record)
            for child in children:
                assert isinstance(new, Assembly)
                node = Node(of_row[child], local[child], layout.style(child), None)
                new._insert(node, layout.name(child))
        of_row[row] = made[key]
    root = of_row[0]
    assert isinstance(root, Assembly)
    return root

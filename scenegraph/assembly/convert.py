"""Any model as an assembly, a scene, or a scene's arrays."""

from typing import Any

from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.node import Node
from scenegraph.errors import BadTypeError
from scenegraph.parts.part import Part
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.sketches.sketch import Sketch
from scenegraph.solids.solid import Solid, shape_of
from scenegraph.support.messages import describe

type Model = Solid | Part | Assembly | Scene


def as_assembly(model: Model) -> Assembly:
    """An assembly as it is; a scene fixed in its pose; a part or a solid as the only node."""
    if isinstance(model, Assembly):
        return model
    if isinstance(model, Scene):
        return model.to_assembly()
    part = model if isinstance(model, Part) else _as_part(model)
    assembly = Assembly(part.name)
    assembly.add(part)
    return assembly


def as_scene(model: Model) -> Scene:
    """A scene as it is; anything else flattened with its joints at rest."""
    return model if isinstance(model, Scene) else as_assembly(model).flatten()


def as_arrays(model: Model) -> SceneArrays:
    """The arrays of `as_scene(model)`. This is how a check, report, writer or picture starts."""
    return arrays_of(as_scene(model))


def _as_part(geometry: Any) -> Part:
    try:
        solid = Solid.from_mesh(geometry)
    except BadTypeError:
        hint = "; read a file with sg.load" if isinstance(geometry, str) else ""
        if isinstance(geometry, Node):
            hint = "; for a node where it stands, flatten its assembly, and select it or index it"
        if isinstance(geometry, Sketch):
            raise
        raise BadTypeError(
            f"model must be a Solid, Part, Assembly or Scene, got {describe(geometry)}{hint}"
        ) from None
    return Part(shape_of(solid).name or "solid", solid)

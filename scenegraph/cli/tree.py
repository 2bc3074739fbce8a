"""`scenegraph tree`."""

from __future__ import annotations

from typing import Annotated, Any

import typer

from scenegraph.assembly.convert import as_scene
from scenegraph.cli.common import Json, Source, print_json, takes_model
from scenegraph.kinematics.joint import coordinates_of
from scenegraph.scene.joint_states import JointState
from scenegraph.scene.occurrence import Occurrence
from scenegraph.support.messages import printable


@takes_model
def tree(
    source: Source,
    depth: Annotated[int | None, typer.Option(min=0, help="Show only this many levels.")] = None,
    json: Json = False,
) -> None:
    """Print the hierarchy and the joints; with --json, every world pose too."""
    scene = as_scene(source.load().model)
    joints = scene.joints.values()
    if json:
        shown = scene.walk(prune=lambda occurrence: occurrence.depth == depth)
        print_json({"occurrences": [*map(_occurrence, shown)], "joints": [*map(_joint, joints)]})
        return
    print(scene.tree(depth))
    if joints:
        print("\njoints")
    for state in joints:
        value = state.value if isinstance(state.value, tuple) else (state.value,)
        units = [c.unit for c in coordinates_of(state.joint)]
        at = ", ".join(f"{round(v, 9) + 0:g} {unit}" for v, unit in zip(value, units, strict=True))
        why = f", follows {state.follows}" if state.follows else ", solved" * (not state.is_input)
        print(printable(f"  {state.path} = {at}{why}: {state.joint!r}".replace(" °", "°")))


def _occurrence(occurrence: Occurrence) -> dict[str, Any]:
    return {
        "path": occurrence.path,
        "label": occurrence.label,
        "definition": occurrence.definition.name,
        "is_part": occurrence.is_part,
        "u": occurrence.world.u,
        "r": tuple(occurrence.world.r),
        "color": occurrence.color,
        "material": occurrence.material and occurrence.material.name,
        "tags": sorted(occurrence.tags),
        "visible": occurrence.visible,
    }


def _joint(state: JointState) -> dict[str, Any]:
    return {
        "path": state.path,
        "kind": type(state.joint).__name__.lower(),
        "value": state.value,
        "moves": state.moves,
        "follows": state.follows,
        "is_input": state.is_input,
    }

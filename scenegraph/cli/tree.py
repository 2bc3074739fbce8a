"""`scenegraph tree`."""

from typing import Annotated, Any

import typer

from scenegraph.assembly.convert import as_scene
from scenegraph.cli.options import Json
from scenegraph.cli.output import print_json
from scenegraph.cli.source import Source, takes_model
from scenegraph.formats.sgz.saved_joint import class_name_of
from scenegraph.kinematics.joint import coordinates_of
from scenegraph.scene.joint_states import JointState
from scenegraph.scene.kinematic_chains import By
from scenegraph.scene.occurrence import Occurrence
from scenegraph.scene.scene import Scene
from scenegraph.support.messages import printable, with_unit


@takes_model
def tree(
    source: Source,
    depth: Annotated[int | None, typer.Option(min=0, help="Show only this many levels.")] = None,
    by: Annotated[
        By, typer.Option(help="With carrier, the kinematic tree: a robot's chain.")
    ] = "parent",
    json: Json = False,
) -> None:
    """Print the hierarchy and the joints; with --json, every world pose too."""
    scene = as_scene(source.load().model)
    if json:
        print_json(_report(scene, depth, by))
        return
    print(scene.tree(depth, by=by))
    if scene.joints:
        print("\njoints")
    for state in scene.joints.values():
        print(printable(_joint_line(state)))


def _joint_line(state: JointState) -> str:
    """A joint's path and value, what sets that value if the user does not, and the joint."""
    values = state.value if isinstance(state.value, tuple) else (state.value,)
    amounts = [
        with_unit(f"{round(value, 9) + 0.0:g}", coordinate.unit)  # adding zero turns −0 into 0
        for value, coordinate in zip(values, coordinates_of(state.joint), strict=True)
    ]
    if state.follows:
        set_by = f", follows {state.follows}"
    elif not state.is_input:
        set_by = ", solved"
    else:
        set_by = ""
    return f"  {state.path} = {', '.join(amounts)}{set_by}: {state.joint!r}"


def _report(scene: Scene, depth: int | None, by: By) -> dict[str, Any]:
    """What --json prints: the occurrences down to `depth` levels, and every joint."""
    levels = {0: 0}  # by row

    def is_deepest(occurrence: Occurrence) -> bool:
        above = occurrence.carrier if by == "carrier" else occurrence.parent
        if above is not None:
            levels[occurrence.index] = levels[above.index] + 1
        return levels[occurrence.index] == depth

    shown = scene.walk(by=by, prune=None if depth is None else is_deepest)
    return {
        "occurrences": [_occurrence_report(occurrence) for occurrence in shown],
        "joints": [_joint_report(state) for state in scene.joints.values()],
    }


def _occurrence_report(occurrence: Occurrence) -> dict[str, Any]:
    material, carrier = occurrence.material, occurrence.carrier
    return {
        "path": occurrence.path,
        "carrier": None if carrier is None else carrier.path,
        "label": occurrence.label,
        "definition": occurrence.definition.name,
        "is_part": occurrence.is_part,
        "u": occurrence.world.u,
        "r": tuple(occurrence.world.r),
        "color": occurrence.color,
        "material": None if material is None else material.name,
        "tags": sorted(occurrence.tags),
        "visible": occurrence.visible,
    }


def _joint_report(state: JointState) -> dict[str, Any]:
    return {
        "path": state.path,
        "kind": class_name_of(state.joint).lower(),
        "value": state.value,
        "moves": state.moves,
        "follows": state.follows,
        "is_input": state.is_input,
    }

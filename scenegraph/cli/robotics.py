"""`scenegraph reach`, `scenegraph jacobian` and `scenegraph efforts`."""

import shlex
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
import typer

from scenegraph.algebra.displacement import Displacement
from scenegraph.algebra.quaternion import Quaternion
from scenegraph.assembly.convert import as_scene
from scenegraph.cli.mass import DefaultMaterial
from scenegraph.cli.options import Json, assignments, literal, numbers, option
from scenegraph.cli.output import finite_or_null, print_json
from scenegraph.cli.source import Source, takes_model
from scenegraph.cli.status import Status
from scenegraph.errors import ReachError
from scenegraph.kinematics.joint import coordinates_of, ratings_of
from scenegraph.scene.joint_states import JointState
from scenegraph.scene.scene import Scene
from scenegraph.support.messages import printable
from scenegraph.support.text_tables import Cell, text_table

_FRAME = typer.Argument(metavar="FRAME", help="A path, or PATH:FRAME.")
_TO = option("--to", "X,Y,Z", "Where its origin is to be, in mm.")
_RPY = option("--rpy", "ROLL,PITCH,YAW", "How it is to be turned, in degrees. By default, any way.")
_LOAD = option("--load", "FRAME=GRAMS", "A mass to hang on a path, or PATH:FRAME. Repeatable.")
_JACOBIAN_ROWS = ("x (mm)", "y (mm)", "z (mm)", "about X (°)", "about Y (°)", "about Z (°)")
#: Tables give this many decimals.
_PLACES = 6


@takes_model
def reach(
    source: Source,
    frame: Annotated[str, _FRAME],
    to: Annotated[str, _TO],
    rpy: Annotated[str | None, _RPY] = None,
    json: Json = False,
) -> Status:
    """Find joint values that bring a frame to a target, and print them as --joint options."""
    from scenegraph.robotics.reach import reach as solve

    point = numbers(to, ",", [3], "--to takes X,Y,Z")
    angles = None if rpy is None else numbers(rpy, ",", [3], "--rpy takes ROLL,PITCH,YAW")
    target = point if angles is None else Displacement(point, Quaternion.from_rpy(*angles))
    try:
        inputs = _inputs(solve(source.load().model, frame, target))
    except ReachError as error:
        if json:
            print_json({"reached": False, "gap": error.gap, "degrees": error.degrees})
        else:
            print(printable(str(error)))
        return Status.FINDING
    if json:
        print_json({"reached": True, "joints": {each.path: each.value for each in inputs}})
    else:
        for each in inputs:
            value = ",".join(f"{round(v, 9) + 0.0:.12g}" for v in np.atleast_1d(each.value))
            print(printable(f"--joint {shlex.quote(f'{each.path}={value}')}"))
    return Status.SUCCESS


@takes_model
def jacobian(source: Source, frame: Annotated[str, _FRAME], json: Json = False) -> None:
    """Print how a frame moves for each degree or mm of each input."""
    from scenegraph.robotics.jacobian import jacobian as differentiate

    scene = as_scene(source.load().model)
    matrix = differentiate(scene, frame)
    names = [name for state in _inputs(scene) for name in _value_names(state)]
    if json:
        print_json({"frame": frame, "columns": names, "jacobian": matrix.tolist()})
    else:
        rows = zip(_JACOBIAN_ROWS, (matrix.round(_PLACES) + 0.0).tolist(), strict=True)
        print(text_table({"input": names, **dict(rows)}))


@takes_model
def efforts(
    source: Source,
    load: Annotated[list[str] | None, _LOAD] = None,
    material: DefaultMaterial = None,
    json: Json = False,
) -> None:
    """Print the torque or force that each input needs to hold the model against gravity."""
    from scenegraph.reports.efforts import EFFORT_UNITS, holding_efforts

    scene = as_scene(source.load().model)
    texts = assignments(load, "--load", names_are_paths=True)
    loads: dict[Any, float] = {where: literal(grams) for where, grams in texts.items()}
    found = holding_efforts(scene, loads=loads, material=material and literal(material))
    rows: list[dict[str, Cell]] = [
        {"input": name, "effort": effort, "stated": stated, "unit": EFFORT_UNITS[coordinate.unit]}
        for state in _inputs(scene)
        for name, effort, stated, coordinate in zip(
            _value_names(state),
            map(finite_or_null, np.atleast_1d(found[state.path]).tolist()),
            ratings_of(state.joint, "effort"),
            coordinates_of(state.joint),
            strict=True,
        )
    ]
    if json:
        print_json(rows)
    elif rows:
        print(text_table({title: [_rounded(row[title]) for row in rows] for title in rows[0]}))
    else:
        print("it has no inputs")


def _inputs(scene: Scene) -> list[JointState]:
    return [state for state in scene.joints.values() if state.is_input]


def _value_names(state: JointState) -> Iterator[str]:
    """The joint's path; with an index for each value, if it has several."""
    if not isinstance(state.value, tuple):
        yield state.path
    else:
        yield from (f"{state.path}[{index}]" for index in range(len(state.value)))


def _rounded(cell: Cell) -> Cell:
    return round(cell, _PLACES) + 0.0 if isinstance(cell, float) else cell

"""The lines that a scene's joints turn about or slide along, for pictures and the viewer."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from scenegraph.algebra.displacement import from_pair
from scenegraph.kinematics.coordinates import stage_moves
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.types import Bools, Floats


class StageLines(NamedTuple):
    """The line of each coordinate of one stage of a joint, in the scene."""

    point: Floats  # (3,), in mm: at the stage's moving side
    directions: Floats  # (coordinates, 3): unit vectors, the way that each value rises


def joints_moving(scene: SceneArrays, rows: Bools) -> dict[int, int]:
    """By joint number, which of some rows (rows,) a joint moves, or closes a loop on."""
    mechanism = scene.mechanism
    moved = dict(enumerate(mechanism.joints.rows.tolist()))  # rows of the whole model
    moved |= {loop.joint: loop.own.row for loop in mechanism.loops if loop.joint is not None}
    row_here = dict(
        zip(scene.model_rows[rows].tolist(), np.flatnonzero(rows).tolist(), strict=True)
    )
    return {joint: row_here[row] for joint, row in moved.items() if row in row_here}


def joint_lines(scene: SceneArrays, joints: Iterable[int]) -> Iterator[list[StageLines]]:
    """The stages of each of some joints, in order. A later stage turns with the earlier ones."""
    mechanism, table = scene.mechanism, scene.mechanism.joints
    world = mechanism.world(scene.configuration)[:, :, 0]  # of the whole model
    values = scene.configuration.values[:, 0]
    loop_of = {loop.joint: loop for loop in mechanism.loops}

    for joint in joints:
        entry = table.entries[joint]
        if entry.row is None:
            placed, after = loop_of[joint].own.row, loop_of[joint].after
        else:
            placed, after = mechanism.tree.inner_row.get(entry.row, entry.row), entry.after
        # From the joint's moving side, undo its stages one by one.
        frame = from_pair(tuple(world[:, placed].tolist())) * after.inverse()
        last_first = []
        for stage in reversed(table.stages_in(joint)):
            coordinates = list(table.coordinates_in(stage))
            point = np.array(frame.u)
            twist = values[coordinates] @ table.unit_twists[coordinates]  # (6,)
            move = stage_moves(twist[:, None])[:, 0]
            frame = frame * from_pair(tuple(move.tolist())).inverse()
            directions = [frame.r.apply(coordinate.axis) for coordinate in table.stages[stage]]
            last_first.append(StageLines(point, np.array(directions)))
        yield last_first[::-1]

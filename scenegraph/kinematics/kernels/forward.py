"""Forward kinematics in one pass over the rows."""

from __future__ import annotations

import numpy as np

from scenegraph.algebra import formulas
from scenegraph.kinematics.kernels.pairs import column, stage_move
from scenegraph.support.compiling import kernel
from scenegraph.support.types import Floats, Ints


@kernel
def world_poses(
    order: Ints,
    carrier: Ints,
    node: Ints,
    origins: Floats,
    joint_at: Ints,
    first_stage: Ints,
    stage_start: Ints,
    unit_twists: Floats,
    afters: Floats,
    values: Floats,
) -> Floats:
    """Pairs (7, rows, N), from `values` (coordinates, N).

    `order` has each row after its carrier, and `joint_at` is −1 for a row with no joint. The rest
    are as in `Mechanism` and `JointTable`.
    """
    count = values.shape[1]
    world = np.empty((7, len(order), count))
    twist = np.empty((1, 6))
    for row in order:
        origin, joint, above = column(origins, node[row]), joint_at[row], carrier[row]
        for n in range(count):
            pose = origin
            if joint >= 0:
                for stage in range(first_stage[joint], first_stage[joint + 1]):
                    twist[:] = 0.0
                    for coordinate in range(stage_start[stage], stage_start[stage + 1]):
                        for k in range(6):
                            twist[0, k] += unit_twists[coordinate, k] * values[coordinate, n]
                    pose = formulas.product(pose, stage_move(twist, 0))
                pose = formulas.product(pose, column(afters, joint))
            if above:
                pose = formulas.product(column(world[:, :, n], above), pose)
            for k in range(7):
                world[k, row, n] = pose[k]
    return world

"""Forward kinematics in one pass over the rows."""

from typing import NamedTuple

import numpy as np

from scenegraph.algebra import formulas
from scenegraph.algebra.compiled import Pair, column
from scenegraph.kinematics.kernels.turns import turn
from scenegraph.support.compiling import helper, kernel, routine
from scenegraph.support.types import Floats, Ints

#: Configurations are posed this many at a time, in two *slots* of seven rows each. Their places are
#: known when compiling, so the compiler can see that they do not overlap, and do several at once.
_BLOCK = 128
_OWN, _OTHER = 0, 7 * _BLOCK
#: With fewer configurations than this, copying to a slot costs more than it saves.
_FEWEST_IN_BLOCKS = 8
_IDENTITY = 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0


class _Joints(NamedTuple):
    """As in `JointTable`, and `values` (coordinates, N)."""

    first_stage: Ints
    stage_start: Ints
    unit_twists: Floats
    afters: Floats
    values: Floats


@kernel
def world_poses(
    steps: Ints,
    origins: Floats,
    first_stage: Ints,
    stage_start: Ints,
    unit_twists: Floats,
    afters: Floats,
    values: Floats,
    world: Floats,
) -> None:
    """Fill in `world`, pairs (7, rows, N), from `values` (coordinates, N).

    `steps` (rows, 4) has each row after its carrier: the row, its carrier, its node, and its joint
    or else −1. `origins` are as in `Mechanism`, and the rest as in `JointTable`.
    """
    joints = _Joints(first_stage, stage_start, unit_twists, afters, values)
    count = values.shape[1]
    if count < _FEWEST_IN_BLOCKS:
        for n in range(count):
            _pose_one(steps, origins, joints, world, n)
        return
    slots = np.empty(14 * _BLOCK)
    for start in range(0, count, _BLOCK):
        _pose_block(steps, origins, joints, world, start, min(count - start, _BLOCK), slots)


@routine
def _pose_one(steps: Ints, origins: Floats, joints: _Joints, world: Floats, n: int) -> None:
    poses = world[:, :, n]
    _store(poses, 0, column(origins, steps[0, 2]))
    step = 1
    while step < len(steps):
        row, carrier, node, joint = steps[np.uintp(step)]
        if joint < 0:
            step = _pose_siblings(steps, step, origins, poses)
            continue
        move = formulas.product(_move(joints, joint, n), column(joints.afters, joint))
        pose = formulas.product(column(origins, node), move)
        _store(poses, row, formulas.product(column(poses, carrier), pose))
        step += 1


@helper
def _pose_siblings(steps: Ints, step: int, origins: Floats, poses: Floats) -> int:
    """Pose a run of rows that have one carrier and no joint. The step after it comes back."""
    carrier = steps[np.uintp(step), 1]
    above = column(poses, carrier)  # they share it, and the matrix that is made of it
    while step < len(steps):
        at = np.uintp(step)
        row, own_carrier, node, joint = steps[at, 0], steps[at, 1], steps[at, 2], steps[at, 3]
        if own_carrier != carrier or joint >= 0:
            break
        _store(poses, row, formulas.product(above, column(origins, node)))
        step += 1
    return step


@helper
def _move(joints: _Joints, joint: int, n: int) -> Pair:
    """A joint's stages, composed."""
    move: Pair = _IDENTITY
    for stage in range(joints.first_stage[joint], joints.first_stage[joint + 1]):
        ux = uy = uz = x = y = z = 0.0
        for index in range(joints.stage_start[stage], joints.stage_start[stage + 1]):
            twist, value = joints.unit_twists[index], joints.values[index, n]
            ux, uy, uz = ux + twist[0] * value, uy + twist[1] * value, uz + twist[2] * value
            x, y, z = x + twist[3] * value, y + twist[4] * value, z + twist[5] * value
        w, x, y, z = turn(x, y, z)
        own = ux, uy, uz, w, x, y, z
        move = own if stage == joints.first_stage[joint] else formulas.product(move, own)
    return move


@helper
def _store(poses: Floats, row: int, pose: Pair) -> None:
    at = np.uintp(row)
    poses[0, at], poses[1, at], poses[2, at] = pose[:3]
    poses[3, at], poses[4, at], poses[5, at], poses[6, at] = pose[3:]


@routine
def _pose_block(
    steps: Ints,
    origins: Floats,
    joints: _Joints,
    world: Floats,
    start: int,
    size: int,
    slots: Floats,
) -> None:
    for step in range(len(steps)):
        row, carrier, node, joint = steps[step]
        origin = column(origins, node)
        if joint < 0:
            for n in range(size):
                _put(slots, _OWN + n, origin)
        else:
            _put_moves(joints, joint, start, size, slots)
            after = column(joints.afters, joint)
            for n in range(0 if after == _IDENTITY else size):
                _put(slots, _OWN + n, formulas.product(_get(slots, _OWN + n), after))
            for n in range(size):
                _put(slots, _OWN + n, formulas.product(origin, _get(slots, _OWN + n)))
        if carrier:
            for k in range(7):
                _copy(world[k, carrier, start:], slots[_OTHER + k * _BLOCK :], size)
            _put_products(slots, size)
        for k in range(7):
            _copy(slots[_OWN + k * _BLOCK :], world[k, row, start:], size)


@routine
def _put_moves(joints: _Joints, joint: int, start: int, size: int, slots: Floats) -> None:
    """`_move` for a block, into its own slot."""
    for stage in range(joints.first_stage[joint], joints.first_stage[joint + 1]):
        is_later = stage > joints.first_stage[joint]
        if is_later:
            _copy(slots[_OWN:], slots[_OTHER:], 7 * _BLOCK)
        for k in range(6):  # the twist, in the slot's first six rows
            total = slots[_OWN + k * _BLOCK :]
            for n in range(size):
                total[n] = 0.0
            for index in range(joints.stage_start[stage], joints.stage_start[stage + 1]):
                rate, values = joints.unit_twists[index, k], joints.values[index, start:]
                for n in range(size if rate else 0):
                    total[n] += rate * values[n]
        for n in range(size):
            ux, uy, uz, x, y, z, _ = _get(slots, _OWN + n)
            w, x, y, z = turn(x, y, z)
            _put(slots, _OWN + n, (ux, uy, uz, w, x, y, z))
        if is_later:
            _put_products(slots, size)


@routine
def _put_products(slots: Floats, size: int) -> None:
    """The other slot's pairs times its own, into its own."""
    for n in range(size):
        _put(slots, _OWN + n, formulas.product(_get(slots, _OTHER + n), _get(slots, _OWN + n)))


@helper
def _get(slots: Floats, at: int) -> Pair:
    ux, uy, uz = slots[at], slots[at + _BLOCK], slots[at + 2 * _BLOCK]
    w, x = slots[at + 3 * _BLOCK], slots[at + 4 * _BLOCK]
    return ux, uy, uz, w, x, slots[at + 5 * _BLOCK], slots[at + 6 * _BLOCK]


@helper
def _put(slots: Floats, at: int, pose: Pair) -> None:
    slots[at], slots[at + _BLOCK], slots[at + 2 * _BLOCK] = pose[:3]
    slots[at + 3 * _BLOCK], slots[at + 4 * _BLOCK] = pose[3:5]
    slots[at + 5 * _BLOCK], slots[at + 6 * _BLOCK] = pose[5:]


@helper
def _copy(source: Floats, target: Floats, size: int) -> None:
    for n in range(size):
        target[n] = source[n]

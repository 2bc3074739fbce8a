"""Differential kinematics: how fast rows move for each unit of a joint's value.

A *twist* is six numbers in the scene's axes: the velocity in mm of the point at the scene's origin,
then the angular velocity in radians. The last axis of each array counts the N configurations.
"""

from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.errors import BadValueError
from scenegraph.kinematics.configuration import Configuration
from scenegraph.kinematics.coordinates import stage_moves
from scenegraph.kinematics.mechanism import Mechanism
from scenegraph.kinematics.tree import KinematicTree
from scenegraph.support.grouping import grouped
from scenegraph.support.messages import listing
from scenegraph.support.types import Floats, Ints

#: Under this many radians, the terms of a rotation's Jacobian are taken at their limits.
_SMALL_ANGLE = 1e-4


class Twists(NamedTuple):
    """Those of the C coordinates of the joints that close no loop, which are numbered first."""

    rows: Ints  # (C,): the row that each moves on its carrier
    linear: Floats  # (3, C, N)
    angular: Floats  # (3, C, N)


def coordinate_twists(mechanism: Mechanism, configuration: Configuration, world: Floats) -> Twists:
    """The twist that one degree or mm of each coordinate gives. `world` is pairs (7, rows, N)."""
    joints = mechanism.joints
    count = joints.first_coordinate.item(len(joints.rows))
    linear, angular = np.zeros((2, 3, count, len(configuration)))
    carriers = world[:, mechanism.tree.carrier[joints.rows]]
    bases = arrays.compose(carriers, mechanism.origins_by_row(configuration)[:, joints.rows])
    for joint in range(len(joints.rows)):
        base = bases[:, joint]  # (7, N): where its next stage starts
        for stage in joints.stages_in(joint):
            own = joints.coordinates_in(stage)
            total = joints.unit_twists[own].T @ configuration.values[own]  # (6, N)
            rotation = arrays.rotation_matrices(base[3:])  # (N, 3, 3)
            base = arrays.compose(base, stage_moves(total))
            for coordinate in own:
                shift, turn = np.split(joints.unit_twists[coordinate], 2)
                spin = _angular_velocity(np.radians(total[3:]), np.radians(turn))
                spin = np.einsum("nij,jn->in", rotation, spin)
                angular[:, coordinate] = spin
                linear[:, coordinate] = (rotation @ shift).T + np.cross(base[:3], spin, axis=0)
    return Twists(joints.rows[joints.joint_of[:count]], linear, angular)


def _angular_velocity(rotation: Floats, rate: Floats) -> Floats:
    """(3, N): that of rotation vectors (3, N) which change at one `rate` (3,), all in radians.

    This is the left Jacobian of SO(3): ω = ṙ + (1 − cos θ)/θ² r×ṙ + (θ − sin θ)/θ³ r×(r×ṙ).
    """
    angle = np.linalg.norm(rotation, axis=0).clip(min=_SMALL_ANGLE)
    once = np.cross(rotation, rate[:, None], axis=0)
    twice = np.cross(rotation, once, axis=0)
    first, second = 2 * (np.sin(angle / 2) / angle) ** 2, (angle - np.sin(angle)) / angle**3
    return rate[:, None] + first * once + second * twice


def carried_totals(tree: KinematicTree, amounts: Floats) -> Floats:
    """For each row, the sum of `amounts` (rows, ...) over all that its own joint would move.

    What moves the opposite way counts negatively: a sub-assembly that is held by a part inside it
    swings back about that part's joint.
    """
    totals = amounts.copy()
    deepest_first = np.argsort(-tree.depth[1:], kind="stable") + 1
    for rows in grouped(tree.depth[deepest_first], deepest_first):
        np.add.at(totals, tree.carrier[rows], totals[rows])
    for mate in reversed(tree.inner_mates):
        for offset in tree.inner_offsets(mate):
            totals[mate.rows + offset] -= totals[mate.rows]
    return totals


def input_joints(mechanism: Mechanism, configuration: Configuration) -> list[int]:
    """The joints that follow no other, and that no loop's solution sets."""
    solved = mechanism.solved_joints(configuration)
    followers = mechanism.joints.couplings.leader_of
    return [n for n in range(len(mechanism.joints)) if n not in solved and n not in followers]


def by_input(mechanism: Mechanism, configuration: Configuration, rates: Floats) -> Floats:
    """From rates (C, K, N) for each of the first C coordinates, to those for each of the inputs'.

    This is the chain rule, through couplings and loops. It gives NaN at a loop's dead centre.
    """
    joints, couplings = mechanism.joints, mechanism.joints.couplings
    count = len(rates)
    totals = np.zeros((len(joints.coordinates), *rates.shape[1:]))
    np.add.at(totals, couplings.source[:count], couplings.ratio[:count, None, None] * rates)

    is_given = np.isin(joints.joint_of, list(configuration.given))
    is_input = np.isin(joints.joint_of, input_joints(mechanism, configuration))
    for linkage in mechanism.linkages:
        inputs = linkage.input_coordinates(is_given)
        surplus = np.setdiff1d(linkage.coordinates[is_input[linkage.coordinates]], inputs)
        if len(surplus):
            paths = dict.fromkeys(map(joints.path, joints.joint_of[surplus].tolist()))
            raise BadValueError(
                f"a loop already sets {listing(paths)}, which so cannot move alone; give values "
                "only to the joints that drive it"
            )
        tangents = linkage.tangents(configuration.values, is_given)
        totals[inputs] = np.einsum("ukn,nui->ikn", totals[linkage.coordinates], tangents)
    return totals[is_input]

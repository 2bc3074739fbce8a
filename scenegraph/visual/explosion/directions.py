"""The direction in which a row leaves its carrier, as far as mates and boxes can tell.

Directions are unit vectors in the world. `boxes` (N, 2, 3) are those of the rows that leave, and
`anchor` (2, 3) is the box of what they leave. Lengths are in mm.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.vector import Vector, Z, cross
from scenegraph.kinematics.coordinates import Coordinate
from scenegraph.scene.placements import placements
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.types import Bools, Floats, Ints
from scenegraph.visual.explosion.bounds import centers, diagonals, sizes

#: The ways out of a box. Of two that are equally short, the earlier is taken.
_EXITS = np.array([(0, 0, 1), (1, 0, 0), (0, 1, 0), (0, 0, -1), (-1, 0, 0), (0, -1, 0)], float)
_Z_X_Y = [2, 0, 1]
#: A section is square if its sides have a ratio above this. A hexagon's box, at 0.866, counts.
_SQUARE_RATIO = 0.85


class MateAxes(NamedTuple):
    """The line in the world along which each row is mated or jointed to its carrier."""

    is_mated: Bools  # (rows,): whether it has a mate or a joint; if not, its line means nothing
    origin: Floats  # (rows, 3)
    axis: Floats  # (rows, 3)

    def take(self, rows: Ints) -> MateAxes:
        """Those of some rows."""
        return MateAxes(self.is_mated[rows], self.origin[rows], self.axis[rows])


def mate_axes(scene: SceneArrays) -> MateAxes:
    """Each row's line: through the frame that it is mated to, along its joint's axis, or else Z."""
    mechanism = scene.mechanism
    tree, joints = mechanism.tree, mechanism.joints
    rows = scene.model_rows
    nodes = tree.node[rows]
    world = mechanism.world(scene.configuration)[:, :, 0]  # a selection may lack the carriers
    frames = arrays.compose(world[:, tree.carrier[rows]], mechanism.origins[:, nodes])

    in_frame = np.tile(Z, (len(mechanism), 1))
    for number, row in enumerate(joints.rows.tolist()):
        in_frame[row] = _shared_axis(joints.coordinates[joints.span(number)])
    in_world = np.einsum("nij,nj->ni", arrays.rotation_matrices(frames[3:]), in_frame[rows])
    return MateAxes(tree.is_constrained[nodes], origin=frames[:3].T, axis=in_world)


def loop_axes(scene: SceneArrays) -> Iterator[tuple[list[int], Floats, Floats]]:
    """For each loop with both ends in a scene: their rows, a point (3,) on its axis, and that."""
    joints = scene.mechanism.joints
    for loop in scene.mechanism.loops:
        ends = [loop.own.row, loop.target.row]
        rows = np.searchsorted(scene.model_rows, ends).clip(max=len(scene) - 1)
        if (scene.model_rows[rows] == ends).all():
            frame = scene.pose(rows[1]) * loop.before
            axis = Z
            if loop.joint is not None:
                axis = _shared_axis(joints.coordinates[joints.span(loop.joint)])
            yield rows.tolist(), np.array(frame.u), np.array(frame.r.apply(axis))


def _shared_axis(coordinates: Sequence[Coordinate]) -> Vector:
    """The axis that all of a joint's coordinates turn about or slide along. Z if there is none."""
    axis = coordinates[0].axis
    for other in coordinates[1:]:
        if math.hypot(*cross(axis, other.axis)) > 1e-9:
            return Z
    return axis


def round_axes(scene: SceneArrays) -> Floats:
    """The axis of each part that looks round from its box in its own frame, or zero: (rows, 3)."""
    axes = np.zeros((len(scene), 3))
    for solid, rows in placements(scene):
        axis = _square_axes(sizes(solid.bounds)[None])[0]
        if axis.any():
            axes[rows] = arrays.rotation_matrices(scene.world[3:, rows]) @ axis
    return axes


def _square_axes(box_sizes: Floats) -> Floats:
    """For boxes of these sizes (N, 3): the axis across which each is square, if just one is.

    A cube, or a box with three unlike sides, gets zero. The result is (N, 3).
    """
    one_side = box_sizes[:, [1, 2, 0]]  # the sides of the sections across X, Y and Z
    other_side = box_sizes[:, [2, 0, 1]]
    is_square = np.minimum(one_side, other_side) > _SQUARE_RATIO * np.maximum(one_side, other_side)
    is_only_one = is_square.sum(axis=1, keepdims=True) == 1
    return (is_square & is_only_one).astype(float)


def loose_directions(boxes: Floats, axes: Floats, anchor: Floats, anchor_axis: Floats) -> Floats:
    """The direction (N, 3) in which each row with no mate leaves.

    A round one goes outward along its axis, unless it is nearly out already. Any other takes the
    shortest way out. `axes` (N, 3) and `anchor_axis` (3,) are from `round_axes`.
    """
    from_anchor = centers(boxes) - centers(anchor)
    axes = _sliding_axes(boxes, axes, from_anchor, anchor_axis)
    points_inward = (from_anchor * axes).sum(axis=1) < -1e-6 * diagonals(anchor)
    outward_axes = np.where(points_inward[:, None], -axes, axes)

    # How far each box must go to be out, by each of the exits: (N, 6).
    going_up = anchor[1] - boxes[:, 0]
    going_down = boxes[:, 1] - anchor[0]
    penetrations = np.hstack([going_up[:, _Z_X_Y], going_down[:, _Z_X_Y]])
    without_rounding = np.round(penetrations / diagonals(anchor), 6)
    shortest_exits = _EXITS[without_rounding.argmin(axis=1)]
    penetration = penetrations.min(axis=1)
    length = (sizes(boxes) * abs(shortest_exits)).sum(axis=1)
    is_nearly_out = (penetration > -1e-3 * length) & (penetration < length / 4)

    slides = axes.any(axis=1) & ~is_nearly_out
    return np.where(slides[:, None], outward_axes, shortest_exits)


def _sliding_axes(boxes: Floats, axes: Floats, from_anchor: Floats, anchor_axis: Floats) -> Floats:
    """`axes` (N, 3), with a guess for the rows that have none, if one can be made."""
    if anchor_axis.any():  # what is threaded on a round part slides along it, whatever its shape
        off_axis = np.linalg.norm(np.cross(from_anchor, anchor_axis), axis=1)
        is_threaded = (off_axis < 0.02 * diagonals(boxes)) & ~axes.any(axis=1)
        axes = np.where(is_threaded[:, None], anchor_axis, axes)
    return np.where(axes.any(axis=1, keepdims=True), axes, _square_axes(sizes(boxes)))


def mated_directions(boxes: Floats, mates: MateAxes, anchor: Floats) -> Floats:
    """The direction (N, 3) in which each mated row leaves.

    That is along its axis, unless it lies wholly behind its frame, and on that side of `anchor`.
    """
    axis = mates.axis
    middle = centers(boxes)
    reach_ahead = ((middle - mates.origin) * axis + sizes(boxes) / 2 * abs(axis)).sum(axis=1)
    is_behind_frame = reach_ahead < 1e-6 * diagonals(boxes)
    is_behind_anchor = ((middle - centers(anchor)) * axis).sum(axis=1) < 0
    return np.where((is_behind_frame & is_behind_anchor)[:, None], -axis, axis)

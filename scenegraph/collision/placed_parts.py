"""`PlacedParts`: the parts that a check works on, numbered, with their colliders and boxes."""

from typing import NamedTuple

import attrs
import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.displacement import IDENTITY, pair_of
from scenegraph.collision.collider import Collider, Hardware
from scenegraph.meshes import boxes, separating_axes
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.scene.placements import Placements, placements
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.solids.solid import Solid, operand_of
from scenegraph.support.grouping import grouped
from scenegraph.support.types import Bools, Floats, Ints

#: Relative poses that agree to these steps are one: far finer than `POSE_ROUNDING` on any part.
#: (7, 1): three of translation in mm, then four of the quaternion.
_POSE_STEPS = np.array([1e-8] * 3 + [1e-12] * 4)[:, None]
#: A direction that no everyday quaternion is at right angles to.
_SKEW_DIRECTION = np.sqrt([2, 3, 5, 7])


@attrs.frozen(eq=False)
class PartPairs:
    """N pairs of parts, by their numbers. Indexing gives some of them."""

    a: Ints  # (N,)
    b: Ints  # (N,)

    @classmethod
    def joined(cls, some: list[PartPairs]) -> PartPairs:
        """Those of several, one after another."""
        return cls(np.hstack([each.a for each in some]), np.hstack([each.b for each in some]))

    def __len__(self) -> int:
        return len(self.a)

    def __getitem__(self, index: slice | list[int] | Ints | Bools) -> PartPairs:
        return PartPairs(self.a[index], self.b[index])


class PairPoses(NamedTuple):
    """The world poses (7, N) of both parts of N pairs."""

    a: Floats
    b: Floats

    @classmethod
    def of(cls, pairs: PartPairs, poses: Floats) -> PairPoses:
        """Those of some pairs, from the world poses (7, parts) of every part."""
        return cls(poses[:, pairs.a], poses[:, pairs.b])

    def relative(self) -> Floats:
        """(7, N): the pose of each b in its a."""
        return arrays.between(self.a, self.b)


class PlacedParts:
    """Some rows of a scene, numbered so that the parts with more triangles come first.

    Parts of one shape share a collider, and a part's *pose* here is that of its shape: see `poses`.
    Poses are not stored: each method is given them.
    """

    def __init__(self, scene: SceneArrays, rows: Bools) -> None:
        groups = _by_standard(scene.hierarchy, placements(scene, rows))
        groups.sort(key=lambda group: -len(group.solid.faces))
        operands = [operand_of(group.solid) for group in groups]
        keys = [(operand_of(group.solid).shape, group.hardware) for group in groups]
        counts = [len(group.rows) for group in groups]
        # By collider
        number_of = {key: number for number, key in enumerate(dict.fromkeys(keys))}
        self.shapes = [shape for shape, _ in number_of]
        self.colliders = [Collider.of(*key) for key in number_of]
        box_poses = np.array([each.box.pose for each in self.colliders]).reshape(-1, 7)
        half_sizes = np.array([each.box.half_size for each in self.colliders]).reshape(-1, 3)

        #: (parts,): each one's row in the scene.
        self.rows: Ints = np.concatenate([np.zeros(0, np.intp), *(group.rows for group in groups)])
        numbers = np.array([number_of[key] for key in keys], np.intp)
        #: (parts,): each one's index into `shapes` and `colliders`.
        self.collider_of: Ints = np.repeat(numbers, counts)
        #: (7, parts): the pose of each one's shape in its row; None if all are the identity.
        self._offsets: Floats | None = None
        if any(offset != IDENTITY for _, offset in operands):
            offsets = np.array([pair_of(offset) for _, offset in operands])
            self._offsets = np.repeat(offsets, counts, axis=0).T
        #: (7, parts): the pose of each one's oriented box, in its own frame.
        self.box_poses: Floats = box_poses.T.take(self.collider_of, axis=1)
        #: (3, parts): that box's half sizes, in mm.
        self.half_sizes: Floats = half_sizes.T.take(self.collider_of, axis=1)

    def __len__(self) -> int:
        return len(self.rows)

    def poses(self, world: Floats) -> Floats:
        """The parts' poses (7, parts, ...), from those of all the scene's rows (7, rows, ...)."""
        poses = world.take(self.rows, axis=1)
        if self._offsets is None:
            return poses
        return arrays.compose(poses, np.expand_dims(self._offsets, tuple(range(2, world.ndim))))

    def rows_of(self, pairs: PartPairs) -> Ints:
        """(N, 2): the rows of each pair's parts in the scene, the earlier first."""
        return np.sort([self.rows[pairs.a], self.rows[pairs.b]], axis=0).T

    def scene_order(self, pairs: PartPairs) -> list[int]:
        """The indices that sort some pairs by their earlier row, and then by their later one."""
        earlier, later = self.rows_of(pairs).T
        return np.lexsort((later, earlier)).tolist()

    def placed_boxes(self, poses: Floats) -> Floats:
        """The oriented boxes' world poses, from the parts' own: both (7, parts, configurations)."""
        return arrays.compose(poses, self.box_poses[:, :, None])

    def bounds(self, poses: Floats) -> Floats:
        """Axis-aligned boxes (2, 3, parts, configurations) at poses (7, parts, configurations)."""
        return boxes.aligned_bounds(self.placed_boxes(poses), self.half_sizes[:, :, None])


class _Group(NamedTuple):
    solid: Solid
    rows: Ints
    hardware: Hardware | None


def _by_standard(hierarchy: Hierarchy, groups: list[Placements]) -> list[_Group]:
    """Placements, split where only some are standard: a part may borrow a screw's solid."""
    standards = [record.standard for record in hierarchy.records]
    if not any(standards):
        return [_Group(solid, rows, None) for solid, rows in groups]
    number_of = {standard: number for number, standard in enumerate(dict.fromkeys(standards))}
    by_definition = np.array([number_of[standard] for standard in standards])
    numbers = by_definition[hierarchy.definition]  # (rows,)
    split = []
    for solid, rows in groups:
        part_in_shape = operand_of(solid).displacement.inverse()
        for alike in grouped(numbers[rows], rows):
            standard = standards[hierarchy.definition[alike[0]]]
            split.append(_Group(solid, alike, standard and Hardware(standard, part_in_shape)))
    return split


def box_separation(a: PlacedParts, b: PlacedParts, pairs: PartPairs, b_in_a: Floats) -> Floats:
    """A lower bound (N,) in mm on each pair's gap; negative if their oriented boxes overlap.

    Each pair is of a part of `a` and a part of `b`, at the relative pose in `b_in_a` (7, N).
    """
    box_b_in_a = arrays.compose(b_in_a, b.box_poses[:, pairs.b])
    box_b_in_box_a = arrays.between(a.box_poses[:, pairs.a], box_b_in_a)
    return separating_axes.separation(
        box_b_in_box_a, a.half_sizes[:, pairs.a], b.half_sizes[:, pairs.b]
    )


def query_keys(a: PlacedParts, b: PlacedParts, pairs: PartPairs, b_in_a: Floats) -> list[bytes]:
    """A key for each pair, equal where the two colliders and the relative pose are.

    Pairs with one key need only one query. The arguments are those of `box_separation`.
    """
    steps = np.rint(b_in_a / _POSE_STEPS)
    steps[3:] *= np.sign(_SKEW_DIRECTION @ b_in_a[3:] + 1e-300)  # q and −q are one rotation
    steps += 0.0  # negative zero has other bytes than zero
    table = np.vstack([a.collider_of[pairs.a], b.collider_of[pairs.b], steps])  # (9, N)
    bytes_per_pair = len(table) * table.itemsize
    return np.ascontiguousarray(table.T).view(f"V{bytes_per_pair}").ravel().tolist()

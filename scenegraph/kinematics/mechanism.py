"""`Mechanism`: forward kinematics, for any number of configurations at once."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from scenegraph.algebra import arrays, formulas
from scenegraph.errors import BadValueError
from scenegraph.kinematics.configuration import Configuration
from scenegraph.kinematics.joint_table import GivenValues, JointTable, RowNames
from scenegraph.kinematics.loop_entry import LoopEntry
from scenegraph.kinematics.tree import KinematicTree
from scenegraph.support import limits
from scenegraph.support.types import Bools, Floats, Ints, read_only
from scenegraph.support.warming import Warmth

if TYPE_CHECKING:
    from scenegraph.kinematics.linkage import Linkage

#: About what NumPy takes to move any joints at all, and to pose each row in each configuration.
_SECONDS_FOR_JOINTS, _SECONDS_A_POSE = 5e-4, 1e-7
POSING = Warmth()
#: The only configuration of a mechanism that has no joint.
_RIGID = Configuration(read_only(np.zeros((0, 1))), {}, {})


@attrs.frozen(eq=False, slots=False)
class Mechanism:
    """A kinematic tree, its joints, and the loops that close it. Immutable.

    A row's pose on its carrier is `origin × joint × after`, or with no joint its origin alone.
    If it is mated by a frame inside it, that product places the inner row instead.
    """

    tree: KinematicTree
    origins: Floats  # (7, nodes)
    joints: JointTable
    loops: Sequence[LoopEntry] = ()

    @classmethod
    def rigid(cls, names: RowNames, parent: Ints, local: Floats) -> Mechanism:
        """A mechanism that cannot move, with each row at its `local` pose (7, rows)."""
        count = len(parent)
        tree = KinematicTree(parent, node=np.arange(count), is_constrained=np.zeros(count, bool))
        return cls(tree, local, JointTable(names))

    def __len__(self) -> int:
        return len(self.tree)

    def with_origins(self, origins: Floats) -> Mechanism:
        """The same tree and joints, with the nodes at other origins (7, nodes)."""
        return Mechanism(self.tree, origins, self.joints, self.loops)

    @cached_property
    def linkages(self) -> list[Linkage]:
        """The loops, in groups that can be solved apart."""
        if not self.loops:
            return []
        # Most models have no loop, and start sooner without the solver.
        from scenegraph.kinematics.linkage import linkages_of
        from scenegraph.kinematics.loop_path import trace_loops

        paths = trace_loops(self.loops, self.tree, self.origins, self.joints)
        return linkages_of(paths, self.joints)

    def solve(
        self, given: Mapping[int, Floats], origins: Mapping[int, Floats] | None = None
    ) -> Configuration:
        """The configuration that has the `given` values, its loops closed and its couplings met.

        The arguments are the fields of `Configuration` of the same names.
        """
        joints, origins = self.joints, origins or {}
        if not (joints.entries or origins or self.loops):
            return _RIGID
        count = _pose_count([*given.values(), *origins.values()])
        limits.require_poses_within_limit(count, len(self))
        values = np.repeat(joints.rest[:, None], count, axis=1)
        is_given = np.zeros(len(values), bool)
        for joint, value in given.items():
            values[joints.span(joint)] = value
            is_given[joints.span(joint)] = True
        for linkage in self.linkages:
            linkage.close(values, is_given)
        values = joints.couplings.apply(values)
        self._require_followers_within_limits(values)
        return Configuration(read_only(values), given, origins)

    def changed(self, before: Configuration, joints: Any) -> Configuration:
        """One configuration from another, with a user's values for some joints."""
        table = self.joints
        values = None if self.loops else table.with_plain_numbers(before.values, joints)
        if values is None:
            return self.solve({**before.given, **table.checked(joints, many=False)}, before.origins)
        if table.couplings.leader_of:
            values = table.couplings.apply(values)
            self._require_followers_within_limits(values)
        given = GivenValues(table, values, before.given, joints)
        return Configuration(read_only(values), given, before.origins)

    def world(self, configuration: Configuration) -> Floats:
        """Every row's world pose, as a new array of pairs (7, rows, N)."""
        rows, count = len(self.tree.carrier), configuration.values.shape[1]
        for_joints = _SECONDS_FOR_JOINTS if self.joints.entries else 0.0
        if self._takes_kernel(configuration, for_joints + _SECONDS_A_POSE * rows * count):
            world = np.empty((7, rows, count))
            _kernel()(*self._tables, configuration.values.copy(), world)
            return world

        poses = self.origins_by_row(configuration)
        jointed = self.joints.rows
        if len(jointed):
            moves = self.joints.moves(configuration.values)
            poses[:, jointed] = arrays.compose(poses[:, jointed], moves)
        for mate in self.tree.inner_mates:
            pose = poses[:, mate.rows]
            for offset in self.tree.inner_offsets(mate):
                pose = arrays.blockwise(_times_inverse, pose, poses[:, mate.rows + offset])
            poses[:, mate.rows] = pose
        self.tree.forest.resolve(poses[:, :, 0] if len(configuration) == 1 else poses)
        return poses

    def world_of_one(self, row: int, configuration: Configuration) -> Floats | None:
        """One row of `world`, (7, N), by way of its carriers alone. None if no kernel serves."""
        if not self._takes_kernel(configuration, seconds=0.0):
            return None
        steps, *tables = self._tables
        is_on_chain = np.zeros(len(self), bool)
        is_on_chain[[0, *self.tree.rows_up_to(row, 0)]] = True
        chain = steps[is_on_chain[steps[:, 0]]]  # (links, 4), from the ground up
        # Only the last pose is wanted, so the links take turns in two rows after the ground's.
        chain[1:, 0] = 1 + np.arange(len(chain) - 1) % 2
        chain[1:, 1] = chain[:-1, 0]
        poses = np.empty((7, 3, len(configuration)))
        _kernel()(chain, *tables, configuration.values.copy(), poses)
        return poses[:, chain[-1, 0]]

    def _takes_kernel(self, configuration: Configuration, seconds: float) -> bool:
        """Whether the kernel can do a job that would take NumPy some seconds, and is worth it."""
        if self.tree.inner_mates or configuration.origins:
            return False
        return POSING.is_worth_compiling(seconds)

    @cached_property
    def _tables(self) -> tuple[Ints, *tuple[Ints | Floats, ...]]:
        """The kernel's first arguments. All are writable and in C order: it has one signature."""
        joints = self.joints
        origins = self.origins if self.origins.flags.carray else self.origins.copy()
        by_joint = joints.first_stage, joints.stage_start, joints.unit_twists, joints.afters
        return self.tree.steps(joints.rows), origins, *by_joint

    def is_derived(self, configuration: Configuration) -> Bools:
        """(rows,): whether a row's pose in its parent is other than its node's stored origin."""
        is_derived = self.tree.is_constrained[self.tree.node]
        is_derived[list(configuration.origins)] = True
        return is_derived

    def solved_joints(self, configuration: Configuration) -> set[int]:
        """The joints whose values come from closing a loop."""
        joint_of = self.joints.joint_of
        is_given = np.isin(joint_of, list(configuration.given))
        solved: set[int] = set()
        for linkage in self.linkages:
            solved.update(joint_of[linkage.solved_coordinates(is_given)].tolist())
        return solved

    def moved_by(self, driven: Sequence[int]) -> Bools:
        """(rows,): whether a row's pose on its carrier may change when some joints are driven."""
        joints = self.joints
        changes = np.isin(joints.joint_of, driven)  # (coordinates,)
        for linkage in self.linkages:
            changes[linkage.coordinates] |= changes[linkage.coordinates].any()
        changes |= changes[joints.couplings.source]
        changing_joints = np.unique(joints.joint_of[changes])
        in_tree = changing_joints[changing_joints < len(joints.rows)]
        return self.tree.displaced_with(joints.rows[in_tree].tolist())

    def origins_by_row(self, configuration: Configuration) -> Floats:
        """Each row's origin in each pose, as a new array (7, rows, N)."""
        count = len(configuration)
        if len(self) == self.origins.shape[1]:  # no node is shared, so rows and nodes are the same
            by_row = self.origins.copy()
        else:
            by_row = self.origins.take(self.tree.node, axis=1, mode="clip")
        poses = by_row[:, :, None] if count == 1 else np.repeat(by_row[:, :, None], count, axis=2)
        for row, origins in configuration.origins.items():
            poses[:, row] = origins
        return poses

    def _require_followers_within_limits(self, values: Floats) -> None:
        joints, leader_of = self.joints, self.joints.couplings.leader_of
        if not leader_of:
            return
        is_outside = (values.min(axis=1) < joints.low) | (values.max(axis=1) > joints.high)
        followers = [joint for joint in joints.joint_of[is_outside].tolist() if joint in leader_of]
        joints.require_within_limits(values, followers, "which follows another")


@cache
def _kernel() -> Callable[..., None]:
    from scenegraph.kinematics.kernels.forward import world_poses  # it loads numba

    return world_poses


def _pose_count(columns: Sequence[Floats]) -> int:
    """The length that some arrays' second axes share, where a length of 1 goes with any."""
    counts = {each.shape[1] for each in columns} - {1}
    if len(counts) > 1 or 0 in counts:
        raise BadValueError(
            f"every joint needs the same number of values, or one; got {sorted(counts)}"
        )
    return max(counts, default=1)


def _times_inverse(first: Floats, second: Floats) -> tuple[Any, ...]:
    return formulas.product(first, formulas.inverse(second))

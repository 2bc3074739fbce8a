"""`SceneArrays`: the one view of a scene that checks, reports, writers and pictures consume."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.displacement import Displacement, from_pair
from scenegraph.kinematics.configuration import Configuration
from scenegraph.kinematics.mechanism import Mechanism
from scenegraph.parts.part import Part
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.scene.kinematic_chains import carried_rows
from scenegraph.solids.solid import Solid
from scenegraph.support.types import Bools, Floats, Ints, read_only

_EVERY_ROW = slice(None)


@attrs.frozen(eq=False, slots=False)
class SceneArrays:
    """A scene by row. It is read-only, and no later edit of the model reaches it.

    A selection has fewer rows than its model, but moves with the whole of it. So `mechanism`,
    `configuration` and `whole` count the model's rows, and `model_rows` leads from a row to those.
    """

    #: Parents, names, solids and attributes.
    hierarchy: Hierarchy
    #: Each row's pose in the scene: pairs (7, rows).
    world: Floats = attrs.field(converter=read_only)
    #: The whole model's joints and kinematic tree.
    mechanism: Mechanism
    #: The joint values of this one pose.
    configuration: Configuration
    #: The whole model's hierarchy.
    whole: Hierarchy
    #: The index that takes this scene's rows from an array of the whole model's.
    selection: Ints | slice = _EVERY_ROW

    @classmethod
    def posed(
        cls, hierarchy: Hierarchy, mechanism: Mechanism, joints: Mapping[str, Any] | None = None
    ) -> SceneArrays:
        """A whole model at a user's joint values."""
        configuration = mechanism.solve(mechanism.joints.checked(joints, many=False))
        world = mechanism.world(configuration)[:, :, 0]
        return cls(hierarchy, world, mechanism, configuration, whole=hierarchy)

    def __len__(self) -> int:
        return len(self.hierarchy)

    def __reduce__(self) -> tuple[Any, ...]:
        return SceneArrays, attrs.astuple(self, recurse=False)  # without the cached arrays

    @property
    def name(self) -> str:
        """The model's name."""
        return self.hierarchy.root_name

    def pose(self, row: int) -> Displacement:
        """One row's pose in the scene."""
        return from_pair(tuple(self.world[:, row].tolist()))

    def solid(self, row: int) -> Solid | None:
        """A part's geometry in its own frame; None for an assembly."""
        return self.hierarchy.record(row).solid

    def target(self, row: int) -> str | None:
        """What a row is mated to, as `"path:frame"` in its assembly."""
        return self.mechanism.tree.target(self.model_rows[row])

    @cached_property
    def model_rows(self) -> Ints:
        """Each row's number in the whole model: (rows,), rising."""
        return np.arange(len(self.whole))[self.selection]

    @cached_property
    def local(self) -> Floats:
        """Each row's pose in its parent: pairs (7, rows)."""
        # A node's own displacement is given as it was set, free of the rounding of a round trip.
        mechanism = self.mechanism
        local = mechanism.origins.take(mechanism.tree.node[self.selection], axis=1)
        derived = np.flatnonzero(mechanism.is_derived(self.configuration)[self.selection])
        parents = self.world[:, self.hierarchy.parent[derived]]
        local[:, derived] = arrays.between(parents, self.world[:, derived])
        return read_only(local)

    @cached_property
    def carrier(self) -> Ints:
        """What each row moves with, (rows,): its parent if its carrier is not in this scene."""
        in_model = self.mechanism.tree.carrier[self.selection]
        here = np.searchsorted(self.model_rows, in_model).clip(max=len(self) - 1)
        return np.where(self.model_rows[here] == in_model, here, self.hierarchy.parent)

    @cached_property
    def carried(self) -> dict[int, Ints]:
        """The rows that each row carries, for those that carry any."""
        return carried_rows(self.carrier)

    def with_joints(self, joints: Mapping[str, Any]) -> SceneArrays:
        """The same rows with a user's values for some joints. The others keep theirs."""
        configuration = self.mechanism.changed(self.configuration, joints)
        return self.at(configuration, self.mechanism.world(configuration))

    def at(self, configuration: Configuration, world: Floats) -> SceneArrays:
        """The same rows in another configuration, given the whole model's poses (7, rows, 1)."""
        poses = world[:, self.selection, 0]
        return SceneArrays(
            self.hierarchy, poses, self.mechanism, configuration, self.whole, self.selection
        )

    def kept(self, rows: Bools) -> SceneArrays:
        """Only the root and some rows, which must include their ancestors."""
        rows = rows.copy()
        rows[0] = True
        return attrs.evolve(
            self,
            hierarchy=self.hierarchy.kept(rows),
            world=self.world[:, rows],
            selection=self.model_rows[rows],
        )

    def visible_only(self) -> SceneArrays:
        """Without the hidden rows."""
        visible = self.hierarchy.visible
        return self if visible.all() else self.kept(visible)

    def with_cut_parts(self, parts: Mapping[int, Part]) -> SceneArrays:
        """The same poses, with what cuts have left of the parts in some rows."""
        return attrs.evolve(self, hierarchy=self.hierarchy.with_cut_parts(parts))

    def fixed_at(self, world: Floats) -> SceneArrays:
        """The same rows at other poses (7, rows), as a model of its own with no mate or joint."""
        hierarchy = self.hierarchy
        local = arrays.between(world[:, hierarchy.parent], world)
        local[:, 0] = arrays.identity()
        mechanism = Mechanism.rigid(hierarchy, hierarchy.parent, local)
        return SceneArrays(hierarchy, world, mechanism, mechanism.solve({}), whole=hierarchy)

"""`PoseArrays`: a scene in many configurations, evaluated as one array operation."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import attrs

from scenegraph.kinematics.configuration import Configuration
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.types import Floats


@attrs.frozen(eq=False)
class PoseArrays:
    """The rows of `scene` in N other poses."""

    scene: SceneArrays
    configuration: Configuration

    @classmethod
    def of(
        cls,
        scene: SceneArrays,
        joints: Mapping[str, Any],
        *,
        origins: Mapping[int, Floats] | None = None,
    ) -> PoseArrays:
        """A scene with a user's values for some joints: one for each, or a list of them.

        `origins` is as in `Configuration`. Whatever is not named keeps the value it was given.
        """
        mechanism, before = scene.mechanism, scene.configuration
        configuration = mechanism.solve(
            {**before.given, **mechanism.joints.checked(joints, many=True)},
            {**before.origins, **(origins or {})},
        )
        return cls(scene, configuration)

    @cached_property
    def world(self) -> Floats:
        """Pairs (7, rows, N), made on first use."""
        return self.scene.mechanism.world(self.configuration)[:, self.scene.selection]

    def world_of_one(self, row: int) -> Floats:
        """One row of `world`, (7, N), if possible without making the others."""
        model_row = self.scene.model_rows.item(row)
        poses = self.scene.mechanism.world_of_one(model_row, self.configuration)
        return self.world[:, row] if poses is None else poses

    def __len__(self) -> int:
        return len(self.configuration)

    def at(self, index: int) -> SceneArrays:
        """The scene in one of the poses."""
        return attrs.evolve(
            self.scene,
            world=self.world[:, :, index].copy(),
            configuration=self.configuration.at(index),
        )

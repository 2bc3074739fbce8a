"""`Scene` and `Poses`: the public faces of `SceneArrays` and `PoseArrays`.

They share a file because each makes the other.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np

from scenegraph.algebra.displacement import IDENTITY
from scenegraph.algebra.displacements import Displacements, from_pairs
from scenegraph.errors import BadIndexError, UnknownNameError
from scenegraph.kinematics.joint import plain_values
from scenegraph.parts.attributes import as_tags
from scenegraph.scene import booleans, selection, to_trimesh
from scenegraph.scene.joint_states import JointState, joint_states
from scenegraph.scene.kinematic_chains import By, chains_of, is_by_carrier
from scenegraph.scene.occurrence import Occurrence
from scenegraph.scene.outline import outline, outline_of_chains
from scenegraph.scene.placements import required_bounds
from scenegraph.scene.places import row_and_frame
from scenegraph.scene.pose_arrays import PoseArrays
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.solids.solid import Solid
from scenegraph.support import arguments
from scenegraph.support.pictured import Pictured
from scenegraph.support.read_only_dict import ReadOnlyDict
from scenegraph.support.types import Floats

if TYPE_CHECKING:
    import trimesh

    from scenegraph.assembly.assembly import Assembly


class Scene(Pictured):
    """Every occurrence of a model with its world pose, as `Assembly.flatten` found it.

    It is read-only, and later edits do not change it. Rows are in depth-first order, the root
    first. `scene["a/b"]` is an `Occurrence`; iterating gives them all, and `len` counts them.
    """

    def __init__(self, arrays: SceneArrays) -> None:
        self._arrays = arrays

    @property
    def name(self) -> str:
        """The root assembly's name."""
        return self._arrays.name

    @property
    def paths(self) -> tuple[str, ...]:
        """Every occurrence's path. The root's is `""`."""
        return self._arrays.hierarchy.paths

    @property
    def world(self) -> Displacements:
        """Every occurrence's pose in the scene, in the order of `paths`."""
        return from_pairs(self._arrays.world)

    @property
    def local(self) -> Displacements:
        """Every occurrence's pose in its parent, in the order of `paths`."""
        return from_pairs(self._arrays.local)

    @property
    def joints(self) -> Mapping[str, JointState]:
        """Every joint of the model and its value here, by path."""
        return ReadOnlyDict(self._joint_states)

    @cached_property
    def _joint_states(self) -> dict[str, JointState]:
        return joint_states(self._arrays)

    def posed(self, joints: Mapping[str, Any]) -> Scene:
        """The same scene with other values (degrees or mm) for some joints."""
        return Scene(self._arrays.with_joints(joints))

    def poses(self, joints: Mapping[str, Any]) -> Poses:
        """Many configurations at once: `joints` gives an array of values, or one, by path."""
        return Poses(PoseArrays.of(self._arrays, joints))

    def __getitem__(self, path: str) -> Occurrence:
        try:
            return Occurrence(self._arrays, self._arrays.hierarchy.find(path))
        except UnknownNameError as error:
            owner, colon, frame = path.rpartition(":")
            if colon and owner in self and frame in self[owner].frames:
                error.args = (f"{path!r} is a frame: read it as [{owner!r}].frames[{frame!r}]",)
            raise

    def __contains__(self, path: object) -> bool:
        return isinstance(path, str) and self._arrays.hierarchy.has(path)

    def __iter__(self) -> Iterator[Occurrence]:
        return (Occurrence(self._arrays, row) for row in range(len(self)))

    def __len__(self) -> int:
        return len(self._arrays)

    def walk(
        self,
        order: Literal["depth", "breadth"] = "depth",
        *,
        by: By = "parent",
        prune: Callable[[Occurrence], bool] | None = None,
    ) -> Iterator[Occurrence]:
        """Every occurrence from the root, depth first or breadth first.

        With `by="carrier"` it follows the kinematic tree, so a robot's links come in their chain.
        Where `prune` returns true for an occurrence, it is given but what is below it is not.
        """
        return self[""].walk(order, by=by, prune=prune)

    def parts(self) -> list[Occurrence]:
        """The occurrences that are parts, depth first."""
        rows = np.flatnonzero(self._arrays.hierarchy.is_part).tolist()
        return [Occurrence(self._arrays, row) for row in rows]

    def select(
        self, *patterns: str, tags: Iterable[str] = (), without: Iterable[str] = ()
    ) -> Scene:
        """What matches any of `patterns`, has any of `tags`, and has none of `without`.

        A pattern is a `#tag`, or a path in which `*` stands for any text, slashes too. An assembly
        that matches brings its contents. Paths and poses are kept, so the ancestors stay as well.
        A path that does not exist is an error; an unknown tag or an idle `*` gets a warning.
        """
        hierarchy = self._arrays.hierarchy
        chosen = selection.chosen(hierarchy, patterns, as_tags(tags), as_tags(without))
        return Scene(self._arrays.kept(hierarchy.above(chosen)))

    @property
    def bounds(self) -> Floats:
        """The lowest and the highest corner of the visible parts in mm, (2, 3)."""
        return required_bounds(self._arrays)

    def to_mesh(self) -> trimesh.Trimesh:
        """The visible parts at their world poses in one `trimesh.Trimesh`, not united."""
        return to_trimesh.one_mesh(self._arrays)

    def solid(self) -> Solid:
        """The union of the visible parts at their world poses."""
        return booleans.united(self._arrays, 0)

    def cut(self, tool: Any) -> Scene:
        """The scene with a solid, given in world coordinates, cut from each part separately.

        A part that is cut becomes a new part with the same attributes, and its share of any stated
        mass; one that is cut away altogether is left out. A mass that is stated for an assembly
        cannot be shared out, so after a cut its parts are weighed instead.
        """
        return Scene(booleans.cut(self._arrays, Solid.from_mesh(tool)))

    def to_trimesh(self) -> trimesh.Scene:
        """The visible tree as a `trimesh.Scene` in mm, with paths for node names."""
        return to_trimesh.scene_graph(self._arrays)

    def to_assembly(self) -> Assembly:
        """A new assembly fixed in this pose, without mates or joints. Equal subtrees are shared."""
        from scenegraph.assembly.from_scene import fixed_assembly

        return fixed_assembly(self._arrays)

    def tree(self, depth: int | None = None, *, by: By = "parent") -> str:
        """The hierarchy as text to print, down to `depth` levels.

        With `by="carrier"` it is the kinematic tree, with the joint that moves each occurrence.
        """
        scene = self._arrays
        if not is_by_carrier(by):
            return outline(scene.hierarchy, depth, scene.target)
        chains = chains_of(scene.carrier, scene.mechanism.joints, scene.model_rows)
        return outline_of_chains(scene.hierarchy, depth, chains)

    def __repr__(self) -> str:
        parts = np.count_nonzero(self._arrays.hierarchy.is_part)
        return f"<Scene {self.name!r}: {len(self):,} occurrences, {parts:,} of them parts>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Scene, (self._arrays,)


class Poses:
    """A scene in many configurations, evaluated as one array operation.

    `poses["a/b"]` is that occurrence's world pose in each, as `Displacements`, and
    `poses["a/b:frame"]` that of its frame. `poses[i]` is the whole `Scene` in one. `len` counts the
    configurations, and iterating gives their scenes.
    """

    def __init__(self, arrays: PoseArrays) -> None:
        self._arrays = arrays
        #: The first path that is read is often the only one. For a second, all rows are posed.
        self._has_read_a_path = False

    @property
    def paths(self) -> tuple[str, ...]:
        """Every occurrence's path, as in the scene."""
        return self._arrays.scene.hierarchy.paths

    @property
    def world(self) -> Displacements:
        """Every world pose, of shape (configurations, occurrences)."""
        return from_pairs(self._arrays.world.swapaxes(1, 2))

    @property
    def joints(self) -> dict[str, Floats]:
        """Each joint's value in every configuration (degrees or mm), solved ones too, by path."""
        table, values = self._arrays.scene.mechanism.joints, self._arrays.configuration.values
        return {path: plain_values(values[table.span(n)]) for path, n in table.by_path.items()}

    def __len__(self) -> int:
        return len(self._arrays)

    @overload
    def __getitem__(self, key: str) -> Displacements: ...
    @overload
    def __getitem__(self, key: int) -> Scene: ...
    def __getitem__(self, key: str | int) -> Displacements | Scene:
        if isinstance(key, str):
            row, frame = row_and_frame(self._arrays.scene.hierarchy, key)
            if self._has_read_a_path:
                poses = from_pairs(self._arrays.world[:, row])
            else:
                poses = from_pairs(self._arrays.world_of_one(row))
            self._has_read_a_path = True
            return poses if frame is IDENTITY else poses * frame
        index = arguments.integer(key, "a configuration's index")
        if not -len(self) <= index < len(self):
            raise BadIndexError(f"no configuration {index}: there are {len(self):,}")
        return Scene(self._arrays.at(index))

    def __iter__(self) -> Iterator[Scene]:
        return (self[index] for index in range(len(self)))

    def __repr__(self) -> str:
        return f"<Poses of {self._arrays.scene.name!r}: {len(self):,} configurations>"


def arrays_of(scene: Scene) -> SceneArrays:
    """The arrays behind a scene. `Scene(arrays)` is the way back."""
    return scene._arrays


def pose_arrays_of(poses: Poses) -> PoseArrays:
    """The arrays behind some poses."""
    return poses._arrays

"""Choosing the objects that a scene is written as.

3MF colours objects, not placements. So a part is written once for each colour that it appears in,
and an assembly once for each way that its instances look. `extension` lets a reader rejoin them.
"""

from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.formats.instances import Instances
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.solids.shape import Operand
from scenegraph.solids.solid import operand_of
from scenegraph.support.types import Floats

#: Resources are numbered: the list of colours first, then the objects.
BASE_MATERIALS_ID = 1
#: What stands for the build, which is no resource.
BUILD_ID = 0
#: PrusaSlicer follows a build item through this many objects, and refuses a file with more.
MOST_LEVELS = 10


class ModelObject(NamedTuple):
    """An object to write, or the build."""

    id: int
    row: int  # the first that it stands for
    children: list[int]  # the rows under that one: its components, or the build items
    #: The object that holds a part's triangles in its colour: itself, or an earlier one.
    mesh_id: int | None
    #: The most objects on a path from it down to a mesh, counting both; 0 if it is empty.
    levels: int

    @property
    def is_empty(self) -> bool:
        """Whether it has no triangles under it, which the core specification does not allow."""
        return self.levels == 0

    @property
    def is_too_deep(self) -> bool:
        """Whether PrusaSlicer would refuse a file that places it."""
        return self.levels > MOST_LEVELS


class FlatCopy(NamedTuple):
    """An object of components that has the shape of a deeper one, in `MOST_LEVELS`."""

    id: int
    original: ModelObject
    component_ids: list[int]
    poses: Floats  # pairs (7, components)


class ObjectTable:
    """A scene's distinct objects.

    `objects` has each after those that it places, and so the build last. `placed_by` gives the
    object that a row places, for the root and for each child of an object's own row.
    """

    def __init__(self, hierarchy: Hierarchy, local: Floats) -> None:
        """`local` is the result of `shared_local_poses`."""
        self.objects: list[ModelObject] = []
        self.placed_by: dict[int, ModelObject] = {}
        self._hierarchy = hierarchy
        self._local = local
        self._mesh_ids: dict[tuple[Operand, int], int] = {}  # by geometry and colour
        self._add_all(Instances(hierarchy, local))

    @property
    def first_free_id(self) -> int:
        """The id after those of all the objects so far."""
        return BASE_MATERIALS_ID + 1 + len(self.objects)

    def flat_copies(self) -> dict[int, FlatCopy]:
        """A copy of each build item's object that is too deep, by the id of that object."""
        copies: dict[int, FlatCopy] = {}
        for row in self.placed_by[0].children:
            item = self.placed_by[row]
            if item.is_too_deep and item.id not in copies:
                copy_id = self.first_free_id + len(copies)
                copies[item.id] = FlatCopy(copy_id, item, *self._shallow_objects(item))
        return copies

    def _shallow_objects(self, item: ModelObject) -> tuple[list[int], Floats]:
        """The highest objects under one that can be components: their ids, and poses (7, N)."""
        ids = []
        poses = []
        stack = [(item, arrays.identity(1))]
        while stack:
            each, pose = stack.pop()
            if each.levels >= MOST_LEVELS:
                child_poses = arrays.compose(pose, self._local[:, each.children])
                for index, child in reversed(list(enumerate(each.children))):
                    stack.append((self.placed_by[child], child_poses[:, index : index + 1]))
            elif not each.is_empty:
                ids.append(each.id)
                poses.append(pose)
        return ids, np.hstack(poses)

    def _add_all(self, instances: Instances) -> None:
        """Walk depth first, without entering a subtree that is like an earlier one."""
        # A row is met twice: with None on the way down, and with its children on the way back up.
        stack: list[tuple[int, list[int] | None]] = [(0, None)]
        while stack:
            row, children = stack.pop()
            if children is not None:
                self._add(row, children)
                continue
            first = instances.first_like(row)
            if first != row:
                self.placed_by[row] = self.placed_by[first]
                continue
            children = self._hierarchy.children(row)
            stack.append((row, children))
            stack.extend((child, None) for child in reversed(children))

    def _add(self, row: int, children: list[int]) -> None:
        """Add a row's object, once its children have theirs."""
        object_id = BUILD_ID if row == 0 else self.first_free_id
        solid = self._hierarchy.record(row).solid
        if solid is not None and not solid.is_empty:
            color = self._hierarchy.colors.by_row.item(row)
            mesh_id = self._mesh_ids.setdefault((operand_of(solid), color), object_id)
            levels = 1 if mesh_id == object_id else 2
        else:
            mesh_id = None
            below = max((self.placed_by[child].levels for child in children), default=0)
            levels = below + 1 if below else 0
        self.placed_by[row] = ModelObject(object_id, row, children, mesh_id, levels)
        self.objects.append(self.placed_by[row])

"""Choosing the objects that a scene is written as.

3MF colours objects, not placements. So a part is written once for each colour that it appears in,
and an assembly once for each way that its instances look. `extension` lets a reader rejoin them.
"""

from __future__ import annotations

from typing import NamedTuple

from scenegraph.formats.instances import Instances
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.solids.shape import Operand
from scenegraph.solids.solid import operand_of
from scenegraph.support.types import Floats

#: Resources are numbered: the list of colours first, then the objects.
BASE_MATERIALS_ID = 1
#: What stands for the build, which is no resource.
BUILD_ID = 0


class ModelObject(NamedTuple):
    """An object to write, or the build."""

    id: int
    row: int  # the first that it stands for
    children: list[int]  # the rows under that one: its components, or the build items
    #: The object that holds a part's triangles in its colour: itself, or an earlier one.
    mesh_id: int | None
    #: Whether it has no triangles under it, which the core specification does not allow.
    is_empty: bool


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
        self._mesh_ids: dict[tuple[Operand, int], int] = {}  # by geometry and colour
        self._add_all(Instances(hierarchy, local))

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
        object_id = BUILD_ID if row == 0 else BASE_MATERIALS_ID + 1 + len(self.objects)
        solid = self._hierarchy.record(row).solid
        if solid is not None and not solid.is_empty:
            color = self._hierarchy.colors.by_row.item(row)
            mesh_id = self._mesh_ids.setdefault((operand_of(solid), color), object_id)
            is_empty = False
        else:
            mesh_id = None
            is_empty = all(self.placed_by[child].is_empty for child in children)
        self.placed_by[row] = ModelObject(object_id, row, children, mesh_id, is_empty)
        self.objects.append(self.placed_by[row])

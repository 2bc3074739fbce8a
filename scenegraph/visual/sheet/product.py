"""`Product`: a scene as its builder sees it. There are items to get, and assemblies to make."""

from typing import NamedTuple

import numpy as np

from scenegraph.reports.bom import itemized
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.types import Bools, Ints
from scenegraph.visual.explosion.fasteners import Fastener, fasteners_in


class Extract(NamedTuple):
    """Some members of an assembly, as a scene of their own. Arrays are by its rows."""

    scene: SceneArrays
    source: Ints  # the row's number in the whole scene
    unit: Ints  # the row of its member; above the members, its own


class Product:
    """An *item* is a row that the bill of materials counts: a part, or an assembly that is bought.

    An assembly's *members* are its children that are items or hold some. Arrays are (rows,).
    """

    def __init__(self, scene: SceneArrays) -> None:
        self.scene = scene
        hierarchy = scene.hierarchy
        self.bill, self.kind, self.line = itemized(hierarchy)

        is_inside_item = hierarchy.under(self.line >= 0)[hierarchy.parent]
        self.is_item: Bools = (self.line >= 0) & ~is_inside_item
        self._holds_items = hierarchy.above(self.is_item)
        self._fasteners = fasteners_in(scene)
        #: The index of the fastener that each row is a piece of, or −1.
        self._fastener_of = np.full(len(scene), -1)
        for index, fastener in enumerate(self._fasteners):
            self._fastener_of[[piece.row for piece in fastener.pieces]] = index

    def members(self, assembly: int) -> list[int]:
        """The rows of an assembly's members."""
        children = self.scene.hierarchy.children(assembly)
        return [child for child in children if self._holds_items[child]]

    def items_in(self, row: int) -> list[int]:
        """The rows of the items at or under a row."""
        return (row + np.flatnonzero(self.is_item[self.scene.hierarchy.subtree(row)])).tolist()

    def unwrapped(self, row: int) -> int:
        """A row; or if it is an assembly of one member, which takes no work, what that holds."""
        while not self.is_item[row] and len(members := self.members(row)) == 1:
            [row] = members
        return row

    def name(self, row: int) -> str:
        """The name of a row's definition."""
        return self.scene.hierarchy.record(row).name

    def fasteners_at(self, row: int) -> list[Fastener]:
        """The fasteners that have a piece at or under a row."""
        indices = np.unique(self._fastener_of[self.scene.hierarchy.subtree(row)])
        return [self._fasteners[index] for index in indices.tolist() if index >= 0]

    def is_fastener(self, row: int) -> bool:
        """Whether all the parts at or under a row are pieces of one fastener."""
        return self.fastener(row) >= 0

    def fastener(self, row: int) -> int:
        """The number of the fastener that all the parts at or under a row belong to, or −1."""
        inside = self.scene.hierarchy.subtree(row)
        indices = np.unique(self._fastener_of[inside][self.scene.hierarchy.is_part[inside]])
        return indices.item() if len(indices) == 1 else -1

    def rows_under(self, row: int) -> range:
        """A row and all its descendants."""
        return range(row, row + self.scene.hierarchy.size.item(row))

    def extract(self, assembly: int, members: list[int]) -> Extract:
        """Only some of what is in an assembly, with the rows above them."""
        hierarchy = self.scene.hierarchy
        unit = np.arange(len(hierarchy))
        is_kept = np.zeros(len(hierarchy), bool)
        is_kept[assembly] = True
        for member in members:
            unit[hierarchy.subtree(member)] = member
            is_kept[hierarchy.subtree(member)] = True
        is_kept = hierarchy.above(is_kept)
        rows = np.flatnonzero(is_kept)
        return Extract(self.scene.kept(is_kept), rows, np.searchsorted(rows, unit[rows]))

"""What the instances of a node or an assembly have in common, for formats that share them."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from scenegraph.meshes.hashing import GOLDEN_RATIO, Hashes, xorshift
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.types import Floats

#: Poses that agree to this many decimals, in mm and in their quaternions, differ only by rounding.
_DECIMALS = 9


def shared_local_poses(scene: SceneArrays) -> Floats:
    """Each row's pose in its parent, pairs (7, rows), made equal among a node's instances.

    A mated node's pose is derived from world poses, so each of its instances is rounded in its own
    way. An instance that differs by more than rounding keeps its own pose.
    """
    node = scene.hierarchy.node
    last_row_of_node = np.zeros(node.max() + 1, np.intp)
    last_row_of_node[node] = np.arange(len(node))
    shared = scene.local.take(last_row_of_node[node], axis=1)
    is_alike = (np.abs(scene.local - shared) < 10.0**-_DECIMALS).all(axis=0)
    return np.where(is_alike, shared, scene.local)


class _Checksum(NamedTuple):
    """Equal for subtrees that are alike, and seldom for others."""

    definition: int
    size: int
    total: int  # of the hashes of the rows inside
    moment: int  # the same, each weighted by its row's distance from the top


class _RunningSums(NamedTuple):
    """Entry `row` of each, (rows + 1,), sums over the rows before that one, modulo 2⁶⁴."""

    total: Hashes
    moment: Hashes


class Instances:
    """Finds the instances of a definition whose contents, colours and poses are alike."""

    def __init__(self, hierarchy: Hierarchy, local: Floats) -> None:
        """`local` is the result of `shared_local_poses`."""
        self._hierarchy = hierarchy
        self._local = local
        self._color = hierarchy.colors.by_row
        self._instance_count = np.bincount(hierarchy.definition)
        self._first_part: dict[tuple[int, int], int] = {}  # by definition and colour
        self._first_assemblies: dict[_Checksum, list[int]] = {}

    def first_like(self, row: int) -> int:
        """The first row, of those asked about so far, that is like this one. It may be itself."""
        definition = self._hierarchy.definition.item(row)
        if self._hierarchy.is_part.item(row):
            return self._first_part.setdefault((definition, self._color.item(row)), row)
        if self._instance_count.item(definition) == 1:
            return row
        # A checksum costs the same for any subtree, and the caller does not enter one that
        # matches, so the time for a whole scene stays linear.
        candidates = self._first_assemblies.setdefault(self._checksum(row), [])
        for other in candidates:
            if np.array_equal(self._contents(other), self._contents(row)):
                return other
        candidates.append(row)
        return row

    def _contents(self, row: int) -> Floats:
        """The state of each row under a row."""
        return self._state[row + 1 : row + self._hierarchy.size.item(row)]

    def _checksum(self, row: int) -> _Checksum:
        size = self._hierarchy.size.item(row)
        sums = self._running_sums
        total = sums.total.item(row + size) - sums.total.item(row + 1)
        moment_about_root = sums.moment.item(row + size) - sums.moment.item(row + 1)
        moment = moment_about_root - row * total
        return _Checksum(self._hierarchy.definition.item(row), size, total % 2**64, moment % 2**64)

    @cached_property
    def _state(self) -> Floats:
        """(rows, 10): each row's node, its size, its colour if it is a part, and its pose."""
        hierarchy = self._hierarchy
        part_color = np.where(hierarchy.is_part, self._color, 0)
        pose = self._local.round(_DECIMALS) + 0.0  # −0 would hash apart from 0
        return np.column_stack([hierarchy.node, hierarchy.size, part_color, *pose])

    @cached_property
    def _running_sums(self) -> _RunningSums:
        hashes = np.zeros(len(self._state) + 1, np.uint64)  # a zero, then one for each row
        for column in self._state.view(np.uint64).T:
            hashes[1:] ^= column
            hashes = xorshift(hashes, 31) * GOLDEN_RATIO
        weights = np.arange(len(hashes), dtype=np.uint64)
        return _RunningSums(
            total=hashes.cumsum(dtype=np.uint64), moment=np.cumsum(hashes * weights)
        )

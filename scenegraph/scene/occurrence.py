"""`Occurrence`: one row of a scene, seen as an object."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Literal, cast

import attrs

from scenegraph.algebra.displacement import IDENTITY, Displacement, from_pair
from scenegraph.errors import BadValueError
from scenegraph.parts.materials import Material
from scenegraph.parts.part import Part
from scenegraph.scene import booleans
from scenegraph.scene.kinematic_chains import By, is_by_carrier
from scenegraph.scene.places import row_and_frame
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.solids.solid import Solid

if TYPE_CHECKING:
    from scenegraph.assembly.assembly import Assembly


@attrs.frozen(repr=False)
class Occurrence:
    """A part or an assembly at one path of a scene, with its pose and what it inherits.

    `index` is its row in the scene's `paths`, `world` and `local`.
    """

    _arrays: SceneArrays
    index: int

    @property
    def path(self) -> str:
        """The node names from the root, joined by `/`. The root's is empty."""
        return self._arrays.hierarchy.path(self.index)

    @property
    def name(self) -> str:
        """The last step of the path; for the root, the assembly's name."""
        return self._arrays.hierarchy.name(self.index) if self.index else self._arrays.name

    @property
    def label(self) -> str:
        """Its node's label, or else its name."""
        return self._arrays.hierarchy.style(self.index).label or self.name

    @property
    def depth(self) -> int:
        """The number of steps in the path."""
        return self._arrays.hierarchy.depth.item(self.index)

    @property
    def world(self) -> Displacement:
        """Its pose in the scene."""
        return self._arrays.pose(self.index)

    @property
    def local(self) -> Displacement:
        """Its pose in its parent."""
        return from_pair(tuple(self._arrays.local[:, self.index].tolist()))

    @property
    def frames(self) -> dict[str, Displacement]:
        """The world pose of each of its definition's frames."""
        frames = self._arrays.hierarchy.record(self.index).frames
        return {name: self.world * frame for name, frame in frames.items()}

    @property
    def parent(self) -> Occurrence | None:
        """The occurrence that contains it; None for the root."""
        return self._of_row(self._arrays.hierarchy.parent[self.index]) if self.index else None

    @property
    def children(self) -> list[Occurrence]:
        """The occurrences directly in it, in order."""
        return self._of_rows(self._arrays.hierarchy.children(self.index))

    @property
    def carrier(self) -> Occurrence | None:
        """What it moves with: its mate's target, or else its parent. A robot link's parent link."""
        return self._of_row(self._arrays.carrier[self.index]) if self.index else None

    @property
    def carried(self) -> list[Occurrence]:
        """The occurrences whose `carrier` it is, in order."""
        return self._of_rows(self._arrays.carried.get(self.index, ()))

    @property
    def definition(self) -> Part | Assembly:
        """The part or assembly itself, which may since have been edited."""
        hierarchy = self._arrays.hierarchy
        return cast("Part | Assembly", hierarchy.definitions[hierarchy.definition[self.index]])

    @property
    def is_part(self) -> bool:
        """Whether it is a part, not an assembly."""
        return self._arrays.solid(self.index) is not None

    @property
    def solid(self) -> Solid:
        """Its geometry at its world pose; for an assembly, the union of its visible parts."""
        own = self._arrays.solid(self.index)
        return booleans.united(self._arrays, self.index) if own is None else own.moved(self.world)

    @property
    def color(self) -> str | None:
        """The nearest colour set on it or above it, or else its material's, or None."""
        colors = self._arrays.hierarchy.colors
        return colors.values[colors.by_row[self.index]]

    @property
    def material(self) -> Material | None:
        """The nearest material set on it or above it, or None."""
        materials = self._arrays.hierarchy.materials
        return materials.values[materials.by_row[self.index]]

    @property
    def tags(self) -> frozenset[str]:
        """Its own tags, and those of everything above it."""
        return self._arrays.hierarchy.tags(self.index)

    @property
    def visible(self) -> bool:
        """False if it, or anything above it, is hidden."""
        return bool(self._arrays.hierarchy.visible[self.index])

    def relative_to(self, other: Occurrence | str) -> Displacement:
        """Its pose in the frame of another occurrence, or of a `"path"` or `"path:frame"`."""
        if isinstance(other, Occurrence):
            return other.world.to(self.world)
        row, frame = row_and_frame(self._arrays.hierarchy, other)
        pose = self._arrays.pose(row)
        return (pose if frame is IDENTITY else pose * frame).to(self.world)

    def walk(
        self,
        order: Literal["depth", "breadth"] = "depth",
        *,
        by: By = "parent",
        prune: Callable[[Occurrence], bool] | None = None,
    ) -> Iterator[Occurrence]:
        """Itself and all that is in it, depth first or breadth first.

        With `by="carrier"`, itself and all that it carries: a robot's link and those beyond it.
        Where `prune` returns true for an occurrence, it is given but what is below it is not.
        """
        if order not in ("depth", "breadth"):
            raise BadValueError(f"order must be 'depth' or 'breadth', got {order!r}")
        return self._walk(order == "depth", is_by_carrier(by), prune)

    def _walk(
        self, depth_first: bool, by_carrier: bool, prune: Callable[[Occurrence], bool] | None
    ) -> Iterator[Occurrence]:
        waiting = deque([self])
        while waiting:
            occurrence = waiting.popleft()
            yield occurrence
            if prune is not None and prune(occurrence):
                continue
            below = occurrence.carried if by_carrier else occurrence.children
            if depth_first:
                waiting.extendleft(reversed(below))
            else:
                waiting.extend(below)

    def _of_row(self, row: int) -> Occurrence:
        return Occurrence(self._arrays, int(row))

    def _of_rows(self, rows: Iterable[int]) -> list[Occurrence]:
        return [Occurrence(self._arrays, int(row)) for row in rows]

    def __repr__(self) -> str:
        definition = self._arrays.hierarchy.record(self.index).name
        return f"<Occurrence {self.path!r} of {definition!r}>"


def arrays_around(occurrence: Occurrence) -> SceneArrays:
    """The arrays of the whole scene that an occurrence is a row of."""
    return occurrence._arrays

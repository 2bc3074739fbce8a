"""`Occurrence`: one row of a scene, seen as an object."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Literal

import attrs

from scenegraph.algebra.displacement import Displacement, from_pair
from scenegraph.errors import BadValueError
from scenegraph.parts.materials import Material
from scenegraph.solids.solid import Solid

if TYPE_CHECKING:
    from scenegraph.assembly.assembly import Assembly
    from scenegraph.parts.definition import Part
    from scenegraph.scene.scene import Scene


@attrs.frozen(repr=False)
class Occurrence:
    """A part or an assembly at one path of a scene, with its pose and what it inherits.

    `index` is its row in the scene's `paths`, `world` and `local`.
    """

    _scene: Scene
    index: int

    @property
    def path(self) -> str:
        """The node names from the root, joined by `/`. The root's is empty."""
        return self._scene._layout.path(self.index)

    @property
    def name(self) -> str:
        """The last step of the path; for the root, the assembly's name."""
        layout = self._scene._layout
        return layout.name(self.index) if self.index else layout.record(0).name

    @property
    def label(self) -> str:
        """Its node's label, or else its name."""
        return self._scene._layout.style(self.index).label or self.name

    @property
    def depth(self) -> int:
        """The number of steps in the path."""
        return self._scene._layout.depth.item(self.index)

    @property
    def world(self) -> Displacement:
        """Its pose in the scene."""
        return from_pair(tuple(self._scene._world[:, self.index].tolist()))

    @property
    def local(self) -> Displacement:
        """Its pose in its parent."""
        return self._scene.local[self.index]

    @property
    def frames(self) -> dict[str, Displacement]:
        """The world pose of each of its definition's frames."""
        frames = self._scene._layout.record(self.index).frames
        return {name: self.world * frame for name, frame in frames.items()}

    @property
    def parent(self) -> Occurrence | None:
        """The occurrence that contains it; None for the root."""
        scene = self._scene
        return Occurrence(scene, scene._layout.parent.item(self.index)) if self.index else None

    @property
    def children(self) -> list[Occurrence]:
        """The occurrences directly in it, in order."""
        return [Occurrence(self._scene, row) for row in self._scene._layout.children(self.index)]

    @property
    def carrier(self) -> Occurrence | None:
        """What it moves with: its mate's target, or else its parent. A robot link's parent link."""
        scene = self._scene
        return Occurrence(scene, scene._carriers.item(self.index)) if self.index else None

    @property
    def carried(self) -> list[Occurrence]:
        """The occurrences whose `carrier` it is, in order."""
        rows = self._scene._carried.get(self.index, ())
        return [Occurrence(self._scene, int(row)) for row in rows]

    @property
    def definition(self) -> Part | Assembly:
        """The part or assembly itself, which may since have been edited."""
        layout = self._scene._layout
        return layout.definitions[layout.definition[self.index]]

    @property
    def is_part(self) -> bool:
        """Whether it is a part, not an assembly."""
        return self._scene._layout.record(self.index).solid is not None

    @property
    def solid(self) -> Solid:
        """Its geometry at its world pose; for an assembly, the union of its visible parts."""
        solid = self._scene._layout.record(self.index).solid
        return self._scene._united(self.index) if solid is None else solid.moved(self.world)

    @property
    def color(self) -> str | None:
        """The nearest colour set on it or above it, or else its material's, or None."""
        colors, index = self._scene._layout.colors
        return colors[index[self.index]]

    @property
    def material(self) -> Material | None:
        """The nearest material set on it or above it, or None."""
        materials, index = self._scene._layout.materials
        return materials[index[self.index]]

    @property
    def tags(self) -> frozenset[str]:
        """Its own tags, and those of everything above it."""
        layout, row = self._scene._layout, self.index
        tags = set(layout.record(0).tags)
        while row:
            tags.update(layout.style(row).tags, layout.record(row).tags)
            row = layout.parent.item(row)
        return frozenset(tags)

    @property
    def visible(self) -> bool:
        """False if it, or anything above it, is hidden."""
        return bool(self._scene._layout.visible[self.index])

    def relative_to(self, other: Occurrence | str) -> Displacement:
        """Its pose in the frame of another occurrence, given as itself or as its path."""
        base = other if isinstance(other, Occurrence) else self._scene[other]
        return base.world.to(self.world)

    def walk(
        self,
        order: Literal["depth", "breadth"] = "depth",
        *,
        prune: Callable[[Occurrence], bool] | None = None,
    ) -> Iterator[Occurrence]:
        """Itself and all that is in it, depth first or breadth first.

        Where `prune` returns true for an occurrence, it is given but its contents are not.
        """
        if order not in ("depth", "breadth"):
            raise BadValueError(f"order must be 'depth' or 'breadth', got {order!r}")
        return self._walk(order == "depth", prune)

    def _walk(
        self, depth_first: bool, prune: Callable[[Occurrence], bool] | None
    ) -> Iterator[Occurrence]:
        waiting = deque([self])
        while waiting:
            yield (occurrence := waiting.popleft())
            if prune is not None and prune(occurrence):
                continue
            if depth_first:
                waiting.extendleft(reversed(occurrence.children))
            else:
                waiting.extend(occurrence.children)

    def __repr__(self) -> str:
        return f"<Occurrence {self.path!r} of {self._scene._layout.record(self.index).name!r}>"

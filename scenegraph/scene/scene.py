"""`Scene`: an assembly flattened to read-only arrays, a row per occurrence."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.displacements import Displacements, from_pairs
from scenegraph.errors import BadValueError
from scenegraph.kinematics.mechanism import Mechanism
from scenegraph.parts.attributes import as_tags
from scenegraph.scene import geometry, selection
from scenegraph.scene.hierarchy import Layout
from scenegraph.scene.occurrence import Occurrence
from scenegraph.scene.outline import outline
from scenegraph.scene.poses import JointState, Poses, Source, joint_states
from scenegraph.solids.solid import Solid
from scenegraph.support.grouping import grouped
from scenegraph.support.types import Bools, Floats, Ints, read_only

if TYPE_CHECKING:
    import trimesh

    from scenegraph.assembly.assembly import Assembly


class Scene:
    """Every occurrence of a model with its world pose, as `Assembly.flatten` found it.

    It is read-only, and later edits do not change it. Rows are in depth-first order, the root
    first. `scene["a/b"]` is an `Occurrence`; iterating gives them all, and `len` counts them.
    """

    def __init__(self, layout: Layout, world: Floats, source: Source | None) -> None:
        self._layout, self._world = layout, read_only(world)
        #: The mechanism and joint values behind the poses; None if they were set directly.
        self._source = source

    @classmethod
    def _of(cls, layout: Layout, mechanism: Mechanism, joints: Mapping[str, Any] | None) -> Scene:
        given = mechanism.joints.read(joints, many=False)
        q = mechanism.solve(given, 1)
        return cls(layout, mechanism.world(q)[:, :, 0], Source(mechanism, None, given, q, {}))

    @property
    def name(self) -> str:
        """The root assembly's name."""
        return self._layout.record(0).name

    @property
    def paths(self) -> tuple[str, ...]:
        """Every occurrence's path. The root's is `""`."""
        return self._layout.paths

    @property
    def world(self) -> Displacements:
        """Every occurrence's pose in the scene, in the order of `paths`."""
        return from_pairs(self._world)

    @property
    def local(self) -> Displacements:
        """Every occurrence's pose in its parent, in the order of `paths`."""
        return from_pairs(self._local)

    @cached_property
    def _local(self) -> Floats:
        # A node's own displacement is given as it was set, free of the rounding of a round trip.
        if self._source is None:
            local, derived = arrays.identity(len(self)), np.arange(1, len(self))
        else:
            local, derived = self._source.stored_locals()
        parents = self._world[:, self._layout.parent[derived]]
        local[:, derived] = arrays.between(parents, self._world[:, derived])
        return local

    @property
    def joints(self) -> Mapping[str, JointState]:
        """Every joint of the model and its value here, by path."""
        return MappingProxyType(self._joints)

    @cached_property
    def _joints(self) -> dict[str, JointState]:
        return {} if self._source is None else joint_states(self._source)

    def posed(self, joints: Mapping[str, Any]) -> Scene:
        """The same scene with other values (degrees or mm) for some joints."""
        return Poses(self, joints, many=False)[0]

    def poses(self, joints: Mapping[str, Any]) -> Poses:
        """Many configurations at once: `joints` gives an array of values, or one, by path."""
        return Poses(self, joints)

    def __getitem__(self, path: str) -> Occurrence:
        return Occurrence(self, self._layout.find(path))

    def __contains__(self, path: object) -> bool:
        return isinstance(path, str) and self._layout.has(path)

    def __iter__(self) -> Iterator[Occurrence]:
        return (Occurrence(self, row) for row in range(len(self)))

    def __len__(self) -> int:
        return len(self._layout)

    def walk(
        self,
        order: Literal["depth", "breadth"] = "depth",
        *,
        prune: Callable[[Occurrence], bool] | None = None,
    ) -> Iterator[Occurrence]:
        """Every occurrence from the root, depth first or breadth first.

        Where `prune` returns true for an occurrence, it is given but its contents are not.
        """
        return self[""].walk(order, prune=prune)

    def parts(self) -> list[Occurrence]:
        """The occurrences that are parts, depth first."""
        return [Occurrence(self, row) for row in np.flatnonzero(self._layout.is_part).tolist()]

    def select(
        self, *patterns: str, tags: Iterable[str] = (), without: Iterable[str] = ()
    ) -> Scene:
        """What matches any of `patterns`, has any of `tags`, and has none of `without`.

        A pattern is a `#tag`, or a path in which `*` stands for any text, slashes too. An assembly
        that matches brings its contents. Paths and poses are kept, so the ancestors stay as well.
        A path that does not exist is an error; an unknown tag or an idle `*` gets a warning.
        """
        chosen = selection.chosen(self._layout, patterns, as_tags(tags), as_tags(without))
        return self._kept(self._layout.above(chosen))

    def _kept(self, rows: Bools, layout: Layout | None = None) -> Scene:
        """Only some rows, which must include their ancestors."""
        rows = rows.copy()
        rows[0] = True
        source = self._source and self._source.kept(np.flatnonzero(rows))
        return Scene((layout or self._layout).kept(rows), self._world[:, rows], source)

    def _rows_in_mechanism(self) -> Ints:
        rows = self._source.rows if self._source else None
        return np.arange(len(self)) if rows is None else rows

    @cached_property
    def _carriers(self) -> Ints:
        """Each row's carrier; its parent if the carrier is not in this scene."""
        if self._source is None:
            return self._layout.parent
        rows = self._rows_in_mechanism()
        carrier = self._source.mechanism.carrier[rows]
        here = np.searchsorted(rows, carrier)
        return np.where(rows[here] == carrier, here, self._layout.parent)

    @cached_property
    def _carried(self) -> dict[int, Ints]:
        groups = grouped(self._carriers[1:], np.arange(1, len(self)))
        return {self._carriers.item(rows[0]): rows for rows in groups}

    @property
    def bounds(self) -> Floats:
        """The lowest and the highest corner of the visible parts in mm, (2, 3)."""
        bounds = geometry.bounds(self)
        if bounds is None:
            raise BadValueError(f"{self.name!r} has no visible geometry, so it has no bounds")
        return bounds

    def to_mesh(self) -> trimesh.Trimesh:
        """The visible parts at their world poses in one `trimesh.Trimesh`, not united."""
        return geometry.to_mesh(self)

    def solid(self) -> Solid:
        """The union of the visible parts at their world poses."""
        return self._united(0)

    def _united(self, row: int) -> Solid:
        return geometry.united(self, row)

    def cut(self, tool: Any) -> Scene:
        """The scene with a solid, given in world coordinates, cut from each part separately.

        A part that is cut becomes a new part with the same attributes, and its share of any stated
        mass; one that is cut away altogether is left out.
        """
        return geometry.cut(self, Solid.from_mesh(tool))

    def to_trimesh(self) -> trimesh.Scene:
        """The visible tree as a `trimesh.Scene` in mm, with paths for node names."""
        return geometry.to_trimesh(self)

    def to_assembly(self) -> Assembly:
        """A new assembly fixed in this pose, without mates or joints. Equal subtrees are shared."""
        from scenegraph.assembly.convert import frozen_assembly

        return frozen_assembly(self)

    def tree(self, depth: int | None = None) -> str:
        """The hierarchy as text to print, down to `depth` levels."""
        source, rows = self._source, self._rows_in_mechanism()
        return outline(
            self._layout, depth, lambda r: source.mechanism.target(rows[r]) if source else None
        )

    def __repr__(self) -> str:
        parts = np.count_nonzero(self._layout.is_part)
        return f"<Scene {self.name!r}: {len(self):,} occurrences, {parts:,} of them parts>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Scene, (self._layout, self._world, self._source)

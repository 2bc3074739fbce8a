"""`Weights`: the mass that each row of a scene carries, from densities and stated masses."""

from __future__ import annotations

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.errors import BadValueError
from scenegraph.parts.materials import Inertial, Material, MaterialLike, as_material
from scenegraph.reports import moments
from scenegraph.reports.moments import Moments
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.solids.shape import Shape
from scenegraph.solids.solid import operand_of
from scenegraph.support.messages import listing, warn
from scenegraph.support.types import Bools, Floats, Ints

#: Grams per mm³ at a density of 1 g/cm³.
PER_MM3 = 1e-3

_VOLUME, _SURFACE, _STATED = range(3)
_BLOCK = 20_000


class Weights:
    """Each row's mass is a `scale` times one of three bodies of its definition: its volume, its
    surface, or what is stated. Each body is measured once, however many rows have it.

    `no_density` and `not_closed` mark the parts that cannot be weighed; they count for nothing.
    """

    def __init__(self, scene: Scene, material: MaterialLike | None = None) -> None:
        self._scene, layout = scene, arrays_of(scene).hierarchy
        self._measured: dict[tuple[Shape, int], Moments] = {}
        self._bodies: dict[int, Moments] = {}
        self._way = np.full(len(layout), _VOLUME)
        present = np.zeros(len(layout.records), bool)
        present[layout.definition] = True
        solids = (
            r.solid if here else None for r, here in zip(layout.records, present, strict=True)
        )
        #: Whether each row is a part whose surface encloses no volume.
        self.open: Bools = np.array([bool(s and not s.is_closed) for s in solids])[
            layout.definition
        ]

        stated = stated_rows(scene)
        by_density = layout.is_part & ~layout.under(stated)
        materials, index = layout.materials
        default = default_material(material)
        densities = [(m and m.density) or (default and default.density) or 0.0 for m in materials]
        density = np.array(densities)[index]
        self.no_density: Bools = by_density & (density == 0)
        self.not_closed: Bools = by_density & self.open
        self.scale: Floats = np.where(by_density & ~self.open, density * PER_MM3, 0.0)
        self._state(np.flatnonzero(stated))

    def volume(self) -> float | None:
        """Of all the parts, in mm³; None if one is not closed."""
        layout = arrays_of(self._scene).hierarchy
        if self.open.any():
            return None
        return float(self._amounts(3 * layout.definition[layout.is_part] + _VOLUME).sum())

    def own(self, row: int) -> Moments:
        """What one row carries, in its own frame."""
        if not (scale := self.scale.item(row)):
            return moments.NOTHING
        body = self._body(
            3 * arrays_of(self._scene).hierarchy.definition.item(row) + self._way.item(row)
        )
        return Moments(scale * body.amount, body.center, scale * body.inertia)

    def total(self, rows: Ints) -> Moments:
        """Some rows as one body, in the scene's frame."""
        rows = rows[self.scale[rows] > 0]
        if not len(rows):
            return moments.NOTHING
        bodies, index = self._table(self._keys(rows))
        amount, center, inertia = map(np.array, zip(*bodies, strict=True))
        sums = []
        for start in range(0, len(rows), _BLOCK):
            some, body = rows[start : start + _BLOCK], index[start : start + _BLOCK]
            scale, world = self.scale[some], arrays_of(self._scene).world[:, some]
            inertias = scale[:, None, None] * inertia[body]
            sums.append(moments.combined(scale * amount[body], center[body], inertias, world))
        amount, center, inertia = map(np.array, zip(*sums, strict=True))
        return moments.combined(amount, center, inertia, arrays.identity(len(sums)))

    def named(self, rows: Bools | Ints) -> str:
        """The path of the first occurrence of each definition among some rows, for a message."""
        layout = arrays_of(self._scene).hierarchy
        found = np.arange(len(layout))[rows]
        first = np.sort(found[np.unique(layout.definition[found], return_index=True)[1]])
        # Only the first few are shown, and a deep path takes long to spell.
        paths = (layout.path(row) if i < 8 else "" for i, row in enumerate(first.tolist()))
        return listing(path or layout.record(0).name for path in paths)

    def _state(self, tops: Ints) -> None:
        """Put each stated mass on its row, or spread it evenly over the parts in that row."""
        layout = arrays_of(self._scene).hierarchy
        if not len(tops):
            return
        given = [record.mass for record in layout.records]
        grams = np.array([m if isinstance(m, float) else 0.0 for m in given])[layout.definition]
        is_spread = np.zeros(len(layout), bool)
        is_spread[tops] = grams[tops] > 0
        rows = np.flatnonzero(layout.under(is_spread) & layout.is_part)
        which = np.searchsorted(tops, rows, side="right") - 1
        on_surface = np.bincount(which, self.open[rows], len(tops)) > 0
        self._way[rows[on_surface[which]]] = _SURFACE
        extent = np.bincount(which, self._amounts(self._keys(rows)), len(tops))
        self.scale[rows] = grams[tops][which] / np.where(extent > 0, extent, np.inf)[which]
        self._way[tops[extent == 0]], self.scale[tops[extent == 0]] = _STATED, 1.0
        if on_surface.any():
            warn(
                f"the stated mass of {self.named(tops[on_surface])} is spread over its surface, "
                "which is not closed; state an sg.Inertial for an exact centre and inertia"
            )

    def _keys(self, rows: Ints) -> Ints:
        return 3 * arrays_of(self._scene).hierarchy.definition[rows] + self._way[rows]

    def _amounts(self, keys: Ints) -> Floats:
        bodies, index = self._table(keys)
        return np.array([body.amount for body in bodies])[index]

    def _table(self, keys: Ints) -> tuple[list[Moments], Ints]:
        """The distinct bodies of some keys, and each key's place among them."""
        distinct, index = np.unique(keys, return_inverse=True)
        return [self._body(key) for key in distinct.tolist()], index

    def _body(self, key: int) -> Moments:
        if key not in self._bodies:
            self._bodies[key] = self._measure(*divmod(key, 3))
        return self._bodies[key]

    def _measure(self, definition: int, way: int) -> Moments:
        record = arrays_of(self._scene).hierarchy.records[definition]
        if way == _STATED or record.solid is None:
            stated = (
                record.mass if isinstance(record.mass, Inertial) else Inertial(record.mass or 0)
            )
            return Moments(stated.mass, np.array(stated.center), np.array(stated.inertia))
        shape, displacement = operand_of(record.solid)
        if (shape, way) not in self._measured:
            self._measured[shape, way] = moments.of_mesh(shape.mesh(), surface=way == _SURFACE)
        return self._measured[shape, way].moved(displacement)


def default_material(material: MaterialLike | None) -> Material | None:
    """The material for parts that have no density, which must have one itself."""
    default = as_material(material)
    if default is not None and default.density is None:
        raise BadValueError(f"material must have a density, got {default!r}")
    return default


def stated_rows(scene: Scene) -> Bools:
    """The outermost rows whose stated mass counts, in place of all that is under them."""
    layout = arrays_of(scene).hierarchy
    stated = np.array([record.mass is not None for record in layout.records])[layout.definition]
    stated &= ~partly_selected(scene, stated)
    inside = layout.under(stated)[layout.parent]
    inside[0] = False
    return stated & ~inside


def partly_selected(scene: Scene, stated: Bools) -> Bools:
    """The `stated` rows that a selection holds only some of. Their mass cannot be divided."""
    layout = arrays_of(scene).hierarchy
    partial = stated & layout.is_partial
    if partial.any():
        names = dict.fromkeys(layout.records[i].name for i in layout.definition[partial].tolist())
        warn(
            f"the stated mass of {listing(names)} is for the whole assembly, of which only "
            "some is selected; the selected parts are weighed instead"
        )
    return partial

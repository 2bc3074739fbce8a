"""`Weights`: the mass that each row of a scene carries, from densities and stated masses."""

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.parts.materials import Inertial, MaterialLike
from scenegraph.reports import moments
from scenegraph.reports.density import default_material, grams_by_density, material_or_default
from scenegraph.reports.moments import Bodies, Moments
from scenegraph.reports.stated_mass import outermost_stated
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.solids.shape import Shape
from scenegraph.solids.solid import operand_of, shape_of
from scenegraph.support.messages import listing, warn
from scenegraph.support.types import Bools, Floats, Ints

#: How the warning about parts that are nearly closed begins.
WEIGHED_CAPPED = "not quite closed, so weighed with their holes capped"

_ROWS_AT_ONCE = 20_000
#: How many paths a message shows.
_MOST_NAMED = 8


class _Basis(IntEnum):
    """What a row's mass is distributed like."""

    VOLUME = 0  # its solid's volume
    SURFACE = 1  # its solid's surface
    STATED = 2  # its stated `Inertial`, or else a point at its origin


class _SharedBodies(NamedTuple):
    """The distinct bodies of some rows, and each row's index among them."""

    bodies: Bodies
    by_row: Ints


class Weights:
    """A row's mass is a body of its definition (see `_Basis`), times a density of its own.

    Each body is measured once, however many rows have it. `material` is for the parts that have
    no density. A part that cannot be weighed counts for nothing, and is marked in `no_density`
    or `not_closed`.
    """

    def __init__(self, scene: SceneArrays, material: MaterialLike | None = None) -> None:
        hierarchy = scene.hierarchy
        self._hierarchy = hierarchy
        self._world = scene.world
        self._moments_by_shape: dict[tuple[Shape, _Basis], Moments] = {}
        self._moments_by_definition: dict[tuple[int, _Basis], Moments] = {}
        self._is_open = _parts_that_are(hierarchy, _is_wide_open)

        #: (rows,): whether its stated mass counts, in place of all that is under it.
        self.is_stated: Bools = outermost_stated(hierarchy)
        needs_density = hierarchy.is_part & ~hierarchy.under(self.is_stated)
        material_density = _material_densities(hierarchy, material)
        #: (rows,): whether it is a part that cannot be weighed for want of a density.
        self.no_density: Bools = needs_density & (material_density == 0)
        #: (rows,): whether it is a part that cannot be weighed for want of a volume.
        self.not_closed: Bools = needs_density & self._is_open

        self._basis: Ints = np.full(len(hierarchy), _Basis.VOLUME)
        #: (rows,), in grams per unit of the row's basis: g/mm³, g/mm², or 1 if it is stated.
        self._density: Floats = np.where(needs_density & ~self._is_open, material_density, 0.0)
        if self.is_stated.any():
            self._apply_stated_masses()
        is_capped = _parts_that_are(hierarchy, lambda shape: not shape.is_closed()) & ~self._is_open
        capped = np.flatnonzero(is_capped & (self._density > 0) & (self._basis == _Basis.VOLUME))
        if len(capped):
            warn(f"{WEIGHED_CAPPED}: {first_paths(hierarchy, capped)}")

    def volume(self) -> float | None:
        """The sum over all the parts, in mm³; None if one is not closed."""
        if self._is_open.any():
            return None
        parts = np.flatnonzero(self._hierarchy.is_part)
        bodies, by_row = self._bodies(parts, np.full(len(parts), _Basis.VOLUME))
        return float(bodies.amounts[by_row].sum())

    def own(self, row: int) -> Moments:
        """The mass that one row carries, in its own frame."""
        density = self._density.item(row)
        if not density:
            return moments.NOTHING
        definition = self._hierarchy.definition.item(row)
        return self._body(definition, _Basis(self._basis.item(row))).times(density)

    def total(self, rows: Ints) -> Moments:
        """The mass of some rows as one body, in the scene's frame."""
        rows = rows[self._density[rows] > 0]
        if not len(rows):
            return moments.NOTHING
        bodies, by_row = self._bodies(rows, self._basis[rows])
        subtotals = []
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            block = slice(start, start + _ROWS_AT_ONCE)
            masses = bodies.take(by_row[block]).times(self._density[rows[block]])
            subtotals.append(masses.combined(self._world[:, rows[block]]))
        return Bodies.of(subtotals).combined(arrays.identity(len(subtotals)))

    def _apply_stated_masses(self) -> None:
        """Spread each mass that is stated in grams evenly over the parts in its row.

        An `Inertial` stays on its row as it is, and so does a mass with nothing to spread over.
        """
        hierarchy = self._hierarchy
        owners = np.flatnonzero(self.is_stated)
        grams = _grams_to_spread(hierarchy)[owners]
        is_spread = np.zeros(len(hierarchy), bool)
        is_spread[owners] = grams > 0
        parts = np.flatnonzero(hierarchy.under(is_spread) & hierarchy.is_part)
        # Rows are depth first, so a part's owner is the last one at or before it.
        owner_of = np.searchsorted(owners, parts, side="right") - 1  # (parts,), into `owners`

        has_open_part = np.bincount(owner_of, self._is_open[parts], len(owners)) > 0
        self._basis[parts[has_open_part[owner_of]]] = _Basis.SURFACE
        bodies, by_part = self._bodies(parts, self._basis[parts])
        extent = np.bincount(owner_of, bodies.amounts[by_part], len(owners))  # mm³ or mm²
        self._density[parts] = (grams / np.where(extent > 0, extent, np.inf))[owner_of]

        unspread = owners[extent == 0]
        self._basis[unspread] = _Basis.STATED
        self._density[unspread] = 1.0
        if has_open_part.any():
            warn(
                f"the stated mass of {first_paths(hierarchy, owners[has_open_part])} is spread "
                "over its surface, which is not closed; state an sg.Inertial for an exact centre "
                "and inertia"
            )

    def _bodies(self, rows: Ints, bases: Ints) -> _SharedBodies:
        """The bodies of some rows (N,), each on its own one of `bases` (N,)."""
        definitions = self._hierarchy.definition[rows]
        bodies: list[Moments] = []
        by_row = np.empty(len(rows), np.intp)
        for basis in _Basis:
            has_basis = bases == basis
            distinct, index = np.unique(definitions[has_basis], return_inverse=True)
            by_row[has_basis] = len(bodies) + index
            bodies += [self._body(definition, basis) for definition in distinct.tolist()]
        return _SharedBodies(Bodies.of(bodies), by_row)

    def _body(self, definition: int, basis: _Basis) -> Moments:
        """A definition's moments at density 1, in its own frame."""
        key = (definition, basis)
        if key not in self._moments_by_definition:
            self._moments_by_definition[key] = self._measure(definition, basis)
        return self._moments_by_definition[key]

    def _measure(self, definition: int, basis: _Basis) -> Moments:
        record = self._hierarchy.records[definition]
        if basis is _Basis.STATED or record.solid is None:
            return _stated_moments(record.mass or 0.0)
        shape, displacement = operand_of(record.solid)  # several definitions may place one shape
        key = (shape, basis)
        if key not in self._moments_by_shape:
            on_surface = basis is _Basis.SURFACE
            mesh = shape.mesh() if on_surface else shape.enclosure().solid
            self._moments_by_shape[key] = moments.of_mesh(mesh, surface=on_surface)
        return self._moments_by_shape[key].moved(displacement)


def first_paths(hierarchy: Hierarchy, rows: Ints) -> str:
    """The path of the first occurrence of each definition among some rows, for a message."""
    first_of_each = np.unique(hierarchy.definition[rows], return_index=True)[1]
    firsts = np.sort(rows[first_of_each])
    # A deep path takes long to spell, so those that are only counted stay blank.
    shown = [hierarchy.path(row) or hierarchy.root_name for row in firsts[:_MOST_NAMED].tolist()]
    blanks = [""] * (len(firsts) - len(shown))
    return listing(shown + blanks, most=_MOST_NAMED)


def _is_wide_open(shape: Shape) -> bool:
    """Whether it has no volume even with small holes capped. A CSG tree is not evaluated to ask."""
    return not shape.is_closed() and not shape.enclosure().is_closed


def _parts_that_are(hierarchy: Hierarchy, is_so: Callable[[Shape], bool]) -> Bools:
    """(rows,): whether each is a part whose shape passes a test."""
    is_placed = np.zeros(len(hierarchy.records), bool)
    is_placed[hierarchy.definition] = True
    passes = np.zeros(len(hierarchy.records), bool)
    for definition in np.flatnonzero(is_placed).tolist():  # asking may evaluate the solid
        solid = hierarchy.records[definition].solid
        passes[definition] = solid is not None and is_so(shape_of(solid))
    return passes[hierarchy.definition]


def _material_densities(hierarchy: Hierarchy, material: MaterialLike | None) -> Floats:
    """(rows,), in g/mm³: of each row's material, or else of the default one, or else zero."""
    default = default_material(material)
    materials, by_row = hierarchy.materials
    densities = [grams_by_density(1.0, material_or_default(own, default)) for own in materials]
    return np.array([density or 0.0 for density in densities])[by_row]


def _grams_to_spread(hierarchy: Hierarchy) -> Floats:
    """(rows,): each row's stated mass if that is a plain number of grams, or else zero."""
    masses = [record.mass for record in hierarchy.records]
    grams = np.array([mass if isinstance(mass, float) else 0.0 for mass in masses])
    return grams[hierarchy.definition]


def _stated_moments(mass: float | Inertial) -> Moments:
    """An `Inertial` as it is stated; a number of grams as a point at the origin."""
    inertial = mass if isinstance(mass, Inertial) else Inertial(mass)
    return Moments(inertial.mass, np.array(inertial.center), np.array(inertial.inertia))

"""Mass properties of a model or a selection."""

import attrs
import numpy as np

from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.errors import BadValueError, NotClosedError
from scenegraph.parts.materials import IMPOSSIBLE_INERTIA, Inertial, MaterialLike, is_physical
from scenegraph.reports.weights import Weights, first_paths
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.solids.solid import shape_of
from scenegraph.support.messages import brief, warn
from scenegraph.support.types import Bools, Floats, read_only


@attrs.frozen(eq=False, repr=False)
class MassProperties:
    """`mass` (g), its `center` (mm), and the 3×3 `inertia` about that centre (g·mm²), along the
    model's axes. The tensor's off-diagonal entries are the negated products, such as −∫xy dm.

    `volume` (mm³) is the sum over the parts, or None if one of them is not closed.
    """

    mass: float
    center: Floats
    inertia: Floats
    volume: float | None

    @property
    def principal_moments(self) -> Floats:
        """The moments of inertia about the principal axes in g·mm², least first."""
        return np.linalg.eigvalsh(self.inertia).astype(float)

    @property
    def principal_axes(self) -> Floats:
        """A unit vector in each row, in the order of `principal_moments`; a right-handed set."""
        # Without the rounding dust, a symmetric body gets the model's axes, not arbitrary ones.
        is_dust = abs(self.inertia) < 1e-12 * abs(self.inertia).max()
        axes = np.linalg.eigh(np.where(is_dust, 0, self.inertia)).eigenvectors.T
        first = _mainly_positive(axes[0])
        second = _mainly_positive(axes[1])
        return np.array([first, second, np.cross(first, second)]) + 0.0  # with no negative zero

    def __repr__(self) -> str:
        return f"<MassProperties: {self.mass:g} g at {brief(self.center)}>"


def mass_properties(model: Model, *, material: MaterialLike | None = None) -> MassProperties:
    """The mass, centre and inertia of a model, hidden parts included.

    A part weighs what its `mass` states, or else its volume times its material's density.
    One with neither takes `material`; without that, it is an error that names the parts.
    """
    scene = as_arrays(model)
    weights = checked_weights(scene, material, among=np.ones(len(scene), bool))
    total = weights.total(np.arange(len(scene)))
    if not total.amount:
        raise BadValueError(f"{scene.name!r} holds nothing that has mass, so it has no centre")
    _warn_of_impossible_inertia(scene.hierarchy, weights)
    return MassProperties(
        mass=total.amount,
        center=read_only(total.center + 0.0),  # with no negative zero
        inertia=read_only(total.inertia + 0.0),
        volume=weights.volume(),
    )


def checked_weights(scene: SceneArrays, material: MaterialLike | None, among: Bools) -> Weights:
    """A scene's weights, if those of some rows are all known. Missing geometry is warned of."""
    weights, hierarchy = Weights(scene, material), scene.hierarchy
    _require_weighable(hierarchy, weights, among)
    missing = among & hierarchy.lacks_geometry & ~hierarchy.under(weights.is_stated)
    if missing.any():
        paths = first_paths(hierarchy, np.flatnonzero(missing))
        warn(f"geometry is missing, so the mass may be more: {paths}")
    return weights


def _require_weighable(hierarchy: Hierarchy, weights: Weights, among: Bools) -> None:
    """Refuse a model with a part that has no density, or no volume, and no stated mass."""
    no_density = np.flatnonzero(weights.no_density & among)
    if len(no_density):
        raise BadValueError(
            f"no density or stated mass for {first_paths(hierarchy, no_density)}: give each a "
            "material or a mass, or pass material= (--material) for all that have none"
        )
    not_closed = np.flatnonzero(weights.not_closed & among)
    if len(not_closed):
        first = not_closed.item(0)
        solid = hierarchy.record(first).solid
        assert solid is not None
        defect = shape_of(solid).surface().defect()
        raise NotClosedError(
            f"{first_paths(hierarchy, not_closed)} cannot be weighed without a closed surface or "
            f"a stated mass; the first has {defect}",
            name=hierarchy.path(first),
            defect=defect,
        )


def _warn_of_impossible_inertia(hierarchy: Hierarchy, weights: Weights) -> None:
    """Name the stated inertias that count in the total, and that no body can have."""
    rows = np.flatnonzero(weights.is_stated)
    if not len(rows):
        return
    is_impossible = np.zeros(len(hierarchy.records), bool)
    for definition in np.unique(hierarchy.definition[rows]).tolist():
        mass = hierarchy.records[definition].mass
        is_impossible[definition] = isinstance(mass, Inertial) and not is_physical(mass)
    rows = rows[is_impossible[hierarchy.definition[rows]]]
    if len(rows):
        warn(f"the total includes {IMPOSSIBLE_INERTIA}, stated for {first_paths(hierarchy, rows)}")


def _mainly_positive(axis: Floats) -> Floats:
    """An axis (3,) or its opposite: the one whose largest component is positive."""
    return axis * np.sign(axis[abs(axis).argmax()])

"""Mass properties of a model or a selection."""

from __future__ import annotations

import attrs
import numpy as np

from scenegraph.assembly.convert import Model, as_scene
from scenegraph.errors import BadValueError, NotClosedError
from scenegraph.meshes import closure
from scenegraph.parts.materials import MaterialLike
from scenegraph.reports.weights import Weights
from scenegraph.scene.scene import arrays_of
from scenegraph.solids.solid import shape_of
from scenegraph.support.messages import brief
from scenegraph.support.types import Floats, read_only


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
        dust = abs(self.inertia) < 1e-12 * abs(self.inertia).max()
        axes = np.linalg.eigh(np.where(dust, 0, self.inertia)).eigenvectors.T
        first, second = (axis * np.sign(axis[abs(axis).argmax()]) for axis in axes[:2])
        return np.array([first, second, np.cross(first, second)]) + 0.0

    def __repr__(self) -> str:
        return f"<MassProperties: {self.mass:g} g at {brief(self.center)}>"


def mass_properties(model: Model, *, material: MaterialLike | None = None) -> MassProperties:
    """The mass, centre and inertia of a model, hidden parts included.

    A part weighs what its `mass` states, or else its volume times its material's density.
    One with neither takes `material`; without that, it is an error that names the parts.
    """
    scene = as_scene(model)
    weights, layout = Weights(scene, material), arrays_of(scene).hierarchy
    if weights.no_density.any():
        raise BadValueError(
            f"no density or stated mass for {weights.named(weights.no_density)}: give each a "
            "material or a mass, or pass material= (--material) for all that have none"
        )
    if weights.not_closed.any():
        solid = layout.record(int(weights.not_closed.argmax())).solid
        assert solid is not None
        raise NotClosedError(
            f"{weights.named(weights.not_closed)} cannot be weighed without a closed surface or "
            f"a stated mass; the first has {closure.defect(shape_of(solid).mesh())}"
        )
    mass, center, inertia = weights.total(np.arange(len(scene)))
    if not mass:
        raise BadValueError(f"{scene.name!r} holds nothing that has mass, so it has no centre")
    return MassProperties(mass, read_only(center + 0.0), read_only(inertia + 0.0), weights.volume())

"""What parts are made of, and the mass of those that are bought."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from scenegraph.algebra.vector import ORIGIN, Vector, as_vector
from scenegraph.errors import BadTypeError, BadValueError, UnknownNameError
from scenegraph.parts.colors import ColorLike, as_color
from scenegraph.support import arguments
from scenegraph.support.messages import brief, describe, listing, unknown
from scenegraph.support.read_only_dict import ReadOnlyDict
from scenegraph.support.types import Floats, VectorLike


@attrs.frozen(init=False, repr=False)
class Material:
    """A `name`, a `density` in g/cm³, and a `color` for the parts that have none."""

    name: str
    density: float | None
    color: str | None

    def __init__(
        self, name: str, density: float | None = None, color: ColorLike | None = None
    ) -> None:
        if not isinstance(name, str):
            raise BadTypeError(f"a material's name must be text, got {describe(name)}")
        density = None if density is None else arguments.positive(density, "density")
        self.__attrs_init__(name, density, as_color(color))

    def __repr__(self) -> str:
        return f"Material({self.name!r}, density={self.density})"


@attrs.frozen(init=False, repr=False)
class Inertial:
    """A stated `mass` (g), with its `center` (mm) and 3×3 `inertia` about that centre (g·mm²),
    both in the frame of the part or assembly that has it.
    """

    mass: float
    center: Vector
    inertia: tuple[Vector, ...]

    def __init__(self, mass: float, center: VectorLike = ORIGIN, inertia: Any = None) -> None:
        tensor = np.zeros((3, 3)) if inertia is None else arguments.array(inertia, "inertia")
        if tensor.shape != (3, 3) or not _is_symmetric(tensor):
            raise BadValueError(f"inertia must be a symmetric 3×3 matrix, got {describe(inertia)}")
        self.__attrs_init__(
            arguments.positive(mass, "mass", or_zero=True),
            as_vector(center, "center"),
            tuple(Vector(*row) for row in tensor.tolist()),
        )

    def __repr__(self) -> str:
        return f"<Inertial: {self.mass:g} g at {brief(self.center)}>"


def _is_symmetric(matrix: Floats) -> bool:
    """Whether a square matrix equals its transpose, to the six digits that files often have."""
    return bool(abs(matrix - matrix.T).max() <= 1e-6 * abs(matrix).max())


#: What a warning says of an `Inertial` that fails `is_physical`.
IMPOSSIBLE_INERTIA = (
    "an inertia that no body can have (a principal moment is negative, exceeds the sum of the "
    "other two, or has no mass)"
)


def is_physical(inertial: Inertial) -> bool:
    """Whether some body has this mass and inertia, allowing for rounded figures."""
    least, middle, greatest = np.linalg.eigvalsh(inertial.inertia).tolist()  # g·mm²
    size = max(-least, greatest)
    is_point_mass = size <= inertial.mass * 1e-6  # its radius of gyration is within a micrometre
    if is_point_mass:
        return True
    # A rod's least moment is zero, and a plate's greatest is the sum, often given to three digits.
    return inertial.mass > 0 and least >= -1e-6 * size and least + middle >= 0.99 * greatest


#: Typical densities at room temperature. Plastics are solid: a print with infill is lighter.
MATERIALS: Mapping[str, Material] = ReadOnlyDict(
    {
        name: Material(name, density, color)
        for name, density, color in [
            ("steel", 7.85, "#8f969e"),
            ("stainless steel", 8.0, "#b4b9bf"),
            ("cast iron", 7.2, "#63666b"),
            ("aluminium", 2.7, "#c9ced4"),
            ("titanium", 4.43, "#9c9891"),
            ("brass", 8.5, "#cfa947"),
            ("bronze", 8.8, "#b07d42"),
            ("copper", 8.96, "#c4764a"),
            ("abs", 1.05, None),
            ("pla", 1.24, None),
            ("petg", 1.27, None),
            ("nylon", 1.14, None),
            ("acetal", 1.41, None),
            ("acrylic", 1.19, None),
            ("polycarbonate", 1.2, None),
            ("ptfe", 2.2, None),
            ("rubber", 1.15, "#303236"),
            ("glass", 2.5, "#bfdde680"),
            ("plywood", 0.68, "#d8b98a"),
            ("mdf", 0.75, "#b8966a"),
        ]
    }
)


type MaterialLike = Material | str | float


def as_material(material: MaterialLike | None) -> Material | None:
    """A material; the one of that name in `MATERIALS`; or one of that density in g/cm³."""
    if material is None or isinstance(material, Material):
        return material
    if not isinstance(material, str):
        density = arguments.positive(material, "material, which if not a name is a density,")
        return Material(f"{density:g} g/cm³", density)
    name = material.strip().lower().replace("aluminum", "aluminium")
    if name not in MATERIALS:
        raise _unknown_material(material)
    return MATERIALS[name]


def _unknown_material(name: str) -> UnknownNameError:
    """It lists every material, after any that are near the name."""
    nearest = unknown("material", name, MATERIALS).suggestions
    guess = f"did you mean {' or '.join(map(repr, nearest))}? There" if nearest else "there"
    return UnknownNameError(
        f"no material {name!r}; {guess} is {listing(MATERIALS, most=len(MATERIALS))} "
        "(for another, give sg.Material(name, density=...))",
        name=name,
        suggestions=nearest,
    )


def grams_of(mass: float | Inertial) -> float:
    """The grams of a stated mass, in either of its forms."""
    return mass.mass if isinstance(mass, Inertial) else mass


def as_mass(mass: float | Inertial | None) -> float | Inertial | None:
    """A stated mass in grams, or an `Inertial`."""
    if mass is None or isinstance(mass, Inertial):
        return mass
    return arguments.positive(mass, "mass", or_zero=True)

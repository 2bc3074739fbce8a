"""Weighing a part that has no stated mass: which material counts, and what it then weighs."""

from scenegraph.errors import BadValueError
from scenegraph.parts.materials import Material, MaterialLike, as_material

_CM3_PER_MM3 = 1e-3


def default_material(material: MaterialLike | None) -> Material | None:
    """A user's material for the parts that have no density. It must have one itself."""
    default = as_material(material)
    if default is not None and default.density is None:
        raise BadValueError(f"material must have a density, got {default!r}")
    return default


def material_or_default(material: Material | None, default: Material | None) -> Material | None:
    """A part's material if that has a density, or else the default if there is one."""
    if material is not None and material.density is not None:
        return material
    return default or material


def grams_by_density(volume: float, material: Material | None) -> float | None:
    """The mass of `volume` mm³ of a material, or None if it has no density."""
    if material is None or material.density is None:
        return None
    return volume * material.density * _CM3_PER_MM3

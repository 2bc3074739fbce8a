"""Whether a part is its own mirror image, so that it needs no other hand."""

import numpy as np

from scenegraph.algebra.vector import ORIGIN, Vector
from scenegraph.meshes.mesh import Mesh
from scenegraph.parts.attributes import MISSING_GEOMETRY
from scenegraph.parts.materials import Inertial
from scenegraph.parts.part import Part
from scenegraph.solids.solid import shape_of
from scenegraph.support.types import Floats

#: How far a reflection may move a stated centre of mass, in mm, and change a stated inertia.
_CENTER_TOLERANCE = 1e-3
_INERTIA_SHARE = 1e-4


def own_reflection(part: Part, normal: Vector) -> Floats | None:
    """A reflection (4, 4) that leaves a part's shape and stated mass as they are, or None.

    Of several, it is the one that leaves most frames in place; then one with the unit `normal`.
    """
    from scenegraph.meshes.symmetry import planes_of_symmetry  # not at start-up: it loads numba

    if MISSING_GEOMETRY in part.tags:
        return None
    solid = part.solid
    mesh = Mesh(solid.vertices, solid.faces)
    origins = np.array([ORIGIN, *(frame.u for frame in part.frames.values())])
    planes = planes_of_symmetry(mesh, shape_of(solid).precision, np.array(normal), origins)
    reflections = (plane.reflection() for plane in planes)
    return next((each for each in reflections if _keeps_mass(each, part.mass)), None)


def _keeps_mass(reflection: Floats, mass: float | Inertial | None) -> bool:
    if not isinstance(mass, Inertial):
        return True
    linear, inertia = reflection[:3, :3], np.array(mass.inertia)
    shift = reflection[:3] @ (*mass.center, 1) - mass.center
    change = linear @ inertia @ linear - inertia
    keeps_center = np.linalg.norm(shift) <= _CENTER_TOLERANCE
    return bool(keeps_center and abs(change).max() <= _INERTIA_SHARE * abs(inertia).max())

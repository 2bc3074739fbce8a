"""`Hole`, `Shaft` and `Plane`: what `holes`, `shafts` and `planes` find, and mates take."""

from typing import NamedTuple

import attrs
import numpy as np

from scenegraph.algebra.displacement import Displacement
from scenegraph.algebra.vector import Vector
from scenegraph.solids.solid import Solid, operand_of
from scenegraph.support.messages import brief


class Site(NamedTuple):
    """Where a feature is on its part, whatever the pose at which it was found."""

    solid: Solid
    frame: Displacement  # in the part's own frame


@attrs.frozen(kw_only=True, repr=False)
class Feature:
    """A hole, a shaft or a plane.

    `frame` is in the coordinates of what it was found on. Its Z points out of the face that it is
    on, and its X is the part's X projected on that face, or else the part's Y. `path` is that of
    its part in an assembly or a scene, and otherwise empty.
    """

    frame: Displacement
    path: str
    _site: Site = attrs.field(eq=False)

    def _summary(self) -> str:
        return type(self).__name__.lower()

    def __str__(self) -> str:
        where = f" of {self.path!r}" if self.path else ""
        return f"the {self._summary()}{where} at {brief([round(x, 3) for x in self.frame.u])}"

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {str(self).removeprefix('the ')}>"


@attrs.frozen(kw_only=True, repr=False)
class Hole(Feature):
    """One cylinder with material round it. Its `frame` is at its mouth, beyond any chamfer.

    `ends` holds the centres of the cylinder's ends, the mouth's first, and `depth` is the distance
    between them, in mm. It is `through` if both are open. A polygon of five to eight sides has
    `sides`, and its `diameter` is through its corners.
    """

    diameter: float
    depth: float
    through: bool
    ends: tuple[Vector, Vector]
    sides: int | None

    def _summary(self) -> str:
        return _round_summary(self.diameter, self.sides, "hole")


@attrs.frozen(kw_only=True, repr=False)
class Shaft(Feature):
    """One cylinder with material in it. Its `frame` is at its root, with Z toward its tip.

    `ends` holds the centres of the cylinder's ends, the root's first, and `length` is the distance
    between them, in mm. `diameter` and `sides` are as for a `Hole`.
    """

    diameter: float
    length: float
    ends: tuple[Vector, Vector]
    sides: int | None

    def _summary(self) -> str:
        return _round_summary(self.diameter, self.sides, "shaft")


@attrs.frozen(kw_only=True, repr=False)
class Plane(Feature):
    """A flat face of an `area` in mm². Its `frame` is at its centroid."""

    area: float


def normal_of(feature: Feature) -> Vector:
    """The Z of a feature's frame."""
    w, x, y, z = feature.frame.r
    return Vector(2 * (x * z + w * y), 2 * (y * z - w * x), 1 - 2 * (x * x + y * y))


def is_on(feature: Feature, solid: Solid | None) -> bool:
    """Whether a feature was found on that very geometry, or on a copy, as an archive gives."""
    own = feature._site.solid
    if solid is None:
        return False
    return operand_of(own) == operand_of(solid) or np.array_equal(own.vertices, solid.vertices)


def site_of(feature: Feature) -> Site:
    """Where a feature is on its part."""
    return feature._site


def _round_summary(diameter: float, sides: int | None, noun: str) -> str:
    return f"Ø{round(diameter, 3):g} {f'{sides}-sided ' if sides else ''}{noun}"

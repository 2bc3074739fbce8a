"""`SharedPiece`: what two overlapping parts have in common, worked out only if it is asked for."""

from functools import cached_property

import attrs

from scenegraph.algebra.displacement import Displacement
from scenegraph.meshes.mesh import Mesh
from scenegraph.solids.solid import Solid, mesh_solid, shape_of


@attrs.frozen(eq=False, slots=False)
class SharedPiece:
    """Of two solids that are closed or nearly so, in the frame of the first."""

    a: Solid
    b: Solid
    b_in_a: Displacement

    @cached_property
    def solid(self) -> Solid:
        """Their intersection."""
        return _as_checked(self.a) & _as_checked(self.b).moved(self.b_in_a)

    @cached_property
    def depth(self) -> float:
        """The diameter of the largest ball in it, in mm."""
        from scenegraph.meshes.inscribed_ball import largest_diameter  # it loads numba

        return largest_diameter(Mesh(self.solid.vertices, self.solid.faces))


def _as_checked(solid: Solid) -> Solid:
    """A solid that is not moved, capped if it is open."""
    shape = shape_of(solid)
    return solid if shape.is_closed() else mesh_solid(shape.enclosure().solid, shape.precision)

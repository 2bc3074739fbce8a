"""Making a solid of an imported mesh: which repairs are tried, and in what order."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from scenegraph.meshes.cleaning import may_have_repeats, without_collapsed, without_repeats
from scenegraph.meshes.closure import is_closed
from scenegraph.meshes.mesh import Mesh
from scenegraph.meshes.shells import facing_outward
from scenegraph.meshes.t_junctions import without_t_junctions
from scenegraph.meshes.welding import stitched, welded
from scenegraph.meshes.winding import consistently_wound


def repaired(mesh: Mesh, precision: float) -> Mesh:
    """The mesh as an outward solid, if welding and flipping triangles can make it one.

    `precision` is the relative error of its coordinates. A closed mesh is not welded, as that
    would break a solid that touches itself. One that cannot be closed keeps its triangles as they
    came, with equal points joined. No hole is filled.
    """
    if is_closed(mesh):
        return facing_outward(without_collapsed(mesh), trust_winding=True)
    joined = welded(mesh)
    for candidate in _seam_repairs(joined, precision):
        if is_closed(candidate):
            return facing_outward(_without_doubled_shells(candidate), trust_winding=True)
        rewound = consistently_wound(without_repeats(candidate))
        if is_closed(rewound):
            return facing_outward(rewound, trust_winding=False)
    return joined


def _seam_repairs(mesh: Mesh, precision: float) -> Iterator[Mesh]:
    """A welded mesh as it is, then with ever bolder repairs of its seams."""
    yield mesh

    reach = np.abs(mesh.vertices).max(initial=0) or 1.0
    tolerance = max(8 * precision, 1e-9) * reach  # mm: what rounding alone may have parted
    mesh = stitched(mesh, tolerance)
    yield mesh

    if (split := without_t_junctions(mesh, tolerance)) is not None:
        yield split


def _without_doubled_shells(mesh: Mesh) -> Mesh:
    """A closed mesh without the second copy of any shell that it holds twice."""
    if not may_have_repeats(mesh):
        return mesh
    single = without_repeats(mesh)
    return single if is_closed(single) else mesh

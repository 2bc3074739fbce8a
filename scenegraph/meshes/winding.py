"""Winding each triangle the same way as its neighbours."""

from typing import NamedTuple

import numpy as np

from scenegraph.meshes.mesh import Mesh, frozen
from scenegraph.meshes.shells import manifold_pairs
from scenegraph.support.grouping import components
from scenegraph.support.types import Bools

#: A winding with more than this share of its area the wrong way round says nothing.
_MOST_FLIPPED = 0.2


class Rewound(NamedTuple):
    """A mesh with its winding mended."""

    mesh: Mesh
    #: Whether so little was flipped that the way its patches face still means something.
    is_trusted: bool


def consistently_wound(mesh: Mesh) -> Rewound:
    """The mesh with each connected patch wound as most of its area was.

    A patch may then face inward as a whole: `nesting` sees to that.
    """
    keys, ascends = mesh.edge_keys()
    one, other = manifold_pairs(keys)
    # Neighbours that are wound alike run their shared edge in opposite directions.
    disagree = ascends[one] == ascends[other]
    if not disagree.any():
        return Rewound(mesh, is_trusted=True)

    # Each triangle i has two states: 2i is as it stands, and 2i + 1 is flipped.
    # Link each state to the state of its neighbour that agrees with it.
    standing, neighbour_standing = 2 * (one // 3), 2 * (other // 3)
    agrees_with_standing = np.where(disagree, neighbour_standing + 1, neighbour_standing)
    agrees_with_flipped = np.where(disagree, neighbour_standing, neighbour_standing + 1)
    lowest_linked = components(
        2 * len(mesh.faces),
        np.concatenate([standing, standing + 1]),
        np.concatenate([agrees_with_standing, agrees_with_flipped]),
    )
    # That is a state of the patch's first triangle. If it is the flipped one, the two disagree.
    patch, against_first = np.divmod(lowest_linked[::2], 2)

    areas = mesh.areas()
    patch_area = np.bincount(patch, areas)
    first_is_outvoted = np.bincount(patch, areas * against_first) > patch_area / 2
    flip = against_first != first_is_outvoted[patch]
    is_trusted = (np.bincount(patch, areas * flip) <= _MOST_FLIPPED * patch_area).all()
    return Rewound(flipped(mesh, flip), bool(is_trusted))


def flipped(mesh: Mesh, which: Bools) -> Mesh:
    """The mesh with the winding of some triangles, chosen by `which` (F,), reversed."""
    return frozen(mesh.vertices, np.where(which[:, None], mesh.faces[:, ::-1], mesh.faces))

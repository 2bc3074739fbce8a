"""Winding each triangle the same way as its neighbours."""

from __future__ import annotations

import numpy as np

from scenegraph.meshes.mesh import Mesh, frozen
from scenegraph.support.grouping import components
from scenegraph.support.types import Bools, Ints


def consistently_wound(mesh: Mesh) -> Mesh:
    """The mesh with each triangle wound like the first of its connected patch.

    A patch may then face inward as a whole: `shells.facing_outward` sees to that.
    """
    keys, ascends = mesh.edge_keys()
    one, other = _manifold_pairs(keys)
    # Neighbours that are wound alike run their shared edge in opposite directions.
    disagree = ascends[one] == ascends[other]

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
    return flipped(mesh, lowest_linked[::2] % 2 == 1)


def flipped(mesh: Mesh, which: Bools) -> Mesh:
    """The mesh with the winding of some triangles, chosen by `which` (F,), reversed."""
    return frozen(mesh.vertices, np.where(which[:, None], mesh.faces[:, ::-1], mesh.faces))


def _manifold_pairs(edge_keys: Ints) -> tuple[Ints, Ints]:
    """The two half-edges of each edge that is in exactly two triangles."""
    order = np.argsort(edge_keys)
    _, starts, counts = np.unique(edge_keys[order], return_index=True, return_counts=True)
    first = starts[counts == 2]
    return order[first], order[first + 1]

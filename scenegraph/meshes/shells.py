"""Sorting triangles into shells: the pieces of a surface that hang together by their edges.

Where bodies touch, more than two triangles meet at an edge. Each half-edge there is given one
opposite as its twin, so that the bodies come apart again.
"""

from typing import NamedTuple

import numpy as np

from scenegraph.meshes.mesh import Mesh, frozen
from scenegraph.support.grouping import components
from scenegraph.support.types import Bools, Ints


class Shells(NamedTuple):
    """The S shells of a mesh."""

    shell_of_face: Ints  # (F,), counting from 0
    #: The half-edges, as `Mesh.half_edges` numbers them, that have no twin.
    open_half_edges: Ints
    #: Whether some edge is in more than two triangles.
    has_junctions: bool

    def are_closed(self) -> Bools:
        """(S,): whether each has no open edge."""
        is_closed = np.ones(self.shell_of_face.max(initial=-1) + 1, bool)
        is_closed[self.shell_of_face[self.open_half_edges // 3]] = False
        return is_closed


class Twins(NamedTuple):
    """N pairs of half-edges, each on one edge."""

    one: Ints  # (N,)
    other: Ints  # (N,)


def find_shells(mesh: Mesh) -> Shells:
    """The shells of a welded mesh, as it is wound."""
    keys, ascends = mesh.edge_keys()
    one, other = manifold_pairs(keys)
    are_opposite = ascends[one] != ascends[other]
    one, other = one[are_opposite], other[are_opposite]
    # A patch is what hangs together by edges with just two triangles. It is named by its first.
    patch = components(len(mesh.faces), one // 3, other // 3)

    is_single = np.ones(len(keys), bool)
    is_single[one] = is_single[other] = False
    single = np.flatnonzero(is_single)
    has_junctions = False
    if len(single):
        has_junctions = bool(np.unique(keys[single], return_counts=True)[1].max() > 2)
    if has_junctions:
        one, other = _twins_at_junctions(mesh, single, patch)
        patch = components(len(patch), patch[one // 3], patch[other // 3])[patch]
        single = np.setdiff1d(single, np.concatenate([one, other]))
    is_first = patch == np.arange(len(patch))
    return Shells(np.cumsum(is_first)[patch] - 1, single, has_junctions)


def manifold_pairs(edge_keys: Ints) -> Twins:
    """The two half-edges of each edge that is in exactly two triangles, whichever way they run."""
    order = np.argsort(edge_keys)
    ranked = edge_keys[order]
    same_as_next = np.concatenate([[False], ranked[1:] == ranked[:-1], [False]])
    first = np.flatnonzero(same_as_next[1:-1] & ~same_as_next[:-2] & ~same_as_next[2:])
    return Twins(order[first], order[first + 1])


def separated(mesh: Mesh, shell_of_face: Ints) -> Mesh:
    """The mesh with a vertex for each shell where several share one."""
    one_owner = np.empty(len(mesh.vertices), np.intp)
    one_owner[mesh.faces] = shell_of_face[:, None]
    if (one_owner[mesh.faces] == shell_of_face[:, None]).all():
        return mesh
    shell_and_vertex = shell_of_face[:, None] * len(mesh.vertices) + mesh.faces  # (F, 3)
    distinct, faces = np.unique(shell_and_vertex, return_inverse=True)
    return frozen(mesh.vertices[distinct % len(mesh.vertices)], faces.reshape(-1, 3))


def _twins_at_junctions(mesh: Mesh, half_edges: Ints, patch: Ints) -> Twins:
    """Twins among some half-edges (N,): within each patch first, then from the largest patch down.

    That order is the same at every edge, so two patches that join do so all along their seam.
    """
    keys, ascends = mesh.edge_keys()
    patch_area = np.bincount(patch, mesh.areas())
    own_patch = patch[half_edges // 3]
    half_edges = half_edges[np.lexsort((own_patch, -patch_area[own_patch]))]

    _, edge = np.unique(keys[half_edges], return_inverse=True)
    edge_in_patch = edge * len(patch) + patch[half_edges // 3]
    within = _opposites_in_order(edge_in_patch, ascends[half_edges])
    left = np.setdiff1d(np.arange(len(half_edges)), np.concatenate(within))
    across = _opposites_in_order(edge[left], ascends[half_edges[left]])
    return Twins(
        half_edges[np.concatenate([within.one, left[across.one]])],
        half_edges[np.concatenate([within.other, left[across.other]])],
    )


def _opposites_in_order(group: Ints, ascends: Bools) -> Twins:
    """In each group of N items, the first that ascends with the first that does not, and so on."""
    up, down = np.flatnonzero(ascends), np.flatnonzero(~ascends)
    up = up[np.argsort(group[up], kind="stable")]
    down = down[np.argsort(group[down], kind="stable")]
    up_groups, down_groups = group[up], group[down]
    rank_in_group = np.arange(len(up)) - np.searchsorted(up_groups, up_groups)
    partner = np.searchsorted(down_groups, up_groups) + rank_in_group
    has_partner = partner < np.searchsorted(down_groups, up_groups, side="right")
    return Twins(up[has_partner], down[partner[has_partner]])

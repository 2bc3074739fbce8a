"""Whether a mesh is closed, and where it is open.

A mesh is *closed* if each edge is run as often one way as the other. That allows an edge in four
triangles, where a solid touches itself. An edge that is not balanced so is *open*.
"""

import numpy as np

from scenegraph.meshes import hashing
from scenegraph.meshes.hashing import BLOCK, GOLDEN_RATIO, Hashes
from scenegraph.meshes.mesh import Mesh
from scenegraph.support.messages import brief
from scenegraph.support.types import Ints


def is_closed(mesh: Mesh) -> bool:
    """Whether every edge is run as often one way as the other."""
    return _half_edges_cancel(hashing.index_keys(len(mesh.vertices)), mesh.faces)


def closes_when_welded(mesh: Mesh) -> bool:
    """Whether the mesh would be closed with equal points joined; far cheaper than joining them."""
    # A welded solid has about half as many vertices as triangles, and its points need no hashing.
    looks_welded = 3 * len(mesh.vertices) < 2 * len(mesh.faces)
    if looks_welded and is_closed(mesh):
        return True
    return _half_edges_cancel(hashing.point_hashes(mesh.vertices), mesh.faces)


def open_edges(mesh: Mesh) -> Ints:
    """The two vertices of each open edge, (E, 2), with the lower index first."""
    keys, ascends = mesh.edge_keys()
    distinct, edge = np.unique(keys, return_inverse=True)
    balance = np.bincount(edge, weights=np.where(ascends, 1.0, -1.0))
    lower, higher = np.divmod(distinct[balance != 0], len(mesh.vertices))
    return np.stack([lower, higher], axis=1)


def defect(mesh: Mesh) -> str:
    """How many edges of an open mesh are open, and where, for a message."""
    edges = open_edges(mesh)
    ends = mesh.vertices[edges.ravel()]
    noun = "edge" if len(edges) == 1 else "edges"
    low, high = ends.min(axis=0), ends.max(axis=0)
    return f"{len(edges):,} open {noun}, between {brief(low)} and {brief(high)}"


def _half_edges_cancel(vertex_keys: Hashes, faces: Ints) -> bool:
    """Whether triangles (F, 3) are closed, taking vertices with equal keys (V,) as one.

    The keys are overwritten with hashes. A half-edge from hash a to hash b counts ab(b − a), which
    its opposite cancels, and a triangle's three come to (a − b)(b − c)(c − a). Open edges sum to
    zero modulo 2⁶⁴ only by a chance of under 10⁻¹². No sort is needed.
    """
    for start in range(0, len(vertex_keys), BLOCK):
        keys = vertex_keys[start : start + BLOCK]
        keys[:] = hashing.mix(keys * GOLDEN_RATIO)
    total = 0
    for start in range(0, len(faces), BLOCK):
        a, b, c = vertex_keys.take(faces[start : start + BLOCK], mode="clip").T
        total += int(((a - b) * (b - c)) @ (c - a))
    return total % 2**64 == 0

"""Welding: joining the vertices that stand for one point."""

import numpy as np

from scenegraph.meshes import closure, hashing
from scenegraph.meshes.cleaning import without_collapsed
from scenegraph.meshes.mesh import Mesh
from scenegraph.support.grouping import components

#: The offsets of four staggered grids, in cells. Two points that are within a quarter of a cell
#: of each other share a cell in at least one of them.
_GRID_OFFSETS = (0.1, 0.35, 0.6, 0.85)


def welded(mesh: Mesh) -> Mesh:
    """The mesh with exactly equal points joined, less the triangles that this collapses."""
    kept = hashing.first_alike(mesh.vertices)  # (V,): the vertex that each becomes
    hashes_collided = not np.array_equal(mesh.vertices[kept], mesh.vertices)
    if hashes_collided:
        points = mesh.vertices + 0.0  # −0 is 0
        _, first, group = np.unique(points, return_index=True, return_inverse=True, axis=0)
        kept = first[group.ravel()]
    return without_collapsed(Mesh(mesh.vertices, kept[mesh.faces]))


def stitched(mesh: Mesh, cell_size: float) -> Mesh:
    """The mesh with the ends of its open edges joined, where they share a cell of a grid (mm)."""
    loose = np.unique(closure.open_edges(mesh))
    in_cells = mesh.vertices[loose] / cell_size
    cell_mates = []
    for offset in _GRID_OFFSETS:
        cells = np.floor(in_cells + offset)
        cell_mates.append(loose[hashing.first_alike(cells)])
    kept = components(
        len(mesh.vertices), np.tile(loose, len(_GRID_OFFSETS)), np.concatenate(cell_mates)
    )
    return without_collapsed(Mesh(mesh.vertices, kept[mesh.faces]))


def touches_itself(mesh: Mesh) -> bool:
    """Whether a closed mesh has an edge in over two triangles, once welded in 32-bit floats."""
    if not closure.is_closed(mesh):
        return False
    rounded = mesh.vertices.astype(np.float32).astype(np.float64)
    keys, _ = welded(Mesh(rounded, mesh.faces)).edge_keys()
    keys = np.sort(keys)
    three_in_a_row = keys[2:] == keys[:-2]
    return bool(three_in_a_row.any())

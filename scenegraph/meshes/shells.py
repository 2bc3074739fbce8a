"""Turning the shells of a closed mesh outward. A shell is a connected piece of its surface."""

from __future__ import annotations

import numpy as np

from scenegraph.meshes import closure, winding
from scenegraph.meshes.cleaning import without_repeats
from scenegraph.meshes.mesh import Mesh
from scenegraph.meshes.welding import welded
from scenegraph.support.grouping import components
from scenegraph.support.types import Bools, Floats, Ints

#: Weights for a point in a triangle, so uneven that no edge of another lies straight above it.
_PROBE_WEIGHTS = np.array([0.2718281828, 0.3141592654, 0.4140125518])


def facing_outward(mesh: Mesh, *, trust_winding: bool) -> Mesh:
    """A closed mesh with the volumes of its bodies positive, and those of its cavities negative.

    Where the winding was sound, a positive shell inside another stays a body, as the file says.
    Where it had to be mended it says nothing, and nesting alone decides.
    """
    shell_of_face = _number_shells(mesh)
    face_volumes = mesh.signed_volumes()
    volumes = np.bincount(shell_of_face, weights=face_volumes).astype(np.float64)
    if trust_winding:
        volumes_cancel = abs(volumes.sum()) < 1e-9 * abs(face_volumes).sum()
        if volumes_cancel and (one_side := _one_side(mesh)) is not None:
            return facing_outward(one_side, trust_winding=False)
        if (volumes >= 0).all():
            return mesh
    shells = _Shells(mesh, shell_of_face, volumes)
    flip = _flips_by_outermost(shells) if trust_winding else _flips_by_nesting(shells)
    return winding.flipped(mesh, flip[shell_of_face]) if flip.any() else mesh


def _number_shells(mesh: Mesh) -> Ints:
    """The shell of each triangle, (F,), counting from 0."""
    lowest_vertex = components(len(mesh.vertices), *mesh.half_edges())
    _, shell_of_face = np.unique(lowest_vertex[mesh.faces[:, 0]], return_inverse=True)
    return shell_of_face


def _one_side(mesh: Mesh) -> Mesh | None:
    """One side of a solid that has every triangle stored both ways round; None for any other."""
    side = without_repeats(welded(mesh), either_way=True)
    if 2 * len(side.faces) != len(mesh.faces):
        return None
    side = winding.consistently_wound(side)
    return side if closure.is_closed(side) else None


def _flips_by_outermost(shells: _Shells) -> Bools:
    """Which shells to flip, (S,): an outermost one that is inside out, with all that it holds."""
    flip = shells.volumes < 0
    undecided = np.ones(len(flip), bool)
    for outer in shells.largest_first():
        for inner in shells.inside(outer, among=undecided):
            flip[inner] = flip[outer]
            undecided[inner] = False
    return flip


def _flips_by_nesting(shells: _Shells) -> Bools:
    """Which shells to flip, (S,), so that one inside an odd number of others is a cavity."""
    flip = shells.volumes < 0
    every = np.ones(len(flip), bool)
    for outer in shells.largest_first():
        for inner in shells.inside(outer, among=every):
            flip[inner] = not flip[inner]
    return flip


class _Shells:
    """The S shells of a closed mesh, arranged to find which lie inside which."""

    def __init__(self, mesh: Mesh, shell_of_face: Ints, volumes: Floats) -> None:
        self.volumes = volumes  # (S,), signed, in mm³
        self._sizes = abs(volumes)
        # Shell s has the triangles from _starts[s] up to _starts[s + 1].
        by_shell = np.argsort(shell_of_face, kind="stable")
        self._triangles = mesh.vertices[mesh.faces[by_shell]]  # (F, corner, x y z)
        self._starts = np.concatenate([[0], np.cumsum(np.bincount(shell_of_face))])
        # The bounds of each triangle, (F, 3), are searched a column at a time.
        self._face_low = np.asfortranarray(self._triangles.min(axis=1))
        self._face_high = np.asfortranarray(self._triangles.max(axis=1))
        self._shell_low = np.minimum.reduceat(self._face_low, self._starts[:-1])  # (S, 3)
        self._shell_high = np.maximum.reduceat(self._face_high, self._starts[:-1])
        self._by_low_x = np.argsort(self._shell_low[:, 0])
        self._sorted_low_x = self._shell_low[self._by_low_x, 0]

    def largest_first(self) -> Ints:
        """Every shell, each before any that it could hold."""
        return np.argsort(-self._sizes)

    def inside(self, outer: int, among: Bools) -> list[int]:
        """The shells inside `outer`, of those marked in `among` (S,). Few shells have any."""
        low, high = self._shell_low[outer], self._shell_high[outer]
        first, last = np.searchsorted(self._sorted_low_x, [low[0], high[0]])
        near = self._by_low_x[first:last]
        near = near[(self._sizes[near] < self._sizes[outer]) & among[near]]
        in_bounds = (self._shell_low[near] >= low) & (self._shell_high[near] <= high)  # (N, 3)
        return [inner for inner in near[in_bounds.all(axis=1)] if self._holds(outer, inner)]

    def _holds(self, outer: int, inner: int) -> bool:
        """Whether at least two of three points, spread over `inner`, are inside `outer`."""
        faces = np.linspace(self._starts[inner], self._starts[inner + 1] - 1, 3).astype(int)
        probes = _PROBE_WEIGHTS @ self._triangles[faces]  # (3 points, x y z)
        votes = sum(self._winding_number(outer, probe) != 0 for probe in probes)
        return votes >= 2

    def _winding_number(self, shell: int, point: Floats) -> int:
        """How many more times a ray straight up from a point leaves a shell than it enters."""
        own = slice(self._starts[shell], self._starts[shell + 1])
        low, high = self._face_low[own], self._face_high[own]
        x, y, z = point
        near = np.flatnonzero((low[:, 0] <= x) & (x <= high[:, 0]))
        near = near[(low[near, 1] <= y) & (y <= high[near, 1]) & (z < high[near, 2])]
        return _signed_crossings(self._triangles[own][near] - point)


def _signed_crossings(triangles: Floats) -> int:
    """Of triangles (N, corner, x y z) on the +Z axis, those that face up less those facing down."""
    following, preceding = triangles[:, [1, 2, 0]], triangles[:, [2, 0, 1]]
    # The origin's barycentric coordinates in each triangle's plan, times twice its signed area.
    weights = following[..., 0] * preceding[..., 1] - following[..., 1] * preceding[..., 0]
    scaled_height = np.vecdot(weights, triangles[..., 2])  # times the same area
    leaves = (weights > 0).all(axis=1) & (scaled_height > 0)
    enters = (weights < 0).all(axis=1) & (scaled_height < 0)
    return int(np.count_nonzero(leaves) - np.count_nonzero(enters))

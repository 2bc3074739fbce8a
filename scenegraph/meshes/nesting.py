"""Which closed shells are bodies and which are cavities, from how they lie inside each other."""

from typing import NamedTuple

import numpy as np

from scenegraph.meshes import winding
from scenegraph.meshes.mesh import Mesh
from scenegraph.support.types import Floats, Ints

#: Weights for a point in a triangle, so uneven that no edge of another lies straight above it.
_PROBE_WEIGHTS = np.array([0.2718281828, 0.3141592654, 0.4140125518])
_PROBES_PER_SHELL = 5
_NO_SHELL = -1


class Bodies(NamedTuple):
    """A closed mesh that faces outward. A body is an outer shell, with its cavities if it has any.

    Bodies may overlap.
    """

    mesh: Mesh
    body_of_face: Ints  # (F,)


def facing_outward(
    mesh: Mesh, shell_of_face: Ints, volumes: Floats, *, trust_winding: bool
) -> Bodies:
    """The bodies of a mesh whose S shells are closed, and have the signed `volumes` (S,).

    If the winding is trusted, a shell is a cavity if it faces the other way from the outermost
    shell round it. If not, it is one if it lies inside an odd number of others.
    """
    is_reversed = volumes < 0
    if len(volumes) < 2 or (trust_winding and not is_reversed.any()):
        outward = winding.flipped(mesh, is_reversed[shell_of_face]) if is_reversed.any() else mesh
        return Bodies(outward, shell_of_face)

    shells = _Shells(mesh, shell_of_face, volumes)
    outermost = np.arange(len(volumes))
    body = np.full(len(volumes), _NO_SHELL)  # the least shell round each that is no cavity
    is_cavity = np.zeros(len(volumes), bool)
    for outer in shells.largest_first():
        for inner in shells.inside(outer):
            if outermost[inner] == inner:
                outermost[inner] = outermost[outer]
            if trust_winding:
                is_cavity[inner] = is_reversed[inner] != is_reversed[outermost[inner]]
            else:
                is_cavity[inner] = not is_cavity[outer]
            body[inner] = body[outer] if is_cavity[outer] else outer
    body = np.where(is_cavity, body, np.arange(len(volumes)))
    flip = is_reversed != is_cavity
    return Bodies(winding.flipped(mesh, flip[shell_of_face]), body[shell_of_face])


class _Shells:
    """The S shells of a closed mesh, arranged to find which lie inside which."""

    def __init__(self, mesh: Mesh, shell_of_face: Ints, volumes: Floats) -> None:
        self._sizes = abs(volumes)  # (S,), in mm³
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

    def inside(self, outer: int) -> list[int]:
        """The shells inside `outer`. Few shells have any."""
        low, high = self._shell_low[outer], self._shell_high[outer]
        first, last = np.searchsorted(self._sorted_low_x, [low[0], high[0]])
        near = self._by_low_x[first:last]
        near = near[self._sizes[near] < self._sizes[outer] * (1 - 1e-9)]
        in_bounds = (self._shell_low[near] >= low) & (self._shell_high[near] <= high)  # (N, 3)
        return [inner for inner in near[in_bounds.all(axis=1)] if self._holds(outer, inner)]

    def _holds(self, outer: int, inner: int) -> bool:
        """Whether some points, spread over `inner`, are all inside `outer`."""
        first, last = self._starts[inner], self._starts[inner + 1] - 1
        triangles = self._triangles[np.linspace(first, last, _PROBES_PER_SHELL).astype(int)]
        on_surface = _PROBE_WEIGHTS @ triangles  # (points, x y z)
        # Drawn a hair towards its middle, in case it lies against the other's wall.
        middle = (self._shell_low[inner] + self._shell_high[inner]) / 2
        probes = on_surface + 1e-4 * (middle - on_surface)
        return all(self._winding_number(outer, probe) != 0 for probe in probes)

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

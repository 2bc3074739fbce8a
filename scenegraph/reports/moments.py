"""The mass, centre and inertia of one body, and of many placed bodies together."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.displacement import Displacement
from scenegraph.meshes.mesh import Mesh, triangle_normals
from scenegraph.support.types import Floats

_BLOCK = 20_000


class Moments(NamedTuple):
    """An amount (of mass, volume or area), its centre, and its inertia about that centre."""

    amount: float
    center: Floats
    inertia: Floats

    def moved(self, displacement: Displacement) -> Moments:
        """The same body, displaced."""
        turn = displacement.r.as_matrix()
        center = turn @ self.center + np.array(displacement.u)
        return Moments(self.amount, center, turn @ self.inertia @ turn.T)


NOTHING = Moments(0.0, np.zeros(3), np.zeros((3, 3)))


def of_mesh(mesh: Mesh, *, surface: bool = False) -> Moments:
    """The moments of the volume inside a closed mesh, or of any mesh's `surface`, at density 1."""
    if not len(mesh.faces):
        return NOTHING
    # A simplex of n corners and size s has ∫x = s Σp / n and ∫xxᵀ = s (Σppᵀ + Σp Σpᵀ) / n(n + 1).
    # Each tetrahedron's fourth corner is the mesh's middle, which keeps digits far from the origin.
    n = 3 if surface else 4
    middle = mesh.vertices.mean(axis=0)
    points = mesh.vertices - middle
    amount, first, second = 0.0, np.zeros(3), np.zeros((3, 3))
    for start in range(0, len(mesh.faces), _BLOCK):
        a, b, c = points[mesh.faces[start : start + _BLOCK].T]
        normals = triangle_normals(a, b, c)
        sizes = np.linalg.norm(normals, axis=1) / 2 if surface else np.vecdot(a, normals) / 6
        amount += float(sizes.sum())
        first += sizes @ (total := a + b + c) / n
        second += sum((p.T * sizes) @ p for p in (a, b, c, total)) / (n * (n + 1))
    if amount <= 0:
        return NOTHING
    center = first / amount
    return Moments(amount, middle + center, _inertia(second - np.outer(first, center)))


def combined(masses: Floats, centers: Floats, inertias: Floats, pairs: Floats) -> Moments:
    """Bodies (N), (N, 3), (N, 3, 3), each in its own frame, placed by pairs (7, N), as one."""
    turns = arrays.rotation_matrices(pairs[3:])
    placed = np.einsum("nij,nj->ni", turns, centers) + pairs[:3].T
    mass = float(masses.sum())
    center = masses @ placed / mass if mass else np.zeros(3)
    arms = placed - center
    own = np.tensordot(turns @ inertias, turns, axes=([0, 2], [0, 2]))
    inertia = own + _inertia((arms.T * masses) @ arms)
    return Moments(mass, center, (inertia + inertia.T) / 2)


def _inertia(second: Floats) -> Floats:
    """The inertia tensor of the second moments ∫xxᵀ."""
    return np.trace(second) * np.eye(3) - second

"""The mass, centre and inertia of one body, and of many placed bodies together."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scenegraph.algebra import arrays
from scenegraph.algebra.displacement import Displacement
from scenegraph.meshes.mesh import Mesh, triangle_normals
from scenegraph.support.types import Floats, Ints

_TRIANGLES_AT_ONCE = 20_000


class Moments(NamedTuple):
    """An amount (of mass, volume or area), its centre, and its inertia about that centre."""

    amount: float  # g, mm³ or mm²
    center: Floats  # (3,), in mm
    inertia: Floats  # (3, 3), in the amount's unit times mm²

    def moved(self, displacement: Displacement) -> Moments:
        """The same body, displaced."""
        rotation = displacement.r.as_matrix()
        center = rotation @ self.center + np.array(displacement.u)
        return Moments(self.amount, center, rotation @ self.inertia @ rotation.T)

    def times(self, density: float) -> Moments:
        """The same body, with its amount multiplied by a density."""
        return Moments(density * self.amount, self.center, density * self.inertia)


NOTHING = Moments(0.0, np.zeros(3), np.zeros((3, 3)))


class Bodies(NamedTuple):
    """The `Moments` of N bodies, as arrays."""

    amounts: Floats  # (N,)
    centers: Floats  # (N, 3)
    inertias: Floats  # (N, 3, 3)

    @classmethod
    def of(cls, bodies: Sequence[Moments]) -> Bodies:
        """Some bodies, stacked in order."""
        return cls(
            amounts=np.array([body.amount for body in bodies]),
            centers=np.array([body.center for body in bodies]),
            inertias=np.array([body.inertia for body in bodies]),
        )

    def take(self, indices: Ints) -> Bodies:
        """The bodies at some indices, which may repeat."""
        return Bodies(self.amounts[indices], self.centers[indices], self.inertias[indices])

    def times(self, densities: Floats) -> Bodies:
        """The same bodies, each with its amount multiplied by one of `densities` (N,)."""
        inertias = densities[:, None, None] * self.inertias
        return Bodies(densities * self.amounts, self.centers, inertias)

    def combined(self, poses: Floats) -> Moments:
        """All of them as one body, with each one's own frame placed by a pair of `poses` (7, N)."""
        rotations = arrays.rotation_matrices(poses[3:])  # (N, 3, 3)
        centers = np.einsum("nij,nj->ni", rotations, self.centers) + poses[:3].T
        amount = float(self.amounts.sum())
        center = self.amounts @ centers / amount if amount else np.zeros(3)

        # The parallel-axis theorem: Σ R I Rᵀ, plus the inertia of point masses at the centres.
        about_own_centers = np.tensordot(rotations @ self.inertias, rotations, ([0, 2], [0, 2]))
        offsets = centers - center  # (N, 3)
        inertia = about_own_centers + _inertia_tensor((offsets.T * self.amounts) @ offsets)
        return Moments(amount, center, (inertia + inertia.T) / 2)


def of_mesh(mesh: Mesh, *, surface: bool = False) -> Moments:
    """The moments of the volume inside a closed mesh, or of any mesh's `surface`, at density 1."""
    if not len(mesh.faces):
        return NOTHING
    # A simplex of n corners and size s has ∫x = s Σp / n and ∫xxᵀ = s (Σppᵀ + Σp Σpᵀ) / n(n + 1).
    # Each tetrahedron's fourth corner is the mesh's middle, which keeps digits far from the origin.
    n = 3 if surface else 4
    middle = mesh.vertices.mean(axis=0)
    points = mesh.vertices - middle
    amount = 0.0
    first_moment = np.zeros(3)  # ∫x
    second_moment = np.zeros((3, 3))  # ∫xxᵀ
    for start in range(0, len(mesh.faces), _TRIANGLES_AT_ONCE):
        a, b, c = points[mesh.faces[start : start + _TRIANGLES_AT_ONCE].T]  # (triangles, 3) each
        normals = triangle_normals(a, b, c)
        sizes = np.linalg.norm(normals, axis=1) / 2 if surface else np.vecdot(a, normals) / 6
        corner_sums = a + b + c
        amount += float(sizes.sum())
        first_moment += sizes @ corner_sums / n
        second_moment += sum((p.T * sizes) @ p for p in (a, b, c, corner_sums)) / (n * (n + 1))
    if amount <= 0:
        return NOTHING
    center = first_moment / amount
    about_center = second_moment - np.outer(first_moment, center)
    return Moments(amount, middle + center, _inertia_tensor(about_center))


def _inertia_tensor(second_moment: Floats) -> Floats:
    """The inertia tensor (3, 3) that goes with the second moment ∫xxᵀ."""
    return np.trace(second_moment) * np.eye(3) - second_moment

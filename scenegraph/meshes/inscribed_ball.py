"""The largest ball that fits in a closed mesh. Lengths are in mm.

A ball that touches the surface from inside is shrunk until nothing else is in it. That is done at
many points, and the best few are then moved about to grow. So the answer is never too large.
"""

import numpy as np

from scenegraph.meshes.mesh import Mesh, normalized
from scenegraph.meshes.triangle_tree import TriangleTree
from scenegraph.support.types import Floats

#: Balls start at the centres of up to this many triangles, and at so many points chosen by area.
_CENTERS = 2000
_SPREAD = 300
_MOST_SHRINKS = 20
#: So many balls each try so many moves, so many times.
_FINALISTS = 8
_MOVES = 16
_ROUNDS = 24


def largest_diameter(mesh: Mesh) -> float:
    """Of a ball in a mesh that faces outward; 0 if it is empty."""
    areas = mesh.areas()
    if not areas.any():
        return 0.0
    tree = TriangleTree(mesh)
    random = np.random.default_rng(0)
    centers = _shrunk(tree, *_starts(mesh, areas, random), np.ptp(mesh.vertices, axis=0).min() / 2)
    radii = _clearances(tree, centers) * tree.contains(centers)
    best = np.argsort(-radii)[:_FINALISTS]
    return 2 * _grown(tree, centers[best], radii[best], random)


def _starts(mesh: Mesh, areas: Floats, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Points on the surface, and the inward normal at each: (N, 3)."""
    each_once = random.permutation(np.flatnonzero(areas))[:_CENTERS]
    by_area = random.choice(len(areas), _SPREAD, p=areas / areas.sum())
    chosen = Mesh(mesh.vertices, mesh.faces[np.concatenate([each_once, by_area])])
    weights = np.vstack([np.full((len(each_once), 3), 1 / 3), random.dirichlet([1] * 3, _SPREAD)])
    points = np.einsum("nc,ncx->nx", weights, chosen.vertices[chosen.faces])
    return points, -normalized(chosen.normals())


def _shrunk(tree: TriangleTree, points: Floats, inward: Floats, first_radius: float) -> Floats:
    """The centres (N, 3) of empty balls that touch the surface at some points."""
    radii = np.full(len(points), first_radius)
    active = np.arange(len(points))
    for _ in range(_MOST_SHRINKS):
        centers = points[active] + radii[active, None] * inward[active]
        chords = tree.nearest(centers, 0.98 * radii[active]) - points[active]
        is_pierced = ~np.isnan(chords[:, 0])
        active, chords = active[is_pierced], chords[is_pierced]
        # The ball through the point in it that was found
        radii[active] = np.vecdot(chords, chords) / (2 * np.vecdot(chords, inward[active]))
    return points + radii[:, None] * inward


def _grown(
    tree: TriangleTree, centers: Floats, radii: Floats, random: np.random.Generator
) -> float:
    """The largest radius after a random search. No move leaves its ball, nor so the solid."""
    reach = np.full(len(centers), 0.9)  # of each one's moves, in radii
    each = np.arange(len(centers))
    for _ in range(_ROUNDS):
        directions = normalized(random.normal(size=(len(centers) * _MOVES, 3)))
        moves = (reach * radii)[:, None, None] * directions.reshape(-1, _MOVES, 3)
        trials = centers[:, None] + moves  # (balls, moves, 3)
        trial_radii = _clearances(tree, trials.reshape(-1, 3)).reshape(-1, _MOVES)
        best = trial_radii.argmax(axis=1)
        has_grown = (trial_radii[each, best] > radii) & (radii > 0)
        centers = np.where(has_grown[:, None], trials[each, best], centers)
        radii = np.where(has_grown, trial_radii[each, best], radii)
        reach = np.where(has_grown, reach, 0.7 * reach)
    return float(radii.max())


def _clearances(tree: TriangleTree, points: Floats) -> Floats:
    """The distance (N,) of each of some points from the surface."""
    return np.linalg.norm(tree.nearest(points) - points, axis=1)

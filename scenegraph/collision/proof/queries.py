"""What a worker finds out about cells. Lengths are in mm, and points in the first part's frame."""

import math
from typing import NamedTuple

import numpy as np

from scenegraph.collision.collider import Collider, mean_thickness, rounding_between, without_skin
from scenegraph.collision.narrow_phase import LocalClash, NarrowPhase, PosedPair
from scenegraph.collision.threads import may_bite
from scenegraph.kinematics.enclosure.relative import PackedMotion
from scenegraph.meshes.erosion import LONGEST_MOVE
from scenegraph.meshes.mesh import APART, Mesh, normalized
from scenegraph.solids import kernel
from scenegraph.support.types import Bools, Floats, Ints

#: A ball that misses a solid's core is no wider than this many depths of the skin.
BALL_IN_SKIN = 2 * LONGEST_MOVE
#: Parts that are in contact beyond their skin are tried with ones so many tolerances deep.
_DEEPER = (2, 6)
#: A search for a point deep in what two parts share starts from this many of its triangles.
_WITNESS_STARTS = 64


class CellQuery(NamedTuple):
    """Some cells of two colliders, which are given by their indices."""

    a: int
    b: int
    b_in_a: Floats  # (N, 3, 4), at their middles
    moves: PackedMotion


class Clearing(NamedTuple):
    """The outcome of trying to prove N cells clear."""

    #: (N,): infinite where that is proved, and else about the least gap in doubt, or NaN.
    gaps: Floats
    #: (N,): whether the parts are too near at the middle itself, so that they may clash there.
    is_touching: Bools
    #: (N, 3) each: where they are nearest, among the places that are in doubt.
    on_a: Floats
    on_b: Floats
    steps: Ints  # (N,), of work
    #: (N,): how much deeper than they travel they can overlap, if they are not touching.
    head_start: Floats


class Examination(NamedTuple):
    """The exact test of a cell's middle, and what follows for the rest of the cell."""

    clash: LocalClash | None
    #: With a clash: whether they are proved to overlap, or to be too near, all across the cell.
    persists: bool = False
    #: Without one: how thick their contact is, and two bounds on the depth of any overlap in the
    #: cell: one that holds as it is, and one to which their travel must be added.
    thickness: float = 0.0
    depth: float = math.inf
    head_start: float = math.inf


def try_to_clear(narrow_phase: NarrowPhase, queries: list[CellQuery]) -> list[Clearing]:
    """Try to prove, of each cell, what makes the narrow phase pass two parts at a single pose."""
    found = []
    for query in queries:
        a, b = narrow_phase.colliders[query.a], narrow_phase.colliders[query.b]
        if narrow_phase.clearance:
            needed = max(narrow_phase.least_gap(a, b), rounding_between(a, b)) + APART
            (tree_a, tree_b), head_start = (a.tree, b.tree), -needed
        else:
            needed, skin = 2 * APART, narrow_phase.skin(a, b)
            (tree_a, tree_b), head_start = without_skin(a, b, skin), BALL_IN_SKIN * skin
        gaps, on_a, on_b, steps, is_complete = tree_a.open_gaps(
            tree_b, query.b_in_a, query.moves, needed
        )
        # A search that was cut short may not have come to the place where they touch.
        head_starts = np.where(is_complete, head_start, np.inf)
        found.append(Clearing(gaps - needed, gaps < needed, on_a, on_b, steps, head_starts))
    return found


def examine(narrow_phase: NarrowPhase, queries: list[CellQuery]) -> list[Examination]:
    """Test the middle of each query's only cell, at which the parts are touching."""
    return [_examined(narrow_phase, query) for query in queries]


def _examined(narrow_phase: NarrowPhase, query: CellQuery) -> Examination:
    a, b = narrow_phase.colliders[query.a], narrow_phase.colliders[query.b]
    if narrow_phase.clearance:
        [clash] = narrow_phase.clashes_between(a, b, query.b_in_a)
        return Examination(clash, persists=clash is not None and _stays_near(narrow_phase, query))

    pair = PosedPair(a, b, query.b_in_a[0])
    tolerance = max(narrow_phase.tolerance, rounding_between(a, b))
    is_contact = not narrow_phase.beyond_contact(a, b, query.b_in_a, among=np.arange(1))
    clash = None if is_contact else narrow_phase.overlap(pair)
    if clash is not None:
        has_one_axis = query.moves.velocities.shape[1] <= 1
        return Examination(clash, has_one_axis and _stays_inside(pair, query.moves, tolerance / 2))

    pieces = pair.shared.decompose() if a.has_solid and b.has_solid else []
    contact = Examination(None, thickness=max(map(mean_thickness, pieces), default=0.0))
    for skin in np.multiply(_DEEPER, tolerance).tolist():
        tree_a, tree_b = without_skin(a, b, skin)
        if tree_a.is_clear_of(tree_b, query.b_in_a).item():
            gap = tree_a.open_gaps(tree_b, query.b_in_a, query.moves, 2 * APART).distances.item()
            depth = BALL_IN_SKIN * skin
            return contact._replace(depth=depth if gap == math.inf else math.inf, head_start=depth)
    return contact


def _stays_near(narrow_phase: NarrowPhase, query: CellQuery) -> bool:
    """Whether the nearest point of the second part cannot get as far off as the clearance."""
    a, b = narrow_phase.colliders[query.a], narrow_phase.colliders[query.b]
    least_gap = narrow_phase.least_gap(a, b)
    gaps, _, on_b = a.tree.gaps(b.tree, query.b_in_a, least_gap, enough=rounding_between(a, b))
    return bool(gaps.item() + query.moves.travel(on_b).item() < least_gap)


def _stays_inside(pair: PosedPair, moves: PackedMotion, radius: float) -> bool:
    """Whether a ball of some radius, carried by one part, is proved to stay in the other."""
    from scenegraph.meshes.triangle_tree import TriangleTree  # it loads numba

    a, b = pair.a, pair.b
    if not (a.has_solid and b.has_solid):
        return False
    if may_bite(a, b) or may_bite(b, a):  # the ball might be where that is no clash
        return False
    rotation, shift = pair.b_in_a[:, :3], pair.b_in_a[:, 3]
    in_a = _points_within(kernel.to_mesh(pair.shared), mean_thickness(pair.shared))
    in_b = (in_a - shift) @ rotation
    depths_a, depths_b = _depths(a, in_a), _depths(b, in_b)
    is_deep = np.minimum(depths_a, depths_b) > radius
    if not is_deep.any():
        return False
    # The ball to carry is the one that has the most room in the other part.
    on_a = TriangleTree.of_point(in_a[np.argmax(depths_b * is_deep)])
    on_b = TriangleTree.of_point(in_b[np.argmax(depths_a * is_deep)])
    return any(
        one.open_gaps(other, pair.b_in_a[None], moves, radius).distances.item() == math.inf
        for one, other in ((on_a, b.tree), (a.tree, on_b))
    )


def _points_within(mesh: Mesh, thickness: float) -> Floats:
    """Points (N, 3) that are likely to be in a closed mesh: behind its largest triangles."""
    largest = Mesh(mesh.vertices, mesh.faces[np.argsort(-mesh.areas())[:_WITNESS_STARTS]])
    centers, inward = largest.vertices[largest.faces].mean(axis=1), -normalized(largest.normals())
    return np.vstack([centers + share * thickness * inward for share in (0.25, 0.5, 1.0, 1.5)])


def _depths(collider: Collider, points: Floats) -> Floats:
    """How deep each of some points (N, 3) is in a solid; 0 outside it."""
    distances = np.linalg.norm(collider.tree.nearest(points) - points, axis=1)
    return np.where(collider.tree.contains(points), distances, 0.0)

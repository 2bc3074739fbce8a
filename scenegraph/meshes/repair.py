"""Telling whether a mesh is closed, and welding and orienting one that can be."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenegraph.meshes.mesh import Mesh, frozen
from scenegraph.support.grouping import components
from scenegraph.support.messages import brief
from scenegraph.support.types import Floats, Ints

_ODD = np.array([0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB], np.uint64)
#: Weights for a point in a triangle, so uneven that no edge of another lies straight above it.
#: The search for T-junctions is quadratic in the open edges, so it is not tried with more.
_MOST_SEAMS = 2000
_BLOCK = 8192
_OFF = np.array([0.2718281828, 0.3141592654, 0.4140125518])


def is_closed(mesh: Mesh) -> bool:
    """Whether every edge is run as often one way as the other."""
    return _balanced(np.arange(1, len(mesh.vertices) + 1, dtype=np.uint64), mesh.faces)


def closes_when_welded(mesh: Mesh) -> bool:
    """Whether the mesh would be closed with equal points joined; far cheaper than joining them."""
    if 3 * len(mesh.vertices) < 2 * len(mesh.faces) and is_closed(mesh):  # likely, and cheaper yet
        return True
    return _balanced(_point_hashes(mesh.vertices), mesh.faces)


def repaired(mesh: Mesh, precision: float) -> Mesh:
    """The mesh as an outward solid, if welding and turning triangles over can make it one.

    A closed mesh is not welded, as that would break a solid that touches itself. One that
    cannot be closed keeps its triangles as they came, with equal points joined.
    """
    if is_closed(mesh):
        return _outward(_compact(mesh))
    joined = welded(mesh)
    for candidate in _attempts(joined, precision):
        if is_closed(candidate):
            return _outward(_single(candidate))
        if is_closed(candidate := _oriented(_without_repeats(candidate))):
            return _outward(candidate, trust_winding=False)
    return joined


def _attempts(joined: Mesh, precision: float) -> Iterator[Mesh]:
    """The welded mesh, then ever bolder repairs of its seams."""
    yield joined
    rounding = max(8 * precision, 1e-9) * (np.abs(joined.vertices).max(initial=0) or 1.0)
    yield (stitched := _stitched(joined, rounding))
    if (split := _without_junctions(stitched, rounding)) is not stitched:
        yield split


def defect(mesh: Mesh) -> str:
    """How many edges are open, and where."""
    edges = _open_edges(mesh)
    ends = mesh.vertices[edges.ravel()]
    return (
        f"{len(edges):,} open edge{'s' * (len(edges) != 1)}, "
        f"between {brief(ends.min(axis=0))} and {brief(ends.max(axis=0))}"
    )


def welded(mesh: Mesh) -> Mesh:
    """The mesh with exactly equal points joined, less the triangles that this collapses."""
    _, first, group = np.unique(_point_hashes(mesh.vertices), True, True)
    if not np.array_equal(mesh.vertices[first[group]], mesh.vertices):  # two hashes collided
        _, first, group = np.unique(mesh.vertices + 0.0, True, True, axis=0)
    return _compact(Mesh(mesh.vertices, first[group.ravel()][mesh.faces]))


def without_unused(mesh: Mesh) -> Mesh:
    """The mesh without the vertices that no triangle uses."""
    used = np.zeros(len(mesh.vertices), bool)
    used[mesh.faces] = True
    if used.all():
        return frozen(*mesh)
    return frozen(mesh.vertices[used], (np.cumsum(used) - 1)[mesh.faces])


def touches_itself(mesh: Mesh) -> bool:
    """Whether a closed mesh has an edge in over two triangles, once equal points are joined."""
    if not is_closed(mesh):
        return False
    joined = welded(Mesh(mesh.vertices.astype("f4").astype("f8"), mesh.faces))
    keys = np.sort(joined.edge_keys()[0])
    return bool((keys[2:] == keys[:-2]).any())


def _mixed(keys: NDArray[np.uint64]) -> NDArray[np.uint64]:
    keys = (keys ^ (keys >> np.uint64(32))) * _ODD[1]
    keys = (keys ^ (keys >> np.uint64(29))) * _ODD[2]
    return keys ^ (keys >> np.uint64(32))


def _point_hashes(vertices: Floats) -> NDArray[np.uint64]:
    hashes = np.empty(len(vertices), np.uint64)
    for start in range(0, len(vertices), _BLOCK):
        bits = (vertices[start : start + _BLOCK] + 0.0).view(np.uint64)  # −0 is 0
        x, y, z = ((bits ^ (bits >> np.uint64(31))) * _ODD[0]).T
        hashes[start : start + _BLOCK] = _mixed(_mixed(x) + y) + z
    return hashes


def _balanced(keys: NDArray[np.uint64], faces: Ints) -> bool:
    # Each side a→b adds f(a)g(b) − g(a)f(b), which its opposite cancels. With f and g hashes,
    # open edges sum to zero modulo 2⁶⁴ only by a chance of that order. No sort is needed.
    table = np.empty((len(keys), 2), np.uint64)
    for start in range(0, len(keys), _BLOCK):
        table[start : start + _BLOCK, 0] = f = _mixed(keys[start : start + _BLOCK] * _ODD[0])
        table[start : start + _BLOCK, 1] = (f ^ (f >> np.uint64(27))) * _ODD[0]
    total = 0
    for start in range(0, len(faces), _BLOCK):
        corners = table.take(faces[start : start + _BLOCK], axis=0, mode="clip")
        (fa, fb, fc), (ga, gb, gc) = corners.T
        total += int((fb - fa) @ (gc - ga)) - int((gb - ga) @ (fc - fa))
    return total % 2**64 == 0


def _compact(mesh: Mesh) -> Mesh:
    """Without collapsed triangles and unused vertices."""
    a, b, c = mesh.faces.T
    proper = (a != b) & (b != c) & (c != a)
    return without_unused(mesh if proper.all() else Mesh(mesh.vertices, mesh.faces[proper]))


def _open_edges(mesh: Mesh) -> Ints:
    keys, upward = mesh.edge_keys()
    distinct, which = np.unique(keys, return_inverse=True)
    unbalanced = distinct[np.bincount(which, 2.0 * upward - 1) != 0]
    return np.stack(np.divmod(unbalanced, len(mesh.vertices)), axis=1)


def _stitched(mesh: Mesh, cell: float) -> Mesh:
    """With the ends of open edges joined where they differ only by rounding."""
    loose = np.unique(_open_edges(mesh))
    links = []
    # Points within a quarter of a cell share a cell in at least one of four staggered grids.
    for shift in (0.1, 0.35, 0.6, 0.85):
        cells = _point_hashes(np.floor(mesh.vertices[loose] / cell + shift))
        _, first, group = np.unique(cells, True, True)
        links.append(loose[first[group]])
    label = components(len(mesh.vertices), np.tile(loose, 4), np.concatenate(links))
    return _compact(Mesh(mesh.vertices, label[mesh.faces]))


def _without_junctions(mesh: Mesh, rounding: float) -> Mesh:
    """With each open edge broken at the loose vertices that lie along it, by flat triangles."""
    edges = _open_edges(mesh)
    if not 0 < len(edges) <= _MOST_SEAMS:
        return mesh
    start, end = mesh.edges()
    is_open = np.isin(mesh.edge_keys()[0], edges @ (len(mesh.vertices), 1))
    loose = np.unique(edges)
    points, added = mesh.vertices[loose], []
    for a, b in zip(start[is_open].tolist(), end[is_open].tolist(), strict=True):
        side, offsets = mesh.vertices[b] - mesh.vertices[a], points - mesh.vertices[a]
        t = offsets @ side / (side @ side or 1.0)
        near = np.linalg.norm(offsets - t[:, None] * side, axis=1) <= rounding
        on = np.flatnonzero(near & (t > 0) & (t < 1) & (loose != b))
        added += [(a, p, q) for p, q in pairwise([*loose[on[np.argsort(t[on])]], b])]
    return frozen(mesh.vertices, np.vstack([mesh.faces, added])) if added else mesh


def _without_repeats(mesh: Mesh, either_way: bool = False) -> Mesh:
    """Without second copies of a triangle. One that faces the other way is a copy `either_way`."""
    if either_way:
        rolled = np.sort(mesh.faces, axis=1)
    else:
        lowest = mesh.faces.argmin(axis=1)[:, None]
        rolled = np.take_along_axis(mesh.faces, (lowest + np.arange(3)) % 3, axis=1)
    _, first = np.unique(_point_hashes(rolled.astype(np.float64)), return_index=True)
    return frozen(mesh.vertices, mesh.faces[np.sort(first)])


def _single(mesh: Mesh) -> Mesh:
    """A closed mesh without the second copy of a shell that it holds twice."""
    a, b, c = _mixed(np.arange(1, len(mesh.vertices) + 1, dtype=np.uint64))[mesh.faces.T]
    keys = np.sort(a + b + c)  # a far cheaper way to see that there are no copies
    if (keys[1:] == keys[:-1]).any() and is_closed(once := _without_repeats(mesh)):
        return once
    return mesh


def _neighbours(mesh: Mesh) -> tuple[Ints, Ints, NDArray[Any]]:
    """Triangles that alone share an edge, and whether the two wind against each other."""
    keys, upward = mesh.edge_keys()
    order = np.argsort(keys)
    _, starts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    one, other = order[starts[counts == 2]], order[starts[counts == 2] + 1]
    return one // 3, other // 3, upward[one] == upward[other]


def _oriented(mesh: Mesh) -> Mesh:
    """With each triangle wound like its neighbours."""
    a, b, against = _neighbours(mesh)
    # Item 2i is triangle i as it is, and 2i + 1 the same turned over.
    label = components(
        2 * len(mesh.faces),
        np.concatenate([2 * a, 2 * a + 1]),
        np.concatenate([2 * b + against, 2 * b + 1 - against]),
    )
    return _turned_over(mesh, label[::2] % 2 == 1)


def _turned_over(mesh: Mesh, which: NDArray[Any]) -> Mesh:
    return frozen(mesh.vertices, np.where(which[:, None], mesh.faces[:, ::-1], mesh.faces))


def _outward(mesh: Mesh, trust_winding: bool = True) -> Mesh:
    """A closed mesh with its bodies positive, and its cavities negative.

    Where the winding was sound, a positive shell inside another stays a body, as the file says.
    Where it had to be mended it says nothing, and nesting alone decides.
    """
    start, end = mesh.edges()
    label = components(len(mesh.vertices), start, end)
    _, shell = np.unique(label[mesh.faces[:, 0]], return_inverse=True)
    cones = mesh.cones()
    volumes = np.bincount(shell, cones)
    if trust_winding and abs(volumes.sum()) < 1e-9 * abs(cones).sum():  # perhaps two-sided
        front = _without_repeats(welded(mesh), either_way=True)
        if 2 * len(front.faces) == len(mesh.faces) and is_closed(front := _oriented(front)):
            return _outward(front, trust_winding=False)
    if trust_winding and (volumes >= 0).all():
        return mesh
    order = np.argsort(shell, kind="stable")
    starts = np.concatenate([[0], np.cumsum(np.bincount(shell))])
    triangles = mesh.vertices[mesh.faces[order]]
    low, high = np.asfortranarray(triangles.min(axis=1)), np.asfortranarray(triangles.max(axis=1))
    shell_low = np.minimum.reduceat(low, starts[:-1])
    shell_high = np.maximum.reduceat(high, starts[:-1])
    sizes, turn = abs(volumes), volumes < 0
    decided = np.zeros(len(volumes), bool)
    by_x = np.argsort(shell_low[:, 0])
    sorted_x = shell_low[by_x, 0]
    # Each shell, from the largest, settles those inside it. Few shells have any.
    for outer in np.argsort(-sizes):
        first, last = np.searchsorted(sorted_x, [shell_low[outer, 0], shell_high[outer, 0]])
        near = by_x[first:last]
        near = near[(sizes[near] < sizes[outer]) & ~decided[near]]
        boxed = (shell_low[near] >= shell_low[outer]) & (shell_high[near] <= shell_high[outer])
        own = slice(starts[outer], starts[outer + 1])
        for inner in near[boxed.all(axis=1)]:
            probes = triangles[np.linspace(starts[inner], starts[inner + 1] - 1, 3).astype(int)]
            if sum(_surrounds(triangles[own], low[own], high[own], p) for p in _OFF @ probes) > 1:
                turn[inner] = turn[outer] if trust_winding else not turn[inner]
                decided[inner] = trust_winding
    return _turned_over(mesh, turn[shell]) if turn.any() else mesh


def _surrounds(triangles: Floats, low: Floats, high: Floats, point: Floats) -> bool:
    """Whether a ray straight up from a point leaves a closed shell more often than it enters."""
    x, y, z = point
    near = np.flatnonzero((low[:, 0] <= x) & (x <= high[:, 0]))
    near = near[(low[near, 1] <= y) & (y <= high[near, 1]) & (z < high[near, 2])]
    a = triangles[near] - point
    b, c = a[:, [1, 2, 0]], a[:, [2, 0, 1]]
    weights = b[..., 0] * c[..., 1] - b[..., 1] * c[..., 0]
    facing = (weights > 0).all(axis=1).astype(int) - (weights < 0).all(axis=1)
    return bool(facing[facing * np.vecdot(weights, a[..., 2]) > 0].sum())

"""Telling whether a mesh is closed, and welding and orienting one that can be."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenegraph.algebra.values import Floats, Ints, brief
from scenegraph.solids.mesh import Mesh, components, frozen

_ODD = np.array([0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB], np.uint64)


def is_closed(mesh: Mesh) -> bool:
    """Whether every edge is run as often one way as the other."""
    return _balanced(np.arange(1, len(mesh.vertices) + 1, dtype=np.uint64), mesh.faces)


def closes_when_welded(mesh: Mesh) -> bool:
    """Whether the mesh would be closed with equal points joined; far cheaper than joining them."""
    return _balanced(_point_hashes(mesh.vertices), mesh.faces)


def repaired(mesh: Mesh, precision: float) -> Mesh:
    """The mesh as an outward solid, if welding and turning triangles over can make it one.

    A closed mesh is not welded, as that would break a solid that touches itself. One that
    cannot be closed keeps its triangles as they came, with equal points joined.
    """
    if is_closed(mesh):
        return _outward(_compact(mesh))
    joined = welded(mesh)
    for attempt in range(2):
        candidate = _stitched(joined, precision) if attempt else joined
        if is_closed(candidate):
            return _outward(candidate)
        if is_closed(candidate := _oriented(_without_repeats(candidate))):
            return _outward(candidate, trust_winding=False)
    return joined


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
    """Whether a closed mesh has an edge in more than two triangles, once equal points are joined."""
    if not is_closed(mesh):
        return False
    keys = np.sort(_edge_keys(welded(Mesh(mesh.vertices.astype("f4").astype("f8"), mesh.faces)))[0])
    return bool((keys[2:] == keys[:-2]).any())


def _mixed(keys: NDArray[np.uint64]) -> NDArray[np.uint64]:
    keys = (keys ^ (keys >> np.uint64(32))) * _ODD[1]
    keys = (keys ^ (keys >> np.uint64(29))) * _ODD[2]
    return keys ^ (keys >> np.uint64(32))


def _point_hashes(vertices: Floats) -> NDArray[np.uint64]:
    hashes = np.empty(len(vertices), np.uint64)
    for start in range(0, len(vertices), 8192):
        bits = (vertices[start : start + 8192] + 0.0).view(np.uint64)  # −0 is 0
        x, y, z = ((bits ^ (bits >> np.uint64(31))) * _ODD[0]).T
        hashes[start : start + 8192] = _mixed(_mixed(x) + y) + z
    return hashes


def _balanced(keys: NDArray[np.uint64], faces: Ints) -> bool:
    # Each side a→b adds f(a)g(b) − g(a)f(b), which its opposite cancels. With f and g hashes,
    # open edges sum to zero modulo 2⁶⁴ only by a chance of that order. No sort is needed.
    f = _mixed(keys * _ODD[0])
    g = _mixed(f + _ODD[0])
    total = 0
    for start in range(0, len(faces), 8192):
        corners = faces[start : start + 8192].T.copy()
        (fa, fb, fc), (ga, gb, gc) = f.take(corners), g.take(corners)
        total += int(((fb - fa) * (gc - ga) - (gb - ga) * (fc - fa)).sum())
    return total % 2**64 == 0


def _compact(mesh: Mesh) -> Mesh:
    """Without collapsed triangles and unused vertices."""
    a, b, c = mesh.faces.T
    proper = (a != b) & (b != c) & (c != a)
    return without_unused(mesh if proper.all() else Mesh(mesh.vertices, mesh.faces[proper]))


def _edge_keys(mesh: Mesh) -> tuple[Ints, NDArray[Any]]:
    """A number per side that ignores its direction, and whether it runs upward in index."""
    start, end = mesh.edges()
    return np.minimum(start, end) * len(mesh.vertices) + np.maximum(start, end), start < end


def _open_edges(mesh: Mesh) -> Ints:
    keys, upward = _edge_keys(mesh)
    distinct, which = np.unique(keys, return_inverse=True)
    unbalanced = distinct[np.bincount(which, 2.0 * upward - 1) != 0]
    return np.stack(np.divmod(unbalanced, len(mesh.vertices)), axis=1)


def _stitched(mesh: Mesh, precision: float) -> Mesh:
    """With the ends of open edges joined where they differ only by rounding."""
    loose = np.unique(_open_edges(mesh))
    cell = max(8 * precision, 1e-9) * (np.abs(mesh.vertices).max() or 1.0)
    links = []
    # Points within a quarter of a cell share a cell in at least one of four staggered grids.
    for shift in (0.1, 0.35, 0.6, 0.85):
        cells = _point_hashes(np.floor(mesh.vertices[loose] / cell + shift))
        _, first, group = np.unique(cells, True, True)
        links.append(loose[first[group]])
    label = components(len(mesh.vertices), np.tile(loose, 4), np.concatenate(links))
    return _compact(Mesh(mesh.vertices, label[mesh.faces]))


def _without_repeats(mesh: Mesh) -> Mesh:
    """Without second copies of a triangle. One that faces the other way is no copy."""
    lowest = mesh.faces.argmin(axis=1)[:, None]
    rolled = np.take_along_axis(mesh.faces, (lowest + np.arange(3)) % 3, axis=1)
    _, first = np.unique(_point_hashes(rolled.astype(np.float64)), return_index=True)
    return frozen(mesh.vertices, mesh.faces[np.sort(first)])


def _neighbours(mesh: Mesh) -> tuple[Ints, Ints, NDArray[Any]]:
    """Triangles that alone share an edge, and whether the two wind against each other."""
    keys, upward = _edge_keys(mesh)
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
    volumes = np.bincount(shell, mesh.cones())
    if trust_winding and (volumes >= 0).all():
        return mesh
    order = np.argsort(shell, kind="stable")
    shells = np.split(mesh.faces[order], np.cumsum(np.bincount(shell))[:-1])
    low = np.array([mesh.vertices[faces].min(axis=(0, 1)) for faces in shells])
    high = np.array([mesh.vertices[faces].max(axis=(0, 1)) for faces in shells])
    turn = np.zeros(len(shells), bool)
    for i in np.argsort(-abs(volumes)):
        boxed = (low <= low[i]).all(axis=1) & (high >= high[i]).all(axis=1)
        around = [
            j
            for j in np.flatnonzero(boxed & (abs(volumes) > abs(volumes[i])))
            if _encloses(mesh.vertices, shells[j], shells[i])
        ]
        if around and trust_winding:
            turn[i] = turn[max(around, key=lambda j: abs(volumes[j]))]
        else:
            turn[i] = (volumes[i] < 0) != (len(around) % 2 == 1)
    return _turned_over(mesh, turn[shell]) if turn.any() else mesh


def _encloses(vertices: Floats, outer: Ints, inner: Ints) -> bool:
    """Whether most of a few points on one shell see the other all around them."""
    inside = []
    for point in vertices[inner[np.linspace(0, len(inner) - 1, 3).astype(int)]].mean(axis=1):
        a, b, c = vertices[outer.T] - point
        la, lb, lc = np.linalg.norm([a, b, c], axis=2)
        below = la * lb * lc + np.vecdot(a, b) * lc + np.vecdot(b, c) * la + np.vecdot(c, a) * lb
        inside.append(abs(np.arctan2(np.vecdot(a, np.cross(b, c)), below).sum()) > np.pi)
    return sum(inside) >= 2

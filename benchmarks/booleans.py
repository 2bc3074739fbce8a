"""CSG. Each job is written once, over the few operations that every library has."""

import functools
import itertools
import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import scenegraph as sg
from benchmarks.harness import Peer, Trial, Work

SEGMENTS = 32


class Library(NamedTuple):
    box: Callable[..., Any]  # (x, y, z), a corner at the origin
    cylinder: Callable[..., Any]  # (radius, height), on z = 0
    moved: Callable[..., Any]  # (solid, shift)
    cut: Callable[..., Any]  # (solid, tools)
    unite: Callable[..., Any]  # (solids)
    volume: Callable[[Any], float]


def plate(lib: Library, scale: int) -> Any:
    hole = lib.cylinder(3, 7)
    places = itertools.product(range(5, 200 * scale, 10), range(5, 200, 10), [-1])
    return lib.cut(lib.box(200 * scale, 200, 5), [lib.moved(hole, p) for p in places])


def sponge(lib: Library, scale: int) -> Any:
    """`scale` sponges in a row, as one block less square bars in three directions."""
    bars = []
    for size in (9, 3, 1):
        across, along = range(size, 27, 3 * size), range(size, 27 * scale, 3 * size)
        for box, places in (
            (lib.box(27 * scale + 2, size, size), itertools.product([-1], across, across)),
            (lib.box(size, 29, size), itertools.product(along, [-1], across)),
            (lib.box(size, size, 29), itertools.product(along, across, [-1])),
        ):
            bars += [lib.moved(box, p) for p in places]
    return lib.cut(lib.box(27 * scale, 27, 27), bars)


def brackets(lib: Library, scale: int) -> Any:
    holes = [lib.moved(lib.cylinder(2, 6), (x, 10, -1)) for x in (10, 17, 24)]
    bracket = lib.cut(lib.unite([lib.box(30, 20, 4), lib.box(4, 20, 25)]), holes)
    places = ((i % 20 * 27.3, i // 20 * 17.1, i % 7 * 0.41) for i in range(200 * scale))
    return lib.unite([lib.moved(bracket, p) for p in places])


def ours() -> Library:
    return Library(
        sg.box,
        lambda r, h: sg.cylinder(radius=r, height=h, segments=SEGMENTS),
        lambda solid, shift: solid.moved(sg.translate(*shift)),
        lambda solid, tools: functools.reduce(operator.sub, tools, solid),  # a plain loop
        partial(functools.reduce, operator.or_),
        lambda solid: solid.volume,
    )


def manifold() -> Library:
    from manifold3d import Manifold, OpType

    return Library(
        lambda *size: Manifold.cube(size),
        lambda r, h: Manifold.cylinder(h, r, r, SEGMENTS),
        Manifold.translate,
        lambda solid, tools: Manifold.batch_boolean([solid, *tools], OpType.Subtract),
        lambda solids: Manifold.batch_boolean(solids, OpType.Add),
        Manifold.volume,
    )


def trimesh_list() -> Library:
    import trimesh

    return Library(
        lambda *size: trimesh.creation.box(bounds=[(0, 0, 0), size]),
        lambda r, h: trimesh.creation.cylinder(r, h, SEGMENTS).apply_translation((0, 0, h / 2)),
        lambda mesh, shift: mesh.copy().apply_translation(shift),
        lambda mesh, tools: trimesh.boolean.difference([mesh, *tools]),
        trimesh.boolean.union,
        lambda mesh: mesh.volume,
    )


def trimesh_chained() -> Library:
    return trimesh_list()._replace(
        cut=lambda mesh, tools: functools.reduce(lambda a, b: a.difference(b), tools, mesh),
        unite=partial(functools.reduce, lambda a, b: a.union(b)),
    )


def build123d() -> Library:
    from build123d import Location, Solid

    same_area = math.sqrt(SEGMENTS * math.sin(math.tau / SEGMENTS) / math.tau)  # as the polygon
    return Library(
        Solid.make_box,
        lambda r, h: Solid.make_cylinder(r * same_area, h),
        lambda solid, shift: solid.moved(Location(shift)),
        operator.sub,
        lambda solids: solids[0] + solids[1:],
        lambda solid: solid.volume,
    )


def trial(job: Callable[..., Any], library: Callable[[], Library], scale: int) -> Trial:
    lib = library()
    return Trial(lambda: lib.volume(job(lib, scale)))


WORK = [
    Work(
        job.__name__,
        title,
        partial(trial, job, ours),
        (
            Peer("manifold3d, batched by hand", partial(trial, job, manifold), 0.8),
            Peer("trimesh, list form", partial(trial, job, trimesh_list), 1),
            Peer("trimesh, chained", partial(trial, job, trimesh_chained), 1),
            Peer("build123d, list form", partial(trial, job, build123d), 1),
        ),
        tolerance=1e-4,
    )
    for job, title in [
        (plate, "a plate minus 400 holes, in a loop"),
        (sponge, "a level-3 Menger sponge"),
        (brackets, "200 overlapping drilled brackets"),
    ]
]

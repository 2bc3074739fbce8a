"""Finding the pairs of parts that meet."""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import scenegraph as sg
from benchmarks.harness import Peer, Trial, Work
from benchmarks.poses import random_poses


def torus() -> sg.Solid:
    return sg.torus(major_radius=10, minor_radius=3, segments=24)


def plate() -> sg.Solid:
    hole = sg.cylinder(diameter=4, height=4, segments=24)
    places = itertools.product((5, 15, 25), (5, 15))
    return sg.box(30, 20, 4) - sg.union(hole.moved(sg.translate(*p)) for p in places)


def scattered(make: Callable[[], sg.Solid], scale: int) -> sg.Assembly:
    """At a density where there is about one clash for every two parts."""
    count, model = 2000 * scale, sg.Assembly("scattered")
    u = np.random.default_rng(3).uniform(0, 33 * count ** (1 / 3), (count, 3))
    model.add_each(sg.Part("part", make()), at=sg.Displacements(u, random_poses(count).r))
    return model


def touching(make: Callable[[], sg.Solid], scale: int) -> sg.Assembly:
    """A solid block of plates, turned as a whole."""
    model, cells = (
        sg.Assembly("touching"),
        itertools.product(range(10 * scale), range(10), range(20)),
    )
    grid = sg.Displacements(np.array(list(cells)) * (30, 20, 4))
    model.add_each(sg.Part("part", make()), at=random_poses(1)[0] * grid)
    return model


def ours(arrange: Any, make: Any, scale: int) -> Trial:
    return Trial(sg.clashes, len, partial(arrange, make, scale))


def fcl(arrange: Any, make: Any, scale: int) -> Trial:
    from trimesh.collision import CollisionManager

    scene, mesh = arrange(make, scale).flatten(), make().to_mesh()
    matrices = scene.world.as_matrix()[1:]

    def run() -> Any:
        manager = CollisionManager()
        for name, matrix in zip(scene.paths[1:], matrices, strict=True):
            manager.add_object(name, mesh, matrix)
        return manager.in_collision_internal(return_names=True)[1]

    def overlapping(pairs: Any) -> int:
        """It reports contact too, so its pairs are cut down to those that share some thickness."""
        shared = (scene[a].solid & scene[b].solid for a, b in pairs)
        return sum(not s.is_empty and 2 * s.volume / s.area > 0.01 for s in shared)

    return Trial(run, overlapping)


WORK = [
    Work(
        key,
        title,
        partial(ours, *job),
        (Peer("trimesh `CollisionManager`", partial(fcl, *job), 4),),
    )
    for key, title, job in [
        ("tori", "clashes among 2,000 scattered tori", (scattered, torus)),
        ("plates", "among 2,000 scattered drilled plates", (scattered, plate)),
        ("touching", "among 2,000 turned plates that only touch", (touching, plate)),
    ]
]

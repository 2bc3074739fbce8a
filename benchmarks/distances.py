"""The least distance between two parts, and the tree that each needs for it."""

import itertools
from functools import partial
from typing import Any

import numpy as np

import scenegraph as sg
from benchmarks import released_gearbox
from benchmarks.harness import Peer, Trial, Work
from benchmarks.poses import random_poses

SPECK = sg.box(1, 1, 1).moved(sg.translate(60))


def gearbox_parts() -> list[sg.Occurrence]:
    return list(released_gearbox.build().flatten().parts())


def between_gearbox_parts(scale: int) -> Trial:
    pairs = list(itertools.combinations(gearbox_parts(), 2))

    def run() -> Any:
        return [sg.distance(a, b) for a, b in pairs]

    run()  # builds the trees
    return Trial(run, calls=len(pairs))


def with_fcl(scale: int) -> Trial:
    import fcl

    def placed(part: sg.Occurrence) -> Any:
        solid, model = part.definition.solid, fcl.BVHModel()
        model.beginModel(len(solid.vertices), len(solid.faces))
        model.addSubModel(solid.vertices, solid.faces)
        model.endModel()
        pose = fcl.Transform(part.world.r.as_matrix(), np.array(part.world.u))
        return fcl.CollisionObject(model, pose)

    pairs = list(itertools.combinations(map(placed, gearbox_parts()), 2))
    return Trial(lambda: [max(fcl.distance(a, b), 0) for a, b in pairs], calls=len(pairs))


def ball(scale: int) -> sg.Solid:
    """Of about 100,000 triangles times the scale, already meshed."""
    solid = sg.sphere(radius=50, segments=round(317 * scale**0.5))
    assert len(solid.faces)
    return solid


def first_distance(scale: int) -> Trial:
    sg.distance(SPECK, SPECK)  # loads the compiled code
    return Trial(partial(sg.distance, SPECK), prepare=partial(ball, scale))


def between_balls(scale: int) -> Trial:
    one = ball(scale)
    turns = [sg.Displacement((0, 0, 0), pose.r) for pose in random_poses(100)]
    others = [one.moved(a * sg.translate(105) * b) for a, b in itertools.pairwise(turns)]

    def run() -> Any:
        return [sg.distance(one, other) for other in others]

    run()
    return Trial(run, calls=len(others))


WORK = [
    Work(
        "distance",
        "the distance between two gearbox parts, over all pairs",
        between_gearbox_parts,
        (Peer("python-fcl", with_fcl, 2),),
        scales=False,
    ),
    Work("box-tree", "the first distance to a ball of 100,000 triangles", first_distance),
    Work("balls", "a later one, between two such balls", between_balls),
]

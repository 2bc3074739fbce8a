"""The bounds under a proof, against dense samples of the motion that they claim to enclose."""

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.algebra import arrays
from scenegraph.assembly.convert import as_arrays
from scenegraph.collision.placed_parts import PartPairs, PlacedParts
from scenegraph.collision.proof.motions import PartMotions
from scenegraph.collision.sweeps.moving_parts import MovingParts
from scenegraph.collision.sweeps.sampling import joint_grid, motion_grid
from scenegraph.meshes.mesh import Mesh
from scenegraph.meshes.triangle_tree import TriangleTree
from tests.collision import mechanisms

SAMPLES = 150


def random_box(grid, random):
    """Its middle and half widths (axes,), of any size, and with no keyframe inside."""
    low, high = grid.first, grid.last
    if grid.motion:
        span = random.integers(len(grid.motion.times) - 1)
        low, high = np.reshape(grid.motion.times[span : span + 2], (2, 1))
    half = (high - low) / 2 * 10 ** random.uniform(-2.5, 0) * random.uniform(0.3, 1, len(low))
    return random.uniform(low + half, high - half), half


def checked_proofs(model, random, joints=None, motion=None, boxes=6):
    """Check random triangles on random pairs of parts. Counts the proofs of half their gap."""
    scene = as_arrays(model)
    grid = motion_grid(scene, motion, None) if motion else joint_grid(scene, joints, None)
    moving = MovingParts(grid, PlacedParts(scene, scene.hierarchy.is_part))
    motions, proofs = PartMotions(moving), 0
    for _ in range(boxes):
        pair = PartPairs(*random.choice(len(moving.parts), (2, 1), replace=False))
        middle, half = random_box(grid, random)
        [(_, found)] = motions.of_pairs(pair, motions.chains(pair), middle[None], half[None])
        within = np.clip(
            random.uniform(-1.5, 1.5, (SAMPLES, len(half))), -1, 1
        )  # many on its faces
        matrices = arrays.matrices(
            moving.relative_poses(pair[[0] * SAMPLES], (middle + within * half).T)
        )
        at_middle = arrays.matrices(found.b_in_a)
        rotation, shift = at_middle[0, :, :3], at_middle[0, :, 3]

        for size in 10 ** random.uniform(-1, 2, 12):
            center = shift * random.uniform(0, 1) + random.normal(size=3) * 20
            on_b = center + random.normal(size=(3, 3)) * size
            in_b = (on_b - shift) @ rotation
            path = in_b @ matrices[:, :, :3].mT + matrices[:, None, :, 3]
            travel = np.linalg.norm(path - on_b, axis=2).max()
            assert (
                travel
                <= found.relative.travel(
                    center[None], np.linalg.norm(on_b - center, axis=1).max()[None]
                )
                + 1e-8
            )

            on_a = (
                center
                + random.normal(size=(3, 3)) * size
                + mechanisms.direction(random) * (size + 2 * travel)
            )
            a, b = (
                TriangleTree(
                    Mesh(np.empty((0, 3)), np.empty((0, 3), int)), Mesh(each, np.arange(3)[None])
                )
                for each in (on_a, in_b)
            )
            least = a.gaps(b, matrices).distances.min()
            moves = found.relative.packed()
            assert a.open_gaps(b, at_middle, moves, least + 1e-6).distances != np.inf
            proofs += (
                a.open_gaps(b, at_middle, moves, least / 2 + 1e-6).distances == np.inf
            ).item()
    return proofs


@pytest.mark.parametrize("seed", range(24))
def test_random_triangles_never_come_nearer_than_is_proved(seed):
    random = np.random.default_rng(seed)
    make = [mechanisms.chain, mechanisms.coupled, mechanisms.looped, mechanisms.moved][seed % 4]
    mechanism = make(random)
    assert checked_proofs(mechanism.model, random, mechanism.ranges, mechanism.motion) > 0


class Wobble(sg.Joint):
    """A user's joint, whose one stage slides, and turns about two axes at once."""

    def coordinates(self):
        turns = sg.Coordinate.turn(sg.X), sg.Coordinate.turn((0, 1, 1), lead=20)
        return [sg.Stage(sg.Coordinate.slide(sg.Y), *turns), sg.Stage(sg.Coordinate.turn(sg.Z))]


@pytest.mark.parametrize("seed", range(4))
def test_random_triangles_on_inner_mates_and_a_users_joint(seed):
    random = np.random.default_rng(seed)
    dot = sg.Part("dot", mechanisms.DOT, frames={"end": mechanisms.some_pose(random, 40)})
    inner = sg.Assembly("inner")
    inner.add(dot, name="body")
    inner.mate(dot, to="body:end", name="foot", joint=sg.Revolute(axis=sg.X))
    model = sg.Assembly("model")
    model.add(dot, name="ground")
    model.add(dot, name="base", joint=sg.Screw(lead=30))
    model.mate(inner, "foot:end", to="base:end", joint=Wobble())
    keys = {
        time: {
            "inner/foot": random.uniform(-90, 90),
            "inner": random.uniform(-60, 60, 4),
            "base": mechanisms.some_pose(random, 50) if time % 2 else random.uniform(-90, 90),
        }
        for time in range(5)
    }
    assert checked_proofs(model, random, motion=sg.Motion(keys), boxes=12) > 0


@pytest.mark.parametrize("make", [mechanisms.four_bar, mechanisms.tie_rod, mechanisms.slider_crank])
def test_random_triangles_on_a_loop_that_a_motion_drives(make):
    random, model = np.random.default_rng(1), sg.Assembly("model")
    make(random, model)
    model.add(sg.Part("dial", mechanisms.DOT), joint=sg.Screw(lead=50, axis=sg.Y))
    model.couple("dial", to="link_rocker", ratio=-4)
    motion = sg.Motion({0: {"link_crank": 0}, 1: {"link_crank": 200}, 3: {"link_crank": -100}})
    assert checked_proofs(model, random, motion=motion, boxes=12) > 0

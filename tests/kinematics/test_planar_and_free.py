"""`Planar` and `Free`, against closed forms and SciPy."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import scenegraph as sg

CUBE = sg.Part("cube", sg.box(1, 1, 1))


def on(joint):
    model = sg.Assembly("model")
    model.add(CUBE, joint=joint)
    return model


def assert_poses(found, shifts, rotations):
    matrices = found.as_matrix()
    assert np.allclose(matrices[:, :3, 3], shifts, rtol=0, atol=1e-12)
    assert np.allclose(matrices[:, :3, :3], rotations.as_matrix(), rtol=0, atol=1e-14)


@pytest.mark.parametrize(
    ("axis", "x", "y"),
    [
        (sg.Z, sg.X, sg.Y),
        (sg.X, -sg.Z, sg.Y),
        (sg.Y, sg.X, -sg.Z),
        ((0, 0.6, 0.8), sg.X, (0, 0.8, -0.6)),
    ],
)
def test_a_planar_joint_slides_in_the_fixed_plane_and_turns_there(axis, x, y):
    values = np.random.default_rng(0).uniform(-180, 180, (20, 3))
    found = on(sg.Planar(axis=axis)).poses({"cube": values})["cube"]
    turns = Rotation.from_rotvec(np.outer(values[:, 2], axis), degrees=True)
    assert_poses(found, values[:, :2] @ np.array([x, y]), turns)


def test_a_free_joint_is_a_shift_and_a_rotation_vector():
    values = np.random.default_rng(0).uniform(-180, 180, (20, 6))
    found = on(sg.Free()).poses({"cube": values})["cube"]
    assert_poses(found, values[:, :3], Rotation.from_rotvec(values[:, 3:], degrees=True))


def test_travel_is_shared_or_one_for_each_slide():
    assert sg.Planar(travel=(-5, 5)) == sg.Planar(travel=[(-5, 5), (-5, 5)])
    assert sg.Free(travel=(None, None, (10, 50))).rest == (0, 0, 10, 0, 0, 0)
    with pytest.raises(ValueError, match="travel must be"):
        sg.Free(travel=((0, 1), (0, 1)))


@pytest.mark.parametrize(
    ("joint", "inside", "outside"),
    [
        (sg.Planar(travel=(None, (0, 5))), (99, 5, 999), (0, 6, 0)),
        (sg.Planar(limits=(-30, 30)), (99, 99, 30), (0, 0, 31)),
        (sg.Free(travel=(-5, 5)), (5, -5, 5, 99, 0, 0), (0, 0, 6, 0, 0, 0)),
        (sg.Free(limit=50), (99, 99, 99, 30, 40, 0), (0, 0, 0, 40, 40, 0)),
    ],
)
def test_limits_hold(joint, inside, outside):
    assert on(joint).flatten({"cube": inside}).joints["cube"].value == inside
    with pytest.raises(ValueError, match="outside its range"):
        on(joint).flatten({"cube": outside})

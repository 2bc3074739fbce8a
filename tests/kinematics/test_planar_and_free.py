"""`Planar` and `Free`, against closed forms and SciPy."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import scenegraph as sg
from tests.formats.test_gltf_write import played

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


@pytest.mark.parametrize(
    ("joint", "value"), [(sg.Planar(), (1, 2, 90)), (sg.Free(), (1, 2, 0, 0, 0, 90))]
)
def test_attaching_leaves_a_part_in_place_and_moves_it_from_there(joint, value):
    model, pose = sg.Assembly("model"), sg.translate(5, 6, 7) * sg.rotate(sg.X, 30)
    model.add(CUBE, name="floor")
    model.add(CUBE, pose)
    model.attach("cube", to="floor", joint=joint)
    assert model.world("cube").is_close(pose)
    moved = pose * sg.translate(1, 2) * sg.rotate(sg.Z, 90)
    assert model.flatten({"cube": value})["cube"].world.is_close(moved)


@pytest.mark.parametrize("joint", [sg.Planar(), sg.Free()], ids=repr)
@pytest.mark.parametrize("closes", [True, False])
def test_a_loop_solves_them(joint, closes):
    model = sg.Assembly("model")
    model.add(sg.Part("crank", CUBE.solid, frames={"pin": sg.translate(20)}), joint=sg.Revolute())
    if closes:
        model.add(CUBE)
        model.close_loop("crank:pin", to="cube", name="loose", joint=joint)
    else:
        model.add(CUBE, name="loose", joint=joint)
        model.close_loop("loose", to="crank:pin")
    turn = np.arange(-170, 171, 10)
    values = model.poses({"crank": turn}).joints["loose"]
    pin = 20 * np.exp(1j * np.radians(turn))
    assert np.allclose(values[:, [0, 1, -1]], np.column_stack([pin.real, pin.imag, turn]))


def test_a_free_joint_turns_by_the_shortest_arc_and_so_does_its_mirror_image():
    model = on(sg.Free())
    motion = sg.Motion({0: {"cube": (0, 0, 0, 0, 0, 170)}, 2: {"cube": (8, 0, 0, 0, 0, -170)}})
    middle = motion.poses(model, [1])[0]
    assert middle["cube"].world.is_close(sg.translate(4) * sg.rotate(sg.Z, 180))
    image = motion.poses(model.mirrored(sg.X), [1])[0]
    assert np.allclose(image.bounds, [[-4, -1, 0], [-3, 0, 1]])


@pytest.mark.parametrize(
    ("joint", "end"), [(sg.Planar(), (100, 0, 90)), (sg.Free(), (100, 0, 0, 0, 0, 90))]
)
@pytest.mark.parametrize(("y", "is_hit"), [(0.5, True), (3, False)])
def test_a_sweep_along_a_motion_finds_a_thin_post_or_proves_it_clear(joint, end, y, is_hit):
    model = on(joint)
    model.add(sg.Part("post", sg.box(0.3, 0.3, 1)), sg.translate(37, y))
    found = sg.sweep(model, motion=sg.Motion({0: {"cube": joint.rest}, 1: {"cube": end}}))
    assert found.ok != is_hit
    assert is_hit or found.proved


@pytest.mark.parametrize(
    ("joint", "end"), [(sg.Planar(), (50, 20, 400)), (sg.Free(), (50, 20, 10, 90, -60, 30))]
)
def test_a_gltf_player_follows_them(joint, end, tmp_path):
    model, times = on(joint), np.linspace(0, 1, 37)
    motion = sg.Motion({0: {"cube": joint.rest}, 1: {"cube": end}})
    sg.save(model, tmp_path / "a.glb", motion=motion)
    expected = motion.poses(model, times)["cube"].as_matrix()
    assert np.allclose(played(tmp_path / "a.glb", times)["cube"], expected, rtol=0, atol=1e-3)


def test_the_command_sets_them(command, tmp_path):
    model = on(sg.Planar())
    model.add(CUBE, name="drone", joint=sg.Free())
    sg.save(model, path := tmp_path / "a.sgz")
    out = command("tree", path, "--joint", "cube=-1,2,3", "--joint", "drone=1,2,3,4,5,6").out
    assert out.splitlines()[-2:] == [
        "  cube = -1 mm, 2 mm, 3°: Planar()",
        "  drone = 1 mm, 2 mm, 3 mm, 4°, 5°, 6°: Free()",
    ]

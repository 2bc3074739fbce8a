"""Once a program has posed or checked enough, compiled kernels take over. The answers stay."""

import math
import pickle
import subprocess
import sys

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.collision import screening

KINDS = [
    None, None, sg.Revolute(axis=(1, 2, 3)), sg.Prismatic(), sg.Screw(lead=3), sg.Cylindrical(),
    sg.Ball(), sg.Universal(), sg.Planar(), sg.Free(),
]  # fmt: skip


def random_pose(random, spread=10):
    turn = sg.Quaternion(*random.normal(size=4)).normalized()
    return sg.Displacement(spread * random.normal(size=3), turn)


def random_mechanism(random):
    """Joints of every kind, a shared sub-assembly, and a carrier that comes later."""
    part = sg.Part("part", sg.box(1, 2, 3), frames={"end": random_pose(random)})
    limb = sg.Assembly("limb")
    limb.add(part, joint=sg.Revolute(), name="n0")
    for n, kind in enumerate(random.permutation(len(KINDS)), 1):
        to = f"n{random.integers(n)}:end"
        limb.mate(part, "end", to=to, offset=random_pose(random), name=f"n{n}", joint=KINDS[kind])
    model = sg.Assembly("model")
    model.add_each(limb, [random_pose(random) for _ in range(2)])
    model.attach("limb", to="limb_2/n7", joint=sg.Revolute())
    return model.flatten()


@pytest.mark.parametrize("count", [1, 3, 8, 128, 300])
def test_compiled_poses_are_those_of_numpy(count, warm):
    random = np.random.default_rng(count)
    scene = random_mechanism(random)
    shapes = {path: np.shape(state.value) for path, state in scene.joints.items()}
    values = {path: random.uniform(-800, 800, (count, *shape)) for path, shape in shapes.items()}
    cold = scene.poses(values).world
    warm()
    assert scene.poses(values).world.is_close(cold, mm=1e-9, degrees=1e-10).all()


def test_compiled_turns_are_exact_at_quarters_and_right_between_them(warm):
    warm()
    model = sg.Assembly("model")
    model.add(sg.Part("arm", sg.box(1, 1, 1)), joint=sg.Revolute())
    quarters = model.poses({"arm": 90 * np.arange(-12, 13)})["arm"].apply(sg.X)
    assert quarters[:, 0].tolist() == [1, 0, -1, 0] * 6 + [1]
    degrees = np.random.default_rng(0).uniform(-1e4, 1e4, 1000)
    halves = [math.radians(math.fmod(each / 2, 360)) for each in degrees]
    turns = np.asarray(model.poses({"arm": degrees})["arm"].r)
    assert turns[:, [0, 3]] == pytest.approx(
        np.c_[np.cos(halves), np.sin(halves)], abs=2e-15, rel=0
    )


def test_one_pose_after_another_keeps_what_was_given_and_refuses_what_it_did():
    model = sg.Assembly("model")
    for name in "abc":
        model.add(sg.Part(name, sg.box(1, 1, 1)), joint=sg.Prismatic(limits=(0, 10)))
    model.couple("c", to="b", ratio=2)
    scene = model.flatten({"a": 1}).posed({"b": 2}).posed({})
    for each in scene, pickle.loads(pickle.dumps(scene)), scene.poses({"a": [1, 5]})[0]:
        assert [state.value for state in each.joints.values()] == [1, 2, 4]
    for values in {"a": 11}, {"a": math.nan}, {"a": "1"}, {"b": 6}, {"c": 1}, {"d": 1}:
        with pytest.raises(sg.SceneGraphError):
            scene.posed(values)


def test_a_move_is_seen_after_many_other_edits():
    model, other = sg.Assembly("model"), sg.Assembly("other")
    node = model.add(sg.Part("part", sg.box(1, 1, 1)))
    for edits in range(40):
        model.flatten()
        node.displacement = sg.translate(edits + 1)
        for _ in range(edits):
            other.name = "other"
        assert model.flatten()["part"].world.u.x == edits + 1


@pytest.mark.parametrize("clearance", [0, 1.5])
def test_the_screen_passes_only_what_the_whole_check_does(clearance, warm, monkeypatch):
    random = np.random.default_rng(5)
    ring = sg.torus(major_radius=6, minor_radius=1, segments=12).moved(random_pose(random, 1))
    solids = {"block": sg.box(14, 14, 14, center=True), "ring": ring, "grain": sg.box(1, 1, 1)}
    model = sg.Assembly("model")
    for name, solid in solids.items():
        model.add(sg.Part(name, solid), joint=sg.Free())
    poses = model.poses(
        {name: random.normal(size=(80, 6)) * ([7] * 3 + [90] * 3) for name in solids}
    )
    with monkeypatch.context() as patch:
        patch.setattr(screening, "_MOST_ROWS", 0)
        whole = [list(sg.clashes(scene, clearance=clearance)) for scene in poses]
    assert 15 < sum(not found for found in whole) < 65
    warm()
    assert [list(sg.clashes(scene, clearance=clearance)) for scene in poses] == whole


def test_clearances_that_print_alike_are_screened_apart(warm):
    warm()
    model = sg.Assembly("model")
    model.add_each(sg.Part("cube", sg.box(1, 1, 1)), sg.linear_pattern(2, (1.5, 0, 0)))
    scene = model.flatten()
    with np.printoptions(precision=1):
        fits = [sg.clashes(scene, clearance=np.array(mm)).ok for mm in (0.46, 0.46, 0.54)]
    assert fits == [True, True, False]


def test_a_screened_check_still_warns_and_names_what_it_left_out(warm):
    warm()
    model = sg.Assembly("model")
    model.add(sg.Part("block", sg.box(1, 1, 1)))
    model.add(sg.Assembly("lost", tags={"missing-geometry"}))
    scene = model.flatten()
    for _ in range(3):
        with pytest.warns(sg.SceneGraphWarning, match="geometry is missing"):
            found = sg.clashes(scene)
        assert (found.ok, found.unchecked) == (False, ("lost",))


@pytest.mark.slow
def test_a_few_poses_load_no_compiler_and_many_do():
    program = """if True:
        import sys, scenegraph as sg
        model = sg.Assembly("model")
        model.add(sg.Part("arm", sg.box(1, 1, 1)), joint=sg.Revolute())
        scene = model.flatten()
        for count in 500, 2000:
            for degrees in range(count):
                scene.posed({"arm": degrees})
            print("numba" in sys.modules)
    """
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed.split() == ["False", "True"]


def test_a_sweep_is_the_same_however_much_was_posed_before(warm):
    model = sg.Assembly("model")
    tilted = sg.translate(1, 2, 3) * sg.rotate((1, 2, 3), 40)
    model.add(sg.Part("post", sg.box(4, 4, 4).moved(sg.translate(0, 21))), tilted)
    model.add(sg.Part("paddle", sg.box(20, 2, 2)), tilted, joint=sg.Revolute(limits=(0, 170)))
    cold = sg.sweep(model, clearance=2)
    warm()
    assert len(cold) == 1 and sg.sweep(model, clearance=2) == cold


@pytest.mark.parametrize("count", [1, 3, 200])
def test_one_path_alone_has_the_poses_that_it_has_among_all(count, warm):
    whole = random_mechanism(np.random.default_rng(count))
    values = {"limb_2/n0": np.linspace(-400, 400, count), "limb": np.linspace(0, 77, count)}
    for scene in whole, whole.select("limb/n3", "limb/n9"):
        among_all = scene.poses(values).world.as_matrix()
        warm()
        for row, path in enumerate(scene.poses(values).paths):
            alone = scene.poses(values)[path].as_matrix()
            np.testing.assert_allclose(alone, among_all[:, row], atol=1e-9)

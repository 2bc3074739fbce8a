import pickle
import re

import numpy as np
import pytest

import scenegraph as sg
from examples import four_bar, slider_crank
from scenegraph.kinematics import least_squares

TURN = np.arange(0, 361, 5)


def bar(name, length):
    return sg.Part(name, sg.box(1, 1, 1), frames={"end": sg.translate(length)})


def linkage(ground=100, crank=30, coupler=110, rocker=70, rests=(0, 40, 80), limits=None):
    model = sg.Assembly("linkage")
    model.add(bar("ground", ground))
    model.mate(bar("crank", crank), to="ground", joint=sg.Revolute(rest=rests[0]))
    model.mate(bar("coupler", coupler), to="crank:end", joint=sg.Revolute(rest=rests[1]))
    joint = sg.Revolute(rest=rests[2], limits=limits)
    model.mate(bar("rocker", rocker), to="ground:end", joint=joint)
    model.close_loop("coupler:end", to="rocker:end", joint=sg.Revolute())
    return model


def pin(degrees, ground=100, crank=30, coupler=110, rocker=70, side=1):
    """Where the circles about the crank's pin and the rocker's pivot meet, as x + iy."""
    a = crank * np.exp(1j * np.radians(degrees))
    d = abs(ground - a)
    along = (coupler**2 - rocker**2 + d**2) / (2 * d)
    return a + (ground - a) / d * (along + 1j * side * np.sqrt(coupler**2 - along**2))


def ends(poses, length=70, path="rocker"):
    return poses[path].apply((length, 0, 0)) @ (1, 1j, 0)


@pytest.mark.parametrize(
    ("crank", "x", "y"),
    [(0, 116.429, 68.045), (90, 102.487, 69.956), (180, 62.692, 59.230), (270, 63.568, 59.772)],
)
def test_the_four_bar_at_its_quarters(crank, x, y):
    u = four_bar.model.flatten({"crank": crank})["rocker"].frames["b"].u
    assert u[:2] == pytest.approx((x, y), abs=6e-4)


def test_the_four_bar_through_a_turn_and_back_to_the_start():
    poses = four_bar.model.poses({"crank": TURN})
    assert np.allclose(ends(poses), pin(TURN), rtol=0, atol=1e-8)
    assert poses.world[0].is_close(poses.world[-1]).all()


def test_the_slider_crank_through_a_turn():
    a = np.radians(TURN)
    expected = 20 * np.cos(a) + np.sqrt(70**2 - (20 * np.sin(a)) ** 2)
    assert np.allclose(
        slider_crank.model.poses({"crank": TURN})["slider"].u[:, 0], expected, 0, 1e-8
    )


def test_a_slider_can_drive_its_crank_off_a_dead_centre():
    crank = slider_crank.model.flatten({"slider": 70}).joints["crank"]
    assert (abs(crank.value), crank.is_input) == (
        pytest.approx(np.degrees(np.arccos(1 / 7))),
        False,
    )


def test_rest_values_or_limits_choose_the_branch():
    for model in linkage(rests=(0, -40, -80)), linkage(rests=(0, 0, None), limits=(-179, 0)):
        assert np.allclose(ends(model.poses({"crank": -TURN})), pin(-TURN, side=-1))


def test_links_that_all_rest_in_line_still_assemble():
    model = linkage(rests=(0, 0, 0))
    found = ends(model.poses({"crank": TURN}))
    assert np.allclose(found, pin(TURN, side=np.sign(found[0].imag)))
    assert [s.path for s in model.flatten().joints.values() if s.is_input] == ["crank"]
    assert model.flatten().joints["crank"].value == 0


def test_the_answer_does_not_depend_on_what_was_asked_before():
    model = linkage()
    first = model.flatten({"crank": 200}).world
    model.flatten({"crank": -700})
    assert model.flatten({"crank": 200}).world == first
    assert pickle.loads(pickle.dumps(model)).flatten({"crank": 200}).world == first


@pytest.mark.parametrize("seed", range(6))
def test_random_linkages_near_their_limits_stay_on_the_branch(seed):
    rng = np.random.default_rng(seed)
    crank, coupler, rocker = rng.uniform(10, 30), *rng.uniform(60, 100, 2)
    lengths = (coupler + rocker - crank - 10 ** rng.uniform(-1, 1), crank, coupler, rocker)
    poses = linkage(*lengths, rests=(0, 45, 135)).poses({"crank": TURN})
    assert np.allclose(ends(poses, rocker), pin(TURN, *lengths))


def test_a_parallelogram_stays_one_through_its_flat_positions():
    poses = linkage(100, 30, 100, 30, rests=(45, -45, 45)).poses({"crank": TURN})
    assert np.allclose(poses.joints["rocker"], TURN, atol=1e-3)


def test_each_instance_is_solved_alone_and_other_joints_are_left():
    model, shared = sg.Assembly("two"), linkage()
    model.add(shared, name="a", joint=sg.Prismatic(rest=3))
    model.add(shared, name="b", at=sg.rotate(sg.Z, 180))
    model.add(bar("motor", 1), joint=sg.Revolute())
    model.couple("b/crank", to="motor", ratio=0.5)
    poses = model.poses({"a/crank": [90], "motor": [360]})
    assert np.allclose(
        [ends(poses, path="a/rocker")[0], -ends(poses, path="b/rocker")[0]], pin([90, 180])
    )
    assert poses["a/rocker"].u[0, 2] == 3


def test_a_spatial_loop_with_ball_joints():
    model = sg.Assembly("rsp")
    model.add(bar("crank", 20), joint=sg.Revolute())
    model.mate(bar("rod", 70), to="crank:end", joint=sg.Ball(rest=(0, -70, 0)))
    model.add(bar("slider", 1), at=sg.translate(30), joint=sg.Prismatic(rest=60))
    model.close_loop("rod:end", to="slider", joint=sg.Ball())
    expected = np.sqrt(70**2 - abs(20 * np.exp(1j * np.radians(TURN)) - 30) ** 2)
    assert np.allclose(model.poses({"crank": TURN}).joints["slider"], expected)


def test_a_loop_that_cannot_close_names_the_mates_and_the_gap():
    with pytest.raises(ValueError, match=r"'coupler:end' misses 'rocker:end' by 40 mm.*'crank'"):
        linkage(100, 10, 20, 30).flatten()


def test_a_rigid_loop_is_checked_without_solving():
    model = sg.Assembly("frame")
    model.add(bar("a", 10))
    model.add(bar("b", 1), at=sg.translate(12))
    name = model.close_loop("b", to="a:end")
    with pytest.raises(ValueError, match="'b' misses 'a:end' by 2 mm"):
        model.flatten()
    model["b"].displacement = sg.translate(10)
    assert model.flatten()["b"].world.u.x == 10
    model["b"].displacement = sg.translate(15)
    model.remove(name)
    assert model.flatten()["b"].world.u.x == 15


def test_driving_past_a_dead_centre_says_where_it_locks():
    # The crank and coupler stretched out: cos(180° − rocker) = (100² + 70² − 140²) / (2·100·70).
    with pytest.raises(ValueError, match=r"at rocker = 10: .* mm.* locks at rocker = 70\.38"):
        linkage().flatten({"rocker": 10})


def test_a_solved_joint_keeps_to_its_limits():
    with pytest.raises(
        ValueError, match=r"'rocker', to close the loop 'loop', is 122\.2.* 0 to 100"
    ):
        linkage(limits=(0, 100)).flatten({"crank": 180})


def test_removing_a_link_opens_the_loop():
    model = linkage()
    with pytest.warns(sg.SceneGraphWarning, match="loop 'loop' is opened"):
        model.remove("rocker")
    assert {p: s.value for p, s in model.flatten().joints.items()} == {"crank": 0, "coupler": 40}


@pytest.mark.parametrize("longer", [0.1, 0.03, 0.001])
def test_a_near_parallelogram_follows_its_own_branch_round_the_bend(longer):
    lengths = (100, 30, 100, 30 + longer)
    poses = linkage(*lengths, rests=(90, -90, 90)).poses({"crank": [170, 270, 400]})
    assert np.allclose(ends(poses, 30 + longer), pin([170, 270, 400], *lengths))


def test_a_narrow_lock_is_not_jumped():
    with pytest.raises(ValueError, match=r"locks at crank = 17\d"):
        linkage(100, 30, 100, 29.99, rests=(90, -90, 90)).flatten({"crank": 270})


def test_a_lead_screw_assembles_within_its_slides_limits():
    model = sg.Assembly("axis")
    model.add(bar("screw", 0), joint=sg.Revolute())
    model.mate(bar("nut", 0), to="screw", joint=sg.Screw(lead=2))
    model.add(bar("table", 0), joint=sg.Prismatic(limits=(50, 300)))
    model.close_loop("nut", to="table")
    assert model.world("table").u.z == pytest.approx(50)
    start, end = model.poses({"table": [50, 300]}).joints["screw"]
    assert end - start == pytest.approx(-125 * 360)


def test_a_scenes_own_values_can_be_given_back_but_not_others():
    model = linkage()
    scene = model.flatten({"crank": 90})
    values = {path: state.value for path, state in scene.joints.items()}
    assert model.flatten(values).world.is_close(scene.world).all()
    with pytest.raises(ValueError, match="cannot close at crank = 90, rocker = 100"):
        model.flatten({"crank": 90, "rocker": 100})


def test_a_five_bars_inputs_are_its_two_grounded_joints():
    model = sg.Assembly("five_bar")
    for side, x, elbow in ("a", 0, -45), ("b", 100, 45):
        model.add(bar(side, 50), at=sg.translate(x), joint=sg.Revolute(rest=90))
        model.mate(bar(f"{side}2", 70), to=f"{side}:end", joint=sg.Revolute(rest=elbow))
    model.close_loop("a2:end", to="b2:end", joint=sg.Revolute())
    joints = model.flatten({"a": 100}).joints
    assert {p: s.value for p, s in joints.items() if s.is_input} == pytest.approx(
        {"a": 100, "b": 90}
    )


@pytest.mark.filterwarnings("ignore::scenegraph.SceneGraphWarning")
@pytest.mark.parametrize("edit", [lambda m: m["tag"].unmate(), lambda m: m.remove("coupler")])
def test_what_is_let_go_stays_at_the_solved_pose(edit):
    model = linkage(rests=(0, 0, 60))
    model.mate(bar("tag", 1), to="coupler:end")
    edit(model)
    assert np.array(model.world("tag").u) @ (1, 1j, 0) == pytest.approx(pin(0))


@pytest.mark.parametrize("example", [four_bar, slider_crank])
def test_the_example_linkages_fit_through_a_turn(example):
    sg.assert_fits(example.model, "crank", step=10)


@pytest.mark.parametrize("rest", [90, 20, 8, 5, 2, 0.1, 179, -3])
def test_a_rhombus_that_is_nearly_folded_is_driven_by_its_crank(rest):
    model = linkage(50, 50, 50, 50, rests=(rest, -rest, rest))
    assert [path for path, state in model.flatten().joints.items() if state.is_input] == ["crank"]
    opened = np.copysign(60, rest)
    assert model.flatten({"crank": opened}).joints["rocker"].value == pytest.approx(opened)


@pytest.mark.parametrize("lengths", [(50, 50, 50, 50), (30, 30, 70, 70), (100, 30, 100, 30)])
def test_a_linkage_that_is_folded_flat_is_driven_by_its_crank(lengths):
    model = linkage(*lengths, rests=(0, 0, 0))
    assert [path for path, state in model.flatten().joints.items() if state.is_input] == ["crank"]
    scene = model.flatten({"crank": 60})
    assert scene["coupler"].frames["end"].u == pytest.approx(scene["rocker"].frames["end"].u)


@pytest.fixture
def solves(monkeypatch):
    """A list that grows with each call of the solver."""
    calls, solve = [], least_squares.solve
    monkeypatch.setattr(least_squares, "solve", lambda *given: calls.append(1) or solve(*given))
    return calls


@pytest.mark.parametrize("turns", [1000, -1000])
def test_many_turns_of_a_crank_cost_no_more_than_a_few(turns, solves):
    linkage().flatten({"crank": 719})
    for_two_turns = len(solves)
    poses = linkage().poses({"crank": 360 * turns + TURN})
    assert len(solves) - for_two_turns < 2 * for_two_turns
    assert np.allclose(ends(poses), pin(TURN), rtol=0, atol=1e-7)
    # The coupler rocks, so against the crank it has gone back by as many turns.
    first = linkage().poses({"crank": TURN}).joints["coupler"]
    assert np.allclose(poses.joints["coupler"], first - 360 * turns, rtol=0, atol=1e-6)


def test_a_linkage_that_changes_branch_each_turn_repeats_after_two():
    lengths = (100, 30, 80, 50)  # the links can all lie in line, where the two branches cross
    model = linkage(*lengths, rests=(0, 40, 80))
    found = ends(model.poses({"crank": 360 * np.array([0, 1, 100, 101]) + 30}), 50)
    assert np.allclose(found, pin(30, *lengths, side=np.array([1, -1, 1, -1])))


def test_a_crank_behind_a_gear_skips_its_turns_too(solves):
    model = linkage()
    model.add(bar("motor", 1), joint=sg.Revolute())
    model.couple("crank", to="motor", ratio=-3 / 7)
    assert ends(model.poses({"motor": [1e7]})) == pytest.approx(pin(-3e7 / 7), abs=1e-6)
    assert len(solves) < 400


def test_a_rocker_asked_for_many_turns_still_locks():
    with pytest.raises(sg.LoopError, match="locks at rocker = 127"):
        linkage().flatten({"rocker": 3600 + 90})


@pytest.mark.filterwarnings("ignore:removed")
def test_a_solved_joint_that_was_mated_to_a_removed_link_stays():
    model = linkage(rests=(0, 0, 60))
    before = model.world("coupler")
    model.remove("crank")
    assert model.world("coupler").is_close(before)


def layered_four_bar(crank=30, *, pin, lift=3.5):
    def bar(name, length):
        return sg.Part(name, sg.box(length, 5, 3), frames={"b": sg.translate(length)})

    model, up = sg.Assembly("linkage"), sg.translate(z=3.5)
    model.add(bar("ground", 100), sg.rotate(sg.X, 60))
    model.mate(bar("crank", crank), to="ground", offset=up, joint=sg.Revolute(rest=90))
    model.mate(bar("coupler", 110), to="crank:b", offset=up, joint=sg.Revolute(rest=-70))
    model.mate(bar("rocker", 70), to="ground:b", offset=up, joint=sg.Revolute(rest=80))
    model.close_loop("coupler:b", to="rocker:b", offset=sg.translate(z=lift), joint=pin)
    return model


def test_a_loop_that_cannot_close_says_what_it_may_lack():
    with pytest.raises(sg.LoopError, match=r"by 3\.5 mm .* along Z, so it may lack an offset"):
        layered_four_bar(pin=sg.Revolute(), lift=0).flatten()
    with pytest.raises(sg.LoopError, match=r"it lacks joint=sg\.Revolute\(\)"):
        layered_four_bar(pin=None).flatten()


def test_a_sweep_says_how_far_a_crank_that_locks_can_turn():
    # The coupler and the rocker are in line when the crank's pin is 110 − 70 from the far pivot.
    lock = np.degrees(np.arccos((100**2 + 65**2 - 40**2) / (2 * 100 * 65)))
    with pytest.raises(sg.LoopError, match="not all the way round") as raised:
        sg.sweep(layered_four_bar(65, pin=sg.Revolute()), "crank")
    ends = re.search(r"from (\S+) to (\S+),", str(raised.value)).groups()
    assert list(map(float, ends)) == pytest.approx([lock, 360 - lock], abs=0.01)

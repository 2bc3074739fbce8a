import pickle

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import scenegraph as sg

CUBE = sg.box(1, 1, 1)


def link(name="link", length=10):
    return sg.Part(name, CUBE, frames={"root": sg.IDENTITY, "tip": sg.translate(length)})


def tip(scene, path):
    return scene[path].frames["tip"].u


@pytest.fixture
def arm():
    arm = sg.Assembly("arm")
    arm.add(link("upper"), joint=sg.Revolute(limits=(-90, 90)))
    arm.mate(link("fore"), "root", to="upper:tip", joint=sg.Revolute(name="elbow"))
    return arm


@pytest.fixture
def robot(arm):
    robot = sg.Assembly("robot")
    robot.add(arm, name="left")
    robot.add(arm, at=sg.translate(z=5), name="right")
    robot.mate(link("tool", 1), "root", to="left/fore:tip")
    return robot


def test_two_links(arm):
    assert tip(arm.flatten({"upper": 90}), "fore") == (0, 20, 0)


def test_values_belong_to_the_occurrence(robot):
    scene = robot.flatten({"left/upper": 90, "right/elbow": -90})
    assert (tip(scene, "tool"), tip(scene, "right/fore")) == ((0, 21, 0), (10, -10, 5))
    assert {path: (state.value, state.moves) for path, state in scene.joints.items()} == {
        "left/upper": (90, "left/upper"),
        "left/elbow": (0, "left/fore"),
        "right/upper": (0, "right/upper"),
        "right/elbow": (-90, "right/fore"),
    }
    assert tip(scene.select("tool").posed({"left/elbow": 90}), "tool") == (-11, 10, 0)
    assert scene["left/fore"].local.u == (0, 10, 0)


def test_a_stack_of_mates_stays_live():
    block, tower = sg.Part("block", CUBE, frames={"top": sg.translate(z=10)}), sg.Assembly("tower")
    last = tower.add(block)
    for _ in range(99):
        last = tower.mate(block, to=f"{last.name}:top")
    assert tower.world(last.name).u.z == tower.flatten()[last.name].world.u.z == 990
    tower["block"].move(sg.translate(3))
    assert last.displacement.u == tower.flatten()[last.name].world.u == (3, 0, 990)
    block.frames["top"] = sg.translate(z=20)
    last.offset = sg.translate(z=1)
    assert tower.flatten()[last.name].world.u == (3, 0, 1981)
    with pytest.raises(ValueError, match="placed by its mate to 'block_99:top'"):
        last.displacement = sg.IDENTITY


@pytest.mark.parametrize(
    ("joint", "value", "shift", "rotation"),
    [
        (sg.Revolute(axis=(0, 3, 4)), 50, (0, 0, 0), (0, 30, 40)),
        (sg.Prismatic(axis=sg.X), 7, (7, 0, 0), (0, 0, 0)),
        (sg.Cylindrical(), (30, 2), (0, 0, 2), (0, 0, 30)),
        (sg.Screw(lead=-2), 450, (0, 0, -2.5), (0, 0, 450)),
        (sg.Ball(), (10, 20, 30), (0, 0, 0), (10, 20, 30)),
        (sg.Ball(), sg.rotate(sg.Y, 40).r, (0, 0, 0), (0, 40, 0)),
    ],
)
def test_a_mate_is_target_offset_joint_flip_and_own_frame(joint, value, shift, rotation):
    rng = np.random.default_rng(0)
    at, target, offset, own = sg.Displacements(rng.normal(size=(4, 3)), rng.normal(size=(4, 4)))
    model = sg.Assembly("a")
    model.add(sg.Part("base", CUBE, frames={"f": target}), at=at)
    moving = sg.Part("b", CUBE, frames={"g": own})
    model.mate(moving, "g", to="base:f", offset=offset, flip=True, joint=joint)
    move = np.eye(4)
    move[:3, :3], move[:3, 3] = Rotation.from_rotvec(rotation, degrees=True).as_matrix(), shift
    expected = at.as_matrix() @ target.as_matrix() @ offset.as_matrix() @ move
    expected = expected @ np.diag([1, -1, -1, 1]) @ np.linalg.inv(own.as_matrix())
    assert np.allclose(model.flatten({"b": value})["b"].world.as_matrix(), expected)


def test_a_mate_reaches_into_moving_sub_assemblies_on_both_sides(arm):
    held = sg.Assembly("held", frames={"hook": sg.translate(1, 2, 3)})
    held.mate(arm, "fore:tip", to=":hook")
    model = sg.Assembly("model")
    model.add(arm, at=sg.rotate(sg.X, 30))
    model.mate(held, "arm/upper:root", to="arm/fore:tip", joint=sg.Prismatic(rest=2))
    rng = np.random.default_rng(1)
    values = {p: rng.uniform(-90, 90, 5) for p in model.flatten().joints if p != "held"}
    for scene in model.poses(values):
        expected = scene["arm/fore"].frames["tip"] * sg.translate(z=2)
        assert scene["held/arm/upper"].world.is_close(expected)
        assert scene["held/arm/fore"].frames["tip"].is_close(scene["held"].frames["hook"])
    assert model.world("held/arm/upper").is_close(model.world("arm/fore:tip") * sg.translate(z=2))


@pytest.mark.parametrize("count", [3, 20_000])
def test_many_configurations_match_the_closed_form(robot, count):
    a, b = np.linspace(-90, 90, count), np.linspace(0, 720, count)
    poses = robot.poses({"left/upper": a, "left/elbow": b, "right/upper": 10})
    expected = 10 * np.exp(1j * np.radians(a)) + 10 * np.exp(1j * np.radians(a + b))
    assert np.allclose(poses["tool"].u @ (1, 1j, 0), expected)
    assert poses.world.shape == (count, 8)
    assert poses[-1].world == poses.world[-1]
    assert poses[-1].joints["right/upper"].value == 10


def test_rest_defaults_to_the_limit_nearest_zero():
    assert (sg.Revolute(limits=(10, 20)).rest, sg.Cylindrical(travel=(-5, -1)).rest) == (
        10,
        (0, -1),
    )


def test_couplings_chain_and_reach_inside(robot):
    robot["left"].definition.couple("elbow", to="upper", ratio=-2, offset=5)
    robot.couple("right/upper", to="left/elbow", ratio=0.5)
    joints = robot.flatten({"left/upper": 20}).joints
    assert [state.value for state in joints.values()] == [20, -35, -17.5, 40]
    assert [state.is_input for state in joints.values()] == [True, False, False, False]
    assert robot.world("left/fore").r.is_close(sg.rotate(sg.Z, 5).r)
    with pytest.raises(ValueError, match="'right/elbow' follows 'left/upper'"):
        robot.flatten({"right/elbow": 1})
    robot.uncouple("right/upper")
    assert robot.flatten({"right/upper": 1}).joints["right/elbow"].value == 3


def test_couplings_that_cannot_hold_are_refused(robot):
    robot.couple("right/upper", to="left/elbow", ratio=2)
    with pytest.raises(ValueError, match=r"'right/upper', which follows another, is 100, outside"):
        robot.flatten({"left/elbow": 50})
    with pytest.raises(ValueError, match="follow itself"):
        robot.couple("left/elbow", to="right/upper")
    with pytest.raises(ValueError, match="already follows"):
        robot.couple("right/upper", to="left/upper")


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda m: m.flatten({"left/upper": 91}), "'left/upper' is 91, outside .* -90 to 90"),
        (lambda m: m.flatten({"left/elbo": 1}), "no joint 'left/elbo'.*'left/elbow'"),
        (lambda m: m.flatten({"left/upper": [1, 2]}), "'left/upper' must be one number"),
        (lambda m: m.flatten({"left/upper": float("nan")}), "'left/upper' must be finite"),
        (lambda m: m.poses({"left/upper": [1, 2], "left/elbow": [1, 2, 3]}), "same number"),
        (lambda m: m.mate(link(), "rot", to="tool:tip"), "no frame 'rot' in 'link'.*'root'"),
        (lambda m: m.mate(link(), "root", to="tol:tip"), "no path 'tol'.*'tool'"),
        (lambda m: m["left"].definition.add(link("elbow"), joint=sg.Ball()), "joint .* 'elbow'"),
        (lambda m: m.replace("left/fore", sg.Part("bare", CUBE)), "'bare' cannot replace 'fore'"),
        (lambda m: m.replace("left", link()), "no path 'fore'"),
        (lambda m: m.reparent("tool", to="left"), "unmate"),
        (lambda m: sg.Revolute(limits=(1, 0)), "low, high"),
        (lambda m: sg.Ball(limit=10, rest=(8, 8, 0)), "outside its range"),
    ],
)
def test_errors_name_the_joint_or_the_frame(robot, act, words):
    before = robot.flatten().world
    with pytest.raises(sg.SceneGraphError, match=words):
        act(robot)
    assert robot.copy(deep=True).flatten().world == before


def test_renaming_a_target_keeps_its_mates(robot):
    robot.rename("left/upper", "boom:1")
    robot.rename("left", "port")
    assert (robot["tool"].target, robot["port/fore"].target) == ("port/fore:tip", "boom:1:tip")
    assert tip(robot.flatten({"port/boom:1": 90}), "tool") == (0, 21, 0)
    assert robot.world("port/boom:1") == sg.IDENTITY


def test_replacing_a_target_moves_what_it_carries(robot, arm):
    longer = arm.copy()
    longer.replace("fore", link("fore", 30))
    robot.couple("right/elbow", to="left/elbow")
    robot.replace("left", longer)
    scene = robot.flatten({"left/elbow": 90})
    assert (tip(scene, "tool"), tip(scene, "right/fore")) == ((10, 31, 0), (10, 10, 5))


def test_removing_a_target_leaves_what_it_carried_in_place(robot):
    robot.couple("right/upper", to="left/elbow")
    with pytest.warns(sg.SceneGraphWarning, match="'fore', which was mated.*uncoupled"):
        robot.remove("left/upper")
    assert tip(robot.flatten({"left/elbow": 90}), "tool") == (10, 11, 0)
    with pytest.warns(sg.SceneGraphWarning, match="'tool'"):
        robot.remove("left/fore")
    robot["left"].move(sg.translate(z=1))
    assert pickle.loads(pickle.dumps(robot)).world("tool").u == (20, 0, 1)
    with pytest.warns(sg.SceneGraphWarning, match="'tool'"):
        robot.remove("left")
    assert (robot["tool"].target, robot["tool"].displacement.u) == (None, (20, 0, 1))


def test_a_joint_can_be_given_to_a_placed_node(robot):
    robot["right"].joint = sg.Prismatic()
    assert robot.flatten({"right": 2})["right/fore"].world.u == (10, 0, 7)
    robot["right"].joint = None
    assert "right" not in robot.flatten().joints


def test_joint_keyframes_are_linear_and_hold_at_the_ends(robot):
    motion = sg.Motion({3: {"left/elbow": 720}, 1: {"left/elbow": 0}, 4: {"left/upper": 5}})
    joints = motion.poses(robot, [0, 1.5, 9]).joints
    assert (joints["left/elbow"].tolist(), joints["left/upper"].tolist()) == (
        [0, 180, 720],
        [5] * 3,
    )
    assert (motion.duration, len(motion.poses(robot))) == (4, 121)


def test_a_ball_joints_keyframes_take_the_shortest_arc():
    model = sg.Assembly("a")
    model.add(link(), joint=sg.Ball())
    motion = sg.Motion({0: {"link": (0, 0, 170)}, 1: {"link": (0, 0, -170)}})
    assert motion.poses(model, 0.5)["link"][0].is_close(sg.rotate(sg.Z, 180))


def test_displacement_keyframes_are_met_with_no_jump_in_speed(robot):
    rng = np.random.default_rng(4)
    keys = sg.Displacements(rng.normal(size=(4, 3)) * 10, rng.normal(size=(4, 4)))
    times = [0, 1, 1.5, 4]
    motion = sg.Motion({t: {"left": key} for t, key in zip(times, keys, strict=True)})
    poses = motion.poses(robot, times)
    assert poses["left"].is_close(keys).all()
    assert poses["tool"].is_close(keys * sg.translate(20)).all()
    assert poses[1]["left"].local.is_close(keys[1])
    for t in times[1:3]:
        before, at, after = motion.poses(robot, [t - 1e-6, t, t + 1e-6])["left"]
        assert before.to(at).is_close(at.to(after), mm=1e-9, degrees=1e-8)
        assert not before.is_close(at, mm=1e-9, degrees=1e-8)
    with pytest.raises(ValueError, match="'tool' is placed by its mate"):
        sg.Motion({0: {"tool": sg.IDENTITY}}).poses(robot)


def test_a_leader_rests_where_its_follower_is_in_range(arm):
    arm["fore"].joint = sg.Prismatic(limits=(10, 50))
    arm.couple("fore", to="upper", ratio=-2)
    assert [state.value for state in arm.flatten().joints.values()] == [-5, 10]
    assert arm.poses({"upper": [-10, -20]}).joints["fore"].tolist() == [20, 40]


def test_an_inner_coupling_counts_against_an_outer_one(robot, arm):
    arm.couple("elbow", to="upper")
    with pytest.raises(ValueError, match="follow itself"):
        robot.couple("left/upper", to="left/elbow")
    with pytest.raises(ValueError, match="already follows"):
        robot.couple("left/elbow", to="right/upper")


def test_the_kinematic_tree_can_be_walked(robot):
    scene = robot.flatten()
    assert [scene[p].carrier.path for p in ("tool", "left/fore", "left")] == [
        "left/fore",
        "left/upper",
        "",
    ]
    assert [o.path for o in scene["left/fore"].carried] == ["tool"]
    assert scene.select("tool")["tool"].carrier.path == ""
    assert robot.tree().endswith("tool on left/fore:tip")


def test_limits_in_radians_are_doubted():
    with pytest.warns(sg.SceneGraphWarning, match="if it is in radians, give 90"):
        sg.Revolute(limits=(0, np.pi / 2))


def test_adjacent_parts_can_be_exempted_from_checks():
    model, block = sg.Assembly("a"), sg.Part("block", CUBE)
    model.add(block, name="base")
    model.mate(block, to="base", name="cover")
    model.mate(block, to="cover", name="upper", joint=sg.Revolute())
    model.mate(block, to="upper", name="fore", joint=sg.Revolute())
    assert [(c.a, c.b) for c in sg.clashes(model, allow="@adjacent")] == [
        ("base", "fore"),
        ("cover", "fore"),
    ]

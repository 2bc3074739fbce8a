"""Reach, Jacobians and holding efforts, against closed forms, differences and Pinocchio."""

import json
import math
import pickle
import runpy
import shlex
import warnings

import numpy as np
import pytest

import scenegraph as sg
from tests.support import ROOT, corpus, expected, need

BAR = sg.box(100, 10, 10).moved(sg.translate(0, -5, -5))
UR5 = "urdf/example-robot-data/robots/ur_description/urdf/ur5_robot.urdf"


def link():
    return sg.Part("link", BAR, material="aluminium", frames={"end": sg.translate(100)})


def two_links(shoulder=None, elbow=None):
    arm = sg.Assembly("arm")
    arm.add(link(), name="upper", joint=shoulder or sg.Revolute())
    arm.mate(link(), to="upper:end", name="fore", joint=elbow or sg.Revolute())
    return arm


def example(name):
    return runpy.run_path(str(ROOT / "examples" / f"{name}.py"))["model"]


def quietly(name):
    with warnings.catch_warnings(action="ignore"):
        return sg.load(corpus(name), geometry="collision")


def every_kind():
    """Each kind of joint at a slant, a coupling, and a sub-assembly that is held from inside."""
    slant = sg.rotate((1, 2, 3), 50)
    wrist = sg.Assembly("wrist")
    wrist.add(link(), name="hand", at=slant)
    wrist.mate(link(), to="hand:end", name="cuff", offset=slant, joint=sg.Revolute(rest=20))
    joints = {
        "ball": sg.Ball(rest=(20, -50, 70)),
        "sleeve": sg.Cylindrical(rest=(30, 5)),
        "screw": sg.Screw(lead=8, rest=100),
        "cardan": sg.Universal(rest=(25, -40)),
        "slide": sg.Prismatic(axis=sg.X, rest=7),
        "table": sg.Planar(rest=(3, 4, 50)),
        "loose": sg.Free(rest=(1, 2, 3, 40, -10, 25)),
        "follower": sg.Revolute(),
    }
    model, target = sg.Assembly("model"), ""
    for name, joint in joints.items():
        model.mate(link(), to=target, offset=slant, name=name, joint=joint)
        target = f"{name}:end"
    model.mate(wrist, "cuff:end", to=target, joint=sg.Revolute(rest=-15))
    model.couple("follower", to="slide", ratio=3, offset=10)
    return model


def upright(name):
    model = sg.Assembly("upright", material="steel")
    model.add(example(name), sg.rotate(sg.X, 90), name="it")
    return model


def nudged(scene, step=1e-4):
    """For each value of each input: its path, and the scene a step before and a step after."""
    for path, state in scene.joints.items():
        if state.is_input:
            for nudge in step * np.eye(np.size(state.value)):
                shape = np.shape(state.value)
                ends = (np.reshape(state.value + way * nudge, shape) for way in (-1, 1))
                yield path, *(scene.posed({path: value}) for value in ends)


MECHANISMS = {
    "every kind": (every_kind, "wrist/hand", {}),
    "a four-bar": (lambda: upright("four_bar"), "it/coupler", {"it/crank": 40}),
    "by its rocker": (lambda: upright("four_bar"), "it/coupler", {"it/rocker": 100}),
    "a slider-crank": (lambda: upright("slider_crank"), "it/rod", {"it/crank": 70}),
}


def test_the_jacobian_of_two_links():
    found = sg.jacobian(two_links(), "fore:end")
    assert found[1] == pytest.approx([3.4907, 1.7453], abs=1e-4)
    assert found[[0, 2, 3, 4, 5]].tolist() == [[0, 0]] * 4 + [[1, 1]]


@pytest.mark.parametrize("name", MECHANISMS)
def test_a_jacobian_is_the_rate_of_the_pose(name):
    build, path, joints = MECHANISMS[name]
    scene = build().flatten(joints)
    columns = []
    for _, before, after in nudged(scene):
        first, second = before[path].world, after[path].world
        axis, degrees = (second.r * first.r.inverse()).as_axis_angle()
        columns.append([*np.subtract(second.u, first.u), *np.multiply(axis, degrees)])
    assert sg.jacobian(scene, path) == pytest.approx(np.transpose(columns) / 2e-4, abs=1e-5)


@pytest.mark.parametrize("name", MECHANISMS)
def test_an_effort_is_the_rate_of_the_potential_energy(name):
    build, path, joints = MECHANISMS[name]
    scene = build().flatten(joints)

    def joules(posed):
        weight = sg.mass_properties(posed)
        return 9.80665e-6 * (weight.mass * weight.center[2] + 300 * posed[path].world.u.z)

    inputs = [state.joint for state in scene.joints.values() if state.is_input]
    units = [each.unit for joint in inputs for stage in joint.coordinates() for each in stage]
    rates = [(joules(after) - joules(before)) / 2e-4 for _, before, after in nudged(scene)]
    in_si = np.multiply(rates, [180 / math.pi if unit == "°" else 1000 for unit in units])
    found = sg.holding_efforts(scene, loads={path: 300})
    assert np.hstack(list(found.values())) == pytest.approx(in_si, abs=1e-6)


def test_the_efforts_of_a_bar_and_of_a_lift():
    model = sg.Assembly("model")
    model.add(link(), joint=sg.Revolute(axis=sg.Y))
    model.add(sg.Part("stand", BAR))  # it does not move, so it needs no material
    assert sg.holding_efforts(model) == {"link": pytest.approx(-0.013239, abs=1e-6)}
    loaded = sg.holding_efforts(model, loads={"link:end": 500})
    assert loaded["link"] == pytest.approx(-0.503571, abs=1e-6)
    model["link"].joint = sg.Prismatic()
    assert sg.holding_efforts(model)["link"] == pytest.approx(0.027 * 9.80665)


def test_poses_give_an_effort_for_each_and_an_overload_is_named():
    arm = two_links(sg.Revolute(axis=sg.Y, effort=0.04), sg.Ball(effort=1))
    with pytest.warns(sg.SceneGraphWarning, match=r"'upper' needs 0\.05296 N·m of 0\.04$"):
        found = sg.holding_efforts(arm.poses({"upper": [0, 60, 90]}))
    assert found["upper"] == pytest.approx(-0.054 * 9.80665 * 0.1 * np.array([1, 0.5, 0]))
    assert found["fore"].shape == (3, 3)


def test_a_moving_part_with_no_mass_is_named():
    arm = two_links()
    arm["fore"].definition.material = None
    with pytest.raises(sg.BadValueError, match="'fore'"):
        sg.holding_efforts(arm)
    assert sg.holding_efforts(arm, material="steel") == {"upper": 0, "fore": 0}


def test_a_dead_centre_and_a_loop_with_too_many_values_say_so():
    model = example("slider_crank")
    stretched = model.flatten({"slider": model.flatten().joints["slider"].value})
    with pytest.raises(sg.BadValueError, match="dead centre"):
        sg.jacobian(stretched, "rod")
    with pytest.warns(sg.SceneGraphWarning, match="dead centre"):
        assert math.isnan(sg.holding_efforts(stretched)["slider"])
    scene = model.flatten({"crank": 30})
    with pytest.raises(sg.BadValueError, match="already sets"):
        sg.jacobian(scene.posed({"slider": scene.joints["slider"].value}), "rod")


def test_two_links_reach_a_point_or_say_how_far_it_is():
    scene = sg.reach(two_links(), "fore:end", (150, 0, 0))
    assert abs(scene.joints["fore"].value) == pytest.approx(82.819, abs=1e-3)
    with pytest.raises(sg.ReachError, match="misses by 50 mm") as caught:
        sg.reach(two_links(), "fore:end", (250, 0, 0))
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.gap, error.degrees) == (pytest.approx(50), 0)


def test_the_pose_that_is_given_picks_the_solution_and_the_turn():
    for elbow, near in (60, 82.819), (-60, -82.819), (420, 442.819):
        scene = sg.reach(two_links().flatten({"fore": elbow}), "fore:end", (150, 0, 0))
        assert scene.joints["fore"].value == pytest.approx(near, abs=1e-3)
        assert scene.posed({})["fore"].world.is_close(scene["fore"].world)


def test_limits_hold_and_so_do_a_followers_and_a_sockets():
    arm = two_links(elbow=sg.Revolute(limits=(-100, -10)))
    assert sg.reach(arm, "fore:end", (150, 0, 0)).joints["fore"].value < 0
    with pytest.raises(sg.ReachError) as caught:
        sg.reach(arm, "fore:end", (200, 0, 0))
    assert caught.value.gap == pytest.approx(200 * (1 - math.cos(math.radians(5))))

    arm = two_links(elbow=sg.Revolute(limits=(-60, 60)))
    arm.couple("fore", to="upper", ratio=2)
    assert sg.reach(arm, "upper:end", sg.rotate(sg.Z, 25).apply((100, 0, 0))).joints[
        "fore"
    ].value == pytest.approx(50)
    with pytest.raises(sg.ReachError):
        sg.reach(arm, "upper:end", sg.rotate(sg.Z, 35).apply((100, 0, 0)))

    arm = two_links(sg.Ball(limit=40))
    assert sg.reach(arm, "upper:end", sg.rotate((0, 1, 1), 39).apply((100, 0, 0)))
    with pytest.raises(sg.ReachError) as caught:
        sg.reach(arm, "upper:end", sg.rotate((0, 1, 1), 50).apply((100, 0, 0)))
    assert caught.value.gap == pytest.approx(200 * math.sin(math.radians(5)), abs=0.01)


def test_a_rotation_that_cannot_be_had_is_reported_in_degrees():
    with pytest.raises(sg.ReachError) as caught:
        sg.reach(two_links(), "fore:end", sg.translate(200) * sg.rotate(sg.X, 30))
    assert (caught.value.gap, caught.value.degrees) == pytest.approx((0, 30), abs=1e-3)


@pytest.mark.parametrize("name", MECHANISMS)
def test_a_pose_that_it_has_had_is_reached_from_rest(name):
    build, path, joints = MECHANISMS[name]
    model = build()
    joints = joints or {"ball": (-90, 10, 30), "slide": -20, "screw": 900, "wrist/cuff": 120}
    target = model.flatten(joints)[path].world
    scene = sg.reach(model, path, target)
    inputs = {path: state.value for path, state in scene.joints.items() if state.is_input}
    assert model.flatten(inputs)[path].world.is_close(target, mm=1e-3, degrees=1e-3)


def test_a_point_off_a_couplers_curve_is_missed_by_its_distance_from_it():
    model = example("four_bar")
    curve = model.poses({"crank": np.arange(0, 360, 0.05)})["coupler"].apply((110, 0, 0))
    point = (90, 90, curve[0, 2])
    with pytest.raises(sg.ReachError) as caught:
        sg.reach(model, "coupler:b", point)
    assert caught.value.gap == pytest.approx(np.linalg.norm(curve - point, axis=1).min(), abs=0.01)


def test_a_selection_a_feature_and_a_frame_that_no_joint_moves():
    arm = two_links()
    [tip] = sg.planes(arm, on="fore", facing=sg.X)
    scene = sg.reach(arm.flatten().select("fore"), tip, (0, 200, 0))
    assert scene["fore"].world.u == pytest.approx((0, 100, 0), abs=0.1)
    assert sg.reach(arm, "", (0, 0, 0))["fore"].world.u == (100, 0, 0)
    with pytest.raises(sg.ReachError, match="no joint moves it"):
        sg.reach(arm, "", (1, 0, 0))
    with pytest.raises(sg.UnknownNameError, match="did you mean 'end'"):
        sg.jacobian(arm, "fore:ends")


@pytest.mark.slow
def test_the_ur5_reaches_a_thousand_random_poses():
    scene = quietly(UR5).flatten()
    low, high = np.transpose([state.joint.limits for state in scene.joints.values()])
    values = np.random.default_rng(17).uniform(low, high, (1000, 6))
    targets = scene.poses(dict(zip(scene.joints, values.T, strict=True)))["tool0"]
    found = [
        [state.value for state in sg.reach(scene, "tool0", t).joints.values()] for t in targets
    ]
    reached = scene.poses(dict(zip(scene.joints, np.transpose(found), strict=True)))["tool0"]
    assert reached.is_close(targets, mm=1e-3, degrees=1e-3).all()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::scenegraph.SceneGraphWarning")
@pytest.mark.parametrize(("name", "entry"), expected("urdf/"))
def test_real_robots_have_pinocchios_jacobians_and_efforts(name, entry):
    path, pin = corpus(name), need("pinocchio")
    scene = quietly(name).flatten(entry["joints"])
    judge = pin.buildModelFromUrdf(str(path))
    judge.gravity.linear[:] = 0, 0, -9.80665
    inputs = [path for path, state in scene.joints.items() if state.is_input]

    # From each of our inputs, in SI units, to Pinocchio's joints: a follower is one of those.
    rates, in_si = np.zeros((judge.nv, len(inputs))), np.zeros(judge.nv)
    per_unit = {
        p: math.radians(1) if isinstance(s.joint, sg.Revolute) else 1e-3
        for p, s in scene.joints.items()
    }
    couplings = {each.follower: each for each in quietly(name).couplings}
    for joint, state in scene.joints.items():
        index, source, ratio = judge.joints[judge.getJointId(joint)].idx_v, joint, 1.0
        while source in couplings:
            source, ratio = couplings[source].leader, ratio * couplings[source].ratio
        in_si[index] = state.value * per_unit[joint]
        rates[index, inputs.index(source)] = ratio * per_unit[joint] / per_unit[source]
    data, q = judge.createData(), pin.integrate(judge, pin.neutral(judge), in_si)

    for link_name in entry["links"]:
        frame = judge.getFrameId(link_name, pin.BODY)
        theirs = pin.computeFrameJacobian(judge, data, q, frame, pin.LOCAL_WORLD_ALIGNED)
        ours = sg.jacobian(scene, link_name) * np.repeat([1e-3, math.radians(1)], 3)[:, None]
        ours /= [per_unit[each] for each in inputs]
        assert ours == pytest.approx(theirs.reshape(6, -1) @ rates, abs=1e-9)
    if pin.computeTotalMass(judge):
        theirs = pin.computeGeneralizedGravity(judge, data, q) @ rates
        assert list(sg.holding_efforts(scene).values()) == pytest.approx(theirs, abs=1e-9)


@pytest.fixture
def arm_file(tmp_path):
    arm = two_links(sg.Revolute(axis=sg.Y, effort=2), sg.Revolute(name="the elbow", axis=sg.Y))
    sg.save(arm, tmp_path / "arm.sgz")
    return tmp_path / "arm.sgz"


def test_the_reach_command_prints_options_that_pose_the_model(command, arm_file):
    status, out, _ = command(
        "reach", arm_file, "fore:end", "--to", "-100,0,100", "--rpy", "0,180,0"
    )
    assert status == 0
    _, report, _ = command("jacobian", arm_file, "fore:end", "--json", *shlex.split(out))
    report = json.loads(report)
    assert report["columns"] == ["upper", "the elbow"]
    assert report["jacobian"][0] == pytest.approx([math.radians(100), 0], abs=1e-6)
    status, out, _ = command("reach", arm_file, "fore:end", "--to", "250,0,0", "--json")
    assert (status, json.loads(out)["gap"]) == (1, pytest.approx(50))
    assert command("reach", arm_file, "fore:end", "--to", "1,2").status == 2


def test_the_efforts_command(command, arm_file):
    assert command("efforts", arm_file, "--load", "fore:end=500").out.splitlines()[2:] == [
        "upper       -1.03362       2  N·m",
        "the elbow  -0.503571          N·m",
    ]
    assert command("efforts", arm_file, "--load", "fore:end=heavy").status == 2

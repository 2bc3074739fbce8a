"""MuJoCo loads the MJCF that we write, and moves it as we do."""

import math
import subprocess
import sys

import numpy as np
import pytest

import scenegraph as sg
from tests.formats.simulators import JOINTED_EXAMPLES, MuJoCo, example
from tests.formats.test_urdf_joints import JOINTS, held, slide, staged, turn
from tests.formats.test_urdf_write import POSE, bar, two_arms
from tests.support import ROOT

SIDEWAYS = sg.rotate(sg.X, 90)
BALL = [turn(sg.X), turn(sg.Y), turn(sg.Z)]


@pytest.fixture
def load(tmp_path):
    return lambda model: MuJoCo(model, tmp_path / "m.xml")


def block(name, *size, **options):
    return sg.Part(name, sg.box(*size, center=True), **{"material": "steel"} | options)


def lever(joint):
    """A 27 g bar, 100 mm long and level, that gravity turns by −0.013239 N·m about its joint."""
    solid = sg.box(100, 10, 10).moved(sg.translate(0, -5, -5))
    model = sg.Assembly("model")
    model.add(sg.Part("bar", solid, material="aluminium"), SIDEWAYS, joint=joint)
    return model


# The examples


@pytest.mark.parametrize("name", JOINTED_EXAMPLES)
def test_an_example_steps_to_where_we_say(load, name):
    model = example(name)
    scene = model if isinstance(model, sg.Scene) else model.flatten()
    sim = load(scene)
    assert sim.notes == []
    sim.assert_poses(scene)
    inputs = [path for path, state in scene.joints.items() if state.is_input]
    assert sim.actuators() == inputs

    moves = {path: 30 if scene.joints[path].joint.limits else 400 for path in inputs}
    sim.run(2, moves, ramp=1.5)
    goal = scene.posed({path: scene.joints[path].value + moves[path] for path in inputs})
    for path, state in goal.joints.items():
        assert sim.value(path) == pytest.approx(state.value, abs=0.2)
    sim.assert_poses(goal, mm=0.5)
    assert sim.most_contacts == 0


def test_the_gearboxs_output_turns_a_seventh_as_far(load):
    sim = load(example("gearbox"))
    sim.run(2, {"input": 2520}, ramp=2)
    assert sim.value("input") > 2450
    assert sim.value("output") == pytest.approx(sim.value("input") / 7, abs=0.001)


@pytest.mark.parametrize("ramp", [2, 0], ids=["steadily", "at a jump"])
def test_the_four_bars_loop_stays_closed(load, ramp):
    sim = load(example("four_bar"))

    def gap():
        return math.dist(sim.position("coupler:b"), sim.position("rocker:on_b"))

    assert max(sim.run(2, {"crank": 360}, ramp=ramp, watch=gap)) < 0.5
    assert sim.value("crank") > 350


# Joints


def test_it_starts_at_the_scene_with_our_masses_and_colours(load):
    scene = two_arms().flatten(POSE)
    sim = load(scene)
    sim.assert_poses(scene)
    for path, state in scene.joints.items():
        assert sim.value(path) == pytest.approx(state.value)

    ours, masses = sg.mass_properties(scene), sim.model.body_mass * 1e3
    offsets = sim.data.xipos * 1e3 - ours.center
    axes = sim.data.ximat.reshape(-1, 3, 3)
    inertia = np.einsum("nij,nj,nkj->ik", axes, sim.model.body_inertia * 1e9, axes)
    inertia += masses @ (offsets**2).sum(axis=1) * np.eye(3) - (offsets.T * masses) @ offsets
    assert masses.sum() == pytest.approx(ours.mass)
    assert masses @ offsets == pytest.approx([0, 0, 0], abs=1e-6)
    assert inertia == pytest.approx(ours.inertia, abs=1e-9 * ours.inertia.max())
    assert sim.model.geom("left/ram").rgba == pytest.approx([0.8, 0.2, 0.2, 1])

    geom = sim.data.geom("right/ram")
    mesh = sim.model.mesh(sim.model.geom("right/ram").dataid[0])
    points = sim.model.mesh_vert[mesh.vertadr[0] :][: mesh.vertnum[0]]
    points = 1000 * (points @ geom.xmat.reshape(3, 3).T + geom.xpos)
    bounds = scene.select("right/ram").bounds
    assert np.array([points.min(0), points.max(0)]) == pytest.approx(bounds, abs=1e-3)

    sim.run(0.2)  # a control of zero holds the pose
    sim.assert_poses(scene, mm=0.5)


@pytest.mark.parametrize("way", ["forward", "backward"])
@pytest.mark.parametrize("kind", [*JOINTS, "planar"])
def test_any_joint_is_driven_to_values_that_mean_what_ours_do(load, kind, way):
    model = held(JOINTS.get(kind) or sg.Planar(axis=(1, 2, 2)), way)
    count = len(model.flatten().joints["arm/j"].value)
    start, goal = np.random.default_rng(0).uniform(-60, 60, (2, count))
    sim = load(model.flatten({"arm/j": start}))
    sim.assert_poses(model.flatten({"arm/j": start}))
    sim.model.opt.gravity = 0
    sim.model.opt.disableflags |= int(sim.api.mjtDisableBit.mjDSBL_CONTACT)
    sim.run(0.5, {f"arm/j_{n}": move for n, move in enumerate(goal - start, 1)})
    sim.assert_poses(model.flatten({"arm/j": goal}), mm=0.01)


@pytest.mark.parametrize("frame", ["root", "centred"])
@pytest.mark.parametrize(
    ("joint", "values"),
    [
        (sg.Cylindrical(), {"j": 40, "j_slide": 7}),
        (sg.Ball(), {"j": (20, -35, 50)}),
        (sg.Free(travel=(-9, 9)), {"j_1": 1, "j_2": 2, "j_3": 3, "j_ball": (20, -35, 50)}),
        (staged(BALL, [turn(sg.X)]), {"j_ball": (20, -35, 50), "j_4": 30}),
        (staged([turn(sg.X)], BALL), {"j_1": 30, "j_ball": (20, -35, 50)}),
    ],
)
def test_balls_are_balls(load, joint, values, frame):
    model = held(joint, frame=frame)
    sim = load(model)
    sim.set({f"arm/{name}": value for name, value in values.items()})
    sim.assert_poses(model.flatten({"arm/j": np.hstack(list(values.values()))}))


def test_a_ball_is_driven_and_limited(load):
    sim = load(lever(sg.Ball(limit=40)))
    sim.run(0.5, {"bar_y": 20, "bar_z": 10})
    sim.assert_poses(lever(sg.Ball()).flatten({"bar": (0, 20, 10)}), mm=0.3)
    sim = load(lever(sg.Ball(limit=40, effort=0, damping=1e-5)))
    sim.run(1)
    assert 2 * math.degrees(math.acos(sim.data.qpos[0])) == pytest.approx(40, abs=0.1)


def test_a_ball_that_starts_turned_says_so(load):
    scene = lever(sg.Ball(limit=40)).flatten({"bar": (0, 30, 0)})
    sim = load(scene)
    sim.assert_poses(scene)
    assert [note[:20] for note in sim.notes] == ["MuJoCo measures a ba", "a ball's limit is wi"]


def test_a_fine_screw_lifts_a_heavy_load(load):
    weight = sg.Inertial(5000, inertia=100 * np.eye(3))
    model = sg.Assembly("jack")
    model.add(block("nut", 9, 9, 9, mass=weight), joint=sg.Screw(lead=0.5))
    sim = load(model)
    sim.run(1, {"nut": 3600}, ramp=0.5)
    assert sim.position("nut") == pytest.approx([0, 0, 5], abs=0.15)
    assert sim.value("nut_slide") == pytest.approx(sim.value("nut") / 720, abs=0.001)


@pytest.mark.parametrize("ratio", [0.01, 1, 20])
def test_a_tiny_pinion_drives_a_heavy_arm(load, ratio):
    model = sg.Assembly("model")
    model.add(block("pinion", 2, 2, 2), joint=sg.Revolute())
    model.add(sg.Part("arm", sg.box(400, 40, 40), material="steel"), SIDEWAYS, joint=sg.Revolute())
    model.couple("arm", to="pinion", ratio=ratio)
    sim = load(model)
    sim.run(1, {"pinion": 45 / ratio}, ramp=0.5)
    assert sim.value("arm") == pytest.approx(45, abs=0.1)


def test_a_free_body_falls_and_lands(load):
    model = sg.Assembly("model")
    model.add(block("table", 200, 200, 10))
    model.add(block("die", 10, 10, 10), sg.translate(z=10), joint=sg.Free())
    model.add(block("upper", 8, 8, 8), joint=sg.Free(rest=(0, 0, 40, 0, 0, 0)))
    sim = load(model)
    assert (sim.model.njnt, sim.model.nu, sim.notes) == (2, 0, [])
    sim.run(0.5)
    assert sim.position("upper")[2] == pytest.approx(19, abs=0.1)


@pytest.mark.parametrize("mm", [0.7, 5])
def test_a_gripped_block_does_not_creep(load, mm):
    model = sg.Assembly("model")
    for name, turn_by in ("left", 0), ("right", 180):
        at = sg.rotate(sg.Z, turn_by) * sg.translate(25)
        model.add(
            block("finger", 10, 20, 20), at, name=name, joint=sg.Prismatic(axis=sg.X, effort=60)
        )
    assert load(model).model.opt.noslip_iterations == 0
    model.add(block("work", 40, 40, 50, material="aluminium"), joint=sg.Free())
    sim = load(model)
    squeeze = {"left": -mm, "right": -mm}
    sim.run(0.2, squeeze)
    before = sim.position("work")[2]
    sim.run(1, squeeze)
    assert before > -2
    assert sim.position("work")[2] == pytest.approx(before, abs=0.01)


def test_a_clash_at_the_start_that_costs_a_contact_is_named(load):
    model = sg.Assembly("model")
    model.add(block("wall", 10, 40, 40), sg.translate(60))
    model.add(block("turret", 10, 10, 10), joint=sg.Revolute())
    model.mate(block("arm", 50, 5, 5), to="turret", offset=sg.translate(35), joint=sg.Prismatic())
    [note] = load(model).notes
    assert "overlap 'wall' at the start" in note and note.endswith("'arm'")
    assert load(model.flatten({"turret": 90})).notes == []


# Ratings and limits


@pytest.mark.parametrize(("effort", "holds"), [(0.014, True), (0.012, False)])
def test_an_actuator_gives_no_more_than_its_effort(load, effort, holds):
    sim = load(lever(sg.Revolute(effort=effort)))
    lowest = min(sim.run(0.5, watch=lambda: sim.value("bar")))
    assert lowest > -10 if holds else lowest < -25


@pytest.mark.parametrize("way", ["forward", "backward"])
@pytest.mark.parametrize("kind", [sg.Revolute, sg.Prismatic])
def test_zero_holds_a_rated_joint_where_it_stands(load, kind, way):
    scene = held(kind(axis=(1, 2, 2), effort=0.5), way).flatten({"arm/j": 25})
    sim = load(scene)
    sim.run(0.5)
    assert sim.value("arm/j") == pytest.approx(25, abs=1e-4)


def test_zero_holds_a_lever_with_the_torque_of_its_weight(load):
    sim = load(lever(sg.Revolute(effort=0.02)).flatten({"bar": 60}))
    assert sim.data.actuator("bar").force[0] == pytest.approx(0.027 * 9.80665 * 0.025, rel=1e-4)
    sim.run(0.5)
    assert sim.value("bar") == pytest.approx(60, abs=1e-4)


def test_zero_holds_a_load_through_a_loop(load):
    model = sg.Assembly("model")
    model.add(crank_and_slider(sg.Revolute(), effort=0.005), sg.rotate(sg.Y, 90), name="press")
    sim = load(model.flatten({"press/crank": 70}))
    sim.run(0.5)
    assert sim.value("press/crank") == pytest.approx(70, abs=0.001)


def test_damping_friction_and_limits_act(load):
    sim = load(lever(sg.Revolute(effort=0, damping=0.01)))
    sim.run(1)
    assert sim.actuators() == []
    assert sim.value("bar") == pytest.approx(-0.013239 / 0.01, rel=0.01)

    sim = load(lever(sg.Revolute(effort=0, friction=0.014)))
    sim.run(0.5)
    assert sim.value("bar") == pytest.approx(0, abs=0.01)

    for limits in (-30, math.inf), (-30, -30):
        sim = load(lever(sg.Revolute(effort=0, limits=limits)))
        sim.run(0.5)
        assert sim.value("bar") == pytest.approx(-30, abs=0.01)


# Loops


def crank_and_slider(closing, *, on_ground=False, effort=None):
    """An upright linkage whose rod ends in a `closing` joint: on a slider, or on the ground."""
    model = sg.Assembly("model")
    model.add(block("bed", 5, 5, 5, frames={"pin": sg.translate(80)}), SIDEWAYS)
    crank = block("crank", 9, 4, 4, frames={"pin": sg.translate(20)})
    model.mate(crank, to="bed", joint=sg.Revolute(effort=effort))
    rod = block("rod", 30, 4, 4, frames={"end": sg.translate(60)})
    model.mate(rod, to="crank:pin", joint=sg.Revolute())
    if on_ground:
        model.close_loop("rod:end", to="bed:pin", name="wrist", joint=closing)
        return model
    model.mate(block("slider", 9, 9, 9), to="bed:pin", joint=sg.Prismatic(axis=sg.X))
    if closing is None:
        model.mate(block("eye", 3, 3, 3), to="slider", joint=sg.Revolute())
    model.close_loop("rod:end", to="slider" if closing else "eye", name="wrist", joint=closing)
    return model


@pytest.mark.parametrize(
    ("closing", "on_ground"),
    [
        (None, False),
        (sg.Revolute(limits=(-40, 40)), False),
        (sg.Ball(), False),
        (sg.Ball(limit=40), False),
        (sg.Cylindrical(), False),
        (staged([slide(sg.X)], [turn(sg.Z)]), True),
    ],
)
def test_any_joint_closes_a_loop(load, closing, on_ground):
    model = crank_and_slider(closing, on_ground=on_ground)
    sim = load(model)
    assert sim.actuators() == ["crank"]
    assert sim.model.body_mass.sum() * 1e3 == pytest.approx(sg.mass_properties(model).mass)
    sim.run(0.7, {"crank": 430}, ramp=0.5)
    assert sim.value("crank") == pytest.approx(430, abs=0.5)
    sim.assert_poses(model.flatten({"crank": sim.value("crank")}), mm=0.01)


def test_a_crank_lifts_a_load_that_it_does_not_feel_at_the_start(load):
    press = example("slider_crank")
    press["slider"].definition.mass = 5000
    model = sg.Assembly("model")
    model.add(press, sg.rotate(sg.Y, 90), name="press")
    sim = load(model)
    sim.run(0.6, {"press/crank": 90}, ramp=0.3)
    assert sim.value("press/crank") == pytest.approx(90, abs=1)


def test_a_loop_is_driven_by_the_joint_that_was_given(load):
    model = example("four_bar")
    assert load(model.flatten({"rocker": 90})).actuators() == ["rocker"]
    both = {"crank": 50, "rocker": model.flatten({"crank": 50}).joints["rocker"].value}
    assert load(model.flatten(both)).actuators() == ["crank"]


def test_a_selection_moves_with_what_carries_it(load):
    scene = two_arms().flatten().select("right/ram")
    sim = load(scene)
    sim.run(0.4, {"right/upper": -70})
    sim.assert_poses(scene.posed({"right/upper": -70}), mm=0.3)


# Contact


def arm_passing(obstacle):
    """An arm, two joints from the ground, whose tip at a radius of 40 to 60 goes through +Y."""
    model = sg.Assembly("model", material="steel")
    model.add(sg.Part("obstacle", obstacle))
    model.add(block("hub", 4, 4, 4), joint=sg.Prismatic(limits=(0, 0.001)))
    tip = sg.box(20, 4, 4, center=True).moved(sg.translate(50))
    model.mate(sg.Part("arm", tip), to="hub", joint=sg.Revolute(effort=0.05))
    return model


POST = sg.box(20, 40, 30, center=True).moved(sg.translate(y=55))


@pytest.mark.parametrize(
    "obstacle",
    [
        POST - sg.box(30, 60, 6, center=True).moved(sg.translate(y=35)),
        POST.moved(sg.translate(z=-17)),
        sg.cylinder(radius=70, height=9, center=True)
        - sg.cylinder(radius=65, height=20, center=True),
    ],
    ids=["through a fork", "flush over a block", "within a ring"],
)
def test_a_hull_does_not_stop_what_its_part_lets_by(load, obstacle):
    sim = load(arm_passing(obstacle))
    sim.run(0.6, {"arm": 180}, ramp=0.4)
    assert sim.value("arm") == pytest.approx(180, abs=0.1)
    assert sim.most_contacts == 0


def test_a_true_collision_is_kept(load):
    sim = load(arm_passing(POST))
    sim.run(0.6, {"arm": 180}, ramp=0.4)
    assert sim.value("arm") == pytest.approx(73, abs=1.5)


def test_a_free_body_in_a_cup_is_named(load):
    model = sg.Assembly("model", material="steel")
    model.add(sg.Part("cup", sg.box(30, 30, 30) - sg.box(26, 26, 30).moved(sg.translate(2, 2, 2))))
    model.add(block("die", 5, 5, 5), sg.translate(15, 15, 9), joint=sg.Free())
    sim = load(model)
    assert sim.notes == [
        "free parts pass through 'cup', since their convex hulls overlap at the start: 'die'"
    ]
    assert sim.most_contacts == 0


NEST = sg.box(30, 30, 6, center=True) - sg.box(12, 12, 9, center=True)


@pytest.mark.parametrize("joint", [None, sg.Revolute()], ids=["fixed", "moving"])
def test_a_workpiece_in_a_nest_loses_contact_with_the_nest_alone(load, joint):
    model = sg.Assembly("model", material="steel")
    model.add(block("table", 200, 200, 10), sg.translate(z=-5), joint=joint)
    model.mate(sg.Part("nest", NEST), to="table", offset=sg.translate(z=8))
    model.add(block("die", 10, 10, 10), sg.translate(z=5), joint=sg.Free())
    model.add(block("other", 4, 4, 4), sg.translate(11, 0, 9), joint=sg.Free())
    sim = load(model)
    assert sim.notes == [
        "free parts pass through 'nest', since their convex hulls overlap at the start: 'die'"
    ]
    sim.run(0.3)
    assert sim.position("die") == pytest.approx([0, 0, 5], abs=0.05)
    assert sim.position("other") == pytest.approx([11, 0, 8], abs=0.05)


def test_a_free_assembly_keeps_the_contact_of_its_other_parts(load):
    cap = sg.Assembly("cap")
    cap.add(sg.Part("skirt", NEST), sg.translate(z=7))
    cap.add(block("lid", 30, 30, 2), sg.translate(z=11))
    model = sg.Assembly("model", material="steel")
    model.add(block("peg", 10, 10, 20))
    model.add(cap, joint=sg.Free())
    sim = load(model)
    sim.run(0.3)
    sim.assert_poses(model.flatten(), mm=0.05)


def test_a_part_that_is_set_apart_keeps_its_groups_exclusions(load):
    model = sg.Assembly("model", material="steel")
    model.add(block("table", 200, 200, 10), sg.translate(z=-5))
    model.add(sg.Part("nest", NEST), sg.translate(z=3))
    model.add(block("die", 10, 10, 10), sg.translate(z=5), joint=sg.Free())
    model.add(block("pin", 2, 2, 4), sg.translate(11, 0, 6), joint=sg.Revolute())
    sim = load(model)
    sim.run(0.1)
    assert {sim.model.geom(n).name for n in sim.data.contact.geom.ravel()} == {"table", "die"}


# Masses, names and files


def test_unknown_masses_are_estimated_and_named(load):
    cube = sg.box(10, 10, 10)
    tray = sg.Solid.from_mesh(cube.to_mesh().submesh([range(10)], append=True, repair=False))
    model = sg.Assembly("model")
    model.add(sg.Part("plain", cube), joint=sg.Revolute())
    model.add(sg.Part("tray", tray, material="aluminium"), sg.translate(50), joint=sg.Revolute())
    model.add(sg.Assembly("void"), joint=sg.Revolute())
    model.add(bar(mass=7), name="hidden", visible=False, joint=sg.Revolute())
    sim = load(model)
    assert sim.notes == [
        "parts with no density or mass are weighed as water: 'plain'",
        "open parts with no stated mass are weighed as their convex hulls: 'tray'",
        "links that move and carry no mass are given a gram: 'void'",
    ]
    assert sim.model.body_mass[2:] * 1e3 == pytest.approx([1, 2.7, 1, 7])
    assert sim.model.ngeom == 2


def test_names_stay_text(load):
    names = ['<b>&"', "größe 轴", "--", "..\\x"]
    model = sg.Assembly("world")
    for number, name in enumerate(names):
        model.add(block(name, 1, 1, 1 + number), sg.translate(9 * number), joint=sg.Revolute())
    sim = load(model)
    assert sim.actuators() == names
    sim.assert_poses(model.flatten())


def test_a_urdf_beside_it_keeps_its_meshes(load, tmp_path):
    sg.save(block("a", 1, 2, 3), tmp_path / "m.urdf")
    load(block("a", 4, 5, 6))
    sg.save(block("a", 1, 2, 3), tmp_path / "m.urdf")
    assert sg.load_part(tmp_path / "m.urdf").solid.volume == pytest.approx(6)
    assert sg.load_part(tmp_path / "m_meshes_2" / "a.stl").solid.volume == pytest.approx(120)


def test_the_deepest_chain_loads_and_a_deeper_one_is_refused(load, tmp_path):
    model, link = sg.Assembly("chain"), block("link", 1, 1, 1)
    model.add(link, name="0")
    for n in range(1, 491):
        if n == 490:
            assert load(model).model.njnt == 489
        joint = sg.Revolute(effort=0, limits=(-1, 1))
        model.mate(link, to=f"{n - 1}", offset=sg.translate(5), name=f"{n}", joint=joint)
    before = (tmp_path / "m.xml").read_bytes()
    with pytest.raises(sg.FormatError, match="no chain of over 490 bodies"):
        sg.save(model, tmp_path / "m.xml")
    assert (tmp_path / "m.xml").read_bytes() == before


def test_an_export_compiles_nothing(tmp_path):
    code = (
        "import runpy, sys, scenegraph as sg\n"
        "model = runpy.run_path(sys.argv[1])['model']\n"
        "sg.save(model, sys.argv[2] + '/m.xml')\n"
        "sg.save(model, sys.argv[2] + '/m.urdf')\n"
        "assert 'numba' not in sys.modules"
    )
    arguments = [ROOT / "examples" / "two_arms.py", tmp_path]
    subprocess.run([sys.executable, "-W", "ignore", "-c", code, *arguments], check=True, cwd=ROOT)

"""The URDF that we write loads and steps in MuJoCo and PyBullet, as it is."""

import math
import warnings
from xml.etree import ElementTree

import numpy as np
import pytest
import trimesh

import scenegraph as sg
from tests.formats.simulators import JOINTED_EXAMPLES, MuJoCo, example, pybullet, saved
from tests.formats.test_mjcf import SIDEWAYS, block, lever
from tests.support import corpus, need

ROBOTS = [
    "urdf/bullet/cartpole.urdf",
    "urdf/example-robot-data/robots/double_pendulum_description/urdf/double_pendulum_simple.urdf",
    "urdf/example-robot-data/robots/panda_description/urdf/panda.urdf",
    "urdf/example-robot-data/robots/ur_description/urdf/ur5_robot.urdf",
    "robots/example-robot-data/robots/bravo7_description/urdf/bravo7_gripper.urdf",
    "robots/example-robot-data/robots/icub_description/robots/icub.urdf",
    "robots/example-robot-data/robots/iris_description/robots/iris.urdf",
    "robots/example-robot-data/robots/pr2_description/urdf/pr2.urdf",
    "robots/ur_description/urdf/ur5e.xacro",
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "m.urdf"


def assert_pybullet_drives(path, scene):
    """With a motor on every joint, each goes a little way towards the middle of its range."""
    flags = need("pybullet").URDF_USE_INERTIA_FROM_FILE
    with pybullet(path, useFixedBase=True, flags=flags) as sim:
        api, goals = sim.api, {}
        for name, number in sim.joints.items():
            low, high = api.getJointInfo(sim.id, number)[8:10]
            goals[name] = (
                np.clip(0.2, (3 * low + high) / 4, (low + 3 * high) / 4) if low < high else 0.2
            )
            api.setJointMotorControl2(sim.id, number, api.POSITION_CONTROL, goals[name])
        sim.run(0.5)
        assert set(goals) == {name for name, state in scene.joints.items() if state.moves}
        assert {name: sim.value(name) for name in goals} == pytest.approx(goals, abs=0.01)


@pytest.mark.parametrize("name", JOINTED_EXAMPLES)
def test_an_example_steps_with_its_joints_free(path, name):
    model = example(name)
    scene = model if isinstance(model, sg.Scene) else model.flatten()
    sim = MuJoCo(scene, path)
    first = next(iter(scene.joints))
    sim.model.opt.gravity = 0
    sim.data.joint(first).qvel = 4  # rad/s, which it shares with what it drives
    sim.run(0.5)
    assert sim.value(first) > 10
    assert sim.most_contacts == 0
    assert_pybullet_drives(path, scene)


@pytest.mark.parametrize("name", ROBOTS, ids=lambda name: name.rpartition("/")[2])
def test_a_real_robot_steps_in_both(path, name):
    if name.endswith(".xacro"):
        need("xacrodoc")
    with warnings.catch_warnings(action="ignore"):
        scene = sg.load(corpus(name), geometry="collision").flatten()
    sim = MuJoCo(scene, path)
    assert sim.model.njnt == len(scene.joints)
    sim.run(1)
    assert_pybullet_drives(path, scene)

    sim = MuJoCo(scene, path.with_suffix(".xml"))
    assert sim.most_contacts == 0
    sim.assert_poses(scene)
    sim.model.opt.gravity = 0  # the PR2's shoulders lift its arms only with their springs
    moves = {}
    for joint in sim.actuators():
        state = scene.joints[joint]
        low, high = state.joint.limits or (-math.inf, math.inf)
        moves[joint] = 3 if high - state.value > state.value - low else -3
    sim.run(1, moves, ramp=0.3)
    for joint, move in moves.items():
        assert sim.value(joint) == pytest.approx(scene.joints[joint].value + move, abs=1)


def test_a_pin_swings_in_its_bore_and_keeps_its_collision_shape(path):
    model = sg.Assembly("model", material="steel")
    plate = sg.box(40, 40, 10, center=True) - sg.cylinder(diameter=10.6, height=10, center=True)
    model.add(sg.Part("plate", plate), SIDEWAYS)
    pin = sg.cylinder(diameter=10, height=30, center=True)
    bob = pin | sg.box(80, 8, 4).moved(sg.translate(0, -4, 11))
    model.mate(sg.Part("bob", bob), to="plate", joint=sg.Revolute())
    sim = MuJoCo(model, path)
    assert min(sim.run(0.6, watch=lambda: sim.value("bob"))) == pytest.approx(-180, abs=3)
    assert len(ElementTree.parse(path).findall("link/collision")) == 2
    with pybullet(path, useFixedBase=True) as other:
        other.run(0.25)
        assert other.value("bob") < -2.5


def test_contact_stays_where_all_of_it_is_true(path):
    model = lever(sg.Revolute(damping=1e-5))
    model.add(block("floor", 300, 50, 10), sg.translate(z=-60))
    sim = MuJoCo(model, path)
    sim.run(1)
    assert sim.value("bar") == pytest.approx(-30.5, abs=1)  # 100 sin θ + 5 cos θ = 55


@pytest.mark.parametrize("material", ["steel", None])
@pytest.mark.parametrize(
    "joint",
    [sg.Cylindrical(), sg.Screw(lead=2), sg.Ball(), sg.Universal(), sg.Planar(), sg.Free()],
    ids=repr,
)
def test_a_joint_of_several_axes_falls(path, joint, material):
    model = sg.Assembly("model", material=material)
    model.add(block("base", 9, 9, 9, material=None))
    arm = sg.Assembly("arm")
    arm.add(block("weight", 9, 9, 9, material=None), sg.translate(40, 0, 40))
    model.add(arm, SIDEWAYS, joint=joint)
    sim = MuJoCo(model, path)
    assert sim.model.nv >= len(np.atleast_1d(joint.rest))
    sim.run(0.1)
    assert sim.data.xipos[-1, 2] < -0.01
    with pybullet(path, useFixedBase=True) as other:
        other.run(0.1)
        assert other.position("arm/weight")[2] < -10


def test_a_plain_planar_joint_is_urdfs_own(path):
    model = sg.Assembly("model")
    model.add(block("puck", 9, 9, 9), SIDEWAYS, joint=sg.Planar())
    sim = MuJoCo(model, path)
    assert sim.notes == []
    assert isinstance(sg.load(path)["puck"].joint, sg.Planar)
    sim.set({"puck_TX": 5, "puck_TY": 7, "puck_RZ": 30})
    pose = model.flatten({"puck": (5, 7, 30)})["puck"].world
    assert sim.data.body("puck").xpos * 1000 == pytest.approx(pose.u)
    assert sim.data.body("puck").xquat == pytest.approx(list(pose.r))


def test_a_root_with_parts_fixed_to_it_falls_and_the_ground_does_not(path):
    car = sg.Assembly("car")
    car.add_each(block("half", 40, 40, 10), [sg.IDENTITY, sg.translate(50)])
    sg.save(car, path)
    with pybullet(path, basePosition=(0, 0, 0.1)) as sim:
        sim.api.createMultiBody(0, sim.api.createCollisionShape(sim.api.GEOM_PLANE))
        sim.run(1.5)
        assert sim.position("half")[2] == pytest.approx(5, abs=1.5)  # its margin is 1 mm
    sg.save(lever(sg.Revolute()), path)
    with pybullet(path) as sim:
        sim.run(0.1)
        assert sim.position("bar") == pytest.approx([0, 0, 0], abs=1e-3)
        assert sim.value("bar") < -0.5


def crowd(count):
    """A jointed arm on the last of many bolts, with a bare frame at its tip."""
    model, bolt = sg.Assembly("model"), block("bolt", 5, 6, 7)
    for number in range(count):
        model.add(bolt, sg.translate(20 * number) * sg.rotate(sg.Y, number), name=f"b{number}")
    model.mate(bolt, to=f"b{count - 1}", offset=sg.translate(z=20), name="arm", joint=sg.Revolute())
    model.mate(bolt, to="arm", offset=sg.translate(30) * SIDEWAYS, name="hand")
    model.mate(sg.Assembly("tool"), to="hand", offset=sg.translate(9))
    return model


@pytest.mark.parametrize(("bolts", "links"), [(124, 127), (125, 2)])
def test_links_are_merged_only_when_pybullet_needs_it(path, bolts, links):
    model = crowd(bolts)
    notes = saved(model, path)
    assert ["join what they are fixed to" in note for note in notes] == [True] * (links == 2)
    scene = model.flatten({"arm": 40})
    with pybullet(path, useFixedBase=True) as sim:
        assert len(sim.links) == links
        sim.api.resetJointState(sim.id, sim.joints["arm"], math.radians(40))
        assert sim.position("tool") == pytest.approx(scene["tool"].world.u, abs=1e-3)
    back = sg.load(path).flatten({"arm": 40})
    assert back.bounds == pytest.approx(scene.bounds, abs=1e-4)
    ours, theirs = sg.mass_properties(scene), sg.mass_properties(back)
    assert theirs.center == pytest.approx(ours.center)
    assert theirs.inertia == pytest.approx(ours.inertia, abs=1e-9 * ours.inertia.max())


def test_too_many_moving_links_are_named(path):
    model = sg.Assembly("model")
    for number in range(128):
        model.add(block("key", 5, 5, 5), sg.translate(20 * number), joint=sg.Revolute())
    assert saved(model, path) == ["PyBullet takes 128 links, and more than that move in: 'model'"]


def test_ratings_are_written_in_si_units(path):
    model = lever(sg.Revolute(effort=28, velocity=180, damping=0.01, friction=0.002))
    slide = sg.Prismatic(limits=(0, 9), effort=50, velocity=200, damping=0.3, friction=4)
    model.add(block("ram", 5, 5, 5), sg.translate(y=50), joint=slide)
    saved(model, path)
    judge = need("pinocchio").buildModelFromUrdf(str(path))
    assert judge.effortLimit == pytest.approx([28, 50])
    assert judge.velocityLimit == pytest.approx([math.pi, 0.2])
    assert judge.damping == pytest.approx([1.8 / math.pi, 300])
    assert judge.friction == pytest.approx([0.002, 4])
    for name, state in sg.load(path).flatten().joints.items():
        for rating in "effort", "velocity", "damping", "friction":
            assert getattr(state.joint, rating) == pytest.approx(getattr(model[name].joint, rating))


@pytest.mark.parametrize("suffix", [".urdf", ".xml"])
def test_flat_tiny_and_huge_meshes_load(path, suffix):
    triangle = trimesh.Trimesh([(0, 0, 0), (30, 0, 7), (0, 20, 3)], [(0, 1, 2)])
    pillar = sg.cylinder(radius=9, height=9, segments=5).to_mesh()
    huge = pillar
    for _ in range(7):
        huge = huge.subdivide()
    assert len(huge.faces) > 200_000
    model = sg.Assembly("model")
    for number, shape in enumerate([triangle, sg.box(0.005, 0.005, 0.005), huge]):
        part = sg.Part(f"p{number}", shape, mass=sg.Inertial(1, inertia=np.eye(3)))
        model.add(part, sg.translate(50 * number), joint=sg.Revolute())
    sim = MuJoCo(model, path.with_suffix(suffix))
    sim.run(0.01)
    assert sim.notes == []
    assert sim.model.mesh_facenum.max() == len(huge.faces)
    if suffix == ".urdf":
        with pybullet(path) as other:
            assert all(other.api.getCollisionShapeData(other.id, n) for n in range(3))


@pytest.mark.parametrize("suffix", [".urdf", ".xml"])
def test_impossible_inertias_are_mended_and_named(path, suffix):
    with warnings.catch_warnings(action="ignore"):
        (source := path.with_name("source.urdf")).write_text(
            '<robot name="r"><link name="a"/><link name="b"><inertial><mass value="1"/>'
            '<inertia ixx="1" iyy="1" izz="3" ixy="0" ixz="0" iyz="0"/></inertial></link>'
            '<joint name="j" type="continuous"><parent link="a"/><child link="b"/></joint></robot>'
        )
        model = sg.load(source)
    model.add(block("point", 1, 1, 1, mass=sg.Inertial(4000 * math.pi / 3)), joint=sg.Revolute())
    sim = MuJoCo(model, path.with_suffix(suffix))
    assert sim.notes == [
        "an inertia that no body can have is made the nearest possible: 'b'",
        "point masses that move get the inertia of a ball of water: 'point'",
    ]
    assert sorted(sim.model.body("b").inertia) == pytest.approx([1.5, 1.5, 3])
    assert sim.model.body("point").inertia == pytest.approx([0.4 * 4.18879 * 0.1**2] * 3)


@pytest.mark.parametrize(
    ("folder", "address"),
    [("my_robot/urdf", "my_robot/urdf/m_meshes"), ("elsewhere", "my_robot/m_meshes")],
)
def test_a_ros_package_gives_addresses_that_all_can_follow(tmp_path, folder, address):
    path = tmp_path / folder / "m.urdf"
    sim = MuJoCo(lever(sg.Revolute()), path, ros_package="my_robot")
    assert sim.model.nmesh == 1
    names = {mesh.get("filename") for mesh in ElementTree.parse(path).iter("mesh")}
    assert names == {f"package://{address}/bar.stl"}
    if folder != "elsewhere":
        assert sg.load(path).flatten()["bar"].solid.volume == pytest.approx(10_000)
        with pybullet(path) as other:
            assert other.api.getCollisionShapeData(other.id, 0)


def test_the_command_takes_a_ros_package(command, tmp_path):
    sg.save(lever(sg.Revolute()), source := tmp_path / "m.sgz")
    urdf, mjcf = tmp_path / "m.urdf", tmp_path / "m.xml"
    assert command("export", source, urdf, mjcf, "--ros-package", "arm").status == 0
    assert "package://arm/m_meshes/bar.stl" in urdf.read_text(encoding="utf-8")
    assert ElementTree.parse(mjcf).getroot().tag == "mujoco"
    refused = command("export", source, mjcf, "--ros-package", "arm")
    assert refused.status == 2
    assert "--ros-package needs" in refused.err


@pytest.mark.parametrize(
    ("name", "package", "error"),
    [("m.urdf", "a/b", ValueError), ("m.urdf", 3, TypeError), ("m.xml", "arm", ValueError)],
)
def test_a_bad_ros_package_is_refused(tmp_path, name, package, error):
    with pytest.raises(error, match="ros_package"):
        sg.save(sg.box(1, 1, 1), tmp_path / name, ros_package=package)
    assert not any(tmp_path.iterdir())

import math
import pickle
from xml.etree import ElementTree

import numpy as np
import pytest

import scenegraph as sg
from tests.support import corpus, need

pytestmark = pytest.mark.filterwarnings("error")

FRAMES = {
    "root": sg.translate(3, 1, 2) * sg.rotate((1, 2, 3), 50),
    "tip": sg.translate(40, 0, 5) * sg.rotate(sg.Y, 90),
}


def bar(**options):
    solid = (sg.box(40, 8, 5) - sg.box(9, 3, 9)).moved(sg.rotate((1, 1, 0), 20))
    return sg.Part("bar", solid, **{"material": "steel", "frames": FRAMES} | options)


def warns(text):
    return pytest.warns(sg.SceneGraphWarning, match=text)


def assert_pinocchio_agrees(path, scene, values):
    """`values` are those of the file's joints, in degrees or mm."""
    pin = need("pinocchio")
    judge = pin.buildModelFromUrdf(str(path), pin.JointModelFreeFlyer())
    data, q = judge.createData(), pin.neutral(judge)
    elements = {j.get("name"): j for j in ElementTree.parse(path).findall("joint")}
    si = {
        name: value / 1000 if elements[name].get("type") == "prismatic" else math.radians(value)
        for name, value in values.items()
    }
    for name in judge.names[2:]:
        if (mimic := elements[name].find("mimic")) is not None:
            scaled = float(mimic.get("multiplier")) * si[mimic.get("joint")]
            si[name] = scaled + float(mimic.get("offset"))
        joint, value = judge.joints[judge.getJointId(name)], si[name]
        q[joint.idx_q : joint.idx_q + joint.nq] = (
            [math.cos(value), math.sin(value)] if joint.nq == 2 else value
        )
    pin.framesForwardKinematics(judge, data, q)
    for part in scene.parts():
        pose = data.oMf[judge.getFrameId(part.path, pin.BODY)]
        assert pose.translation * 1000 == pytest.approx(np.array(part.world.u), abs=1e-6)
        assert pose.rotation == pytest.approx(part.world.r.as_matrix(), abs=1e-9)
    pin.ccrba(judge, data, q, np.zeros(judge.nv))
    ours = sg.mass_properties(scene)
    assert data.Ig.mass * 1e3 == pytest.approx(ours.mass)
    assert data.com[0] * 1e3 == pytest.approx(ours.center, abs=1e-6)
    assert data.Ig.inertia * 1e9 == pytest.approx(ours.inertia, abs=1e-9 * ours.inertia.max())


def two_arms():
    link, arm, model = bar(color="#c33"), sg.Assembly("arm"), sg.Assembly("cell")
    arm.add(bar(mass=sg.Inertial(50, (1, 2, 3), np.diag([4, 5, 6]))), name="base")
    arm.mate(link, "root", to="base:tip", name="upper", joint=sg.Revolute(limits=(-90, 45)))
    slide = sg.Prismatic(axis=(1, 2, 0), limits=(-50, 50))
    arm.mate(link, "root", to="upper:tip", flip=True, name="ram", joint=slide)
    arm.add(link, sg.translate(y=30), name="idler", joint=sg.Revolute(axis=sg.Y), material="pla")
    arm.couple("ram", to="upper", ratio=0.5, offset=2)
    model.add(arm, name="left")
    model.add(arm, sg.translate(200) * sg.rotate(sg.Y, 90), name="right")
    return model


POSE = {"left/upper": 30, "right/upper": -70, "left/idler": 200, "right/idler": 10}


def test_pinocchio_finds_our_poses_mass_centre_and_inertia(tmp_path):
    sg.save(model := two_arms(), path := tmp_path / "cell.urdf")
    assert_pinocchio_agrees(path, model.flatten(POSE), POSE)
    pin = need("pinocchio")
    judge = pin.buildModelFromUrdf(str(path))
    at = judge.joints[judge.getJointId("left/upper")].idx_q
    assert judge.upperPositionLimit[at] == pytest.approx(math.pi / 4)
    shapes = pin.buildGeomFromUrdf(judge, str(path), pin.COLLISION, package_dirs=[str(tmp_path)])
    assert shapes.ngeoms == 8
    assert len(list((tmp_path / "cell_meshes").iterdir())) == 2


def test_it_reads_back_with_its_geometry_and_colours(tmp_path):
    sg.save(model := two_arms(), tmp_path / "my cell.urdf")
    with warns("becomes '_'"):
        robot = sg.load(tmp_path / "my cell.urdf")
    ours, back = model.flatten(POSE), robot.flatten({k.replace("/", "_"): POSE[k] for k in POSE})
    for part in ours.parts():
        twin = back[part.path.replace("/", "_")]
        assert twin.solid.bounds == pytest.approx(part.solid.bounds, abs=1e-4)
        assert twin.color == part.color


def test_a_real_robot_keeps_its_links(tmp_path):
    path = corpus("urdf/example-robot-data/robots/ur_description/urdf/ur5_robot.urdf")
    robot = sg.load(path, geometry="collision")
    sg.save(robot, tmp_path / "ur5.urdf")
    links = ElementTree.parse(tmp_path / "ur5.urdf").findall("link")
    assert [link.get("name") for link in links] == [node.name for node in robot]
    pose = dict.fromkeys(robot.flatten().joints, 25)
    assert_pinocchio_agrees(tmp_path / "ur5.urdf", robot.flatten(pose), pose)


def test_an_assembly_held_by_a_link_behind_a_joint(tmp_path):
    model = sg.Assembly("model")
    model.add(bar(), sg.translate(z=9))
    model.mate(two_arms(), "right/ram:tip", to="bar:tip", name="c", joint=sg.Revolute())
    sg.save(model, tmp_path / "m.urdf")
    pose = {f"c/{name}": value for name, value in POSE.items()} | {"c": 15}
    assert_pinocchio_agrees(tmp_path / "m.urdf", model.flatten(pose), pose)


@pytest.mark.parametrize(
    ("joint", "value", "values"),
    [
        (sg.Screw(lead=-2, limits=(0, 900)), 400, {"j": 400}),
        (sg.Cylindrical(travel=(0, 9)), (40, 7), {"j": 40, "j_slide": 7}),
        (sg.Ball(), (0, 35, 0), {"j_x": 0, "j_y": 35, "j_z": 0}),
        (sg.Prismatic(), 12, {"j": 12}),
    ],
)
def test_joints_that_urdf_lacks_are_named_and_move_alike(tmp_path, joint, value, values):
    model = sg.Assembly("model")
    model.add(bar())
    model.mate(bar(), "root", to="bar:tip", name="j", joint=joint)
    with warns(r"URDF (has no|needs both).*: 'j'"):
        sg.save(model, tmp_path / "m.urdf")
    assert_pinocchio_agrees(tmp_path / "m.urdf", model.flatten({"j": value}), values)


def test_a_loop_and_a_starting_value_are_named(tmp_path):
    model = sg.Assembly("model")
    model.add(bar(), name="a", joint=sg.Revolute(rest=20))
    model.add(bar(), name="b", joint=sg.Revolute(rest=20))
    model.close_loop("a:tip", to="b:tip", name="pin")
    with warns("left open: 'pin'"), warns("no starting value.*'a', 'b'"):
        sg.save(model, tmp_path / "m.urdf")
    assert_pinocchio_agrees(tmp_path / "m.urdf", model.flatten({"a": 5}), {"a": 5, "b": 5})


def test_a_selection_keeps_what_carries_it(tmp_path):
    scene = two_arms().flatten().select("right/ram")
    sg.save(pickle.loads(pickle.dumps(scene)), tmp_path / "m.urdf")
    assert_pinocchio_agrees(tmp_path / "m.urdf", scene.posed(POSE), {"right/upper": -70})


def test_hidden_parts_only_weigh_and_unknown_masses_are_named(tmp_path):
    model = sg.Assembly("model")
    model.add(bar(mass=7), name="hidden", visible=False)
    model.add(bar(material=None), name="unknown")
    with warns("no inertial is written.*'unknown'"):
        sg.save(model, tmp_path / "m.urdf")
    _, hidden, unknown = ElementTree.parse(tmp_path / "m.urdf").findall("link")
    assert [e.tag for e in hidden] == ["inertial"]
    assert float(hidden.find("inertial/mass").get("value")) == pytest.approx(0.007)
    assert [e.tag for e in unknown] == ["visual", "collision"]


def test_names_stay_text_and_meshes_stay_in_their_folder(tmp_path):
    model = sg.Assembly('<b>&"')
    for name in '<b>&"', "../x", "../X", "a\0":
        model.add(sg.Part(name, sg.box(1, 1, 1), mass=1))
    sg.save(model, tmp_path / "m.urdf")
    assert sorted(p.name for p in tmp_path.iterdir()) == ["m.urdf", "m_meshes"]
    assert len({p.name.lower() for p in (tmp_path / "m_meshes").iterdir()}) == 4
    back = sg.load(tmp_path / "m.urdf").flatten()
    assert [p.name for p in back.parts()] == ['<b>&"', ".._x", ".._X", "a\ufffd"]


def test_a_failure_leaves_the_old_files(tmp_path):
    def contents():
        return {p: p.is_file() and p.read_bytes() for p in tmp_path.rglob("*")}

    sg.save(bar(), tmp_path / "m.urdf")
    model = two_arms()
    model["left/base"].definition.solid = sg.box(1, 1, 1)
    for blocked in "m_meshes/bar_2.stl", "other.urdf":
        (tmp_path / blocked).mkdir()
    before = contents()
    for name in "m.urdf", "other.urdf":
        with pytest.raises(OSError, match="cannot write"):
            sg.save(model, tmp_path / name)
        assert contents() == before


def test_errors_carry_the_path_apart_from_the_cause(tmp_path):
    path = tmp_path / "m.urdf"
    with pytest.raises(sg.FormatError) as empty:
        sg.save(sg.Assembly("void"), path)
    assert (empty.value.path, empty.value.cause) == (path, "'void' holds nothing to write")
    (tmp_path / "m_meshes").touch()
    with pytest.raises(sg.FileAccessError) as blocked:
        sg.save(bar(), path)
    assert blocked.value.path == path
    assert blocked.value.cause.startswith(f"{tmp_path / 'm_meshes' / 'bar.stl'}: cannot write")


def test_a_deep_chain(tmp_path):
    level = bar()
    for _ in range(1500):
        below, level = level, sg.Assembly("level")
        level.add(below, sg.translate(1))
    sg.save(level, tmp_path / "m.urdf")
    with warns("becomes '_'"):
        [tip] = sg.load(tmp_path / "m.urdf").flatten().parts()
    assert tip.world.u == pytest.approx((1500, 0, 0))


def test_unknown_masses_come_back_unknown(tmp_path):
    model = sg.Assembly("pair")
    model.add_each(sg.Part("cube", sg.box(10, 10, 10)), [sg.IDENTITY, sg.translate(20)])
    with pytest.warns(sg.SceneGraphWarning, match="no inertial"):
        sg.save(model, tmp_path / "pair.urdf")
    back = sg.load(tmp_path / "pair.urdf")
    assert sg.mass_properties(back, material="steel").mass == pytest.approx(15.7, rel=0.01)

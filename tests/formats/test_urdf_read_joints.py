"""Ratings, and planar and floating joints, as a URDF has them."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import scenegraph as sg
from tests.formats.meshes import put
from tests.formats.test_urdf_read import TWO, joint, quietly, warns
from tests.support import corpus, need

pytestmark = pytest.mark.filterwarnings("error")

ORIGIN = '<origin xyz="0.1 0.2 0.3" rpy="0.4 0.5 0.6"/>'
RATED = (
    '<limit lower="-1" upper="1" effort="28" velocity="2"/><dynamics damping="0.7" friction="0.2"/>'
)
RADIAN = math.degrees(1)


@pytest.fixture
def file(tmp_path):
    def write(kind, inside=""):
        body = TWO + joint("j", kind, "a", "b", inside)
        return put(tmp_path / "r.urdf", f'<robot name="r">{body}</robot>')

    return write


def ratings(path):
    read = sg.load(path)["b"].joint
    return read.effort, read.velocity, read.damping, read.friction


def pinocchios_pose(path, q):
    """The matrix (4, 4) of the link b, in mm."""
    pin = need("pinocchio")
    model = pin.buildModelFromUrdf(str(path))
    data = model.createData()
    pin.framesForwardKinematics(model, data, np.array(q))
    matrix = data.oMf[model.getFrameId("b")].homogeneous
    matrix[:3, 3] *= 1000
    return matrix


@pytest.mark.parametrize(
    ("kind", "unit"), [("revolute", RADIAN), ("continuous", RADIAN), ("prismatic", 1000)]
)
def test_ratings_are_in_our_units(file, kind, unit):
    assert ratings(file(kind, RATED)) == pytest.approx((28, 2 * unit, 0.7 / unit, 0.2))


def test_a_real_robots_ratings_are_pinocchios():
    path = corpus("urdf/example-robot-data/robots/panda_description/urdf/panda.urdf")
    judge = need("pinocchio").buildModelFromUrdf(str(path))
    states = quietly(path, geometry="collision").flatten().joints
    assert len(states) == judge.nv
    for name, state in states.items():
        index = judge.joints[judge.getJointId(name)].idx_v
        unit = 1000 if isinstance(state.joint, sg.Prismatic) else RADIAN
        assert state.joint.effort == judge.effortLimit[index]
        assert state.joint.velocity == pytest.approx(judge.velocityLimit[index] * unit)
        assert (state.joint.damping or 0) == pytest.approx(judge.damping[index] / unit)


@pytest.mark.parametrize("none", ["0", "0.0", "-1", "inf", "1.79769e+308", "nan", ""])
def test_what_stands_for_no_limit_is_none(file, none):
    inside = f'<limit effort="{none}" velocity="{none}"/><dynamics damping="0"/>'
    assert ratings(file("continuous", inside)) == (None, None, 0, None)


def test_a_rating_that_is_no_number_is_left_out(file):
    with warns("left out the effort.*'j'"):
        found = ratings(file("continuous", '<limit effort="1,5" velocity="1"/>'))
    assert found == (None, RADIAN, None, None)


def test_several_values_take_one_rating_for_all_or_one_for_each(file):
    inside = '<axis xyz="0 0 1"/><dynamics damping="1 2 3" friction="4"/>'
    _, _, damping, friction = ratings(file("planar", inside))
    assert damping == pytest.approx((0.001, 0.002, 3 / RADIAN))
    assert friction == (4, 4, 4)


def test_a_floating_joint_stands_where_pinocchio_puts_it(file):
    path, turn = file("floating", ORIGIN), (20, -50, 70)
    q = [0.01, 0.02, -0.03, *Rotation.from_rotvec(turn, degrees=True).as_quat()]
    found = sg.load(path).flatten({"j": (10, 20, -30, *turn)})["b"].world
    assert np.allclose(found.as_matrix(), pinocchios_pose(path, q), rtol=0, atol=1e-9)


def test_a_planar_joint_stands_where_pinocchio_puts_it(file):
    path = file("planar", ORIGIN + '<axis xyz="0 0 1"/>')
    expected = pinocchios_pose(path, [0.01, -0.02, math.cos(1), math.sin(1)])
    found = sg.load(path).flatten({"j": (10, -20, RADIAN)})["b"].world
    assert np.allclose(found.as_matrix(), expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize("axis", [(1, 0, 0), (0, 1, 0), (0, 0, -1), (0, 0.6, 0.8)])
def test_a_planar_joint_moves_across_its_axis_and_turns_about_it(file, axis):
    robot = sg.load(file("planar", '<axis xyz="{} {} {}"/>'.format(*axis)))
    pose = robot.flatten({"j": (30, 40, 25)})["b"].world
    assert (np.dot(pose.u, axis), np.linalg.norm(pose.u)) == pytest.approx((0, 50))
    assert pose.r.is_close(sg.rotate(axis, 25).r)


def test_a_planar_joint_with_no_axis_has_urdfs_default(file):
    with warns("no axis move across X.*'j'"):
        assert sg.load(file("planar"))["b"].joint.axis == (1, 0, 0)

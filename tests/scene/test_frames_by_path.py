"""`"path:frame"` on what a model is flattened to."""

import numpy as np
import pytest

import scenegraph as sg


@pytest.fixture
def crank():
    model = sg.Assembly("crank")
    arm = sg.Part("arm", sg.box(30, 5, 5), frames={"tip": sg.translate(30)})
    model.add(arm, joint=sg.Revolute())
    model.add(sg.Part("post", sg.box(5, 5, 5)), sg.translate(0, 40))
    return model


def test_poses_trace_a_frame(crank):
    traced = crank.poses({"arm": [0, 90, 180]})["arm:tip"]
    np.testing.assert_allclose(traced.u, [(30, 0, 0), (0, 30, 0), (-30, 0, 0)], atol=1e-12)
    with pytest.raises(sg.UnknownNameError, match=r"no frame 'top'.*'tip'"):
        crank.poses({"arm": [0]})["arm:top"]


def test_a_pose_relative_to_a_frame(crank):
    assert crank.flatten({"arm": 90})["post"].relative_to("arm:tip").u == pytest.approx((10, 0, 0))


def test_a_scene_says_how_to_read_a_frame(crank):
    with pytest.raises(sg.UnknownNameError, match=r"\['arm'\]\.frames\['tip'\]"):
        crank.flatten()["arm:tip"]


def test_a_node_is_told_from_an_occurrence(crank):
    with pytest.raises(sg.BadTypeError, match="flatten its assembly"):
        sg.distance(crank["arm"], crank["post"])


def test_scenes_serve_as_keyframes(crank):
    crank["post"].joint = sg.Prismatic()
    crank.couple("post", to="arm", ratio=0.5)
    motion = sg.Motion({0: crank.flatten(), 2: sg.reach(crank, "arm:tip", (0, 30, 0))})
    halfway = motion.poses(crank, 1).joints
    assert (halfway["arm"][0], halfway["post"][0]) == pytest.approx((45, 22.5), abs=0.01)


def test_a_motion_keeps_its_own_values(crank):
    end = np.array(90.0)
    motion = sg.Motion({0: {"arm": 0}, 1: {"arm": end}})
    end += 10
    assert motion.poses(crank, 1).joints["arm"].tolist() == [90]


def test_a_node_that_is_written_as_a_frame_is_pointed_out():
    robot, cell = sg.Assembly("robot"), sg.Assembly("cell")
    robot.add(sg.Assembly("tool0"))
    cell.add(robot)
    with pytest.raises(sg.UnknownNameError, match="did you mean 'robot/tool0'"):
        cell.mate(sg.Part("hand", sg.box(1, 1, 1)), to="robot:tool0")

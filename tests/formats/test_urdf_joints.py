"""Any kind of joint is written to URDF from its coordinates, and moves there as in the model."""

import math
from xml.etree import ElementTree

import attrs
import numpy as np
import pytest

import scenegraph as sg
from tests.formats.simulators import saved
from tests.formats.test_urdf_write import FRAMES, assert_pinocchio_agrees, bar

turn, slide = sg.Coordinate.turn, sg.Coordinate.slide
RANGE = (-80, 80)


@attrs.frozen(kw_only=True)
class Staged(sg.Joint):
    stages: tuple

    def coordinates(self):
        return self.stages


def staged(*stages):
    return Staged(stages=tuple(sg.Stage(*coordinates) for coordinates in stages))


JOINTS = {
    "universal": sg.Universal(),
    "turn, then slide": staged([turn(sg.Z)], [slide(sg.X, RANGE)]),
    "two slides, then a turn": staged([slide(sg.X, RANGE), slide(sg.Y, RANGE)], [turn(sg.Z)]),
    "a turn and slides at once": staged([turn(sg.Z), slide(sg.X, RANGE), slide(sg.Z, RANGE)]),
    "opposed turns at once": staged([turn(sg.Z), slide(sg.Y, RANGE), turn(-sg.Z)]),
    "a screw and a slide at once": staged([turn(sg.X, RANGE, lead=30), slide(sg.Y, RANGE)]),
    "a screw between turns": staged(
        [turn((1, 2, 3))], [turn(sg.Y, RANGE, lead=-50)], [turn((3, 0, 1))]
    ),
}


def held(joint, way="forward", frame="root"):
    """A model with the joint `arm/j`. Backward, the arm hangs from the joint's moving side."""
    arm, model = sg.Assembly("arm"), sg.Assembly("model")
    arm.add(bar(), name="base")
    moving = bar(frames=FRAMES | {"centred": sg.rotate((1, 2, 0), 40)})  # so it needs no pivot
    arm.mate(moving, frame, to="base:tip", name="j", joint=joint)
    model.add(bar(), sg.translate(z=9), name="stand")
    model.mate(arm, "base:root" if way == "forward" else "j:tip", to="stand:tip")
    return model


def moving_joints(path):
    joints = ElementTree.parse(path).findall("joint")
    return {j.get("name").removeprefix("arm/"): j for j in joints if j.get("type") != "fixed"}


def limits_of(joint):
    return [float(joint.find("limit").get(end)) for end in ("lower", "upper")]


@pytest.mark.parametrize("frame", ["root", "centred"])
@pytest.mark.parametrize("way", ["forward", "backward"])
@pytest.mark.parametrize("kind", JOINTS)
def test_pinocchio_moves_it_as_we_do(kind, way, frame, tmp_path):
    joint, path = JOINTS[kind], tmp_path / "m.urdf"
    model = held(joint, way, frame)
    notes = saved(model, path)
    assert notes[0].endswith("numbered from _1, stands for: 'arm/j'")
    assert not any("cannot" in note for note in notes)
    for values in np.random.default_rng(0).uniform(*RANGE, (3, len(joint.rest))):
        in_file = {f"arm/j_{number}": value for number, value in enumerate(values, 1)}
        assert_pinocchio_agrees(path, model.flatten({"arm/j": values}), in_file)


def test_a_slide_goes_before_the_turns_of_its_stage_unless_they_commute(tmp_path):
    saved(held(JOINTS["a turn and slides at once"]), path := tmp_path / "m.urdf")
    assert list(moving_joints(path)) == ["j_2", "j_1", "j_3"]


def test_each_axis_has_its_own_limits(tmp_path):
    saved(held(sg.Universal(limits=((-90, 45), None))), path := tmp_path / "m.urdf")
    about_x, about_y = moving_joints(path).values()
    assert limits_of(about_x) == pytest.approx([-math.pi / 2, math.pi / 4])
    assert about_y.get("type") == "continuous"


def test_turns_at_once_are_named_and_agree_one_at_a_time(tmp_path):
    model = held(staged([turn(sg.X, RANGE, lead=40), turn(sg.Y, RANGE, lead=9)]))
    notes = saved(model, path := tmp_path / "m.urdf")
    assert any("several axes at once" in note and note.endswith("'arm/j'") for note in notes)
    assert notes[-1].endswith("mimics it stand for: 'arm/j_1', 'arm/j_2'")
    for first, second in (50, 0), (0, -70):
        scene = model.flatten({"arm/j": (first, second)})
        assert_pinocchio_agrees(path, scene, {"arm/j_1": first, "arm/j_2": second})


def test_a_stages_limit_is_named_and_bounds_each_axis(tmp_path):
    puck = Staged(stages=(sg.Stage(slide(sg.X), slide(sg.Y, (-2, 9)), limit=5),))
    notes = saved(held(puck), path := tmp_path / "m.urdf")
    assert notes[1:] == [
        "URDF cannot limit several axes together; each is limited alone in: 'arm/j'"
    ]
    assert [limits_of(j) for j in moving_joints(path).values()] == [
        [-0.005, 0.005],
        [-0.002, 0.005],
    ]


def test_a_stages_limit_on_one_axis_is_exact(tmp_path):
    joint = Staged(stages=(sg.Stage(slide(sg.X), limit=5),))
    assert saved(held(joint), path := tmp_path / "m.urdf") == []
    assert limits_of(moving_joints(path)["j"]) == [-0.005, 0.005]


def test_a_users_screw_follows_a_leader(tmp_path):
    model = held(staged([turn(sg.Y, (-900, 900), lead=8)]), "backward")
    model.add(bar(), name="motor", joint=sg.Revolute())
    model.couple("arm/j", to="motor", ratio=-3, offset=20)
    saved(model, path := tmp_path / "m.urdf")
    assert_pinocchio_agrees(path, model.flatten({"motor": 100}), {"motor": 100})


@pytest.mark.parametrize(
    "joint",
    [sg.Revolute(), sg.Prismatic(), sg.Cylindrical(), sg.Screw(lead=2), sg.Ball(limit=9)],
    ids=repr,
)
def test_only_the_coordinates_count(joint, tmp_path):
    path = tmp_path / "m.urdf"
    ours = saved(held(joint), path), path.read_bytes()
    assert (saved(held(Staged(stages=joint.coordinates())), path), path.read_bytes()) == ours

"""The commands, with a universal joint and a kind of joint that the model's file defines."""

import json

import pytest
from PIL import Image

MODEL = """
import scenegraph as sg

class Polar(sg.Joint):
    def coordinates(self):
        return [sg.Stage(sg.Coordinate.turn(sg.Z)), sg.Stage(sg.Coordinate.slide(sg.X, (10, 50)))]

cube = sg.Part("cube", sg.box(1, 1, 1))
model = sg.Assembly("arm")
model.add(cube, name="cross", joint=sg.Universal())
model.mate(cube, to="cross", name="tip", joint=Polar())
"""
POSE = ["--joint", "cross=90,0", "--joint", "tip=90,20"]


@pytest.fixture
def model(tmp_path):
    path = tmp_path / "arm.py"
    path.write_text(MODEL, encoding="utf-8")
    return path


def test_the_tree_gives_each_value_with_its_unit(command, model):
    assert command("tree", model, *POSE).out.splitlines()[-2:] == [
        "  cross = 90°, 0°: Universal()",
        "  tip = 90°, 20 mm: Polar(rest=(0, 10))",
    ]


def test_json_has_the_kinds_the_values_and_the_pose(command, model):
    report = json.loads(command("tree", model, *POSE, "--json").out)
    joints = [(joint["kind"], joint["value"]) for joint in report["joints"]]
    assert joints == [("universal", [90, 0]), ("polar", [90, 20])]
    assert report["occurrences"][-1]["u"] == pytest.approx([0, 0, 20])


@pytest.mark.parametrize(
    ("joint", "message"), [("cross=5", "'cross' must be 2 numbers"), ("tip=0,51", "10 to 50 mm")]
)
def test_a_bad_value_is_refused(command, model, joint, message):
    status, _, err = command("tree", model, "--joint", joint)
    assert status == 2
    assert message in err


def test_the_posed_model_is_drawn_exploded(command, model, tmp_path):
    def drawn(*options):
        path = tmp_path / "arm.png"
        assert command("render", model, path, "--size", "60x60", *POSE, *options).status == 0
        with Image.open(path) as picture:
            return picture.tobytes()

    assert drawn("--explode", 0) == drawn() != drawn("--explode", 1)

import json

import pytest

from tests.support import ROOT

GEARBOX = ROOT / "examples" / "gearbox.py"
MODEL = """
import scenegraph as sg

def build(offset=10, name="b", closed=True):
    cube = sg.box(10, 10, 10)
    other = cube if closed else sg.Solid.from_mesh((cube.vertices, cube.faces[1:]))
    model = sg.Assembly("model")
    model.add(sg.Part("a", cube))
    slide = sg.Prismatic(axis=sg.X, limits=(-5, 5))
    model.add(sg.Part(name, other), at=sg.translate(offset), tags={"press"}, joint=slide)
    return model

motion = sg.Motion({0: {"b": 5}, 1: {"b": -5}})
"""


@pytest.fixture
def check(tmp_path, command):
    path = tmp_path / "cubes.py"
    path.write_text(MODEL, encoding="utf-8")

    def run(arguments="", model=path):
        status, out, err = command("check", model, *arguments.split())
        return status, json.loads(out) if "--json" in arguments else out + err

    return run


def test_the_status_says_whether_it_fits(check):
    assert check() == (0, "no clashes\n")
    assert check("--set offset=9") == (
        1,
        "1 clash\n  'a' and 'b' overlap by 100 mm³ at (9.5, 5, 5); 1 mm deep\n",
    )
    assert check("--set offset=9 --tolerance 1")[0] == 0


def test_json(check):
    status, report = check("--joint b=0.2 --clearance 0.5 --json")
    (near,) = report["clashes"]
    assert (status, report["unchecked"], report["tolerance"]) == (1, [], 0.01)
    assert (near["a"], near["b"], near["kind"]) == ("a", "b", "near")
    assert (near["gap"], near["location"][0]) == pytest.approx((0.2, 10.1))


@pytest.mark.parametrize("rule", ["a", "a,x,y", "x,y,a", "x,y", "#press,a"])
def test_allow(check, rule):
    assert check(f"--set offset=9 --set name=x,y --allow {rule}") == (0, "no clashes\n")


def test_touching_waives_the_clearance_and_no_overlap(check):
    assert check("--set offset=10 --clearance 1")[0] == 1
    assert check("--set offset=10 --clearance 1 --touching *") == (0, "no clashes\n")
    assert check("--set offset=9 --clearance 1 --touching *")[0] == 1


def test_json_has_the_verdict_the_depth_and_the_shared_piece(check):
    assert check("--json")[1]["ok"] is True
    _, report = check("--set offset=9 --json")
    (clash,) = report["clashes"]
    assert report["ok"] is False
    assert clash["depth"] == pytest.approx(1, rel=0.1)
    assert clash["bounds"] == [[9, 0, 0], [10, 10, 10]]


def test_an_open_part_is_checked_as_a_surface(check):
    status, report = check("--set closed=False --json")
    assert (status, report["unchecked"], report["surfaces"]) == (0, [], ["b"])
    status, report = check("--set closed=False --set offset=9 --json")
    (clash,) = report["clashes"]
    assert (status, clash["volume"], clash["depth"], clash["bounds"]) == (1, None, None, None)


def test_sweeps(check):
    assert check("--sweep b=0:5")[0] == 0
    status, report = check("--sweep b=5:-5 --set offset=12 --step 0.7 --json")
    assert (status, report["configurations"]) == (1, 16)
    assert report["clashes"][0]["start"]["b"] == pytest.approx(-2, abs=0.01)
    report = check("--motion --step 0.3 --json")[1]
    assert report["clashes"][0]["start"]["time"] == pytest.approx(0.5, abs=0.001)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--sweep b=3", "JOINT=LOW:HIGH"),
        ("--sweep c", "no joint 'c'"),
        ("--sweep b --motion", "not both"),
        ("--step 2", "add --sweep or --motion"),
        ("--clearance -1", "clearance must be zero or more"),
    ],
)
def test_bad_input(check, arguments, message):
    status, text = check(arguments)
    assert status == 2
    assert message in text


def test_the_gearbox_turns_freely(check):
    status, text = check("--sweep input --step 11", GEARBOX)
    assert status == 0
    assert "input from 0 to 360" in text


def test_a_wrong_gear_ratio_shows_only_once_the_gearbox_turns(check, tmp_path):
    faulty, source = tmp_path / "faulty.py", GEARBOX.read_text(encoding="utf-8")
    faulty.write_text(source.replace("ratio=-PINION / SECOND_WHEEL", "ratio=-0.34"), "utf-8")
    assert check("", faulty)[0] == 0
    status, report = check("--sweep input --step 45 --json", faulty)
    (clash,) = report["clashes"]
    assert (status, clash["a"], clash["b"]) == (1, "lay/gear_18", "output/gear_54")
    assert 0 < clash["start"]["input"] < 90


BLADE = """
import scenegraph as sg

def build(radius=270, limits=None):
    model = sg.Assembly("model")
    model.add(sg.Part("arm", sg.box(300, 2, 4)), joint=sg.Revolute(limits=limits))
    model.add(sg.Part("blade", sg.box(5, 0.1, 20)), sg.rotate(sg.Z, 45.5) * sg.translate(radius))
    return model
"""


@pytest.fixture
def blade(tmp_path):
    path = tmp_path / "blade.py"
    path.write_text(BLADE, encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("options", "status", "headline"),
    [
        ("--require-proof", 1, "1 clash; every other pair is proved clear"),
        ("--set radius=301 --require-proof", 0, "no clashes, proved"),
        ("--budget 2", 0, "no clashes, 1 pair unproved"),
        ("--budget 2 --require-proof", 3, "no clashes, 1 pair unproved"),
        ("--step 1 --require-proof", 3, "no clashes in 361 configurations"),
        ("--budget 0", 2, "error: budget must be 1 or more, got 0"),
    ],
)
def test_the_three_answers_of_a_sweep(check, blade, options, status, headline):
    found, text = check(f"--sweep arm {options}", blade)
    assert (found, text.splitlines()[0]) == (status, headline)


def test_json_tells_the_three_answers_apart(check, blade):
    _, report = check("--sweep arm --budget 2 --json", blade)
    assert (report["ok"], report["proved"]) == (True, False)
    assert report["unproved"] == [{"a": "arm", "b": "blade", "depth": pytest.approx(0.1)}]
    assert check("--sweep arm --step 1 --json", blade)[1]["unproved"][0]["depth"] is None
    _, report = check("--sweep arm --json", blade)
    assert (report["ok"], report["proved"], report["unproved"]) == (False, True, [])
    assert report["clashes"][0]["spans_proved"] is True


def test_free_range_says_what_stops_the_joint(command, blade):
    status, out, _ = command("free-range", blade, "arm", "--set", "limits=0,90")
    assert (status, out.splitlines()) == (
        0,
        [
            "arm is free from 0° to 45.08°",  # 45.5° less asin(2 / 270)
            "  below: a joint is at its limit",
            "  above: 'arm' and 'blade' clash",
        ],
    )
    report = json.loads(command("free-range", blade, "arm", "--set", "radius=301", "--json").out)
    assert report["high"] == {"value": None, "cause": "nothing", "parts": []}
    assert command("free-range", blade, "arm", "--joint", "arm=45.3").status == 1
    assert command("free-range", blade, "arm", "--budget", 2, "--require-proof").status == 3

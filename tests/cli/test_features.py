"""`scenegraph features`."""

import json
import runpy
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import scenegraph as sg

MODEL = """
import scenegraph as sg

def build(width=60):
    plate = sg.box(width, 40, 5) | sg.cylinder(diameter=10, height=12).moved(sg.translate(30, 20))
    for x, y, diameter in (10, 10, 3.4), (50, 10, 3.4), (10, 30, 6):
        plate -= sg.cylinder(diameter=diameter, height=5).moved(sg.translate(x, y))
    ring = sg.cylinder(diameter=16, height=3) - sg.cylinder(diameter=10, height=3)
    made = sg.Assembly("pair")
    made.add(sg.Part("plate", plate))
    made.add(sg.Part("ring", ring), at=sg.translate(30, 20, 5), joint=sg.Prismatic())
    return made

model = build()
"""


@pytest.fixture(autouse=True)
def pair(tmp_path, monkeypatch):
    """The model, which is also in pair.py, posed.py and pair.sgz; its plate is in plate.stl."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pair.py").write_text(MODEL, encoding="utf-8")
    (tmp_path / "posed.py").write_text(f"{MODEL}model = model.flatten()", encoding="utf-8")
    model = runpy.run_path("pair.py")["model"]
    sg.save(model, "pair.sgz")
    sg.save(model.flatten().select("plate"), "plate.stl")
    return model


def rows_under(call, out):
    """The words of each row of the table that `call` heads."""
    [table] = [block for block in out.split("\n\n") if block.startswith(call)]
    return [line.split() for line in table.splitlines()[3:]]


def test_the_tables_hold_what_was_built(command):
    status, out, _ = command("features", "plate.stl")
    assert status == 0
    assert out.startswith("model = sg.load('plate.stl')\n\nsg.holes(model)  # 3 holes\n")
    assert [" ".join(row) for row in rows_under("sg.holes", out)] == [
        "0 3.4 5 yes 10 10 5 +Z",
        "1 6 5 yes 10 30 5 +Z",
        "2 3.4 5 yes 50 10 5 +Z",
    ]
    assert rows_under("sg.shafts", out) == [["0", "10", "7", "30", "20", "5", "+Z"]]


@pytest.mark.parametrize(
    "words",
    [
        "pair.py",
        "pair.py --diameter 3.4 --facing -z",
        "pair.py --diameter 5:12 --near 30,20,9",
        "pair.py --facing 0,0,2 --on r*",
        "pair.py --set width=80 --joint ring=7.5 --planes",
        "pair.py --select ring",
        "posed.py --joint ring=2 --select ring",
        "pair.sgz --joint ring=2 --facing +Z",
        "plate.stl --units cm --up y",
    ],
)
def test_the_printed_python_gives_the_same_features_at_the_same_indices(command, words):
    name = words.split()[0]
    report = json.loads(command("features", *words.split(), "--json").out)
    out = command("features", *words.split()).out
    variables = runpy.run_path(name) if name.endswith(".py") else {"sg": sg}
    statements = "\n".join(report.pop("python"))
    assert out.startswith(statements)
    exec(statements, variables)
    assert any(listing["count"] for listing in report.values())
    for listing in report.values():
        found = eval(listing["call"], variables)
        assert len(found) == listing["count"]
        for fields, row in zip(listing["features"], rows_under(listing["call"], out), strict=True):
            feature = found[int(row[0])]
            assert fields["index"] == int(row[0])
            assert fields["path"] == feature.path
            assert fields["frame"] == {"u": list(feature.frame.u), "r": list(feature.frame.r)}
            assert list(map(float, row[-4:-1])) == pytest.approx(feature.frame.u, abs=1e-3)


def test_json_has_a_holes_fields(command):
    out = command("features", "pair.py", "--holes", "--diameter", 6, "--facing", "-z", "--json").out
    [hole] = json.loads(out)["holes"]["features"]
    del hole["frame"]
    assert hole == {
        "index": 0,
        "path": "plate",
        "diameter": 6,
        "depth": 5,
        "through": True,
        "ends": [[10, 30, 0], [10, 30, 5]],
        "sides": None,
        "facing": [0, 0, -1],
    }


@pytest.mark.parametrize(
    ("words", "counts"),
    [
        ("", {"holes": 4, "shafts": 2, "planes": 6}),
        ("--planes", {"planes": 9}),
        ("--holes --shafts", {"holes": 4, "shafts": 2}),
        ("--first 3", {"holes": 3, "shafts": 2, "planes": 3}),
        ("--diameter 10", {"holes": 1, "shafts": 1}),
        ("--diameter 10 --holes --planes", {"holes": 1, "planes": 9}),
    ],
)
def test_which_kinds_are_listed(command, words, counts):
    report = json.loads(command("features", "pair.py", "--json", *words.split()).out)
    del report["python"]
    assert {kind: len(listing["features"]) for kind, listing in report.items()} == counts


def test_a_table_that_is_cut_short_says_so(command):
    assert "the largest 6 of 9 planes; --first 9 lists all" in command("features", "pair.py").out
    assert "the nearest 6 of 9" in command("features", "pair.py", "--near", "0,0,0").out


def test_near_misses_are_shown_only_if_nothing_matches(command):
    status, out, _ = command("features", "pair.py", "--diameter", 4)
    assert status == 0
    assert "no hole has a diameter from 3.9 to 4.1. There are:" in out
    assert "There are" not in command("features", "pair.py", "--diameter", 6).out


@pytest.mark.parametrize("degrees", [0, 30])
def test_load_part_is_mentioned_if_its_frames_differ(command, pair, degrees):
    model = sg.Assembly("one")
    plate = sg.Part("plate", pair.flatten()["plate"].solid)
    model.add(plate, at=sg.translate(5, 6, 7) * sg.rotate(sg.Z, degrees))
    sg.save(model, "one.sgz")
    listed, of_part = sg.holes(sg.load("one.sgz")), sg.holes(sg.load_part("one.sgz"))
    assert np.allclose([each.ends for each in listed], [each.ends for each in of_part])
    frames_differ = not listed[0].frame.is_close(of_part[0].frame)
    assert ("sg.load_part" in command("features", "one.sgz").out) == frames_differ == bool(degrees)


def test_control_characters_stay_text(command, pair):
    name = "a\x1b[2J\nb"
    pair.add(sg.Part(name, sg.cylinder(diameter=4, height=9)))
    sg.save(pair, "named.sgz")
    status, out, _ = command("features", "named.sgz", "--on", name, "--picture", "a.png")
    assert status == 0
    assert "\x1b" not in out
    assert rows_under("sg.shafts", out)[0][1] == r"a\x1b[2J\nb"


def test_the_picture_follows_the_options(command):
    words = "pair.py --on plate --diameter 6 --picture a.png --view top --size 500x400 --json"
    status, out, err = command("features", *words.split())
    assert (status, err) == (0, "")
    assert json.loads(out)["holes"]["count"] == 1
    with Image.open("a.png") as image:
        assert image.size == (500, 400)
        red, green, _ = np.asarray(image).astype(int)[:280].transpose(2, 0, 1)  # above the axes
    rows, columns = np.nonzero(red > green + 100)
    assert len(rows)
    assert rows.max() < 200  # the hole is at the plate's top left
    assert columns.max() < 250


@pytest.mark.parametrize("size", ["1x1", "3x900", "900x3", "200x150"])
def test_a_picture_with_too_little_room_warns(command, size):
    status, _, err = command("features", "pair.py", "--picture", "a.png", "--size", size)
    assert status == 0
    assert "of the 12 features" in err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--diameter M3", "--diameter takes MM or LOW:HIGH"),
        ("--diameter 1:2:3", "--diameter takes MM or LOW:HIGH"),
        ("--diameter 5:3", "(low, high)"),
        ("--diameter nan", "diameter"),
        ("--diameter 3 --planes", "a plane has none"),
        ("--facing up", "--facing takes an axis"),
        ("--facing 0,0,0", "facing"),
        ("--near 1,2", "--near takes a point"),
        ("--near inf,0,0", "near"),
        ("--on plat", "did you mean 'plate'"),
        ("--first 0", "--first"),
        ("--view top", "add --picture"),
        ("--picture pair.py", "takes a .png file"),
        ("--picture a.png --view above", "no view 'above'"),
        ("--picture a.png --size 9", "--size takes"),
    ],
)
def test_bad_input_is_refused(command, words, message):
    status, out, err = command("features", "pair.py", *words.split())
    assert (status, out) == (2, "")
    assert message in err


def test_start_up_loads_neither_the_finder_nor_pillow():
    code = "import sys, scenegraph.cli.app; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"scenegraph.features", "PIL"} & set(loaded)

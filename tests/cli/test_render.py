"""`scenegraph render`."""

import numpy as np
import pytest
from PIL import Image

import scenegraph as sg
from scenegraph.cli.app import main

MODEL = """
import scenegraph as sg
model = sg.Assembly("nest")
core = sg.box(4, 4, 4, center=True)
model.add(sg.Part("shell", sg.box(10, 10, 10, center=True) - core, color="blue"))
model.add(sg.Part("core", core, color="red"), joint=sg.Prismatic())
motion = sg.Motion({0: {"core": 0}, 1: {"core": 20}})
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "nest.py").write_text(MODEL, encoding="utf-8")
    return lambda words: main(["render", "nest.py", "--size", "80x60", *words.split()])


def pixels(name):
    with Image.open(name) as image:
        return np.asarray(image).astype(int)


@pytest.mark.parametrize(
    ("options", "core_shows"),
    [
        ("", False),
        ("--explode 1", True),
        ("--section y", True),
        ("--section y --view back", True),
        ("--section -y", True),
        ("--section +y", False),
        ("--section Y=-3", False),
        ("--section z=1.5 --explode 1", True),
        ("--joint core=20", True),
        ("--select core", True),
    ],
)
def test_what_shows_the_buried_part(run, options, core_shows):
    assert run(f"a.png {options}") == 0
    red, _, blue = pixels("a.png").T
    assert (red > blue + 100).any() == core_shows


def test_options_reach_the_renderer(run, capsys):
    assert run("a.png --view -1,2,1 --orthographic --background #0000") == 0
    assert "wrote a.png" in capsys.readouterr().out
    cube = sg.Part("cube", sg.box(10, 10, 10), color="blue")
    same = sg.render(cube, view=(-1, 2, 1), size=(80, 60), orthographic=True, background="#0000")
    assert abs(pixels("a.png") - np.asarray(same)).mean() < 0.5


def test_a_motion_is_a_gif(run):
    assert run("a.gif --motion --fps 2") == 0
    with Image.open("a.gif") as film:
        assert (film.format, film.size, film.n_frames) == ("GIF", (80, 60), 3)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("a.jpg", ".png"),
        ("a.gif", "--motion"),
        ("a.gif --motion --explode 1", "cannot go with --motion"),
        ("a.png --size big", "WIDTHxHEIGHT"),
        ("a.png --view tpo", "'top'"),
        ("a.png --view 1,x,0", "X,Y,Z"),
        ("a.png --section w", "--section"),
        ("a.png --section z=-9", "z runs from -5 to 5 mm"),
        ("a.png --explode -1", "zero or more"),
    ],
)
def test_bad_input_writes_nothing(run, words, message, capsys, tmp_path):
    assert run(words) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["nest.py"]

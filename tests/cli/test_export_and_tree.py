import json
import subprocess
import sys

import pytest
import trimesh

from tests.support import ROOT

GEARBOX = ROOT / "examples" / "gearbox.py"
START = "import scenegraph as sg\n"


@pytest.fixture
def script(tmp_path):
    def write(text, name="model.py", encoding="utf-8"):
        (tmp_path / name).write_text(START + text, encoding=encoding)
        return tmp_path / name

    return write


def test_the_gearbox_exports_to_several_files(command, tmp_path):
    outputs = [tmp_path / "new" / f"gearbox.{suffix}" for suffix in ("stl", "glb")]
    assert command("export", GEARBOX, *outputs).status == 0
    stl, glb = map(trimesh.load_scene, outputs)
    assert len(glb.graph.nodes_geometry) == 47
    assert stl.extents == pytest.approx(glb.extents[[0, 2, 1]] * 1000, rel=1e-5)


def test_one_file_per_selected_part(command, tmp_path):
    command(
        "export", GEARBOX, tmp_path / "print.stl", "--parts", "--select", "#gear", "--select", "co*"
    )
    names = sorted(path.name for path in (tmp_path / "print").iterdir())
    assert names == ["cover.stl", "gear_18.stl", "gear_42.stl", "gear_54.stl"]


def test_the_gearbox_turns_at_seven_to_one(command):
    report = json.loads(command("tree", GEARBOX, "--joint", "input=630", "--json").out)
    assert [joint["value"] for joint in report["joints"]] == pytest.approx([630, -270, 90])
    output = next(o for o in report["occurrences"] if o["path"] == "output")
    assert output["r"] == pytest.approx([0.5, -0.5, 0.5, 0.5])


def test_parameters_neighbours_and_prints(command, script):
    script("def size(n): return n * 2\n", "sizes.py")
    path = script(
        "from sizes import size\n"
        "def build(n, name='x', flag=True):\n"
        "    print('noise')\n"
        "    return sg.Part(f'{name} {size(n)} {flag}', sg.box(1, 1, 1))\n"
    )
    status, out, err = command(
        "tree", path, "--set", "n=2.5", "--set", "name=[b]é", "--set", "flag=false"
    )
    assert (status, out.splitlines()[0], err) == (0, "[b]é 5.0 False", "noise\n")
    assert "sizes" not in sys.modules


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_model_file_as_windows_saves_it(command, script, encoding):
    path = script("model = sg.Part('Ø8', sg.box(1, 1, 1))\r\n", encoding=encoding)
    assert command("tree", path).out.startswith("Ø8")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("model = sg.box(1, -2, 3)\n", ["line 2", "sg.box(1, -2, 3)", "y must be positive"]),
        ("def build():\n    return 1 / 0\n", ["line 3", "1 / 0", "ZeroDivisionError"]),
        ("model = (\n", ["line 2", "SyntaxError"]),
        ("x = 1\n", ["must define `model`"]),
        ("def build(n): pass\n", ["--set n="]),
        ("model = 3\n", ["must be a Solid, Part, Assembly or Scene"]),
    ],
)
def test_an_error_in_the_model_shows_the_users_line_and_none_of_ours(command, script, text, words):
    status, out, err = command("tree", script(text))
    assert (status, out) == (2, "")
    assert all(word in err for word in ["model.py", *words])
    assert "primitives.py" not in err
    assert "model_file.py" not in err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["tree", "absent.stl"], "absent.stl: no such file"),
        (["export", GEARBOX, "out.iges"], "cannot write '.iges'"),
        (["tree", GEARBOX, "--joint", "input"], "NAME=VALUE"),
        (["tree", GEARBOX, "--joint", "input=fast"], "'input' must be numeric"),
        (["tree", GEARBOX, "--select", "#gears"], "did you mean '#gear'"),
        (["tree", GEARBOX, "--units", "in"], "not for a Python model"),
    ],
)
def test_bad_input_exits_with_two(command, arguments, words):
    status, _, err = command(*arguments)
    assert status == 2
    assert words in err


def test_the_module_runs_as_a_command_and_imports_little():
    def python(*arguments):
        return subprocess.check_output([sys.executable, *arguments], encoding="utf-8", cwd=ROOT)

    assert python("-m", "scenegraph", "--version").startswith("scenegraph 1.")
    loaded = python("-c", "import sys, scenegraph; print(*sys.modules)").split()
    assert not {"trimesh", "networkx", "PIL", "rich", "scipy", "viser", "typer"} & set(loaded)

"""Status 1 is a finding of `check`, and nothing else."""

import pytest

import scenegraph as sg
from scenegraph.cli import app


def model_file(folder, code):
    (folder / "model.py").write_text(f"import scenegraph as sg\n{code}", encoding="utf-8")
    return folder / "model.py"


@pytest.mark.parametrize(
    "code",
    [
        "raise SystemExit(1)",
        "raise GeneratorExit",
        "raise MemoryError",
        "model = sg.sphere(diameter=5, segments=100_000)",
        "assert False",
    ],
)
def test_a_failing_model_is_bad_input(command, tmp_path, code):
    status, out, err = command("check", model_file(tmp_path, code))
    assert (status, out) == (2, "") and "model.py" in err


def test_a_bug_of_ours_is_called_one(command, tmp_path, monkeypatch):
    monkeypatch.setattr("scenegraph.cli.check.clashes", lambda *_, **__: [][0])
    status, _, err = command("check", model_file(tmp_path, "model = sg.box(1, 1, 1)"))
    assert status == 70 and "a bug in scenegraph" in err and "IndexError" in err


@pytest.mark.parametrize(
    "options",
    [("out.png", "--size", "99999999999x5"), ("out.gif", "--motion", "--size", "8000x8000")],
)
def test_too_large_a_picture_is_refused(command, tmp_path, options):
    code = """
model = sg.Assembly("a")
model.add(sg.Part("p", sg.box(1, 1, 1)), joint=sg.Revolute())
motion = sg.Motion({0: {"p": 0}, 60: {"p": 360}})
"""
    name, *rest = options
    status, _, err = command("render", model_file(tmp_path, code), tmp_path / name, *rest)
    assert status == 2 and ("at most 8192" in err or "the limit is 15" in err)


@pytest.mark.parametrize("signature", ["*, size", "size, /", "size: OnlyForTypeCheckers"])
def test_a_parameter_of_any_kind(command, tmp_path, signature):
    path = model_file(tmp_path, f"def build({signature}): return sg.box(size, 1, 1)")
    status, _, err = command("tree", path)
    assert status == 2 and "--set size=" in err
    assert command("export", path, tmp_path / "a.stl", "--set", "size=4").status == 0
    assert sg.load_part(tmp_path / "a.stl").solid.volume == pytest.approx(4)


def test_a_pattern_is_not_matched_against_files_on_windows(monkeypatch):
    given = {}
    monkeypatch.setattr(app, "application", lambda _: lambda *_, **options: given.update(options))
    app.main(["tree"])
    assert given["windows_expand_args"] is False


def test_a_name_with_a_degree_sign_is_printed_as_it_is(command, tmp_path):
    code = """
model = sg.Assembly("a")
model.add(sg.Part("bend 90 °", sg.box(1, 1, 1)), joint=sg.Revolute())
"""
    assert "bend 90 ° = 0°" in command("tree", model_file(tmp_path, code)).out

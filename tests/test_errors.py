"""Errors are public, and carry their facts as fields, also from one process to another."""

import inspect
import pickle
from pathlib import Path

import pytest

import scenegraph as sg
from scenegraph import errors
from scenegraph.support.extras import import_extra

BAR = sg.Part("bar", sg.box(1, 1, 1), frames={"end": sg.translate(10)})


def raised(kind, action):
    """The error as it arrives from a worker process."""
    with pytest.raises(kind) as caught:
        action()
    arrived = pickle.loads(pickle.dumps(caught.value))
    assert (type(arrived), str(arrived)) == (type(caught.value), str(caught.value))
    return arrived


def test_every_error_class_is_exported():
    defined = {name for name, value in vars(errors).items() if inspect.isclass(value)} - {"Path"}
    assert {name for name in defined if name[0] != "_"} <= set(sg.__all__)


def test_an_unknown_name_comes_with_the_nearest():
    model = sg.Assembly("model")
    model.add(BAR, joint=sg.Revolute())
    for name, nearest, action in [
        ("bra", "bar", lambda: model["bra"]),
        ("baar", "bar", lambda: model.flatten({"baar": 1})),
        ("ends", "end", lambda: model.world("bar:ends")),
        ("stele", "steel", lambda: sg.Part("p", BAR.solid, material="stele")),
    ]:
        error = raised(sg.UnknownNameError, action)
        assert (error.name, error.suggestions[0]) == (name, nearest)


def test_a_loop_error_has_the_gap_and_the_misalignment():
    inner = sg.Assembly("inner")
    inner.add(BAR)
    inner.add(BAR, sg.translate(13, 4) * sg.rotate(sg.X, 20))
    inner.close_loop("bar_2", to="bar:end", name="weld")
    model = sg.Assembly("model")
    model.add(inner)
    error = raised(sg.LoopError, model.flatten)
    assert (error.loops, error.gap, error.degrees) == (
        ("inner/weld",),
        pytest.approx(5),
        pytest.approx(20),
    )


def test_an_open_mesh_is_named_with_its_defect():
    model = sg.Assembly("model")
    model.add(sg.Part("sheet", ([sg.X, sg.Y, sg.Z], [(0, 1, 2)])), name="lid")
    error = raised(sg.NotClosedError, model.flatten().solid)
    assert error.name == "lid"
    assert "3" in error.defect and str(error).endswith(error.defect)


def test_an_error_about_a_file_has_its_path_apart_from_the_cause(tmp_path):
    empty, absent = tmp_path / "empty.stl", tmp_path / "absent.stl"
    empty.touch()
    error = raised(sg.FormatError, lambda: sg.load(empty))
    assert (error.path, error.cause, str(error)) == (empty, "it is empty", f"{empty}: it is empty")
    error = raised(sg.MissingFileError, lambda: sg.load(str(absent)))
    assert (error.path, error.cause) == (absent, "no such file")
    assert raised(sg.FormatError, lambda: sg.save(BAR, "bar.xyz")).path == Path("bar.xyz")


def test_a_missing_extra_says_what_to_install():
    error = raised(sg.MissingExtraError, lambda: import_extra("not_a_module", "step", "This"))
    assert error.requirement == "scenegraph-mcad[step]"

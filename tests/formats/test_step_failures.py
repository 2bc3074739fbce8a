"""When OpenCASCADE is missing, wrong, slow or dead, the file is still right, or there is none."""

import importlib.util
import sys
import threading
import zlib

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.errors import MissingExtraError, SceneGraphWarning
from scenegraph.formats.step import replay_process
from scenegraph.meshes.mesh import Mesh
from scenegraph.solids.nodes import Original
from scenegraph.solids.solid import mesh_solid, shape_of
from tests.support import need


@pytest.fixture
def judge():
    need("OCP")
    return need("tests.formats.step_judge")


def pair(trouble):
    """A part that gives trouble, and then a sound one."""
    model = sg.Assembly("pair")
    model.add(sg.Part("trouble", trouble))
    model.add(sg.Part("sound", sg.cylinder(radius=2, height=3)))
    return model


def assert_only_the_first_is_faceted(judge, path, volume):
    trouble, sound = (judge.measured(each.shape) for each in judge.occurrences(path))
    assert (set(trouble.surfaces), trouble.volume) == ({"Plane"}, pytest.approx(volume))
    assert sound.surfaces == {"Plane": 2, "Cylinder": 1}


def claiming(solid, step):
    """A solid's mesh, said to have come from some STEP text."""
    original = Original("step", zlib.compress(step), np.eye(3, 4), 0.01)
    return mesh_solid(Mesh(solid.vertices, solid.faces), originals=(original,))


def test_without_opencascade_the_error_names_the_extra(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "OCP", None)
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(MissingExtraError, match=r'pip install "scenegraph-mcad\[exact\]"'):
        sg.save(sg.sphere(radius=1), tmp_path / "ball.step")
    assert not list(tmp_path.iterdir())


def test_an_opencascade_that_does_not_load_is_an_error(monkeypatch, tmp_path):
    (tmp_path / "OCP.py").write_text("raise ImportError('no libGL.so.1')", encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    replay_process.REPLAYER.stop()
    with pytest.raises(MissingExtraError, match=r"does not load \(no libGL.so.1\)"):
        sg.save(sg.sphere(radius=1), tmp_path / "ball.step")
    assert not (tmp_path / "ball.step").exists()


def test_a_crash_costs_one_part_its_exactness(judge, monkeypatch, tmp_path):
    crashing = """
import os, sys
sys.path[:] = sys.argv[1:]
from scenegraph.solids.exact import evaluator
evaluator.BRepPrimAPI_MakeSphere = lambda radius: os.abort()
"""
    monkeypatch.setattr(replay_process, "_PROGRAM", crashing + replay_process._PROGRAM)
    replay_process.REPLAYER.stop()
    ball = sg.sphere(radius=0.2)
    with pytest.warns(
        SceneGraphWarning, match="facets, since OpenCASCADE crashed on it: 'trouble'"
    ):
        sg.save(pair(ball), tmp_path / "pair.step")
    replay_process.REPLAYER.stop()
    assert_only_the_first_is_faceted(judge, tmp_path / "pair.step", ball.volume)


def test_a_part_that_takes_too_long_is_stopped(judge, monkeypatch, tmp_path):
    monkeypatch.setattr(replay_process, "SECONDS", 1e-4)
    ball = sg.sphere(radius=0.2)
    with pytest.warns(SceneGraphWarning, match="OpenCASCADE was stopped after"):
        sg.save(ball, tmp_path / "ball.step")
    assert judge.read(tmp_path / "ball.step").volume == pytest.approx(ball.volume)


def test_surfaces_that_cannot_be_read_cost_one_part_its_exactness(judge, tmp_path):
    with pytest.warns(SceneGraphWarning, match="could not read its surfaces: 'trouble'"):
        sg.save(pair(claiming(sg.box(1, 2, 3), b"nonsense")), tmp_path / "pair.step")
    assert_only_the_first_is_faceted(judge, tmp_path / "pair.step", 6)


def test_surfaces_that_are_not_the_meshes_are_not_written(judge, tmp_path):
    sg.save(sg.box(1, 2, 3.5), tmp_path / "other.step")
    wrong = claiming(sg.box(1, 2, 3), (tmp_path / "other.step").read_bytes())
    with pytest.warns(SceneGraphWarning, match="do not match its mesh: 'trouble'"):
        sg.save(pair(wrong), tmp_path / "pair.step")
    assert_only_the_first_is_faceted(judge, tmp_path / "pair.step", 6)


@pytest.mark.parametrize("swapped", [False, True], ids=["lost", "added"])
@pytest.mark.parametrize("shift", [None, 0.2], ids=["whole", "moved"])
def test_one_small_hole_in_a_large_round_part_is_noticed(judge, swapped, shift):
    from scenegraph.solids.exact import comparison, evaluator, occt

    drum, pit = sg.cylinder(radius=50, height=40), sg.cylinder(radius=0.15, height=0.3)
    other = drum if shift is None else drum - pit.moved(sg.translate(shift))
    meshed, replayed = (other, drum - pit) if swapped else (drum - pit, other)
    brep = evaluator.Evaluator(shape_of(replayed), evaluator.Method()).brep()
    comparison.require_same_solid(brep, shape_of(replayed).mesh(), 0.01, 0)
    with pytest.raises(occt.NotExactError, match="differs from it near"):
        comparison.require_same_solid(brep, shape_of(meshed).mesh(), 0.01, 0)


def test_an_interrupted_answer_is_not_taken_for_the_next(judge, monkeypatch, tmp_path):
    sg.save(sg.sphere(radius=1), tmp_path / "first.step")

    def interrupt(stream):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(replay_process.pickle, "load", interrupt)
        sg.save(sg.sphere(radius=2), tmp_path / "second.step")
    sg.save(sg.sphere(radius=3), tmp_path / "third.step")
    assert not (tmp_path / "second.step").exists()
    assert judge.read(tmp_path / "third.step").volume == pytest.approx(36 * np.pi)


def test_threads_each_get_their_own_part(judge, tmp_path):
    paths = {radius: tmp_path / f"{radius}.step" for radius in (1, 2, 3)}
    threads = [
        threading.Thread(target=sg.save, args=(sg.cylinder(radius=radius, height=1), path))
        for radius, path in paths.items()
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert [judge.read(path).volume / np.pi for path in paths.values()] == pytest.approx([1, 4, 9])

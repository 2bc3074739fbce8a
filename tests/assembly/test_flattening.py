"""A flatten always sees every finished edit, whatever other readers do or did."""

import itertools
import sys
import threading

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.parts import definition

CUBE = sg.Part("cube", sg.box(1, 1, 1))


def flattened_once():
    inner = sg.Assembly("inner")
    inner.add(CUBE, joint=sg.Revolute())
    model = sg.Assembly("model")
    model.add_each(inner, sg.linear_pattern(2, (5, 0, 0)))
    model.flatten()
    return model


EDITS = {
    "move": lambda model: model["inner/cube"].move(sg.translate(z=7)),
    "other edit": lambda model: setattr(model["inner/cube"], "joint", sg.Prismatic(rest=7)),
}


def flatten_with_a_stop(model, line_number, action):
    """Flatten, and call `action` at that many lines into the library. False if it ends sooner."""
    lines, reached = itertools.count(), []

    def trace(frame, event, argument):
        if not frame.f_globals.get("__name__", "").startswith("scenegraph.assembly"):
            return None
        if event == "line" and next(lines) == line_number:
            reached.append(True)
            action()
        return trace

    previous = sys.gettrace()
    sys.settrace(trace)
    try:
        assert model.flatten()["inner_2/cube"].world.u == (5, 0, 7)
    except KeyboardInterrupt:
        pass
    finally:
        sys.settrace(previous)
    return bool(reached)


@pytest.mark.parametrize("edit", EDITS)
def test_a_flatten_that_is_interrupted_at_any_line_leaves_nothing_stale(edit):
    def interrupt():
        raise KeyboardInterrupt

    for line_number in itertools.count():
        model = flattened_once()
        EDITS[edit](model)
        was_interrupted = flatten_with_a_stop(model, line_number, interrupt)
        assert model.flatten()["inner_2/cube"].world.u == (5, 0, 7)
        model["inner_2"].move(sg.translate(y=1))
        assert model.flatten()["inner_2/cube"].world.u == (5, 1, 7)
        if not was_interrupted:
            break
    assert line_number > 10


@pytest.mark.parametrize("edit", EDITS)
def test_a_reader_sees_the_edit_while_another_is_held_at_any_line(edit):
    seen = []

    def read_in_another_thread():
        thread = threading.Thread(target=lambda: seen.append(model.flatten()["inner/cube"].world))
        thread.start()
        thread.join(timeout=0.2)  # it may be waiting for a lock that the held reader has
        threads.append(thread)

    for line_number in itertools.count():
        model, threads = flattened_once(), []
        EDITS[edit](model)
        if not flatten_with_a_stop(model, line_number, read_in_another_thread):
            break
        threads[0].join()
    assert len(seen) == line_number > 10
    assert {pose.u for pose in seen} == {(0, 0, 7)}


@pytest.mark.parametrize("later_edits", range(20))
def test_an_edit_is_seen_though_another_thread_is_held_in_editing_its_own(later_edits, monkeypatch):
    model, other = flattened_once(), sg.Assembly("other")

    def tick_and_be_overtaken():
        monkeypatch.undo()
        time = definition.tick()
        model["inner"].move(sg.translate(z=1))
        model.flatten()
        model["inner"].move(sg.translate(z=1))
        return time

    monkeypatch.setattr(definition, "tick", tick_and_be_overtaken)
    for _ in range(1 + later_edits):
        other.name = "other"
    assert model.flatten()["inner"].world.u.z == 2


def test_a_scene_owes_nothing_to_later_changes_of_the_array_that_posed_it():
    model = sg.Assembly("model")
    model.add(CUBE, name="ball", joint=sg.Ball())
    model.add(CUBE, name="hinge", joint=sg.Revolute())
    turn, angles = np.array([0.0, 0.0, 10.0]), np.array([20.0, 30.0])
    scene, poses = model.flatten({"ball": turn}), model.poses({"hinge": angles})
    turn[:] = angles[:] = 0
    assert scene.poses({"hinge": [5]})[0].joints["ball"].value == (0, 0, 10)
    assert poses[1].posed({"ball": (1, 2, 3)}).joints["hinge"].value == 30


def test_each_of_two_models_sees_an_edit_of_what_they_share():
    first, second = flattened_once(), sg.Assembly("second")
    second.add(first["inner"].definition)
    second.flatten()
    for height in 1, 2:
        first["inner/cube"].displacement = sg.translate(z=height)
        assert first.flatten()["inner/cube"].world.u.z == height
    assert second.flatten()["inner/cube"].world.u.z == 2


def test_a_scenes_mass_owes_nothing_to_later_edits():
    bought = sg.Assembly("bought", mass=50)
    bought.add_each(CUBE, sg.linear_pattern(2, (5, 0, 0)))
    scene = sg.explode(bought)
    bought.add(CUBE)
    assert sg.mass_properties(scene).mass == pytest.approx(50)


@pytest.mark.filterwarnings("ignore:the stated mass")
@pytest.mark.parametrize("view", [lambda scene: scene, sg.explode])
def test_a_selection_weighs_the_same_as_an_assembly_made_of_it(view):
    bought = sg.Assembly("bought", mass=50, material="steel")
    bought.add_each(CUBE, sg.linear_pattern(2, (5, 0, 0)))
    for some in view(bought.flatten().select("cube")), view(bought.flatten()).select("cube"):
        assert sg.mass_properties(some).mass == pytest.approx(7.85e-3)
        assert sg.mass_properties(some.to_assembly()).mass == pytest.approx(7.85e-3)

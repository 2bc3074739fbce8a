"""The viewer without a browser: what it shows, its server, and reloading."""

import contextlib
import http.client
import itertools
import math
import socket
import subprocess
import sys

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.cli.app import main
from scenegraph.cli.source import Source
from scenegraph.cli.watcher import Watcher
from scenegraph.kinematics.coordinates import Coordinate
from scenegraph.scene.scene import arrays_of
from scenegraph.visual.viewer.sliders import scale
from scenegraph.visual.viewer.state import CLASHING, GHOST, State
from tests.support import ROOT, need

CUBE = sg.Part("cube", sg.box(10, 10, 10), material="steel")


def pair():
    model = sg.Assembly("pair")
    model.add(CUBE, name="fixed")
    slide = sg.Prismatic(axis=sg.X, limits=(-20, 20))
    model.add(CUBE, sg.translate(15, 0, 0), name="slide", joint=slide)
    model.add(CUBE, sg.translate(0, 50, 0), name="spare", visible=False)
    return model


def opened(model):
    need("viser")
    return sg.show(model, port=0, browser=False, wait=False)


def settled(viewer, action=lambda: None):
    viewer._actions.put(action)
    viewer._actions.join()
    return viewer._state


def driven(state, path, value, coordinate=0):
    state.drive(path, coordinate, value)
    state.settle()
    return state


def test_importing_the_viewer_does_not_import_viser():
    code = (
        "import sys, scenegraph.cli.view, scenegraph as sg; sg.show; print('viser' in sys.modules)"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", code], encoding="utf-8").strip() == "False"
    )


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "viser", None)
    with pytest.raises(sg.SceneGraphError, match="needs the 'view' extra") as caught:
        sg.show(CUBE)
    assert caught.value.requirement == "scenegraph-mcad[view]"


def test_bad_input_is_refused_before_a_server_starts(tmp_path, capsys):
    with pytest.raises(sg.SceneGraphError, match="no geometry to show"):
        sg.show(sg.Assembly("void"))
    with pytest.raises(sg.SceneGraphError, match="port must be"):
        sg.show(CUBE, port=70000)
    assert main(["view", "model.py", "--html", str(tmp_path / "model.py")]) == 2
    assert "ends in .html" in capsys.readouterr().err


def test_clashes_follow_the_joints_and_not_the_explosion():
    state = State(pair())
    state.choices.check, state.choices.explode = True, 1.0
    assert state.check() and state.clashes() == []
    assert driven(state, "slide", -6).clashes() is None
    assert state.check() and not state.check()
    assert state.clashes()[0].volume == pytest.approx(100)
    state.choices.shown["spare"] = True
    assert state.colors()[1:].tolist() == [list(CLASHING), list(CLASHING), list(GHOST)]
    assert np.array_equal(state.world(), arrays_of(sg.explode(pair().flatten({"slide": -6}))).world)


def test_a_pose_that_cannot_be_reached_leaves_the_last_one():
    model = pair()
    model["fixed"].joint = sg.Revolute(limits=(0, 50))
    model.couple("fixed", to="slide", ratio=10)
    state = driven(driven(State(model), "slide", 4), "slide", 6)
    assert "'fixed'" in state.refusal
    assert state.scene["slide"].world.u == (19, 0, 0)
    assert driven(state, "slide", 5).refusal is None


def test_the_coordinates_of_one_joint_are_driven_apart():
    model = pair()
    model["slide"].joint = sg.Cylindrical()
    state = driven(driven(State(model), "slide", 30), "slide", 7, coordinate=1)
    assert state.scene.joints["slide"].value == (30, 7)


def test_the_mass_of_a_part_is_given_or_explained():
    model, motor = pair(), sg.Assembly("motor", mass=200)
    motor.add(CUBE)
    model.add(motor)
    model.add(sg.Part("bought", CUBE.solid, mass=3))
    model.add(sg.Part("bare", CUBE.solid))
    model.add(sg.Part("sheet", (np.eye(3), [(0, 1, 2)]), material="steel"))
    state, masses = State(model), []
    for state.choices.picked in "slide", "bought", "motor/cube", "bare", "sheet":
        masses.append(state.facts()["Mass"])
    assert masses == [
        "7.85 g",
        "3 g",
        "within the stated mass of motor",
        "unknown: it has no density or stated mass",
        "unknown: it is not closed",
    ]


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ((-math.inf, math.inf), (-350, 370, 0)),
        ((-179.99998, 179.99998), (-179, 179, 0)),
        ((0.1, 0.3), (0.1, 0.3, 3)),
        ((10, 10), (10, 10, 3)),
    ],
)
def test_a_slider_keeps_within_the_limits(limits, expected):
    assert scale(Coordinate.turn(sg.X, limits), 10, 360) == expected


def test_the_batches_put_every_vertex_where_the_scene_does():
    model, far = sg.Assembly("far"), sg.translate(1e7, 0, 0)
    part = sg.Part("wedge", sg.extrude([(0, 0), (3, 0), (0, 1)], 2).moved(far))
    for k in range(3):
        model.add(part, sg.rotate((1, 2, 3), 70 * k, about=far.u), color="#ff800080" if k else None)
    with opened(model) as viewer:
        stage, scene = viewer._stage, model.flatten()
        batches = [(b.rows.tolist(), b.handle.opacity) for b in stage._batches.values()]
        assert batches == [([1], None), ([2, 3], 128 / 255)]
        for mesh, _, rows in stage._batches.values():
            poses = sg.Displacements(mesh.batched_positions, mesh.batched_wxyzs)
            for row, pose in zip(rows, poses, strict=True):
                drawn = pose.apply(mesh.vertices[mesh.faces]) * stage._radius + stage._center
                solid = scene[scene.paths[row]].solid
                assert abs(drawn - solid.vertices[solid.faces]).max() < 1e-5


def test_an_update_keeps_the_settings_that_still_apply():
    model = pair()
    with opened(model) as viewer:
        state = settled(viewer, lambda: viewer._state.drive("slide", 0, 12))
        state.choices.shown, state.choices.picked = {"fixed": False, "spare": True}, "spare"
        model.remove("spare")
        viewer.update(model)
        state = settled(viewer)
        assert state.scene["slide"].world.u == (27, 0, 0)
        assert (state.choices.shown, state.choices.picked) == ({"fixed": False}, None)
        model["slide"].joint = sg.Prismatic(limits=(0, 1))
        viewer.update(model)
        assert settled(viewer).scene.joints["slide"].value == 0
        assert viewer._panel._error.content == ""
    assert repr(viewer) == "<Viewer of 'pair', closed>"
    with pytest.raises(sg.SceneGraphError, match="closed"):
        viewer.update(model)


def test_the_panel_of_a_large_model_stays_small():
    row, model = sg.Assembly("row"), sg.Assembly("rack")
    row.add_each(CUBE, (sg.translate(20 * i, 0, 0) for i in range(250)))
    for i in range(150):
        model.add(row, sg.translate(0, 20 * i, 0), joint=sg.Revolute())
    with opened(model) as viewer:
        sliders, *_, tree = viewer._panel._sections
        assert len(sliders._sliders) == len(tree._boxes) == 100
        assert len(viewer._stage._batches) == 1
        state = settled(viewer, lambda: tree.build(viewer._state, "row_150", 3))
        assert [state.hierarchy.path(row) for row in tree._boxes][::49] == [
            "row_150/cube_201",
            "row_150/cube_250",
        ]


def test_it_serves_this_machine_only(monkeypatch):
    viser, client = need("viser"), need("websockets.sync.client")
    bound, bind = [], socket.socket.bind
    monkeypatch.setattr(socket.socket, "bind", lambda s, at: (bound.append(at[0]), bind(s, at)))
    tunnels = []
    monkeypatch.setattr(viser._viser, "ViserTunnel", lambda *to: tunnels.append(to))
    with opened(CUBE) as viewer:
        assert set(bound) == {"127.0.0.1"}
        assert viewer._server.request_share_url() is None and not tunnels

        def first_message(origin):
            address, protocol = viewer.url.replace("http", "ws"), f"viser-v{viser.__version__}"
            with client.connect(
                address, origin=origin, subprotocols=[protocol], proxy=None
            ) as link:
                return link.recv(timeout=30)

        assert first_message(viewer.url)
        with pytest.raises(need("websockets.exceptions").InvalidStatus, match="403"):
            first_message("https://site.invalid")


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("127.0.0.1:8080", 200),
        ("localhost:9000", 200),  # a forwarded port
        ("site.invalid:8080", 403),
        ("localhost.site.invalid", 403),
    ],
)
def test_a_request_must_be_addressed_to_this_machine(host, status):
    with opened(CUBE) as viewer:
        connection = http.client.HTTPConnection(viewer.url.removeprefix("http://"), timeout=30)
        with contextlib.closing(connection):
            connection.request("GET", "/", headers={"Host": host})
            assert connection.getresponse().status == status


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("import os; os._exit(5)", "Python ended with status 5"),
        ("import sys; sys.exit(3)", "SystemExit"),
        ("import os, sys; os.chdir('..'); sys.path.clear(); sys.stdout.close()", "must define"),
    ],
)
def test_the_viewer_outlives_any_model_file(tmp_path, text, shown):
    path = tmp_path / "model.py"

    def saved(code):
        path.write_text(code, encoding="utf-8")
        watcher.poll(viewer)
        watcher.poll(viewer)
        return settled(viewer).scene.bounds[1, 0], viewer._panel._error.content

    path.write_text("import scenegraph as sg\nmodel = sg.box(2, 1, 1)", encoding="utf-8")
    with Watcher(Source(path)) as watcher, opened(watcher.load()) as viewer:
        size, error = saved(text)
        assert size == 2 and shown in error
        assert saved("import scenegraph as sg\nmodel = sg.box(30, 1, 1)") == (30, "")


@pytest.mark.slow
def test_a_watched_model_may_have_its_own_kind_of_joint(tmp_path):
    code = """
import attrs, scenegraph as sg

@attrs.frozen
class Lift(sg.Joint):
    def coordinates(self):
        return (sg.Stage(sg.Coordinate.slide(sg.Z)),)

model = sg.Assembly("a")
model.add(sg.Part("p", sg.box(1, 1, 1)), joint=Lift())
"""
    (tmp_path / "model.py").write_text(code, encoding="utf-8")
    with Watcher(Source(tmp_path / "model.py")) as watcher:
        assert watcher.load().flatten({"p": 3})["p"].world.u == (0, 0, 3)


def test_saving_reloads_and_an_error_keeps_the_last_good_model(tmp_path):
    def saved(name, text):
        (tmp_path / name).write_text(text + "\n" + "#" * next(padding), encoding="utf-8")
        watcher.poll(viewer)
        watcher.poll(viewer)
        return settled(viewer).scene.bounds[1, 0], viewer._panel._error.content

    padding = itertools.count(100, 100)  # so that each save differs even on a coarse clock
    code = "import scenegraph as sg, {0}\nmodel = sg.box({0}.X, 1, 1)"
    (tmp_path / "sizes.py").write_text("X = 2", encoding="utf-8")
    (tmp_path / "model.py").write_text(code.format("sizes"), encoding="utf-8")
    with Watcher(Source(tmp_path / "model.py")) as watcher, opened(watcher.load()) as viewer:
        before = viewer._state
        assert saved("unrelated.py", "") == (2, "") and viewer._state is before
        assert saved("sizes.py", "X = 3") == (3, "")
        size, error = saved("sizes.py", "raise ValueError('<b>')")
        assert size == 3 and "ValueError: &lt;b&gt;" in error and "sizes.py" in error
        (tmp_path / "other.py").write_text("X = (", encoding="utf-8")
        size, error = saved("model.py", code.format("other"))
        assert size == 3 and "SyntaxError" in error
        assert saved("other.py", "X = 5") == (5, "")
        lazy = "from scenegraph import *\nmodel = box(1, 1, 1) - ([X, Y, Z], [(0, 1, 2)])"
        size, error = saved("model.py", lazy)
        assert size == 5 and "not a closed solid" in error
        (tmp_path / "model.py").unlink()
        assert "no such file" in saved("unrelated.py", "")[1]
        assert saved("model.py", code.format("other")) == (5, "")


@pytest.mark.parametrize("name", ["four_bar", "two_arms"])
def test_an_example_has_a_slider_for_each_joint(name):
    with opened(Source(ROOT / "examples" / f"{name}.py").load().model) as viewer:
        sliders = {path: slider for path, *_, slider in viewer._panel._sections[0]._sliders}
        joints = viewer._state.scene.joints
        assert {p: not s.disabled for p, s in sliders.items()} == {
            path: joint.is_input for path, joint in joints.items()
        }
        first = next(iter(sliders))
        scene = settled(viewer, lambda: viewer._state.drive(first, 0, 25)).scene
        for path in sliders.keys() - {first}:
            assert sliders[path].value == pytest.approx(scene.joints[path].value, abs=0.5)

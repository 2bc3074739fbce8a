"""What the viewer answers, without a browser: picks, measurements, sections, clashes, motion."""

import pickle
import threading

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.cli import portable
from scenegraph.cli.app import main
from scenegraph.cli.source import Source
from scenegraph.cli.watcher import Watcher
from scenegraph.meshes.mesh import Mesh
from scenegraph.scene.scene import arrays_of
from scenegraph.visual.viewer import sweeping
from scenegraph.visual.viewer.landmarks import joint_axes, named_frames
from scenegraph.visual.viewer.measuring import Datum, measure
from scenegraph.visual.viewer.rays import Ray
from scenegraph.visual.viewer.selection import report_of, size_of
from scenegraph.visual.viewer.state import Pose, State
from scenegraph.visual.viewer.surfaces import LIFT
from tests.support import ROOT, need
from tests.visual.test_viewer import CUBE, driven, opened, pair, settled

NAME = "<b>&\"`a`'[*]\\"
ASKEW = sg.translate(7, -30, 11) * sg.rotate((1, 2, 3), 50)
SLIDING = sg.Motion({0: {"slide": 0}, 2: {"slide": -10}})


def rod(diameter, height, *at, **options):
    return sg.cylinder(diameter=diameter, height=height, **options).moved(sg.translate(*at))


def plate(length=60, shift=0, more_holes=()):
    """Two like holes, a counterbored one, a nut trap, and two like bosses."""
    solid = sg.box(length, 40, 10) | rod(8, 5, 50, 30, 10) | rod(8, 5, 35, 30, 10)
    for x, y in [(10 + shift, 10), (30 + shift, 10), *more_holes]:
        solid -= rod(5, 10, x, y, 0)
    return solid - rod(4, 10, 10, 30, 0) - rod(9, 3, 10, 30, 7) - rod(8, 3, 50, 10, 7, segments=6)


def jig(solid=None, at=ASKEW):
    model = sg.Assembly("jig")
    part = sg.Part("plate", plate() if solid is None else solid)
    model.add(part, at * sg.translate(y=100), name="twin")
    model.add(part, at, name=NAME, joint=sg.Revolute(name="turn"))
    return model


def click(state, origin, direction, pose=ASKEW):
    direction = np.array(direction) / np.linalg.norm(direction)
    state.click(Ray(pose.apply(origin), pose.r.apply(direction)))
    return state.selection.picks


def run(pick, model):
    return eval(pick.python, {"sg": sg, "model": model})


@pytest.mark.parametrize(
    ("origin", "direction", "size", "place"),
    [
        ((10, 10, 8), (1, 0.3, 0), "Hole: Ø5 mm, 10 mm deep, through", (10, 10, 10)),
        ((30, 10, 2), (1, 0.3, 0), "Hole: Ø5 mm, 10 mm deep, through", (30, 10, 0)),
        ((30, 10, 50), (0, 0, -1), "Hole: Ø5 mm, 10 mm deep, through", (30, 10, 10)),
        ((10, 30, 9), (0, 1, 0), "Hole: Ø9 mm, 3 mm deep", (10, 30, 10)),
        ((10, 30, 50), (0, 0, -1), "Hole: Ø4 mm, 7 mm deep, through", (10, 30, 7)),
        ((50, 10, 9), (0, 1, 0), "Hole: Ø8 mm across the corners of 6 sides, 3 mm deep", None),
        ((50, 10, 12), (0, 1, 0), "Shaft: Ø8 mm, 5 mm long", (50, 30, 10)),
        ((36, 30, 50), (0, 0, -1), "Face: 50.265 mm²", (35, 30, 15)),
        ((13, 30, 50), (0, 0, -1), "Face: 51.051 mm²", (10, 30, 7)),
        ((-5, 3, 3), (1, 0, 0), "Face: 400 mm²", (0, 20, 5)),
    ],
)
def test_a_click_gives_a_feature_and_the_line_that_selects_it(origin, direction, size, place):
    model = jig()
    [pick] = click(State(model), origin, direction)
    assert size_of(pick.feature) == size
    selected = run(pick, model)
    assert (selected.path, size_of(selected)) == (NAME, size)
    assert selected.frame.is_close(ASKEW * pick.feature.frame)
    assert selected.frame.u == pytest.approx(ASKEW.apply(place or (50, 10, 10)))


def test_a_face_is_told_from_a_coplanar_one_with_the_same_centroid():
    solid = rod(40, 10, 0, 0, 0) - (rod(30, 2, 0, 0, 8) - rod(20, 2, 0, 0, 8))
    for x, area in (5, 100 * np.pi), (16, 175 * np.pi):
        [pick] = click(State(solid), (x, 0, 50), (0, 0, -1), sg.translate())
        assert run(pick, solid).area == pytest.approx(area)


def test_the_line_survives_small_edits():
    state = State(jig(at=sg.translate()))
    hole, face = (
        click(state, *ray, sg.translate())[-1]
        for ray in [((30, 10, 8), (1, 0, 0)), ((99, 3, 3), (-1, 0, 0))]
    )
    assert face.python == f"sg.planes(model, on={NAME!r}, facing=sg.X)[0]"
    edited = jig(plate(length=63, shift=2, more_holes=[(20, 20)]), at=sg.translate())
    assert run(hole, edited).frame.u == (32, 10, 10)
    assert run(face, edited).frame.u == (63, 20, 5)


def test_the_line_is_for_the_model_as_it_came_however_it_is_shown():
    model = jig()
    state = driven(State(model), "turn", 40)
    state.choices.explode = 1.0
    row = state.hierarchy.find(NAME)
    [pick] = click(
        state, (30, 10, 8), (1, 0, 0), sg.translate(state.shifts()[row]) * state.scene[NAME].world
    )
    assert run(pick, model).frame.u == pytest.approx(ASKEW.apply((30, 10, 10)))


def test_clicks_add_let_go_and_start_anew():
    state = State(jig())
    first, second, face = ((10, 10, 8), (1, 0, 0)), ((30, 10, 8), (1, 0, 0)), ((-5, 3, 3), sg.X)
    assert [len(click(state, *ray)) for ray in (first, second, second, second)] == [1, 2, 1, 2]
    measurement = state.selection.measurement(arrays_of(state.scene))
    assert report_of(measurement).startswith("Axis to axis: 20 mm\nAlong X, Y, Z: ")
    assert len(click(state, *face)) == 1 and state.choices.picked == NAME
    assert click(state, (0, 0, 99), sg.Z) == [] and state.choices.picked is None


def test_a_click_passes_what_is_hidden_or_cut_away():
    state = State(pair())
    along = (-50, 5, 5), sg.X, sg.translate()
    state.choices.shown["fixed"] = False
    click(state, *along)
    assert state.choices.picked == "slide"
    state.let_go()
    state.choices.shown.clear()
    state.choices.section_axis, state.choices.section_at = 0, 20.0
    state.choices.section_is_flipped = True
    assert click(state, *along) == [] and state.choices.picked == "slide"  # a cap is no feature


def axis(point, direction):
    return Datum(True, np.array(point, float), np.array(direction) / np.linalg.norm(direction))


def face(point, direction):
    return axis(point, direction)._replace(is_axis=False)


@pytest.mark.parametrize(
    ("a", "b", "distance", "degrees"),
    [
        (axis((0, 0, 0), sg.Z), axis((3, 4, 9), -sg.Z), 5, 0),
        (axis((0, 0, 0), sg.Z), axis((0, 0, 9), sg.Z), 0, 0),
        (axis((0, 0, 0), sg.Z), axis((8, 7, 9), sg.X), 7, 90),
        (axis((0, 0, 0), sg.Z), axis((8, 2, 9), (1, 0, -1)), 2, 45),
        (axis((1, 2, 3), sg.Z), face((7, 50, 50), sg.X), 6, 0),
        (axis((1, 2, 3), sg.Z), face((7, 50, 13), -sg.Z), 10, 90),
        (axis((0, 0, 0), sg.Z), face((0, 0, 4), (0, 3**0.5, 1)), 2, 30),
        (face((1, 2, 3), -sg.Z), face((50, 50, 13), sg.Z), 10, 0),
        (face((1, 2, 3), sg.Z), face((0, 0, 0), (0, 3**0.5, -1)), None, 60),
    ],
)
def test_axes_and_faces_are_measured_either_way_round(a, b, distance, degrees):
    for found in measure(a, b), measure(b, a):
        assert (found.distance, found.degrees) == pytest.approx((distance, degrees))


def test_feature_edges_are_the_creases_and_open_borders():
    def length(solid):
        [surface] = State(solid).surfaces
        return np.linalg.norm(np.diff(surface.edges, axis=1), axis=2).sum()

    assert length(sg.box(1, 2, 3)) == pytest.approx(24)
    assert length(rod(10, 30, 0, 0, 0)) == pytest.approx(2 * np.pi * 10, rel=0.01)
    assert length(sg.sphere(radius=5)) == 0
    assert length(sg.Part("sheet", ([(0, 0, 0), (3, 0, 0), (0, 4, 0)], [(0, 1, 2)]))) == 12


@pytest.mark.parametrize("is_flipped", [False, True])
@pytest.mark.parametrize(("at", "height"), [(ASKEW, 14.0), (sg.translate(), 7.0)])
def test_a_section_with_its_caps_encloses_what_a_boolean_leaves(at, height, is_flipped):
    solid = plate().moved(sg.translate(1, 2, 0) * sg.rotate(sg.Z, 20))
    state = State(jig(solid, at))
    state.choices.section_axis, state.choices.section_at = 2, height
    state.choices.section_is_flipped = is_flipped
    plane, volume = state.cutting_plane(), 0.0
    for surface in state.shown_surfaces():
        for row in surface.rows:
            pose = arrays_of(state.scene).pose(row) * sg.translate(surface.center)
            corners = pose.apply(surface.vertices)[surface.faces]
            volume += np.linalg.det(corners).sum() / 6
            edges = pose.apply(surface.edges.reshape(-1, 3))
            assert (plane.heights(edges) <= 2 * LIFT * surface.radius).all()
    above, below = state.scene.solid().split(sg.Z, about=(0, 0, height))
    assert volume == pytest.approx((above if is_flipped else below).volume, rel=1e-4)


def test_like_cuts_are_instances_and_an_open_part_has_no_cap():
    model = sg.Assembly("row")
    model.add_each(CUBE, [sg.translate(20 * i) for i in range(50)])
    model.add(sg.Part("sheet", (10 * np.eye(3), [(0, 1, 2)])))
    state = State(model)
    state.choices.section_axis, state.choices.section_at = 2, 5.0
    shown = [each for each in state.shown_surfaces() if len(each.rows)]
    assert [(len(each.rows), each.is_cap) for each in shown] == [(50, 0), (50, 1), (1, 0)]
    assert Mesh(shown[2].vertices, shown[2].faces).areas().sum() == pytest.approx(
        0.75 * 50 * 3**0.5, rel=1e-4
    )
    assert state.shown_surfaces()[0].vertices is shown[0].vertices  # so it is not sent again


def test_a_clash_has_its_piece_and_a_near_miss_its_line():
    model = sg.Assembly("three")
    model.add(CUBE, ASKEW, name="a")
    model.add(sg.Part("b", CUBE.solid.moved(sg.translate(11, 12, 12))), ASKEW)
    model.add(CUBE, ASKEW * sg.translate(-8), name="c")
    state = State(model)
    state.choices.check, state.choices.clearance = True, 3.5
    state.check()
    overlap, near = state.clash_marks()
    assert overlap.piece.volume() == pytest.approx(200)
    assert near.line == pytest.approx(ASKEW.apply([(10, 10, 10), (11, 12, 12)]))
    state.choices.focus = "a", "b"
    assert [mark.rows for mark in state.clash_marks()] == [(1, 2)]
    state.choices.allow_adjacent = True
    assert state.check() and state.clashes() == []


@pytest.mark.parametrize("name", ["gearbox", "four_bar", "slider_crank"])
def test_a_joint_axis_is_the_line_that_its_part_moves_on(name):
    model = Source(ROOT / "examples" / f"{name}.py").load().model
    first = next(path for path, joint in model.flatten().joints.items() if joint.is_input)
    before, after = (arrays_of(model.flatten({first: value})) for value in (10, 35))
    every = np.ones(len(before), bool)
    axes = list(zip(joint_axes(before, every), joint_axes(after, every), strict=True))
    assert [one.name for one, _ in axes] == list(model.flatten().joints)
    for one, other in axes:
        joint = model.flatten().joints[one.name]
        # It is fixed in the part that it moves, and for a hinge in that part's carrier too.
        rows = [one.row]
        if joint.moves is not None and isinstance(joint.joint, sg.Revolute):
            rows.append(before.carrier[one.row])
        for row in rows:
            move = after.pose(row) * before.pose(row).inverse()
            assert move.apply(one.point) == pytest.approx(other.point, abs=1e-6)
            assert move.r.apply(one.direction) == pytest.approx(other.direction, abs=1e-6)


def test_the_second_axis_of_a_universal_joint_turns_with_the_first():
    model = sg.Assembly("cardan")
    model.add(CUBE, sg.translate(z=5), joint=sg.Universal(rest=(90, 30)))
    second, first = joint_axes(arrays_of(model.flatten()), np.ones(2, bool))
    assert np.array([first.direction, second.direction]) == pytest.approx(np.array([sg.X, sg.Z]))


def test_the_frames_of_much_hardware_wait_for_a_click():
    scene = arrays_of(Source(ROOT / "examples" / "gearbox.py").load().model.flatten())

    def frames(picked):
        found = named_frames(scene, np.ones(len(scene), bool), picked)
        return {frame.name: frame.pose for frame in found}

    assert frames(None)["base:output"].u == (54, 0, 0)
    assert "bolt_set/washer:top" in frames("bolt_set/washer").keys() - frames(None).keys()


def test_a_slider_takes_over_from_where_the_motion_is():
    model = pair()
    model["fixed"].joint = sg.Revolute()
    state = State(model, SLIDING)
    state.jump(Pose({}, time=1.0))
    state.settle()
    assert state.scene["slide"].world.u == (10, 0, 0)
    driven(state, "fixed", 30)
    assert (state.choices.joints, state.choices.time) == ({"slide": -5, "fixed": 30}, None)


def test_a_motion_that_does_not_fit_is_reported_and_the_model_still_shows(tmp_path, capsys):
    need("viser")
    with pytest.raises(sg.SceneGraphError, match="must be a Motion"):
        sg.show(CUBE, motion={0: {}})
    with opened(pair()) as viewer:
        viewer.update(pair(), motion=sg.Motion({1: {"slid": 1}}))
        state, player = settled(viewer), viewer._panel.player
        settled(viewer, lambda: player._play_or_pause(state))
        assert "'slid'" in state.refusal and not player.is_playing
    code = "import scenegraph as sg\nmodel = sg.box(1, 1, 1)\nmotion = sg.Motion({1: {'a': 1}})"
    (tmp_path / "model.py").write_text(code, encoding="utf-8")
    assert main(["view", str(tmp_path / "model.py"), "--html", str(tmp_path / "a.html")]) == 0
    assert "the motion cannot be played" in capsys.readouterr().err


def test_the_motion_is_reloaded_with_its_file(tmp_path):
    path = tmp_path / "model.py"
    code = "import scenegraph as sg\nmodel = sg.box(1, 1, 1)\nmotion = sg.Motion({%d: {'a': 1}})"
    path.write_text(code % 2, encoding="utf-8")
    with Watcher(Source(path)) as watcher, opened(watcher.load()) as viewer:
        assert watcher.motion.duration == 2
        path.write_text(code % 30, encoding="utf-8")
        watcher.poll(viewer)
        watcher.poll(viewer)
        assert settled(viewer).motion.duration == 30


def test_a_users_own_kind_of_motion_reaches_the_viewer():
    class Mine(sg.Motion):
        pass

    assert pickle.loads(portable.dumps(Mine({3: {"a": 1}}))).duration == 3


def sweeps_of(viewer):
    [section] = [each for each in viewer._panel._sections if isinstance(each, sweeping.Sweeping)]
    return section


def finish_sweeps():
    for thread in threading.enumerate():
        if thread.name == "scenegraph sweep":
            thread.join()


def test_a_sweep_of_the_motion_jumps_to_its_worst_time():
    with opened(pair()) as viewer:
        viewer.update(pair(), motion=SLIDING)
        state, section = settled(viewer), sweeps_of(viewer)
        settled(viewer, lambda: section._start(state, None))
        finish_sweeps()
        settled(viewer)
        settled(viewer, lambda: section._buttons._click(0))
        assert state.choices.time == pytest.approx(2)
        assert state.clashes()[0].volume == pytest.approx(500)
        assert viewer._panel._sections[0]._sliders[0].handle.value == -10


def test_a_sweep_leaves_the_panel_free_can_be_stopped_and_says_what_is_unproved(monkeypatch):
    go_on = threading.Event()

    def held_sweep(*arguments, **options):
        go_on.wait()
        return sg.sweep(*arguments, **options, budget=1)

    monkeypatch.setattr(sweeping, "sweep", held_sweep)
    model = sg.Assembly("mill")
    gear = sg.hardware.spur_gear(module=1, teeth=20, width=2, backlash=0.1)
    model.add(gear, name="a", joint=sg.Revolute())
    model.add(gear, sg.translate(20) * sg.rotate(sg.Z, 9), name="<b>", joint=sg.Revolute())
    model.couple("<b>", to="a", ratio=-1)
    with opened(model) as viewer:
        state, section = settled(viewer), sweeps_of(viewer)
        settled(viewer, lambda: section._start(state, "a"))
        stopped = section._job
        settled(viewer, lambda: state.drive("a", 0, 5))
        assert state.scene.joints["a"].value == 5 and section._toggle.label == "Stop the sweep"
        settled(viewer, lambda: section._start(state, "a"))
        settled(viewer, lambda: section._start(state, "a"))
        go_on.set()
        finish_sweeps()
        settled(viewer)
        assert stopped.outcome is None
        assert "1 pair unproved" in section._verdict.content
        assert "&lt;b&gt;&#x27; are not proved clear" in section._notes.content

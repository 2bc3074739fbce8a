import math
import runpy

import pytest

import scenegraph as sg
from scenegraph.collision.narrow_phase import NarrowPhase
from tests.support import ROOT


def arm(scale=1, limits=(0, 150), at=sg.IDENTITY):
    """A bar 50 long and 4 wide, hinged 30 from a wall: its corner hits at HIT degrees."""
    model = sg.Assembly("arm")
    wall = sg.box(200, 10, 10).moved(sg.translate(-100, 30, -3)).scaled(scale)
    bar = sg.box(50, 4, 4).moved(sg.translate(y=-2)).scaled(scale)
    model.add(sg.Part("base", wall), at=at)
    model.add(sg.Part("link", bar), at=at, joint=sg.Revolute(limits=limits))
    return model


def reaches(height):
    return math.degrees(math.asin(height / math.hypot(50, 2)) - math.atan2(2, 50))


HIT = reaches(30)


def gantry():
    """A cube on two slides, and a post that it meets where 15 < x < 25 and 5 < y < 15."""
    model = sg.Assembly("gantry")
    model.add(sg.Part("post", sg.box(5, 5, 5)), at=sg.translate(20, 10))
    carriage = sg.Assembly("x")
    carriage.add(sg.Part("y", sg.box(5, 5, 5)), joint=sg.Prismatic(axis=sg.Y, limits=(0, 20)))
    model.add(carriage, joint=sg.Prismatic(axis=sg.X, limits=(0, 40)))
    return model


@pytest.mark.parametrize("scale", [0.05, 1, 20])
@pytest.mark.parametrize("step", [None, 13])
def test_an_arm_hits_its_base_where_geometry_says(scale, step):
    model = arm(scale, at=sg.translate(7, 8, 9) * sg.rotate((1, 2, 3), 40))
    (clash,) = sg.sweep(model, step=step)
    assert (clash.a, clash.b, clash.kind, clash.moving) == ("base", "link", "overlap", True)
    assert clash.start == {"link": pytest.approx(HIT, abs=0.02)}
    assert clash.spans == (pytest.approx((HIT, 180 - HIT), abs=0.02),)
    (there,) = sg.clashes(model.flatten(joints=clash.worst))
    assert there.volume == pytest.approx(clash.volume)
    assert there.location == pytest.approx(clash.location)


def test_a_pin_in_contact_does_not_move_the_angle():
    pin, model = sg.cylinder(diameter=8, height=4), sg.Assembly("hinge")
    wall = sg.box(200, 10, 10).moved(sg.translate(-100, 30, -3))
    link = (sg.box(50, 4, 4).moved(sg.translate(y=-2)) | sg.cylinder(diameter=14, height=4)) - pin
    model.add(sg.Part("base", wall | pin))
    model.add(sg.Part("link", link), joint=sg.Revolute(limits=(0, 60)))
    assert sg.sweep(model, step=7.5)[0].start["link"] == pytest.approx(HIT, abs=0.02)


def test_every_span_is_found_in_either_direction():
    model = arm(limits=None)
    (clash,) = sg.sweep(model, {"link": (90, 450)}, step=10)
    ends = [end for span in clash.spans for end in span]
    assert ends == pytest.approx([90, 180 - HIT, 360 + HIT, 450], abs=0.02)
    (back,) = sg.sweep(model, {"link": (180, 0)}, step=10)
    assert back.start["link"] == pytest.approx(180 - HIT, abs=0.02)


def test_the_least_gap_is_found_between_steps():
    model = arm(limits=None)
    model["base"].displacement = sg.translate(y=21)
    assert sg.sweep(model, step=10) == []
    (near,) = sg.sweep(model, "link", step=10, clearance=2)
    assert (near.kind, near.gap) == ("near", pytest.approx(51 - math.hypot(50, 2), abs=1e-4))
    assert near.start["link"] == pytest.approx(reaches(49), abs=0.01)


def test_it_says_what_the_step_can_miss():
    found = sg.sweep(arm(limits=None), step=180)
    assert (len(found), found.configurations, found.steps) == (0, 3, {"link": 180})
    assert found.travel == pytest.approx(2 * math.hypot(50, 2))
    assert "by 180°" in str(found)
    assert "up to 100.08 mm a step" in str(found)


def test_several_joints_are_tried_in_every_combination():
    model = gantry()
    assert sg.sweep(model, "x") == sg.sweep(model, "x/y") == []
    found = sg.sweep(model, step={"x": 4, "x/y": 2})
    assert found.configurations == 11 * 11
    assert found[0].start == pytest.approx({"x": 16, "x/y": 5}, abs=0.01)
    assert found[0].volume == pytest.approx(125)
    held = sg.sweep(model.flatten(joints={"x/y": 10}).select("post", "x/y"), "x", step=3)
    assert held[0].spans == (pytest.approx((15, 25), abs=0.01),)


def test_along_a_motion_of_joints_or_of_displacements():
    (clash,) = sg.sweep(arm(), motion=sg.Motion({0: {"link": 0}, 2: {"link": 100}}), step=0.1)
    assert clash.start == {"time": pytest.approx(HIT / 50, abs=1e-3)}
    lowered = sg.Motion({0: {"base": sg.IDENTITY}, 1: {"base": sg.translate(y=-30)}})
    (clash,) = sg.sweep(arm(), motion=lowered, step=0.1)
    gaps = [
        sg.distance(scene["base"], scene["link"])
        for scene in lowered.poses(arm(), [clash.start["time"] - 1e-3, clash.start["time"]])
    ]
    assert gaps[0] > 0 == gaps[1]


def test_a_keyframe_is_always_a_sample():
    jab = sg.Motion({0: {"link": 0}, 0.33: {"link": 36}, 1: {"link": 0}})
    assert sg.sweep(arm(), motion=jab, step=0.5)[0].worst == {"time": 0.33}


def test_parts_that_move_together_are_tested_once(monkeypatch):
    calls, test = [], NarrowPhase.clashes
    monkeypatch.setattr(
        NarrowPhase, "clashes", lambda *given: calls.extend(given[1]) or test(*given)
    )
    rotor, model = sg.Assembly("rotor"), sg.Assembly("model")
    rotor.add_each(sg.Part("cube", sg.box(10, 10, 10)), [sg.IDENTITY, sg.translate(9)])
    model.add(rotor, joint=sg.Revolute())
    (clash,) = sg.sweep(model)
    assert (len(calls), clash.moving, clash.spans) == (1, False, ((0, 360),))


def test_progress_only_rises_and_ends_whole():
    seen = []
    sg.sweep(arm(), step=0.1, progress=lambda done, total: seen.append(done / total))
    assert seen == sorted(seen)
    assert len(set(seen)) > 5
    assert seen[-1] == 1


def test_a_closed_loop_meets_an_obstacle():
    model = runpy.run_path(str(ROOT / "examples" / "four_bar.py"))["model"]
    scene = model.flatten(joints={"crank": 180})
    middle = scene["coupler"].solid.bounds.mean(axis=0)
    model.add(sg.Part("stone", sg.box(1, 1, 1, center=True)), at=sg.translate(*middle))
    (clash,) = sg.sweep(model, {"crank": (0, 180)}, step=20)
    assert (clash.a, clash.b) == ("coupler", "stone")
    before = model.flatten(joints={"crank": clash.start["crank"] - 0.05})
    assert 0 < sg.distance(before["coupler"], before["stone"]) < 0.05


def test_the_assertion_sweeps():
    sg.assert_fits(arm(), {"link": (0, 30)})
    with pytest.raises(AssertionError, match=r"'base' and 'link' overlap.* from link = 34\.5"):
        sg.assert_fits(arm(), "link", step=10)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"joints": "lnk"}, "did you mean 'link'"),
        ({"joints": {"link": (0, 200)}}, "outside its range"),
        ({"joints": {"link": 30}}, r"must be \(low, high\)"),
        ({"joints": []}, "no joint to sweep"),
        ({"joints": "link", "motion": sg.Motion({0: {"link": 0}})}, "not both"),
        ({"step": 0}, "step must be positive"),
        ({"step": 1e-9}, "use a longer step"),
        ({"step": {"other": 1}}, "no swept joint 'other'"),
        ({"executor": 4}, "executor must be"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(sg.SceneGraphError, match=message):
        sg.sweep(arm(), **options)


@pytest.mark.parametrize(
    ("joint", "message"), [(sg.Prismatic(), "give it a range"), (sg.Ball(), "along a motion")]
)
def test_joints_with_no_plain_range(joint, message):
    model = sg.Assembly("model")
    model.add(sg.Part("p", sg.box(1, 1, 1)), joint=joint)
    with pytest.raises(sg.SceneGraphError, match=message):
        sg.sweep(model, "p")

"""The default range of a sweep, and `free_range`."""

import math

import pytest

import scenegraph as sg
from tests.collision.test_proofs import ARM, BLOCK, PIN, blade, example, two_parts
from tests.collision.test_sweep import HIT, arm, reaches


def geared(ratio, follower=None, leader=None):
    model = sg.Assembly("drive")
    model.add(sg.Part("motor", sg.box(1, 1, 1)), sg.translate(z=50), joint=leader or sg.Revolute())
    model.add(sg.Part("arm", ARM), joint=follower or sg.Revolute())
    model.couple("arm", to="motor", ratio=ratio)
    return model


def swept(model, *joints):
    return str(sg.sweep(model, *joints)).rpartition(" from ")[2]


def test_a_geared_arm_is_swept_through_its_whole_turn():
    model = geared(1 / 4)
    model.add(sg.Part("post", blade(180)))
    (clash,) = sg.sweep(model)
    assert sum(clash.spans[0]) / 2 == pytest.approx(720, abs=0.01)


def test_two_arms_that_meet_once_in_three_turns():
    model = sg.Assembly("model")
    bar = sg.Part("bar", sg.box(52, 2, 2).moved(sg.translate(y=-1)))
    model.add(bar, name="leader", joint=sg.Revolute())
    model.add(bar, name="follower", at=sg.translate(100), joint=sg.Revolute())
    model.couple("follower", to="leader", ratio=-2 / 3, offset=300)
    found = sg.sweep(model)
    assert "0 to 1080°" in str(found)
    assert all(abs(end - 720) < 30 for span in found[0].spans for end in span)


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (geared(3), "0 to 360°"),
        (geared(0), "0 to 360°"),
        (geared(-17 / 99), "0 to 35640°"),
        (geared(1 / 4, sg.Revolute(limits=(-30, 90))), "-120 to 360°"),
        (geared(-0.123, sg.Revolute(limits=(0, 12.3))), "-100 to 0°"),
        (geared(1 / 180, sg.Prismatic(limits=(0, 10))), "0 to 1800°"),
        (geared(1 / 2, leader=sg.Revolute(limits=(10, math.inf))), "10 to 730°"),
        (geared(1, sg.Revolute(limits=(0, 50)), sg.Revolute(limits=(-90, 90))), "0 to 50°"),
        (geared(2, sg.Revolute(limits=(0, 50)), sg.Prismatic()), "0 to 25 mm"),
    ],
)
def test_the_default_range_is_a_cycle_cut_short_by_limits(model, expected):
    assert swept(model) == expected


@pytest.mark.parametrize("model", [geared(1 / 101), geared(math.pi), geared(0.1, sg.Prismatic())])
def test_with_no_cycle_a_range_is_asked_for(model):
    with pytest.raises(sg.BadValueError, match="give it a range"):
        sg.sweep(model)
    assert sg.sweep(model, {"motor": (0, 90)}).proved


def test_a_step_keeps_to_one_turn_and_warns():
    with pytest.warns(sg.SceneGraphWarning, match="a whole cycle takes 1440°"):
        assert sg.sweep(geared(1 / 4), step=10).configurations == 37


def test_a_follower_of_a_loop_lengthens_the_cycle():
    model = example("slider_crank")
    model.add(sg.Part("counter", PIN), at=sg.translate(z=50), joint=sg.Revolute())
    model.couple("counter", to="rod", ratio=1 / 3)  # the rod turns once a turn against the crank
    assert swept(model) == "0 to 1080°"


def test_a_limit_in_a_loop_cuts_the_range_short():
    model = example("slider_crank")
    model["slider"].joint = sg.Prismatic(axis=sg.X, rest=90, limits=(70, 100))
    angle = math.degrees(math.acos(20 / (2 * 70)))  # the triangle 20, 70, 70
    assert [float(end) for end in swept(model)[:-1].split(" to ")] == pytest.approx(
        [-angle, angle], abs=0.005
    )
    assert sg.free_range(model, "crank") == pytest.approx((-angle, angle), abs=0.002)


def test_a_loop_that_locks_is_an_error_in_a_sweep_and_an_end_of_the_free_range():
    model = example("four_bar")
    with pytest.raises(sg.LoopError):
        sg.sweep(model, "rocker")
    ends = [180 - math.degrees(math.acos((100**2 + 70**2 - d**2) / 14000)) for d in (140, 80)]
    assert sg.free_range(model, "rocker") == pytest.approx(ends, abs=0.001)


def test_an_arm_is_free_until_it_first_touches():
    assert sg.free_range(arm(), "link") == (0, pytest.approx(HIT, abs=0.005))
    assert sg.free_range(arm(limits=None), "link") == pytest.approx((-180 - HIT, HIT), abs=0.005)
    beyond = arm(limits=(0, 180)).flatten({"link": 170})
    assert sg.free_range(beyond, "link") == (pytest.approx(180 - HIT, abs=0.005), 180)


def test_both_ends_keep_the_clearance():
    model = arm(limits=None)
    low, high = sg.free_range(model, "link", clearance=2)
    assert (low, high) == pytest.approx((-180 - reaches(28), reaches(28)), abs=0.01)
    sg.assert_fits(model, {"link": (low, high)}, clearance=2, require_proof=True)


def test_a_key_in_a_wider_keyway():
    def sector(radius, degrees):
        profile = [(0, 0), (radius, 0), (radius, 10), (0, 10)]
        return sg.revolve(profile, degrees=2 * degrees).moved(sg.rotate(sg.Z, -degrees))

    model = two_parts(BLOCK - PIN - sector(4.6, 30), PIN | sector(4.5, 10))
    assert sg.free_range(model, "moving") == pytest.approx((-20, 20), abs=0.02)


def test_what_nothing_stops_is_free_without_end():
    assert sg.free_range(two_parts(BLOCK - PIN, PIN), "moving") == (-math.inf, math.inf)
    above = two_parts(BLOCK, PIN.moved(sg.translate(z=25)), sg.Prismatic())
    assert sg.free_range(above, "moving") == (pytest.approx(-15, abs=0.002), math.inf)


def test_parts_that_rest_on_each_other_can_part():
    resting = two_parts(BLOCK, PIN.moved(sg.translate(z=10)), sg.Prismatic(limits=(-5, 5)))
    assert sg.free_range(resting, "moving") == (pytest.approx(0, abs=0.002), 5)


def test_a_joint_that_clashes_where_it_stands_cannot_move():
    with pytest.warns(sg.SceneGraphWarning, match="cannot move from 90.*'base' and 'link'"):
        assert sg.free_range(arm().flatten({"link": 90}), "link") == (90, 90)


def test_a_free_range_never_goes_past_what_is_proved():
    with pytest.warns(sg.SceneGraphWarning, match="not proved clear"):
        low, high = sg.free_range(two_parts(blade(100.5), ARM), "moving", budget=12)
    assert -259 < low <= 0 <= high < 100


@pytest.mark.parametrize(
    ("model", "joint", "message"),
    [
        (geared(2), "arm", "follows 'motor'"),
        (geared(2), "moter", "did you mean 'motor'"),
        (geared(2), ["motor"], "joint must be"),
        (geared(math.pi), "motor", "never repeats"),
        (two_parts(BLOCK, PIN, sg.Ball()), "moving", "several values"),
    ],
)
def test_bad_requests_for_a_free_range(model, joint, message):
    with pytest.raises(sg.SceneGraphError, match=message):
        sg.free_range(model, joint)


def test_a_limited_follower_of_a_loop_is_swept_to_its_limits():
    model = example("slider_crank")
    arm = sg.Part("arm", ARM)
    model.add(arm, at=sg.translate(z=50), joint=sg.Revolute(limits=(-170, 170)))
    model.couple("arm", to="rod", ratio=-1 / 7)
    model.add(sg.Part("post", blade(100)), at=sg.translate(z=50))
    (clash,) = sg.sweep(model)
    assert model.flatten(clash.worst).joints["arm"].value == pytest.approx(100, abs=0.4)
    ends = [
        model.flatten({"crank": end}).joints["arm"].value for end in sg.free_range(model, "crank")
    ]
    assert ends == pytest.approx([-170, 99.68], abs=0.01)


def test_a_loop_that_another_joint_holds_says_so():
    with pytest.warns(sg.SceneGraphWarning, match="another of its joints posed"):
        sg.free_range(example("four_bar").flatten({"crank": 100}), "rocker")

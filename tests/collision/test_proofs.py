"""Sweeps with no step: what they prove, what they find, and what they admit to not knowing."""

import math
import runpy
import warnings

import numpy as np
import pytest

import scenegraph as sg
from tests.collision import trials
from tests.support import ROOT

PIN = sg.cylinder(diameter=8, height=10)
BLOCK = sg.box(30, 30, 10).moved(sg.translate(-15, -15))
ASKEW = sg.translate(70, -80, 90) * sg.rotate((1, 2, 3), 40)


def two_parts(still, moving, joint=None, at=sg.IDENTITY):
    model = sg.Assembly("model")
    model.add(sg.Part("still", still), at=at)
    model.add(sg.Part("moving", moving), at=at, joint=joint or sg.Revolute())
    return model


def example(name, **parameters):
    names = runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
    return names["build"](**parameters) if "build" in names else names["model"]


def opened(solid):
    """Without its first two triangles, which is too much to cap."""
    return sg.Solid.from_mesh((solid.vertices, solid.faces[2:]))


def is_proved_clear(found):
    return found.ok and found.proved and not found.unproved


ARM = sg.box(300, 2, 4).moved(sg.translate(y=-1))


def blade(degrees, radius=270):
    return sg.box(5, 1, 20).moved(sg.rotate(sg.Z, degrees) * sg.translate(radius, -0.5, -8))


# Thin things


@pytest.mark.parametrize("degrees", [0.3, 45.5, 123.456, 359.7])
def test_a_thin_blade_is_found_at_any_angle(degrees):
    found = sg.sweep(two_parts(blade(degrees), ARM))
    half = math.degrees(math.atan2(0.5, 270) + math.asin(1 / math.hypot(270, 0.5)))
    assert len(found) == 1
    assert found.proved
    assert found[0].spans_proved
    assert any(
        span == pytest.approx((max(degrees - half, 0), min(degrees + half, 360)), abs=0.006)
        for span in found[0].spans
    )


@pytest.mark.parametrize("at", [sg.IDENTITY, ASKEW])
def test_a_blade_just_beyond_reach_is_proved_clear(at):
    found = sg.sweep(two_parts(blade(77.7, math.hypot(300, 1) + 0.05), ARM, at=at))
    assert is_proved_clear(found)
    assert str(found) == "no clashes, proved\n  swept moving from 0 to 360°"


def test_a_bolt_through_a_membrane_thinner_than_the_tolerance():
    frame = sg.box(40, 40, 5, center=True) - sg.box(30, 30, 6, center=True)
    drum = frame | sg.box(32, 32, 0.009, center=True)
    bolt = sg.cylinder(diameter=3, height=2).moved(sg.translate(z=-300.77))
    (clash,) = sg.sweep(two_parts(drum, bolt, sg.Prismatic(limits=(0, 1000))))
    assert clash.spans == (pytest.approx((298.77, 300.77), abs=0.1),)


@pytest.mark.parametrize(("still", "moving"), [(True, False), (False, True), (True, True)])
def test_open_parts_are_found_and_proved(still, moving):
    def model(radius):
        parts = blade(45.5, radius), ARM.moved(sg.rotate(sg.X, 10))
        return two_parts(
            *(opened(p) if o else p for p, o in zip(parts, (still, moving), strict=True))
        )

    (clash,) = sg.sweep(model(270), budget=20_000)
    assert clash.worst["moving"] == pytest.approx(45.5, abs=0.5)
    assert is_proved_clear(sg.sweep(model(300.06)))


def test_a_foil_in_the_skin_of_a_block_is_not_proved_clear():
    foil = sg.box(2, 2, 0.004).moved(sg.translate(-200, 0, 9.993))
    assert len(sg.sweep(two_parts(BLOCK, foil, sg.Prismatic(axis=sg.X, limits=(0, 777))))) == 1


@pytest.mark.parametrize("seed", [*range(1, 6), *range(8, 15), *range(16, 24)])
def test_random_obstacles_are_never_proved_clear(seed):
    trial = trials.run(seed)
    assert "proved" not in [trial.verdict, *trial.small_verdicts]
    if trial.joint_count <= 3 or not trial.is_grazing:
        assert trial.verdict == "clash"
    assert trial.twin_verdict in ("proved", None)


# Parts that touch

CONE = sg.cone(bottom_radius=3, top_radius=9, height=10)
BALL = sg.sphere(diameter=6)
BAR = sg.box(6, 6, 200, center=True)
ROD = sg.cylinder(diameter=8, height=200, center=True)
LINK = sg.box(100, 8, 3).moved(sg.translate(-4, -4, 10))
TOUCHING = {
    "a pin in its bore": (BLOCK - PIN, PIN, sg.Revolute()),
    "a bore on its pin": (PIN, BLOCK - PIN, sg.Revolute()),
    "a link on its base": (BLOCK, LINK, sg.Revolute()),
    "an open link on its base": (BLOCK, opened(LINK), sg.Revolute()),
    "a foil on its base": (BLOCK, sg.box(50, 4, 0.005).moved(sg.translate(z=10)), sg.Revolute()),
    "a cone in its seat": (BLOCK - CONE, CONE, sg.Revolute()),
    "a square bar in its hole": (BLOCK - BAR, BAR, sg.Prismatic(limits=(-500, 500))),
    "a rod in its bore": (
        BLOCK - ROD,
        ROD.moved(sg.rotate(sg.Z, 3)),
        sg.Prismatic(limits=(-99, 99)),
    ),
    "a screw in its bore": (BLOCK - ROD, ROD, sg.Screw(lead=2, limits=(-9000, 9000))),
}


@pytest.mark.parametrize("at", [sg.IDENTITY, ASKEW], ids=["upright", "askew"])
@pytest.mark.parametrize("name", TOUCHING)
def test_parts_that_touch_are_proved_with_little_work(name, at):
    model = two_parts(*TOUCHING[name], at=at)
    scene = model.flatten()
    assert sg.distance(scene["still"], scene["moving"]) < 1e-6
    assert is_proved_clear(sg.sweep(model, budget=2000))


def test_a_ball_in_its_socket_is_proved_along_a_motion():
    model = two_parts(sg.box(10, 10, 7).moved(sg.translate(-5, -5, -5)) - BALL, BALL, sg.Ball())
    motion = sg.Motion(
        {0: {"moving": (0, 0, 0)}, 1: {"moving": (80, 0, 20)}, 2: {"moving": (0, 70, 0)}}
    )
    assert is_proved_clear(sg.sweep(model, motion=motion))


@pytest.mark.parametrize("joint", [None, sg.Cylindrical()])
def test_a_bayonet_is_proved_by_joint_or_by_displacements(joint):
    model = sg.Assembly("bayonet")
    model.add(sg.Part("socket", BLOCK - PIN))
    model.add(sg.Part("plug", PIN), joint=joint)
    keys = [(0, 30), (0, 0), (120, 0)]
    if joint is None:
        keys = [sg.translate(z=z) * sg.rotate(sg.Z, degrees) for degrees, z in keys]
    motion = sg.Motion({time: {"plug": key} for time, key in enumerate(keys)})
    assert is_proved_clear(sg.sweep(model, motion=motion, budget=2000))


def test_a_wheel_that_rolls_on_a_rail_is_proved():
    model = sg.Assembly("cart")
    model.add(sg.Part("rail", sg.box(300, 5, 10).moved(sg.translate(-50, -15))))
    model.add(sg.Assembly("body"), joint=sg.Prismatic(axis=sg.X, limits=(0, 100)))
    model.mate(sg.Part("wheel", sg.cylinder(radius=10, height=4)), to="body", joint=sg.Revolute())
    model.couple("wheel", to="body", ratio=-math.degrees(1 / 10))
    assert is_proved_clear(sg.sweep(model))


def test_a_pin_does_not_hide_a_blade_on_the_same_part():
    hub = sg.cylinder(diameter=14, height=4)
    (clash,) = sg.sweep(two_parts(PIN | blade(200.5), (ARM | hub) - PIN))
    assert clash.spans == (pytest.approx((200.18, 200.82), abs=0.01),)


def test_a_tight_pin_clashes_all_the_way_round():
    (clash,) = sg.sweep(two_parts(BLOCK - PIN, sg.cylinder(diameter=8.05, height=10)))
    assert (clash.spans, clash.spans_proved) == (((0, 360),), True)


def test_a_coarse_pin_is_unproved_but_bounded():
    coarse = sg.cylinder(diameter=8, height=10, segments=36)  # its facets are 0.015 deep
    model = two_parts(BLOCK - coarse, coarse)
    found = sg.sweep(model, budget=3000)
    (pair,) = found.unproved
    assert (found.ok, found.proved, pair.a, pair.b) == (True, False, "still", "moving")
    assert 0.015 < pair.depth < 0.2
    assert is_proved_clear(sg.sweep(model, tolerance=0.02))


# The examples


@pytest.mark.parametrize("name", ["four_bar", "slider_crank", "enclosure"])
def test_the_examples_are_proved(name):
    assert is_proved_clear(sg.sweep(example(name)))


@pytest.mark.slow
def test_the_gearbox_is_proved_through_seven_turns():
    found = sg.sweep(example("gearbox"))
    assert is_proved_clear(found)
    assert "input from 0 to 2520°" in str(found)


@pytest.mark.slow
def test_a_small_budget_is_a_warning_or_a_failure():
    gearbox = example("gearbox")
    found = sg.sweep(gearbox, budget=10)
    assert (found.ok, found.proved) == (True, False)
    assert found.configurations <= 12
    with pytest.warns(sg.SceneGraphWarning, match="not proved"):
        sg.assert_fits(gearbox, "input", budget=10)
    with pytest.raises(AssertionError, match="not proved clear"):
        sg.assert_fits(gearbox, "input", budget=10, require_proof=True)


@pytest.mark.parametrize(("gap", "fits"), [(0.05, True), (-0.05, False)])
def test_a_lid_that_barely_clears_a_shelf(gap, fits):
    model = example("enclosure")
    lid = model.flatten()["lid"]
    reach = np.hypot(*(lid.solid.vertices[:, 1:] - (54, 25)).T).max()
    model.add(sg.Part("shelf", sg.box(100, 100, 5)), at=sg.translate(-10, 0, 25 + reach + gap))
    found = sg.sweep(model)
    assert (found.ok, found.proved) == (fits, True)


# Clearance, depth and spans


@pytest.mark.parametrize(("clearance", "fits"), [(1.999, True), (2, True), (2.001, False)])
def test_with_a_clearance_the_proof_is_of_that(clearance, fits):
    wall = sg.box(20, 400, 20).moved(
        sg.rotate(sg.Z, 33.3) * sg.translate(math.hypot(300, 1) + 2, -200, -8)
    )
    found = sg.sweep(two_parts(wall, ARM), clearance=clearance)
    assert (found.ok, found.proved) == (fits, True)
    assert fits or found[0].gap == pytest.approx(2, abs=1e-4)


@pytest.mark.parametrize("budget", [1, 5])
def test_the_depth_of_an_unproved_pair_bounds_the_true_one(budget):
    post = sg.box(5, 3, 20).moved(sg.rotate(sg.Z, 101) * sg.translate(298.5, -1.5, -8))
    model = two_parts(post, ARM)
    (pair,) = sg.sweep(model, budget=budget).unproved
    assert pair.depth >= sg.clashes(model.flatten({"moving": 101}))[0].depth > 1.3


def test_spans_cover_no_clear_pose_and_leave_none_out():
    angles = [45, 46, 46.8, 200]
    model = two_parts(sg.union(map(blade, angles)), ARM)
    (clash,) = sg.sweep(model)
    assert [np.mean(span) for span in clash.spans] == pytest.approx(angles, abs=0.005)
    (back,) = sg.sweep(model, {"moving": (360, 0)})
    assert np.ravel(back.spans)[::-1] == pytest.approx(np.ravel(clash.spans), abs=0.01)
    assert back.start["moving"] == back.spans[0][0]


def test_spans_that_the_budget_did_not_settle_say_so():
    found = sg.sweep(two_parts(blade(180) | blade(77.5), ARM), budget=1)
    assert (found.proved, found[0].spans_proved) == (True, False)
    assert "rest on samples" in str(found)


def test_near_misses_have_true_spans_too():
    model = two_parts(blade(45, 301) | blade(46, 301), ARM)
    (near,) = sg.sweep(model, clearance=1.05)
    assert (near.kind, near.spans_proved) == ("near", True)
    assert [np.mean(span) for span in near.spans] == pytest.approx([45, 46], abs=0.01)


def test_several_joints_give_a_start_at_the_edge_of_the_clash():
    model = sg.Assembly("gantry")
    model.add(sg.Part("post", sg.box(0.1, 0.1, 5)), at=sg.translate(203.3, 107.7))
    model.add(sg.Assembly("x"), joint=sg.Prismatic(axis=sg.X, limits=(0, 400)))
    model.mate(
        sg.Part("y", sg.box(1, 1, 5)), to="x", joint=sg.Prismatic(axis=sg.Y, limits=(0, 200))
    )
    (clash,) = sg.sweep(model)
    assert 202.3 < clash.start["x"] < 203.4
    assert clash.start["y"] == pytest.approx(106.7, abs=0.002)
    assert (clash.volume, clash.spans) == (pytest.approx(0.05), ())


# What is not proved


def test_a_step_proves_nothing():
    model = two_parts(blade(45.5), ARM)
    found = sg.sweep(model, step=1)
    assert (found.ok, found.proved, found.configurations) == (True, False, 361)
    assert found.unproved == (sg.Unproved("still", "moving", math.inf),)
    with warnings.catch_warnings(action="error"):
        sg.assert_fits(model, "moving", step=1)
    with pytest.raises(AssertionError):
        sg.assert_fits(model, "moving", step=1, require_proof=True)


def test_a_skipped_input_or_an_unchecked_part_is_no_proof():
    model = two_parts(BLOCK, LINK)
    model.add(sg.Part("knob", BALL), at=sg.translate(z=99), joint=sg.Ball())
    with pytest.warns(sg.SceneGraphWarning, match="not swept"):
        found = sg.sweep(model)
    assert (found.ok, found.proved, found.unproved) == (True, False, ())
    assert sg.sweep(model, "moving").proved

    model.add(sg.Assembly("lost", tags={"missing-geometry"}))
    with pytest.warns(sg.SceneGraphWarning, match="missing"):
        assert not sg.sweep(model, "moving").proved


def parallelogram():
    """Its links lie in one line twice a turn, where it could go on either of two ways."""
    model = sg.Assembly("parallelogram")
    for name, length, z in ("crank", 30, 0), ("coupler", 100, 4), ("rocker", 30, 8):
        link = sg.Part(
            name,
            sg.box(length, 4, 4).moved(sg.translate(z=z)),
            frames={"end": sg.translate(length)},
        )
        if name == "coupler":
            model.mate(link, to="crank:end", joint=sg.Revolute(rest=-50))
        else:
            model.add(link, at=sg.translate(100 * (name == "rocker")), joint=sg.Revolute(rest=50))
    model.close_loop("coupler:end", to="rocker:end", name="pin", joint=sg.Revolute())
    return model


@pytest.mark.slow
def test_a_dead_centre_is_unproved_unless_layers_settle_it():
    model = parallelogram()
    assert is_proved_clear(sg.sweep(model, {"crank": (100, 250)}))
    model.add(sg.Part("post", sg.box(4, 4, 4)), at=sg.translate(-10, 70, 4))
    assert is_proved_clear(sg.sweep(model, {"crank": (10, 170)}))
    (pair,) = sg.sweep(model, {"crank": (100, 250)}).unproved
    assert (pair.a, pair.b) == ("coupler", "post")


@pytest.mark.parametrize("step", [None, 0.1])
def test_adjacent_does_not_hide_what_a_motion_moves(step):
    cube, drawer = sg.Part("cube", sg.box(10, 10, 10)), sg.Assembly("drawer")
    drawer.add_each(cube, [sg.IDENTITY, sg.translate(z=9)])  # these two stay fixed together
    model = sg.Assembly("model")
    model.add(cube, name="wall", at=sg.translate(z=-5))
    model.add(drawer, at=sg.translate(30))
    motion = sg.Motion({0: {"drawer": sg.translate(30)}, 1: {"drawer": sg.translate(-30)}})
    (clash,) = sg.sweep(model, motion=motion, allow="@adjacent", step=step)
    assert (clash.a, clash.b) == ("wall", "drawer/cube")


def test_progress_rises_to_the_whole():
    seen = []
    sg.sweep(two_parts(blade(45.5), ARM), progress=lambda done, total: seen.append(done / total))
    assert seen == sorted(seen)
    assert (len(seen) > 4, seen[-1]) == (True, 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budget": 0}, "budget must be 1 or more"),
        ({"budget": "much"}, "whole number"),
        ({"budget": 9, "step": 1}, "give one of them"),
    ],
)
def test_bad_budgets(options, message):
    with pytest.raises(sg.SceneGraphError, match=message):
        sg.sweep(two_parts(BLOCK, LINK), **options)


@pytest.mark.parametrize(("tolerance", "thickness"), [(0.01, 0.002), (0.5, 0.1)])
def test_parts_thinner_than_the_tolerance_have_all_their_spans(tolerance, thickness):
    places = [10, 23.3, 41.7, 77.1]
    comb = sg.union(sg.box(thickness, 5, 5).moved(sg.translate(x)) for x in places)
    leaf = sg.box(thickness, 3, 3).moved(sg.translate(0, 1, 1))
    model = two_parts(comb, leaf, sg.Prismatic(axis=sg.X, limits=(0, 100)))
    assert all(sg.clashes(model.flatten({"moving": x}), tolerance=tolerance) for x in places)
    (clash,) = sg.sweep(model, tolerance=tolerance)
    assert [np.mean(span) for span in clash.spans] == pytest.approx(places, abs=0.01)


def test_requiring_a_proof_of_one_pose_warns():
    with pytest.warns(sg.SceneGraphWarning, match="only one pose"):
        sg.assert_fits(two_parts(blade(90), ARM), require_proof=True)

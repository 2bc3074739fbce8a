"""Mates whose ends are holes, shafts and planes."""

import copy

import numpy as np
import pytest

import scenegraph as sg


def rod(diameter, low, high, x=0, y=0):
    return sg.cylinder(diameter=diameter, height=high - low).moved(sg.translate(x, y, low))


def bar(name, *centers, pose=sg.IDENTITY):
    """50 × 50 × 4, with a Ø4 hole at each centre."""
    return sg.Part(
        name, (sg.box(50, 50, 4) - sg.union(rod(4, 0, 4, *c) for c in centers)).moved(pose)
    )


@pytest.fixture
def model():
    model = sg.Assembly("model")
    model.add(bar("base", (10, 10), (10, 40)), sg.translate(1, 2, 3) * sg.rotate((1, 2, 3), 40))
    return model


def upper_holes(model):
    return sg.holes(model, on="base", facing=model.world("base").r.apply(sg.Z))


def in_base(model, feature):
    return model.world(feature, relative_to="base")


def test_two_features_face_each_other_unless_flipped(model):
    pin = sg.Part("pin", rod(8, 0, 2) | rod(4, 2, 5))
    [shank], hole = sg.shafts(pin, diameter=4), upper_holes(model)[0]
    model.mate(pin, shank, to=hole)
    model.mate(pin, shank, to=hole, flip=True, offset=sg.translate(z=9), name="up")
    mouth = in_base(model, hole).u
    assert model.world("pin", relative_to="base").apply((0, 0, 5)) == pytest.approx((*mouth[:2], 1))
    assert model.world("up", relative_to="base").apply((0, 0, 5)) == pytest.approx((*mouth[:2], 16))
    assert sg.clashes(model).ok


def test_a_feature_against_a_frame_acts_as_its_frame(model):
    hole = upper_holes(model)[0]
    model.mate(sg.hardware.screw("M3", 4), to=hole, name="screw")
    assert model.world("screw").is_close(hole.frame)
    lid = bar("lid", (25, 25))
    model.mate(lid, sg.holes(lid)[0], to="screw:top")
    assert model.world(sg.holes(lid)[0]).is_close(model.world("screw:top"))


@pytest.mark.parametrize("flip", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_a_second_pair_fixes_the_turn(model, seed, flip):
    random = np.random.default_rng(seed)
    pose = sg.Displacement(
        random.normal(size=3), sg.Quaternion(*random.normal(size=4)).normalized()
    )
    lid = bar("lid", (5, 5), (23, 29), pose=pose)
    feet, posts = sg.holes(lid, facing=pose.r.apply(-sg.Z)), upper_holes(model)
    model.mate(lid, feet, to=posts, flip=flip)
    for foot, post in zip(feet, posts, strict=True):
        assert model.world(foot).u == pytest.approx(post.frame.u, abs=1e-7)
    assert sg.clashes(model).ok != flip


def test_pairs_that_are_not_equally_far_apart_are_refused_with_both_distances(model):
    lid = bar("lid", (10, 10), (41, 10))
    with pytest.raises(sg.BadValueError, match=r"31 mm apart.* 30 mm apart"):
        model.mate(lid, sg.holes(lid, facing=-sg.Z), to=upper_holes(model))
    assert "lid" not in model


def test_a_shaft_that_is_too_thick_is_refused_with_both_diameters(model):
    pin = sg.Part("pin", rod(5, 0, 9))
    with pytest.raises(sg.BadValueError, match=r"Ø5 shaft.* Ø4 hole"):
        model.mate(pin, sg.shafts(pin)[0], to=upper_holes(model)[0])


def test_a_second_pair_of_planes_fixes_the_turn():
    base, lid = bar("base", (25, 25)), bar("lid", (25, 25))
    model = sg.Assembly("model")
    model.add(base)
    own = [sg.holes(lid, facing=-sg.Z)[0], sg.planes(lid, facing=sg.X)[0]]
    model.mate(lid, own, to=[sg.holes(base)[0], sg.planes(base, facing=sg.Y)[0]])
    assert model.world("lid").is_close(sg.translate(0, 50, 4) * sg.rotate(sg.Z, -90))


@pytest.mark.parametrize("way", [1, -1])
def test_planes_and_axes_together_seat_a_part_and_its_joint_turns_about_the_axis(way):
    base, pin = (
        bar("base", (10, 10)),
        sg.Part("pin", rod(9, 0, 2, x=1) | rod(6, 2, 3) | rod(4, 3, 6)),
    )
    model = sg.Assembly("model")
    model.add(base)
    own = [sg.planes(pin, facing=sg.Z)[0], sg.shafts(pin, diameter=4)[0]]
    target = [sg.planes(base, facing=sg.Z)[0], sg.holes(base)[0]]
    model.mate(pin, own[::way], to=target[::way], joint=sg.Revolute())
    for angle in 0, 77:
        assert model.flatten({"pin": angle})["pin"].world.apply((0, 0, 2)) == pytest.approx(
            (10, 10, 4)
        )


def test_mates_by_features_survive_an_archive_a_copy_and_a_move(model, tmp_path):
    link = bar("link", (5, 5))
    model.mate(link, sg.holes(link, facing=-sg.Z)[0], to=upper_holes(model)[1], joint=sg.Revolute())
    sg.save(model, tmp_path / "model.sgz")
    expected = model.flatten({"link": 30})["link"].relative_to("base")
    for other in sg.load(tmp_path / "model.sgz"), copy.deepcopy(model):
        other["base"].displacement = sg.translate(500)
        assert other.flatten({"link": 30})["link"].relative_to("base").is_close(expected)
        assert other.world(sg.holes(link, facing=-sg.Z)[0]).u.z == pytest.approx(4)


def test_a_loop_is_closed_by_holes():
    def link(name, length):
        outline = sg.slot(length=length + 8, width=8).moved(sg.translate(length / 2))
        return sg.Part(name, sg.extrude(outline, 2) - rod(3, 0, 2) - rod(3, 0, 2, length))

    ground, left, right = link("ground", 30), link("left", 40), link("right", 50)
    model = sg.Assembly("triangle")
    model.add(ground)
    for part, pivot, lift in zip((left, right), sg.holes(ground), (0, 2), strict=True):
        own = sg.holes(part, facing=-sg.Z)[0]
        model.mate(part, own, to=pivot, offset=sg.translate(z=lift), joint=sg.Revolute(rest=100))
    model.close_loop(sg.holes(right, facing=-sg.Z)[1], to=sg.holes(left)[1], joint=sg.Revolute())
    assert model.world(sg.holes(left)[1]).u == pytest.approx((0, 40, 4), abs=1e-6)
    [loop] = model.loops
    assert (loop.frame, loop.frame_offset.u, loop.offset.u) == ("right", (50, 0, 0), (40, 0, 2))


def test_a_feature_of_a_posed_scene_is_where_it_is_on_its_part(model):
    model["base"].joint = sg.Revolute()
    [hole, _] = sg.holes(model.flatten({"base": 90}), near=(0, 0, 1000))
    assert in_base(model, hole).u[::2] == pytest.approx((10, 4))


def test_a_feature_of_another_part_is_refused(model):
    other = bar("other", (20, 20))
    with pytest.raises(sg.BadValueError, match="not on 'model'"):
        model.mate(other, to=sg.holes(other)[0])
    with pytest.raises(sg.BadValueError, match="not on 'other'"):
        model.mate(other, upper_holes(model)[0], to="base")


def test_a_feature_of_a_part_that_is_placed_twice_is_refused(model):
    base = model["base"].definition
    model.add(base)
    with pytest.raises(sg.BadValueError, match="'base', 'base_2'"):
        model.mate(sg.hardware.nut("M3"), to=sg.holes(base)[0])


def test_ends_that_do_not_pair_up_are_refused(model):
    lid = bar("lid", (10, 10), (10, 40), (40, 40))
    holes, [top] = sg.holes(lid), sg.planes(lid, facing=sg.Z)
    for own, message in [
        (holes, "got 3 features"),
        (holes[0], "got 1 and 2"),
        (sg.holes(lid, diameter=9), "no hole has a diameter"),
        ([holes[0], holes[0]], "0 mm apart"),
        ([holes[0], top], "only with a plane"),
        ([holes[0], sg.planes(lid, facing=sg.X)[0]], "90°"),
        (["a", "b"], "one or two features"),
    ]:
        with pytest.raises(sg.SceneGraphError, match=message):
            model.mate(lid, own, to=upper_holes(model))


def drilled(diameter, segments=None):
    bore = sg.cylinder(diameter=diameter, height=20, segments=segments)
    return sg.Part("block", sg.box(20, 20, 20).moved(sg.translate(-10, -10)) - bore)


def mate_shaft_and_hole(part, diameter, block, shaft_is_fixed):
    ends = [(part, sg.shafts(part, diameter=diameter)[0]), (block, sg.holes(block)[0])]
    (fixed, target), (moving, own) = ends if shaft_is_fixed else ends[::-1]
    model = sg.Assembly("model")
    model.add(fixed)
    model.mate(moving, own, to=target)
    return model


@pytest.mark.parametrize("shaft_is_fixed", [False, True])
def test_a_thread_enters_a_hole_of_tap_size_and_no_less(shaft_is_fixed):
    screw = sg.hardware.screw("M3", 10)
    assert sg.clashes(mate_shaft_and_hole(screw, 3, drilled(2.5), shaft_is_fixed)).ok
    for diameter, hole in (3, 2), (5.5, 3.4):  # its shank, and its head
        with pytest.raises(sg.BadValueError, match="too thick"):
            mate_shaft_and_hole(screw, diameter, drilled(hole), shaft_is_fixed)


def test_a_round_shaft_must_pass_between_the_flats_of_a_hexagon():
    with pytest.raises(sg.BadValueError, match=r"too thick.* room for Ø5.196"):
        mate_shaft_and_hole(sg.hardware.dowel(6, 12), 6, drilled(6, segments=6), False)
    mate_shaft_and_hole(sg.hardware.dowel(5, 12), 5, drilled(6, segments=6), False)

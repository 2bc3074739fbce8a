"""`fasten`, and the rule that a thread may bite its hole."""

import math

import pytest

import scenegraph as sg

pytestmark = pytest.mark.filterwarnings("error::scenegraph.SceneGraphWarning")

screw, hole = sg.hardware.screw, sg.hardware.hole


def rod(diameter, low, high, x=0, segments=None):
    cylinder = sg.cylinder(diameter=diameter, height=high - low, segments=segments)
    return cylinder.moved(sg.translate(x, 0, low))


def stack(lid_cut, base_cut, *, lid=4, base=4, gap=0):
    """A lid above z = 0, on a base that is a gap below that."""

    def plate(low, high):
        return sg.box(60, 20, high - low).moved(sg.translate(-30, -10, low))

    model = sg.Assembly("stack")
    model.add(sg.Part("base", plate(-gap - base, -gap) - base_cut))
    model.mate(sg.Part("lid", plate(0, lid) - lid_cut), to="base")
    return model


def bolted(**sizes):
    cuts = rod(3.4, -99, 99, -15) | rod(3.4, -99, 99, 15)
    return stack(cuts, cuts, **sizes)


def tapped(depth, *, diameter=2.5, x=0, base=12):
    return stack(rod(3.4, 0, 4), rod(diameter, -depth, 0, x), base=base)


def mouths(model):
    return sg.holes(model, on="lid", facing=sg.Z)


def numbers(nodes):
    return [node.definition.part_number.partition("-")[2] for node in nodes]


def heights(model, pattern):
    return model.flatten().select(pattern).bounds[:, 2]


def test_two_plates_take_the_shortest_screw_that_passes_its_nut():
    model = bolted()
    assert numbers(model.fasten(mouths(model), "M3", nut=True)) == ["M3x12"] * 2
    assert sg.clashes(model).ok
    assert heights(model, "nut*") == pytest.approx([-6.4, -4])
    rows = {row.name: row.quantity for row in sg.bom(model)}
    assert rows == {"base": 1, "lid": 1, "screw_M3x12": 2, "nut_M3": 2}


def test_washers_go_under_the_head_and_the_nut():
    model = bolted()
    assert numbers(model.fasten(mouths(model)[0], "M3", nut=True, washer=True)) == ["M3x16"]
    assert heights(model, "screw*") == pytest.approx([-11.5, 7.5])
    assert heights(model, "washer*") == pytest.approx([-4.5, 4.5])
    assert heights(model, "nut*") == pytest.approx([-6.9, -4.5])
    assert sg.clashes(model).ok


def test_the_screw_moves_with_the_lid_and_the_nut_with_the_base(tmp_path):
    model = bolted()
    model.fasten(mouths(model)[0], "M3", nut=True)
    sg.save(model, tmp_path / "model.sgz")
    model = sg.load(tmp_path / "model.sgz")
    model["lid"].joint = sg.Prismatic()
    scene = model.flatten({"lid": 10})
    assert (scene["screw_M3x12"].world.u.z, scene["nut_M3"].world.u.z) == pytest.approx((14, -4))


def test_a_screw_crosses_a_gap_to_the_second_part():
    model = bolted(gap=10)
    with pytest.warns(sg.SceneGraphWarning, match="10 mm between 'lid' and 'base' is empty"):
        assert numbers(model.fasten(mouths(model)[0], "M3", nut=True)) == ["M3x25"]
    assert heights(model, "nut*") == pytest.approx([-16.4, -14])


def test_a_head_sinks_into_a_counterbore_and_a_nut_turns_to_its_trap():
    trap = rod(6.6, -8, -5, segments=6).moved(sg.rotate(sg.Z, 17))
    model = stack(rod(3.4, 0, 8) | rod(6.5, 5, 8), rod(3.4, -8, 0) | trap, lid=8, base=8)
    assert numbers(model.fasten(mouths(model), "M3", nut=True)) == ["M3x16"]
    assert heights(model, "screw*") == pytest.approx([-11, 8])
    assert heights(model, "nut*") == pytest.approx([-7.4, -5])
    assert sg.clashes(model).ok


def test_a_nut_slides_into_a_slot_and_a_hex_head_sits_in_its_pocket():
    slot = sg.box(40, 5.7, 2.6).moved(sg.rotate(sg.Z, 50) * sg.translate(-3.4, -2.85, -6))
    pocket = rod(6.6, 5, 8, segments=6).moved(sg.rotate(sg.Z, 41))
    model = stack(rod(3.4, 0, 8) | pocket, rod(3.4, -12, 0) | slot, lid=8, base=12)
    assert numbers(model.fasten(mouths(model)[0], "M3", head="hex", nut=True)) == ["M3x12"]
    assert heights(model, "nut*") == pytest.approx([-5.8, -3.4])
    assert sg.clashes(model).ok


def test_a_countersunk_head_is_flush():
    model = stack(
        hole("M3", 4, countersink=True).moved(sg.translate(z=4)), rod(2.5, -9, 0), base=12
    )
    assert numbers(model.fasten(mouths(model), "M3", head="countersunk")) == ["M3x10"]
    assert heights(model, "screw*") == pytest.approx([-6, 4])
    assert sg.clashes(model).ok


@pytest.mark.parametrize("head", ["socket", "button", "hex"])
def test_a_tapped_hole_takes_one_and_a_half_diameters(head):
    model = tapped(8)
    assert numbers(model.fasten(mouths(model), "M3", head=head))[0].endswith("M3x10")
    assert sg.clashes(model).ok


def test_a_thin_tapped_plate_is_passed_through():
    model = tapped(2, base=2)
    assert numbers(model.fasten(mouths(model), "M3")) == ["M3x6"]


def test_a_shallow_hole_gets_the_longest_screw_that_does_not_bottom_out():
    model = tapped(4.5)
    with pytest.warns(sg.SceneGraphWarning, match="only 4 mm of thread"):
        assert numbers(model.fasten(mouths(model), "M3")) == ["M3x8"]
    assert sg.clashes(model).ok


def test_a_screw_goes_into_an_insert():
    model = tapped(8, diameter=4)
    model.mate(sg.hardware.insert("M3"), to=sg.holes(model, on="base")[0])
    assert numbers(model.fasten(mouths(model), "M3")) == ["M3x10"]
    assert sg.clashes(model).ok


def test_a_length_can_be_given_where_nothing_in_the_model_holds_the_screw():
    model = bolted()
    assert numbers(model.fasten(mouths(model), "M3", length=14)) == ["M3x14"] * 2


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (lambda: tapped(8, x=0.3), {}, "do not line up.* 0.3 mm off"),
        (lambda: tapped(12, diameter=3.4, x=0.5), {"nut": True}, "do not line up.* 0.5 mm off"),
        (lambda: tapped(12, diameter=3.4, x=7), {"nut": True}, "do not line up.* 7 mm off"),
        (lambda: stack(rod(3.4, 0, 4), sg.Solid()), {"nut": True}, "'base' is in its way"),
        (lambda: tapped(8, diameter=2), {}, "Ø2, and it needs at least Ø2.5"),
        (lambda: tapped(12), {"nut": True}, "Ø2.5, and it needs at least Ø3"),
        (lambda: tapped(2), {}, "would bottom out in 'base'"),
        (lambda: tapped(8), {"length": 16}, "M3 × 16 would bottom out"),
        (lambda: tapped(8), {"head": "countersunk"}, "needs a countersink"),
        (bolted, {}, "nothing would hold it"),
        (bolted, {"nut": True, "length": 6}, "would not reach its nut"),
        (lambda: stack(rod(9, 0, 4), rod(2.5, -4, 0)), {}, "fall through"),
        (lambda: stack(rod(3.4, 0, 9) | rod(5, 4, 9), rod(2.5, -4, 0), lid=9), {}, "no room"),
    ],
)
def test_what_cannot_be_fastened_is_refused_and_nothing_is_added(model, options, message):
    model = model()
    with pytest.raises(sg.BadValueError, match=message):
        model.fasten(mouths(model), "M3", **options)
    assert len(model) == 2


def test_a_mouth_that_another_part_covers_is_refused():
    model = bolted()
    with pytest.raises(sg.BadValueError, match="'lid' leaves no room for its head"):
        model.fasten(sg.holes(model), "M3", nut=True)


def test_both_ends_of_one_hole_are_refused():
    model = bolted()
    both = mouths(model) + sg.holes(model, on="base", facing=-sg.Z)
    with pytest.raises(sg.BadValueError, match="goes through there already"):
        model.fasten(both, "M3", nut=True)


def test_no_holes_and_an_unknown_size_are_refused():
    model = bolted()
    with pytest.raises(sg.BadValueError, match="no hole has a diameter"):
        model.fasten(sg.holes(model, diameter=9), "M3")
    with pytest.raises(sg.UnknownNameError, match=r"M2.5"):
        model.fasten(mouths(model), "M7")


def with_screw(model, part=None):
    model.add(part or screw("M3", 10), sg.translate(z=4), name="screw")
    return model


@pytest.mark.parametrize("diameter", [2.5, 2.8, 3])
def test_a_thread_in_a_hole_of_tap_size_or_more_is_no_clash(diameter):
    assert sg.clashes(with_screw(tapped(8, diameter=diameter))).ok


@pytest.mark.parametrize(
    "model",
    [
        lambda: tapped(4),
        lambda: tapped(5.9),
        lambda: tapped(8, diameter=2.4),
        lambda: tapped(8, x=0.1),
        lambda: tapped(8, diameter=3.4, x=0.3),
        lambda: stack(
            rod(3.4, 0, 4), sg.box(30, 20, 12).moved(sg.translate(-28.7, -10, -12)), base=12
        ),
        lambda: stack(rod(3.4, 0, 4), rod(2.5, -3, 0) | rod(2.2, -9, 0), base=12),
        lambda: stack(rod(2.5, 0, 9), rod(2.5, -9, 0), lid=5, base=12),
    ],
    ids=[
        "bottoms out",
        "only just",
        "too small",
        "off centre",
        "off a clearance hole",
        "grazes a wall",
        "narrows",
        "the head hits",
    ],
)
def test_any_other_overlap_of_a_screw_is_a_clash(model):
    [clash] = sg.clashes(with_screw(model()))
    assert clash.b == "screw"


def test_a_screw_that_bottoms_out_is_located_at_its_tip():
    [clash] = sg.clashes(with_screw(tapped(4)))
    assert clash.location == pytest.approx((0, 0, -5), abs=0.3)


def test_a_part_that_only_borrows_a_screws_solid_has_no_thread():
    model = with_screw(tapped(8), sg.Part("pin", screw("M3", 10).solid))
    model.add(screw("M3", 10), sg.translate(z=50))
    assert len(sg.clashes(model)) == 1


def test_a_screwed_assembly_is_proved_through_a_sweep_and_after_an_archive(tmp_path):
    inner = with_screw(tapped(8))
    model = sg.Assembly("model")
    model.add(inner, joint=sg.Revolute())
    model.add(sg.Part("floor", sg.box(9, 9, 1)), sg.translate(z=-14))
    sg.save(model, tmp_path / "model.sgz")
    found = sg.sweep(sg.load(tmp_path / "model.sgz"), "stack")
    assert found.ok
    assert found.proved


def test_a_screw_that_is_driven_in_is_found_to_bottom_out():
    model = with_screw(tapped(4))
    model["screw"].joint = sg.Prismatic(limits=(0, 4), rest=4)
    [clash] = sg.sweep(model, "screw", step=0.5)
    assert (clash.a, clash.b) == ("base", "screw")
    assert sg.sweep(model, {"screw": (2.5, 4)}, step=0.5).ok


def test_a_mirrored_assembly_keeps_its_screws_and_still_fits():
    model = stack(
        rod(3.4, 0, 4, x=9) | rod(1, 2, 4).moved(sg.translate(y=5)), rod(2.5, -8, 0, x=9), base=12
    )
    model.fasten(sg.holes(model, diameter=3.4), "M3")
    other_hand = model.mirrored(sg.X)
    assert other_hand["screw_M3x10"].definition is model["screw_M3x10"].definition
    assert other_hand.world("screw_M3x10").u == pytest.approx((-9, 0, 4))
    assert sg.clashes(other_hand).ok


def block(x, y, z):
    """A box between three pairs of bounds."""
    lows = x[0], y[0], z[0]
    return sg.box(*(high - low for low, high in (x, y, z))).moved(sg.translate(*lows))


def plate(name, low, high, diameter=3.4):
    return sg.Part(name, block((-30, 30), (-10, 10), (low, high)) - rod(diameter, low, high))


def assembly_of(*parts):
    model = sg.Assembly("model")
    for part in parts:
        model.add(part)
    return model


def top_mouth(model):
    return sg.holes(model, on="lid", facing=sg.Z, near=(0, 0, 99))[0]


def with_bought(part, z):
    model = assembly_of(plate("lid", 0, 4))
    model.add(part, sg.translate(z=z), name="bought")
    return model


@pytest.mark.parametrize("diameter", [2.5, 3.4, 20])
def test_a_rib_that_stands_in_a_hole_is_no_thread(diameter):
    cut = rod(diameter, -9, 0) - block((1.15, 20), (-0.5, 0.5), (-5, -1))
    [clash] = sg.clashes(with_screw(stack(rod(3.4, 0, 4), cut, base=12)))
    assert (clash.a, clash.b) == ("base", "screw")


@pytest.mark.parametrize(("kind", "z"), [("insert", 0), ("nut", -3), ("washer", -3)])
def test_a_standard_ring_takes_no_screw_of_the_next_size(kind, z, tmp_path):
    model = with_screw(with_bought(getattr(sg.hardware, kind)("M2.5"), z))
    sg.save(model, tmp_path / "model.sgz")
    assert len(sg.clashes(model)) == len(sg.clashes(sg.load(tmp_path / "model.sgz"))) == 1


def test_a_bearing_is_not_tapped():
    model = assembly_of(sg.hardware.bearing("625"), screw("M6", 10))
    assert len(sg.clashes(model)) == 1


def test_a_hole_need_be_on_the_axis_only_where_the_screw_is():
    model = assembly_of(plate("base", -100, 0, 2.5))
    model.add(screw("M3", 10), sg.translate(z=1) * sg.rotate(sg.X, 0.1))
    assert sg.clashes(model).ok


def test_a_set_screw_goes_through_the_curved_wall_of_a_collar():
    collar = (rod(16, -5, 5) - rod(5, -5, 5)).moved(sg.rotate(sg.X, 90)) - rod(3.3, 0, 9)
    model = assembly_of(sg.Part("collar", collar))
    model.add(screw("M4", 10), sg.translate(z=10))
    assert sg.clashes(model).ok


def test_a_tapped_hole_in_the_wall_of_a_tube_does_not_bottom_out():
    tube = (rod(20, -9, 9) - rod(16, -9, 9)).moved(sg.translate(z=-10) * sg.rotate(sg.X, 90))
    model = assembly_of(plate("lid", 0, 4), sg.Part("tube", tube - rod(2.5, -5, 1)))
    assert numbers(model.fasten(mouths(model), "M3")) == ["M3x8"]
    assert sg.clashes(model).ok


def test_the_facets_of_a_coarse_clearance_hole_do_not_stop_a_screw():
    cut = rod(3.1, -9, 9, segments=10)
    model = stack(cut, cut)
    assert numbers(model.fasten(mouths(model), "M3", nut=True)) == ["M3x12"]
    assert sg.clashes(model).ok


def test_a_bolt_goes_through_both_ears_of_a_clevis():
    clevis = plate("lid", -14, 4).solid - block((-20, 30), (-10, 10), (-10, 0))
    link = block((-9, 9), (-9, 9), (-6, -4)) - rod(3.4, -6, -4)
    model = assembly_of(sg.Part("lid", clevis), sg.Part("link", link))
    assert numbers(model.fasten(top_mouth(model), "M3", nut=True)) == ["M3x25"]
    assert heights(model, "nut*") == pytest.approx([-16.4, -14])


@pytest.mark.parametrize(("drilled_to", "seat"), [(-20, -20), (-2, -2)])
def test_a_nut_is_inside_a_tube_only_if_the_far_wall_has_no_hole(drilled_to, seat):
    cut = rod(3.4, drilled_to, 0) | block((-30, 30), (-8, 8), (-18, -2))
    model = stack(rod(3.4, 0, 4), cut, base=20)
    model.fasten(mouths(model), "M3", nut=True)
    assert heights(model, "nut*") == pytest.approx([seat - 2.4, seat])


SIDE_TRAP = block((-3.4, 30), (-2.85, 2.85), (-6, -3.4))


def test_a_nut_goes_into_a_trap_in_the_part_under_the_head():
    model = assembly_of(sg.Part("lid", plate("lid", -16, 4).solid - SIDE_TRAP))
    assert numbers(model.fasten(top_mouth(model), "M3", nut=True)) == ["M3x12"]
    assert heights(model, "nut*") == pytest.approx([-5.8, -3.4])
    assert sg.clashes(model).ok


def test_a_blind_hole_behind_a_nut_gets_a_screw_that_only_just_passes_it():
    model = stack(rod(3.4, 0, 4), rod(3.4, -7, 0) | SIDE_TRAP, base=20)
    with pytest.warns(sg.SceneGraphWarning, match="only 2.6 mm of thread enters its nut"):
        assert numbers(model.fasten(mouths(model), "M3", nut=True)) == ["M3x10"]
    assert sg.clashes(model).ok


def test_a_nut_is_not_perched_on_the_end_of_a_wall_beside_its_hole():
    model = stack(rod(3.4, 0, 4), rod(3.4, -4, 0) | block((-30, 2), (-10, 10), (-30, -4)), base=30)
    with pytest.raises(sg.BadValueError, match="'base' leaves no room for its nut"):
        model.fasten(mouths(model), "M3", nut=True)


def test_holes_of_the_nominal_diameter_are_passed_on_the_way_to_a_tapped_one():
    model = assembly_of(plate("lid", 0, 4, 3), plate("mid", -6, 0, 3), plate("base", -16, -6, 2.5))
    assert numbers(model.fasten(mouths(model), "M3")) == ["M3x16"]


def test_a_far_part_that_is_in_line_is_warned_of_unless_a_length_is_given():
    def model():
        return assembly_of(plate("lid", 0, 4), plate("far", -104, -100, 2.5))

    with pytest.warns(sg.SceneGraphWarning, match="gap of 100 mm is crossed to reach 'far'"):
        assert numbers(model().fasten(mouths(model()), "M3")) == ["M3x110"]
    for length in 10, 110:
        assert numbers(model().fasten(mouths(model()), "M3", length=length)) == [f"M3x{length}"]


def test_a_length_that_holds_too_little_is_warned_of_and_one_that_holds_nothing_is_refused():
    model = tapped(8)
    for length in 3, 4:
        with pytest.raises(sg.BadValueError, match=r"would not reach 'base'.* 8.5 mm"):
            model.fasten(mouths(model), "M3", length=length)
    with pytest.warns(sg.SceneGraphWarning, match="only 1 mm of thread enters 'base'"):
        model.fasten(mouths(model), "M3", length=5)
    model = bolted()
    with pytest.raises(sg.BadValueError, match="would not reach its nut on 'base'"):
        model.fasten(mouths(model), "M3", nut=True, length=8)


@pytest.mark.parametrize(
    ("part", "z", "nut", "message"),
    [
        (sg.hardware.nut("M2.5"), -2, False, "Ø2.5, and it needs at least Ø3"),
        (sg.hardware.insert("M2.5"), 0, False, "Ø2.5, and it needs at least Ø3"),
        (sg.hardware.washer("M2.5"), -0.5, False, "Ø2.7, and it needs at least Ø3"),
        (sg.hardware.bearing("623"), 0, False, "nothing would hold it"),
        (sg.hardware.nut("M3"), -2.4, True, "'bought' holds it already"),
    ],
)
def test_the_bore_of_bought_hardware_is_not_tapped(part, z, nut, message):
    model = with_bought(part, z)
    with pytest.raises(sg.BadValueError, match=message):
        model.fasten(mouths(model), "M3", nut=nut)


def test_a_screw_goes_two_pitches_past_a_nut_that_is_there():
    model = with_bought(sg.hardware.nut("M3"), -3.5)
    assert numbers(model.fasten(mouths(model), "M3")) == ["M3x10"]


def test_the_span_in_which_an_arm_hits_a_screws_head_is_proved():
    model = assembly_of(screw("M3", 10))
    arm = sg.Part("arm", block((0, 30), (-2, 2), (1, 2)))
    model.add(arm, sg.translate(-20), joint=sg.Revolute(limits=(-90, 90)))
    [clash] = sg.sweep(model, "arm")
    assert clash.spans_proved
    edge = math.degrees(math.asin((2 + 2.75) / 20))
    assert clash.spans == (pytest.approx((-edge, edge), abs=0.2),)


# Thread-forming screws


def refusal(model, size="M3", **options):
    """The message, once it is seen that nothing was added."""
    count = len(model)
    with pytest.raises(sg.BadValueError) as caught:
        model.fasten(top_mouth(model), size, **options)
    assert len(model) == count
    return str(caught.value)


def test_a_thread_forming_screw_bites_a_narrow_pilot_also_after_an_archive(tmp_path):
    model = stack(rod(2.4, 0, 3), rod(1.5, -8, 0), lid=3, base=12)
    model.fasten(mouths(model), "M2", self_tapping=True)
    sg.save(model, tmp_path / "model.sgz")
    for each in model, sg.load(tmp_path / "model.sgz"):
        assert sg.clashes(each).ok
        assert "thread-forming socket M2x8" in [row.part_number for row in sg.bom(each)]


@pytest.mark.parametrize(
    ("depth", "diameter", "fits"), [(8, 2.1, True), (8, 2, False), (5.9, 2.1, False)]
)
def test_a_thread_forming_screw_clashes_if_it_bottoms_out_or_has_no_pilot(depth, diameter, fits):
    model = with_screw(tapped(depth, diameter=diameter), screw("M3", 10, self_tapping=True))
    assert sg.clashes(model).ok == fits


def test_self_tapping_is_named_only_where_it_would_help():
    assert "give self_tapping=True" in refusal(tapped(8, diameter=2.2))
    assert "self_tapping" not in refusal(tapped(8, diameter=2))
    assert "self_tapping" not in refusal(tapped(12, diameter=2.2), nut=True)
    assert "self_tapping" not in refusal(with_bought(sg.hardware.nut("M2.5"), -2))
    assert refusal(tapped(8, diameter=2), self_tapping=True).endswith("at least Ø2.1")


def test_a_thread_forming_screw_needs_something_to_form_its_thread_in():
    assert "nothing would hold it" in refusal(tapped(12, diameter=3), self_tapping=True)
    assert "machine thread" in refusal(with_bought(sg.hardware.nut("M3"), -2.4), self_tapping=True)
    assert "only one of" in refusal(bolted(), nut=True, self_tapping=True)


def test_a_pilot_that_is_too_shallow_is_refused_with_the_length_that_fits():
    model = stack(rod(2.4, 0, 7.1), rod(1.5, -1.5, 0), lid=7.1)
    assert "length=8 fits, but only 0.9 mm" in refusal(model, "M2", self_tapping=True)
    assert "would bottom out" in refusal(model, "M2", self_tapping=True, length=10)
    with pytest.warns(sg.SceneGraphWarning, match="only 0.9 mm"):
        model.fasten(mouths(model), "M2", self_tapping=True, length=8)
    assert sg.clashes(model).ok


# Inserts


@pytest.mark.parametrize("diameter", [4, 4.2])
def test_an_insert_goes_into_the_pilot_and_stays_with_its_part(diameter):
    model = tapped(6.7, diameter=diameter)
    assert numbers(model.fasten(mouths(model), "M3", insert=True, washer=True)) == ["M3x10"]
    assert sg.clashes(model).ok
    model["lid"].joint = sg.Prismatic(rest=10)
    assert heights(model, "insert_M3") == pytest.approx([-5.7, 0])
    assert heights(model, "screw*") == pytest.approx([4.5, 17.5])


def test_an_insert_is_not_put_into_a_clearance_hole_as_wide_as_its_pilot():
    model = assembly_of(plate("lid", 0, 6, 4), plate("mid", -6, 0, 4), plate("base", -16, -6, 4))
    model.fasten(mouths(model), "M3", insert=True)
    assert heights(model, "insert_M3") == pytest.approx([-11.7, -6])


def test_an_insert_lies_flush_with_the_floor_of_a_recess():
    model = stack(rod(3.4, 0, 4), rod(4, -9, 0) | rod(6, -1, 0), base=12)
    model.fasten(mouths(model), "M3", insert=True)
    assert heights(model, "insert_M3") == pytest.approx([-6.7, -1])
    assert sg.clashes(model).ok


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (lambda: tapped(8), {}, "pilot hole of Ø4, and that in 'base' is Ø2.5"),
        (lambda: tapped(8, diameter=4.5), {}, "pilot hole of Ø4, and that in 'base' is Ø4.5"),
        (lambda: tapped(5, diameter=4), {}, "5 mm deep, and an M3 insert is 5.7 mm long"),
        (lambda: tapped(8, diameter=4, x=0.3), {}, "0.3 mm off its axis"),
        (lambda: tapped(8, diameter=4, x=0.8), {}, "0.8 mm off its axis"),
        (lambda: tapped(8, diameter=4), {"length": 4}, "would not reach its insert in 'base'"),
        (lambda: tapped(8, diameter=4), {"nut": True}, "only one of"),
        (lambda: assembly_of(plate("lid", 0, 8, 4)), {}, "none is on its axis"),
        (lambda: stack(rod(3.4, 0, 4), rod(3.4, -2, 0) | rod(4, -9, -2), base=9), {}, "is Ø3.4"),
        (lambda: with_bought(sg.hardware.insert("M3"), 0), {}, "'bought' is there already"),
    ],
)
def test_an_insert_with_no_place_is_refused(model, options, message):
    assert message in refusal(model(), insert=True, **options)


def with_insert(size, diameter, depth=8):
    model = tapped(depth, diameter=diameter)
    model.mate(sg.hardware.insert(size), to=sg.holes(model, on="base")[0])
    return model


@pytest.mark.parametrize("length", [None, 8])
def test_a_loose_insert_is_refused_with_both_diameters(length):
    message = refusal(with_insert("M2", 4), "M2", length=length)
    assert "'insert_M2' is loose: it is Ø3.6" in message
    assert "the hole in 'base' is Ø4" in message


def test_an_insert_that_hardly_bites_or_is_in_no_hole_is_warned_of():
    model = with_insert("M3", 4.5)
    with pytest.warns(sg.SceneGraphWarning, match="may pull out: it is Ø4.6.* is Ø4.5"):
        model.fasten(mouths(model), "M3")
    model = with_bought(sg.hardware.insert("M3"), 0)
    with pytest.warns(sg.SceneGraphWarning, match="'bought' is in no pilot hole"):
        model.fasten(mouths(model), "M3")


def test_an_insert_in_a_tapered_pilot_is_held():
    taper = sg.cone(bottom_radius=1.9, top_radius=2.1, height=8).moved(sg.translate(z=-8))
    model = stack(rod(3.4, 0, 4), taper, base=12)
    model.add(sg.hardware.insert("M3"))
    assert numbers(model.fasten(mouths(model), "M3")) == ["M3x10"]


# The reasons that are given


@pytest.mark.parametrize(("depth", "lid_hole"), [(6.7, 3.4), (12, 3.4), (6.7, 3)])
def test_an_empty_pilot_is_named_with_the_option_that_fills_it(depth, lid_hole):
    message = refusal(stack(rod(lid_hole, 0, 4), rod(4, -depth, 0), base=12))
    assert message.endswith(
        "nothing would hold it: the Ø4 hole in 'base' is an M3 insert's pilot; give insert=True"
    )


def test_a_given_length_in_an_empty_blind_pilot_is_warned_of():
    model = tapped(6.7, diameter=4)
    with pytest.warns(sg.SceneGraphWarning, match="nothing holds it.* insert=True"):
        model.fasten(mouths(model), "M3", length=8)


def test_a_blind_clearance_hole_does_not_hold():
    assert "nothing would hold it: no hole" in refusal(tapped(8, diameter=3.4))


@pytest.mark.parametrize("length", [None, 8, 20])
def test_an_insert_of_a_larger_size_is_named(length):
    assert "the insert 'insert_M3' is M3" in refusal(with_insert("M3", 4), "M2.5", length=length)


def test_an_insert_of_a_smaller_size_is_named():
    assert "the insert is M2.5" in refusal(with_insert("M2.5", 4))


@pytest.mark.parametrize(
    ("recess", "head"),
    [
        ({}, "socket"),
        ({}, "hex"),
        ({"counterbore": True}, "socket"),
        ({"countersink": True}, "countersunk"),
    ],
)
def test_a_hole_is_not_fastened_twice(recess, head):
    model = stack(hole("M3", 4, **recess).moved(sg.translate(z=4)), rod(2.5, -9, 0), base=12)
    model.fasten(top_mouth(model), "M3", head=head)
    assert "a screw is there already, 'screw_M3x" in refusal(model, head=head)


def test_a_standoff_takes_a_screw_at_each_end_unless_they_meet():
    model = assembly_of(plate("lid", -20, 0, 2.5))
    model.fasten(sg.holes(model, on="lid", facing=-sg.Z), "M3", length=10)
    assert "the screw 'screw_M3x10' is in its way" in refusal(model, length=12)
    model.fasten(top_mouth(model), "M3", length=8)
    assert sg.clashes(model).ok


@pytest.mark.parametrize("head", ["socket", "button", "hex"])
def test_a_flat_bottomed_head_on_a_countersink_is_warned_of(head):
    cut = hole("M3", 4, countersink=True).moved(sg.translate(z=4))
    model = stack(cut, rod(2.5, -9, 0), base=12)
    with pytest.warns(sg.SceneGraphWarning, match='give head="countersunk"'):
        model.fasten(mouths(model), "M3", head=head)


def test_a_chamfer_under_a_head_is_no_countersink():
    chamfer = sg.cone(bottom_radius=1.7, top_radius=2.6, height=0.9).moved(sg.translate(z=3.1))
    model = stack(rod(3.4, 0, 4) | chamfer, rod(2.5, -9, 0), base=12)
    assert numbers(model.fasten(mouths(model), "M3")) == ["M3x10"]


# Gaps and spacers


def spaced(filler):
    model = assembly_of(plate("lid", 0, 3), plate("base", -14, -11))
    model.add(filler, sg.translate(z=-11), name="filler")
    return model


@pytest.mark.parametrize(
    "filler",
    [
        sg.hardware.spacer("M3", 11),
        sg.hardware.spacer("M3", 10),
        sg.Part("sleeve", rod(4, 0, 11) - rod(3.2, 0, 11)),
        plate("wide", 0, 11, 8),
    ],
    ids=["spacer", "running clearance", "thin sleeve", "wide hole"],
)
def test_a_filled_gap_is_not_warned_of(filler):
    model = spaced(filler)
    assert numbers(model.fasten(top_mouth(model), "M3", nut=True)) == ["M3x25"]
    assert sg.clashes(model).ok


@pytest.mark.parametrize(
    ("filler", "message"),
    [
        (sg.hardware.spacer("M3", 8), "3 mm between 'lid' and 'filler'"),
        (sg.Part("link", block((4, 9), (-9, 9), (0, 11))), "11 mm between 'lid' and 'base'"),
    ],
)
def test_a_short_spacer_or_a_part_that_passes_by_leaves_a_gap(filler, message):
    model = spaced(filler)
    with pytest.warns(sg.SceneGraphWarning, match=message):
        model.fasten(top_mouth(model), "M3", nut=True)


def test_a_nut_in_the_gap_before_a_third_link_is_warned_of():
    model = assembly_of(plate("lid", 0, 3), plate("mid", -3, 0), plate("base", -10, -7))
    with pytest.warns(sg.SceneGraphWarning, match="4 mm behind 'mid', and leaves 'base' loose"):
        model.fasten(top_mouth(model), "M3", nut=True)


def test_a_nut_in_a_trap_may_have_a_hole_for_its_screws_tip_behind_it():
    mid = sg.Part("mid", plate("mid", -6, 0).solid - rod(6.6, -6, -3, segments=6))
    model = assembly_of(plate("lid", 0, 3), mid, plate("base", -9, -6))
    assert numbers(model.fasten(top_mouth(model), "M3", nut=True)) == ["M3x10"]


def test_a_length_says_that_a_gap_is_meant():
    model = bolted(gap=10)
    assert len(model.fasten(mouths(model), "M3", nut=True, length=25)) == 2


def test_a_spacer_is_not_tapped():
    model = with_screw(assembly_of(sg.hardware.spacer("M3", 3)), screw("M4", 10))
    assert len(sg.clashes(model)) == 1


# What would pass a check, and fail on the bench


@pytest.mark.parametrize("washer", [False, True])
@pytest.mark.parametrize("outside", [4.5, 6, 9])
def test_a_nut_goes_behind_every_link_however_narrow_their_spacers(outside, washer):
    link = sg.Part("link", sg.box(40, 12, 3, center=True) - rod(3.2, -2, 2))
    spacer = sg.Part("spacer", rod(outside, 1.5, 5.5) - rod(3.2, 0, 6))
    model = sg.Assembly("pivot")
    model.add_each(link, at=sg.linear_pattern(3, (0, 0, 7)))
    model.add_each(spacer, at=sg.linear_pattern(2, (0, 0, 7)))
    top = sg.holes(model, near=(0, 0, 99))[0]
    assert numbers(model.fasten(top, "M3", nut=True, washer=washer)) == ["M3x25"]
    assert heights(model, "nut*")[1] == pytest.approx(-2 if washer else -1.5)
    assert sg.clashes(model).ok


def test_a_washer_sits_on_a_last_spacer_that_is_narrower_than_it():
    model = stack(rod(3.4, 0, 4), rod(3.4, -4, 0))
    model.add(sg.hardware.spacer("M3", 5), sg.translate(z=-9))
    model.fasten(mouths(model), "M3", nut=True, washer=True)
    assert heights(model, "nut*")[1] == pytest.approx(-9.5)
    assert sg.clashes(model).ok


def nut_slot(width, height):
    return sg.box(20, width, height).moved(sg.translate(-3.4, -width / 2, -6))


@pytest.mark.parametrize(
    ("trap", "washer"),
    [
        (rod(5.5, -10, -7.4, segments=6), False),  # the size across flats, given as a diameter
        (rod(6.2, -10, -7.4, segments=6), False),
        (nut_slot(5.7, 2), False),
        (nut_slot(5.2, 2.6), False),
        (nut_slot(5.7, 2.6), True),
    ],
)
def test_a_trap_that_is_too_small_for_its_nut_is_named(trap, washer):
    model = stack(rod(3.4, 0, 4), rod(3.4, -10, 0) | trap, base=10)
    with pytest.warns(sg.SceneGraphWarning, match=r"a trap .* too small .* 5\.5 mm across"):
        model.fasten(mouths(model), "M3", nut=True, washer=washer)
    assert heights(model, "nut*")[1] == pytest.approx(-10.5 if washer else -10)


def test_a_wide_round_hole_is_no_trap():
    model = stack(rod(3.4, 0, 4), rod(4.8, -4, 0))
    assert numbers(model.fasten(mouths(model), "M3", nut=True)) == ["M3x12"]


def on_a_rib(thickness, fit):
    rib = sg.box(30, thickness, 10, center=True).moved(sg.translate(z=-5))
    model = sg.Assembly("model")
    model.add(sg.Part("rib", rib - hole("M3", depth=8, fit=fit)))
    model.add(sg.Part("lid", rod(12, 0, 3) - rod(3.4, 0, 3)))
    return model


@pytest.mark.parametrize(("fit", "thin", "enough"), [("insert", 4.4, 4.8), ("tap", 2.8, 3.2)])
def test_an_insert_or_a_thread_that_is_wider_than_its_wall_is_named(fit, thin, enough):
    model = on_a_rib(enough, fit)
    model.fasten(mouths(model), "M3", insert=fit == "insert")
    model = on_a_rib(thin, fit)
    with pytest.warns(sg.SceneGraphWarning, match="breaks out of the side of 'rib'"):
        model.fasten(mouths(model), "M3", insert=fit == "insert")


def test_so_is_an_insert_that_was_placed_by_hand():
    model = on_a_rib(4.4, "insert")
    model.add(sg.hardware.insert("M3"))
    with pytest.warns(sg.SceneGraphWarning, match="the insert, of Ø4.6, breaks out"):
        model.fasten(mouths(model), "M3")


@pytest.mark.parametrize("option", ["nut", "insert", "washer", "self_tapping"])
def test_a_size_is_not_taken_for_true(option):
    model = bolted()
    with pytest.raises(TypeError, match=f"{option} must be True or False, got 'M4'"):
        model.fasten(mouths(model), "M3", **{option: "M4"})

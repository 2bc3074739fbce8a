"""Each part against its standard's figures, and against the parts that it goes with."""

import subprocess
import sys
from math import cos, pi, radians

import numpy as np
import pytest
from numpy.testing import assert_allclose

import scenegraph as sg
from scenegraph import hardware
from scenegraph.hardware import sizes
from scenegraph.hardware.bearings import BEARINGS
from scenegraph.hardware.fastener_tables import SCREW_LENGTHS
from scenegraph.parts.definition import record_of
from scenegraph.parts.standards import Thread

SIZES = ["M2", "M2.5", "M3", "M4", "M5", "M6", "M8", "M10", "M12"]
HEADS = ["socket", "button", "countersunk", "hex"]
SCREWS = [(size, head) for head in HEADS for size in SIZES[2 if head == "button" else 0 :]]
TURNS = [0, 1.3, 4.1, 17, 45]


def assert_spans(thing, x, y, low, high):
    """That it is centred on Z, with these widths and this range of z."""
    solid = getattr(thing, "solid", thing)
    assert_allclose(solid.bounds, [[-x / 2, -y / 2, low], [x / 2, y / 2, high]], atol=1e-9)


def width_at(solid, z):
    return np.ptp(solid.slice(about=(0, 0, z)).bounds[:, 0])


def block(cut, depth=30):
    return sg.Part("block", sg.box(80, 80, depth).moved(sg.translate(-40, -40, -depth)) - cut)


def fit(fixed, other, at=sg.IDENTITY):
    model = sg.Assembly("pair")
    model.add(fixed)
    model.add(other, at=at)
    return sg.clashes(model).ok


# Dimensions


@pytest.mark.parametrize(
    ("size", "head", "diameter", "height"),
    [
        ("M3", "socket", 5.5, 3),
        ("M4", "socket", 7, 4),
        ("M5", "socket", 8.5, 5),
        ("M3", "button", 5.7, 1.65),
        ("M8", "button", 14, 4.4),
    ],
)
def test_a_round_head_rises_and_its_shank_goes_down(size, head, diameter, height):
    screw = hardware.screw(size, 10, head=head)
    assert_spans(screw, diameter, diameter, -10, height)
    assert width_at(screw.solid, -5) == pytest.approx(float(size[1:]))


def test_a_hex_head_has_the_iso_width_and_not_the_older_din_one():
    assert_spans(hardware.screw("M10", 30, head="hex"), 16 / cos(radians(30)), 16, -30, 6.4)


def test_a_countersunk_head_is_in_the_length():
    screw = hardware.screw("M3", 10, head="countersunk")
    assert_spans(screw, 6.72, 6.72, -10, 0)
    assert [width_at(screw.solid, z) for z in (-1, -1.9)] == pytest.approx([4.72, 3])


@pytest.mark.parametrize("size", SIZES)
def test_the_tables_keep_the_rules_of_their_standards(size):
    d = float(size[1:])
    assert sizes.nominal_diameter(size) == sizes.head_height(size, "socket") == d
    assert sizes.tap_drill(size) == pytest.approx(d - sizes.pitch(size), abs=0.051)
    cone = sizes.head_diameter(size, "countersunk") - 2 * sizes.head_height(size, "countersunk")
    assert cone == pytest.approx(d)  # it is of 90°
    holes = [sizes.hole_diameter(size, each) for each in ("close", "normal", "loose")]
    assert d < holes[0] < holes[1] < holes[2] < sizes.head_diameter(size)
    hex_head = hardware.screw(size, 20, head="hex").solid
    assert_allclose(hardware.nut(size).solid.bounds[:, :2], hex_head.bounds[:, :2])
    assert hardware.washer(size).solid.slice(about=(0, 0, 0.1)).area == pytest.approx(
        pi / 4 * (width_at(hardware.washer(size).solid, 0.1) ** 2 - holes[0] ** 2), rel=0.01
    )


def test_a_socket_takes_its_key():
    screw = hardware.screw("M5", 10)

    def key(across_flats):
        outline = sg.circle(diameter=across_flats / cos(radians(30)), segments=6)
        return sg.Part("key", sg.extrude(outline, 20))

    assert fit(screw, key(4), sg.translate(z=2.5))
    assert not fit(screw, key(4), sg.translate(z=2.4))
    assert not fit(screw, key(4.1), sg.translate(z=2.5))


@pytest.mark.parametrize(
    ("size", "flats", "height"), [("M3", 5.5, 2.4), ("M4", 7, 3.2), ("M5", 8, 4.7)]
)
def test_nuts(size, flats, height):
    assert_spans(hardware.nut(size), flats / cos(radians(30)), flats, 0, height)
    assert sizes.nut_height(size) == height


def test_washers_inserts_and_dowels():
    assert_spans(hardware.washer("M4"), 9, 9, 0, 0.8)
    assert sizes.washer_thickness("M4") == 0.8
    assert_spans(hardware.insert("M3"), 4.6, 4.6, -5.7, 0)
    assert_spans(hardware.dowel(3, 12), 3, 3, -6, 6)


@pytest.mark.parametrize(
    ("kind", "diameter"), [("close", 3.2), ("normal", 3.4), ("loose", 3.6), ("tap", 2.5)]
)
def test_holes(kind, diameter):
    assert_spans(hardware.hole("M3", depth=8, fit=kind), diameter, diameter, -8, 0)


def test_an_inserts_hole_is_deeper_than_the_insert():
    assert_spans(hardware.hole("M3", fit="insert"), 4, 4, -6.7, 0)


@pytest.mark.parametrize(
    ("number", "bore", "outside", "width"),
    [("608", 8, 22, 7), ("625", 5, 16, 5), ("6000", 10, 26, 8), ("6000-2RS", 10, 26, 8)],
)
def test_bearings(number, bore, outside, width):
    bearing = hardware.bearing(number)
    assert_spans(bearing, outside, outside, -width, 0)
    assert bearing.solid.volume == pytest.approx(pi / 4 * (outside**2 - bore**2) * width, rel=0.003)
    assert bearing.part_number == number


def test_a_bearings_number_ends_with_its_bore():
    codes = {"00": 10, "01": 12, "02": 15, "03": 17, "04": 20, "05": 25}
    for number, row in BEARINGS.rows.items():
        assert row.bore == (int(number[-1]) if len(number) == 3 else codes[number[-2:]])


def test_estimated_masses_are_near_the_makers():
    skf = {"623": 1.5, "625": 5, "608": 12, "6000": 19, "6200": 31, "6800": 5.3}
    assert {each: hardware.bearing(each).mass for each in skf} == pytest.approx(skf, rel=0.05)
    motors = {34: 220, 40: 280, 48: 350}
    found = {length: hardware.stepper("NEMA17", length).mass for length in motors}
    assert found == pytest.approx(motors, rel=0.1)


def test_a_nema_17():
    motor = hardware.stepper("NEMA17", length=48, shaft_length=20)
    assert_spans(motor, 42.3, 42.3, -48, 20)
    assert [width_at(motor.solid, z) for z in (1.9, 2.1)] == pytest.approx([22, 5])
    assert motor.frames["hole_2"].u == (-15.5, 15.5, 0)
    for number in range(1, 5):
        mouth = motor.frames[f"hole_{number}"]
        assert fit(motor, sg.Part("pin", hardware.hole("M3", 4.5, fit="tap")), mouth)
        assert not fit(motor, sg.Part("pin", hardware.hole("M3", 4.6, fit="tap")), mouth)
        assert not fit(motor, hardware.dowel(3, 4), mouth)


def test_a_nema_23_is_bolted_through_its_flange():
    model = sg.Assembly("drive")
    model.add(hardware.stepper("NEMA23"), name="motor")
    model.mate(hardware.screw("M5", 12), to="motor:hole_1")
    model.mate(hardware.nut("M5"), to="motor:hole_1", offset=sg.translate(z=-4.8), flip=True)
    assert sg.clashes(model).ok


@pytest.mark.parametrize(
    ("size", "area", "within"),
    [("2020", 183, 0.01), ("2040", 880 / 2.7, 0.01), ("3030", 333, 0.01), ("4040", 640, 0.08)],
)
def test_a_profile_has_the_section_of_its_catalogue(size, area, within):
    profile = hardware.profile(size, 300)
    assert_spans(profile, int(size[:2]), int(size[2:]), 0, 300)
    assert profile.solid.volume / 300 == pytest.approx(area, rel=within)


def test_a_slot_holds_a_head_and_lets_its_shank_out():
    profile = hardware.profile("2040", 50)
    behind_the_lips = sg.translate(8, 10, 25) * sg.rotate(sg.Y, -90)
    assert fit(profile, hardware.screw("M5", 10, head="button"), behind_the_lips)
    pulled_out = sg.translate(0.2) * behind_the_lips
    assert not fit(profile, hardware.screw("M5", 10, head="button"), pulled_out)


# Fits


@pytest.mark.parametrize(("size", "head"), SCREWS)
def test_a_screw_takes_its_washer_and_nut_at_any_turn(size, head):
    model = sg.Assembly("bolt")
    model.add(hardware.screw(size, 100, head=head))
    for index, degrees in enumerate(TURNS):
        place = sg.translate(z=-25 - 15 * index) * sg.rotate(sg.Z, degrees)
        washer = model.add(hardware.washer(size), at=place)
        model.mate(hardware.nut(size), to=f"{washer.name}:top")
    assert sg.clashes(model).ok


@pytest.mark.parametrize("degrees", TURNS)
def test_round_things_of_one_size_only_touch(degrees):
    def rod(diameter):
        return sg.cylinder(diameter=diameter, height=100, center=True)

    turn = sg.rotate(sg.Z, degrees)
    assert fit(hardware.bearing("608"), sg.Part("shaft", rod(8)), turn)
    assert not fit(hardware.bearing("608"), sg.Part("shaft", rod(8.1)), turn)
    assert fit(hardware.bearing("608"), block(rod(22)), turn)
    assert not fit(hardware.bearing("608"), block(rod(21.9)), turn)
    assert fit(hardware.dowel(3, 12), block(rod(3)), turn)
    assert fit(hardware.insert("M3"), hardware.screw("M3", 8), turn)
    gear = hardware.spur_gear(module=1, teeth=20, width=6, bore=5)
    assert fit(hardware.stepper("NEMA17"), gear, sg.translate(z=2) * turn)


@pytest.mark.parametrize("size", SIZES)
def test_heads_seat_in_their_recesses(size):
    sunk = block(hardware.hole(size, depth=30, countersink=True))
    screw = hardware.screw(size, 20, head="countersunk")
    assert all(fit(sunk, screw, sg.rotate(sg.Z, degrees)) for degrees in TURNS)
    assert not fit(sunk, screw, sg.translate(z=-0.1))

    bored = block(hardware.hole(size, depth=30, counterbore=True))
    head_height = float(size[1:])
    assert fit(bored, hardware.screw(size, 10), sg.translate(z=-head_height - 0.4))
    assert not fit(bored, hardware.screw(size, 10), sg.translate(z=-head_height - 0.7))


# The parts as parts


def test_equal_calls_give_new_parts_with_one_solid():
    first, second = hardware.screw("M3", 10), hardware.screw("M3", 10.0, head="socket")
    assert first is not second
    assert first.solid is second.solid
    first.name, first.frames["top"], first.fields["price"] = "mine", sg.IDENTITY, 1
    third = hardware.screw("M3", 10)
    assert (third.name, third.frames["top"].u, dict(third.fields)) == ("screw_M3x10", (0, 0, 3), {})


def test_the_end_frames_point_out():
    frames = hardware.screw("M3", 10).frames
    assert_allclose(frames["top"].apply([(0, 0, 1)]), [(0, 0, 4)], atol=1e-12)
    assert_allclose(frames["bottom"].apply([(0, 0, 1)]), [(0, 0, -11)], atol=1e-12)


def test_screws_and_inserts_have_threads():
    def thread(part):
        return record_of(part).standard.thread

    assert thread(hardware.screw("M3", 10)) == Thread(3, 2.5, -10, 0)
    assert thread(hardware.screw("M3", 10, head="countersunk")) == Thread(3, 2.5, -10, -1.86)
    assert thread(hardware.insert("M3")) == Thread(4.6, 4, -5.7, 0)
    assert thread(hardware.nut("M3")) is None


def test_standard_lengths():
    assert SCREW_LENGTHS[2:11] == (5, 6, 8, 10, 12, 16, 20, 25, 30)
    assert sizes.screw_table("socket")["M3"].shortest == 5
    assert sizes.screw_table("countersunk")["M3"].shortest == 8


def test_sizes_with_a_point_are_saved_apart(tmp_path):
    model = sg.Assembly("screws")
    for length in 6, 8:
        model.add(hardware.screw("M2.5", length))
    sg.save_parts(model, tmp_path, ".stl")
    assert sorted(each.name for each in tmp_path.iterdir()) == [
        "screw_M2.5x6.stl",
        "screw_M2.5x8.stl",
    ]


def test_the_catalogue_is_loaded_on_first_use():
    code = (
        "import sys, scenegraph as sg; assert 'scenegraph.hardware' not in sys.modules;"
        "print(sg.hardware.nut('M3').part_number)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "ISO 4032-M3\n"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("screw('M7', 10)", r"'M7' \(ISO 4762\); there is M2, M2.5, M3, M4, M5, M6, M8, M10, M12$"),
        ("screw('M2', 10, head='button')", r"'M2' \(ISO 7380-1\); there is M3, "),
        ("screw('M3', 10, head='pan')", "no head 'pan'; there is socket, button, countersunk, hex"),
        ("screw(3, 10)", "such as 'M2', must be text, got 3"),
        ("screw('M3', 0)", "length must be positive"),
        ("screw('M3', 1.5, head='countersunk')", "includes its head, which for M3 is 1.86 mm"),
        ("nut(['M3'])", "must be text"),
        ("insert('M12')", "no heat-set insert 'M12'"),
        ("dowel(7, 20)", "no dowel of diameter '7' .* there is 1, 1.5, 2,"),
        ("dowel(3, 1)", "longer than its two chamfers"),
        ("bearing(608)", "such as '608', must be text"),
        ("bearing('699ZZ')", "no ball bearing '699' .* 608, "),
        ("stepper('NEMA 17')", "there is NEMA11, NEMA14, NEMA17, NEMA23"),
        ("stepper('NEMA17', 4)", "over the depth of a NEMA17's mounting holes"),
        ("stepper('NEMA17', shaft_length=2)", "over the height of a NEMA17's boss"),
        ("profile('1515', 100)", "there is 2020, "),
        ("hole('M3')", "give the depth"),
        ("hole('M3', 8, fit='free')", "there is close, normal, loose, tap, insert"),
        ("hole('M3', 3, counterbore=True)", "must be over 3.4 mm"),
        ("hole('M3', 1, countersink=True)", "must be over 1.66 mm"),
        ("hole('M3', 8, counterbore=2.5)", "counterbore must be True or False"),
        ("hole('M3', 8, counterbore=True, countersink=True)", "not both"),
        ("hole('M3', fit='insert', counterbore=True)", "no head sits in it"),
        ("spur_gear(module=1, teeth=5, width=5)", "teeth must be 6 or more"),
        ("spur_gear(module=1, teeth=10**9, width=5)", "or fewer"),
        ("spur_gear(module=1, teeth=10, width=5, bore=8)", "root diameter, 7.5 mm"),
        ("spur_gear(module=1, teeth=10, width=5, backlash=2)", "cuts away the teeth"),
        ("spur_gear(module=1, teeth=10, width=5, backlash=-1)", "closes the gaps"),
        ("rack(module=1, teeth=10, width=5, backlash=2)", "cuts away the teeth"),
        ("rack(module=1, teeth=10, width=5, height=1)", "1.25 mm; got 1"),
    ],
)
def test_an_error_names_its_cause(call, message):
    with pytest.raises(sg.SceneGraphError, match=message):
        eval(call, vars(hardware))


def test_a_spacer_is_made_to_size_and_names_no_standard():
    spacer = hardware.spacer("M3", 7.5)
    assert_spans(spacer, 6, 6, 0, 7.5)
    assert sg.holes(spacer)[0].diameter == pytest.approx(3.2)
    assert (spacer.name, spacer.part_number) == ("spacer_M3x7.5", "spacer 6x3.2x7.5")
    with pytest.raises(sg.BadValueError, match="length"):
        hardware.spacer("M3", 0)


def test_all_that_is_bought_has_the_tag_hardware(tmp_path):
    model = sg.Assembly("kit")
    for part in (
        hardware.screw("M3", 8),
        hardware.nut("M3"),
        hardware.washer("M3"),
        hardware.spacer("M3", 5),
        hardware.insert("M3"),
        hardware.dowel(3, 12),
        hardware.bearing("608"),
        hardware.stepper("NEMA17"),
        hardware.profile("2020", 30),
        hardware.spur_gear(module=1, teeth=12, width=5),
        hardware.rack(module=1, teeth=5, width=5),
    ):
        model.add(part)
    sg.save(model, tmp_path / "kit.sgz")
    for scene in model.flatten(), sg.load(tmp_path / "kit.sgz").flatten():
        made = scene.select(without={"hardware"})
        assert [each.path for each in made.parts()] == ["gear_12", "rack_5"]
        assert len(list(scene.select("#hardware").parts())) == 9

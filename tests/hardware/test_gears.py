"""Gears against the closed forms of the involute, and in mesh."""

from math import cos, pi, radians, tan

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.hardware import rack, spur_gear
from scenegraph.hardware.involute import ToothGap
from scenegraph.sketches.region import Region

ALPHA = radians(20)


def pair(module, first, second, backlash=0.1, error=0.0):
    """Two coupled gears. `error` turns the second, by mm along its pitch circle."""
    model = sg.Assembly("pair")
    degrees = 180 + 180 / second + np.degrees(error / (module * second / 2))
    place = sg.translate(module * (first + second) / 2) * sg.rotate(sg.Z, degrees)
    for name, teeth, at in ("a", first, sg.IDENTITY), ("b", second, place):
        gear = spur_gear(module=module, teeth=teeth, width=12, backlash=backlash)
        model.add(gear, at=at, name=name, joint=sg.Revolute())
    model.couple("b", to="a", ratio=-first / second)
    return model


@pytest.mark.parametrize(("teeth", "spanned"), [(12, 2), (18, 3), (42, 5), (100, 12)])
def test_the_span_over_some_teeth_is_the_base_tangent_length(teeth, spanned):
    """What a disc micrometer reads, by Wildhaber's formula."""
    module, backlash = 2, 0.2
    expected = module * cos(ALPHA) * (pi * (spanned - 0.5) + teeth * (tan(ALPHA) - ALPHA))
    expected -= backlash / 2 * cos(ALPHA)
    gear = spur_gear(module=module, teeth=teeth, width=5, backlash=backlash).solid
    centred = gear.moved(sg.rotate(sg.Z, -180 * (spanned - 1) / teeth))
    half_angle = pi * spanned / teeth
    wedge = [(0, 0), *((500, side * 500 * tan(half_angle)) for side in (-1, 1))]
    flanks = sg.polygon(wedge) - sg.circle(diameter=module * (teeth - 1))
    span = np.ptp((centred & sg.extrude(flanks, 5)).bounds[:, 1])
    assert span == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("teeth", [18, 25, 60, 200])
def test_the_flank_is_within_a_thousandth_of_a_module_of_an_unwound_string(teeth):
    base, pitch, tip = teeth / 2 * cos(ALPHA), teeth / 2, teeth / 2 + 1
    unwound = np.sqrt(np.linspace(pitch - 0.5, tip, 200) ** 2 / base**2 - 1)  # radians
    start = -pi / 2 / teeth - (tan(ALPHA) - ALPHA)
    string_ends = base * np.exp(1j * (start + unwound)) * (1 - 1j * unwound)
    outline = ToothGap(teeth, thinning=0).outline()
    assert outline.distance(string_ends[:, None]).min(axis=1).max() < 0.001


@pytest.mark.parametrize("thinning", [-0.1, 0, 0.05, 0.3])
def test_no_outline_crosses_itself(thinning):
    for teeth in [*range(6, 25), 150]:
        outline = ToothGap(teeth, thinning).outline()
        assert Region.of([outline]).self_contact() is None, teeth
        radii = abs(outline.start)
        assert (radii.min(), radii.max()) == pytest.approx((teeth / 2 - 1.25, teeth / 2 + 1))


def test_a_tooth_is_on_x():
    gear = spur_gear(module=2, teeth=15, width=5, bore=6).solid
    on_x = gear & sg.box(100, 0.002, 100, center=True)
    assert on_x.bounds[:, 0] == pytest.approx([-12.5, 17], abs=0.011)
    assert on_x.bounds[:, 2] == pytest.approx([0, 5])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "first", "second", "degrees"),
    [(1.5, 18, 42, 2520), (2, 8, 40, 1800), (2, 6, 6, 360), (0.5, 11, 33, 1080)],
)
def test_a_pair_is_proved_clear_through_a_whole_cycle(module, first, second, degrees):
    found = sg.sweep(pair(module, first, second))
    assert (found.ok, found.proved) == (True, True)
    assert f"a from 0 to {degrees}°" in str(found)


@pytest.mark.parametrize("side", [-1, 1])
def test_the_backlash_is_that_of_the_pair(side):
    assert sg.clashes(pair(2, 18, 42, backlash=0.4, error=side * 0.19)).ok
    assert not sg.clashes(pair(2, 18, 42, backlash=0.4, error=side * 0.26)).ok


@pytest.mark.slow
@pytest.mark.parametrize("teeth", [7, 18])
@pytest.mark.parametrize(("shift", "fits"), [(0, True), (0.12, False), (-0.12, False)])
def test_a_gear_rolls_along_its_rack(teeth, shift, fits):
    radius, pitch = 1.5 * teeth / 2, 1.5 * pi
    model = sg.Assembly("drive")
    gear = spur_gear(module=1.5, teeth=teeth, width=12)
    above = sg.translate(3 * pitch + shift, radius) * sg.rotate(sg.Z, -90)
    model.add(gear, at=above, name="gear", joint=sg.Revolute())
    model.add(rack(module=1.5, teeth=30, width=12), name="rack", joint=sg.Prismatic(axis=sg.X))
    model.couple("rack", to="gear", ratio=radians(radius))
    found = sg.sweep(model, {"gear": (-360, 0)})
    assert found.ok == fits
    assert found.proved or not fits


def test_racks_follow_each_other():
    short = rack(module=2, teeth=5, width=10, height=8, backlash=0).solid
    assert short.bounds == pytest.approx(np.array([[0, -8, 0], [10 * pi, 2, 10]]))
    end = rack(module=2, teeth=5, width=10).frames["end"]
    long = rack(module=2, teeth=10, width=10, height=8, backlash=0).solid
    assert ((short | short.moved(end)) & long).volume == pytest.approx(2 * short.volume)
    assert long.volume == pytest.approx(2 * short.volume)

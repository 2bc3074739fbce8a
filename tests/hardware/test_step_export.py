"""Hardware in STEP, as OpenCASCADE's reader finds it."""

from math import pi, sqrt

import pytest

import scenegraph as sg
from scenegraph import hardware
from tests.formats import step_judge as judge

pytestmark = pytest.mark.filterwarnings("error")  # a warning would say that facets were written


def exported(thing, folder):
    sg.save(thing, folder / "part.step")
    return judge.read(folder / "part.step")


@pytest.mark.parametrize(
    ("call", "diameters"),
    [
        ("screw('M3', 10)", {3, 5.5}),
        ("screw('M12', 30, head='button')", {12, 21}),
        ("screw('M2', 6, head='countersunk')", {2}),
        ("screw('M8', 20, head='hex')", {8}),
        ("nut('M3')", {3}),
        ("washer('M3')", {3.2, 7}),
        ("insert('M4')", {4, 6.3}),
        ("dowel(3, 12)", {3}),
        ("bearing('608')", {8, 22}),
        ("stepper('NEMA11')", {2.05, 5, 22}),
        ("stepper('NEMA14')", {2.5, 5, 22}),
        ("stepper('NEMA17')", {2.5, 5, 22}),
        ("stepper('NEMA23')", {5.1, 6.35, 38.1}),
        ("profile('2080', 100)", {4.2}),
        ("profile('3060', 100)", {4.2, 6.8}),
        ("profile('4080', 100)", {10.5}),
        ("spur_gear(module=1, teeth=9, width=5, bore=3)", {3, 6.5, 11}),
        ("spur_gear(module=0.5, teeth=40, width=5)", {18.75, 21}),
        ("rack(module=1, teeth=9, width=5)", set()),
        ("hole('M3', 8, counterbore=True)", {3.4, 6.5}),
        ("hole('M3', 8, countersink=True)", {3.4}),
    ],
)
def test_it_is_one_valid_solid_with_true_cylinders(call, diameters, tmp_path):
    thing = eval(call, vars(hardware))
    solid = getattr(thing, "solid", thing)
    found = exported(thing, tmp_path)
    assert (found.solids, found.is_valid) == (1, True)
    assert diameters <= set(judge.cylinder_diameters(found.shape))
    assert found.volume == pytest.approx(solid.volume, abs=0.007 * solid.area)


def test_a_socket_screw_has_its_exact_volume(tmp_path):
    socket = sqrt(3) / 2 * 2.5**2 * 1.3
    volume = pi / 4 * (5.5**2 * 3 + 3**2 * 10) - socket
    assert exported(hardware.screw("M3", 10), tmp_path).volume == pytest.approx(volume)


@pytest.mark.parametrize("is_reloaded", [False, True])
def test_equal_hardware_is_one_product(tmp_path, is_reloaded):
    model = sg.Assembly("screws")
    for x, length in enumerate([10, 10, 12, 10]):
        last = model.add(hardware.screw("M3", length), at=sg.translate(10 * x))
    last.definition.color = "#ff0000"
    if is_reloaded:
        sg.save(model, tmp_path / "screws.sgz")
        model = sg.load(tmp_path / "screws.sgz")
    sg.save(model, tmp_path / "screws.step")
    found = judge.occurrences(tmp_path / "screws.step")
    assert found[0].entry == found[1].entry
    assert len({each.entry for each in found}) == 3
    assert [each.color for each in found] == ["#3c4046"] * 3 + ["#ff0000"]
    assert [round(judge.center(each.shape)[0]) for each in found] == [0, 10, 20, 30]

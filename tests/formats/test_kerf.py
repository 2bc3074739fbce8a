"""Drawings that allow for a kerf, judged by ezdxf, shapely and closed forms."""

import math

import ezdxf
import ezdxf.path
import pytest

import scenegraph as sg
from tests.formats.drawings import PLATE_AREA, plate, random_sketch
from tests.support import need

SQUARE = sg.rectangle(20, 20, center=True)


def test_the_outline_grows_and_the_hole_shrinks_as_true_arcs(tmp_path):
    sg.save(plate(), tmp_path / "a.dxf", kerf=0.2)
    drawing = ezdxf.readfile(tmp_path / "a.dxf")
    circle, outline = drawing.modelspace()
    assert (*circle.dxf.center, circle.dxf.radius) == pytest.approx((20, 5, 0, 3.9))
    radii = [each.dxf.radius for each in outline.virtual_entities() if each.dxftype() == "ARC"]
    assert radii == pytest.approx([5.1] * 4)
    assert drawing.header["$EXTMAX"] == pytest.approx((30.1, 20.1, 0))


@pytest.mark.parametrize("suffix", [".dxf", ".svg"])
def test_each_part_gains_its_perimeter_times_half_the_kerf(suffix, tmp_path):
    [path] = sg.save_parts(sg.Part("a", sg.extrude(plate(), 3)), tmp_path, suffix, kerf=0.2)
    perimeter = 2 * (50 + 30) + 2 * math.pi * (5 + 4)
    assert sg.load_sketch(path).area == pytest.approx(PLATE_AREA + 0.1 * perimeter)


@pytest.mark.parametrize("seed", range(1, 6))
def test_shapely_grows_it_alike(seed, tmp_path):
    shapely = need("shapely")

    def drawn(kerf):
        sg.save(random_sketch(seed), tmp_path / "a.dxf", kerf=kerf)
        shape = shapely.Polygon()
        for entity in ezdxf.readfile(tmp_path / "a.dxf").modelspace():
            points = ezdxf.path.make_path(entity).flattening(0.0005)
            shape ^= shapely.Polygon([point.vec2 for point in points])
        return shape

    assert (drawn(0.2) ^ drawn(0).buffer(0.1)).area < 0.001 * drawn(0).length


def at(sketch, x, y=0):
    return sketch.moved(sg.translate(x, y))


DIAMOND = sg.rectangle(2, 2, center=True).moved(sg.rotate(sg.Z, 45))
CLOSING = {
    "hole": SQUARE - sg.circle(diameter=0.15),
    "hole as wide as the kerf": SQUARE - sg.circle(diameter=0.2),
    "triangular hole": SQUARE - sg.polygon([(0, 0), (0.3, 0), (0.15, 0.26)]),
    "slot": SQUARE - sg.slot(length=9, width=0.15),
    "open slot": SQUARE - at(sg.rectangle(9, 0.15), 5),
    "open slot as wide as the kerf": SQUARE - at(sg.rectangle(9, 0.2), 5),
    "slot from a hole": SQUARE - sg.circle(diameter=4) - sg.rectangle(6, 0.15),
    "sliver with a long tail": random_sketch(0),
    "neck": SQUARE - DIAMOND - at(DIAMOND, 2.7),
    "mouth": SQUARE - at(DIAMOND, 8.65),
    "gap": DIAMOND | at(DIAMOND, 2.9),
}


@pytest.mark.parametrize("name", CLOSING)
def test_what_the_kerf_would_close_is_an_error(name, tmp_path):
    with pytest.raises(sg.FormatError, match=r"a\.dxf: a kerf of 0\.2 mm would close the"):
        sg.save(CLOSING[name], tmp_path / "a.dxf", kerf=0.2)
    assert not list(tmp_path.iterdir())
    sg.save(CLOSING[name], tmp_path / "a.dxf", kerf=0.05)


def test_corners_teeth_and_thin_walls_are_no_slots(tmp_path):
    for model in (
        SQUARE - sg.polygon([(0, 0), (11, -3), (11, 3)]),
        (SQUARE - sg.rectangle(5, 5)).rounded(inner=0.02),
        SQUARE - sg.rectangle(19.9, 19.9, center=True),
        sg.hardware.spur_gear(module=1, teeth=18, width=3, bore=5),
        sg.text("Wave 8", size=20),
    ):
        sg.save(model, tmp_path / "a.dxf", kerf=0.2)


def test_a_kerf_is_a_width_and_only_for_drawings(tmp_path):
    part = sg.Part("a", sg.box(9, 9, 1), material="steel")
    for model, name in (part, "a.stl"), (sg.bom(part), "a.csv"):
        with pytest.raises(sg.BadValueError, match=r"kerf is only for \.dxf and \.svg"):
            sg.save(model, tmp_path / name, kerf=0.2)
    with pytest.raises(sg.BadValueError, match="kerf is only for"):
        sg.save_parts(part, tmp_path, kerf=0.2)
    for kerf in -0.1, math.nan, "0.2":
        with pytest.raises(sg.SceneGraphError, match="kerf must"):
            sg.save(part, tmp_path / "a.dxf", kerf=kerf)
    assert not list(tmp_path.iterdir())


def test_the_command_gives_it_to_drawings_alone(command, tmp_path):
    sg.save(sg.Part("a", sg.box(9, 9, 1)), source := tmp_path / "a.sgz")
    status, _, err = command("export", source, tmp_path / "a.stl", "--kerf", "0.2")
    assert (status, "--kerf needs" in err) == (2, True)
    outputs = tmp_path / "a.stl", tmp_path / "a.dxf"
    assert command("export", source, *outputs, "--kerf", "0.2").status == 0
    assert command("export", source, tmp_path / "cut.dxf", "--parts", "--kerf", "0.2").status == 0
    for name in "a.dxf", "cut/a.dxf":
        assert ezdxf.readfile(tmp_path / name).header["$EXTMAX"] == pytest.approx((9.1, 9.1, 0))

"""Sketches and flat parts as DXF and SVG, judged by ezdxf, svgelements and shapely."""

import math
import os
import subprocess
import sys

import ezdxf
import ezdxf.path
import numpy as np
import pytest
import svgelements

import scenegraph as sg
from tests.formats.drawings import PLATE_AREA, counts, difference, plate, random_sketch
from tests.support import ROOT, corpus, need

pytestmark = pytest.mark.filterwarnings("error::scenegraph.SceneGraphWarning")
either_format = pytest.mark.parametrize("suffix", [".dxf", ".svg"])


@pytest.fixture
def drawn(tmp_path):
    def saved_and_read(model):
        sg.save(model, tmp_path / "out.dxf")
        return sg.load_sketch(tmp_path / "out.dxf")

    return saved_and_read


def test_a_dxf_has_true_arcs_and_circles_in_mm(tmp_path):
    sg.save(plate(), tmp_path / "plate.dxf")
    doc = ezdxf.readfile(tmp_path / "plate.dxf")
    auditor = doc.audit()
    assert not auditor.errors + auditor.fixes
    assert (doc.units, doc.header["$MEASUREMENT"]) == (ezdxf.units.MM, 1)
    assert doc.header["$EXTMAX"] == (30, 20, 0)

    circle, outline = doc.modelspace()
    assert (circle.dxftype(), circle.dxf.center, circle.dxf.radius) == ("CIRCLE", (20, 5, 0), 4)
    pieces = list(outline.virtual_entities())
    assert sorted(each.dxftype() for each in pieces) == ["ARC"] * 4 + ["LINE"] * 4
    radii = [each.dxf.radius for each in pieces if each.dxftype() == "ARC"]
    assert radii == pytest.approx([5] * 4)


def test_an_svg_has_true_arcs_and_its_size_in_mm(tmp_path):
    sg.save(plate(), tmp_path / "plate.svg")
    svg = svgelements.SVG.parse(str(tmp_path / "plate.svg"), ppi=25.4)
    assert (svg.width, svg.height) == pytest.approx((60, 40), rel=1e-5)
    [path] = svg.elements(lambda each: isinstance(each, svgelements.Path))
    radii = sorted(each.rx for each in path if isinstance(each, svgelements.Arc))
    assert radii == pytest.approx([4] * 4 + [5] * 4, rel=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_ezdxf_and_shapely_find_the_same_shape(seed, tmp_path):
    shapely = need("shapely")
    sketch = random_sketch(seed)
    sg.save(sketch, tmp_path / "out.dxf")
    shape = shapely.Polygon()
    for entity in ezdxf.readfile(tmp_path / "out.dxf").modelspace():
        points = ezdxf.path.make_path(entity).flattening(0.0005)
        shape ^= shapely.Polygon([point.vec2 for point in points])
    assert shape.area == pytest.approx(sketch.area, abs=0.002 * shape.length)
    assert shape.bounds == pytest.approx(sketch.bounds.ravel(), abs=0.005)


@either_format
@pytest.mark.parametrize("seed", range(8))
def test_a_sketch_comes_back(seed, suffix, tmp_path):
    sketch = random_sketch(seed) if seed else sg.text("B8o", size=12)
    sg.save(sketch, tmp_path / f"out{suffix}")
    back = sg.load_sketch(tmp_path / f"out{suffix}")
    assert back.area == pytest.approx(sketch.area, abs=1e-6)
    assert back.bounds == pytest.approx(sketch.bounds, abs=1e-7)
    assert not seed or counts(back) == counts(sketch)


def test_an_svg_is_an_unfilled_hairline(tmp_path):
    sg.save(plate(), tmp_path / "plate.svg")
    svg = svgelements.SVG.parse(str(tmp_path / "plate.svg"), ppi=25.4)
    [path] = svg.elements(lambda each: isinstance(each, svgelements.Path))
    assert (path.fill.value, path.stroke.hexrgb) == (None, "#000000")
    assert path.stroke_width == pytest.approx(0.025, rel=1e-5)


@pytest.mark.parametrize(
    "sketch",
    [
        sg.rectangle(9, 9) | sg.rectangle(9, 9).moved(sg.translate(9, 9)),
        sg.circle(radius=5) - sg.circle(radius=4.9995),
        sg.rectangle(20, 20, center=True) - sg.circle(radius=5) | sg.circle(radius=2),
    ],
    ids=["touching", "thin", "like a frame"],
)
def test_an_svg_of_ours_comes_back_where_loose_strokes_would_be_in_doubt(sketch, tmp_path):
    sg.save(sketch, tmp_path / "out.svg")
    back = sg.load_sketch(tmp_path / "out.svg")
    assert (back.area, counts(back)) == (pytest.approx(sketch.area, abs=1e-7), counts(sketch))


@pytest.mark.slow
def test_the_bytes_are_the_same_in_every_process(tmp_path):
    code = "import sys, scenegraph as sg; sg.save(sg.slot(length=9, width=4), sys.argv[1])"
    for seed in "1", "2", "4":
        environment = os.environ | {"PYTHONHASHSEED": seed}
        arguments = [sys.executable, "-c", code, tmp_path / f"{seed}.dxf"]
        subprocess.run(arguments, env=environment, cwd=ROOT, check=True)
    assert len({path.read_bytes() for path in tmp_path.iterdir()}) == 1


def test_what_cannot_be_drawn_is_refused(tmp_path):
    with pytest.raises(sg.FormatError, match=r"a\.stl: a sketch is flat: .* \.dxf or \.svg"):
        sg.save(plate(), tmp_path / "a.stl")
    with pytest.raises(sg.FormatError, match=r"a\.svg: the sketch is empty"):
        sg.save(sg.Sketch(), tmp_path / "a.svg")
    assert not list(tmp_path.iterdir())


def drilled():
    """The plate, made so that its outline is not simply the sketch of an extrusion."""
    blank = sg.extrude(sg.rectangle(60, 40, center=True).rounded(5), 4)
    return blank - sg.cylinder(diameter=8, height=6).moved(sg.translate(20, 5, -1))


@pytest.mark.parametrize("solid", [sg.extrude(plate(), 4), drilled()], ids=["exact", "sliced"])
def test_a_flat_part_is_drawn_where_it_is_seen_from_above(solid, drawn):
    turn = sg.translate(3, 1) * sg.rotate(sg.Z, 30)
    for pose in sg.IDENTITY, turn, turn * sg.rotate(sg.Y, 180):
        outline = drawn(sg.Part("plate", solid.moved(sg.translate(0, 0, 9) * pose)))
        assert difference(outline, plate().moved(pose)) < 1e-4
        assert counts(outline) == (4, 6)


def test_an_extrusion_keeps_arcs_too_short_to_refit(drawn):
    lens = sg.circle(radius=50) & sg.circle(radius=50).moved(sg.translate(99.98))
    assert drawn(sg.extrude(lens, 1)).area == pytest.approx(lens.area, rel=1e-6)


@pytest.mark.parametrize("height", [4, 500])
@pytest.mark.parametrize("seed", range(3))
def test_a_mesh_is_flat_along_any_direction(seed, height, drawn, tmp_path):
    pose = sg.translate(5, 6, 7) * sg.rotate(np.random.default_rng(seed).normal(size=3), 70)
    sg.save(sg.extrude(plate(), height).moved(pose), tmp_path / "tilted.stl")
    assert drawn(sg.load(tmp_path / "tilted.stl")).area == pytest.approx(PLATE_AREA, abs=0.3)


def test_a_real_step_plate_keeps_its_round_holes(tmp_path):
    need("cascadio")
    with pytest.warns(sg.SceneGraphWarning, match="'bolt', 'l-bracket'"):
        sg.save_parts(sg.load(corpus("step/as1-oc-214.stp")), tmp_path, ".dxf")
    circles = ezdxf.readfile(tmp_path / "plate.dxf").modelspace().query("CIRCLE")
    assert [each.dxf.radius for each in circles] == pytest.approx([5] * 6, abs=0.001)


def test_a_box_is_drawn_along_its_own_z(drawn):
    assert drawn(sg.box(60, 40, 3).moved(sg.rotate(sg.X, 90))).area == pytest.approx(2400)
    with pytest.warns(sg.SceneGraphWarning, match="40 mm thick, though it is 3 mm thick"):
        assert drawn(sg.box(60, 3, 40)).area == pytest.approx(180)


NOT_FLAT = {
    "ball": sg.sphere(radius=5),
    "chamfered": sg.extrude(plate(), 4, top_chamfer=0.2),
    "twisted": sg.extrude(sg.rectangle(9, 9), 4, twist=5),
    "dimpled": drilled() - sg.cylinder(diameter=1, height=0.2),
    "hollow": drilled() - sg.box(1, 1, 1).moved(sg.translate(0, 0, 0.5)),
    "leaning": sg.loft({0: sg.circle(radius=5), 4: sg.circle(radius=5).moved(sg.translate(1))}),
    "open": sg.Solid.from_mesh((drilled().vertices, drilled().faces[1:])),
}


@pytest.mark.parametrize("name", NOT_FLAT)
def test_a_part_that_is_not_flat_is_refused(name, drawn):
    with pytest.raises(sg.FormatError, match=rf"out\.dxf: '{name}' is not flat"):
        drawn(sg.Part(name, NOT_FLAT[name]))


@pytest.fixture
def model():
    model = sg.Assembly("stand")
    model.add(sg.Part("base", drilled()), at=sg.rotate(sg.X, 90))
    washer = sg.Part("washer", sg.cylinder(radius=5, height=1) - sg.cylinder(radius=2, height=1))
    model.add_each(washer, sg.linear_pattern(2, (20, 0, 0)))
    model.add(sg.Part("ball", sg.sphere(radius=5)))
    return model


@either_format
def test_save_parts_draws_the_flat_ones(suffix, model, tmp_path):
    with pytest.warns(sg.SceneGraphWarning, match="not flat, so left out: 'ball'"):
        paths = sg.save_parts(model, tmp_path, suffix)
    assert sorted(tmp_path.iterdir()) == paths
    areas = {path.stem: sg.load_sketch(path).area for path in paths}
    assert areas == pytest.approx({"base": PLATE_AREA, "washer": 21 * math.pi})


@either_format
def test_save_parts_draws_no_hardware_but_gears_and_racks(suffix, tmp_path):
    model = sg.Assembly("model")
    for part in sg.hardware.nut("M3"), sg.hardware.washer("M3"), sg.hardware.screw("M3", 8):
        model.add(part)
    with pytest.raises(sg.FormatError, match="all the parts are standard hardware"):
        sg.save_parts(model, tmp_path, suffix)
    model.add(sg.hardware.spur_gear(module=2, teeth=18, width=3, bore=5))
    model.add(sg.hardware.rack(module=2, teeth=9, width=3, height=10))
    written = sg.save_parts(model, tmp_path, suffix)
    assert sorted(path.stem for path in written) == ["gear_18", "rack_9"]


def test_save_parts_needs_a_flat_part(tmp_path):
    with pytest.raises(sg.FormatError, match="no part is flat, of 'ball'") as caught:
        sg.save_parts(sg.Part("ball", sg.sphere(radius=5)), tmp_path / "cut", ".dxf")
    assert caught.value.path == tmp_path / "cut"
    assert not list(tmp_path.iterdir())


@pytest.mark.filterwarnings("default::scenegraph.SceneGraphWarning")
def test_the_command_needs_parts_for_several(model, command, tmp_path):
    sg.save(model, tmp_path / "stand.3mf")
    status, _, err = command("export", tmp_path / "stand.3mf", tmp_path / "cut.dxf")
    assert status == 2
    assert "--parts" in err
    status, _, err = command("export", tmp_path / "stand.3mf", tmp_path / "cut.dxf", "--parts")
    assert status == 0
    assert "'ball'" in err
    assert sorted(path.name for path in (tmp_path / "cut").iterdir()) == ["base.dxf", "washer.dxf"]

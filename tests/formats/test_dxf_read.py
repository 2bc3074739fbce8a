"""DXF files that ezdxf makes, against closed forms, ezdxf's own expansion, SciPy and shapely."""

import math
from itertools import pairwise

import ezdxf
import ezdxf.disassemble
import ezdxf.path
import numpy as np
import pytest

import scenegraph as sg
from tests.formats.drawings import PLATE_AREA, boundary_points, counts
from tests.support import need

pytestmark = pytest.mark.filterwarnings("error::scenegraph.SceneGraphWarning")


@pytest.fixture
def doc():
    return ezdxf.new(units=ezdxf.units.MM, setup=["linetypes"])


@pytest.fixture
def space(doc):
    return doc.modelspace()


@pytest.fixture
def read(doc, tmp_path):
    def saved_and_read(*arguments, **options):
        doc.saveas(tmp_path / "part.dxf")
        return sg.load_sketch(tmp_path / "part.dxf", *arguments, **options)

    return saved_and_read


def square(space, size=10, at=(0, 0), **attributes):
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * size + at
    return space.add_lwpolyline(corners.tolist(), close=True, dxfattribs=attributes)


def lines(space, *points, **attributes):
    for start, end in pairwise(points):
        space.add_line(start, end, dxfattribs=attributes)


def loose_plate(space, slip=0.0, seed=0):
    """The plate as shuffled lines and arcs, whose lines' ends are each `slip` off."""
    random = np.random.default_rng(seed)
    sides = [(-25, -20, 25, -20), (30, -15, 30, 15), (25, 20, -25, 20), (-30, 15, -30, -15)]
    for side in random.permutation(sides):
        angles = random.uniform(0, math.tau, 2)
        ends = side.reshape(2, 2) + slip * np.column_stack([np.cos(angles), np.sin(angles)])
        space.add_line(*random.permutation(ends).tolist())
    for quarter, center in enumerate([(25, 15), (-25, 15), (-25, -15), (25, -15)]):
        space.add_arc(center, 5, 90 * quarter, 90 * quarter + 90)
    space.add_circle((20, 5), 4)


def bare_file(folder, *tags, header=()):
    """A file with no tables, from codes and values."""
    head = [0, "SECTION", 2, "HEADER", *header, 0, "ENDSEC"] if header else []
    words = [*head, 0, "SECTION", 2, "ENTITIES", *tags, 0, "ENDSEC", 0, "EOF"]
    (folder / "bare.dxf").write_text("\n".join(map(str, words)), encoding="utf-8")
    return folder / "bare.dxf"


UNIT_CIRCLE = (0, "CIRCLE", 8, "0", 10, 0, 20, 0, 40, 1)


# Entities


@pytest.mark.parametrize("version", ["R12", "R2000", "R2007", "R2018"])
@pytest.mark.parametrize("form", ["asc", "bin"])
def test_every_version_and_form(version, form, tmp_path):
    doc = ezdxf.new(version, units=0 if version == "R12" else 4)
    loose_plate(doc.modelspace())
    doc.saveas(tmp_path / "plate.DXF", fmt=form)
    sketch = sg.load_sketch(tmp_path / "plate.DXF")
    assert sketch.area == pytest.approx(2328.274, abs=5e-4)
    assert counts(sketch) == (4, 6)


@pytest.mark.parametrize("kind", ["add_lwpolyline", "add_polyline2d"])
def test_bulges_turn_either_way(kind, space, read):
    points = [(0, 0, 0), (20, 0, 1), (20, 10, 0), (0, 10, -1)]
    getattr(space, kind)(points, format="xyb", close=True)
    sketch = read()
    assert sketch.area == pytest.approx(200)
    assert sketch.bounds == pytest.approx(np.array([[0, 0], [25, 10]]))


def test_a_polyline_may_repeat_points_and_close_without_its_flag(space, read):
    space.add_polyline3d([(0, 0, 2), (4, 0, 2), (4, 0, 2), (4, 3, 2), (0, 0, 2)])
    assert read().area == pytest.approx(6)


def test_a_fitted_polyline_leaves_out_its_control_points(space, read):
    polyline = space.add_polyline2d([(0, 0), (4, 0), (50, 50), (4, 3)], close=True)
    polyline.vertices[2].dxf.flags = 16
    assert read().area == pytest.approx(6)


@pytest.mark.parametrize("angles", [(0, 360), (90, 450), (10, 9.999)])
def test_an_arc_that_goes_all_round_is_a_circle(angles, space, read):
    space.add_arc((1, 2), 5, *angles)
    assert read().area == pytest.approx(25 * math.pi, rel=1e-4)


def test_extrusion_down_mirrors_x(space, read):
    down = {"extrusion": (0, 0, -1)}
    space.add_arc((10, 0), 5, -90, 90, dxfattribs=down)
    space.add_line((-10, -5), (-10, 5), dxfattribs=down)  # a line is in world coordinates
    space.add_lwpolyline([(0, 20, 1), (0, 30, 0)], format="xyb", close=True, dxfattribs=down)
    sketch = read()
    assert sketch.area == pytest.approx(25 * math.pi)
    assert sketch.bounds == pytest.approx(np.array([[-15, -5], [0, 30]]))


@pytest.mark.parametrize("z", [1, -1])
def test_half_an_ellipse(z, space, read):
    space.add_ellipse((0, 0), (0, 20), 0.5, 0, math.pi, dxfattribs={"extrusion": (0, 0, z)})
    space.add_line((0, -20), (0, 20))
    sketch = read()
    assert sketch.area == pytest.approx(100 * math.pi, abs=0.04)
    assert sketch.bounds[:, 0].sum() == pytest.approx(-10 * z, abs=0.001)


@pytest.mark.parametrize("kind", ["clamped", "periodic", "rational"])
def test_a_spline_is_followed_within_a_micron(kind, space, read):
    interpolate, shapely = need("scipy.interpolate"), need("shapely")
    controls = np.array([(0, 0), (30, -10), (50, 10), (35, 40), (10, 25), (-15, 20)], float)
    repeated = 3 if kind == "periodic" else 1
    controls = np.vstack([controls, controls[:repeated]])
    knots = np.arange(13.0) + 2 if kind == "periodic" else np.array([0] * 4 + [1, 2.5, 3] + [7] * 4)
    weights = np.linspace(1, 3, 7) if kind == "rational" else np.ones(len(controls))
    space.add_rational_spline(controls.tolist(), weights.tolist(), knots=knots.tolist())

    homogeneous = np.column_stack([controls * weights[:, None], weights])
    points = interpolate.BSpline(knots, homogeneous, 3)(np.linspace(knots[3], knots[-4], 4000))
    true = shapely.Polygon(points[:, :2] / points[:, 2:])
    sketch = read()
    assert shapely.distance(true.exterior, shapely.points(boundary_points(sketch))).max() < 0.001
    assert sketch.area == pytest.approx(true.area, abs=0.001 * true.length)


def test_a_spline_of_fit_points_is_a_guess(space, read):
    angles = np.arange(12) * math.tau / 12
    space.add_spline(np.column_stack([np.cos(angles), np.sin(angles)]) * 10).closed = True
    with pytest.warns(sg.SceneGraphWarning, match="only fit points"):
        assert read().area == pytest.approx(100 * math.pi, rel=0.002)


# Units


@pytest.mark.parametrize(("unit", "mm"), [(1, 25.4), (2, 304.8), (5, 10), (6, 1000), (9, 0.0254)])
def test_the_stated_unit_is_converted(unit, mm, doc, space, read):
    doc.units = unit
    square(space, 2)
    assert read().area == pytest.approx((2 * mm) ** 2, rel=1e-12)
    assert read("cm").area == pytest.approx(400)


def test_no_header_means_mm(tmp_path):
    assert sg.load_sketch(bare_file(tmp_path, *UNIT_CIRCLE)).area == pytest.approx(math.pi)


@pytest.mark.parametrize("header", [(9, "$MEASUREMENT", 70, 0), (9, "$LUNITS", 70, 4)])
def test_a_sign_of_inches_is_warned_of(header, tmp_path):
    path = bare_file(tmp_path, *UNIT_CIRCLE, header=header)
    with pytest.warns(sg.SceneGraphWarning, match="bare.dxf: .* suggests inches"):
        assert sg.load_sketch(path).area == pytest.approx(math.pi)
    assert sg.load_sketch(path, "in").area == pytest.approx(math.pi * 25.4**2)


def test_metres_left_by_default_are_warned_of(doc, space, read):
    doc.units = ezdxf.units.M
    square(space, 60)
    with pytest.warns(sg.SceneGraphWarning, match="60 m across"):
        read()


# Blocks


@pytest.mark.parametrize("seed", range(8))
def test_nested_blocks_are_where_ezdxf_puts_them(seed, doc, space, read):
    shapely = need("shapely")
    random = np.random.default_rng(seed)

    def attributes(stretch):
        size = random.uniform(0.5, 2)
        return {
            "xscale": size * random.choice([-1, 1]),
            "yscale": size * stretch * random.choice([-1, 1]),
            "rotation": random.uniform(0, 360),
            "extrusion": (0, 0, random.choice([-1, 1])),
        }

    inner = doc.blocks.new("inner", base_point=(1, 2))
    inner.add_lwpolyline([(0, 0, 0), (6, 0, 0.5), (6, 3, 0), (0, 5, -0.2)], "xyb", close=True)
    outer = doc.blocks.new("outer", base_point=(-3, 1))
    outer.add_blockref("inner", (4, 5), dxfattribs=attributes(1 + seed % 2))
    space.add_blockref("outer", (7, -9), dxfattribs=attributes(1)).grid((2, 3), (70, 90))

    expanded = ezdxf.disassemble.recursive_decompose(space)
    paths = [list(ezdxf.path.make_path(each, segments=16).flattening(0.001)) for each in expanded]
    true = shapely.MultiLineString([[point.vec2 for point in path] for path in paths])
    sketch = read()
    assert shapely.distance(true, shapely.points(boundary_points(sketch))).max() < 0.005
    assert sketch.bounds.ravel() == pytest.approx(true.bounds, abs=0.005)


def test_a_stretched_block_shears_one_that_is_turned_in_it(doc, space, read):
    doc.blocks.new("disc").add_circle((0, 0), 5)
    doc.blocks.new("oval").add_blockref("disc", (0, 0), dxfattribs={"xscale": 2, "rotation": 30})
    space.add_blockref("oval", (0, 0), dxfattribs={"yscale": 3})
    assert read().area == pytest.approx(25 * math.pi * 6, abs=0.08)


def test_a_block_that_contains_itself_is_refused(doc, space, read):
    doc.blocks.new("a").add_blockref("b", (0, 0))
    doc.blocks.new("b").add_blockref("A", (0, 0))
    space.add_blockref("a", (0, 0))
    with pytest.raises(sg.FormatError, match="contains itself"):
        read()


@pytest.mark.parametrize("is_empty", [False, True])
def test_a_vast_expansion_is_refused_at_once(is_empty, doc, space, read):
    block = doc.blocks.new("0")
    if not is_empty:
        square(block)
    for level in range(1, 5):
        doc.blocks.new(str(level)).add_blockref(str(level - 1), (0, 0)).grid((90, 90), (20, 20))
    space.add_blockref("4", (0, 0))
    with pytest.raises(sg.FormatError, match="the limit is 500,000"):
        read()


def test_blocks_nested_very_deep(doc, space, read):
    square(doc.blocks.new("0"))
    for level in range(1, 1200):
        doc.blocks.new(str(level)).add_blockref(str(level - 1), (1, 0))
    space.add_blockref("1199", (0, 0))
    assert read().bounds.tolist() == [[1199, 0], [1209, 10]]


def test_a_missing_block_is_an_error_and_an_external_one_a_warning(doc, space, read):
    square(space)
    space.add_blockref("holes", (0, 0))
    with pytest.raises(sg.FormatError, match="'holes', which it does not define"):
        read()
    doc.add_xref_def("holes.dxf", "holes")
    with pytest.warns(sg.SceneGraphWarning, match="in other files are left out: 'holes'"):
        assert read().area == 100


# Joining


@pytest.mark.parametrize("slip", [1e-7, 1e-5, 0.001, 0.04])
@pytest.mark.parametrize("seed", range(3))
def test_gaps_are_joined_without_new_edges(slip, seed, space, read):
    loose_plate(space, slip, seed)
    sketch = read()
    assert sketch.area == pytest.approx(PLATE_AREA, abs=1e-4)
    assert counts(sketch) == (4, 6)


def test_lines_that_fall_short_or_overshoot_meet_at_their_corner(space, read):
    space.add_line((0.02, 0), (10.02, 0))
    space.add_line((10, 0), (10, 9.98))
    space.add_line((10.01, 10), (-0.01, 10))
    space.add_line((0, 10.03), (0, 0.01))
    assert read().bounds == pytest.approx(np.array([[0, 0], [10, 10]]), abs=1e-12)


def test_segments_shorter_than_the_gap_do_not_collapse(space, read):
    points = np.exp(1j * np.linspace(0, math.tau, 401))
    for start, end in zip(points[:-1], points[1:] * 1.0001, strict=True):
        space.add_line((start.real, start.imag), (end.real, end.imag))
    sketch = read()
    assert sketch.area == pytest.approx(math.pi, rel=1e-3)
    assert counts(sketch) == (400, 0)


def test_what_is_drawn_twice_counts_once(space, read):
    loose_plate(space)
    loose_plate(space, slip=0.01)
    space.add_line((-10, 20), (5, 20))
    space.add_arc((20, 5), 4, 30, 200)
    space.add_circle((20, 5), 4.0001)
    assert read().area == pytest.approx(PLATE_AREA, abs=0.003)


def test_lines_that_overlap_are_one(space, read):
    lines(space, (7, 0), (0, 0), (0, 10), (10, 10), (10, 0), (3, 0))
    sketch = read()
    assert (sketch.area, counts(sketch)) == (100, (4, 0))


def test_nested_outlines_are_holes_and_islands(space, read):
    for radius in 3, 10, 5, 1:
        space.add_circle((0, 0), radius)
    assert read().area == pytest.approx(math.pi * (100 - 25 + 9 - 1))


def test_an_open_outline_says_where(space, read):
    square(space, 50, at=(-10, -10), layer="CUT")
    lines(space, (0, 0.3), (0, 10), (10, 10), (10, 0), (0, 0), layer="SLOT")
    with pytest.raises(sg.FormatError) as caught:
        read()
    for fact in "part.dxf", "layer 'SLOT'", "(0, 0), (0, 0.3)", "0.3 mm away", "gap=", "layers=":
        assert fact in str(caught.value)
    assert read(gap=0.3).area == pytest.approx(2400)
    assert read(layers="cut").area == 2500


def test_a_line_that_divides_an_outline_is_an_error(space, read):
    square(space)
    space.add_line((4, 0), (4, 10), dxfattribs={"layer": "BEND"})
    with pytest.raises(sg.FormatError, match=r"'BEND' branch at \(4, 0\), \(4, 10\)"):
        read()


def test_outlines_that_cross_are_warned_of(space, read):
    square(space)
    square(space, at=(5, 5))
    with pytest.warns(sg.SceneGraphWarning, match=r"cross or touch at \((10, 5|5, 10)\)"):
        assert read().area == pytest.approx(150)


def test_a_wall_thinner_than_the_gap_is_kept_and_warned_of(space, read):
    space.add_circle((0, 0), 5)
    space.add_circle((0, 0), 5.02)
    with pytest.warns(sg.SceneGraphWarning, match="one may be a copy"):
        assert read().area == pytest.approx(math.pi * (5.02**2 - 25))


# What is left out


def test_annotations_go_without_a_word(doc, space, read):
    square(space)
    space.add_linear_dim((0, -5), (0, 0), (10, 0)).render()
    space.add_point((3, 3))
    square(space, 2, at=(1, 1), layer="Defpoints")
    square(space, 2, at=(5, 5), invisible=1)
    square(doc.paperspace(), 300, at=(-50, -50))
    assert read().area == 100


def test_text_and_hatches_are_warned_of(space, read):
    square(space)
    space.add_text("M3")
    space.add_hatch().paths.add_polyline_path([(1, 1), (2, 1), (2, 2)])
    with pytest.warns(sg.SceneGraphWarning, match="left out: 'TEXT', 'HATCH'"):
        assert read().area == 100


@pytest.mark.parametrize("how", ["off", "freeze", "dashes"])
def test_a_hidden_or_dashed_layer_is_read_only_by_name(how, doc, space, read):
    layer = doc.layers.add("Löcher", linetype="CENTER" if how == "dashes" else "CONTINUOUS")
    if how != "dashes":
        getattr(layer, how)()
    square(space)
    square(doc.blocks.new("hole"), 2)  # on layer 0, so it takes its insert's
    space.add_blockref("hole", (1, 1), dxfattribs={"layer": "Löcher"})
    with pytest.warns(sg.SceneGraphWarning, match="left out.*'Löcher'"):
        assert read().area == 100
    assert read(layers=["0", "LÖCHER"]).area == 96


def test_a_centre_line_is_left_out_of_a_named_layer(doc, space, read):
    square(space)
    doc.blocks.new("mark").add_line((-2, 5), (12, 5), dxfattribs={"linetype": "BYBLOCK"})
    space.add_blockref("mark", (0, 0), dxfattribs={"linetype": "CENTER"})
    with pytest.warns(sg.SceneGraphWarning, match="dashed and centre lines"):
        assert read(layers="0").area == 100


def test_a_chosen_blocks_other_layers_are_warned_of(doc, space, read):
    square(space, layer="CUT")
    square(doc.blocks.new("hole"), 2, layer="DRILL")
    space.add_blockref("hole", (1, 1), dxfattribs={"layer": "CUT"})
    with pytest.warns(sg.SceneGraphWarning, match="on layers: 'DRILL'"):
        assert read(layers="CUT").area == 100


def test_a_tilted_drawing_is_warned_of(space, read):
    space.add_circle((0, 0), 10, dxfattribs={"extrusion": (0, 0.6, 0.8)})
    with pytest.warns(sg.SceneGraphWarning, match="not flat"):
        assert read().area == pytest.approx(80 * math.pi, abs=0.05)


def test_entities_that_share_a_handle_are_all_read(tmp_path):
    circles = [word for r in (3, 2, 1) for word in (0, "CIRCLE", 5, "2A", 10, 0, 20, 0, 40, r)]
    assert sg.load_sketch(bare_file(tmp_path, *circles)).area == pytest.approx(6 * math.pi)


def test_a_line_may_give_both_x_first(tmp_path):
    line = 0, "LINE", 10, -2, 11, 2, 20, 0, 21, 0
    arc = 0, "ARC", 10, 0, 20, 0, 40, 2, 50, 0, 51, 180
    assert sg.load_sketch(bare_file(tmp_path, *line, *arc)).area == pytest.approx(2 * math.pi)


def test_an_entity_of_an_unknown_type_is_warned_of(tmp_path):
    path = bare_file(tmp_path, *UNIT_CIRCLE, 0, "SPROCKET", 8, "0", 10, 1, 20, 1)
    with pytest.warns(sg.SceneGraphWarning, match="'SPROCKET'"):
        assert sg.load_sketch(path).area == pytest.approx(math.pi)


# Errors


def test_nothing_to_read(doc, space, read):
    with pytest.raises(sg.FormatError, match="no outline"):
        read()
    square(doc.paperspace())
    with pytest.raises(sg.FormatError, match="paper space"):
        read()


def test_an_unknown_layer_suggests_one(space, read):
    square(space, layer="OUTLINE")
    with pytest.raises(sg.FormatError, match="no layer 'OUTLIN'; did you mean 'OUTLINE'"):
        read(layers=["OUTLIN"])


@pytest.mark.parametrize(
    "options", [{"gap": -1}, {"gap": "wide"}, {"layers": []}, {"layers": 3}, {"units": "ell"}]
)
def test_bad_arguments_are_named(options, read):
    with pytest.raises(sg.SceneGraphError, match=f"^{next(iter(options))} must"):
        read(**options)


@pytest.mark.parametrize("radius", ["nan", "inf", "1e300", "1,5"])
def test_a_bad_number_is_refused(radius, tmp_path):
    with pytest.raises(sg.FormatError, match=r"bare\.dxf"):
        sg.load_sketch(bare_file(tmp_path, *UNIT_CIRCLE[:-1], radius))


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_a_truncated_file_is_refused(form, doc, space, tmp_path):
    loose_plate(space)
    path = tmp_path / "cut.dxf"
    doc.saveas(path, fmt=form)
    data = path.read_bytes()
    for length in 30, len(data) // 2, data.index(b"AcDbCircle"), len(data) - 20:
        path.write_bytes(data[:length])
        with pytest.raises(sg.FormatError, match="damaged or truncated"):
            sg.load_sketch(path)


def test_each_loader_points_to_the_other(tmp_path):
    with pytest.raises(sg.FormatError, match=r"sg\.load_sketch"):
        sg.load(bare_file(tmp_path, *UNIT_CIRCLE))
    sg.save(sg.box(1, 1, 1), tmp_path / "box.stl")
    with pytest.raises(sg.FormatError, match=r"from \.dxf or \.svg; .* sg\.load_part"):
        sg.load_sketch(tmp_path / "box.stl")
    for name in "a.dwg", "a.dxf":
        (tmp_path / name).write_bytes(b"AC1032\0\0\0\0")
        with pytest.raises(sg.FormatError, match=r"DWG.*save it as DXF"):
            sg.load_sketch(tmp_path / name)


def test_a_frame_round_a_drilled_plate_gets_a_warning(doc, space, tmp_path):
    for size, layer in (100, "FRAME"), (20, "CUT"):
        corners = [(-size, -size), (size, -size), (size, size), (-size, size)]
        space.add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})
    space.add_circle((0, 0), 5, dxfattribs={"layer": "CUT"})
    doc.saveas(tmp_path / "framed.dxf")
    with pytest.warns(sg.SceneGraphWarning, match="if it is a frame, leave it out with layers="):
        sg.load_sketch(tmp_path / "framed.dxf")
    plate = sg.load_sketch(tmp_path / "framed.dxf", layers="CUT")
    assert plate.area == pytest.approx(1600 - 25 * math.pi)

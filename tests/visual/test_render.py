"""What a picture holds: sides, hiding, areas, lines, and the frames of a film."""

import io
import math
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image, ImageSequence

import scenegraph as sg
from scenegraph.visual import notebook, painter
from tests.support import corpus

CUBE = sg.box(10, 10, 10, center=True)
RED, GREEN, BLUE = range(3)
CLEAR = {"background": "#0000", "outlines": False}


def cubes(**places):
    model = sg.Assembly("cubes")
    for color, place in places.items():
        model.add(sg.Part(color, CUBE, color=color), at=sg.translate(place))
    return model


def draw(model, observer=None, size=(160, 120), **options):
    return np.asarray(sg.render(model, None, observer, size=size, **options)).astype(int)


def showing(pixels, channel):
    others = np.delete(pixels[..., :3], channel, axis=-1).max(axis=-1)
    return pixels[..., channel] > others + 60


def middle(pixels, channel):
    """The mean (column, row) of a colour."""
    return np.argwhere(showing(pixels, channel)).mean(axis=0)[::-1] + 0.5


def area(pixels):
    return pixels[..., 3].sum() / 255


def ink(pixels):
    return pixels.max(axis=-1) < 120


@pytest.mark.parametrize("orthographic", [False, True])
@pytest.mark.parametrize(
    ("view", "right", "up"),
    [
        ("front", sg.X, sg.Z),
        ("back", -sg.X, sg.Z),
        ("right", sg.Y, sg.Z),
        ("left", -sg.Y, sg.Z),
        ("top", sg.X, sg.Y),
        ("bottom", sg.X, -sg.Y),
        ("iso", sg.X + sg.Y, sg.Z),
        ((-1, -1, 0), sg.X - sg.Y, sg.Z),
    ],
)
def test_which_part_is_on_which_side(view, right, up, orthographic):
    model = cubes(red=(0, 0, 0), lime=right * 30, blue=up * 30)
    pixels = draw(model, view=view, orthographic=orthographic)
    red = middle(pixels, RED)
    (across, slope), (lean, down) = middle(pixels, GREEN) - red, middle(pixels, BLUE) - red
    assert across > 40 and abs(slope) < across / 5
    assert down < -40 and abs(lean) < -down / 5


@pytest.mark.parametrize("orthographic", [False, True])
def test_the_nearer_part_hides_the_further(orthographic):
    model = cubes(red=(0, -20, 0), blue=(0, 20, 0))
    for view, near, far in ("front", RED, BLUE), ("back", BLUE, RED):
        pixels = draw(model, view=view, orthographic=orthographic)
        assert showing(pixels, near).sum() > 10_000
        assert not showing(pixels, far).any()


def test_parts_that_cross_are_sorted_at_each_pixel():
    model = sg.Assembly("cross")
    for color, turn in ("red", 20), ("blue", -20):
        plate = sg.Part(color, sg.box(40, 0.1, 20, center=True), color=color)
        model.add(plate, at=sg.rotate(sg.Z, turn))
    pixels = draw(model, view="front", orthographic=True)
    assert showing(pixels, RED)[30:90, 12:77].all()
    assert showing(pixels, BLUE)[30:90, 83:148].all()


def test_a_shared_face_goes_to_one_part_without_speckle():
    model = sg.Assembly("flush")
    model.add(sg.Part("a", CUBE, color="red"))
    model.add(sg.Part("b", sg.cylinder(diameter=6, height=5), color="blue"))
    pixels = draw(model, view=(0.1, -0.2, 1))[50:70, 70:90]
    assert showing(pixels, RED).all() or showing(pixels, BLUE).all()


def test_the_silhouette_of_a_ball_in_perspective():
    pixels = draw(sg.sphere(radius=10), sg.Observer.at((50, 0, 0)), (400, 300), fov=40, **CLEAR)
    radius = 150 / math.tan(math.radians(20)) * math.tan(math.asin(10 / 50))
    assert area(pixels) == pytest.approx(math.pi * radius**2, rel=0.003)
    assert (pixels[110:190, 160:240, 3] == 255).all()  # no crack between triangles


def test_the_silhouette_of_a_cube_from_a_corner_is_a_hexagon():
    pixels = draw(CUBE, size=(400, 300), orthographic=True, **CLEAR)
    assert area(pixels) == pytest.approx(3 * math.sqrt(3) / 2 * (0.9 * 150) ** 2, rel=0.001)
    assert len(np.unique(pixels[..., 3])) > 5  # its edge is anti-aliased


def test_the_background_shows_through_a_hole():
    ring = sg.cylinder(radius=10, height=2) - sg.cylinder(radius=6, height=2)
    pixels = draw(ring, size=(200, 200), view="top", orthographic=True, **CLEAR)
    assert area(pixels) == pytest.approx(math.pi * (90**2 - 54**2), rel=0.003)


def test_an_observer_sees_a_point_where_the_pinhole_puts_it():
    dot = sg.Part("dot", sg.sphere(radius=2).moved(sg.translate(0, 20, 10)), color="red")
    pixels = draw(
        dot, sg.Observer.at((100, 0, 0)), (300, 200), fov=2 * math.degrees(math.atan(0.25))
    )
    assert middle(pixels, RED) == pytest.approx((150 + 80, 100 - 40), abs=0.5)


def test_an_orthographic_observer_has_the_scale_of_the_middle_depth():
    pixels = draw(CUBE, sg.Observer.at((20, 0, 0)), fov=90, orthographic=True, **CLEAR)
    assert area(pixels) == pytest.approx(30**2, rel=0.02)


def test_what_is_behind_the_observer_is_clipped():
    floor = sg.box(2000, 2000, 1, center=True)
    cover = draw(floor, sg.Observer.at((0, 0, 5)), fov=60, **CLEAR)[..., 3]
    assert (cover[62:] == 255).all() and not cover[:60].any()
    assert not area(draw(CUBE, sg.Observer.at((-20, 0, 0)), **CLEAR))
    assert area(draw(CUBE, sg.Observer.at((1, 0, 0)), **CLEAR)) == 160 * 120


@pytest.mark.parametrize("size", [(300, 100), (100, 300)])
@pytest.mark.parametrize(("scale", "offset"), [(1e-3, 0), (1, 1e6), (1e5, 0)])
def test_framing_fills_the_picture_at_any_scale(size, scale, offset):
    model = sg.box(3 * scale, 2 * scale, scale).moved(sg.translate(offset, offset, 0))
    covered = np.argwhere(draw(model, size=size, **CLEAR)[..., 3])[:, ::-1]
    assert (np.ptp(covered, axis=0) / size).max() == pytest.approx(0.9, abs=0.02)
    assert (covered.min(axis=0) + covered.max(axis=0)) / 2 / size == pytest.approx(0.5, abs=0.04)


def test_an_open_sheet_shows_from_both_sides_and_edge_on_is_blank():
    sheet = sg.Solid.from_mesh(([(0, 0, 0), (10, 0, 0), (0, 10, 0)], [(0, 1, 2)]))
    top, bottom, edge = (
        draw(sheet, view=v, orthographic=True, **CLEAR) for v in ("top", "bottom", "front")
    )
    assert [area(top), area(bottom), area(edge)] == pytest.approx([108**2 / 2] * 2 + [0], rel=0.01)
    assert (top[60, 40] == bottom[60, 40]).all()


def test_hidden_parts_are_neither_drawn_nor_framed():
    model = cubes(red=(0, 0, 0), blue=(50, 0, 0))
    model["blue"].visible = False
    assert (draw(model) == draw(cubes(red=(0, 0, 0)))).all()


def test_parts_show_through_glass_only_from_its_side():
    model = cubes(red=(0, 20, 0))
    model.add(sg.Part("glass", sg.box(30, 1, 30, center=True), color="#0000ff60"))
    (red, _, blue), behind = (draw(model, view=view)[60, 80] for view in ("front", "back"))
    assert red > 100 and blue > 60
    assert behind[2] < 20


def test_lines_mark_creases_steps_and_joins_but_not_facets():
    def lines(model, row=200, **options):
        dark = ink(draw(model, size=(400, 400), orthographic=True, **options)[row])
        return np.count_nonzero(dark[1:] & ~dark[:-1])

    def white(solid):
        return sg.Part("white", solid, color="white")

    pair = sg.Assembly("pair")
    pair.add_each(white(CUBE), at=[sg.IDENTITY, sg.translate(10)])
    assert lines(pair, view="front") == 3
    assert lines(pair, view="front", outlines=False) == 0
    assert lines(white(CUBE), view=(1, -1.3, 0)) == 3
    assert lines(white(CUBE | sg.box(4, 8, 4).moved(sg.translate(-2, -8, -2))), view="front") == 4
    assert lines(white(sg.cylinder(radius=5, height=12, segments=24)), view="front") == 2


def test_round_faces_shade_smoothly():
    pixels = draw(sg.cylinder(radius=5, height=5, segments=16), size=(400, 300), view="front")
    row = pixels[150, 80:320, 0]
    assert np.ptp(row) > 25 and abs(np.diff(row)).max() <= 2


def test_bands_leave_no_seam(monkeypatch):
    ring = sg.torus(major_radius=10, minor_radius=4, segments=24)
    whole = draw(ring)
    monkeypatch.setattr(painter, "_SAMPLES_IN_A_BAND", 1)
    assert abs(draw(ring) - whole).max() <= 1


def test_the_file_is_the_image(tmp_path):
    image = sg.render(CUBE, tmp_path / "new" / "a.PNG", size=(50, 40), background="navy")
    with Image.open(tmp_path / "new" / "a.PNG") as saved:
        assert (saved.format, saved.size, saved.getpixel((0, 0))) == ("PNG", (50, 40), (0, 0, 128))
        assert saved.tobytes() == image.tobytes()


def slider():
    model = cubes(blue=(0, 0, -20))
    model.add(sg.Part("red", CUBE, color="red"), joint=sg.Prismatic(axis=sg.X))
    return model


def test_a_film_moves_the_part_under_a_still_camera(tmp_path):
    motion, calls = sg.Motion({0: {"red": 0}, 1: {"red": 50}}), []
    options = {"view": "front", "orthographic": True, "size": (200, 120), "fps": 5}
    sg.render(
        slider(), tmp_path / "a.gif", motion=motion, progress=lambda *c: calls.append(c), **options
    )
    with Image.open(tmp_path / "a.gif") as film:
        assert (film.info["duration"], film.info["loop"]) == (200, 0)
        frames = [np.asarray(f.convert("RGB")).astype(int) for f in ImageSequence.Iterator(film)]
    assert [middle(f, RED)[0] for f in frames] == pytest.approx(range(25, 176, 30), abs=0.6)
    assert [middle(f, BLUE)[0] for f in frames] == pytest.approx([25] * 6, abs=0.6)
    assert all((f[0, 0] == 255).all() for f in frames)
    assert calls == [(done, 6) for done in range(1, 7)]


def test_a_film_that_ends_where_it_began_shows_that_pose_once():
    motion = sg.Motion({0: {"red": 0}, 1: {"red": 50}, 2: {"red": 0}})
    assert sg.render(slider(), motion=motion, size=(60, 40), fps=2).n_frames == 4


MOTION = sg.Motion({0: {"red": 0}, 1: {"red": 5}})


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.jpg", {}, r"\.png"),
        ("a.png", {"motion": MOTION}, r"\.gif"),
        ("a.png", {"view": "frnt"}, "did you mean 'front'"),
        ("a.png", {"view": (0, 0, 0)}, "direction"),
        ("a.png", {"view": "top", "observer": sg.Observer()}, "not both"),
        ("a.png", {"observer": "top"}, "view="),
        ("a.png", {"size": 300}, "width, height"),
        ("a.png", {"size": (0, 10)}, "1 or more"),
        ("a.png", {"size": (10, 100_000)}, "at most"),
        ("a.png", {"fov": 180}, "fov"),
        ("a.png", {"background": "nope"}, "color"),
        ("a.gif", {"motion": {0: {}}}, "Motion"),
        ("a.gif", {"motion": MOTION, "fps": 0}, "fps"),
        ("a.gif", {"motion": MOTION, "background": "#0000"}, "opaque"),
        ("a.gif", {"motion": sg.Motion({1e6: {"red": 1}})}, "too many"),
    ],
)
def test_a_refusal_leaves_the_old_file(tmp_path, name, options, message):
    (tmp_path / name).write_bytes(b"old")
    with pytest.raises(sg.SceneGraphError, match=message):
        sg.render(slider(), tmp_path / name, **options)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_nothing_to_draw_is_an_error():
    with pytest.raises(sg.SceneGraphError, match="'void' has no visible geometry"):
        sg.render(sg.Assembly("void"))


def test_every_kind_of_model_shows_in_a_notebook(monkeypatch):
    for model in CUBE, sg.Part("a", CUBE), slider(), slider().flatten():
        picture = Image.open(io.BytesIO(model._repr_png_()))
        assert picture.format == "PNG" and ink(np.asarray(picture)).any()
    assert sg.Solid()._repr_png_() is None
    monkeypatch.setattr(notebook, "MOST_TRIANGLES", 11)
    assert CUBE._repr_png_() is None


def test_notebook_display_imports_no_renderer_until_it_is_used():
    code = (
        "import sys, scenegraph as sg; sg.Solid()._repr_png_;"
        "print({'PIL', 'scenegraph.visual.render'} & set(sys.modules))"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", code], encoding="utf-8").strip() == "set()"
    )


@pytest.mark.filterwarnings("ignore::scenegraph.SceneGraphWarning")
def test_a_real_engine_with_open_parts_is_drawn_and_cut():
    engine = sg.load(corpus("gltf/2CylinderEngine.glb"), units="mm").flatten()
    options = {"view": "front", "orthographic": True, **CLEAR}
    whole, cut = draw(engine, **options), draw(sg.section(engine, -sg.Y), **options)
    (x, _, z), covered = np.ptp(engine.bounds, axis=0), np.argwhere(whole[..., 3])
    assert np.ptp(covered, axis=0) + 1 == pytest.approx((144 * z / x, 144), abs=2)
    assert area(cut) == pytest.approx(area(whole), rel=0.05)
    assert (abs(cut - whole).max(axis=-1) > 20).sum() > area(whole) / 5


def test_errors_carry_their_facts(tmp_path):
    with pytest.raises(sg.UnknownNameError) as caught:
        sg.render(CUBE, view="frnt")
    assert (caught.value.name, caught.value.suggestions) == ("frnt", ("front",))
    folder = tmp_path / "folder.png"
    folder.mkdir()
    with pytest.raises(sg.FileAccessError) as caught:
        sg.render(CUBE, folder, size=(8, 8))
    assert caught.value.path == folder
    assert "folder.png" not in caught.value.cause

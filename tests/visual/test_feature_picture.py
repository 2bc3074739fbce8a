"""The picture of numbered features, and its pieces: `Sight` and the balloons."""

import itertools

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.assembly.convert import as_arrays
from scenegraph.visual.balloons import placed_balloons, slots_within
from scenegraph.visual.camera import Lens, facing, framed
from scenegraph.visual.feature_picture import feature_picture
from scenegraph.visual.sight import Sight

RADIUS = 11  # of a balloon in a small picture, in pixels


def drilled(solid, diameter, places, height=5):
    drill = sg.cylinder(diameter=diameter, height=height)
    return solid - sg.union([drill.moved(sg.translate(*place)) for place in places])


def picture(model, queries, view, size=(700, 500)):
    scene = model.flatten() if isinstance(model, sg.Assembly) else assembled(model).flatten()
    return feature_picture(as_arrays(scene), [each(scene) for each in queries], facing(view), size)


def assembled(solid):
    model = sg.Assembly("model")
    model.add(sg.Part("part", solid, color="#808080"))
    return model


def color_at(image, place):
    return np.array(image.getpixel(tuple(int(each) for each in place)))


def from_above(drawn, width, depth):
    """Each leader's tip as (x, y) in mm, by where a grey plate of that size is among the pixels."""
    pixels = np.asarray(drawn.image).astype(int)
    is_plate = (np.ptp(pixels, axis=2) < 12) & (pixels[..., 0] < 200)
    columns = np.flatnonzero(is_plate.sum(axis=0) > 60)
    rows = np.flatnonzero(is_plate.sum(axis=1) > 150)
    corner = np.array([columns[0], rows[-1] + 1])
    mm_per_pixel = np.array([width / (np.ptp(columns) + 1), -depth / (np.ptp(rows) + 1)])
    return {label: (each.tip - corner) * mm_per_pixel for label, each in drawn.balloons.items()}


def is_filled(drawn, label):
    """Whether a balloon is coloured above its text, as that of a feature that is seen."""
    return color_at(drawn.image, drawn.balloons[label].center - (0, 0.7 * RADIUS)).min() < 128


def test_a_leader_ends_on_the_mouth_of_the_hole_with_its_index():
    places = [(8, 8), (8, 30), (25, 14), (50, 33)]  # in order of x, then y
    drawn = picture(drilled(sg.box(60, 40, 5), 6, places), [sg.holes], "top")
    tips = from_above(drawn, 60, 40)
    assert len(tips) == len(places)
    for index, place in enumerate(places):
        assert np.linalg.norm(tips[f"H{index}"] - place) == pytest.approx(3, abs=0.3)
        tip = drawn.balloons[f"H{index}"].tip
        red, green, _ = color_at(drawn.image, tip)
        assert red > green + 100
        assert is_filled(drawn, f"H{index}")


def test_a_planes_leader_ends_on_it_and_not_on_another_at_its_level():
    pads = [sg.box(30, 40, 8), sg.box(10, 40, 8).moved(sg.translate(50))]
    solid = drilled(sg.union([sg.box(60, 40, 5), *pads]), 16, [(15, 20)], height=8)
    drawn = picture(solid, [lambda scene: sg.planes(scene, facing=sg.Z)], "top")
    tips = from_above(drawn, 60, 40)
    assert 0 < tips["P0"][0] < 30 < tips["P1"][0] < 50 < tips["P2"][0] < 60
    assert np.linalg.norm(tips["P0"] - (15, 20)) > 8  # its centroid is in the hole


def test_a_hole_underneath_gets_the_opposite_view():
    solid = drilled(sg.box(40, 40, 10), 6, [(10, 10, 7), (30, 30, 0)], height=3)
    drawn = picture(solid, [sg.holes], "iso")
    assert drawn.balloons["H0"].tip[0] < 350 < drawn.balloons["H1"].tip[0]
    assert is_filled(drawn, "H0")
    assert is_filled(drawn, "H1")


@pytest.mark.parametrize(("color", "is_seen"), [("#808080", False), ("#80808040", True)])
def test_a_covered_hole_has_a_white_balloon_unless_the_cover_is_clear(color, is_seen):
    model = assembled(drilled(sg.box(60, 40, 5), 6, [(10, 20), (50, 20)]))
    model.add(sg.Part("lid", sg.box(30, 40, 2), color=color), at=sg.translate(0, 0, 5))
    drawn = picture(model, [sg.holes], "top")
    assert is_filled(drawn, "H0") == is_seen
    assert is_filled(drawn, "H1")


def test_a_part_that_is_not_visible_keeps_its_indices_and_gets_no_balloon():
    plate = drilled(sg.box(20, 20, 5), 6, [(10, 10)])
    model = assembled(plate)
    model.add(sg.Part("absent", plate), at=sg.translate(100)).visible = False
    assert list(picture(model, [sg.holes], "top").balloons) == ["H1"]


def test_hundreds_of_holes_get_a_bounded_number_of_balloons_that_are_apart():
    places = list(itertools.product(range(5, 100, 5), range(5, 80, 5)))
    drawn = picture(drilled(sg.box(100, 80, 5), 2, places), [sg.holes], "top")
    assert 20 < len(drawn.balloons) < 100
    assert set(drawn.balloons) == {f"H{index}" for index in range(len(drawn.balloons))}
    centers = np.array([each.center for each in drawn.balloons.values()])
    assert min(np.linalg.norm(a - b) for a, b in itertools.combinations(centers, 2)) > 2 * RADIUS
    assert (centers > RADIUS).all()
    assert (centers < np.array(drawn.image.size) - RADIUS).all()


def test_balloons_of_one_point_keep_off_the_model_and_each_other():
    point = np.array([[200.0, 150.0]])

    def covers(pixels):
        return np.linalg.norm(pixels - point, axis=1) < 60

    balloons = placed_balloons([point] * 10, slots_within((0, 0), (400, 300), 10), 10, covers)
    centers = np.array([each.center for each in balloons])
    assert not covers(centers).any()
    assert min(np.linalg.norm(a - b) for a, b in itertools.combinations(centers, 2)) > 20
    assert all((each.tip == point[0]).all() for each in balloons)


@pytest.mark.parametrize("orthographic", [True, False])
def test_a_point_falls_where_render_draws_it(orthographic):
    model = assembled(sg.box(40, 30, 10))
    model.add(sg.Part("bead", sg.sphere(radius=1), color="red"), at=sg.translate(33, 6, 14))
    lens = Lens(400, 300, np.tan(np.radians(15)), orthographic)
    scene = as_arrays(model)
    sight = Sight.of(scene, framed([scene], facing("iso"), lens))
    image = sg.render(model, size=(400, 300), orthographic=orthographic, outlines=False)
    red, green, _ = np.asarray(image).astype(int).T
    drawn_at = np.argwhere(red > green + 40).mean(axis=0) + 0.5
    assert sight.pixels(np.array([33.0, 6, 14])) == pytest.approx(drawn_at, abs=0.7)
    assert sight.covers(np.array([drawn_at, (1, 1), (-5, 999)])).tolist() == [True, False, False]


@pytest.mark.parametrize("orthographic", [True, False])
@pytest.mark.parametrize("view", [(1, -1, 1), (0.3, -1, 0.35), (-1, 0.5, -2)])
def test_a_point_on_a_cube_is_seen_if_its_face_is_turned_to_the_eye(view, orthographic):
    scene = as_arrays(sg.box(20, 20, 20, center=True))
    camera = framed([scene], facing(view), Lens(400, 300, 0.1, orthographic))
    normals = np.repeat(np.vstack([np.eye(3), -np.eye(3)]), 50, axis=0)
    across = np.random.default_rng(0).uniform(-9.5, 9.5, normals.shape)
    points = np.where(normals, 10 * normals, across)
    to_eye = view if orthographic else np.array(camera.observer.position) - points
    assert (Sight.of(scene, camera).sees(points) == (np.vecdot(normals, to_eye) > 0)).all()

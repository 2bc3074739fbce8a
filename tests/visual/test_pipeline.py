"""From the model to pixels, by an observer who stands or flies."""

import math

import numpy as np
import pytest
from PIL import Image

import scenegraph as sg

SIZE = (240, 160)


def dots(*centers):
    model = sg.Assembly("dots")
    for center, color in zip(centers, ("#ff0000", "#00ff00", "#0000ff"), strict=False):
        model.add(sg.Part("dot", sg.sphere(radius=1), color=color), sg.translate(center))
    return model


def middle_of(picture, channel):
    """The (column, row) of the middle of what is drawn in one primary colour."""
    pixels = np.asarray(picture.convert("RGB"), float)
    rows, columns = np.nonzero(2 * pixels[:, :, channel] - pixels.sum(axis=2) > 20)
    return columns.mean() + 0.5, rows.mean() + 0.5


def test_a_quaternions_parts_give_the_articles_product():
    p, q = sg.Quaternion(1, 2, 3, 4), sg.Quaternion(-5, 6, 7, 0.5)
    u, v = np.array(p.pure), np.array(q.pure)
    assert (p * q).real == p.real * q.real - u @ v
    assert (p * q).pure == tuple(np.cross(u, v) + p.real * v + q.real * u)
    assert p.real + sg.Quaternion.from_vector(p.pure) == p


def test_a_point_is_projected_by_its_angle_from_the_line_of_sight():
    observer = sg.Observer.at((10, 0, 0))
    points = [(0, 0, 0), (0, 10, 0), (5, 0, 5), (10, 1, 1), (11, 0, 0)]
    expected = [(100, 50), (150, 50), (100, 0), (math.nan,) * 2, (math.nan,) * 2]
    found = observer.project(points, size=(200, 100), fov=90)
    assert found == pytest.approx(np.array(expected), nan_ok=True)
    assert observer.project((0, 0, 0)).tolist() == [600, 450]
    assert observer.device_matrix() @ (0, 0, 0, 1) == pytest.approx([6000, 4500, 10])


@pytest.mark.parametrize("view", ["iso", "top", (1, 2, -0.5)])
def test_points_are_projected_where_render_draws_them(view):
    centers = (0, 0, 0), (30, 5, 8), (4, 25, -20)
    model = dots(*centers)
    observer = sg.framing(model, view, size=SIZE, fov=40)
    picture = sg.render(model, view=view, size=SIZE, fov=40, outlines=False)
    drawn = [middle_of(picture, channel) for channel in range(3)]
    assert observer.project(centers, size=SIZE, fov=40) == pytest.approx(np.array(drawn), abs=0.3)


def keys():
    return {
        t: sg.Observer.at(eye).look_at((0, 0, 0))
        for t, eye in enumerate([(60, 0, 0), (40, 30, 10), (0, 50, 0)])
    }


def test_a_flight_passes_through_its_keys_with_no_jump_in_speed():
    flight = sg.Flight(dict(reversed(keys().items())))
    for time, observer in keys().items():
        assert flight.at(time).displacement.is_close(observer.displacement)
    before, at, after = (np.array(flight.at(1 + step).position) for step in (-1e-5, 0, 1e-5))
    assert (after - at) / 1e-5 == pytest.approx((at - before) / 1e-5, abs=1e-2)
    assert flight.at(9).displacement.is_close(flight.at(flight.duration).displacement)


def test_between_two_keys_the_eye_goes_straight_however_it_turns():
    flight = sg.Flight({0: keys()[0], 2: keys()[2]})
    assert flight.at(1).position == pytest.approx((30, 25, 0))


def test_each_frame_of_a_flight_is_seen_from_its_moment(tmp_path):
    model, flight = dots((0, 0, 0), (0, 0, 5)), sg.Flight(keys())
    model["dot_2"].joint = sg.Prismatic(axis=sg.Y)
    motion = sg.Motion({0: {"dot_2": 0}, 1: {"dot_2": 6}})
    sg.render(model, tmp_path / "a.gif", flight, size=SIZE, fps=2, motion=motion, outlines=False)
    with Image.open(tmp_path / "a.gif") as film:
        assert film.n_frames == 5
        for index in range(5):
            film.seek(index)
            expected = flight.at(index / 2).project((0, min(3 * index, 6), 5), size=SIZE)
            assert middle_of(film, 1) == pytest.approx(expected, abs=0.6)


def test_what_is_no_flight_is_refused(tmp_path):
    for keyframes in {}, [sg.Observer()], {0: (1, 2, 3)}, {-1: sg.Observer()}:
        with pytest.raises(sg.SceneGraphError, match="keyframe"):
            sg.Flight(keyframes)
    with pytest.raises(sg.BadValueError, match=r"\.gif"):
        sg.render(dots((0, 0, 0)), tmp_path / "a.png", sg.Flight(keys()))


def test_the_command_places_moves_and_flies_the_observer(command, tmp_path):
    sg.save(dots((0, 0, 0), (0, 4, 5)), path := tmp_path / "dots.sgz")
    placing = (
        "--size",
        "240x160",
        "--eye",
        "-50,0,0",
        "--look-at",
        "0,0,0",
        "--move",
        "up 2, turn 3",
    )
    observer = sg.Observer.at((-50, 0, 0)).look_at((0, 0, 0)).move("up 2, turn 3")
    assert command("render", path, tmp_path / "a.png", *placing).status == 0
    with Image.open(tmp_path / "a.png") as picture:
        assert middle_of(picture, 1) == pytest.approx(
            observer.project((0, 4, 5), size=SIZE), abs=0.5
        )

    assert (
        command("render", path, tmp_path / "a.gif", *placing, "--fly", "back 9", "--fps", 1).status
        == 0
    )
    with Image.open(tmp_path / "a.gif") as film:
        film.seek(2)
        expected = observer.move("back 9").project((0, 4, 5), size=SIZE)
        assert middle_of(film, 1) == pytest.approx(expected, abs=0.6)
    status, _, err = command("render", path, tmp_path / "b.png", "--move", "yaw 3")
    assert (status, "'yaw'" in err) == (2, True)

"""The observer against the article's figures, its pseudo-code as corrected, and plain geometry."""

import math
import pickle
import runpy

import numpy as np
import pytest
from numpy.testing import assert_allclose

import scenegraph as sg
from tests.support import ROOT

AXES = [sg.X, sg.Y, sg.Z]


def state(observer):
    return [*observer.displacement.u, *observer.displacement.r]


def test_figures_4_to_6():
    fourth = sg.Observer.at((2, 0, 0))
    fifth = fourth.translate(sg.Z, 1)
    sixth = fifth.rotate(sg.Y, -26.57)
    assert state(fourth) == [-2, 0, 0, 1, 0, 0, 0]
    assert state(fifth) == [-2, 0, -1, 1, 0, 0, 0]
    assert_allclose(state(sixth), [-2.24, 0, 0, 0.97, 0, 0.23, 0], atol=0.005)
    assert_allclose(state(fifth.look_at((0, 0, 0))), state(sixth), atol=0.001)


def test_the_matrix_of_figure_6_takes_the_eye_to_the_origin():
    observer = sg.Observer.at((2, 0, 1)).look_at((0, 0, 0))
    article = observer.as_matrix(layout="article")
    printed = [[1, -2.24, 0, 0], [0, 0.89, 0, -0.45], [0, 0, 1, 0], [0, 0.45, 0, 0.89]]
    assert_allclose(article, printed, atol=0.005)
    assert_allclose([1, 2, 0, 1] @ article, [1, 0, 0, 0], atol=1e-12)
    assert_allclose(observer.as_matrix() @ [0, 0, 0, 1], [-math.sqrt(5), 0, 0, 1], atol=1e-12)


def test_a_scene_steps_along_its_own_turned_axis():
    turned = sg.Observer.at((0, 0, 0)).rotate(sg.Y, 90, moving="scene")
    assert_allclose(
        turned.translate(sg.X, 1, moving="scene").displacement.u, (0, 0, -1), atol=1e-12
    )


def translate_quaternion(p, q, x, i, w):
    j, k = i % 3 + 1, (i + 1) % 3 + 1
    if w < 0:
        p[i - 1] -= x
        return
    a, b, f, e = q[j], q[k], q[0], q[i]
    p[i - 1] += x * (e * e + f * f - a * a - b * b)
    p[j - 1] += 2 * x * (e * a + f * b)
    p[k - 1] += 2 * x * (e * b - f * a)


def rotate_quaternion(p, q, degrees, i, w):
    x, y = math.cos(math.radians(degrees / 2)), math.sin(math.radians(degrees / 2))
    j, k = i % 3 + 1, (i + 1) % 3 + 1
    q[i], q[0] = q[i] * x + w * y * q[0], q[0] * x - w * y * q[i]
    q[j], q[k] = q[j] * x + y * q[k], q[k] * x - y * q[j]
    if w < 0:
        r, f = x * x - y * y, 2 * x * y
        p[j - 1], p[k - 1] = p[j - 1] * r + f * p[k - 1], p[k - 1] * r - f * p[j - 1]


def test_random_moves_follow_the_articles_routines():
    rng = np.random.default_rng(1)
    observer, p, q = sg.Observer(), [-1, 0, 0], [1, 0, 0, 0]
    for _ in range(200):
        i, w, amount = rng.integers(1, 4), rng.choice([-1, 1]), rng.uniform(-180, 180)
        name, routine = [("translate", translate_quaternion), ("rotate", rotate_quaternion)][
            rng.integers(2)
        ]
        routine(p, q, amount, i, w)
        moving = "scene" if w > 0 else "observer"
        observer = getattr(observer, name)(AXES[i - 1], amount, moving=moving)
        assert_allclose(state(observer), p + q, atol=1e-9)


def test_look_at_keeps_the_eye_and_a_level_horizon():
    for eye, target in np.random.default_rng(2).normal(size=(50, 2, 3)) * 100:
        observer = sg.Observer.at(eye).move("roll 40").look_at(target)
        assert_allclose(observer.position, eye, atol=1e-9)
        seen = observer.displacement.apply(target)
        assert_allclose(seen, (-math.dist(eye, target), 0, 0), atol=1e-9)
        assert observer.up.z > 0
        assert np.cross(observer.direction, observer.up)[2] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(
    "before", ["", "turn 30", "roll 90", "pitch 90", "turn 10 roll 20 pitch 5"]
)
@pytest.mark.parametrize("z", [1, -1])
def test_look_straight_up_and_down(before, z):
    observer = sg.Observer.at((3, 4, 5)).move(before).look_at((3, 4, 5 + z))
    assert_allclose(observer.direction, (0, 0, z), atol=1e-12)
    assert_allclose(observer.position, (3, 4, 5), atol=1e-12)


def test_looking_down_is_only_a_tilt():
    start = sg.Observer.at((0, 0, 9)).move("turn 30")
    assert start.look_at((0, 0, 0)).displacement.is_close(start.move("pitch down 90").displacement)


@pytest.mark.parametrize(
    ("descriptor", "position", "direction", "up"),
    [
        ("forward 10", (-10, 0, 0), -sg.X, sg.Z),
        ("BACK 2mm; Left 3 up .5", (2, -3, 0.5), -sg.X, sg.Z),
        ("right 1e1,down -2", (0, 10, 2), -sg.X, sg.Z),
        ("turn right 90 degrees, forward 5", (0, 5, 0), sg.Y, sg.Z),
        ("turn left 90°", (0, 0, 0), -sg.Y, sg.Z),
        ("turn 90 right 2", (-2, 0, 0), -sg.Y, sg.Z),
        ("pitch 90, forward 1", (0, 0, 1), sg.Z, sg.X),
        ("Pitch Down 90", (0, 0, 0), -sg.Z, -sg.X),
        ("roll 90", (0, 0, 0), -sg.X, sg.Y),
        ("roll left 90 deg", (0, 0, 0), -sg.X, -sg.Y),
    ],
)
def test_descriptors(descriptor, position, direction, up):
    moved = sg.Observer.at((0, 0, 0)).move(descriptor)
    assert_allclose(
        [moved.position, moved.direction, moved.up], [position, direction, up], atol=1e-12
    )


@pytest.mark.parametrize(
    ("descriptor", "word"),
    [
        ("forward 10, Yaw 20", "Yaw"),
        ("turn up 20", "up"),
        ("forward ten", "ten"),
        ("forward 10 degrees", "degrees"),
        ("turn 1 radians", "radians"),
        ("forward 1,5", "1,5"),
        ("forward 1.2.3", "1.2.3"),
        ("back 1e999", "1e999"),
    ],
)
def test_an_error_points_at_the_word(descriptor, word):
    with pytest.raises(sg.SceneGraphError, match=f"got '{word}'") as error:
        sg.Observer().move(descriptor)
    *_, line, marks = str(error.value).split("\n")
    assert "".join(c for c, mark in zip(line, marks, strict=False) if mark == "^") == word


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda o: o.move("turn right"), "a number after 'right'"),
        (lambda o: o.move(5), "text"),
        (lambda o: o.look_at((1, 0, 0)), "cannot look at it"),
        (lambda o: o.translate(sg.X, math.nan), "finite"),
        (lambda o: o.rotate((0, 0, 0), 5), "direction"),
        (lambda o: o.rotate(sg.X, 5, moving="eye"), "'observer' or 'scene'"),
        (lambda o: o.as_matrix(layout="rows"), "'columns' or 'article'"),
        (lambda o: sg.Observer((1, 2, 3)), "Displacement"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(sg.SceneGraphError, match=message):
        call(sg.Observer())


def test_an_observer_is_a_value():
    observer = sg.Observer.at((1, 2, 3)).move("turn 20")
    assert {pickle.loads(pickle.dumps(observer))} == {observer}
    with pytest.raises(AttributeError):
        observer.displacement = sg.IDENTITY


def test_the_example_steps_through_the_figures(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "examples" / "observer.py"), run_name="__main__")
    assert "P = [-2.24, 0.0, 0.0], Q = [0.97, 0.0, 0.23, 0.0]" in capsys.readouterr().out
    assert len({path.read_bytes() for path in tmp_path.glob("figure_?.png")}) == 3

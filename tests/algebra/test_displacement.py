import itertools
import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation, Slerp

import scenegraph as sg
from scenegraph import Displacement, Displacements
from tests.algebra.samples import many

AWKWARD = [
    sg.IDENTITY,
    sg.rotate((1, 2, 3), 1e-5),
    sg.rotate(sg.X, 180),
    sg.rotate((1, 1, 0), 180, about=(5, 0, 1)),
    sg.rotate((3, -1, 2), 179.99999),
    sg.rotate(sg.Y, 360),
    sg.translate(1e5, -1e5, 1e-5) * sg.rotate(sg.Z, 33),
]
poses = st.sampled_from(AWKWARD) | st.builds(
    Displacement,
    st.tuples(*[st.floats(-100, 100)] * 3),
    st.tuples(*[st.floats(-1, 1)] * 4).filter(lambda r: math.hypot(*r) > 1e-3),
)


@given(poses, poses, poses)
def test_group_laws(a, b, c):
    assert ((a * b) * c).is_close(a * (b * c))
    assert (a * a.inverse()).is_close(sg.IDENTITY)
    assert (a.inverse() * a).is_close(sg.IDENTITY)
    assert (a * sg.IDENTITY).is_close(a)
    assert (a * a.to(b)).is_close(b)
    assert Displacement.from_series([a, b, c]).is_close(a * b * c)


@given(poses, poses)
def test_scipy_agrees(a, b):
    points = np.arange(12.0).reshape(4, 3)
    theirs = a.as_scipy() * b.as_scipy().inv()
    ours = a * b.inverse()
    assert np.allclose(ours.as_matrix(), theirs.as_matrix(), rtol=0, atol=1e-8)
    assert np.allclose(ours.apply(points), theirs.apply(points), rtol=0, atol=1e-8)
    assert Displacement.from_scipy(theirs).is_close(ours)
    assert Displacement.from_matrix(theirs.as_matrix()).is_close(ours)


def test_the_right_factor_acts_first():
    assert (sg.translate(10) * sg.rotate(sg.Z, 90)).apply(sg.X).tolist() == [10, 1, 0]
    assert sg.rotate(sg.Z, 90, about=(1, 0, 0)).apply((2, 0, 0)).tolist() == [1, 1, 0]


def test_base_to_base_is_the_articles_formula_corrected():
    a, b = many(2)
    v = a.r.conjugate() * sg.Quaternion(0, *(b.u - a.u)) * a.r
    assert a.to(b).is_close(Displacement(tuple(v)[1:], a.r.conjugate() * b.r))


def test_the_articles_step_along_a_turned_axis():
    assert (sg.rotate(sg.Y, 90) * sg.translate(1)).u == (0, 0, -1)


def test_quarter_turns_are_exact_however_many():
    rng = np.random.default_rng(1)
    turns = [sg.rotate(axis, d) for axis in (sg.X, sg.Y, sg.Z) for d in (90, 180, 270, -90)]
    pose, visited = sg.IDENTITY, []
    for i in rng.integers(len(turns), size=2000):
        visited.append(pose := pose * turns[i] * sg.translate(1, 2, 3))
        assert set(pose.as_matrix()[:3, :3].ravel()) <= {-1, 0, 1}
    batch = Displacements.stack(visited)
    for matrices in (batch * batch.inverse()[::-1]).as_matrix(), batch.as_matrix():
        assert (matrices == matrices.round()).all()
        assert (Displacements.from_matrix(matrices).as_matrix() == matrices).all()


def test_a_million_products_keep_a_unit_norm():
    pose = sg.IDENTITY
    for step in itertools.islice(itertools.cycle(many(1009)), 10**6):
        pose *= step
    assert abs(pose.r.norm() - 1) < 1e-12


def test_interpolation_takes_the_shortest_arc():
    a, b = many(2)
    judge = Slerp([0, 1], Rotation.concatenate([a.r.as_scipy(), b.r.as_scipy()]))
    for t, end in itertools.product((0, 0.3, 1), (b, Displacement(b.u, -b.r))):
        expected = Displacement(a.u * (1 - t) + b.u * t, sg.Quaternion.from_scipy(judge(t)))
        assert a.interpolate(end, t).is_close(expected)
        assert Displacements.stack([a]).interpolate(end, [t, t]).is_close(expected).all()


def test_an_origin_with_axes():
    expected = sg.translate(1, 2, 3) * sg.rotate(sg.Z, 90)
    for axes in {"x": sg.Y}, {"x": (0, 2, 5), "z": sg.Z}, {"x": sg.Y, "y": (-1, 1, 0)}:
        assert Displacement.from_axes((1, 2, 3), **axes).is_close(expected)
    assert Displacement.from_axes((1, 2, 3), x=sg.Y, y=-sg.X, z=sg.Z).is_close(expected)


def test_vectors_do_arithmetic():
    assert 10 * sg.Z + sg.X - (0, 1, 0) == (1, -1, 10)
    assert sg.translate(-sg.Y * 2).u.y == -2


def test_values_are_frozen_and_pickle():
    a = many(3)
    assert pickle.loads(pickle.dumps(a)) == a
    assert {pickle.loads(pickle.dumps(a[0]))} == {a[0]}
    with pytest.raises(ValueError, match="read-only"):
        a.u[0] = 1
    with pytest.raises(AttributeError):
        a[0].u = (1, 2, 3)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: sg.translate(math.nan), "x must be finite"),
        (lambda: sg.translate("1"), "must be a number"),
        (lambda: Displacement(u=(1, 2)), "three numbers"),
        (lambda: Displacement(r=(0, 0, 0, 0)), "not a rotation"),
        (lambda: Displacement.from_matrix(np.diag([1.001, 1, 1, 1])), "scales or shears"),
        (lambda: Displacement.from_matrix(np.eye(4) + np.eye(4, k=1) * 0.01), "scales or shears"),
        (lambda: Displacement.from_matrix(np.diag([-1, 1, 1, 1])), "mirrors"),
        (lambda: Displacement.from_matrix(sg.translate(1).as_matrix().T), "transpose"),
        (lambda: Displacement.from_axes(x=sg.X, z=-sg.X), "parallel"),
        (lambda: Displacement.from_axes(x=sg.X, y=sg.Y, z=-sg.Z), "right-handed"),
        (lambda: Displacements([[0, 0, math.inf]]), "finite"),
        (lambda: Displacements(r=[[1, 0, 0, 0], [0, 0, 0, 0]]), r"r\[1\] is zero"),
        (lambda: many(2) * many(3), "cannot pair up"),
    ],
)
def test_bad_input_is_refused_where_it_is_given(make, words):
    with pytest.raises(sg.SceneGraphError, match=words):
        make()

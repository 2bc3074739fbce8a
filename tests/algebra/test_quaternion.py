import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import scenegraph as sg
from scenegraph import Quaternion

quaternions = st.builds(Quaternion, *[st.floats(-10, 10)] * 4)
non_zero = quaternions.filter(lambda q: q.norm() > 1e-3)
angles = st.floats(-720, 720) | st.sampled_from([0, 90, -90, 180, 89.9999999, 1e-5])
directions = st.tuples(*[st.floats(-1, 1)] * 3).filter(lambda v: math.hypot(*v) > 1e-3)


def same(a, b):
    return np.allclose(a, b, rtol=0, atol=1e-9)


def test_hamiltons_rules():
    i, j, k = Quaternion(0, 1, 0, 0), Quaternion(0, 0, 1, 0), Quaternion(0, 0, 0, 1)
    assert i * i == j * j == k * k == i * j * k == Quaternion(-1)
    assert (i * j, j * k, k * i) == (k, i, j)
    assert (j * i, k * j, i * k) == (-k, -i, -j)


@given(quaternions, quaternions, quaternions)
def test_ring_laws(a, b, c):
    assert same((a * b) * c, a * (b * c))
    assert same(a * (b + c), a * b + a * c)
    assert same((b - c) * a, b * a - c * a)
    assert same((a * b).conjugate(), b.conjugate() * a.conjugate())
    assert (a * b).norm() == pytest.approx(a.norm() * b.norm())


@given(quaternions, non_zero)
def test_division(a, b):
    assert same(a / b * b, a)
    assert same(b * b.inverse(), (1, 0, 0, 0))
    assert same(1 / b, b.inverse())


def test_real_numbers_mix_in():
    q = Quaternion(1, 2, 3, 4)
    assert 2 * q == q * 2 == np.float64(2) * q == Quaternion(2, 4, 6, 8)
    assert (1 - q, q + 1) == (Quaternion(0, -2, -3, -4), Quaternion(2, 2, 3, 4))
    assert q / 2 == Quaternion(0.5, 1, 1.5, 2)
    with pytest.raises(ZeroDivisionError):
        q / 0
    with pytest.raises(TypeError):
        q * "2"


@given(non_zero)
def test_a_unit_quaternions_inverse_is_its_conjugate(q):
    assert same(q.normalized().inverse(), q.normalized().conjugate())


@given(non_zero, directions)
def test_rotation_is_the_sandwich_product_and_scipys(q, p):
    assert same(q.apply(p), tuple(q * Quaternion(0, *p) * q.inverse())[1:])
    assert same(q.as_matrix(), Rotation.from_quat(q.as_xyzw()).as_matrix())


@given(non_zero)
def test_conversions_come_back(q):
    assert Quaternion.from_axis_angle(*q.as_axis_angle()).is_close(q)
    assert Quaternion.from_matrix(q.as_matrix()).is_close(q)
    assert Quaternion.from_matrix(q.as_matrix().round(6)).is_close(q, degrees=1e-4)
    assert Quaternion.from_scipy(q.as_scipy()).is_close(q)
    assert Quaternion.from_xyzw(q.as_xyzw()) == q
    assert q.is_close(-q)


@given(angles, angles, angles)
def test_roll_pitch_yaw(roll, pitch, yaw):
    q = Quaternion.from_rpy(roll, pitch, yaw)
    assert same(q.as_matrix(), Rotation.from_euler("xyz", [roll, pitch, yaw], True).as_matrix())
    assert Quaternion.from_rpy(*q.as_rpy()).is_close(q, degrees=1e-10)


def test_roll_is_zero_at_gimbal_lock():
    assert same(Quaternion.from_rpy(10, 20, 30).as_rpy(), (10, 20, 30))
    assert same(Quaternion.from_rpy(10, 90, 30).as_rpy(), (0, 90, 20))
    assert same(Quaternion.from_rpy(10, -90, 30).as_rpy(), (0, -90, 40))


@given(directions, directions, st.sampled_from([1, 1e-5, 1e-9, 1e-13, 0]))
def test_one_direction_onto_another_even_its_opposite(a, b, apart):
    a = np.array(a) / np.linalg.norm(a)
    b = np.array(b) if apart == 1 else -a + apart * np.array(b)
    b /= np.linalg.norm(b)
    q = Quaternion.from_directions(a, b)
    assert same(q.apply(a), b)
    between = math.degrees(math.atan2(np.linalg.norm(np.cross(a, b)), a @ b))
    assert q.as_axis_angle()[1] == pytest.approx(between, abs=1e-6)


def test_radians():
    assert Quaternion.from_axis_angle(sg.Z, radians=math.pi / 2) == sg.rotate(sg.Z, 90).r


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Quaternion(math.nan), "finite"),
        (lambda: Quaternion.from_axis_angle((0, 0, 0), 30), "zero vector"),
        (lambda: Quaternion.from_axis_angle(sg.Z), "degrees= or as radians="),
        (lambda: Quaternion.from_axis_angle("z", 30), "three numbers"),
        (lambda: Quaternion.from_xyzw([1, 2, 3]), "four numbers"),
        (lambda: Quaternion(0).as_matrix(), "not a rotation"),
    ],
)
def test_bad_input_is_refused(make, words):
    with pytest.raises(sg.SceneGraphError, match=words):
        make()

import numpy as np
from scipy.spatial.transform import RigidTransform

import scenegraph as sg
from scenegraph import Displacements
from scenegraph.algebra import arrays
from tests.algebra.samples import many


def test_arrays_agree_with_scipy_across_blocks():
    a, b = many(2 * arrays.BLOCK + 7, 1), many(2 * arrays.BLOCK + 7, 2)
    sa, sb = a.as_scipy(), b.as_scipy()
    assert np.allclose((a * b).as_matrix(), (sa * sb).as_matrix())
    assert np.allclose(a.to(b).as_matrix(), (sa.inv() * sb).as_matrix())
    assert np.allclose((a[0] * b).as_matrix(), (sa[0] * sb).as_matrix())
    assert np.allclose((a * b[0]).as_matrix(), (sa * sb[0]).as_matrix())
    assert np.allclose(a.apply(b.u), sa.apply(b.u.copy()))
    assert Displacements.from_scipy(sa.inv()).is_close(a.inverse()).all()
    assert Displacements.from_scipy(RigidTransform.identity(3)).is_close(sg.IDENTITY).all()


def test_arrays_index_and_broadcast():
    a = many(4)
    table = a[:, None] * many(3, 1)
    assert table.shape == (4, 3)
    assert table[2, 1].is_close(a[2] * many(3, 1)[1])
    assert list(a[[3, 0]]) == [a[-1], a[0]]
    assert len(Displacements.stack([]) * sg.IDENTITY) == 0


def test_patterns():
    assert sg.linear_pattern(3, (5, 0, 0)).u[:, 0].tolist() == [0, 5, 10]
    square = sg.circular_pattern(4) * sg.translate(2)
    assert square.u[:, :2].tolist() == [[2, 0], [0, 2], [-2, 0], [0, -2]]
    assert sg.circular_pattern(3, degrees=90)[-1] == sg.rotate(sg.Z, 90)

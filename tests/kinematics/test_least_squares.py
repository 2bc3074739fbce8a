import numpy as np
import pytest
from scipy import optimize

from scenegraph.kinematics.least_squares import Bounds, linearize, solve

BOTH = np.array([True, True])


def circle(x):
    return (x[0] ** 2 + x[1] ** 2 - 1)[None]


def inconsistent(x):
    return np.array([x[0] - 1, x[1] - 2, x[0] * x[1] - 3])


def test_derivatives_are_taken_by_the_free_unknowns_only():
    found = linearize(inconsistent, np.array([[2.0], [5.0]]), np.array([False, True]))
    assert found.residuals.tolist() == [[1, 3, 7]]
    assert found.jacobians[0, :, 0] == pytest.approx([0, 1, 2])


def test_with_freedom_to_spare_each_start_goes_to_its_nearest_root():
    starts = np.random.default_rng(0).uniform(-2, 2, (2, 20))
    found = solve(circle, starts, BOTH, 50)
    assert np.allclose(found.x, starts / np.linalg.norm(starts, axis=0), rtol=0, atol=1e-6)
    assert found.error.max() < 1e-12


@pytest.mark.parametrize("high", [np.inf, 1.1])
def test_with_no_root_it_ends_where_scipy_does(high):
    bounds = Bounds(np.array([0.0, 0.0]), np.array([high, np.inf]))
    found = solve(inconsistent, np.ones((2, 1)), BOTH, 100, bounds)
    expected = optimize.least_squares(inconsistent, [1, 1], bounds=bounds, ftol=1e-14, xtol=1e-14)
    assert found.x[:, 0] == pytest.approx(expected.x, abs=1e-5)

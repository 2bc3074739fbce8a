import itertools

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.algebra.displacements import stacked
from scenegraph.meshes.separating_axes import separation

SIGNS = np.array(list(itertools.product([-1, 1], repeat=3)))


def widest_gap(pose, half_a, half_b):
    """By projecting all sixteen corners on each of the fifteen axes."""
    corners_a, corners_b = SIGNS * half_a, pose.apply(SIGNS * half_b)
    axes_a, axes_b = np.eye(3), pose.r.as_matrix().T
    axes = np.vstack([axes_a, axes_b, np.cross(axes_a[:, None], axes_b).reshape(9, 3)])
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    a, b = corners_a @ axes.T, corners_b @ axes.T
    return np.maximum(a.min(axis=0) - b.max(axis=0), b.min(axis=0) - a.max(axis=0)).max()


def test_it_is_the_widest_gap_between_shadows():
    rng = np.random.default_rng(0)
    poses = sg.Displacements(rng.normal(size=(200, 3)) * 3, rng.normal(size=(200, 4)))
    half_a, half_b = rng.uniform(0.1, 3, (2, 200, 3))
    expected = [widest_gap(*each) for each in zip(poses, half_a, half_b, strict=True)]
    assert min(expected) < 0 < max(expected)
    assert separation(stacked(poses), half_a.T, half_b.T) == pytest.approx(expected)


def test_parallel_edges_give_no_axis():
    poses = sg.Displacements([(5, 0, 0), (1.5, 0, 0)])
    half = np.ones((3, 2))
    assert separation(stacked(poses), half, half).tolist() == [3, -0.5]

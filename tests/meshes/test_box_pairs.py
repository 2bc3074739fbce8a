import numpy as np
import pytest

from scenegraph.meshes import box_pairs


@pytest.mark.parametrize("count", [0, 1, 2, 3, 17, 300])
def test_the_broad_phase_equals_all_pairs(count):
    rng = np.random.default_rng(count)
    low = rng.integers(0, 9, (3, count)).astype(float)
    high = low + rng.integers(1, 7, (3, count))
    meet = ((low[:, :, None] < high[:, None]) & (low[:, None] < high[:, :, None])).all(axis=0)
    found = sorted(zip(*box_pairs.overlapping_pairs(np.array([low, high])), strict=True))
    assert found == list(zip(*np.nonzero(np.triu(meet, 1)), strict=True))


@pytest.mark.parametrize("counts", [(1, 1), (1, 9), (70, 3), (300, 500)])
def test_the_least_distance_equals_that_of_all_pairs(counts):
    rng = np.random.default_rng(counts)
    a, b = (rng.normal(size=(3, count)) for count in counts)
    distances = np.linalg.norm(a[:, :, None] - b[:, None], axis=0)
    trees = box_pairs.build(np.array([a, a])), box_pairs.build(np.array([b, b]))

    def search(bound):
        return box_pairs.least_distance(*trees, lambda i, j, _: distances[i, j].min(), bound, 0.0)

    assert search(np.inf) == distances.min()
    assert search(distances.min() / 2) == distances.min() / 2

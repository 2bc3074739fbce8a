import numpy as np
import pytest

import scenegraph as sg
from scenegraph import Displacements
from scenegraph.algebra.forest import Forest
from tests.algebra.samples import many


@pytest.mark.parametrize("reach", [1, 3, 50, 10**9], ids=["chain", "deep", "middling", "bushy"])
def test_any_tree_composes_as_matrices_do(reach):
    rng, count = np.random.default_rng(reach), 700
    parent = np.array([0] + [rng.integers(max(i - reach, 0), i) for i in range(1, count)])
    local = Displacements.stack([sg.IDENTITY, *many(count - 1)])
    expected = local.as_matrix()
    for i in range(1, count):
        expected[i] = expected[parent[i]] @ expected[i]
    world = Forest(parent).resolve(local._pairs.copy())
    assert np.allclose(Displacements(world[:3].T, world[3:].T).as_matrix(), expected)

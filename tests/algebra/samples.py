"""Random displacements that several tests use."""

import numpy as np

from scenegraph import Displacements


def many(count, seed=0):
    rng = np.random.default_rng(seed)
    return Displacements(rng.normal(size=(count, 3)) * 10, rng.normal(size=(count, 4)))

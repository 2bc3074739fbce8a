import numpy as np
import pytest

from scenegraph.meshes.triangle_distance import least_gap

FLOOR = [(0, 0, 0), (4, 0, 0), (0, 4, 0)]

#: A triangle, its distance from the floor, and the middle of that gap.
CASES = {
    "a corner over the face": ([(1, 1, 2), (1, 1, 5), (2, 1, 5)], 2, (1, 1, 1)),
    "skew edges": ([(2, -3, -1), (2, -3, 1), (2, -9, 0)], 3, (2, -1.5, 0)),
    "corner to corner": ([(7, -4, 0), (9, -5, 0), (9, -9, 1)], 5, (5.5, -2, 0)),
    "a needle through the face": ([(1, 1, -1), (1, 1, 1), (1, 1, 3)], 0, (1, 1, 0)),
    "a point": ([(1, 2, -6)] * 3, 6, (1, 2, -3)),
}


def by_component(*triangles):
    return np.array(triangles, float).T


@pytest.mark.parametrize("case", CASES)
def test_each_way_of_being_nearest(case):
    triangle, distance, midpoint = CASES[case]
    far = np.add(triangle, 100)
    floors, others = by_component(FLOOR, FLOOR), by_component(far, triangle)
    for gap in least_gap(floors, others), least_gap(others, floors):
        assert gap.distance == pytest.approx(distance)
        assert gap.midpoint == pytest.approx(midpoint)

import math

import pytest

import scenegraph as sg
from scenegraph.meshes.mesh import Mesh
from scenegraph.meshes.mesh_distance import TriangleTree, least_distance, least_gap

CUBE = sg.box(2, 2, 2, center=True)
TREE = TriangleTree.of(Mesh(CUBE.vertices, CUBE.faces))
#: A second cube 5 along X, turned so that an edge points at the first one's face.
EDGE_ON = (sg.translate(5) * sg.rotate(sg.Z, 45)).as_matrix()[:3]
GAP = 5 - 1 - math.sqrt(2)


def test_a_gap_has_its_width_and_its_midpoint_in_the_first_frame():
    gap = least_gap(TREE, TREE, EDGE_ON)
    assert gap.distance == pytest.approx(GAP)
    assert gap.midpoint[:2] == pytest.approx([1 + GAP / 2, 0])


def test_nothing_beyond_the_bound_is_found():
    assert least_gap(TREE, TREE, EDGE_ON, bound=2) is None
    assert least_distance(TREE, TREE, EDGE_ON, bound=2) == 2
    assert least_distance(TREE, TREE, EDGE_ON, bound=3) == pytest.approx(GAP)

import numpy as np

import scenegraph as sg
from scenegraph.meshes.mesh import Mesh
from scenegraph.meshes.shading import shaded


def test_shading_is_smooth_on_the_barrel_and_sharp_at_the_rims():
    solid = sg.cylinder(radius=5, height=3)
    vertices, normals, faces = shaded(Mesh(solid.vertices, solid.faces))
    assert np.array_equal(vertices[faces], solid.vertices[solid.faces])
    barrel = abs(normals[:, 2]) < 0.5
    assert barrel.sum() == (~barrel).sum() == len(solid.vertices)
    assert np.allclose(normals[barrel, :2], vertices[barrel, :2] / 5, atol=0.03)


def test_a_triangle_with_no_area_still_has_unit_normals():
    line = Mesh(np.array([(0.0, 0, 0), (1, 0, 0), (2, 0, 0)]), np.array([(0, 1, 2)]))
    assert shaded(line).normals.tolist() == [[0, 0, 1]] * 3

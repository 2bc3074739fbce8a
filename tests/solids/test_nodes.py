"""The CSG tree keeps what was asked for, also through a pickle and an archive."""

import pickle

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.solids.nodes import Cone, Revolution, Sphere, Torus
from scenegraph.solids.solid import shape_of

RING = [(1, 0), (2, 0), (2, 3), (1, 3)]

ASKED = {
    "cylinder": (sg.cylinder(diameter=8, height=2), Cone(4, 4, 2, None)),
    "prism": (sg.cylinder(radius=4, height=2, segments=6), Cone(4, 4, 2, 6)),
    "cone": (sg.cone(bottom_radius=0, top_radius=3, height=2), Cone(0, 3, 2, None)),
    "sphere": (sg.sphere(radius=4), Sphere(4, None)),
    "faceted sphere": (sg.sphere(radius=0.3, segments=7), Sphere(0.3, 7)),
    "torus": (sg.torus(major_radius=9.1, minor_radius=0.7), Torus(9.1, 0.7, None)),
    "faceted torus": (sg.torus(major_radius=9, minor_radius=2, segments=12), Torus(9, 2, 12)),
    "ring": (sg.revolve(RING, 90), Revolution(np.array(RING), 90, None)),
    "faceted ring": (sg.revolve(RING, segments=5), Revolution(np.array(RING), 360, 5)),
}


def pickled(solid, _):
    return pickle.loads(pickle.dumps(solid))


def archived(solid, folder):
    sg.save(sg.Part("part", solid), folder / "part.sgz")
    return sg.load(folder / "part.sgz")["part"].definition.solid


@pytest.mark.parametrize("name", ASKED)
@pytest.mark.parametrize("copy", [lambda solid, _: solid, pickled, archived])
def test_a_round_shape_keeps_what_was_asked_for(name, copy, tmp_path):
    solid, expected = ASKED[name]
    back = copy(solid, tmp_path)
    node = shape_of(back).node
    assert type(node) is type(expected)
    np.testing.assert_equal(node.values(), expected.values())
    assert np.array_equal(back.vertices, solid.vertices)


@pytest.mark.parametrize("node", [Sphere(4, None), Torus(9, 2, None)], ids=repr)
def test_what_is_nearly_a_sphere_or_a_torus_is_not_read_as_one(node, tmp_path):
    profile, _, segments = node.faceted().values()
    dented = profile.copy()
    dented[3, 0] -= 1e-9
    for solid in (
        sg.revolve(dented, segments=segments),
        sg.revolve(profile, 359, segments=segments),
        sg.revolve(profile, segments=segments + 4),
    ):
        back = archived(solid, tmp_path)
        assert type(shape_of(back).node) is Revolution
        assert np.array_equal(back.vertices, solid.vertices)


def test_a_radius_too_large_for_a_default_count_is_read_with_its_own(tmp_path):
    back = archived(sg.cylinder(radius=1e20, height=1, segments=8), tmp_path)
    assert shape_of(back).node.segments == 8


def test_a_pickled_node_stays_read_only():
    node = shape_of(pickle.loads(pickle.dumps(sg.revolve(RING), protocol=4))).node
    assert not node.profile.flags.writeable


def test_reprs_name_the_top_of_the_tree():
    cube = sg.box(1, 1, 1)
    words = {
        "empty": sg.Solid(),
        "box": cube,
        "cone": sg.cylinder(radius=1, height=1),
        "revolution": sg.sphere(radius=1),
        "union": cube | cube,
        "hull": sg.hull([cube]),
        "linear": cube.scaled(2),
        "trim": cube.split(sg.Z)[0],
        "mesh of 12 triangles": sg.Solid.from_mesh(cube.to_mesh()),
    }
    for word, solid in words.items():
        assert repr(solid) == f"<Solid: {word}>"


def test_a_deep_tree_of_unlike_operations_needs_no_recursion():
    solid, room = sg.box(1, 1, 1), sg.box(4, 4, 4, center=True)
    for _ in range(600):
        solid = (solid & room).mirrored(sg.X)
    assert solid.volume == pytest.approx(1)

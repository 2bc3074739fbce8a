import math

import numpy as np
import pytest
import trimesh

import scenegraph as sg
from tests.solids.shapes import cube

SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10)]


@pytest.mark.parametrize(
    ("solid", "volume", "bounds", "genus"),
    [
        (sg.box(1, 2, 3), 6, [(0, 0, 0), (1, 2, 3)], 0),
        (sg.box(2, 4, 6, center=True), 48, [(-1, -2, -3), (1, 2, 3)], 0),
        (sg.cylinder(diameter=8, height=20), 320 * math.pi, [(-4, -4, 0), (4, 4, 20)], 0),
        (
            sg.cone(bottom_radius=5, top_radius=2, height=8),
            104 * math.pi,
            [(-5, -5, 0), (5, 5, 8)],
            0,
        ),
        (
            sg.cone(bottom_radius=0, top_radius=3, height=4),
            12 * math.pi,
            [(-3, -3, 0), (3, 3, 4)],
            0,
        ),
        (sg.sphere(radius=6), 288 * math.pi, [(-6, -6, -6), (6, 6, 6)], 0),
        (
            sg.torus(major_radius=9, minor_radius=2),
            72 * math.pi**2,
            [(-11, -11, -2), (11, 11, 2)],
            1,
        ),
        (
            sg.extrude(SQUARE[::-1], 2, holes=[[(1, 1), (3, 1), (1, 3)]]),
            196,
            [(0, 0, 0), (10, 10, 2)],
            1,
        ),
        (sg.revolve(SQUARE, 90), 250 * math.pi, [(0, 0, 0), (10, 10, 10)], 0),
        (sg.hull([cube(), cube(4)]), 5, [(0, 0, 0), (5, 1, 1)], 0),
        (
            sg.intersection([cube(size=3), cube(1, size=3), cube(y=2, size=3)]),
            6,
            [(1, 2, 0), (3, 3, 3)],
            0,
        ),
        (cube(1).scaled((2, 3, 4)), 24, [(2, 0, 0), (4, 3, 4)], 0),
        (cube(1).mirrored(sg.X, about=(5, 0, 0)), 1, [(8, 0, 0), (9, 1, 1)], 0),
        (cube(size=10) - cube(4, 4, 4, size=2), 992, [(0, 0, 0), (10, 10, 10)], 0),
    ],
)
def test_shapes_match_their_closed_forms(solid, volume, bounds, genus):
    mesh = solid.to_mesh()
    assert mesh.is_volume
    assert (solid.volume, solid.area) == pytest.approx((mesh.volume, mesh.area))
    assert solid.volume == pytest.approx(volume, rel=5e-3)
    assert np.allclose(solid.bounds, bounds)
    assert solid.genus == genus


@pytest.mark.parametrize("radius", [0.3, 4, 25])
def test_round_shapes_keep_within_the_chord_error(radius):
    count = len(sg.cylinder(radius=radius, height=1).vertices) // 2
    assert count % 4 == 0
    assert radius * (1 - math.cos(math.pi / count)) <= 0.01
    ball = sg.sphere(radius=radius).to_mesh()
    assert radius - np.vecdot(ball.face_normals, ball.triangles[:, 0]).min() <= 0.01


def test_a_plane_splits_a_moved_solid():
    solid = cube(size=10).moved(sg.translate(100) * sg.rotate(sg.Z, 90))
    front, back = solid.split(sg.X, about=(97, 0, 0))
    assert (front.volume, back.volume) == pytest.approx((300, 700))
    assert front.bounds[:, 0] == pytest.approx([97, 100])


def test_a_trimesh_is_an_operand_on_either_side_and_is_copied():
    mesh = trimesh.creation.box((2, 2, 2))
    left, right = cube(size=2) - mesh, mesh - cube(size=2)
    mesh.apply_scale(10)
    assert left.volume == right.volume == 7


def test_an_open_mesh_is_named_with_its_defect():
    part = sg.Part("lid", (cube().vertices, cube().faces[1:]))
    assert not part.solid.scaled(2).is_closed
    assert part.solid.area == 5.5
    for ask in part.solid, cube() - part.solid, cube() | part.solid.mirrored(sg.X):
        with pytest.raises(sg.SceneGraphError, match=r"'lid' .* 3 open edges, between \("):
            _ = ask.volume


def test_cubes_that_share_an_edge_stay_valid():
    both = cube() | cube(1, 1)
    assert (sg.Solid.from_mesh(both.to_mesh()) - cube(0.5)).volume == 1.5


def test_a_mirrored_bracket_is_the_other_hand():
    bracket = sg.box(9, 1, 1) | sg.box(1, 5, 1) | sg.box(1, 1, 3)

    def hand(solid):
        mesh = solid.to_mesh()
        arms = mesh.vertices[np.argsort(np.linalg.norm(bracket.vertices, axis=1))[-1]]
        others = mesh.vertices[[bracket.vertices[:, 1].argmax(), bracket.vertices[:, 2].argmax()]]
        return np.sign(np.linalg.det([arms, *others] - mesh.center_mass))

    other = bracket.mirrored(sg.X).moved(sg.translate(3, 4, 5) * sg.rotate((1, 2, 3), 70))
    assert other.to_mesh().volume == pytest.approx(15)
    assert hand(other) == -hand(bracket)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: sg.box(1, -1, 1), "y must be positive, got -1"),
        (lambda: sg.cylinder(height=1), "diameter= or as radius="),
        (lambda: sg.cylinder(radius=1, height=1, segments=2), "segments must be 3"),
        (lambda: sg.cone(bottom_radius=0, height=1), "top_radius must be positive"),
        (lambda: sg.torus(major_radius=1, minor_radius=2), "under major_radius"),
        (lambda: sg.extrude([(0, 0), (1, 1), (2, 2)], 1), "enclose an area"),
        (lambda: sg.revolve([(-1, 0), (1, 0), (1, 1)]), "radii"),
        (lambda: cube().scaled(-1), "factor must be positive"),
        (lambda: cube().moved(np.eye(4)), "from_matrix"),
        (lambda: cube() - 3, "expected a Solid"),
        (lambda: sg.Solid.from_mesh((np.eye(3), [[0, 1, 3]])), "index 3 is out of range"),
        (lambda: sg.Solid().bounds, "empty"),
    ],
)
def test_bad_input_is_refused_where_it_is_given(make, words):
    with pytest.raises(sg.SceneGraphError, match=words):
        make()

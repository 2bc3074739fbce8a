"""Which parts `Assembly.mirrored` places again as they are. Each shape's answer is known."""

import numpy as np
import pytest
import trimesh

import scenegraph as sg
from tests.support import corpus, need


def rod(diameter, height, at=(0, 0, 0), segments=None, turn=0):
    solid = sg.cylinder(diameter=diameter, height=height, segments=segments)
    return solid.moved(sg.translate(*at) * sg.rotate(sg.Z, turn))


def gear(teeth, lean=0.0):
    """With a `lean`, the teeth are a ratchet's."""
    steps, radii = np.array([0, 0.2 + lean, 0.4 + lean, 0.6]), np.array([20, 22, 22, 20])
    corners = (radii * np.exp(2j * np.pi * (np.arange(teeth)[:, None] + steps) / teeth)).ravel()
    return sg.polygon(np.column_stack([corners.real, corners.imag]))


def flange(angles):
    holes = (rod(4, 5, (20, 0, 0), turn=7 * each).moved(sg.rotate(sg.Z, each)) for each in angles)
    return rod(50, 5) - sg.union(holes)


def plate_with_holes(second_x):
    """A blind hole on each side of x = 0, with nothing to match in y or z."""
    holes = rod(5, 4, (-10, 4, 1), turn=3) | rod(5, 4, (second_x, 4, 1), turn=8)
    return sg.box(40, 20, 6, center=True) - holes


def knob():
    """All one smooth face, with five lobes and an uneven top."""
    ball = trimesh.creation.icosphere(4)
    x, y, z = ball.vertices.T
    radii = 10 + ((x + 1j * y) ** 5).real * (1 + z / 2) + z**3
    return sg.Solid.from_mesh((ball.vertices * radii[:, None], ball.faces))


def twisted_triangles():
    """A box's corners, each side folded along one diagonal: only the vertices are symmetric."""
    bottom = [(10, 10, 0), (-10, 10, 0), (-10, -10, 0), (10, -10, 0)]
    vertices = [*bottom, (18, 9, 10), (-18, 9, 10), (-14, -9, 10), (14, -9, 10)]
    sides = [[(k, (k + 1) % 4, (k + 1) % 4 + 4), (k, (k + 1) % 4 + 4, k + 4)] for k in range(4)]
    faces = [(0, 2, 1), (0, 3, 2), (4, 5, 6), (4, 6, 7), *(face for two in sides for face in two)]
    return sg.Solid.from_mesh((np.array(vertices, float), np.array(faces)))


def without_a_triangle(solid):
    return sg.Solid.from_mesh((solid.vertices, solid.faces[1:]))


HEAD = rod(8.5, 5, segments=37, turn=4) - rod(4.6, 3, (0, 0, 2), segments=6, turn=17)
SYMMETRIC = {
    "block": lambda: sg.box(30, 20, 10),
    "cube": lambda: sg.box(10, 10, 10),
    "ball": lambda: sg.sphere(diameter=10),
    "tetrahedron": lambda: sg.hull(
        sg.box(1, 1, 1).moved(sg.translate(*each))
        for each in [(0, 0, 0), (9, 9, 0), (9, 0, 9), (0, 9, 9)]
    ),
    "screw with uneven facets": lambda: HEAD | rod(5, 16, (0, 0, -16), segments=23, turn=9),
    "nut": lambda: rod(9, 4, segments=6) - rod(5, 4, turn=2),
    "gear with a hub": lambda: sg.extrude(gear(37), 6) | rod(16, 12, turn=1),
    "gear with a keyway": lambda: (
        (sg.extrude(gear(60), 6) | rod(16, 12))
        - sg.box(3, 2, 30, center=True).moved(sg.rotate(sg.Z, 7.8) * sg.translate(4))
    ),
    "flange with a hub": lambda: flange([0, 120, 240]) | rod(20, 9),
    "plate with holes": lambda: plate_with_holes(10),
    "knob": knob,
    "ratchet, in its middle plane": lambda: sg.extrude(gear(20, lean=0.15), 6),
}
CHIRAL = {
    "helical gear": lambda: sg.extrude(gear(20), 6, twist=3),
    "ratchet with a hub": lambda: sg.extrude(gear(20, lean=0.05), 6) | rod(16, 12),
    "flange with uneven holes": lambda: flange([0, 119, 241.5]) | rod(20, 9),
    "plate with a hole 0.1 out": lambda: plate_with_holes(10.1),
    "large plate with a shallow mark": lambda: (
        sg.box(300, 200, 5)
        - rod(8, 5, (150, 100, 0))
        - sg.box(1, 1, 0.02).moved(sg.translate(9, 5))
    ),
    "gear with a small mark": lambda: (
        sg.extrude(gear(90), 6) - sg.box(0.3, 0.1, 0.05).moved(sg.translate(10, 3))
    ),
    "twisted triangles": twisted_triangles,
    "block with an opening": lambda: without_a_triangle(sg.box(30, 20, 10)),
}


def any_pose(seed):
    shift, axis, turn = np.random.default_rng(seed).uniform(-100, 100, (3, 3))
    return sg.translate(*shift) * sg.rotate(axis, turn[0])


def image_of(part):
    model = sg.Assembly("model")
    model.add(part, name="it")
    return model.mirrored(sg.X).flatten()["it"]


def as_stl(solid, pose, folder):
    sg.save(solid.moved(pose), folder / "part.stl")
    return sg.load_part(folder / "part.stl")


@pytest.mark.parametrize("name", SYMMETRIC)
def test_a_symmetric_part_is_placed_again(name, tmp_path):
    solid = SYMMETRIC[name]()
    for part in sg.Part(name, solid), *(as_stl(solid, any_pose(n), tmp_path) for n in range(3)):
        image = image_of(part)
        assert image.definition is part
        # Facets that differ by 0.03 mm at most leave slivers, and no more.
        stray = image.solid - part.solid.mirrored(sg.X)
        assert stray.volume < 0.01 * solid.area


@pytest.mark.filterwarnings("ignore:.*not closed")
@pytest.mark.parametrize("name", CHIRAL)
def test_a_chiral_part_gets_its_other_hand(name, tmp_path):
    solid = CHIRAL[name]()
    for part in sg.Part(name, solid), as_stl(solid, any_pose(0), tmp_path):
        image = image_of(part)
        assert image.definition is not part
        assert np.allclose(image.solid.vertices, part.solid.vertices * (-1, 1, 1))


def test_a_stated_centre_of_mass_must_be_symmetric_too():
    block = sg.box(30, 20, 10)
    on_a_plane = sg.Part("motor", block, mass=sg.Inertial(50, (3, 4, 5)))
    off_all = sg.Part("motor", block, mass=sg.Inertial(50, (3, 4, 6)))
    for part, is_kept in (on_a_plane, True), (off_all, False):
        image = image_of(part)
        assert (image.definition is part) == is_kept
        center = image.world.apply(image.definition.mass.center)
        assert np.allclose(center, np.multiply(part.mass.center, (-1, 1, 1)))


def test_a_part_whose_shape_is_not_all_known_gets_its_other_hand():
    for part in (
        sg.Part("empty", sg.union([])),
        sg.Part("partial", sg.box(1, 2, 3), tags={"missing-geometry"}),
    ):
        assert image_of(part).definition.name == f"{part.name}_mirrored"


def test_as1_has_only_symmetric_parts():
    need("cascadio")
    model = sg.load(corpus("step/as1-oc-214.stp"))
    parts = [each for each in model.definitions() if isinstance(each, sg.Part)]
    assert len(parts) == 5
    assert set(parts) < set(model.mirrored(sg.Y).definitions())


@pytest.mark.parametrize(
    ("name", "is_symmetric"),
    [("4040_base_mount", True), ("STS3215_03a", True), ("Trigger_SO101", False)],
)
def test_a_real_step_part_is_judged_despite_its_uneven_facets(name, is_symmetric):
    need("cascadio")
    part = sg.load_part(corpus(f"parts/{name}.step"))
    assert (image_of(part).definition is part) == is_symmetric

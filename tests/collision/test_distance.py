import numpy as np
import pytest

import scenegraph as sg

CUBE = sg.box(10, 10, 10)


@pytest.mark.parametrize(
    ("shift", "gap"),
    [((9, 0, 0), 0), ((10, 0, 0), 0), ((10.2, 3, 0), 0.2), ((13, 14, 0), 5), ((11, 12, 12), 3)],
)
def test_faces_edges_and_corners(shift, gap):
    for at in sg.IDENTITY, sg.translate(500) * sg.rotate((1, 2, 3), 71):
        other = CUBE.moved(at * sg.translate(*shift))
        assert sg.distance(CUBE.moved(at), other) == pytest.approx(gap, abs=1e-9)


def test_buried_is_zero_and_a_cavity_is_not():
    small = sg.box(1, 1, 1).moved(sg.translate(4, 4, 4))
    assert sg.distance(CUBE, small) == sg.distance(small, CUBE) == 0
    hollow = CUBE - sg.box(6, 6, 6).moved(sg.translate(2, 2, 2))
    assert sg.distance(hollow, small) == pytest.approx(2)


def test_bars_that_cross_with_no_corner_inside():
    assert sg.distance(sg.box(50, 2, 2, center=True), sg.box(1, 50, 1, center=True)) == 0


def test_an_open_part_is_a_surface():
    sheet = sg.Solid.from_mesh(([(-50, -50, 0), (50, -50, 0), (0, 50, 0)], [(0, 1, 2)]))
    assert sg.distance(sheet, CUBE.moved(sg.translate(z=3))) == pytest.approx(3)
    assert sg.distance(sheet, CUBE.moved(sg.translate(z=-3))) == 0


@pytest.mark.parametrize("seed", range(6))
def test_selections_agree_with_the_kernel(seed):
    rng = np.random.default_rng(seed)
    ring = sg.Part("ring", sg.torus(major_radius=8, minor_radius=2, segments=8))
    model = sg.Assembly("model")
    for side, x in ("left", 0), ("right", 50):
        group = sg.Assembly(side)
        for part in [ring, sg.Part("cube", CUBE)] * 3:
            group.add(part, sg.Displacement(rng.random(3) * 30, sg.Quaternion(*rng.normal(size=4))))
        model.add(group, at=sg.translate(x))
    scene = model.flatten()
    left, right = (sg.Solid.from_mesh(o.solid.to_mesh())._shape.body() for o in scene[""].children)
    gap = left.min_gap(right, 100)
    assert sg.distance(scene["left"], scene.select("right")) == pytest.approx(gap)
    assert sg.distance(scene["right"], scene["left"]) == pytest.approx(gap)


def test_nothing_to_measure_is_an_error():
    with pytest.raises(sg.SceneGraphError, match=r"b \('empty'\) holds no geometry"):
        sg.distance(CUBE, sg.Assembly("empty"))
    with pytest.raises(TypeError, match=r"use scene\['arm'\]"):
        sg.distance("arm", CUBE)

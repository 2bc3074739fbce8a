import numpy as np
import pytest

import scenegraph as sg

CUBE = sg.box(1, 1, 1)


@pytest.fixture
def scene():
    bolt = sg.Part("bolt", CUBE, tags={"fastener"})
    wheel = sg.Assembly("wheel", material="brass")
    wheel.add(sg.Part("rim", CUBE, color="red", material="steel"))
    wheel.add(bolt, at=sg.translate(y=2), name="bolt_1")
    wheel.add(bolt, at=sg.translate(y=4), name="bolt_2", color="green")
    car = sg.Assembly("car")
    car.add(wheel, at=sg.translate(10), name="front", color="blue")
    car.add(wheel, at=sg.translate(20), name="rear")
    car.add(wheel, at=sg.translate(30), name="spare", tags={"spare"}, visible=False)
    return car.flatten()


def paths(scene):
    return [occurrence.path for occurrence in scene.parts()]


def test_attributes_pass_down_and_never_sideways_or_up(scene):
    assert [o.color for o in scene["front"].children] == ["#ff0000", "#0000ff", "#008000"]
    assert scene["rear/bolt_1"].color == sg.MATERIALS["brass"].color
    assert [o.material.name for o in scene["rear"].children] == ["steel", "brass", "brass"]
    assert (scene[""].color, scene[""].material, scene[""].tags) == (None, None, set())
    assert scene["spare/bolt_1"].tags == {"spare", "fastener"}
    assert [scene[f"{w}/rim"].visible for w in ("rear", "spare")] == [True, False]


def test_walks(scene):
    assert tuple(o.path for o in scene.walk()) == scene.paths
    assert [o.depth for o in scene.walk("breadth")] == [0] + [1] * 3 + [2] * 9
    pruned = scene.walk(prune=lambda o: o.name in ("front", "spare"))
    assert [o.name for o in pruned] == ["car", "front", "rear", "rim", "bolt_1", "bolt_2", "spare"]
    assert scene["rear/rim"].parent == scene["rear"]
    assert scene[""].parent is None


def test_selection_keeps_paths_poses_and_attributes(scene):
    chosen = scene.select("*/bolt_*", tags={"fastener"}, without={"spare"})
    assert paths(chosen) == ["front/bolt_1", "front/bolt_2", "rear/bolt_1", "rear/bolt_2"]
    assert chosen["rear/bolt_2"].world.u == (20, 4, 0)
    assert chosen["rear/bolt_2"].local == sg.translate(y=4)
    assert paths(chosen.select("front", "*2")) == ["front/bolt_1", "front/bolt_2", "rear/bolt_2"]
    assert chosen.select("front")["front/bolt_1"].color == "#0000ff"


def test_geometry_is_of_the_visible_parts_at_their_world_poses(scene):
    bounds = [[10, 0, 0], [21, 5, 1]]
    assert scene.bounds.tolist() == scene.to_mesh().bounds.tolist() == bounds
    assert scene.to_mesh().volume == pytest.approx(6)
    assert (scene.solid().volume, scene["front"].solid.volume) == pytest.approx((6, 3))
    assert (scene["front/rim"].solid & CUBE).is_empty
    assert (scene["front/rim"].solid & CUBE.moved(sg.translate(10))).volume == 1


def test_the_trimesh_scene_keeps_tree_and_sharing(scene):
    theirs = scene.to_trimesh()
    assert theirs.bounds.tolist() == scene.bounds.tolist()
    assert np.array_equal(theirs.graph["rear/bolt_2"][0], scene["rear/bolt_2"].world.as_matrix())
    assert theirs.graph.transforms.parents["rear/bolt_2"] == "rear"
    assert (len(theirs.graph.nodes_geometry), len(theirs.geometry)) == (6, 4)


def test_a_cut_keeps_each_parts_colour_on_the_cut_faces(scene):
    cut = scene.select("front").cut(sg.box(9, 4, 9).moved(sg.translate(5, 0.5, -1)))
    assert [(o.name, o.color, o.solid.volume) for o in cut.parts()] == [
        ("rim", "#ff0000", 0.5),
        ("bolt_2", "#008000", 0.5),
    ]
    mesh = cut.to_mesh()
    cut_faces = np.isclose(mesh.triangles_center[:, 1], 0.5)
    assert mesh.visual.face_colors[cut_faces].tolist() == [[255, 0, 0, 255]] * 2
    assert scene["front/rim"].solid.volume == 1


def test_what_a_cut_misses_stays_shared(scene):
    model = scene.cut(CUBE.moved(sg.translate(10.5))).to_assembly()
    assert model["rear"].definition is model["spare"].definition
    assert model["front"].definition is not model["rear"].definition
    assert model["front/bolt_1"].definition is model["rear/bolt_2"].definition
    assert not model["spare"].visible


def test_an_open_part_is_named_by_its_path():
    model = sg.Assembly("a")
    model.add(sg.Part("lid", (CUBE.vertices, CUBE.faces[1:])), name="top")
    for ask in sg.Scene.solid, lambda scene: scene.cut(CUBE):
        with pytest.raises(ValueError, match=r"'top' .* 3 open edges"):
            ask(model.flatten())


def test_a_scene_is_read_only(scene):
    with pytest.raises(ValueError, match="read-only"):
        scene.world.u[1] = 0


def test_a_tag_is_a_pattern_too(scene):
    assert paths(scene.select("#spare", "rear/rim")) == ["rear/rim", *paths(scene.select("spare"))]


def test_what_is_left_of_a_bought_part_does_not_keep_its_whole_mass():
    motor, model = sg.Assembly("motor", mass=50), sg.Assembly("model")
    motor.add_each(sg.Part("pole", CUBE, mass=8), at=sg.linear_pattern(2, (2, 0, 0)))
    model.add(motor)
    scene = model.flatten()
    assert scene.cut(CUBE.moved(sg.translate(0.75)))["motor/pole"].definition.mass == 6
    assert scene.select("motor/pole").to_assembly()["motor"].definition.mass is None
    assert scene.select("motor").to_assembly()["motor"].definition.mass == 50


def test_a_slip_in_a_selection_is_never_silent(scene):
    with pytest.raises(KeyError, match="no path 'Rear'; did you mean 'rear'"):
        scene.select("front", "Rear")
    with pytest.warns(sg.SceneGraphWarning, match="no tag '#spar'; did you mean '#spare'"):
        scene.select(without={"spar"})
    with pytest.warns(sg.SceneGraphWarning, match="nothing matches"):
        assert scene.select("*/nut*").paths == ("",)
    assert paths(scene.select(without={"#spare"})) == paths(scene.select("front", "rear"))

"""Real CadQuery and build123d objects. Choose one library's tests with `-k`."""

import copy
import math

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.errors import FormatError
from tests.support import need


@pytest.fixture
def cq():
    return need("cadquery")


@pytest.fixture
def bd():
    return need("build123d")


def sphere_error(solid, radius):
    """How far the deepest facet lies inside the exact sphere."""
    a, b, c = solid.vertices[solid.faces.T]
    weights = np.random.default_rng(0).dirichlet((1, 1, 1), 30)
    points = np.einsum("kw,wfx->kfx", weights, np.array([a, b, c]))
    return radius - np.linalg.norm(points, axis=2).min()


def test_cadquery_workplane_is_a_closed_part(cq):
    plate = cq.Workplane().box(40, 30, 4).faces(">Z").workplane().hole(8).edges("|Z").fillet(3)
    solid = sg.Part("plate", plate).solid
    assert solid.genus == 1
    assert solid.volume == pytest.approx(plate.val().Volume(), rel=1e-3)
    assert np.allclose(solid.bounds, [[-20, -15, -2], [20, 15, 2]])
    assert sg.Solid.from_mesh(plate.val()).volume == pytest.approx(solid.volume)
    assert sg.Solid.from_mesh(plate.faces(">Z").workplane()).volume == pytest.approx(solid.volume)
    assert (sg.box(1, 1, 1).moved(sg.translate(10, 0, 1.5)) - plate).volume == pytest.approx(0.5)


@pytest.mark.parametrize("radius", [1, 4, 25])
def test_cadquery_chord_error_whatever_mesh_the_shape_had(cq, radius):
    ball = cq.Workplane().sphere(radius).val()
    coarse = len(ball.tessellate(1, 1)[1])
    solid = sg.Solid.from_mesh(ball)
    assert solid.genus == 0
    assert 0 < sphere_error(solid, radius) <= 0.01
    assert len(ball.tessellate(1, 1)[1]) == coarse


def test_cadquery_chord_error_is_in_mm_whatever_the_units(cq):
    part = sg.load_part(cq.Workplane().sphere(1), units="in", chord_error=0.2)
    assert 0.02 < sphere_error(part.solid, 25.4) <= 0.2


def test_cadquery_assembly_keeps_tree_names_colours_and_sharing(cq):
    bolt = cq.Workplane().box(2, 2, 10)
    wheel = cq.Assembly(cq.Workplane().cylinder(4, 20), name="wheel")
    wheel.add(bolt, name="a", loc=cq.Location((10, 0, 0)), color=cq.Color(0.2, 0.4, 0.6))
    wheel.add(bolt, name="b", loc=cq.Location((0, 10, 0), (1, 0, 0), 30))
    car = cq.Assembly(name="car", loc=cq.Location((0, 0, 5)), color=cq.Color("red"))
    car.add(wheel, name="front", loc=cq.Location((100, 0, 0), (0, 0, 1), 90))
    car.add(wheel, name="back", color=cq.Color(0, 1, 0, 0.2))
    model = sg.load(car)
    scene = model.flatten()
    assert model.name == "car"
    assert {p.path: p.color for p in scene.parts()} == {
        "front/front": "#ff0000",
        "front/a": "#336699",
        "front/b": "#ff0000",
        "back/back": "#00ff0033",
        "back/a": "#336699",
        "back/b": "#00ff0033",
    }
    assert scene["front/a"].world.is_close(sg.translate(100, 10, 5) * sg.rotate(sg.Z, 90))
    assert len({p.definition for p in scene.parts()}) == 2
    box = car.toCompound().BoundingBox()
    corners = [[box.xmin, box.ymin, box.zmin], [box.xmax, box.ymax, box.zmax]]
    assert np.allclose(scene.bounds, corners, atol=0.02)


def test_cadquery_sub_assembly_placed_twice_is_shared_and_unnamed_nodes_get_names(cq):
    pair = cq.Assembly().add(cq.Workplane().box(1, 1, 1), name="cube")
    top = cq.Assembly().add(pair, name="a").add(pair, name="b", loc=cq.Location((5, 0, 0)))
    model = sg.load(top.add(cq.Workplane().box(2, 2, 2)))
    assert model.flatten().paths == ("", "a", "a/cube", "b", "b/cube", "part")
    assert model["a"].definition is model["b"].definition


def test_cadquery_several_solids_are_parts_or_one_union(cq):
    cubes = cq.Workplane().pushPoints([(0, 0), (1, 0)]).box(2, 2, 2, combine=False)
    assert [p.solid.volume for p in sg.load(cubes).flatten().parts()] == pytest.approx([8, 8])
    assert sg.Solid.from_mesh(cubes).volume == pytest.approx(12)


def test_cadquery_cavity_mirror_face_and_wire(cq):
    hollow = cq.Workplane().box(10, 10, 10).cut(cq.Workplane().box(2, 2, 2))
    assert sg.Solid.from_mesh(hollow.mirror("YZ", (9, 0, 0))).volume == pytest.approx(992)
    with pytest.warns(sg.SceneGraphWarning, match="not closed"):
        assert sg.load_part(hollow.faces(">Z")).solid.area == pytest.approx(100)
    with pytest.warns(sg.SceneGraphWarning, match="wires"), pytest.raises(FormatError):
        sg.load(cq.Workplane().circle(3))
    with pytest.raises(FormatError, match="no surfaces"):
        sg.load(cq.Workplane())


def test_build123d_shapes_and_builders_are_closed_parts(bd):
    with bd.BuildPart() as builder:
        bd.Box(40, 30, 4)
        bd.Hole(4)
    exact = 4 * (1200 - 16 * math.pi)
    for source in builder, builder.part, builder.part.solids(), builder.part.solid().wrapped:
        solid = sg.Part("plate", source).solid
        assert (solid.genus, solid.volume) == (1, pytest.approx(exact, rel=1e-3))
    assert sg.load(builder).flatten().solid().volume == pytest.approx(exact, rel=1e-3)
    assert sg.Solid.from_mesh(bd.Torus(10, 2)).genus == 1
    assert sg.Solid.from_mesh(bd.Cone(5, 0, 8)).genus == 0
    assert sphere_error(sg.Solid.from_mesh(bd.Sphere(10)), 10) <= 0.01


def test_build123d_located_shape_keeps_its_label_colour_and_place(bd):
    block = bd.Pos(10, 0, 0) * bd.Rot(0, 0, 90) * bd.Box(2, 4, 6)
    block.label, block.color = "block", bd.Color(0.2, 0.4, 0.6)
    (part,) = sg.load(block).flatten().parts()
    assert (part.path, part.color) == ("block", "#336699")
    for solid in part.solid, sg.Solid.from_mesh(block):
        assert np.allclose(solid.bounds, [[8, -1, -3], [12, 1, 3]])


def test_build123d_compound_keeps_tree_names_colours_and_sharing(bd):
    bolt = bd.Box(2, 2, 10)
    bolt.label, bolt.color = "bolt", bd.Color("steelblue")
    bolts = [copy.copy(bolt).locate(bd.Pos(x, 0, 0)) for x in (10, 20)]
    hub = bd.Cylinder(5, 4)
    hub.label = "hub"
    front = bd.Compound(label="wheel", children=[hub, *bolts])
    back = bd.Compound(label="wheel", children=[copy.copy(each) for each in (hub, *bolts)])
    front.locate(bd.Pos(100, 0, 0) * bd.Rot(0, 0, 90))
    car = bd.Compound(label="car", children=[front, back])
    car.color = bd.Color("red")
    car.locate(bd.Pos(0, 0, 5))
    model = sg.load(car)
    scene = model.flatten()
    assert [(p.path, p.color) for p in scene.parts()[:3]] == [
        ("wheel/hub", "#ff0000"),
        ("wheel/bolt", "#4682b4"),
        ("wheel/bolt_2", "#4682b4"),
    ]
    assert scene["wheel/bolt_2"].world.is_close(sg.translate(100, 20, 5) * sg.rotate(sg.Z, 90))
    assert model["wheel"].definition is model["wheel_2"].definition
    assert len({p.definition for p in scene.parts()}) == 2
    box = car.bounding_box()
    assert np.allclose(scene.bounds, [tuple(box.min), tuple(box.max)], atol=0.02)


def test_build123d_empty_shapes(bd):
    for source in bd.Part(), bd.BuildPart():
        assert sg.Solid.from_mesh(source).is_empty
        with pytest.raises(FormatError, match="no surfaces"):
            sg.load(source)


def assert_drilled_ball_goes_out_exact(ball, tmp_path):
    """Of radius 5: as a solid and as a loaded part, at once and through an archive."""
    judge = need("tests.formats.step_judge")
    drill = sg.cylinder(radius=3, height=20, center=True)
    for solid in sg.Solid.from_mesh(ball), sg.load_part(ball, chord_error=0.05).solid:
        sg.save(solid - drill, tmp_path / "kept.sgz")
        for model in solid - drill, sg.load(tmp_path / "kept.sgz"):
            sg.save(model, tmp_path / "bead.step")
            found = judge.read(tmp_path / "bead.step")
            assert found.surfaces == {"Sphere": 1, "Cylinder": 1}
            assert found.volume == pytest.approx(math.pi * 8**3 / 6)


def test_cadquery_surfaces_go_out_to_step(cq, tmp_path):
    assert_drilled_ball_goes_out_exact(cq.Workplane().sphere(5), tmp_path)


def test_build123d_surfaces_go_out_to_step(bd, tmp_path):
    assert_drilled_ball_goes_out_exact(bd.Sphere(5), tmp_path)

"""STEP export, judged by OpenCASCADE's own reader and by closed forms."""

import re
import runpy
import warnings
from math import acos, pi, radians, sqrt, tan

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.errors import FormatError, SceneGraphWarning
from tests.formats import random_trees
from tests.formats import step_judge as judge
from tests.support import ROOT, corpus, need

pytestmark = pytest.mark.filterwarnings("error::scenegraph.errors.SceneGraphWarning")


@pytest.fixture
def file(tmp_path):
    return tmp_path / "model.step"


@pytest.fixture
def exported(file):
    def export(model):
        sg.save(model, file)
        found = judge.read(file)
        assert found.is_valid
        return found

    return export


def disc(diameter):
    return sg.circle(diameter=diameter)


def square(side):
    return sg.rectangle(side, side, center=True)


def six_holes():
    hole = sg.cylinder(diameter=5, height=4, center=True)
    holes = sg.union(hole.moved(at) for at in sg.circular_pattern(6) * sg.translate(14))
    return sg.box(60, 40, 4, center=True) - holes


def frustum(bottom, top, height):
    """The volume, from the areas of two similar ends."""
    return height / 3 * (bottom + sqrt(bottom * top) + top)


ROUNDED = sg.rectangle(60, 40, center=True).rounded(5) - disc(8).moved(sg.translate(20))
ELBOW = [(0, 0, 0), (0, 0, 50), (40, 0, 50)]
#: What a fillet of radius 1 takes from a square corner, and how far in that has its centroid.
SPANDREL, SPANDREL_IN = 1 - pi / 4, (10 - 3 * pi) / (12 - 3 * pi)
SIX_HOLES = 9600 - 150 * pi

# The solid, its volume, and its faces by kind.
SHAPES = {
    "rounded plate": (sg.extrude(ROUNDED, 4), 4 * (2300 + 9 * pi), {"Plane": 6, "Cylinder": 5}),
    "six holes": (six_holes(), SIX_HOLES, {"Plane": 6, "Cylinder": 6}),
    "hexagon": (sg.cylinder(diameter=10, height=5, segments=6), 187.5 * sqrt(3), {"Plane": 8}),
    "cone": (sg.cone(bottom_radius=4, height=6), 32 * pi, {"Cone": 1, "Plane": 1}),
    "sphere": (sg.sphere(radius=3), 36 * pi, {"Sphere": 1}),
    "torus": (sg.torus(major_radius=9, minor_radius=2), 72 * pi**2, {"Torus": 1}),
    "half ball": (sg.sphere(radius=3).split((1, 2, 3))[0], 18 * pi, {"Sphere": 1, "Plane": 1}),
    "revolved polygon": (
        sg.revolve([(2, 0), (5, 0), (5, 4), (2, 4)], 90),
        21 * pi,
        {"Plane": 4, "Cylinder": 2},
    ),
    "revolved sketch": (
        sg.revolve(disc(4).moved(sg.translate(9)), 180),
        36 * pi**2,
        {"Torus": 1, "Plane": 2},
    ),
    "fillet": (
        sg.extrude(disc(20), 10, top_fillet=2),
        1000 * pi - 4 * SPANDREL * 2 * pi * (10 - 2 * SPANDREL_IN),
        {"Plane": 2, "Cylinder": 1, "Torus": 1},
    ),
    "mitred fillets": (
        sg.extrude(square(20), 10, top_fillet=2),
        4000 - 4 * SPANDREL * 4 * (20 - 4 * SPANDREL_IN),
        {"Plane": 6, "Cylinder": 4},
    ),
    "chamfer": (
        sg.extrude(disc(20), 10, bottom_chamfer=1),
        900 * pi + frustum(81 * pi, 100 * pi, 1),
        {"Plane": 2, "Cylinder": 1, "Cone": 1},
    ),
    "taper": (
        sg.extrude(square(20), 10, taper=10),
        frustum(400, (20 - 20 * tan(radians(10))) ** 2, 10),
        {"Plane": 6},
    ),
    "twist": (sg.extrude(square(6), 20, twist=60), 720, {"Plane": 2, "BSplineSurface": 4}),
    "loft": (sg.loft({0: square(20), 30: square(10)}), 7000, {"Plane": 6}),
    "round loft": (sg.loft({0: disc(20), 30: disc(10)}), 1750 * pi, {"Plane": 2, "Cone": 1}),
    "bent rod": (
        sg.extrude_along(disc(4), ELBOW, bend_radius=10),
        4 * pi * (70 + 5 * pi),
        {"Plane": 2, "Cylinder": 2, "Torus": 1},
    ),
    "mitred rod": (sg.extrude_along(disc(4), ELBOW), 360 * pi, {"Plane": 2, "Cylinder": 2}),
    "mirrored, scaled and moved": (
        six_holes().mirrored((1, 2, 3)).scaled(2).moved(sg.rotate(sg.X, 30) * sg.translate(3, 4)),
        8 * SIX_HOLES,
        {"Plane": 6, "Cylinder": 6},
    ),
    "stretched": (
        sg.cylinder(radius=4, height=5).scaled((1, 2, 1)),
        160 * pi,
        {"Plane": 2, "BSplineSurface": 1},
    ),
    "turned, stretched and mirrored": (
        six_holes().moved(sg.rotate((1, 2, 3), 40)).scaled((1, 2, 3)).mirrored(sg.X),
        6 * SIX_HOLES,
        {"Plane": 6, "BSplineSurface": 6},
    ),
    "stretched and drilled": (
        sg.cylinder(radius=4, height=5).scaled((1, 2, 1)) - sg.cylinder(radius=1, height=5),
        155 * pi,
        {"Plane": 2, "BSplineSurface": 1, "Cylinder": 1},
    ),
    "flat cavity": (
        sg.box(9, 9, 9, center=True) - sg.box(4, 4, 4, center=True),
        665,
        {"Plane": 12},
    ),
    "round cavity": (
        sg.box(9, 9, 9, center=True) - sg.sphere(radius=3),
        729 - 36 * pi,
        {"Plane": 6, "Sphere": 1},
    ),
    "flush union": (
        sg.cylinder(radius=3, height=2) | sg.cylinder(radius=3, height=5).moved(sg.translate(z=2)),
        63 * pi,
        {"Plane": 2, "Cylinder": 1},
    ),
    "drilled hull": (
        sg.hull(
            [sg.box(8, 8, 1, center=True), sg.box(8, 8, 1, center=True).moved(sg.translate(z=4))]
        )
        - sg.cylinder(radius=1, height=20, center=True),
        320 - 5 * pi,
        {"Plane": 6, "Cylinder": 1},
    ),
    "drilled nut": (
        sg.cylinder(diameter=10, height=5, segments=6) - sg.cylinder(radius=2, height=5),
        187.5 * sqrt(3) - 20 * pi,
        {"Plane": 8, "Cylinder": 1},
    ),
}


@pytest.mark.parametrize("name", SHAPES)
def test_a_shape_has_its_exact_volume_and_surfaces(name, exported):
    solid, volume, surfaces = SHAPES[name]
    found = exported(solid)
    assert (found.solids, found.surfaces) == (1, surfaces)
    assert found.volume == pytest.approx(volume, rel=1e-6)


@pytest.mark.parametrize("name", SHAPES)
def test_a_shape_is_as_exact_after_a_stay_in_an_archive(name, exported, tmp_path):
    solid, volume, surfaces = SHAPES[name]
    sg.save(solid, tmp_path / "kept.sgz")
    found = exported(sg.load(tmp_path / "kept.sgz"))
    assert found.surfaces == surfaces
    assert found.volume == pytest.approx(volume, rel=1e-6)


def test_a_twisted_wall_is_within_a_micron(exported):
    found = exported(sg.extrude(sg.rectangle(30, 4, center=True), 20, twist=200))
    walls = [each for each in judge.surfaces_of(found.shape) if "Spline" in each.GetType().name]
    shares = np.random.default_rng(0).random((100, 2)).tolist()
    x, y, z = np.array([wall.Value(u, v).Coord() for wall in walls for u, v in shares]).T
    untwisted = (x + 1j * y) * np.exp(-1j * np.radians(10 * z))
    off_wall = np.maximum(np.abs(untwisted.real) - 15, np.abs(untwisted.imag) - 2)
    assert len(walls) == 4
    assert np.abs(off_wall).max() < 0.001


def test_a_mitre_between_a_cone_and_a_plane_leaves_both_analytic(exported):
    flatted = disc(20) - sg.rectangle(20, 20).moved(sg.translate(7, -10))
    found = exported(sg.extrude(flatted, 10, taper=4, top_fillet=1))
    assert found.surfaces == {"Plane": 3, "Cone": 1, "Torus": 1, "Cylinder": 1}


def test_a_fillet_as_large_as_the_corners_makes_them_spheres(exported):
    found = exported(sg.extrude(square(20).rounded(4), 10, top_fillet=4))
    assert found.surfaces == {"Plane": 6, "Cylinder": 8, "Sphere": 4}
    assert found.volume == pytest.approx(6 * (336 + 16 * pi) + 576 + 192 * pi + 128 * pi / 3)


@pytest.mark.parametrize("x, y", [(5, 10), (15, 10), (10, 5), (10, 15), (5, 5)])
def test_a_hole_that_touches_the_side_of_a_plate_is_valid_as_it_is_read(x, y, exported):
    found = exported(sg.box(20, 20, 4) - sg.cylinder(radius=5, height=4).moved(sg.translate(x, y)))
    assert found.volume == pytest.approx(1600 - 100 * pi)


@pytest.mark.parametrize("center", [-4, 0, 4], ids=["lemon", "sphere", "apple"])
def test_an_arc_that_is_revolved_about_its_chord_is_exact(center, exported):
    profile = disc(10).moved(sg.translate(center)) & sg.rectangle(20, 20).moved(sg.translate(y=-10))
    found = exported(sg.revolve(profile))
    half_chord = sqrt(25 - center**2)
    area = 25 * acos(-center / 5) + center * half_chord
    assert found.volume == pytest.approx(2 * pi * (center * area + 2 / 3 * half_chord**3))
    assert set(found.surfaces) == {"SurfaceOfRevolution" if center else "Sphere"}


@pytest.mark.parametrize("degrees", [360, 100])
def test_a_pointed_nose_on_a_rod_is_exact(degrees, exported):
    nose = disc(10).moved(sg.translate(-3)) & sg.rectangle(9, 9)
    found = exported(sg.revolve(nose | sg.rectangle(2, 6).moved(sg.translate(y=-6)), degrees))
    nose_volume = pi * (128 / 3 - 3 * (25 * acos(0.6) - 12))
    assert found.volume == pytest.approx((24 * pi + nose_volume) * degrees / 360)
    assert (found.surfaces["SurfaceOfRevolution"], found.surfaces["Cylinder"]) == (1, 1)


def test_lettering_is_a_solid_for_each_letter(exported):
    letters = sg.text("B8o", size=10)
    found = exported(sg.extrude(letters, 2))
    assert (found.solids, found.volume) == (3, pytest.approx(2 * letters.area))


@pytest.mark.parametrize("seed", range(20))
def test_random_trees_are_exact_and_right(seed, file):
    assert random_trees.trial(seed, file) == "exact"


# Meshes


def test_an_stl_is_flat_faces_merged_and_a_hole_in_it_is_a_cylinder(exported, tmp_path):
    pose = sg.rotate((1, 2, 3), 40) * sg.translate(30, 20, 10)
    sg.save(
        (sg.box(30, 20, 10) - sg.box(4, 4, 10).moved(sg.translate(3, 3))).moved(pose),
        tmp_path / "a.stl",
    )
    block = sg.load_part(tmp_path / "a.stl").solid
    assert exported(block).surfaces == {"Plane": 10}

    found = exported(block - sg.cylinder(radius=2, height=10).moved(pose * sg.translate(20, 10)))
    assert found.surfaces == {"Plane": 10, "Cylinder": 1}
    assert found.volume == pytest.approx(5840 - 40 * pi, rel=1e-5)


def test_the_stated_uncertainty_covers_the_gaps_of_a_drilled_stl(exported, file, tmp_path):
    sg.save(sg.box(900, 600, 30).moved(sg.rotate((1, 2, 3), 40)), tmp_path / "a.stl")
    hole = sg.cylinder(radius=5, height=2000, center=True).moved(sg.translate(100, 300))
    found = exported(sg.load_part(tmp_path / "a.stl").solid - hole)
    gaps = [
        face.Plane().Distance(judge.OCP.BRep.BRep_Tool.Pnt_s(vertex))
        for face in judge.surfaces_of(found.shape)
        if face.GetType().name == "GeomAbs_Plane"
        for vertex in judge.within(face.Face(), "Vertex")
    ]
    [stated] = re.findall(r"LENGTH_MEASURE\((.*?)\)", file.read_text(encoding="ascii"))
    assert found.surfaces == {"Plane": 6, "Cylinder": 1}
    assert 1e-6 < max(gaps) <= float(stated) <= 0.001


def test_fine_facets_of_a_curve_are_not_merged_into_one_face(exported):
    x = np.linspace(0, 10, 400)
    outline = [(10, -1), *zip(x[::-1], 1e-4 * x[::-1] ** 2, strict=True), (0, -1)]
    exact = sg.extrude(outline, 5)
    found = exported(sg.Solid.from_mesh((exact.vertices.astype(np.float32), exact.faces)))
    assert 10 < found.surfaces["Plane"] < 400
    assert found.volume == pytest.approx(50 + 1 / 6, rel=1e-5)


def test_an_open_mesh_is_a_surface(exported):
    cube = sg.box(2, 2, 2)
    is_top = (cube.vertices[cube.faces][:, :, 2] == 2).all(axis=1)
    found = exported(sg.Solid.from_mesh((cube.vertices, cube.faces[~is_top])))
    assert (found.solids, found.surfaces, found.area) == (0, {"Plane": 5}, pytest.approx(20))


def test_a_large_mesh_in_a_boolean_goes_as_facets_with_a_warning(exported):
    ball = sg.sphere(radius=10, segments=104) - sg.cylinder(radius=9, height=30, center=True)
    with pytest.warns(
        SceneGraphWarning, match=r"facets, since a mesh in it has 5,408 flat.*'ball'"
    ):
        found = exported(sg.Part("ball", ball))
    assert found.volume == pytest.approx(ball.volume)


# The tree


def cart():
    wheel = sg.Part("wheel", sg.cylinder(radius=9, height=4), color="#203040", part_number="W-18")
    axle = sg.Assembly("axle", part_number="A-1")
    axle.add(wheel, sg.translate(z=20), name="left")
    axle.add(wheel, sg.translate(z=-24), name="right")
    model = sg.Assembly("cart")
    model.add(sg.Part("bed", sg.box(50, 30, 3), color="#ff000080"), sg.translate(z=10))
    model.add(axle, sg.rotate(sg.X, 90), name="front")
    model.add(axle, sg.translate(50) * sg.rotate(sg.X, 90), name="back")
    return model


def test_a_wheel_that_is_placed_four_times_is_stored_once(file):
    sg.save(cart(), file)
    assert [(each.path, each.product, each.color) for each in judge.occurrences(file)] == [
        ("bed", "bed", "#ff0000"),
        *((f"{a}/{b}", "wheel", "#203040") for a in ("front", "back") for b in ("left", "right")),
    ]
    text = file.read_text(encoding="ascii")
    assert (text.count("CYLINDRICAL_SURFACE"), text.count("=PRODUCT(")) == (1, 4)


def test_our_reader_gets_back_names_colours_numbers_and_poses(file):
    need("cascadio")
    sg.save(cart(), file)
    model = sg.load(file)
    assert [each.part_number for each in model.definitions()] == [None, "W-18", "A-1"]
    for found, built in zip(model.flatten().walk(), cart().flatten().walk(), strict=True):
        assert (found.path, found.color) == (built.path, built.color)
        assert found.world.as_matrix() == pytest.approx(built.world.as_matrix(), abs=1e-12)


def test_each_placement_keeps_its_own_colour_and_pose(file):
    peg = sg.Part("peg", sg.box(1, 2, 3))
    arm = sg.Assembly("arm")
    arm.add(peg, joint=sg.Prismatic())
    model = sg.Assembly("model")
    for n, color in enumerate(["#ff0000", "#00ff00", "#ff0000"]):
        model.add(arm, sg.translate(10 * n), name=f"arm{n}", color=color)
    sg.save(model.flatten({"arm2/peg": 7}), file)
    found = judge.occurrences(file)
    assert [each.color for each in found] == ["#ff0000", "#00ff00", "#ff0000"]
    assert len({each.entry for each in found}) == 1
    assert judge.contains(found[2].shape, [(20.5, 1, 1), (20.5, 1, 9)]) == [False, True]


@pytest.mark.parametrize(
    "name", ["it's #12; ENDSEC", "back\\X2\\slash", "Gehäuse 歯車 🔩", "/* a */"]
)
def test_a_name_stays_text(name, file):
    model = sg.Assembly("model")
    model.add(sg.Part(name, sg.sphere(radius=1), part_number=f"{name}-1"), name="it")
    sg.save(model, file)
    assert [each.product for each in judge.occurrences(file)] == [name]
    need("cascadio")
    [part] = sg.load(file).definitions()
    assert (part.name, part.part_number) == (name, f"{name}-1")


def test_hidden_and_empty_parts_are_left_out(file):
    model = cart()
    model["front"].visible = False
    model.add(sg.Part("nothing", sg.Solid()))
    sg.save(model, file)
    assert [each.path for each in judge.occurrences(file)] == ["bed", "back/left", "back/right"]
    with pytest.raises(FormatError, match="no visible geometry"):
        sg.save(sg.Solid(), file)


def test_a_lone_part_is_no_assembly_and_its_bytes_repeat(file):
    sg.save(sg.Part("plate", six_holes()), file)
    first = file.read_bytes()
    sg.save(sg.Part("plate", six_holes()), file)
    assert file.read_bytes() == first
    assert b"NEXT_ASSEMBLY" not in first


def test_the_command_writes_a_file_for_each_part(command, tmp_path):
    sg.save(cart(), tmp_path / "cart.sgz")
    assert command("export", tmp_path / "cart.sgz", tmp_path / "out.stp", "--parts").status == 0
    assert judge.read(tmp_path / "out" / "wheel.stp").volume == pytest.approx(324 * pi)


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.stem)
def test_every_solid_of_an_example_is_valid_with_our_volume(path, file):
    variables = runpy.run_path(str(path))
    model = variables["model"] if "model" in variables else variables["build"]()
    sg.save(model, file)
    scene = model if isinstance(model, sg.Scene) else model.flatten()
    found = {each.path: judge.measured(each.shape) for each in judge.occurrences(file)}
    assert list(found) == [part.path for part in scene.parts()]
    for part in scene.parts():
        assert found[part.path].is_valid
        assert found[part.path].volume == pytest.approx(
            part.solid.volume, abs=0.007 * part.solid.area
        )
    if path.stem == "gearbox":
        assert {4.5, 6.6, 20, 26} <= set(judge.cylinder_diameters(found["base"].shape))
        pinion = judge.cylinder_diameters(found["input/gear_18"].shape)
        assert [pinion.count(each) for each in (10, 23.25, 30)] == [1, 18, 18]  # bore, root, tip


# Purchased parts


def products_of(path):
    """For each occurrence: its product, its faces, its volume and its centre."""
    rows = []
    for each in judge.occurrences(path):
        found = judge.measured(each.shape)
        rows.append((each.product, found.surfaces, found.volume, judge.center(each.shape)))
    return rows


@pytest.mark.parametrize("stays", [False, True], ids=["at once", "through an archive"])
@pytest.mark.parametrize("name", ["as1-oc-214.stp", "box_sides.STEP", "featuretype.STEP"])
def test_a_real_file_goes_out_as_it_came(name, stays, file, tmp_path):
    need("cascadio")
    source = corpus(f"step/{name}")
    model = sg.load(source)
    if stays:
        sg.save(model, tmp_path / "kept.sgz")
        model = sg.load(tmp_path / "kept.sgz")
    sg.save(model, file)
    for found, original in zip(products_of(file), products_of(source), strict=True):
        assert found[:2] == original[:2]
        assert found[2:] == (
            pytest.approx(original[2], rel=1e-5),
            pytest.approx(original[3], abs=1e-3),
        )
    if name.startswith("as1"):
        found = judge.occurrences(file)
        assert (len(found), len({each.entry for each in found})) == (18, 5)


@pytest.mark.parametrize("is_drilled", [False, True])
def test_a_real_part_is_exact_though_a_cone_of_it_is_hard_to_mesh(is_drilled, file):
    need("cascadio")
    source = corpus("parts/Hotend_Mount_MicroSwiss_All_Metal.step")
    solid, volume = sg.load_part(source).solid, judge.read(source).volume
    if is_drilled:
        drill = sg.cylinder(diameter=2, height=300, center=True)
        drill = drill.moved(sg.translate(solid.bounds.mean(axis=0)))
        solid, volume = solid - drill, volume - (solid & drill).volume
    sg.save(solid, file)
    assert judge.read(file).volume == pytest.approx(volume, abs=0.5 if is_drilled else 0.05)
    assert len(judge.cylinder_diameters(judge.read(file).shape)) >= 16


@pytest.mark.parametrize("options", [{}, {"up": "y"}, {"units": "in"}], ids=str)
def test_a_purchased_part_is_still_exact_after_we_drill_it(options, exported, tmp_path):
    need("cascadio")
    sg.save(sg.cone(bottom_radius=4, top_radius=2, height=3), tmp_path / "bought.step")
    scale = 25.4 if "units" in options else 1
    upright = sg.rotate(sg.X, 90 if "up" in options else 0)
    bought = sg.load_part(tmp_path / "bought.step", **options).solid
    found = exported(bought - sg.cylinder(radius=scale, height=3 * scale).moved(upright))
    assert found.surfaces == {"Plane": 2, "Cone": 1, "Cylinder": 1}
    assert found.volume == pytest.approx(25 * pi * scale**3)


def test_a_real_part_keeps_its_faces_when_drilled_and_mirrored(exported):
    need("cascadio")
    source = corpus("step/featuretype.STEP")
    drilled = sg.load_part(source).solid - sg.cylinder(radius=2, height=50).moved(
        sg.translate(3, 4)
    )
    assert exported(drilled.mirrored(sg.X)).surfaces - judge.read(source).surfaces == {
        "Cylinder": 1
    }


def test_a_real_assembly_read_as_one_part_keeps_its_bodies(exported):
    need("cascadio")
    source = corpus("step/as1-oc-214.stp")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        part = sg.load_part(source)
    found, original = exported(part), judge.read(source)
    assert (found.solids, found.surfaces) == (18, original.surfaces)


def bought_surfaces(path, *shapes):
    """The solid of one product that holds OpenCASCADE's shapes."""
    need("cascadio")
    whole, builder = judge.OCP.TopoDS.TopoDS_Compound(), judge.OCP.BRep.BRep_Builder()
    builder.MakeCompound(whole)
    for shape in shapes:
        builder.Add(whole, shape)
    writer = judge.OCP.STEPControl.STEPControl_Writer()
    writer.Transfer(whole, judge.OCP.STEPControl.STEPControl_AsIs)
    writer.Write(str(path))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it may be open
        return sg.load_part(path).solid


def rod(radius=2):
    return judge.OCP.BRepPrimAPI.BRepPrimAPI_MakeCylinder(radius, 100).Shape()


@pytest.mark.parametrize("kind", ["Shell", "Face"])
def test_a_closed_surface_model_is_exact_as_it_came_and_drilled(kind, exported, tmp_path):
    bought = bought_surfaces(tmp_path / "rod.step", *judge.within(rod(), kind))
    assert exported(bought).surfaces == {"Cylinder": 1, "Plane": 2}
    found = exported(bought - sg.cylinder(radius=1, height=100))
    assert (found.solids, found.surfaces) == (1, {"Cylinder": 2, "Plane": 2})
    assert found.volume == pytest.approx(300 * pi)


def test_an_open_surface_model_goes_out_open_until_we_close_it(exported, tmp_path):
    bought = bought_surfaces(tmp_path / "pipe.step", next(judge.within(rod(), "Face")))
    assert exported(bought).surfaces == {"Cylinder": 1}
    with pytest.warns(SceneGraphWarning, match="facets, since the surfaces that it came with"):
        found = exported(bought.closed())
    assert (found.solids, found.volume) == (1, pytest.approx(400 * pi, rel=0.005))


def test_a_stray_sheet_that_closing_leaves_out_is_not_written(exported, tmp_path):
    end = list(judge.within(rod(0.5), "Face"))[1]
    shift = judge.OCP.gp.gp_Trsf()
    shift.SetTranslation(judge.OCP.gp.gp_Vec(1.9, 1.9, -50))
    sheet = end.Moved(judge.OCP.TopLoc.TopLoc_Location(shift))
    bought = bought_surfaces(tmp_path / "rod.step", rod(), sheet)
    assert exported(bought).surfaces == {"Cylinder": 1, "Plane": 3}
    assert exported(bought.closed()).surfaces == {"Cylinder": 1, "Plane": 2}

"""Holes, shafts and planes of parts whose dimensions are known, by every way in."""

import math

import numpy as np
import pytest
import trimesh

import scenegraph as sg
from tests.support import need

CENTERS = [(x, y) for x in (10, 30, 50) for y in (10, 30)]


def rod(diameter, low, high, x=0, y=0, segments=None):
    cylinder = sg.cylinder(diameter=diameter, height=high - low, segments=segments)
    return cylinder.moved(sg.translate(x, y, low))


def slab(height=8):
    return sg.box(30, 30, height).moved(sg.translate(-15, -15))


def plate():
    return sg.box(60, 40, 4) - sg.union(rod(5, -1, 5, x, y) for x, y in CENTERS)


def random_pose(seed):
    random = np.random.default_rng(seed)
    turn = sg.Quaternion(*random.normal(size=4)).normalized()
    return sg.Displacement(random.uniform(-150, 150, 3), turn)


@pytest.fixture(params=["as built", "through STL"])
def route(request, tmp_path):
    """A solid as it is, or as plain triangles that were rounded to 32 bits at a random pose."""

    def through_stl(solid):
        pose = random_pose(len(solid.faces))
        sg.save(solid.moved(pose), tmp_path / "part.stl")
        return sg.load_part(tmp_path / "part.stl").solid.moved(pose.inverse())

    return through_stl if request.param == "through STL" else lambda solid: solid


def near(value):
    return pytest.approx(np.array(value, float), abs=2e-4)


def sizes(holes):
    return np.array([(hole.diameter, hole.depth, hole.through) for hole in holes], float)


def test_a_plate_has_six_through_holes_and_no_shaft(route):
    solid = route(plate())
    found = sg.holes(solid)
    assert sizes(found) == near([(5, 4, True)] * 6)
    assert np.array([hole.ends for hole in found]) == near([[(*c, 4), (*c, 0)] for c in CENTERS])
    assert all(hole.sides is None and hole.path == "" for hole in found)
    assert not sg.shafts(solid)
    areas = [2400 - 6 * math.pi * 2.5**2] * 2 + [240, 240, 160, 160]
    assert [plane.area for plane in sg.planes(solid)] == pytest.approx(areas, rel=1e-5)


def test_our_own_figures_are_exact():
    solid = plate().moved(random_pose(1))
    assert [(hole.diameter, hole.depth) for hole in sg.holes(solid)] == [(5, 4)] * 6
    # Two polygons that are turned against each other leave corners that are off the circle.
    twice_drilled = slab() - rod(7, 0, 8) - rod(7, 0, 8).moved(sg.rotate(sg.Z, 3))
    assert [hole.diameter for hole in sg.holes(twice_drilled)] == [7]
    assert [hole.diameter for hole in sg.holes(twice_drilled.scaled(2).mirrored(sg.X))] == [14]


def test_a_step_files_figures_are_exact(tmp_path):
    need("OCP"), need("cascadio")
    sg.save(plate().moved(sg.translate(100.1, 200.2, 300.3)), tmp_path / "plate.step")
    sg.save(sg.load(tmp_path / "plate.step"), tmp_path / "plate.sgz")
    for name in "plate.step", "plate.sgz":
        found = sg.holes(sg.load(tmp_path / name))
        assert [(hole.diameter, hole.depth, hole.through) for hole in found] == [(5, 4, True)] * 6
        mouths = np.add([(*center, 4) for center in CENTERS], (100.1, 200.2, 300.3))
        assert np.array([hole.frame.u for hole in found]) == pytest.approx(mouths, abs=1e-9)


@pytest.mark.parametrize("segments", [9, 12, 16, 50, 360, 3000])
def test_coarse_and_fine_facets_give_the_same_hole(route, segments):
    [hole] = sg.holes(route(slab() - rod(10, -1, 9, segments=segments)))
    assert (hole.diameter, hole.depth, hole.sides) == (near(10), near(8), None)


@pytest.mark.parametrize("sides", [5, 6, 7, 8])
def test_a_polygon_is_measured_through_its_corners(route, sides):
    [hole] = sg.holes(route(slab() - rod(10, -1, 9, segments=sides)))
    assert (hole.diameter, hole.sides) == (near(10), sides)


def test_a_tiny_hole_is_round_though_it_has_eight_facets():
    assert [(h.diameter, h.sides) for h in sg.holes(slab() - rod(0.2, 0, 8))] == [(0.2, None)]


def test_a_counterbored_hole_is_two(route):
    found = sg.holes(route(slab() - rod(3.4, 0, 8) - rod(6, 5, 8)))
    assert sizes(found) == near([(3.4, 5, True), (6, 3, False)])
    assert [hole.frame.u.z for hole in found] == near([5, 8])


def test_a_nut_trap_is_a_hole_of_six_sides(route):
    solid = route(slab() - rod(3.4, 0, 8) - rod(6.6, 0, 2.6, segments=6))
    trap, bore = sg.holes(solid, facing=-sg.Z)
    assert (trap.sides, trap.diameter, trap.depth, trap.through) == (6, near(6.6), near(2.6), False)
    assert bore.frame.u == near((0, 0, 2.6))


@pytest.mark.parametrize("edge", ["chamfer", "fillet"])
def test_a_mouth_is_on_the_face_beyond_a_chamfer_or_a_fillet(route, edge):
    outline = sg.rectangle(30, 30, center=True) - sg.circle(diameter=5)
    solid = route(sg.extrude(outline, 8, **{f"top_{edge}": 0.5, f"bottom_{edge}": 0.5}))
    [upper], [lower] = sg.holes(solid), sg.holes(solid, facing=-sg.Z)
    assert np.array(upper.ends) == near([(0, 0, 7.5), (0, 0, 0.5)])
    assert (upper.depth, upper.through) == (near(7), True)
    assert np.array([upper.frame.u, lower.frame.u]) == near([(0, 0, 8), (0, 0, 0)])
    assert len(sg.planes(solid)) == {"chamfer": 14, "fillet": 6}[edge]


@pytest.mark.parametrize("floor", ["flat", "drill point", "ball"])
def test_a_blind_hole_has_one_mouth(route, floor):
    tips = {
        "flat": sg.Solid(),
        "drill point": sg.revolve([(0, 2.5), (2.5, 4), (2.5, 8), (0, 8)]),
        "ball": sg.revolve(
            sg.slot(length=15, width=5).moved(sg.translate(y=9) * sg.rotate(sg.Z, 90))
            & sg.rectangle(3, 8)
        ),
    }
    solid = route(slab() - (rod(5, 4, 8) if floor == "flat" else tips[floor]))
    assert sizes(sg.holes(solid)) == near([(5, 4, False)])
    assert not sg.holes(solid, facing=-sg.Z)


@pytest.mark.parametrize("other", [3, 5, 7])
def test_holes_that_cross_are_one_each(route, other):
    across = rod(other, -16, 16).moved(sg.translate(z=6) * sg.rotate(sg.X, 90))
    found = sg.holes(route(slab(12) - rod(5, 0, 12) - across))
    assert sizes(found) == near([(5, 12, True), (other, 30, True)])


def test_the_two_ears_of_a_clevis_have_a_hole_each(route):
    gap = sg.box(30, 25, 4).moved(sg.translate(-15, -10, 4))
    assert sizes(sg.holes(route(slab(12) - gap - rod(5, 0, 12)))) == near([(5, 4, True)] * 2)


@pytest.mark.parametrize("is_cut_short", [False, True])
def test_a_teardrop_is_a_hole(route, is_cut_short):
    drop = sg.circle(diameter=6) | sg.rectangle(3, 3).moved(sg.rotate(sg.Z, 45))
    if is_cut_short:
        drop &= sg.rectangle(8, 6.4, center=True)
    [hole] = sg.holes(route(slab() - sg.extrude(drop, 8)))
    assert (hole.diameter, hole.frame.u) == (near(6), near((0, 0, 8)))


def test_a_slit_clamp_and_a_keyed_bore_keep_their_holes(route):
    slit, key = sg.box(15, 1, 8), sg.box(6, 3, 8).moved(sg.translate(y=-1.5))
    for cut in slit, key, key | key.moved(sg.rotate(sg.Z, 180)):
        assert sizes(sg.holes(route(slab() - rod(10, 0, 8) - cut))) == near([(10, 8, True)])


def test_a_slanted_hole_reaches_to_its_furthest_points(route):
    [hole] = sg.holes(route(slab() - rod(4, -9, 20).moved(sg.rotate(sg.X, 30))))
    expected = 8 / math.cos(math.radians(30)) + 4 * math.tan(math.radians(30))
    assert (hole.diameter, hole.depth) == (near(4), near(expected))


def test_a_remeshed_hole_is_found():
    mesh = (slab() - rod(8, 0, 8)).to_mesh().subdivide().subdivide()
    assert sizes(sg.holes(mesh)) == near([(8, 8, True)])


def test_another_librarys_tube_has_a_hole_and_a_shaft():
    tube = trimesh.creation.annulus(r_min=3, r_max=5, height=7)
    assert sizes(sg.holes(tube)) == near([(6, 7, True)])
    assert [(shaft.diameter, shaft.length) for shaft in sg.shafts(tube)] == [(10, 7)]


def test_an_open_mesh_has_its_holes():
    solid = plate()
    assert (
        len(sg.holes((solid.vertices, solid.faces[solid.vertices[solid.faces, 2].any(axis=1)])))
        == 6
    )


NOT_ROUND = {
    "a pocket with rounded corners": lambda: slab() - sg.extrude(sg.rectangle(9, 9).rounded(3), 8),
    "a slot": lambda: slab() - sg.extrude(sg.slot(length=12, width=5), 8),
    "a square hole": lambda: slab() - rod(8, 0, 8, segments=4),
    "a tapered hole": lambda: slab() - sg.revolve([(0, 0), (4, 0), (4.2, 8), (0, 8)]),
    "an oval hole": lambda: slab() - rod(8, 0, 8).scaled((1, 1.1, 1)),
    "a ball": lambda: sg.sphere(radius=10),
    "a coarse ball": lambda: sg.sphere(radius=10, segments=14),
    "a ring": lambda: sg.torus(major_radius=12, minor_radius=3),
    "a hollow for a ball": lambda: slab() - sg.sphere(radius=9).moved(sg.translate(z=4)),
    "a gear": lambda: sg.hardware.spur_gear(module=1, teeth=30, width=5).solid,
    "a scan": lambda: sg.Solid.from_mesh(trimesh.creation.icosphere(4, radius=20)),
}


@pytest.mark.parametrize("name", NOT_ROUND)
def test_what_is_no_cylinder_is_no_hole_or_shaft(route, name):
    solid = route(NOT_ROUND[name]())
    assert not sg.holes(solid)
    assert not sg.shafts(solid)


@pytest.mark.parametrize("name", ["a ball", "a ring", "a scan"])
def test_the_facets_of_a_curved_face_are_no_planes(route, name):
    assert not sg.planes(route(NOT_ROUND[name]()))


def test_faces_that_meet_at_a_slight_angle_are_planes(route):
    wall = sg.polygon([(0, 0), (20, 0), (20.2, 10), (20, 20), (0, 20)])
    assert len(sg.planes(route(sg.extrude(wall, 30)))) == 7


def test_a_planes_frame_is_at_the_centroid_of_its_true_outline():
    half_disc = sg.extrude(sg.circle(radius=10) & sg.rectangle(20, 10).moved(sg.translate(-10)), 2)
    [top] = sg.planes(half_disc, facing=sg.Z)
    assert top.area == pytest.approx(50 * math.pi)
    assert top.frame.is_close(sg.translate(0, 40 / (3 * math.pi), 2))


def test_a_shafts_frame_is_at_its_root(route):
    stepped = (
        slab()
        | rod(22, 8, 10)
        | sg.extrude(sg.circle(diameter=5), 20, top_chamfer=0.5).moved(sg.translate(z=10))
    )
    flat = sg.box(5, 5, 15).moved(sg.translate(2, -2.5, 15))
    boss, shaft = sg.shafts(route(stepped - flat))
    assert (boss.diameter, boss.length, boss.frame.u) == (near(22), near(2), near((0, 0, 8)))
    assert (shaft.diameter, shaft.length, shaft.frame.u) == (near(5), near(19.5), near((0, 0, 10)))
    assert shaft.frame.r.apply(sg.Z) == near(sg.Z)
    assert not sg.shafts(stepped, facing=-sg.Z)


def test_a_shafts_root_is_on_the_face_beyond_a_chamfer():
    [shaft] = sg.shafts(slab() | sg.revolve([(0, 8), (4, 8), (3, 9), (3, 20), (0, 20)]))
    assert (shaft.frame.u, shaft.ends[0], shaft.length) == ((0, 0, 8), (0, 0, 9), 11)


def test_a_plain_rod_has_a_root_at_either_end():
    [up], [down] = sg.shafts(rod(8, 0, 50)), sg.shafts(rod(8, 0, 50), facing=-sg.Z)
    assert (up.frame.u, down.frame.u) == ((0, 0, 0), (0, 0, 50))


def test_a_bent_rod_has_shafts_only_where_it_is_straight():
    bent = sg.extrude_along(
        sg.circle(diameter=4), [(0, 0, 0), (0, 0, 50), (40, 0, 50)], bend_radius=10
    )
    facet = 0.6  # mm: along its sides, a bend's first facet is still on the cylinder
    assert sorted(shaft.length for shaft in sg.shafts(bent)) == pytest.approx([30, 40], abs=facet)


def test_a_countersink_with_other_facets_than_its_hole_still_leads_to_the_face(route):
    sink = sg.cone(bottom_radius=1.7, top_radius=3.4, height=1.7).moved(sg.translate(z=6.3))
    [hole] = sg.holes(route(slab() - rod(3.4, 0, 6.3) - sink))
    assert (hole.depth, hole.through, hole.frame.u) == (near(6.3), True, near((0, 0, 8)))


def test_a_hole_that_was_drilled_from_both_sides_is_one(route):
    upper = rod(5, 4, 8).moved(sg.rotate(sg.Z, 5))
    assert sizes(sg.holes(route(slab() - rod(5, 0, 4) - upper))) == near([(5, 8, True)])


@pytest.mark.parametrize("diameter", [4.2, 5, 5.1, 8])
def test_a_hole_is_found_whose_coordinates_have_two_decimals(diameter):
    solid = slab() - rod(diameter, 0, 8, segments=26)
    [hole] = sg.holes(sg.Solid.from_mesh((solid.vertices.round(2), solid.faces)))
    assert (hole.diameter, hole.depth) == pytest.approx((diameter, 8), abs=0.01)


def test_a_fine_deep_hole_far_from_the_origin_is_found(tmp_path):
    block = sg.box(3000, 50, 100) - rod(10, 0, 100, 2900, 25, segments=720)
    sg.save(block, tmp_path / "block.stl")
    [hole] = sg.holes(sg.load(tmp_path / "block.stl"))
    assert (hole.diameter, hole.depth) == pytest.approx((10, 100), abs=1e-3)

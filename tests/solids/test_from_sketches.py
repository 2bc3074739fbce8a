"""Solids from sketches, against closed forms. A mesh is within 0.01 mm of its true surface."""

import pickle
from math import atan, cos, degrees, pi, radians, sin, sqrt, tan

import numpy as np
import pytest
from pytest import approx

import scenegraph as sg
from scenegraph.solids import nodes, skins
from scenegraph.solids.solid import shape_of


def square(side):
    return sg.rectangle(side, side, center=True)


def disc(radius, x=0, y=0):
    return sg.circle(radius=radius).moved(sg.translate(x, y))


def assert_volume(solid, volume, genus=0):
    """Facets stray by two thirds of the chord error on average, and flat ones not at all."""
    assert solid.volume == approx(volume, abs=0.007 * solid.area)
    assert solid.genus == genus
    assert sg.Solid.from_mesh((solid.vertices, solid.faces)).is_closed


def skin_volume(solid):
    """The volume of the exact walls, which have no chord error: ∮ x dy dz, by Gauss's rule."""
    skin = skins.skin_of(shape_of(solid).node)
    shares, weights = np.polynomial.legendre.leggauss(16)
    shares, weights, count = (shares + 1) / 2, weights / 2, len(skin.bottom.edges)
    edges, along, step = np.repeat(np.arange(count), 16), np.tile(shares, count), 1e-5
    volume = 0
    for band in skin.bands:
        x = band(edges, along, shares)[..., 0]
        dy = (band(edges, along + step, shares) - band(edges, along - step, shares))[..., 1]
        dz = (band(edges, along, shares + step) - band(edges, along, shares - step))[..., 2]
        volume += weights @ (x * dy * dz) @ np.tile(weights, count) / (2 * step) ** 2
    return volume


def frustum(lower, upper, height):
    return height * (lower + upper + sqrt(lower * upper)) / 3


def fillet(radius, perimeter, k):
    """What a fillet takes from an outline whose area, set in by d, falls by perimeter·d − k·d²."""
    return perimeter * (1 - pi / 4) * radius**2 - k * (5 / 3 - pi / 2) * radius**3


def chamfer(size, perimeter, k):
    return perimeter * size**2 / 2 - k * size**3 / 3


PLATE = sg.rectangle(60, 40, center=True).rounded(5) - disc(4, 20)
PLATE_EDGE = 160 + 18 * pi
ROUNDED = square(40).rounded(2)
ELL = sg.polygon([(0, 0), (10, 0), (10, 4), (4, 4), (4, 10), (0, 10)])
SLOPE = tan(radians(10))


@pytest.mark.parametrize(
    ("outline", "options", "volume", "genus"),
    [
        (disc(10), {"top_fillet": 2}, 3090.0669, 0),
        (disc(10), {"top_fillet": 10}, 2000 * pi / 3, 0),
        (disc(5), {"top_fillet": 5, "bottom_fillet": 5}, 500 * pi / 3, 0),
        (disc(10), {"taper": 45}, 1000 * pi / 3, 0),
        (disc(10) - disc(8), {"top_fillet": 1}, 360 * pi - fillet(1, 36 * pi, 0), 1),
        (square(20), {"taper": 45}, 4000 / 3, 0),
        (square(20), {"taper": 10}, frustum(400, (20 - 20 * SLOPE) ** 2, 10), 0),
        (square(20), {"taper": -10}, frustum(400, (20 + 20 * SLOPE) ** 2, 10), 0),
        (square(20), {"bottom_fillet": 3}, 4000 - fillet(3, 80, 4), 0),
        (square(20), {"top_fillet": 1e-4}, 4000, 0),
        (square(20), {"twist": 90}, 4000, 0),
        (square(20) - disc(2, 5), {"twist": -45}, 4000 - 40 * pi, 1),
        (square(20), {"twist": 30, "top_chamfer": 2}, 4000 - chamfer(2, 80, 4), 0),
        (
            ELL,
            {"top_chamfer": 1, "bottom_fillet": 1},
            640 - chamfer(1, 40, 4) - fillet(1, 40, 4),
            0,
        ),
        (PLATE, {"top_fillet": 2}, 10 * PLATE.area - fillet(2, PLATE_EDGE, 0), 1),
        (PLATE, {"bottom_chamfer": 1}, 10 * PLATE.area - chamfer(1, PLATE_EDGE, 0), 1),
        (ROUNDED, {"top_fillet": 2}, 10 * ROUNDED.area - fillet(2, 144 + 4 * pi, pi), 0),
        (sg.slot(length=30, width=10), {"top_fillet": 5, "bottom_fillet": 5}, 2000 * pi / 3, 0),
    ],
)
def test_a_shaped_extrusion(outline, options, volume, genus):
    solid = sg.extrude(outline, 10, **options)
    assert skin_volume(solid) == approx(volume, abs=1e-3)
    assert_volume(solid, volume, genus)
    assert solid.bounds[:, 2] == approx([0, 10], abs=1e-9)


def test_a_prism_and_its_holes():
    assert_volume(sg.extrude(PLATE, 4), 9313.097, genus=1)
    holes = [disc(1), [(5, 5), (7, 5), (7, 7)]]
    assert_volume(sg.extrude(square(20), 1, holes=holes), 398 - pi, genus=2)
    assert_volume(sg.extrude(square(20), 1, holes=disc(1)), 400 - pi, genus=1)


def test_an_extruded_circle_has_a_cylinders_facets():
    own, cylinder = sg.extrude(disc(4), 3), sg.cylinder(radius=4, height=3)
    assert (own - cylinder).is_empty and (cylinder - own).is_empty


def test_a_fillet_is_tangent_to_a_tapered_wall():
    wall = skins.wall_profile(shape_of(sg.extrude(disc(10), 10, taper=20, top_fillet=3)).node)
    assert wall.radius[1] == approx(3)
    assert wall.direction(0.0) == approx([complex(sin(radians(20)), cos(radians(20)))] * 2)
    assert wall.direction(1.0)[1] == approx(1)


@pytest.mark.parametrize("twist", [90, -90, 360, 720, 1440])
def test_a_twist_is_anticlockwise_and_not_lost_in_whole_turns(twist):
    coil = sg.extrude(disc(1, 5), 20, twist=twist)
    x, y, z = coil.vertices.T
    assert np.abs(x + 1j * y - 5 * np.exp(1j * np.radians(twist * z / 20))) == approx(1)
    for height in 1.3, 7.7:
        angle = radians(twist * height / 20)
        middle = coil.slice(about=(0, 0, height)).bounds.mean(axis=0)
        assert middle == approx([5 * cos(angle), 5 * sin(angle)], abs=0.05)


def test_a_chamfer_larger_than_a_corners_radius_ends_in_a_mitre():
    outline = square(40).rounded(1)
    solid = sg.extrude(outline, 10, top_chamfer=3)
    volume = 8 * outline.area - chamfer(1, 152 + 2 * pi, pi) + frustum(38**2, 34**2, 2)
    assert skin_volume(solid) == approx(volume, abs=1e-3)
    assert_volume(solid, volume)
    assert solid.slice(about=(0, 0, 9)).area == approx(36**2)


@pytest.mark.parametrize("options", [{"top_fillet": 3}, {"taper": 15}, {"bottom_chamfer": 2}])
def test_each_section_of_a_convex_outline_is_its_offset(options):
    cut = sg.polygon([(0, 0), (30, 0), (30, 19.5), (29, 20), (0.3, 20), (0, 19.8)])
    outline = cut.rounded(0.4) & disc(33)
    solid = sg.extrude(outline, 10, **options)
    profile = skins.wall_profile(shape_of(solid).node)
    assert len(profile) == len(skins.skin_of(shape_of(solid).node).bands) > 2
    for level in profile.at(0.6):
        section, offset = solid.slice(about=(0, 0, level.imag)), outline.offset(-level.real)
        assert (section - offset.offset(0.03)).is_empty
        assert (offset.offset(-0.03) - section).is_empty


def test_a_small_corner_of_a_hole_vanishes_under_a_negative_taper():
    solid = sg.extrude(square(20) - square(8).rounded(0.5), 10, taper=-degrees(atan(0.2)))
    assert solid.slice(about=(0, 0, 10)).area == approx(24**2 - 4**2)


def test_a_chamfer_may_take_the_tips_of_teeth():
    tooth = np.array([10, 13, 13, 10]) * np.exp(1j * np.radians([-12, -1, 1, 12]))
    corners = np.outer(np.exp(2j * pi * np.arange(12) / 12), tooth).ravel()
    outline = sg.polygon(np.column_stack([corners.real, corners.imag]))
    top = sg.extrude(outline, 5, top_chamfer=0.6).slice(about=(0, 0, 5))
    assert repr(top) == "<Sketch: 36 lines and 0 arcs>"
    assert (top - outline.offset(-0.599)).is_empty
    assert top.area == approx(outline.offset(-0.6).area, rel=0.003)


@pytest.mark.parametrize("options", [{"top_fillet": 0.2}, {"top_chamfer": 0.2}, {"taper": 5.7105}])
def test_lettering_with_sharp_notches_can_be_shaped(options):
    letters = sg.text("M38", size=10)
    solid = sg.extrude(letters, 2, **options)
    top = solid.slice(about=(0, 0, 2))
    assert solid.genus == 2
    assert (top - letters.offset(-0.18)).is_empty
    assert top.area == approx(letters.offset(-0.2).area, rel=0.01)


@pytest.mark.parametrize(
    ("outline", "options", "message"),
    [
        (disc(10), {"taper": 46}, r"by 10.3553 mm, which is too much for the outline at \(0, 10\)"),
        (ELL, {"top_chamfer": 2.1}, "too much for the outline at"),
        (disc(10) - disc(9), {"top_chamfer": 3}, r"too much for the outline at \(0, 9.25\)"),
        (disc(10) - disc(9), {"top_fillet": 0.501}, "too much for the outline at"),
        (square(20) - disc(1, 8), {"top_fillet": 0.6}, r"at \(9.4, -?0.775\)"),
        (square(20) - disc(1), {"taper": -10}, r"at \(0, 1\)"),
        (square(2) | square(2).moved(sg.translate(3)), {"taper": -5}, "too much for the outline"),
        (square(20), {"top_fillet": 6, "bottom_chamfer": 6}, "take 12 mm of a wall of 10 mm"),
        (square(20), {"top_fillet": 1, "top_chamfer": 1}, "not both"),
        (square(20), {"taper": 90}, "between -90 and 90"),
        (square(20), {"bottom_fillet": -1}, "bottom_fillet"),
    ],
)
def test_walls_that_have_no_room(outline, options, message):
    with pytest.raises(ValueError, match=message):
        sg.extrude(outline, 10, **options)


def test_holes_that_are_no_list():
    with pytest.raises(TypeError, match="holes must be sketches or polygons, got 5"):
        sg.extrude(square(20), 1, holes=5)


def test_the_released_forms_make_the_nodes_that_they_did():
    outline, hole = [(0, 0), (0, 4), (4, 4), (4, 0)], [(1, 1), (2, 1), (2, 2), (1, 2)]
    prism = sg.extrude(np.array(outline), 2, holes=iter([hole]))
    assert type(shape_of(prism).node) is nodes.Extrusion
    assert prism.volume == approx(30)
    assert sg.extrude(outline=outline, height=2, holes=None).volume == approx(32)
    assert sg.extrude([(0, 0), (2, 2), (2, 0), (0, 2)], 1).volume == approx(2)  # it crosses itself
    ring = sg.revolve(profile=hole, degrees=180, segments=4)
    assert type(shape_of(ring).node) is nodes.Revolution
    assert ring.volume == approx(3)


def test_revolve():
    assert_volume(sg.revolve(disc(2, 10)), 80 * pi**2, genus=1)
    assert_volume(sg.revolve(disc(10) & sg.rectangle(20, 20)), 2000 * pi / 3)
    assert_volume(sg.revolve(disc(2, 10) - disc(1, 10), 90), 15 * pi**2, genus=1)
    quarter = sg.revolve(sg.rectangle(5, 3).moved(sg.translate(0, 1)), 90)
    assert quarter.bounds == approx(np.array([[0, 0, 1], [5, 5, 4]]))
    assert sg.revolve(sg.rectangle(2, 1), segments=4).volume == approx(8)
    with pytest.raises(ValueError, match="radii must be zero or more, got -2"):
        sg.revolve(disc(2))


def test_the_empty_sketch_makes_the_empty_solid():
    assert sg.extrude(sg.Sketch(), 1, top_fillet=1).is_empty
    assert sg.revolve(sg.Sketch()).is_empty
    assert sg.extrude_along(sg.Sketch(), [(0, 0, 0), (1, 0, 0)]).is_empty


# The mixed term in the area between a square of 20 and a circle of 10: for each quarter, the side
# times the arc's mean distance from the centre, square to that side.
MIXED = 4 * 20 * (5 * 2 * sqrt(2) / pi)


@pytest.mark.parametrize(
    ("sections", "volume", "genus"),
    [
        ({0: square(20), 30: square(10)}, 7000, 0),
        ({30: disc(5, 40), 0: disc(10)}, 1750 * pi, 0),
        ({0: disc(10), 30: disc(5).moved(sg.rotate(sg.Z, 170))}, 1750 * pi, 0),
        ({0: square(20), 30: square(10).moved(sg.rotate(sg.Z, 90))}, 7000, 0),
        ({0: square(20), 30: square(10).mirrored(sg.X), 60: square(20)}, 14000, 0),
        ({0: disc(50) - disc(49.9), 30: disc(25) - disc(24.9)}, 224.7 * pi, 1),
        ({0: PLATE, 30: PLATE.scaled(0.5)}, frustum(PLATE.area, PLATE.area / 4, 30), 1),
        ({0: ELL, 30: ELL.scaled(2)}, frustum(64, 256, 30), 0),
        ({0: square(20), 30: disc(5)}, 10 * (400 + 25 * pi + MIXED / 2), 0),
    ],
)
def test_loft(sections, volume, genus):
    solid = sg.loft(sections)
    assert skin_volume(solid) == approx(volume, abs=1e-3)
    assert_volume(solid, volume, genus)


@pytest.mark.parametrize("top", [sg.circle(radius=8, segments=5), sg.slot(length=12, width=4), ELL])
def test_a_loft_between_unlike_outlines_passes_through_both(top):
    bottom = square(20).rounded(3)
    solid = sg.loft({0: bottom, 10: top})
    for height, sketch in (0, bottom), (10, top):
        section = solid.slice(about=(0, 0, height))
        assert (section - sketch.offset(0.02)).is_empty and (
            sketch.offset(-0.02) - section
        ).is_empty
    assert top.area < solid.slice(about=(0, 0, 5)).area < bottom.area


def test_a_loft_joins_each_hole_to_the_one_above_it():
    lower = square(20) - disc(1, 5) - disc(1, -5)
    upper = square(20) - disc(1, -5) - disc(1, 5)
    assert_volume(sg.loft({0: lower, 10: upper}), 10 * lower.area, genus=2)


FORK = square(20) - sg.rectangle(20, 4).moved(sg.translate(-5, -2))


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({0: disc(1)}, "two or more sections, got 1"),
        ({0: disc(1), 5: disc(1) | disc(1, 3)}, "section at 5 must be one piece, not 2"),
        ({0: disc(2), 5: disc(2) - disc(1)}, "that at 5 has 1, and that at 0 has 0"),
        ({0: FORK, 10: FORK.mirrored(sg.X)}, r"walls cross at \(.*\), z = "),
    ],
)
def test_a_loft_that_cannot_be_made(sections, message):
    with pytest.raises(ValueError, match=message):
        sg.loft(sections)


ELBOW = [(0, 0, 0), (0, 0, 50), (40, 0, 50)]
FRAME = [(0, 0, 0), (40, 0, 0), (40, 40, 0), (0, 40, 0), (0, 0, 0)]


@pytest.mark.parametrize(
    ("sketch", "points", "radius", "volume", "genus"),
    [
        (disc(2), ELBOW, 10, 1077.038, 0),
        (disc(2) - disc(1), ELBOW, 0, 270 * pi, 1),
        (square(4), ELBOW, 2, 16 * (86 + pi), 0),
        (sg.rectangle(2, 3), ELBOW, 10, 6 * (70 + 4.5 * pi), 0),  # its centroid is inside the bend
        (square(4), [(0, 0, 0), (0, 0, -9), (0, 0, -9), (0, 0, -20)], 5, 320, 0),
        (square(4), [(0, 0, 0), (0, 0, 10), (20, 0, 10), (20, 0, 0)], 10, 160 * pi, 0),
        (square(4), FRAME, 5, 16 * (120 + 10 * pi), 1),
    ],
)
def test_extrude_along(sketch, points, radius, volume, genus):
    assert_volume(sg.extrude_along(sketch, points, bend_radius=radius), volume, genus)


def test_a_closed_path_is_mitred_where_it_began():
    frame = sg.extrude_along(square(4), FRAME)
    assert (frame.volume, frame.area) == approx((44**2 * 4 - 36**2 * 4, 16 * 160))


def test_a_sketch_is_turned_the_least_and_does_not_twist():
    bar = sg.extrude_along(sg.rectangle(2, 3), [(0, 0, 0), (10, 0, 0)])
    assert bar.bounds == approx(np.array([[0, 0, -2], [10, 3, 0]]))
    crank = sg.extrude_along(sg.rectangle(2, 3), [*ELBOW, (40, 30, 50)], bend_radius=5)
    end = crank.vertices[crank.vertices[:, 1] > 30 - 1e-9]
    assert [end.min(axis=0), end.max(axis=0)] == approx(np.array([[37, 30, 48], [40, 30, 50]]))


@pytest.mark.parametrize("radius", [0, 4])
def test_random_paths_have_no_seams(radius):
    for rng in map(np.random.default_rng, range(10)):
        steps = rng.uniform((10, -20, -20), 20, (4, 3))
        lengths = np.linalg.norm(steps, axis=1)
        turns = np.arccos(np.vecdot(steps[1:], steps[:-1]) / lengths[1:] / lengths[:-1])
        length = lengths.sum() + radius * (turns - 2 * np.tan(turns / 2)).sum()
        points = np.cumsum([rng.uniform(-100, 100, 3), *steps], axis=0)
        solid = sg.extrude_along(square(2), points, bend_radius=radius)
        assert (solid.volume, solid.area) == approx((4 * length, 8 * length + 8), rel=5e-4)


@pytest.mark.parametrize(
    ("points", "radius", "message"),
    [
        (ELBOW, 1, r"bend_radius must be at least 2 at \(0, 0, 50\)"),
        (ELBOW, 45, r"from \(0, 0, 50\) to \(40, 0, 50\) is too short for its bends"),
        ([(0, 0, 0), (0, 0, 9), (1, 0, 9), (1, 0, 0)], 0, "too short for its mitres"),
        ([(0, 0, 0), (0, 0, 9), (0, 0, 2)], 0, r"turns back on itself at \(0, 0, 9\)"),
        ([(1, 1, 1), (1, 1, 1)], 0, "two or more different"),
    ],
)
def test_a_path_that_is_too_tight(points, radius, message):
    with pytest.raises(ValueError, match=message):
        sg.extrude_along(disc(2), points, bend_radius=radius)


@pytest.mark.parametrize(
    "solid",
    [
        sg.extrude(PLATE, 4),
        sg.extrude(square(9).rounded(1), 3, top_fillet=2, twist=5),
        sg.revolve(disc(1, 3)),
        sg.loft({0: square(4), 3: disc(1)}),
        sg.extrude_along(disc(1), ELBOW, bend_radius=3),
    ],
)
def test_a_pickle_keeps_the_node(solid):
    back = pickle.loads(pickle.dumps(solid))
    assert type(shape_of(back).node) is type(shape_of(solid).node)
    assert back.volume == approx(solid.volume, rel=1e-12)

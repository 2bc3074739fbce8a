"""`slice` and `shadow`, and the arcs that they recover."""

from math import acos, pi, sqrt

import numpy as np
import pytest
from pytest import approx

import scenegraph as sg

PLATE = sg.rectangle(60, 40, center=True).rounded(5) - sg.circle(diameter=8)
SHAPE = "4 lines and 6 arcs"
CIRCLE = "0 lines and 2 arcs"
TORUS = sg.torus(major_radius=10, minor_radius=2)


@pytest.mark.parametrize(
    ("section", "area", "edges"),
    [
        (lambda: sg.extrude(PLATE, 4).slice(about=(7, 7, 2)), PLATE.area, SHAPE),
        (lambda: sg.extrude(PLATE, 4).slice(), PLATE.area, SHAPE),
        (lambda: sg.extrude(PLATE, 4).slice(about=(0, 0, 4)), PLATE.area, SHAPE),
        (lambda: sg.extrude(PLATE, 4, top_fillet=1).shadow(), PLATE.area, SHAPE),
        (
            lambda: sg.extrude(PLATE, 4, taper=45).slice(about=(0, 0, 1)),
            PLATE.offset(-1).area,
            SHAPE,
        ),
        (lambda: sg.extrude(PLATE.scaled(0.06), 1).shadow(), PLATE.area * 0.0036, SHAPE),
        (lambda: sg.sphere(radius=10).shadow(sg.X), 100 * pi, CIRCLE),
        (lambda: sg.cone(bottom_radius=10, height=10).slice(about=(0, 0, 3)), 49 * pi, CIRCLE),
        (lambda: TORUS.slice(sg.X), 8 * pi, "0 lines and 4 arcs"),
        (lambda: TORUS.shadow(), 80 * pi, "0 lines and 4 arcs"),
        (lambda: sg.cylinder(radius=2, height=1, segments=6).shadow(), 6 * sqrt(3), "6 lines"),
        (lambda: sg.cylinder(radius=2, height=1, segments=12).shadow(), 12, "12 lines"),
        (lambda: sg.box(1, 1, 1).slice(about=(0, 0, 5)), 0, "0 lines and 0 arcs"),
        (lambda: sg.Solid().shadow(), 0, "0 lines and 0 arcs"),
        (lambda: sg.Solid().slice(), 0, "0 lines and 0 arcs"),
    ],
)
def test_arcs_come_back_exact_and_polygons_stay(section, area, edges):
    assert section().area == approx(area, rel=1e-7)
    assert edges in repr(section())


@pytest.mark.parametrize("degrees", range(0, 360, 40))
def test_an_arc_that_ends_within_a_facet_is_whole(degrees):
    flat = sg.box(4, 30, 9, center=True).moved(sg.rotate(sg.Z, degrees) * sg.translate(9))
    section = (sg.cylinder(radius=10, height=4) - flat).slice(about=(0, 0, 1))
    assert repr(section) == "<Sketch: 1 line and 1 arc>"
    assert section.area == approx(100 * (pi - acos(0.7)) + 7 * sqrt(51))


@pytest.mark.parametrize(
    ("normal", "bounds"),
    [
        (sg.Z, [[0, 0], [1, 2]]),
        (-sg.Z, [[0, -2], [1, 0]]),
        (sg.X, [[0, 0], [2, 3]]),
        (-sg.Y, [[0, 0], [1, 3]]),
        (sg.Y, [[0, -3], [1, 0]]),
    ],
)
def test_it_is_seen_from_where_the_normal_points(normal, bounds):
    block = sg.box(1, 2, 3)
    assert block.shadow(normal).bounds == approx(np.array(bounds))
    assert block.slice(normal, about=(0.5, 0.5, 0.5)).bounds == approx(np.array(bounds))


def test_a_tilted_plate_gives_back_its_outline():
    pose = sg.translate(30, -20, 10) * sg.rotate((1, 2, 3), 50)
    tilted, normal = sg.extrude(PLATE, 4).moved(pose), pose.r.apply(sg.Z)
    for section in tilted.shadow(normal), tilted.slice(normal, about=pose.u):
        assert section.area == approx(PLATE.area, rel=1e-7)
        assert SHAPE in repr(section)


def test_the_arcs_of_an_stl(tmp_path):
    sg.save(sg.extrude(PLATE, 4), tmp_path / "plate.stl")
    section = sg.load_part(tmp_path / "plate.stl").solid.slice(about=(0, 0, 1))
    assert section.area == approx(PLATE.area, rel=1e-5)
    assert SHAPE in repr(section)


def test_an_ellipse_is_within_the_chord_error():
    section = sg.cylinder(radius=5, height=40, center=True).slice((0, 1, 1))
    assert section.area == approx(25 * pi * sqrt(2), rel=0.003)


def test_an_open_mesh_has_no_section():
    cube = sg.box(1, 1, 1)
    with pytest.raises(ValueError, match="not a closed solid"):
        sg.Solid.from_mesh((cube.vertices, cube.faces[1:])).slice()

"""Sketches against closed forms."""

import copy
import pickle
from math import pi, sqrt
from xml.etree import ElementTree

import numpy as np
import pytest
from pytest import approx

import scenegraph as sg
from scenegraph.sketches.sketch import region_of
from tests.support import need


def square(side):
    return sg.rectangle(side, side, center=True)


def disc(radius, x=0, y=0):
    return sg.circle(radius=radius).moved(sg.translate(x, y))


def lines_and_arcs(sketch):
    is_arc = region_of(sketch).edges.is_arc
    return int((~is_arc).sum()), int(is_arc.sum())


PLATE = sg.rectangle(60, 40, center=True).rounded(5) - disc(4, 20)
ELL = sg.polygon([(0, 0), (10, 0), (10, 4), (4, 4), (4, 10), (0, 10)])
CORNER = 1 - pi / 4  # what rounding a right angle by 1 takes


@pytest.mark.parametrize(
    ("sketch", "area", "bounds", "edges"),
    [
        (sg.rectangle(3, 2), 6, [[0, 0], [3, 2]], (4, 0)),
        (sg.circle(diameter=4), 4 * pi, [[-2, -2], [2, 2]], (0, 2)),
        (sg.circle(radius=2, segments=6), 6 * sqrt(3), [[-2, -sqrt(3)], [2, sqrt(3)]], (6, 0)),
        (sg.slot(length=20, width=6), 84 + 9 * pi, [[-10, -3], [10, 3]], (2, 2)),
        (sg.slot(length=6, width=6), 9 * pi, [[-3, -3], [3, 3]], (0, 2)),
        (sg.polygon([(0, 0), (0, 3), (4, 0), (2, 0), (0, 0)]), 6, [[0, 0], [4, 3]], (3, 0)),
        (PLATE, 2400 - 100 * CORNER - 16 * pi, [[-30, -20], [30, 20]], (4, 6)),
        (square(10).offset(1.5), 160 + 2.25 * pi, [[-6.5, -6.5], [6.5, 6.5]], (4, 4)),
        (square(10).rounded(2).offset(-3), 16, [[-2, -2], [2, 2]], (4, 0)),
        (square(10).rounded(5), 25 * pi, [[-5, -5], [5, 5]], (0, 2)),
        (ELL.rounded(1), 64 - 5 * CORNER, [[0, 0], [10, 10]], (6, 5)),
        (ELL.rounded(inner=2), 64 + 4 * CORNER, [[0, 0], [10, 10]], (6, 1)),
        (sg.hull([disc(1), disc(1, 5), disc(1, 10)]), 20 + pi, [[-1, -1], [11, 1]], (2, 2)),
        (sg.hull([disc(1), disc(2, 1)]), 4 * pi, [[-1, -2], [3, 2]], (0, 2)),
        (sg.rectangle(2, 1).moved(sg.rotate(sg.X, 180)), 2, [[0, -1], [2, 0]], (4, 0)),
        (sg.rectangle(2, 1).mirrored((1, 1), about=(1, 0)), 2, [[0, -1], [1, 1]], (4, 0)),
        (disc(1, 2).scaled(3, about=(1, 0)), 9 * pi, [[1, -3], [7, 3]], (0, 2)),
        (square(2) | square(2).moved(sg.translate(2)), 8, [[-1, -1], [3, 1]], (4, 0)),
        (disc(2) | disc(2).moved(sg.rotate(sg.Z, 37)), 4 * pi, [[-2, -2], [2, 2]], (0, 2)),
        (square(4) & disc(2), 4 * pi, [[-2, -2], [2, 2]], (0, 2)),
        (square(4) - disc(2), 16 - 4 * pi, [[-2, -2], [2, 2]], (8, 4)),
    ],
)
def test_area_bounds_and_edges(sketch, area, bounds, edges):
    assert sketch.area == approx(area, abs=1e-9)
    assert sketch.bounds == approx(np.array(bounds), abs=1e-9)
    assert lines_and_arcs(sketch) == edges


def test_the_hull_of_two_circles_has_their_true_tangents():
    slope = np.arcsin(3 / 80)
    area = 21 * 80 * np.cos(slope) + 144 * (pi / 2 + slope) + 81 * (pi / 2 - slope)
    belt = sg.hull([disc(12), disc(9, 80)])
    assert belt.area == approx(area, abs=1e-9)
    assert not region_of(belt).turns.any()


@pytest.mark.parametrize("degrees", [0, 30, 90, 180])
@pytest.mark.parametrize(("stock", "area"), [(square(10), 100), (disc(5), 25 * pi)])
def test_a_hole_that_touches_the_outline_is_kept(stock, area, degrees):
    hole = disc(2).moved(sg.translate(3) * sg.rotate(sg.Z, degrees))
    assert (stock - hole).area == approx(area - 4 * pi)
    assert ((stock - hole) | hole).area == approx(area)


@pytest.mark.parametrize("degrees", range(0, 360, 37))
def test_an_offset_goes_round_a_cusp(degrees):
    turn = sg.rotate(sg.Z, degrees)
    spike = (sg.rectangle(10, 10) - disc(10)).moved(turn)
    # Steiner's formula holds for any outline whose hollows are wider than the offset.
    assert spike.offset(1).area == approx(spike.area + 20 + 5 * pi + pi)
    crack = square(60) - spike
    assert crack.offset(-1).area == approx(58**2 - spike.offset(1).area)


def test_an_offset_may_split_a_shape_or_close_a_hole():
    dumbbell = disc(5) | disc(5, 20) | sg.rectangle(20, 2).moved(sg.translate(0, -1))
    assert len(region_of(dumbbell.offset(-1.5)).pieces()) == 2
    assert (disc(5) - disc(1)).offset(1).area == approx(36 * pi)


@pytest.mark.parametrize(
    "sketch",
    [
        sg.Sketch(),
        PLATE - PLATE,
        disc(1) & disc(1, 2),
        square(2) & square(2).moved(sg.translate(2)),
        disc(1).offset(-1),
        sg.slot(length=9, width=2).offset(-1),
        sg.hull([sg.Sketch()]),
        sg.Sketch().offset(1).rounded(1).mirrored(sg.X),
    ],
)
def test_the_empty_sketch(sketch):
    assert sketch.is_empty
    assert sketch.area == 0
    assert (sketch | square(2)).area == 4
    assert sketch._repr_svg_() is None
    with pytest.raises(ValueError, match="empty, so it has no bounds"):
        _ = sketch.bounds


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: square(10).rounded(5.01), r"5.01 mm is too large for the corner at \(5, -5\)"),
        (lambda: ELL.rounded(inner=7), r"too large for the corner at \(4, 4\)"),
        (lambda: (square(20) - square(19)).rounded(5), "too large for the wall at"),
        (lambda: (square(20) - disc(0.2, 9.5, 9.5)).rounded(5), r"the wall at \(9.[37], 9.5\)"),
        (lambda: sg.polygon([(0, 0), (2, 2), (2, 0), (0, 2)]), r"itself at \(1, 1\)"),
        (lambda: sg.polygon([(0, 0), (2, 0), (1, 0), (1, 2)]), r"itself at \(1, 0\)"),
        (lambda: sg.polygon([(0, 0), (1, 1), (2, 2)]), "enclose an area"),
        (lambda: sg.slot(length=3, width=4), "at least the width, 4; got 3"),
        (lambda: sg.rectangle(1, 0), "y must be positive"),
        (lambda: PLATE.offset(float("nan")), "distance"),
        (lambda: PLATE.moved(sg.translate(z=1)), "cannot leave the XY plane"),
        (lambda: PLATE.moved(sg.rotate(sg.X, 90)), "cannot leave the XY plane"),
        (lambda: PLATE.mirrored(sg.Z), r"normal must be \(x, y\)"),
    ],
)
def test_a_bad_value_says_what_and_where(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: PLATE + PLATE, r"a \| b"),
        (lambda: PLATE - sg.box(1, 1, 1), "sg.extrude"),
        (lambda: sg.box(1, 1, 1) - PLATE, "sg.extrude"),
        (lambda: sg.hull([PLATE, sg.box(1, 1, 1)]), "sg.extrude"),
        (lambda: sg.Part("plate", PLATE), "sg.extrude"),
    ],
)
def test_a_sketch_is_not_taken_for_a_solid(call, message):
    with pytest.raises(TypeError, match=message):
        call()


def test_a_loop_of_400_holes():
    plate = sg.rectangle(110, 110)
    for n in range(400):
        plate -= disc(1.5, 5 + 5 * (n % 20), 5 + 5 * (n // 20))
    assert plate.area == approx(110**2 - 400 * 2.25 * pi)


def test_a_tree_that_is_very_deep():
    sketch = sg.rectangle(2, 1)
    for _ in range(3600):
        sketch = sketch.moved(sg.rotate(sg.Z, 1))
    assert pickle.loads(pickle.dumps(sketch)).bounds == approx(np.array([[0, 0], [2, 1]]), abs=1e-9)


def test_mixed_operations_in_a_loop_gather_no_edges():
    sketch = square(2)
    for _ in range(40):
        sketch = ((sketch | sketch) & square(9)).offset(0.05)
    assert sketch.area == approx(4 + 16 + 4 * pi)
    assert lines_and_arcs(sketch) == (4, 4)


def test_an_operand_is_unchanged_by_a_batch_that_takes_it_in():
    one_hole = square(10) - disc(1)
    assert (one_hole - disc(1, 3)).area == approx(100 - 2 * pi)
    assert one_hole.area == approx(100 - pi)


def test_pickles_and_copies():
    back = pickle.loads(pickle.dumps(PLATE.offset(1)))
    assert back.area == PLATE.offset(1).area
    assert repr(back) == "<Sketch: 4 lines and 6 arcs>"
    assert copy.deepcopy(PLATE) is PLATE


def test_a_notebook_shows_it_the_right_way_up():
    svgelements = need("svgelements")
    sketch = (ELL.rounded(1, inner=2) | disc(3, 10, 2)) - disc(1, 2, 7)
    picture = ElementTree.fromstring(sketch._repr_svg_())
    path = svgelements.Path(picture[0].get("d"))
    assert path.bbox() == approx((0, -10, 13, 1), abs=1e-6)  # SVG's y runs downward
    left, top, width, height = map(float, picture.get("viewBox").split())
    assert left < 0 and top < -10 and left + width > 13 and top + height > 1
    drawn = [each for each in path if not isinstance(each, svgelements.Move)]
    middles = np.array([complex(*each.point(0.5)).conjugate() for each in drawn])
    assert region_of(sketch).edges.distance(middles[:, None]).min(axis=1).max() < 1e-6


def test_a_union_of_no_holes_cuts_nothing():
    assert (sg.rectangle(3, 2) - sg.union([])).area == 6

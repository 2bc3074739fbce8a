"""Choosing features, their order, their frames, and how they print."""

import pickle

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.features import finding


def drilled(*holes):
    """A 60 × 40 × 4 plate, with a hole at each (x, y, diameter)."""
    cuts = [sg.cylinder(diameter=d, height=4).moved(sg.translate(x, y)) for x, y, d in holes]
    return sg.box(60, 40, 4) - sg.union(cuts)


@pytest.fixture
def plate():
    return sg.Part("plate", drilled((50, 10, 3.4), (10, 30, 5), (10, 10, 3.4), (30, 20, 8)))


@pytest.fixture
def stack(plate):
    inner = sg.Assembly("inner")
    inner.add(plate, sg.rotate(sg.X, 90), name="wall", tags={"upright"})
    model = sg.Assembly("stack")
    model.add(plate, name="top", at=sg.translate(z=20), joint=sg.Prismatic())
    model.add(inner, sg.translate(100))
    return model


def places(features):
    return [tuple(np.round(each.frame.u, 6)) for each in features]


def test_the_order_is_by_place_and_the_mouth_is_the_upper_one(plate):
    assert places(sg.holes(plate)) == [(10, 10, 4), (10, 30, 4), (30, 20, 4), (50, 10, 4)]


def test_the_order_survives_the_noise_of_a_new_export():
    for noise in -2e-5, 2e-5:
        solid = drilled((10.125 + noise, 30, 3), (10.125 - noise, 10, 3), (10.005 + noise, 20, 3))
        assert [hole.frame.u.y for hole in sg.holes(solid)] == [20, 10, 30]


def test_a_diameter_matches_within_a_tenth_or_is_a_range(plate):
    assert [len(sg.holes(plate, diameter=d)) for d in (3.3, 3.5, 3.55, (3.4, 5), (5.1, 9))] == [
        2,
        2,
        0,
        3,
        1,
    ]


def test_facing_and_near_pick_the_mouth(plate):
    assert places(sg.holes(plate, facing=-sg.Z))[0] == (10, 10, 0)
    assert places(sg.holes(plate, near=(60, 0, -5)))[:2] == [(50, 10, 0), (30, 20, 0)]
    assert places(sg.holes(plate, near=(60, 0, -5), facing=sg.Z))[0] == (50, 10, 4)
    assert places(sg.planes(plate, near=(70, 20, 2)))[0] == (60, 20, 2)


def test_a_frames_x_is_the_parts_x_or_else_its_y(plate):
    for facing, x in (sg.Z, sg.X), (-sg.Z, sg.X), (sg.Y, sg.X), (sg.X, sg.Y), (-sg.X, sg.Y):
        [face] = sg.planes(plate, facing=facing)
        assert face.frame.r.apply([sg.X, sg.Z]) == pytest.approx(np.array([x, facing]))


def test_the_features_of_an_assembly_have_paths_and_stand_at_its_poses(stack):
    found = sg.holes(stack, diameter=8)
    assert [hole.path for hole in found] == ["inner/wall", "top"]
    assert places(found) == [(130, 0, 20), (30, 20, 24)]
    scene = stack.flatten({"top": 5})
    assert places(sg.holes(scene, diameter=8, on="top")) == [(30, 20, 29)]
    assert list(sg.holes(scene["inner"])) == list(sg.holes(scene, on="#upright"))


def test_features_are_found_once_for_each_distinct_solid(stack, monkeypatch):
    calls = []
    find = finding.find_cylinders
    monkeypatch.setattr(finding, "find_cylinders", lambda facets: calls.append(1) or find(facets))
    assert (len(sg.holes(stack)), len(sg.planes(stack)), len(calls)) == (8, 12, 1)


def test_they_print_as_a_table(stack):
    assert str(sg.holes(stack, diameter=8)).splitlines() == [
        "#  path        diameter  depth  through    x   y   z  facing",
        "-  ----------  --------  -----  -------  ---  --  --  ------",
        "0  inner/wall         8      4  yes      130   0  20  +Y",
        "1  top                8      4  yes       30  20  24  +Z",
    ]


def test_a_filter_that_matches_nothing_shows_what_there_is_nearest_first(plate):
    found = sg.holes(plate, diameter=7)
    heading, _, _, *rows = str(found).splitlines()
    assert heading == "no hole has a diameter from 6.9 to 7.1. There are:"
    assert [row.split()[0] for row in rows] == ["8", "5", "3.4", "3.4"]
    with pytest.raises(IndexError, match=r"(?s)6\.9 to 7\.1.* 8 "):
        found[0]
    assert str(sg.shafts(plate)) == "there are no shafts"


def test_slices_and_sums_are_features_too(plate):
    found = sg.holes(plate)
    assert places(found[:1] + found[3:]) == [(10, 10, 4), (50, 10, 4)]
    assert str(found[1:]).splitlines()[2].startswith("0 ")
    assert list(pickle.loads(pickle.dumps(found))) == list(found)


def test_nothing_has_no_features():
    assert not sg.holes(sg.Solid())
    assert not sg.planes(sg.Assembly("empty"))
    assert len(sg.planes(([(0, 0, 0), (9, 0, 0), (0, 9, 0)], [(0, 1, 2)]))) == 1
    assert not sg.planes(([(0, 0, 0), (1, 0, 0), (2, 0, 0)], [(0, 1, 2)]))


@pytest.mark.parametrize(
    ("filters", "message"),
    [
        ({"diameter": -1}, "diameter"),
        ({"diameter": "M3"}, "diameter"),
        ({"diameter": (1, 2, 3)}, "two numbers"),
        ({"diameter": (5, 3)}, r"\(low, high\)"),
        ({"facing": (0, 0, 0)}, "facing"),
        ({"near": (1, 2)}, "near"),
        ({"on": "tip"}, "did you mean 'top'"),
    ],
)
def test_a_bad_filter_is_named(stack, filters, message):
    with pytest.raises(sg.SceneGraphError, match=message):
        sg.holes(stack, **filters)

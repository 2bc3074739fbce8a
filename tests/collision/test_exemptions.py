"""`touching`, which waives only the clearance, and how far `"@adjacent"` reaches."""

import math

import pytest

import scenegraph as sg

CUBE = sg.Part("cube", sg.box(10, 10, 10))


def row(**places):
    model = sg.Assembly("row")
    for name, x in places.items():
        model.add(CUBE, sg.translate(x), name=name)
    return model


def pairs(found):
    return [(clash.a, clash.b, clash.kind) for clash in found]


def test_parts_that_may_touch_must_not_overlap_and_the_others_keep_the_clearance():
    options = {"clearance": 0.5, "touching": [("b", "c")]}
    assert pairs(sg.clashes(row(a=-10.2, b=0, c=10), **options)) == [("a", "b", "near")]

    found = sg.clashes(row(a=-10.2, b=0, c=9, d=19.3), **options)
    assert pairs(found) == [("a", "b", "near"), ("b", "c", "overlap"), ("c", "d", "near")]
    assert found[1].volume == pytest.approx(100) and found[1].solid.volume == pytest.approx(100)


def test_allow_outranks_touching_and_with_no_clearance_touching_changes_nothing():
    model = row(a=0, b=9)
    sg.assert_fits(model, clearance=1, touching="a", allow="a")
    assert sg.clashes(model, touching="a") == sg.clashes(model) != []
    with pytest.raises(AssertionError, match="overlap by 100"):
        sg.assert_fits(model, clearance=1, touching="a")


def test_a_slip_in_touching_is_named():
    with pytest.warns(sg.SceneGraphWarning, match="touching has no effect"):
        sg.clashes(row(a=0), touching="z")
    with pytest.raises(sg.BadTypeError, match="each entry of touching"):
        sg.clashes(row(a=0), touching=[3])


def test_a_repeated_check_tells_touching_from_none(warm):
    scene = row(a=0, b=10.2).flatten()
    for _ in range(3):
        assert sg.clashes(scene, clearance=0.5, touching="a").ok
        assert not sg.clashes(scene, clearance=0.5).ok


@pytest.fixture
def slide():
    """A block on a bed, which meets the bed's stop at 30, and a post at −20."""
    model = sg.Assembly("slide")
    bed = sg.box(100, 10, 5).moved(sg.translate(-50, 0, -5)) | CUBE.solid.moved(sg.translate(40))
    model.add(sg.Part("bed", bed))
    model.add(CUBE, sg.translate(-30, 0, 2), name="post")
    model.add(CUBE, name="block", joint=sg.Prismatic(axis=sg.X, limits=(-25, 35)))
    return model


@pytest.mark.parametrize("step", [None, 0.5])
def test_a_sweep_keeps_the_clearance_only_where_parts_may_not_touch(slide, step):
    reports = []
    options = {"clearance": 1, "touching": ("block", "bed"), "step": step}
    found = sg.sweep(slide, progress=lambda done, total: reports.append(done / total), **options)
    assert [(clash.a, clash.b) for clash in found] == [("bed", "block"), ("post", "block")]
    assert found[0].spans[0] == pytest.approx((30, 35), abs=0.01)
    assert found[1].spans[0] == pytest.approx((-25, -19), abs=0.01)
    assert reports == sorted(reports) and reports[-1] == 1

    within = sg.sweep(slide, {"block": (-18, 29)}, **options)
    assert within.ok and within.proved == (step is None)


def test_a_free_range_ends_at_the_nearer_of_the_two(slide):
    found = sg.free_range(slide, "block", clearance=1, touching=("block", "bed"))
    assert found == pytest.approx((-19, 30), abs=0.02)


@pytest.mark.parametrize("joint", [sg.Free(), sg.Planar()])
def test_a_part_that_roams_is_adjacent_to_nothing(joint):
    model = row(wall=50)
    model.add(CUBE, name="block", joint=joint)
    others = [0] * (len(joint.rest) - 1)
    motion = sg.Motion({0: {"block": (0, *others)}, 1: {"block": (100, *others)}})
    (clash,) = sg.sweep(model, motion=motion, allow="@adjacent")
    assert clash.spans[0] == pytest.approx((0.4, 0.6), abs=0.001)


def test_adjacent_can_be_kept_to_one_assembly():
    robot = row(base=0)
    robot.mate(CUBE, to="base", offset=sg.translate(z=9), name="arm", joint=sg.Revolute())
    cell = sg.Assembly("cell")
    cell.add(robot, name="robot")
    cell.add(CUBE, sg.translate(9, 0, 15), name="post")
    found = sg.clashes(cell, allow="robot/@adjacent")
    assert pairs(found) == [("robot/arm", "post", "overlap")]
    assert math.isclose(found[0].volume, 1 * 10 * 4)

    with pytest.warns(sg.SceneGraphWarning, match="nothing is checked"):
        assert sg.clashes(cell, allow="@adjacent").ok
    assert len(sg.clashes(cell, clearance=1, touching="@adjacent")) == 2


def test_adjacent_warns_where_nothing_moves():
    with pytest.warns(sg.SceneGraphWarning, match="nothing is checked"):
        sg.clashes(row(a=0, b=5), allow="@adjacent")


def test_adjacent_in_a_pair_says_to_use_a_list():
    model = sg.Assembly("model")
    model.add(sg.Part("cube", sg.box(1, 1, 1)))
    with pytest.warns(sg.SceneGraphWarning, match=r"cannot be one of a pair; list rules in \["):
        sg.clashes(model, allow=("a/@adjacent", "b/@adjacent"))

"""Clashes, frames and joint axes on pictures. Each is seen from the top, at a known scale."""

import math

import numpy as np
import pytest
from PIL import Image

import scenegraph as sg
from scenegraph.assembly.convert import as_arrays
from scenegraph.visual.marks import clash_marks
from scenegraph.visual.marks.clash_marks import ClashMarks
from scenegraph.visual.marks.frame_marks import FrameMarks
from scenegraph.visual.severity import worst_first
from scenegraph.visual.viewer.landmarks import named_frames

SIDE, PIXELS_PER_MM = 600, 4
ORANGE, PURPLE = (217, 107, 0), (142, 36, 170)
X_RED, Y_GREEN = (198, 40, 40), (46, 125, 50)


def from_above(model, **options):
    """A picture (row, column, 3) with the origin in its middle, X to the right and Y up."""
    height = 10_000
    observer = sg.Observer.at((0, -1e-3, height)).look_at((0, 0, 0))
    fov = 2 * math.degrees(math.atan(SIDE / 2 / PIXELS_PER_MM / height))
    picture = sg.render(model, None, observer, size=(SIDE, SIDE), fov=fov, **options)
    return np.asarray(picture).astype(int)


def at(picture, x, y):
    return picture[round(SIDE / 2 - PIXELS_PER_MM * y), round(SIDE / 2 + PIXELS_PER_MM * x)]


def is_red(pixel):
    return pixel[0] > 150 and pixel[1] < 70 and pixel[2] < 90


def places(picture, color):
    """The (x, y) in mm of the pixels of a colour, above the legend."""
    rows, columns = np.nonzero(abs(picture[: SIDE * 3 // 4] - color).max(axis=2) < 40)
    return np.column_stack([columns - SIDE / 2, SIDE / 2 - rows]) / PIXELS_PER_MM


def legend(model, found):
    return [line.text for line in ClashMarks.of(as_arrays(model), found).legend]


def cube(name, x, y, size=20):
    return sg.Part(name, sg.box(size, size, 10, center=True).moved(sg.translate(x, y)))


def arm():
    """A link that passes through a thick post at 90°, and a thin pin at 180°."""
    model = sg.Assembly("arm")
    model.add(
        sg.Part("link", sg.box(60, 12, 6, center=True).moved(sg.translate(30))), joint=sg.Revolute()
    )
    model.add(cube("pin", -40, 0, size=4))
    model.add(cube("post", 0, 40, size=12))
    return model


@pytest.mark.parametrize("visible", [True, False])
def test_a_shared_piece_shows_through_a_cover(visible):
    model = sg.Assembly("rig")
    model.add(cube("a", 0, 0))
    model.add(cube("b", 10, 10), visible=visible)
    model.add(cube("cover", 0, 0, size=60), at=sg.translate(z=12))
    picture = from_above(model, clashes=sg.clashes(model))
    assert sum(is_red(at(picture, x, y)) for x in (1, 9) for y in (1, 9)) >= 3  # and a leader
    assert not any(is_red(at(picture, x, y)) for x, y in [(-8, -8), (18, 18), (-8, 8), (18, 2)])
    assert at(picture, -25, -20).min() > 200


def test_a_near_miss_shows_its_shortest_line():
    model = sg.Assembly("rig")
    model.add(cube("a", -20, -20))
    model.add(cube("b", 20, 20), at=sg.translate(z=1))
    picture = from_above(model, clashes=sg.clashes(model, clearance=30))
    for along in -10, -6, 6, 10:
        assert abs(at(picture, along, along) - ORANGE).max() < 40
    assert abs(at(picture, 14, 14) - ORANGE).max() > 100


@pytest.mark.parametrize("by_motion", [False, True])
def test_a_sweep_is_drawn_in_its_worst_pose(by_motion):
    model = arm()
    motion = sg.Motion({0: {"link": 0}, 4: {"link": 360}})
    found = sg.sweep(model, motion=motion) if by_motion else sg.sweep(model, "link")
    picture = from_above(model, clashes=found)
    assert sum(is_red(at(picture, x, y)) for x in (-4, 4) for y in (36, 44)) >= 3
    assert at(picture, 0, 20).max() < 250 and at(picture, 30, 0).min() == 255
    headline, pin, post = legend(model, found)
    assert headline.endswith("drawn at time = 1" if by_motion else "drawn at link = 90")
    assert pin.startswith("link and pin") and "in another pose" in pin
    assert post.startswith("link and post") and "another" not in post


def test_with_nothing_found_the_model_is_drawn_above_a_line_that_says_so():
    model = arm()
    found = sg.clashes(model)
    marked, plain = from_above(model, clashes=found), from_above(model)
    assert legend(model, found) == ["no clashes"]
    assert (marked[:560] == plain[:560]).all() and (marked[580:] != plain[580:]).any()


def test_a_crowd_of_clashes_is_bounded_and_fits_any_size():
    model = sg.Assembly("row")
    model.add_each(cube("cube", 0, 0), sg.linear_pattern(61, (19, 0, 0)))
    found = sg.clashes(model)
    assert legend(model, found)[0] == "60 clashes; the worst 50 are marked"
    for size in (1, 1), (40, 70), (300, 200):
        assert sg.render(model, size=size, clashes=found, frames=True).size == size


def test_a_picture_marks_the_clashes_that_the_viewer_lists_first(monkeypatch):
    model = sg.Assembly("rig")
    for row, (name, x) in enumerate({"touching": 10, "near": 10.5, "overlapping": 9}.items()):
        model.add(sg.Part(name, sg.box(10, 10, 10)), at=sg.translate(0, 20 * row))
        model.add(sg.Part("other", sg.box(10, 10, 10)), at=sg.translate(x, 20 * row))
    found = sg.clashes(model, clearance=1)
    assert [clash.a for clash in worst_first(found)] == ["overlapping", "near", "touching"]
    monkeypatch.setattr(clash_marks, "MOST_MARKED", 2)
    legend = ClashMarks.of(as_arrays(model), found).legend
    assert [line.text.split()[0] for line in legend[1:]] == ["near", "overlapping"]


def test_a_frame_is_drawn_where_it_is_and_as_it_is_turned():
    frame = sg.translate(20, 10) * sg.rotate(sg.Z, 90)
    model = sg.Assembly("rig")
    model.add(sg.Part("plate", sg.box(60, 40, 2), frames={"seat": frame}), at=sg.translate(-10))
    picture = from_above(model, frames=True)
    x_arm, y_arm = places(picture, X_RED), places(picture, Y_GREEN)
    assert abs(x_arm[:, 0] - 10).max() < 1 and 10 < x_arm[:, 1].min() < 12 < x_arm[:, 1].max()
    assert abs(y_arm[:, 1] - 10).max() < 1 and y_arm[:, 0].min() < 8 < y_arm[:, 0].max() < 10


def test_a_link_with_no_shape_is_drawn_as_a_frame(tmp_path):
    (tmp_path / "arm.urdf").write_text("""<robot name="arm">
        <link name="base"><visual><geometry><box size="0.06 0.04 0.002"/></geometry></visual></link>
        <link name="tool0"/>
        <joint name="tip" type="fixed">
            <parent link="base"/><child link="tool0"/><origin xyz="0.02 0.01 0"/>
        </joint>
    </robot>""")
    robot = sg.load(tmp_path / "arm.urdf")
    scene = as_arrays(robot)
    assert FrameMarks.of(scene).legend[0].text.startswith("1 frame ")
    x_arm = places(from_above(robot, frames=True), X_RED)
    assert abs(x_arm[:, 1] - 10).max() < 1 and 20 < x_arm[:, 0].min() < 22
    [in_viewer] = named_frames(scene, np.ones(len(scene), bool), picked=None)
    assert in_viewer.name == "tool0" and in_viewer.pose.u == pytest.approx((20, 10, 0))


def test_a_joints_axis_turns_with_what_carries_it():
    model = sg.Assembly("rig")
    model.add(cube("turret", 0, 0), joint=sg.Revolute())
    wheel = cube("wheel", 0, 0)
    model.mate(wheel, to="turret", offset=sg.translate(40), joint=sg.Revolute(axis=sg.X))
    picture = from_above(model.flatten(joints={"turret": 90}), frames=True)
    on_axis = [y for x, y in places(picture, PURPLE) if abs(x) < 0.5 and y > 15]
    assert (min(on_axis) + max(on_axis)) / 2 == pytest.approx(40, abs=1.5)
    assert np.ptp(on_axis) > 25


def test_in_a_crowd_the_frames_of_hardware_give_way():
    model = sg.Assembly("rig")
    model.add(sg.Part("plate", sg.box(9, 9, 1), frames={"seat": sg.IDENTITY}))
    model.add_each(sg.hardware.nut("M3"), sg.linear_pattern(30, (10, 0, 0)))
    marks = FrameMarks.of(as_arrays(model))
    assert marks.frames == [(1, "seat")] and marks.legend[0].text.startswith("1 of 61 frames")


def test_frames_go_with_a_motion_and_clashes_do_not():
    model, motion = arm(), sg.Motion({0: {"link": 0}, 1: {"link": 90}})
    assert sg.render(model, motion=motion, fps=2, size=(200, 150), frames=True).n_frames == 3
    with pytest.raises(sg.BadValueError, match="one pose"):
        sg.render(model, motion=motion, clashes=sg.clashes(model))
    with pytest.raises(sg.BadTypeError, match=r"sg\.clashes or sg\.sweep"):
        sg.render(model, clashes=True)
    with pytest.raises(sg.BadValueError, match="another model"):
        sg.render(cube("other", 0, 0), clashes=sg.sweep(model, "link"))


def test_the_commands(tmp_path, command):
    saved, picture = tmp_path / "arm.sgz", tmp_path / "out.png"
    sg.save(arm(), saved)
    model = sg.load(saved)

    def holds(expected):
        return np.array_equal(Image.open(picture), expected)

    small = "--size", "300x200"
    status, out, _ = command("check", saved, "--sweep", "link", "--picture", picture, *small)
    assert status == 1 and "1. 'link' and 'pin'" in out and "2. 'link' and 'post'" in out
    assert holds(sg.render(model, size=(300, 200), clashes=sg.sweep(model, "link")))
    status, out, _ = command("check", saved, "--picture", picture, "--json", *small)
    assert status == 0 and out.endswith("}\n")
    assert holds(sg.render(model, size=(300, 200), clashes=sg.clashes(model)))
    assert command("render", saved, picture, "--frames", *small).status == 0
    assert holds(sg.render(model, size=(300, 200), frames=True))
    for bad in ("--picture", saved), small, ("--picture", picture, "--view", "sideways"):
        status, out, _ = command("check", saved, *bad)
        assert (status, out) == (2, "")


def test_having_nothing_to_draw_does_not_change_a_checks_status(tmp_path, command):
    model = sg.Assembly("unseen")
    model.add(cube("a", 0, 0), visible=False)
    sg.save(model, tmp_path / "unseen.sgz")
    status, _, err = command("check", tmp_path / "unseen.sgz", "--picture", tmp_path / "out.png")
    assert status == 0 and "is not written" in err


@pytest.mark.parametrize("reach", [20, 90])
def test_a_clash_that_a_sweep_does_not_move_is_drawn_in_any_pose(reach):
    model = arm()
    model.add(cube("a", 40, -30))
    model.add(cube("b", 50, -20))
    picture = from_above(model, clashes=sg.sweep(model, {"link": (10, reach)}))
    assert sum(is_red(at(picture, x, y)) for x in (41, 49) for y in (-21, -29)) >= 3

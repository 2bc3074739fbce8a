"""Sliders and exploded views know a joint by its coordinates, so they serve any kind."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import scenegraph as sg
from tests.kinematics.test_kinds_of_joint import Floating, Polar, Puck
from tests.visual.test_viewer import opened, settled

BLOCK = sg.Part("block", sg.box(10, 10, 10, center=True), frames={"top": sg.translate(z=10)})


class Plunger(sg.Joint):
    """A turn about Y, and then a slide back along it."""

    def coordinates(self):
        return [sg.Stage(sg.Coordinate.turn(sg.Y)), sg.Stage(sg.Coordinate.slide(-sg.Y))]


class Wrist(sg.Joint):
    def coordinates(self):
        return [sg.Stage(sg.Coordinate.turn(axis)) for axis in (sg.Z, sg.Y, sg.Z)]


class Skew(sg.Joint):
    def coordinates(self):
        return [sg.Stage(sg.Coordinate.slide(sg.X), sg.Coordinate.slide((1, 1, 0)))]


def jointed(joint):
    model = sg.Assembly("model")
    model.add(BLOCK, name="base")
    model.mate(BLOCK, to="base:top", name="arm", joint=joint)
    return model


def sliders_of(viewer):
    return [slider.handle for slider in viewer._panel._sections[0]._sliders]


@pytest.mark.parametrize(
    ("joint", "axis"),
    [
        (sg.Prismatic(axis=sg.X), sg.X),
        (sg.Cylindrical(axis=sg.Y), sg.Y),
        (sg.Screw(axis=sg.X, lead=2), sg.X),
        (Plunger(), sg.Y),
        (sg.Ball(), sg.Z),
        (sg.Universal(rest=(20, 30)), sg.Z),
        (Puck(), sg.Z),
        (Polar(), sg.Z),
    ],
)
def test_a_part_leaves_along_its_joints_one_axis_or_else_the_mates_z(joint, axis):
    scene = jointed(joint).flatten()
    move = np.subtract(sg.explode(scene)["arm"].world.u, scene["arm"].world.u)
    assert_allclose(move / np.linalg.norm(move), axis, atol=1e-12)


@pytest.mark.parametrize(
    ("joint", "labels"),
    [
        (sg.Revolute(), ["(°)"]),
        (sg.Cylindrical(), ["(°)", "(mm)"]),
        (sg.Ball(), ["x (°)", "y (°)", "z (°)"]),
        (sg.Universal(), ["x (°)", "y (°)"]),
        (Polar(), ["(°)", "(mm)"]),
        (Floating(), ["x (mm)", "y (mm)", "z (mm)", "x (°)", "y (°)", "z (°)"]),
        (sg.Planar(), ["x (mm)", "y (mm)", "z (°)"]),
        (sg.Free(), ["x (mm)", "y (mm)", "z (mm)", "x (°)", "y (°)", "z (°)"]),
        (Wrist(), ["1 (°)", "2 (°)", "3 (°)"]),
        (Skew(), ["1 (mm)", "2 (mm)"]),
    ],
)
def test_each_coordinate_has_a_slider_with_a_label_of_its_own(joint, labels):
    with opened(jointed(joint)) as viewer:
        assert [slider.label for slider in sliders_of(viewer)] == [f"arm {end}" for end in labels]


@pytest.mark.parametrize(
    ("joint", "ends"),
    [
        (sg.Screw(lead=2), [(-3600, 3600)]),
        (sg.Universal(limits=((10, 40), None)), [(10, 40), (-360, 360)]),
        (Polar(reach=50), [(-360, 360), (10, 50)]),
        (Puck(), [(-5, 5), (-5, 5)]),
        (sg.Planar(travel=(0, 9), limits=(-30, 30)), [(0, 9), (0, 9), (-30, 30)]),
        (sg.Free(travel=(0, 9), limit=30), [(0, 9)] * 3 + [(-30, 30)] * 3),
    ],
)
def test_sliders_end_at_the_limits_of_their_coordinates_and_stages(joint, ends):
    with opened(jointed(joint)) as viewer:
        assert [(slider.min, slider.max) for slider in sliders_of(viewer)] == ends


@pytest.mark.parametrize(
    ("joint", "values", "move"),
    [
        (sg.Universal(), (30, 40), sg.rotate(sg.X, 30) * sg.rotate(sg.Y, 40)),
        (Polar(), (90, 25), sg.translate(y=25) * sg.rotate(sg.Z, 90)),
    ],
)
def test_coordinates_are_driven_one_by_one_and_outlive_a_reload(joint, values, move):
    with opened(jointed(joint)) as viewer:
        settled(viewer, lambda: viewer._state.drive("arm", 0, values[0]))
        settled(viewer, lambda: viewer._state.drive("arm", 1, values[1]))
        viewer.update(jointed(joint))
        assert settled(viewer).scene["arm"].world.is_close(sg.translate(z=10) * move)
        assert tuple(slider.value for slider in sliders_of(viewer)) == values
        assert viewer._panel._error.content == ""

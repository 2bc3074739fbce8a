"""A kind of joint is its coordinates: `Universal`, and kinds that a user defines."""

import pickle

import attrs
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import scenegraph as sg

CUBE = sg.Part("cube", sg.box(1, 1, 1))


@attrs.frozen(kw_only=True)
class Polar(sg.Joint):
    """A turn about Z, then a slide along the turned X."""

    reach: float = 100

    def coordinates(self):
        turn, slide = sg.Coordinate.turn(sg.Z), sg.Coordinate.slide(sg.X, (10, self.reach))
        return [sg.Stage(turn), sg.Stage(slide)]


class Puck(sg.Joint):
    """A slide anywhere within a circle."""

    def coordinates(self):
        return [sg.Stage(sg.Coordinate.slide(sg.X), sg.Coordinate.slide(sg.Y), limit=5)]


class Floating(sg.Joint):
    def coordinates(self):
        slides = sg.Stage(*map(sg.Coordinate.slide, (sg.X, sg.Y, sg.Z)))
        return [slides, *sg.Ball().coordinates()]


def on(joint):
    model = sg.Assembly("model")
    model.add(CUBE, joint=joint)
    return model


def test_a_universal_joint_turns_about_x_and_then_the_turned_y():
    angles = np.random.default_rng(0).uniform(-180, 180, (50, 2))
    found = on(sg.Universal()).poses({"cube": angles})["cube"]
    expected = Rotation.from_euler("XY", angles, degrees=True).as_matrix()  # intrinsic
    assert np.allclose(found.as_matrix()[:, :3, :3], expected, rtol=0, atol=1e-14)


def test_stages_compose_at_rest_too_and_beside_joints_of_one_stage():
    model = on(sg.Revolute(rest=90))
    model.mate(CUBE, to="cube", name="cross", joint=sg.Universal(rest=(30, 40)))
    model.mate(CUBE, to="cross", name="arm", joint=Polar(rest=(90, 20)))
    model.mate(CUBE, to="arm", name="tip", joint=sg.Cylindrical(rest=(10, 3)))
    turns = Rotation.from_euler("ZXY", [90, 30, 40], degrees=True)
    expected = turns.apply([0, 20, 3])
    assert model.world("tip").u == pytest.approx(expected)
    assert model.flatten()["tip"].world.u == pytest.approx(expected)


@pytest.mark.parametrize("closing", ["at the cross", "rigidly", "at the bearing"])
def test_a_cardan_shaft_runs_unevenly_as_the_closed_form_says(closing):
    bend = 30
    bearing = sg.rotate(sg.Y, bend)
    model = sg.Assembly("shaft", frames={"bearing": bearing})
    model.add(CUBE, name="input", joint=sg.Revolute())
    if closing == "at the bearing":
        model.mate(CUBE, to="input", name="yoke", joint=sg.Universal(rest=(0, bend)))
        model.close_loop("yoke", to=":bearing", name="output", joint=sg.Revolute())
    else:
        model.add(CUBE, bearing, name="output", joint=sg.Revolute())
        if closing == "at the cross":
            model.close_loop("output", to="input", joint=sg.Universal())
        else:
            model.mate(CUBE, to="input", name="yoke", joint=sg.Universal())
            model.close_loop("yoke", to="output")
    turn = np.arange(0, 361, 5)
    a = np.radians(turn)
    # The input's pin starts in the plane of the bend: tan(out) = tan(in) / cos(bend).
    expected = np.degrees(np.unwrap(np.arctan2(np.sin(a), np.cos(a) * np.cos(np.radians(bend)))))
    assert np.allclose(model.poses({"input": turn}).joints["output"], expected, rtol=0, atol=1e-7)


def test_a_universal_joints_limits_are_shared_or_one_for_each():
    assert sg.Universal(limits=(-40, 40)) == sg.Universal(limits=[(-40, 40), (-40, 40)])
    joint = sg.Universal(limits=((10, 40), None))
    assert joint.rest == (10, 0)
    assert repr(joint) == "Universal(rest=(10, 0), limits=((10, 40), None))"
    assert on(joint).flatten({"cube": (40, 500)}).joints["cube"].value == (40, 500)
    with pytest.raises(ValueError, match=r"is \(41, 0\), outside its range of 10 to 40 ° and"):
        on(joint).flatten({"cube": (41, 0)})
    for bad in 40, (40, -40), ((1, 2), 3), "ab":
        with pytest.raises(ValueError, match="limits must be"):
            sg.Universal(limits=bad)


def test_a_users_joint_poses_keeps_its_limits_and_pickles():
    model = pickle.loads(pickle.dumps(on(Polar(reach=50))))
    assert model.world("cube").u == (10, 0, 0)
    assert model.flatten({"cube": (90, 50)})["cube"].world.u == (0, 50, 0)
    with pytest.raises(ValueError, match="10 to 50 mm"):
        model.flatten({"cube": (0, 51)})


def test_a_users_joint_closes_a_loop():
    model = sg.Assembly("quick_return")
    model.add(sg.Part("crank", CUBE.solid, frames={"pin": sg.translate(20)}), joint=sg.Revolute())
    model.add(CUBE, sg.translate(-50), name="lever", joint=Polar(rest=(0, 70)))
    model.close_loop("lever", to="crank:pin", joint=sg.Revolute())
    turn = np.arange(0, 360, 15)
    pin = 50 + 20 * np.exp(1j * np.radians(turn))
    expected = np.column_stack([np.angle(pin, deg=True), abs(pin)])
    assert np.allclose(model.poses({"crank": turn}).joints["lever"], expected)


def test_a_stages_limit_bounds_the_length_of_its_values():
    assert on(Puck()).flatten({"cube": (3, 4)})["cube"].world.u == (3, 4, 0)
    with pytest.raises(ValueError, match="outside its range of 5 mm in any direction"):
        on(Puck()).flatten({"cube": (4, 4)})


def test_a_rotation_vector_in_any_joint_takes_the_shortest_arc():
    motion = sg.Motion({0: {"cube": (0, 0, 0, 0, 0, 170)}, 2: {"cube": (8, 0, 0, 0, 0, -170)}})
    middle = motion.poses(on(Floating()), [1])["cube"][0]
    assert middle.is_close(sg.translate(4) * sg.rotate(sg.Z, 180))


def test_the_built_in_kinds_describe_themselves():
    def units(joint):
        return [[coordinate.unit for coordinate in stage] for stage in joint.coordinates()]

    assert units(sg.Cylindrical()) == [["°", "mm"]]
    assert units(sg.Universal()) == [["°"], ["°"]]
    assert sg.Ball(limit=20).coordinates()[0].limit == 20
    thread = sg.Screw(lead=-9, axis=(2, 0, 0), limits=(0, 720)).coordinates()[0][0]
    assert (thread.rotation, thread.shift) == ((1, 0, 0), (-9 / 360, 0, 0))
    assert (thread.low, thread.high) == (0, 720)


@pytest.mark.parametrize(
    "returned", [None, [], [sg.Coordinate.turn(sg.Z)], sg.Stage(sg.Coordinate.turn(sg.Z))]
)
def test_coordinates_that_are_not_a_list_of_stages_are_refused(returned):
    class Odd(sg.Joint):
        def coordinates(self):
            return returned

    with pytest.raises(TypeError, match=r"Odd\.coordinates\(\) must return a list of"):
        Odd()


def test_a_bad_stage_or_coordinate_is_refused():
    with pytest.raises(TypeError, match="one or more coordinates"):
        sg.Stage()
    with pytest.raises(TypeError, match="one or more coordinates"):
        sg.Stage(sg.Z)
    with pytest.raises(ValueError, match="degrees and mm"):
        sg.Stage(sg.Coordinate.turn(sg.Z), sg.Coordinate.slide(sg.Z), limit=1)
    with pytest.raises(ValueError, match="axis must have a direction"):
        sg.Coordinate.slide((0, 0, 0))


def test_limits_that_leave_no_room_to_rest_are_refused():
    class Nowhere(sg.Joint):
        def coordinates(self):
            slides = [sg.Coordinate.slide(axis, (4, 9)) for axis in (sg.X, sg.Y)]
            return [sg.Stage(*slides, limit=5)]

    with pytest.raises(ValueError, match=r"default rest value is \(4, 4\), outside"):
        Nowhere()


def test_a_repr_leaves_out_only_defaults_and_an_error_names_the_argument():
    assert repr(sg.Revolute(limits=(0, 0))) == "Revolute(limits=(0, 0))"
    assert repr(sg.Ball(limit=0)) == "Ball(limit=0.0)"
    assert repr(sg.Cylindrical(axis=(0, 0, 2))) == "Cylindrical()"
    with pytest.raises(ValueError, match="travel must be"):
        sg.Cylindrical(travel=(5, 1))

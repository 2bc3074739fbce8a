"""Version 2 of the archive: built-in joints beyond the five of version 1, and users' own."""

import copy
import json
import math
import pickle
import random
import subprocess
import sys
from pathlib import Path

import attrs
import numpy as np
import pytest

import scenegraph as sg
from scenegraph.errors import FormatError
from scenegraph.formats.options import ReadOptions
from scenegraph.formats.sgz import archive, joints
from scenegraph.kinematics.joint import BUILT_IN_KINDS, RATINGS
from tests.formats.test_sgz import SAMPLE as SAMPLE_1
from tests.formats.test_sgz import members, node, zipped
from tests.kinematics.test_kinds_of_joint import CUBE, Polar, Puck, on
from tests.support import ROOT

#: Written once, from `other_kinds()`. Every later version must read it: never write it again.
SAMPLE = Path(__file__).parent / "data" / "version-2.sgz"


class Thread(sg.Joint):
    def coordinates(self):
        return [sg.Stage(sg.Coordinate.turn(sg.Y, (0, math.inf), lead=-2))]


class Hinge(sg.Revolute):
    pass


class Revolute(sg.Joint):
    """It has a built-in's name, and slides."""

    def coordinates(self):
        return [sg.Stage(sg.Coordinate.slide((1, 2, 3), (-4, 5)))]


class Universal(sg.Universal):
    pass


@attrs.frozen(kw_only=True)
class Staged(sg.Joint):
    stages: list

    def coordinates(self):
        return self.stages


def other_kinds():
    """A model that uses each key that version 2 adds."""
    root = sg.Assembly("sample")
    limits = ((-math.inf, 40), (-30, math.inf))
    root.add(CUBE, name="yoke", joint=sg.Universal(name="cross", limits=limits, rest=(5, 0)))
    root.add(CUBE, name="shaft", joint=sg.Universal())
    root.add(CUBE, name="puck", joint=Puck(name="table", rest=(3, 0)))
    root.add(CUBE, name="nut", joint=Thread())
    drive = sg.Revolute(effort=28, velocity=180, damping=0.1, friction=0.2)
    root.add(CUBE, name="crank", joint=drive)
    root.mate(CUBE, to="crank", offset=sg.translate(20), name="pin", joint=sg.Revolute())
    root.add(CUBE, sg.translate(-50), name="post")
    root.close_loop("pin", to="post", name="lever", joint=Polar(rest=(0, 70)))
    root.couple("nut", to="crank", ratio=4)
    root.add(CUBE, name="rover", joint=sg.Planar(travel=(None, (0, 9)), effort=(5, 5, None)))
    root.add(CUBE, name="drone", joint=sg.Free(limit=30))
    return root


def document_of(path):
    return json.loads(members(path)["model.json"])


def with_document(path, document):
    return zipped(path, members(SAMPLE) | {"model.json": document})


@pytest.fixture
def file(tmp_path):
    return tmp_path / "model.sgz"


@pytest.fixture
def round_trip(file):
    """Gives a joint as it comes back, having checked that it then saves to the same bytes."""

    def run(joint):
        sg.save(on(joint), file)
        first = file.read_bytes()
        back = sg.load(file)
        sg.save(back, file)
        assert file.read_bytes() == first
        return back["cube"].joint

    return run


@pytest.fixture
def built_in():
    """Makes a kind as if it were defined in the kinematics package, for one test."""
    before = dict(BUILT_IN_KINDS)

    def define(base=sg.Joint, **fields):
        body = {"__module__": "scenegraph.kinematics.novel", **fields}
        if base is sg.Joint:
            body.setdefault("coordinates", Thread.coordinates)
        return attrs.frozen(kw_only=True)(type("Novel", (base,), body))

    yield define
    BUILT_IN_KINDS.clear()
    BUILT_IN_KINDS.update(before)


def test_the_sample_of_version_2_has_its_mechanism():
    root = sg.load(SAMPLE)
    limits = ((-math.inf, 40), (-30, math.inf))
    assert root["yoke"].joint == sg.Universal(name="cross", limits=limits, rest=(5, 0))
    assert root["shaft"].joint == sg.Universal()
    assert repr(root["puck"].joint) == "SavedJoint('Puck', rest=(3.0, 0.0), name='table')"
    scene = root.flatten({"crank": 90, "table": (3, -4)})
    assert scene["puck"].world.u == (3, -4, 0)
    assert scene["nut"].world.u == pytest.approx((0, -2, 0))
    lever = (math.degrees(math.atan2(20, 50)), math.hypot(20, 50))
    assert scene.joints["lever"].value == pytest.approx(lever)
    with pytest.raises(ValueError, match="5 mm in any direction"):
        root.flatten({"table": (4, 4)})
    with pytest.raises(ValueError, match="0 to inf °"):
        root.flatten({"crank": -10})


def test_the_samples_are_what_is_written(file):
    for model, sample in (other_kinds(), SAMPLE), (sg.load(SAMPLE_1), SAMPLE_1):
        sg.save(model, file)
        assert members(file) == members(sample)


def test_a_built_in_kind_is_known_to_a_program_that_never_names_it():
    program = "import sys, scenegraph as sg; print(sg.load(sys.argv[1])['shaft'].joint)"
    printed = subprocess.check_output([sys.executable, "-c", program, SAMPLE], cwd=ROOT, text=True)
    assert printed.strip() == "Universal()"


def test_the_version_is_the_earliest_that_holds_the_model(file):
    def version(model):
        sg.save(model, file)
        return document_of(file)["version"]

    assert version(on(sg.Ball())) == 1
    nested = sg.Assembly("outer")
    nested.add(on(sg.Universal()))
    nested.add(CUBE, joint=sg.Revolute())
    assert version(nested) == 2
    looped = on(sg.Revolute())
    looped.add(CUBE, name="post")
    looped.close_loop("cube", to="post", name="pin", joint=Hinge())
    assert version(looped) == 2


@pytest.mark.parametrize("kind", joints.VERSION_1_KEYS)
def test_version_1_has_a_key_for_every_argument_of_its_kinds(kind):
    """One that it lacks would be lost, unless it has a place in version 2, as ratings do."""
    arguments = attrs.fields_dict(BUILT_IN_KINDS[kind])
    assert arguments.keys() == {"name", "rest", *RATINGS, *joints.VERSION_1_KEYS[kind]}


@pytest.mark.parametrize("limits", [None, (-40, 40), ((10, math.inf), None), (None, None)])
def test_a_universal_joint_comes_back_equal(limits, round_trip):
    joint = sg.Universal(limits=limits, name="u")
    assert round_trip(joint) == joint


@pytest.mark.parametrize(
    "value",
    [None, True, 2, 2.0, 1e-300, "", "inf", "+", math.inf, (), (1, ("a", (None, -math.inf)))],
    ids=repr,
)
def test_a_new_built_in_kind_comes_back_with_its_arguments(value, built_in, round_trip):
    joint = built_in(setting=attrs.field(default=7))(setting=value, rest=30)
    back = round_trip(joint)
    assert back == joint
    assert repr(back.setting) == repr(value)


def test_a_new_built_in_kind_may_extend_another_and_keep_fields_to_itself(built_in, round_trip):
    kind = built_in(sg.Screw, _starts=attrs.field(), cache=attrs.field(init=False, default=0))
    joint = kind(lead=2, axis=(1, 2, 3), starts=4)
    assert round_trip(joint) == joint


@pytest.mark.parametrize(
    "value",
    [sg.translate(1), [1, 2], {"infinity": "+"}, math.nan, 10**400, ((((((((((),),),),),),),),),)],
    ids=lambda value: type(value).__name__,
)
def test_a_built_in_kind_with_other_arguments_is_saved_by_coordinates(value, built_in, round_trip):
    joint = built_in(setting=attrs.field())(setting=value)
    back = round_trip(joint)
    assert repr(back) == "SavedJoint('Novel', rest=0.0)"
    assert back.coordinates() == joint.coordinates()


@pytest.mark.parametrize("is_compared", [True, False])
def test_so_is_one_that_its_arguments_would_not_make_again(is_compared, built_in, round_trip):
    kind = built_in(
        reach=attrs.field(converter=lambda inches: 25.4 * inches, eq=is_compared),
        coordinates=Polar.coordinates,
    )
    assert round_trip(kind(reach=2)).coordinates() == Polar(reach=50.8).coordinates()


def test_an_argument_that_is_missing_or_of_the_wrong_type_is_named(built_in, file):
    kind = built_in(reach=attrs.field(converter=abs), coordinates=Polar.coordinates)
    sg.save(on(kind(reach=20)), file)
    document = document_of(file)
    node(document, "cube")["joint"]["arguments"]["reach"] = "far"
    with pytest.raises(FormatError, match="joint: arguments: they make no novel joint"):
        sg.load(with_document(file, document))
    del node(document, "cube")["joint"]["arguments"]
    with pytest.raises(FormatError, match="joint: arguments: 'reach' is missing"):
        sg.load(with_document(file, document))


@pytest.mark.parametrize(
    "joint",
    [Polar(reach=50, name="p"), Puck(rest=(1, 2)), Thread(), Hinge(), Revolute(), Universal()],
    ids=lambda joint: type(joint).__name__,
)
def test_a_users_joint_comes_back_as_its_coordinates(joint, round_trip):
    back = round_trip(joint)
    assert isinstance(back, sg.Joint)
    assert repr(back).startswith(f"SavedJoint({type(joint).__name__!r}, rest=")
    assert (back.name, back.rest) == (joint.name, joint.rest)
    assert back.coordinates() == joint.coordinates()
    assert pickle.loads(pickle.dumps(back)) == back


@pytest.mark.parametrize("seed", range(10))
def test_random_joints_move_exactly_as_before(seed, round_trip):
    rng = np.random.default_rng(seed)

    def coordinate():
        axis = rng.normal(size=3)
        limits = [None, (-math.inf, 60), (-50, 50 + rng.random())][rng.integers(3)]
        if rng.random() < 0.5:
            return sg.Coordinate.slide(axis, limits)
        return sg.Coordinate.turn(axis, limits, lead=rng.choice([0, rng.normal()]))

    sizes = rng.integers(1, 4, size=rng.integers(2, 4))
    joint = Staged(stages=[sg.Stage(*(coordinate() for _ in range(size))) for size in sizes])
    values = {"cube": rng.uniform(-50, 50, (20, sizes.sum()))}
    back = round_trip(joint)
    assert back.coordinates() == joint.coordinates()
    assert on(back).poses(values)["cube"] == on(joint).poses(values)["cube"]


@pytest.mark.parametrize(
    ("stage", "cause"),
    [
        (sg.Stage(sg.Coordinate("inch", sg.X, 0, 1)), "make its coordinates with"),
        (sg.Stage(sg.Coordinate("mm", sg.X, 1, 0)), "limits must be"),
    ],
)
def test_a_joint_that_would_not_come_back_is_not_written(stage, cause, file):
    file.write_bytes(b"old")
    with pytest.raises(FormatError, match=f"cannot hold a joint of the kind Staged: .*{cause}"):
        sg.save(on(Staged(stages=[stage])), file)
    assert file.read_bytes() == b"old"


def cross(document):
    return node(document, "yoke")["joint"]


def puck(document):
    return node(document, "puck")["joint"]


def stage(document):
    return puck(document)["stages"][0]


def slide(document):
    return stage(document)["coordinates"][1]


def limited_by(limits):
    return lambda d: cross(d)["arguments"].update(limits=limits)


FAULTS = {
    "joint: there is no kind of joint called 'Puck'": lambda d: puck(d).update(kind="Puck"),
    "no kind of joint called 'savedjoint'": lambda d: puck(d).update(kind="savedjoint"),
    "no kind of joint called 'universal' in version 1": lambda d: d.update(version=1),
    "effort must be zero or more": lambda d: cross(d).update(effort=[1, -1]),
    "velocity must be 2 numbers": lambda d: cross(d).update(velocity=[1]),
    "joint: 'limits' does not belong": lambda d: cross(d).update(limits=[0, 1]),
    "arguments: 'rest' does not belong": lambda d: cross(d)["arguments"].update(rest=0),
    "arguments: expected an object": lambda d: cross(d).update(arguments=[]),
    r"joint: limits must be \(low, high\)": limited_by([2, 1]),
    r"limits\[1\]: the value must be finite": limited_by([0, math.inf]),
    r"limits\[0\]: infinity must be": limited_by([{"infinity": "yes"}, 0]),
    "nested more than 8 deep": limited_by(json.loads("[" * 400 + "]" * 400)),
    "joint: the rest value must be 2 numbers": lambda d: cross(d).update(rest=0),
    "joint: the rest value is .* outside its range": lambda d: puck(d).update(rest=[4, 4]),
    "joint: 'class' is missing": lambda d: puck(d).pop("class"),
    "joint: a joint needs one or more stages": lambda d: puck(d).update(stages=[]),
    r"stages\[0\]: a stage needs one or more": lambda d: stage(d).update(coordinates=[]),
    r"stages\[0\]: limit must be zero or more": lambda d: stage(d).update(limit=-1),
    r"stages\[0\]: .*degrees and mm": lambda d: slide(d).update(kind="turn"),
    r"coordinates\[1\]: kind must be": lambda d: slide(d).update(kind="twist"),
    r"coordinates\[1\]: axis must have a direction": lambda d: slide(d).update(axis=[0, 0, 0]),
    r"coordinates\[1\]: 'lead' does not belong": lambda d: slide(d).update(lead=1),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_fault_is_named_with_its_place(cause, file):
    document = document_of(SAMPLE)
    FAULTS[cause](document)
    with pytest.raises(FormatError, match=rf"model\.sgz: definitions\[1\]: nodes\[\d\].*{cause}"):
        sg.load(with_document(file, document))


def test_damaged_joints_give_a_sound_model_or_our_error(file):
    rng = random.Random(3)
    odd = [
        None,
        True,
        -1,
        0,
        0.5,
        10**400,
        "",
        "/",
        "turn",
        [],
        {},
        [0, 1],
        [[]],
        {"infinity": "+"},
    ]
    good = document_of(SAMPLE)
    accepted = 0
    for _ in range(300):
        document = copy.deepcopy(good)
        places = []
        holders = [node(document, name)["joint"] for name in ("yoke", "puck", "nut")]
        for holder in holders:
            for key in list(holder) if isinstance(holder, dict) else range(len(holder)):
                places.append((holder, key))
                if isinstance(holder[key], dict | list):
                    holders.append(holder[key])
        holder, key = rng.choice(places)
        holder[key] = rng.choice(odd)
        try:  # without the catch-all of `load`
            back = archive.read(with_document(file, document), ReadOptions())
        except FormatError:
            continue
        accepted += 1
        sg.save(back, file)
        assert [n.joint for n in sg.load(file)] == [n.joint for n in back]
    assert 20 < accepted < 150

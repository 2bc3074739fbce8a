"""A joint's ratings go wherever the joint goes."""

import copy
import json
import pickle
import zipfile

import pytest

import scenegraph as sg
from scenegraph.cli import portable
from tests.assembly.test_mirrored import CHIRAL
from tests.kinematics.test_kinds_of_joint import Polar

PART = sg.Part("part", CHIRAL)
ONE = {"effort": 28, "velocity": 180, "damping": 0.1, "friction": 0}
JOINTS = [
    sg.Revolute(axis=(1, 2, 3), **ONE),
    sg.Screw(lead=2, **ONE),
    sg.Ball(**ONE),
    sg.Universal(**ONE),
    sg.Cylindrical(effort=(1, None)),
    sg.Planar(axis=sg.X, travel=(None, (0, 5)), velocity=(1, 2, 3)),
    sg.Free(limit=40, travel=(-5, 5), damping=(1, 2, 3, 4, 5, None)),
    Polar(friction=(1, 2)),
]


def ratings(joint):
    return joint.effort, joint.velocity, joint.damping, joint.friction


def attached(joint):
    model = sg.Assembly("model")
    model.add(PART, name="base")
    model.add(PART, sg.translate(20), name="arm")
    model.attach("arm", to="base", joint=joint)
    return model


def archived(model, path):
    sg.save(model, path / "model.sgz")
    return sg.load(path / "model.sgz")


WAYS = {
    "archive": archived,
    "copy": lambda model, _: copy.deepcopy(model),
    "pickle": lambda model, _: pickle.loads(pickle.dumps(model)),
    "viewer": lambda model, _: pickle.loads(portable.dumps(model)),
    "mirror": lambda model, _: model.mirrored((1, 2, 0)),
    "mirror and archive": lambda model, path: archived(model.mirrored(sg.Y), path),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("joint", JOINTS, ids=lambda joint: type(joint).__name__)
def test_ratings_are_kept(joint, way, tmp_path):
    assert ratings(WAYS[way](attached(joint), tmp_path)["arm"].joint) == ratings(joint)


@pytest.mark.parametrize("joint", JOINTS[:-1], ids=lambda joint: type(joint).__name__)
def test_a_built_in_joint_comes_back_from_an_archive_equal(joint, tmp_path):
    model = sg.Assembly("model")
    model.add(PART, joint=joint)
    assert archived(model, tmp_path)["part"].joint == joint


@pytest.mark.parametrize(("joint", "version"), [(sg.Revolute(), 1), (sg.Revolute(damping=0), 2)])
def test_only_a_rating_needs_version_2(joint, version, tmp_path):
    model = sg.Assembly("model")
    model.add(PART, joint=joint)
    archived(model, tmp_path)
    with zipfile.ZipFile(tmp_path / "model.sgz") as archive:
        assert json.loads(archive.read("model.json"))["version"] == version

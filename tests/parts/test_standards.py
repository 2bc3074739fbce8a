"""A part keeps the mark of its standard for as long as it keeps its solid."""

import copy
import json
import pickle
import zipfile

import pytest

import scenegraph as sg
from scenegraph.parts.attributes import Record
from scenegraph.parts.definition import record_of
from scenegraph.parts.part import part_from_record
from scenegraph.parts.standards import Standard, Thread

STUD = Standard("stud M3x10", Thread(diameter=3, least_hole=2.5, low=0, high=10))


def marked(standard=STUD):
    return part_from_record(Record("stud", sg.cylinder(diameter=3, height=10), standard=standard))


def holding(part):
    assembly = sg.Assembly("holder")
    assembly.add(part)
    return assembly


def standard_in(assembly):
    return record_of(assembly["stud"].definition).standard


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))])
def test_copies_keep_it(clone):
    assert record_of(clone(marked())).standard == STUD
    assert standard_in(clone(holding(marked()))) == STUD


def test_other_edits_keep_it():
    part = marked()
    part.name, part.material, part.solid = "pin", "brass", part.solid
    part.fields["supplier"] = "Acme"
    assert record_of(part).standard == STUD


def test_another_solid_drops_it():
    part = marked()
    assert record_of(part.mirrored(sg.Z)).standard is None
    part.solid = part.solid.moved(sg.translate(1))
    assert record_of(part).standard is None


def test_a_cut_drops_it_and_a_miss_does_not():
    scene = holding(marked()).flatten()
    assert standard_in(scene.cut(sg.box(5, 5, 5)).to_assembly()) is None
    assert standard_in(scene.cut(sg.box(5, 5, 5).moved(sg.translate(9))).to_assembly()) == STUD


@pytest.mark.parametrize("standard", [STUD, Standard("pin 3x10")])
def test_the_archive_keeps_it(tmp_path, standard):
    sg.save(holding(marked(standard)), tmp_path / "a.sgz")
    assert standard_in(sg.load(tmp_path / "a.sgz")) == standard


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 2', '"version": 1', "'standard' does not belong here"),
        ('"least_hole": 2.5', '"least_hole": 4', "thread: least_hole must be positive, and no"),
        ('"least_hole": 2.5', '"least_hole": 0', "thread: least_hole must be positive"),
        ('"high": 10', '"high": 0', "thread: low must be less than high"),
        ('"high": 10', '"high": "10"', "thread: high: expected a number"),
        ('"stud M3x10"', "3", "standard: designation: "),
    ],
)
def test_a_bad_one_in_an_archive_is_refused(tmp_path, old, new, message):
    sg.save(holding(marked()), tmp_path / "a.sgz")
    with zipfile.ZipFile(tmp_path / "a.sgz") as good:
        members = {name: good.read(name) for name in good.namelist()}
    members["model.json"] = json.dumps(json.loads(members["model.json"])).replace(old, new)
    with zipfile.ZipFile(tmp_path / "b.sgz", "w") as bad:
        for name, content in members.items():
            bad.writestr(name, content)
    with pytest.raises(sg.FormatError, match=message):
        sg.load(tmp_path / "b.sgz")

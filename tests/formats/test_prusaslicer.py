"""PrusaSlicer as the judge: it opens our files, and we open its projects."""

import re
import subprocess
import zipfile

import pytest

import scenegraph as sg
from tests.support import program

pytestmark = pytest.mark.slow
CUBE = sg.Part("cube", sg.box(10, 10, 10))


@pytest.fixture
def prusa(tmp_path):
    """Run the slicer in the test's folder, with settings of its own. Returns what it prints."""

    def run(*arguments):
        command = [program("prusa-slicer"), "--datadir", tmp_path / "settings", *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
        return done.stdout

    return run


def volumes_in(report):
    return sorted(map(float, re.findall(r"^volume = (\S+)", report, re.MULTILINE)))


def nested(depth):
    item = CUBE
    for _ in range(depth):
        outer = sg.Assembly("level")
        outer.add(item, sg.translate(1, 0, 0))
        item = outer
    return item


def test_an_open_part_does_not_block_the_file(prusa, tmp_path):
    model = sg.Assembly("two")
    model.add(CUBE)
    model.add(sg.Part("leaky", (CUBE.solid.vertices, CUBE.solid.faces[1:])), sg.translate(20))
    with pytest.warns(sg.SceneGraphWarning, match="leaky"):
        sg.save(model, tmp_path / "a.3mf")
    report = prusa("--info", "a.3mf")
    assert sorted(re.findall(r"^manifold = (\w+)", report, re.MULTILINE)) == ["no", "yes"]


@pytest.mark.parametrize("depth", [9, 10, 40])
def test_a_deep_tree_arrives_whole(prusa, tmp_path, depth):
    model = sg.Assembly("two")
    model.add(nested(depth))
    model.add(sg.Part("bar", sg.box(30, 10, 10)), sg.translate(0, 20, 0))
    sg.save(model, tmp_path / "a.3mf")
    prusa("--dont-arrange", "--merge", "--export-stl", "-o", "b.stl", "a.3mf")
    assert sg.load_part(tmp_path / "b.stl").solid.volume == pytest.approx(4000)
    assert volumes_in(prusa("--info", "a.3mf")) == pytest.approx([1000, 3000])
    assert sg.load(tmp_path / "a.3mf").flatten().paths == model.flatten().paths


def stack_as_one_object():
    stack = sg.Assembly("stack")
    stack.add(sg.Part("foot", sg.box(20, 20, 4), color="red"))
    stack.add(sg.Part("cap <1>", sg.box(10, 10, 4)), sg.translate(5, 5, 4))
    model = sg.Assembly("one")
    model.add(stack)
    return model


def test_the_only_sub_assembly_is_printed_as_one_object(prusa, tmp_path):
    sg.save(stack_as_one_object(), tmp_path / "a.3mf")
    prusa("--export-gcode", "-o", "a.gcode", "a.3mf")
    layers = re.findall(r"^;Z:(\S+)", (tmp_path / "a.gcode").read_text("utf-8"), re.MULTILINE)
    assert max(map(float, layers)) == pytest.approx(8, abs=0.3)


def test_its_parts_keep_their_names_through_a_project(prusa, tmp_path):
    sg.save(stack_as_one_object(), tmp_path / "a.3mf")
    prusa("--export-3mf", "-o", "b.3mf", "a.3mf")
    parts = sg.load(tmp_path / "b.3mf").flatten().parts()
    assert {part.path: part.solid.volume for part in parts} == pytest.approx(
        {"stack/foot": 1600, "stack/cap <1>": 400}
    )


def test_its_copies_are_placements_of_one_part(prusa, tmp_path):
    sg.save(CUBE, tmp_path / "clip.stl")
    prusa("--duplicate", "3", "--export-3mf", "-o", "a.3mf", "clip.stl")
    model = sg.load(tmp_path / "a.3mf")
    assert len(model) == 3 and len(model.definitions()) == 1
    assert not sg.clashes(model)


def test_a_negative_volume_cuts_what_it_cuts_in_the_slicer(prusa, tmp_path):
    """A pocket in a block, and then a taller insert in the pocket, which is not cut."""
    inside = sg.Assembly("inside")
    inside.add(sg.Part("block", sg.box(20, 20, 2)))
    inside.add(sg.Part("pocket", sg.box(10, 10, 9)), sg.translate(5, 5, 1))
    inside.add(sg.Part("insert", sg.box(6, 6, 5)), sg.translate(7, 7, 1))
    model = sg.Assembly("one")
    model.add(inside)
    sg.save(model, tmp_path / "a.3mf")
    prusa("--export-3mf", "-o", "b.3mf", "a.3mf")
    with (
        zipfile.ZipFile(tmp_path / "b.3mf") as old,
        zipfile.ZipFile(tmp_path / "c.3mf", "w") as new,
    ):
        for name in old.namelist():
            pocket = re.compile(rb'(value="pocket".*?value=")ModelPart', re.DOTALL)
            new.writestr(name, pocket.sub(rb"\1NegativeVolume", old.read(name)))

    prusa("--export-gcode", "-o", "c.gcode", "c.3mf")
    layers = re.findall(r"^;Z:(\S+)", (tmp_path / "c.gcode").read_text("utf-8"), re.MULTILINE)
    scene = sg.load(tmp_path / "c.3mf").flatten()
    assert max(map(float, layers)) == pytest.approx(scene.bounds[1, 2], abs=0.3)
    volumes = {part.name: part.solid.volume for part in scene.parts()}
    assert volumes == pytest.approx({"block": 700, "insert": 180})

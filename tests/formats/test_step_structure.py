"""What a STEP file's text says beyond its surfaces: placements, visibility, and other files."""

import shutil

import numpy as np
import pytest

import scenegraph as sg
from tests.formats.step_files import StepFile
from tests.support import corpus, need

need("cascadio")

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(("unit", "mm"), [("mm", 1), ("inch", 25.4)])
def test_placements_keep_their_digits_far_away(tmp_path, unit, mm):
    file = StepFile(unit)
    top, block = file.product("top"), file.product("block", file.cube(33.337))
    turn = sg.rotate([1, 2, 3], 37)
    poses = [sg.translate(300_000, 7, 0) * turn * sg.translate(33.337 * i) for i in range(6)]
    for pose in poses:
        file.place(top, block, pose)
    model = sg.load(file.save(tmp_path / "row.step"))
    for node, pose in zip(model, poses, strict=True):
        np.testing.assert_allclose(node.displacement.u, mm * np.array(pose.u), rtol=0, atol=1e-8)
        np.testing.assert_allclose(node.displacement.r.as_matrix(), turn.r.as_matrix(), atol=1e-14)
    assert sg.clashes(model) == []


def test_a_product_of_two_colours_is_one_part(tmp_path):
    file = StepFile()
    case, shaft = file.cube(10), file.cube(4, at=(8, 3, 3))
    file.product("motor", case, shaft)
    file.paint(case, 1, 0, 0)
    file.paint(shaft, 0, 0, 1)
    with pytest.warns(sg.SceneGraphWarning, match="one colour.*'motor'"):
        model = sg.load(file.save(tmp_path / "a.step"))
    (motor,) = model.flatten().parts()
    assert motor.color == "#ff0000"
    assert motor.solid.volume == pytest.approx(1000 + 2 * 16)
    assert [(row.name, row.quantity) for row in sg.bom(model)] == [("motor", 1)]


def by_style(file, body):
    return file.paint(body, 0, 0, 1)


def by_layer(file, body):
    return file.add(f"PRESENTATION_LAYER_ASSIGNMENT('construction','',({body}))")


@pytest.mark.parametrize("marked", [by_style, by_layer])
def test_a_hidden_product_is_a_hidden_part(tmp_path, marked):
    file = StepFile()
    top, envelope = file.product("top"), file.cube(20)
    file.place(top, file.product("part", file.cube(10)))
    file.place(top, file.product("keep_out", envelope))
    file.add(f"INVISIBILITY(({marked(file, envelope)}))")
    parts = sg.load(file.save(tmp_path / "a.step")).flatten().parts()
    assert {part.name: part.visible for part in parts} == {"part": True, "keep_out": False}


@pytest.mark.parametrize("marked", [by_style, by_layer])
def test_a_hidden_body_is_no_part_of_its_product(tmp_path, marked):
    file = StepFile()
    tool = file.cube(20, at=(5, 5, 5))
    file.product("bracket", file.cube(10), tool)
    file.add(f"INVISIBILITY(({marked(file, tool)}))")
    with pytest.warns(sg.SceneGraphWarning, match="hidden bodies of 'bracket'"):
        (part,) = sg.load(file.save(tmp_path / "a.step")).flatten().parts()
    assert part.visible
    assert part.solid.volume == pytest.approx(1000)


def test_one_hidden_placement_does_not_hide_the_others(tmp_path):
    file = StepFile()
    body = file.cube(10)
    top, block = file.product("top"), file.product("block", body)
    file.place(top, block)
    file.place(top, block, sg.translate(20))
    style = file.add(f"PRESENTATION_STYLE_BY_CONTEXT((NULL_STYLE(.NULL.)),{top.representation})")
    styled = file.add(f"STYLED_ITEM('',({style}),{body})")
    file.add(f"INVISIBILITY(({styled}))")
    with pytest.warns(sg.SceneGraphWarning, match="hides single placements"):
        parts = sg.load(file.save(tmp_path / "a.step")).flatten().parts()
    assert [part.visible for part in parts] == [True, True]


def assert_is_the_spaceship(model):
    scene = model.flatten()
    assert len(scene.parts()) == 11
    assert all(part.solid.is_closed for part in scene.parts())
    # OpenCASCADE facets the head's outer sphere coarsely, which alone takes 0.13% off.
    assert sum(part.solid.volume for part in scene.parts()) == pytest.approx(1_237_680.5, rel=2e-3)
    np.testing.assert_allclose(scene.bounds, [[-199, -74, -83.73], [262, 74, 73]], atol=0.1)


def test_an_assembly_in_thirteen_files():
    model = sg.load(corpus("parts/s1-c5-214/s1-c5-214.stp"))
    assert_is_the_spaceship(model)
    feet = [node.definition for node in model if node.definition.name == "FOOT"]
    assert len(feet) == 2
    assert feet[0] is feet[1]


def part_file(path, name, size):
    file = StepFile()
    file.product(name, file.cube(size))
    return file.save(path)


def assembly_file(path, **file_names):
    file = StepFile("inch")
    top = file.product(path.stem)
    for number, (name, file_name) in enumerate(file_names.items(), 1):
        file.place(top, file.product_in_file(name, file_name), sg.translate(number))
    return file.save(path)


@pytest.mark.parametrize("file_name", ["pin.stp", "PIN.STP", r"C:\\work\\pin.stp"])
def test_a_part_is_found_beside_its_assembly_in_its_own_units(tmp_path, file_name):
    part_file(tmp_path / "pin.stp", "pin", 10)
    (pin,) = sg.load(assembly_file(tmp_path / "top.stp", pin=file_name)).flatten().parts()
    assert pin.path == "pin"
    np.testing.assert_allclose(pin.solid.bounds, [[25.4, 0, 0], [35.4, 10, 10]], atol=1e-5)


def test_a_zipped_assembly_holds_its_parts_once(tmp_path):
    (folder := tmp_path / "files").mkdir()
    part_file(folder / "pin.stp", "pin", 10)
    assembly_file(folder / "top.stp", pin="pin.stp")
    archive = shutil.make_archive(tmp_path / "top", "zip", folder)
    assert [part.path for part in sg.load(archive).flatten().parts()] == ["pin"]


def test_a_missing_file_is_named(tmp_path):
    top = assembly_file(tmp_path / "top.stp", pin="pin.stp", nut="nut.stp")
    with pytest.raises(sg.FormatError, match=r"top\.stp.*'pin\.stp', 'nut\.stp'"):
        sg.load(top)
    part_file(tmp_path / "pin.stp", "pin", 10)
    with pytest.warns(sg.SceneGraphWarning, match=r"cannot find.*'nut\.stp'"):
        model = sg.load(top)
    assert [part.path for part in model.flatten().parts()] == ["pin"]
    with pytest.warns(sg.SceneGraphWarning, match="geometry is missing"):
        assert sg.clashes(model).unchecked == ("nut",)


def test_a_damaged_file_is_named(tmp_path):
    (tmp_path / "pin.stp").write_text("ISO-10303-21;", encoding="ascii")
    with pytest.raises(sg.FormatError, match=r"top\.stp: pin\.stp, .*truncated"):
        sg.load(assembly_file(tmp_path / "top.stp", pin="pin.stp"))


def test_files_that_place_each_other_are_refused(tmp_path):
    assembly_file(tmp_path / "a.stp", b="b.stp")
    with pytest.raises(sg.FormatError, match="contains itself"):
        sg.load(assembly_file(tmp_path / "b.stp", a="a.stp"))


def test_only_we_follow_references_from_any_working_directory(tmp_path, monkeypatch):
    part_file(tmp_path / "pin.stp", "pin", 10)
    monkeypatch.chdir(tmp_path)
    for file_name in "pin.stp", (tmp_path / "pin.stp").as_posix():
        model = sg.load(assembly_file(tmp_path / "top.stp", pin=file_name).name)
        assert [part.path for part in model.flatten().parts()] == ["pin"]

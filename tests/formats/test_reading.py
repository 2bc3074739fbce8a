"""Whose fault a failure is, and what its message names."""

import json
import warnings
import zipfile

import pytest

import scenegraph as sg
from tests.formats.meshes import put


def test_a_bug_in_a_reader_is_not_called_damage(tmp_path, monkeypatch):
    sg.save(sg.box(1, 1, 1), tmp_path / "a.glb")
    monkeypatch.setattr("scenegraph.formats.gltf.reader.read_tree", lambda *_: [][0])
    with pytest.raises(IndexError) as caught:
        sg.load(tmp_path / "a.glb")
    assert "a bug in scenegraph" in caught.value.__notes__[0]


def test_a_value_of_the_wrong_type_is_damage_and_is_named(tmp_path):
    document = {"asset": {"version": "2.0"}, "nodes": [{"mesh": 0}], "meshes": [{"primitives": 5}]}
    with pytest.raises(sg.FormatError, match=r"meshes\[0\].primitives must be an array"):
        sg.load(put(tmp_path / "a.gltf", json.dumps(document)))


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("a.sdf", "<!-- <robot> --><sdf/>", "SDFormat"),
        ("a.xml", '<robot name="r"/>', "suffix .urdf"),
        ("a", "solid", "without a suffix"),
    ],
)
def test_a_file_that_is_not_read_is_told_for_what_it_is(tmp_path, name, text, said):
    with pytest.raises(sg.FormatError, match=said):
        sg.load(put(tmp_path / name, text))


def test_a_warning_names_the_users_file_and_no_scratch_folder(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr(
            "in/b.obj", "mtllib gone.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"
        )
    with warnings.catch_warnings(record=True, action="always") as said:
        sg.load(tmp_path / "a.zip")
    about_colours = next(str(each.message) for each in said if "gone.mtl" in str(each.message))
    assert about_colours.replace("\\", "/").startswith(
        f"{(tmp_path / 'a.zip').as_posix()}: in/b.obj"
    )

"""The errors of glTF, 3MF, STEP, COLLADA and other libraries' objects carry their facts."""

import sys
import zipfile

import pytest
import trimesh

import scenegraph as sg
from tests.formats.gltf_files import Gltf
from tests.formats.meshes import put
from tests.support import need


def cause_of(path, call, *arguments):
    with pytest.raises(sg.FormatError) as caught:
        call(*arguments)
    error = caught.value
    assert error.path == path
    assert path.name not in error.cause
    assert str(error) == f"{path}: {error.cause}"
    return error.cause


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.gltf", "{}", "it is not glTF: it has no 'asset'"),
        ("a.glb", "glTF", "it is truncated: it has 4 of its 20 bytes"),
        ("a.dae", "<svg/>", "it is not COLLADA: its root element is 'svg'"),
        ("a.step", "ISO-10303-21;", "it is truncated: END-ISO-10303-21 is missing"),
    ],
)
def test_a_file_that_cannot_be_read(tmp_path, name, content, cause):
    if name.endswith(".step"):
        need("cascadio")
    path = put(tmp_path / name, content)
    assert cause_of(path, sg.load, path) == cause


def test_the_part_of_a_package_is_named_in_the_cause(tmp_path):
    path = tmp_path / "a.3mf"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("3D/3dmodel.model", "<model>")
    assert cause_of(path, sg.load, path).startswith("in /3D/3dmodel.model: it is not well-formed")


def test_a_model_that_cannot_be_written(tmp_path):
    path = tmp_path / "a.3mf"
    nothing = sg.Assembly("nothing")
    assert cause_of(path, sg.save, nothing, path) == "'nothing' has no visible parts to write"


def test_an_object_has_no_path():
    with pytest.raises(sg.FormatError) as caught:
        sg.load(trimesh.Scene())
    assert caught.value.path is None
    assert caught.value.cause == "the scene holds no surfaces"


def test_a_missing_decoder_says_what_to_install(tmp_path, monkeypatch):
    file = Gltf()
    for accessor in file["accessors"]:
        del accessor["bufferView"]
    compressed = {"bufferView": 0, "attributes": {"POSITION": 0}}
    file.primitives[0]["extensions"] = {"KHR_draco_mesh_compression": compressed}
    monkeypatch.setitem(sys.modules, "DracoPy", None)
    with pytest.raises(sg.MissingExtraError) as caught:
        file.load(tmp_path)
    assert caught.value.requirement == "scenegraph-mcad[draco]"

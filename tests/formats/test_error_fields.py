"""An error about a file has that file as its `path`, and the rest of its message as its `cause`."""

import json
import zipfile

import pytest

import scenegraph as sg
from tests.formats.meshes import put, stl_bytes

CUBE = sg.box(1, 1, 1)


def check(kind, path, cause, call, *arguments):
    with pytest.raises(kind) as caught:
        call(*arguments)
    error = caught.value
    assert error.path == path
    assert error.cause.startswith(cause)
    assert str(path) not in error.cause
    assert str(error) == f"{path}: {error.cause}"


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.stl", b"", "it is empty"),
        ("a.stl", stl_bytes()[:-20], "it is truncated"),
        ("a.obj", b"v 0 0 0\nf 1 2 3\n", "vertex index 2"),
        ("a.ply", b"?", "it is not PLY"),
        ("a.off", b"?", "expected OFF"),
        ("a.tar", b"?", "it is damaged (ReadError"),
        ("a.sldprt", b"?", "cannot read '.sldprt'"),
    ],
    ids=lambda value: str(value)[:8],
)
def test_a_file_that_cannot_be_read(tmp_path, name, content, cause):
    path = put(tmp_path / name, content)
    check(sg.FormatError, path, cause, sg.load, str(path))


def test_a_file_that_cannot_be_opened(tmp_path):
    path = tmp_path / "a.stl"
    check(sg.MissingFileError, path, "no such file", sg.load, path)
    path.mkdir()
    check(sg.FileAccessError, path, "is not an ordinary file", sg.load, path)
    check(sg.FileAccessError, path, "cannot write it", sg.save, CUBE, path)
    under_a_file = put(tmp_path / "file", "?") / "a.stl"
    check(sg.FileAccessError, under_a_file, "cannot write it", sg.save, CUBE, under_a_file)


def test_a_file_that_is_referred_to_is_named_in_the_cause(tmp_path):
    sg.save(CUBE, path := tmp_path / "a.gltf")
    document = json.loads(path.read_bytes())
    document["buffers"][0]["uri"] = "gone.bin"
    put(path, json.dumps(document))
    check(sg.MissingFileError, path, f"{tmp_path / 'gone.bin'}: no such file", sg.load, path)
    with zipfile.ZipFile(zipped := tmp_path / "a.zip", "w") as archive:
        archive.write(path, "a.gltf")
    check(sg.MissingFileError, zipped, "a.gltf: gone.bin: no such file", sg.load, zipped)


def test_a_file_with_no_visible_part(tmp_path):
    model = sg.Assembly("model")
    model.add(sg.Part("cube", CUBE), visible=False)
    sg.save(model, path := tmp_path / "a.sgz")
    check(sg.FormatError, path, "it holds no surfaces", sg.load_part, path)
    check(sg.FormatError, tmp_path, "'model' has no visible parts", sg.save_parts, model, tmp_path)


@pytest.mark.parametrize(
    ("model", "name", "cause"),
    [
        (CUBE, "a.iges", "cannot write '.iges'"),
        (CUBE, "a", "the name needs a suffix"),
        (sg.Assembly("nothing"), "a.stl", "'nothing' has no visible geometry"),
        (sg.bom(CUBE), "a.txt", "a bill of materials"),
    ],
    ids=["format", "suffix", "empty", "bom"],
)
def test_a_model_that_cannot_be_written(tmp_path, model, name, cause):
    check(sg.FormatError, tmp_path / name, cause, sg.save, model, tmp_path / name)

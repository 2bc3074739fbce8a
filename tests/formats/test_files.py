import zipfile

import pytest

import scenegraph as sg
from scenegraph.formats import decoding, file_names, files, xml_files
from scenegraph.support import limits
from tests.formats.gltf_files import Gltf
from tests.formats.meshes import put


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_is_decoded(encoding):
    assert decoding.decode("name é€\r\nb\rc\n".encode(encoding)) == "name é€\nb\nc\n"


def test_xml_is_read_as_it_declares():
    text = "<?xml version='1.0' encoding='Shift_JIS'?><a>歯車</a>"
    assert xml_files.parse_xml(text.encode("shift_jis")).text == "歯車"
    assert xml_files.parse_xml(text.encode("utf-16")).text == "歯車"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_are_refused(encoding):
    with pytest.raises(sg.SceneGraphError, match="entities"):
        xml_files.parse_xml("<!DOCTYPE a [<!ENTITY b 'c'>]><a>&b;</a>".encode(encoding))


def test_an_archive_is_measured_before_it_is_unpacked(tmp_path, monkeypatch):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.stl", bytes(100_000))
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10_000)
    with pytest.raises(sg.SceneGraphError, match="100,000 bytes unpacked"):
        sg.load(path)


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    path = put(tmp_path / "a.stl", b"old")
    with pytest.raises(KeyboardInterrupt), files.replacing(path) as stream:
        stream.write(b"half")
        raise KeyboardInterrupt
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"old")


def test_file_names_are_safe_and_distinct():
    names = file_names.FileNames()
    given = ["a", "A", "a_2", "..", "con.txt", "x/y:z", "歯車"]
    assert [names(text) for text in given] == [
        "a",
        "A_2",
        "a_2_2",
        "part",
        "_con.txt",
        "x_y_z",
        "歯車",
    ]


def test_a_path_that_the_system_refuses_is_an_error_of_ours(tmp_path):
    too_long = "a" * 300
    gltf = Gltf()
    gltf["buffers"][0]["uri"] = too_long
    for path in tmp_path / f"{too_long}.stl", gltf.save(tmp_path):
        with pytest.raises(sg.FileAccessError):
            sg.load(path)

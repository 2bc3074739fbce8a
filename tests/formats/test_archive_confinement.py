"""A file from an archive refers to nothing outside it. All is set up in one temporary folder."""

import base64
import json
import tarfile
import tempfile
import zipfile

import pytest

import scenegraph as sg
from tests.formats.gltf_files import Gltf, quietly
from tests.formats.meshes import put, stl_bytes

TETRAHEDRON = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nusemtl red\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3\n"
RED = "newmtl red\nKd 1 0 0\n"


@pytest.fixture
def outside(tmp_path, monkeypatch):
    """The package `arm`, beside the folder into which an archive is unpacked."""
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("ROS_PACKAGE_PATH", str(tmp_path))
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    folder = tmp_path / "arm"
    folder.mkdir()
    put(folder / "a.stl", stl_bytes())
    put(folder / "a.mtl", RED)
    return folder


def robot(filename):
    visual = f'<visual><geometry><mesh filename="{filename}"/></geometry></visual>'
    return f'<robot name="r"><link name="a">{visual}</link></robot>'


def packed(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def gltf_with_buffer(uri):
    """The text of a glTF whose first buffer is at `uri`, and that buffer."""
    gltf = Gltf()
    data = base64.b64decode(gltf["buffers"][0]["uri"].partition(",")[2])
    gltf["buffers"][0]["uri"] = uri
    return json.dumps(gltf), data


@pytest.mark.parametrize(
    "filename",
    [
        "{folder}/a.stl",
        "{uri}/a.stl",
        "../arm/a.stl",
        "..\\ARM\\a.stl",
        "%2e%2e/arm/a.stl",
        "arm/a.stl",
        "package://arm/a.stl",
        "package://../arm/a.stl",
        "package://other/arm/a.stl",
        "model://arm/a.stl",
        "$(find arm)/a.stl",
    ],
)
def test_a_robot_finds_no_mesh_outside(tmp_path, outside, filename):
    text = robot(filename.format(folder=outside, uri=outside.as_uri()))
    (tmp_path / "loose").mkdir()
    assert quietly(put(tmp_path / "loose/r.urdf", text)).flatten().parts()
    with pytest.warns(sg.SceneGraphWarning, match="cannot find meshes in the archive"):
        assert not sg.load(packed(tmp_path / "r.zip", {"r.urdf": text})).flatten().parts()


@pytest.mark.parametrize("filename", ["../Meshes/a.stl", "package://arm/meshes/a.stl"])
def test_a_robot_finds_its_meshes_inside(tmp_path, outside, filename):
    members = {"urdf/r.urdf": robot(filename), "meshes/a.stl": stl_bytes()}
    members["package.xml"] = "<package><name>arm</name></package>"
    assert sg.load(packed(tmp_path / "r.zip", members)).flatten().parts()


def test_a_package_that_the_user_names_is_read_and_nothing_beside_it(tmp_path, outside):
    put(tmp_path / "b.stl", stl_bytes())
    within = packed(tmp_path / "within.zip", {"r.urdf": robot("package://arm/a.stl")})
    beside = packed(tmp_path / "beside.zip", {"r.urdf": robot("package://arm/../b.stl")})
    assert sg.load(within, packages={"arm": outside}).flatten().parts()
    with pytest.warns(sg.SceneGraphWarning, match="cannot find meshes"):
        assert not sg.load(beside, packages={"arm": outside}).flatten().parts()


@pytest.mark.parametrize("kind", [tarfile.SYMTYPE, tarfile.LNKTYPE])
def test_a_link_in_a_tar_is_not_followed(tmp_path, outside, kind):
    link = tarfile.TarInfo("a.stl")
    link.type = kind
    link.linkname = str(outside / "a.stl")
    with tarfile.open(tmp_path / "r.tar", "w") as archive:
        archive.add(put(tmp_path / "r.urdf", robot("a.stl")), "r.urdf")
        archive.addfile(link)
    with pytest.warns(sg.SceneGraphWarning, match="cannot find meshes"):
        assert not sg.load(tmp_path / "r.tar").flatten().parts()


def test_a_link_in_a_zip_is_not_followed(tmp_path, outside):
    link = zipfile.ZipInfo("a.stl")
    link.external_attr = 0o120777 << 16
    path = packed(tmp_path / "r.zip", {"r.urdf": robot("a.stl"), link: str(outside / "a.stl")})
    with pytest.warns(sg.SceneGraphWarning, match="cannot read meshes"):
        assert not sg.load(path).flatten().parts()


def test_a_buffer_is_read_only_from_inside(tmp_path, outside):
    text, data = gltf_with_buffer("../arm/a.bin")
    put(outside / "a.bin", data)
    inside = packed(tmp_path / "in.zip", {"gltf/a.gltf": text, "arm/a.bin": data})
    assert sg.load(inside).flatten().parts()
    with pytest.raises(sg.FormatError, match=r"a\.bin.* outside the archive"):
        sg.load(packed(tmp_path / "out.zip", {"a.gltf": text}))


def test_a_mesh_is_confined_with_its_robot_or_by_its_own_archive(tmp_path, outside):
    text, data = gltf_with_buffer("../arm/a.bin")
    put(outside / "a.bin", data)
    packed(tmp_path / "mesh.zip", {"a.gltf": text})
    for path in (
        packed(tmp_path / "r.zip", {"r.urdf": robot("a.gltf"), "a.gltf": text}),
        put(tmp_path / "r.urdf", robot("mesh.zip")),
    ):
        with pytest.warns(sg.SceneGraphWarning, match="outside the archive"):
            assert not sg.load(path).flatten().parts()


def test_an_mtl_is_read_only_from_inside(tmp_path, outside):
    text = f"mtllib ../arm/a.mtl\n{TETRAHEDRON}"
    inside = packed(tmp_path / "in.zip", {"obj/a.obj": text, "arm/a.mtl": RED})
    assert [part.color for part in sg.load(inside).flatten().parts()] == ["#ff0000"]
    with pytest.warns(sg.SceneGraphWarning, match="colours .* are left out"):
        model = sg.load(packed(tmp_path / "out.zip", {"a.obj": text}))
    assert [part.color for part in model.flatten().parts()] == [None]

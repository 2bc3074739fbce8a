"""`sg.load` of a folder."""

import warnings

import numpy as np
import pytest
import trimesh

import scenegraph as sg
from scenegraph.cli.source import Source
from tests.support import corpus, need

pytestmark = pytest.mark.filterwarnings("error::scenegraph.SceneGraphWarning")


def put(folder, *names):
    """Write a 1 × 2 × 3 box for each model, the nth at x = 10 n, and text for any other name."""
    for number, name in enumerate(names):
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        kind = path.suffix.lower()[1:]
        if kind in ("stl", "obj", "ply") and not path.name.startswith("._"):
            box = trimesh.creation.box(bounds=[(10 * number, 0, 0), (10 * number + 1, 2, 3)])
            box.export(str(path), file_type=kind)
        else:
            path.write_text("raise SystemExit('this is no model')\n")
    return folder


def link(path, target):
    try:
        path.symlink_to(target, target_is_directory=True)
    except OSError:
        pytest.skip("this system does not allow symbolic links")


def paths(folder, **options):
    return list(sg.load(folder, **options).flatten().paths[1:])


def test_each_file_is_a_part_in_its_own_coordinates_in_natural_order(tmp_path):
    folder = put(tmp_path / "kit.v2", "p10.stl", "P2.STL", "p1_b.Obj", "p1.ply", "[a] é.1.stl")
    model = sg.load(str(folder) + "/")
    assert model.name == "kit.v2"
    names = ["[a] é.1", "p1", "p1_b", "P2", "p10"]
    assert [node.name for node in model] == [node.definition.name for node in model] == names
    for number, part in zip([4, 3, 2, 1, 0], model.flatten().parts(), strict=True):
        assert part.solid.bounds.tolist() == [[10 * number, 0, 0], [10 * number + 1, 2, 3]]


def test_sub_folders_and_files_of_several_parts_are_sub_assemblies(tmp_path):
    put(tmp_path, "b/deep/x.stl", "c.stl", "pictures/a.png")
    pair = sg.Assembly("another name")
    pair.add_each(sg.Part("peg", sg.box(1, 1, 1)), at=sg.linear_pattern(2, (5, 0, 0)))
    sg.save(pair, tmp_path / "a.3mf")
    assert paths(tmp_path) == ["a", "a/peg", "a/peg_2", "b", "b/deep", "b/deep/x", "c"]


def test_a_files_only_part_keeps_its_pose_its_colour_and_any_joint(tmp_path):
    for name, joint in ("fixed", None), ("hinged", sg.Revolute()):
        model = sg.Assembly("model")
        model.add(sg.Part("peg", sg.box(1, 1, 1)), at=sg.translate(7), color="red", joint=joint)
        sg.save(model, tmp_path / f"{name}.sgz")
    scene = sg.load(tmp_path).flatten()
    assert (scene["fixed"].world.u, scene["fixed"].color) == ((7, 0, 0), "#ff0000")
    assert list(scene.joints) == ["hinged/peg"]


def test_names_that_would_clash_keep_their_suffixes(tmp_path):
    put(tmp_path, "a.stl", "a.obj", "a/x.stl", "a.stl.ply")
    assert paths(tmp_path) == ["a", "a/x", "a.obj", "a.stl", "a.stl.ply"]


def test_other_files_are_ignored_and_no_program_is_run(tmp_path):
    others = "README.md", ".DS_Store", "._a.stl", "__MACOSX/b.stl", ".git/c.stl", "a.png", "a.svg"
    put(tmp_path, "a.stl", *others, "model.py", "a.f3d", "Thumbs.db")
    sg.save(sg.Part("b", sg.box(1, 1, 1), color="red"), tmp_path / "b.obj")  # with b.mtl
    sg.save(sg.box(1, 1, 1), tmp_path / "c.gltf")
    assert paths(tmp_path) == ["a", "b", "c"]
    assert sg.load(tmp_path).flatten()["b"].color == "#ff0000"


def test_a_model_that_is_left_out_is_named(tmp_path):
    put(tmp_path, "a.stl", "more.zip", "sub/b.SLDPRT")
    with pytest.warns(sg.SceneGraphWarning, match=r"left out .*'more.zip', 'sub/b.SLDPRT'"):
        assert paths(tmp_path) == ["a"]


def test_the_meshes_of_a_robot_are_not_read_again(tmp_path):
    put(tmp_path, "meshes/fine.stl", "meshes/coarse.stl", "table.stl", "urdf/notes.txt")
    (tmp_path / "urdf" / "arm.urdf").write_text(
        """<robot name="r"><link name="base">
        <visual><geometry><mesh filename="../meshes/fine.stl"/></geometry></visual>
        <collision><geometry><mesh filename="../meshes/coarse.stl"/></geometry></collision>
        </link></robot>"""
    )
    for geometry, x in ("visual", 0), ("collision", 10_000):
        table, arm = sg.load(tmp_path, geometry=geometry).flatten().parts()
        assert (table.path, arm.path[:8]) == ("table", "urdf/arm")
        assert arm.solid.bounds[0, 0] == pytest.approx(x)


def test_no_link_leads_round_or_to_a_folder_twice(tmp_path):
    folder = put(tmp_path / "kit", "z/x.stl")
    put(tmp_path, "beside.stl", "library/y.stl")
    link(folder / "alias", folder / "z")
    link(folder / "z" / "back", folder)
    link(folder / "up", tmp_path)
    link(folder / "bought", tmp_path / "library")
    link(tmp_path / "library" / "again", tmp_path / "library")
    link(folder / "itself", folder / "itself")
    assert paths(folder) == ["bought", "bought/y", "z", "z/x"]


def test_the_options_apply_to_every_file(tmp_path):
    put(tmp_path, "a.stl", "sub/b.ply")
    a, b = sg.load(tmp_path, units="cm", up="y").flatten().parts()
    assert np.allclose(a.solid.bounds, [(0, -30, 0), (10, 0, 20)])
    assert np.allclose(b.solid.bounds, [(100, -30, 0), (110, 0, 20)])


def test_the_working_directory_must_be_asked_for(tmp_path, monkeypatch):
    monkeypatch.chdir(put(tmp_path / "kit", "a.stl", "b.stl"))
    assert sg.load(".").name == "kit"
    whole = sg.load_part(".")
    assert (whole.name, whole.solid.volume) == ("kit", pytest.approx(12))
    with pytest.raises(sg.FileAccessError):
        sg.load("")


@pytest.mark.parametrize(("names", "said"), [([], "no files"), (["sub/a.txt"], "'sub/a.txt'")])
def test_a_folder_without_a_model_is_named(names, said, tmp_path):
    with pytest.raises(sg.FormatError, match=f"holds no model that can be read: {said}") as caught:
        sg.load(put(tmp_path, *names))
    assert caught.value.path == tmp_path


@pytest.mark.parametrize("name", ["bad.stl", "bad.urdf", "bad.glb"])
@pytest.mark.parametrize("content", [b"", b"\x00\x01 broken"])
def test_a_bad_file_is_named(name, content, tmp_path):
    bad = put(tmp_path, "sub/good.stl") / "sub" / name
    bad.write_bytes(content)
    with pytest.raises(sg.FormatError) as caught:
        sg.load(tmp_path)
    assert caught.value.path == bad


def test_the_command_takes_a_folder_and_watches_its_files(tmp_path, command):
    folder = put(tmp_path / "kit.py", "a.stl", "sub/b.stl", "notes.txt")
    status, out, _ = command("tree", folder)
    assert (status, out.split()[0], out.split()[-1]) == (0, "kit.py", "b")
    watched = {folder, folder / "a.stl", folder / "sub", folder / "sub" / "b.stl"}
    assert set(Source(folder).load().files) == watched

    (tmp_path / "empty").mkdir()
    status, _, err = command("tree", tmp_path / "empty")
    assert status == 2
    assert "holds no model" in err


def test_a_real_folder_of_printed_parts():
    folder = corpus("parts/voron_drive")
    parts = sg.load(folder).flatten().parts()
    assert sorted(part.path for part in parts) == sorted(file.stem for file in folder.iterdir())
    for part in parts:
        assert np.allclose(part.solid.bounds, trimesh.load(folder / f"{part.path}.stl").bounds)


def test_a_real_step_assembly_of_many_files_is_read_once():
    need("cascadio")
    with warnings.catch_warnings(action="ignore"):
        assert [node.name for node in sg.load(corpus("parts/s1-c5-214"))] == ["s1-c5-214"]

import errno
from pathlib import Path

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.support import limits
from tests.formats.meshes import (
    CUBE,
    TRIANGLES,
    dae_text,
    obj_text,
    off_text,
    parts,
    ply_bytes,
    put,
    refused,
    stl_bytes,
    stl_text,
)


@pytest.mark.parametrize(("units", "size"), [(None, 1), ("in", 25.4), ("Metres", 1000), (2.5, 2.5)])
def test_units(tmp_path, units, size):
    part = sg.load_part(put(tmp_path / "Cube.STL", stl_bytes()), units=units)
    assert (part.name, part.solid.bounds[1].tolist()) == ("Cube", [size] * 3)


def test_up(tmp_path):
    (part,) = parts(tmp_path / "a.obj", obj_text(CUBE * (1, 2, 3)), up="Y")
    assert part.solid.bounds.tolist() == [[0, -3, 0], [1, 0, 2]]


@pytest.mark.parametrize(
    "option", [{"units": "yd"}, {"units": 0}, {"up": "x"}, {"chord_error": -1}]
)
def test_bad_options_are_refused(tmp_path, option):
    with pytest.raises(sg.SceneGraphError, match=next(iter(option))):
        sg.load(put(tmp_path / "a.stl", stl_bytes()), **option)


def test_what_is_no_file_is_refused(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"gone\.stl"):
        sg.load(tmp_path / "gone.stl")
    (folder := tmp_path / "folder.stl").mkdir()
    with pytest.raises(sg.SceneGraphError, match="ordinary file"):
        sg.load(folder)
    with pytest.raises(sg.SceneGraphError, match="ordinary file"):
        sg.save(sg.box(1, 1, 1), folder)
    with pytest.raises(sg.SceneGraphError, match="path must be"):
        sg.save("a.stl", sg.box(1, 1, 1))


def test_load_part_unites_bodies(tmp_path):
    text = "o a\n" + obj_text(CUBE * 2) + "o b\n" + obj_text(CUBE * 2 + 1)
    assert sg.load_part(put(tmp_path / "a.obj", text)).solid.volume == pytest.approx(15)


def test_load_part_welds_patches(tmp_path):
    text = stl_text(faces=TRIANGLES[:4], name="inlet") + stl_text(faces=TRIANGLES[4:], name="wall")
    assert sg.load_part(put(tmp_path / "a.stl", text)).solid.volume == pytest.approx(1)


def test_an_open_part_is_named_with_its_defect(tmp_path):
    with pytest.warns(sg.SceneGraphWarning, match="not closed.*'leaky'") as said:
        part = sg.load_part(put(tmp_path / "leaky.stl", stl_bytes(faces=TRIANGLES[1:])))
    assert said[0].filename == __file__
    with pytest.raises(sg.SceneGraphError, match=r"'leaky'.* 3 open edges"):
        _ = (part.solid - sg.box(1, 1, 1)).volume


@pytest.mark.parametrize("suffix", ["stl", ".obj", ".ply", ".glb", ".3mf"])
def test_save_parts_writes_each_part_once_inside_its_folder(tmp_path, suffix):
    model, names = sg.Assembly("model"), ["../x", "plate", "Plate", '<b>&"', "NUL", "a b", "a_b"]
    for i, name in enumerate(names, 1):
        part = sg.Part(name, sg.box(i, 1, 1), color=(i, 0, 255))
        model.add(part, at=sg.translate(0, 5 * i, 0))
        model.add(part, at=sg.translate(0, 5 * i, 5))
    model.add(sg.Part("hidden", sg.box(1, 1, 1)), visible=False)
    written = sg.save_parts(model, folder := tmp_path / "parts", suffix)
    assert list(tmp_path.iterdir()) == [folder]
    assert {file.parent for file in written} == {folder}
    assert len({file.name.lower() for file in written}) == len(names)
    for i, file in enumerate(written, 1):
        part = sg.load_part(file)
        np.testing.assert_allclose(part.solid.bounds, [[0, 0, 0], [i, 1, 1]], atol=1e-5)
        assert part.color == (None if suffix == "stl" else f"#{i:02x}00ff")


@pytest.mark.parametrize("suffix", [".stl", ".obj", ".ply", ".glb", ".gltf", ".3mf", ".sgz"])
def test_a_save_that_fails_at_the_last_leaves_the_old_file(tmp_path, suffix, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = put(tmp_path / f"model{suffix}", b"old")
    monkeypatch.setattr(Path, "replace", full)
    with pytest.raises(sg.SceneGraphError, match="cannot write it: No space"):
        sg.save(sg.Part("cube", sg.box(1, 1, 1), color="red"), path)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"old")


@pytest.mark.parametrize("suffix", [".stl", ".obj", ".ply"])
@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (sg.Assembly("nothing"), "no visible geometry"),
        (sg.box(1, 1, 1) - sg.Solid.from_mesh((CUBE, TRIANGLES[1:])), "open edges"),
        ("model.py", "model must be"),
    ],
)
def test_a_refused_model_leaves_the_old_file(tmp_path, suffix, model, cause):
    path = put(tmp_path / f"model{suffix}", b"old")
    with pytest.raises(sg.SceneGraphError, match=cause):
        sg.save(model, path)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"old")


def test_an_unknown_suffix_lists_the_known(tmp_path):
    with pytest.raises(sg.SceneGraphError, match=r"cannot write '.iges'.*\.3mf"):
        sg.save(sg.box(1, 1, 1), tmp_path / "a.iges")


@pytest.mark.parametrize(
    ("name", "content"),
    {
        "binary.stl": stl_bytes(),
        "text.stl": stl_text(),
        "a.obj": obj_text(),
        "a.ply": ply_bytes(),
        "a.off": off_text(),
        "a.dae": dae_text(),
    }.items(),
    ids=lambda value: str(value)[:8],
)
def test_limits(tmp_path, monkeypatch, name, content):
    monkeypatch.setattr(limits, "TRIANGLES", 12)
    assert len(parts(tmp_path / name, content)) == 1
    monkeypatch.setattr(limits, "TRIANGLES", 11)
    refused(tmp_path / name, content, "12 triangles, and the limit is 11")
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 50)
    size = (tmp_path / name).stat().st_size
    refused(tmp_path / name, content, f"it has {size:,} bytes, and the limit is 50")


def test_occurrences_are_counted_without_expanding_them(tmp_path):
    twice = "".join(
        f"<node id='n{i}'>" + f"<instance_node url='#n{i + 1}'/>" * 2 + "</node>" for i in range(60)
    )
    library = (
        f"<library_nodes>{twice}<node id='n60'><instance_geometry url='#g'/></node></library_nodes>"
    )
    text = dae_text("<node><instance_node url='#n0'/></node>", more=library)
    refused(tmp_path / "a.dae", text, "occurrences, and the limit is 20,000,000")


def test_save_parts_writes_equal_hardware_once(tmp_path):
    model = sg.Assembly("model")
    for size in "M3", "M3", "M4", "M3":
        model.add(sg.hardware.nut(size))
    sg.save(model, tmp_path / "model.sgz")
    for each in model, sg.load(tmp_path / "model.sgz"):
        written = sg.save_parts(each, tmp_path / "parts")
        assert sorted(path.name for path in written) == ["nut_M3.stl", "nut_M4.stl"]

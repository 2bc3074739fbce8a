import base64
import json
import random
import sys

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.errors import FormatError
from tests.formats.gltf_files import CORNERS, FACES, Gltf, quietly
from tests.formats.meshes import stored_area
from tests.support import corpus, expected, need

pytestmark = pytest.mark.filterwarnings("error")

RED, BLUE = [1, 0, 0, 1], [0, 0, 1, 1]


@pytest.mark.parametrize(("name", "entry"), expected("gltf/"))
def test_corpus(tmp_path, name, entry):
    path, note = corpus(name), entry.get("note", "")
    if "draco" in name:
        need("DracoPy")
    if "no surfaces" in note or "meshopt" in note:
        cause = "EXT_meshopt_compression" if "meshopt" in note else "holds no surfaces"
        with pytest.raises(FormatError, match=f"{path.name}.*{cause}"):
            sg.load(path)
        return
    scene = quietly(path).flatten()
    if "gpu_instancing" in note:
        # This file scales each instance of its 1 m cube differently, so each is a variant.
        sides = [np.cbrt(part.solid.volume) for part in scene.parts()]
        assert sides == pytest.approx(np.linspace(1000, 2000, 10), 1e-6)
        document = json.loads(path.read_bytes())
        del document["nodes"][0]["extensions"]["EXT_mesh_gpu_instancing"]["attributes"]["SCALE"]
        (tmp_path / "rigid.gltf").write_text(json.dumps(document), encoding="utf-8")
        parts = sg.load(tmp_path / "rigid.gltf").flatten().parts()
        assert (len(parts), len({part.definition for part in parts})) == (10, 1)
    elif "no parts" in note:
        assert (len(scene), scene.parts()) == (4, [])
    else:
        assert stored_area(scene) == pytest.approx(entry["area"], 1e-4)
        np.testing.assert_allclose(scene.bounds, entry["bounds"], rtol=1e-4, atol=1e-3)


def test_units_and_up_override_the_specification(tmp_path):
    file = Gltf()
    file["nodes"][0] |= {"scale": [10, 20, 30], "translation": [0, 0, 5]}
    with pytest.warns(sg.SceneGraphWarning, match="30 m across.*units='mm'"):
        bounds = sg.load(file.save(tmp_path)).flatten().bounds
    np.testing.assert_allclose(bounds, [[0, -35_000, 0], [10_000, -5000, 20_000]])
    np.testing.assert_allclose(file.load(tmp_path).bounds, [[0, 0, 5], [10, 20, 35]])


def test_names_become_unique_paths_and_keep_their_labels(tmp_path):
    file = Gltf()
    file["nodes"] = [{"mesh": 0, "name": name} for name in ("a", "a", "x/y", "")]
    file["nodes"].append({"mesh": 0, "name": "both", "children": [0]})
    del file["scenes"]
    model = sg.load(file.save(tmp_path))
    assert model.flatten().paths[1:] == ("a", "x_y", "cube", "both", "both/cube", "both/a")
    file["nodes"].pop()
    model = sg.load(file.save(tmp_path))
    assert [(node.name, node.label) for node in model][1:3] == [("a_2", "a"), ("x_y", "x/y")]
    assert len(model.definitions()) == 1


def test_a_matrix_is_stored_by_columns(tmp_path):
    file, pose = Gltf(), sg.translate(1, 2, 3) * sg.rotate((1, 2, 2), 50)
    file["nodes"][0]["matrix"] = pose.as_matrix().T.ravel().tolist()
    assert file.load(tmp_path)["cube"].world.is_close(pose)


def test_quantised_interleaved_and_sparse_positions(tmp_path):
    file = Gltf()
    file["extensionsRequired"] = ["KHR_mesh_quantization"]
    padded = np.full((8, 6), 77, "i2")
    padded[:, 2:5] = np.where(CORNERS, 32767, -32768)
    padded[7, 2:5] = 0
    file["accessors"][0] |= {
        "bufferView": file.view(padded.tobytes(), byteStride=12),
        "byteOffset": 4,
        "componentType": 5122,
        "normalized": True,
        "sparse": {
            "count": 1,
            "indices": {"bufferView": file.view(b"\x07"), "componentType": 5121},
            "values": {"bufferView": file.view(b"\xff\x7f" * 3)},
        },
    }
    assert file.load(tmp_path).solid().volume == pytest.approx(8)


@pytest.mark.parametrize(("mode", "order"), [(5, [0, 4, 2, 6]), (6, [0, 4, 6, 2])])
def test_strips_and_fans_keep_their_winding(tmp_path, mode, order):
    file = Gltf()
    file.primitives[0] = file.primitive(faces=np.array(order, "u1"), mode=mode)
    with pytest.warns(sg.SceneGraphWarning, match="not closed"):
        assert file.load(tmp_path).to_mesh().face_normals.tolist() == [[0, 0, 1]] * 2


def test_instances_are_placed_inside_their_node(tmp_path):
    file = Gltf()
    attributes = {
        "TRANSLATION": file.accessor(np.array([[0, 0, 0], [5, 0, 0]], "f4")),
        "ROTATION": file.accessor(
            np.array([[0, 0, 0, 127], [0, 0, 127, 0]], "i1"), normalized=True
        ),
    }
    instancing = {"EXT_mesh_gpu_instancing": {"attributes": attributes}}
    file["nodes"][0] |= {"scale": [2, 2, 2], "extensions": instancing}
    first, second = file.load(tmp_path).parts()
    assert first.definition is second.definition
    np.testing.assert_allclose(second.solid.bounds, [[8, -2, 0], [10, 0, 2]])


def test_default_morph_weights_apply(tmp_path):
    file = Gltf()
    file.primitives[0]["targets"] = [{"POSITION": file.accessor(CORNERS * np.float32([4, 0, 0]))}]
    file["meshes"][0]["weights"] = [0.5]
    assert file.load(tmp_path).solid().volume == pytest.approx(3)


def test_a_node_has_morph_weights_of_its_own(tmp_path):
    file = Gltf()
    file.primitives[0]["targets"] = [{"POSITION": file.accessor(CORNERS * np.float32([4, 0, 0]))}]
    file["meshes"][0]["weights"] = [0.5]
    file["nodes"] = [{"mesh": 0}, {"mesh": 0, "weights": [0]}, {"mesh": 0, "weights": [1]}]
    file["scenes"] = [{"nodes": [0, 1, 2]}]
    assert [part.solid.volume for part in file.load(tmp_path).parts()] == pytest.approx([3, 1, 5])


def test_a_later_minor_version_is_read_unless_it_is_needed(tmp_path):
    file = Gltf()
    file["asset"] = {"version": "2.1", "minVersion": "2.0"}
    assert file.load(tmp_path).solid().volume == pytest.approx(1)


def test_coloured_faces_stay_one_solid(tmp_path):
    file = Gltf()
    file.primitives[:] = (
        file.primitive(faces=FACES[:2], color=RED),
        file.primitive(faces=FACES[2:], color=BLUE),
    )
    with pytest.warns(sg.SceneGraphWarning, match="one colour.*'cube'"):
        (part,) = file.load(tmp_path).parts()
    assert (part.solid.volume, part.color) == (pytest.approx(1), "#0000ff")


def test_coloured_bodies_become_parts_but_a_cavity_does_not(tmp_path):
    file = Gltf()
    file.primitives[:] = file.primitive(color=RED), file.primitive(CORNERS + 3, color=BLUE)
    assert [part.color for part in file.load(tmp_path).parts()] == ["#ff0000", "#0000ff"]
    file.primitives[1] = file.primitive(CORNERS / 2 + 0.25, FACES[:, ::-1], color=BLUE)
    with pytest.warns(sg.SceneGraphWarning, match="one colour"):
        assert file.load(tmp_path).solid().volume == pytest.approx(0.875)


def test_vertex_colours_and_opacity(tmp_path):
    file = Gltf()
    file.primitives[0] = file.primitive(color=[1, 0.21586, 1, 0.5])
    tint = file.accessor(np.array([[255, 255, 0]] * 8, "u1"), normalized=True)
    file.primitives[0]["attributes"]["COLOR_0"] = tint
    assert file.load(tmp_path)["cube"].color == "#ff8000"
    file["materials"][0]["alphaMode"] = "BLEND"
    assert file.load(tmp_path)["cube"].color == "#ff800080"


def test_a_changed_material_wins_over_our_notes(tmp_path):
    model = sg.Assembly("top", color="red")
    model.add(sg.Part("block", sg.box(1, 1, 1)))
    sg.save(model, path := tmp_path / "a.gltf")
    document = json.loads(path.read_bytes())
    document["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"] = BLUE
    path.write_text(json.dumps(document), encoding="utf-8")
    assert sg.load(path).flatten()["block"].color == "#0000ff"


def test_what_is_left_out_is_named(tmp_path):
    file = Gltf()
    file.primitives.append(file.primitive(mode=1))
    file.add("nodes", {"name": "elsewhere", "mesh": 0})
    file["nodes"][0]["extensions"] = {"KHR_node_visibility": {"visible": False}}
    file["textures"] = [{}]
    with pytest.warns(sg.SceneGraphWarning, match="textures.*lines of 'cube'.*'elsewhere'"):
        assert [part.visible for part in file.load(tmp_path).parts()] == [False]


def test_external_buffers(tmp_path):
    file = Gltf()
    data = base64.b64decode(file["buffers"][0]["uri"].partition(",")[2])
    file["buffers"][0]["uri"] = "data%20files/%C3%A9.bin"
    with pytest.raises(FileNotFoundError, match=r"made\.gltf.*é\.bin"):
        file.load(tmp_path)
    (tmp_path / "data files").mkdir()
    (tmp_path / "data files" / "é.bin").write_bytes(data)
    assert file.load(tmp_path).solid().volume == pytest.approx(1)
    for uri in (tmp_path / "data files" / "é.bin").as_uri(), str(tmp_path / "data files" / "é.bin"):
        file["buffers"][0]["uri"] = uri
        with pytest.raises(FormatError, match="relative path"):
            file.load(tmp_path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_any_encoding(tmp_path, encoding):
    file = Gltf()
    file["nodes"][0]["name"] = "Gehäuse"
    text = json.dumps(file, indent=1, ensure_ascii=False).replace("\n", "\r\n")
    (path := tmp_path / "a.GLTF").write_bytes(text.encode(encoding))
    assert sg.load(path).flatten().paths == ("", "Gehäuse")


def test_whole_numbers_may_have_a_point(tmp_path):
    file = Gltf()
    file.update(json.loads(json.dumps(file), parse_int=float))
    assert file.load(tmp_path).solid().volume == pytest.approx(1)


def test_draco(tmp_path, monkeypatch):
    file, draco = Gltf(), need("DracoPy")
    data = draco.encode(CORNERS * 2, FACES.astype("u4"))
    for accessor in file["accessors"]:
        del accessor["bufferView"]
    packed = {"bufferView": file.view(data), "attributes": {"POSITION": 0}}
    file.primitives[0]["extensions"] = {"KHR_draco_mesh_compression": packed}
    assert file.load(tmp_path).solid().volume == pytest.approx(8, 1e-3)
    packed["bufferView"] = file.view(data[:30])
    with pytest.raises(FormatError, match="Draco data is damaged"):
        file.load(tmp_path)
    monkeypatch.setitem(sys.modules, "DracoPy", None)
    with pytest.raises(ImportError, match=r"made\.gltf.*\[draco\]"):
        file.load(tmp_path)


BOMB = [{"children": [i + 1, i + 1]} for i in range(60)] + [{"mesh": 0}]


@pytest.mark.parametrize(
    ("where", "value", "cause"),
    [
        (["asset", "version"], "1.0", "version 1.0"),
        (["asset", "version"], "20.0", "version 20.0"),
        (["asset", "minVersion"], "2.1", "minVersion is '2.1'"),
        (["extensionsRequired"], ["ACME_magic"], "ACME_magic"),
        (["nodes"], [{"children": [1]}, {"children": [0]}], "cycle"),
        (["nodes"], BOMB, "occurrences, and the limit"),
        (["nodes", 0, "mesh"], -1, r"meshes\[-1\] is out of range"),
        (["nodes", 0, "children"], [7], r"nodes\[7\] is out of range"),
        (["nodes", 0, "rotation"], [0, 0, 0, 0], "rotation is zero"),
        (["nodes", 0, "translation"], [1, 2], "translation must be 3 numbers"),
        (["nodes", 0, "translation"], [1, 2, float("nan")], "NaN"),
        (["nodes", 0, "matrix"], [1, 0, 0, 5, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1], "by rows"),
        (["accessors", 0, "count"], 7, "index 7 is out of range"),
        (["accessors", 0, "count"], 9, "do not fit"),
        (["accessors", 0, "byteOffset"], -4, "whole number"),
        (["accessors", 0, "type"], "VEC2", "not VEC3"),
        (["accessors", 1, "count"], 35, "35 corners"),
        (["accessors", 1, "count"], 3 * 10**9, "triangles, and the limit"),
        (["buffers", 0, "byteLength"], 100, "truncated: it has 96 of its 100"),
        (["bufferViews", 0, "byteOffset"], 4, "truncated"),
    ],
)
def test_a_fault_is_named(tmp_path, where, value, cause):
    file = holder = Gltf()
    for key in where[:-1]:
        holder = holder[key]
    holder[where[-1]] = value
    with pytest.raises(FormatError, match=rf"made\.gltf: .*{cause}"):
        file.load(tmp_path)


@pytest.mark.parametrize("suffix", [".glb", ".gltf"])
def test_damage_gives_a_result_or_our_error(tmp_path, suffix):
    inner = sg.Assembly("inner")
    inner.add(sg.Part("pin", sg.cylinder(radius=1, height=3, segments=8)), color="red")
    model = sg.Assembly("top")
    model.add_each(inner, [sg.translate(1, 2, 3), sg.rotate(sg.X, 30)])
    sg.save(model, path := tmp_path / f"a{suffix}")
    whole, rng, outcomes = path.read_bytes(), random.Random(1), set()
    for _ in range(20):
        path.write_bytes(whole[: rng.randrange(len(whole))])
        with pytest.raises(FormatError, match="truncated"):
            sg.load(path)
    for _ in range(300):
        data = bytearray(whole)
        for at in rng.sample(range(len(data)), rng.randint(1, 3)):
            data[at] = (
                rng.choice(b"0123456789-e") if data[at] in b"0123456789" else rng.randrange(256)
            )
        path.write_bytes(data)
        try:
            outcomes.add(np.isfinite(quietly(path).flatten().world.u).all())
        except sg.SceneGraphError as error:
            assert path.name in str(error)
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


def test_sparse_indices_must_be_integers(tmp_path):
    gltf = Gltf()
    gltf["accessors"][0]["sparse"] = {
        "count": 1,
        "indices": {"bufferView": gltf.view(bytes(4)), "componentType": 5126},
        "values": {"bufferView": gltf.view(bytes(12))},
    }
    with pytest.raises(FormatError, match="sparse indices of accessor 0 are not integers"):
        gltf.load(tmp_path)

import runpy

import numpy as np
import pytest
import trimesh

import scenegraph as sg
from scenegraph.errors import FormatError
from tests.formats.gltf_files import CORNERS, FACES, complaints, quietly, unpacked
from tests.support import ROOT, need

pytestmark = pytest.mark.filterwarnings("error")

BLOCK = sg.Part("block", sg.box(10, 20, 30))


def cart():
    wheel = sg.Assembly("wheel")
    wheel.add(sg.Part("tyre", sg.cylinder(diameter=40, height=8), color="#33333380"))
    wheel.add(BLOCK, sg.translate(5, 0, 8) * sg.rotate((1, 2, 3), 40), name='<b>&"é\\')
    model = sg.Assembly("cart")
    model.add(wheel, sg.translate(100, 0, 0) * sg.rotate(sg.X, 90), name="left", color="red")
    model.add(wheel, sg.translate(0, -70, 9) * sg.rotate(sg.Y, 200), name="right")
    return model


def test_metres_and_y_up(tmp_path):
    sg.save(BLOCK, path := tmp_path / "box.glb")
    np.testing.assert_allclose(trimesh.load(path).bounds, [[0, 0, -0.02], [0.01, 0.03, 0]], 1e-6)
    np.testing.assert_allclose(sg.load(path).flatten().bounds, [[0, 0, 0], [10, 20, 30]], 1e-6)


@pytest.mark.parametrize("suffix", [".glb", ".gltf", ".GLTF"])
def test_another_reader_finds_the_tree_in_place(tmp_path, suffix):
    sg.save(model := cart(), path := tmp_path / f"cart{suffix}")
    assert list(tmp_path.iterdir()) == [path]
    theirs = trimesh.load(path)
    assert {"cart", "left", "right", "tyre"} <= set(theirs.graph.nodes)
    theirs.apply_transform([[1e3, 0, 0, 0], [0, 0, -1e3, 0], [0, 1e3, 0, 0], [0, 0, 0, 1]])
    np.testing.assert_allclose(theirs.bounds, model.flatten().bounds, atol=1e-4)
    assert sg.load(path).flatten().paths == model.flatten().paths


def test_a_pair_is_a_translation_and_a_rotation(tmp_path):
    model = sg.Assembly("top")
    model.add(BLOCK, sg.translate(1, 2, 3) * sg.rotate(sg.Z, 90))
    sg.save(model, path := tmp_path / "a.glb")
    node = unpacked(path)[0]["nodes"][1]
    assert set(node) == {"name", "mesh", "translation", "rotation"}
    assert node["translation"] == [0.001, 0.003, -0.002]
    assert node["rotation"] == pytest.approx([0, 0.5**0.5, 0, 0.5**0.5])


def test_one_part_in_two_colours_is_stored_once(tmp_path):
    model = sg.Assembly("top")
    for color in "#008000", "#0000ff":
        model.add(BLOCK, color=color)
    sg.save(model, path := tmp_path / "a.glb")
    document, _ = unpacked(path)
    assert len(document["accessors"]) == 3  # positions, normals and indices
    factors = [m["pbrMetallicRoughness"]["baseColorFactor"] for m in document["materials"]]
    np.testing.assert_allclose(factors, [[0, 0.21586, 0, 1], [0, 0, 1, 1]], atol=1e-5)  # linear
    green, blue = sg.load(path).flatten().parts()
    assert (green.color, blue.color) == ("#008000", "#0000ff")
    assert green.definition is blue.definition


def test_edges_are_sharp_and_round_sides_smooth(tmp_path):
    sg.save(sg.cylinder(radius=10, height=5), path := tmp_path / "a.glb")
    document, floats = unpacked(path)
    attributes = document["meshes"][0]["primitives"][0]["attributes"]
    points, normals = floats(attributes["POSITION"]), floats(attributes["NORMAL"])
    caps = abs(normals[:, 1]) > 0.5
    assert caps.sum() == (~caps).sum()
    np.testing.assert_allclose(normals[caps, 1], np.where(points[caps, 1] > 0, 1, -1))
    np.testing.assert_allclose(normals[~caps], points[~caps] * (100, 0, 100), atol=0.02)


def test_hidden_occurrences_are_left_out(tmp_path):
    model = cart()
    model["left"].visible = False
    sg.save(model, path := tmp_path / "a.glb")
    assert [node.name for node in sg.load(path)] == ["right"]


@pytest.mark.parametrize(
    ("solid", "volume"),
    [
        (sg.box(10, 10, 10) - sg.box(2, 2, 2).moved(sg.translate(4, 4, 4)), 992),
        (sg.box(1, 1, 1) | sg.box(1, 1, 1).moved(sg.translate(1, 1, 0)), 2),
        (sg.box(1, 2, 3).mirrored(sg.X).moved(sg.rotate((1, 1, 0), 20)), 6),
    ],
)
def test_solids_come_back_closed(tmp_path, solid, volume):
    sg.save(solid, path := tmp_path / "a.glb")
    assert sg.load_part(path).solid.volume == pytest.approx(volume, 1e-5)


def test_a_chain_10000_deep(tmp_path):
    model = BLOCK
    for _ in range(10_000):
        model, below = sg.Assembly("link"), model
        model.add(below, sg.translate(1, 0, 0), name="n")
    sg.save(model, path := tmp_path / "a.glb")
    assert sg.load(path).flatten().world[-1].u == pytest.approx((10_000, 0, 0))


def test_a_failed_save_keeps_the_old_file(tmp_path):
    (path := tmp_path / "a.glb").write_bytes(b"old")
    with pytest.raises(FormatError, match=r"a\.glb.*too large"):
        sg.save(sg.Solid.from_mesh((CORNERS.astype(float) * 1e45, FACES)), path)
    assert path.read_bytes() == b"old"


def arm():
    """Two links, the second mated to the first, and a gear that turns 12 times as fast."""
    link = sg.Part("link", sg.box(100, 5, 5), frames={"tip": sg.translate(100, 0, 0)})
    inner = sg.Assembly("arm")
    inner.add(link, name="upper", joint=sg.Revolute())
    inner.mate(link, to="upper:tip", name="lower", joint=sg.Revolute(axis=sg.Y))
    inner.add(BLOCK, name="gear", joint=sg.Revolute(axis=sg.X))
    inner.couple("gear", to="upper", ratio=-12)
    model = sg.Assembly("cell")
    model.add(BLOCK, name="spare", visible=False)
    model.add(inner, sg.translate(0, 50, 0) * sg.rotate((1, 1, 0), 30))
    model.add(BLOCK, name="still")
    return model


FLIGHT = [sg.IDENTITY, sg.translate(50, 0, 20) * sg.rotate(sg.X, 170), sg.rotate(sg.Y, 300)]
MOTIONS = {
    "two turns": {0: {"arm/upper": 0, "arm/lower": 0}, 2: {"arm/upper": 720, "arm/lower": 45}},
    "whole turns between frames": {0: {"arm/lower": 0}, 0.1: {"arm/lower": 360 * 48}},
    "a flight that starts late": {1 + i: {"arm": pose} for i, pose in enumerate(FLIGHT)},
    "one keyframe": {0: {"arm/upper": 30}},
}


def played(path, times):
    """Each node's world matrices (mm, Z up) as the specification plays the animation."""
    transform = need("scipy.spatial.transform")
    document, floats = unpacked(path)
    nodes, (animation,) = document["nodes"], document["animations"]
    for channel in animation["channels"]:
        sampler, target = animation["samplers"][channel["sampler"]], channel["target"]
        clock, keys = floats(sampler["input"])[:, 0], floats(sampler["output"])
        if target["path"] == "translation":
            value = np.transpose([np.interp(times, clock, column) for column in keys.T])
        elif len(clock) > 1:
            arcs = transform.Slerp(clock, transform.Rotation.from_quat(keys))
            value = arcs(times.clip(clock[0], clock[-1])).as_quat()
        else:
            value = keys[0]
        nodes[target["node"]][target["path"]] = value
    turn = np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]])
    above, world = {}, {}
    for index, node in enumerate(nodes):
        local = np.tile(np.eye(4), (len(times), 1, 1))
        local[:, :3, :3] = (
            turn @ transform.Rotation.from_quat(node["rotation"]).as_matrix() @ turn.T
        )
        local[:, :3, 3] = 1000 * np.array(node["translation"]) @ turn.T
        world[node["name"]] = above.get(index, np.eye(4)) @ local
        above |= dict.fromkeys(node.get("children", ()), world[node["name"]])
    return world


@pytest.mark.parametrize("name", MOTIONS)
def test_a_player_follows_the_motion(tmp_path, name):
    model, motion = arm(), sg.Motion(MOTIONS[name])
    sg.save(model, path := tmp_path / "a.glb", motion=motion)
    times = np.random.default_rng(0).uniform(0, motion.duration, 200)
    shown, poses = played(path, times), motion.poses(model, times)
    for occurrence in "arm/upper", "arm/lower", "arm/gear", "still":
        error = abs(shown[occurrence.rpartition("/")[2]] - poses[occurrence].as_matrix())
        assert error[:, :3, 3].max() < 0.03  # mm
        assert error[:, :3, :3].max() < np.radians(0.02)
    assert quietly(path).world("arm/lower").is_close(model.world("arm/lower"))


def test_only_what_moves_has_a_channel(tmp_path):
    motion = sg.Motion({0: {"arm/lower": 0}, 1: {"arm/lower": 90}})
    sg.save(arm(), path := tmp_path / "a.glb", motion=motion)
    document, _ = unpacked(path)
    (channel,) = document["animations"][0]["channels"]
    assert document["nodes"][channel["target"]["node"]]["name"] == "lower"
    assert channel["target"]["path"] == "rotation"


def test_a_motion_that_moves_nothing_or_names_nothing(tmp_path):
    with pytest.warns(sg.SceneGraphWarning, match="moves nothing"):
        sg.save(arm(), tmp_path / "a.glb", motion=sg.Motion({1: {"spare": FLIGHT[1]}}))
    with pytest.raises(sg.SceneGraphError, match="arm/uper"):
        sg.save(arm(), tmp_path / "b.glb", motion=sg.Motion({1: {"arm/uper": 3}}))
    assert not (tmp_path / "b.glb").exists()


def test_the_khronos_validator_has_no_complaint(tmp_path):
    odd = sg.Assembly("odd")
    odd.add(sg.Assembly("empty"))
    odd.add(sg.Part("nothing", sg.Solid()))
    odd.add(sg.Part("open", (CORNERS, FACES[:1])), label="a/b")
    odd.add(sg.Part("sliver", ([[0, 0, 0], [1, 0, 0], [2, 0, 0]], [[0, 1, 2]])))
    large = trimesh.creation.torus(50, 20, 256, 256)  # index 65,535 would restart a primitive
    sg.save(large, tmp_path / "large.glb")
    for suffix in ".glb", ".gltf":
        for model in cart(), odd, sg.Assembly("bare"):
            sg.save(model, tmp_path / f"{model.name}{suffix}")
        for name, keys in MOTIONS.items():
            sg.save(arm(), tmp_path / f"{name}{suffix}", motion=sg.Motion(keys))
    assert complaints(*tmp_path.iterdir()) == []


def test_the_validator_does_complain(tmp_path):
    sg.save(BLOCK, path := tmp_path / "a.gltf")
    path.write_bytes(path.read_bytes().replace(b"[0,0,0,1]", b"[0,0,1,1]"))
    assert {message["code"] for _, message in complaints(path)} == {"ROTATION_NON_UNIT"}


@pytest.mark.parametrize(("name", "moving"), [("gearbox", "input"), ("four_bar", "coupler")])
def test_the_examples_play_and_validate(tmp_path, name, moving):
    example = runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
    model, motion = example["model"], example["motion"]
    sg.save(model, path := tmp_path / "a.glb", motion=motion)
    times = np.linspace(0, motion.duration, 97)
    truth = motion.poses(model, times)[moving].as_matrix()
    np.testing.assert_allclose(played(path, times)[moving], truth, atol=0.02)
    assert complaints(path) == []

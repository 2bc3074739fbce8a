"""A skinned mesh stands where its joints put it. The cube's corners are at 0 and 1."""

import numpy as np
import pytest

import scenegraph as sg
from tests.formats.gltf_files import CORNERS, FACES, Gltf
from tests.support import need

pytestmark = pytest.mark.filterwarnings("error")

IS_TOP = CORNERS[:, 2] == 1
QUARTER_TURN_ABOUT_Z = [0, 0, 0.5**0.5, 0.5**0.5]


def column(values, dtype):
    """An attribute (8, 4) with only its first column in use."""
    rows = np.zeros((8, 4), dtype)
    rows[:, 0] = values
    return rows


def skinned(root=None, tip=None, body=None, armature=None):
    """The cube's bottom is on the joint `root`, and its top on the child of that, `tip`."""
    file = Gltf()
    file["nodes"] = [
        {"name": "armature", "children": [1, 3], **(armature or {})},
        {"name": "root", "children": [2], **(root or {})},
        {"name": "tip", **(tip or {})},
        {"name": "body", "mesh": 0, "skin": 0, **(body or {})},
    ]
    file["skins"] = [{"joints": [1, 2]}]
    attributes = file.primitives[0]["attributes"]
    attributes["JOINTS_0"] = file.accessor(column(IS_TOP, "u1"))
    attributes["WEIGHTS_0"] = file.accessor(column(1, "f4"))
    return file


def bounds(file, folder):
    return file.load(folder)["armature/body"].solid.bounds


def test_the_transform_of_the_skinned_node_is_ignored(tmp_path):
    body = {"translation": [5, 6, 7], "rotation": QUARTER_TURN_ABOUT_Z, "scale": [2, -3, 4]}
    np.testing.assert_allclose(bounds(skinned(body=body), tmp_path), [[0] * 3, [1] * 3], atol=1e-6)


def test_joints_compose_and_what_is_above_them_counts_once(tmp_path):
    file = skinned(
        armature={"scale": [2, 2, 2]},
        root={"translation": [10, 0, 0], "rotation": QUARTER_TURN_ABOUT_Z},
        tip={"translation": [0, 0, 3]},
    )
    np.testing.assert_allclose(bounds(file, tmp_path), [[18, 0, 0], [20, 2, 8]], atol=1e-6)


def test_inverse_bind_matrices_undo_the_pose_of_binding(tmp_path):
    file = skinned(armature={"scale": [0.01] * 3}, tip={"translation": [0, 0, 300]})
    inverse_binds = np.array([np.diag([100, 100, 100, 1])] * 2, "f4")
    inverse_binds[1, 2, 3] = -100
    file["skins"][0]["inverseBindMatrices"] = file.accessor(inverse_binds.mT.reshape(2, 16))
    np.testing.assert_allclose(bounds(file, tmp_path), [[0, 0, 0], [1, 1, 3]], atol=1e-6)


def test_weights_blend_over_several_sets(tmp_path):
    file = skinned(tip={"translation": [10, 0, 0]})
    file.primitives[0]["attributes"] |= {
        "JOINTS_0": file.accessor(column(0, "u1")),
        "WEIGHTS_0": file.accessor(column(204, "u1"), normalized=True),
        "JOINTS_1": file.accessor(column(1, "u2")),
        "WEIGHTS_1": file.accessor(column(0.2, "f4")),
    }
    np.testing.assert_allclose(bounds(file, tmp_path), [[2, 0, 0], [3, 1, 1]], atol=1e-6)


def test_morphing_comes_before_skinning(tmp_path):
    file = skinned(root={"rotation": QUARTER_TURN_ABOUT_Z}, body={"weights": [1]})
    file.primitives[0]["targets"] = [{"POSITION": file.accessor(CORNERS * np.float32([4, 0, 0]))}]
    np.testing.assert_allclose(bounds(file, tmp_path), [[-1, 0, 0], [0, 5, 1]], atol=1e-6)


def test_a_node_without_the_skin_has_the_mesh_as_it_is_stored(tmp_path):
    file = skinned(tip={"translation": [0, 0, 3]})
    file["scenes"][0]["nodes"].append(file.add("nodes", {"mesh": 0}))
    assert [part.solid.volume for part in file.load(tmp_path).parts()] == pytest.approx([4, 1])


def test_compressed_joints_and_weights(tmp_path):
    draco = need("DracoPy")
    generic = {5: column(IS_TOP, "u1"), 6: column(1, "f4")}
    data = draco.encode(CORNERS, FACES, generic_attributes=generic)
    position = next(each for each in draco.decode(data).attributes if each["attribute_type"] == 0)
    file = skinned(tip={"translation": [0, 0, 3]})
    ids = {"POSITION": position["unique_id"], "JOINTS_0": 5, "WEIGHTS_0": 6}
    extension = {"bufferView": file.view(data), "attributes": ids}
    file.primitives[0]["extensions"] = {"KHR_draco_mesh_compression": extension}
    for accessor in file["accessors"]:
        del accessor["bufferView"]
    np.testing.assert_allclose(bounds(file, tmp_path), [[0, 0, 0], [1, 1, 4]], atol=1e-3)


@pytest.mark.parametrize(
    ("joints", "cause"),
    [([], "no joints"), ([1], "not in its skin"), ([1, 9], "out of range"), ([1, 4], "cycle")],
)
def test_a_bad_skin_is_refused(tmp_path, joints, cause):
    file = skinned()
    file.add("nodes", {"children": [4]})
    file["skins"][0]["joints"] = joints
    with pytest.raises(sg.FormatError, match=cause):
        file.load(tmp_path)

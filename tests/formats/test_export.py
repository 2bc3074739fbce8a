import numpy as np
import pytest
import trimesh

import scenegraph as sg
from tests.formats.meshes import CUBE, TRIANGLES, put, stl_bytes
from tests.support import corpus, need

SUFFIXES = [".stl", ".obj", ".ply", ".glb", ".3mf"]


def matrix(shift, axis, degrees):
    turn = trimesh.transformations.rotation_matrix(np.radians(degrees), axis)
    return trimesh.transformations.translation_matrix(shift) @ turn


def pair(shift, axis, degrees):
    return sg.translate(*shift) * sg.rotate(axis, degrees)


def read_back(path):
    """By trimesh, in mm with Z up."""
    if path.suffix == ".3mf":
        need("lxml")
    mesh = trimesh.load_scene(path).to_mesh()
    if path.suffix == ".glb":
        mesh.apply_transform(matrix((0, 0, 0), (1, 0, 0), 90)).apply_scale(1000)
    return mesh


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_real_part_drilled_and_nested_arrives_as_matrices_predict(tmp_path, suffix):
    source = corpus("stl/featuretype.STL")
    stock = trimesh.load(source).apply_scale(25.4)
    drill = trimesh.creation.cylinder(radius=2, height=200, sections=32)
    drill.apply_translation((-10, 20, 0))
    drilled = trimesh.boolean.difference([stock, drill])
    assert 50 < stock.volume - drilled.volume < 35 * 4 * np.pi

    tool = sg.cylinder(diameter=4, height=200, segments=32).moved(sg.translate(-10, 20, -100))
    definition = sg.Part("drilled", sg.load_part(source, units="in").solid - tool, color="teal")
    levels = [
        [((0, 0, 0), (0, 0, 1), 0), ((20, 150, 5), (1, 2, 3), 40)],
        [((0, 0, 30), (1, 0, 0), 90), ((400, -50, 0), (0, 1, 1), -115)],
        [((-7, 8, 9), (3, -1, 2), 17), ((0, 0, 1200), (0, 1, 0), 180)],
    ]
    matrices = [np.eye(4)]
    for depth, level in enumerate(levels):
        assembly = sg.Assembly(f"level_{depth}")
        for move in level:
            assembly.add(definition, at=pair(*move))
        definition, matrices = assembly, [matrix(*move) @ m for move in level for m in matrices]
    points = np.vstack([trimesh.transform_points(drilled.vertices, m) for m in matrices])

    sg.save(definition, path := tmp_path / f"model{suffix}")
    for mesh in read_back(path), sg.load(path).flatten().to_mesh():
        np.testing.assert_allclose(mesh.bounds, [points.min(0), points.max(0)], atol=1e-3)
        assert mesh.volume == pytest.approx(8 * drilled.volume, rel=1e-5)


@pytest.mark.filterwarnings("ignore:.*no inertial")
@pytest.mark.parametrize("suffix", [*SUFFIXES, ".gltf", ".sgz", ".urdf"])
def test_a_cavity_survives(tmp_path, suffix):
    hollow = sg.box(10, 10, 10) - sg.box(2, 2, 2).moved(sg.translate(4, 4, 4))
    sg.save(hollow, path := tmp_path / f"hollow{suffix}")
    solid = sg.load_part(path).solid
    assert solid.volume == pytest.approx(992)
    np.testing.assert_allclose(solid.bounds, [[0, 0, 0], [10, 10, 10]], atol=1e-5)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_hidden_parts_are_left_out_and_mirrored_ones_stay_outward(tmp_path, suffix):
    part, model = sg.Part("block", sg.box(1, 2, 3)), sg.Assembly("model")
    model.add(part, visible=False)
    model.add(part.mirrored(sg.X))
    sg.save(model, path := tmp_path / f"model{suffix}")
    mesh = read_back(path)
    np.testing.assert_allclose(mesh.bounds, [[-1, 0, 0], [0, 2, 3]], atol=1e-5)
    assert mesh.volume == pytest.approx(6)


@pytest.mark.parametrize("suffix", SUFFIXES[:3])
def test_an_open_mesh_is_exported(tmp_path, suffix):
    sg.save(sg.Solid.from_mesh((CUBE, TRIANGLES[1:])), path := tmp_path / f"open{suffix}")
    assert read_back(path).area == 5.5


@pytest.mark.parametrize("suffix", [".obj", ".ply"])
def test_doubles_are_kept_but_claim_no_more_than_the_part_had(tmp_path, suffix):
    path, rng = tmp_path / f"plate{suffix}", np.random.default_rng(2)
    sg.save(sg.box(1, 1, 1).moved(sg.translate(100_000.123456, 0, 0)), path)
    assert sg.load_part(path).solid.bounds[0, 0] == pytest.approx(100_000.123456, abs=1e-9)
    plate = sg.load_part(put(tmp_path / "single.stl", stl_bytes(CUBE * (10, 10, 0.8)))).solid
    for _ in range(5):
        pose = sg.Displacement(r=sg.Quaternion(*rng.normal(size=4)))
        sg.save(plate.moved(pose), path)
        tool = sg.box(4, 4, 0.7).moved(pose * sg.translate(3, 3, 0.1))
        assert (sg.load_part(path).solid - tool).area == pytest.approx(243.2, rel=1e-5)

"""trimesh and manifold3d objects in memory."""

import subprocess
import sys

import manifold3d
import numpy as np
import pytest
import trimesh
from PIL import Image
from trimesh.transformations import rotation_matrix, translation_matrix
from trimesh.visual import TextureVisuals
from trimesh.visual.material import PBRMaterial, SimpleMaterial

import scenegraph as sg
from scenegraph.errors import BadTypeError, FormatError

pytestmark = pytest.mark.filterwarnings("error::scenegraph.SceneGraphWarning")


def box():
    return trimesh.creation.box((1, 2, 3))


def color_of(source):
    return sg.load(source).flatten().parts()[0].color


def test_scene_keeps_tree_names_colours_and_sharing():
    scene, mesh = trimesh.Scene(), box()
    mesh.visual.face_colors = (255, 0, 0, 128)
    scene.geometry["block"] = mesh
    scene.graph.update("arm", matrix=rotation_matrix(0.7, (1, 2, 3), (4, 5, 6)))
    scene.graph.update("a", "arm", matrix=translation_matrix((10, 0, 0)), geometry="block")
    scene.graph.update("b", "a", matrix=translation_matrix((0, 10, 0)), geometry="block")
    assert scene.camera and scene.lights  # these add nodes, which are no parts
    flat = sg.load(scene).flatten()
    assert flat.paths == ("", "arm", "arm/a", "arm/a/block", "arm/a/b")
    assert np.allclose(flat["arm/a/b"].world.as_matrix(), scene.graph["b"][0])
    assert np.allclose(flat.bounds, scene.bounds)
    assert {(p.definition, p.color) for p in flat.parts()} == {
        (flat["arm/a/b"].definition, "#ff000080")
    }


def test_to_trimesh_and_back():
    wheel, car = sg.Assembly("wheel"), sg.Assembly("car")
    wheel.add(sg.Part("bolt", sg.box(1, 2, 3), color="#123456"), sg.rotate(sg.X, 20))
    car.add_each(wheel, [sg.translate(5, 0, 0), sg.rotate(sg.Y, 40)])
    before = car.flatten()
    after = sg.load(before.to_trimesh()).flatten()
    assert after.paths == before.paths
    assert np.allclose(after.world.as_matrix(), before.world.as_matrix())
    assert [p.color for p in after.parts()] == ["#123456"] * 2


def test_scale_and_mirror_are_baked():
    scene = trimesh.Scene()
    scene.add_geometry(box(), transform=np.diag([-2.0, 1, 1, 1]))
    assert sg.load(scene).flatten().solid().volume == pytest.approx(12)


@pytest.mark.parametrize(("units", "mm"), [("inches", 25.4), ("meters", 1000), ("0.01 * m", 10)])
def test_units_are_those_stated_unless_overridden(units, mm):
    mesh = box()
    mesh.units = units
    scene = trimesh.Scene()
    scene.add_geometry(mesh, transform=translation_matrix((1, 0, 0)))
    assert np.allclose(sg.load(mesh).flatten().bounds, mesh.bounds * mm)
    assert np.allclose(sg.load(scene).flatten().bounds, scene.bounds * mm)
    assert np.allclose(sg.load(mesh, units="mm", up="y").flatten().bounds[1], (0.5, 1.5, 1))


def test_mixed_units_are_refused():
    a, b = box(), box()
    a.units, b.units = "in", "m"
    with pytest.raises(FormatError, match="different units"):
        sg.load(trimesh.Scene([a, b]))


def test_colours_of_materials_and_faces():
    mesh = box()
    assert color_of(mesh) is None
    mesh.visual.face_colors = [(0, 0, 255, 255)] * 9 + [(255, 0, 0, 255)] * 3
    with pytest.warns(sg.SceneGraphWarning, match="one colour"):
        assert color_of(mesh) == "#0000ff"
    mesh.visual = TextureVisuals(material=PBRMaterial(baseColorFactor=(0, 255, 0, 255)))
    assert color_of(mesh) == "#00ff00"
    mesh.visual = TextureVisuals(material=SimpleMaterial(diffuse=(1, 0, 200, 255)))
    assert color_of(mesh) == "#0100c8"
    mesh.visual = TextureVisuals(image=Image.new("RGB", (8, 8)))
    with pytest.warns(sg.SceneGraphWarning, match="texture"):
        assert color_of(mesh) is None


def test_what_is_left_out_is_reported():
    scene = trimesh.Scene({"block": box(), "cloud": trimesh.PointCloud(np.eye(3))})
    scene.geometry["spare"] = box()
    with pytest.warns(sg.SceneGraphWarning) as caught:
        assert len(sg.load(scene).flatten().parts()) == 1
    assert [str(w.message).rpartition(": ")[2] for w in caught] == ["'cloud'", "'spare'"]


def test_the_source_is_copied():
    mesh = box()
    model = sg.load(mesh)
    mesh.vertices *= 2
    assert model.flatten().solid().volume == pytest.approx(6)


def test_manifold_solid():
    assert sg.load_part(manifold3d.Manifold.cube((1, 2, 3)), units="cm").solid.volume == 6000


def test_wrong_and_empty_objects():
    with pytest.raises(BadTypeError, match="path"):
        sg.load(42)
    with pytest.raises(BadTypeError, match=r"sg\.load"):
        sg.Part("x", trimesh.Scene(box()))
    for empty in trimesh.Scene(), trimesh.Trimesh(), manifold3d.Manifold():
        with pytest.raises(FormatError, match="no surfaces"):
            sg.load(empty)


def test_no_other_library_is_imported():
    code = (
        "import sys, scenegraph as sg, manifold3d; sg.load(manifold3d.Manifold.cube((1, 1, 1)));"
        "assert not {'trimesh', 'OCP', 'cadquery', 'build123d'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

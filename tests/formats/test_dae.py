import numpy as np
import pytest
import trimesh

import scenegraph as sg
from tests.formats.meshes import (
    CUBE,
    QUADS,
    SAVED,
    U_FACES,
    U_POINTS,
    dae_text,
    measures,
    parts,
    put,
    refused,
    stored_area,
)
from tests.support import corpus, need

MM = "<unit meter='0.001'/><up_axis>Z_UP</up_axis>"
BLOCK = "<instance_geometry url='#g'/>"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.dae"


@pytest.mark.filterwarnings("ignore:.*main one is kept")
@pytest.mark.parametrize("name", ["base", "wrist1", "wrist3"])
def test_real_collada_agrees_with_pycollada(name):
    need("collada")
    path = corpus(f"urdf/example-robot-data/robots/ur_description/meshes/ur5/visual/{name}.dae")
    scene, other = sg.load(path, up="z").flatten(), trimesh.load_scene(path)
    np.testing.assert_allclose(scene.bounds, other.bounds * 1000, atol=1e-4)
    assert stored_area(scene) == pytest.approx(other.to_mesh().area * 1e6, rel=1e-5)


@pytest.mark.parametrize(
    ("asset", "options", "bounds"),
    [
        ("", {}, [[0, -3000, 0], [1000, 0, 2000]]),
        ("", {"up": "z", "units": "mm"}, [[0, 0, 0], [1, 2, 3]]),
        ("<unit meter='0.0254'/><up_axis>Z_UP</up_axis>", {}, [[0, 0, 0], [25.4, 50.8, 76.2]]),
        (MM.replace("Z_", "X_"), {}, [[-2, -3, 0], [0, 0, 1]]),
        (MM.replace("Z_", "X_"), {"up": "z"}, [[0, 0, 0], [1, 2, 3]]),
    ],
)
def test_unit_and_up_axis(path, asset, options, bounds):
    (part,) = parts(path, dae_text(asset=asset, points=CUBE * (1, 2, 3)), **options)
    np.testing.assert_allclose(part.solid.bounds, bounds, atol=1e-9)


@pytest.mark.parametrize("way", [way for way in SAVED if way != "padded"])
def test_text_however_it_is_saved(path, way):
    (part,) = parts(path, SAVED[way](dae_text(asset=MM)))
    assert (part.path.lower(), part.solid.volume) == ("pièce", pytest.approx(1))


def test_the_tree_is_kept_and_shared(path):
    library = f"""<library_nodes><node id='pair'><node name='a'>{BLOCK}</node>
        <node name='b'><translate>2 0 0</translate>{BLOCK}</node></node></library_nodes>"""
    nodes = """<node name='lamp'><instance_light url='#l'/></node>
        <node name='left'><instance_node url='#pair'/></node>
        <node name='right'><translate>10 0 0</translate><rotate>0 0 2 90</rotate>
        <instance_node url='#pair'/></node>"""
    found = parts(path, dae_text(nodes, asset=MM, more=library))
    assert [p.path for p in found] == ["left/pair/a", "left/pair/b", "right/pair/a", "right/pair/b"]
    assert len({p.definition for p in found}) == 1
    np.testing.assert_allclose(found[3].solid.bounds, [[9, 2, 0], [10, 3, 1]], atol=1e-12)


@pytest.mark.parametrize(
    ("transform", "bounds"),
    [
        ("<matrix>-2 0 0 5 0 1 0 0 0 0 1 0 0 0 0 1</matrix>", [[3, 0, 0], [5, 1, 1]]),
        ("<scale>1 2 3</scale><translate>0 1 0</translate>", [[0, 2, 0], [1, 4, 3]]),
        ("<lookat>5 0 0 0 0 0 0 0 1</lookat>", [[5, 0, 0], [6, 1, 1]]),
    ],
)
def test_transforms(path, transform, bounds):
    (part,) = parts(path, dae_text(f"<node>{transform}{BLOCK}</node>", asset=MM))
    np.testing.assert_allclose(part.solid.bounds, bounds, atol=1e-12)
    assert part.solid.volume == pytest.approx(np.ptp(bounds, axis=0).prod())


@pytest.mark.parametrize(
    ("tag", "order"),
    [("polygons", "0123"), ("trifans", "0123"), ("tristrips", "0132"), ("triangles", "012023")],
)
def test_primitives_with_a_second_input(path, tag, order):
    lists = "".join("<p>" + " ".join(f"{quad[int(i)]} 0" for i in order) + "</p>" for quad in QUADS)
    primitive = f"<{tag}>@<input semantic='NORMAL' source='#s' offset='1'/>{lists}</{tag}>"
    assert measures(path, dae_text(asset=MM, primitive=primitive)) == (1, 6)


def test_concave_polygons_and_a_wide_stride(path):
    points = np.column_stack([U_POINTS, np.full(16, 9)])
    assert measures(path, dae_text(asset=MM, points=points, faces=U_FACES)) == (7, 30)


@pytest.mark.filterwarnings("ignore:.*not closed")
@pytest.mark.parametrize("hole", ["4 5 6 7", "7 6 5 4"])
def test_a_polygon_with_a_hole(path, hole):
    square = CUBE[QUADS[0]]
    text = dae_text(
        asset=MM,
        points=np.vstack([square * 3, square + np.array([0, 1, 1])]),
        primitive=f"<polygons>@<ph><p>0 1 2 3</p><h>{hole}</h></ph></polygons>",
    )
    assert sg.load_part(put(path, text)).solid.area == 8


@pytest.mark.parametrize(
    ("rings", "cause"),
    [
        ("<p>0 1 2 99</p><h>4 5 6</h>", "index 99 is out of range"),
        ("<p>0 1 3 2</p><h>4 5 -99</h>", "index -99 is out of range"),
        ("<p>0 1 3 2</p><h/>", "no corners"),
        ("<p>0 1 3 2</p></ph><ph>", "no corners"),
    ],
)
def test_a_damaged_polygon_with_holes(path, rings, cause):
    refused(path, dae_text(primitive=f"<polygons>@<ph>{rings}</ph></polygons>"), cause)


def test_a_bind_shape_matrix_has_sixteen_numbers(path):
    def skinned(numbers):
        library = f"""<library_controllers><controller id='c'><skin source='#g'>
            <bind_shape_matrix>{numbers}</bind_shape_matrix></skin></controller>
            </library_controllers>"""
        return dae_text("<node><instance_controller url='#c'/></node>", asset=MM, more=library)

    refused(path, skinned("1 2 3"), "has 3 numbers, not 16")
    for numbers, x in ("1 0 0 5 0 1 0 0 0 0 1 0 0 0 0 1", 5), (" ", 0):
        with pytest.warns(sg.SceneGraphWarning, match="skinning"):
            assert sg.load(put(path, skinned(numbers))).flatten().bounds[0, 0] == x


def test_each_instance_has_its_own_material(path):
    library = nodes = ""
    for name, color in ("red", "1 0 0 1"), ("blue", "0 0 1 1"):
        library += f"""<library_effects><effect id='{name}'><profile_COMMON><technique><phong>
            <diffuse><color>{color}</color></diffuse></phong></technique></profile_COMMON></effect>
            </library_effects><library_materials><material id='{name}'>
            <instance_effect url='#{name}'/></material></library_materials>"""
        nodes += f"""<node><instance_geometry url='#g'><bind_material><technique_common>
            <instance_material symbol='m' target='#{name}'/></technique_common></bind_material>
            </instance_geometry></node>"""
    assert [p.color for p in parts(path, dae_text(nodes, more=library))] == ["#ff0000", "#0000ff"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (dae_text()[:-40], "truncated"),
        (dae_text(f"<node id='n'>{BLOCK}<instance_node url='#n'/></node>"), "cycle"),
        (dae_text("<node><instance_geometry url='other.dae#g'/></node>"), "not in the file"),
        (dae_text(faces=[[0, 1, 8]]), "index 8 is out of range"),
        (dae_text(points=CUBE * np.nan), "NaN"),
        (dae_text(asset="<unit meter='0'/>"), "unit is 0"),
        (dae_text("<node/>"), "no surfaces"),
        ("<!DOCTYPE a [<!ENTITY b 'c'>]><COLLADA>&b;</COLLADA>", "entities"),
    ],
    ids=lambda value: value[:9],
)
def test_bad_collada_is_refused(path, text, cause):
    refused(path, text, cause)


def test_a_deep_tree_needs_no_recursion(path):
    nodes = "<node name='n'><translate>1 0 0</translate>" * 2000 + BLOCK + "</node>" * 2000
    assert parts(path, dae_text(nodes, asset=MM))[0].solid.bounds[0, 0] == 2000


def test_a_bare_ampersand_stands_for_itself(path):
    [part] = parts(path, dae_text(f"<node name='nut & bolt &amp; pin'>{BLOCK}</node>"))
    assert part.name == "nut & bolt & pin"


@pytest.mark.parametrize("asset", ["<unit meter='0.01'/>", "<up_axis>Y_UP</up_axis>"])
def test_a_node_with_a_unit_or_an_axis_of_its_own_is_named(path, asset):
    nodes = f"""<node name='same'><asset>{MM}</asset>{BLOCK}</node>
        <node name='other'><asset>{asset}</asset>{BLOCK}</node>"""
    with pytest.warns(sg.SceneGraphWarning, match="in place of those stated for 'other'$"):
        sg.load(put(path, dae_text(nodes, asset=MM)))

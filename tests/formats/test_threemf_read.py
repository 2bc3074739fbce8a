"""Other programs' 3MF: real files, and small ones written out here."""

import io
import json
import random
import warnings
import zipfile

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.errors import FormatError
from scenegraph.support import limits
from tests.formats.meshes import stored_area
from tests.support import corpus, expected

pytestmark = pytest.mark.filterwarnings("error::scenegraph.SceneGraphWarning")

SCHEMAS = "http://schemas.microsoft.com/3dmanufacturing"
ITEM = '<item objectid="1"/>'
CUBE = sg.box(1, 1, 1)


def mesh(*solids, each=lambda i: ""):
    points, faces = [], []
    for solid in solids or [CUBE]:
        faces += (solid.faces + len(points)).tolist()
        points += solid.vertices.tolist()
    vertices = "\n".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in points)
    triangles = "\n".join(
        f'<triangle v1="{a}" v2="{b}" v3="{c}"{each(i)}/>' for i, (a, b, c) in enumerate(faces)
    )
    return f"<mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh>"


def obj(number=1, inside=None, attributes=""):
    return f'<object id="{number}" {attributes}>{inside or mesh()}</object>'


def components(*each):
    return f"<components>{''.join(f'<component {text}/>' for text in each)}</components>"


def model(resources=None, items=ITEM, attributes=""):
    return (
        f'<model xmlns="{SCHEMAS}/core/2015/02" xmlns:m="{SCHEMAS}/material/2015/02" '
        f'xmlns:p="{SCHEMAS}/production/2015/06" xmlns:x="urn:unheard-of" {attributes}>'
        f"<resources>{resources or obj()}</resources><build>{items}</build></model>"
    )


def zipped(root, others=None):
    link = f'<Relationship Target="/3D/root.model" Type="{SCHEMAS}/2013/01/3dmodel"/>'
    parts = {"_rels/.rels": f"<Relationships>{link}</Relationships>", "3D/root.model": root}
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in (parts | (others or {})).items():
            archive.writestr(name, content)
    return stream.getvalue()


@pytest.fixture
def load(tmp_path):
    def run(root, others=None, **options):
        (tmp_path / "in.3mf").write_bytes(zipped(root, others))
        return sg.load(tmp_path / "in.3mf", **options).flatten()

    return run


def summary(scene):
    return [(p.path, round(p.solid.volume, 6), p.color) for p in scene.parts()]


@pytest.mark.parametrize(("name", "entry"), expected("3mf/"))
def test_corpus(name, entry):
    path = corpus(name)
    if "Beam lattice" in entry.get("note", ""):
        with pytest.raises(FormatError, match="beam lattice"):
            sg.load(path)
    elif "Slicer project" in entry.get("note", ""):
        with pytest.warns(sg.SceneGraphWarning, match="not material"):
            parts = sg.load(path).flatten().parts()
        assert [p.definition.name for p in parts] == ["Cube"] * 5 + ["Generic-Cylinder"]
        # The cut is a disc of radius 12.8 about (13.211, −11.812), through a cube of side 25.6.
        x, y = np.meshgrid(*[(np.arange(500) + 0.5) * 25.6 / 500 - 12.8] * 2)
        left = np.mean(np.hypot(x - 13.211, y + 11.812) > 12.8)
        shares = [p.solid.volume / 25.6**3 for p in parts]
        assert shares == pytest.approx([1, left, 1, 1, 1, np.pi / 4], rel=1e-3)
    else:
        with warnings.catch_warnings(action="ignore", category=sg.SceneGraphWarning):
            scene = sg.load(path).flatten()
        assert len(scene.parts()) == entry["parts"]
        assert stored_area(scene) == pytest.approx(entry["area"], rel=1e-4)
        assert np.allclose(scene.bounds, entry["bounds"], rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize(
    ("unit", "mm"),
    dict(micron=1e-3, millimeter=1, centimeter=10, inch=25.4, foot=304.8, meter=1e3).items(),  # noqa: C408
)
def test_units(load, unit, mm):
    text = model(None, '<item objectid="1" transform="1 0 0 0 1 0 0 0 1 2 0 0"/>', f'unit="{unit}"')
    assert np.allclose(load(text).bounds, np.multiply([[2, 0, 0], [3, 1, 1]], mm))
    assert np.allclose(load(text, units="cm", up="y").bounds, [[20, -10, 0], [30, 0, 10]])


def test_a_scaled_and_mirrored_item(load):
    scene = load(model(items='<item objectid="1" transform="-2 0 0 0 1 0 0 0 1 0 0 0"/>' * 2))
    first, second = scene.parts()
    assert first.solid.volume == pytest.approx(2)
    assert first.definition is second.definition
    assert np.allclose(scene.bounds, [[-2, 0, 0], [0, 1, 1]])


def test_siblings_with_one_name_no_name_or_a_slash(load):
    objects = obj(1, None, 'name="a/b"') + obj(2, None, 'name="a/b"') + obj(3)
    scene = load(model(objects, "".join(f'<item objectid="{i}"/>' for i in (1, 2, 3))))
    assert scene.paths == ("", "a_b", "a_b_2", "object_3")
    assert scene["a_b_2"].label == "a/b"


def test_model_parts_have_their_own_ids_and_units(load):
    both = components('objectid="1" p:path="/3D/a%20b.model"', 'objectid="1" p:path="/3d/C.MODEL"')
    root = model(obj(1, both), attributes='requiredextensions="p"')
    parts = {"3D/a b.model": model(), "3D/c.model": model(attributes='unit="centimeter"')}
    assert [p.solid.volume for p in load(root, parts).parts()] == pytest.approx([1, 1000])
    del parts["3D/c.model"]
    with pytest.raises(FormatError, match=r"in\.3mf.*/3d/C\.MODEL.*missing"):
        load(root, parts)


@pytest.mark.parametrize(
    "respell",
    [
        lambda text: text.replace('"', "'"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: f'<?xml version="1.0" encoding="ISO-8859-1"?>{text}'.encode("latin-1"),
        lambda text: text.replace('x="0.0" y="1.0"', 'y = "1e0" x="+.0"'),
        lambda text: text.replace('z="1.0"/>', 'z="1.0"></vertex>'),
        lambda text: text.replace("<vertices>", '<vertices><!-- <vertex x="9" y="9" z="9"/> -->'),
        lambda text: text.replace("<mesh>", f"<!-- {mesh(sg.box(9, 9, 9))} --><mesh>"),
        lambda text: text.replace("<", "<c:").replace("<c:/", "</c:").replace("xmlns=", "xmlns:c="),
    ],
)
def test_any_spelling_of_the_xml_reads_the_same(load, respell):
    (part,) = load(respell(model(obj(attributes='name="é"')))).parts()
    assert part.path == "é"
    assert np.array_equal(part.solid.vertices, CUBE.vertices)
    assert np.array_equal(part.solid.faces, CUBE.faces)


def test_a_mesh_of_several_megabytes(load):
    ball = sg.sphere(radius=10, segments=240)
    (part,) = load(model(obj(1, mesh(ball)))).parts()
    assert np.array_equal(part.solid.vertices[part.solid.faces], ball.vertices[ball.faces])


PALETTE = (
    '<basematerials id="5"><base displaycolor="#FF0000"/><base displaycolor="#0000FFFF"/>'
    '</basematerials><m:colorgroup id="6"><m:color color="#00FF0080"/></m:colorgroup>'
    '<m:compositematerials id="7" matid="5" matindices="0 1"><m:composite values="0.2 0.8"/>'
    '<m:composite values="0 0"/>'
    '</m:compositematerials><m:multiproperties id="8" pids="5"><m:multi pindices="1"/>'
    "</m:multiproperties>"
)


@pytest.mark.parametrize("quote", "\"'")
@pytest.mark.parametrize(
    ("on_object", "on_triangles", "color"),
    [
        ("", "", None),
        ('pid="5" pindex="1"', "", "#0000ff"),
        ('pid="5" pindex="1"', ' p1="0"', "#ff0000"),
        ('pid="5" pindex="1"', ' pid="6" p1="0"', "#00ff00"),  # a colour group has no alpha alone
        ('pid="7" pindex="0"', "", "#3300cc"),
        ('pid="7" pindex="1"', "", "#800080"),  # shares of zero are equal
        ('pid="8" pindex="0"', "", "#0000ff"),
    ],
)
def test_colours(load, quote, on_object, on_triangles, color):
    text = model(PALETTE + obj(1, mesh(each=lambda i: on_triangles), on_object))
    assert load(text.replace('"', quote)).parts()[0].color == color


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PALETTE + obj(1, mesh(each=lambda i: f' pid="5" p1="{int(i > 2)}"')), "one colour"),
        (obj(1, None, 'pid="9" pindex="0"'), "does not define"),
        ('<m:texture2dgroup id="9"/>' + obj(1, None, 'pid="9" pindex="0"'), "texture"),
        (obj(1, mesh(each=lambda i: ' paint_color="4"')), "painted"),
        (obj() + obj(2), "build does not place.*object_2"),
        (obj(1, mesh().replace("</mesh>", "<x:beamlattice/></mesh>")), "unheard-of"),
    ],
    ids=lambda value: value[:12],
)
def test_what_is_left_out_is_reported(load, text, message):
    with pytest.warns(sg.SceneGraphWarning, match=message):
        assert load(model(text)).solid().volume == pytest.approx(1)


def test_a_prusaslicer_project(load):
    def volume(i, name, kind, extra=""):
        return (
            f'<volume firstid="{12 * i}" lastid="{12 * i + 11}">{extra}'
            f'<metadata type="volume" key="name" value="{name}"/>'
            f'<metadata type="volume" key="volume_type" value="{kind}"/></volume>'
        )

    block, peg = sg.box(10, 10, 10), CUBE.moved(sg.translate(20, 0, 0))
    kinds = ["ModelPart", "ModelPart", "NegativeVolume", "ParameterModifier", "SupportBlocker"]
    extras = ["", '<metadata type="volume" key="extruder" value="2"/>', "", "", ""]
    extras[0] = '<slic3rpe:text text="A"/>'  # embossed text, with a prefix that is never declared
    volumes = "".join(
        map(volume, range(5), ["block", "peg", "hole", "m", "s"], kinds, extras, strict=True)
    )
    config = f'<config><object id="1"><metadata key="name" value="toy"/>{volumes}</object></config>'
    hole = sg.box(2, 2, 20).moved(sg.translate(4, 4, -5))
    objects = obj(1, mesh(block, peg, hole, block, block)) + obj(2, components('objectid="1"'))
    root = model(objects, ITEM + '<item objectid="2" transform="2 0 0 0 1 0 0 0 1 0 50 0"/>')
    parts = {
        "Metadata/Slic3r_PE_model.config": config,
        "Metadata/Slic3r_PE.config": '; extruder_colour = "";#0000FF\n'
        "; filament_colour = #FF8000;#FF8000\n",
    }
    with pytest.warns(sg.SceneGraphWarning, match="not material: 'toy/m', 'toy/s'"):
        assert summary(load(root, parts)) == [
            ("toy/block", 960, "#ff8000"),
            ("toy/peg", 1, "#0000ff"),
            ("toy_2/block", 1920, "#ff8000"),
            ("toy_2/peg", 2, "#0000ff"),
        ]
    parts["Metadata/Slic3r_PE_model.config"] = config.replace('lastid="59"', 'lastid="60"')
    with pytest.raises(FormatError, match="48 to 60"):
        load(root, parts)


def test_a_model_part_that_states_no_unit_is_in_millimetres(load):
    root = model(obj(), '<item objectid="1" p:path="/3D/part.model"/>', 'unit="inch"')
    with pytest.warns(sg.SceneGraphWarning, match="does not place"):
        assert load(root, {"3D/part.model": model(items="")}).solid().volume == pytest.approx(1)


def test_a_stand_in_gives_way_to_the_real_shape(load):
    alternatives = (
        '<pa:alternatives><pa:alternative objectid="1" path="/3D/full.model"/></pa:alternatives>'
    )
    stand_in = obj(1, mesh(sg.box(3, 3, 3)) + alternatives, 'pa:modelresolution="obfuscated"')
    root = model(stand_in, attributes=f'xmlns:pa="{SCHEMAS}/production/alternatives/2021/04"')
    assert load(root, {"3D/full.model": model(items="")}).solid().volume == pytest.approx(1)
    with pytest.warns(sg.SceneGraphWarning, match="only a stand-in.*missing"):
        assert load(root).solid().volume == pytest.approx(27)


def test_a_bambu_project_cuts_in_the_frame_of_each_volume(load):
    body = 'objectid="2" transform="0 10 0 -10 0 0 0 0 10 10 0 0"'
    hole = 'objectid="2" transform="2 0 0 0 2 0 0 0 20 9 4 -5"'
    settings = (
        '<config><object id="1"><metadata key="name" value="toy"/>'
        '<metadata key="extruder" value="2"/>'
        '<part id="2" subtype="normal_part"><metadata key="name" value="block"/></part>'
        '<part id="2" subtype="negative_part"/></object></config>'
    )
    parts = {
        "Metadata/model_settings.config": settings,
        "Metadata/project_settings.config": json.dumps({"filament_colour": ["#FFFFFF", "#00AE42"]}),
    }
    scene = load(model(obj(2) + obj(1, components(body, hole))), parts)
    assert summary(scene) == [("toy/block", 980, "#00ae42")]


def test_supports_are_tagged_and_cura_modifiers_are_left_out(load):
    flag = '<metadatagroup><metadata name="cura:infill_mesh">True</metadata></metadatagroup>'
    objects = obj() + obj(2, None, 'type="support"') + obj(3, flag + mesh())
    with pytest.warns(sg.SceneGraphWarning, match="not material.*object_3"):
        scene = load(model(objects, "".join(f'<item objectid="{i}"/>' for i in (1, 2, 3))))
    assert [(p.path, set(p.tags)) for p in scene.parts()] == [
        ("object_1", set()),
        ("object_2", {"support"}),
    ]


def test_an_object_of_the_type_other_is_left_out_as_that(load):
    objects = obj() + obj(2, None, 'type="other" name="jig"')
    with pytest.warns(sg.SceneGraphWarning, match="type 'other' is not to be made: 'in/jig'"):
        scene = load(model(objects, ITEM + '<item objectid="2"/>'))
    assert [p.path for p in scene.parts()] == ["object_1"]


BOMB = obj(40) + "".join(obj(i, components(*[f'objectid="{i + 1}"'] * 9)) for i in range(1, 40))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (model(obj(2) + obj(1, components('objectid="2"', 'objectid="1"'))), "cycle"),
        (model(BOMB), "occurrences"),
        ('<!DOCTYPE model [<!ENTITY a "b">]>' + model(), "entities"),
        (model(attributes='requiredextensions="p x"'), "urn:unheard-of"),
        (model(obj(1, "<x:booleanshape/>")), "urn:unheard-of"),
        (model(attributes='unit="furlong"'), "furlong"),
        (model().replace('v2="0"', 'v2="8"'), "index 8 is out of range"),
        (model().replace('v2="0"', 'v2="-1"'), "index -1 is out of range"),
        (model().replace('v2="0"', 'v2="0.5"'), "bad number"),
        (model().replace('x="1.0"', 'x="1.0.0"'), "bad number"),
        (model().replace('x="1.0"', 'x="NaN"'), "vertices"),
        (model().replace('x="1.0"', ""), "no 'x'"),
        (model().replace("<triangle ", "<triangel ", 1), "triangel"),
        (model(items='<item objectid="7"/>'), "object 7"),
        (model(items='<item objectid="1" transform="1 0 0"/>'), "12 numbers"),
        (model(items=""), "places no objects"),
        (model(obj() + obj()), "two objects"),
        (model()[:-40], "truncated"),
        ("<html/>", "not a 3MF"),
    ],
    ids=lambda value: value[:12],
)
def test_a_bad_file_is_refused_by_name_and_cause(load, text, message):
    with pytest.raises(FormatError, match=rf"in\.3mf: .*{message}") as caught:
        load(text)
    assert "it is damaged" not in str(caught.value)


def test_too_many_triangles(load, monkeypatch):
    monkeypatch.setattr(limits, "TRIANGLES", 11)
    with pytest.raises(FormatError, match="12 triangles"):
        load(model())


def test_damage_gives_a_result_or_our_error(tmp_path):
    path, rng = tmp_path / "damaged.3mf", random.Random(3)
    inner, top = sg.Assembly("inner", color="red"), sg.Assembly("top")
    inner.add(sg.Part("cube", CUBE, material="steel"), sg.rotate(sg.X, 30))
    inner.add(sg.Assembly("empty"))
    top.add_each(inner, [sg.IDENTITY, sg.translate(5, 0, 0)])
    sg.save(top, path)
    whole = path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        ours = archive.read("3D/3dmodel.model")
    theirs = model(PALETTE + obj(1, None, 'pid="7" pindex="0"')).encode()

    def damaged(data):
        if rng.random() < 0.2:
            return data[: rng.randrange(len(data))]
        data = bytearray(data)
        for _ in range(rng.randint(1, 3)):
            data[rng.randrange(len(data))] = rng.choice([rng.randrange(256), *b"0129-e. "])
        return bytes(data)

    outcomes = set()
    for _ in range(120):  # the zip's checksums catch most damage, so the XML is damaged as well
        for data in damaged(whole), zipped(damaged(ours)), zipped(damaged(theirs)):
            path.write_bytes(data)
            with warnings.catch_warnings(action="ignore", category=sg.SceneGraphWarning):
                try:
                    outcomes.add(bool(np.isfinite(sg.load(path).flatten().world.u).all()))
                except FormatError as error:
                    assert str(error).startswith(str(path))
                    outcomes.add("refused")
    assert outcomes == {True, "refused"}

"""Colours and opacity in COLLADA. The values follow the specification's equations."""

import pytest

import scenegraph as sg
from tests.formats.meshes import QUADS, dae_text, parts, put

RED = "<diffuse><color>1 0 0 1</color></diffuse>"
BY_NAME = "<diffuse><param ref='c'/></diffuse>"
GREEN_PARAMETER = "<newparam sid='c'><float3>0 1 0</float3></newparam>"
PALETTE = """<source id='palette'><float_array>1 0 0 1  0 0 1 1</float_array><technique_common>
    <accessor count='2' stride='4'/></technique_common></source>"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.dae"


def material(terms, shader="lambert", parameters="", settings=""):
    """The libraries that define `m`, which the block uses."""
    return f"""<library_effects><effect id='e'><profile_COMMON>{parameters}
        <technique><{shader}>{terms}</{shader}></technique></profile_COMMON></effect>
        </library_effects><library_materials><material id='m'>
        <instance_effect url='#e'>{settings}</instance_effect></material></library_materials>"""


def painted(color_of_face, more="", palette=PALETTE):
    """A block whose corners index the palette."""
    corners = (f"{v} {c}" for quad, c in zip(QUADS, color_of_face, strict=True) for v in quad)
    primitive = f"""{palette}<polylist material='m'>@
        <input semantic='COLOR' source='#palette' offset='1'/>
        <vcount>4 4 4 4 4 4</vcount><p>{" ".join(corners)}</p></polylist>"""
    return dae_text(primitive=primitive, more=more)


def color_with_warning(path, text, warning):
    with pytest.warns(sg.SceneGraphWarning, match=warning):
        [part] = sg.load(put(path, text)).flatten().parts()
    return part.color


@pytest.mark.parametrize(
    ("mode", "color", "factor", "alpha"),
    [
        ("", "1 1 1 0.2", None, "33"),
        ("opaque='A_ONE'", "0 0 0 0.8", 0.5, "66"),
        ("opaque='A_ZERO'", "0 0 0 0.8", 0.5, "99"),
        ("opaque='RGB_ONE'", "0 1 0 0", 1, "b6"),
        ("opaque='RGB_ZERO'", "0.4 0.4 0.4 1", 0.5, "cc"),
        ("opaque='RGB_ZERO'", "0 0 0 1", 1, ""),
        ("", None, 0.2, "33"),
        ("", "1 1 1 1", 0, ""),  # from an exporter that has the scale backwards
    ],
)
def test_opacity(path, mode, color, factor, alpha):
    terms = RED
    if color is not None:
        terms += f"<transparent {mode}><color>{color}</color></transparent>"
    if factor is not None:
        terms += f"<transparency><float>{factor}</float></transparency>"
    assert parts(path, dae_text(more=material(terms)))[0].color == f"#ff0000{alpha}"


@pytest.mark.parametrize(
    ("library", "color"),
    [
        (material(BY_NAME, parameters=GREEN_PARAMETER), "#00ff00"),
        (
            material(
                BY_NAME,
                parameters=GREEN_PARAMETER,
                settings="<setparam ref='c'><float4>0 0 1 1</float4></setparam>",
            ),
            "#0000ff",
        ),
        (material("<emission><color>0 0 0 1</color></emission>", "constant"), "#000000"),
        (material("<emission><color>0 0 0 1</color></emission>"), None),
        (material("<emission><color>0 1 0 1</color></emission>"), "#00ff00"),
        (material("<emission><color>0 1 0 1</color></emission>" + RED), "#ff0000"),
    ],
    ids=["parameter", "set by the material", "unlit", "no glow", "glow", "diffuse first"],
)
def test_a_colour_that_is_no_plain_diffuse_one(path, library, color):
    assert parts(path, dae_text(more=library))[0].color == color


@pytest.mark.parametrize(
    ("library", "loss", "color"),
    [
        (material(BY_NAME), "damaged materials", None),
        (material("<diffuse><color>1 0</color></diffuse>"), "damaged materials", None),
        (material("<diffuse><texture/></diffuse>"), "textures", None),
        (material(RED + "<transparent><texture/></transparent>"), "textures", "#ff0000"),
        (material("").replace("profile_COMMON", "profile_GLSL"), "shaders", None),
    ],
    ids=["no parameter", "two numbers", "texture", "mask", "shader"],
)
def test_a_colour_that_is_lost_is_named(path, library, loss, color):
    assert color_with_warning(path, dae_text(more=library), loss) == color


def test_vertex_colours_count_where_the_material_has_none(path):
    assert parts(path, painted([1] * 6))[0].color == "#0000ff"
    assert parts(path, painted([1] * 6, material(RED)))[0].color == "#ff0000"
    assert color_with_warning(path, painted([0, 0, 1, 1, 1, 1]), "commonest") == "#0000ff"
    assert color_with_warning(path, painted([1] * 6, palette=""), "damaged vertex") is None


def test_colours_listed_beside_the_positions(path):
    # The corners' coordinates serve as colours too.
    text = dae_text().replace("</vertices>", "<input semantic='COLOR' source='#s'/></vertices>")
    assert color_with_warning(path, text, "commonest") == "#000000"

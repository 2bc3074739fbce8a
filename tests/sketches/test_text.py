import string

import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.areaPen import AreaPen
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont, newTable
from fontTools.ttLib.tables._k_e_r_n import KernTable_format_0
from pytest import approx

import scenegraph as sg
from scenegraph.sketches.sketch import region_of
from scenegraph.sketches.text import _default_typeface


def box(pen, left, bottom, right, top):
    pen.moveTo((left, bottom))
    for corner in (right, bottom), (right, top), (left, top):
        pen.lineTo(corner)
    pen.closePath()


def draw(name, pen):
    """A capital is 600 high, and every glyph 1,000 wide."""
    if name == "H":  # strokes that overlap, as in a variable font
        box(pen, 0, 0, 100, 600)
        box(pen, 400, 0, 500, 600)
        box(pen, 0, 250, 500, 350)
    elif name == "O":
        box(pen, 0, 0, 600, 600)
        box(pen, 500, 100, 100, 500)  # the other way round
    elif name == "A":  # a parabola, 600 wide and 450 high
        pen.moveTo((0, 0))
        pen.qCurveTo((300, 900), (600, 0))
        pen.closePath()


def build_font(path, kerning=None):
    is_ttf = path.suffix == ".ttf"
    names = [".notdef", "space", "H", "O", "A"]
    builder = FontBuilder(1000, isTTF=is_ttf)
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap({32: "space", 72: "H", 79: "O", 65: "A", ord("Å"): "A"})
    pens = {name: TTGlyphPen(None) if is_ttf else T2CharStringPen(1000, None) for name in names}
    for name, pen in pens.items():
        draw(name, pen)
    if is_ttf:
        builder.setupGlyf({name: pen.glyph() for name, pen in pens.items()})
    else:
        builder.setupCFF("Trial", {}, {name: pen.getCharString() for name, pen in pens.items()}, {})
    builder.setupHorizontalMetrics(dict.fromkeys(names, (1000, 0)))
    builder.setupHorizontalHeader()
    builder.setupPost()
    if kerning:
        pairs = KernTable_format_0()
        pairs.coverage, pairs.kernTable = 1, kerning
        builder.font["kern"] = table = newTable("kern")
        table.version, table.kernTables = 0, [pairs]
    builder.save(path)
    return path


@pytest.fixture(params=["ttf", "otf"])
def font(request, tmp_path):
    return build_font(tmp_path / f"trial.{request.param}")


def test_strokes_are_united_and_counters_are_holes(font):
    assert sg.text("H", size=6, font=font).area == approx(15)
    assert sg.text("O", size=6, font=font).area == approx(20)


def test_a_curve_is_followed_within_a_micron_and_has_no_corners(font):
    arch = region_of(sg.text("A", size=6, font=font))
    x = np.linspace(0, 6, 500)
    parabola = x + 0.5j * x * (6 - x)
    assert arch.edges.distance(parabola[:, None]).min(axis=1).max() < 0.001
    assert arch.area == approx(2 / 3 * 6 * 4.5, abs=0.005)
    assert np.count_nonzero(arch.turns) == 2


def test_spaces_and_lines(font):
    bounds = sg.text("H O\nH", size=6, font=str(font)).bounds
    assert bounds == approx(np.array([[0, -1.7 * 6], [26, 6]]))


def test_a_combining_accent_finds_the_composed_letter(font):
    assert sg.text("A\u030a", size=6, font=font).area == sg.text("A", size=6, font=font).area


def test_kerning(tmp_path):
    font = build_font(tmp_path / "kerned.ttf", {("H", "O"): -200})
    assert sg.text("HO", size=6, font=font).bounds[1, 0] == approx(14)
    assert sg.text("OH", size=6, font=font).bounds[1, 0] == approx(15)


def test_a_capital_stands_on_the_baseline_and_is_as_high_as_the_size():
    assert sg.text("H", size=6).bounds[:, 1] == approx([0, 6])


def test_b8o_is_three_solids_of_genus_5():
    letters = sg.text("B8o", size=10)
    assert [len(rings) - 1 for rings in region_of(letters).pieces()] == [2, 2, 1]
    solid = sg.extrude(letters, 2)
    assert solid.to_mesh().body_count == 3
    assert solid.genus == 5


def test_the_default_font_has_the_areas_that_fonttools_finds():
    typeface = _default_typeface()
    for character in string.digits + "ABGQRSWagkms&@%":
        pen = AreaPen(typeface._glyphs)
        typeface._glyphs[typeface.names[ord(character)]].draw(pen)
        area = abs(pen.value) * (10 / typeface.capital_height) ** 2
        assert sg.text(character, size=10).area == approx(area, abs=0.02), character


@pytest.mark.parametrize("blank", ["", " ", "\n"])
def test_blank_text_is_empty(blank):
    assert sg.text(blank, size=5).is_empty


def test_what_is_refused(tmp_path):
    with pytest.raises(ValueError, match="the default font has no '漢'; give font="):
        sg.text("a漢", size=5)
    with pytest.raises(TypeError, match="string must be text"):
        sg.text(3, size=5)
    with pytest.raises(FileNotFoundError, match="no such font file"):
        sg.text("a", size=5, font=tmp_path / "none.ttf")
    (tmp_path / "notes.ttf").write_text("not a font", encoding="ascii")
    with pytest.raises(sg.FormatError, match="no TTF or OTF font"):
        sg.text("a", size=5, font=tmp_path / "notes.ttf")


def test_a_damaged_glyph_is_a_format_error(tmp_path):
    path = build_font(tmp_path / "damaged.ttf")
    with TTFont(path) as sound:
        start = sound.reader.tables["glyf"].offset + sound["loca"][sound.getGlyphID("A")]
    data = bytearray(path.read_bytes())
    data[start : start + 2] = b"\x7f\xff"  # its count of contours
    path.write_bytes(data)
    with pytest.raises(sg.FormatError, match="glyph 'A' is damaged"):
        sg.text("A", size=5, font=path)

import csv
import io
import json

import pytest

import scenegraph as sg

CUBE = sg.box(10, 10, 10)


def car():
    bolt = sg.Part("bolt", CUBE, material="steel", part_number="M6", fields={"price": 0.5})
    wheel, model = sg.Assembly("wheel"), sg.Assembly("car", material="pla")
    wheel.add(sg.Part("rim", CUBE))
    wheel.add_each(bolt, [sg.IDENTITY] * 5)
    model.add_each(wheel, [sg.IDENTITY] * 4)
    model.add(bolt, visible=False)
    return model


def counts(rows):
    return [(row.name, row.quantity) for row in rows]


def read_csv(rows):
    return list(csv.reader(io.StringIO(rows.to_csv(), newline="")))


@pytest.fixture(params=["assembly", "scene"])
def form(request):
    return lambda model: model.flatten() if request.param == "scene" else model


def test_flat(form):
    bolt, rim = rows = sg.bom(form(car()))
    assert counts(rows) == [("bolt", 21), ("rim", 4)]
    assert (bolt.part_number, bolt.material, bolt.fields) == ("M6", "steel", {"price": 0.5})
    assert (rim.material, rim.mass, rim.total_mass) == pytest.approx(("pla", 1.24, 4.96))
    assert rows.mass == pytest.approx(sg.mass_properties(car()).mass)


def test_indented(form):
    rows = sg.bom(form(car()), indented=True)
    assert [(r.level, r.name, r.quantity, r.total_quantity) for r in rows] == [
        (1, "wheel", 4, 4),
        (2, "rim", 1, 4),
        (2, "bolt", 5, 20),
        (1, "bolt", 1, 1),
    ]
    assert rows[0].mass == pytest.approx(1.24 + 5 * 7.85)
    assert "\n    2    rim " in str(rows)


def test_namesakes_mirror_images_and_other_materials_have_their_own_rows(form):
    model, plate = sg.Assembly("model"), sg.Part("plate", CUBE)
    for part in plate, plate, sg.Part("plate", sg.box(1, 2, 3)), plate.mirrored(sg.X):
        model.add(part)
    model.add(plate, material="brass")
    rows = sg.bom(form(model))
    assert counts(rows) == [("plate", 2), ("plate", 1), ("plate", 1), ("plate_mirrored", 1)]
    assert [row.material for row in rows].count("brass") == 1


def test_a_selection_and_a_snapshot():
    model = car()
    scene = model.flatten().select("wheel/bolt*", "wheel_2/bolt", "wheel_3/bolt_2")
    model["bolt"].definition.name = "edited"
    assert counts(sg.bom(scene)) == [("bolt", 7)]
    assert counts(sg.bom(scene, indented=True)) == [
        ("wheel", 1),
        ("bolt", 5),
        ("wheel", 2),
        ("bolt", 1),
    ]


def test_a_bought_assembly_is_one_line(form):
    model = car()
    model["wheel"].definition.mass = 100
    model.add(sg.Assembly("grease", mass=2))
    model.add(sg.Assembly("datum"))
    rows = sg.bom(form(model))
    assert counts(rows) == [("wheel", 4), ("bolt", 1), ("grease", 1)]
    assert rows.mass == pytest.approx(sg.mass_properties(model).mass)
    with pytest.warns(sg.SceneGraphWarning, match="only some is selected"):
        assert counts(sg.bom(model.flatten().select("wheel/rim"))) == [("rim", 1)]


def test_an_unknown_mass_is_named_and_not_guessed():
    model = car()
    model.material = None
    model.add(sg.Part("tray", (CUBE.vertices, CUBE.faces[1:]), material="steel"))
    rows = sg.bom(model)
    assert [row.mass is None for row in rows] == [False, True, True]
    assert rows.mass is None
    assert str(rows).endswith("unknown, as is that of 'rim', 'tray'; see material= (--material)")
    assert sg.bom(model, material="abs")[1].mass == pytest.approx(1.05)


def test_the_graph_is_not_expanded():
    level = sg.Part("grain", CUBE, mass=1)
    for _ in range(30):
        below, level = level, sg.Assembly("level")
        level.add_each(below, [sg.IDENTITY] * 10)
    assert counts(sg.bom(level)) == [("grain", 10**30)]
    assert len(sg.bom(level, indented=True)) == 30


def test_an_indented_list_that_would_never_end_is_refused():
    pair = [sg.Part(name, CUBE) for name in "ab"]
    for _ in range(40):
        below, pair = pair, [sg.Assembly(name) for name in "ab"]
        for assembly in pair:
            assembly.add(below[0])
            assembly.add(below[1])
    assert counts(sg.bom(pair[0])) == [("a", 2**39), ("b", 2**39)]
    with pytest.raises(ValueError, match="use the flat one"):
        sg.bom(pair[0], indented=True)


def test_a_deep_chain(form):
    level = sg.Part("tip", CUBE, mass=1)
    for _ in range(3000):
        below, level = level, sg.Assembly("level")
        level.add(below)
    rows = sg.bom(form(level), indented=True)
    assert (rows[-1].level, rows.mass) == (3000, 1)
    assert max(map(len, str(rows).splitlines())) < 200


@pytest.mark.parametrize("text", ["=1+1", "+1", "-x", "@x", " =1", "\tx", "007", "1E5", "3-4"])
def test_csv_guards_what_a_spreadsheet_would_alter(text):
    rows = sg.bom(sg.Part(text, CUBE, part_number=text, fields={text: text, "offset": -2.5}))
    header, line = read_csv(rows)
    assert header[-2] == line[0] == line[2] == line[-2] == "'" + text
    assert line[-1] == "-2.5"
    assert json.loads(rows.to_json())["rows"][0]["name"] == text


@pytest.mark.parametrize("text", ['<b>&"', "../x", "a,b;c\nd", "Ø8 軸", "608", "91251A540"])
def test_csv_keeps_other_text(text, tmp_path):
    rows = sg.bom(sg.Part(text, CUBE, mass=2, fields={"name": "mine"}))
    sg.save(rows, tmp_path / "bom.csv")
    assert (tmp_path / "bom.csv").read_bytes().startswith(b"\xef\xbb\xbfname,quantity,")
    header, line = read_csv(rows)
    assert (header[-1], line) == ("name (field)", [text, "1", "", "", "2", "2", "mine"])
    assert len(str(rows).splitlines()) == 5

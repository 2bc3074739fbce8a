"""What a build sheet says. `test_sheet_in_print.py` looks at its pictures."""

import runpy
from collections import Counter

import pytest

import scenegraph as sg
from scenegraph.visual.sheet import build, page, plan
from tests.support import ROOT, corpus, need
from tests.visual.sheets import balloons, sheet_of, steps, table, text


def example(name):
    return runpy.run_path(str(ROOT / "examples" / f"{name}.py"))["model"]


def block(name, size=10, **attributes):
    return sg.Part(name, sg.box(size, size, 5), **attributes)


def pile(name, *definitions, pitch=5, **attributes):
    model = sg.Assembly(name, **attributes)
    for index, definition in enumerate(definitions):
        model.add(definition, at=sg.translate(z=pitch * index))
    return model


def used_by_the_steps(sheet):
    """How many of each item the steps take, from the last back through those that it needs."""
    by_assembly = {}
    for title, rows in steps(sheet).items():
        letter, name = title.removeprefix("Step ").split(": ")
        name = name.split(" (")[0]
        by_assembly[name] = letter, by_assembly.get(name, ("", []))[1] + rows
    counts = Counter({letter: 1})
    for letter, rows in reversed(by_assembly.values()):
        copies = counts.pop(letter)
        for label, quantity, _ in rows:
            counts[label] += copies * quantity
    return counts


def assert_agrees_with_the_bill(sheet, model):
    bill = [(str(n), row.quantity, row.name) for n, row in enumerate(sg.bom(model), 1)]
    assert table(sheet.find(".//section")) == bill
    assert used_by_the_steps(sheet) == {label: quantity for label, quantity, _ in bill}


def test_the_gearbox_is_built_from_the_inside_out(tmp_path):
    model = example("gearbox")
    sheet = sheet_of(model, tmp_path)
    assert_agrees_with_the_bill(sheet, model)
    names = {title: [name for _, _, name in rows] for title, rows in steps(sheet).items()}
    assert list(names) == [
        "Step A: input_shaft",
        "Step B: lay_shaft",
        "Step C: output_shaft",
        "Step D: bolt_set, make 8",
        "Step E: gearbox (1 of 2)",
        "Step F: gearbox (2 of 2)",
    ]
    assert names["Step E: gearbox (1 of 2)"][0] == "base"
    assert names["Step F: gearbox (2 of 2)"] == ["cover", "bolt_set"]
    sections = sheet.findall(".//section")
    assert [each.get("id") for each in sections if "loose" in text(each)] == ["step-D"]
    for section in sections:
        assert balloons(section) == sorted(label for label, _, _ in table(section))


def test_a_flat_assembly_takes_a_few_kinds_at_a_time(tmp_path):
    model = example("stepper_drive")
    sheet = sheet_of(model, tmp_path)
    assert_agrees_with_the_bill(sheet, model)
    assert [[name for _, _, name in rows] for rows in steps(sheet).values()] == [
        ["bracket", "stepper_NEMA17", "screw_M3x10", "bearing_608"],
        ["gear_18", "shaft", "gear_42"],
    ]


def test_as1_has_a_step_for_each_kind_of_sub_assembly(tmp_path):
    need("cascadio")
    model = sg.load(corpus("step/as1-oc-214.stp"))
    sheet = sheet_of(model, tmp_path)
    assert_agrees_with_the_bill(sheet, model)
    assert list(steps(sheet))[:2] == [
        "Step A: nut-bolt-assembly, make 6",
        "Step B: l-bracket-assembly, make 2",
    ]
    last = [name for _, _, name in steps(sheet)["Step D: as1"]]
    assert last == ["plate", "l-bracket-assembly", "rod-assembly"]


def test_a_pile_is_built_from_its_base_whatever_the_order_of_its_nodes(tmp_path):
    model = sg.Assembly("pile")
    for level in 2, 0, 3, 1:
        solid = sg.box(40 - 4 * level, 30 - 2 * level, 5, center=True)
        model.add(sg.Part(f"level_{level}", solid), at=sg.translate(z=5 * level))
    [rows] = steps(sheet_of(model, tmp_path)).values()
    assert [name for _, _, name in rows] == ["level_0", "level_1", "level_2", "level_3"]


def test_a_bought_assembly_is_one_item_and_has_no_step(tmp_path):
    shim = block("shim")
    motor = pile("motor", block("rotor"), shim, mass=300)
    model = pile("rig", block("base", 30), motor, motor, shim, pitch=10)
    sheet = sheet_of(model, tmp_path)
    assert_agrees_with_the_bill(sheet, model)
    assert list(steps(sheet)) == ["Step A: rig"]
    assert "rotor" not in text(sheet)
    assert balloons(sheet.find(".//section")) == ["1", "2", "3"]


def test_materials_equal_hardware_and_glue_are_numbered_as_in_the_bill(tmp_path):
    pair = pile("pair", block("left"), block("right", 8))
    model = pile("rig", sg.hardware.nut("M8"), sg.hardware.nut("M8"), pitch=10)
    model.add(pair, at=sg.translate(20), material="steel")
    model.add(pair, at=sg.translate(40), material="steel")
    model.add(sg.hardware.nut("M8"), at=sg.translate(60), material="brass")
    model.add(pile("wrapper", pile("inner", block("wrapped"))), at=sg.translate(80))
    model.add(sg.Assembly("glue", mass=2))
    model.add(sg.Assembly("datum"))
    sheet = sheet_of(model, tmp_path)
    assert_agrees_with_the_bill(sheet, model)
    assert not {"wrapper", "inner", "datum"} & set(text(sheet).split())


def test_what_cannot_be_seen_is_listed_and_gets_no_balloon(tmp_path):
    model = pile("rig", block("base", 30))
    model.add(block("secret"), at=sg.translate(z=5), visible=False)
    overview = sheet_of(model, tmp_path).find(".//section")
    assert table(overview) == [("1", 1, "base"), ("2", 1, "secret")]
    assert balloons(overview) == ["1"]
    assert "out of sight or for lack of room: 2." in text(overview)


def test_a_selection_and_a_single_solid_have_sheets(tmp_path):
    selection = example("stepper_drive").flatten().select("shaft", "wheel")
    assert_agrees_with_the_bill(sheet_of(selection, tmp_path), selection)
    single = sheet_of(sg.box(1, 2, 3), tmp_path, view="top")
    assert balloons(single) == ["1"] and not steps(single)


def test_a_large_model_says_what_is_left_out(tmp_path, monkeypatch):
    monkeypatch.setattr(plan, "MOST_ASSEMBLIES", 3)
    monkeypatch.setattr(page, "MOST_ROWS", 6)
    monkeypatch.setattr(build, "MOST_TRIANGLES", 60)
    units = [pile(f"unit_{n}", block(f"a_{n}"), block(f"b_{n}")) for n in range(4)]
    with pytest.warns(sg.SceneGraphWarning, match="leaves out the last 2 rows of the bill; the"):
        sheet = sheet_of(pile("rig", *units, pitch=10), tmp_path, view="iso")
    assert "the steps of 2 sub-assemblies: 'unit_2', 'unit_3'" in text(sheet)
    assert "2 pictures with too many triangles" in text(sheet)
    assert len(steps(sheet)) == 3 and len(sheet.findall(".//svg")) == 2


def test_a_model_nested_very_deep(tmp_path):
    model = pile("core", block("a"), block("b"))
    for level in range(1100):
        model = pile(f"level_{level}", model)
    assert list(steps(sheet_of(model, tmp_path, view="iso"))) == ["Step A: core"]


def test_bad_arguments_and_an_interrupt_leave_the_old_file(tmp_path):
    def interrupt(done, total):
        raise KeyboardInterrupt

    path = tmp_path / "build.html"
    path.write_text("old")
    with pytest.raises(sg.BadValueError, match="print that from a browser"):
        sg.build_sheet(block("a"), tmp_path / "build.pdf")
    with pytest.raises(sg.BadValueError, match="no parts"):
        sg.build_sheet(sg.Assembly("empty"), path)
    with pytest.raises(sg.UnknownNameError, match="view"):
        sg.build_sheet(block("a"), path, view="sideways")
    with pytest.raises(KeyboardInterrupt):
        sg.build_sheet(block("a"), path, progress=interrupt)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


def test_the_command(tmp_path, command):
    enclosure = ROOT / "examples" / "enclosure.py"
    status, out, _ = command("sheet", enclosure, tmp_path / "a.html", "--view", "1,-1,1")
    assert status == 0 and out.startswith("wrote ")
    assert "<h1>enclosure</h1>" in (tmp_path / "a.html").read_text(encoding="utf-8")
    status, _, err = command("sheet", enclosure, tmp_path / "a.py")
    assert status == 2 and ".html" in err

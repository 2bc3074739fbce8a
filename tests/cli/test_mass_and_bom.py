import csv
import json

import pytest

from tests.support import corpus, need

MODEL = """
import scenegraph as sg
cube = sg.Part("[b]cube", sg.box(10, 10, 10, center=True), part_number="=1+1")
model = sg.Assembly("pair")
model.add(cube, name="light")
model.add(cube, name="heavy", material=sg.Material("dense", 3), joint=sg.Prismatic(axis=sg.X))
"""


@pytest.fixture
def model(tmp_path):
    (tmp_path / "pair.py").write_text(MODEL, encoding="utf-8")
    return tmp_path / "pair.py"


def test_mass_in_a_pose(command, model):
    arguments = "mass", model, "--joint", "heavy=20", "--material", "1"
    report = json.loads(command(*arguments, "--json").out)
    assert [report["mass"], *report["center"]] == pytest.approx([4, 15, 0, 0])
    assert report["inertia"][2][2] == pytest.approx(1100 / 3)
    status, out, _ = command(*arguments)
    assert status == 0
    assert "4 g" in out and "(15, 0, 0) mm" in out and "366.6667" in out


def test_mass_names_the_part_with_no_density(command, model):
    status, out, err = command("mass", model)
    assert (status, out) == (2, "")
    assert "'light'" in err and "--material" in err
    assert "3 g" in command("mass", model, "--select", "heavy").out


@pytest.mark.parametrize(("material", "hint"), [("steal", "'steel'"), ("-1", "density")])
def test_a_bad_material(command, model, material, hint):
    status, _, err = command("bom", model, "--material", material)
    assert status == 2 and hint in err


def test_bom_as_a_table_and_csv(command, model, tmp_path):
    status, out, _ = command("bom", model, "--material", "pla", "--csv", tmp_path / "order.csv")
    assert status == 0
    assert out.count("[b]cube") == 2 and "total mass: 4.24 g" in out
    with (tmp_path / "order.csv").open(encoding="utf-8-sig", newline="") as stream:
        rows = [(r["part number"], r["material"], r["mass (g)"]) for r in csv.DictReader(stream)]
    assert sorted(rows) == [("'=1+1", "dense", "3"), ("'=1+1", "pla", "1.24")]


def test_csv_never_overwrites_a_model(command, model):
    assert command("bom", model, "--csv", model).status == 2
    assert model.read_text(encoding="utf-8") == MODEL


def test_bom_of_a_real_step_assembly(command):
    need("cascadio")
    out = command("bom", corpus("step/as1-oc-214.stp"), "--json", "--material", "steel").out
    report = json.loads(out)
    assert [row["quantity"] for row in report["rows"]] == [8, 6, 2, 1, 1]
    assert report["mass"] == pytest.approx(764_519.806 * 7.85e-3, rel=0.005)

"""Equal hardware shares a row."""

import pickle

import pytest

import scenegraph as sg
from scenegraph.hardware import nut, screw, spur_gear


@pytest.fixture(params=["assembly", "scene", "archive", "pickle"])
def bom(request, tmp_path):
    """The bill of a model in each of its forms."""

    def of(model, **options):
        if request.param == "archive":
            sg.save(model, tmp_path / "model.sgz")
            model = sg.load(tmp_path / "model.sgz")
        if request.param == "pickle":
            model = pickle.loads(pickle.dumps(model))
        return sg.bom(model.flatten() if request.param == "scene" else model, **options)

    return of


def holding(*definitions, **attributes):
    model = sg.Assembly("model", **attributes)
    for definition in definitions:
        model.add(definition)
    return model


def test_across_calls_and_sub_assemblies(bom):
    inner = holding(screw("M3", 12), screw("M3", 12), nut("M3"))
    model = holding(inner, inner, screw("M3", 12), screw("M3", 12, head="hex"), material="pla")
    found = bom(model)
    assert [(row.part_number, row.material, row.quantity) for row in found] == [
        ("ISO 4762-M3x12", "steel", 5),
        ("ISO 4032-M3", "steel", 2),
        ("ISO 4017-M3x12", "steel", 1),
    ]
    assert sum(row.mass * row.quantity for row in found) == pytest.approx(
        sg.mass_properties(model).mass
    )
    indented = bom(model, indented=True)
    assert [(row.level, row.quantity) for row in indented] == [
        (1, 2), (2, 2), (2, 1), (1, 1), (1, 1),
    ]  # fmt: skip


def test_the_material_counts_wherever_it_was_given(bom):
    own, inherited = nut("M3"), nut("M3")
    own.material, inherited.material = "brass", None
    model = holding(own, inherited, nut("M3"), material="brass")
    model.add(nut("M3"), material="brass")
    assert [(row.material, row.quantity) for row in bom(model)] == [("brass", 3), ("steel", 1)]


@pytest.mark.parametrize(
    ("edit", "quantities"),
    [
        ("part.name = 'lock'", [2, 2]),
        ("part.part_number = 'A-7'", [2, 2]),
        ("part.mass = 0.4", [2, 2]),
        ("part.fields['price'] = 0.02", [2, 2]),
        ("part.solid = part.solid - sg.box(9, 9, 1)", [2, 1, 1]),
        ("part.color = 'red'", [4]),
    ],
)
def test_an_edit_of_two_nuts_in_four(bom, edit, quantities):
    parts = [nut("M3") for _ in range(4)]
    for part in parts[:2]:
        exec(edit, {"part": part, "sg": sg})
    assert [row.quantity for row in bom(holding(*parts))] == quantities


def test_gears_that_differ_at_all_keep_their_rows(bom):
    common = {"module": 1, "teeth": 12, "width": 5}
    changes = [{}, {}, {"bore": 3}, {"backlash": 0}, {"width": 5.0001}]
    model = holding(*(spur_gear(**common | change) for change in changes))
    assert [row.quantity for row in bom(model)] == [2, 1, 1, 1]


def test_thread_forming_screws_have_their_own_rows_and_no_standard(bom):
    formers = [screw("M3", 8, head=head, self_tapping=True) for head in ("hex", "hex", "socket")]
    found = bom(holding(screw("M3", 8), *formers))
    assert {row.part_number: row.quantity for row in found} == {
        "ISO 4762-M3x8": 1,
        "thread-forming hex M3x8": 2,
        "thread-forming socket M3x8": 1,
    }


def test_a_lone_piece_keeps_its_material():
    assert [(row.name, row.material) for row in sg.bom(nut("M3"))] == [("nut_M3", "steel")]

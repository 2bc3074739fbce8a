"""A part leaves no trace on a solid that others share."""

import pytest

import scenegraph as sg

SHEET = [sg.X, sg.Y, sg.Z], [(0, 1, 2)]


def error_of(action):
    with pytest.raises(sg.NotClosedError) as raised:
        action()
    return raised.value


def test_an_error_about_a_solid_that_two_parts_share_never_names_the_wrong_one():
    shared = sg.Solid.from_mesh(SHEET)
    first = sg.Part("first", shared)
    assert error_of(lambda: first.solid.volume).name == "first"
    second = sg.Part("second", shared)
    assert error_of(lambda: second.solid.volume).name is None
    model = sg.Assembly("model")
    model.add(second)
    assert error_of(model.flatten().solid).name == "second"


def test_a_bare_solid_is_not_named_after_a_part_that_has_it():
    block = sg.box(1, 1, 1)
    sg.Part("secret", block)
    assert [row.name for row in sg.bom(block, material="pla")] == ["solid"]


def test_mdf_is_a_material():
    assert sg.Part("sheet", sg.box(9, 9, 3), material="MDF").material.density == 0.75


@pytest.mark.parametrize("name", ["oak", "stel"])
def test_an_unknown_material_lists_them_all(name):
    with pytest.raises(sg.UnknownNameError) as caught:
        sg.Part("sheet", sg.box(9, 9, 3), material=name)
    assert all(repr(each) in str(caught.value) for each in sg.MATERIALS)

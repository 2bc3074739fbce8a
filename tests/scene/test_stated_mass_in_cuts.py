"""Some of a thing never weighs what was stated for all of it."""

import numpy as np
import pytest

import scenegraph as sg

BLOCK = sg.box(10, 10, 10)
UPPER = sg.box(10, 10, 10).moved(sg.translate(z=4))
CUTS = {
    "cut": lambda model: model.flatten().cut(UPPER),
    "section": lambda model: sg.section(model, sg.Z, about=(0, 0, 4)),
}


def holding(definition, **attributes):
    model = sg.Assembly("model", **attributes)
    model.add(definition)
    return model


@pytest.mark.parametrize("cut", CUTS)
@pytest.mark.parametrize("mass", [100, sg.Inertial(100, (5, 5, 5), np.eye(3))])
def test_a_cut_part_keeps_its_share(cut, mass):
    scene = CUTS[cut](holding(sg.Part("block", BLOCK, mass=mass)))
    assert sg.mass_properties(scene).mass == pytest.approx(40)
    assert sg.bom(scene).mass == pytest.approx(40)


def test_a_section_of_an_open_part_keeps_its_share_of_the_surface():
    wall = [(0, 0, 0), (10, 0, 0), (10, 0, 10), (0, 0, 10)], [(0, 1, 2), (0, 2, 3)]
    scene = CUTS["section"](holding(sg.Part("wall", wall, mass=100)))
    assert scene["wall"].definition.mass == pytest.approx(40)


@pytest.mark.parametrize("cut", CUTS)
def test_an_assembly_with_a_cut_part_is_weighed_by_its_parts(cut):
    inner = holding(sg.Part("block", BLOCK, material=2))
    scene = CUTS[cut](holding(holding(inner, mass=100)))
    for weigh in sg.mass_properties, sg.bom:
        with pytest.warns(sg.SceneGraphWarning, match="stated mass of 'model' is for the whole"):
            assert weigh(scene).mass == pytest.approx(0.8)
    assert sg.mass_properties(scene.to_assembly()).mass == pytest.approx(0.8)


@pytest.mark.parametrize("cut", CUTS)
def test_an_instance_that_the_cut_misses_keeps_its_stated_mass(cut):
    bought = holding(sg.Part("block", BLOCK, material=2), mass=100)
    model = holding(bought)
    model.add(bought, sg.translate(z=-20))
    assert sg.mass_properties(CUTS[cut](model).to_assembly()).mass == pytest.approx(100.8)

"""Every result can go to another process."""

import copy
import pickle

import pytest

import scenegraph as sg


def model():
    block = sg.Part("block", sg.box(10, 10, 10), material="steel", fields={"supplier": "A"})
    result = sg.Assembly("pair")
    result.add(block)
    result.add(block, sg.translate(9, 0, 0), joint=sg.Prismatic(axis=sg.X, limits=(0, 5)))
    return result


RESULTS = {
    "bom": sg.bom,
    "mass": sg.mass_properties,
    "clashes": sg.clashes,
    "sweep": lambda thing: sg.sweep(thing, "block_2"),
    "joints": lambda thing: thing.flatten().joints,
    "materials": lambda _: sg.MATERIALS,
}


@pytest.mark.parametrize("name", RESULTS)
@pytest.mark.parametrize("twin_of", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_result_can_be_pickled_and_copied(name, twin_of):
    result = RESULTS[name](model())
    assert str(twin_of(result)) == str(result)

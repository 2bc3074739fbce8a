"""The formats that hold a tree give back its paths, poses, colours and sharing."""

import random

import numpy as np
import pytest

import scenegraph as sg
from tests.support import corpus, need

pytestmark = [
    pytest.mark.filterwarnings("error"),
    pytest.mark.parametrize("suffix", [".glb", ".3mf", ".sgz"]),
]

NAMES = ["bolt", "plate", "a b", '<b>&"', "=1+1", "Gehäuse", "齿轮"]
COLORS = [None, None, None, "#ff0000", "#0180fe", "#12345678"]


def sharing(scene):
    """For each occurrence, the path of the first with the same definition."""
    first = {}
    return [first.setdefault(occurrence.definition, occurrence.path) for occurrence in scene]


def assert_survives(model, path):
    sg.save(model, path)
    before, after = model.flatten(), sg.load(path).flatten()
    assert after.paths == before.paths
    assert [o.definition.name for o in after] == [o.definition.name for o in before]
    np.testing.assert_allclose(after.world.as_matrix(), before.world.as_matrix(), atol=1e-6)
    assert [p.color for p in after.parts()] == [p.color for p in before.parts()]
    assert sharing(after) == sharing(before)
    for old, new in zip(before.parts(), after.parts(), strict=True):
        assert new.solid.volume == pytest.approx(old.solid.volume, 1e-5)
        np.testing.assert_allclose(new.solid.bounds, old.solid.bounds, atol=1e-4)


def random_assembly(rng):
    """A DAG whose names clash, whose parts may share a solid, and that is coloured at any level."""
    solids = [
        sg.box(1, 2, 3),
        sg.cylinder(radius=2, height=5, segments=8).moved(sg.translate(1, 0, 0)),
        sg.box(4, 4, 4) - sg.box(1, 1, 1).moved(sg.translate(1, 1, 1)),
    ]
    pool = [
        sg.Part(rng.choice(NAMES), rng.choice(solids), color=rng.choice(COLORS)) for _ in range(4)
    ]
    for _ in range(rng.randint(1, 5)):
        assembly = sg.Assembly(rng.choice(NAMES), color=rng.choice(COLORS))
        for _ in range(rng.randint(1, 4)):
            turn = sg.rotate([rng.gauss(0, 1) for _ in "xyz"], rng.choice([0, 1e-5, 77, 180]))
            pose = sg.translate(*(rng.uniform(-500, 500) for _ in "xyz")) * turn
            pose = rng.choice([pose, pose, sg.IDENTITY, sg.rotate(sg.X, 90)])
            assembly.add(rng.choice(pool[-4:]), pose, color=rng.choice(COLORS))
        pool.append(assembly)
    return pool[-1]


@pytest.mark.parametrize("seed", range(40))
def test_random_assemblies(tmp_path, suffix, seed):
    assert_survives(random_assembly(random.Random(seed)), tmp_path / f"model{suffix}")


def test_as1(tmp_path, suffix):
    need("cascadio")
    model = sg.load(corpus("step/as1-oc-214.stp"))
    assert (len(model.flatten().parts()), len(model.definitions())) == (18, 5 + 3)
    assert_survives(model, tmp_path / f"model{suffix}")


def test_equal_definitions_stay_apart_and_mated_ones_stay_shared(tmp_path, suffix):
    block = sg.Part("block", sg.box(1, 1, 1), frames={"top": sg.translate(0.1, 0, 1)})
    stack = sg.Assembly("stack")
    stack.add(block, sg.rotate(sg.X, 33))
    stack.mate(block, to="block:top", joint=sg.Revolute(rest=180))
    model = sg.Assembly("top")
    model.add_each(stack, [sg.translate(i, 7, 0) * sg.rotate((1, 2, 3), 50 * i) for i in range(6)])
    model.add(stack.copy())
    assert_survives(model, tmp_path / f"model{suffix}")

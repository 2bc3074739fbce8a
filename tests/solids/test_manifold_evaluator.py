"""Whole trees: their batches, their empty operands and their results."""

import pickle

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.solids import kernel
from tests.solids.shapes import cube


@pytest.fixture
def batches(monkeypatch):
    """The size of each batch that reaches the kernel."""
    sizes, combine = [], kernel.combine
    monkeypatch.setattr(kernel, "combine", lambda op, b: sizes.append(len(b)) or combine(op, b))
    return sizes


def test_the_empty_solid_is_an_operand_and_a_result():
    nothing = cube(5) & cube(9)
    assert (nothing.is_empty, nothing.volume, nothing.area, nothing.genus) == (True, 0, 0, 0)
    assert (cube() - nothing).volume == (sg.Solid() | cube()).volume == 1
    assert (sg.Solid() - cube()).is_empty
    assert (cube() & sg.Solid()).is_empty
    assert sg.hull([sg.union([])]).mirrored(sg.X).split(sg.Z)[0].is_empty


def test_a_loop_of_cuts_is_one_batch(batches):
    plate, hole = sg.box(200, 100, 1), cube(0.5, 0.5)
    for i in range(5000):
        plate -= hole.moved(sg.translate(i % 100 * 2, i // 100 * 2))
    copy = pickle.loads(pickle.dumps(plate))
    assert (copy.volume, copy.genus) == (pytest.approx(15000), 5000)
    assert batches == [5001]


def test_a_subtree_used_twice_is_evaluated_once(batches):
    pair = cube() | cube(0.5)
    assert (pair | pair.moved(sg.translate(y=5)) | cube(9)).volume == 4
    assert batches == [2, 3]


def test_random_trees_agree_with_counting_cells():
    rng = np.random.default_rng(2)
    centres = np.stack(np.meshgrid(*[np.arange(-12, 12) + 0.5] * 3), axis=-1).reshape(-1, 3)

    def grow(depth):
        if depth == 0:
            size = rng.integers(2, 6, 3)
            solid, inside = sg.box(*size), lambda p: ((p > 0) & (p < size)).all(axis=1)
        else:
            (a, in_a), (b, in_b), k = grow(depth - 1), grow(depth - 1), rng.choice([0, 0, 1, 2])
            solid = [a | b, a - b, a & b][k]

            def inside(p):
                x, y = in_a(p), in_b(p)
                return [x | y, x & ~y, x & y][k]

        move = sg.translate(rng.integers(-1, 2, 3)) * sg.rotate(np.eye(3)[rng.integers(3)], 90)
        return solid.moved(move), lambda p: inside(move.inverse().apply(p))

    for _ in range(30):
        solid, inside = grow(3)
        assert solid.volume == pytest.approx(inside(centres).sum())


def test_an_empty_tool_among_others():
    tools = [
        cube(5) & cube(9),
        cube(0, -1, -1, size=2),
        cube(-3, -1, -3, size=3),
        cube(1, 0, 1, size=4),
    ]
    assert (cube(0, -1, 0, size=4) - sg.union(tools[::-1])).volume == pytest.approx(64 - 2 * 2 - 27)


def test_a_discarded_use_does_not_split_a_batch(batches):
    plate = sg.box(50, 3, 1)
    for i in range(20):
        _ = plate & cube()
        plate -= cube(2 * i + 1, 1)
    del _
    assert (plate.genus, batches) == (20, [21])

"""Exploded views and build sheets of models whose mates do not tell the order of their parts."""

import itertools

import numpy as np
import pytest

import scenegraph as sg
from scenegraph.assembly.convert import as_arrays
from scenegraph.visual.sheet.order import batches
from scenegraph.visual.sheet.plan import plan_of
from scenegraph.visual.sheet.product import Product
from tests.visual.linkages import PIVOTS, layered
from tests.visual.test_views import assert_clear, assert_stacked, boxes, moves

WAYS = ["loop", "bolts", "both", "open"]


def building_order(model):
    scene = as_arrays(model)
    rows = itertools.chain(*batches(Product(scene), 0, most=12))
    return [scene.hierarchy.path(row) for row in rows]


def bolt_and_nut(model, pin):
    parts = [part for part in model.flatten().parts() if part.path.startswith(("screw", "nut"))]
    return [part.path for part in parts if np.allclose(part.world.u[:2], PIVOTS[pin])]


@pytest.mark.parametrize("joined_by", WAYS)
def test_layers_keep_their_order_on_every_pivot(joined_by):
    model, stacks = layered(joined_by)
    exploded = sg.explode(model)
    assert_clear(exploded)
    box = boxes(exploded)
    for pin, stack in stacks.items():
        ends = bolt_and_nut(model, pin)
        assert_stacked(box, [*ends[1:], *stack, *ends[:1]])


def test_layers_keep_their_order_however_they_are_turned():
    model, stacks = layered("both")
    turn = sg.rotate((1, 2, 3), 130)
    outer = sg.Assembly("outer")
    outer.add(model, at=turn)
    moved = moves(outer)
    for stack in stacks.values():
        travel = [moved[f"linkage/{path}"] @ turn.r.apply(sg.Z) for path in stack]
        assert (np.diff(travel) > 0).all()


@pytest.mark.parametrize("spacer_diameter", [6, 4.2])
@pytest.mark.parametrize("joined_by", WAYS)
def test_a_pivot_is_threaded_in_order_and_then_bolted(joined_by, spacer_diameter):
    model, stacks = layered(joined_by, spacer_diameter)
    order = building_order(model)
    for pin, stack in stacks.items():
        places = [order.index(path) for path in stack]
        assert places in (sorted(places), sorted(places, reverse=True))
        for path in bolt_and_nut(model, pin):
            between = order[max(places) + 1 : order.index(path) + 1]
            assert between and all(each.startswith(("screw", "nut")) for each in between)


def test_a_step_lists_a_bolt_with_its_nut_and_after_what_it_holds():
    model, stacks = layered("both")
    scene = as_arrays(model)
    listed = {
        scene.hierarchy.path(row): (step.letter, line)
        for step in plan_of(Product(scene)).steps
        for line, need in enumerate(step.needs)
        for row in need.rows
    }
    for pin, stack in stacks.items():
        bolt, nut = (listed[path] for path in bolt_and_nut(model, pin))
        assert bolt[0] == nut[0]
        assert min(bolt, nut) > max(listed[path] for path in stack)


def housed(lid_is_mated, size):
    """A deep box with a lid. In it is a block with no mate, which carries a knob."""
    shell = sg.box(60, 30, 50) - sg.box(56, 26, 50).moved(sg.translate(2, 2, 2))
    lid = sg.Part("lid", sg.box(60, 30, 3))
    model = sg.Assembly("housed")
    model.add(sg.Part("body", shell))
    if lid_is_mated:
        model.mate(lid, to="body", offset=sg.translate(z=50))
    else:
        model.add(lid, at=sg.translate(z=50))
    model.add(sg.Part("block", sg.box(*size)), at=sg.translate(5, 4, 2))
    model.mate(sg.Part("knob", sg.box(5, 5, 2)), to="block", offset=sg.translate(z=size[2]))
    return model


@pytest.mark.parametrize("size", [(45, 20, 35), (30, 20, 10)])
@pytest.mark.parametrize("lid_is_mated", [True, False])
def test_an_enclosed_part_leaves_by_the_opening_and_comes_before_the_lid(lid_is_mated, size):
    model = housed(lid_is_mated, size)
    exploded = sg.explode(model)
    assert_stacked(boxes(exploded), ["body", "block", "knob", "lid"])
    assert np.allclose(exploded.world.u[:, :2], model.flatten().world.u[:, :2])
    assert building_order(model) == ["body", "block", "knob", "lid"]

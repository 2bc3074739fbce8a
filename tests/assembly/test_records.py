"""`mates`, `loops` and `couplings` say enough to build the mechanism again."""

import attrs
import pytest

import scenegraph as sg
from examples import four_bar, gearbox, slider_crank

POST = sg.Part("post", sg.box(1, 1, 9), frames={"top": sg.translate(z=9) * sg.rotate(sg.X, 30)})
pytestmark = pytest.mark.filterwarnings("ignore:removed")


def rebuilt(model):
    """The same mechanism, from public reading alone."""
    new = sg.Assembly(model.name, frames=model.frames)
    mates = {mate.node: mate for mate in model.mates}
    for node in model:
        if mate := mates.get(node.name):
            how = {"offset": mate.offset, "flip": mate.flip, "joint": mate.joint}
            new.mate(node.definition, mate.frame, to=mate.target, name=mate.node, **how)
        else:
            new.add(node.definition, node.displacement, name=node.name, joint=node.joint)
    for loop in model.loops:
        how = {"offset": loop.offset, "flip": loop.flip, "joint": loop.joint}
        new.close_loop(loop.frame, to=loop.target, name=loop.name, **how)
    for each in model.couplings:
        new.couple(each.follower, to=each.leader, ratio=each.ratio, offset=each.offset)
    return new


def nested():
    inner = sg.Assembly("inner")
    inner.add(POST, sg.translate(3), joint=sg.Revolute(name="swing"))
    model = sg.Assembly("model", frames={"seat": sg.translate(y=5)})
    model.mate(inner, "post:top", to=":seat", flip=True, offset=sg.translate(1))
    model.mate(inner, "post:", to="inner/post", name="second")
    model.mate(POST, "top", to="second/post:top", joint=sg.Prismatic())
    model.couple("post", to="inner/swing", ratio=0.1, offset=2)
    return model


def test_the_records_use_the_words_that_made_them():
    model = nested()
    assert model.mates == (
        sg.Mate("inner", "post:top", ":seat", sg.translate(1), True, None),
        sg.Mate("second", "post:", "inner/post", sg.IDENTITY, False, None),
        sg.Mate("post", "top", "second/post:top", sg.IDENTITY, False, sg.Prismatic()),
    )
    assert model.couplings == (sg.Coupling("post", "inner/swing", 0.1, 2),)
    assert model.loops == model["inner"].definition.mates == ()
    name = model.close_loop("post:top", to="second", flip=True, joint=sg.Ball(name="tie"))
    assert model.loops == (
        sg.Loop(name, "post:top", "second", sg.IDENTITY, True, sg.Ball(name="tie")),
    )


@pytest.mark.parametrize("model", [nested(), four_bar.model, slider_crank.model, gearbox.model])
def test_a_mechanism_can_be_built_again_from_its_records(model):
    new = rebuilt(model)
    assert (new.mates, new.loops, new.couplings) == (model.mates, model.loops, model.couplings)
    values = {path: 25 for path, state in model.flatten().joints.items() if state.is_input}
    assert new.flatten(values).world == model.flatten(values).world


def test_records_are_frozen_and_new_ones_follow_a_rename():
    model = nested()
    before = model.mates
    model.rename("inner/post", "mast")
    assert (before[1].target, model.mates[1].target) == ("inner/post", "inner/mast")
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        before[0].flip = False


def test_a_name_with_a_colon_is_not_taken_for_a_frame():
    model = sg.Assembly("model")
    model.add(POST, sg.translate(5), name="post:top")
    model.add(POST, name="post")
    model.mate(POST, to="post:top:", name="cap")
    assert rebuilt(model).world("cap").u == (5, 0, 0)


def test_a_hinge_whose_target_was_removed_is_read_where_it_stayed():
    model = sg.Assembly("model")
    model.add(POST, sg.translate(5))
    model.mate(POST, to="post:top", offset=sg.translate(y=2), name="flap", joint=sg.Revolute())
    expected = model.flatten({"flap": 40})["flap"].world
    model.remove("post")
    assert model.mates[0].target == ""
    assert rebuilt(model).flatten({"flap": 40})["flap"].world.is_close(expected)


def test_a_frame_that_was_removed_from_inside_a_node_leaves_its_offset():
    model = nested()
    model.remove("inner/post")
    mate = model.mates[0]
    assert mate.frame == ""
    assert mate.frame_offset.is_close(sg.translate(3) * POST.frames["top"])
    seat = model.frames["seat"] * mate.offset * sg.rotate(sg.X, 180)
    assert (model.world("inner") * mate.frame_offset).is_close(seat)

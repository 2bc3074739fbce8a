"""Removing or re-parenting a node drops its couplings, and nothing that they held may jump."""

import pytest

import scenegraph as sg

CUBE = sg.Part("cube", sg.box(1, 1, 1))
pytestmark = pytest.mark.filterwarnings("ignore::scenegraph.SceneGraphWarning")


@pytest.fixture
def model():
    """`lead` rests at z = 10, and `sub` holds a slide."""
    sub = sg.Assembly("sub")
    sub.add(CUBE, name="slide", joint=sg.Prismatic())
    model = sg.Assembly("model")
    model.add(CUBE, name="lead", joint=sg.Prismatic(rest=10))
    model.add(sub, sg.translate(3))
    return model


def test_a_follower_keeps_its_pose_and_its_zero_when_it_is_moved(model):
    model.add(CUBE, name="follower", joint=sg.Prismatic())
    model.couple("follower", to="lead", ratio=2)
    model.reparent("follower", to="sub")
    assert model.world("sub/follower").u == (0, 0, 20)
    assert model.flatten({"sub/follower": 0})["sub/follower"].world.u == (0, 0, 0)


def test_a_follower_keeps_its_pose_when_it_is_moved_out(model):
    model.couple("sub/slide", to="lead")
    model.reparent("sub/slide", to="")
    assert model.world("slide").u == (3, 0, 10)


@pytest.mark.parametrize(
    "edit", [lambda m: m.remove("lead"), lambda m: m.reparent("lead", to="sub")]
)
def test_a_follower_stays_when_its_leader_goes(model, edit):
    model.mate(CUBE, to="lead", name="follower", joint=sg.Prismatic())
    model.couple("follower", to="lead")
    edit(model)
    assert model.world("follower").u == (0, 0, 20)
    assert model["follower"].joint == sg.Prismatic(rest=10)


def test_a_leader_that_a_followers_limits_had_held_stays(model):
    model.add(CUBE, name="follower", joint=sg.Prismatic(limits=(0, 4)))
    model.couple("follower", to="lead")
    model.remove("follower")
    assert model.world("lead").u.z == 4


def test_an_assembly_mated_by_its_own_follower_stays(model):
    model.mate(model["sub"].definition, "slide:", to="lead", name="hung")
    model.couple("hung/slide", to="lead", ratio=0.5)
    assert model["hung"].displacement.u.z == model.world("hung").u.z == 5
    model.remove("lead")
    assert model.world("hung").u.z == 5


def test_what_is_mated_to_an_inner_follower_stays(model):
    model.couple("sub/slide", to="lead")
    model.mate(CUBE, to="sub/slide")
    model.remove("sub/slide")
    assert model.world("cube").u == (3, 0, 10)


def test_a_model_that_cannot_be_posed_can_still_be_mended(model):
    model["lead"].joint = sg.Prismatic(limits=(10, 20))
    model.add(CUBE, name="follower", joint=sg.Prismatic(limits=(0, 4)))
    model.couple("follower", to="lead")
    with pytest.raises(ValueError, match="outside its range"):
        model.flatten()
    model.remove("follower")
    assert model.flatten()["lead"].world.u.z == 10


def test_a_joint_that_follows_one_further_out_cannot_be_coupled_again(model):
    model.couple("sub/slide", to="lead")
    sub = model["sub"].definition
    sub.add(CUBE, joint=sg.Prismatic())
    with pytest.raises(ValueError, match="'slide' already follows another"):
        sub.couple("slide", to="cube")
